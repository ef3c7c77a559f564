"""Sections of faults joined end to end, and the ruptures that float along them. Lengths are in km.

The scaling and the b-value are the middle branches of the 2023 National Seismic Hazard Model. The rules of joining and
the cap on magnitude are searoom's own.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from searoom.arrays import Array
from searoom.geo import sphere
from searoom.geo.sphere import RADIUS
from searoom.models.seismic.magnitudes import mechanism, moment
from searoom.models.seismic.sources import Fault, Geometry, outside

MAX_GAP, MAX_TURN_DEG, STEEP_DEG = 3.0, 60.0, 75.0
B_VALUE, MAX_MAGNITUDE = 0.5, 8.0
_MAGNITUDE_OF_UNIT_AREA, _MAGNITUDE_STEP = 4.2, 0.1
# A chain is cut into cells no longer than the first, and its ruptures start about the second apart.
_CELL, _STEP = 1.0, 2.0
# So many neighbouring ruptures make one term from this distance on, which changes a site's rate by under 0.5 %.
FAR_RUNS = {3: 50.0, 9: 150.0, 27: 400.0}
# A cell's number rides below the metres of its distance, so that one minimum finds both.
_NUMBERS = 2**16


def least_of_runs(values: Array, first: Any, count: int) -> Array:
    """In each row, the least of the `count` values from each of the columns `first` on."""
    from scipy.ndimage import minimum_filter1d

    return minimum_filter1d(values, count, axis=1, origin=-(count // 2))[:, first]


@dataclass(frozen=True)
class _Cells:
    """Planes of equal length. Each has the middle of its top edge, and unit vectors along strike and to its right."""

    section: Any
    points: Array
    along: Array
    right: Array
    dip: Array
    top: Array
    width: Array


@dataclass(frozen=True)
class Chain:
    """A rupture fills the width, and is a column (first cell, number of cells)."""

    name: str
    sections: Sequence[Fault]
    # For each section: whether the chain runs against its strike, and its moment rate in N·m a year.
    backwards: Sequence[bool]
    moment_rates: Sequence[float]

    @cached_property
    def _lengths(self) -> Array:
        return np.array([section.length for section in self.sections])

    @property
    def length(self) -> float:
        return float(self._lengths.sum())

    @cached_property
    def area(self) -> float:
        return float(self._lengths @ [section.width for section in self.sections])

    @cached_property
    def magnitudes(self) -> list[float]:
        least, whole = np.log10([(self.area / self.length) ** 2, self.area]) + _MAGNITUDE_OF_UNIT_AREA
        greatest = min(whole, MAX_MAGNITUDE)
        if least >= greatest:
            return [float(greatest)]
        return np.linspace(least, greatest, int(np.ceil((greatest - least) / _MAGNITUDE_STEP - 1e-9)) + 1).tolist()

    @cached_property
    def rates(self) -> list[float]:
        spent = 10 ** ((1.5 - B_VALUE) * np.array(self.magnitudes))
        return (sum(self.moment_rates) * spent / spent.sum() / moment(self.magnitudes)).tolist()

    @cached_property
    def _cells(self) -> _Cells:
        count, joints = int(np.ceil(self.length / _CELL)), np.append(0, self._lengths.cumsum())
        middles = self.length * (np.arange(count) + 0.5) / count
        section = np.searchsorted(joints, middles) - 1
        frames = []
        for number, fault in enumerate(self.sections):
            positions = middles[section == number] - joints[number]
            frames.append(fault.frames(fault.length - positions if self.backwards[number] else positions))
        points, along, right = (np.concatenate(part) for part in zip(*frames, strict=True))
        dip, top, width = np.array([(fault.dip, fault.top, fault.width) for fault in self.sections], float)[section].T
        return _Cells(section, points, along, right, dip, top, width)

    @cached_property
    def _all_ruptures(self) -> list[tuple[Any, Array]]:
        section, found = self._cells.section, []
        cell = self.length / len(section)
        released = np.append(0, (np.array(self.moment_rates) / self._lengths)[section].cumsum())
        for magnitude, rate in zip(self.magnitudes, self.rates, strict=True):
            length = 10 ** (magnitude - _MAGNITUDE_OF_UNIT_AREA) / (self.area / self.length)
            count = int(np.clip(round(length / cell), 1, len(section)))
            room = len(section) - count
            places = max(1, int(np.ceil(room * cell / _STEP - 1e-9)))
            first = np.round(room * (np.arange(places) + 0.5) / places).astype(np.intp)
            weights = released[first + count] - released[first]
            found.append((np.array([first, np.full(places, count)]), rate * weights / weights.sum()))
        return found

    def ruptures(self, index: int) -> tuple[Any, Array]:
        return self._all_ruptures[index]

    def section_shares(self, ruptures: Any) -> Array:
        """By (rupture, section), the share of its length."""
        starts = np.searchsorted(self._cells.section, np.arange(len(self.sections) + 1))
        first, count = ruptures[:, :, None]
        return np.diff(np.clip(starts, first, first + count), axis=1) / count

    def section_rates(self) -> Array:
        """For each section, the yearly rate of ruptures through its middle."""
        middles = (self._lengths.cumsum() - self._lengths / 2) / self.length * len(self._cells.section)
        through = np.zeros(len(self.sections))
        for ruptures, rates in self._all_ruptures:
            first, count = ruptures[:, :, None]
            through += rates @ ((first <= middles) & (middles < first + count))
        return through

    def _distances(self, sites: Array, chosen: slice) -> tuple[Any, Array, Array]:
        """By (site, cell): Rrup with the cell's number, Rjb, and Rx."""
        cells, half = self._cells, np.asarray(self.length / len(self._cells.section) / 2)
        sine, cosine = np.sin(np.radians(cells.dip[chosen])), np.cos(np.radians(cells.dip[chosen]))
        top, width, zero = cells.top[chosen], cells.width[chosen], np.zeros(())
        u = RADIUS * np.arctan2(sites @ cells.along[chosen].T, sites @ cells.points[chosen].T)
        v = RADIUS * np.arcsin(np.clip(sites @ cells.right[chosen].T, -1, 1))
        beyond = outside(u, -half, half)
        rrup = np.sqrt(beyond + outside(v * cosine - top * sine, zero, width) + (v * sine + top * cosine) ** 2)
        numbered = np.round(1000 * rrup) * _NUMBERS + np.arange(len(top))
        return numbered, np.sqrt(beyond + outside(v, zero, width * cosine)), v

    def _geometry(self, ruptures: Any, distances: tuple[Array, Array, Array], offset: int = 0) -> Geometry:
        """All but the distances are those of the cell with the least Rrup."""
        cells, (numbered, rjb, rx) = self._cells, distances
        first, count = ruptures[0] - offset, int(ruptures[1, 0])
        metres, nearest = np.divmod(least_of_runs(numbered, first, count).astype(np.int64), _NUMBERS)
        dip, top, width = (
            values[nearest + offset] if np.ptp(values) else float(values[0])
            for values in (cells.dip, cells.top, cells.width)
        )
        rjb, rx = least_of_runs(rjb, first, count), np.take_along_axis(rx, nearest, 1)
        return Geometry(self.sections[0].rake, dip, top, width, metres / 1000, rjb, rx)

    def geometry(self, ruptures: Any, sites: Array, needs: Sequence[str]) -> Geometry:
        """Of ruptures of one magnitude."""
        chosen = slice(int(ruptures[0].min()), int(ruptures.sum(axis=0).max()))
        return self._geometry(ruptures, self._distances(sites, chosen), chosen.start)

    def nearest(self, sites: Array) -> Array:
        return self._distances(sites, slice(None))[1].min(axis=1)

    @property
    def terms(self) -> int:
        return sum(len(rates) for _, rates in self._all_ruptures)

    def reaches(self, sites: Array, distance: float) -> Any:
        """Whether `nearest` is within that distance. The top edge settles it for nearly every site."""
        to_edge = RADIUS * np.arccos(np.minimum((sites @ self._cells.points.T).max(axis=1), 1))
        reached = to_edge <= distance
        if (unsure := ~reached & (to_edge <= distance + self._cells.width.max() + _CELL)).any():
            reached[unsure] = self.nearest(sites[unsure]) <= distance
        return reached

    def seen_from(self, sites: Array) -> Iterator[tuple[float, Geometry, Array, Any]]:
        """The summands with their ruptures. Of neighbours far from every site, the middle one stands for all."""
        distances = self._distances(sites, slice(None))
        least = distances[1].min(axis=0, keepdims=True)
        for magnitude, (ruptures, rates) in zip(self.magnitudes, self._all_ruptures, strict=True):
            away, stands_for = least_of_runs(least, ruptures[0], int(ruptures[1, 0]))[0], np.arange(len(rates))
            for size, distance in FAR_RUNS.items():
                runs = np.arange(len(rates) // size * size).reshape(-1, size)
                far = runs[away[runs].min(axis=1) >= distance]
                stands_for[far] = far[:, [size // 2]]
            kept = stands_for == np.arange(len(rates))
            merged = np.bincount(stands_for, rates, len(rates))[kept]
            yield magnitude, self._geometry(ruptures[:, kept], distances), merged, ruptures[:, kept]

    def summands(self, sites: Array, needs: Sequence[str]) -> Iterator[tuple[float, Geometry, Array]]:
        return (found[:3] for found in self.seen_from(sites))


def _joints(sections: Sequence[Fault], slip_rates: Sequence[float]) -> list[tuple[int, int]]:
    """The pairs of ends that may join, best first. Section n starts at the end 2n and stops at 2n + 1."""
    ends = sphere.vectors(*np.array([end for each in sections for end in (each.traces[0][0], each.traces[-1][-1])]).T)
    outwards = ends - ends[np.arange(len(ends)) ^ 1]
    outwards /= np.maximum(np.linalg.norm(outwards, axis=1, keepdims=True), 1e-12)
    found = []
    for one, other in KDTree(ends).query_pairs(MAX_GAP / RADIUS):
        first, second = sections[one // 2], sections[other // 2]
        same_side = one % 2 != other % 2
        if (
            one // 2 != other // 2
            and -outwards[one] @ outwards[other] >= np.cos(np.radians(MAX_TURN_DEG))
            and mechanism(first.rake) == mechanism(second.rake)
            and (same_side or max(first.dip, second.dip) >= STEEP_DEG)
        ):
            lesser = min(slip_rates[one // 2], slip_rates[other // 2])
            found.append((-lesser, float(np.linalg.norm(ends[one] - ends[other])), one, other))
    return [(one, other) for *_, one, other in sorted(found)]


def joined(
    sections: Sequence[Fault], slip_rates: Sequence[float], rigidity: float, *, join: bool = True
) -> list[Chain]:
    """Each end joins once, and no loop closes. Seismic slip rates are in m a year, and the rigidity in Pa."""
    partner: dict[int, int] = {}
    # For each free end, the other free end of its chain.
    far = {end: end ^ 1 for end in range(2 * len(sections))}
    for one, other in _joints(sections, slip_rates) if sections and join else ():
        if one in far and other in far and far[one] != other:
            partner |= {one: other, other: one}
            left, right = far.pop(one), far.pop(other)
            far |= {left: right, right: left}
    chains = []
    for start in sorted(end for end in far if end < far[end]):
        entries = [start]
        while (entry := partner.get(entries[-1] ^ 1)) is not None:
            entries.append(entry)
        members = [sections[entry // 2] for entry in entries]
        moment_rates = [
            rigidity * fault.length * fault.width * 1e6 * slip_rates[entry // 2]
            for fault, entry in zip(members, entries, strict=True)
        ]
        name = members[0].name if len(members) == 1 else f"{members[0].name} to {members[-1].name}"
        chains.append(Chain(name, members, [entry % 2 == 1 for entry in entries], moment_rates))
    return chains
