"""Dates and times as people and spreadsheets write them, to UTC."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone, tzinfo

import pandas as pd

from searoom.errors import InputError

TIME = "datetime64[us, UTC]"
ZONE_HOURS = {
    **{"z": 0, "ut": 0, "utc": 0, "gmt": 0, "cet": 1, "cest": 2, "est": -5, "edt": -4, "cst": -6, "cdt": -5},
    **{"mst": -7, "mdt": -6, "pst": -8, "pdt": -7, "akst": -9, "akdt": -8, "hst": -10},
}

_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {name[:size]: n for n, name in enumerate(_MONTHS.split(), 1) for size in (3, 4, 9)}
_ISO = r"[0-9]{4}-[0-9]{2}-[0-9]{2}(?:[T ][0-9]{2}:[0-9]{2}(?::[0-9]{2}(?:\.[0-9]{1,6})?)?Z?)?"
_CLOCK = (
    r"(?:(?:,?\s+(?:at\s+)?|[t_])(?P<hour>\d\d?)(?::(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?)?"
    r"\s*(?:(?P<half>[ap])\.?m\.?)?)?"
)
_ZONE = rf"\s*(?P<zone>{'|'.join(ZONE_HOURS)})?\s*(?P<offset>[-+]\d\d?(?::?[0-5]\d)?)?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+)?"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_FORMS = [
    re.compile(_WEEKDAY + form + _ZONE)
    for form in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?|[a-z]{3,9})[-/.](?P<day>\d\d?)" + _CLOCK,
        r"(?P<first>\d\d?)(?P<joint>[-/.]) ?(?P<next>\d\d?)(?P=joint) ?" + _YEAR + _CLOCK,
        _DAY + r"\.?[-/ ]?(?P<month>[a-z]{3,9})\.?,?[-/ ]?" + _YEAR + _CLOCK,
        r"(?P<month>[a-z]{3,9})\.?[-/ ]+" + _DAY + r"[-/, ]+" + _YEAR + _CLOCK,
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)(?:[t_ ]?(?P<hour>\d\d):?(?P<minute>\d\d):?(?P<second>\d\d)?)?",
    )
]
_SERIAL = re.compile(r"[1-7]\d{4}(?:[.,]\d+)?")
_SERIAL_START = datetime(1899, 12, 30)
# Spreadsheets read 29 as 2029 and 30 as 1930.
_CENTURY_TURN = 30

Parts = dict[str, str | None]


@dataclass
class Times:
    # NaT where a cell is not a time.
    values: pd.Series
    assumptions: list[str]


def _parts(cell: str) -> Parts | None:
    folded = " ".join(cell.lower().split()) if len(cell) < 80 else ""
    return next((match.groupdict() for form in _FORMS if (match := form.fullmatch(folded))), None)


def looks_like_time(cell: str) -> bool:
    return _parts(cell) is not None


def _day_first(parsed: dict[str, Parts], cells: pd.Series) -> bool:
    """One order for the whole column, from the dates that allow only one."""
    pairs = {cell: (int(p["first"] or 0), int(p["next"] or 0)) for cell, p in parsed.items() if "first" in p}
    day_first = [cell for cell, (first, second) in pairs.items() if second <= 12 < first <= 31]
    month_first = [cell for cell, (first, second) in pairs.items() if first <= 12 < second <= 31]
    open_to_both = [cell for cell, (first, second) in pairs.items() if first != second and max(first, second) <= 12]
    if day_first and month_first:
        cell = min(day_first, month_first, key=len)[0]
        problem = f"'{day_first[0]}' has the day first, but '{month_first[0]}' has the month first"
    elif day_first or month_first or not open_to_both:
        return not month_first
    elif all(parsed[cell]["joint"] == "." for cell in pairs):
        # No locale writes the month first with points.
        return True
    else:
        cell = open_to_both[0]
        problem = f"'{cell}' could have the day or the month first"
    raise InputError(
        f"{problem}. Give the source `date_order: day-first` or `date_order: month-first`",
        line=cells.index[cells == cell][0],
    )


def _stated_zone(parts: Parts) -> tzinfo | None:
    name, offset = parts.get("zone"), parts.get("offset")
    if not name and not offset:
        return None
    shift = timedelta(hours=ZONE_HOURS[name or "utc"])
    if offset:
        digits = offset[1:].replace(":", "")
        hours, minutes = (digits, "0") if len(digits) <= 2 else (digits[:-2], digits[-2:])
        shift += int(offset[0] + "1") * timedelta(hours=int(hours), minutes=int(minutes))
    return timezone(shift)


def _moment(parts: Parts, day_first: bool) -> datetime:
    """Raises ValueError or KeyError for a date that does not exist."""
    text = {name: value for name, value in parts.items() if value}
    if "first" in text:
        day, month = (text["first"], text["next"]) if day_first else (text["next"], text["first"])
    else:
        day, month = text["day"], text["month"]
    year = int(text["year"])
    if len(text["year"]) == 2:
        year += 2000 if year < _CENTURY_TURN else 1900
    hour, minute = int(text.get("hour", 0)), int(text.get("minute", 0))
    second = float(text.get("second", "0").replace(",", "."))
    if "half" in text and hour <= 12:
        hour = hour % 12 + 12 * (text["half"] == "p")
    lone_hour = "hour" in text and "minute" not in text and "half" not in text
    # 24:00 ends a day, and second 60 is a leap second.
    if lone_hour or (hour, minute, second) > (24, 0, 0) or minute > 59 or second >= 61:
        raise ValueError("no such time of day")
    date = datetime(year, int(month) if month.isdigit() else _MONTH_NUMBERS[month], int(day))
    return (date + timedelta(hours=hour, minutes=minute, seconds=second)).replace(tzinfo=_stated_zone(parts))


def _in_utc(moment: datetime, zone: tzinfo) -> datetime:
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=zone)
        if moment.utcoffset() != moment.replace(fold=1).utcoffset():
            raise ValueError("the clocks changed, so this local time came twice or never")
    return moment.astimezone(UTC)


def with_clock(days: pd.Series, clocks: pd.Series) -> pd.Series:
    """Cells of dates and of times of day, as one. A spreadsheet may have put midnight after each date."""
    return (days.str.replace("[T ]00:00(:00)?$", "", regex=True) + " " + clocks).where(clocks != "", "no time of day")


def named_zone(name: str) -> tzinfo:
    return timezone(timedelta(hours=ZONE_HOURS[name]))


def parse_times(cells: pd.Series, order: str | None = None, zone: tzinfo | None = None) -> Times:
    """Times in UTC, of cells indexed by line. `zone` is that of the cells that state none."""
    iso = cells.str.fullmatch(_ISO) & (zone is None or zone == UTC)
    values = pd.to_datetime(cells.where(iso), format="ISO8601", utc=True, errors="coerce").astype(TIME)
    others = cells[values.isna() & (cells != "")]
    distinct = others.unique().tolist()
    parsed = {cell: parts for cell in distinct if (parts := _parts(cell))}
    day_first = order == "day-first" if order else _day_first(parsed, others)
    moments, serials = {}, False
    for cell in distinct:
        try:
            if _SERIAL.fullmatch(cell):
                moment = _SERIAL_START + timedelta(seconds=round(float(cell.replace(",", ".")) * 86400, 3))
                serials = True
            else:
                moment = _moment(parsed[cell], day_first)
            moments[cell] = _in_utc(moment, zone or UTC)
        except (ValueError, KeyError, OverflowError):
            continue
    if moments:
        values = values.fillna(pd.Series([moments.get(cell) for cell in others], others.index, dtype=TIME))
    assumptions = ["plain numbers were read as a spreadsheet's days since 1900"] if serials else []
    if any(len(parts["year"] or "") == 2 for parts in parsed.values()):
        assumptions.append(f"two-digit years were read as 19{_CENTURY_TURN} to 20{_CENTURY_TURN - 1}")
    return Times(values, assumptions)


def period(times: pd.Series) -> list[str] | None:
    """The first and last time, as ISO 8601 text."""
    return [iso_text(times.min()), iso_text(times.max())] if times.notna().any() else None


def iso_text(time: pd.Timestamp) -> str:
    return str(time.isoformat(timespec="milliseconds" if time.microsecond else "seconds")).replace("+00:00", "Z")
