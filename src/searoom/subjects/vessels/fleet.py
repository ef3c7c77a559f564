"""The fleet of a model with what the report says of each class, and the reading of a fleet table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from searoom.arrays import Array
from searoom.errors import InputError, suggest
from searoom.geo.gate import Gate
from searoom.models.vessels import draughts, geometry, sizes
from searoom.models.vessels.elements import Fleet, Paths
from searoom.models.vessels.impact import HOPPER_BARGE, TONNE
from searoom.readers.base import Table
from searoom.subjects.vessels.columns import HEIGHT_NAMES, HULLS
from searoom.subjects.vessels.directions import sign_of
from searoom.subjects.vessels.piers import Structure
from searoom.subjects.vessels.settings import Vessels
from searoom.subjects.vessels.wording import listing

# What AIS cannot tell of a class.
HULL, PASSENGER, TOW_LOADING, SEAGOING = "hull", "passenger", "tow loading", "seagoing"
_AIS_CLASSES = ("Cargo", "Tanker", "Passenger", "Other", "Towing")


@dataclass(frozen=True)
class Traffic:
    """A fleet, and for each of its classes what the report says of it."""

    fleet: Fleet
    # Its name in the fleet table, or the line of transits.csv that it came from.
    names: np.ndarray
    # What it is displayed under, and within that the type of ship.
    groups: np.ndarray
    types: np.ndarray
    # "loaded", "ballast", "empty" or "not known".
    loading: np.ndarray
    # "given", "registered", "estimated" or "assumed".
    size_basis: np.ndarray
    # "given", "voyage", "untested" (a voyage's, for all that the record shows), "fixed", "missing" or "assumed".
    draught_basis: np.ndarray
    # HULL, PASSENGER, TOW_LOADING, SEAGOING or "".
    unknown: np.ndarray
    # Its row in the transits; -1 if it came from a fleet table.
    transit: np.ndarray
    assumptions: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, fleet: Fleet, **labels: Any) -> "Traffic":
        """From arrays or single values."""
        labels = {name: np.broadcast_to(labels[name], fleet.loa.shape) for name in _LABELS}
        return cls(fleet, **labels)


_LABELS = [entry.name for entry in fields(Traffic)][1:-1]


def joined(parts: Sequence[Traffic]) -> Traffic:
    def stacked(items: Sequence[Any], name: str) -> np.ndarray:
        return np.concatenate([getattr(item, name) for item in items])

    return Traffic(
        Fleet(*(stacked([part.fleet for part in parts], entry.name) for entry in fields(Fleet))),
        **{name: stacked(parts, name) for name in _LABELS},
        assumptions=[text for part in parts for text in part.assumptions],
    )


def by_class(traffic: Traffic, values: Mapping[str, float], otherwise: float, setting: str) -> Array:
    """Each class's value, from those given by the name of its group. `towing` stands for every tow."""
    found = np.full(len(traffic.groups), otherwise)
    if not values:
        return found
    groups = np.char.lower(traffic.groups.astype(str))
    known = dict.fromkeys(
        [*traffic.groups.astype(str).tolist(), *(_AIS_CLASSES if (traffic.transit >= 0).any() else ())]
    )
    # A tow's own name outranks `towing`.
    for name in sorted(values, key=lambda name: name.lower() != "towing"):
        if name.lower() not in ("towing", *map(str.lower, known)):
            raise InputError(f"no traffic is of the class '{name}'. {suggest(name, known)}", setting=setting)
        found[(groups == name.lower()) | (traffic.fleet.barge & (name.lower() == "towing"))] = values[name]
    return found


def _directions(table: Table, gate: Gate | None) -> list[int]:
    directions = []
    for line, word in table.frame["direction"].items():
        try:
            directions.append(sign_of(word, gate))
        except InputError as error:
            raise table.error(error.message, line, "direction") from None
    return directions


def from_table(table: Table, structure: Structure, vessels: Vessels, angle: float) -> Traffic:
    frame, gate = table.frame.rename(columns={"length": "loa"}), structure.gate
    if frame.empty:
        raise table.error("the table has no class of vessel")
    if gate is not None and frame["lane_offset"].isna().any():
        start = "the outermost pier on the side of the first one listed" if gate.overhang else "the gate's start"
        message = f"with a gate, each class needs lane_offset_m: the position of its path, from {start}"
        raise table.error(message, frame["lane_offset"].isna().idxmax())
    plain = {
        name: frame[name].to_numpy(float) for name in ("loa", "beam", "draught", "speed", "barge_beam", *HEIGHT_NAMES)
    }
    barge, names = (frame["kind"] == "barge").to_numpy(bool), frame["id"].to_numpy(object)
    size = sizes.estimate(vessels.usual_hull, plain["loa"], plain["beam"], plain["draught"])
    given, displacement = (frame[name].to_numpy(float) * TONNE for name in ("dwt", "displacement"))
    estimated, missing = ~barge & np.isnan(given), np.isnan(plain["draught"])
    low_bound = np.where(barge, HOPPER_BARGE.light_draught, draughts.SHIP_LOW_BOUND * plain["loa"])
    path = frame["lane_offset"].fillna(0).to_numpy(float)
    overhead = geometry.clearance_over(Paths.of(structure.line, path, angle), structure.piers)
    fleet = Fleet.of(
        barge=barge,
        transits=frame["n"].to_numpy(float),
        grounding_draught=np.where(missing, low_bound, plain["draught"]),
        deadweight=np.where(estimated, size.deadweight, given),
        displacement=np.where(~barge & np.isnan(displacement), size.displacement, displacement),
        path=path,
        angle=angle,
        direction=_directions(table, gate),
        passed_under=np.where(np.isnan(plain["air_draught"]), overhead, np.nan),
        **plain,
    )
    traffic = Traffic.of(
        fleet,
        **dict.fromkeys(("names", "groups", "types"), names),
        loading="not known",
        size_basis=np.where(estimated, "estimated", "given"),
        draught_basis=np.where(missing, "missing", "given"),
        unknown=np.where(estimated, HULL, ""),
        transit=-1,
    )
    if estimated.any():
        traffic.assumptions.append(
            f"The deadweight of {listing(names[estimated])} is estimated from length and beam, as for a "
            f"{HULLS[vessels.usual_hull].lower()}."
        )
    if frame["lane_offset"].isna().any():
        traffic.assumptions.append("A class with no stated path sails along y = 0.")
    return traffic
