"""The traffic at a gate, as tables."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from searoom.geo.boxes import distance_to_boxes, inside
from searoom.geo.gate import Gate
from searoom.models.traffic.crossings import Crossings, cross, legs_near
from searoom.models.traffic.following import Tracks
from searoom.models.traffic.lost import lost
from searoom.models.traffic.tracks import starts
from searoom.readers.ais import store
from searoom.readers.ais.cleaned import PARTICULARS, Cleaned

# Metres from the gate within which fixes are counted and drawn.
NEAR = 2000.0
SAMPLE_TRACKS = 300
_SAMPLE_SECONDS, _SAMPLE_FIXES = 900, 40
NEAR_FIXES, COPIES = "Fixes near the gate", "Fixes dropped as late copies"


@dataclass(frozen=True)
class Passages:
    """The traffic at one gate. Unknown numbers are NaN."""

    # time, mmsi, direction (+1 towards positive s), y_m, speed_m_s (checked), sog_m_s (as reported), angle_deg (from
    # the gate's normal), lon_deg, lat_deg, vessel_type, length_m, beam_m, draught_m, imo, name, cargo, status,
    # speed_as_reported (the track's speed failed the check) and duration_s (between the fixes either side).
    transits: pd.DataFrame
    # The same for each track that stops short of the gate, as carried straight on to it.
    short: pd.DataFrame
    # The same for each other silence whose ends lie either side of the gate. Its speed is unchecked.
    gaps: pd.DataFrame
    # What each step of cleaning met near the gate, under a label fit for a report.
    counts: dict[str, int]
    # track, mmsi, time, lon_deg, lat_deg: the way by the gate of a sample of the transits and of the short tracks.
    tracks: pd.DataFrame


def _times(seconds: np.ndarray) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(np.rint(seconds * 1000).astype("datetime64[ms]"), tz="UTC")


def _describe(found: Crossings, gate: Gate, part: Cleaned) -> pa.Table:
    fixes, first, second = part.tracks.fixes, part.describe(found.leg), part.describe(found.leg + 1)
    sog, next_sog = fixes.sog[found.leg], fixes.sog[found.leg + 1]
    lon, lat = gate.position(found.y)
    return pa.table(
        {
            "time": found.time,
            "mmsi": fixes.mmsi[found.leg].astype(np.int64),
            "direction": found.direction,
            "y_m": found.y,
            "speed_m_s": found.speed,
            "sog_m_s": (np.fmin(sog, next_sog) + np.fmax(sog, next_sog)) / 2,
            "angle_deg": found.angle,
            "lon_deg": lon,
            "lat_deg": lat,
            **{name: pc.coalesce(first[name], second[name]) for name in (*PARTICULARS, "status")},
            "speed_as_reported": found.as_reported,
            "duration_s": found.duration,
        }
    )


def _frame(tables: list[pa.Table]) -> pd.DataFrame:
    table = pa.concat_tables(tables).sort_by([("time", "ascending"), ("mmsi", "ascending"), ("y_m", "ascending")])
    columns = {name: table[name].to_numpy() for name in table.column_names}
    columns |= {name: columns[name].astype(float) for name in store.CODES}
    return pd.DataFrame(columns | {"time": _times(columns["time"]), "name": pd.array(columns["name"], "str")})


def _lots(mmsi: np.ndarray, time: np.ndarray) -> np.ndarray:
    """A number for each transit that is as good as random, and depends on nothing else in the data."""
    return pd.util.hash_array(mmsi.astype(np.int64) << 32 | time.astype(np.int64))


def _ways(found: Crossings, tracks: Tracks, near: np.ndarray, lots: np.ndarray) -> dict[str, np.ndarray]:
    """The fixes of each crossing leg, and those of the same track that lead to it and from it near the gate."""
    fixes, steps = tracks.fixes, np.arange(1, _SAMPLE_FIXES)
    leg, last = found.leg[:, None], len(tracks.joined) - 1

    def reached(rows: np.ndarray, by_leg: np.ndarray) -> np.ndarray:
        possible, rows = (by_leg >= 0) & (by_leg <= last), np.clip(rows, 0, last + 1)
        soon = np.abs(fixes.time[rows] - found.time[:, None]) <= _SAMPLE_SECONDS
        return np.logical_and.accumulate(possible & tracks.joined[np.clip(by_leg, 0, last)] & near[rows] & soon, axis=1)

    back, on = reached(leg - steps, leg - steps), reached(leg + 1 + steps, leg + steps)
    which, step = np.nonzero(np.hstack([back[:, ::-1], np.ones((len(leg), 2), bool), on]))
    way = fixes.take(found.leg[which] + step - len(steps))
    return {"lot": lots[which], "mmsi": way.mmsi, "time": way.time, "lon_deg": way.lon, "lat_deg": way.lat}


@dataclass
class Tally:
    """One gate's traffic so far. `period` holds the times of the record's first and last fix."""

    gate: Gate
    dead_band: float
    period: tuple[float, float]
    transits: list[pa.Table] = field(default_factory=list)
    short: list[pa.Table] = field(default_factory=list)
    gaps: list[pa.Table] = field(default_factory=list)
    ways: list[dict[str, np.ndarray]] = field(default_factory=list)
    lowest_lots: np.ndarray = field(default_factory=lambda: np.empty(0, np.uint64))
    counts: Counter[str] = field(default_factory=Counter)

    def add(self, part: Cleaned) -> None:
        given, tracks, gate = part.given, part.tracks, self.gate
        nearby = legs_near(tracks, gate)
        traffic, missed = cross(tracks, gate, nearby, self.dead_band), lost(tracks, gate, nearby, self.period)
        for found, tables in ((traffic.transits, self.transits), (missed.short, self.short), (missed.gaps, self.gaps)):
            if len(found.leg) or not tables:
                tables.append(_describe(found, gate, part))
        near = inside(gate.box(NEAR), given.lon, given.lat)
        near[near] = distance_to_boxes([gate.box()], given.lon[near], given.lat[near]) <= NEAR
        near_kept = near[tracks.rows]
        self.counts.update(
            {
                NEAR_FIXES: int(near.sum()),
                "Fixes dropped as repeats of the same time": int(near[tracks.repeats].sum()),
                COPIES: int(near[tracks.copies].sum()),
                "Jumps to a false position or to another vessel": int(near_kept[tracks.jumps[:, 0]].sum()),
                "Tracks split at a gap": int(np.sum(tracks.silent & near_kept[:-1])),
                "Jumps that straddle the gate": missed.jumps,
                "Gaps that straddle the gate": len(missed.gaps.leg),
                "Tracks that stop short of the gate": len(missed.short.leg),
                "Crossings just beyond the gate's ends": traffic.beyond_ends,
                "Crossings within the dead band": traffic.jitter,
                "Crossings by a vessel standing still": traffic.standing,
                "Crossings made by a late fix": traffic.late,
                "Transits that take the reported speed": int(traffic.transits.as_reported.sum()),
                "Transits": len(traffic.transits.leg),
            }
        )
        both = Crossings(*map(np.concatenate, zip(traffic.transits, missed.short, strict=True)))
        both = both.take(np.lexsort((both.time, tracks.fixes.mmsi[both.leg])))
        lots = _lots(tracks.fixes.mmsi[both.leg], both.time)
        self.lowest_lots = np.union1d(self.lowest_lots, lots)[:SAMPLE_TRACKS]
        drawn = np.isin(lots, self.lowest_lots, kind="sort")  # NumPy 2.0 overflows in its other method.
        self.ways.append(_ways(both.take(drawn), tracks, near_kept, lots[drawn]))

    def passages(self) -> Passages:
        ways = {name: np.concatenate([way[name] for way in self.ways]) for name in self.ways[0]}
        drawn = np.isin(lots := ways.pop("lot"), self.lowest_lots, kind="sort")
        sample = {"track": np.cumsum(starts(lots[drawn])) - 1} | {name: values[drawn] for name, values in ways.items()}
        tracks = pd.DataFrame(sample | {"time": _times(sample["time"])})
        transits, short = _frame(self.transits), _frame(self.short)
        return Passages(transits, short, _frame(self.gaps), dict(self.counts), tracks)
