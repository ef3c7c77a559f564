"""What a study may say of ships that meet, and of what their collision costs."""

from itertools import pairwise
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import model_validator

from searoom.errors import InputError, suggest
from searoom.readers.base import Column, Needs
from searoom.study.analysis import AnalysisSettings
from searoom.study.quantities import (
    Count,
    Fraction,
    Length,
    NonNegative,
    Offset,
    PositiveLength,
    PositiveSpeed,
    Quantity,
    Speed,
    Whole,
    YearlyRate,
)
from searoom.study.random import Random, RandomQuantity
from searoom.study.settings import LonLat, Model, analysis, setting, source
from searoom.subjects.vessels.settings import GateEnds, GateTracks, towing_types

HOLES = (
    Column("length", "The hole's length.", "m", ge=0, aliases=("damage_length",)),
    Column("penetration", "Its depth.", "m", ge=0),
)
SPILLS = (
    Column("volume", "The oil spilt; one row is 0.", "m3", ge=0),
    Column("probability", "Its chance in a collision.", "1", ge=0, le=1),
)
RandomLength = Annotated[Random, RandomQuantity("m", ge=0)]
RandomAmount = Annotated[Random, RandomQuantity("1", ge=0)]
RandomMoney = Annotated[Random, RandomQuantity("USD", ge=0)]


def _lognormal(mean: Any, cov: float) -> dict[str, Any]:
    return {"distribution": "lognormal", "mean": mean, "cov": cov}


# Dong (2016), tables 10.1 and 10.2.
_STATES = [
    {
        "from_area": f"{area} m2",
        "downtime": {
            "distribution": "triangular",
            "min": f"{low} d",
            "mode": f"{(low + high) // 2} d",
            "max": f"{high} d",
        },
    }
    for area, low, high in ((0, 0, 4), (1, 2, 12), (10, 8, 20), (20, 14, 28))
]
_OIL_COSTS = [
    {"from_volume": f"{volume} gal", "cost": _lognormal(f"{cost} USD/gal", 0.2)}
    for volume, cost in (
        (0, 480.40),
        (500, 685.88),
        (1000, 814.84),
        (10_000, 564.02),
        (100_000, 316.01),
        (1_000_000, 243.75),
    )
]


class CountedVessels(Model):
    shortest: Length = setting("Shorter vessels in the AIS are left out. Towboats never are.", "30 m")
    towing_types: list[Count] = towing_types()


class GateTraffic(Model):
    """The keys of the fit stage."""

    traffic: Annotated[str, source("ais")] | None = setting("An AIS source, to count the traffic at `gates`.", None)
    gates: dict[str, GateEnds] = setting("Lines across the fairways, by name.", {})
    tracks: GateTracks = setting("How AIS fixes are joined into tracks.", {})
    vessels: CountedVessels = setting("Which vessels of the AIS count.", {})

    @model_validator(mode="after")
    def _has_both(self) -> Self:
        if (self.traffic is None) == bool(self.gates):
            raise InputError("`traffic` and `gates` go together")
        return self

    def needs(self) -> dict[str, Needs]:
        gates = tuple(gate.box() for gate in self.gates.values())
        return {self.traffic: Needs(gates=gates)} if self.traffic else {}


class Lane(Model):
    offset: Offset | None = setting("Its centre, from any one line along the reach.", None)
    sd: PositiveLength | None = setting("The standard deviation of its ships about that centre.", None)

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if (self.offset is None) != (self.sd is None):
            raise InputError("`offset` and `sd` go together")
        return self


class Stream(Model):
    transits: YearlyRate = setting("Its passages, in one direction.")
    speed: PositiveSpeed = setting("The mean speed of its ships.")
    speed_sd: Speed = setting("The standard deviation of their speeds, without which none overtakes another.", "0 m/s")
    length: PositiveLength = setting("Their length.")
    beam: PositiveLength = setting("Their beam.")
    lane: Lane = setting("Its lane, on a reach without a `width`.", {})


class Site(Model):
    reduction: NonNegative = setting("k_RR, the factor for pilotage, traffic services and the like.", 1)
    position: LonLat | None = setting("Its place on the map. By default that of its gates.", None)


class Reach(Site):
    length: PositiveLength = setting("Its length.")
    gate: str | None = setting("The gate whose traffic sails it.", None)
    up: list[str] = setting("Or the streams that sail it one way.", [])
    down: list[str] = setting("And those that sail the other.", [])
    width: PositiveLength | None = setting("A width over which all ships spread evenly, in place of their lanes.", None)

    @model_validator(mode="after")
    def _has_traffic(self) -> Self:
        if (self.gate is None) != bool(self.up or self.down):
            raise InputError("give either `gate`, or the streams `up` and `down`")
        return self


class Crossing(Site):
    gates: tuple[str, str] | None = setting("A gate across each of the two routes.", None)
    first: list[str] = setting("Or the streams on one route.", [])
    second: list[str] = setting("And those on the other.", [])
    collision_angle: Annotated[float, Quantity("deg", ge=0, le=180)] | None = setting(
        "Between the courses; 0° is overtaking, and 180° head-on. By default from the courses at the gates.", None
    )
    intersection: Fraction = setting("P_I, the chance that two ships' tracks cross.", 1)

    @model_validator(mode="after")
    def _has_traffic(self) -> Self:
        if (
            (self.first or self.second)
            if self.gates
            else not (self.first and self.second and self.collision_angle is not None)
        ):
            raise InputError("give either `gates`, or `first`, `second` and `collision_angle`")
        if self.gates and self.gates[0] == self.gates[1]:
            raise InputError("name two different gates", setting="gates")
        if self.collision_angle is not None and abs(self.collision_angle - 90) > 80:
            raise InputError(
                "the crossing formula holds from 10° to 170°. Describe this under `reaches`", setting="collision_angle"
            )
        return self


class Causation(Model):
    head_on: Fraction = setting("P_C, the chance that nobody evades, for ships that meet.", 3e-4)
    overtaking: Fraction = setting("The same for one that overtakes.", 3e-4)
    crossing: Fraction = setting("The same for ships that cross.", 3e-4)


class Record(Model):
    count: Count = setting("Collisions among the same ships in the same place.")
    period: Annotated[float, Quantity("yr", gt=0)] = setting("The length of the record.")


class State(Model):
    from_area: Annotated[float, Quantity("m2", ge=0)] = setting("The least area of the hole.")
    downtime: Annotated[Random, RandomQuantity("d", ge=0)] = setting("The time out of service.")
    deaths: RandomAmount | None = setting("Deaths in this state, in place of `damage.deaths`.", None)
    injuries: RandomAmount | None = setting("Injuries in it, likewise.", None)


class Damage(Model):
    length: RandomLength = setting("The hole's length.", {"distribution": "exponential", "mean": "2.87 m"})
    penetration: RandomLength = setting("Its depth.", {"distribution": "exponential", "mean": "1.63 m"})
    holes: Annotated[str, source("table", columns=HOLES)] | None = setting("Paired samples, in place of both.", None)
    states: list[State] = setting("The damage states, from the least.", _STATES, min_length=1)
    deaths: RandomAmount = setting("Deaths in a collision.", 0.01)
    injuries: RandomAmount = setting("Injuries in a collision.", 2.0)

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_classes([state.from_area for state in self.states], "states")
        if self.holes and self.model_fields_set & {"length", "penetration"}:
            raise InputError("give either `holes`, or `length` and `penetration`")
        return self


def _check_classes(bounds: list[float], key: str) -> None:
    if bounds[0] > 0 or any(low >= high for low, high in pairwise(bounds)):
        raise InputError("the first class must start from 0, and each from more than the one before", setting=key)


class Spill(Model):
    outflow: Annotated[str, analysis("oil-outflow")] | None = setting("An analysis that gives the spill's size.", None)
    table: Annotated[str, source("table", columns=SPILLS)] | None = setting("Or volumes and their chances.", None)
    volume: Annotated[Random, RandomQuantity("m3", ge=0)] | None = setting("Or the volume itself.", None)
    share: Fraction = setting("The share of collisions that it describes. The rest spill nothing.", 1)

    @model_validator(mode="after")
    def _has_one_size(self) -> Self:
        if [self.outflow, self.table, self.volume].count(None) != 2:
            raise InputError("give one of `outflow`, `table` and `volume`")
        return self


class OilCost(Model):
    from_volume: Annotated[float, Quantity("m3", ge=0)] = setting("The least spill of this class.")
    cost: Annotated[Random, RandomQuantity("USD/m3", ge=0)] = setting("The cost of each unit of the whole spill.")


class Knowledge(Model):
    repair: RandomAmount = setting("A factor on the cost of repair, for what is not known.", _lognormal(1, 0.2))
    time: RandomAmount = setting("The same for lost time.", _lognormal(1, 0.2))
    oil: RandomAmount = setting("The same for oil.", _lognormal(1, 0.2))
    life: RandomAmount = setting("The same for deaths.", _lognormal(1, 0.3))
    injury: RandomAmount = setting("The same for injuries.", _lognormal(1, 0.3))


class Costs(Model):
    repair: Annotated[Random, RandomQuantity("USD/m2", ge=0)] = setting("Of repair.", _lognormal("2160 USD/m2", 0.2))
    time: Annotated[Random, RandomQuantity("USD/d", ge=0)] = setting("Of lost time.", _lognormal("95000 USD/d", 0.3))
    life: RandomMoney = setting("The value of a statistical life.", _lognormal("4650000 USD", 0.45))
    injury: RandomMoney = setting("Of an injury.", _lognormal("60000 USD", 0.45))
    oil: list[OilCost] = setting("Of spilt oil, by the size of the spill.", _OIL_COSTS, min_length=1)
    knowledge: Knowledge = setting("Factors for the uncertainty of each cost.", {})
    age: Annotated[float, Quantity("yr")] = setting("The time over which all these prices are raised.", "0 yr")

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_classes([entry.from_volume for entry in self.oil], "oil")
        return self


class Utility(Model):
    worst_loss: Annotated[float, Quantity("USD", gt=0)] = setting("x_max, the loss whose utility is zero.")
    attitudes: dict[str, Annotated[float, Quantity("1", ge=-20, le=20)]] = setting(
        "Risk attitudes ρ, by name. Above zero is averse.", {"averse": 2, "neutral": 0, "taking": -2}, min_length=1
    )
    of: Literal["yearly loss", "risk"] = setting(
        "The loss of a year, or as published, one collision's loss times the frequency.", "yearly loss"
    )


class Settings(GateTraffic, AnalysisSettings):
    """How often will ships collide on this reach or at this crossing, what will it cost, and how does that look to a
    cautious or a bold decision maker?"""

    TITLE = "Ship collision"
    FIT = GateTraffic
    ALIASES: ClassVar = {
        "waterway": "asset",
        "collisions": "samples",
        "record": "accidents",
        "costs.interest": "cost_growth",
        "shortest": "vessels.shortest",
        "towing_types": "vessels.towing_types",
        "streams.*.breadth": "streams.*.beam",
        "streams.*.offset": "streams.*.lane.offset",
        "streams.*.spread": "streams.*.lane.sd",
        "crossings.*.angle": "crossings.*.collision_angle",
    }
    REQUIRABLE: ClassVar = {"collision_frequency": Quantity("1/yr", ge=0)}

    streams: dict[str, Stream] = setting("Traffic from counts, by name.", {})
    reaches: dict[str, Reach] = setting("Where ships meet head-on and overtake, by name.", {})
    crossings: dict[str, Crossing] = setting("Where routes cross, by name.", {})
    causation: Causation = setting("The frequency is proportional to these.", {})
    frequency: YearlyRate | None = setting("The frequency of collisions. It overrides any reaches and crossings.", None)
    accidents: Record | None = setting("The local accident record, to check the frequency against.", None)
    damage: Damage = setting("What a collision does to the struck ship and its people.", {})
    spill: Spill | None = setting("The oil spilt. Without it, oil is not assessed.", None)
    costs: Costs = setting("Unit costs. The defaults are in the prices of 2013.", {})
    cost_growth: Annotated[float, Quantity("1", gt=-1, le=1)] = setting(
        "The yearly rise of prices over `costs.age`.", 0.02
    )
    utility: Utility | None = setting("How losses are valued.", None)
    samples: Annotated[int, Whole(ge=1000, le=2_000_000)] = setting("How many collisions are simulated.", 200_000)

    @model_validator(mode="after")
    def _check_sites(self) -> Self:
        if self.frequency is None and not (self.reaches or self.crossings):
            raise InputError("give `reaches` or `crossings`, or else `frequency`")
        if both := self.reaches.keys() & self.crossings.keys():
            raise InputError(f"'{min(both)}' names both a reach and a crossing", setting="crossings")
        for name, reach in self.reaches.items():
            self._check_names(f"reaches.{name}", [reach.gate] if reach.gate else [], up=reach.up, down=reach.down)
            if reach.width is None and any(self.streams[each].lane.sd is None for each in reach.up + reach.down):
                raise InputError("give its `width`, or a `lane` for each stream", setting=f"reaches.{name}")
        for name, crossing in self.crossings.items():
            self._check_names(
                f"crossings.{name}", list(crossing.gates or ()), first=crossing.first, second=crossing.second
            )
        return self

    def _check_names(self, site: str, gates: list[str], **streams: list[str]) -> None:
        for gate in gates:
            if gate not in self.gates:
                raise InputError(f"'{gate}' is not under `gates:`. {suggest(gate, self.gates)}", setting=site)
        for key, names in streams.items():
            for name in names:
                if name not in self.streams:
                    raise InputError(
                        f"'{name}' is not under `streams:`. {suggest(name, self.streams)}", setting=f"{site}.{key}"
                    )
                if names.count(name) > 1:
                    raise InputError(f"'{name}' is listed twice", setting=f"{site}.{key}")
