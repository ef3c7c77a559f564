"""From tracks to records of exposure, a day at a time. Nothing here depends on accidents, zones or oil."""

from collections.abc import Iterator
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from searoom.analyses.traffic_risk_profile import chart as charts
from searoom.analyses.traffic_risk_profile import records
from searoom.analyses.traffic_risk_profile.settings import FOCUS_LIST, Search, around
from searoom.analyses.traffic_risk_profile.voyages import PILOT_BOAT, Voyages, selected
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Outcome
from searoom.geo.boxes import Box, wrap
from searoom.geo.grid import Grid
from searoom.geo.shoreline import unwrapped
from searoom.models.traffic import changes, snapshots
from searoom.models.traffic.coverage import DAY, HOUR, Coverage
from searoom.models.traffic.snapshots import Reports, Snapshots
from searoom.models.traffic.tracks import Cleaning
from searoom.models.vessels import sizes
from searoom.readers.ais import queries
from searoom.shared.vessels.wording import YEAR_DAYS

_ROWS_AT_ONCE = 20_000
_WIDEST_AREA = 10.0
# Squares across the map of traffic, and the snapshots kept to draw routes.
_DENSITY_SQUARES, _ROUTE_ROWS = 450, 6000
_USUAL_SPEED = 8.0
_PLACE = ["accident", "column", "row"]


def _area(settings: Search, inputs: Inputs) -> Box:
    if settings.area:
        return settings.area
    west, south, east, north = queries.extent(inputs.folders(settings.traffic)).bounds
    if max(east - west, north - south) > _WIDEST_AREA:
        raise InputError(
            f"the AIS spreads from {west:g} to {east:g} in longitude and {south:g} to {north:g} in latitude. Give the "
            "`area` of the waterway, as [west, south, east, north]",
            setting="traffic",
        )
    return west, south, east, north


def _add(total: pd.DataFrame | None, more: pd.DataFrame) -> pd.DataFrame:
    return more if total is None else total.add(more, fill_value=0)


class _Survey:
    def __init__(self, settings: Search, inputs: Inputs) -> None:
        self.settings, self.inputs, self.area = settings, inputs, _area(settings, inputs)
        west, south, east, north = unwrapped(self.area)
        middle = float(wrap((west + east) / 2)), (south + north) / 2
        self.grid = Grid(*(settings.origin or middle), settings.cell)
        if settings.origin and abs(self.grid.place(*middle)) > 500e3:
            raise InputError("lies over 500 km from the area. Write [longitude, latitude]", setting="origin")
        self.voyages, self.fixes = Voyages(settings.new_routes), 0
        self.listed = inputs.table(settings.focus.listed_in, FOCUS_LIST).frame if settings.focus.listed_in else None

    def days(self, max_gap: float) -> Iterator[tuple[int, Snapshots]]:
        return snapshots.days(self._reports(), self.settings.tracks.step, max_gap)

    def _reports(self) -> Iterator[Reports]:
        rules, self.fixes = self.settings.tracks, 0
        folders = self.inputs.folders(self.settings.traffic)
        for fixes in queries.tracks(folders, around(self.area), Cleaning(rules.max_speed, rules.max_gap)):
            self.fixes += len(fixes)
            seconds = fixes["time"].dt.as_unit("ms").astype(np.int64).to_numpy() / 1000
            place = self.grid.place(fixes["lon_deg"], fixes["lat_deg"])
            yield Reports(fixes["track"].to_numpy(), self.voyages.number(fixes), seconds, place)

    def within(self, box: Box | None, at: Snapshots) -> np.ndarray:
        if box is None:
            return np.ones(len(at.tick), bool)
        outline = self.grid.to_plane(shapely.box(*unwrapped(box)))
        shapely.prepare(outline)
        return shapely.contains_xy(outline, at.place.real, at.place.imag)

    def described(self) -> dict[str, np.ndarray]:
        settings, frame, listed = self.settings, self.voyages.frame, None
        typical = sizes.estimate("crude_tanker", frame["length_m"].to_numpy()).design_draught
        draught = frame["draught_m"].fillna(pd.Series(typical)).fillna(np.inf)
        if self.listed is not None:
            listed = self.listed["mmsi"][self.listed["focus"].fillna(True).astype(bool)].tolist()
            draught = frame["mmsi"].map(self.listed.set_index("mmsi")["draught"]).fillna(draught)
        return {
            "mmsi": frame["mmsi"].to_numpy(),
            "focus": selected(settings.focus, frame, listed) | (frame["mmsi"] < 0).to_numpy(),
            "draught": draught.to_numpy(float),
            "tug": (frame["class"] == "towing").to_numpy(),
            "ignored": (
                (frame["vessel_type"] == PILOT_BOAT) | frame["mmsi"].isin(settings.encounters.ignore)
            ).to_numpy(),
            "tethered": np.zeros(len(frame), bool) if settings.tethered is None else selected(settings.tethered, frame),
        }

    def changed(self, number: int, day: Snapshots, coverage: Coverage) -> Snapshots:
        settings, step, frame = self.settings, self.settings.tracks.step, self.voyages.frame
        for index, more in enumerate(settings.more_traffic):
            chosen = selected(more.vessels, frame)[day.vessel] & self.within(more.calling_at, day)
            day = changes.multiplied(
                day, chosen, more.factor, round(more.shift / step), self.inputs.rng(f"{index} {number}")
            )
        for index, route in enumerate(settings.new_routes.values()):
            line, rate = self.grid.to_plane(shapely.LineString(route.points)), route.transits / YEAR_DAYS / DAY
            day = snapshots.joined(
                [day, changes.on_route(line, route.speed, rate, index, _ticks(number, step, coverage), step)]
            )
        for limit in settings.speed_limits:
            day = changes.slowed(
                day, selected(limit.vessels, frame)[day.vessel] & self.within(limit.within, day), limit.speed
            )
        return day._replace(velocity=day.velocity * (np.abs(day.velocity) >= settings.tracks.under_way))


def _ticks(day: int, step: float, coverage: Coverage) -> np.ndarray:
    """Those of a day during which the receivers worked."""
    first, last = max(day * DAY, coverage.start.timestamp()), min((day + 1) * DAY, coverage.end.timestamp())
    ticks = np.arange(np.ceil(first / step), np.ceil(last / step), dtype=np.int64)
    for start, end in coverage.outages:
        ticks = ticks[(ticks * step < start.timestamp()) | (ticks * step >= end.timestamp())]
    return ticks


def _all_days(survey: _Survey, coverage: Coverage) -> Iterator[tuple[int, Snapshots]]:
    """With new routes, also the days on which nothing else sailed."""
    seen, empty = set(), None
    for number, day in survey.days(survey.settings.tracks.max_gap):
        seen.add(number)
        empty = day.take([])
        yield number, day
    if survey.settings.new_routes and empty is not None:
        yield from ((number, empty) for number in _covered_days(coverage)["day"] if number not in seen)


def _covered_days(coverage: Coverage) -> pd.DataFrame:
    starts = pd.date_range(coverage.start.normalize(), coverage.end, freq="D")
    covered = [coverage.covered_between(start, start + pd.Timedelta(days=1)) for start in starts]
    days = pd.DataFrame({"day": [int(start.timestamp()) // DAY for start in starts], "covered": covered})
    return days[days["covered"] > 0]


def fit(settings: Search, inputs: Inputs) -> Outcome:
    outcome, survey = Outcome(), _Survey(settings, inputs)
    grid, coverage = survey.grid, queries.coverage(inputs.folders(settings.traffic))
    chart = charts.load_chart(settings, survey.area, grid, inputs, outcome)
    if settings.obstacles.open_where_sailed and (chart.kinds == "land").any():
        sure = survey.days(min(settings.tracks.max_gap, charts.LONGEST_SURE_LEG))
        chart = charts.opened(chart, sure, lambda: survey.voyages.frame["mmsi"].to_numpy(), settings, outcome)
    west, south, east, north = grid.to_plane(shapely.box(*unwrapped(survey.area))).bounds
    squares = replace(
        grid, size=grid.size / max(1, round(grid.size * _DENSITY_SQUARES / max(east - west, north - south)))
    )
    recorder, found, variants, density = records.Recorder(settings, grid, chart), [], None, None
    routes: list[pd.DataFrame] = []
    for number, day in _all_days(survey, coverage):
        day, voyages = survey.changed(number, day, coverage), survey.described()
        recorder.counts["Snapshots on the common clock"] += len(day.tick)
        daily = []
        for at in snapshots.slices(day, _ROWS_AT_ONCE):
            moving = (at.velocity != 0) & survey.within(survey.area, at)
            watched = moving & voyages["focus"][at.vessel]
            made = pd.concat(recorder.records(at, watched, voyages), ignore_index=True)
            variants = _add(variants, made.groupby(_PLACE)[["hours", "variant_1", "variant_2"]].sum())
            made = made.drop(columns=["variant_1", "variant_2"])
            daily.append(records.merged(made, records.binned(made, [*_PLACE, "vessel", "other"]))[0])
            density = _add(density, _density(at.take(moving), watched[moving], squares, settings.tracks.step))
            if sum(map(len, routes)) < _ROUTE_ROWS:
                lon, lat = grid.degrees(at.place[watched])
                routes.append(
                    pd.DataFrame({"vessel": at.vessel[watched], "tick": at.tick[watched], "lon": lon, "lat": lat})
                )
        found += [part.assign(day=np.int32(number)) for part in daily]
    if not recorder.counts[records.WATCHED] or variants is None or density is None:
        raise _why_empty(survey, recorder)
    voyages_frame = survey.voyages.frame.assign(focus=survey.described()["focus"])
    outcome.working = {
        "records": pd.concat(found, ignore_index=True),
        "voyages": voyages_frame,
        "days": _covered_days(coverage),
        "variants": variants.reset_index(),
        "density": density.reset_index(),
        "routes": pd.concat(routes, ignore_index=True)[:_ROUTE_ROWS],
    }
    obstacles = {"kind": chart.kinds, "depth_m": np.where(np.isfinite(chart.depths), chart.depths, np.nan)}
    outcome.layers["obstacles"] = gpd.GeoDataFrame(obstacles, geometry=grid.from_plane(chart.shapes), crs=4326)
    real = voyages_frame[voyages_frame["mmsi"] > 0]
    counts = {
        "Fixes in and around the area, after cleaning": survey.fixes,
        "Vessels": real["mmsi"].nunique(),
        "Focus vessels": real["mmsi"][real["focus"]].nunique(),
        "Vessels with no type in the AIS": real["mmsi"][real["vessel_type"].isna()].nunique(),
        "Vessels with no length in the AIS": real["mmsi"][real["length_m"].isna()].nunique(),
        "Snapshots on the common clock": 0,
    } | dict(recorder.counts)
    outcome.tables["cleaning"] = pd.DataFrame({"step": list(counts), "count": list(counts.values())})
    outcome.details = {
        "grid": [grid.lon, grid.lat, grid.size],
        "square": squares.size,
        "area": survey.area,
        "credit": chart.credit,
        "covered_days": coverage.covered_days,
        "period": [coverage.start.isoformat(), coverage.end.isoformat()],
    }
    if (aground := recorder.counts[records.ON_LAND] / recorder.counts[records.WATCHED]) > 0.02:
        cure = "" if settings.obstacles.open_where_sailed else ", or set `obstacles.open_where_sailed`"
        outcome.warnings.append(
            f"{100 * aground:.0f} % of the focus vessels' time under way is within land or a shoal as charted, and is "
            f"left out of groundings. Give better obstacles{cure}."
        )
    return outcome


def _density(at: Snapshots, watched: np.ndarray, squares: Grid, step: float) -> pd.DataFrame:
    """Hours under way by square. Each snapshot is spread along its step, so that a route draws as a line."""
    count = int(np.clip(step * _USUAL_SPEED / squares.size, 1, 12))
    along = (np.arange(count) + 0.5) / count - 0.5
    column, row = squares.cell((at.place[:, None] + at.velocity[:, None] * step * along).ravel())
    hours = np.repeat(at.presence * step / HOUR / len(along), len(along))
    frame = pd.DataFrame({"column": column, "row": row, "all": hours, "focus": hours * np.repeat(watched, len(along))})
    return frame.groupby(["column", "row"]).sum()


def _why_empty(survey: _Survey, recorder: records.Recorder) -> InputError:
    if not survey.fixes:
        west, south, east, north = queries.extent(survey.inputs.folders(survey.settings.traffic)).bounds
        return InputError(
            f"no vessel is in the area. The AIS lies within [{west:g}, {south:g}, {east:g}, {north:g}]", setting="area"
        )
    if not recorder.counts["Snapshots on the common clock"]:
        return InputError("no vessel reports twice within this time, so there are no tracks", setting="tracks.max_gap")
    frame = survey.voyages.frame
    if survey.described()["focus"].any():
        return InputError("no focus vessel is ever under way in the area", setting="focus")
    has = (
        "gives no vessel's type"
        if frame["vessel_type"].isna().all()
        else f"has the classes {', '.join(sorted(set(frame['class'])))}"
    )
    return InputError(f"no vessel is selected. The AIS {has}", setting="focus")
