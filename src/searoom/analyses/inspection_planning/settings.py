"""The settings of inspection-planning."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import AfterValidator, model_validator

from searoom.errors import InputError
from searoom.models.constants import YEAR
from searoom.readers.base import Column
from searoom.study.analysis import AnalysisSettings
from searoom.study.quantities import Count, Fraction, Money, Number, Positive, PositiveCount, Quantity, Whole
from searoom.study.random import FIXED, Random, RandomQuantity
from searoom.study.settings import LonLat, Model, setting, source
from searoom.subjects.hulls.settings import (
    MOMENT,
    SENSES,
    Bending,
    HullCost,
    Millimetres,
    ModelFactors,
    RandomMoment,
    Seas,
    Ship,
    Waves,
    spread,
)

_SHORTEST_SEA_STATE = 600.0

ZONES = (
    Column("zone", "Its name.", type="text", unique=True, aliases=("name",)),
    Column("mean_rate", "The mean corrosion rate, C_1.", "mm/yr", ge=0, aliases=("corrosion_rate",)),
    Column("rate_cov", "Its coefficient of variation.", "1", ge=0, le=2),
    Column("thickness", "The plating's thickness as built.", "mm", gt=0),
    Column("coating_life", "The time before corrosion starts.", "yr", ge=0),
    Column("repair_cost", "The cost of renewing it.", "USD", ge=0),
    Column("inspection_cost", "The cost of inspecting it once.", "USD", ge=0),
    Column("strength_weight", "Strength lost per share of it lost.", "1", required=False, ge=0, le=1),
    Column("breadth", "The plate breadth or web height that a crack runs through.", "mm", required=False, gt=0),
    Column("stress_range", "The equivalent stress range, Δσ.", "MPa", required=False, gt=0),
    Column("cracked_share", "The share of its members that crack; 1 by default.", "1", required=False, gt=0, le=1),
)
ELEMENTS = (
    Column("zone", "The zone that it ages with.", type="text"),
    Column("height", "Above the keel.", "m"),
    Column("to_height", "The other end of a row that spans a height.", "m", required=False),
    Column("offset", "From the centreline, for the sketch.", "m", required=False),
    Column("to_offset", "The other end's.", "m", required=False),
    Column("count", "Like elements, on both sides together; 1 by default.", "1", required=False, gt=0),
    Column("yield_stress", "σ_y.", "MPa", gt=0),
    Column("area", "Of one element, in place of its scantlings.", "m2", required=False, gt=0),
    Column("plate_breadth", "The spacing of stiffeners.", "m", required=False, gt=0, aliases=("spacing",)),
    Column("plate_thickness", "As built.", "m", required=False, gt=0),
    Column("web_height", "Of the stiffener.", "m", required=False, ge=0),
    Column("web_thickness", "As built.", "m", required=False, ge=0),
    Column("flange_width", "Of the stiffener.", "m", required=False, ge=0),
    Column("flange_thickness", "As built.", "m", required=False, ge=0),
    Column("span", "Between transverse frames.", "m", required=False, gt=0),
    Column("ultimate_stress", "σ_u, in place of the panel formula.", "MPa", required=False, gt=0),
    Column(
        "part", "For the closed form.", type="text", required=False, choices=("deck", "side", "bottom", "inner bottom")
    ),
)


def _whole(years: float) -> float:
    if abs(years - round(years)) > 1e-6:
        raise InputError("must be a whole number of years")
    return round(years)


Year = Annotated[int, Quantity("yr", ge=1, le=100), FIXED, AfterValidator(_whole)]
Share = Annotated[float, Quantity("1", gt=0, le=1)]
Chance = Annotated[float, Quantity("1", gt=0, lt=1)]


def _holds_many_waves(years: float) -> float:
    if years * YEAR < _SHORTEST_SEA_STATE:
        raise InputError(
            "is not the period of the waves, but the time within which the given wave moment is the greatest, such as "
            "`1 yr`. It must be 10 minutes or more"
        )
    return years


class Loading(Bending):
    wave: RandomMoment | None = setting("M_w, the greatest wave moment in `reference_period`.", None)


class Midship(Model):
    elements: Annotated[str, source("table", columns=ELEMENTS)] = setting("The stiffened plates of the section.")
    method: Literal["progressive-collapse", "closed-form"] = setting(
        "How its strength is found.", "progressive-collapse"
    )
    post_buckling: Literal["shedding", "plateau"] = setting("Whether a buckled panel sheds its load.", "shedding")
    modulus: Annotated[float, Quantity("MPa", gt=0)] = setting("The elastic modulus.", "205800 MPa")
    strength_cov: Annotated[float, Quantity("1", gt=0, le=1)] = setting(
        "The scatter of the computed strength, which is lognormal.", 0.089
    )


class Corrosion(Model):
    family: Literal["weibull", "lognormal", "gamma"] = setting("The distribution of each zone's rate.", "weibull")
    exponent: Positive = setting("C_2: the loss goes with this power of the years since the coating failed.", 1)
    limit: Share = setting("The lost share of thickness that calls for renewal.", 0.25)
    detected_loss: Share = setting("A lost share that is found with `detection_probability`.", 0.25)
    detection_probability: Chance = setting("The chance of finding that loss.", 0.999)


class Cracks(Model):
    initial_size: Annotated[Random, RandomQuantity("mm", ge=0)] = setting("a_0.", spread("lognormal", "0.882 mm", 0.36))
    paris_coefficient: Annotated[Random, RandomQuantity("1", ge=0)] = setting(
        "C, for mm and MPa·√mm.", spread("lognormal", 2.37e-13, 0.5)
    )
    paris_exponent: Annotated[float, Quantity("1", ge=1, le=6)] = setting("m.", 3)
    geometry_factor: Positive = setting("Y.", 1)
    corrosion_factor: Positive = setting("C_corr, by which corrosion speeds a crack.", 1)
    cycles: Annotated[float, Quantity("1/yr", gt=0)] = setting("Stress cycles while at sea, such as `10000 /d`.")
    at_sea: Fraction = setting("The share of the year at sea.", 0.75)
    moment_range: Annotated[float, Quantity(MOMENT, gt=0)] | None = setting(
        "The equivalent range of the wave moment. With `section`, it gives any zone's missing stress range.", None
    )
    stress_concentration: Positive = setting("K_axial, on such a stress range.", 1)
    limit: Share = setting("The cracked share of a zone's breadth that calls for renewal.", 0.7)
    detected_size: Millimetres = setting("A crack that is found with `detection_probability`.", "300 mm")
    detection_probability: Chance = setting("The chance of finding that crack.", 0.999)
    smallest_detected: Annotated[float, Quantity("mm", ge=0)] = setting("No smaller crack is ever found.", "0 mm")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.smallest_detected >= self.detected_size:
            raise InputError("must be less than `detected_size`", setting="smallest_detected")
        return self


class NamedPlan(Model):
    inspect: dict[str, list[Year]] = setting("For each zone inspected, the ship's ages.", {})
    every: Year | None = setting("In place of `inspect`: all zones, at this interval.", None)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.inspect and self.every is not None:
            raise InputError("give `inspect` or `every`, not both")
        return self


class Search(Model):
    most_enumerated: Count = setting("With more plans than this, the front is searched for.", 50_000)
    population: Annotated[int, Whole(ge=8, le=2000)] = setting("Plans in each generation of that search.", 80)
    generations: PositiveCount = setting("Its generations.", 40)


class Settings(AnalysisSettings):
    """How does the yearly risk of hull-girder collapse grow as a ship corrodes and cracks, and which zones should be
    inspected in which years to hold it lowest for the money?"""

    TITLE = "Inspection planning"
    ALIASES: ClassVar = {
        "horizon": "final_age",
        "wave_period": "reference_period",
        "ship.breadth": "ship.beam",
        "climate.seas": "climate.source",
        "climate": "seas",
    }
    FROM_ASSET: ClassVar = {"position": "position"}

    position: LonLat | None = setting("A position for it on the regional map.", None)
    zones: Annotated[str, source("table", columns=ZONES)] = setting("The zones that age and are inspected as one.")
    section: Midship | None = setting("The midship section, in place of the zones' strength weights.", None)
    hogging: Loading | None = setting("The hull girder in hogging.", None)
    sagging: Loading | None = setting("The hull girder in sagging.", None)
    reference_period: Annotated[float, Quantity("yr", gt=0), AfterValidator(_holds_many_waves)] | None = setting(
        "The period of which a given wave moment is the greatest.", None
    )
    seas: Seas | None = setting("In place of a given wave moment: the seas that the ship trades in.", None)
    waves: Waves = setting("Their spectrum.", {})
    ship: Ship | None = setting("The ship, for rule moments and for `seas`.", None)
    model_factors: ModelFactors = setting("The errors of the limit state.", {})
    failure_cost: Money | None = setting("The cost of a collapse.", None)
    hull_cost: HullCost | None = setting("In its place: the inputs of a cost regression.", None)
    corrosion: Corrosion = setting("Corrosion, its detection and its limit.", {})
    cracks: Cracks | None = setting("Fatigue cracks, in the zones that have a `breadth`.", None)
    repair_rule: Literal["sound", "as-published"] = setting(
        "Whether the share of cases beyond a limit counts once, or twice as published.", "sound"
    )
    age: Annotated[int, Quantity("yr", ge=0, le=99), FIXED, AfterValidator(_whole)] = setting(
        "The ship's age today. Risks and costs count from then.", "0 yr"
    )
    final_age: Year = setting("Its age at the end of its life.", "30 yr")
    discount_rate: Fraction = setting("The yearly discount rate of costs.", 0.02)
    risk_discount_rate: Fraction = setting("That of risks.", 0)
    years: list[Year] = setting("The ages at which it may be inspected. By default, any.", [])
    most_dates: Annotated[int, Whole(ge=0, le=12)] = setting("The most dates in a plan.", 3)
    least_gap: Year = setting("The least time between dates.", "1 yr")
    budget: Money | None = setting("The most that a plan may cost.", None)
    target_reliability_index: Number | None = setting("The least β in any year. It gives a verdict.", None)
    plans: dict[str, NamedPlan] = setting("Your own plans, by name, to set beside the front.", {})
    search: Search = setting("The search for the front.", {})

    @model_validator(mode="after")
    def _check_loads(self) -> Self:
        senses = {sense: loading for sense in SENSES if (loading := getattr(self, sense))}
        if not senses:
            raise InputError("give `hogging`, `sagging` or both")
        if (self.failure_cost is None) == (self.hull_cost is None):
            raise InputError("give one of `failure_cost` and `hull_cost`")
        if self.seas is not None and self.ship is None:
            raise InputError("needs `ship`", setting="seas")
        for sense, loading in senses.items():
            if loading.strength is None and self.section is None:
                raise InputError("is needed, unless `section` is given", setting=f"{sense}.strength")
            if (loading.wave is None) == (self.seas is None):
                raise InputError("give either this or `seas`", setting=f"{sense}.wave")
        if (self.reference_period is None) == (self.seas is None):
            message = "is needed with a given wave moment, and only then: the period of which it is the greatest"
            raise InputError(message, setting="reference_period")
        if self.cracks and self.cracks.moment_range is not None and self.section is None:
            raise InputError("needs `section`", setting="cracks.moment_range")
        return self

    @model_validator(mode="after")
    def _check_years(self) -> Self:
        if self.age >= self.final_age:
            raise InputError("must be less than `final_age`", setting="age")
        lists = {f"plans.{n}.inspect.{z}": years for n, plan in self.plans.items() for z, years in plan.inspect.items()}
        for path, years in ({"years": self.years} | lists).items():
            if outside := [year for year in years if not self.age <= year <= self.final_age]:
                raise InputError(f"{outside[0]} yr is not between `age` and `final_age`", setting=path)
        return self
