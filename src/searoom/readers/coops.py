"""What NOAA CO-OPS's files of water levels and of currents share."""

import re
from collections.abc import Mapping

import pandas as pd

from searoom.readers import dates
from searoom.readers.grid import Grid
from searoom.readers.records import Records

_CLOCK = re.compile(r"(?i)(date)?[\s_]*(time)?[\s_]*(\(.*\)|gmt|utc|lst|lst_ldt)?")


def spell_out(grid: Grid, names: Mapping[str, str]) -> None:
    """Give the one-letter keys of the JSON the names that the CSV has."""
    if grid.json:
        grid.names = [{"t": "Date Time", **names}.get(name, name) for name in grid.names]


def times(rows: Records) -> pd.Series:
    grid = rows.grid
    clocks = {at: match for at, name in enumerate(grid.names) if name and (match := _CLOCK.fullmatch(name[:50]))}
    date = next((position for position, match in clocks.items() if match[1]), None)
    time = next((position for position, match in clocks.items() if match[2] and not match[1]), None)
    if date is not None:
        found = grid.times(date, time)
    elif time is not None:
        found = grid.times(time)
    else:
        year, month = (grid.require(*names) for names in (("Date Time", "Year"), ("Month",)))
        grid.use(year, "date")
        grid.use(month, "month")
        found = dates.parse_times(grid.cells[year] + "-" + grid.cells[month] + "-1").values
    if not grid.options.timezone and not any(match[3] for match in clocks.values()):
        grid.warn("the file states no time zone, so UTC was assumed. Otherwise give the source's `timezone`")
    rows.reject(found.isna(), "the time is blank, not a time, or repeated by a change of the clocks")
    return found
