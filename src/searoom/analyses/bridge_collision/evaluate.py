"""Method II for the bridge, and the studies around it."""

import math

import numpy as np
import pandas as pd

from searoom.analyses.bridge_collision import breakdown, design, protection, variations
from searoom.analyses.bridge_collision.settings import Settings
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Limit, Outcome, Result, Risk
from searoom.models.constants import YEAR_DAYS
from searoom.shared.vessels import tables
from searoom.shared.vessels.assessment import (
    FORCE_UNKNOWN,
    Assessment,
    assess,
    doubts,
    make_crossing,
    site_assumptions,
    site_corrections,
)
from searoom.shared.vessels.directions import gate_of
from searoom.shared.vessels.fleet import Traffic
from searoom.shared.vessels.loading import load_structure, load_traffic
from searoom.shared.vessels.piers import Structure
from searoom.shared.vessels.wording import STANDARD_NOT_SEEN


def evaluate(settings: Settings, inputs: Inputs) -> Outcome:
    structure = load_structure(settings, inputs)
    traffic = load_traffic(settings, inputs, structure)
    crossing = make_crossing(traffic, structure, settings.site, settings.conventions)
    assessment = assess(crossing, structure, settings.importance, settings.conventions.share_limit)
    fitted = inputs.fitted
    angle = fitted.details.get("record", {}).get("angle_deg", 0.0)
    outcome = Outcome(
        limit=Limit("collapse_frequency", assessment.limit, f"AASHTO's limit for a {settings.importance} bridge"),
        assumptions=[STANDARD_NOT_SEEN, *structure.assumptions, *traffic.assumptions, *site_assumptions(settings.site)],
        warnings=[*fitted.warnings, *structure.warnings, *traffic.warnings, *doubts(assessment, settings.site, angle)],
        fitted=dict(fitted.fitted),
        details=dict(fitted.details),
    )
    _add_results(assessment, outcome)
    outcome.results |= fitted.results
    variations.add_growth(settings.growth, outcome)
    variations.add_water_levels(settings.water_levels, assessment, outcome)
    if settings.protection is not None:
        protection.add_options(settings.protection, assessment, structure, outcome)
    if inputs.detailed:
        outcome.tables |= fitted.tables
        _add_details(settings, assessment, structure, traffic, outcome, fitted.working.get("tracks"))
        _add_risks(settings, settings.bridge or inputs.name, assessment, outcome)
    return outcome


def _add_results(assessment: Assessment, outcome: Outcome) -> None:
    results, collapses = outcome.results, assessment.collapse_frequency
    if collapses is None:
        outcome.not_assessed["collapse_frequency"] = assessment.why_not_assessed
    else:
        results["collapse_frequency"] = Result(collapses, "1/yr", "Collapse frequency", headline=True)
    results["collision_frequency"] = Result(
        float(assessment.collisions.sum()), "1/yr", "Collision frequency", headline=True
    )
    if math.isnan(required := float(assessment.required.max())):
        outcome.not_assessed["required_resistance"] = FORCE_UNKNOWN
    else:
        results["required_resistance"] = Result(
            required / tables.MEGA, "MN", "Greatest resistance needed", headline=True
        )


def _add_details(
    settings: Settings,
    assessment: Assessment,
    structure: Structure,
    traffic: Traffic,
    outcome: Outcome,
    tracks: pd.DataFrame | None,
) -> None:
    record, gate = outcome.details.get("record"), gate_of(settings.gate)
    piers = pd.DataFrame(tables.pier_columns(assessment, structure))
    outcome.tables["piers"] = piers if gate else piers.drop(columns=["lon_deg", "lat_deg"])
    outcome.tables["fleet"] = tables.fleet_table(traffic, record and record["covered_days"] / YEAR_DAYS)
    outcome.details["corrections"] = site_corrections(settings.site)
    outcome.details["least_speed"] = assessment.crossing.waterway.least_speed
    breakdown.add_breakdown(assessment, traffic, outcome)
    design.add_design_vessels(settings, assessment, traffic, outcome)
    design.add_dynamic_barge_check(assessment, structure, outcome)
    outcome.tables["sensitivity"] = variations.sensitivity(assessment, traffic, settings.sensitivity_step)
    if gate is not None:
        outcome.layers = tables.site_layers(gate, piers, structure, settings.site.channel, tracks)
    if record is None:
        estimated = (traffic.size_basis == "estimated").any()
        outcome.unused += ["tracks", "vessels.shortest", "vessels.tanker_as", *([] if estimated else ["vessels"])]
    if not traffic.fleet.barge.any():
        outcome.unused += ["conventions.barge_base_rate", "conventions.barge_width_ratio"]


def _add_risks(settings: Settings, name: str, assessment: Assessment, outcome: Outcome) -> None:
    gate = gate_of(settings.gate)
    lon, lat = (None, None) if gate is None else map(float, gate.position(gate.length / 2))
    loss = outcome.results["expected_loss"].value if "expected_loss" in outcome.results else None
    collisions = float(np.sum(assessment.collisions))
    outcome.risks = [
        Risk(
            name,
            "vessel collision",
            "collapse",
            assessment.collapse_frequency,
            loss,
            assessment.limit,
            lon,
            lat,
        ),
        Risk(name, "vessel collision", "collision", collisions, lon=lon, lat=lat),
    ]
