"""The tables, layers and curves of a powered-and-drifting report."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from searoom.analyses.powered_and_drifting.blackouts import Blackouts
from searoom.analyses.powered_and_drifting.details import Lanes, MethodII, Repair, Worked
from searoom.analyses.powered_and_drifting.terms import LEAST_SPEED, drifts
from searoom.analyses.powered_and_drifting.waterway import Waterway
from searoom.arrays import Array
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Outcome
from searoom.models.manoeuvring import causes
from searoom.subjects.vessels.tables import site_layers

_MAX_LANES = 6


def add_views(
    waterway: Waterway,
    weather: pd.DataFrame | None,
    by_term: dict[str, Array],
    simulated: dict[str, Blackouts],
    inputs: Inputs,
    outcome: Outcome,
) -> None:
    structure, gate = waterway.structure, waterway.gate
    piers = pd.DataFrame(
        {
            "pier": [pier.name for pier in waterway.piers],
            "y_m": [pier.position for pier in waterway.piers],
            "width_m": [pier.width for pier in waterway.piers],
        }
    )
    for term, values in by_term.items():
        piers[f"{term}_per_yr"] = values[:, 0]
    for term in (term for term in ("powered", "drifting") if term in by_term):
        piers[f"{term}_collapse_per_yr"] = np.where(
            np.isnan(structure.column("resistance")), np.nan, by_term[term][:, 1]
        )
    outcome.tables["piers"] = _with_method_ii(piers, waterway.settings.compare_with, inputs, outcome)
    if gate is not None:
        located = piers.assign(lon_deg=structure.column("lon"), lat_deg=structure.column("lat"))
        outcome.layers = site_layers(structure, located, waterway.axes.across, (), inputs.fitted.working.get("tracks"))
    outcome.keep(_lanes(waterway))
    outcome.keep(_worked(waterway, by_term))
    if weather is not None:
        drift = drifts(waterway, weather)
        outcome.tables["weather"] = pd.DataFrame(
            {
                "case": weather.index + 1,
                "probability": weather["probability"],
                "wind_m_s": weather["wind"],
                "wind_from_deg": np.degrees(weather["wind_from"]).where(weather["wind"] > 0) % 360,
                "current_m_s": weather["current"],
                "current_to_deg": np.degrees(weather["current_to"]).where(weather["current"] > 0) % 360,
                "drift_m_s": np.abs(drift),
                "drift_to_deg": np.degrees(np.angle(drift) + waterway.heading).round(6) % 360,
            }
        )
        times = np.linspace(0, 3 * 3600, 91)
        outcome.keep(Repair(times, waterway.unrepaired(times)))
    if simulated:
        _add_blackouts(waterway, simulated, outcome)


def _with_method_ii(piers: pd.DataFrame, name: str | None, inputs: Inputs, outcome: Outcome) -> pd.DataFrame:
    if name is None:
        return piers
    other = inputs.analysis(name)
    theirs = other.tables["piers"].set_index("pier")
    if set(theirs.index) != set(piers["pier"]):
        outcome.warnings.append(
            f"'{name}' has other piers than this analysis, so the two totals are not of the same structure."
        )
    wanted = ("collision_frequency", "collapse_frequency")
    outcome.keep(MethodII({key: other.results[key].value for key in wanted if key in other.results}))
    columns = {
        "method_ii_per_yr": "collision_frequency_per_yr",
        "method_ii_collapse_per_yr": "collapse_frequency_per_yr",
    }
    return piers.assign(**{ours: piers["pier"].map(theirs[column]) for ours, column in columns.items()})


def _lanes(waterway: Waterway) -> Lanes:
    lanes = sorted(waterway.lanes, key=lambda lane: -lane.transits.sum())
    distinct = list({lane.name: lane for lane in lanes}.values())[:_MAX_LANES]
    marks = [
        *(pier.position for pier in waterway.piers),
        *(edge for lane in distinct for edge in lane.position.ppf([0.01, 0.99])),
    ]
    margin = 0.2 * np.ptp(marks) + max(pier.width for pier in waterway.piers)
    places = np.linspace(min(marks) - margin, max(marks) + margin, 400)
    densities = {lane.name: lane.position.pdf(places) for lane in distinct if not lane.position.discrete}
    lines = {lane.name: lane.position.mean for lane in distinct if lane.position.discrete}
    return Lanes(
        places, densities, lines, float(np.average(waterway.fleet.beam, weights=waterway.fleet.transits + 1e-300))
    )


def _worked(waterway: Waterway, by_term: dict[str, Array]) -> Worked:
    index = int((by_term["powered"] + by_term.get("drifting", 0))[:, 0].argmax())
    pier, lane = waterway.piers[index], max(waterway.lanes, key=lambda lane: lane.transits.sum())
    fleet, weights = waterway.fleet.take(lane.rows), lane.transits + 1e-300
    loa, beam = (float(np.average(values, weights=weights)) for values in (fleet.loa, fleet.beam))
    speeds, rates = np.maximum(fleet.speed, LEAST_SPEED), waterway.blackout_rate[lane.rows]
    return Worked(
        pier=index,
        aims=[waterway.axes.position(turn.aim) for turn in waterway.settings.powered.turns],
        lane=lane.name,
        transits=float(lane.transits.sum()),
        beam=beam,
        speed=float(1 / np.average(1 / speeds, weights=weights)),
        rate=float(np.average(rates, weights=weights)),
        share=float(causes.in_window(lane.position, pier.position, (pier.width + beam) / 2)),
        blackouts=float(causes.blackouts(lane.transits, rates, waterway.settings.approach, speeds).sum()),
        drifting_zone=float(causes.drifting_half_width(pier.width, np.array(loa), np.array(beam))),
    )


def sensitive_area(simulated: dict[str, Blackouts]) -> Any:
    """For any ship, direction and weather, in the waterway's axes."""
    return shapely.union_all([shape for each in simulated.values() for *_, shape in each.areas])


def _add_blackouts(waterway: Waterway, simulated: dict[str, Blackouts], outcome: Outcome) -> None:
    contacts = [(name, *contact) for name, each in simulated.items() for contact in each.contacts]
    outcome.tables["contacts"] = pd.DataFrame(
        contacts, columns=["ship", "pier", "time_s", "speed_m_s", "frequency_per_yr"]
    )
    areas = [(name, *area) for name, each in simulated.items() for area in each.areas]
    rows = [
        (
            name,
            waterway.direction_name(direction),
            case + 1,
            shape.area / 1e6,
            simulated[name].meetings.get((direction, case), 0.0),
        )
        for name, direction, case, shape in areas
    ]
    table = pd.DataFrame(rows, columns=["ship", "direction", "case", "area_km2", "frequency_per_yr"])
    outcome.tables["sensitive_areas"] = table
    united = sensitive_area(simulated)
    if (gate := waterway.gate) is not None and areas:
        import geopandas as gpd

        def on_earth(shape: Any) -> Any:
            return shapely.make_valid(
                shapely.transform(shape, lambda points: np.column_stack(gate.degrees(waterway.axes.in_plane(points))))
            )

        outcome.layers["sensitive_areas"] = gpd.GeoDataFrame(
            table, geometry=[on_earth(area[-1]) for area in areas], crs=4326
        )
        outcome.layers["sensitive_area_united"] = gpd.GeoDataFrame(
            {"area_km2": [united.area / 1e6]}, geometry=[on_earth(united)], crs=4326
        )
