"""Hazard curves: the yearly rate at which each level of shaking is passed (Cornell 1968)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from searoom.arrays import Array
from searoom.models.seismic.background import Background
from searoom.models.seismic.cascadia import Interface, Slab
from searoom.models.seismic.chains import FAR_RUNS, Chain
from searoom.models.seismic.ground_motion import GroundMotion
from searoom.models.seismic.sources import Area, Fault

Source = Fault | Area | Chain | Background | Interface | Slab

# Terms held at once, and the most sites for which each term is summed without binning.
_TERMS, _FEW_SITES = 400_000, 10
# With fewer sites than this, summing them in separate bands costs more than it saves.
_BANDED_SITES = 100
# Bins of ln(median) and of sigma, as shares of the least sigma. The error is under 0.5 % out to four sigmas.
_MEDIAN_BIN, _SIGMA_BIN = 0.025, 0.015


@dataclass(frozen=True)
class Sites:
    """Unit vectors, and Vs30 in m/s: one for all, or one for each."""

    places: Array
    vs30: Any

    def __len__(self) -> int:
        return len(self.places)

    def __getitem__(self, rows: Any) -> "Sites":
        return Sites(self.places[rows], self.vs30[rows] if np.ndim(self.vs30) else self.vs30)

    @property
    def column(self) -> Array:
        return np.reshape(self.vs30, (-1, 1))


@dataclass(frozen=True)
class HazardModel:
    sources: Sequence[Source]
    motion: GroundMotion
    # In km. A source counts, whole, at the sites that are this near any part of it.
    max_distance: float = 200.0
    # Residuals h km apart have the correlation exp(−h/length). Zero makes them independent.
    correlation_length: float = 30.0

    def motion_of(self, source: Source) -> GroundMotion:
        """A subduction zone's ruptures never go through a crustal model."""
        return self.motion.of_subduction(source.model) if isinstance(source, Interface | Slab) else self.motion

    def reaches(self, source: Source, places: Array) -> NDArray[np.bool_]:
        if isinstance(source, Chain):
            return source.reaches(places, self.max_distance)
        return source.nearest(places) <= (source.reach if isinstance(source, Interface | Slab) else self.max_distance)

    def around(self, places: Array) -> "HazardModel":
        """Without the background's cells that are out of these places' reach."""
        return replace(self, sources=[s.around(places) if isinstance(s, Background) else s for s in self.sources])


def source_curves(model: HazardModel, sites: Sites, levels: Array) -> Iterator[tuple[int, NDArray[np.intp], Array]]:
    """For each source in reach: its position, the sites that it reaches, and their rates of passing rising levels."""
    for index, source in enumerate(model.sources):
        near = np.flatnonzero(model.reaches(source, sites.places))
        if len(near):
            # A copy, so that its ruptures are not kept once it is summed.
            source, motion = source if isinstance(source, Chain) else replace(source), model.motion_of(source)
            bands = [near]
            if isinstance(source, Chain):
                bands = _bands(source, sites.places, near)
                near = np.concatenate(bands)
            terms = source.terms * len(motion.branches)
            chunks = [c for b in bands for c in np.array_split(b, min(len(b), -(-len(b) * terms // _TERMS)))]
            exact = len(sites) <= _FEW_SITES
            yield index, near, np.vstack([_sum(source, motion, sites[c], np.log(levels), exact) for c in chunks])


def _bands(chain: Chain, places: Array, near: NDArray[np.intp]) -> list[NDArray[np.intp]]:
    """Sites that lie together, and equally far from a chain, need the fewest of its ruptures."""
    near = near[np.argsort(places[near, 2], kind="stable")]
    if len(near) < _BANDED_SITES:
        return [near]
    band = np.searchsorted(list(FAR_RUNS.values()), chain.nearest(places[near]))
    return [near[band == each] for each in np.unique(band)]


def curves(model: HazardModel, sites: Sites, levels: Array) -> Array:
    total = np.zeros((len(sites), len(levels)))
    for _, near, rates in source_curves(model, sites, levels):
        total[near] += rates
    return total


def _sum(source: Source, motion: GroundMotion, sites: Sites, ln_levels: Array, exact: bool) -> Array:
    terms = []
    for magnitude, geometry, rates in source.summands(sites.places, motion.scope.needs):
        for branch in motion.branches:
            ln_median, sigma, _ = branch(magnitude, geometry, sites.column)
            terms.append(np.broadcast_arrays(ln_median, sigma, rates / len(motion.branches)))
    if not terms:
        return np.zeros((len(sites), len(ln_levels)))
    ln_median, sigma, rates = (np.concatenate(part, axis=1) for part in zip(*terms, strict=True))
    if motion.sigma == 0:
        passed = np.searchsorted(ln_levels, ln_median) + (len(ln_levels) + 1) * np.arange(len(sites))[:, None]
        counts = np.bincount(passed.ravel(), rates.ravel(), len(sites) * (len(ln_levels) + 1)).reshape(len(sites), -1)
        return counts[:, :0:-1].cumsum(axis=1)[:, ::-1]
    least = sigma.min()
    medians, sigmas = _nodes(ln_median, least * _MEDIAN_BIN), _nodes(sigma, least * _SIGMA_BIN)
    # Binning pays only where a site has many terms for each bin.
    if exact or len(medians) * len(sigmas) * (1 / 40 + 1 / len(sites)) > ln_median.shape[1]:
        return np.column_stack([(rates * motion.exceedance((ln_median - x) / sigma)).sum(axis=1) for x in ln_levels])
    chances = motion.exceedance((medians[:, None] - ln_levels) / sigmas[:, None, None])
    return _binned(rates, ln_median, medians, sigma, sigmas) @ chances.reshape(-1, len(ln_levels))


def section_shares(chain: Chain, motion: GroundMotion, sites: Sites, levels: Array) -> Array:
    """By (site, section), the share of the chain's rate of passing each site's own level, credited by length."""
    found = np.zeros((len(sites), len(chain.sections)))
    for rows in np.array_split(np.argsort(sites.places[:, 2], kind="stable"), len(sites) // 50 + 1):
        for magnitude, geometry, rates, ruptures in chain.seen_from(sites.places[rows]):
            shares = chain.section_shares(ruptures)
            for branch in motion.branches:
                ln_median, sigma, _ = branch(magnitude, geometry, sites[rows].column)
                margin = (ln_median - np.log(levels[rows, None])) / np.maximum(sigma, 1e-12)
                found[rows] += (rates * motion.exceedance(margin)) @ shares
    return found / np.maximum(found.sum(axis=1, keepdims=True), 1e-300)


def _nodes(values: Array, step: float) -> Array:
    least, span = values.min(), np.ptp(values)
    return least + step * np.arange(int(span / step) + 2 if span else 1)


def _binned(rates: Array, ln_median: Array, medians: Array, sigma: Array, sigmas: Array) -> Array:
    """Each site's rate at each node of sigma and median. A term is shared between its neighbouring nodes."""
    size = len(medians) * len(sigmas)
    cells, parts = size * np.arange(len(rates))[:, None], [(0, rates)]
    for values, nodes, stride in ((ln_median, medians, 1), (sigma, sigmas, len(medians))):
        if len(nodes) > 1:
            share = (values - nodes[0]) / (nodes[1] - nodes[0])
            below = np.minimum(share.astype(np.intp), len(nodes) - 2)
            share -= below
            cells = cells + stride * below
            upper = [(shift + stride, weights * share) for shift, weights in parts]
            parts = [(shift, weights - up) for (shift, weights), (_, up) in zip(parts, upper, strict=True)] + upper
    total, flat = np.zeros(len(rates) * size), np.broadcast_to(cells, rates.shape).ravel()
    for shift, weights in parts:
        total[shift:] += np.bincount(flat, weights.ravel(), len(total) - shift)
    return total.reshape(len(rates), size)


def bracket(rates: Array, target: float) -> tuple[NDArray[np.intp], Array]:
    """The level below the point where each curve falls to `target`, and how far on that is, in logarithms.

    The share is NaN where the levels do not span that rate.
    """
    passed = np.sum(rates >= target, axis=1)
    below = np.clip(passed - 1, 0, rates.shape[1] - 2)
    high, low = (rates[np.arange(len(rates)), below + step] for step in (0, 1))
    with np.errstate(divide="ignore", invalid="ignore"):
        share = np.where(low > 0, np.log(high / target) / np.log(high / low), 1 - target / high)
    return below, np.where((passed > 0) & (passed < rates.shape[1]), share, np.nan)


def intensity_at(rates: Array, levels: Array, target: float) -> Array:
    below, share = bracket(rates, target)
    return levels[below] * (levels[below + 1] / levels[below]) ** share
