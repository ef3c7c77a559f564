"""An Esri ASCII grid of depths or elevations, as GEBCO, EMODnet and NOAA export it."""

import math
import re
from pathlib import Path

import numpy as np
import pandas as pd
from pyproj import Transformer
from pyproj.exceptions import ProjError

from searoom import units
from searoom.errors import InputError
from searoom.readers.base import Dataset, Reading
from searoom.readers.options import AsciiGridOptions
from searoom.readers.text import read_text

_KEY = re.compile(r"(?i)\s*(ncols|nrows|[xy]llcorner|[xy]llcenter|cellsize|d[xy]|nodata_value)\s+(\S+)\s*")
# The format's own default.
_NO_DATA = -9999.0
# Degrees. A coarser grid is taken to be in metres.
_COARSEST = 0.5


def _numbers(text: str, path: Path, line: int) -> np.ndarray:
    # Programs in some locales write a decimal comma. Only spaces part the values.
    words = text.replace(",", ".").split()
    try:
        return np.array(words, dtype=float)
    except ValueError as error:
        raise InputError(f"a value is not a number ({str(error)[:80]})", file=path, line=line) from None


def _axis(header: dict[str, float], name: str, count: int, path: Path) -> np.ndarray:
    """The centres of the cells."""
    step = header.get("cellsize", header.get(f"d{name}", 0))
    first = header.get(f"{name}llcenter", header.get(f"{name}llcorner", math.nan) + step / 2)
    if not (step > 0 and math.isfinite(first)):
        raise InputError(f"the header needs {name}llcorner or {name}llcenter, and a cellsize above zero", file=path)
    return first + step * np.arange(count)


def _degrees(x: np.ndarray, y: np.ndarray, crs: str | None, path: Path) -> tuple[np.ndarray, np.ndarray]:
    if crs is None and (np.abs(x).max() > 360 or np.abs(y).max() > 90 or x[0, 1] - x[0, 0] > _COARSEST):
        raise InputError("is not in degrees. Give the source's `crs`, such as EPSG:32618", file=path)
    try:
        lon, lat = Transformer.from_crs(crs or 4326, 4326, always_xy=True).transform(x, y)
    except ProjError:
        raise InputError(f"the coordinate system '{crs}' is unknown", file=path) from None
    if not (np.abs(lat) <= 90).all():
        raise InputError(f"its coordinates are not positions in {crs}", file=path)
    return (lon + 180) % 360 - 180, lat


def read(path: Path, options: AsciiGridOptions) -> Dataset:
    reading, header, body = Reading("Esri ASCII grid"), dict[str, float](), list[np.ndarray]()
    for number, line in enumerate(read_text(path, options.encoding, reading.warnings).splitlines(), 1):
        if not body and (entry := _KEY.fullmatch(line)):
            header[entry[1].lower()] = float(_numbers(entry[2], path, number)[0])
        elif line.strip():
            if not {"ncols", "nrows"} <= header.keys():
                raise InputError("is not an Esri ASCII grid, which starts with ncols and nrows", file=path, line=number)
            body.append(_numbers(line, path, number))
    values = np.concatenate([np.empty(0), *body])
    rows, columns = header.get("nrows", 0), header.get("ncols", 0)
    if not (rows >= 2 and columns >= 2 and rows % 1 == columns % 1 == 0 and rows * columns == len(values)):
        raise InputError(
            f"the header gives {rows:g} rows of {columns:g} values, and the file has {len(values):,} values. A grid "
            "needs them all, and at least two each way",
            file=path,
        )
    values[(values == header.get("nodata_value", _NO_DATA)) | np.isinf(values)] = np.nan
    if np.isnan(values).all():
        raise InputError("no cell has a value", file=path)
    positive = options.positive or ("up" if np.nanmedian(values) < 0 else "down")
    if options.positive is None:
        if np.nanmin(values) < 0 < np.nanmax(values):
            raise InputError(
                "has values of both signs. Give the source `positive: up` for elevations, or `positive: down` for "
                "depths",
                file=path,
            )
        reading.warnings.append(
            f"the values were taken as {'elevations' if positive == 'up' else 'depths'}, by their sign"
        )
    x, y = np.meshgrid(_axis(header, "x", int(columns), path), _axis(header, "y", int(rows), path)[::-1])
    lon, lat = _degrees(x, y, options.crs, path)
    depths = values * units.factor(options.unit, "m") * (1 if positive == "down" else -1)
    row, column = np.divmod(np.arange(len(values)), int(columns))
    cells = {"row": row, "column": column, "lon_deg": lon.ravel(), "lat_deg": lat.ravel(), "depth_m": depths}
    reading.rows_read = reading.rows_kept = len(values)
    reading.use("the cells", "depth" if positive == "down" else "elevation", options.unit)
    reading.facts = {
        "rows": int(rows),
        "columns": int(columns),
        "cells_without_a_value": int(np.isnan(depths).sum()),
        "depth_m": [round(float(each(depths)), 3) for each in (np.nanmin, np.nanmax)],
    }
    return Dataset({"cells": pd.DataFrame(cells)}, reading)
