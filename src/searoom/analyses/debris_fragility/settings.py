"""What a study may say of a column's fragility."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import model_validator

from searoom.errors import InputError, suggest
from searoom.readers.base import Column
from searoom.study.aliases import requirement
from searoom.study.analysis import AnalysisSettings
from searoom.study.quantities import (
    Force,
    Fraction,
    Mass,
    NonNegative,
    Positive,
    PositiveCount,
    PositiveLength,
    PositiveSpeed,
    Quantity,
    Whole,
)
from searoom.study.random import Random, RandomQuantity
from searoom.study.settings import Model, analysis, setting, source

CATEGORY = "category"
STANDARD_UNITS = {"surge": "m", "mass": "kg", "speed": "m/s"}
COLUMN_ALIASES = {"speed": ("velocity",)}
DEMAND = Column("shear_demand", "The peak base shear of the run.", "N", gt=0)
CALIBRATION = (
    *(
        Column(name, f"The run's {name}.", unit, gt=0, aliases=COLUMN_ALIASES.get(name, ()))
        for name, unit in STANDARD_UNITS.items()
    ),
    Column("configuration", "Its impact configuration, from 1.", "1", "integer", ge=1),
    DEMAND,
)
Stress = Annotated[float, Quantity("Pa", gt=0)]
Area = Annotated[float, Quantity("m2", gt=0)]


class Reference(Model):
    surge: PositiveLength | None = setting("Surge height above the column's base.", None)
    mass: Mass | None = setting("The container's total mass.", None)
    speed: PositiveSpeed | None = setting("Its speed.", None)
    configuration: PositiveCount | None = setting("The impact configuration's code.", None)
    others: dict[str, str] = setting(
        "Any other predictor of the route `fit`: a value with its unit, or a category.", {}
    )


class Design(Model):
    runs: Annotated[int, Whole(ge=10, le=100_000)] = setting("Points of the Latin hypercube.", 200)
    surge: tuple[PositiveLength, PositiveLength] = setting("The range of surge heights.", ["5 m", "6 m"])
    mass: tuple[Mass, Mass] = setting("The range of masses.", ["2100 kg", "30400 kg"])
    speed: tuple[PositiveSpeed, PositiveSpeed] | None = setting(
        "The range of speeds; by default S/(1 s) to √(g·S).", None
    )
    configurations: Annotated[int, Whole(ge=1, le=20)] = setting("The number of impact configurations.", 3)
    test_share: Annotated[float, Quantity("1", ge=0, le=0.5)] = setting(
        "The share of runs kept out of a fit, to test it.", 0.2
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name in STANDARD_UNITS:
            if (bounds := getattr(self, name)) and bounds[0] >= bounds[1]:
                raise InputError("write the range as [lower, upper]", setting=name)
        if self.speed is None and self.surge[1] >= 9.81:
            raise InputError("the bounds on speed cross at a surge of 9.81 m: give a range of `speed`", setting="surge")
        return self


class Factorial(Model):
    surge: list[PositiveLength] = setting("Levels of surge height.", ["5.12 m", "5.54 m"], min_length=1)
    mass: list[Mass] = setting("Levels of mass.", ["2100 kg", "4300 kg"], min_length=1)
    speed: list[PositiveSpeed] = setting("Levels of speed.", ["5.54 m/s", "7.09 m/s", "7.37 m/s"], min_length=1)
    concrete_strength: list[Stress] = setting("Levels of f_c.", ["20.99 MPa", "25.29 MPa", "29.59 MPa"], min_length=1)


class Level(Model):
    median: Force | None = setting("The median shear capacity.", None)
    multiplier: Positive | None = setting("Or the median as a multiple of the column's static strength.", None)
    median_column: str | None = setting("Or the column of `runs` that holds it, without its unit.", None)
    log_sd: NonNegative | None = setting("The capacity's logarithmic standard deviation.", None)
    log_sd_column: str | None = setting("Or the column of `runs` that holds it.", None)
    probability_column: str | None = setting(
        "In place of a capacity: a column of failure probabilities, or of 0 and 1.", None
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (
            sum(
                item is not None for item in (self.median, self.multiplier, self.median_column, self.probability_column)
            )
            != 1
        ):
            raise InputError("give one of `median`, `multiplier`, `median_column` and `probability_column`")
        if sum(item is not None for item in (self.log_sd, self.log_sd_column, self.probability_column)) != 1:
            raise InputError("a capacity needs one of `log_sd` and `log_sd_column`; a probability needs neither")
        return self


class Hoops(Model):
    area: Area = setting("The area of one hoop bar.")
    yield_strength: Stress = setting("Its yield strength.")
    spacing: PositiveLength = setting("The spacing of the hoops.")
    axial_load: Annotated[float, Quantity("N", ge=0)] = setting("The column's axial compression.", "0 kN")


class ColumnSettings(Model):
    diameter: PositiveLength = setting("The column's diameter.")
    length: PositiveLength = setting("Its free length above its fixed base.")
    top: Literal["fixed", "pinned", "free"] = setting("How its top is held.")
    concrete_strength: Stress = setting("f_c.")
    hoops: Hoops | None = setting("For a static shear strength after ACI 318-19.", None)


class Container(Model):
    stiffness: Annotated[float, Quantity("N/m", gt=0)] = setting("The container's stiffness.", "42900 kN/m")
    tare: Mass = setting("Its empty mass.", "2100 kg")
    plan_area: Area = setting("Its plan area.", "14.64 m2")
    height: PositiveLength = setting("Its height.", "2.6 m")
    water_density: Annotated[float, Quantity("kg/m3", gt=0)] = setting("The water's density.", "1025 kg/m3")
    cargo_share: Fraction = setting("The share of the cargo that acts in the blow.", 1)
    configuration_factors: list[Positive] | None = setting(
        "A factor on the force for each configuration; 1 by default.", None
    )
    dynamic_factor: Positive = setting("A factor on the base shear.", 1)
    force_cap: Force | None = setting("The force at which the container crushes.", None)


class Conditions(Model):
    surge: Annotated[Random, RandomQuantity("m", gt=0)] | None = setting("The surge when a container strikes.", None)
    mass: Annotated[Random, RandomQuantity("kg", gt=0)] | None = setting("Its mass.", None)
    speed: Annotated[Random, RandomQuantity("m/s", gt=0)] | None = setting("Its speed.", None)


class Settings(AnalysisSettings):
    """If a floating container strikes this column, how likely is each level of damage, and how often will it happen?"""

    TITLE = "Fragility of a column struck by debris"
    ALIASES: ClassVar = {"limit": requirement("collapse_frequency")}
    RESTATED = frozenset({"collapse_frequency"})
    REQUIRABLE: ClassVar = {"collapse_frequency": Quantity("1/yr", gt=0)}

    route: Literal["published", "design", "fit", "screening"] = setting(
        "Use the published curves; write a design of runs; fit curves to runs; or screen with a closed-form demand."
    )
    reference: Reference = setting("The point at which results are given; by default the middle of the ranges.", {})
    design: Design = setting("The ranges that runs are drawn from.", {})
    factorial: Factorial = setting(
        "The levels of the factorial design, for the analysis of variance. A range that `design` states replaces the "
        "default levels.",
        {},
    )
    runs: Annotated[str, source("table")] | None = setting("For the route `fit`: one row for each run.", None)
    predictors: dict[str, str] = setting(
        "The columns of `runs` to fit on, each with a unit, `1` or `category`.",
        STANDARD_UNITS | {"configuration": CATEGORY},
        min_length=1,
    )
    levels: dict[str, Level] = setting("The performance levels, from least to worst.", {})
    column: ColumnSettings | None = setting("For the route `screening`, or for a level given as a `multiplier`.", None)
    container: Container = setting("For the route `screening`.", {})
    calibration: Annotated[str, source("table", columns=CALIBRATION)] | None = setting(
        "A few finite-element runs, to which the screening demand is scaled.", None
    )
    impact: Annotated[str, analysis("debris-impact")] | None = setting(
        "Gives the yearly rate of passing each level.", None
    )
    pier: str | None = setting("The pier of `impact` that this column is; by default, any of them.", None)
    conditions: Conditions = setting("What strikes are like, where that is not as in the design or the runs.", {})
    collapse_level: str | None = setting("The level that is collapse. For the published curves it is P3.", None)

    @property
    def collapse(self) -> str | None:
        return self.collapse_level or ("P3" if self.route == "published" else None)

    @model_validator(mode="after")
    def _check_route(self) -> Self:
        needed = {"fit": ("runs", "levels"), "screening": ("column", "levels")}.get(self.route, ())
        for name in needed:
            if not getattr(self, name):
                raise InputError(f"the route `{self.route}` needs `{name}`", setting="route")
        refused = {
            "published": ("runs", "levels", "column", "container", "calibration", "predictors", "factorial"),
            "design": ("runs", "levels", "column", "container", "calibration", "predictors", "impact"),
            "fit": ("container", "calibration", "factorial"),
            "screening": ("runs", "predictors"),
        }[self.route]
        for name in refused:
            if name in self.model_fields_set:
                raise InputError(f"the route `{self.route}` does not use this", setting=name)
        for name in ("pier", "conditions"):
            if name in self.model_fields_set and not self.impact:
                raise InputError("goes with `impact`", setting=name)
        if self.require and self.require.name == "collapse_frequency":
            if not self.impact:
                raise InputError("goes with `impact`", setting="require.at_most")
            if not self.collapse:
                raise InputError("needs `collapse_level`", setting="require.at_most")
        return self

    @model_validator(mode="after")
    def _check_levels(self) -> Self:
        for name, level in self.levels.items():
            if level.multiplier is not None and not (self.column and self.column.hoops):
                raise InputError("needs `column` with its `hoops`", setting=f"levels.{name}.multiplier")
            if self.route != "fit" and (level.median_column or level.log_sd_column or level.probability_column):
                raise InputError("only the route `fit` has a table to take columns from", setting=f"levels.{name}")
        names = list(self.levels) or ["P1", "P2", "P3"]
        if self.collapse_level and self.collapse_level not in names:
            raise InputError(f"is not a level. {suggest(self.collapse_level, names)}", setting="collapse_level")
        factors = self.container.configuration_factors
        if factors is not None and len(factors) != self.design.configurations:
            message = f"needs one factor for each of {self.design.configurations} configurations"
            raise InputError(message, setting="container.configuration_factors")
        if self.route != "fit" and (self.reference.configuration or 1) > self.design.configurations:
            raise InputError(
                f"there are {self.design.configurations} configurations", setting="reference.configuration"
            )
        if self.route == "published" and self.design.configurations > 3:
            raise InputError("the published curves have 3 configurations", setting="design.configurations")
        return self
