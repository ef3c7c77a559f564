"""CSV that a spreadsheet opens without running anyone's text as a formula."""

import re
from typing import Any

import pandas as pd

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NUMBER = re.compile(r"[-+](\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


def _inert(cell: Any) -> Any:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) and not _NUMBER.fullmatch(cell) else cell


def csv_text(table: pd.DataFrame, *, header: bool = True) -> str:
    safe = pd.DataFrame(table).reset_index(drop=True)
    for position, dtype in enumerate(safe.dtypes):
        if dtype.name == "geometry":
            safe.isetitem(position, [shape and shape.wkt for shape in safe.iloc[:, position]])
        elif dtype.kind == "O":
            safe.isetitem(position, safe.iloc[:, position].astype(object).map(_inert))
    # Twelve digits hide the last bits, which differ between processors.
    names = [_inert(str(name)) for name in safe.columns]
    return safe.to_csv(index=False, header=names if header else False, lineterminator="\n", float_format="%.12g")
