"""The yearly chance of hull-girder collapse under any plan of inspections.

Zones age independently and their losses of strength add up, so the total loss is a convolution. Each zone's loss
is kept as a Fourier transform, and a plan then costs one product.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce

import numpy as np
from numpy.typing import NDArray
from scipy import fft
from scipy.sparse import csr_array

from searoom.models.hulls.ageing import Damage, Inspected, Policy, Zone, inspect
from searoom.stats.distributions import Array

# The years in which a zone is inspected, and those of every zone.
Schedule = tuple[int, ...]
Plan = tuple[Schedule, ...]
_STEP = 1 / 128
_MOST_SPECTRA, _MOST_TREES = 6000, 1000


@dataclass(frozen=True)
class Weakening:
    """In one sense of bending. With a share φ of the strength left, the zones' values of 1 − φ^power add up."""

    # Those values, for each zone, from its lost shares of thickness and breadth.
    losses: Sequence[Callable[[Array, Array], Array]]
    power: float = 1.0

    def share_left(self, total: Array) -> Array:
        return np.maximum(1 - total, 0) ** (1 / self.power)

    def at(self, corroded: Sequence[Array], cracked: Sequence[Array]) -> Array:
        parts = [loss(*state) for loss, *state in zip(self.losses, corroded, cracked, strict=True)]
        return self.share_left(np.sum(parts, axis=0))


def _cubic_masses(places: Array, size: int) -> csr_array:
    """Spreads each case over the four nearest steps, so that the mean of any cubic is kept. Row 0 is step −1."""
    whole = np.floor(places).astype(np.intp)
    x = places - whole
    shares = [-x * (x - 1) * (x - 2) / 6, (x + 1) * (x - 1) * (x - 2) / 2, -(x + 1) * x * (x - 2) / 2]
    shares.append((x + 1) * x * (x - 1) / 6)
    rows = whole + np.arange(4)[:, None]
    return csr_array((np.ravel(shares), (rows.ravel(), np.tile(np.arange(len(x)), 4))), shape=(size, len(x)))


class LifeCycle:
    """`failure` gives, for each sense of bending, the yearly chance of collapse from the share of strength left."""

    def __init__(
        self,
        zones: Sequence[Zone],
        states: Sequence[Damage],
        policy: Policy,
        weakenings: Sequence[Weakening],
        failure: Sequence[Callable[[Array], Array]],
    ) -> None:
        self.zones, self.states, self.policy = zones, states, policy
        self.years = len(states[0].corroded) - 1
        places = [
            [
                np.maximum(each.losses[index](state.corroded, state.cracked), 0) / (_STEP * each.power)
                for each in weakenings
            ]
            for index, state in enumerate(states)
        ]
        self._bins = [int(np.max(zone)) + 4 for zone in places]
        self._size = 2 * fft.next_fast_len(sum(self._bins) // 2 + 1, real=True)
        self._spread = [
            [[_cubic_masses(age, bins) for age in sense] for sense in zone]
            for zone, bins in zip(places, self._bins, strict=True)
        ]
        steps = (np.arange(self._size) - len(zones)) * _STEP
        chances = [of(each.share_left(steps * each.power)) for of, each in zip(failure, weakenings, strict=True)]
        # Parseval's identity, in which each frequency but the first and last stands for two.
        self._chances = np.conj(fft.rfft(chances)) * (2 / self._size)
        self._chances[:, [0, -1]] /= 2
        self.inspected = lru_cache(_MOST_TREES)(self._inspected)
        self._spectra = lru_cache(_MOST_SPECTRA)(self._spectra_after)

    def _inspected(self, zone: int, schedule: Schedule) -> Inspected:
        """The zone after the last inspection of a schedule."""
        if not schedule:
            return Inspected({0: self.states[zone].weights})
        before = self.inspected(zone, schedule[:-1])
        return inspect(self.zones[zone], self.states[zone], self.policy, before, schedule[-1])

    def _spectra_after(self, zone: int, schedule: Schedule) -> tuple[NDArray[np.complex128], float]:
        """The zone's loss in each year after that inspection if none follows, and its chance of renewal there."""
        after, years = self.inspected(zone, schedule), range(max(schedule, default=0) + 1, self.years + 1)
        masses = np.zeros((len(years), len(self._chances), self._bins[zone]))
        for renewal, weights in after.branches.items():
            for sense, by_age in enumerate(self._spread[zone] if weights.any() else ()):
                for row, year in enumerate(years):
                    masses[row, sense] += by_age[year - renewal] @ weights
        return fft.rfft(masses, self._size), after.renewed

    def renewals(self, zone: int, schedule: Schedule) -> list[float]:
        """The chance of renewal at each inspection."""
        return [self._spectra(zone, schedule[: count + 1])[1] for count in range(len(schedule))]

    def failure(self, plan: Plan) -> Array:
        """By year from 1 (rows) and sense of bending, each year before its own repairs."""

        def whole_life(zone: int, schedule: Schedule) -> NDArray[np.complex128]:
            spans = zip((0, *schedule), (*schedule, self.years), strict=True)
            return np.concatenate(
                [self._spectra(zone, schedule[:count])[0][: end - start] for count, (start, end) in enumerate(spans)]
            )

        total = reduce(np.multiply, (whole_life(*each) for each in enumerate(plan)), self._chances)
        return np.clip(total.real.sum(axis=-1), 0, 1)
