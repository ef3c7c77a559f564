"""Holds the records of any number of days in bounded memory."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from searoom.models.traffic.tracks import starts

PLACE = ["accident", "column", "row"]
MOST_RECORDS = 2_000_000
_MIN_IN_A_CELL = 16


def thinned(records: pd.DataFrame, budget: int, rng: np.random.Generator) -> pd.DataFrame:
    """A systematic sample in proportion to weight, within each cell. Every cell keeps its hours and its count."""
    # In order of vessel, so that each keeps close to its own share.
    records = records.iloc[np.lexsort([records[key].to_numpy() for key in ("other", "vessel", *PLACE[::-1])])]
    first = starts(*(records[key].to_numpy() for key in PLACE))
    cell, hours = np.cumsum(first) - 1, records["hours"].to_numpy()
    rows, total, count = np.bincount(cell), np.bincount(cell, hours), np.bincount(cell, records["count"])
    quota = np.maximum(np.rint(budget * count / count.sum()), _MIN_IN_A_CELL)
    # Shares, not hours, are summed along the table, so that a faint cell is not lost in rounding.
    reached = np.clip(np.cumsum(hours / total[cell]) - cell, 0, 1)
    reached[np.append(first[1:], True)] = 1
    passed = np.floor(reached * quota[cell] + rng.random(len(rows))[cell])
    drawn = passed - np.where(first, 0, np.roll(passed, 1))
    sampled = (rows > quota)[cell]
    share = drawn / quota[cell]
    kept = records.assign(
        hours=np.where(sampled, share * total[cell], hours),
        count=np.where(sampled, share * count[cell], records["count"]),
    )
    return kept[~sampled | (drawn > 0)].reset_index(drop=True)


@dataclass
class Ledger:
    rng: np.random.Generator
    parts: list[pd.DataFrame] = field(default_factory=list)
    is_sample: bool = False
    _fresh: int = 0

    def add(self, records: pd.DataFrame) -> None:
        self.parts.append(records)
        self._fresh += len(records)
        if self._fresh > MOST_RECORDS / (1 + self.is_sample):
            self.parts, self.is_sample, self._fresh = [thinned(self.records, MOST_RECORDS // 2, self.rng)], True, 0

    @property
    def records(self) -> pd.DataFrame:
        self.parts = [pd.concat(self.parts, ignore_index=True)]
        return self.parts[0]
