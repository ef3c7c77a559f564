"""Method II again with one thing changed: an input, the water level, the year."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from searoom.analyses.bridge_collision.settings import Growth, WaterLevel
from searoom.errors import InputError
from searoom.evaluation.outcome import Outcome, Result
from searoom.models.vessels.elements import Crossing
from searoom.models.vessels.method2 import at_water_level, frequencies
from searoom.shared.vessels.assessment import Assessment
from searoom.shared.vessels.fleet import Traffic
from searoom.shared.vessels.wording import listing

Scaling = Callable[[Crossing, float], Crossing]
_FREQUENCIES = ("collision_frequency", "collapse_frequency")


def _scaled(part: str, *names: str) -> Scaling:
    def one(item: object, factor: float) -> object:
        return replace(item, **{name: getattr(item, name) * factor for name in names})  # type: ignore[type-var]

    def scale(crossing: Crossing, factor: float) -> Crossing:
        old = getattr(crossing, part)
        new = tuple(one(pier, factor) for pier in old) if part == "piers" else one(old, factor)
        return replace(crossing, **{part: new})  # type: ignore[arg-type]

    return scale


_INPUTS = {
    "Transit speed": _scaled("fleet", "speed"),
    "Least impact speed": _scaled("waterway", "least_speed"),
    "Deadweight": _scaled("fleet", "deadweight"),
    "Displacement": _scaled("fleet", "displacement"),
    "Vessel length": _scaled("fleet", "loa"),
    "Vessel beam": _scaled("fleet", "beam"),
    "Transits": _scaled("fleet", "transits"),
    "Base rate of aberrancy": _scaled("rules", "ship_base_rate", "barge_base_rate"),
    "Pier resistance": _scaled("piers", "resistance"),
    "Pier width": _scaled("piers", "width"),
    "Water depth": _scaled("piers", "depth"),
}


def _row(assessment: Assessment, crossing: Crossing) -> dict[str, float]:
    collisions, collapses = frequencies(crossing)
    collapses = math.nan if assessment.collapse_frequency is None else collapses
    return {"collision_frequency_per_yr": collisions, "collapse_frequency_per_yr": collapses}


def sensitivity(assessment: Assessment, traffic: Traffic, step: float) -> pd.DataFrame:
    crossing = assessment.crossing
    rows = [
        {"input": name, "factor": factor} | _row(assessment, scale(crossing, factor))
        for name, scale in _INPUTS.items()
        for factor in (1 - step, 1 + step)
    ]
    if (traffic.low_deadweight < traffic.fleet.deadweight).any():
        lighter = replace(crossing, fleet=replace(crossing.fleet, deadweight=traffic.low_deadweight))
        rows.append({"input": "Cargo as container ships", "factor": math.nan} | _row(assessment, lighter))
    return pd.DataFrame(rows)


def add_water_levels(levels: dict[str, WaterLevel], assessment: Assessment, outcome: Outcome) -> None:
    if not levels:
        return
    if all(math.isnan(pier.depth) and not pier.is_span for pier in assessment.crossing.piers):
        raise InputError("the piers table has no depths, so a water level changes nothing", setting="water_levels")
    table = pd.DataFrame(
        {"level": name, "rise_m": level.rise, "share": math.nan if level.share is None else level.share}
        | _row(assessment, at_water_level(assessment.crossing, level.rise))
        for name, level in levels.items()
    )
    outcome.tables["water_levels"] = table
    for name in _FREQUENCIES:
        mean = (table["share"] * table[f"{name}_per_yr"]).sum(skipna=False)
        if not math.isnan(mean):
            label = f"{outcome.results[name].label}, averaged over the water levels"
            outcome.results[f"{name}_over_levels"] = Result(float(mean), "1/yr", label)
    collapses = table["collapse_frequency_per_yr"]
    if outcome.verdict == "passes" and (collapses > assessment.limit).any():
        outcome.warnings.append(
            f"The limit is exceeded at these water levels: {listing(table['level'][collapses > assessment.limit])}."
        )
    if outcome.verdict != "not assessed" and collapses.isna().any():
        outcome.warnings.append(
            f"Collapse is not assessed at these water levels: {listing(table['level'][collapses.isna()])}. Vessels "
            "then reach a pier that has no stated resistance."
        )


def add_growth(growth: Growth, outcome: Outcome) -> None:
    rate = outcome.details.get("observed_growth") if growth.rate is None else growth.rate
    if rate is None:
        outcome.unused.append("growth")
        return
    if growth.rate is None:
        outcome.fitted["Growth of traffic"] = f"{100 * rate:.2g} % a year, the trend of the whole years in the AIS"
    years = np.arange(growth.years + 1)
    table: dict[str, np.ndarray] = {"years_ahead": years}
    for name in _FREQUENCIES:
        if today := outcome.results.get(name):
            table[f"{name}_per_yr"] = grown = today.value * (1 + rate) ** years
            outcome.results[f"{name}_at_horizon"] = Result(
                float(grown[-1]), "1/yr", f"{today.label} in {growth.years} years"
            )
    outcome.tables["growth"], outcome.details["growth_rate"] = pd.DataFrame(table), rate
    outcome.assumptions.append(
        "Growth starts from the mean traffic of the data, and changes its volume but not its mix."
    )
    if outcome.verdict == "passes" and outcome.limit:
        over = years[table["collapse_frequency_per_yr"] > outcome.limit.value]
        if len(over):
            outcome.warnings.append(
                f"With traffic growing {100 * rate:.2g} % a year, the limit is exceeded from year {over[0]}."
            )
