"""The columns of the tables of bridges, links and fields of shaking."""

from searoom.readers.base import Column
from searoom.subjects.bridges.damage_settings import STATES

MEDIANS = [f"median_{state}" for state in STATES]
_LINK = Column("link", "The link that it carries. Without one, it is a link of its own.", type="text", required=False)
_VS30 = Column("vs30", "The shear-wave speed of its top 30 m.", "m/s", required=False, ge=50, le=4000)
_TRAFFIC = (
    Column(
        "daily_traffic",
        "Average daily traffic.",
        "1/d",
        required=False,
        ge=0,
        aliases=("traffic", "adt", "aadt", "adt_veh"),
    ),
    Column("detour_length", "The extra length of the detour.", "km", required=False, ge=0, aliases=("detour",)),
    Column("truck_share", "The share of trucks.", "1", required=False, ge=0, le=1),
    Column("speed", "The speed when intact.", "km/h", required=False, gt=0),
)
# What an inventory lacks, and a second table may add.
EXTRAS = (
    Column("name", "The name to show, and to meet other analyses under.", type="text", required=False),
    _LINK,
    _VS30,
    Column("retrofit_cost", "The cost of a full retrofit.", "USD", required=False, ge=0),
    Column("retrofit_gain", "Multiplies the gains of a retrofit; 0 rules one out.", "1", required=False, ge=0),
    Column("shaking_mean", "The mean shaking in a hospital-network scenario.", "g", required=False, gt=0),
    Column("shaking_sd", "Its standard deviation.", "g", required=False, ge=0),
)
_BRIDGE = Column("bridge", "Its identifier.", type="text", unique=True, aliases=("id", "structure_number"))
DETAILS = (_BRIDGE, *EXTRAS)
BRIDGES = (
    *DETAILS,
    Column("lon", "Longitude.", "deg", required=False, ge=-180, le=180, aliases=("longitude",)),
    Column("lat", "Latitude.", "deg", required=False, ge=-90, le=90, aliases=("latitude",)),
    Column("width", "The deck's width.", "m", required=False, gt=0),
    Column("length", "The deck's length.", "m", required=False, gt=0),
    *(Column(name, "A median of its own fragility.", "g", required=False, gt=0) for name in MEDIANS),
    Column("dispersion", "The log standard deviation of its fragility.", "1", required=False, gt=0, aliases=("beta",)),
    Column(
        "hazus_class",
        "In place of medians.",
        type="text",
        required=False,
        choices=tuple(f"HWB{n}" for n in range(1, 29)),
    ),
    Column("spans", "Its main spans, for Hazus.", type="integer", required=False, ge=1),
    Column("skew", "Its skew, for Hazus.", "deg", required=False, ge=0, le=89),
    Column("year_built", "The year in which it was built.", type="integer", required=False, ge=1600),
    *_TRAFFIC,
)
LINKS = (
    Column("link", "The link's name.", type="text", unique=True, aliases=("id",)),
    Column("length", "Its length.", "km", required=False, ge=0),
    *_TRAFFIC,
)
FIELDS = (
    Column("scenario", "The field's name.", type="text", aliases=("event", "event_id")),
    Column("rate", "How often it happens.", "1/yr", ge=0),
    Column("bridge", "The bridge's identifier.", type="text", aliases=("site", "site_id")),
    Column("intensity", "The shaking there.", "g", ge=0),
    Column("source", "The fault that gives it.", type="text", required=False),
)
