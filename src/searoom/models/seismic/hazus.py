"""The highway bridge classes of FEMA's Hazus 5.1, with medians of Sa(1.0 s) in g from slight to complete damage."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from searoom.arrays import Array

# What stands for a skew that the inventory codes as "varies".
VARYING_SKEW_DEG = 45.0
# One curve each for every bridge with a span over 150 m, whatever its type; and the classes of one span.
LONG_SPAN, SINGLE_SPAN, OTHER = ("HWB1", "HWB2"), ("HWB3", "HWB4"), "HWB28"
# The means of the restoration curves. A bridge loses as much function as if it were closed for so many days.
RESTORATION_DAYS = (0.6, 2.5, 75.0, 230.0)
_MEDIANS = [f"sa1_{state}_g" for state in ("slight", "moderate", "extensive", "complete")]


@cache
def classes() -> pd.DataFrame:
    """Indexed by class, HWB1 to HWB28, in the order in which they are tried. Do not change it in place."""
    return pd.read_csv(Path(__file__).parent / "tables" / "hazus_bridge_classes.csv", index_col=0).fillna("")


def classify(
    code: ArrayLike, california: ArrayLike, year: ArrayLike, spans: ArrayLike, max_span: ArrayLike, length: ArrayLike
) -> NDArray[np.str_]:
    """The first class that fits each bridge. `code` is 100 × item 43A + item 43B; lengths are in metres."""
    code, california, year, spans, max_span, length = np.broadcast_arrays(
        code, np.asarray(california, bool), year, spans, max_span, length
    )
    seismic = year >= np.where(california, 1975, 1990)
    holds = {
        **dict.fromkeys(("", "any"), True),
        "CA": california,
        "not_CA": ~california,
        "seismic": seismic,
        "conventional": ~seismic,
        "max_span_over_150m": max_span > 150,
        "single_span": spans == 1,
        "length_20m_or_more": length >= 20,
        "length_under_20m": length < 20,
    }
    fits = [
        (code >= row.nbi_code_min)
        & (code <= row.nbi_code_max)
        & holds[row.state]
        & holds[row.design]
        & holds[row.condition]
        for row in classes().itertuples()
    ]
    return np.select(fits, classes().index.tolist(), "HWB28")


def _lookup(names: ArrayLike, columns: str | list[str]) -> Array:
    names = np.asarray(names)
    values = classes().loc[names.ravel(), columns].to_numpy(float)
    return values.reshape(names.shape + values.shape[1:])


def repair_ratios(spans: ArrayLike) -> Array:
    """Repair over replacement cost, on a new last axis. Complete damage costs two spans."""
    return np.stack(np.broadcast_arrays(0.03, 0.08, 0.25, np.minimum(1, 2 / np.asarray(spans, float))), axis=-1)


def arch_factor(names: ArrayLike, spans: ArrayLike) -> Array:
    """K3D = 1 + a/(N − b), for the deck's arching action; 1 for a single span."""
    spans = np.asarray(spans, float)
    return np.where(spans > 1, 1 + _lookup(names, "k3d_a") / (np.maximum(spans, 2) - _lookup(names, "k3d_b")), 1.0)


def medians(names: ArrayLike, spans: ArrayLike = 1, skew_deg: ArrayLike = 0, sa1_over_sa03: ArrayLike = 0.4) -> Array:
    """The four medians, on a new last axis. The defaults give the class's own.

    The three upper ones are multiplied by √cos(skew) × K3D. In the classes that ask for it, the slight one is
    multiplied by min(1, 2.5 Sa(1.0)/Sa(0.3)). A large skew can take the moderate median below the slight one: the
    slight one is then lowered to it, since moderate damage includes slight.
    """
    upper = np.sqrt(np.cos(np.radians(skew_deg))) * arch_factor(names, spans)
    slight = np.where(_lookup(names, "i_shape") == 1, np.minimum(1.0, 2.5 * np.asarray(sa1_over_sa03)), 1.0)
    adjusted = _lookup(names, _MEDIANS) * np.stack(np.broadcast_arrays(slight, upper, upper, upper), axis=-1)
    adjusted[..., 0] = np.minimum(adjusted[..., 0], adjusted[..., 1])
    return adjusted
