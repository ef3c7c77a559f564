"""The published tables of this subject; tables/README.md gives their sources."""

from functools import cache
from pathlib import Path

import pandas as pd


@cache
def table(name: str) -> pd.DataFrame:
    """Indexed by its first column. Do not change it in place."""
    return pd.read_csv(Path(__file__).parent / "tables" / f"{name}.csv", index_col=0)
