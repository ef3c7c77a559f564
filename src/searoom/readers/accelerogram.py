"""Strong-motion records in PEER's AT2 format, with the old or the new header."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from searoom import units
from searoom.errors import InputError
from searoom.readers.base import Dataset, Reading
from searoom.readers.options import AccelerogramOptions
from searoom.readers.text import read_lines

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[ED][-+]?\d{1,2})?"
_SIZES = [
    re.compile(rf"NPTS\s*=\s*(\d{{1,9}})[\s,]*DT\s*=\s*({_NUMBER})", re.IGNORECASE),
    re.compile(rf"^(\d{{1,9}})[\s,]+({_NUMBER})[\s,]+NPTS[\s,]+DT", re.IGNORECASE),
]
# Fortran leaves no space before a minus sign when a value fills its field.
_GAP = re.compile(r"\s+|(?<=[\d.])(?=[-+])")
_VALUE = re.compile(_NUMBER)
_UNITS = {"G": "g", "CM/S/S": "cm/s2", "CM/S2": "cm/s2", "GAL": "cm/s2", "M/S/S": "m/s2", "M/S2": "m/s2"}
_HEADER_LINES = 30


def read(path: Path, options: AccelerogramOptions) -> Dataset:
    reading = Reading("PEER AT2")
    lines = read_lines(path, options.encoding, reading.warnings)
    sizes = ((n, form.search(line[:200])) for n, (_, line) in enumerate(lines[:_HEADER_LINES]) for form in _SIZES)
    end, size = next(((n, match) for n, match in sizes if match), (0, None))
    if size is None:
        raise InputError("is not a PEER AT2 record: no header line gives NPTS and DT", file=path)
    count, step = int(size[1]), float(size[2].upper().replace("D", "E"))
    if not count or step <= 0:
        raise InputError("NPTS and DT must be greater than 0", file=path, line=lines[end][0])
    unit = _unit(lines[:end], path)
    values = _values(lines[end + 1 :], path)
    # Old records fill their last line with zeros.
    if len(values) < count or values[count:].any():
        raise InputError(
            f"the header promises {count:,} values, but there are {len(values):,}", file=path, line=lines[end][0]
        )
    reading.rows_read, reading.rows_kept = len(values), count
    reading.reject("a zero that fills the last line", [lines[-1][0]], count=len(values) - count, routine=True)
    acceleration, gravity = values[:count] * units.factor(unit, "m/s2"), units.factor("g", "m/s2")
    title = " ".join(lines[end - 2][1].split()) if end >= 2 else ""
    reading.use("the values", "acceleration", "g")
    reading.facts = {
        "title": title,
        "npts": count,
        "dt_s": step,
        "pga_g": float(abs(values).max() * units.factor(unit, "g")),
        "arias_m_per_s": float(np.pi / (2 * gravity) * (acceleration**2).sum() * step),
    }
    frame = pd.DataFrame({"record": title, "time_s": np.arange(count) * step, "acceleration_m_per_s2": acceleration})
    return Dataset({"record": frame}, reading)


def _unit(header: list[tuple[int, str]], path: Path) -> str:
    for number, line in header:
        if stated := re.search(r"UNITS OF\s+([A-Z0-9/^]+)", line.upper()):
            if unit := _UNITS.get(stated[1].replace("SEC", "S").replace("^", "")):
                return unit
            message = f"the record is in {stated[1]}, which is not an acceleration. Use the .AT2 file, not .VT2 or .DT2"
            raise InputError(message, file=path, line=number)
    raise InputError("the header does not state the unit, as in 'ACCELERATION TIME SERIES IN UNITS OF G'", file=path)


def _values(lines: list[tuple[int, str]], path: Path) -> np.ndarray:
    values = []
    for number, line in lines:
        if line.startswith("***"):
            continue
        for word in _GAP.split(line.upper()):
            if len(word) > 40 or not _VALUE.fullmatch(word):
                raise InputError(f"'{word[:40]}' is not a number", file=path, line=number)
            values.append(float(word.replace("D", "E")))
    return np.array(values)
