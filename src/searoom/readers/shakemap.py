"""The grids of a USGS ShakeMap, versions 3 and 4: grid.xml, and uncertainty.xml."""

import io
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from searoom.errors import InputError
from searoom.readers import records
from searoom.readers.base import Dataset, Reading
from searoom.readers.seismic_options import ShakeMapOptions
from searoom.readers.xml import read_xml

# PSA10 is at 1.0 s. Each measure has its column, and one for its log standard deviation.
_ACCELERATIONS = {"PGA": "pga", "PSA03": "sa03", "PSA10": "sa10", "PSA30": "sa30"}
_TO_G = {"pctg": 0.01, "%g": 0.01, "g": 1.0}
_OF_MAP = ("event_id", "shakemap_version", "process_timestamp", "shakemap_event_type")
_OF_EVENT = ("magnitude", "lon", "lat", "event_timestamp", "event_description")
_SAME_GRID = ("event_id", "shakemap_version", "nlon", "nlat", "lon_span", "lat_span")


def _child(root: Any, tag: str, path: Path) -> Any:
    if (element := root.find(tag)) is None:
        raise InputError(f"has no <{tag}>, so it is not a whole ShakeMap grid", file=path)
    return element


def _layout(specification: Any, path: Path) -> tuple[Any, Any]:
    """The nodes from the north-west corner on. The stated spacings are rounded, so the corners are used."""
    try:
        west, east, south, north = (float(specification.get(k)) for k in ("lon_min", "lon_max", "lat_min", "lat_max"))
        columns, rows = int(specification.get("nlon")), int(specification.get("nlat"))
    except (TypeError, ValueError):
        raise InputError("<grid_specification> lacks a corner or a count", file=path, line=specification.line) from None
    east += 360 * (east < west)
    if not (1 < columns < 1e5 and 1 < rows < 1e5 and -90 <= south < north <= 90 and 0 < east - west <= 360):
        raise InputError("<grid_specification> describes no grid", file=path, line=specification.line)
    return np.linspace(west, east, columns), np.linspace(north, south, rows)


def _values(data: Any, shape: tuple[int, int], path: Path) -> Any:
    try:
        values = np.loadtxt(io.StringIO(data.text), ndmin=2) if (data.text or "").strip() else np.empty((0, 0))
    except ValueError as error:
        cause = str(error).partition(";")[0]
        raise InputError(f"<grid_data> is not a table of numbers: {cause}", file=path, line=data.line) from None
    if values.shape != shape:
        raise InputError(
            f"<grid_data> has {values.shape[0]:,} rows of {values.shape[1]} numbers, but the header promises "
            f"{shape[0]:,} of {shape[1]}",
            file=path,
            line=data.line,
        )
    return values


def read(path: Path, options: ShakeMapOptions) -> Dataset:
    root = read_xml(path, options.encoding)
    if root.tag != "shakemap_grid":
        raise InputError(f"is <{root.tag}>, not a ShakeMap. Download the product's grid.xml", file=path)
    across, down = _layout(_child(root, "grid_specification", path), path)
    fields: list[Any] = root.findall("grid_field")
    if sorted(field.get("index", "").strip() for field in fields) != sorted(map(str, range(1, len(fields) + 1))):
        raise InputError("the indices of <grid_field> must run from 1, each once", file=path)
    values = _values(_child(root, "grid_data", path), (len(across) * len(down), len(fields)), path)
    frame = pd.DataFrame({"lon_deg": np.tile(across, len(down)), "lat_deg": np.repeat(down, len(across))})
    for field in fields:
        name, unit = field.get("name", "").strip().upper(), field.get("units", "").strip().lower()
        column = values[:, int(field.get("index")) - 1]
        if name in ("LON", "LAT"):
            astray = abs((column - frame[f"{name.lower()}_deg"] + 180) % 360 - 180)
            if not astray.max() <= 0.9 * abs(np.diff(across if name == "LON" else down)[0]):
                raise InputError("the rows do not run from the grid's north-west corner, eastwards first", file=path)
        elif name in _ACCELERATIONS:
            if unit not in _TO_G:
                raise InputError(f"{name} is in '{unit}', and not in percent of g", file=path, line=field.line)
            frame[f"{_ACCELERATIONS[name]}_g"] = np.where(np.isfinite(column) & (column >= 0), column, np.nan)
            frame[f"{_ACCELERATIONS[name]}_g"] *= _TO_G[unit]
        elif name.removeprefix("STD") in _ACCELERATIONS:
            frame[f"{_ACCELERATIONS[name[3:]]}_log_sd"] = np.where(column >= 0, column, np.nan)
        elif name == "SVEL":
            frame["vs30_m_s"] = column
    if not frame.columns.str.endswith(("_g", "_log_sd")).any():
        raise InputError("has no field of PGA or of a spectral acceleration", file=path)
    event = _child(root, "event", path)
    facts = {key: root.get(key) for key in _OF_MAP} | {key: event.get(key) for key in _OF_EVENT}
    facts = {key: value.strip() or None if value else None for key, value in facts.items()}
    layout: dict[str, Any] = {"nlon": len(across), "nlat": len(down)}
    layout |= {f"{axis}_span": records.span(frame[f"{axis}_deg"]) for axis in ("lon", "lat")}
    reading = Reading("USGS ShakeMap grid", len(frame), len(frame), facts=facts | layout)
    for field in fields:
        name = field.get("name", "").strip()
        if meaning := _meaning(name.upper()):
            reading.use(name, meaning, field.get("units", "").strip())
    reading.leave_rest(field.get("name", "").strip() for field in fields)
    return Dataset({"grid": frame}, reading)


def _meaning(name: str) -> str | None:
    if measure := _ACCELERATIONS.get(name.removeprefix("STD")):
        return measure if name in _ACCELERATIONS else f"log standard deviation of {measure}"
    return {"LON": "lon", "LAT": "lat", "SVEL": "vs30"}.get(name)


def combine(datasets: list[Dataset]) -> Dataset:
    """One map's grid and its uncertainty, side by side."""
    first, frame = datasets[0].reading, datasets[0].main
    for dataset in datasets[1:]:
        if differing := [key for key in _SAME_GRID if dataset.reading.facts[key] != first.facts[key]]:
            raise InputError(f"the files are not of one version of one ShakeMap: they differ in {differing[0]}")
        frame = frame.assign(**dataset.main)
    return Dataset({"grid": frame}, first)
