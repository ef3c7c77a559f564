"""How often each bridge reaches each state, from its own hazard curve, so that no bridge's risk rests on sampling."""

from typing import Any

import numpy as np

from searoom.arrays import Array
from searoom.models.fragility import uncrossed
from searoom.models.seismic import given_curves, hazard
from searoom.subjects.seismic.earthquakes import Earthquakes
from searoom.subjects.seismic.portfolio import Portfolio

# Curves are made for fixed groups of bridges, so that any job makes the same ones.
_GROUP = 125
_STEP_OF_OFFICIAL = 0.04


class Exposure:
    def __init__(self, earthquakes: Earthquakes, bridges: Portfolio) -> None:
        self._earthquakes, dispersion = earthquakes, bridges["dispersion"]
        # The trapezoid rule is all but exact at this step, unless the curves have steps or corners of their own.
        widest, step = dispersion.max(), _STEP_OF_OFFICIAL
        if earthquakes.model:
            motion = earthquakes.model.motion
            step = 0.01 if motion.sigma == 0 else 0.1 if motion.truncation or motion.sigma else 0.3
        lowest, highest = np.log(bridges.medians(np.inf).min()), np.log(bridges.medians().max())
        # The top leaves room for a retrofit.
        self.ln_levels = np.arange(
            lowest - 5.5 * widest, highest + 3 * widest + 1.5, max(min(step, dispersion.min()), 0.01)
        )
        self.groups = -(-len(bridges) // _GROUP)

    def curves(self, groups: Any) -> Array:
        """By (bridge, level), for the bridges of these groups."""
        given, levels = self._earthquakes, np.exp(self.ln_levels)
        curves = (
            hazard.curves(given.model, given.sites[rows], levels)
            if given.model
            else given_curves.closed(given.curves[rows], given.levels, levels)
            for rows in (slice(group * _GROUP, (group + 1) * _GROUP) for group in groups)
        )
        return np.vstack([np.empty((0, len(self.ln_levels))), *curves])

    def rates(self, curves: Array, medians: Array, dispersion: Any) -> Array:
        """The yearly rate of each state, with 0 for "none": the curve's mean over the lognormal strength."""
        squares = ((self.ln_levels - np.log(medians)[..., None]) / np.asarray(dispersion)[..., None, None]) ** 2
        density = np.exp((squares.min(axis=-1, keepdims=True) - squares) / 2)
        exceeded = uncrossed(np.sum(density * curves[..., None, :], axis=-1) / density.sum(axis=-1), "lower")
        return 0.0 - np.diff(exceeded, prepend=exceeded[..., :1], append=0.0, axis=-1)
