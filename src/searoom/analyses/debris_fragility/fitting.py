"""Analysis of variance and logistic curves for a table of runs, a user's or the screening model's."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from searoom import units
from searoom.analyses.debris_fragility.curves import Curves, median_capacity
from searoom.analyses.debris_fragility.design import held_out
from searoom.analyses.debris_fragility.details import MainEffect, Variance
from searoom.analyses.debris_fragility.settings import CATEGORY, COLUMN_ALIASES, DEMAND, STANDARD_UNITS, Settings
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.evaluation.outcome import Outcome
from searoom.models.fragility import exceedance
from searoom.readers.base import Column
from searoom.stats.anova import indicators, main_effects
from searoom.stats.logistic import fit_logistic, logistic

_SPLIT = Column(
    "split", "Whether the run trains or tests the fit.", type="text", required=False, choices=("train", "test")
)
_ROWS_PER_COEFFICIENT = 10
_MAX_FACTOR_LEVELS = 6


@dataclass(frozen=True)
class Runs:
    points: pd.DataFrame
    predictors: dict[str, str]
    demand: np.ndarray | None
    # The chance that each run passes each level.
    passed: pd.DataFrame
    is_test: np.ndarray


@dataclass(frozen=True)
class Fitted:
    curves: Curves
    # The coefficients, the runs and the quality of the fit; and each level's error on the test runs.
    tables: dict[str, pd.DataFrame]
    test_errors: dict[str, float]


def _predictor_column(name: str, unit: str) -> Column:
    if unit == CATEGORY:
        return Column(name, "", type="text")
    try:
        units.factor(STANDARD_UNITS.get(name, unit), unit)
        units.compatible(unit, unit)
    except InputError as error:
        raise InputError(f"{error.message}. Write a unit, 1 or {CATEGORY}", setting=f"predictors.{name}") from None
    return Column(name, "", STANDARD_UNITS.get(name, unit), aliases=COLUMN_ALIASES.get(name, ()))


def category_code(value: object) -> str:
    """A table that was saved from an array of floats writes the code 2 as 2.0."""
    return re.sub(r"^(-?\d+)\.0*(e\+00)?$", r"\1", str(value))


def read_runs(settings: Settings, inputs: Inputs) -> Runs:
    """A run with no demand is refused and never dropped: the runs that fail to finish are often the severe ones."""
    predictors = [_predictor_column(name, unit) for name, unit in settings.predictors.items()]
    columns = [*predictors, _SPLIT]
    for level in settings.levels.values():
        columns += [Column(level.probability_column, "", "1", ge=0, le=1)] if level.probability_column else [DEMAND]
        columns += [Column(level.median_column, "", "N", gt=0)] if level.median_column else []
        columns += [Column(level.log_sd_column, "", "1", ge=0)] if level.log_sd_column else []
    table = inputs.table(str(settings.runs), tuple(dict.fromkeys(columns)))
    frame, passed = table.frame, {}
    for name, level in settings.levels.items():
        if level.probability_column:
            passed[name] = frame[level.probability_column].to_numpy(float)
            continue
        median = frame[[level.median_column]] if level.median_column else median_capacity(level, settings)
        log_sd = frame[[level.log_sd_column]] if level.log_sd_column else level.log_sd or 0.0
        passed[name] = exceedance(frame[DEMAND.name], median, log_sd)[:, 0]
    is_test = held_out(len(frame), settings.design.test_share, inputs.rng("split"))
    if frame["split"].notna().any():
        if frame["split"].isna().any():
            raise table.error("is blank; mark every run train or test", frame.index[frame["split"].isna()][0], "split")
        is_test = (frame["split"] == "test").to_numpy(bool)
    demand = frame[DEMAND.name].to_numpy(float) if DEMAND in columns else None
    kinds = {column.name: column.unit or CATEGORY for column in predictors}
    codes = {name: frame[name].map(category_code) for name, kind in kinds.items() if kind == CATEGORY}
    return Runs(frame[list(kinds)].assign(**codes), kinds, demand, pd.DataFrame(passed), is_test)


def _terms(points: pd.DataFrame, predictors: dict[str, str], categories: dict[str, list[str]]) -> pd.DataFrame:
    columns: dict[tuple[str, str], np.ndarray] = {}
    for name, unit in predictors.items():
        if unit == CATEGORY:
            marks = indicators(points[name].to_numpy(str), categories[name]).T
            columns |= {(name, value): column for value, column in zip(categories[name][1:], marks, strict=True)}
        else:
            columns[name, ""] = points[name].to_numpy(float)
    return pd.DataFrame(columns)


def _refuse_unfittable(training: pd.DataFrame, runs: Runs) -> None:
    if len(training) <= training.shape[1] + 1:
        raise InputError(
            f"{len(training)} training runs cannot fix {training.shape[1] + 1} coefficients", setting="runs"
        )
    for name in (name for name in runs.predictors if runs.points[name][~runs.is_test].nunique() == 1):
        raise InputError("has one value in every training run; leave it out", setting=f"predictors.{name}")
    scaled = ((training - training.mean()) / training.std().replace(0, 1)).to_numpy()
    for position, (name, value) in enumerate(training.columns):
        if np.linalg.matrix_rank(scaled[:, : position + 1], rtol=1e-7) <= position:
            absent = value and not training[name, value].any()
            cause = (
                f"has the value '{value}' in test runs only"
                if absent
                else "is a linear function of the predictors before it"
            )
            raise InputError(f"{cause}, so its effect cannot be fitted", setting=f"predictors.{name}")


def fit_curves(runs: Runs, notes: Notes) -> Fitted:
    """A level that cannot be fitted is left out."""
    categories = {name: sorted(set(runs.points[name])) for name, unit in runs.predictors.items() if unit == CATEGORY}
    terms, train = _terms(runs.points, runs.predictors, categories), ~runs.is_test
    _refuse_unfittable(terms[train], runs)
    if train.sum() < _ROWS_PER_COEFFICIENT * (terms.shape[1] + 1):
        notes.warnings.append(
            f"{train.sum()} training runs are few for {terms.shape[1] + 1} coefficients; ten for each is usual."
        )
    fits, refusals = {}, {}
    for level, passed in runs.passed.items():
        try:
            fits[str(level)] = fit_logistic(terms[train], passed[train])
        except InputError as error:
            refusals[str(level)] = f"For the level {level}, {error.message}."
    notes.warnings.extend(refusals.values())

    def predict(points: pd.DataFrame) -> np.ndarray:
        values = _terms(points, runs.predictors, categories)
        return np.array([logistic(fit.coefficients, values) for fit in fits.values()]).reshape(len(fits), len(points)).T

    names = [("intercept", ""), *terms.columns]
    rows = [
        (level, name, value, "1" if value or name == "intercept" else runs.predictors[name], *estimate)
        for level, fit in fits.items()
        for (name, value), *estimate in zip(names, fit.coefficients, fit.standard_errors, strict=True)
    ]
    coefficients = pd.DataFrame(
        rows, columns=["level", "predictor", "category", "per", "coefficient", "standard_error"]
    )
    table, quality = _test(runs, pd.DataFrame(predict(runs.points), columns=list(fits)))
    errors = {row.level: float(row.rms_error) for row in quality.itertuples() if row.split == "test"}
    numeric = runs.points[train].drop(columns=list(categories))
    ranges = {str(name): (float(values.min()), float(values.max())) for name, values in numeric.items()}
    curves = Curves(list(fits), runs.predictors, ranges, categories, predict, refusals)
    return Fitted(curves, {"coefficients": coefficients, "runs": table, "fit_quality": quality}, errors)


def _test(runs: Runs, fitted: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The runs with their computed and fitted chances, and the quality of the fit."""
    table = runs.points.rename(
        columns={n: units.column_name(n, u) for n, u in runs.predictors.items() if u != CATEGORY}
    )
    table.insert(0, "split", np.where(runs.is_test, "test", "train"))
    if runs.demand is not None:
        table["shear_demand_kN"] = runs.demand / 1e3
    rows = []
    for level, ours in fitted.items():
        theirs = runs.passed[level].to_numpy()
        table[f"computed {level}"], table[f"fitted {level}"] = theirs, ours.to_numpy()
        for split, chosen in (("train", ~runs.is_test), ("test", runs.is_test)):
            if chosen.any():
                failing, error = theirs[chosen] > 0.5, float(np.sqrt(np.mean((ours - theirs)[chosen] ** 2)))
                constant = np.mean(failing == (np.mean(theirs[~runs.is_test] > 0.5) > 0.5))
                rows.append(
                    (level, split, int(chosen.sum()), error, np.mean(failing == (ours[chosen] > 0.5)), constant)
                )
    return table, pd.DataFrame(rows, columns=["level", "split", "runs", "rms_error", "accuracy", "constant_accuracy"])


def analyse_variance(points: pd.DataFrame, demand: np.ndarray, outcome: Outcome) -> None:
    """A predictor with few distinct values is a factor, and any other a straight line."""
    varying = {str(name): values for name, values in points.items() if values.nunique() > 1}
    factors = [
        name for name, values in varying.items() if values.dtype.kind != "f" or values.nunique() <= _MAX_FACTOR_LEVELS
    ]
    terms = {
        name: indicators(v.to_numpy()) if name in factors else v.to_numpy(float)[:, None] for name, v in varying.items()
    }
    effects, freedom = main_effects(terms, demand)
    if freedom < 1 or not effects:
        outcome.warnings.append("There are too few runs for an analysis of variance.")
        return
    outcome.tables["anova"] = pd.DataFrame(map(vars, effects))
    groups = {
        name: (v if name in factors else pd.qcut(v, 5, duplicates="drop")).to_numpy() for name, v in varying.items()
    }
    by_variable = {}
    for name, group in groups.items():
        values = varying[name].groupby(group).agg("first" if name in factors else "mean").tolist()
        by_variable[name] = MainEffect(values, pd.Series(demand).groupby(group).mean().to_numpy())
    outcome.keep(Variance(len(demand), freedom, by_variable))
