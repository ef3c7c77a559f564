"""Earthquake catalogs: USGS ComCat CSV and GeoJSON, FDSN event text and QuakeML."""

from itertools import takewhile
from pathlib import Path

import numpy as np
import pandas as pd

from searoom.errors import InputError
from searoom.geo.boxes import short_distance, wrap
from searoom.readers import dates, derived, json_rows, records
from searoom.readers.base import Column, Dataset, Reading
from searoom.readers.grid import Grid, grid_of_rows, read_grid, read_text_unless_workbook
from searoom.readers.headers import key, words
from searoom.readers.options import EarthquakeOptions
from searoom.readers.records import Records
from searoom.readers.xml import Element, read_xml

_HEADERS = {
    "id": ("id", "EventID"),
    "time": ("time", "time UTC", "time GMT", "origin time", "date time", "date time UTC"),
    "lon": ("longitude", "lon", "long", "lon deg", "longitude deg"),
    "lat": ("latitude", "lat", "lat deg", "latitude deg"),
    "magnitude": ("mag", "magnitude", "Mw"),
    "magnitude_type": ("magType", "magnitude type"),
    "event_type": ("type", "EventType"),
    "place": ("place", "EventLocationName"),
}
_OWN_TABLE = "earthquake table"
_NATURAL = ("earthquake", "eq", "not reported", "induced or triggered event")
_DEPTH = Column("depth", "", "m", required=False, ge=-10e3, le=1000e3, aliases=("dep", "focal_depth"))
_TIME_PARTS: tuple[tuple[str, ...], ...] = (
    ("year", "yr"),
    ("month", "mo", "mon"),
    ("day", "dy"),
    ("hour", "hr"),
    ("minute", "min", "mn"),
)
_TIME_PARTS += (("second", "sec", "seconds"),)
_ZONE = rf"(?:local|lst|{'|'.join(dates.ZONE_HOURS)})"
_ZONED_TIME = rf"(?:{_ZONE}[ _])?(?:origin|date)?[ _]?time(?:[ _]of[ _]day)?(?:[ _]?\(.*\)|[ _]{_ZONE})?"
_WANTED = {"depth": r"\b(dep|depth|deep|hypo\w*|z|km)\b(?! (err|unc))", "event_type": r"\b(ev|event ?)type\b|blast"}
_CLOCK = r"time|clock|\b(hours?|hr|hh\w*|utc|gmt)\b"
# Two agencies' solutions are taken for one event when they are this close in time, place and magnitude.
_SAME_SECONDS, _SAME_METRES, _SAME_MAGNITUDE = 16, 100e3, 1.0


def read(path: Path, options: EarthquakeOptions) -> Dataset:
    warnings: list[str] = []
    text = read_text_unless_workbook(path, options, warnings)
    start = (text or "")[:1000].lstrip()[:1]
    if start == "<":
        grid = _quakeml_grid(path, options)
        unused = [name for name in EarthquakeOptions.model_fields if name not in ("encoding", "max_rejected")]
        grid.reading.idle(path, options, unused, "the file is QuakeML")
        return _read_events(Records(grid, "QuakeML"))
    grid = read_grid(path, options, records.known_headers(*_HEADERS.values()), text=text, warnings=warnings)
    name = _OWN_TABLE
    if grid.find("EventID") is not None and grid.find("time") is not None and not grid.json:
        name = "FDSN event text"
    elif grid.find("magType") is not None:
        name = "USGS ComCat" if grid.json else "USGS ComCat CSV"
    return _read_events(Records(grid, name, _WANTED))


def _preferred(event: Element, tag: str) -> Element:
    wanted = event.findtext(f"preferred{tag.capitalize()}ID", "").strip()
    entries = event.findall(tag) or [Element(tag)]
    return next((entry for entry in entries if entry.get("publicID") == wanted), entries[0])  # type: ignore[return-value]


def _quakeml_grid(path: Path, options: EarthquakeOptions) -> Grid:
    root = read_xml(path, options.encoding)
    events: list[Element] = root.findall("eventParameters/event")  # type: ignore[assignment]
    if not events:
        raise InputError("holds no events" if root.tag == "quakeml" else f"is <{root.tag}>, not QuakeML", file=path)
    rows = []
    for event in events:
        origin, magnitude = _preferred(event, "origin"), _preferred(event, "magnitude")
        # ComCat's own identifier is the network's code and its number.
        identifier = event.get("eventsource", "") + event.get("eventid", "") or event.get("publicID", "")
        cells = [origin.findtext(f"{name}/value", "") for name in ("time", "longitude", "latitude", "depth")]
        cells += [magnitude.findtext("mag/value", ""), magnitude.findtext("type", ""), event.findtext("type", "")]
        rows.append([*cells, event.findtext("description/text", ""), identifier])
    # Events are known by their line, unless the file has several on one.
    lines = [event.line for event in events]
    numbers = lines if len(set(lines)) == len(lines) else range(1, len(lines) + 1)
    headers = ["time", "longitude", "latitude", "depth_m", "mag", "magType", "type", "place", "id"]
    return grid_of_rows(path, EarthquakeOptions(decimal="point"), Reading(""), headers, zip(numbers, rows, strict=True))


def _leading(positions: list[int | None]) -> list[int]:
    return [position for position in takewhile(lambda at: at is not None, positions) if position is not None]


def _is_clock(cells: pd.Series) -> bool:
    return bool(cells.head(100).str.match(r"\d\d?:\d\d").mean() > 0.5)


def _times(rows: Records) -> pd.Series:
    grid = rows.grid
    date, time = grid.find("date"), grid.find(*_HEADERS["time"])
    if time is None and (time := grid.find_like(_ZONED_TIME)) is not None and date is not None:
        local = {"local", "lst"} & set(words(grid.names[time]).split())
        if local and not grid.options.timezone:
            grid.warn(f"the column '{grid.headers[time]}' was not read, because the source gives no `timezone`")
            grid.set_aside(time)
            time = None
    parts = [grid.find(*names) for names in _TIME_PARTS]
    if time is None and (given := _leading(parts if date is None else [date, *parts[3:]]))[2:]:
        date, time = None, derived.join_time(grid, "time", given)
    elif date is None and time is not None and _leading(parts)[2:] and _is_clock(grid.cells[time]):
        date = derived.join_time(grid, "date", _leading(parts)[:3])
        grid.cells[date] = grid.cells[date].str[:10]
    if grid.json and time is not None and grid.cells[time].str.fullmatch(r"-?\d{0,14}").all():
        # ComCat counts milliseconds from 1970.
        milliseconds = pd.to_numeric(grid.cells[time], errors="coerce")
        times = pd.to_datetime(milliseconds, unit="ms", utc=True, errors="coerce").astype(dates.TIME)
        grid.use(time, "time", "ms since 1970")
    elif date is not None:
        whole = time is not None and dates.looks_like_time(grid.cells[time].iloc[0])
        times = grid.times(time) if whole and time is not None else grid.times(date, time)
    else:
        times = grid.times(grid.require(*_HEADERS["time"]) if time is None else time)
    if time is None or (times.dropna() == times.dropna().dt.normalize()).all():
        clocks = [words(grid.headers[at]) for at in grid.unread if at in grid.cells and _is_clock(grid.cells[at])]
        rows.wanted["time of day"] = "|".join([_CLOCK, *(f"^{name}$" for name in clocks)])
    rows.reject(times.isna(), "the time is blank or not a time")
    return times


def _read_events(rows: Records) -> Dataset:
    grid = rows.grid

    def number(name: str, least: float, greatest: float, blank: bool = False) -> pd.Series:
        position = grid.require(*_HEADERS[name])
        values = rows.values(position, Column(name, "", "1", blank=blank, ge=least, le=greatest))
        grid.use(position, name, None if name == "magnitude" else "deg")
        return values

    bare_depth = grid.find("depth", "depth km", "dep", "focal depth")
    depth, depth_unit = (bare_depth, "km") if bare_depth is not None else rows.measured(_DEPTH) or (None, "km")
    if depth is None:
        depth = grid.find(json_rows.THIRD_COORDINATE)
    frame = pd.DataFrame(
        {
            "id": rows.text(*_HEADERS["id"]),
            "time": _times(rows),
            "lon_deg": wrap(number("lon", -180, 360)),
            "lat_deg": number("lat", -90, 90),
            "depth_m": rows.values(depth, _DEPTH, depth_unit, vital=False),
            "magnitude": number("magnitude", -5, 10, blank=True),
            "magnitude_type": rows.text(*_HEADERS["magnitude_type"], meaning="magnitude_type").str.lower(),
            "event_type": rows.text(*_HEADERS["event_type"], meaning="event_type").str.lower().str.replace("_", " "),
            "place": rows.text(*_HEADERS["place"]),
        }
    )
    frame["is_earthquake"] = frame["event_type"].isna() | frame["event_type"].fillna("").map(key).isin(
        map(key, _NATURAL)
    )
    rows.drop_repeats(frame[["id", "time", "lon_deg", "lat_deg", "magnitude"]], "the same event again")
    frame = rows.finish(frame)
    # A table of one's own is taken to hold what one means; an agency's feed holds all that its network recorded.
    if not rows.reading.format.startswith(_OWN_TABLE) and (untyped := int(frame["event_type"].isna().sum())):
        grid.warn(
            f"{untyped:,} of the events have no type, so quarry blasts and explosions cannot be told apart and count "
            "as earthquakes. ComCat's CSV format has the type"
        )
    return _described(frame, rows.reading)


def _described(frame: pd.DataFrame, reading: Reading) -> Dataset:
    frame = frame.sort_values("time", kind="stable", ignore_index=True)
    reading.period = dates.period(frame["time"])
    reading.facts |= {
        "events": len(frame),
        "earthquakes": int(frame["is_earthquake"].sum()),
        "magnitude": records.span(frame["magnitude"]),
        "magnitude_empty": int(frame["magnitude"].isna().sum()),
        "depth_km": records.span(frame["depth_m"], 1e-3),
        "event_types": records.counts(frame["event_type"]),
        "magnitude_types": records.counts(frame["magnitude_type"]),
    }
    return Dataset({"events": frame}, reading)


def _given_again(earlier: pd.DataFrame, later: pd.DataFrame) -> np.ndarray:
    """Which earlier events are also in the later catalog. Each later event accounts for at most one."""
    again = (earlier["id"].notna() & earlier["id"].isin(later["id"])).to_numpy(copy=True)
    later = later[later["id"].isna() | ~later["id"].isin(earlier["id"])]
    old, new = (frame["time"].astype("int64").to_numpy() / 1e6 for frame in (earlier, later))
    first, last = np.searchsorted(new, old - _SAME_SECONDS), np.searchsorted(new, old + _SAME_SECONDS, "right")
    left = np.repeat(np.arange(len(old)), last - first)
    right = first[left] + np.arange(len(left)) - np.searchsorted(left, left)
    one, other = (f[["lon_deg", "lat_deg", "magnitude"]].to_numpy()[i].T for f, i in ((earlier, left), (later, right)))
    close = short_distance(one[0], one[1], other[0], other[1]) <= _SAME_METRES
    close &= ~(abs(one[2] - other[2]) > _SAME_MAGNITUDE)
    taken = set()
    for _, index, match in sorted(zip(abs(old[left] - new[right])[close], left[close], right[close], strict=True)):
        if not again[index] and match not in taken:
            again[index] = True
            taken.add(match)
    return again


def combine(datasets: list[Dataset]) -> Dataset:
    """Catalogs may overlap. An event that several give is counted once, as the last of them has it."""
    records.require_all_pages(datasets)
    if len(datasets) == 1:
        return datasets[0]
    reading, events = records.total_reading(datasets), datasets[0].main
    for dataset in datasets[1:]:
        again = _given_again(events, dataset.main)
        records.count_superseded(reading, int(again.sum()))
        events = pd.concat([events[~again], dataset.main])
    return _described(events, reading)
