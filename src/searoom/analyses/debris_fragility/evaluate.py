"""The chance of passing each level at a reference point, and its yearly rate."""

from typing import Any

import numpy as np
import pandas as pd

from searoom import units
from searoom.analyses.debris_fragility.curves import Curves, median_capacity, published_curves, static_strength
from searoom.analyses.debris_fragility.design import full_factorial, held_out, hypercube, levels_within
from searoom.analyses.debris_fragility.details import ReferencePoint, Sections
from searoom.analyses.debris_fragility.fitting import analyse_variance, category_code, fit_curves, read_runs
from searoom.analyses.debris_fragility.rates import add_rates
from searoom.analyses.debris_fragility.screening import Screening
from searoom.analyses.debris_fragility.settings import CATEGORY, STANDARD_UNITS, Settings
from searoom.errors import InputError, suggest
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.evaluation.outcome import Outcome, Result
from searoom.models.debris.column import PUBLISHED_LOGITS, speed_bounds

_GRID = 25
_UNUSED = {
    "published": ["factorial", "predictors", "container", "design.runs", "design.test_share"],
    "design": ["predictors", "container"],
    "fit": ["factorial", "container", "design.runs", "design.surge", "design.mass", "design.configurations"],
    "screening": ["predictors"],
}


def evaluate(settings: Settings, inputs: Inputs) -> Outcome:
    outcome = Outcome(unused=list(_UNUSED[settings.route]))
    outcome.unused += [f"factorial.{name}" for name in levels_within(settings.design)]
    if settings.route == "published" and not settings.impact:
        outcome.unused.append("design")
    if settings.route == "design":
        return _write_designs(settings, inputs, outcome)
    screening = Screening(settings, inputs, outcome.notes) if settings.route == "screening" else None
    runs = read_runs(settings, inputs) if settings.route == "fit" else None
    if runs is None:
        curves = screening.curves() if screening else _published(outcome)
    else:
        fitted = fit_curves(runs, outcome.notes)
        curves = fitted.curves
        if not curves.levels:
            raise InputError(" ".join(curves.unfitted.values()), setting="levels")
        outcome.tables |= fitted.tables
        for level, error in fitted.test_errors.items():
            label = f"Root-mean-square error on the test runs: {level}"
            outcome.results[f"test_error.{level}"] = Result(error, "1", label)
        outcome.not_assessed |= {f"exceedance.{level}": why for level, why in curves.unfitted.items()}
        outcome.fitted["Fragility curves"] = f"logistic, on {(~runs.is_test).sum()} of {len(runs.is_test)} runs"
        if runs.demand is not None and inputs.detailed:
            analyse_variance(runs.points, runs.demand, outcome)
    reference = _reference(settings, curves, outcome.notes)
    chances = zip(curves.levels, curves.predict(reference)[0], strict=True)
    outcome.results = {
        f"exceedance.{level}": Result(
            float(chance), "1", f"Chance of passing {level}, if struck", headline=not settings.impact
        )
        for level, chance in chances
    } | outcome.results
    if screening:
        screening.report(reference, inputs, outcome)
    if any(level.multiplier for level in settings.levels.values()):
        outcome.results["static_strength"] = Result(
            (static_strength(settings) or 0) / 1e3, "kN", "Static shear strength"
        )
        outcome.assumptions.append(
            "The static strength follows ACI 318-19 as commonly quoted; it was not checked against the code's text."
        )
    if settings.impact:
        add_rates(settings, curves, runs.points if runs else None, inputs, outcome)
    if inputs.detailed:
        medians = {
            name: median for name, level in settings.levels.items() if (median := median_capacity(level, settings))
        }
        outcome.keep(ReferencePoint(curves.levels, curves.predictors, reference.iloc[0].to_dict(), medians))
        outcome.keep(_sections(curves, reference, outcome.notes))
    outcome.assumptions.append("Only the base shear of one column is checked, and the pier is taken as elastic.")
    return outcome


def _published(outcome: Outcome) -> Curves:
    outcome.warnings.append(
        "The published curves (Gonzalez Duenas, Bernier and Padgett 2019) were fitted to one pier near Houston, and "
        "hold for no other. Their coefficients have two digits, and that rounding alone can move P3 by 16 %."
    )
    predictors = {"intercept": "1", **STANDARD_UNITS, "configuration": "1"}
    rows = [
        (level, name, "", unit, coefficient)
        for level, coefficients in PUBLISHED_LOGITS.items()
        for (name, unit), coefficient in zip(predictors.items(), coefficients, strict=True)
    ]
    outcome.tables["coefficients"] = pd.DataFrame(
        rows, columns=["level", "predictor", "category", "per", "coefficient"]
    )
    return published_curves()


def _write_designs(settings: Settings, inputs: Inputs, outcome: Outcome) -> Outcome:
    design = settings.design
    points = hypercube(design, design.runs, inputs.rng("design"))
    points.insert(0, "split", np.where(held_out(design.runs, design.test_share, inputs.rng("split")), "test", "train"))
    cells = full_factorial(settings.factorial, design)
    cells["concrete_strength_MPa"] = cells.pop("concrete_strength") / 1e6
    for name, label, table in (("design", "Latin hypercube", points), ("factorial", "factorial design", cells)):
        headers = {key: units.column_name(key, unit) for key, unit in STANDARD_UNITS.items()}
        rounded = table.round({"surge": 3, "mass": 0, "speed": 3}).rename(columns=headers)
        outcome.tables[name] = rounded.reset_index(names="run").assign(shear_demand_kN=np.nan)
        outcome.results[f"{name}_runs"] = Result(len(table), "1", f"Runs in the {label}", headline=True)
    return outcome


def _reference(settings: Settings, curves: Curves, notes: Notes) -> pd.DataFrame:
    given: dict[str, Any] = {name: value for name, value in settings.reference if value is not None}
    given |= {f"others.{name}": value for name, value in given.pop("others").items()}
    point: dict[str, Any] = {name: sum(bounds) / 2 for name, bounds in curves.ranges.items()}
    point |= {name: values[0] for name, values in curves.categories.items()}
    if left := [name for name in point if name not in given and f"others.{name}" not in given]:
        notes.assumptions.append(
            f"The reference point takes the middle of the range, or the first category, of: {', '.join(left)}."
        )
    for key, value in given.items():
        name = key.removeprefix("others.")
        try:
            if name not in point:
                raise InputError(f"is not a predictor. {suggest(name, point)}")
            if curves.predictors[name] == CATEGORY and category_code(value) not in curves.categories[name]:
                raise InputError(f"no run has '{value}'. {suggest(value, curves.categories[name])}")
            is_text = curves.predictors[name] != CATEGORY and isinstance(value, str)
            point[name] = units.parse_quantity(value, curves.predictors[name]) if is_text else value
        except InputError as error:
            raise InputError(error.message, setting=f"reference.{key}") from None
    point |= {name: category_code(point[name]) for name in curves.categories}
    for name, (low, high) in curves.ranges.items():
        if not low <= point[name] <= high:
            unit = "" if curves.predictors[name] == "1" else f" {curves.predictors[name]}"
            notes.warnings.append(
                f"The reference {name}, {point[name]:.5g}{unit}, is outside the range that the curves were made for, "
                f"{low:.5g} to {high:.5g}{unit}. The result is an extrapolation."
            )
    if settings.route == "published":
        slowest, fastest = speed_bounds(point["surge"])
        if not slowest <= point["speed"] <= fastest:
            notes.warnings.append(
                f"At this surge, the published runs had speeds of {slowest:.3g} to {fastest:.3g} m/s only."
            )
    return pd.DataFrame([point])


def _sections(curves: Curves, reference: pd.DataFrame, notes: Notes) -> Sections:
    """Curves along the two predictors that matter most, for each value of the first category, and over both."""

    def predicted(**changes: Any) -> np.ndarray:
        count = max(np.size(value) for value in changes.values())
        return curves.predict(reference.loc[[0] * count].reset_index(drop=True).assign(**changes))

    grids = {name: np.linspace(*bounds, _GRID) for name, bounds in curves.ranges.items()}
    swing = {name: float(np.ptp(predicted(**{name: grid}), axis=0).sum()) for name, grid in grids.items()}
    axes = sorted(grids, key=lambda name: -swing[name])[:2]
    category, values = next(iter(curves.categories.items()), ("", [""]))
    lines = {
        name: {
            value: predicted(**{name: grids[name]}, **({category: value} if category else {})) for value in values[:6]
        }
        for name in axes
    }
    surface = None
    if len(axes) == 2:
        across, up = np.meshgrid(grids[axes[0]], grids[axes[1]])
        surface = predicted(**{axes[0]: across.ravel(), axes[1]: up.ravel()})
    everywhere = np.concatenate(
        [
            curves.predict(reference) if surface is None else surface,
            *(v for line in lines.values() for v in line.values()),
        ]
    )
    if (np.diff(everywhere, axis=1) > 1e-9).any():
        notes.warnings.append(
            "The curves cross: somewhere a worse level is likelier than a lighter one. Check that `levels` runs from "
            "least to worst, and do not take differences of the curves as probabilities of damage states."
        )
    return Sections({name: grids[name] for name in axes}, lines, category, surface)
