"""From tracks to records of exposure, a day at a time. Nothing here depends on accidents, zones or oil."""

from dataclasses import dataclass, field, replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from searoom.analyses.traffic_risk_profile import chart as charts
from searoom.analyses.traffic_risk_profile import records
from searoom.analyses.traffic_risk_profile.details import Surveyed
from searoom.analyses.traffic_risk_profile.ledger import PLACE, Ledger
from searoom.analyses.traffic_risk_profile.settings import Search
from searoom.analyses.traffic_risk_profile.survey import Survey, all_days, covered_days
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Outcome
from searoom.geo.grid import Grid
from searoom.geo.shoreline import unwrapped
from searoom.models.traffic import snapshots
from searoom.models.traffic.coverage import HOUR
from searoom.models.traffic.snapshots import Snapshots
from searoom.readers.ais import queries

_ROWS_AT_ONCE = 20_000
# Squares across the map of traffic, and the snapshots kept to draw routes.
_DENSITY_SQUARES, _ROUTE_ROWS = 450, 6000
_USUAL_SPEED = 8.0
_SNAPSHOTS = "Snapshots on the common clock"


def _add(total: pd.DataFrame | None, more: pd.DataFrame) -> pd.DataFrame:
    return more if total is None else total.add(more, fill_value=0)


@dataclass
class _Tally:
    """What the days so far have given."""

    survey: Survey
    recorder: records.Recorder
    ledger: Ledger
    squares: Grid
    variants: Any = None
    density: Any = None
    routes: list[pd.DataFrame] = field(default_factory=list)

    def add(self, day: int, at: Snapshots, voyages: dict[str, np.ndarray]) -> None:
        survey = self.survey
        moving = (at.velocity != 0) & survey.within(survey.area, at)
        watched = moving & voyages["focus"][at.vessel]
        made = pd.concat(self.recorder.records(at, watched, voyages), ignore_index=True)
        self.variants = _add(self.variants, made.groupby(PLACE)[["hours", "variant_1", "variant_2"]].sum())
        made = made.drop(columns=["variant_1", "variant_2"]).assign(day=np.int32(day))
        self.ledger.add(records.merged(made, records.binned(made, [*PLACE, "vessel", "other"]))[0])
        density = _density(at.take(moving), watched[moving], self.squares, survey.settings.tracks.step)
        self.density = _add(self.density, density)
        if sum(map(len, self.routes)) < _ROUTE_ROWS:
            lon, lat = survey.grid.degrees(at.place[watched])
            self.routes.append(
                pd.DataFrame({"vessel": at.vessel[watched], "tick": at.tick[watched], "lon": lon, "lat": lat})
            )


def fit(settings: Search, inputs: Inputs) -> Outcome:
    outcome, survey = Outcome(), Survey(settings, inputs)
    grid, coverage = survey.grid, queries.coverage(inputs.folders(settings.traffic))
    chart = charts.load_chart(settings, survey.area, grid, inputs, outcome.notes)
    if settings.obstacles.open_where_sailed and (chart.kinds == "land").any():
        sure = survey.days(min(settings.tracks.max_gap, charts.LONGEST_SURE_LEG))
        chart = charts.opened(chart, sure, lambda: survey.voyages.frame["mmsi"].to_numpy(), settings, outcome.notes)
    west, south, east, north = grid.to_plane(shapely.box(*unwrapped(survey.area))).bounds
    squares_per_cell = max(1, round(grid.size * _DENSITY_SQUARES / max(east - west, north - south)))
    recorder, squares = records.Recorder(settings, grid, chart), replace(grid, size=grid.size / squares_per_cell)
    tally = _Tally(survey, recorder, Ledger(inputs.rng("ledger")), squares)
    for number, day in all_days(survey, coverage):
        day, voyages = survey.changed(number, day, coverage), survey.described()
        recorder.counts[_SNAPSHOTS] += len(day.tick)
        for at in snapshots.slices(day, _ROWS_AT_ONCE):
            tally.add(number, at, voyages)
    if not recorder.counts[records.WATCHED]:
        raise _why_empty(survey, recorder)
    outcome.working = {
        "records": tally.ledger.records,
        "voyages": survey.voyages.frame.assign(focus=survey.described()["focus"]),
        "days": covered_days(coverage),
        "variants": tally.variants.reset_index(),
        "density": tally.density.reset_index(),
        "routes": pd.concat(tally.routes, ignore_index=True)[:_ROUTE_ROWS],
    }
    obstacles = {"kind": chart.kinds, "depth_m": np.where(np.isfinite(chart.depths), chart.depths, np.nan)}
    outcome.layers["obstacles"] = gpd.GeoDataFrame(obstacles, geometry=grid.from_plane(chart.shapes), crs=4326)
    period = coverage.start.isoformat(), coverage.end.isoformat()
    outcome.keep(Surveyed(grid, squares.size, survey.area, chart.credit, coverage.covered_days, period))
    _give_account(tally, outcome)
    return outcome


def _give_account(tally: _Tally, outcome: Outcome) -> None:
    voyages, counted = outcome.working["voyages"], tally.recorder.counts
    real = voyages[voyages["mmsi"] > 0]
    counts = {
        "Fixes in and around the area, after cleaning": tally.survey.fixes,
        "Vessels": real["mmsi"].nunique(),
        "Focus vessels": real["mmsi"][real["focus"]].nunique(),
        "Vessels with no type in the AIS": real["mmsi"][real["vessel_type"].isna()].nunique(),
        "Vessels with no length in the AIS": real["mmsi"][real["length_m"].isna()].nunique(),
    } | dict(counted)
    outcome.tables["cleaning"] = pd.DataFrame({"step": list(counts), "count": list(counts.values())})
    if tally.ledger.is_sample:
        outcome.assumptions.append(
            "Each cell's exposure is exact. Its division among vessels and days, and so its oil, is from a "
            f"weighted sample of {len(outcome.working['records']):,} records."
        )
    if (aground := counted[records.ON_LAND] / counted[records.WATCHED]) > 0.02:
        cure = "" if tally.survey.settings.obstacles.open_where_sailed else ", or set `obstacles.open_where_sailed`"
        outcome.warnings.append(
            f"{100 * aground:.0f} % of the focus vessels' time under way is within land or a shoal as charted, and is "
            f"left out of groundings. Give better obstacles{cure}."
        )
    for index, more in enumerate(tally.survey.settings.more_traffic):
        if index not in tally.survey.multiplied:
            calling = " and enters `calling_at`" if more.calling_at else ""
            raise InputError(f"no vessel of the tracks is among `vessels`{calling}", setting=f"more_traffic.{index}")


def _density(at: Snapshots, watched: np.ndarray, squares: Grid, step: float) -> pd.DataFrame:
    """Hours under way by square. Each snapshot is spread along its step, so that a route draws as a line."""
    count = int(np.clip(step * _USUAL_SPEED / squares.size, 1, 12))
    along = (np.arange(count) + 0.5) / count - 0.5
    column, row = squares.cell((at.place[:, None] + at.velocity[:, None] * step * along).ravel())
    hours = np.repeat(at.presence * step / HOUR / len(along), len(along))
    frame = pd.DataFrame({"column": column, "row": row, "all": hours, "focus": hours * np.repeat(watched, len(along))})
    return frame.groupby(["column", "row"]).sum()


def _why_empty(survey: Survey, recorder: records.Recorder) -> InputError:
    if not survey.fixes:
        west, south, east, north = queries.extent(survey.inputs.folders(survey.settings.traffic)).bounds
        return InputError(
            f"no vessel is in the area. The AIS lies within [{west:g}, {south:g}, {east:g}, {north:g}]", setting="area"
        )
    if not recorder.counts[_SNAPSHOTS]:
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
