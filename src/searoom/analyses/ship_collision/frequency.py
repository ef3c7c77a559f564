"""Collisions a year at each site, for every pair of streams."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from searoom.analyses.ship_collision.fit import SPEED_BANDS
from searoom.analyses.ship_collision.settings import Crossing, Reach, Settings
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.models.traffic import meetings
from searoom.models.traffic.meetings import Stream
from searoom.stats.lognormal import scatter_factor

ENCOUNTERS = {"head_on": "head-on", "overtaking": "overtaking", "crossing": "crossing"}


def _counted(settings: Settings, names: list[str], sign: int) -> list[dict[str, Any]]:
    rows = []
    for name in names:
        stream = settings.streams[name]
        bands = SPEED_BANDS if stream.speed_sd else 1
        scores = ndtri((np.arange(bands) + 0.5) / bands)
        speeds = stream.speed * scatter_factor(stream.speed_sd / stream.speed, scores)
        shared = {"stream": name, "ships": name, "sign": sign, "transits": stream.transits / bands}
        offset, spread = (np.nan if value is None else value for value in (stream.lane.offset, stream.lane.sd))
        shared |= {"length": stream.length, "breadth": stream.beam, "offset": offset, "spread": spread}
        rows += [shared | {"speed": speed} for speed in speeds]
    return rows


def _at_gate(name: str, inputs: Inputs) -> pd.DataFrame:
    streams = inputs.fitted.working["streams"]
    return streams[streams["gate"] == name]


def _arrays(rows: pd.DataFrame) -> Stream:
    return Stream(*(rows[name].to_numpy(float) for name in Stream._fields))


def _pairs(first: pd.DataFrame, second: pd.DataFrame, **values: Any) -> pd.DataFrame:
    described = {
        f"{name}_{n}": rows[name].to_numpy()
        for n, rows in ((1, first), (2, second))
        for name in ("ships", *Stream._fields)
    }
    return pd.DataFrame(described | values)


def _reach(reach: Reach, streams: pd.DataFrame) -> pd.DataFrame:
    if reach.width is not None:
        streams = streams.assign(offset=np.nan, spread=np.nan)
    # Each pair of streams is counted once.
    first, second = (streams.iloc[rows] for rows in np.triu_indices(len(streams), 1))
    one, other = (_arrays(rows.assign(speed=rows["speed"] * rows["sign"])) for rows in (first, second))
    passes, overlap = meetings.meetings(one, other, reach.length), meetings.overlap(one, other, reach.width or np.nan)
    encounter = np.where(one.speed * other.speed < 0, "head_on", "overtaking")
    return _pairs(first, second, encounter=encounter, meetings=passes, overlap=overlap, candidates=passes * overlap)


def _crossing(name: str, crossing: Crossing, routes: list[pd.DataFrame]) -> pd.DataFrame:
    first, second = (
        route.iloc[rows.ravel()] for route, rows in zip(routes, np.indices([len(r) for r in routes]), strict=True)
    )
    if crossing.gates:
        angle = np.abs((first["course"].to_numpy() - second["course"].to_numpy() + 180) % 360 - 180)
        if crossing.collision_angle is not None:
            acute = min(crossing.collision_angle, 180 - crossing.collision_angle)
            angle = np.where(angle <= 90, acute, 180 - acute)
        if (np.abs(angle - 90) > 90 - meetings.LEAST_CROSSING_ANGLE).any():
            raise InputError(
                "the courses at the two gates are within 10° of parallel. Give the `collision_angle` where they "
                "cross, or describe this under `reaches`",
                setting=f"crossings.{name}",
            )
    else:
        angle = np.full(len(first), crossing.collision_angle)
    one, other = _arrays(first), _arrays(second)
    candidates = crossing.intersection * meetings.crossing_candidates(one, other, angle)
    return _pairs(
        first,
        second,
        encounter="crossing",
        angle=angle,
        danger_time=meetings.danger_time(one, other, angle),
        candidates=candidates,
    )


def pairs(settings: Settings, inputs: Inputs) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row for each pair of streams at each site, with `candidates` and `frequency` a year; and the streams."""
    by_site, used = [], []
    for name, reach in settings.reaches.items():
        counted = _counted(settings, reach.up, 1) + _counted(settings, reach.down, -1)
        streams = _at_gate(reach.gate, inputs) if reach.gate else pd.DataFrame(counted)
        by_site.append(_reach(reach, streams).assign(site=name, reduction=reach.reduction))
        used.append(streams.assign(site=name, route=streams["sign"]))
    for name, crossing in settings.crossings.items():
        counted_routes = [pd.DataFrame(_counted(settings, names, 1)) for names in (crossing.first, crossing.second)]
        routes = [_at_gate(gate, inputs) for gate in crossing.gates] if crossing.gates else counted_routes
        by_site.append(_crossing(name, crossing, routes).assign(site=name, reduction=crossing.reduction))
        used += [route.assign(site=name, route=index) for index, route in enumerate(routes)]
    table = pd.concat(by_site, ignore_index=True)
    table["causation"] = table["encounter"].map(dict(settings.causation)).astype(float)
    return table.assign(frequency=table["candidates"] * table["causation"] * table["reduction"]), pd.concat(
        used, ignore_index=True
    )
