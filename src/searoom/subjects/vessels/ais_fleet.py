"""Transits to the fleet of a model. Each is a class of its own: a mean would hide the ships that bring a pier down."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from searoom.errors import InputError
from searoom.geo.gate import Gate
from searoom.models.constants import YEAR_DAYS
from searoom.models.vessels import geometry, tows
from searoom.models.vessels.elements import Fleet, Paths
from searoom.models.vessels.impact import HOPPER_BARGE, TONNE, Barge
from searoom.models.vessels.lanes import mean_within
from searoom.subjects.vessels.columns import HEIGHT_NAMES, HULLS
from searoom.subjects.vessels.directions import sign_of
from searoom.subjects.vessels.fleet import HULL, PASSENGER, SEAGOING, TOW_LOADING, Traffic, joined
from searoom.subjects.vessels.piers import Structure
from searoom.subjects.vessels.settings import Tow
from searoom.subjects.vessels.sizing import VOYAGE

_SIZES = ("loa", "beam", "draught", "grounding_draught", *HEIGHT_NAMES)
# What `from_transits` reads.
TRANSIT_COLUMNS = [
    *("counted", "class", "direction", "lane", "y_m", "angle_deg", "speed_m_s", "hull", "hull_assumed", "load"),
    *("size_basis", "draught_basis", "draught_tested", "dwt_t", "displacement_t", *(f"{name}_m" for name in _SIZES)),
]
# Radians. Below this the AIS does not show to which side the paths lean.
OBLIQUE = math.radians(5)
Columns = dict[str, np.ndarray]


def _columns(transits: pd.DataFrame) -> Columns:
    rows = np.flatnonzero(transits["counted"])

    def column(name: str) -> np.ndarray:
        if transits[name].dtype.kind in "biuf":
            return transits[name].to_numpy()[rows]
        # A column has few distinct words, and converting them one by one is slow.
        codes, distinct = transits[name].factorize()
        return np.array(list(distinct), str)[codes[rows]]

    return {name: column(name) for name in TRANSIT_COLUMNS} | {"row": rows}


def _only(columns: Columns, rows: np.ndarray) -> Columns:
    return {name: values[rows] for name, values in columns.items()}


def observed_angle(transits: pd.DataFrame) -> float:
    """The median φ of the transits that count, over both directions."""
    angles = (transits["angle_deg"] * transits["direction"])[transits["counted"]]
    return math.radians(angles.median()) if len(angles) else 0.0


def _passages(columns: Columns, structure: Structure, angle: float | None, yearly: float) -> Columns:
    """The fields of a fleet that say how often, where and how fast each transit passes."""
    line, y, direction, lane = structure.line, columns["y_m"], columns["direction"], columns["lane"]
    if angle is None:
        across = geometry.median_courses(line, y, np.radians(columns["angle_deg"]) * direction, direction, lane)
        own = Paths(line, line.point(y), across)
    else:
        own = Paths.of(line, y, angle)
    path = mean_within(y, direction, lane, geometry.span_number(own, structure.piers), columns["class"] == "towing")
    return {
        "transits": np.full(len(y), yearly),
        "speed": columns["speed_m_s"],
        "path": path,
        "angle": geometry.angle_at(line, path, own.across) if angle is None else np.full(len(y), angle),
        "direction": direction,
        "passed_under": geometry.clearance_over(own, structure.piers),
    }


def _as_sized(columns: Columns) -> Columns:
    masses = {"deadweight": columns["dwt_t"] * TONNE, "displacement": columns["displacement_t"] * TONNE}
    return masses | {name: columns[f"{name}_m"] for name in _SIZES}


def _origin(columns: Columns) -> Columns:
    return {"names": columns["row"] + 2, "transit": columns["row"]}


def _ships(columns: Columns, passages: Columns) -> Traffic:
    hulls, hull_of = np.unique(columns["hull"], return_inverse=True)
    types = np.array([HULLS[hull] for hull in hulls], str)[hull_of]
    untested = (columns["draught_basis"] == VOYAGE) & ~columns["draught_tested"]
    ships = Traffic.of(
        Fleet.of(**passages, **_as_sized(columns)),
        **_origin(columns),
        groups=np.char.capitalize(columns["class"]),
        types=np.where((columns["class"] == "other") & (columns["hull"] == "general_cargo"), "Other ship", types),
        loading=columns["load"],
        size_basis=columns["size_basis"],
        draught_basis=np.where(untested, "untested", columns["draught_basis"]),
        unknown=np.select([columns["hull_assumed"], columns["hull"] == "passenger"], [HULL, PASSENGER], ""),
    )
    if (ships.size_basis != "registered").any():
        ships.assumptions.append(
            "AIS gives no deadweight. Where no register does, it is estimated from length and beam by the Danish "
            "Maritime Authority's regressions and an assumed ratio to displacement."
        )
    return ships


def _tow(columns: Columns, passages: Columns, group: str, loading: str, unknown: str, **sizes: Any) -> Traffic:
    """A tow of a stated make-up has nothing `unknown`."""
    heights = {name: columns[f"{name}_m"] for name in HEIGHT_NAMES}
    return Traffic.of(
        Fleet.of(barge=True, **heights | passages | sizes),
        **_origin(columns),
        groups=group,
        types=group,
        loading=loading,
        size_basis={"": "given", SEAGOING: "estimated"}.get(unknown, "assumed"),
        draught_basis="assumed" if unknown else "given",
        unknown=unknown,
    )


def _made_up(columns: Columns, passages: Columns, tow: Tow, *, assumed: bool) -> Iterator[Traffic]:
    barge = Barge(
        tow.barge_length,
        tow.barge_beam,
        tow.barge_deadweight,
        tow.barge_light_weight,
        tow.loaded_draught,
        tow.light_draught,
    )
    for loading, share in (("loaded", tow.loaded_share), ("empty", 1 - tow.loaded_share)):
        size = tows.tow_size(barge, tow.long, tow.wide, loading == "loaded", tow.boat_length)
        yield _tow(
            columns,
            passages | {"transits": passages["transits"] * tow.share * share},
            f"{loading.capitalize()} tow, {tow.long} × {tow.wide}",
            loading,
            TOW_LOADING if assumed else "",
            barge_beam=barge.beam,
            grounding_draught=barge.light_draught if assumed else size.draught,
            **size._asdict(),
        )


def _stated_tows(columns: Columns, passages: Columns, stated: Sequence[Tow], gate: Gate | None) -> Iterator[Traffic]:
    shares = {1: 0.0, -1: 0.0}
    for position, tow in enumerate(stated):
        try:
            sign = sign_of(tow.direction, gate)
        except InputError as error:
            raise InputError(error.message, setting=f"tows.{position}.direction") from None
        for each in (sign,) if sign else shares:
            shares[each] += tow.share
        if (going := columns["direction"] != -sign).any():
            yield from _made_up(_only(columns, going), _only(passages, going), tow, assumed=False)
    if max(shares.values()) > 1 + 1e-9:
        raise InputError("the shares of the tows in one direction add up to more than 1", setting="tows")


def _river_tows(columns: Columns, passages: Columns) -> Iterator[Traffic]:
    for loading in ("loaded", "empty"):
        yield _tow(
            columns,
            passages | {"transits": passages["transits"] / 2},
            f"{loading.capitalize()} river tow",
            loading,
            TOW_LOADING,
            barge_beam=HOPPER_BARGE.beam,
            grounding_draught=columns["grounding_draught_m"],
            **tows.river_tow(columns["loa_m"], columns["beam_m"], loading == "loaded")._asdict(),
        )


def from_transits(
    transits: pd.DataFrame, covered_days: float, structure: Structure, stated: Sequence[Tow] | None, angle: float | None
) -> Traffic:
    """`stated` are the study's make-ups of tows, and `angle` its crossing angle, if it gives them."""
    columns = _columns(transits)
    passages = _passages(columns, structure, angle, YEAR_DAYS / covered_days)

    def of_kind(*kinds: str) -> tuple[Columns, Columns]:
        rows = np.isin(columns["hull"], kinds)
        return _only(columns, rows), _only(passages, rows)

    parts = [_ships(*of_kind(*HULLS))]
    units, passing = of_kind(tows.SEAGOING)
    if len(units["row"]):
        parts.append(_tow(units, passing, "Seagoing tug and barge", "not known", SEAGOING, **_as_sized(units)))
    if stated is not None:
        parts += _stated_tows(*(towboats := of_kind(tows.BOAT, tows.RIVER)), stated, structure.gate)
        if len(towboats[0]["row"]):
            parts[0].assumptions.append("Towboat transits that no entry of `tows` covers are not assessed.")
        return joined(parts)
    if len((boats := of_kind(tows.BOAT))[0]["row"]):
        parts += _made_up(*boats, Tow(share=1), assumed=True)
    if len((river := of_kind(tows.RIVER))[0]["row"]):
        parts += _river_tows(*river)
    return joined(parts)
