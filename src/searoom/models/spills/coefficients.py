"""The published tables of this subject; tables/README.md gives their sources."""

from functools import cache
from pathlib import Path

import pandas as pd

# The smaller and the larger tanker of each hull, and the fit that pools them.
DESIGNS = {"single": ("SH40", "SH150"), "double": ("DH40", "DH150")}
POOLED = {"single": "SHCOM", "double": "DHCOM"}


@cache
def table(name: str) -> pd.DataFrame:
    """Do not change it in place."""
    return pd.read_csv(Path(__file__).parent / "tables" / f"{name}.csv")


def rows(name: str, **equal: str) -> pd.DataFrame:
    found = table(name)
    return found[(found[list(equal)] == pd.Series(equal)).all(axis=1)]


@cache
def tanker(design: str) -> pd.Series:
    return rows("tankers", design=design).iloc[0]
