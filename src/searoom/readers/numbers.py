"""Numbers as people and spreadsheets write them."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

MISSING = ("", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "-", "--", "–", "—", ".")

_GAPS = "[ \u00a0\u202f\u2009'’]"
_FULL_WIDTH = str.maketrans("０１２３４５６７８９．，－＋", "0123456789.,-+")
_EXPONENT = "(?:[eE][-+]?[0-9]{1,3})?"
# 1,234 and 1.234 are valid under either mark, a factor of 1000 apart.
_AMBIGUOUS = "[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}"
# Blank, whole, or with a point that cannot separate thousands.
_PLAIN = "-?(?:[0-9]{1,18}(?:[.](?:[0-9]{1,2}|[0-9]{4,}))?|0[.][0-9]{3})|"


def _pattern(mark: str, separator: str) -> str:
    groups = "|".join(f"[1-9][0-9]{{0,2}}(?:{joint}[0-9]{{3}})+" for joint in (separator, _GAPS))
    return f"[-+]?(?:(?:[0-9]+|{groups})(?:{mark}[0-9]*)?|{mark}[0-9]+){_EXPONENT}"


_PATTERNS = {"point": _pattern("[.]", ","), "comma": _pattern(",", "[.]")}
ANY_NUMBER = f"(?:{_PATTERNS['point']})|(?:{_PATTERNS['comma']})"


def is_missing(cells: pd.Series) -> pd.Series:
    return cells.str.lower().isin(MISSING)


def _bare(cells: pd.Series) -> pd.Series:
    """Without currency and percent signs, and with a plain minus."""
    if not cells.str.contains("[$%−–０-９]").any():
        return cells
    cells = cells.str.translate(_FULL_WIDTH)
    cells = cells.str.replace(r"^\$\s*\((.*)\)$|^\(\$(.*)\)$", r"-\1\2", regex=True).str.replace(
        "^[−–]", "-", regex=True
    )
    return cells.str.replace(r"^([-+]?)\$\s*", r"\1", regex=True).str.replace("[ \u00a0\u202f]*[%$]$", "", regex=True)


def looks_numeric(cells: pd.Series) -> pd.Series:
    return _bare(cells).str.fullmatch(ANY_NUMBER)


def ambiguous(cells: pd.Series) -> pd.Series:
    return _bare(cells).str.fullmatch(_AMBIGUOUS)


@dataclass(frozen=True)
class Evidence:
    """How many cells make sense under only one decimal mark."""

    point: int = 0
    comma: int = 0

    @classmethod
    def of(cls, columns: Iterable[pd.Series]) -> "Evidence":
        point = comma = 0
        for cells in columns:
            marked = _bare(cells[cells.str.contains("[.,]")])
            as_point, as_comma = (marked.str.fullmatch(_PATTERNS[mark]) for mark in ("point", "comma"))
            point += int((as_point & ~as_comma).sum())
            comma += int((as_comma & ~as_point).sum())
        return cls(point, comma)

    @property
    def unanimous(self) -> str | None:
        return None if bool(self.point) == bool(self.comma) else self.majority

    @property
    def majority(self) -> str | None:
        return None if self.point == self.comma else "point" if self.point > self.comma else "comma"


def parse_plain(cells: pd.Series) -> pd.Series | None:
    """The floats of a column that can be read in one way only, as most can. None for any other."""
    return cells.where(cells != "").astype("float64") if cells.str.fullmatch(f"(?:{_PLAIN})").all() else None


def parse_numbers(cells: pd.Series, decimal: str) -> pd.Series:
    """Floats, NaN where a cell is not a finite number under this decimal mark. `50%` gives 50."""
    bare = _bare(cells)
    digits = bare.where(bare.str.fullmatch(_PATTERNS[decimal])).str.replace(_GAPS, "", regex=True)
    digits = digits.str.replace(",", "") if decimal == "point" else digits.str.replace(".", "").str.replace(",", ".")
    values = digits.astype("float64")
    return values.where(np.isfinite(values))
