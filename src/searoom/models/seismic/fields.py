"""Sampled earthquakes, and their spatially correlated shaking."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import cholesky
from scipy.linalg.blas import strmm
from scipy.special import ndtr

from searoom.arrays import Array
from searoom.errors import InputError
from searoom.geo import sphere
from searoom.models.seismic.chains import Chain
from searoom.models.seismic.ground_motion import GroundMotion, Motion
from searoom.models.seismic.hazard import HazardModel, Sites
from searoom.models.seismic.sources import Geometry

MOST_SITES = 8000
_PROBES = 24


def jayaram_baker_length(period: float, clustered: bool = False) -> float:
    """A third of the range, in km, of Jayaram and Baker (2009): theirs is exp(−3h/r)."""
    if period >= 1:
        return (22 + 3.7 * period) / 3
    return (40.7 - 15 * period if clustered else 8.5 + 17.2 * period) / 3


@dataclass(frozen=True)
class Events:
    """In order of source and magnitude. Each stands for `rate` earthquakes a year."""

    source: NDArray[np.intp]
    # Positions among the source's magnitudes, and among the ruptures of that magnitude.
    magnitude: NDArray[np.intp]
    rupture: NDArray[np.intp]
    rate: Array

    def __getitem__(self, rows: slice) -> "Events":
        return Events(self.source[rows], self.magnitude[rows], self.rupture[rows], self.rate[rows])


def sample_events(model: HazardModel, sites: Sites, count: int, damaging: float, rng: np.random.Generator) -> Events:
    """Stratified importance sampling, which favours ruptures that may pass `damaging` g. The rates undo the bias."""
    probes = sites[sphere.spread_out(sites.places, _PROBES)]
    groups, rates, appeal = [], [], []
    for number, source in enumerate(model.sources):
        if not model.reaches(source, sites.places).any():
            continue
        # One model of a set is guide enough.
        motion = model.motion_of(source).branches[0]
        for index, magnitude in enumerate(source.magnitudes):
            ruptures, rate = source.ruptures(index)
            geometry = source.geometry(ruptures, probes.places, motion.scope.needs)
            ln_median, sigma, _ = motion(magnitude, geometry, probes.column)
            chance = ndtr((ln_median - np.log(damaging)) / np.sqrt(sigma**2 + 0.6**2)).mean(axis=0)
            groups.append((number, index))
            rates.append(rate)
            # The floor keeps every rupture in the draw, for the sites that are not probes.
            appeal.append(np.sqrt(chance + 1e-5))
    if not groups:
        raise InputError(f"no earthquake source lies within {model.max_distance:g} km of any site")
    weights = np.concatenate(appeal)
    cumulative = np.cumsum(np.concatenate(rates) * weights)
    drawn = np.searchsorted(cumulative, (np.arange(count) + rng.random(count)) / count * cumulative[-1])
    starts = np.cumsum([0, *map(len, rates)])
    group = np.searchsorted(starts, drawn, "right") - 1
    source_of, magnitude_of = np.array(groups)[group].T
    return Events(source_of, magnitude_of, drawn - starts[group], cumulative[-1] / count / weights[drawn])


def credited(model: HazardModel, events: Events, rng: np.random.Generator) -> tuple[list[str], NDArray[np.intp]]:
    """The names of the sources, a chain's being those of its sections, and each event's position among them.

    An event on several sections goes to one of them, with the probability of its share of the length.
    """
    parts = [source.sections if isinstance(source, Chain) else [source] for source in model.sources]
    positions = np.cumsum([0, *map(len, parts)])[events.source]
    for rows, number, index in _groups(events):
        if isinstance(chain := model.sources[number], Chain):
            shares = chain.section_shares(chain.ruptures(index)[0][:, events.rupture[rows]])
            positions[rows] += np.sum(shares.cumsum(axis=1)[:, :-1] < rng.random((len(shares), 1)), axis=1)
    return [part.name for each in parts for part in each], positions


def _groups(events: Events) -> list[tuple[slice, int, int]]:
    """The runs of events of one source and magnitude, with the positions of those two."""
    changes = np.flatnonzero(np.diff(events.source) | np.diff(events.magnitude)) + 1
    runs = pairwise([0, *changes, len(events.rate)])
    return [(slice(first, last), int(events.source[first]), int(events.magnitude[first])) for first, last in runs]


class Shaker:
    """Fields of ln(intensity in g), with a row for each site and a column for each event."""

    def __init__(self, model: HazardModel, sites: Sites) -> None:
        self.model, self.sites = model, sites
        self._reached: dict[int, NDArray[np.bool_]] = {}
        # Sites within a few metres are one: they would make the matrix singular.
        places, self._place_of = np.unique(sites.places.round(6), axis=0, return_inverse=True)
        self._count, self._factor = len(places), None
        if model.correlation_length > 0:
            if len(places) > MOST_SITES:
                raise InputError(f"{len(places):,} places are too many to correlate; the most is {MOST_SITES:,}")
            places /= np.linalg.norm(places, axis=1, keepdims=True)
            correlation = np.exp(sphere.distances(places, places) / -model.correlation_length)
            np.fill_diagonal(correlation, 1 + 1e-9)
            self._factor = cholesky(correlation, overwrite_a=True).astype(np.float32, order="F")

    def residuals(self, count: int, rng: np.random.Generator) -> NDArray[np.float32]:
        scores = rng.standard_normal((self._count, count), np.float32)
        if self._factor is not None:
            scores = strmm(1.0, self._factor, scores.T, side=1, overwrite_b=True).T
        return scores[self._place_of]

    def fields(self, events: Events, rng: np.random.Generator) -> NDArray[np.float32]:
        """The residual is τη + φε, with one η for each event. A site out of a source's reach gets −∞."""
        count = len(events.rate)
        fields, between = self.residuals(count, rng), rng.standard_normal(count)
        for rows, number, index in _groups(events):
            source = self.model.sources[number]
            motion = self.model.motion_of(source)
            geometry = source.geometry(
                source.ruptures(index)[0][:, events.rupture[rows]], self.sites.places, motion.scope.needs
            )
            shaking, sigma, tau = _drawn(motion, source.magnitudes[index], geometry, self.sites, rng)
            if motion.sigma != 0:
                share = tau / sigma
                scores = share * between[rows] + np.sqrt(1 - share**2) * fields[:, rows]
                shaking = shaking + sigma * motion.truncated(scores)
            if number not in self._reached:
                self._reached[number] = self.model.reaches(source, self.sites.places)
            fields[:, rows] = shaking
            fields[~self._reached[number], rows] = -np.inf
        return fields


def _drawn(
    motion: GroundMotion, magnitude: float, geometry: Geometry, sites: Sites, rng: np.random.Generator
) -> Motion:
    """Each event takes one model of a set, for all its sites."""
    if len(motion.branches) == 1:
        return motion(magnitude, geometry, sites.column)
    chosen, found = rng.integers(len(motion.branches), size=geometry.rrup.shape[1]), np.empty((3, *geometry.rrup.shape))
    for number in np.unique(chosen):
        of_branch = motion.branches[number](magnitude, geometry, sites.column)
        np.copyto(found, np.broadcast_arrays(*of_branch), where=chosen == number)
    return found[0], found[1], found[2]
