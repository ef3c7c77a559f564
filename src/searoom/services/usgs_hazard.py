"""Hazard curves of the USGS National Seismic Hazard Model, a site at a time."""

import re
from datetime import date
from functools import partial
from typing import Annotated, Any, ClassVar

from pydantic import AfterValidator, BeforeValidator, Field, WithJsonSchema

from searoom import units
from searoom.errors import InputError
from searoom.readers.seismic_options import Position
from searoom.services.addresses import with_query
from searoom.services.base import Part, Service, Several, Word
from searoom.services.downloads import Request, download
from searoom.services.periods import Days

BASE = "https://earthquake.usgs.gov/ws/nshmp"


def _measure(written: str) -> str:
    """Sa(1.0) is SA1P0."""
    if written.upper() == "PGA":
        return "PGA"
    if not (match := re.fullmatch(r"(?i)sa\(?(\d{1,2}(?:[.p]\d{1,3})?) ?s?\)?", written)):
        raise InputError(f"'{written}' is not PGA, or such as Sa(1.0)")
    return f"SA{float(match[1].lower().replace('p', '.'))}".replace(".", "P")


def _speed(written: Any) -> int:
    speed = units.parse_quantity(str(written), "m/s")
    if not 150 <= speed <= 3000:
        raise InputError("the service takes 150 to 3000 m/s")
    return round(speed)


def _sites(written: Any) -> Any:
    return [written] if isinstance(written, list) and written and not isinstance(written[0], list) else written


class Settings(Service):
    KINDS, BASE, AT_ONCE, ORIGIN = ("hazard-curves",), BASE, 1, "USGS National Seismic Hazard Model"
    TRIAL: ClassVar[dict[str, Any]] = {"position": [-122.27, 37.8], "intensity": "PGA"}

    position: Annotated[
        list[Position], BeforeValidator(_sites), Field(min_length=1), WithJsonSchema({"type": "array"})
    ] = Field(description="[lon, lat] of the site, or a list of them.")
    vs30: Annotated[int | str, AfterValidator(_speed)] = Field(default=760, description="The ground's Vs30.")
    model: Word = Field(default="conus-2023", description="Or conus-2018, alaska-2023, hawaii-2021 or prvi-2025.")
    intensity: Annotated[Several, AfterValidator(lambda written: list(dict.fromkeys(map(_measure, written))))] = Field(
        default=["PGA", "SA1P0"], description="PGA, or such as Sa(1.0), or a list of them."
    )

    def parts(self, days: Days | None, today: date) -> list[Part]:
        parts = []
        for lon, lat in dict.fromkeys(self.position):
            url = f"{self.base}/{self.model}/dynamic/hazard/{lon}/{lat}/{self.vs30}"
            url = with_query(url, {"imt": self.intensity})
            about = f"the site [{lon}, {lat}]"
            parts.append(Part(url, f"hazard_{lon}_{lat}.json", partial(download, Request(url)), about=about))
        return parts
