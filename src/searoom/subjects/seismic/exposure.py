"""How often each bridge reaches each state, from its own hazard curve, so that no bridge's risk rests on sampling."""

from typing import Any

import numpy as np

from searoom.arrays import Array
from searoom.models.fragility import uncrossed
from searoom.models.seismic import hazard
from searoom.subjects.seismic.earthquakes import Earthquakes
from searoom.subjects.seismic.portfolio import Portfolio

# Curves are made for fixed groups of bridges, so that any job makes the same ones.
_GROUP = 125


class Exposure:
    def __init__(self, earthquakes: Earthquakes, bridges: Portfolio) -> None:
        assert earthquakes.model is not None
        self._model, self._sites, self._dispersion = earthquakes.model, earthquakes.sites, bridges["dispersion"]
        # The trapezoid rule is all but exact at this step, unless the curves have steps or corners of their own.
        motion, widest = self._model.motion, self._dispersion.max()
        step = 0.01 if motion.sigma == 0 else 0.1 if motion.truncation or motion.sigma else 0.3
        lowest, highest = np.log(bridges.medians(np.inf).min()), np.log(bridges.medians().max())
        # The top leaves room for a retrofit.
        self.ln_levels = np.arange(
            lowest - 5.5 * widest, highest + 3 * widest + 1.5, max(min(step, self._dispersion.min()), 0.01)
        )
        self.groups = -(-len(bridges) // _GROUP)

    def curves(self, groups: Any) -> Array:
        """By (bridge, level), for the bridges of these groups."""
        sites = (self._sites[group * _GROUP : (group + 1) * _GROUP] for group in groups)
        curves = (hazard.curves(self._model, each, np.exp(self.ln_levels)) for each in sites)
        return np.vstack([np.empty((0, len(self.ln_levels))), *curves])

    def rates(self, curves: Array, medians: Array, dispersion: Any) -> Array:
        """The yearly rate of each state, with 0 for "none": the curve's mean over the lognormal strength."""
        squares = ((self.ln_levels - np.log(medians)[..., None]) / np.asarray(dispersion)[..., None, None]) ** 2
        density = np.exp((squares.min(axis=-1, keepdims=True) - squares) / 2)
        exceeded = uncrossed(np.sum(density * curves[..., None, :], axis=-1) / density.sum(axis=-1), "lower")
        return 0.0 - np.diff(exceeded, prepend=exceeded[..., :1], append=0.0, axis=-1)
