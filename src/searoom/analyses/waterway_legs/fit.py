"""From AIS to the same tables that an IWRAP model gives: legs, waypoints, flows, ships, lanes and routes."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import shapely

from searoom.analyses.waterway_legs import legs as drawing
from searoom.analyses.waterway_legs import traffic
from searoom.analyses.waterway_legs.details import Surveyed
from searoom.analyses.waterway_legs.settings import Survey
from searoom.analyses.waterway_legs.steps import passages, steps
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Outcome
from searoom.geo.boxes import Box, widen, wrap
from searoom.geo.grid import Grid
from searoom.geo.runs import expand
from searoom.geo.shoreline import unwrapped
from searoom.models.constants import YEAR_DAYS
from searoom.models.traffic.coverage import HOUR
from searoom.models.waterways.lanes import FEW_TRANSITS
from searoom.models.waterways.layout import STATIONS, Corridors
from searoom.readers.ais import queries
from searoom.subjects.vessels.wording import duration_words, listing, percent

_AROUND_LEGS, _WIDEST_AREA = 5000.0, 10.0
# The squares of the map of traffic: how many across the area, and their least side (m).
_SQUARES, _LEAST_SQUARE = 700, 40.0
# A longer step (s) may cut across a headland, so it is no evidence of water.
_SURE_STEP = 200.0
_MIDDLE = STATIONS.index(0.5)
_UNEVEN, _MOSTLY_COVERED, _OUTSIDE = 0.2, 0.8, 0.1


def _area(settings: Survey, inputs: Inputs) -> Box:
    if settings.area:
        return settings.area
    if settings.legs:
        lon, lat = shapely.get_coordinates(inputs.dataset(settings.legs).main.geometry.array).T
        lon = lon[0] + wrap(lon - lon[0])
        return widen((float(wrap(lon.min())), lat.min(), float(wrap(lon.max())), lat.max()), _AROUND_LEGS)
    west, south, east, north = bounds = queries.extent(inputs.folders(str(settings.traffic))).bounds
    if max(east - west, north - south) > _WIDEST_AREA:
        raise InputError(f"the AIS spreads over {list(bounds)}. Give the `area` of the waterway", setting="traffic")
    return bounds


def _density(chunk: pd.DataFrame, squares: Grid) -> pd.DataFrame:
    """By square: the hours under way, and the number of tracks that surely passed."""
    start, step = chunk["start"].to_numpy(), (chunk["end"] - chunk["start"]).to_numpy()
    count = np.ceil(np.abs(step) / squares.size).astype(int)
    row, piece = expand(np.zeros(len(count), int), count)
    east, north = squares.cell(start[row] + step[row] * (piece + 0.5) / count[row])
    duration = chunk["duration"].to_numpy()
    sure = np.where(duration <= _SURE_STEP, chunk["track"], np.nan)
    frame = pd.DataFrame({"column": east, "row": north, "hours": (duration / count / HOUR)[row], "track": sure[row]})
    return frame.groupby(["column", "row"]).agg(hours=("hours", "sum"), tracks=("track", "nunique"))


def _count(
    chunks: Iterator[pd.DataFrame], corridors: Corridors, squares: Grid
) -> tuple[pd.DataFrame, pd.DataFrame, float]:
    """The transits of every gate, the density of traffic, and the share of its hours that follow a leg."""
    found, density, on_legs = [], pd.DataFrame(), 0.0
    for chunk in chunks:
        start, end = chunk["start"].to_numpy(), chunk["end"].to_numpy()
        on_legs += chunk["duration"][corridors.followed((start + end) / 2, end - start) >= 0].sum() / HOUR
        more = _density(chunk, squares)
        density = density.add(more, fill_value=0) if len(density) else more
        crossed = corridors.transits(start, end)
        rows = chunk.iloc[crossed.pop("step")].drop(columns=["start", "end"])
        found.append(rows.assign(seconds=rows["seconds"] + crossed.pop("part") * rows["duration"], **crossed))
    if not found:
        return pd.DataFrame({"station": [], "within": []}).astype({"within": bool}), density, 0.0
    return pd.concat(found, ignore_index=True), density.reset_index(), min(on_legs / density["hours"].sum(), 1.0)


def _unassessed(why: str) -> Outcome:
    return Outcome(not_assessed={"collision_frequency": why, "accident_frequency": "There are no usable legs."})


def fit(settings: Survey, inputs: Inputs) -> Outcome:
    outcome = Outcome()
    if settings.traffic is None:
        return outcome
    area, folders = _area(settings, inputs), inputs.folders(settings.traffic)
    west, south, east, north = unwrapped(area)
    middle = float(wrap((west + east) / 2)), (south + north) / 2
    grid = Grid(*middle, max(2 * abs(Grid(*middle, 1).place(east, north).item()) / _SQUARES, _LEAST_SQUARE))
    if settings.legs:
        legs = drawing.drawn(settings, grid, inputs)
    else:
        try:
            legs = drawing.proposed(passages(steps(settings, area, grid, inputs)), settings, outcome.notes)
        except drawing.NoLegsError as error:
            if settings.needs_legs:
                raise
            return _unassessed(f"{error.message[0].upper()}{error.message[1:]}.")
    crossed, density, share = _count(steps(settings, area, grid, inputs), legs.corridors, grid)
    transits = crossed[(crossed["station"] == _MIDDLE) & crossed["within"]].reset_index(drop=True)
    if transits.empty and not settings.needs_legs:
        return _unassessed("No ship crosses the middle of any proposed leg. Draw `legs`, or give more AIS.")
    if transits.empty:
        raise InputError(
            f"no ship under way follows any leg. The AIS lies within {list(queries.extent(folders).bounds)}, as [west, "
            "south, east, north]",
            setting="legs" if settings.legs else "traffic",
        )
    days = queries.coverage(folders).covered_days
    transits = traffic.described(transits, settings, outcome.notes)
    outcome.working = _tables(legs, transits, YEAR_DAYS / days, grid, settings) | {
        "density": density,
        "transits": transits[["flow", "offset", "speed", "beam_m", "ship_type"]],
    }
    outcome.tables["gates"] = _gates(legs, crossed)
    outcome.files["legs.geojson"] = legs.geojson(grid)
    _state_basis(outcome.keep(Surveyed(grid, days, share, settings.legs is None)), outcome)
    return outcome


def _tables(
    legs: drawing.Legs, transits: pd.DataFrame, per_year: float, grid: Grid, settings: Survey
) -> dict[str, pd.DataFrame]:
    pairs = legs.table[["first", "last"]].to_numpy()
    starts, ends = pairs.ravel(), pairs[:, ::-1].ravel()
    lon, lat = grid.degrees(legs.places)
    seen = transits.groupby("flow")["offset"].agg(["min", "max"]).reindex(range(len(starts)))
    routes = traffic.routes(transits, starts, ends, np.abs(legs.places[ends] - legs.places[starts]))
    goes_on = np.isin(np.arange(len(starts)), routes["arriving"])
    return {
        "legs": legs.table,
        "waypoints": pd.DataFrame(
            {"name": [f"W{n + 1}" for n in range(len(lon))], "lon_deg": wrap(lon), "lat_deg": lat}
        ),
        "flows": pd.DataFrame(
            {"extension_m": settings.extension * goes_on, "port_m": seen["min"], "starboard_m": seen["max"]}
        ),
        "ships": traffic.classes(transits, per_year, settings),
        "lanes": traffic.fitted_lanes(transits),
        "routes": routes,
    }


def _gates(legs: drawing.Legs, crossed: pd.DataFrame) -> pd.DataFrame:
    def count(rows: pd.Series) -> np.ndarray:
        return np.bincount(crossed["flow"][rows] // 2, minlength=len(legs.table))

    counts = {
        name: count((crossed["station"] == station) & crossed["within"])
        for station, name in enumerate(("first_quarter", "middle", "last_quarter"))
    }
    outside = count((crossed["station"] == _MIDDLE) & ~crossed["within"])
    return pd.DataFrame(
        {"leg": legs.table["name"], "width_m": legs.table["width_m"], **counts, "just_outside": outside}
    )


def _state_basis(surveyed: Surveyed, outcome: Outcome) -> None:
    gates, period = outcome.tables["gates"], duration_words(surveyed.covered_days)
    outcome.fitted["Traffic, lanes and routes"] = f"from {gates['middle'].sum():,} gate transits in {period} of AIS"
    outcome.assumptions += [
        "A transit is a crossing of the gate in the middle of a leg, within 30° of the leg's course. Where corridors "
        "overlap, it counts for the nearest leg. Vessels without AIS are missing.",
        "A ship that misses a turn is followed only where its route goes on to another leg. An open end is taken for "
        "a berth or the edge of the study.",
    ]
    if surveyed.share_on_legs < _MOSTLY_COVERED:
        outcome.warnings.append(
            f"{percent(1 - surveyed.share_on_legs)} of the ship-hours under way in the area follow no leg. Their "
            "accidents are not counted, so the frequencies are underestimated for the area as a whole."
        )
    if surveyed.covered_days < 360:
        outcome.warnings.append(f"The AIS covers {period}, which stands here for the traffic of a whole year.")
    quarters = gates[["first_quarter", "last_quarter"]]
    for which, text in (
        (
            quarters.min(axis=1) < (1 - _UNEVEN) * quarters.max(axis=1),
            "The counts at a quarter and at three quarters of the length differ by over 20 % on {}. Ships join or "
            "leave there, so those legs should be split.",
        ),
        (
            gates["just_outside"] > _OUTSIDE * gates["middle"],
            "Over 10 % more ships pass just outside the gates of {}, and are not counted. Widen those gates.",
        ),
        (
            gates["middle"].between(1, 2 * FEW_TRANSITS - 1),
            f"Fewer than {2 * FEW_TRANSITS} transits were seen on {{}}, so their lanes are poorly known.",
        ),
        (gates["middle"] == 0, "No ship was seen on {}."),
    ):
        if which.any():
            outcome.warnings.append(text.format(listing(gates["leg"][which])))
