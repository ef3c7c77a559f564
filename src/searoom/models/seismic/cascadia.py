"""The interface and the slab of the Cascadia subduction zone, as in the 2018 National Seismic Hazard Model."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, ClassVar, Literal

import numpy as np
import pandas as pd

from searoom.arrays import Array
from searoom.geo import sphere
from searoom.models.seismic import ground_motion
from searoom.models.seismic.chains import least_of_runs
from searoom.models.seismic.sources import Geometry

# In km.
_MESH = 5.0
_LOWER_EDGES = ("shallow", "middle", "deep")


@cache
def _table(name: str) -> pd.DataFrame:
    return pd.read_csv(Path(__file__).parent / "tables" / f"cascadia_{name}.csv")


def _edge(name: str) -> pd.DataFrame:
    return _table("edges")[_table("edges")["edge"] == name]


@cache
def _nodes() -> tuple[Array, int]:
    """Where each node lies along the upper edge, in steps of the mesh; and the number of those steps."""
    points = sphere.vectors(_edge("upper")["lon"], _edge("upper")["lat"])
    along = np.append(0, np.diag(sphere.distances(points, points), 1).cumsum())
    return along / _MESH, int(along[-1] / _MESH)


@cache
def _surface(lower: str) -> tuple[Array, Array]:
    """Unit vectors and depths, by (place along strike, place down dip), ruled between like-numbered nodes."""
    nodes, steps = _nodes()
    top, bottom = (
        np.array([np.interp(np.arange(steps + 1), nodes, _edge(name)[axis]) for axis in ("lon", "lat", "depth_km")])
        for name in ("upper", lower)
    )
    widest = np.diag(sphere.distances(sphere.vectors(*top[:2]), sphere.vectors(*bottom[:2]))).max()
    lon, lat, depth = np.linspace(top, bottom, int(widest / _MESH) + 2, axis=-1)
    return sphere.vectors(lon, lat), depth


def _distances(lower: str, sites: Array) -> tuple[Array, Array]:
    """Rrup and Rjb, by (site, place along strike)."""
    points, depth = _surface(lower)
    across = sphere.distances(sites, points.reshape(-1, 3)).reshape(len(sites), *depth.shape)
    return np.sqrt((across**2 + depth**2).min(axis=2)), across.min(axis=2)


def _on_interface(ruptures: Any, distances: tuple[Array, Array]) -> Geometry:
    rrup, rjb = (least_of_runs(each, ruptures[0], int(ruptures[1, 0])) for each in distances)
    return Geometry(90.0, None, None, None, rrup, rjb, None)


@dataclass(frozen=True)
class Interface:
    """It has a magnitude for each row of its table. A rupture is a column (first place, places, lower edge)."""

    name: Literal["Cascadia interface"] = "Cascadia interface"
    model: ClassVar[str] = ground_motion.INTERFACE
    reach: ClassVar[float] = 1000.0
    # Its mesh, rather than its ruptures, sets how many sites are held at once.
    terms: ClassVar[int] = 4000

    @property
    def magnitudes(self) -> list[float]:
        return _table("ruptures")["magnitude"].tolist()

    @property
    def rates(self) -> list[float]:
        return _table("ruptures")["rate_per_yr"].tolist()

    @property
    def border(self) -> Array:
        return np.vstack([_edge("upper")[["lon", "lat"]], _edge("deep")[["lon", "lat"]][::-1]])

    def nearest(self, sites: Array) -> Array:
        blocks = np.array_split(sites, len(sites) // 500 + 1)
        return np.concatenate([_distances("deep", block)[1].min(axis=1) for block in blocks])

    def ruptures(self, index: int) -> tuple[Any, Array]:
        return _interface_ruptures(index)

    def geometry(self, ruptures: Any, sites: Array, needs: Sequence[str]) -> Geometry:
        return _on_interface(ruptures, _distances(_LOWER_EDGES[ruptures[2, 0]], sites))

    def summands(self, sites: Array, needs: Sequence[str]) -> Iterator[tuple[float, Geometry, Array]]:
        distances = [_distances(edge, sites) for edge in _LOWER_EDGES]
        for index, magnitude in enumerate(self.magnitudes):
            ruptures, rates = self.ruptures(index)
            yield magnitude, _on_interface(ruptures, distances[ruptures[2, 0]]), rates


@cache
def _interface_ruptures(index: int) -> tuple[Any, Array]:
    row, (nodes, steps) = _table("ruptures").iloc[index], _nodes()
    start, end = (min(round(nodes[row[node] - 1]), steps) for node in ("first_node", "last_node"))
    length = end - start
    if row["floats"] == "yes":
        length = min(length, round(10 ** ((row["magnitude"] - 4.94) / 1.39) / _MESH))
    first = np.arange(start, end - length + 1)
    ruptures = np.array(np.broadcast_arrays(first, length + 1, _LOWER_EDGES.index(row["lower_edge"])))
    return ruptures, np.full(len(first), row["rate_per_yr"] / len(first))


@cache
def _slab() -> tuple[Array, list[float], Array]:
    """Its points as columns (x, y, z, depth), its magnitudes, and the yearly rates by (magnitude, point)."""
    cells = _table("slab_cells")
    shares = _table("slab_magnitudes").pivot_table("share", "magnitude", "zone", fill_value=0)
    points = np.vstack([sphere.vectors(cells["lon"], cells["lat"]).T, cells["depth_km"]])
    return points, shares.index.tolist(), shares[cells["zone"]].to_numpy() * cells["rate_per_yr"].to_numpy()


@dataclass(frozen=True)
class Slab:
    """Point ruptures, each of which counts only at the sites within its reach."""

    name: Literal["Cascadia slab"] = "Cascadia slab"
    model: ClassVar[str] = ground_motion.SLAB
    reach: ClassVar[float] = 300.0

    @property
    def magnitudes(self) -> list[float]:
        return _slab()[1]

    @property
    def rates(self) -> list[float]:
        return _slab()[2].sum(axis=1).tolist()

    @property
    def terms(self) -> int:
        return _slab()[2].size

    def nearest(self, sites: Array) -> Array:
        return sphere.distances(sites, _slab()[0][:3].T).min(axis=1)

    def ruptures(self, index: int) -> tuple[Array, Array]:
        return _slab()[0], _slab()[2][index]

    def geometry(self, ruptures: Array, sites: Array, needs: Sequence[str]) -> Geometry:
        epicentral = sphere.distances(sites, ruptures[:3].T)
        return Geometry(-90.0, None, ruptures[3], None, np.hypot(epicentral, ruptures[3]), epicentral, None)

    def summands(self, sites: Array, needs: Sequence[str]) -> Iterator[tuple[float, Geometry, Array]]:
        points, magnitudes, rates = _slab()
        geometry = self.geometry(points, sites, needs)
        for magnitude, by_point in zip(magnitudes, rates, strict=True):
            yield magnitude, geometry, by_point * (geometry.rjb <= self.reach)
