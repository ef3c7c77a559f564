"""What a study may say of the river, the pier and its foundation."""

import math
from typing import Annotated, Literal, Self

from pydantic import model_validator

from searoom.errors import InputError
from searoom.readers.base import Column
from searoom.study.peaks import PeakRecord
from searoom.study.quantities import (
    Count,
    Duration,
    Force,
    Fraction,
    Length,
    Money,
    NonNegative,
    Number,
    Positive,
    PositiveLength,
    PositiveSpeed,
    Quantity,
)
from searoom.study.random import FIXED
from searoom.study.settings import Model, setting, source
from searoom.subjects.bridges.settings import exactly_one, given
from searoom.subjects.vessels.columns import PIERS

ReturnPeriod = Annotated[float, Quantity("yr", gt=1, le=100_000), FIXED]
Pressure = Annotated[float, Quantity("Pa", ge=0)]
SoilAngle = Annotated[float, Quantity("deg", ge=0, le=60)]
Spread = Annotated[float, Quantity("1", ge=0, le=2)]

_OF_SAND = ["contraction", "wide_pier", "scour_limit", "bed_factor"]
_OF_COHESIVE = ["erosion", "critical_velocity"]

RATING = (
    Column("flow", "The flow.", "m3/s", gt=0, unique=True, aliases=("discharge",)),
    Column("depth", "The depth just upstream of the pier.", "m", gt=0),
    Column("velocity", "The velocity there.", "m/s", gt=0, aliases=("speed",)),
)


class Gauge(PeakRecord):
    peaks: Annotated[str, source("peak-flows")] = setting("The source of annual peaks.")
    method: Literal["bulletin-17c", "bulletin-17b"] = setting("The guideline that the fit follows.", "bulletin-17c")
    round_skew: bool = setting("Round the skew to a tenth, as the examples of Bulletin 17B do.", False)
    first_year: Count | None = setting("The first water year to use.", None)
    last_year: Count | None = setting("The last water year to use.", None)
    flow_ratio: Positive = setting("The flow at the bridge over that at the gauge.", 1)

    @property
    def guideline(self) -> str:
        return f"Bulletin {self.method[-3:].upper()}"

    @property
    def years(self) -> tuple[float, float]:
        return self.first_year or -math.inf, self.last_year or math.inf

    @model_validator(mode="after")
    def _check(self) -> Self:
        first, last = self.years
        stated = {
            "periods": [year for period in self.periods for year in (period.first_year, period.last_year)],
            "historic_floods": [flood.year for flood in self.historic_floods],
        }
        for name, years in stated.items():
            if outside := [year for year in years if not first <= year <= last]:
                raise InputError(f"the year {outside[0]} is not between `first_year` and `last_year`", setting=name)
        only_17c = [name for name, years in stated.items() if years] + given(self, ["low_threshold"])
        if only_17c and self.method == "bulletin-17b":
            raise InputError("is used only by `bulletin-17c`", setting=only_17c[0])
        return self


class Basin(Model):
    area: Annotated[float, Quantity("m2", gt=0)] = setting("The drainage area.")
    precipitation: PositiveLength = setting("The depth of precipitation in a mean year.")
    elevation: PositiveLength | None = setting("The mean elevation, if the regression uses it.", None)


class Scenario(Model):
    return_period: ReturnPeriod = setting("The flood's return period.")
    flow: Annotated[float, Quantity("m3/s", gt=0)] | None = setting("Its flow.", None)
    regression: list[Number] | None = setting(
        "[a, b, c, d] of Q = a·area^b·precipitation^c·elevation^d, for ft³/s, mi², inches and feet.",
        None,
        min_length=4,
        max_length=4,
    )
    scour: Length | None = setting("Its whole scour, from your own study, in place of the formulas.", None)
    loss: Money | None = setting("The loss that it brings, from your own study.", None)
    failure_probability: Fraction | None = setting("With `loss`: the chance that it brings the bridge down.", None)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.scour is None or given(self, ["flow", "regression"]):
            exactly_one(self, "flow", "regression", "loss")
        if self.scour is not None and self.loss is not None:
            raise InputError("is not used when the `loss` is given", setting="scour")
        if self.failure_probability is not None and self.loss is None:
            raise InputError(
                "is computed from the flow. It may be given only with `loss`", setting="failure_probability"
            )
        if self.regression and self.regression[0] <= 0:
            raise InputError("the first coefficient must be greater than 0", setting="regression")
        return self


class Channel(Model):
    width: PositiveLength = setting("The width of the channel, taken as a rectangle.")
    roughness: Annotated[float, Quantity("1", gt=0, le=0.3)] = setting("Manning's n.")
    slope: Annotated[float, Quantity("1", gt=0, le=0.2)] = setting("The friction slope, as a fraction.")


Nose = Literal["circular", "round", "square", "sharp"]


class Pier(Model):
    """With `piers`, what is stated here wins over the table."""

    id: str | None = setting("Its name in `piers`. By default, the one that is most often brought down.", None)
    width: PositiveLength | None = setting("The pier's width or diameter.", None)
    nose: Nose = setting("Its shape. A pier of the table that has a length and no nose is taken as square.", "circular")
    length: PositiveLength | None = setting("Its length along the flow, unless it is circular.", None)
    skew: Annotated[float, Quantity("deg", ge=0, le=90)] = setting("The angle between it and the flow.", "0 deg")
    drag_coefficient: Positive | None = setting("By default 1.4 if square, 0.5 if sharp, and else 0.7.", None)

    def check_alone(self) -> None:
        if self.id is not None:
            raise InputError("is used only with `piers`", setting="pier.id")
        if self.width is None:
            raise InputError("scour needs the `width` of the `pier`, or a table of `piers`", setting="pier")
        if self.nose == "circular" and self.length is not None:
            raise InputError("a circular pier has no length. Give its `nose`", setting="pier.length")
        if self.nose != "circular" and self.skew > 0 and self.length is None:
            raise InputError("a pier at an angle to the flow needs its `length`", setting="pier.skew")


class Erosion(Model):
    duration: Duration = setting("How long the flood lasts.")
    initial_rate: PositiveSpeed = setting("The rate at which scour starts, as `10 mm/h`.")


class Contraction(Model):
    opening: PositiveLength = setting("The width of the bridge's opening, less the piers.")
    grain_size: PositiveLength = setting("The bed's median grain size.")
    upstream_width: PositiveLength | None = setting(
        "With a `rating`: the width of the main channel upstream. By default it carries the whole flow.", None
    )
    transport: Literal["bed", "mixed", "suspended"] = setting("How a live bed's material moves.", "mixed")
    armours: bool = setting("Coarse grains armour the bed, so that scour stops at its clear-water depth.", False)


class WidePier(Model):
    grain_size: PositiveLength | None = setting("The bed's median grain size. By default that of `contraction`.", None)


class Debris(Model):
    width: PositiveLength = setting("The width of the raft across the flow.")
    thickness: PositiveLength = setting("Its depth below the surface.")
    shape: Literal["rectangular", "triangular"] = setting("Its shape, as the flow sees it.", "rectangular")


class Deck(Model):
    clearance: PositiveLength = setting("The height of the low chord above the unscoured bed.")
    thickness: PositiveLength = setting("The height from there to the top of the parapet.")


class Vertical(Model):
    load: Force = setting("The vertical load on the pile.")
    side_friction: Pressure = setting("The ultimate side friction.")
    tip_pressure: Pressure = setting("The ultimate pressure at the tip.")


class Lateral(Model):
    friction_angle: SoilAngle = setting("The friction angle of the soil.")
    unit_weight: Annotated[float, Quantity("N/m3", gt=0)] = setting("Its effective unit weight.")
    interface_angle: SoilAngle = setting("The friction angle between soil and pile.", "30 deg")
    earth_pressure: NonNegative = setting("The coefficient of lateral earth pressure.", 0.5)
    load_height: Length | None = setting("The load's height above the unscoured bed. By default half the depth.", None)


class Foundation(Model):
    embedment: PositiveLength = setting("The depth of its tip or base below the unscoured bed.")
    shape: Literal["round", "square"] = setting("The shape of the pile.", "round")
    width: PositiveLength | None = setting("The width of the pile. By default the pier's.", None)
    vertical: Vertical | None = setting("Check that the pile carries its load.", None)
    lateral: Lateral | None = setting("Check that it resists the water's pressure, in cohesionless soil.", None)
    resistance_cov: Spread = setting("The coefficient of variation of each resistance.", 0.21)
    load_cov: Spread = setting("The coefficient of variation of each load.", 0.3)
    major_damage_share: Annotated[float, Quantity("1", gt=0, le=1)] = setting(
        "The share of the resistance at which damage is major.", 0.75
    )
    count_dry_failures: bool = setting(
        "Charge every flood with the chance that the pile fails with no flood at all, as Dong does.", False
    )


class Flood(Model):
    scenarios: list[Scenario] = setting("Floods by return period, where there is no `gauge`.", [])
    basin: Basin | None = setting("The basin, for scenarios by regression.", None)
    return_periods: list[ReturnPeriod] = setting(
        "The floods to report from a `gauge`. All floods enter the totals.",
        ["10 yr", "50 yr", "100 yr", "200 yr", "500 yr"],
        min_length=1,
    )
    rating: Annotated[str, source("table", columns=RATING)] | None = setting(
        "A table of flow, depth and velocity from your hydraulic study.", None
    )
    channel: Channel | None = setting("A channel for Manning's formula.", None)
    piers: Annotated[str, source("table", columns=PIERS)] | None = setting(
        "The bridge's table of piers, for their `width`, `length`, `skew` and `nose`.", None
    )
    pier: Pier | None = setting("The pier that governs.", None)
    soil: Literal["sand", "cohesive"] | None = setting("The bed: HEC-18 for sand, Briaud for cohesive soil.", None)
    critical_velocity: PositiveSpeed | None = setting(
        "That at which a cohesive bed erodes. With it, HEC-18's formula replaces Briaud's.", None
    )
    bed_factor: Annotated[float, Quantity("1", ge=1, le=1.3)] = setting(
        "HEC-18's K3 for sand: 1.1, rising to 1.3 for dunes over 9 m.", 1.1
    )
    contraction: Contraction | None = setting("Add the contraction scour of a sand bed.", None)
    scour_limit: bool = setting("Hold the scour of a rounded pier in sand to 2.4 or 3 times its width.", False)
    wide_pier: WidePier | None = setting("Reduce the scour of a wide pier in shallow water, in sand.", None)
    debris: Debris | None = setting("A raft of debris on the pier, in every flood.", None)
    deck: Deck | None = setting("The deck. A flood that reaches it scours under pressure.", None)
    erosion: Erosion | None = setting("Limit a cohesive bed's scour by time. By default it reaches its greatest.", None)
    extra_scour: Length = setting("A depth to add, as for a falling bed.", "0 m")
    scour_bias: Positive = setting("The mean local scour over its formula's.", 1)
    scour_cov: Spread = setting(
        "The coefficient of variation of the scour. With neither key, sand is also tried with the field's scatter.", 0.3
    )
    flow_cov: Spread = setting("The coefficient of variation of each flood's flow.", 0)
    foundation: Foundation | None = setting("Its foundation. It fails at the latest when scour reaches the tip.", None)

    @property
    def losses_given(self) -> bool:
        return any(scenario.loss is not None for scenario in self.scenarios)

    @property
    def scour_given(self) -> bool:
        return any(scenario.scour is not None for scenario in self.scenarios)

    @property
    def follows_flow(self) -> bool:
        return not (self.losses_given or self.scour_given)

    @property
    def has_flows(self) -> bool:
        return all(given(scenario, ["flow", "regression"]) for scenario in self.scenarios)

    @property
    def grain_size(self) -> float | None:
        """At the pier."""
        stated = self.wide_pier.grain_size if self.wide_pier else None
        return stated or (self.contraction.grain_size if self.contraction else None)

    @property
    def uses_briaud(self) -> bool:
        return self.soil == "cohesive" and self.critical_velocity is None

    def _refuse(self, names: list[str], why: str) -> None:
        if wrong := [name for name in names if name in self.model_fields_set and getattr(self, name)]:
            raise InputError(why, setting=wrong[0])

    def _check_given_scour(self) -> None:
        if any(scenario.scour is None for scenario in self.scenarios):
            raise InputError("give `scour` for every scenario or for none", setting="scenarios")
        self._refuse([*_OF_SAND, *_OF_COHESIVE, "soil", "deck", "flow_cov"], "is not used when the scour is given")
        if self.has_flows:
            exactly_one(self, "rating", "channel")
        elif any(given(scenario, ["flow", "regression"]) for scenario in self.scenarios):
            raise InputError("give a flow for every scenario or for none", setting="scenarios")
        elif self.foundation and self.foundation.lateral:
            raise InputError("needs the flow of each scenario, for the water's load", setting="foundation.lateral")
        else:
            self._refuse(["rating", "channel", "debris"], "is not used when the scenarios give no flow")

    def _check_formulas(self) -> None:
        exactly_one(self, "rating", "channel")
        if self.soil is None:
            raise InputError("scour needs `soil`")
        # The first release accepted `bed_factor` on any bed.
        others = _OF_COHESIVE if self.soil == "sand" else [name for name in _OF_SAND if name != "bed_factor"]
        self._refuse(others, f"does not apply to a {self.soil} bed")
        if self.wide_pier and self.grain_size is None:
            raise InputError("needs the bed's `grain_size`", setting="wide_pier")
        if self.channel and self.contraction and self.contraction.upstream_width:
            raise InputError("is the `width` of the `channel` here", setting="contraction.upstream_width")

    @model_validator(mode="after")
    def _check(self) -> Self:
        periods = [scenario.return_period for scenario in self.scenarios]
        if len(set(periods)) < len(periods):
            raise InputError("two scenarios have the same return period", setting="scenarios")
        if self.losses_given:
            if any(scenario.loss is None for scenario in self.scenarios):
                raise InputError("give `loss` for every scenario or for none", setting="scenarios")
            if unused := sorted(self.model_fields_set - {"scenarios"}):
                raise InputError("is not used when the scenarios give their losses", setting=unused[0])
            return self
        (self._check_given_scour if self.scour_given else self._check_formulas)()
        if self.foundation is None:
            raise InputError("scour needs `foundation`")
        if self.piers is None:
            (self.pier or Pier.model_validate({})).check_alone()
        if self.extra_scour >= self.foundation.embedment:
            raise InputError("already reaches the tip of the foundation", setting="extra_scour")
        for regression in (scenario.regression for scenario in self.scenarios if scenario.regression):
            if self.basin is None:
                raise InputError("a scenario by regression needs `basin`")
            if abs(regression[3]) > 0 and self.basin.elevation is None:
                raise InputError("the regression uses the `elevation`", setting="basin")
        return self
