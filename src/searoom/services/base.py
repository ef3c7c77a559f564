"""What every service takes and gives. Imports nothing heavy."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Annotated, Any, ClassVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, WithJsonSchema

from searoom.errors import InputError
from searoom.services.addresses import check_address
from searoom.services.periods import DAY, Days, Period

# Writes a piece to the path. Given what is known of the copy in use, it returns the same of the new one, or None if
# nothing has changed. It raises NoDataError if the service has nothing, and ServiceError if it fails.
# A `caution` among what it returns becomes a warning in the report.
Fetch = Callable[[Path, dict[str, Any]], dict[str, Any] | None]
PUBLIC_DOMAIN = "public domain (a work of the US government)"


def _check_area(area: list[float]) -> list[float]:
    west, south, east, north = area
    if not (-180 <= west < east <= 180 and -90 <= south < north <= 90):
        raise InputError("write [west, south, east, north] in degrees. An area across 180° needs two sources")
    return area


def _check_word(text: str) -> str:
    if not (text.isascii() and text.replace("-", "").replace("_", "").replace(".", "").isalnum()):
        raise InputError("may hold only letters, digits, '-', '_' and '.'")
    return text


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


Area = Annotated[list[float], Field(min_length=4, max_length=4), AfterValidator(_check_area)]
# It becomes part of an address.
Word = Annotated[str, AfterValidator(_check_word), WithJsonSchema({"type": ["string", "integer"]})]
Several = Annotated[
    list[str], BeforeValidator(_as_list), Field(min_length=1), WithJsonSchema({"type": ["array", "string"]})
]


@dataclass(frozen=True)
class Part:
    """A day, a window or a whole query, which becomes one snapshot."""

    # It names the piece in the manifest.
    url: str
    file_name: str
    fetch: Fetch
    days: Days | None = None
    sha256: str | None = None
    # What else tells it from the source's other pieces, such as a state.
    about: str = ""


class Service(BaseModel):
    """The keys of a source that say what to ask for."""

    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True, defer_build=True)

    KINDS: ClassVar[Sequence[str]]
    BASE: ClassVar[str]
    ORIGIN: ClassVar[str]
    LICENCE: ClassVar[str] = PUBLIC_DOMAIN
    # The keys of the small request that `searoom services --check` makes.
    TRIAL: ClassVar[dict[str, Any]]
    AT_ONCE: ClassVar[int] = 3
    # The usual size of a piece, where that is large.
    PART_BYTES: ClassVar[float] = 0
    # What a gap means for the results.
    OF_GAPS: ClassVar[str] = "The results rest on the remaining data."

    base_url: Annotated[str, AfterValidator(check_address)] | None = Field(
        default=None, description="The service's address, if it has moved."
    )

    @property
    def base(self) -> str:
        return (self.base_url or self.BASE).rstrip("/")

    @property
    def kind(self) -> str:
        return self.KINDS[0]

    def newest(self, today: date) -> date:
        """The day on which a rolling period ends, as far as that is known without asking."""
        return today - DAY

    def days(self, today: date) -> Days | None:
        period: Period | None = getattr(self, "period", None)
        return period.days(self.newest(today)) if period else None

    def settle(self, today: date) -> Days | None:
        """The same, for which the service may be asked."""
        return self.days(today)

    def parts(self, days: Days | None, today: date) -> list[Part]:
        """It makes no request. `today` is the day on which the period was settled."""
        raise NotImplementedError

    def reader_options(self) -> dict[str, Any]:
        """What the request fixes, and the reply does not state."""
        return {}

    def probe(self, today: date) -> str | None:
        """Where even one piece is too large for a trial: a small request in its place, and what it showed."""
        return None

    def cautions(self, days: Days | None, today: date) -> list[str]:
        return []
