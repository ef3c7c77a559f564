"""The keys of an `ais` source. Imports nothing heavy."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from searoom.errors import InputError
from searoom.readers.options import GridOptions, Parts, Texts

# The module of each format but delimited text, which is needed to tell them all apart.
FORMATS = {
    "archive": "searoom.readers.ais.archives",
    "geodatabase": "searoom.readers.ais.geodatabase",
    "json": "searoom.readers.ais.feeds",
    "nmea": "searoom.readers.ais.nmea",
    "parquet": "searoom.readers.ais.parquet",
    "tracktable": "searoom.readers.ais.tracktable",
    "workbook": "searoom.readers.workbook",
}
# The keys that say what is kept of the files, and not how they are read.
KEEPING = ("area", "extracts", "raw_files", "leave_out")


def _check_area(area: list[float]) -> list[float]:
    west, south, east, north = area
    if not (abs(west) <= 180 and abs(east) <= 180 and west != east and -90 <= south < north <= 90):
        raise InputError("write [west, south, east, north] in degrees, with longitudes between -180 and 180")
    return area


_Area = Annotated[list[float], Field(min_length=4, max_length=4), AfterValidator(_check_area)]


class AisOptions(GridOptions):
    columns: dict[str, str | Parts] = Field(
        default_factory=dict,
        description="Wanted name to your header, where that is not recognised: {time: Received, length_ft: LOA}. "
        "The names are mmsi, time, date, lon, lat, sog, cog, heading, status, vessel_type, length, beam, draught, imo, "
        "name and message_type. Without a unit, speeds are in knots and sizes in metres. A length or beam may be a "
        "list of its two antenna offsets, and a time a list of its parts.",
    )
    time_format: str | None = Field(
        default=None, description="How times are written, such as %Y%m%d_%H%M%S, if that is not detected."
    )
    area: _Area | None = Field(
        default=None,
        description="What the extracts cover: [west, south, east, north] in degrees. It must hold every gate and area. "
        "Else it reaches at least 25 km beyond them.",
    )
    extracts: Annotated[str, Field(min_length=1, pattern=r"^[^\x00]*$")] | None = Field(
        default=None, description="A folder for the extracts, relative to the study file. Studies may share it."
    )
    raw_files: Literal["required", "optional"] = Field(
        default="required",
        description="With `optional`, a file may be deleted after a run, and its extract then stands for it.",
    )
    leave_out: Texts = Field(default=(), description="Files or globs that `path` matches, but that are not to be used.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.raw_files == "optional" and not self.extracts:
            raise InputError("needs `extracts`, a folder that will hold all that is left of them", setting="raw_files")
        return self

    def for_reading(self) -> dict[str, Any]:
        """The keys on which an extract depends."""
        return self.model_dump(mode="json", exclude={*KEEPING, "max_rejected"}, exclude_defaults=True)
