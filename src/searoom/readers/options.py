"""The keys that each kind of source accepts. Imports nothing heavy."""

import codecs
from typing import Annotated, Any, Literal
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, BeforeValidator, Field

from searoom import units
from searoom.errors import InputError
from searoom.readers.base import ReaderOptions


def _check_encoding(name: str) -> str:
    try:
        b"text".decode(name, "ignore")
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding '{name}'. Try utf-8, cp1252, cp1250 or utf-16") from None
    return codecs.lookup(name).name


def _check_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise InputError(f"unknown time zone '{name}'. Write one such as UTC, America/New_York or Etc/GMT+5") from None
    return name


def _unit_like(example: str) -> AfterValidator:
    def check(unit: str) -> str:
        units.factor(unit, example)
        return unit

    return AfterValidator(check)


def _spelt(spellings: dict[str, str]) -> BeforeValidator:
    def respell(value: Any) -> Any:
        return spellings.get(value, value) if isinstance(value, str) else value

    return BeforeValidator(respell)


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


def _bearing(value: Any) -> Any:
    degrees = units.parse_quantity(value, "deg") if isinstance(value, str) else value
    if isinstance(degrees, int | float) and not 0 <= degrees <= 360:
        raise InputError("a bearing lies between 0 and 360 deg")
    return degrees


def _not_zero(factor: float) -> float:
    if not factor:
        raise InputError("a scale of 0 would erase the column. List it in `ignore` instead")
    return factor


Parts = Annotated[list[str], Field(min_length=2)]
Texts = Annotated[tuple[str, ...], BeforeValidator(_listed)]
Factor = Annotated[float, Field(allow_inf_nan=False), AfterValidator(_not_zero)]
Encoding = Annotated[str, AfterValidator(_check_encoding)]
TimeZone = Annotated[str, AfterValidator(_check_zone)]
DecimalMark = Annotated[Literal["point", "comma"], _spelt({".": "point", ",": "comma"})]
DateOrder = Literal["day-first", "month-first"]
Delimiter = Annotated[Literal[",", ";", "|", "tab"], _spelt({"\t": "tab"})]
LengthUnit = Annotated[str, _unit_like("m")]


class TextOptions(ReaderOptions):
    encoding: Encoding | None = Field(
        default=None, description="The text encoding, such as cp1250, of a file that is not Unicode. Else detected."
    )


class GridOptions(TextOptions):
    """For any format that may have been through a spreadsheet."""

    delimiter: Delimiter | None = Field(default=None, description="What separates the cells. Else detected.")
    decimal: DecimalMark | None = Field(
        default=None, description="The decimal mark, point or comma. Needed only where the file leaves it open."
    )
    date_order: DateOrder | None = Field(
        default=None, description="How to read 01/02/2024. Needed only where the file leaves it open."
    )
    timezone: TimeZone | None = Field(
        default=None, description="The zone of times that state none, such as America/New_York. Else UTC."
    )
    sheet: str | None = Field(default=None, description="The name of the worksheet, where several hold data.")
    header_line: int | None = Field(default=None, ge=1, description="The line or row of the header. Else detected.")
    columns: dict[str, str | Parts] = Field(
        default_factory=dict,
        description="Wanted name, with the unit if the header has none, to your header: {width_ft: Pier Width}. "
        "A list of headers is added up, or joined into a time: {time: [Year, Month, Day, Hour]}.",
    )
    ignore: Texts = Field(
        default=(), description="Headers to leave unread, although they are, or look like, a wanted column."
    )
    scale: dict[str, Factor] = Field(
        default_factory=dict, description="Your header, to the number that its cells are multiplied by: {Speed: 0.1}."
    )

    @property
    def named_headers(self) -> list[str]:
        """The file's own headers that `columns` names."""
        return [part for own in self.columns.values() for part in ([own] if isinstance(own, str) else own)]


class TableOptions(GridOptions):
    pass


class LandingsOptions(GridOptions):
    pass


class EarthquakeOptions(GridOptions):
    pass


class BridgeOptions(GridOptions):
    pass


class PeakFlowOptions(GridOptions):
    site: str | None = Field(default=None, description="The station's number or name, where a file holds several.")


class BuoyOptions(GridOptions):
    pass


class WaterLevelOptions(GridOptions):
    unit: LengthUnit | None = Field(default=None, description="The unit of the levels, where the file states none.")
    datum: str | None = Field(default=None, description="The datum of the levels, such as MLLW. Recorded, not applied.")


class CurrentOptions(GridOptions):
    unit: Annotated[str, _unit_like("m/s")] | None = Field(
        default=None, description="The unit of the speeds, where the file states none: cm/s if metric, kn if english."
    )
    bin: int | None = Field(default=None, ge=0, description="The profiler's depth bin, where a file holds several.")
    axis: Annotated[float, BeforeValidator(_bearing)] | None = Field(
        default=None, description="The bearing of the vessels' path, such as `35 deg`. Else that of the main flow."
    )


class AccelerogramOptions(TextOptions):
    pass


class AsciiGridOptions(TextOptions):
    positive: Literal["up", "down"] | None = Field(
        default=None, description="`up` for elevations and `down` for depths. Needed where the values have both signs."
    )
    unit: LengthUnit = Field(default="m", description="The unit of the values.")
    crs: str | None = Field(default=None, description="The coordinate system, such as EPSG:32618. Else degrees.")


class LayerOptions(GridOptions):
    layer: str | None = Field(default=None, description="The name of the layer, where a file holds several.")
    crs: str | None = Field(
        default=None, description="The coordinate system, such as EPSG:26910. It overrules what the file states."
    )


class FaultOptions(LayerOptions):
    pass


class RoadOptions(LayerOptions):
    length_unit: LengthUnit | None = Field(
        default=None, description="The unit of a TNTP network's lengths, where its header states none."
    )
    time_unit: Annotated[str, _unit_like("s")] | None = Field(
        default=None, description="The unit of a TNTP network's times, where its header states none. Else minutes."
    )
