"""Times of reports, as milliseconds since 1970 in UTC. pandas is loaded only for those that are not ISO 8601."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import tzinfo
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa

from searoom.errors import InputError
from searoom.readers.ais.arrays import to_numpy
from searoom.readers.ais.options import AisOptions
from searoom.readers.ais.reports import NO_TIME

if TYPE_CHECKING:
    import pandas as pd

_DAY_AND_MONTH = re.compile(r"(?:[A-Za-z]+\.?,? +)?((\d\d?)[-/.] ?(\d\d?)[-/.] ?\d\d(?:\d\d)?)(?!\d)")
_UNIX = r"(?:[0-9]{9,10}|1[0-9]{12}|1[0-9]{15})(?:[.,][0-9]+)?"


def from_unix(values: np.ndarray) -> np.ndarray:
    """Seconds, milliseconds or microseconds since 1970: for the years of AIS, their sizes tell them apart."""
    scale = np.select([values < 1e11, values < 1e14, values < 1e17], [1e3, 1.0, 1e-3], 1e-6)
    usable = (values >= 0) & (values < 1e19)
    return np.where(usable, np.rint(np.where(usable, values, 0) * scale).astype(np.int64), NO_TIME)


def has_day_and_month(cell: str) -> bool:
    return _DAY_AND_MONTH.match(cell.strip()) is not None


def settle_order(cells: Iterable[tuple[int, str]]) -> str:
    """The order of day and month, from the first of the numbered cells that allows only one."""
    from searoom.readers.dates import parse_times

    seen: dict[str, int] = {}
    for line, cell in cells:
        if date := _DAY_AND_MONTH.match(cell.strip()):
            least, most = sorted((int(date[2]), int(date[3])))
            if 0 < least <= 12 < most <= 31:
                return "day-first" if most == int(date[2]) else "month-first"
            seen.setdefault(date[1], line)
    # This raises unless the order makes no difference, or the dates are written with points.
    parse_times(text_series(list(seen), list(seen.values())))
    return "day-first"


def text_series(cells: list[str], index: list[int] | None = None) -> "pd.Series":
    import pandas as pd

    return pd.Series(cells, index, dtype=pd.StringDtype("pyarrow", na_value=np.nan))


def _milliseconds(times: "pd.Series") -> np.ndarray:
    return times.dt.tz_localize(None).to_numpy().astype("datetime64[ms]").astype(np.int64)


@dataclass
class Clock:
    """How a file writes its times. `zone` is that of those which state none; None is UTC."""

    zone: tzinfo | None = None
    order: str | None = None
    pattern: str | None = None
    assumptions: set[str] = field(default_factory=set)

    @classmethod
    def of(cls, options: AisOptions) -> "Clock":
        return cls(ZoneInfo(options.timezone) if options.timezone else None, options.date_order, options.time_format)

    def read(self, array: pa.Array) -> np.ndarray:
        """NO_TIME where a cell is not a time, or is a local time that came twice or never."""
        if pa.types.is_timestamp(array.type):
            times = to_numpy(array.cast(pa.timestamp("ms", array.type.tz), safe=False), np.int64, NO_TIME)
            return times if array.type.tz else self._from_local(times)
        if not self.pattern:
            for zone in (None, "UTC"):
                with suppress(pa.ArrowInvalid):
                    return self.read(array.cast(pa.string()).cast(pa.timestamp("us", zone)))
        return self._from_text([(cell or "").strip() for cell in array.cast(pa.string()).to_pylist()])

    def from_parts(self, year: np.ndarray, month: np.ndarray, day: np.ndarray, *clock: np.ndarray) -> np.ndarray:
        """`clock` is the hour, the minute and perhaps the second."""
        parts, least, below = (year, month, day, *clock), (1, 1, 1, 0, 0, 0), (1e4, 13, 32, 24, 60, 61)
        sound = np.all([(part >= low) & (part < high) for part, low, high in zip(parts, least, below, strict=False)], 0)
        year, month, day, *clock_parts = (np.where(sound, part, 1) for part in parts)
        months = (12 * (year - 1970) + month - 1).astype(np.int64).astype("datetime64[M]")
        days = months.astype("datetime64[D]") + (day - 1).astype(np.int64)
        sound &= days.astype("datetime64[M]") == months
        within = sum(part * size for part, size in zip(clock_parts, (3.6e6, 6e4, 1e3), strict=False))
        times = days.astype("datetime64[ms]").astype(np.int64) + np.rint(within).astype(np.int64)
        return self._from_local(np.where(sound, times, NO_TIME))

    def _from_local(self, times: np.ndarray) -> np.ndarray:
        if self.zone is None:
            return times
        import pandas as pd

        local = pd.Series(times.view("datetime64[ms]"))
        zoned = local.dt.tz_localize(self.zone, ambiguous="NaT", nonexistent="NaT")
        return _milliseconds(zoned.dt.tz_convert("UTC"))

    def _from_text(self, texts: list[str]) -> np.ndarray:
        import pandas as pd

        from searoom.readers.dates import parse_times

        cells = text_series(texts)
        if self.pattern:
            try:
                times = _milliseconds(pd.to_datetime(cells, format=self.pattern, errors="coerce", utc=True))
            except (ValueError, re.error) as error:
                raise InputError(f"the source's `time_format` is not a pattern of a time: {error}") from None
            return times if "%z" in self.pattern.lower() else self._from_local(times)
        unix = cells.str.fullmatch(_UNIX)
        parsed = parse_times(cells.mask(unix, ""), self.order, self.zone)
        self.assumptions.update(parsed.assumptions)
        times = _milliseconds(parsed.values)
        times[unix.to_numpy(bool)] = from_unix(cells[unix].str.replace(",", ".").astype(float).to_numpy())
        return times
