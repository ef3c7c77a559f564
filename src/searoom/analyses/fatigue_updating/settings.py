"""The settings of fatigue-updating."""

from datetime import date
from typing import Annotated, ClassVar, Literal, Self

from pydantic import model_validator

from searoom.errors import InputError
from searoom.readers.base import Column
from searoom.study.analysis import AnalysisSettings
from searoom.study.quantities import Fraction, Money, Positive, PositiveLength, Quantity, Whole, Years
from searoom.study.random import Random, RandomQuantity
from searoom.study.settings import LonLat, Model, setting, source
from searoom.subjects.hulls.settings import Millimetres, spread

# The range of ratings in each class of consequence (Dong 2016, table 13.1).
CONSEQUENCES = {"low": (5e2, 1.5e3), "moderate": (5e3, 1.5e4), "high": (5e5, 1.5e6), "extreme": (5e7, 1.5e8)}
# The highest risk ranking in each class of risk.
RISK_CLASSES = {"low": 10.0, "moderate": 1e3, "high": 1e4, "extreme": float("inf")}

DETAILS = (
    Column("detail", "Its name.", type="text", unique=True, aliases=("name", "id")),
    Column("type", "An entry of `types`; needed if there are several.", type="text", required=False),
    Column("group", "Details of a group stand side by side, in this table's order.", type="text", required=False),
    Column("stress_factor", "Multiplies its type's stresses.", "1", required=False, gt=0),
    Column("critical_depth", "In place of its type's.", "mm", required=False, gt=0),
    Column("consequence", "In place of its type's.", type="text", required=False, choices=tuple(CONSEQUENCES)),
)
FINDINGS = (
    Column("detail", "The detail inspected.", type="text"),
    Column("age", "The ship's age then.", "yr", required=False, gt=0),
    Column("date", "In place of `age`.", type="time", required=False),
    Column("method", "An entry of `methods`.", type="text"),
    Column("found", "Whether a crack was found.", type="boolean", aliases=("cracked",)),
    Column("repaired", "Whether the detail was then renewed.", type="boolean", required=False),
    Column("depth", "The crack's measured depth.", "mm", required=False, gt=0, aliases=("size",)),
)
GEOMETRY = (
    Column("depth", "The crack's depth.", "mm", gt=0),
    Column("geometry_factor", "Y·M_k at that depth.", "1", gt=0),
)
DETECTION = (
    Column("depth", "The crack's depth.", "mm", ge=0, aliases=("size",)),
    Column("probability", "The chance of finding it.", "1", ge=0, le=1, aliases=("pod",)),
)
RandomPositive = Annotated[Random, RandomQuantity("1", gt=0)]
Age = Annotated[float, Quantity("yr", gt=0, le=200)]


class Repair(Model):
    construction_cost: Annotated[Random, RandomQuantity("USD/m2", ge=0)] = setting(
        "The cost of building, by area.", spread("lognormal", "447 USD/m2", 0.2)
    )
    cost_ratio: RandomPositive = setting("The cost of repair over that of building.", spread("lognormal", 2.5, 0.2))
    width: PositiveLength = setting("The width repaired.", "0.6 m")
    length: PositiveLength = setting("The length repaired.", "2 m")
    least_cost: Money = setting("The cost that has the lowest rating of a class.", "200 USD")
    most_cost: Money = setting("The cost that has the highest.", "2000 USD")
    curvature: Annotated[float, Quantity("1", ge=-20, le=20)] = setting("α3 of the rating curve; 0 is straight.", 0)
    clipped: bool = setting("Whether a rating is held within its class.", False)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.least_cost >= self.most_cost:
            raise InputError("must be greater than `least_cost`", setting="most_cost")
        if abs(self.curvature) > 0 and not self.clipped:
            raise InputError(
                "a curved rating has no meaning beyond its class: add `clipped: true`", setting="curvature"
            )
        return self


class DetailType(Model):
    stress_scale: Annotated[Random, RandomQuantity("MPa", gt=0)] = setting(
        "A, the Weibull scale of the long-term stress ranges; fixed or lognormal."
    )
    exceeded_once_in: Annotated[float, Quantity("1", ge=10)] | None = setting(
        "If given, `stress_scale` is instead the range exceeded once in this many cycles.", None
    )
    inverse_shape: RandomPositive = setting("1/B, the inverse of their Weibull shape.")
    cycles: Annotated[Random, RandomQuantity("1/yr", gt=0)] = setting("ν_0.", spread("normal", "1e6 /yr", 0.07))
    critical_depth: Millimetres = setting("The depth at which it has failed; usually the plate's thickness.")
    geometry_factor: Positive | None = setting("A constant Y·M_k.", None)
    geometry_table: Annotated[str, source("table", columns=GEOMETRY)] | None = setting("Or Y·M_k by depth.", None)
    initial_depth: Annotated[Random, RandomQuantity("mm", gt=0)] = setting(
        "a_0.", {"distribution": "exponential", "mean": "0.11 mm"}
    )
    paris_coefficient: RandomPositive = setting(
        "C, for mm and MPa·√mm; fixed or lognormal.",
        {"distribution": "lognormal", "median": 9.6426e-14, "log_sd": 0.5095},
    )
    paris_exponent: Annotated[float, Quantity("1", ge=1, le=6)] = setting("m.", 3.1)
    stress_error: RandomPositive = setting("ε_S; fixed or lognormal.", spread("lognormal", 1, 0.1))
    geometry_error: RandomPositive = setting("ε_Y; fixed or lognormal.", spread("lognormal", 1, 0.1))
    consequence: Literal["low", "moderate", "high", "extreme"] = setting("The class of its failure.", "moderate")
    rating: Positive | None = setting("Its consequence rating, in place of that from `repair`.", None)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.geometry_factor is None) == (self.geometry_table is None):
            raise InputError("give one of `geometry_factor` and `geometry_table`")
        return self


class Method(Model):
    mean_depth: Millimetres | None = setting("The mean detectable depth of an exponential curve.", None)
    median_depth: Millimetres | None = setting("Or x_0 of the curve 1 − 1/(1 + (a/x_0)^b).", None)
    shape: Positive | None = setting("Its b.", None)
    table: Annotated[str, source("table", columns=DETECTION)] | None = setting("Or the curve as a table.", None)
    sizing_sd: Millimetres | None = setting("The standard deviation of the error of a measured depth.", None)

    @model_validator(mode="after")
    def _check(self) -> Self:
        forms = sum(form is not None for form in (self.mean_depth, self.median_depth, self.table))
        if forms != 1 or (self.median_depth is None) != (self.shape is None):
            raise InputError("give `mean_depth`, or `median_depth` and `shape`, or `table`")
        return self


class Correlation(Model):
    all: Fraction = setting("ρ between two details, for each variable not given below.", 0.5)
    initial_depth: Fraction | None = setting("That of a_0.", None)
    paris_coefficient: Fraction | None = setting("That of C.", None)
    stress_scale: Fraction | None = setting("That of A.", None)
    stress_error: Fraction | None = setting("That of ε_S.", None)
    geometry_error: Fraction | None = setting("That of ε_Y.", None)
    of: Literal["scores", "values"] = setting("Whether ρ is that of the normal scores or of the values.", "scores")


class Adjacent(Model):
    failures: Annotated[int, Whole(ge=1, le=20)] = setting("This many failed neighbours fail a group.")
    rating: Positive = setting("The consequence rating of that.")


class Settings(AnalysisSettings):
    """After an inspection, what is the chance of fatigue failure of the details seen and of those not seen, which
    carry the most risk, and when is the next inspection due?"""

    TITLE = "Fatigue updating"
    ALIASES: ClassVar = {"horizon": "final_age"}
    FROM_ASSET: ClassVar = {"position": "position"}

    position: LonLat | None = setting("A position for it on the regional map.", None)
    types: dict[str, DetailType] = setting("The types of welded detail, by name.", min_length=1)
    details: Annotated[str, source("table", columns=DETAILS)] | None = setting(
        "The details. By default there is one of each type, with its name.", None
    )
    findings: Annotated[str, source("table", columns=FINDINGS)] | None = setting(
        "A row for each inspection of a detail, in one file or several.", None
    )
    methods: dict[str, Method] = setting(
        "The methods of inspection, by name.", {"mpi": {"mean_depth": "0.89 mm"}, "visual": {"mean_depth": "2 mm"}}
    )
    correlation: Correlation = setting("How alike the details are.", {})
    repair: Repair = setting("The cost of a repair, and the rating that it earns.", {})
    adjacent: list[Adjacent] = setting(
        "The ways in which a group fails.",
        [{"failures": 2, "rating": 10_000}, {"failures": 3, "rating": 100_000}, {"failures": 4, "rating": 1_000_000}],
    )
    built: date | None = setting("When the ship entered service, to turn dates into ages and back.", None)
    age: Years | None = setting("Its age today. By default, that at the latest finding.", None)
    assessed_age: Age | None = setting(
        "The age that results refer to, such as the next survey's; by default `final_age`.", None
    )
    final_age: Age = setting("Its age at the end of its life.", "30 yr")
    threshold: Positive = setting("The risk ranking at which a detail is due for inspection.", 10)
    yearly_target: Annotated[float, Quantity("1", gt=0, lt=1)] | None = setting(
        "In place of `threshold`: the yearly chance of failure at which it is due.", None
    )
    watch: list[str] = setting("Details that get results of their own. By default all, if there are 12 or fewer.", [])
    samples: Annotated[int, Whole(ge=1024, le=2**18)] = setting("Samples of what the details share.", 16_384)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.assessed_age is not None and self.assessed_age > self.final_age:
            raise InputError("must be at most `final_age`", setting="assessed_age")
        if self.age is not None and self.age > (self.assessed_age or self.final_age):
            raise InputError("must be at most `assessed_age` and `final_age`", setting="age")
        return self
