"""Tables of piers and dolphins to the piers of a model."""

import math
from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from searoom.errors import InputError, suggest
from searoom.geo.gate import Gate
from searoom.geo.polyline import Polyline, through
from searoom.models.vessels.elements import Dolphin, Pier
from searoom.readers.base import Table
from searoom.subjects.vessels.directions import sign_of
from searoom.subjects.vessels.doubts import Doubt
from searoom.subjects.vessels.wording import length_words, listing

# Metres to the side of the gate's line, and beyond its ends, past which a point is not part of this bridge.
_MOST_ASIDE, _MOST_BEYOND = 2000.0, 5000.0
_FAR_ASIDE = 100.0
_HALF = 0.5


@dataclass(frozen=True)
class Structure:
    piers: tuple[Pier, ...]
    # Each pier's row of the table, with `y` and `s` added, and `lon` and `lat` filled in where there is a gate.
    rows: tuple[dict[str, Any], ...]
    gate: Gate | None = None
    assumptions: list[str] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)

    @property
    def line(self) -> Polyline:
        return Polyline() if self.gate is None else self.gate.line

    def column(self, name: str) -> np.ndarray:
        return np.array([row[name] for row in self.rows], dtype=float)


def _given(value: Any, otherwise: float) -> float:
    return otherwise if math.isnan(value) else float(value)


def _near(gate: Gate, lon: float, lat: float) -> tuple[float, float] | None:
    if abs(lat) > 90:
        return None
    y, s = map(float, gate.coordinates(lon, lat))
    return (y, s) if abs(s) <= _MOST_ASIDE and -_MOST_BEYOND <= y <= gate.length + _MOST_BEYOND else None


def _located(table: Table, line: int, row: dict[str, Any], gate: Gate | None) -> tuple[float, float]:
    """y and s of a row that has coordinates."""
    lon, lat = row["lon"], row["lat"]
    if math.isnan(lon) or math.isnan(lat):
        raise table.error("give both longitude and latitude", line)
    if gate is None:
        raise table.error("coordinates need a `gate` in the study; or give offsets in a column offset_m", line)
    if place := _near(gate, lon, lat):
        return place
    if _near(gate, lat, lon):
        cause = "Longitude and latitude look swapped, here or in the gate"
    elif _near(gate, -lon, lat) or _near(gate, lon, -lat):
        cause = "A sign looks wrong: west and south are negative"
    else:
        cause = f"The gate starts at longitude {gate.start[0]:g}, latitude {gate.start[1]:g}"
    raise table.error(f"longitude {lon:g}, latitude {lat:g} is far from the gate. {cause}", line)


def _has_coordinates(row: dict[str, Any]) -> bool:
    return not (math.isnan(row["lon"]) and math.isnan(row["lat"]))


def _place_pier(table: Table, line: int, row: dict[str, Any], gate: Gate | None) -> None:
    row["y"], row["s"] = row["offset"], 0.0
    if math.isnan(row["y"]):
        if not _has_coordinates(row):
            raise table.error("give the pier's position: offset_m, or lon_deg and lat_deg", line)
        row["y"], row["s"] = _located(table, line, row, gate)
    elif gate is not None:
        if not -_MOST_BEYOND <= row["y"] <= gate.length + _MOST_BEYOND:
            raise table.error(f"the pier is far beyond the gate, which is {gate.length:,.0f} m long", line, "offset")
        if _has_coordinates(row):
            y, row["s"] = _located(table, line, row, gate)
            if abs(y - row["y"]) > max(row["width"], 25):
                raise table.error(
                    f"the coordinates put the pier {y:,.0f} m from the gate's start. Keep one", line, "offset"
                )
        else:
            row["lon"], row["lat"] = map(float, gate.position(row["y"]))


def _own_dolphins(table: Table, line: int, row: dict[str, Any]) -> list[Dolphin]:
    diameter, distance, share = (row[f"dolphin_{name}"] for name in ("diameter", "distance", "traffic_share"))
    if math.isnan(diameter) and math.isnan(distance):
        return []
    if math.isnan(diameter) or math.isnan(distance):
        raise table.error("a dolphin needs both dolphin_diameter and dolphin_distance", line)
    return [Dolphin(diameter, distance, traffic_share=_given(share, _HALF))]


def _listed_dolphin(table: Table, line: int, row: dict[str, Any], pier: dict[str, Any], gate: Gate | None) -> Dolphin:
    capacity = _given(row["capacity"], math.inf)
    if _has_coordinates(row):
        y, s = _located(table, line, row, gate)
        assert gate is not None
        place = complex(gate.line.point(y, s) - gate.line.point(pier["y"], pier["s"]))
        if abs(place) < row["diameter"] / 2:
            raise table.error("the dolphin stands on its pier's centre", line)
        return Dolphin(row["diameter"], abs(place), -1 if s > pier["s"] else 1, capacity=capacity, place=place)
    if math.isnan(row["distance"]):
        raise table.error("give the dolphin's distance from its pier, or its coordinates", line)
    try:
        faces = sign_of(row["faces"], gate)
    except InputError as error:
        raise table.error(error.message, line, "faces") from None
    share, angle = _given(row["traffic_share"], _HALF), math.radians(_given(row["angle"], 0))
    return Dolphin(row["diameter"], row["distance"], faces, share, angle, capacity)


def _pier(table: Table, line: int, row: dict[str, Any], dolphins: list[Dolphin]) -> Pier:
    if _given(row["skew"], 0) and math.isnan(row["length"]):
        raise table.error("a skewed pier needs its length too", line, "skew")
    if not math.isnan(row["open_clearance"]) and not row["open_clearance"] >= row["clearance"]:
        raise table.error("a movable span needs its clearance when closed too, which is less", line, "open_clearance")
    bearing = row.get("bearing", math.nan)
    return Pier(
        row["id"],
        row["y"],
        row["width"],
        row["depth"],
        # Half the force acts across the channel, so the weaker of the two design cases governs.
        float(np.minimum(row["resistance"], 2 * _given(row["resistance_across"], math.inf))),
        _given(row["protection"], 0),
        tuple(dolphins),
        clearance=row["clearance"],
        span_depth=_given(row["span_depth"], math.inf),
        open_clearance=row["open_clearance"],
        aside=row["s"],
        length=row["length"],
        skew=math.radians(row["skew"]),
        axis=None if math.isnan(bearing) else complex(math.cos(bearing), -math.sin(bearing)),
    )


def _squared_to_the_bridge(piers: tuple[Pier, ...], line: Polyline) -> tuple[Pier, ...]:
    """Where the piers stand off the gate, their own line and not the gate's is the bridge's."""
    places = [line.point(pier.position, pier.aside) for pier in piers]
    standing = [place for place, pier in zip(places, piers, strict=True) if not pier.is_span]
    if max(abs(pier.aside) for pier in piers) <= _FAR_ASIDE or len(standing) < 2 or not (bridge := through(standing)):
        return piers
    axes = bridge.tangent(bridge.coordinates(places)[0]).tolist()
    return tuple(replace(pier, axis=pier.axis or axis) for pier, axis in zip(piers, axes, strict=True))


def records(table: Table) -> dict[int, dict[str, Any]]:
    """A table's rows by line number."""
    return table.frame.to_dict("index")


def read_structure(
    piers: Table, dolphins: Table | None, gate: Gate | None, only: tuple[dict[int, Any], dict[int, Any]] | None = None
) -> Structure:
    """`only` holds the records of one bridge's piers and dolphins, where the tables have several bridges."""
    rows, dolphin_rows = only or (records(piers), {} if dolphins is None else records(dolphins))
    if not rows:
        raise piers.error("the table has no pier")
    by_name: dict[str, dict[str, Any]] = {}
    shields: dict[str, list[Dolphin]] = defaultdict(list)
    for line, row in rows.items():
        if by_name.setdefault(row["id"], row) is not row:
            raise piers.error(f"the pier '{row['id']}' is listed twice", line, "id")
        _place_pier(piers, line, row, gate)
        shields[row["id"]] += _own_dolphins(piers, line, row)
    for line, row in dolphin_rows.items():
        assert dolphins is not None
        if (pier := by_name.get(row["pier"])) is None:
            raise dolphins.error(f"there is no pier '{row['pier']}'. {suggest(row['pier'], by_name)}", line, "pier")
        shields[row["pier"]].append(_listed_dolphin(dolphins, line, row, pier, gate))
    built = tuple(_pier(piers, line, row, shields[row["id"]]) for line, row in rows.items())
    built = built if gate is None else _squared_to_the_bridge(built, gate.line)
    return Structure(built, tuple(rows.values()), gate, _assumptions(built), _doubts(built, gate))


def _assumptions(piers: tuple[Pier, ...]) -> list[str]:
    found = []
    if any(math.isinf(dolphin.capacity) for pier in piers for dolphin in pier.dolphins):
        found.append("A dolphin with no stated capacity stops every vessel that meets it.")
    if unsounded := [pier.name for pier in piers if math.isnan(pier.depth) and not pier.is_span]:
        found.append(
            f"No depth is given at {'any pier' if len(unsounded) == len(piers) else listing(unsounded)}, so no vessel "
            "grounds on the way there, and the hydrodynamic mass coefficient is taken at its greatest."
        )
    return found


def _doubts(piers: tuple[Pier, ...], gate: Gate | None) -> list[Doubt]:
    found = []
    low, high = gate.span if gate else (-math.inf, math.inf)
    if outside := [pier.name for pier in piers if not low - 50 <= pier.position <= high + 50]:
        text = (
            f"These piers lie beyond the gate's ends: {listing(outside)}. Positions are measured from the gate's "
            "start, not from the channel's centre, and traffic beyond its ends is not counted."
        )
        found.append(Doubt(text))
    if aside := [pier.name for pier in piers if abs(pier.aside) > _FAR_ASIDE]:
        text = (
            f"Piers stand up to {length_words(max(abs(pier.aside) for pier in piers))} off the gate "
            f"({listing(aside)}). Each path is carried straight on from the gate to them, so an error in its course "
            "moves it sideways. Draw the gate through the piers if the AIS reaches them."
        )
        found.append(Doubt(text, piers=aside))
    shares = {pier.name: sum(each.traffic_share for each in pier.dolphins if not each.faces) for pier in piers}
    if overlapping := [name for name, share in shares.items() if share > 1 + 1e-9]:
        text = (
            f"The dolphins' shares of traffic add up to more than 1 at {listing(overlapping)}, so overlapping shields "
            "count twice and the frequency is too low. Give each dolphin's coordinates, or the direction it faces."
        )
        found.append(Doubt(text))
    return found
