"""Each detail's chance of failure before and after the findings, its ranking, and when it is due."""

import math
from dataclasses import replace
from datetime import timedelta
from functools import cache

import numpy as np
import pandas as pd

from searoom import units
from searoom.analyses.fatigue_updating import tables
from searoom.analyses.fatigue_updating.details import Ages
from searoom.analyses.fatigue_updating.groups import add_groups
from searoom.analyses.fatigue_updating.settings import RISK_CLASSES, Settings
from searoom.analyses.fatigue_updating.ship import Ship
from searoom.arrays import Array
from searoom.errors import InputError, suggest
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Limit, Outcome, Result, Risk
from searoom.models.hulls.detail import Detail, evidence_alone, failure_alone
from searoom.models.hulls.girder import reliability_index
from searoom.models.hulls.updating import Updated, first_reaching, yearly_chance

_MIN_EFFECTIVE, _MAX_WATCHED = 100, 12
# Findings less likely than these contradict the model, or lie beyond its grid.
_SURPRISING, _IMPOSSIBLE = 1e-4, 1e-11


def evaluate(settings: Settings, inputs: Inputs) -> Outcome:
    outcome = Outcome()
    ship = Ship(settings, inputs, outcome.notes)
    _check_findings(ship, outcome)
    updated = Updated(ship.details, settings.samples, inputs.rng())
    if not updated.effective_samples >= _MIN_EFFECTIVE:
        raise InputError(
            f"the findings leave only {updated.effective_samples:.0f} effective samples, too few for a probability. "
            "Raise this, and check that the findings and the correlations can both hold",
            setting="samples",
        )
    now = float(max(ship.findings["age_yr"], default=0.0)) if settings.age is None else settings.age
    assessed = settings.assessed_age or settings.final_age
    ages = np.unique([*np.arange(0, settings.final_age, 0.1).round(1), now, assessed, settings.final_age])
    after = cache(lambda detail: updated.failure(detail, ages))
    before = cache(lambda detail: failure_alone(detail, ages))
    curves = np.array([after(detail) for detail in ship.details])
    priors = np.array([before(replace(detail, findings=())) for detail in ship.details])
    yearly = yearly_chance(curves, np.array([np.interp(ages - 1, ages, curve) for curve in curves]))
    outcome.tables["details"] = table = _ranked(ship, ages, curves, priors, yearly, now, assessed)
    outcome.keep(Ages(now, assessed))
    _results(ship, table, now, assessed, outcome)
    if len(ship.details) > 1:
        label = "Effective samples of what the details share"
        outcome.results["effective_samples"] = Result(round(updated.effective_samples), "1", label)
    add_groups(ship, updated, assessed, outcome)
    _state_basis(ship, outcome)
    if inputs.detailed:
        tables.add_views(ship, ages, curves, priors, yearly, assessed, inputs, outcome)
    if settings.asset is not None:
        coming = sum(np.interp(now + 1, ages, curve) - np.interp(now, ages, curve) for curve in curves)
        lon, lat = settings.position or (None, None)
        outcome.risks = [Risk(settings.asset, "fatigue", "failure of a detail", float(coming), None, None, lon, lat)]
    return outcome


def _check_findings(ship: Ship, outcome: Outcome) -> None:
    @cache
    def chance(detail: Detail) -> float:
        """Of the cracks found. A long run of clear findings is never what surprises."""
        return evidence_alone(detail) if any(finding.found for finding in detail.findings) else 1.0

    odd = {
        name: odds
        for name, each in zip(ship.frame["detail"], ship.details, strict=True)
        if (odds := chance(each)) < _SURPRISING
    }
    if not odd:
        return
    worst = min(odd, key=odd.__getitem__)
    if not odd[worst] >= _IMPOSSIBLE:
        raise InputError(
            f"the findings on '{worst}' cannot happen under this model. Check their ages and depths, that a repair is "
            "marked, and the detail's stresses",
            setting="findings",
        )
    outcome.warnings.append(
        f"The findings on {len(odd)} of the details are very unlikely under the model, most of all on '{worst}' (a "
        f"chance of about {odd[worst]:.0e}). Its stresses may be too low, or a row may be wrong."
    )


def _ranked(
    ship: Ship, ages: Array, curves: Array, priors: Array, yearly: Array, now: float, assessed: float
) -> pd.DataFrame:
    """A row for each detail, the highest ranking first, indexed by its place in `ship.details`."""
    settings, rating = ship.settings, ship.frame["rating"].to_numpy()
    today, then = np.searchsorted(ages, [now, assessed])
    watched, bound = curves * rating[:, None], settings.threshold
    if settings.yearly_target is not None:
        watched, bound = yearly, settings.yearly_target
    table = ship.frame[["detail", "type", "group"]].assign(
        last_finding=[_last_finding(detail) for detail in ship.details],
        prior_failure_probability=priors[:, then],
        failure_probability=curves[:, then],
        reliability_index=reliability_index(curves[:, then]),
        yearly_probability=yearly[:, today : then + 1].max(axis=1),
        rating=rating,
        ranking=curves[:, then] * rating,
        risk_class=np.array(list(RISK_CLASSES))[np.searchsorted(list(RISK_CLASSES.values()), curves[:, then] * rating)],
        due_age_yr=[first_reaching(ages[today:], curve[today:], bound) for curve in watched],
    )
    if settings.built is not None:
        days = table["due_age_yr"] * units.factor("yr", "d")
        table["due_date"] = [None if math.isnan(day) else str(settings.built + timedelta(int(day))) for day in days]
    return table.sort_values("ranking", ascending=False, kind="stable")


def _last_finding(detail: Detail) -> str:
    if not detail.findings:
        return "not inspected"
    last = detail.findings[-1]
    return f"{'renewed' if last.repaired else 'cracked' if last.found else 'clear'} at {last.age:.3g}"


def _results(ship: Ship, table: pd.DataFrame, now: float, assessed: float, outcome: Outcome) -> None:
    settings, by, due = ship.settings, f"by age {assessed:g}", table["due_age_yr"]
    highest = "Highest chance of a detail's failure" if len(table) > 1 else "Chance of failure"
    outcome.results |= {
        "failure_probability": Result(float(table["failure_probability"].max()), "1", f"{highest} {by}", headline=True),
        "prior_failure_probability": Result(
            float(table["prior_failure_probability"].max()), "1", f"{highest} {by}, before any finding", headline=True
        ),
        "ranking": Result(float(table["ranking"].max()), "1", f"Highest risk ranking {by}", headline=True),
        "yearly_failure_probability": Result(
            float(table["yearly_probability"].max()), "1", f"Highest yearly chance of a detail's failure {by}"
        ),
        "expected_failures": Result(float(table["failure_probability"].sum()), "1", f"Expected failed details {by}"),
        "details_due": Result(int((due <= now).sum()), "1", "Details due for inspection now"),
    }
    if due.notna().any():
        outcome.results["next_inspection_age"] = Result(
            float(due.min()), "yr", "Age at the next inspection", headline=True
        )
    else:
        outcome.not_assessed["next_inspection_age"] = "No detail falls due by the ship's final age."
    rows = table.sort_index().set_index("detail")
    for name in settings.watch or (rows.index if 1 < len(rows) <= _MAX_WATCHED else ()):
        if name not in rows.index:
            raise InputError(f"'{name}' is not a detail. {suggest(name, rows.index)}", setting="watch")
        chance = float(rows["failure_probability"][name])
        outcome.results[f"failure_probability.{name}"] = Result(chance, "1", f"Chance of failure of {name} {by}")
    outcome.limit = Limit("ranking", settings.threshold, "The threshold for inspection")
    if settings.yearly_target is not None:
        outcome.limit = Limit("yearly_failure_probability", settings.yearly_target, "The study's target")
        outcome.unused.append("threshold")


def _state_basis(ship: Ship, outcome: Outcome) -> None:
    settings, findings = ship.settings, ship.findings
    outcome.assumptions.append(
        "Chances of failure are cumulative from building, or from a detail's last renewal. A detail that nobody "
        "inspected is not known to have survived."
    )
    if len(ship.details) > 1:
        outcome.assumptions.append(
            "Correlations are those of the variables' "
            f"{'normal scores' if settings.correlation.of == 'scores' else 'values'}, and are the same between any "
            "two details. The Weibull shape and the cycle rate are independent between details."
        )
    else:
        outcome.unused += ["correlation", "samples"]
    if ship.frame["given_rating"].isna().any():
        outcome.assumptions.append(
            f"Ratings are scores, not money, and are {'' if settings.repair.clipped else 'not '}clipped to their class."
        )
    if findings["repaired"].any():
        outcome.assumptions.append(
            "A renewed detail has a new, independent initial crack and C, and keeps its stresses."
        )
    if settings.findings is None:
        outcome.unused.append("methods")
    left = [
        name
        for name, detail in zip(ship.frame["detail"], ship.details, strict=True)
        if any(f.found and f.size is None for f in detail.lives[-1][1][-1:])
    ]
    if left:
        outcome.warnings.append(
            "A crack of unmeasured depth is left in place in "
            f"{', '.join(left[:5])}{' and others' if len(left) > 5 else ''}. It may be of any size, even past "
            "failure. Give its depth, or mark it as repaired."
        )
