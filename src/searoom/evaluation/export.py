"""CSV that a spreadsheet opens without running anyone's text as a formula."""

import csv
import io
import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

# Text that already has apostrophes before its sign gets one more, so that reading it back can tell the two apart.
_FORMULA = re.compile(r"'*(\s*[=+\-@]|[\t\r])")
_NUMBER = re.compile(r"[-+](\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


def _inert(cell: Any) -> Any:
    if not isinstance(cell, str):
        return cell
    # The csv module does not quote a lone carriage return, after which a spreadsheet would start a new row.
    text = cell.replace("\r\n", "\n").replace("\r", "\n")
    return f"'{text}" if _FORMULA.match(cell) and not _NUMBER.fullmatch(cell) else text


def _as_written(cell: Any) -> Any:
    """A cell of an exported table, without the apostrophe that kept it from being a formula."""
    return cell[1:] if isinstance(cell, str) and cell.startswith("'") and _inert(cell[1:]) == cell else cell


def read_exported(path: Path) -> pd.DataFrame:
    """A table that `csv_text` wrote, with its text as it was given."""
    blanks: dict[str, Any] = {"keep_default_na": False, "na_values": [""]}
    table, cells = pd.read_csv(path, **blanks), pd.read_csv(path, dtype="str", **blanks)
    for name, column in cells.items():
        # No number is written with a leading zero, so a pier called 007 is a name.
        if column.str.match(r"'|0\d").any():
            table[name] = column.map(_as_written)
    return table.rename(columns=_as_written)


def _cells(column: pd.Series) -> list[Any]:
    if len(column) > 1000 and (column.dtype == "str" or column.dtype == np.float64):
        # Long columns repeat their values, and writing each once is several times quicker. By its bits, -0 stays apart.
        codes, _ = pd.factorize(
            column if column.dtype == "str" else column.to_numpy().view(np.int64), use_na_sentinel=False
        )
        distinct = column.iloc[np.unique(codes, return_index=True)[1]]
        return np.array(_each(distinct), object)[codes].tolist()
    return _each(column)


def _each(column: pd.Series) -> list[Any]:
    values = column.astype("str").tolist() if column.dtype.kind == "M" else column.tolist()
    # Twelve digits hide the last bits, which differ between processors.
    written = "%.12g".__mod__ if column.dtype.kind == "f" else _inert
    return ["" if blank else written(value) for value, blank in zip(values, column.isna().tolist(), strict=True)]


def csv_text(table: pd.DataFrame, *, header: bool = True) -> str:
    """Without the index. A geometry is written as WKT."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    if header:
        writer.writerow(_inert(str(name)) for name in table.columns)
    writer.writerows(zip(*(_cells(column) for _, column in table.items()), strict=True))
    return text.getvalue()
