"""Fault trees in the Open-PSA Model Exchange Format. An element that would change the answer is read or refused."""

import json
import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import NormalDist
from typing import Any

import pandas as pd

from searoom.errors import InputError, suggest
from searoom.readers.base import Dataset, ReaderOptions, Reading
from searoom.readers.xml import read_xml
from searoom.stats.parameters import standard_parameters

_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_DEFINITIONS = ("define-gate", "define-basic-event", "define-house-event", "define-parameter")
_NOTES = ("label", "attributes")
_REFERENCES = ("gate", "basic-event", "house-event", "event")
_OPERATORS = {"and": "and", "or": "or", "atleast": "at-least", "not": "not", "xor": "xor"}
_NEGATED = {"nand": "and", "nor": "or", "iff": "xor"}
_DEVIATES = {
    "uniform-deviate": ("uniform", "min", "max"),
    "normal-deviate": ("normal", "mean", "sd"),
    "gamma-deviate": ("gamma", "shape", "scale"),
    "beta-deviate": ("beta", "alpha", "beta"),
}
_ARITHMETIC = {
    "add": sum,
    "mul": math.prod,
    "sub": lambda terms: terms[0] - sum(terms[1:]),
    "div": lambda terms: terms[0] / math.prod(terms[1:]),
    "neg": lambda terms: -terms[0],
}
_PLAIN_UNITS = (None, "bool", "int", "float", "hours", "hours-1", "demands")
_LONGEST_CHAIN = 100
GATE_COLUMNS = ["name", "label", "operator", "minimum", "inputs", "file", "line"]
# `value` or `distribution` is the probability; with `exponential`, the rate per hour over `time_h` or the mission.
EVENT_COLUMNS = ["name", "label", "value", "distribution", "parameter", "exponential", "time_h", "file", "line"]


@dataclass(frozen=True)
class _Deviate:
    # As JSON, in the study file's own form.
    distribution: str
    # Events that refer to one parameter share each draw of it.
    parameter: str | None = None


@dataclass(frozen=True)
class _Definition:
    element: Any
    # The names of its fault tree and components, and its own.
    path: tuple[str, ...]
    is_parameter: bool
    private: bool


def read(path: Path, options: ReaderOptions) -> Dataset:
    root = read_xml(path)
    model = _Model(path)
    if root.tag != "opsa-mef":
        raise model.error(root, f"is not an Open-PSA file: its root is <{root.tag}>, not <opsa-mef>")
    definitions = model.definitions(root)
    model.parameters = {name: element for (is_parameter, name), element in definitions.items() if is_parameter}
    for (_, name), element in definitions.items():
        model.define(name, element)
    if not definitions:
        raise model.error(root, "defines no gate and no event")
    gates, events = pd.DataFrame(model.gates, columns=GATE_COLUMNS), pd.DataFrame(model.events, columns=EVENT_COLUMNS)
    facts = {
        "gates": sum(element.tag == "define-gate" for element in definitions.values()),
        "basic_events": len(events),
        "operators": sorted({element.tag for element in root.iter()} & {*_OPERATORS, *_NEGATED, "imply"}),
    }
    tables = {"gates": gates, "events": events.astype({"value": float, "time_h": float, "exponential": bool})}
    return Dataset(tables, Reading("Open-PSA MEF", len(definitions), len(definitions), facts=facts))


class _Model:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.parameters: dict[str, Any] = {}
        self.gates: list[tuple[Any, ...]] = []
        self.events: list[tuple[Any, ...]] = []
        self._values: dict[str, float | _Deviate] = {}

    def error(self, element: Any, message: str) -> InputError:
        return InputError(message, file=self.path, line=element.line)

    def unsupported(self, element: Any, supported: Any) -> InputError:
        return self.error(
            element, f"the element <{element.tag}> is not supported here. These are: {', '.join(supported)}"
        )

    def name(self, element: Any) -> str:
        if not (name := element.get("name", "").strip()):
            raise self.error(element, f"<{element.tag}> has no name")
        return name

    def definitions(self, root: Any) -> dict[tuple[bool, str], Any]:
        """By whether it is a parameter, which have names of their own, and by name."""
        placed = list(self._placed(root))
        uses = Counter((entry.is_parameter, entry.path[-1]) for entry in placed)
        found: dict[tuple[bool, str], Any] = {}
        by_path: dict[tuple[bool, str], str] = {}
        for entry in placed:
            # A private name that is used once needs no path, so results keep the name that the user knows.
            shared = entry.private and uses[entry.is_parameter, entry.path[-1]] > 1
            name = by_path[entry.is_parameter, ".".join(entry.path)] = ".".join(
                entry.path if shared else entry.path[-1:]
            )
            if (first := found.setdefault((entry.is_parameter, name), entry.element)) is not entry.element:
                raise self.error(entry.element, f"'{name}' is already defined on line {first.line}")
        for entry in placed:
            for part in entry.element.iter():
                if part.tag in (*_REFERENCES, "parameter"):
                    scopes = (entry.path[:size] for size in reversed(range(len(entry.path))))
                    paths = ((part.tag == "parameter", ".".join((*scope, self.name(part)))) for scope in scopes)
                    part.set("name", next((by_path[path] for path in paths if path in by_path), self.name(part)))
        return found

    def _placed(self, root: Any) -> Iterator[_Definition]:
        """An element has its container's role unless it states its own."""
        waiting: list[tuple[Any, tuple[str, ...], str]] = [(element, (), "public") for element in reversed(root)]
        while waiting:
            element, scope, role = waiting.pop()
            role = element.get("role", role).strip()
            if element.tag in _CONTAINERS:
                within = (*scope, *filter(None, [element.get("name", "").strip()]))
                waiting += [(part, within, role) for part in reversed(element)]
            elif element.tag in _DEFINITIONS:
                path = (*scope, self.name(element))
                yield _Definition(element, path, element.tag == "define-parameter", role == "private")
            elif element.tag not in _NOTES:
                raise self.unsupported(element, (*_CONTAINERS, *_DEFINITIONS))

    def body(self, element: Any) -> Any:
        parts = [part for part in element if part.tag not in _NOTES]
        if len(parts) > 1 or (not parts and element.tag in ("define-gate", "define-parameter")):
            raise self.error(element, f"'{self.name(element)}' must hold one formula or value, but has {len(parts)}")
        return parts[0] if parts else None

    def define(self, name: str, element: Any) -> None:
        label, body = " ".join((element.findtext("label") or "").split()), self.body(element)
        if element.tag == "define-basic-event":
            self.events.append((name, label, *self.probability(name, body), self.path.name, element.line))
        elif element.tag == "define-house-event" and body is None:
            self.gate(name, label, "or", [], element)
        elif element.tag != "define-parameter":
            self.formula(name, label, body, element)

    def gate(self, name: str, label: str, operator: str, inputs: list[str], element: Any, minimum: int = 0) -> str:
        self.gates.append((name, label, operator, minimum, json.dumps(inputs), self.path.name, element.line))
        return name

    def formula(self, name: str, label: str, element: Any, owner: Any) -> str:
        """Add the gate, and one for each formula nested in it."""
        if element.tag == "constant":
            if (truth := element.get("value", "").strip().lower()) not in ("true", "false", "1", "0"):
                raise self.error(element, "a constant's value must be true or false")
            return self.gate(name, label, "and" if truth in ("true", "1") else "or", [], owner)
        if element.tag in _REFERENCES:
            return self.gate(name, label, "or", [self.name(element)], owner)
        if element.tag not in (*_OPERATORS, *_NEGATED, "imply"):
            raise self.unsupported(element, (*_OPERATORS, *_NEGATED, "imply", "constant", *_REFERENCES))
        inputs = [
            self.name(part) if part.tag in _REFERENCES else self.formula(f"{name} ({index})", "", part, part)
            for index, part in enumerate(element, 1)
        ]
        if not inputs or (element.tag == "imply" and len(inputs) != 2):
            raise self.error(element, f"<{element.tag}> in '{name}' has {len(inputs)} inputs")
        if element.tag in ("xor", "iff") and len(inputs) > 2:
            # Both are associative. Each `iff` is a negated `xor`, and two negations cancel.
            negated = element.tag == "iff" and len(inputs) % 2 == 0
            for step in range(1, len(inputs) - 1):
                inputs = [*inputs[2:], self.gate(f"{name} (0.{step})", "", "xor", inputs[:2], element)]
            if not negated:
                return self.gate(name, label, "xor", inputs, owner)
        if element.tag in _NEGATED:
            inner = self.gate(f"{name} (0)", "", _NEGATED[element.tag], inputs, element)
            return self.gate(name, label, "not", [inner], owner)
        if element.tag == "imply":
            return self.gate(
                name, label, "or", [self.gate(f"{name} (0)", "", "not", inputs[:1], element), inputs[1]], owner
            )
        minimum = element.get("min", "").strip() if element.tag == "atleast" else "0"
        if not minimum.isdecimal() or len(minimum) > 9:
            raise self.error(element, f"<atleast> in '{name}' needs a whole number as its `min`")
        return self.gate(name, label, _OPERATORS[element.tag], inputs, owner, int(minimum))

    def probability(self, name: str, element: Any) -> tuple[Any, ...]:
        if element is None:
            return None, None, None, False, None
        exponential, hours = element.tag == "exponential", None
        if exponential:
            if len(element) != 2:
                raise self.error(element, "<exponential> takes a rate and a time")
            element, time = element
            hours = None if time.tag == "system-mission-time" else self.fixed(time, ())
        value = self.value(element, ())
        if (hours or 0) < 0 or (isinstance(value, float) and not 0 <= value <= (math.inf if exponential else 1)):
            problem = "a negative rate or time" if exponential else f"a probability of {value:g}, outside 0 to 1"
            raise self.error(element, f"the basic event '{name}' has {problem}")
        if isinstance(value, _Deviate):
            return None, value.distribution, value.parameter, exponential, hours
        return value, None, None, exponential, hours

    def fixed(self, element: Any, within: tuple[str, ...]) -> float:
        if isinstance(value := self.value(element, within), _Deviate):
            raise self.error(element, "a random deviate is supported only as a probability or a failure rate")
        return value

    def value(self, element: Any, within: tuple[str, ...]) -> float | _Deviate:
        if element.tag == "parameter":
            return self.parameter(element, within)
        known = ("float", "int", *_ARITHMETIC, *_DEVIATES, "lognormal-deviate")
        if element.tag not in known:
            raise self.unsupported(element, (*known, "parameter", "exponential (as the whole of a probability)"))
        terms = [self.fixed(part, within) for part in element]
        try:
            if element.tag.endswith("deviate"):
                return _deviate(element.tag, terms)
            number = float(_ARITHMETIC[element.tag](terms) if terms else element.get("value", ""))  # type: ignore[operator]
        except InputError as error:
            raise self.error(element, f"<{element.tag}>: {error.message}") from None
        except (ValueError, ArithmeticError):
            number = math.nan
        if not math.isfinite(number):
            shown = f": its value is '{element.get('value')[:40]}'" if element.get("value") else ""
            raise self.error(element, f"<{element.tag}> does not give a number{shown}")
        return number

    def parameter(self, element: Any, within: tuple[str, ...]) -> float | _Deviate:
        name = self.name(element)
        if name not in self.parameters:
            raise self.error(
                element, f"the parameter '{name}' is not defined in this file. {suggest(name, self.parameters)}"
            )
        if name in within or len(within) > _LONGEST_CHAIN:
            raise self.error(
                element, f"the parameters form a cycle, or too long a chain: {' → '.join((*within, name)[-8:])}"
            )
        definition = self.parameters[name]
        if (unit := definition.get("unit")) not in _PLAIN_UNITS:
            raise self.error(
                definition, f"the unit '{unit}' is not supported; give times in hours and rates in hours-1"
            )
        if name not in self._values:
            value = self.value(self.body(definition), (*within, name))
            self._values[name] = (
                _Deviate(value.distribution, value.parameter or name) if isinstance(value, _Deviate) else value
            )
        return self._values[name]


def _deviate(tag: str, terms: list[float]) -> _Deviate:
    if tag == "lognormal-deviate" and len(terms) == 3:
        mean, error_factor, level = terms
        if not (error_factor > 1 and 0.5 < level < 1):
            raise InputError("the error factor must exceed 1, and the level lie between 0.5 and 1")
        family, given = "lognormal", {"mean": mean, "log_sd": math.log(error_factor) / NormalDist().inv_cdf(level)}
    elif len(terms) != 2:
        raise InputError(f"has {len(terms)} arguments")
    elif tag == "lognormal-deviate":
        family, given = "lognormal", {"median": math.exp(terms[0]), "log_sd": terms[1]}
    else:
        family, *keys = _DEVIATES[tag]
        given = dict(zip(keys, terms, strict=True))
    standard_parameters(family, given)
    return _Deviate(json.dumps({"distribution": family} | given))
