"""The steps of cleaned tracks between successive fixes, for ships under way."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from searoom.analyses.waterway_legs.settings import Survey
from searoom.evaluation.inputs import Inputs
from searoom.geo.boxes import Box
from searoom.geo.grid import Grid
from searoom.models.traffic.tracks import UNDER_WAY, Cleaning
from searoom.readers.ais import queries

_PARTICULARS = ["mmsi", "vessel_type", "status", "cargo", "length_m", "beam_m", "draught_m"]
# Tracks are proposed from this many steps, the earliest of the record.
_MOST_STEPS = 1_500_000


def steps(settings: Survey, area: Box, grid: Grid, inputs: Inputs) -> Iterator[pd.DataFrame]:
    """A chunk at a time, each in order of track and time."""
    rules, carried = settings.tracks, list[pd.DataFrame]()
    for chunk in queries.tracks(inputs.folders(str(settings.traffic)), area, Cleaning(rules.max_speed, rules.max_gap)):
        fixes = chunk[["track", "sog_m_s", *_PARTICULARS]].assign(
            seconds=chunk["time"].dt.as_unit("ms").astype(np.int64) / 1000,
            place=grid.place(chunk["lon_deg"], chunk["lat_deg"]),
        )
        fixes = pd.concat([*carried, fixes], ignore_index=True).sort_values("track", kind="stable")
        track, seconds, place, sog = (fixes[name].to_numpy() for name in ("track", "seconds", "place", "sog_m_s"))
        same, duration = track[1:] == track[:-1], np.diff(seconds)
        carried = [fixes[np.append(~same, True) & (seconds >= seconds.max() - rules.max_gap)]]
        at = np.flatnonzero(same & (duration > 0) & (duration <= rules.max_gap))
        made_good, reported = np.abs(place[at + 1] - place[at]) / duration[at], (sog[at] + sog[at + 1]) / 2
        # The reported speed is the better one where time stamps lag, and tells a moored ship whose position wanders.
        speed = np.where(np.isnan(reported), made_good, reported)
        made = fixes.iloc[at][["track", "seconds", *_PARTICULARS]].assign(
            start=place[at], end=place[at + 1], duration=duration[at], speed=speed
        )
        if len(made := made[np.minimum(speed, made_good) >= UNDER_WAY]):
            yield made


def passages(chunks: Iterator[pd.DataFrame]) -> list[np.ndarray]:
    """The places of each unbroken run under way."""
    kept: list[pd.DataFrame] = []
    for chunk in chunks:
        if sum(map(len, kept)) < _MOST_STEPS:
            kept.append(chunk[["track", "start", "end"]])
    if not kept:
        return []
    whole = pd.concat(kept).sort_values("track", kind="stable")
    start, end = whole["start"].to_numpy(), whole["end"].to_numpy()
    breaks = np.flatnonzero(start[1:] != end[:-1]) + 1
    return [np.append(a, b[-1]) for a, b in zip(np.split(start, breaks), np.split(end, breaks), strict=True)]
