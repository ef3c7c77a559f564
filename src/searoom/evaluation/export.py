"""CSV that a spreadsheet opens without running anyone's text as a formula."""

import csv
import io
import re
from typing import Any

import numpy as np
import pandas as pd

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NUMBER = re.compile(r"[-+](\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


def _inert(cell: Any) -> Any:
    if not isinstance(cell, str):
        return cell
    # The csv module does not quote a lone carriage return, after which a spreadsheet would start a new row.
    text = cell.replace("\r\n", "\n").replace("\r", "\n")
    return f"'{text}" if _FORMULA.match(cell) and not _NUMBER.fullmatch(cell) else text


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
