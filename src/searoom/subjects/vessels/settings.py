"""The groups of settings that describe traffic at a bridge and its site."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import model_validator

from searoom.errors import InputError
from searoom.readers.base import Needs
from searoom.study.quantities import (
    Count,
    Duration,
    Fraction,
    Length,
    Mass,
    Offset,
    PositiveCount,
    PositiveLength,
    Quantity,
    Speed,
    Whole,
)
from searoom.study.settings import LonLat, Model, setting, source
from searoom.subjects.vessels.columns import DOLPHINS, FLEET, PIERS, REGISTER

Importance = Literal["critical", "typical"]
Direction = Literal["northbound", "southbound", "eastbound", "westbound", "upbound", "downbound", "both"]
Year = Annotated[int, Whole(ge=1990, le=2300)]
PierSource = Annotated[str, source("table", "layer", columns=PIERS)]


def towing_types() -> Any:
    return setting("The AIS ship types that tow. Outside the US, 57 is a local code.", [21, 22, 31, 32, 52, 57])


def unconfirmed_inputs() -> Any:
    return setting(
        "Sentences on inputs still to be confirmed. Each is a warning, and no bridge passes while any is left.",
        [],
    )


class GateEnds(Model):
    start: LonLat | None = setting("One end, as [longitude, latitude]. Positions are measured from it.", None)
    end: LonLat | None = setting("The other end.", None)
    points: list[LonLat] | None = setting(
        "In place of the two ends: two or more points, in order from bank to bank.", None, min_length=2, max_length=200
    )

    @property
    def corners(self) -> list[tuple[float, float]]:
        return self.points or [point for point in (self.start, self.end) if point is not None]

    def forms(self) -> dict[str, bool]:
        """The ways to give a gate, and whether each is used."""
        return {"`start` and `end`": bool(self.start or self.end), "`points`": self.points is not None}

    def box(self) -> tuple[float, float, float, float]:
        """West, south, east and north of a gate that is written out."""
        first = self.corners[0][0]
        by_longitude = sorted(self.corners, key=lambda point: (point[0] - first + 180) % 360)
        latitudes = [lat for _, lat in self.corners]
        return by_longitude[0][0], min(latitudes), by_longitude[-1][0], max(latitudes)

    @model_validator(mode="after")
    def _has_length(self) -> Self:
        if sum(self.forms().values()) != 1 or (self.start is None) != (self.end is None):
            raise InputError(f"give the gate in one of these ways: {'; '.join(self.forms())}")
        if not self.corners:
            return self
        if self.corners[0] == self.corners[-1]:
            raise InputError("the gate starts and ends at the same point")
        west, south, east, north = self.box()
        if max((east - west) % 360, north - south) > 2:
            raise InputError("the gate's points are over 2 degrees apart. Are longitude and latitude swapped in one?")
        return self


class GateLine(GateEnds):
    layer: Annotated[str, source("layer")] | None = setting("In place of those: a layer in which it is drawn.", None)
    name: str | None = setting("The name of its line, where that layer has several.", None)

    def forms(self) -> dict[str, bool]:
        return super().forms() | {"`layer`": self.layer is not None}

    @model_validator(mode="after")
    def _names_a_drawn_line(self) -> Self:
        if self.name is not None and self.layer is None:
            raise InputError("names a line of a `layer`, and none is given", setting="name")
        return self


class Tracks(Model):
    max_speed: Annotated[float, Quantity("m/s", ge=10.28)] = setting("A faster leg means a false position.", "40 kn")
    max_gap: Duration = setting("A longer silence ends a track.", "30 min")


class GateTracks(Tracks):
    dead_band: Annotated[float, Quantity("m", ge=0, le=1000)] = setting(
        "How far past the gate a vessel must get to have changed side.", "100 m"
    )
    carry_to_gate: bool = setting(
        "Count a track that stops short of the gate, heading for it, as a transit. An extract cut about another line "
        "needs this.",
        False,
    )


class Vessels(Model):
    shortest: Length = setting("Shorter vessels in the AIS are counted but not assessed. Towboats always are.", "30 m")
    cargo_as: Literal["by size", "bulk_carrier", "container", "general_cargo", "ro_ro"] = setting(
        "The hull by which a cargo ship's deadweight is estimated. By size: a bulk carrier's, the heaviest, unless its "
        "size and a fixed draught show a container or ro-ro ship.",
        "by size",
    )
    tanker_as: Literal["crude_tanker", "product_tanker", "chemical_tanker", "gas_tanker"] = setting(
        "The hull of a tanker.", "crude_tanker"
    )
    passenger_as: Literal["passenger", "equivalent bulk carrier"] = setting(
        "A passenger ship's deadweight: its own, which is small for its mass, or a bulk carrier's of equal "
        "displacement.",
        "passenger",
    )
    deadweight: Literal["capacity", "at draught"] = setting(
        "A ship's force follows its deadweight capacity, as in AASHTO, or what it carries at a voyage's draught.",
        "capacity",
    )
    towing_types: list[Count] = towing_types()

    @property
    def usual_hull(self) -> str:
        return "bulk_carrier" if self.cargo_as == "by size" else self.cargo_as


class TrafficReading(Model):
    """How transits are found and sized."""

    tracks: GateTracks = setting("How AIS fixes are joined into tracks.", {})
    vessels: Vessels = setting("Which vessels count, and how they are sized.", {})
    ship_register: Annotated[str, source("table", columns=REGISTER)] | None = setting(
        "A table of ships by IMO number or MMSI, whose particulars replace the estimates.", None
    )
    base_years: tuple[Year, Year] | None = setting(
        "The first and last calendar year of the AIS whose traffic is assessed. By default all of it.", None
    )

    @model_validator(mode="after")
    def _years_are_in_order(self) -> Self:
        if self.base_years and self.base_years[0] > self.base_years[1]:
            raise InputError("give the earlier year first", setting="base_years")
        return self


class GatePlace(Model):
    """The keys that say where the AIS is wanted."""

    traffic: Annotated[str, source("ais")] | None = setting("The AIS source.", None)
    gate: GateLine | None = setting(
        "The bridge's line from bank to bank. By default it runs through the piers, if they have coordinates.", None
    )
    piers: PierSource | None = setting("The piers, where the gate runs through them.", None)

    @classmethod
    def unneeded(cls, written: Mapping[str, Any]) -> set[str]:
        return {"piers"} if written.get("gate") is not None or written.get("traffic") is None else set()

    def needs(self) -> dict[str, Needs]:
        """Empty for a gate that comes from a layer or the piers: the kind's needs.py then finds it."""
        if self.traffic is None or self.gate is None or not self.gate.corners:
            return {}
        return {self.traffic: Needs(gates=(self.gate.box(),))}


class GateTraffic(GatePlace, TrafficReading):
    """The keys of the fit stage of an analysis with one gate."""


TOWS = (
    "What the towboats in the AIS move, other than seagoing units. By default the hopper barges that fit in a tow's "
    "reported length, or one if the boat reports only itself."
)


class Tow(Model):
    """A make-up of tow, from lock or commerce statistics. The default barge is the standard hopper."""

    share: Fraction = setting("The share of towboat transits in its direction that move it. The rest run light.")
    direction: Direction = setting("The direction that it applies to.", "both")
    long: PositiveCount = setting("Barges end to end.", 1)
    wide: PositiveCount = setting("Barges abreast. They widen the tow, but only one row of them strikes.", 1)
    loaded_share: Fraction = setting("The share of these tows that are loaded.", 0.5)
    boat_length: PositiveLength = setting("The towboat's length.", "30 m")
    barge_length: PositiveLength = setting("One barge's length.", "195 ft")
    barge_beam: PositiveLength = setting("Its beam.", "35 ft")
    barge_deadweight: Mass = setting("Its cargo when loaded.", "1700 short_ton")
    barge_light_weight: Mass = setting("Its mass when empty.", "200 short_ton")
    loaded_draught: PositiveLength = setting("Its draught when loaded.", "8.7 ft")
    light_draught: PositiveLength = setting("Its draught when empty.", "1.7 ft")


FROM_ASSET = {key: key for key in ("piers", "dolphins", "gate")}


class BridgeAndTraffic(GateTraffic):
    """One bridge and the vessels that pass it."""

    piers: PierSource = setting("The piers and spans, as a table or drawn in a layer.")
    dolphins: Annotated[str, source("table", "layer", columns=DOLPHINS)] | None = setting(
        "The dolphins, as a table or drawn in a layer.", None
    )
    fleet: Annotated[str, source("table", columns=FLEET)] | None = setting(
        "A table of vessel classes, in place of AIS or added to it.", None
    )
    tows: list[Tow] | None = setting(TOWS, None)

    @model_validator(mode="after")
    def _has_vessels(self) -> Self:
        if self.traffic is None and self.fleet is None:
            raise InputError("give the vessels: `traffic` (an AIS source) or `fleet` (a table)")
        if self.traffic is None and (self.tows is not None or self.ship_register is not None):
            raise InputError("`tows` and `ship_register` describe the vessels in AIS, so they need `traffic`")
        if self.traffic is None and self.base_years is not None:
            raise InputError("chooses years of the AIS, so it needs `traffic`", setting="base_years")
        return self


class Site(Model):
    region: Literal["straight", "transition", "bend"] | None = setting(
        "Where the bridge stands in the waterway. Give this or `bend_distance`.", None
    )
    bend_distance: Length | None = setting("To the nearest bend. Within 3,000 ft is a transition; 0 is the bend.", None)
    bend: Annotated[float, Quantity("rad", ge=0, le=3.1416)] | None = setting("The angle of that bend.", None)
    current: Speed = setting("The yearly mean current along the vessels' path.")
    cross_current: Speed = setting("The current across it.")
    density: Literal["low", "average", "high"] = setting(
        "Vessels meet or overtake at the bridge rarely, occasionally or routinely."
    )
    least_speed: Speed | None = setting("The least impact speed, of a vessel adrift. By default the current.", None)
    channel: tuple[Offset, Offset] | None = setting(
        "The channel's edges, measured like the piers. Without them vessels strike at their transit speed.", None
    )
    channels: list[tuple[Offset, Offset]] | None = setting(
        "In place of `channel`: the edges of each of several. A vessel slows from the edge of its own.", None
    )
    crossing_angle: Annotated[float, Quantity("rad", ge=-1.4, le=1.4)] | None = setting(
        "Between the paths and the normal to the gate, positive if they lean towards its end on its left side. By "
        "default the AIS's own, or 0.",
        None,
    )

    @property
    def channel_edges(self) -> tuple[tuple[float, float], ...]:
        return (self.channel,) if self.channel else tuple(self.channels or ())

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if (self.region is None) == (self.bend_distance is None):
            raise InputError("give either `region` (straight, transition or bend) or `bend_distance`")
        if self.region != "straight" and self.bend is None:
            raise InputError("give `bend`, the angle of the bend, such as 15 deg")
        if self.channel is not None and self.channels is not None:
            raise InputError("give `channel` or `channels`, not both", setting="channels")
        for index, (low, high) in enumerate(self.channel_edges):
            if low >= high:
                where = "channel" if self.channel else f"channels.{index}"
                raise InputError("the first edge must be less than the second", setting=where)
        return self


class Conventions(Model):
    ship_base_rate: Fraction = setting("The base rate of aberrancy of ships, per transit.", 0.6e-4)
    barge_base_rate: Fraction = setting("The same for tows.", 1.2e-4)
    spread: PositiveLength | None = setting(
        "One design vessel's length, as the spread σ of every class. By default each class has its own length.", None
    )
    cut_off: bool = setting("Leave out a pier more than 3σ from the path.", True)
    grounding_margin: Length | None = setting(
        "By how much a draught must exceed the depth to stop a vessel, which a soft bed may not. Until it is stated it "
        "is 0, and the range of AF includes no grounding at all.",
        None,
    )
    barge_width_ratio: bool = setting("Scale a tow's crush and force by its barges' beam over 35 ft.", False)
    share_limit: Literal["equally", "by replacement cost"] = setting(
        "How the limit is shared among the exposed piers, to find the resistance that each needs.", "equally"
    )
