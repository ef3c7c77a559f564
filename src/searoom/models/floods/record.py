"""A flood record as Bulletin 17C (England and others 2019) sees it: an interval and a threshold for each year."""

from dataclasses import dataclass, replace

import numpy as np

from searoom.arrays import Array, Flags


@dataclass(frozen=True)
class FloodRecord:
    """Flows, in any one unit. A year's peak lies between `low` and `high`, which may be 0 and infinity."""

    low: Array
    high: Array
    # The least flow that would have been recorded in that year.
    threshold: Array
    # The year is of the systematic record.
    gauged: Flags

    @staticmethod
    def of_peaks(peaks: Array) -> "FloodRecord":
        """Every year gauged, and every peak exact."""
        return FloodRecord(peaks, peaks, np.zeros(len(peaks)), np.ones(len(peaks), bool))

    def __len__(self) -> int:
        return len(self.low)

    @property
    def exact(self) -> Flags:
        return self.low == self.high

    @property
    def observed(self) -> Flags:
        """Gauged years and historic floods, but not the years that only stayed under a threshold."""
        return self.gauged | (self.low > 0)

    def tested_flows(self) -> Array:
        """Those that the test for low floods sees: exact gauged peaks, and upper bounds that lie under them all."""
        exact = self.low[self.gauged & self.exact]
        bounds = self.high[self.gauged & ~self.exact & (self.low == 0)]
        return np.concatenate([exact, bounds[bounds <= exact.min(initial=np.inf)]])

    def under(self, flow: float) -> Flags:
        # A threshold that a study states has been through a change of unit.
        return self.high < flow * (1 - 1e-12)

    def censored(self, flow: float) -> "FloodRecord":
        """With nothing known of a year under that flow, but that it was under it."""
        under = self.under(flow)
        low, high = np.where(under, 0.0, self.low), np.where(under, flow, self.high)
        return replace(self, low=low, high=high, threshold=np.maximum(self.threshold, flow))

    def plotted_flows(self) -> Array:
        """One flow for each year: the middle of a range, or its one known end."""
        is_range = (self.low > 0) & np.isfinite(self.high) & ~self.exact
        middle = np.sqrt(self.low * np.where(is_range, self.high, 0.0))
        return np.where(is_range, middle, np.where(self.low > 0, self.low, self.high))

    def plotting_positions(self) -> Array:
        """The chance that each observed flood is exceeded (Hirsch and Stedinger 1987); Weibull's in a plain record."""
        flows, chances = self.plotted_flows(), np.full(len(self), np.nan)
        ceiling, above = np.inf, 0.0
        for floor in np.unique([0.0, *self.threshold[~self.gauged]])[::-1]:
            band = self.observed & (flows >= floor) & (flows < ceiling)
            below = np.where(self.observed, flows < floor, self.threshold <= floor)
            count = int(band.sum())
            share = (1 - above) * count / max(count + int(below.sum()), 1)
            ranked = np.flatnonzero(band)[np.argsort(-flows[band], kind="stable")]
            chances[ranked] = above + share * np.arange(1, count + 1) / (count + 1)
            ceiling, above = floor, above + share
        return chances
