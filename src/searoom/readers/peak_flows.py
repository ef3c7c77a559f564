"""Annual peak flows: the USGS RDB file, or a table of water years and peaks."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from searoom import units
from searoom.errors import InputError, suggest
from searoom.readers import records
from searoom.readers.base import Column, Dataset, Reading
from searoom.readers.grid import Grid, read_grid
from searoom.readers.options import PeakFlowOptions
from searoom.readers.records import Records

_YEARS, _DATES = ("water_year", "year", "WY"), ("peak_dt", "date", "peak_date")
_KNOWN = records.known_headers(("agency_cd", "site_no", "peak_va", "peak_cd", "gage_ht"), _YEARS, _DATES)
_FLOW = Column(
    "flow", "", "m3/s", blank=True, ge=0, aliases=("peak", "peak_flow", "peak_discharge", "discharge", "annual_peak")
)
_FLAGS = {"historic": "7", "regulated": "56", "dam_failure": "3", "less_than": "4", "greater_than": "8"}
_FLAGS |= {"opportunistic": "O", "urban": "C", "daily_mean": "1", "uncertain_year": "A"}
_PARTIAL_DATE = r"^(\d{4})(?:-(\d\d)(?:-00)?)?$"
_FIRST_MONTH = 10


def read(path: Path, options: PeakFlowOptions) -> Dataset:
    grid = read_grid(path, options, _KNOWN, pad=True)
    _drop_format_rows(grid)
    usgs = grid.find("peak_va")
    rows = Records(grid, "table of peaks" if usgs is None else "USGS RDB annual peaks")
    found = rows.measured(_FLOW) if usgs is None else (usgs, "cfs")
    if found is None:
        raise grid.error("there is no column of peaks: expected USGS's 'peak_va', or one such as 'peak_flow_cfs'")
    site = _site(rows, options.site)
    water_year, date = _dates(rows)
    flow = rows.values(found[0], _FLOW, found[1])
    rows.reject(flow.isna(), "no flow is given for the year", routine=True)
    codes = rows.text("peak_cd").map(lambda text: ",".join(re.findall("B[dm]|[0-9A-Z]", text)), na_action="ignore")
    frame = pd.DataFrame({"site": site, "water_year": water_year, "date": date, "flow_m3_per_s": flow})
    frame["gage_height_m"] = rows.values(grid.find("gage_ht"), Column("h", "", "m", required=False), "ft", vital=False)
    frame["codes"] = codes.astype("str").mask(codes.isna())
    for name, digits in _FLAGS.items():
        frame[name] = frame["codes"].str.contains(f"[{digits}]")
    since = Column("since", "", type="integer", required=False)
    frame["highest_since"] = rows.values(grid.find("year_last_pk"), since, vital=False)
    by_size = frame[rows.kept].sort_values("flow_m3_per_s", ascending=False, kind="stable")
    rows.reject(by_size["water_year"].duplicated(), "not the highest peak of its water year")
    frame = rows.finish(frame).astype({"water_year": "int64"})
    if historic := int(frame["historic"].sum()):
        grid.warn(f"code 7 marks {historic} of the peaks as historic: outside the systematic record")
    return _described(frame, rows.reading)


def _drop_format_rows(grid: Grid) -> None:
    """The row `5s 15s 10d` belongs to the header."""
    formats = grid.cells.apply(lambda cells: cells.str.fullmatch(r"(?i)\d+[sdn]")).mean(axis="columns") > 0.5
    grid.cells = grid.cells[~formats]
    grid.reading.rows_read -= int(formats.sum())
    if not grid.reading.rows_read:
        raise grid.error("there are no peaks below the header")


def _site(rows: Records, wanted: str | None) -> pd.Series:
    # A spreadsheet drops leading zeros.
    site = rows.text("site_no").str.pad(8, fillchar="0")
    sites = sorted(site.dropna().unique())
    if wanted is not None and sites:
        if wanted.zfill(8) not in sites:
            raise rows.grid.error(f"the site '{wanted}' is not in the file. {suggest(wanted, sites)}")
        rows.reject(site != wanted.zfill(8), "another site", routine=True)
    elif len(sites) > 1:
        raise rows.grid.error(f"the file holds {len(sites)} sites ({', '.join(sites[:5])}). Give the source's `site`")
    return site


def _dates(rows: Records) -> tuple[pd.Series, pd.Series]:
    """The water year, and the date where it is known in full. Without a month, USGS gives the water year itself."""
    grid = rows.grid
    position, stated = grid.find(*_DATES), grid.find("water_year")
    if position is None:
        year = rows.values(grid.require(*_YEARS), Column("year", "", type="integer", ge=1, le=2200))
        return year, rows.values(None, Column("date", "", type="time"))
    cells = grid.cells[position]
    # Gauge records are too old for two-digit years, and a spreadsheet's day 1548 would pass for a year.
    if (short := cells.str.fullmatch(r"\d\d?[-/.]\w+[-/.]\d\d|\d{5}")).any():
        line = cells.index[short][0]
        raise grid.error(
            f"'{cells[line]}' does not give its year in full. Save the dates as 1913-03-26", line, position
        )
    partial = cells.str.extract(_PARTIAL_DATE).astype(float)
    date = grid.times(position)
    local = date.dt.tz_convert(grid.options.timezone or "UTC")
    month = local.dt.month.fillna(partial[1].fillna(0))
    year = (local.dt.year.fillna(partial[0]) + (month >= _FIRST_MONTH)).where(month <= 12)
    if stated is not None:
        year = rows.values(stated, Column("year", "", type="integer", required=False)).astype(float).fillna(year)
    rows.reject(year.isna(), "the date is blank or not a date")
    return year, date


def _described(frame: pd.DataFrame, reading: Reading) -> Dataset:
    frame = frame.sort_values("water_year", ignore_index=True)
    first, last = (int(year) for year in frame["water_year"].iloc[[0, -1]])
    highest = frame.loc[frame["flow_m3_per_s"].idxmax()]
    reading.period = [f"{first - 1:04}-10-01T00:00:00Z", f"{last:04}-09-30T23:59:59Z"]
    reading.facts |= {
        "site": next(iter(frame["site"].dropna()), None),
        "peaks": len(frame),
        "water_years": [first, last],
        "missing_water_years": np.setdiff1d(np.arange(first, last), frame["water_year"]).tolist(),
        "max_cfs": records.tidy(highest["flow_m3_per_s"] * units.factor("m3/s", "cfs")),
        "max_date": None if pd.isna(highest["date"]) else highest["date"].date().isoformat(),
        "codes": records.counts(frame["codes"]),
    }
    return Dataset({"peaks": frame}, reading)


def combine(datasets: list[Dataset]) -> Dataset:
    """Files of one site. A water year that several give is taken from the last."""
    if len(datasets) == 1:
        return datasets[0]
    reading, frame = records.total_reading(datasets), records.stacked(datasets, "peaks")
    if len(sites := sorted(frame["site"].dropna().unique())) > 1:
        raise InputError(f"the peak flows are of several sites ({', '.join(sites)}). Make each a source of its own")
    return _described(records.drop_superseded(frame, ["water_year"], reading, ["flow_m3_per_s"]), reading)
