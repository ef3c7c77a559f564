"""The keys of hazard curves and ShakeMaps. Imports nothing heavy."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from searoom import units
from searoom.errors import InputError
from searoom.readers.options import GridOptions, TextOptions


def _check_vs30(text: str) -> str:
    if not 50 <= units.parse_quantity(text, "m/s") <= 4000:
        raise InputError("must lie between 50 and 4000 m/s")
    return text


def _check_position(position: tuple[float, float]) -> tuple[float, float]:
    if not (abs(position[0]) <= 180 and abs(position[1]) <= 90):
        raise InputError("is not a position. Write [longitude, latitude] in degrees")
    return position


Position = Annotated[tuple[float, float], AfterValidator(_check_position)]


class HazardCurveOptions(GridOptions):
    intensity: str | None = Field(
        default=None, description="PGA, or such as Sa(1.0), for a curves.csv that is not in a folder named for it."
    )
    vs30: Annotated[str, AfterValidator(_check_vs30)] | None = Field(
        default=None, description="The Vs30 that the curves are for, such as 760 m/s, where the file states none."
    )
    position: Position | None = Field(
        default=None, description="[lon, lat] of a file that holds one site and states no position."
    )
    values: Literal["rate", "annual-probability"] = Field(
        default="rate", description="What the values of a curves.csv of nshmp-haz are, which the file does not say."
    )


class ShakeMapOptions(TextOptions):
    pass
