"""The tables and map layers that describe a bridge's piers and fleet."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from searoom.geo.gate import Gate
from searoom.models.vessels.impact import TONNE
from searoom.shared.vessels.assessment import Assessment
from searoom.shared.vessels.fleet import Traffic
from searoom.shared.vessels.piers import Structure
from searoom.stats.counts import poisson_rate

if TYPE_CHECKING:
    import geopandas as gpd

MEGA = 1e6
_LENGTH_BANDS = np.array([50, 100, 150, 200, 250, 300])
_BAND_NAMES = np.array(["under 50", "50–100", "100–150", "150–200", "200–250", "250–300", "over 300"])


def pier_columns(assessment: Assessment, structure: Structure) -> dict[str, Any]:
    piers = assessment.crossing.piers
    return {
        "pier": assessment.names,
        "element": ["span" if pier.is_span else "pier" for pier in piers],
        "y_m": structure.column("y"),
        "lon_deg": structure.column("lon"),
        "lat_deg": structure.column("lat"),
        "width_m": [pier.width for pier in piers],
        "depth_m": structure.column("depth"),
        "dolphins": [len(pier.dolphins) for pier in piers],
        "resistance_MN": assessment.resistance / MEGA,
        "collision_frequency_per_yr": assessment.collisions,
        "collapse_frequency_per_yr": assessment.collapses,
        "allowed_frequency_per_yr": assessment.allowed,
        "required_resistance_MN": assessment.required / MEGA,
        "required_across_MN": assessment.required / 2 / MEGA,
        "drifting_barge_force_MN": assessment.floor / MEGA,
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


def point_layer(frame: pd.DataFrame) -> "gpd.GeoDataFrame":
    import geopandas as gpd

    points = gpd.points_from_xy(frame["lon_deg"], frame["lat_deg"])
    return gpd.GeoDataFrame(frame.drop(columns=["lon_deg", "lat_deg"]), geometry=points, crs=4326)


def line_layer(lines: list[Any], **columns: Any) -> "gpd.GeoDataFrame":
    import geopandas as gpd
    import shapely

    return gpd.GeoDataFrame(columns, geometry=[shapely.LineString(line) for line in lines], crs=4326)


def site_layers(
    gate: Gate,
    piers: pd.DataFrame,
    structure: Structure,
    channel: tuple[float, float] | None,
    tracks: pd.DataFrame | None,
) -> dict[str, "gpd.GeoDataFrame"]:
    layers = {"gate": line_layer([[gate.start, gate.end]], length_m=[gate.length]), "piers": point_layer(piers)}
    if structure.dolphin_places:
        layers["dolphins"] = point_layer(pd.DataFrame(structure.dolphin_places, columns=["pier", "lon_deg", "lat_deg"]))
    if channel is not None:
        reach = np.array([-0.2, 0.2]) * gate.length
        edges = [np.column_stack(gate.position([edge, edge], reach)) for edge in channel]
        layers["channel"] = line_layer(edges, y_m=list(channel))
    if tracks is not None and len(tracks):
        ways = [way for _, way in tracks.groupby("track") if len(way) > 1]
        lines = [way[["lon_deg", "lat_deg"]].to_numpy() for way in ways]
        layers["tracks"] = line_layer(lines, mmsi=[int(way["mmsi"].iloc[0]) for way in ways])
    return layers
