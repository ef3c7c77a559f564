"""The tables and curves that show how the hull ages, and what each plan does."""

from dataclasses import replace

import numpy as np
import pandas as pd

from searoom.analyses.inspection_planning.details import AsBuilt, Basis, Curve, MeanMoments
from searoom.analyses.inspection_planning.midship import Hull
from searoom.analyses.inspection_planning.ship import AgeingShip
from searoom.evaluation.outcome import Outcome
from searoom.models.hulls.girder import reliability_index
from searoom.models.hulls.life_cycle import LifeCycle, Plan
from searoom.models.hulls.quadrature import weighted_quantile
from searoom.models.hulls.strength import moment_curve

_BANDS = (0.05, 0.5, 0.95)


def in_words(plan: Plan, names: list[str]) -> str:
    parts = [f"{name} at {', '.join(map(str, years))}" for name, years in zip(names, plan, strict=True) if years]
    return "; ".join(parts) or "none"


def add_views(ship: AgeingShip, plans: dict[str, Plan], outcome: Outcome) -> None:
    yearly, inspections = [], []
    for name, plan in plans.items():
        failure = ship.failure(plan)
        columns = {"plan": name, "year": ship.years, "failure_probability": failure}
        yearly.append(pd.DataFrame(columns | {"reliability_index": reliability_index(failure)}))
        yearly[-1]["risk_USD_per_yr"] = ship.risk(failure)
        for zone, schedule in enumerate(plan):
            for count, year in enumerate(schedule, 1):
                after, (inspection, repair) = ship.life.inspected(zone, schedule[:count]), ship.prices[zone]
                ends = (1 - after.found, max(after.found - after.renewed, 0), after.renewed)
                cost = (inspection + repair * after.renewed) * ship.discounts[year]
                inspections.append((name, ship.names[zone], year, *ends, inspection, repair, cost))
    outcome.tables["yearly_risk"] = pd.concat(yearly, ignore_index=True)
    headers = ["plan", "zone", "year", "nothing_found", "within_limit", "renewed", "inspection_USD", "renewal_USD"]
    outcome.tables["inspections"] = pd.DataFrame(inspections, columns=[*headers, "present_cost_USD"])
    outcome.tables |= {"deterioration": _deterioration(ship), "ageing": _ageing(ship)}
    policy, cracks = ship.policy, ship.settings.cracks
    losses = np.linspace(0, 1.2 * max(policy.corrosion_limit, ship.settings.corrosion.detected_loss), 61)
    crack_detection = None
    if cracks:
        sizes = np.linspace(0, 1.2 * cracks.detected_size, 61)
        crack_detection = Curve(sizes, policy.crack_detection(sizes))
    means = {
        sense: MeanMoments(girder.strength.mean, girder.still_water.mean, ship.waves[sense].mean)
        for sense, girder in ship.girders.items()
    }
    outcome.keep(
        Basis(ship.names, ship.failure_cost, means, Curve(losses, policy.corrosion_detection(losses)), crack_detection)
    )
    if ship.hull:
        _section(ship.hull, list(ship.girders), outcome)


def _deterioration(ship: AgeingShip) -> pd.DataFrame:
    rows = []
    for name, zone, state in zip(ship.names, ship.zones, ship.states, strict=True):
        for year in range(ship.settings.final_age + 1):
            loss = weighted_quantile(state.corroded[year], state.weights, _BANDS) * zone.thickness
            crack = np.full(3, np.nan)
            if zone.cracking:
                crack = weighted_quantile(state.cracked[year], state.weights, _BANDS) * zone.cracking.breadth
            rows.append((name, year, *loss, *crack))
    bands = [f"{what}_{band}_mm" for what in ("loss", "crack") for band in ("low", "median", "high")]
    return pd.DataFrame(rows, columns=["zone", "year", *bands])


def _ageing(ship: AgeingShip) -> pd.DataFrame:
    """With no inspection: the strength at the mean damage, and β, under each cause."""
    causes = {"corrosion": ship.states}
    if ship.settings.cracks:
        causes = {
            "both": ship.states,
            "corrosion": [replace(state, cracked=0 * state.cracked) for state in ship.states],
            "fatigue": [replace(state, corroded=0 * state.corroded) for state in ship.states],
        }
    frames = []
    for cause, states in causes.items():
        life = ship.life
        if states is not ship.states:
            life = LifeCycle(ship.zones, states, ship.policy, ship.weakenings, ship.failure_curves)
        failure = life.failure(((),) * len(states))
        means = [[getattr(state, key)[1:] @ state.weights for state in states] for key in ("corroded", "cracked")]
        for index, (sense, girder) in enumerate(ship.girders.items()):
            columns = {"cause": cause, "sense": sense, "year": np.arange(1, life.years + 1)}
            columns["strength_MNm"] = girder.strength.mean * ship.weakenings[index].at(*means)
            frames.append(pd.DataFrame(columns | {"reliability_index": reliability_index(failure[:, index])}))
    return pd.concat(frames, ignore_index=True)


def _section(hull: Hull, senses: list[str], outcome: Outcome) -> None:
    intact, multiples = hull.intact, np.linspace(0.001, 3, 61)
    rows = [
        (sense, float(hull.by_collapse(intact, sense)), float(hull.by_closed_form(intact, sense))) for sense in senses
    ]
    outcome.tables["strength"] = pd.DataFrame(rows, columns=["sense", "progressive_collapse_MNm", "closed_form_MNm"])
    outcome.working["elements"] = hull.rows[["zone", "height", "to_height", "offset", "to_offset"]].reset_index(
        drop=True
    )
    shedding = hull.given.post_buckling == "shedding"
    curves = {sense: Curve(*moment_curve(intact, sense == "hogging", shedding, multiples)) for sense in senses}
    outcome.keep(AsBuilt(float(intact.area.sum()), float(intact.neutral_axis), float(intact.inertia), curves))
