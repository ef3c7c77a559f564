"""The curves and side studies that the report draws."""

from dataclasses import replace

import numpy as np
import pandas as pd

from searoom.analyses.fatigue_updating.details import CrackCurves, Histories, History, Worked
from searoom.analyses.fatigue_updating.ship import Ship
from searoom.arrays import Array
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Outcome
from searoom.models.hulls.detail import Detail, Finding, evidence_alone, failure_alone
from searoom.models.hulls.updating import Updated

_MAX_CURVES, _NEIGHBOURS, _SIDE_SAMPLES = 5, 5, 2048
_CORRELATIONS = (0.3, 0.5, 0.8)


def add_views(
    ship: Ship,
    ages: Array,
    curves: Array,
    priors: Array,
    yearly: Array,
    assessed: float,
    inputs: Inputs,
    outcome: Outcome,
) -> None:
    table, years = outcome.tables["details"], np.flatnonzero((ages % 1 == 0) & (ages > 0))
    outcome.tables["yearly"] = pd.DataFrame(
        {
            "detail": np.repeat(ship.frame["detail"].to_numpy(), len(years)),
            "age_yr": np.tile(ages[years], len(curves)),
            "prior_failure_probability": priors[:, years].ravel(),
            "failure_probability": curves[:, years].ravel(),
            "yearly_probability": yearly[:, years].ravel(),
        }
    )
    if len(ship.findings):
        outcome.tables["findings"] = ship.findings
    # The highest ranking for each kind of last finding, then the first to fall due.
    kinds = table["last_finding"].str.split().str[0]
    shown = list(dict.fromkeys([*kinds.drop_duplicates().index, table["due_age_yr"].fillna(np.inf).idxmin()]))
    first = ship.details[shown[0]]
    sizes = np.geomspace(0.03, max(first.critical, 10), 80)
    histories = [History(table["detail"][row], priors[row], curves[row], yearly[row]) for row in shown[:_MAX_CURVES]]
    outcome.keep(Histories(ages, histories))
    detection = {name: method(sizes) for name, method in ship.methods.items()}
    outcome.keep(CrackCurves(*_bands(replace(first, findings=()), ages), sizes, detection))
    outcome.keep(_worked(first, ship.repair_cost if pd.isna(ship.frame["given_rating"][shown[0]]) else None))
    if len(ship.findings) and len(ship.details) > 1:
        outcome.tables["neighbours"] = _neighbours(ship, replace(first, findings=()), assessed, inputs)


def _bands(detail: Detail, ages: Array) -> tuple[Array, Array]:
    """The median crack and its upper bands before any finding, from the chance of having passed each size."""
    sizes, ages = np.geomspace(detail.scatter.initial.ppf(0.02) or 1e-3, detail.critical, 40), ages[::5]
    passed = np.array([failure_alone(replace(detail, critical=size), ages) for size in sizes])
    bands = [[np.interp(-share, -column, np.log(sizes)) for column in passed.T] for share in (0.95, 0.5, 0.05, 0.01)]
    return ages, np.exp(bands)


def _worked(detail: Detail, repair_cost: float | None) -> Worked:
    initial = detail.scatter.initial.median
    resistance, driving = float(detail.growth.resistance(initial, detail.critical)), float(np.exp(detail.centre))
    sized = any(finding.size is not None for finding in detail.findings)
    evidence = evidence_alone(detail) if detail.findings and not sized else None
    return Worked(initial, detail.critical, resistance, driving, detail.scatter.sd, evidence, repair_cost)


def _neighbours(ship: Ship, detail: Detail, assessed: float, inputs: Inputs) -> pd.DataFrame:
    """What five findings like the latest would say of a detail that nobody saw."""
    latest, rows = ship.findings.iloc[-1], []
    for correlation in _CORRELATIONS:
        unseen = replace(detail, scatter=replace(detail.scatter, correlations=np.full(5, correlation)))
        clear, cracked = (
            replace(unseen, findings=(Finding(latest["age_yr"], ship.methods[latest["method"]], found),))
            for found in (False, True)
        )
        for count in range(_NEIGHBOURS + 1):
            updated = Updated(
                [unseen, *[clear] * (_NEIGHBOURS - count), *[cracked] * count], _SIDE_SAMPLES, inputs.rng()
            )
            rows.append((correlation, count, float(updated.failure(unseen, assessed)[0])))
    return pd.DataFrame(rows, columns=["correlation", "cracked_of_five", "failure_probability"])
