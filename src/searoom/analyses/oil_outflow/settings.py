"""What a study may say of one accident and its outflow."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import model_validator

from searoom.errors import InputError
from searoom.readers.base import Column
from searoom.study.aliases import Renamed
from searoom.study.analysis import AnalysisSettings
from searoom.study.quantities import Fraction, Length, Quantity, Speed, Whole, YearlyRate
from searoom.study.settings import Model, setting, source
from searoom.subjects.spills.settings import FUEL_LIST, Particulars

CONTENTS = ("crude", "product", "heavy_fuel", "diesel", "ballast", "empty")
TANKS = (
    Column("x", "Its forward end, from the bow.", "m", ge=0, aliases=("x_from_bow",)),
    Column("y", "Its port side, from the ship's port side.", "m", ge=0, aliases=("y_from_port",)),
    Column("length", "Its length.", "m", gt=0),
    Column("width", "Its width.", "m", gt=0),
    Column("capacity", "Its volume when full.", "m3", ge=0, aliases=("volume",)),
    Column("content", "What it holds.", type="text", choices=CONTENTS),
)
_OBSERVED = (
    Column("damage_length", "The length of the damage.", "m", ge=0),
    Column("damage_width", "Its penetration, or the gash's width.", "m", ge=0, aliases=("penetration",)),
    Column("outflow", "The oil lost.", "m3", ge=0),
)
SCENARIOS = {
    "collision": (
        Column("speed", "The struck ship's speed.", "m/s", ge=0, aliases=("struck_speed",)),
        Column("other_speed", "The striking ship's speed.", "m/s", ge=0, aliases=("striking_speed",)),
        Column("other_displacement", "Its displacement.", "kg", gt=0, aliases=("striking_displacement",)),
        Column("bow_half_angle", "Half its bow's entrance angle.", "deg", gt=0, le=90),
        Column("collision_angle", "0 overtaking, 180 head-on.", "deg", required=False, ge=0, le=180),
        Column("angle", "In its place: 0 head-on, 180 overtaking.", "deg", required=False, ge=0, le=180),
        Column("impact_point", "0 at the stern, 1 at the bow.", "1", ge=0, le=1),
        *_OBSERVED,
    ),
    "grounding": (
        Column("speed", "The ship's speed.", "m/s", ge=0),
        Column("rock_depth", "The depth of the rock's tip.", "m", ge=0),
        Column("apex_angle", "Its apex angle.", "deg", gt=0, le=90),
        Column("tip_radius", "Its tip's radius.", "m", ge=0),
        Column("offset", "0 at the centreline, 1 at the side.", "1", ge=0, le=1),
        *_OBSERVED,
    ),
}
Term = tuple[Annotated[int, Whole(ge=1, le=5)], Annotated[int, Whole(ge=1, le=5)]]


class Vessel(Particulars):
    tanks: Annotated[str, source("table", columns=TANKS)] | None = setting("Its own table of tanks.", None)

    @model_validator(mode="after")
    def _has_a_hull_for_its_tanks(self) -> Self:
        if self.tanks and (self.layout or self.cargo or self.length is None or self.beam is None):
            raise InputError("`tanks` needs `length` and `beam`, and replaces `layout` and `cargo`", setting="tanks")
        return self


class Rock(Model):
    depth: Length | None = setting("The depth of its tip. By default, any at which the ship touches.", None)
    apex_angle: Annotated[float, Quantity("deg", gt=0, le=90)] | None = setting(
        "Its apex angle. By default the median.", None
    )
    tip_radius: Length | None = setting("The radius of its tip. By default the median.", None)
    offset: Fraction | None = setting("0 at the centreline, 1 at the ship's side. By default anywhere.", None)


class Refit(Model):
    scenarios: Annotated[str, source("table")] = setting("A table with a row for each simulated accident.")
    ship: Vessel = setting("The ship that was simulated.")
    length_terms: list[Term] | None = setting("Fixed terms, each as [predictor, power]. By default selected.", None)
    width_terms: list[Term] | None = setting("The same for the damage's width.", None)
    held_back: Annotated[float, Quantity("1", ge=0.05, le=0.5)] = setting("The share of rows that tests the fit.", 0.2)


class Refitting(Model):
    """The keys of the fit stage."""

    accident: Literal["collision", "grounding"] = setting("What befalls the ship.")
    refit: Refit | None = setting("Fit the model afresh to your own simulations.", None)


class Settings(Refitting, AnalysisSettings):
    """If this ship is struck, or runs onto a rock, how large is the hole, and how much of which oil escapes?"""

    TITLE = "Oil outflow"
    FIT = Refitting
    ALIASES: ClassVar = {
        "angle": Renamed("collision_angle", implies={"angle_zero": "head-on"}),
        **{f"{ship}.breadth": f"{ship}.beam" for ship in ("ship", "other", "refit.ship")},
    }

    ship: Vessel = setting("The ship that is struck, or grounds.")
    speed: Speed = setting("Its speed.")
    frequency: YearlyRate | None = setting(
        "How often this accident happens, such as a result of `waterway-legs`. It adds the outflow per year.", None
    )
    other: Vessel | None = setting("In a collision, the other ship.", None)
    other_speed: Speed | None = setting("The other ship's speed.", None)
    collision_angle: Annotated[float, Quantity("deg", ge=0, le=180)] | None = setting(
        "Between the two courses: 0° is overtaking, and 180° head-on.", None
    )
    angle_zero: Literal["overtaking", "head-on"] = setting(
        "What a `collision_angle` of 0° means. Van de Wiel (2008) counts from head-on.", "overtaking"
    )
    impact_point: Fraction | None = setting("0 at the stern, 1 at the bow. By default anywhere.", None)
    struck: Literal["ship", "either"] = setting("Whether the other ship may be the one that is struck.", "ship")
    rock: Rock = setting("In a grounding, the rock.", {})
    fit: Literal["pooled", "own"] = setting(
        "The fit of both sizes of its hull, or that of the nearest design.", "pooled"
    )
    residuals: bool = setting("Include the scatter of the damage about its fit.", True)
    fuel: bool = setting("Count fuel as well as cargo.", True)
    fuel_list: Annotated[str, source("table", columns=FUEL_LIST)] | None = setting(
        "Vessels with known fuel, from which that of others is fitted against length.", None
    )
    volumes: Literal["collision", "grounding"] = setting(
        "The published tankers' volumes, as in the simulations of collision or of grounding (16 % less).", "collision"
    )
    size_variable: Fraction | None = setting("The pooled fits' size predictor, set by hand.", None)
    energy_variable: Fraction | None = setting("The predictor x1, set by hand.", None)
    scenarios: Annotated[int, Whole(ge=4000, le=4_000_000)] = setting("How many are averaged, with residuals.", 40_000)

    @property
    def from_head_on(self) -> float | None:
        """φ, the angle as the fits take it."""
        if self.collision_angle is None or self.angle_zero == "head-on":
            return self.collision_angle
        return 180 - self.collision_angle

    @model_validator(mode="after")
    def _suits_the_accident(self) -> Self:
        for name in ("other", "other_speed", "collision_angle"):
            if self.accident == "collision" and getattr(self, name) is None:
                raise InputError(f"a collision needs `{name}`")
        if self.accident == "collision" and self.rock.model_fields_set:
            raise InputError("belongs to a grounding", setting="rock")
        for name in ("other", "other_speed", "collision_angle", "impact_point"):
            if self.accident == "grounding" and getattr(self, name) is not None:
                raise InputError("belongs to a collision", setting=name)
        if self.accident == "grounding" and self.struck == "either":
            raise InputError("belongs to a collision", setting="struck")
        if self.refit and self.fit == "own":
            raise InputError("give either `refit` or `fit: own`", setting="fit")
        return self
