"""Method II for the bridge, and the studies around it."""

import math

import numpy as np
import pandas as pd

from searoom.analyses.bridge_collision import breakdown, design, growth, protection, variations
from searoom.analyses.bridge_collision import tables as own_tables
from searoom.analyses.bridge_collision.details import Overview
from searoom.analyses.bridge_collision.settings import Settings
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Limit, Outcome, Result, Risk
from searoom.models.constants import YEAR_DAYS
from searoom.models.vessels.geometry import mean_across
from searoom.subjects.vessels import plausible, tables, unconfirmed
from searoom.subjects.vessels.ais_fleet import observed_angle
from searoom.subjects.vessels.assessment import (
    FORCE_UNKNOWN,
    Assessment,
    assess,
    counting_interval,
    make_crossing,
    site_assumptions,
    site_corrections,
)
from searoom.subjects.vessels.cautions import method_doubts, share_of_transits
from searoom.subjects.vessels.directions import direction_name
from searoom.subjects.vessels.doubts import Doubt, ranked
from searoom.subjects.vessels.fleet import SEAGOING, TOW_LOADING, Traffic
from searoom.subjects.vessels.loading import load_lost, load_structure, load_traffic
from searoom.subjects.vessels.piers import Structure
from searoom.subjects.vessels.plan import plan_of
from searoom.subjects.vessels.record import Record, record_doubts
from searoom.subjects.vessels.wording import STANDARD_NOT_SEEN, percent

_WHOLE_YEAR_DAYS, _NOTABLE_RISE = 330, 1.2


def evaluate(settings: Settings, inputs: Inputs) -> Outcome:
    structure, fitted = load_structure(settings, inputs), inputs.fitted
    traffic = load_traffic(settings, inputs, structure, settings.site.crossing_angle)
    crossing = make_crossing(traffic, structure, settings.site, settings.conventions)
    assessment = assess(crossing, structure, settings.importance, settings.conventions.share_limit)
    record = fitted.find(Record)
    outcome = Outcome(
        limit=Limit("collapse_frequency", assessment.limit, f"AASHTO's limit for a {settings.importance} bridge"),
        no_pass=(record.no_pass if record else None) or unconfirmed.no_pass(settings.unconfirmed),
        assumptions=[STANDARD_NOT_SEEN, *structure.assumptions, *traffic.assumptions, *site_assumptions(settings.site)],
        fitted=dict(fitted.fitted),
        kept=dict(fitted.kept),
    )
    _add_results(assessment, traffic, outcome)
    if check := unconfirmed.withheld(assessment.minimum_impact, settings.unconfirmed):
        outcome.checks["minimum_impact"] = check
    outcome.results |= fitted.results
    doubts = [*(record_doubts(record) if record else ()), *structure.doubts]
    angle = observed_angle(fitted.tables["transits"]) if record and settings.site.crossing_angle is not None else None
    doubts += method_doubts(assessment, traffic, settings.site, angle)
    if not inputs.sampled:
        _add_range(
            settings, assessment, traffic, load_lost(settings, inputs, structure, settings.site.crossing_angle), outcome
        )
        if record:
            outcome.tables["years"] = own_tables.by_year(assessment, traffic, fitted.tables["transits"], record)
            doubts += _latest_year_doubts(outcome.tables["years"], assessment)
    growth.add_growth(settings, assessment, structure, traffic, outcome, not inputs.sampled)
    variations.add_water_levels(settings.water_levels, assessment, outcome)
    if settings.protection is not None:
        protection.add_options(settings, assessment, structure, traffic, outcome)
    contributions, name = assessment.leading
    outcome.warnings += ranked(doubts, contributions, list(assessment.names), name if inputs.detailed else None)
    outcome.warnings += unconfirmed.warnings(settings.unconfirmed)
    if inputs.detailed:
        outcome.tables |= fitted.tables
        _add_details(settings, assessment, structure, traffic, outcome, fitted.working.get("tracks"))
        _add_risks(settings, settings.asset or inputs.name, assessment, structure, outcome)
    return outcome


def _add_results(assessment: Assessment, traffic: Traffic, outcome: Outcome) -> None:
    results, collapses = outcome.results, assessment.collapse_frequency
    if collapses is None:
        outcome.not_assessed["collapse_frequency"] = assessment.why_not_assessed
        outcome.at_least = assessment.at_least or None
    else:
        interval = counting_interval(assessment.collapses_by_class, traffic)
        results["collapse_frequency"] = Result(
            collapses, "1/yr", "Annual frequency of collapse", interval, headline=True
        )
    collisions, interval = (
        float(assessment.collisions.sum()),
        counting_interval(assessment.collisions_by_class, traffic),
    )
    results["collision_frequency"] = Result(collisions, "1/yr", "Collision frequency", interval, headline=True)
    if math.isnan(required := float(assessment.required.max())):
        outcome.not_assessed["required_resistance"] = FORCE_UNKNOWN
    else:
        label = "Required lateral resistance (governing pier)"
        results["required_resistance"] = Result(required / tables.MEGA, "MN", label, headline=True)


def _add_range(
    settings: Settings, assessment: Assessment, traffic: Traffic, lost: Traffic | None, outcome: Outcome
) -> None:
    table = plausible.readings(assessment, traffic, lost, settings.conventions)
    if len(table) > 1:
        outcome.tables["alternatives"] = table
    collapses = outcome.results.get("collapse_frequency")
    outcome.range = plausible.range_of(table, assessment.limit, collapses.interval if collapses else None)
    if outcome.range and outcome.range.crosses_limit:
        outcome.warnings.append(plausible.unsettled_warning(table, outcome.range, assessment.limit))


def _latest_year_doubts(years: pd.DataFrame, assessment: Assessment) -> list[Doubt]:
    """NTSB assesses an existing bridge on its recent traffic, which a mean over many years may understate."""
    whole, today = years[years["covered_d"] >= _WHOLE_YEAR_DAYS], assessment.collapse_frequency
    if whole.empty or len(years) < 2:
        return []
    name, latest = "collapse" if today else "collision", whole.iloc[-1]
    value, mean = latest[f"{name}_frequency_per_yr"], today or assessment.collisions.sum()
    reverses = bool(today) and mean <= assessment.limit < value
    if not reverses and not value > _NOTABLE_RISE * mean:
        return []
    text = (
        f"With the traffic of {latest['year']:.0f} alone, the {name} frequency is {percent(value / mean - 1)} higher "
        f"than with the mean of the base years{', and exceeds the limit' if reverses else ''}. Choose recent "
        "`base_years` to assess the bridge as it is used today."
    )
    return [Doubt(text, weight=1.0 if reverses else value / mean - 1)]


def _overview(settings: Settings, assessment: Assessment, structure: Structure, traffic: Traffic) -> Overview:
    fleet, (contributions, name) = traffic.fleet, assessment.leading
    spans = [pier.is_span for pier in structure.piers]
    angles = {
        direction_name(sign, structure.gate): float(
            np.average(fleet.angle[going], weights=fleet.transits[going] + 1e-300)
        )
        for sign in (1, -1)
        if (going := fleet.direction != -sign).any()
    }
    return Overview(
        corrections=site_corrections(settings.site),
        least_speed=assessment.crossing.waterway.least_speed,
        leading="collapse_frequency" if name == "AF" else "collision_frequency",
        on_estimated_deadweight=assessment.share(np.isin(traffic.size_basis, ("estimated", "assumed")) & ~fleet.barge),
        on_assumed_draught=assessment.share(np.isin(traffic.draught_basis, ("fixed", "missing", "assumed"))),
        on_assumed_air_draught=float(
            contributions[spans][:, np.isnan(fleet.air_draught)].sum() / (contributions.sum() or 1)
        ),
        on_assumed_tows=assessment.share(np.isin(traffic.unknown, (TOW_LOADING, SEAGOING))),
        fixed_draught=share_of_transits(traffic, traffic.draught_basis == "fixed"),
        missing_draught=share_of_transits(traffic, traffic.draught_basis == "missing"),
        angles=angles,
        air_draughts=np.unique(fleet.air_draught[~np.isnan(fleet.air_draught)]),
    )


def _add_details(
    settings: Settings,
    assessment: Assessment,
    structure: Structure,
    traffic: Traffic,
    outcome: Outcome,
    tracks: pd.DataFrame | None,
) -> None:
    record, crossing = outcome.find(Record), assessment.crossing
    piers = pd.DataFrame(tables.pier_columns(assessment, structure))
    outcome.tables["piers"] = piers if structure.gate else piers.drop(columns=["lon_deg", "lat_deg"])
    outcome.tables["fleet"] = tables.fleet_table(traffic, record.covered_days / YEAR_DAYS if record else None)
    outcome.tables["piers_by_direction"] = own_tables.by_direction(assessment, structure)
    if len(dolphins := own_tables.dolphins(assessment, structure)):
        outcome.tables["dolphins"] = dolphins
    if record and len(ships := own_tables.leading_ships(assessment, traffic, outcome.tables["transits"])):
        outcome.tables["ship_register"] = ships
    outcome.keep(_overview(settings, assessment, structure, traffic))
    outcome.keep(plan_of(crossing, structure, tracks))
    breakdown.add_breakdown(assessment, traffic, outcome)
    design.add_design_vessels(settings, assessment, traffic, outcome)
    design.add_dynamic_barge_check(assessment, structure, outcome)
    outcome.tables["sensitivity"] = variations.sensitivity(assessment, traffic, settings.sensitivity_step)
    if structure.gate is not None:
        across = mean_across(crossing.paths, traffic.fleet.transits)
        outcome.layers = tables.site_layers(structure, piers, across, settings.site.channel_edges, tracks)
    if record is None:
        estimated = (traffic.size_basis == "estimated").any()
        of_ais = ("shortest", "tanker_as", "passenger_as", "deadweight", "towing_types")
        outcome.unused += ["tracks", *(f"vessels.{key}" for key in of_ais), *([] if estimated else ["vessels"])]
    if not traffic.fleet.barge.any():
        outcome.unused += ["conventions.barge_base_rate", "conventions.barge_width_ratio"]
    # The warnings give it.
    outcome.unused.append("unconfirmed")
    if settings.protection is None:
        outcome.unused.append("cost_growth")


def _add_risks(settings: Settings, name: str, assessment: Assessment, structure: Structure, outcome: Outcome) -> None:
    gate = structure.gate
    lon, lat = (settings.position or (None, None)) if gate is None else map(float, gate.position(gate.length / 2))
    loss = outcome.results["annual_loss"].value if "annual_loss" in outcome.results else None
    collapses, unsettled = assessment.collapse_frequency, bool(outcome.range and outcome.range.crosses_limit)
    # Otherwise the register judges the frequency, which for a sampled analysis is its mean.
    verdict = outcome.verdict if collapses is None or outcome.no_pass else None
    outcome.risks = [
        Risk(name, "vessel collision", "collapse", collapses, loss, assessment.limit, lon, lat, verdict, unsettled),
        Risk(name, "vessel collision", "collision", float(np.sum(assessment.collisions)), lon=lon, lat=lat),
    ]
