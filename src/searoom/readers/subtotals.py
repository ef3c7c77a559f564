"""Rows of a table of amounts that hold the sum of other rows."""

import numpy as np
import pandas as pd

_TOTAL = r"(?:grand[ -]|sub[ -]?)?totals?"
_MARK = rf"(?i)^[\W_]*(?:{_TOTAL}\b|all\b|sum of\b)|\b(?:{_TOTAL}|combined)\W*$"
_AROUND_STEM = rf"(?i)^[\W_]*{_TOTAL}\b(?: for| of)?\W*|\W*\b{_TOTAL}\W*$"


def is_marked(cells: pd.Series) -> pd.Series:
    """Labels such as "OREGON Total", "Total Finfish" and "ALL SPECIES". "All other species" is a part like any."""
    return cells.str.contains(_MARK) & ~cells.str.contains(r"(?i)^[\W_]*all other")


def _adds_up(sums: np.ndarray, counts: np.ndarray, amount: float) -> bool:
    """Each part may have been rounded, which is allowed for as long as it is small beside the total."""
    return bool(np.any(np.abs(sums - amount) <= np.minimum(0.5 * (counts + 1), 0.005 * abs(amount))))


def _sums_neighbours(amounts: np.ndarray, parts: np.ndarray, row: int) -> bool:
    """Whether a row is the sum of some of its parts that follow each other, just above it or just below."""
    runs = amounts[parts[parts < row]][::-1], amounts[parts[parts > row]]
    return any(_adds_up(np.cumsum(run), np.arange(1, len(run) + 1), amounts[row]) for run in runs)


def find_subtotals(labels: pd.DataFrame, amounts: pd.Series) -> tuple[pd.Series, pd.Series]:
    """The rows that stand beside their own parts, and those of them that their parts do not add up to.

    `labels` are text, blank where a row has none. A row that is called a total but has no parts in the table is the
    only record of its amount, and stays. A row with a blank label is a total only if its parts do add up to it.
    """
    labels = labels.loc[:, labels.nunique() > 1].apply(lambda cells: cells.str.lower())
    found, doubtful = np.zeros(len(labels), bool), np.zeros(len(labels), bool)
    if not labels.shape[1]:
        return pd.Series(found, labels.index), pd.Series(doubtful, labels.index)
    marked, blank = labels.apply(is_marked).to_numpy(bool), (labels == "").to_numpy(bool)
    is_open = marked | blank
    gaps = blank & (blank.mean(axis=0) <= 0.5)
    codes, stems = _coded(labels, is_open)
    values, is_sum = amounts.fillna(0).to_numpy(float), marked.any(axis=1)
    suspects = np.flatnonzero(is_sum | gaps.any(axis=1))
    # Small totals first, so that a greater one is held against the rows that remain.
    for row in suspects[np.argsort(values[suspects], kind="stable")]:
        alike = ~found
        for column in np.flatnonzero(stems[row] >= 0):
            alike &= codes[:, column] == stems[row, column]
        alike[row] = False
        peers, open_columns = np.flatnonzero(alike), marked[row] if is_sum[row] else gaps[row]
        parts = peers[~is_open[peers][:, open_columns].all(axis=1)]
        whole = len(peers) > 1 and values[row] > 0 and _adds_up(values[peers].sum(), np.array(len(peers)), values[row])
        if is_sum[row] and len(parts):
            found[row] = True
            above = np.flatnonzero(~is_sum & ~found) if not whole else parts
            doubtful[row] = not (whole or _sums_neighbours(values, parts, row) or _sums_neighbours(values, above, row))
        else:
            found[row] = whole and (is_sum[row] or len(parts) > 1)
    return pd.Series(found, labels.index), pd.Series(doubtful, labels.index)


def _coded(labels: pd.DataFrame, is_open: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A number for each label, and that of the label which a row's parts must have, or -1 for any."""
    codes, stems = [], []
    for column, (_, cells) in enumerate(labels.items()):
        own, distinct = pd.factorize(cells)
        stem = cells.str.replace(_AROUND_STEM, "", regex=True)
        named = np.where((stem != cells) & (stem != ""), distinct.get_indexer(stem), -1)
        codes.append(own)
        stems.append(np.where(is_open[:, column], named, own))
    return np.column_stack(codes), np.column_stack(stems)
