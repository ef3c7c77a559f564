"""Runs an analysis for its base case, and then for its samples, cases and sweeps."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from searoom import units
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.leading import EXCEEDED
from searoom.evaluation.notes import Notes
from searoom.evaluation.outcome import Outcome, Result, Risk
from searoom.evaluation.requirement import apply_requirement
from searoom.evaluation.studies import Sweeps, Swept
from searoom.study.analysis import AnalysisSettings, build, overridden
from searoom.study.variation import check_correlated

if TYPE_CHECKING:
    from searoom.evaluation.uncertainty import Uncertain

# Settings as written, the value of each uncertain one by dotted path, and the inputs. Links to other analyses and
# the kind's own fit stage are dealt with inside.
Run = Callable[[Mapping[str, Any], Mapping[str, float], Inputs], Outcome]

DEFAULT_SAMPLES = 512
_MOST_PASSED_ON = 6
_NUMBER = re.compile(r"[-+−]?\d[\d,.]*(?:e[-+]?\d+| × 10[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+)?")


def evaluate_all(model: type[AnalysisSettings], written: Mapping[str, Any], run: Run, inputs: Inputs) -> Outcome:
    base = _Variant(model, written, run, inputs)
    cases = {}
    for name, overrides in base.settings.cases.items():
        with _within(f"in the case '{name}'"):
            cases[name] = _Variant(model, overridden(written, overrides), run, inputs)
    if not model.SAMPLES_ITSELF:
        check_correlated(base.settings.uncertainty, [path for one in (base, *cases.values()) for path in one.variables])
    outcome = base.run_central(inputs)
    again = replace(inputs, base=replace(outcome, results=dict(outcome.results)), detailed=False)
    base.sample(outcome, replace(again, detailed=True))
    outcome.values = dict(base.central)
    idle = sorted(base.settings.uncertainty.model_fields_set - model.OWN_UNCERTAINTY_KEYS)
    if idle and not model.SAMPLES_ITSELF and not any(one.variables for one in (base, *cases.values())):
        outcome.warnings.append(
            f"`uncertainty.{idle[0]}` is not used: it is for settings that are given as distributions and sampled "
            "by repeated runs, and this analysis has none."
        )
    for name, case in cases.items():
        with _within(f"in the case '{name}'"):
            found = case.run_central(again)
            case.sample(found, again)
        outcome.cases[name] = found.results
        outcome.case_outcomes[name] = found.as_case()
        outcome.warnings += [
            f"Case '{name}': {text}"
            for text in found.warnings
            if not any(known.startswith(text) for known in outcome.warnings)
        ]
        outcome.warnings += [
            f"Case '{name}': {result.replace('_', ' ')} is not assessed. {why}"
            for result, why in found.not_assessed.items()
            if result not in outcome.not_assessed
        ]
    if cases:
        outcome.tables["cases"] = _case_table(outcome)
    for path, sweep in base.settings.sweep.items():
        _add_sweep(path, sweep.points(), base, outcome, again)
    return outcome


def run_centrally(
    model: type[AnalysisSettings], written: Mapping[str, Any], run: Run, inputs: Inputs, place: tuple[str, ...] = ()
) -> Outcome:
    """One run, without samples. `place` is that of a case or a point of a sweep, to be named in an error."""
    where = f"in the case '{place[1]}'" if place[:1] == ("cases",) else f"in the sweep of {''.join(place[1:2])}"
    with _within(where) if place else nullcontext():
        return _Variant(model, written, run, inputs).run_central(inputs)


@contextmanager
def _within(where: str | Callable[[], str]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        message = f"{error.message.rstrip('.')} ({where() if callable(where) else where})"
        raise InputError(message, file=error.file, line=error.line, setting=error.setting) from None


class _Warnings:
    """The warnings of many runs. Those that differ only in their numbers count as one."""

    def __init__(self) -> None:
        self.first: dict[str, str] = {}
        self.counts: Counter[str] = Counter()

    def add(self, warnings: list[str]) -> None:
        for pattern, text in {_NUMBER.sub("#", text): text for text in warnings}.items():
            self.first.setdefault(pattern, text)
            self.counts[pattern] += 1

    def pass_on(self, outcome: Outcome, runs: str) -> None:
        known = {_NUMBER.sub("#", text) for text in outcome.warnings}
        new = [(pattern, count) for pattern, count in self.counts.most_common() if pattern not in known]
        outcome.warnings += [f"In {count:,} of {runs}: {self.first[key]}" for key, count in new[:_MOST_PASSED_ON]]
        if len(new) > _MOST_PASSED_ON:
            outcome.warnings.append(f"Rarer warnings of {len(new) - _MOST_PASSED_ON} more sorts arose in {runs}.")


class _Variant:
    """One set of settings, of which some may be uncertain."""

    def __init__(self, model: type[AnalysisSettings], written: Mapping[str, Any], run: Run, inputs: Inputs) -> None:
        built = build(model, written)
        self.model, self.written, self.run, self.settings = model, written, run, built.settings
        self.variables: dict[str, Uncertain] = {}
        self._notes = Notes()
        for path, random in built.context.uncertain.items():
            # Imported late, so that an analysis with nothing uncertain does not wait for scipy.
            from searoom.evaluation import uncertainty
            from searoom.evaluation.random import resolve

            distribution = resolve(random, path, inputs).noted_in(self._notes)
            self.variables[path] = uncertainty.Uncertain(distribution, random.quantity.unit, str(random))
        self.central = {path: variable.central for path, variable in self.variables.items()}

    def run_central(self, inputs: Inputs) -> Outcome:
        outcome = self.run(self.written, self.central, inputs)
        outcome.assumptions = [*outcome.assumptions, *self._notes.assumptions]
        outcome.warnings = [*outcome.warnings, *self._notes.warnings]
        return outcome

    def sample(self, outcome: Outcome, inputs: Inputs) -> None:
        if not self.variables:
            return
        from searoom.evaluation.uncertainty import propagate

        brief, names, warnings = replace(inputs, detailed=False, sampled=True), list(outcome.results), _Warnings()
        risks: list[list[Risk]] = []
        options = self.settings.uncertainty

        def model(values: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
            # The first call is the sample proper; later ones are for the ranking.
            first, rows = not risks, []
            for row in zip(*(column.tolist() for column in values.values()), strict=True):
                found = self._run_sample(dict(zip(values, row, strict=True)), brief)
                results = [found.results[name].value if name in found.results else math.nan for name in names]
                rows.append([*results, {"passes": 0, "fails": 1}.get(found.verdict or "", math.nan)])
                if first:
                    warnings.add(found.warnings)
                    risks.append(found.risks)
            return dict(zip([*names, EXCEEDED], np.array(rows, dtype=float).T, strict=True))

        propagate(model, self.variables, options, options.samples or DEFAULT_SAMPLES, outcome, inputs)
        warnings.pass_on(outcome, f"{len(risks):,} samples")
        outcome.risks = _mean_risks(outcome, risks)
        if "require" in outcome.checks:
            # Like the verdict, it is on the mean.
            apply_requirement(build(self.model, self.written, self.central).settings, outcome)

    def _run_sample(self, values: dict[str, float], inputs: Inputs) -> Outcome:
        def where() -> str:
            drawn = [f"{path} = {value:.4g} {self.variables[path].unit}" for path, value in values.items()]
            listed = ", ".join(text.removesuffix(" 1") for text in drawn[:12])
            return f"in the sample with {listed}; to keep a distribution from such values, add `truncate: [LOW, HIGH]`"

        with _within(where):
            return self.run(self.written, values, inputs)


def _by_identity(risks: list[Risk]) -> dict[tuple[str, str, str, int], Risk]:
    """A sample may list its risks in another order. Namesakes are numbered."""
    seen: Counter[tuple[str, str, str]] = Counter()
    found = {}
    for risk in risks:
        names = (risk.asset, risk.hazard, risk.event)
        seen[names] += 1
        found[(*names, seen[names])] = risk
    return found


def _mean_risks(outcome: Outcome, samples: list[list[Risk]]) -> list[Risk]:
    """The register must show the same means as the results.

    An analysis may list its risks in the base case alone. One that equals a result there takes that result's mean.
    """
    by_identity = [_by_identity(risks) for risks in samples]
    means = []
    for identity, risk in _by_identity(outcome.risks).items():
        listed = all(identity in risks for risks in by_identity)
        for name, unit in (("frequency_per_yr", "1/yr"), ("loss_usd_per_yr", "USD/yr")):
            if listed:
                values = [getattr(risks[identity], name) for risks in by_identity]
            else:
                same = (
                    key for key, r in outcome.base_results.items() if (r.value, r.unit) == (getattr(risk, name), unit)
                )
                values = [outcome.results[key].value for key in same][:1]
            if values and None not in values and set(values) != {getattr(risk, name)}:
                mean: dict[str, Any] = {name: float(np.mean(values))}
                risk = replace(risk, **mean)
        means.append(risk)
    return means


def _columns(results: dict[str, Result], base: Outcome) -> dict[str, float]:
    """A renamed result has a column under each of its names."""
    return {
        units.column_name(each, result.unit): result.value
        for name, result in results.items()
        for each in (name, *base.former_names(name))
    }


def _case_table(outcome: Outcome) -> pd.DataFrame:
    rows = [{"case": "base case", "verdict": outcome.verdict} | _columns(outcome.results, outcome)]
    rows += [
        {"case": name, "verdict": outcome.case_outcomes[name].verdict} | _columns(one, outcome)
        for name, one in outcome.cases.items()
    ]
    return pd.DataFrame(rows).dropna(axis=1, how="all")


def _sweep_axis(points: list[Any]) -> tuple[list[Any], str | None]:
    """Numbers in the first point's unit; or else text, with no unit."""
    try:
        unit = units.split_quantity(str(points[0]))[1]
        return [units.parse_quantity(str(point), unit) for point in points], unit
    except InputError:
        return [str(point) for point in points], None


def _add_sweep(path: str, points: list[Any], base: _Variant, outcome: Outcome, inputs: Inputs) -> None:
    runs, warnings = [], _Warnings()
    for point in points:
        with _within(f"in the sweep at {path} = {point}"):
            found = _Variant(base.model, overridden(base.written, {path: point}), base.run, inputs).run_central(inputs)
        warnings.add(found.warnings)
        results = found.base_results or found.results
        runs.append(Outcome(results, limit=found.limit, at_least=found.at_least, no_pass=found.no_pass))
    warnings.pass_on(outcome, f"the {len(points)} points of the sweep of {path}")
    values, unit = _sweep_axis(points)
    sweeps = (outcome.find(Sweeps) or outcome.keep(Sweeps([]))).sweeps
    spelt = inputs.spelt.get(f"sweep.{path}", path).removeprefix("sweep.")
    name = f"sweep_{len(sweeps) + 1}_{re.sub(r'[^A-Za-z0-9]+', '_', spelt)[:60]}"
    column = units.column_name(f"setting.{spelt}", unit or "1")
    rows = [
        {column: value, "verdict": run.verdict} | _columns(run.results, outcome)
        for value, run in zip(values, runs, strict=True)
    ]
    outcome.tables[name] = pd.DataFrame(rows).dropna(axis=1, how="all")
    limits = [run.limit.value if run.limit else None for run in runs]
    sweeps.append(Swept(path, name, unit, limits))
