"""Joins the tree and probabilities of an Open-PSA source with those of the study."""

import json
import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from searoom.analyses.fault_tree.settings import Settings
from searoom.errors import InputError, suggest
from searoom.evaluation.inputs import Inputs
from searoom.stats.fault_tree.tree import FaultTree, Gate, TreeError
from searoom.study.quantities import Quantity
from searoom.study.random import Random, parse_random

_PROBABILITY, _RATE = Quantity("1", ge=0, le=1), Quantity("1", ge=0)


@dataclass(frozen=True)
class Event:
    # The name of the input that it is drawn from, which other events may share.
    input: str
    random: Random
    # If given, the input is a rate per hour that acts for this long.
    hours: float | None = None

    def probability(self, values: Mapping[str, Any]) -> Any:
        value = values[self.input] if self.random.value is None else self.random.value
        return value if self.hours is None else -np.expm1(-value * self.hours)


class Model:
    def __init__(self, settings: Settings, inputs: Inputs) -> None:
        self._settings = settings
        self._gate_rows, self._event_rows = inputs.remember(
            ("open-psa", settings.model), lambda: _rows(settings, inputs)
        )
        self.gates = {
            name: Gate(row.operator, tuple(json.loads(row.inputs)), row.minimum)
            for name, row in self._gate_rows.items()
            if name not in settings.events
        }
        self.gates |= {name: gate.gate() for name, gate in settings.gates.items()}
        self.event_names = dict.fromkeys(
            [*(name for name in self._event_rows if name not in settings.gates), *settings.events]
        )
        rows = self._gate_rows | self._event_rows
        self.labels = {name: row.label for name, row in rows.items() if row.label} | settings.labels
        settings.check_labels([*self.gates, *self.event_names])
        if settings.model is not None:
            known = {*rows, *(child for gate in self.gates.values() for child in gate.inputs)}
            for name in sorted(settings.events.keys() - known):
                raise InputError(f"is not in the tree. {suggest(name, sorted(known))}", setting=f"events.{name}")

    def tree(self) -> FaultTree:
        top = self._settings.top
        if top is None and self._settings.model is not None:
            # A gate that the study replaces may leave those under it feeding nothing.
            fed = {child for row in self._gate_rows.values() for child in json.loads(row.inputs)}
            fed |= {child for gate in self.gates.values() for child in gate.inputs}
            tops = [name for name, gate in self.gates.items() if name not in fed and gate.inputs]
            top = tops[0] if len(tops) == 1 else None
        return FaultTree(self.gates, self.event_names, top, self._settings.exclusive)

    @contextmanager
    def locating(self) -> Iterator[None]:
        """Gives an error about a gate or an event the place where that is defined."""
        try:
            yield
        except TreeError as error:
            for section in ("gates", "events"):
                if error.name in getattr(self._settings, section):
                    raise InputError(error.message, setting=f"{section}.{error.name}") from None
            row = self._gate_rows.get(error.name) or self._event_rows[error.name]
            raise InputError(error.message, file=row.file, line=row.line) from None

    def event(self, name: str) -> Event:
        if name in self._settings.events:
            return Event(f"events.{name}", self._settings.events[name])
        row = self._event_rows[name]
        hours = (self._settings.mission_time if math.isnan(row.time_h) else row.time_h) if row.exponential else None
        if row.exponential and hours is None:
            raise TreeError(
                f"the basic event '{name}' depends on the mission time; give the analysis a `mission_time`", name
            )
        quantity = _RATE if row.exponential else _PROBABILITY
        if not isinstance(row.distribution, str):
            if math.isnan(row.value):
                raise TreeError(
                    f"the basic event '{name}' has no probability; give it one here or under `events`", name
                )
            return Event(f"events.{name}", Random(quantity, value=row.value), hours)
        try:
            random = parse_random(json.loads(row.distribution), quantity)
        except InputError as error:
            raise TreeError(f"the basic event '{name}': {error.message}", name) from None
        shared = isinstance(row.parameter, str)
        return Event(
            f"parameters.{row.parameter}" if shared else f"{'rates' if row.exponential else 'events'}.{name}",
            random,
            hours,
        )


def _rows(settings: Settings, inputs: Inputs) -> tuple[dict[str, Any], dict[str, Any]]:
    """The source's gates and events, by name."""
    gates: dict[str, Any] = {}
    events: dict[str, Any] = {}
    for dataset in inputs.datasets(settings.model) if settings.model is not None else ():
        for rows, table in ((gates, "gates"), (events, "events")):
            for row in dataset.tables[table].itertuples():
                if (first := rows.setdefault(row.name, row)) is not row:
                    message = f"'{row.name}' is already defined in {first.file}, line {first.line}"
                    raise InputError(message, file=row.file, line=row.line)
    return gates, events
