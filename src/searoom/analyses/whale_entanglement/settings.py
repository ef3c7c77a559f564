"""What a study may say of fishing gear and whales."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import model_validator

from searoom.errors import InputError, suggest
from searoom.readers.base import Column
from searoom.study.aliases import Renamed, in_years, requirement
from searoom.study.analysis import AnalysisSettings
from searoom.study.quantities import Fraction, NonNegative, Positive, Quantity, Whole, WholeYears
from searoom.study.random import RandomFraction
from searoom.study.settings import LonLat, Model, setting, source

TableName = Annotated[str, source("table")]
Year = Annotated[int, Whole(ge=1800, le=2200)]


def _share(name: str, description: str) -> Column:
    return Column(name, description, "1", required=False, ge=0, le=1, aliases=(f"{name}_fraction",))


GEAR_TABLE = (
    Column("region", "The region.", type="text"),
    Column("period", "A year, or a span of years that counts as one.", type="text", aliases=("year",)),
    Column("gear", "The class of gear.", type="text"),
    _share("usage", "β: its share of the region's gear. The shares of a period sum to 1."),
    Column(
        "count", "Or the number of its traps, nets or permits.", "1", required=False, ge=0, aliases=("traps", "permits")
    ),
    _share("weight", "w: its share of the entanglements in which the gear was identified."),
    Column("cases", "Or the number of those.", "1", required=False, ge=0, aliases=("identified_cases_count",)),
    _share("loss", "γ: the share of it that is lost in a year."),
    _share("presence", "λ: the share of the year in which whales are present."),
    _share("overlap", "ψ: the overlap in space of whales and fishery."),
    _share("removal", "r: the share of lost gear that is removed in the period."),
    Column("deployed", "Units of all gear that the region sets in the period.", "1", required=False, ge=0),
)
SPECIES_TABLE = (
    Column("species", "A name as the landings have it; `*` stands for any text. The first match counts.", type="text"),
    Column("gear", "The class of gear that takes it.", type="text"),
    Column("share", "Where several do: this one's share of the weight.", "1", required=False, gt=0, le=1),
)


class Gear(Model):
    loss: RandomFraction | None = setting("γ: the share of this gear that is lost in a year.", None)
    usage: Fraction | None = setting("β: its share of all gear, where no table or landings give it.", None)
    count: NonNegative | None = setting("Or the number of its traps, nets or permits, in one measure for all.", None)
    weight: Fraction | None = setting(
        "w: its share of identified entanglements, where no table or records give it.", None
    )
    cases: NonNegative | None = setting("Or the number of those.", None)
    landings: list[str] = setting(
        "Its names in the landings' gear column; `*` stands for any text. By default, its own.", []
    )
    records: list[str] = setting(
        "Its names in the entanglement records, likewise. The first class that matches counts.", []
    )


class Conditions(Model):
    presence: RandomFraction | None = setting("λ: the share of the year in which whales are present.", None)
    overlap: RandomFraction | None = setting("ψ: the overlap in space of whales and fishery; 1 if not given.", None)
    removal: RandomFraction | None = setting("r: the share of lost gear removed each year; 0 if not given.", None)


class Region(Conditions):
    deployed: Positive | None = setting("Units of gear set each year, which turns the index into a stock.", None)
    areas: list[str] = setting(
        "Its states, regions or areas in the landings. By default its name, or all if it is alone.", []
    )
    record_areas: list[str] = setting("Its names in the records' `area` column, likewise.", [])
    position: LonLat | None = setting("Where to mark it on the map. NOAA's regions are known by name.", None)


class Records(Model):
    source: TableName = setting("A table with a row for each case.")
    year: str = setting("The header of its column of years.", "year")
    gear: str = setting("The header of the column that names the gear or the fishery.", "gear")
    area: str | None = setting("The header of a column that says where.", None)
    weight: str | None = setting("The header of a column of weights, such as the share of a death counted.", None)
    where: dict[str, list[str]] = setting(
        "Keeps rows whose named columns match one of these; `*` stands for any text.", {}
    )
    unidentified: list[str] = setting("Names of entanglements in unknown gear. They enter the yearly counts only.", [])
    first_year: Year | None = setting("The first year in which cases were recorded in full.", None)
    last_year: Year | None = setting("The last such year.", None)
    weights: Literal["pooled", "yearly"] = setting(
        "Whether all years give one set of weights, or each its own.", "pooled"
    )


class Sampling(Model):
    loss: Literal["shared", "yearly"] = setting("Whether a gear's loss is drawn once for all years, or anew.", "shared")
    weights: bool = setting("Draws the weights from Dirichlet(cases + ½).", False)
    usage_concentration: Positive | None = setting("Draws the usage from Dirichlet(this × β); larger is surer.", None)


class Projection(Model):
    removal: RandomFraction | None = setting(
        "The removal in the years ahead, drawn anew each year; by default as before.", None
    )
    compared: list[Fraction] = setting("Fixed rates of removal to draw beside it.", [0, 0.1, 0.3, 0.5])


class Density(Model):
    gear: str = setting("The class of gear.")
    region: str | None = setting("The region, whose last year is used; by default the first.", None)
    usage: RandomFraction = setting("β of this gear, as a distribution.")
    threshold: Positive | None = setting("The index whose exceedance is wanted; by default the mean.", None)


class Settings(AnalysisSettings, Conditions):
    """What share of a region's fishing gear ends up lost, of an entangling kind, and in water that whales use?"""

    TITLE = "Whale entanglement in lost gear"
    ALIASES: ClassVar = {
        "sampling.samples": "samples",
        "projection.years": Renamed("horizon", in_years),
        "limit": requirement("highest_index"),
    }
    REQUIRABLE: ClassVar = {"highest_index": Quantity("1", gt=0)}

    gears: dict[str, Gear] = setting("The classes of gear, by name. They may be left to `table`.", {})
    regions: dict[str, Region] = setting("The regions, by name. Their conditions replace the common ones.", {})
    table: Annotated[str, source("table", columns=GEAR_TABLE)] | None = setting(
        "Inputs by region, period and gear.", None
    )
    landings: Annotated[str, source("landings")] | None = setting("Gives the usage, as shares of landed weight.", None)
    species_to_gear: Annotated[str, source("table", columns=SPECIES_TABLE)] | None = setting(
        "For landings without gear, such as NOAA's FOSS.", None
    )
    first_year: Year | None = setting("The first year of landings to use.", None)
    last_year: Year | None = setting("The last.", None)
    records: Records | None = setting("Gives the weights, and the yearly counts of cases.", None)
    smoothing: NonNegative = setting("Cases added to every class, so that none has a weight of zero.", 0)
    samples: Annotated[int, Whole(ge=100, le=1_000_000)] = setting("The number of samples.", 20_000)
    sampling: Sampling = setting("How distributions among the inputs are sampled.", {})
    horizon: Annotated[int, WholeYears(ge=1, le=200)] = setting(
        "How long the last year's fishing is carried forward.", "20 yr"
    )
    projection: Projection = setting("The stock in the years ahead.", {})
    density: Density | None = setting("The analytic density of one gear's index.", None)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.table and self.landings:
            raise InputError("give `table` or `landings`, not both", setting="landings")
        if not self.table and not self.gears:
            raise InputError("name the classes of gear under `gears`, or give a `table`")
        for name in ("species_to_gear", "first_year", "last_year"):
            if getattr(self, name) is not None and not self.landings:
                raise InputError("goes with `landings`", setting=name)
        for place, span in (("", self), ("records.", self.records)):
            if span and (span.first_year or 0) > (span.last_year or 9999):
                raise InputError("is after `last_year`", setting=f"{place}first_year")
        divided = len(self.regions) > 1 or any(region.record_areas for region in self.regions.values())
        if self.records and self.records.area is None and divided:
            raise InputError("needs `area`, to share its cases among the regions", setting="records")
        if self.density and self.gears and self.density.gear not in self.gears:
            raise InputError(f"is not under `gears:`. {suggest(self.density.gear, self.gears)}", setting="density.gear")
        return self
