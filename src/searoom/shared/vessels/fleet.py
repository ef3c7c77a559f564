"""A fleet table, or transits from AIS, to the fleet of a model."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
import pandas as pd

from searoom.errors import InputError
from searoom.geo.gate import Gate
from searoom.models.constants import YEAR_DAYS
from searoom.models.vessels import sizes
from searoom.models.vessels.elements import Fleet, Pier
from searoom.models.vessels.impact import TONNE, Barge
from searoom.models.vessels.lanes import mean_within
from searoom.models.vessels.tows import tow_size
from searoom.readers.base import Table
from searoom.shared.vessels.columns import HEIGHT_NAMES
from searoom.shared.vessels.directions import sign_of
from searoom.shared.vessels.settings import Tow, Vessels
from searoom.shared.vessels.wording import listing

# What `from_transits` reads.
TRANSIT_COLUMNS = [
    *("assessed", "class", "direction", "lane", "y_m", "speed_m_s", "draught_known", "size_basis"),
    *("dwt_t", "dwt_as_container_t", "displacement_t"),
    *(f"{name}_m" for name in ("loa", "beam", "draught", *HEIGHT_NAMES)),
]


@dataclass(frozen=True)
class Traffic:
    """A fleet, and for each of its classes what the report says of it."""

    fleet: Fleet
    # Its name in the fleet table, or the line of transits.csv that it came from.
    names: np.ndarray
    # What it is displayed under.
    groups: np.ndarray
    # "given", "registered", "estimated" or "assumed".
    size_basis: np.ndarray
    # Its deadweight if cargo ships are taken as container ships.
    low_deadweight: np.ndarray
    # Its row in the transits; -1 if it came from a fleet table.
    transit: np.ndarray
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def joined(parts: Sequence[Traffic]) -> Traffic:
    def stacked(items: Sequence[Any], name: str) -> np.ndarray:
        return np.concatenate([getattr(item, name) for item in items])

    return Traffic(
        Fleet(*(stacked([part.fleet for part in parts], entry.name) for entry in fields(Fleet))),
        **{name: stacked(parts, name) for name in ("names", "groups", "size_basis", "low_deadweight", "transit")},
        assumptions=[text for part in parts for text in part.assumptions],
        warnings=[text for part in parts for text in part.warnings],
    )


def from_table(table: Table, gate: Gate | None, vessels: Vessels) -> Traffic:
    frame = table.frame
    if frame.empty:
        raise table.error("the table has no class of vessel")
    if gate is not None and frame["path_y"].isna().any():
        message = "with a gate, each class needs path_y_m: the position of its path, from the gate's start"
        raise table.error(message, frame["path_y"].isna().idxmax())
    directions = []
    for line, word in frame["direction"].items():
        try:
            directions.append(sign_of(word, gate))
        except InputError as error:
            raise table.error(error.message, line, "direction") from None
    plain = {
        name: frame[name].to_numpy(float) for name in ("loa", "beam", "draught", "speed", "barge_beam", *HEIGHT_NAMES)
    }
    barge, names = (frame["kind"] == "barge").to_numpy(bool), frame["id"].to_numpy(object)
    hull = (plain["loa"], plain["beam"], plain["draught"])
    size, given = sizes.estimate(vessels.cargo_as, *hull), frame["dwt"].to_numpy(float) * TONNE
    estimated = ~barge & np.isnan(given)
    displacement = frame["displacement"].to_numpy(float) * TONNE
    fleet = Fleet.of(
        barge=barge,
        transits=frame["n"].to_numpy(float),
        draught_known=~np.isnan(plain["draught"]),
        deadweight=np.where(estimated, size.deadweight, given),
        displacement=np.where(~barge & np.isnan(displacement), size.displacement, displacement),
        path=frame["path_y"].fillna(0).to_numpy(float),
        direction=directions,
        **plain,
    )
    low = np.where(estimated, sizes.estimate("container", *hull).deadweight, given)
    traffic = Traffic(fleet, names, names, np.where(estimated, "estimated", "given"), low, np.full(len(frame), -1))
    if estimated.any():
        traffic.assumptions.append(
            f"The deadweight of {listing(names[estimated])} is estimated from length and beam, as for a "
            f"{vessels.cargo_as.replace('_', ' ')}."
        )
    if frame["path_y"].isna().any():
        traffic.assumptions.append("A class with no stated path sails along y = 0.")
    if (wide := plain["beam"] > plain["loa"]).any():
        traffic.warnings.append(f"The beam of {listing(names[wide])} exceeds the length. Are the two swapped?")
    return traffic


def _tows(towboats: dict[str, np.ndarray], tows: Sequence[Tow], gate: Gate, *, assumed: bool) -> list[Traffic]:
    parts, shares = [], {1: 0.0, -1: 0.0}
    for position, tow in enumerate(tows):
        try:
            sign = sign_of(tow.direction, gate)
        except InputError as error:
            raise InputError(error.message, setting=f"tows.{position}.direction") from None
        for each in (sign,) if sign else shares:
            shares[each] += tow.share
        going = {name: values[towboats["direction"] != -sign] for name, values in towboats.items()}
        rows, each_transit = going.pop("row"), going.pop("transits")
        barge = Barge(
            tow.barge_length,
            tow.barge_beam,
            tow.barge_deadweight,
            tow.barge_light_weight,
            tow.loaded_draught,
            tow.light_draught,
        )
        for loaded, share in ((True, tow.loaded_share), (False, 1 - tow.loaded_share)):
            size = tow_size(barge, tow.long, tow.wide, loaded, tow.boat_length)._asdict()
            transits = each_transit * tow.share * share
            fleet = Fleet.of(
                barge=True, transits=transits, barge_beam=barge.beam, draught_known=not assumed, **size, **going
            )
            group = f"{'Loaded' if loaded else 'Empty'} tow, {tow.long} × {tow.wide}"
            labels = (np.full(len(rows), text) for text in (group, "assumed" if assumed else "given"))
            parts.append(Traffic(fleet, rows + 2, next(labels), next(labels), fleet.deadweight, rows))
    if max(shares.values()) > 1 + 1e-9:
        raise InputError("the shares of the tows in one direction add up to more than 1", setting="tows")
    return parts


def from_transits(
    transits: pd.DataFrame, covered_days: float, gate: Gate, piers: Sequence[Pier], tows: Sequence[Tow] | None
) -> Traffic:
    """Each transit is a class of its own, since a mean would hide the ships that can bring a pier down."""
    rows = np.flatnonzero(transits["assessed"])

    def column(name: str) -> np.ndarray:
        return transits[name].to_numpy()[rows]

    def words(name: str, spelling: Callable[[str], str] = str) -> np.ndarray:
        # Samples call this thousands of times, and a column has few distinct words.
        codes, distinct = transits[name].factorize()
        return np.array(list(map(spelling, distinct)))[codes[rows]]

    y, direction, groups = column("y_m"), column("direction"), words("class", str.capitalize)
    towing = groups == "Towing"
    span = np.searchsorted(sorted(pier.position for pier in piers if not pier.is_span), y)
    common = {
        "transits": np.full(len(rows), YEAR_DAYS / covered_days),
        "speed": column("speed_m_s"),
        "path": mean_within(y, direction, column("lane"), span, towing),
        "direction": direction,
    }
    hulls = {name: column(f"{name}_m") for name in ("loa", "beam", "draught", *HEIGHT_NAMES)}
    masses = {"deadweight": column("dwt_t") * TONNE, "displacement": column("displacement_t") * TONNE}
    fleet = Fleet.of(draught_known=column("draught_known"), **common, **hulls, **masses).take(~towing)
    described = (rows + 2, groups, words("size_basis"), column("dwt_as_container_t") * TONNE, rows)
    names, groups, basis, low, origin = (values[~towing] for values in described)
    ships = Traffic(fleet, names, groups, basis, low, origin)
    if (basis != "registered").any():
        ships.assumptions.append(
            "AIS gives no deadweight. Where no register does, it is estimated from length and beam by the Danish "
            "Maritime Authority's regressions and an assumed ratio to displacement. No ship grounds on an estimated "
            "draught."
        )
    if not towing.any():
        return ships
    towboats = {name: values[towing] for name, values in (common | {"row": rows}).items()}
    if tows is None:
        text = (
            f"Barges carry no AIS and no `tows` are given, so each of the {towing.sum():,} towboat transits is assumed "
            "to move one standard hopper barge, loaded half the time."
        )
        (ships.warnings if towing.mean() > 0.01 else ships.assumptions).append(text)
    else:
        ships.assumptions.append("Towboat transits that no entry of `tows` covers are not assessed.")
    return joined([ships, *_tows(towboats, [Tow(share=1)] if tows is None else tows, gate, assumed=tows is None)])
