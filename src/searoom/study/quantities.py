"""The types of numeric settings. Each parses `1.5 kn` to a plain float in its own unit and checks its range."""

import math
import re
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic_core import core_schema

from searoom import units
from searoom.errors import InputError


@dataclass(frozen=True)
class Quantity:
    """Annotates a float setting: `Annotated[float, Quantity("m/s", ge=0)]`. Bounds are in `unit`.

    The user may give a distribution, a fit or another analysis's result in its place. The analysis still sees one
    float at a time. While a study is only being checked that float is NaN, so write a validator as
    `if low >= high: raise`, which NaN passes.
    """

    unit: str
    ge: float | None = None
    gt: float | None = None
    le: float | None = None
    lt: float | None = None

    @property
    def bounds(self) -> tuple[float, float]:
        lower = next((bound for bound in (self.ge, self.gt) if bound is not None), -math.inf)
        return lower, next((bound for bound in (self.le, self.lt) if bound is not None), math.inf)

    def parse(self, written: object) -> float:
        """The value in `unit`, whatever its range."""
        if isinstance(written, bool) or not isinstance(written, int | float | str):
            example = "0.5" if self.unit == "1" else f"'2 {self.unit}'"
            raise InputError(f"expected a number, such as {example}")
        return units.parse_quantity(str(written), self.unit)

    def check(self, value: float, written: object) -> float:
        unit = "" if self.unit == "1" else f" {self.unit}"
        for bound, words, broken in (
            (self.ge, "at least", self.ge is not None and value < self.ge),
            (self.gt, "greater than", self.gt is not None and value <= self.gt),
            (self.le, "at most", self.le is not None and value > self.le),
            (self.lt, "less than", self.lt is not None and value >= self.lt),
        ):
            if broken:
                raise InputError(f"must be {words} {bound:g}{unit}, but is {written}")
        return value

    def validate(self, written: object, info: core_schema.ValidationInfo) -> float:
        if isinstance(written, dict) and info.context is not None:
            value = info.context.value_of(written, self)
            return self.check(value, f"{value:g}")
        return self.check(self.parse(written), written)

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        return core_schema.with_info_plain_validator_function(self.validate)

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        plain = units.compatible(self.unit, "1")
        return {"type": ["number", "string", "object"] if plain else ["string", "object"], "x-unit": self.unit}


@dataclass(frozen=True)
class Whole:
    """Annotates an int setting. It can be swept or changed in a case, but not sampled."""

    ge: int | None = 0
    le: int | None = None

    def _validate(self, written: object) -> int:
        if isinstance(written, str) and re.fullmatch(r"[-+]?[0-9]{1,30}", written.strip()):
            written = int(written)
        if isinstance(written, bool) or not isinstance(written, int | float) or not float(written).is_integer():
            raise InputError("expected a whole number")
        Quantity("1", ge=self.ge, le=self.le).check(written, written)
        return int(written)

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(self._validate)

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        limits = {"minimum": self.ge, "maximum": self.le}
        return {"type": "integer"} | {key: limit for key, limit in limits.items() if limit is not None}


class WholeYears(Whole):
    """Annotates an int setting that is written with its unit: `30 yr`."""

    def _validate(self, written: object) -> int:
        years = Quantity("yr", ge=self.ge, le=self.le)
        value = years.check(years.parse(written), written)
        if not math.isclose(value, round(value)):
            raise InputError(f"expected a whole number of years, but is {written}")
        return round(value)

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        return {"type": "string", "x-unit": "yr"}


Number = Annotated[float, Quantity("1")]
NonNegative = Annotated[float, Quantity("1", ge=0)]
Positive = Annotated[float, Quantity("1", gt=0)]
Fraction = Annotated[float, Quantity("1", ge=0, le=1)]
Count = Annotated[int, Whole()]
PositiveCount = Annotated[int, Whole(ge=1)]

Offset = Annotated[float, Quantity("m")]
Length = Annotated[float, Quantity("m", ge=0)]
PositiveLength = Annotated[float, Quantity("m", gt=0)]
Speed = Annotated[float, Quantity("m/s", ge=0)]
PositiveSpeed = Annotated[float, Quantity("m/s", gt=0)]
Angle = Annotated[float, Quantity("rad")]
Duration = Annotated[float, Quantity("s", gt=0)]
Years = Annotated[float, Quantity("yr", ge=0)]
YearlyRate = Annotated[float, Quantity("1/yr", ge=0)]
Mass = Annotated[float, Quantity("kg", gt=0)]
Force = Annotated[float, Quantity("N", gt=0)]
Money = Annotated[float, Quantity("USD", ge=0)]
