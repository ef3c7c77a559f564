"""What a study may say of a building's designs and one earthquake."""

from typing import Annotated, ClassVar, Self

from pydantic import model_validator

from searoom.errors import InputError
from searoom.readers.base import Column
from searoom.study.analysis import AnalysisSettings
from searoom.study.quantities import Fraction, Money, NonNegative, Positive, PositiveLength, Quantity
from searoom.study.random import RandomFraction
from searoom.study.settings import Model, setting, source
from searoom.subjects.bridges import settings as shared
from searoom.subjects.bridges.damage_settings import Days
from searoom.subjects.bridges.settings import check_rising, exactly_one, triangular

STATES = ("No damage", "Immediate occupancy", "Life safety", "Collapse prevention", "Collapse")
MOST_DRIFT = 0.3


def _number(name: str, description: str, *aliases: str, unit: str = "1", required: bool = True) -> Column:
    return Column(name, description, unit, required=required, ge=0, aliases=aliases)


DEMANDS = (
    Column("design", "The design.", type="text", required=False),
    Column("record", "The record, or the analysis.", type="text", required=False),
    Column("floor", "The storey, and the floor above it, from 1.", type="integer", ge=1, aliases=("storey", "story")),
    Column("drift", "The storey's peak drift ratio.", "1", ge=0, le=MOST_DRIFT, aliases=("peak_drift", "drift_ratio")),
    Column("acceleration", "The floor's peak acceleration.", "g", ge=0, le=20, aliases=("peak_acceleration",)),
    Column("pga", "The record's peak ground acceleration.", "g", required=False, ge=0, le=10),
)
COMPONENTS = (
    Column("component", "Its name. It has a row for each damage state, the lightest first.", type="text"),
    Column("group", "What it is.", type="text", choices=("structural", "nonstructural")),
    Column("demand", "What damages it.", type="text", choices=("drift", "acceleration")),
    Column("demand_unit", "The unit of the fragility's median.", type="text", choices=("percent", "fraction", "g")),
    Column("damage_state", "The state's name.", type="text"),
    _number("quantity_per_floor", "How much each floor has.", "quantity_per_floor_in_unit"),
    Column("quantity_unit", "What that counts: each, ft2, m2, ...", type="text"),
    _number("unit_area", "The area of one unit that is not itself an area, for CO₂.", unit="m2", required=False),
    _number("replacement_cost_usd_per_unit", "The cost of replacing one unit."),
    Column(
        "fragility_median", "The median demand of the state.", "1", gt=0, aliases=("fragility_median_in_demand_unit",)
    ),
    _number("fragility_dispersion", "Its log standard deviation.", "fragility_cov_ratio", "fragility_cov"),
    _number("repair_cost_ratio_median", "The median repair cost over the replacement cost."),
    _number("repair_cost_ratio_cov", "Its coefficient of variation."),
    _number("repair_time_mean", "The mean work of one worker to repair the basis.", unit="h"),
    _number("repair_time_cov", "Its coefficient of variation.", "repair_time_cov_ratio"),
    Column("repair_time_basis", "The units that this work repairs.", "1", gt=0, aliases=("repair_time_basis_in_unit",)),
)
_LAWS = ("lognormal", "uniform")
MATERIALS = (
    Column("component", "The component.", type="text"),
    Column("material", "One of its materials.", type="text"),
    Column("mass_distribution", "By mean and cov, or by bounds.", type="text", choices=_LAWS),
    *(
        _number(f"mass_{name}", f"The mass by area: {name}.", unit="kg/m2", required=False)
        for name in ("mean", "lower", "upper")
    ),
    _number("mass_cov", "Its coefficient of variation.", "mass_cov_ratio", required=False),
    Column("co2_distribution", "By mean and cov, or by bounds.", type="text", choices=_LAWS),
    *(
        _number(f"co2_{name}", f"CO₂ by mass of material: {name}.", f"co2_{name}_kg_per_kg", required=False)
        for name in ("mean", "lower", "upper")
    ),
    _number("co2_cov", "Its coefficient of variation.", "co2_cov_ratio", required=False),
)


class Frame(shared.Spring):
    drift_shares: list[NonNegative] = setting(
        "Each storey's drift over the oscillator's displacement, from the ground up. Isolators take the rest.",
        min_length=1,
    )
    acceleration_shares: list[NonNegative] | None = setting(
        "Each floor's acceleration over the oscillator's. By default 1 for all.", None
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.acceleration_shares is not None and len(self.acceleration_shares) != len(self.drift_shares):
            raise InputError("needs as many values as `drift_shares`", setting="acceleration_shares")
        return self


class Screening(Model):
    records: Annotated[str, source("accelerogram")] = setting("The source of accelerograms, one in each file.")
    scale_to: shared.PositiveShaking | None = setting(
        "The PGA to scale each to. By default they are run as recorded.", None
    )
    storey_height: PositiveLength = setting("The height of a storey.")
    designs: dict[str, Frame] = setting("Each design as one bilinear oscillator.", min_length=1)


class Fitted(Model):
    screening: Screening | None = setting("In place of `demands`: rough ones from an oscillator.", None)


class Collapse(Model):
    median: shared.PositiveShaking = setting("The PGA at which collapse is as likely as not.")
    dispersion: Positive = setting("The log standard deviation of that PGA. It is usually 0.4 or more.")


class Design(Model):
    omit: list[str] = setting("The components of the table that this design does not have.", [])
    collapse: Collapse | None = setting("Its collapse fragility. Without it, collapse is not assessed.", None)


class Rebuilding(Model):
    cost: Money = setting("The cost of rebuilding after a collapse.")
    time: Days = setting("The time that it takes.")
    co2: Annotated[float, Quantity("kg", ge=0)] | None = setting("Its CO₂. It is needed with `materials`.", None)


class Repair(Model):
    workers_per_floor: Positive = setting("Workers on each floor.", 15)
    working_day: Annotated[float, Quantity("h", gt=0, le=24)] = setting("The length of a working day.", "8 h")
    working_days: Annotated[float, Quantity("1", gt=0, le=7)] = setting("Working days in a week.", 5)
    delay: Days = setting("Inspection, finance and mobilisation, if there is any damage.", "0 d")
    daily_loss: Annotated[float, Quantity("USD/d", ge=0)] | None = setting("The loss on each day of downtime.", None)


class Occupants(Model):
    count: NonNegative = setting("People in the building.")
    death_rates: list[Fraction] = setting(
        "The share killed with no damage, at immediate occupancy, life safety and collapse prevention, and in a "
        "collapse.",
        min_length=5,
        max_length=5,
    )
    value_of_life: Money = setting("The cost put on one death.", "4160000 USD")
    value_of_life_cov: NonNegative = setting("The coefficient of variation of that cost.", 0.4)


class Performance(Model):
    drifts: list[Annotated[float, Quantity("1", gt=0, le=MOST_DRIFT)]] = setting(
        "The median drift at which immediate occupancy, life safety and collapse prevention begin.",
        ["0.7 percent", "2.5 percent", "5 percent"],
        min_length=3,
        max_length=3,
    )
    dispersion: NonNegative = setting("Their log standard deviation.", 0.4)
    functionality: list[RandomFraction] = setting(
        "The functionality left in those three states.",
        [triangular(0.7, 0.8, 0.9), triangular(0.4, 0.5, 0.6), triangular(0, 0, 0.2)],
        min_length=3,
        max_length=3,
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_rising(self.drifts, "drifts")
        return self


class Recovery(Model):
    partial_functionality: Fraction = setting("The functionality that a badly damaged building regains first.", 0.5)
    partial_share: Fraction = setting("The share of the downtime that this takes.", 0.5)
    horizon: shared.Horizon = setting("The time over which resilience is counted.", "365 d")


class Settings(Fitted, AnalysisSettings):
    """What does an earthquake cost a building in money, time, lives and CO₂, and what does another design save?"""

    TITLE = "Loss and resilience of a building"
    FIT = Fitted
    RENAMED_RESULTS: ClassVar = {"repair_loss": "repair_cost", "repair_loss_p95": "repair_cost_p95"}

    demands: Annotated[str, source("table", columns=DEMANDS)] | None = setting(
        "A table of storey demands. It has floor, drift and acceleration, and optionally design, record and pga.", None
    )
    records: list[str] = setting("The records to use. By default all.", [])
    pga: shared.Shaking | None = setting("The PGA for the chance of collapse, where the demands give none.", None)
    components: Annotated[str, source("table", columns=COMPONENTS)] = setting(
        "A table of components and their damage states."
    )
    materials: Annotated[str, source("table", columns=MATERIALS)] | None = setting(
        "A table of their materials, for CO₂.", None
    )
    designs: dict[str, Design] = setting(
        "The designs to assess. Savings are against the first. By default, all that have demands.", {}
    )
    rebuilding: Rebuilding | None = setting("What a collapse costs.", None)
    occupants: Occupants | None = setting("Who is inside. Without it, deaths are not assessed.", None)
    repair: Repair = setting("How repairs are organised.", {})
    performance: Performance = setting("The building's state, by its greatest drift.", {})
    recovery: Recovery = setting("How function returns.", {})
    damage_correlation: Fraction = setting("The correlation of damage between components and floors, from 0 to 1.", 0)
    samples: shared.Samples = setting("Latin hypercube samples of the damage, the costs and the times.", 10000)

    @model_validator(mode="after")
    def _check(self) -> Self:
        exactly_one(self, "demands", "screening")
        if any(design.collapse for design in self.designs.values()):
            if self.rebuilding is None:
                raise InputError("a design that can collapse needs `rebuilding`: its cost and time", setting="designs")
            if self.materials and self.rebuilding.co2 is None:
                raise InputError("needs `co2`, since `materials` is given", setting="rebuilding")
            if not all(design.collapse for design in self.designs.values()):
                raise InputError(
                    "give `collapse` for every design or for none, so that they compare", setting="designs"
                )
        return self
