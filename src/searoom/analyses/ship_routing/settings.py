"""The settings of ship-routing."""

from datetime import datetime
from typing import Annotated, ClassVar, Literal, Self

from pydantic import model_validator

from searoom.errors import InputError
from searoom.readers.base import Column
from searoom.study.analysis import AnalysisSettings
from searoom.study.quantities import (
    Duration,
    Fraction,
    Mass,
    Money,
    NonNegative,
    Number,
    Positive,
    PositiveLength,
    PositiveSpeed,
    Quantity,
    Whole,
    Years,
)
from searoom.study.random import FIXED
from searoom.study.settings import LonLat, Model, setting, source
from searoom.subjects.hulls.settings import SEA, Bending, HullCost, ModelFactors, Seas, Ship, Waves

# Name, label and column of each attribute, in the order of every array of costs.
ATTRIBUTES = {
    "repair_loss": ("Repair loss", "repair_loss_USD"),
    "fatigue_damage": ("Fatigue damage", "fatigue_increment"),
    "travel_time": ("Travel time", "travel_time_s"),
    "co2": ("CO₂", "co2_kg"),
}
_COSTS = (
    Column("repair_loss", "The expected loss from failure of the hull.", "USD", required=False, ge=0),
    Column("fatigue_damage", "The fatigue damage that it adds.", "1", required=False, ge=0),
    Column("travel_time", "The time that it takes.", "s", required=False, ge=0),
    Column("co2", "The CO2 emitted.", "kg", required=False, ge=0),
)
_PLACE = (
    Column("lon", "Longitude.", "deg", ge=-180, le=360, aliases=("longitude",)),
    Column("lat", "Latitude.", "deg", ge=-90, le=90, aliases=("latitude",)),
)
ROUTES = (Column("route", "Its name.", type="text", unique=True, aliases=("name",)), *_COSTS)
WAYPOINTS = (Column("waypoint", "Its name.", type="text", unique=True, aliases=("name", "id", "node")), *_PLACE)
LEGS = (
    Column("from_node", "Where it starts.", type="text", aliases=("from",)),
    Column("to_node", "Where it ends.", type="text", aliases=("to",)),
    *_COSTS,
    Column("length", "By default, that of the geodesic.", "m", required=False, gt=0, aliases=("distance",)),
    Column("course", "By default, that at the geodesic's middle.", "deg", required=False, ge=0, le=360),
    Column("heading", "To the waves: 0 following, 180 head.", "deg", required=False, ge=0, le=360),
    Column("speed", "Its own speed, in place of `speeds`.", "m/s", required=False, gt=0),
    Column("sea_state", "A row of `sea_states`.", type="text", required=False),
    *SEA,
)
SEA_STATES = (Column("sea_state", "Its name.", type="text", unique=True), *SEA)
FORECAST = (*_PLACE, Column("time", "When this sea state begins.", type="time", required=False), *SEA)
PERFORMANCE = (
    Column("speed", "The speed ordered.", "m/s", gt=0),
    Column("wave_height", "H_s.", "m", ge=0),
    Column("heading", "0 in following seas and 180 in head seas.", "deg", required=False, ge=0, le=180),
    Column("attained_speed", "The speed made good.", "m/s", gt=0),
    Column("fuel_rate", "The fuel burnt.", "kg/s", ge=0),
)
_WEIGHT_TOLERANCE = 1e-3


class Weights(Model):
    repair_loss: Fraction = setting("The weight of the expected repair loss.")
    fatigue_damage: Fraction = setting("The weight of fatigue damage.")
    travel_time: Fraction = setting("The weight of the travel time.")
    co2: Fraction = setting("The weight of the CO2 emitted.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if abs((total := sum(weight for _, weight in self)) - 1) > _WEIGHT_TOLERANCE:
            raise InputError(f"must sum to 1, but sum to {total:g}")
        return self


class Worst(Model):
    repair_loss: Annotated[float, Quantity("USD", gt=0)] = setting("The repair loss whose utility is 0.")
    fatigue_damage: Positive = setting("The damage, past service included, whose utility is 0.", 1)
    travel_time: Duration = setting("The travel time whose utility is 0.")
    co2: Mass = setting("The CO2 whose utility is 0.")


class Buoy(Model):
    records: Annotated[str, source("buoy")] = setting("The buoy's records.")
    position: LonLat | None = setting("Where it lies; needed if there are several.", None)


class Fatigue(Model):
    section_modulus: Annotated[float, Quantity("m3", gt=0)] = setting("Z at the fatigue detail.")
    stress_concentration: Positive = setting("The stress concentration factor that suits the S-N curve.", 1)
    sn_coefficient: Positive = setting("A of N = A·S^−m, for stress ranges in MPa.", "4.31e11")
    sn_exponent: Annotated[float, Quantity("1", ge=2, le=10)] = setting("Its m.", 3)


class Service(Seas):
    age: Years = setting("The time in service.")


class Emission(Model):
    rate: Annotated[float, Quantity("kg/m", ge=0)] = setting("CO2 per distance in calm water, such as `355 kg/km`.")
    speed: PositiveSpeed = setting("The speed at which that holds.")


class LegLimits(Model):
    wave_height: PositiveLength | None = setting("A leg with higher seas is closed.", None)
    reliability_index: Number | None = setting("A leg with a lower β is closed.", None)


class Settings(AnalysisSettings):
    """Which route best balances the risk of breaking the hull, fatigue, time and CO2, and how firm is that choice?"""

    TITLE = "Ship routing"
    ALIASES: ClassVar = {"ship.breadth": "ship.beam", "service.seas": "service.source", "service": "seas"}
    RENAMED_RESULTS: ClassVar = {"repair_loss": "repair_cost"}

    weights: Weights = setting("How much each attribute counts. They sum to 1.")
    worst: Worst = setting("The worst value of each attribute.")
    risk_attitude: Annotated[float, Quantity("1", ge=-50, le=50)] = setting(
        "ρ: above 0 is averse to risk, and below 0 takes it.", 0
    )
    routes: Annotated[str, source("table", columns=ROUTES)] | None = setting(
        "Whole routes with their four attributes, in place of a network.", None
    )
    legs: Annotated[str, source("table", columns=LEGS)] | None = setting("The legs of a network.", None)
    both_ways: bool = setting("Whether each leg may also be sailed backward.", False)
    waypoints: Annotated[str, source("table", columns=WAYPOINTS)] | None = setting("Its nodes' positions.", None)
    reach: PositiveLength | None = setting("In place of `legs`: join all waypoints this close to each other.", None)
    origin: str | None = setting("The node to start from.", None)
    destination: str | None = setting("The node to reach.", None)
    avoid_land: bool = setting("Whether legs that cross the world shoreline are removed.", True)
    obstacles: Annotated[str, source("layer")] | None = setting("Shoals or closed areas that no leg may touch.", None)
    sea_states: Annotated[str, source("table", columns=SEA_STATES)] | None = setting(
        "The sea states that `legs` names.", None
    )
    forecast: Annotated[str, source("table", columns=FORECAST)] | None = setting(
        "Sea states by position, and perhaps by time.", None
    )
    buoys: list[Buoy] = setting("In place of a forecast: buoys' records.", [])
    departure: datetime | None = setting("When the ship sails, in UTC unless it has an offset.", None)
    waves: Waves = setting("The wave spectrum.", {})
    ship: Ship | None = setting("The ship, if the legs' attributes are to be computed.", None)
    speeds: list[PositiveSpeed] = setting("The speeds that may be ordered on a leg.", [])
    performance: Annotated[str, source("table", columns=PERFORMANCE)] | None = setting(
        "Speed made good and fuel rate in waves.", None
    )
    fuel: Literal["heavy-fuel-oil", "diesel"] = setting("The fuel of that table.", "heavy-fuel-oil")
    emission: Emission | None = setting("In place of `performance`: CO2 in calm water, with no loss of speed.", None)
    hogging: Bending | None = setting("The hull girder in hogging.", None)
    sagging: Bending | None = setting("The hull girder in sagging.", None)
    model_factors: ModelFactors = setting("The errors of the limit state.", {})
    failure_cost: Money | None = setting("The cost of a failure of the hull girder.", None)
    hull_cost: HullCost | None = setting("In its place: the inputs of a cost regression.", None)
    loss_rule: Literal["voyage", "as-published"] = setting(
        "Whether the repair loss counts every wave, or averages one wave's risk over the route.", "voyage"
    )
    fatigue: Fatigue | None = setting("The fatigue detail.", None)
    past_damage: NonNegative | None = setting("D_0, its damage before the voyage.", None)
    seas: Service | None = setting("In place of `past_damage`: the seas that the ship has met so far.", None)
    leg_limits: LegLimits = setting("What closes a leg.", {})
    target_reliability_index: Number | None = setting("The least β of the voyage. It gives a verdict.", None)
    search_steps: Annotated[int, Whole(ge=100, le=10_000_000), FIXED] = setting(
        "The most labels tried in listing the Pareto routes.", 40_000
    )

    @model_validator(mode="after")
    def _check_network(self) -> Self:
        if (self.routes is not None) + (self.legs is not None) + (self.reach is not None) != 1:
            raise InputError("give one of `routes`, `legs` and `reach`")
        for key in ("origin", "destination"):
            if (getattr(self, key) is None) == (self.routes is None):
                raise InputError("is needed for a network, and only for one", setting=key)
        if self.routes is None and self.origin == self.destination:
            raise InputError("is the same as `origin`", setting="destination")
        for key in ("reach", "forecast", "obstacles"):
            if getattr(self, key) is not None and self.waypoints is None:
                raise InputError("needs `waypoints`", setting=key)
        if self.routes is not None and (self.ship is not None or self.waypoints is not None):
            raise InputError("whole routes take no `ship` or `waypoints`: give them as `legs`", setting="routes")
        if self.past_damage is not None and self.seas is not None:
            raise InputError("give `past_damage` or `seas`, not both")
        return self

    @model_validator(mode="after")
    def _check_ship(self) -> Self:
        if self.ship is None:
            if given := [key for key in SHIP_KEYS if key in self.model_fields_set]:
                raise InputError("has no effect without `ship`", setting=given[0])
            return self
        for pair in (("failure_cost", "hull_cost"), ("performance", "emission")):
            if sum(getattr(self, key) is not None for key in pair) != 1:
                raise InputError(f"give one of `{pair[0]}` and `{pair[1]}`")
        if self.hogging is None and self.sagging is None:
            raise InputError("give `hogging`, `sagging` or both")
        if self.fatigue is None:
            raise InputError("is needed with `ship`", setting="fatigue")
        if (self.forecast is not None) + bool(self.buoys) + (self.sea_states is not None) > 1:
            raise InputError("give only one of `forecast`, `buoys` and `sea_states`")
        if self.reach is not None and self.forecast is None and not self.buoys:
            raise InputError("needs a `forecast` or `buoys`", setting="reach")
        if len(self.buoys) > 1 and (self.waypoints is None or any(buoy.position is None for buoy in self.buoys)):
            raise InputError("several buoys need `waypoints`, and a `position` each", setting="buoys")
        return self


# The settings that only serve to compute the legs' attributes.
SHIP_KEYS = (
    *("reach", "sea_states", "forecast", "buoys", "departure", "waves", "speeds", "performance", "fuel", "emission"),
    *("hogging", "sagging", "model_factors", "failure_cost", "hull_cost", "loss_rule", "fatigue", "seas"),
    *("leg_limits", "target_reliability_index"),
)
