"""Method I's design vessels, and forces and probabilities from outside AASHTO to set beside them."""

import math
from typing import Any

import numpy as np
import pandas as pd

from searoom.analyses.bridge_collision.breakdown import class_name
from searoom.analyses.bridge_collision.details import SizeCheck
from searoom.analyses.bridge_collision.settings import Settings
from searoom.evaluation.outcome import Outcome
from searoom.models.vessels import alternatives, sizes
from searoom.models.vessels.impact import TONNE
from searoom.models.vessels.method1 import allowed_larger, design_vessel
from searoom.models.vessels.method2 import strikes
from searoom.subjects.vessels.assessment import Assessment
from searoom.subjects.vessels.fleet import Traffic
from searoom.subjects.vessels.piers import Structure
from searoom.subjects.vessels.tables import MEGA


def _eurocode(waterway: str, mass: float, speed: float, loa: float) -> dict[str, Any]:
    if waterway == "inland":
        force = alternatives.eurocode_inland_force(mass, speed)
    else:
        force = alternatives.eurocode_seagoing_force(mass, speed, alternatives.PERPENDICULARS_RATIO * loa)
    name, frontal, lateral = alternatives.eurocode_class(waterway, mass) or ("beyond the table", math.nan, math.nan)
    return {
        "eurocode_force_MN": float(force) / MEGA,
        "eurocode_class": f"{waterway}, {name}",
        "eurocode_frontal_MN": frontal / MEGA,
        "eurocode_lateral_MN": lateral / MEGA,
    }


def add_design_vessels(settings: Settings, assessment: Assessment, traffic: Traffic, outcome: Outcome) -> None:
    crossing, fleet, rows = assessment.crossing, traffic.fleet, []
    for pier in crossing.piers:
        found = strikes(crossing, pier)
        for barge in (False, True):
            index = design_vessel(fleet, found, settings.importance, barge=barge)
            if index is None or math.isnan(force := found.impact.force[index]):
                continue
            waterway = settings.eurocode_waterway.replace("by vessel", "inland" if barge else "sea")
            mass, speed, loa = fleet.displacement[index], found.speed[index], fleet.loa[index]
            row = {
                "pier": pier.name,
                "kind": "barge" if barge else "ship",
                "vessel": class_name(traffic, index, outcome),
                "larger_allowed_per_yr": allowed_larger(
                    fleet.transits[fleet.barge == barge].sum(), settings.importance
                ),
                "loa_m": loa,
                "dwt_t": fleet.deadweight[index] / TONNE,
                "displacement_t": mass / TONNE,
                "speed_m_s": speed,
                "energy_MJ": found.impact.energy[index] / MEGA,
                "force_MN": force / MEGA,
                "force_across_MN": force / 2 / MEGA,
                "resistance_MN": pier.resistance / MEGA,
            }
            rows.append(row | _eurocode(waterway, math.nan if pier.is_span else mass, speed, loa))
            if traffic.size_basis[index] in ("estimated", "assumed") and not barge:
                outcome.keep(outcome.find(SizeCheck) or _size_check(settings, traffic, index, outcome))
    if rows:
        outcome.tables["design_vessels"] = pd.DataFrame(rows)


def _size_check(settings: Settings, traffic: Traffic, index: int, outcome: Outcome) -> SizeCheck:
    """A design ship's estimated size, beside two regressions on length alone."""
    row, fleet = traffic.transit[index], traffic.fleet.take([index])
    hull = settings.vessels.usual_hull if row < 0 else outcome.tables["transits"]["hull"].iloc[row]
    by_length = {"container": "container", "bulk_carrier": "bulk_carrier", "passenger": "cruise"}
    second = by_length.get(hull, "tanker" if hull.endswith("tanker") else "other")
    masses = (
        fleet.deadweight,
        sizes.deadweight_from_length(hull, fleet.loa),
        fleet.displacement,
        sizes.displacement_from_length(second, fleet.loa),
    )
    return SizeCheck(class_name(traffic, index, outcome), *(float(mass[0]) / TONNE for mass in masses))


def add_dynamic_barge_check(assessment: Assessment, structure: Structure, outcome: Outcome) -> None:
    crossing, rows = assessment.crossing, []
    for pier, ratio in zip(crossing.piers, structure.column("demand_to_capacity"), strict=True):
        if not math.isnan(ratio):
            found, barge = strikes(crossing, pier), crossing.fleet.barge
            probability = float(alternatives.dynamic_collapse_probability(ratio))
            rows.append(
                {
                    "pier": pier.name,
                    "demand_to_capacity": ratio,
                    "collapse_probability": probability,
                    "collapse_frequency_per_yr": probability * np.sum(found.collisions[barge]),
                    "aashto_frequency_per_yr": np.sum(found.collapses[barge]),
                    "round_pier_yield_MN": alternatives.round_pier_bow_yield(pier.width) / MEGA,
                }
            )
    if rows:
        outcome.tables["dynamic_barge_check"] = pd.DataFrame(rows)
