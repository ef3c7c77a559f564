"""Bridges of the National Bridge Inventory, with their Hazus classes."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from searoom.errors import InputError, suggest
from searoom.models.seismic import hazus

HAZUS_INTENSITY = "Sa(1.0)"
NO_DECK, NO_POSITION = "no deck size", "no position"
_CALIFORNIA = "06"
# Of item 43B: lift, bascule and swing.
_MOVABLE = (15, 16, 17)


@dataclass(frozen=True)
class InventoryBridge:
    """In metres, degrees and vehicles a day. What the inventory lacks is None."""

    number: str
    name: str
    position: tuple[float, float] | None
    length: float | None
    width: float | None
    daily_traffic: float | None
    truck_share: float | None
    detour_length: float | None
    # The inventory's longest detour, 199 km, which also stands for a dead end.
    detour_capped: bool
    year_built: int | None
    spans: int | None
    # Where it varies, hazus.VARYING_SKEW_DEG.
    skew: float | None
    skew_varies: bool
    # None for a culvert, or without a structure type, a year built and a number of spans.
    hazus_class: str | None
    # Of Sa(1.0) in g, from slight to complete damage, when new.
    medians: tuple[float, ...] | None
    approach_spans: int | None
    movable: bool
    rebuilt: bool


def inventory_bridge(rows: pd.DataFrame, number: str, spectral_ratio: float = 0.4) -> InventoryBridge:
    """One structure of a `bridges` source's main table, with the values that the network kinds give it."""
    numbers = identifiers(rows).tolist()
    if (row := row_finder(numbers)(number)) is None:
        hint = suggest(number, numbers[:5000])
        raise InputError(f"'{number}' is not in the inventory (put a number in quotes). {hint}"[:400].strip())
    bridge = inventory_frame(rows.iloc[[row]]).iloc[0]

    def known(column: str, convert: Callable[[Any], Any] = float) -> Any:
        return None if pd.isna(bridge[column]) else convert(bridge[column])

    classed = pd.isna(bridge["reason"]) or bridge["reason"] in (NO_DECK, NO_POSITION)
    shape = bridge["spans"], known("skew") or 0.0, spectral_ratio
    return InventoryBridge(
        number=numbers[row],
        name=bridge["name"],
        position=None if bridge[["lon", "lat"]].isna().any() else (known("lon"), known("lat")),
        length=known("length"),
        width=known("width"),
        daily_traffic=known("daily_traffic"),
        truck_share=known("truck_share"),
        detour_length=known("detour_length", lambda kilometres: 1000 * float(kilometres)),
        detour_capped=bool(bridge["detour_capped"]),
        year_built=known("year_built", int),
        spans=known("spans", int),
        skew=known("skew"),
        skew_varies=bool(bridge["skew_varies"]),
        hazus_class=str(bridge["hazus_class"]) if classed else None,
        medians=tuple(hazus.medians(bridge["hazus_class"], *shape).tolist()) if classed else None,
        approach_spans=known("approach_spans", int),
        movable=bool(bridge["movable"]),
        rebuilt=bool(bridge["rebuilt"]),
    )


def identifiers(rows: pd.DataFrame) -> pd.Series:
    """The structure numbers. One that two states share is preceded by its state's code."""
    return rows["id"].mask(rows["id"].duplicated(keep=False), rows["state"] + " " + rows["id"])


def row_finder(numbers: Iterable[str]) -> Callable[[str], int | None]:
    """Finds a number's position, also without the leading zeros that a spreadsheet drops."""
    exact = {number: row for row, number in enumerate(numbers)}
    rows = {number.lstrip("0"): row for number, row in exact.items()} | exact
    return lambda number: rows.get(number, rows.get(number.lstrip("0")))


def inventory_frame(rows: pd.DataFrame) -> pd.DataFrame:
    """The structures in the columns of a table of bridges, with the `reason` why one cannot be assessed."""

    def numbers(column: str) -> pd.Series:
        return rows[column].astype(float)

    identifier = identifiers(rows)
    title = (rows["carries"].fillna("Bridge") + (" over " + rows["crosses"]).fillna("")).str.replace(
        r"\s+", " ", regex=True
    )
    varies = rows["skew_varies"].astype(bool) | (numbers("skew_deg") >= 90)
    frame = pd.DataFrame(
        {
            "bridge": identifier,
            "name": title + " (" + identifier.str.lstrip("0") + ")",
            **{name: numbers(f"{name}_deg") for name in ("lon", "lat")},
            "width": numbers("width_m").fillna(numbers("roadway_width_m")),
            "length": numbers("length_m"),
            "spans": numbers("spans"),
            "skew": numbers("skew_deg").mask(varies, hazus.VARYING_SKEW_DEG),
            "year_built": numbers("year_built"),
            "daily_traffic": numbers("traffic_per_d"),
            "detour_length": numbers("detour_m") / 1000,
            "truck_share": numbers("truck_share"),
            "skew_varies": varies,
            "approach_spans": numbers("approach_spans"),
            "movable": (numbers("structure_code") % 100).isin(_MOVABLE),
            "rebuilt": numbers("year_reconstructed") > 0,
            "detour_capped": rows["detour_capped"].astype(bool),
        }
    )
    code, longest = numbers("structure_code"), numbers("max_span_m")
    frame["hazus_class"] = hazus.classify(
        code, rows["state"] == _CALIFORNIA, frame["year_built"], frame["spans"], longest, frame["length"]
    )
    reasons = {
        "a culvert, not a bridge": rows["is_culvert"].fillna(False).astype(bool),
        "no structure type": code.isna(),
        "no year built": frame["year_built"].isna(),
        "no number of spans": frame["spans"].isna(),
        NO_DECK: frame[["width", "length"]].isna().any(axis=1),
        NO_POSITION: frame[["lon", "lat"]].isna().any(axis=1),
    }
    frame["reason"] = np.select(list(reasons.values()), list(reasons), None)  # type: ignore[call-overload]
    return frame.reset_index(drop=True)
