"""The tracks of a study as snapshots, a day at a time, with any changes that a case makes to the traffic."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import shapely

from searoom.analyses.traffic_risk_profile.settings import FOCUS_LIST, Search, around
from searoom.analyses.traffic_risk_profile.voyages import PILOT_BOAT, Voyages, selected
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.geo.boxes import Box, wrap
from searoom.geo.grid import Grid
from searoom.geo.shoreline import unwrapped
from searoom.models.constants import YEAR_DAYS
from searoom.models.traffic import changes, snapshots
from searoom.models.traffic.coverage import DAY, Coverage
from searoom.models.traffic.snapshots import Reports, Snapshots
from searoom.models.traffic.tracks import Cleaning
from searoom.models.vessels import sizes
from searoom.readers.ais import queries

# Degrees.
_WIDEST_AREA = 10.0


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


class Survey:
    def __init__(self, settings: Search, inputs: Inputs) -> None:
        self.settings, self.inputs, self.area = settings, inputs, _area(settings, inputs)
        west, south, east, north = unwrapped(self.area)
        middle = float(wrap((west + east) / 2)), (south + north) / 2
        self.grid = Grid(*(settings.origin or middle), settings.cell)
        if settings.origin and abs(self.grid.place(*middle)) > 500e3:
            raise InputError("lies over 500 km from the area. Write [longitude, latitude]", setting="origin")
        self.voyages, self.fixes = Voyages(settings.new_routes, settings.towing_types), 0
        # The entries of `more_traffic` that have found a vessel.
        self.multiplied: set[int] = set()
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
            self.multiplied |= {index} if chosen.any() else set()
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


def all_days(survey: Survey, coverage: Coverage) -> Iterator[tuple[int, Snapshots]]:
    """With new routes, also the days on which nothing else sailed."""
    seen, empty = set(), None
    for number, day in survey.days(survey.settings.tracks.max_gap):
        seen.add(number)
        empty = day.take([])
        yield number, day
    if survey.settings.new_routes and empty is not None:
        yield from ((number, empty) for number in covered_days(coverage)["day"] if number not in seen)


def covered_days(coverage: Coverage) -> pd.DataFrame:
    starts = pd.date_range(coverage.start.normalize(), coverage.end, freq="D")
    covered = [coverage.covered_between(start, start + pd.Timedelta(days=1)) for start in starts]
    days = pd.DataFrame({"day": [int(start.timestamp()) // DAY for start in starts], "covered": covered})
    return days[days["covered"] > 0]
