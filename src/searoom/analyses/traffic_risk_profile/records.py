"""The situations that could end in an accident, each weighted in hours."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from searoom.analyses.traffic_risk_profile.chart import Chart
from searoom.analyses.traffic_risk_profile.settings import ACCIDENTS, Search
from searoom.geo.grid import Grid
from searoom.models.constants import KNOT
from searoom.models.traffic import approaches, encounters
from searoom.models.traffic.coverage import HOUR
from searoom.models.traffic.snapshots import Snapshots

COLLISION, POWERED, DRIFT, ALLISION = range(len(ACCIDENTS))
# Records are merged within these steps, and keep their weighted mean.
STEPS = {"speed": KNOT, "other_speed": KNOT, "angle": 15.0}
_STOPPED_ANGLE = 45.0
_KEEPING_PACE = 2 * KNOT
# The method's constants, each halved and doubled where the records allow: two for each accident.
VARIANTS = {
    COLLISION: ("Encounter distance halved", "Encounter horizon halved"),
    POWERED: ("Check interval halved", "Check interval doubled"),
    ALLISION: ("Check interval and repair time halved", "Check interval and repair time doubled"),
    DRIFT: ("Repair time or drift speed halved", "Repair time or drift speed doubled"),
}
ON_LAND = "Snapshots of focus vessels within an obstacle, left out of groundings"
WATCHED = "Snapshots of focus vessels under way in the area"


def binned(records: pd.DataFrame, keys: list[str]) -> Any:
    steps = [np.rint(records[name] / step).astype(np.int16).rename(f"{name}_step") for name, step in STEPS.items()]
    return [*(records[key] for key in keys), *steps]


def merged(records: pd.DataFrame, keys: list[Any]) -> tuple[pd.DataFrame, np.ndarray]:
    """A row for each group, with its hours and its mean speeds and angle; and the group of each record."""
    group = records.groupby(keys, sort=True).ngroup().to_numpy()
    hours = records["hours"].to_numpy(float)
    total, first = np.bincount(group, hours), np.zeros(group.max(initial=-1) + 1, int)
    first[group] = np.arange(len(group))
    means = {name: (np.bincount(group, hours * records[name]) / total).astype(np.float32) for name in STEPS}
    sums = {"hours": total, "count": np.bincount(group, records["count"])}
    return records.iloc[first].assign(**means, **sums).reset_index(drop=True), group


@dataclass
class Recorder:
    settings: Search
    grid: Grid
    chart: Chart
    counts: Counter[str] = field(default_factory=Counter)

    def records(self, at: Snapshots, watched: np.ndarray, voyages: dict[str, np.ndarray]) -> Iterator[pd.DataFrame]:
        """`at` has no velocity for a vessel that is not under way. `voyages` describes each value of `at.vessel`."""
        self.counts[WATCHED] += int(watched.sum())
        yield self._collisions(at, watched, voyages)
        if len(self.chart.shapes):
            own = at.take(watched)
            aground = self.chart.aground(own.place, voyages["draught"][own.vessel])
            self.counts[ON_LAND] += int(aground.sum())
            yield self._powered(own.take(~aground), voyages)
            yield self._drifting(own.take(~aground), voyages)

    def _frame(self, accident: Any, own: Snapshots, place: np.ndarray, weights: list[Any], **more: Any) -> pd.DataFrame:
        column, row = self.grid.cell(place)
        hours = [self.settings.tracks.step / HOUR * own.presence * weight for weight in weights]
        made = {"accident": accident, "column": column, "row": row, "vessel": own.vessel, "other": -1}
        made |= {"speed": np.abs(own.velocity), "other_speed": 0.0, "angle": 0.0, "count": 1}
        frame = pd.DataFrame(made | more | dict(zip(("hours", "variant_1", "variant_2"), hours, strict=True)))
        return frame[frame["hours"] > 0].astype({"accident": np.int8, "vessel": np.int32, "other": np.int32})

    def _collisions(self, at: Snapshots, watched: np.ndarray, voyages: dict[str, np.ndarray]) -> pd.DataFrame:
        rules = self.settings.encounters
        met = encounters.find_encounters(at, watched, rules.horizon, rules.distance)
        own, other = at.take(met.own), at.take(met.other)
        apart = other.place - own.place

        def either(name: str) -> np.ndarray:
            return voyages[name][own.vessel] | voyages[name][other.vessel]

        # A copy of a voyage is no danger to its original.
        kept = voyages["mmsi"][own.vessel] != voyages["mmsi"][other.vessel]
        attending = (np.abs(apart) < rules.attending_within) & (np.abs(other.velocity - own.velocity) < _KEEPING_PACE)
        attending = kept & (either("ignored") | (attending & either("tug")))
        rows = np.flatnonzero(kept & ~attending)
        self.counts["Encounters left out as with a pilot boat or an attending tug"] += int(attending.sum())
        if (self.chart.kinds == "land").any():
            reach = np.maximum(np.abs(apart[rows]), 1e-6)
            hidden = (
                self.chart.coast.first_met(own.place[rows], apart[rows] / reach, reach, np.zeros(len(rows)))[1] >= 0
            )
            self.counts["Encounters left out for land between the vessels"] += int(hidden.sum())
            rows = rows[~hidden]
        own, other = own.take(rows), other.take(rows)
        weight = other.presence * np.where(watched[met.other[rows]], 0.5, 1)
        scale = rules.passing_scale if rules.weighting == "by-passing-distance" else np.inf
        near, nearer = (approaches.passing_weight(met.distance[rows], each) for each in (scale, scale / 2))
        weights = [
            weight * near,
            weight * nearer * (met.distance[rows] <= rules.distance / 2),
            weight * near * (met.time[rows] <= rules.horizon / 2),
        ]
        angle = np.where(other.velocity == 0, _STOPPED_ANGLE, encounters.collision_angle(own.velocity, other.velocity))
        return self._frame(
            COLLISION, own, own.place, weights, other=other.vessel, other_speed=np.abs(other.velocity), angle=angle
        )

    def _powered(self, own: Snapshots, voyages: dict[str, np.ndarray]) -> pd.DataFrame:
        rules, speed = self.settings.powered, np.abs(own.velocity)
        draught = voyages["draught"][own.vessel]
        distance, met = self.chart.outlines.first_met(own.place, own.velocity / speed, speed * rules.horizon, draught)
        own, time, met = own.take(met >= 0), (distance / speed)[met >= 0], met[met >= 0]
        accident = np.where(self.chart.kinds[met] == "structure", ALLISION, POWERED)
        # Allisions under power and adrift share one record, so their hours must be of one kind.
        shared = (accident == ALLISION) & (self.settings.drift.onto_structure == "allision")
        worth = np.where(shared, approaches.powered_in_drift_hours(rules.check_interval), 1.0)
        weights = [worth * approaches.unnoticed(time, scale * rules.check_interval) for scale in (1, 0.5, 2)]
        return self._frame(accident, own, own.place + time * own.velocity, weights)

    def _drifting(self, own: Snapshots, voyages: dict[str, np.ndarray]) -> pd.DataFrame:
        rules = self.settings.drift
        rose = np.array(
            [(entry.towards, entry.share, entry.speed or rules.speed) for entry in self.settings.drift_rose]
            or [(bearing, 1, rules.speed) for bearing in np.arange(8) * np.pi / 4]
        )
        row, k = np.divmod(np.arange(len(own.tick) * len(rose)), len(rose))
        heading, share, speed = approaches.heading(rose[:, 0])[k], (rose[:, 1] / rose[:, 1].sum())[k], rose[k, 2]
        vessel = own.vessel[row]
        distance, met = self.chart.outlines.first_met(
            own.place[row], heading, speed * rules.horizon, voyages["draught"][vessel]
        )
        time = np.where(np.isfinite(distance), distance / speed, 0)
        impact = approaches.drift_impact_speed(speed, time, voyages["tethered"][vessel])
        hit = np.flatnonzero(np.isfinite(distance) & (impact > 0))
        own = own.take(row[hit])
        weights = [share[hit] * approaches.unrepaired(time[hit], scale * rules.repair_time) for scale in (1, 0.5, 2)]
        # `other_speed` carries the speed of the upper value.
        upper = np.maximum(impact[hit], np.abs(own.velocity))
        allision = (self.chart.kinds[met[hit]] == "structure") & (rules.onto_structure == "allision")
        accident, place = np.where(allision, ALLISION, DRIFT), own.place + heading[hit] * distance[hit]
        return self._frame(accident, own, place, weights, speed=impact[hit], other_speed=upper * ~allision)
