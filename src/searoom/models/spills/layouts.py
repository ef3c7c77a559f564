"""Plans of oil tanks, and which tanks a damaged rectangle opens."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from searoom.models.spills.coefficients import rows, tanker
from searoom.units import factor

OILS = ("crude", "product", "heavy_fuel", "diesel")
PERSISTENT = np.array([True, False, True, False])
TANKERS = ("SH40", "SH150", "DH40", "DH150")
# Length and breadth of the other vessels whose tanks are published.
OTHERS = {"oil-barge": (121.92, 30.30), "ferry-jumbo": (134.11, 26.52), "ferry-issaquah": (99.97, 23.98)}
TUG_BARGE = "-tug-barge"
# The one published plan of fuel tanks, on a hull of 266.3 by 50 m: each tank's length and width as shares of those.
FUEL_SHIP_LENGTH, BUNKER, DIESEL = 266.3, 5299.86, 319.88
_DIESEL_TANK, _BUNKER_TANK = (4.01 / FUEL_SHIP_LENGTH, 7.06 / 50), (26.79 / FUEL_SHIP_LENGTH, 11.16 / 50)


@dataclass(frozen=True, eq=False)
class Layout:
    """Tanks as shares of the length (aft from the bow) and of the breadth (from port), so that they fit any hull."""

    name: str
    length: float
    breadth: float
    # A row for each tank: fore, aft, port, starboard.
    edges: np.ndarray
    # What each tank holds of each of OILS at that length and breadth, m³. A cargo tank may take crude or product.
    capacity: np.ndarray

    @property
    def shares(self) -> np.ndarray:
        totals = self.capacity.sum(axis=0)
        return self.capacity / np.where(totals > 0, totals, 1)

    def breached(self, fore: Any, aft: Any, port: Any, starboard: Any) -> np.ndarray:
        """Whether each tank (the last axis) overlaps the rectangle with some area."""
        fore, aft, port, starboard = (np.asarray(edge)[..., None] for edge in (fore, aft, port, starboard))
        edges = np.ascontiguousarray(self.edges.T)
        return (fore < edges[1]) & (aft > edges[0]) & ((port < edges[3]) & (starboard > edges[2]))


def from_tanks(name: str, tanks: pd.DataFrame, length: float, breadth: float) -> Layout:
    """`tanks` has x, y, length, width (m), capacity (m³) and content: one of OILS, `cargo`, or anything oil-free."""
    holds = np.column_stack([tanks["content"] == oil for oil in OILS])
    holds[(tanks["content"] == "cargo").to_numpy(), :2] = True
    x, y = tanks["x"], tanks["y"]
    edges = np.column_stack([x, x + tanks["length"], y, y + tanks["width"]]) / [length, length, breadth, breadth]
    capacity = holds * tanks["capacity"].to_numpy(float)[:, None]
    return Layout(name, length, breadth, edges[capacity.any(axis=1)], capacity[capacity.any(axis=1)])


def _fuel_tanks(cargo: pd.DataFrame, length: float, breadth: float, tug_barge: bool) -> pd.DataFrame:
    """Diesel just ahead of the cargo and bunkers just aft of it, against the shell or the inner skin."""
    first, last, inset = cargo["x"].min(), (cargo["x"] + cargo["length"]).max(), cargo["y"].min()
    scale = (length / FUEL_SHIP_LENGTH) ** 3
    pairs = [
        (last, _BUNKER_TANK, BUNKER, "heavy_fuel"),
        (first - _DIESEL_TANK[0] * length, _DIESEL_TANK, DIESEL, "diesel"),
    ]
    tanks = [
        (x, y, long * length, wide * breadth, scale * volume / 2, content)
        for x, (long, wide), volume, content in ([(last, _BUNKER_TANK, DIESEL, "diesel")] if tug_barge else pairs)
        for y in (inset, breadth - inset - wide * breadth)
    ]
    return pd.DataFrame(tanks, columns=["x", "y", "length", "width", "capacity", "content"])


@cache
def standard(name: str, gallons: bool = False) -> Layout:
    """A published layout. `gallons` takes the tankers' smaller volumes, with which the groundings were simulated."""
    design = name.removesuffix(TUG_BARGE)
    tanks = rows("tanks", layout=design).rename(columns=lambda column: column.split("_")[0])
    if design in OTHERS:
        return from_tanks(name, tanks, *OTHERS[design])
    if gallons:
        tanks = tanks.assign(capacity=tanks["grounding"] * factor("gal", "m3"))
    length, breadth = tanker(design)[["length_m", "breadth_m"]]
    fuel = _fuel_tanks(tanks, length, breadth, design != name)
    return from_tanks(name, pd.concat([tanks, fuel]), length, breadth)
