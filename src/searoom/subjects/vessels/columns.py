"""The columns of the tables of piers, dolphins, fleet and ship register."""

from dataclasses import replace
from typing import Any

from searoom.readers.base import Column

DIRECTIONS = ("northbound", "southbound", "eastbound", "westbound", "upbound", "downbound", "both")
HULLS = {
    "bulk_carrier": "Bulk carrier",
    "container": "Container ship",
    "general_cargo": "General cargo ship",
    "ro_ro": "Ro-ro ship",
    "crude_tanker": "Tanker",
    "product_tanker": "Product tanker",
    "chemical_tanker": "Chemical tanker",
    "gas_tanker": "Gas tanker",
    "passenger": "Passenger ship",
}


def optional(name: str, description: str, unit: str | None = None, **more: Any) -> Column:
    return Column(name, description, unit, required=False, **more)


_LON = optional("lon", "Longitude of its centre.", "deg", ge=-180, le=180, aliases=("longitude",))
_LAT = optional("lat", "Latitude of its centre.", "deg", ge=-90, le=90, aliases=("latitude",))

PIERS = (
    Column("id", "The pier's name.", type="text", unique=True, aliases=("pier", "name")),
    optional(
        "offset", "Its centre's position along the bridge; with a gate, from the gate's start.", "m", aliases=("y",)
    ),
    _LON,
    _LAT,
    Column("width", "Its width across the channel; for a span, its length.", "m", gt=0),
    optional("length", "Its length along the channel. Without it the pier is taken as round.", "m", gt=0),
    optional(
        "skew",
        "The angle between its long axis and the vessels' path. If blank, it stands square to the bridge.",
        "deg",
        ge=-90,
        le=90,
    ),
    optional("nose", "The shape of its nose, for scour.", type="text"),
    optional("depth", "The least depth on the way to it, at high water; negative for ground above that level.", "m"),
    optional("resistance", "Its ultimate lateral resistance along the channel.", "N", gt=0),
    optional("resistance_across", "The same across the channel, where half the force acts.", "N", gt=0),
    optional("resistance_source", "Where its resistances come from, for the report.", type="text"),
    optional("scour", "The scour that its resistances allow for, for the report.", "m", ge=0),
    optional("load_level", "The height above the water at which they hold, for the report.", "m"),
    optional(
        "protection",
        "The share of vessels that land or an island keeps off it.",
        "1",
        ge=0,
        le=1,
        aliases=("protected",),
    ),
    optional("dolphin_diameter", "The diameter of its one dolphin.", "m", gt=0),
    optional("dolphin_distance", "From that dolphin's centre to the pier's.", "m", gt=0),
    optional(
        "dolphin_traffic_share", "The share of traffic that meets that dolphin; a half if blank.", "1", ge=0, le=1
    ),
    optional("clearance", "Makes the row a span, with this height above the water.", "m", ge=0),
    optional("open_clearance", "Makes a span movable, with this height when open.", "m", ge=0),
    optional("span_depth", "The depth of a span's girder.", "m", gt=0),
    optional("replacement_cost", "For sharing the limit among the piers by cost.", "USD", gt=0),
    optional("disruption_cost", "The whole cost of its collapse, if not the bridge's usual one.", "USD", ge=0),
    optional("demand_to_capacity", "From a dynamic analysis of barge impact; for comparison only.", "1", ge=0),
)

DOLPHINS = (
    Column("pier", "The pier that it shields.", type="text"),
    Column("diameter", "Its diameter.", "m", gt=0),
    _LON,
    _LAT,
    optional(
        "distance", "From its centre to the pier's, if it has no coordinates.", "m", gt=0, aliases=("distance_to_pier",)
    ),
    optional("faces", "The direction of the traffic that meets it.", type="text", choices=DIRECTIONS[:-1]),
    optional("angle", "Seen from the pier, from the line of approach towards greater y.", "deg", ge=-90, le=90),
    optional("traffic_share", "Without `faces`, the share of traffic that meets it; a half if blank.", "1", ge=0, le=1),
    optional("capacity", "The greatest kinetic energy that it stops; any, if blank.", "J", gt=0),
)

_HEIGHTS = (
    optional("air_draught", "Height of the mast above the water.", "m", gt=0, aliases=("air_draft",)),
    optional("deckhouse_height", "Height of the deckhouse above the water.", "m", gt=0),
    optional("bow_height", "Height of the bow above the water.", "m", gt=0),
    optional("bow_depth", "Depth of the bow, from keel to deck.", "m", gt=0),
)
HEIGHT_NAMES = tuple(column.name for column in _HEIGHTS)

FLEET = (
    Column("id", "The class's name.", type="text", unique=True, aliases=("class", "name")),
    Column("kind", "Ship, or barge for a whole tow.", type="text", choices=("ship", "barge")),
    Column("n", "One-way transits.", "1/yr", ge=0, aliases=("transits",)),
    Column("length", "Length overall; for a tow, with its boat.", "m", gt=0, aliases=("loa",)),
    Column("beam", "Beam; for a tow, of the whole tow.", "m", gt=0),
    optional(
        "draught", "Actual draught. Without it the class grounds only on a low bound.", "m", gt=0, aliases=("draft",)
    ),
    optional(
        "dwt", "A ship's deadweight capacity; estimated from its size if blank.", "t", gt=0, aliases=("deadweight",)
    ),
    optional(
        "displacement",
        "Actual displacement. For a tow: the boat and one row of barges along it, which its force needs.",
        "t",
        gt=0,
    ),
    optional("speed", "Transit speed over the ground; every force needs it.", "m/s", ge=0),
    optional(
        "lane_offset",
        "Position of its path along the bridge; 0 if blank and there is no gate.",
        "m",
        aliases=("path_y",),
    ),
    optional("direction", "Its direction; half each way if blank.", type="text", choices=DIRECTIONS),
    optional("barge_beam", "The beam of one barge of the tow.", "m", gt=0),
    *_HEIGHTS,
)

REGISTER = (
    optional("imo", "The ship's IMO number.", type="text"),
    optional("mmsi", "Its MMSI, which is used where the IMO number is blank.", type="text"),
    optional("dwt", "Its deadweight capacity.", "t", gt=0, aliases=("deadweight",)),
    optional("hull", "The hull by which its size is estimated.", type="text", choices=tuple(HULLS)),
    optional("least_draught", "Its draught in ballast, on which it grounds unless a voyage's is known.", "m", gt=0),
    *_HEIGHTS,
)


def by_bridge(columns: tuple[Column, ...]) -> tuple[Column, ...]:
    """The same table for many bridges, where one bridge's bad cell must not stop the others."""
    bridge = Column("bridge", "The bridge that it belongs to.", type="text")
    return (bridge, *(replace(column, unique=False, tolerant=True) for column in columns))
