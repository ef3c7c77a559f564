"""What a study may say of powered and drifting ships."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import model_validator

from searoom.errors import InputError, suggest
from searoom.models.manoeuvring.ships import kvlcc2_coefficients
from searoom.readers.base import Column
from searoom.study.analysis import AnalysisSettings
from searoom.study.quantities import (
    Angle,
    Duration,
    Force,
    Fraction,
    Length,
    Number,
    Offset,
    Positive,
    PositiveLength,
    PositiveSpeed,
    Quantity,
    Speed,
    YearlyRate,
)
from searoom.study.random import Random, RandomQuantity
from searoom.study.settings import Model, analysis, setting, source
from searoom.subjects.vessels.settings import FROM_ASSET, BridgeAndTraffic, Direction, GatePlace, GateTraffic

ROSE = (
    Column("probability", "The share of the time. The rows sum to 1.", "1", ge=0, le=1),
    Column("wind", "The wind's speed.", "m/s", required=False, ge=0, aliases=("wind_speed",)),
    Column("wind_from", "Where it comes from.", "rad", required=False),
    Column(
        "current",
        "The speed of the current; or of a drift, in a rose without wind.",
        "m/s",
        required=False,
        ge=0,
        aliases=("speed",),
    ),
    Column("current_to", "Where it goes.", "rad", required=False, aliases=("towards",)),
)
FLEET_EXTRAS = (
    Column("id", "", type="text", aliases=("class", "name")),
    Column("lane_sd", "", "m", required=False, ge=0),
    Column("passenger", "", type="boolean", required=False),
)
Area = Annotated[float, Quantity("m2", gt=0)]
Rudder = Literal["frozen", "centred", "steering"]
WindType = Literal[
    "car_carrier",
    "cargo_loaded",
    "cargo_deck_containers",
    "container_loaded",
    "ferry",
    "lng_tanker",
    "passenger_liner",
    "tanker_loaded",
    "tanker_ballast",
]


class LaneSpread(Model):
    sd: Length | None = setting("The spread of a fleet table's lanes, unless it has a column `lane_sd_m`.", None)


class Turn(Model):
    direction: Direction = setting("The traffic that makes this turn before the bridge.")
    distance: PositiveLength = setting("From the turn to the bridge.")
    aim: Offset = setting("Where the old track, carried on, would cross the bridge's line; measured like the piers.")


class Powered(Model):
    model: Literal["direct", "off-course"] = setting("Which term counts. They describe the same accidents.", "direct")
    causation: Fraction = setting("The chance that nobody corrects a course that leads to a pier.", 1.55e-4)
    passenger_divisor: Positive = setting("Divides that for passenger ships.", 20)
    course_sd: Annotated[float, Quantity("rad", ge=0, le=0.35)] = setting("The spread of errors of course.", "5 deg")
    check_interval: Duration = setting("The mean time between checks of the position.", "240 s")
    turns: list[Turn] = setting("Turns that a ship may miss.", [])


class Drifting(Model):
    blackout_rate: YearlyRate = setting("Blackouts in a year at sea.", "1.03 /yr")
    passenger_blackout_rate: YearlyRate = setting("The same for passenger ships.", "0.1 /yr")
    repair: Annotated[Random, RandomQuantity("s", ge=0)] = setting(
        "The time to restore power.", {"distribution": "lognormal", "mean": "1 h", "sd": "1 h"}
    )
    repair_delay: Annotated[float, Quantity("s", ge=0)] = setting("A time added to it.", "0 s")
    no_help: Fraction = setting("The chance that no tug or other help works.", 1)
    anchoring: Fraction = setting(
        "The chance that anchoring stops a slow drift, in up to seven draughts of water.", 0.7
    )
    leeway: Speed = setting("The speed of a straight-line drift downwind, to which the current is added.", "1 kn")


class WeatherCase(Model):
    probability: Fraction = setting("The share of the time. The cases sum to 1.")
    wind: Speed = setting("The wind's speed.", "0 m/s")
    wind_from: Angle | None = setting("Where it comes from, clockwise from north.", None)
    current: Speed = setting("The current's speed.", "0 m/s")
    current_to: Angle | None = setting("Where it goes, likewise.", None)

    @model_validator(mode="after")
    def _check(self) -> Self:
        for speed, direction in (("wind", "wind_from"), ("current", "current_to")):
            if getattr(self, speed) != 0 and getattr(self, direction) is None:
                raise InputError(f"needs `{direction}`", setting=speed)
        return self


class SimulatedShip(Model):
    classes: list[str] = setting(
        "The fleet's classes, or the AIS's (Cargo, Tanker, ...), that it stands for; by default all.", []
    )
    hull: Literal["kvlcc2", "estimated"] = setting(
        "The published 320 m tanker, or a hull from its dimensions.", "estimated"
    )
    speed: PositiveSpeed = setting("Its speed through the water on the approach.")
    length: PositiveLength | None = setting("Between perpendiculars.", None)
    beam: PositiveLength | None = setting("Its beam.", None)
    draught: PositiveLength | None = setting("Its draught.", None)
    block_coefficient: Annotated[float, Quantity("1", ge=0.3, le=1)] | None = setting("Its block coefficient.", None)
    propeller_diameter: PositiveLength | None = setting("By default 0.47 draughts, as KVLCC2's.", None)
    rudder_span: PositiveLength | None = setting("By default 0.76 draughts.", None)
    rudder_area: Area | None = setting("By default length × draught/59.", None)
    rudder_rate: Annotated[float, Quantity("rad/s", gt=0)] | None = setting(
        "By default 2.32 deg/s; KVLCC2's is 1.76.", None
    )
    coefficients: dict[str, Number] = setting(
        "Measured MMG coefficients (`Yv`, `Nr`, `R0`, `w0`, ...), which replace the others.", {}
    )
    cross_flow_drag: Positive = setting("The hull's drag coefficient when it moves sideways.", 1)
    wind_type: WindType = setting("Whose wind coefficients it has.")
    front_area: Area = setting("Its area above water, seen from ahead.")
    side_area: Area = setting("The same from the side.")
    side_area_centre: Offset = setting("That area's centre, ahead of midship.", "0 m")
    astern_force: Force | None = setting("Its thrust astern. Without it, the crash stop is not assessed.", None)
    reversal: Annotated[float, Quantity("s", ge=0)] = setting("The time from ahead to full astern.", "60 s")
    trial_advance: PositiveLength | None = setting("Its advance in a trial turn, to compare with.", None)
    trial_diameter: PositiveLength | None = setting("Its tactical diameter in that trial.", None)

    @model_validator(mode="after")
    def _check(self) -> Self:
        main = ("length", "beam", "draught", "block_coefficient")
        for name in (*main, "propeller_diameter", "rudder_span", "rudder_area"):
            if self.hull == "kvlcc2" and getattr(self, name) is not None:
                raise InputError("is fixed for the hull kvlcc2", setting=name)
            if self.hull == "estimated" and name in main and getattr(self, name) is None:
                raise InputError(f"an estimated hull needs `{name}`")
        for name in self.coefficients.keys() - kvlcc2_coefficients().keys():
            raise InputError(
                f"is not a coefficient. {suggest(name, kvlcc2_coefficients())}", setting=f"coefficients.{name}"
            )
        return self


class Simulation(Model):
    ships: dict[str, SimulatedShip] = setting(
        "The ships to simulate, by name. Other classes drift on straight lines.", min_length=1
    )
    rudder: Rudder = setting("What the rudder does in a blackout. The report draws all three.", "frozen")
    horizon: Annotated[float, Quantity("s", gt=0, le=6 * 3600)] = setting("How long a blackout is followed.", "1 h")
    anchoring: Fraction = setting("The chance that anchoring stops a ship that still has way on.", 0)
    banks: tuple[Offset, Offset] | None = setting("Where a ship grounds on each side, measured like the piers.", None)
    sudden_wind: PositiveSpeed = setting("A step in wind, under the autopilot.", "20 m/s")
    sudden_wind_from: Angle | None = setting("Its direction, clockwise from the bow. By default either beam.", None)
    turn_rudder: Annotated[float, Quantity("deg", ge=-35, le=35)] = setting(
        "The rudder angle of the turning circle that is reported; positive to starboard.", "35 deg"
    )
    reaction: Annotated[float, Quantity("s", ge=0)] = setting("The time before anyone acts.", "30 s")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.banks and self.banks[0] >= self.banks[1]:
            raise InputError("the first bank must be less than the second", setting="banks")
        if self.turn_rudder == 0:
            raise InputError("must not be zero", setting="turn_rudder")
        return self


class Settings(BridgeAndTraffic, AnalysisSettings):
    """How often do ships hit the piers under power or after a blackout, and where is a blackout dangerous?"""

    TITLE = "Powered and drifting collisions"
    NEEDS = GatePlace
    FIT = GateTraffic
    ALIASES: ClassVar = {"bridge": "asset", "rose": "drift_rose", "lane_sd": "lane.sd"}
    FROM_ASSET: ClassVar = FROM_ASSET
    REQUIRABLE: ClassVar = dict.fromkeys(("collapse_frequency", "collision_frequency"), Quantity("1/yr", ge=0))

    compare_with: Annotated[str, analysis("bridge-collision")] | None = setting("Method II, to set beside this.", None)
    approach: PositiveLength = setting("The length of waterway that counts, on each side of the bridge.")
    lane: LaneSpread = setting("For lanes that are not fitted to AIS.", {})
    upbound_heading: Angle | None = setting("Without a gate: the course of upbound traffic; north if not given.", None)
    powered: Powered = setting("Ships under power.", {})
    drifting: Drifting = setting("Ships that have lost it.", {})
    weather: list[WeatherCase] = setting("Cases of wind and current; or of current alone, with `buoy`.", [])
    drift_rose: Annotated[str, source("table", columns=ROSE)] | None = setting("The same cases as a table.", None)
    buoy: Annotated[str, source("buoy")] | None = setting(
        "Gives the wind, in eight directions and three classes of speed.", None
    )
    buoy_height: PositiveLength | None = setting("That of its anemometer. The wind is then raised to 10 m.", None)
    simulation: Simulation | None = setting("Fast-time simulation of the four emergencies.", None)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.weather and self.drift_rose:
            raise InputError("give `weather` or `drift_rose`, not both", setting="drift_rose")
        if self.buoy_height is not None and not self.buoy:
            raise InputError("is used only with `buoy`", setting="buoy_height")
        if self.gate and self.upbound_heading is not None:
            raise InputError("the gate already gives the heading", setting="upbound_heading")
        if self.simulation and not (self.weather or self.drift_rose or self.buoy):
            raise InputError("needs `weather`, `drift_rose` or `buoy`", setting="simulation")
        return self
