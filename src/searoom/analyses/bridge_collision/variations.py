"""Method II again with one thing changed: an input, or the water level."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from searoom.analyses.bridge_collision.settings import WaterLevel
from searoom.errors import InputError
from searoom.evaluation.outcome import Outcome, Result
from searoom.models.vessels import sizes
from searoom.models.vessels.elements import Crossing
from searoom.models.vessels.method2 import at_water_level, frequencies
from searoom.subjects.vessels.assessment import Assessment
from searoom.subjects.vessels.fleet import HULL, Traffic
from searoom.subjects.vessels.wording import listing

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
    if (cargo := traffic.unknown == HULL).any():
        fleet = crossing.fleet
        deadweight = np.where(cargo, sizes.estimate("container", fleet.loa, fleet.beam).deadweight, fleet.deadweight)
        lighter = replace(crossing, fleet=replace(fleet, deadweight=deadweight))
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
