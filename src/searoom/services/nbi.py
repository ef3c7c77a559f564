"""The National Bridge Inventory: a state's file of one year, or the newest year's bridges in an area."""

from datetime import date
from functools import partial
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self

from pydantic import AfterValidator, Field, model_validator

from searoom.errors import InputError
from searoom.services import arcgis
from searoom.services.base import Area, Part, Service, Several
from searoom.services.downloads import Facts, Request, ServiceError, download
from searoom.services.files import exists
from searoom.services.pages import write_joined
from searoom.services.periods import Days

BASE = "https://www.fhwa.dot.gov/bridge/nbi"
LAYER = (
    "https://services.arcgis.com/xOi1kZaI0eWDREZv/arcgis/rest/services/NTAD_National_Bridge_Inventory/FeatureServer/0"
)
_YEARS_SEARCHED = 4


def _codes(states: list[str]) -> list[str]:
    if not all(len(state) == 2 and state.isascii() and state.isalpha() for state in states):
        raise InputError("write a state's two letters, such as CA")
    return list(dict.fromkeys(state.upper() for state in states))


def _whole_year(year: int) -> Days:
    return date(year, 1, 1), date(year, 12, 31)


class Settings(Service):
    KINDS, BASE, ORIGIN = ("bridges",), BASE, "FHWA National Bridge Inventory"
    TRIAL: ClassVar[dict[str, Any]] = {"area": [-122.27, 37.57, -122.2, 37.62]}

    state: Annotated[Several, AfterValidator(_codes)] | None = Field(
        default=None, description="A state's two letters, or a list of them."
    )
    year: int | None = Field(default=None, ge=1992, le=2200, description="Of a state's file. Else the newest.")
    area: Area | None = Field(default=None, description="[west, south, east, north], in place of `state`.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if bool(self.state) == bool(self.area):
            raise InputError("give either `state` or `area`")
        if self.area and self.year:
            raise InputError("goes with `state`: by area, the service has only the newest year", setting="year")
        return self

    def _file(self, state: str, year: int) -> str:
        return f"{self.base}/{year}/delimited/{state}{year % 100:02}.txt"

    def days(self, today: date) -> Days | None:
        return _whole_year(self.year or today.year - 1) if self.state else None

    def settle(self, today: date) -> Days | None:
        if self.year or not self.state:
            return self.days(today)
        for year in range(today.year, today.year - _YEARS_SEARCHED, -1):
            if exists(self._file(self.state[0], year)):
                return _whole_year(year)
        raise ServiceError(
            f"there is no file of {self.state[0]} for any of the last {_YEARS_SEARCHED} years (HTTP 404)"
        )

    def _in_area(self, target: Path, known: Facts) -> Facts:
        return write_joined(arcgis.feature_pages(self.base_url or LAYER, self.area), "features", target)

    def parts(self, days: Days | None, today: date) -> list[Part]:
        if not self.state or not days:
            return [Part(arcgis.query_address(self.base_url or LAYER, self.area), "bridges.geojson", self._in_area)]
        urls = [self._file(state, days[0].year) for state in self.state]
        return [Part(url, url.rpartition("/")[2], partial(download, Request(url))) for url in urls]
