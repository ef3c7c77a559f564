"""The tables and map layers that describe a bridge's piers and fleet."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from searoom.evaluation.layers import line_layer, point_layer
from searoom.geo.polyline import Polyline
from searoom.models.vessels import geometry
from searoom.models.vessels.elements import Dolphin, Pier
from searoom.models.vessels.impact import TONNE
from searoom.models.vessels.method2 import grounds
from searoom.stats.counts import poisson_rate
from searoom.subjects.vessels.assessment import Assessment
from searoom.subjects.vessels.fleet import Traffic
from searoom.subjects.vessels.piers import Structure

if TYPE_CHECKING:
    import geopandas as gpd

MEGA = 1e6
_LENGTH_BANDS = np.array([50, 100, 150, 200, 250, 300])
_BAND_NAMES = np.array(["under 50", "50–100", "100–150", "150–200", "200–250", "250–300", "over 300"])


def pier_columns(assessment: Assessment, structure: Structure) -> dict[str, Any]:
    crossing, piers = assessment.crossing, structure.piers
    paths, weights = crossing.paths, crossing.fleet.transits + 1e-300
    across, margin = geometry.mean_across(paths, weights), crossing.rules.grounding_margin

    def mean(values: Any) -> float:
        return float(np.average(values, weights=weights)) if len(weights) else np.nan

    along, normal = (structure.column(name) / MEGA for name in ("resistance", "resistance_across"))
    return {
        "pier": assessment.names,
        "element": ["span" if pier.is_span else "pier" for pier in piers],
        "y_m": structure.column("y"),
        "lon_deg": structure.column("lon"),
        "lat_deg": structure.column("lat"),
        "width_m": [round(mean(geometry.shown_width(paths, pier)), 9) for pier in piers],
        "depth_m": structure.column("depth"),
        "dolphins": [len(pier.dolphins) for pier in piers],
        "resistance_MN": assessment.resistance / MEGA,
        "collision_frequency_per_yr": assessment.collisions,
        "collapse_frequency_per_yr": assessment.collapses,
        "allowed_frequency_per_yr": assessment.allowed,
        "required_resistance_MN": assessment.required / MEGA,
        "required_across_MN": assessment.required / 2 / MEGA,
        "drifting_barge_force_MN": np.where([pier.is_span for pier in piers], 0, assessment.floor / MEGA),
        "minimum_impact_MN": assessment.floor / MEGA,
        "minimum_impact_verdict": assessment.floor_verdicts,
        "resistance_along_MN": along,
        "resistance_across_MN": normal,
        "governing_direction": np.select([2 * normal < along, along > 0], ["normal", "parallel"], ""),
        "off_gate_m": structure.column("s"),
        "carried_y_m": [geometry.carried_position(structure.line, pier, across) for pier in piers],
        "clearance_m": structure.column("clearance"),
        "grounded_share": [mean(grounds(crossing.fleet, pier, margin)) for pier in piers],
        "scour_m": structure.column("scour"),
        "load_level_m": structure.column("load_level"),
        "resistance_source": pd.array([row["resistance_source"] for row in structure.rows], "str"),
    }


def fleet_table(traffic: Traffic, covered_years: float | None) -> pd.DataFrame:
    """A fleet table's classes as they are, and AIS transits grouped by class and length, for display only."""
    fleet, observed = traffic.fleet, traffic.transit >= 0
    means = {
        "loa_m": fleet.loa,
        "beam_m": fleet.beam,
        "draught_m": fleet.draught,
        "dwt_t": fleet.deadweight / TONNE,
        "displacement_t": fleet.displacement / TONNE,
        "speed_m_s": fleet.speed,
        "path_y_m": fleet.path,
    }
    bands = _BAND_NAMES[np.searchsorted(_LENGTH_BANDS, fleet.loa, side="right")]
    labels = np.where(
        observed & ~fleet.barge, traffic.groups.astype(object) + ", " + bands.astype(object) + " m", traffic.groups
    )
    frame = pd.DataFrame(
        {"class": labels, "group": traffic.groups, "n": fleet.transits, "observed": observed & ~fleet.barge, **means}
    )
    grouped = frame.groupby("class", sort=False)
    table = grouped[list(means)].mean()
    table.insert(0, "transits_per_yr", grouped["n"].sum())
    if covered_years is not None:
        limits = [poisson_rate(rate * covered_years, covered_years).interval for rate in table["transits_per_yr"]]
        for position, end in enumerate(("low", "high")):
            values = np.where(grouped["observed"].all(), [pair[position] for pair in limits], np.nan)
            table.insert(1 + position, f"transits_{end}_per_yr", values)
        table = table.iloc[np.lexsort((table["loa_m"], grouped["group"].first().to_numpy(str)))]
    return table.reset_index()


def dolphin_place(line: Polyline, pier: Pier, dolphin: Dolphin, across: complex) -> complex | None:
    """In the gate's plane. None for a dolphin that is known only by its share of the traffic."""
    if not dolphin.faces:
        return None
    seen = dolphin.distance * complex(math.sin(dolphin.angle), -dolphin.faces * math.cos(dolphin.angle))
    return complex(line.point(pier.position, pier.aside) + (seen * across if dolphin.place is None else dolphin.place))


def channel_edges(line: Polyline, edges: Sequence[float], across: complex, reach: float) -> list[np.ndarray]:
    """The two ends of each edge, in the gate's plane. They run along the course that `across` is square to."""
    return [line.point(edge) + np.array([-1j, 1j]) * across * reach for edge in edges]


def site_layers(
    structure: Structure,
    piers: pd.DataFrame,
    across: complex,
    channels: Sequence[tuple[float, float]],
    tracks: pd.DataFrame | None,
) -> dict[str, "gpd.GeoDataFrame"]:
    """`across` is square to the fleet's mean course. The structure must have a gate."""
    gate = structure.gate
    assert gate is not None
    layers = {"gate": line_layer([gate.outline], length_m=[gate.length]), "piers": point_layer(piers)}
    places = (
        (pier.name, dolphin_place(gate.line, pier, each, across)) for pier in structure.piers for each in pier.dolphins
    )
    if placed := [(name, *map(float, gate.degrees(place))) for name, place in places if place is not None]:
        layers["dolphins"] = point_layer(pd.DataFrame(placed, columns=["pier", "lon_deg", "lat_deg"]))
    if edges := [edge for channel in channels for edge in channel]:
        ends = channel_edges(gate.line, edges, across, 0.2 * gate.length)
        layers["channel"] = line_layer([np.column_stack(gate.degrees(each)) for each in ends], y_m=edges)
    if tracks is not None and len(tracks):
        ways = [rows for rows in tracks.groupby("track").indices.values() if len(rows) > 1]
        points, mmsi = tracks[["lon_deg", "lat_deg"]].to_numpy(), tracks["mmsi"].to_numpy()
        layers["tracks"] = line_layer([points[rows] for rows in ways], mmsi=[int(mmsi[rows[0]]) for rows in ways])
    return layers
