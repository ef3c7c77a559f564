"""The base of every settings class, and the types that refer to other parts of a study."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, ConfigDict, Field
from pydantic_core import core_schema

from searoom.errors import InputError
from searoom.readers.base import Column


class Model(BaseModel):
    """A group of settings. An unknown key is an error. A validator raises InputError."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, validate_default=True, coerce_numbers_to_str=True, defer_build=True
    )

    @classmethod
    def unneeded(cls, written: Mapping[str, Any]) -> set[str]:
        """For the keys of one job: those that it can do without here, and so must not depend on."""
        return set()

    @classmethod
    def assumed(cls, written: Mapping[str, Any]) -> dict[str, Any]:
        """Defaults that depend on what else is written, nested as in a study. They replace those of the fields."""
        return {}


def setting(description: str, default: Any = ..., **constraints: Any) -> Any:
    """Declare a setting. Write its default as a user would (`"0.77 m/s"`, `{}`); the report marks it as assumed."""
    return Field(default=default, description=description, **constraints)


@dataclass(frozen=True)
class Reference:
    """Annotates a str setting that names an entry of the study's `section`, which must be of one of `kinds`."""

    section: str
    kinds: tuple[str, ...] = ()
    columns: tuple[Column, ...] = ()

    def _validate(self, name: str, info: core_schema.ValidationInfo) -> str:
        if info.context is not None:
            info.context.refer(self, name)
        return name

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        return core_schema.with_info_after_validator_function(self._validate, handler(source))


def source(*kinds: str, columns: tuple[Column, ...] = ()) -> Reference:
    """`piers: Annotated[str, source("table", columns=PIERS)]`. With `columns`, `searoom check` reads the table."""
    return Reference("sources", kinds, columns)


def analysis(*kinds: str) -> Reference:
    """`hazard: Annotated[str, analysis("seismic-hazard")]` makes that analysis's outcome an input."""
    return Reference("analyses", kinds)


FitName = Annotated[str, Reference("fits")]


def _check_position(position: tuple[float, float]) -> tuple[float, float]:
    lon, lat = position
    if not (abs(lon) <= 180 and abs(lat) <= 90):
        swapped = " They look swapped." if abs(lat) <= 180 and abs(lon) <= 90 else ""
        raise InputError(f"[{lon:g}, {lat:g}] is not a position. Write [longitude, latitude] in degrees.{swapped}")
    return position


_Degrees = Annotated[float, Field(strict=True)]
LonLat = Annotated[tuple[_Degrees, _Degrees], AfterValidator(_check_position)]
