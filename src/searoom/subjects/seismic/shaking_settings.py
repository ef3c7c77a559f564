"""What a study may say of shaking."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from searoom.errors import InputError
from searoom.study.quantities import NonNegative, Positive, Quantity
from searoom.study.settings import LonLat, Model, setting


def period_of(intensity: str) -> float:
    """In seconds; 0 for PGA."""
    if intensity.strip().upper() == "PGA":
        return 0.0
    match = re.fullmatch(r"(?i)\s*sa\s*\(\s*(\d+\.?\d*|\.\d+)\s*s?\s*\)\s*", intensity)
    if not match or not float(match[1]):
        raise InputError(f"'{intensity}' is not an intensity measure. Write PGA, or Sa with its period: Sa(1.0)")
    return float(match[1])


def _spelt(intensity: str) -> str:
    return f"Sa({period})" if (period := period_of(intensity)) else "PGA"


Intensity = Annotated[str, AfterValidator(_spelt)]
Shaking = Annotated[float, Quantity("g", gt=0)]
Vs30 = Annotated[float, Quantity("m/s", ge=50, le=4000)]
Kilometres = Annotated[float, Quantity("km", gt=0)]
Depth = Annotated[float, Quantity("km", ge=0, le=700)]
Dip = Annotated[float, Quantity("deg", gt=0, le=90)]
Rake = Annotated[float, Quantity("deg", ge=-180, le=360)]
Magnitude = Annotated[float, Quantity("1", ge=0, le=10)]


class Shorthand(Model):
    """A group that may be written as the value of its first key alone.

    That key must have no default: a case that sets another key replaces the short form, and must not lose it unseen.
    """

    @model_validator(mode="before")
    @classmethod
    def _expand(cls, written: Any) -> Any:
        return written if isinstance(written, dict | Model) else {next(iter(cls.model_fields)): written}

    @classmethod
    def __get_pydantic_json_schema__(cls, schema: Any, handler: Any) -> dict[str, Any]:
        # The keywords that describe an object pass over anything else.
        return dict(handler(schema), type=["object", "string", "number", "array"])


class GroundMotionSettings(Shorthand):
    model: Literal[
        "sadigh-1997",
        "graizer-kalkan-2007",
        "nga-west2",
        "boore-2014",
        "abrahamson-2014",
        "campbell-bozorgnia-2014",
        "chiou-youngs-2014",
        "idriss-2014",
        "akkar-2014",
        "campbell-2003",
        "tavakoli-pezeshk-2005",
    ] = setting("The ground-motion model. nga-west2 is the national model's set of four, equally weighted.")
    sigma: NonNegative | None = setting("A log standard deviation in place of the model's own; 0 for none.", None)
    truncation: Positive | None = setting("The number of standard deviations at which the scatter is cut.", None)
    tails: Literal["upper", "both"] = setting("Which tails `truncation` cuts. The rest is renormalised.", "both")
    basin: bool = setting("For Graizer and Kalkan: the sediment is 1 km deep or more.", False)
    correlation: Literal["exponential", "jayaram-baker", "jayaram-baker-clustered", "none"] | None = setting(
        "Of the scatter between sites. By default Jayaram and Baker's for a model with a between-event part, and "
        "otherwise exponential.",
        None,
    )
    correlation_length: Kilometres | None = setting("b of the exponential correlation, exp(−h/b); 30 km.", None)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.correlation_length is not None and self.correlation not in (None, "exponential"):
            raise InputError("`correlation_length` goes only with the exponential correlation")
        if self.basin and self.model != "graizer-kalkan-2007":
            raise InputError("`basin` goes only with graizer-kalkan-2007")
        return self


class Plane(Model):
    trace: Annotated[list[LonLat], Field(min_length=2)] = setting(
        "The top edge, seen from above, as [lon, lat] points. The fault dips to its right."
    )
    dip: Dip = setting("Its dip.", "90 deg")
    rake: Rake = setting("0° or 180° is strike slip, 90° reverse and −90° normal.", "0 deg")
    top: Depth = setting("The depth of its top edge.", "0 km")
    bottom: Depth = setting("The depth of its bottom edge.")

    @model_validator(mode="after")
    def _check_plane(self) -> Self:
        if self.top >= self.bottom:
            raise InputError("`bottom` must be deeper than `top`")
        if all(abs(lon - self.trace[0][0]) + abs(lat - self.trace[0][1]) < 1e-6 for lon, lat in self.trace):
            raise InputError("the trace has no length")
        return self
