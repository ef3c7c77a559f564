"""Where the western model of the United States holds, and the creep of its faults.

The outlines are drawn by eye, to some 10 km inland and wide of the coasts. The line between West and East follows the
US Geological Survey's 2023 boundary between its two sets of ground-motion models.
"""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from numpy.typing import ArrayLike, NDArray

# Each from north to south, but the eastern outline, which runs from the Rio Grande round to Montana.
_DIVIDE = [(-113.35, 49), (-112.2, 47.55), (-110.6, 46.85), (-109.9, 44.9), (-110.5, 43), (-110.75, 41), (-110.2, 40)]
_DIVIDE += [(-111.35, 39.55), (-112.25, 38), (-112.45, 37), (-112.3, 35.25), (-111, 34.5), (-109, 34.25)]
_DIVIDE += [(-108, 34.6), (-107.45, 35), (-107.45, 36.5), (-108.2, 37), (-108.2, 38.75), (-107.5, 39.55), (-106, 39.85)]
_DIVIDE += [(-105.4, 39.8), (-104.8, 38.45), (-105.1, 37.9), (-104.5, 37.1), (-105.17, 36.7), (-105.25, 34.45)]
_DIVIDE += [(-105.55, 33.85), (-104.5, 31.7), (-102.36, 29.83)]
_PACIFIC = [(-113.35, 49.01), (-123.32, 49.01), (-123, 48.8), (-123.27, 48.69), (-123.15, 48.35), (-123.55, 48.23)]
_PACIFIC += [(-125.2, 48.55), (-125, 40), (-121, 33.8), (-118.5, 32.52), (-117.1, 32.52), (-114.75, 32.7)]
_PACIFIC += [(-114.85, 32.48), (-111.07, 31.31), (-108.19, 31.31), (-108.19, 31.76), (-106.55, 31.73), (-104.95, 30.55)]
_PACIFIC += [(-104.5, 29.55), (-103.15, 28.9)]
_ATLANTIC = [(-101.4, 29.7), (-99.2, 26.3), (-97, 25.7), (-82, 24), (-79.5, 25), (-74.5, 35), (-69, 41), (-66.8, 44.8)]
_ATLANTIC += [(-67.7, 47.3), (-69.3, 47.5), (-71.5, 45.1), (-75, 45.1), (-79.1, 43.5), (-79.1, 42.8), (-83, 41.9)]
_ATLANTIC += [(-82.3, 43), (-82.5, 45.4), (-84.3, 46.6), (-88.4, 48.3), (-95, 49.01)]
_WEST, _EAST = shapely.Polygon(_DIVIDE + _PACIFIC[::-1]), shapely.Polygon(_DIVIDE + _ATLANTIC)
# The share of a fault's slip that creeps where none is published, and at most.
USUAL_CREEP, MOST_CREEP = 0.1, 0.95


def in_west(lon: ArrayLike, lat: ArrayLike) -> NDArray[np.bool_]:
    return shapely.intersects_xy(_WEST, np.asarray(lon, float), np.asarray(lat, float))


def in_east(lon: ArrayLike, lat: ArrayLike) -> NDArray[np.bool_]:
    """In the central and eastern states."""
    return shapely.contains_xy(_EAST, np.asarray(lon, float), np.asarray(lat, float))


def curve_address(lon: float, lat: float, vs30: float) -> str | None:
    """Where the Survey serves the hazard curves of a place; None outside its models."""
    boxes = {"alaska-2023": (-180, 51, -129.9, 72), "hawaii-2021": (-161, 18, -154, 23)}
    boxes |= {"prvi-2025": (-68, 17, -64.5, 19)}
    models = [name for name, box in boxes.items() if shapely.intersects_xy(shapely.box(*box), lon, lat)]
    if in_west(lon, lat) or in_east(lon, lat):
        models = ["conus-2023"]
    if not models:
        return None
    place = f"{lon:.3f}/{lat:.3f}/{np.clip(vs30, 150, 3000):.0f}"
    return f"https://earthquake.usgs.gov/ws/nshmp/{models[0]}/dynamic/hazard/{place}?imt=PGA&imt=SA1P0"


@cache
def _creep_rates() -> dict[str, float]:
    table = pd.read_csv(Path(__file__).parent / "tables" / "creep_by_fault.csv", dtype={"fault_id": str})
    return dict(zip(table["fault_id"], table["mean_creep_mm_per_yr"] / 1000, strict=True))


def creeping_share(fault_id: str, slip_rate: float) -> float:
    """Of a fault of the 2023 model, whose slip rate is in m a year."""
    creep = _creep_rates().get(fault_id)
    return USUAL_CREEP if creep is None else min(creep / slip_rate, MOST_CREEP)
