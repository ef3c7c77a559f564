"""What a study may say of bridges, and of the roads that they carry."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from searoom.errors import InputError
from searoom.readers.base import Column
from searoom.study.quantities import Fraction, NonNegative, Positive, Quantity, Whole, WholeYears, Years
from searoom.study.settings import LonLat, Model, analysis, setting, source
from searoom.subjects.bridges.road_costs import RoadCosts
from searoom.subjects.seismic.shaking_settings import Intensity

DAMAGE_STATES = ("slight", "moderate", "major", "complete")
_LINK = Column("link", "The link that it carries. Without one, it is a link of its own.", type="text", required=False)
_VS30 = Column("vs30", "The shear-wave speed of its top 30 m.", "m/s", required=False, ge=50, le=4000)
_TRAFFIC = (
    Column("traffic", "Average daily traffic.", "1/d", required=False, ge=0, aliases=("adt", "aadt", "adt_veh")),
    Column("detour", "The extra length of the detour.", "km", required=False, ge=0),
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
    *(
        Column(f"median_{state}", "A median of its own fragility.", "g", required=False, gt=0)
        for state in DAMAGE_STATES
    ),
    Column("beta", "The log standard deviation of its fragility.", "1", required=False, gt=0, aliases=("dispersion",)),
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

Days = Annotated[float, Quantity("d", ge=0)]
TravelSpeed = Annotated[float, Quantity("km/h", gt=0)]
SpeedShare = Annotated[float, Quantity("1", gt=0, le=1)]
Gains = tuple[NonNegative, NonNegative, NonNegative, NonNegative]
# Of steel jacketing, from slight to complete damage (Shinozuka et al. 2008, as given by Dong 2016).
JACKETING_GAINS = [0.55, 0.75, 1.04, 1.45]


class Ageing(Model):
    rate: NonNegative = setting("γ of the factor 1 − γ·age^ζ on every median; 0 for no ageing.", 1.616e-5)
    exponent: Positive = setting("ζ.", 2.234)
    oldest: Years = setting("An older bridge is held at this age.", "75 yr")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.rate * self.oldest**self.exponent >= 1:
            raise InputError("this law leaves no strength at the age `oldest`")
        return self


class LinkStates(Model):
    capacity: tuple[Fraction, Fraction, Fraction] = setting(
        "The share of traffic that a link carries under slight, moderate and major damage.", [1, 0.75, 0.5]
    )
    speed: tuple[SpeedShare, SpeedShare, SpeedShare] = setting(
        "The share of its speed that it keeps.", [0.75, 0.5, 0.5]
    )


class TimedLinkStates(LinkStates):
    downtime: tuple[Days, Days, Days, Days] = setting(
        "How long each of those states lasts, and a closure.", ["120 d", "165 d", "232.5 d", "281.25 d"]
    )


class BridgeKeys(Model):
    bridge_details: Annotated[str, source("table", columns=DETAILS)] | None = setting(
        "A table that adds `name`, `link`, `vs30` and the like to the bridges, by identifier.", None
    )
    names: dict[str, str] = setting("Names for bridges, by identifier, so that they meet other analyses of them.", {})
    within: tuple[LonLat, LonLat] | None = setting(
        "Keep the bridges between a south-west and a north-east corner.", None
    )
    fragility_intensity: Intensity | None = setting("The intensity measure of medians in your own table.", None)
    hazus_dispersion: Positive = setting("β of the Hazus classes, and of bridges without their own.", 0.6)
    spectral_ratio: Positive = setting(
        "Sa(1.0)/Sa(0.3), for the shape factor of Hazus. From 0.4 up it does nothing.", 0.4
    )
    year: Annotated[int, Whole(ge=1800, le=2300)] | None = setting(
        "The year of the assessment, for bridges' ages.", None
    )
    age: Years = setting("The age of bridges that have no year built.", "0 yr")
    ageing: Ageing = setting("The loss of strength with age.", {})
    link_rule: Literal["sampled-state", "expected-index"] = setting(
        "Each bridge takes a state; or, as published, its expected damage index is used.", "sampled-state"
    )
    closure: Literal["major", "complete", "never"] = setting(
        "The damage to one bridge that closes its link. As published, nothing does.", "major"
    )


class GivenFields(Model):
    table: Annotated[str, source("table", columns=FIELDS)] = setting(
        "Rows of `scenario`, `rate`, `bridge`, `intensity`."
    )
    intensity: Intensity = setting("Their intensity measure.")


class EquilibriumSettings(Model):
    gap: Annotated[float, Quantity("1", ge=1e-8, le=0.01)] = setting(
        "The relative gap at which a solution stops.", 1e-4
    )
    hours_per_day: Annotated[float, Quantity("1", gt=0, le=24)] = setting(
        "A day's traffic, in hours of the trips given.", 10
    )
    stranded_delay: Annotated[float, Quantity("h", ge=0)] = setting(
        "The delay charged to a trip that has no path.", "2 h"
    )


class NetworkKeys(BridgeKeys):
    bridges: Annotated[str, source("bridges", "table", columns=BRIDGES)] = setting(
        "A National Bridge Inventory file, or your own table."
    )
    hazard: Annotated[str, analysis("seismic-hazard")] | None = setting(
        "The analysis whose earthquakes are sampled.", None
    )
    fields: GivenFields | None = setting("Or your own fields of shaking, each with a yearly rate.", None)
    links: Annotated[str, source("table", "roads", columns=LINKS)] | None = setting(
        "The links that the bridges name, with their traffic and detours; or a road network.", None
    )
    traffic: Literal["fixed-detours", "equilibrium"] = setting(
        "Equilibrium needs a `roads` source with trips.", "fixed-detours"
    )
    equilibrium: EquilibriumSettings = setting("For equilibrium traffic.", {})
    link_speed: TravelSpeed = setting("For links that have no speed of their own.", "80 km/h")
    link_states: TimedLinkStates = setting("What each state of a link means.", {})
    repair_ratios: tuple[NonNegative, NonNegative, NonNegative, NonNegative] = setting(
        "Repair over rebuilding, from slight to complete damage.", [0.03, 0.25, 0.75, 1]
    )
    costs: RoadCosts = setting("Unit costs and traffic factors.", {})
    horizon: Annotated[int, WholeYears(ge=1, le=200)] = setting("How far ahead to look.", "30 yr")
    discount_rate: Annotated[float, Quantity("1", ge=0, le=0.5)] = setting("Per year.", 0.02)

    @model_validator(mode="after")
    def _check_network(self) -> Self:
        if (self.hazard is None) == (self.fields is None):
            raise InputError("give either `hazard` or `fields`")
        if self.traffic == "equilibrium" and self.links is None:
            raise InputError("equilibrium traffic needs `links`: a `roads` source with its trips")
        return self

    def physical_key(self, *more: object) -> str:
        """All that the damage and the traffic depend on. Prices can then vary without their being worked out again."""
        return repr(
            [getattr(self, key) for key in NetworkKeys.model_fields if key not in ("costs", "discount_rate")] + [*more]
        )
