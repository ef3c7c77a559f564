"""The settings and table columns that describe a ship, its hull girder and the seas that it meets."""

from typing import Annotated, Any, Literal

from searoom.readers.base import Column
from searoom.study.quantities import Fraction, Positive, PositiveLength, PositiveSpeed, Quantity
from searoom.study.random import Random, RandomNumber, RandomQuantity
from searoom.study.settings import Model, setting, source

MOMENT = "MN*m"
SENSES = ("hogging", "sagging")
RandomMoment = Annotated[Random, RandomQuantity(MOMENT)]
Millimetres = Annotated[float, Quantity("mm", gt=0)]
SeaSource = Annotated[str, source("table", "buoy")]
LongTons = Annotated[float, Quantity("long_ton", gt=0)]

# A header must say which period and which direction it gives, so that none can be taken for another.
PERIODS: dict[str, Any] = {"peak_period": "peak", "mean_period": "mean", "zero_crossing_period": "zero-crossing"}
SEA = (
    Column("wave_height", "H_s.", "m", required=False, ge=0, le=30, aliases=("significant_height", "hs")),
    Column("peak_period", "T_p.", "s", required=False, ge=1, le=40, aliases=("tp",)),
    Column("mean_period", "T_1.", "s", required=False, ge=1, le=40),
    Column("zero_crossing_period", "T_z.", "s", required=False, ge=1, le=40, aliases=("tz",)),
    Column("waves_from", "The bearing that waves come from.", "deg", required=False, ge=0, le=360),
    Column("waves_to", "The bearing that they travel to.", "deg", required=False, ge=0, le=360),
)
SCATTER = (*SEA, Column("share", "How often it occurs.", "1", ge=0, aliases=("count", "occurrences", "probability")))
RESPONSE = (
    Column("wave_frequency", "ω.", "rad/s", required=False, gt=0),
    Column("encounter_frequency", "ω_e.", "rad/s", required=False, ge=0),
    Column("speed", "The ship's speed.", "m/s", ge=0),
    Column("heading", "0 in following seas and 180 in head seas.", "deg", ge=0, le=180),
    Column("amplitude_response", "The moment's amplitude per unit wave amplitude.", "MN*m/m", required=False, ge=0),
    Column("height_response", "The moment's amplitude per unit wave height.", "MN*m/m", required=False, ge=0),
)


def spread(family: str, mean: float | str, cov: float) -> dict[str, Any]:
    return {"distribution": family, "mean": mean, "cov": cov}


class Ship(Model):
    length: PositiveLength = setting("The ship's length.")
    beam: PositiveLength = setting("Its beam.")
    block_coefficient: Annotated[float, Quantity("1", gt=0, le=1)] = setting("Its block coefficient.")
    draught: PositiveLength | None = setting("Its draught, for the closed-form response.", None)
    response: Annotated[str, source("table", columns=RESPONSE)] | None = setting(
        "A table of its midship bending response, in place of the closed form.", None
    )


class Waves(Model):
    peak_enhancement: Annotated[float, Quantity("1", ge=1, le=10)] = setting(
        "γ: 1 for the two-parameter spectrum, and about 3.3 for JONSWAP.", 1
    )
    spreading: Literal["cos2", "none"] = setting("Whether wave energy is spread about its main direction.", "cos2")
    buoy_period: Literal["zero-crossing", "peak"] = setting(
        "Which of a buoy's periods is used: its average (APD) or its dominant one (DPD).", "zero-crossing"
    )


class Seas(Model):
    source: SeaSource = setting("A scatter diagram, or a buoy's record.")
    speed: PositiveSpeed = setting("The ship's usual speed in them.")
    at_sea: Fraction = setting("The share of its time at sea.", 0.85)


class Bending(Model):
    strength: RandomMoment | None = setting("M_u, the ultimate moment as built.", None)
    still_water: RandomMoment | None = setting("M_sw. By default normal, from the rule value for `ship`.", None)


class ModelFactors(Model):
    strength: RandomNumber = setting("x_R, the error of the strength.", spread("normal", 1, 0.1))
    still_water: RandomNumber = setting("x_sw, the error of the still-water moment.", spread("normal", 1, 0.05))
    wave: RandomNumber = setting("x_w, the error of the wave moment.", spread("normal", 0.9, 0.15))


class HullCost(Model):
    type_factor: Positive = setting("STF, the ship type factor of the cost regression.")
    displacement: LongTons = setting("The displacement at full load.")
    hull_weight: LongTons = setting("The weight of the hull's structure.")
