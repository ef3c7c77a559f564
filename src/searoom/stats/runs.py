"""Runs of equal values in sorted arrays."""

import numpy as np


def starts(*keys: np.ndarray) -> np.ndarray:
    """True where any key differs from the row before."""
    first = np.zeros(len(keys[0]), bool)
    first[:1] = True
    for key in keys:
        first[1:] |= key[1:] != key[:-1]
    return first


def whole_runs(first: np.ndarray, marked: np.ndarray) -> np.ndarray:
    """True throughout each run that has a marked row. `first` is true where a run starts."""
    at = np.flatnonzero(first)
    return np.repeat(np.logical_or.reduceat(marked, at), np.diff(at, append=len(first)))


def ends(pairs: np.ndarray) -> np.ndarray:
    """True for both rows of each marked pair. Pair i is rows i and i + 1."""
    return np.append(pairs, False) | np.append(False, pairs)
