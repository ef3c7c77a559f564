"""Groups of settings that the analyses of one structure share."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from searoom.errors import InputError, suggest
from searoom.readers.base import Column
from searoom.study.quantities import (
    Fraction,
    Length,
    NonNegative,
    Positive,
    PositiveCount,
    PositiveLength,
    Quantity,
    Whole,
)
from searoom.study.random import FIXED, Random, RandomQuantity
from searoom.study.settings import Model, setting, source
from searoom.subjects.bridges.damage_settings import BY_STATE, AgeingWithDispersion, Dispersion

OLDEST = 200

Age = Annotated[float, Quantity("yr", ge=0, le=OLDEST)]
Horizon = Annotated[float, Quantity("d", gt=0)]
Period = Annotated[float, Quantity("s", ge=0.05, le=20)]
# The upper bound catches a value in m/s² or cm/s² that was labelled g.
Shaking = Annotated[float, Quantity("g", ge=0, le=10)]
PositiveShaking = Annotated[float, Quantity("g", gt=0, le=10)]
Damping = Annotated[float, Quantity("1", gt=0, lt=1)]
Hardening = Annotated[float, Quantity("1", ge=0, lt=1)]
Vs30 = Annotated[float, Quantity("m/s", gt=0)]
Samples = Annotated[int, Whole(ge=100, le=1_000_000)]
ReturnPeriod = Annotated[float, Quantity("yr", gt=0)]
Compounding = Literal["yearly", "continuous"]
Scatter = Annotated[float, Quantity("1", ge=0, le=3), FIXED]


def given(group: Model, names: Iterable[str]) -> list[str]:
    return [name for name in names if getattr(group, name) is not None]


def exactly_one(group: Model, *names: str) -> None:
    if len(stated := given(group, names)) != 1:
        extra = f", not {' and '.join(f'`{name}`' for name in stated)} together" if stated else ""
        raise InputError(f"give one of {', '.join(f'`{name}`' for name in names)}{extra}")


def check_rising(values: Iterable[float], name: str) -> None:
    if any(first > second for first, second in pairwise(values)):
        raise InputError("must not fall from one state to the next", setting=name)


def lognormal(mean: str, cov: float) -> dict[str, Any]:
    return {"distribution": "lognormal", "mean": mean, "cov": cov}


def triangular(low: Any, mode: Any, high: Any) -> dict[str, Any]:
    return {"distribution": "triangular", "min": low, "mode": mode, "max": high}


class Bridge(Model):
    """Its size, its traffic and its detour may come from the asset or the inventory."""

    length: PositiveLength | None = setting("The length of the deck.", None)
    width: PositiveLength | None = setting("The width of the deck.", None)
    daily_traffic: Annotated[float, Quantity("1/d", ge=0)] | None = setting(
        "The vehicles that cross it. Write `20000 /d`.", None
    )
    detour_length: Annotated[float, Quantity("km", ge=0)] | None = setting("The distance that a detour adds.", None)
    truck_share: Fraction | None = setting(
        "The share of trucks on it. By default the inventory's, or else `costs.truck_share`.", None
    )
    link_length: Annotated[float, Quantity("km", ge=0)] = setting("The road over which damage slows traffic.", "6 km")
    link_speed: Annotated[float, Quantity("km/h", gt=0)] = setting("The speed on that road when intact.", "80 km/h")


class Corrosion(Model):
    """Chloride attack on the columns. The defaults are those of Dong (2016), table 2.2."""

    bar_diameter: Annotated[float, Quantity("m", gt=0, le=0.2)] = setting("The diameter of a new bar.")
    cover: Annotated[Random, RandomQuantity("mm", gt=0)] = setting("The concrete cover.", lognormal("42 mm", 0.2))
    concrete_strength: Annotated[Random, RandomQuantity("MPa", gt=13.5)] = setting(
        "The compressive strength.", lognormal("34.5 MPa", 0.15)
    )
    surface_chloride: Annotated[Random, RandomQuantity("kg/m3", gt=0)] = setting(
        "Chloride at the surface.", lognormal("3.78 kg/m3", 0.5)
    )
    threshold_chloride: Annotated[Random, RandomQuantity("kg/m3", gt=0)] = setting(
        "Chloride at the bar that starts corrosion.", {"distribution": "normal", "mean": "1.4 kg/m3", "cov": 0.2}
    )
    diffusion: Annotated[Random, RandomQuantity("cm2/s", gt=0)] = setting(
        "The diffusion coefficient of chloride.", {"distribution": "normal", "mean": "3.5e-8 cm2/s", "cov": 0.07}
    )
    cracking_time: Annotated[Random, RandomQuantity("yr", ge=0)] | None = setting(
        "From the start of corrosion to the first crack. By default, after El Maaddawy and Soudki (2007).", None
    )
    rate_reduces: Literal["diameter", "radius"] = setting(
        "What the corrosion rate is taken off. The diameter, as Dong does, gives half the loss of Faraday's law.",
        "diameter",
    )


class Condition(Model):
    age: Age = setting("The age.", "0 yr")
    scour: Length = setting("The depth of scour.", "0 m")
    period: Period | None = setting("The period then, if it differs.", None)
    yield_acceleration: PositiveShaking | None = setting("The yield acceleration then, if it differs.", None)


class Spring(Model):
    period: Period = setting("The elastic period.")
    yield_acceleration: PositiveShaking = setting("The yield strength over the mass.")
    damping: Damping = setting("The damping ratio.", 0.05)
    hardening: Hardening = setting("The stiffness after yield, over that before.", 0.05)


class Oscillator(Spring):
    """The bridge as one bilinear oscillator."""

    records: Annotated[str, source("accelerogram")] = setting("The source of accelerograms, one in each file.")
    pgas: list[PositiveShaking] = setting(
        "Each record is scaled to each of these PGAs. With `[]` the records are run as recorded.",
        ["0.1 g", "0.2 g", "0.3 g", "0.45 g", "0.6 g", "0.8 g", "1 g"],
        max_length=50,
    )
    conditions: list[Condition] = setting(
        "The ages and scour depths to analyse. With `corrosion`, one that gives no yield acceleration loses strength "
        "with the steel area. By default the new bridge, and with `corrosion` every 25 years to 100.",
        [],
        max_length=100,
    )


DEMANDS = (
    Column("pga", "The record's peak ground acceleration.", "g", gt=0, le=10),
    Column("ductility", "The peak ductility demand.", "1", gt=0, aliases=("peak_ductility", "ductility_ratio")),
    Column("record", "The record's name.", type="text", required=False),
    Column("age", "The age of the bridge.", "yr", required=False, ge=0, le=OLDEST),
    Column("scour", "The depth of scour.", "m", required=False, ge=0, aliases=("scour_depth",)),
    Column("cover", "The state of the cover.", type="text", required=False, choices=("intact", "spalled")),
)


class Structure(Model):
    """The keys that the fit stage uses."""

    demands: Annotated[str, source("table", columns=DEMANDS)] | None = setting(
        "A table of your own analyses, to fit the fragility to. It has pga and ductility, and optionally age, "
        "scour, cover (intact or spalled) and record.",
        None,
    )
    oscillator: Oscillator | None = setting("Fit the fragility to an oscillator's response to accelerograms.", None)
    corrosion: Corrosion | None = setting("Corrosion of the columns, which either of those may follow.", None)
    samples: Samples = setting("Latin hypercube samples of what the analysis draws by itself.", 10000)


class Demand(Model):
    """Median ductility = multiplier × PGA^slope, with PGA in g."""

    multiplier: Positive | None = setting("The median ductility at 1 g.", None)
    log_intercept: Annotated[float, Quantity("1", ge=-20, le=20)] | None = setting(
        "The natural logarithm of the median ductility at 1 g.", None
    )
    slope: Positive = setting("The exponent of PGA.")
    dispersion: NonNegative = setting("The log standard deviation of the demand.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        exactly_one(self, "multiplier", "log_intercept")
        return self


class Hazus(Model):
    """What it leaves out comes from the inventory, if there is one."""

    name: str | None = Field(None, alias="class", description="The highway bridge class, HWB1 to HWB28.")
    spans: PositiveCount = setting("The number of spans. 1 leaves the class's medians as they are.", 1)
    skew: Annotated[float, Quantity("deg", ge=0, lt=90)] = setting("The skew of the piers.", "0 deg")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.name is not None and self.name not in {f"HWB{number}" for number in range(1, 29)}:
            raise InputError(f"'{self.name}' is not a Hazus class. They run from HWB1 to HWB28", setting="class")
        return self


class Curves(Model):
    intensity: Literal["PGA", "Sa(1.0)"] = setting("What the medians are of.")
    medians: Annotated[list[PositiveShaking], BY_STATE] = setting("The medians, from slight to complete damage.")
    dispersion: Dispersion = setting("Their log standard deviation: one value, or one for each state.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_rising(self.medians, "medians")
        return self


class Fragility(Model):
    demand: Demand | None = setting("A demand model that you have fitted yourself.", None)
    hazus: Hazus | None = setting("A Hazus class, whose curves are of Sa(1.0 s).", None)
    curves: Curves | None = setting("Your own lognormal curves.", None)
    dispersion: Dispersion = setting(
        "The log standard deviation of a Hazus class's curves: one value, or one for each state.", 0.6
    )
    capacities: Annotated[list[Positive], BY_STATE] = setting(
        "The median ductility at which each state begins.", [1.0, 2.9, 4.6, 5.0]
    )
    capacity_dispersion: NonNegative = setting("The log standard deviation of the capacities.", 0.25)
    modelling_dispersion: NonNegative = setting("The log standard deviation of the model's own error.", 0)
    ageing: AgeingWithDispersion | None = setting(
        "Weaken curves that have no ages of their own. `{}` takes Dong's law.", None
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_rising(self.capacities, "capacities")
        if "dispersion" in self.model_fields_set and (self.demand or self.curves):
            raise InputError("is for a Hazus class. `demand` and `curves` have their own", setting="dispersion")
        return self


def check_shaking(group: Any, intensity: str, place: str = "") -> None:
    """The `pga` or `sa1` of a group of settings must be what the curves are of."""
    wanted, other = ("pga", "sa1") if intensity == "PGA" else ("sa1", "pga")
    if getattr(group, other) is not None:
        raise InputError(f"the fragility curves are of {intensity}, so give `{wanted}` instead", setting=place + other)


def check_scatter(covs: Iterable[str], known: Iterable[str]) -> None:
    known = [name for name in known if name != "price_year"]
    for name in covs:
        if name not in known:
            raise InputError(f"'{name}' is not a unit cost. {suggest(name, known)}", setting=f"cost_scatter.{name}")
