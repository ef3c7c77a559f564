"""NOAA CO-OPS water levels and currents. A reply states no unit, datum or zone, so they are kept from the request."""

import re
from collections.abc import Callable
from datetime import date
from functools import partial
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from searoom.errors import InputError
from searoom.services.addresses import with_query
from searoom.services.base import Part, Service, Word
from searoom.services.client import fetch_bytes
from searoom.services.downloads import Facts, NoDataError, ServiceError
from searoom.services.periods import Days, PeriodSetting, windows
from searoom.services.words import quoted

BASE = "https://api.tidesandcurrents.noaa.gov/api/prod/datagetter"
STATIONS = "https://api.tidesandcurrents.noaa.gov/mdapi/prod/webapi/stations"
_NO_DATA = re.compile(r"(?i)no (?:predictions )?data was found")
_WITHOUT_VALUE = re.compile(rb"[\d :-]+,\s*,")
_Datum = Literal["MHHW", "MHW", "MTL", "MSL", "MLW", "MLLW", "NAVD", "STND", "CRD", "IGLD", "LWD"]
_Product = Literal[
    "water_level",
    "hourly_height",
    "high_low",
    "predictions",
    "one_minute_water_level",
    "daily_mean",
    "monthly_mean",
    "currents",
    "currents_predictions",
]
# Each window is within the product's limit: 31 days, unless it is listed. A leap year would pass that of 365.
_WINDOWS: dict[str, Callable[[date], object]] = {
    **dict.fromkeys(("hourly_height", "high_low", "predictions"), lambda day: (day.year, day.month > 6)),
    "one_minute_water_level": lambda day: day.toordinal() // 4,
    "daily_mean": lambda day: day.year // 10,
    "monthly_mean": lambda day: day.year // 100,
}


def _fetch(url: str, target: Path, known: Facts) -> Facts:
    try:
        reply = fetch_bytes(url)
    except ServiceError as error:
        raise NoDataError(str(error)) if _NO_DATA.search(str(error)) else error from None
    lines = reply.strip().splitlines()
    if said := next((line for line in lines[:3] if _NO_DATA.search(line.decode(errors="replace"))), None):
        raise NoDataError(f"the service answered {quoted(said)}")
    # A station that was out of order sends its times alone.
    if lines and re.match(rb"\s*Date Time\s*,", lines[0]) and all(map(_WITHOUT_VALUE.match, lines[1:])):
        raise NoDataError("the reply has no values")
    target.write_bytes(reply)
    return {}


class Settings(Service):
    KINDS, BASE = ("water-levels", "currents"), BASE
    ORIGIN = "NOAA Center for Operational Oceanographic Products and Services (CO-OPS)"
    TRIAL: ClassVar[dict[str, Any]] = {"station": "9414290", "period": "2024-01-01"}

    station: Word = Field(description="Such as 9414290, or cb1401 for currents.")
    period: PeriodSetting = Field(description="The days.")
    product: _Product | None = Field(default=None, description="Else `currents` if a bin is given, or `water_level`.")
    datum: Annotated[_Datum, BeforeValidator(lambda name: str(name).upper())] = Field(
        default="MLLW", description="The datum of water levels."
    )
    bin: int | None = Field(default=None, ge=0, description="The depth bin, which currents need.")
    units: Literal["metric", "english"] = Field(default="metric", description="The units that are asked for.")
    interval: Word | None = Field(default=None, description="The service's `interval`, such as h or max_slack.")

    @property
    def _product(self) -> str:
        return self.product or ("water_level" if self.bin is None else "currents")

    @property
    def kind(self) -> str:
        return self.KINDS[self._product.startswith("currents")]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.product == "currents" and self.bin is None:
            raise InputError("currents need `bin`, the number of the profiler's depth bin")
        if (idle := "datum" if self.kind == "currents" else "bin") in self.model_fields_set:
            raise InputError(f"has no effect on the product {self._product}", setting=idle)
        return self

    def reader_options(self) -> dict[str, Any]:
        if self.kind == "currents":
            return {"timezone": "UTC", "unit": "cm/s" if self.units == "metric" else "kn"}
        return {"timezone": "UTC", "unit": "m" if self.units == "metric" else "ft", "datum": self.datum}

    def parts(self, days: Days | None, today: date) -> list[Part]:
        assert days
        parts = []
        for first, last in windows(days, _WINDOWS.get(self._product, lambda day: (day.year, day.month))):
            asked: dict[str, Any] = {"station": self.station, "product": self._product}
            asked |= {"begin_date": f"{first:%Y%m%d}", "end_date": f"{last:%Y%m%d}"}
            asked |= {"datum": self.reader_options().get("datum"), "bin": self.bin, "interval": self.interval}
            asked |= {"units": self.units, "time_zone": "gmt", "format": "csv", "application": "searoom"}
            url = with_query(self.base, asked)
            parts.append(Part(url, f"{self.station}-{first}.csv", partial(_fetch, url), (first, last)))
        return parts
