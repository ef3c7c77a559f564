"""From the transits of each leg's gate to its classes of ships, its lanes and its routes."""

from typing import Any

import numpy as np
import pandas as pd

from searoom.analyses.waterway_legs.settings import Survey
from searoom.errors import InputError, suggest
from searoom.evaluation.notes import Notes
from searoom.models.vessels import sizes
from searoom.models.waterways import lanes
from searoom.models.waterways.network import LENGTH_BAND, LENGTH_OVER_BEAM, LENGTH_OVER_DRAUGHT
from searoom.subjects.vessels.wording import length_words, percent

# IWRAP's types, by the first and last AIS code of each.
_TYPES = {
    "Fishing ship": (30, 30),
    "Pleasure boat": (36, 37),
    "Fast ferry": (40, 49),
    "Passenger ship": (60, 69),
    "General cargo ship": (70, 79),
    "Oil products tanker": (80, 89),
    "Support ship": (50, 55),
}
_SUPPORT, _OTHER = "Support ship", "Other ship"
_MERCHANT = ("Passenger ship", "General cargo ship", "Oil products tanker")
# Vessels of unknown length are a mixture of classes, so they are divided into this many by speed.
_SPEED_BANDS = 5
# No hull draws more than this share of its length.
_DEEPEST = 1 / 3
# A ship has taken a route if it needed at most this many times the sailing time between the two gates.
_DELAY = 3.0


def described(transits: pd.DataFrame, settings: Survey, notes: Notes) -> pd.DataFrame:
    """With each transit's ship type, and a believable length, beam and draught."""
    code, status, cargo, length, beam, draught = (
        transits[name].to_numpy(float) for name in ("vessel_type", "status", "cargo", "length_m", "beam_m", "draught_m")
    )
    towing = sizes.vessel_class(code, status, cargo, settings.towing_types) == "towing"
    listed = [(code >= first) & (code <= last) for first, last in _TYPES.values()]
    kind = np.select([towing, *listed], [_SUPPORT, *_TYPES], _OTHER)
    length = sizes.believed_length("general_cargo", length, beam, np.isin(kind, _MERCHANT))
    known = pd.Series(np.where(length <= sizes.LONGEST_SHIP, length, np.nan))
    length = known.fillna(known.groupby(kind).transform("median")).fillna(settings.unknown_length).to_numpy()
    has_beam, has_draught = np.isfinite(beam) & ~sizes.disagree(length, beam), draught <= _DEEPEST * length
    if guessed := known.isna().mean():
        (notes.warnings if guessed > 0.1 else notes.assumptions).append(
            f"AIS gives no length for {percent(guessed)} of the transits. They take the median of their ship type, or "
            f"{length_words(settings.unknown_length)} where it has none, and are divided into {_SPEED_BANDS} classes "
            "by speed. Collision frequencies are about proportional to the size assumed."
        )
    if not has_draught.all():
        notes.assumptions.append(
            f"AIS gives no believable draught for {percent(1 - has_draught.mean())} of the transits, for which it is "
            f"the length over {LENGTH_OVER_DRAUGHT:g}. A missing beam is the length over {LENGTH_OVER_BEAM:g}."
        )
    if towing.mean() > 0.1:
        notes.warnings.append(
            f"{percent(towing.mean())} of the transits are by towing vessels, which mostly report their own size and "
            "not that of their barges. Their collisions are underestimated."
        )
    return transits.assign(
        ship_type=kind,
        sized=known.notna().to_numpy(),
        length_m=length,
        beam_m=np.where(has_beam, beam, length / LENGTH_OVER_BEAM),
        draught_m=np.where(has_draught, draught, length / LENGTH_OVER_DRAUGHT),
    )


def classes(transits: pd.DataFrame, per_year: float, settings: Survey) -> pd.DataFrame:
    """A class's speed is the harmonic mean, which keeps the time that its ships spend on the leg."""
    for name in settings.air_draughts:
        if name not in (known := [*_TYPES, _OTHER]):
            raise InputError(f"'{name}' is not a ship type. {suggest(name, known)}", setting="air_draughts")
    rank = transits.groupby(["flow", "ship_type", "sized"])["speed"].rank(pct=True, method="first")
    low = (transits["length_m"] // LENGTH_BAND * LENGTH_BAND).astype(int)
    band = (low.astype(str) + "-" + (low + int(LENGTH_BAND)).astype(str)).where(
        transits["sized"], "unknown, speed " + np.ceil(rank * _SPEED_BANDS).astype(int).astype(str)
    )
    groups = transits.assign(band=band, pace=1 / transits["speed"]).groupby(["flow", "ship_type", "band"])
    table = groups[["length_m", "beam_m", "draught_m"]].mean()
    table = table.assign(transits_per_yr=groups.size() * per_year, speed_m_s=1 / groups["pace"].mean()).reset_index()
    return table.assign(air_draught_m=table["ship_type"].map(settings.air_draughts).astype(float), reduction=1.0)


def fitted_lanes(transits: pd.DataFrame) -> pd.DataFrame:
    rows = [(flow, *part) for flow, own in transits.groupby("flow") for part in lanes.fitted(own["offset"].to_numpy())]
    return pd.DataFrame(rows, columns=["flow", "weight", "centre_m", "spread_m", "uniform"])


def routes(transits: pd.DataFrame, starts: np.ndarray, ends: np.ndarray, lengths: np.ndarray) -> pd.DataFrame:
    """Shares from each ship's successive transits; equal where none was seen. The arrays are by flow."""
    ordered = transits.sort_values(["mmsi", "seconds"])
    mmsi, flow, seconds, speed = (ordered[name].to_numpy() for name in ("mmsi", "flow", "seconds", "speed"))
    sailing = lengths[flow] / 2 / speed
    one, other = flow[:-1], flow[1:]
    taken = (mmsi[1:] == mmsi[:-1]) & (np.diff(seconds) <= _DELAY * (sailing[1:] + sailing[:-1]))
    used, rows = np.unique(flow), list[tuple[Any, ...]]()
    for arriving in used:
        onward = used[(starts[used] == ends[arriving]) & (used != arriving ^ 1)]
        counts = np.bincount(other[taken & (one == arriving)], minlength=len(starts))[onward]
        weights = counts if counts.any() else np.ones(len(onward))
        rows += [(arriving, leaving, w / weights.sum()) for leaving, w in zip(onward, weights, strict=True) if w]
    return pd.DataFrame(rows, columns=["arriving", "leaving", "share"])
