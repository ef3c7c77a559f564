"""pygmm's models that depend on one distance. It takes one site and rupture a call, so they are tabulated as needed."""

import logging
import warnings
from functools import cache
from typing import Any

import numpy as np

from searoom.arrays import Array
from searoom.errors import InputError
from searoom.models.seismic.magnitudes import mechanism
from searoom.models.seismic.sources import Geometry

_MECHANISMS = {"strike-slip": "SS", "reverse": "RS", "normal": "NS"}
# Nodes are equal in ln(1 + R), in magnitude and in ln(Vs30). One falls on 760 m/s, where site terms have a corner.
_DISTANCE_STEP, _DISTANCES = 0.125, 57
_MAGNITUDE_STEP, _VS30_STEP = 0.1, 0.1


def model_class(name: str) -> Any:
    # Imported late: it takes over a second.
    import pygmm

    return getattr(pygmm, name)


def period_index(model: Any, period: float) -> int:
    """Where a model keeps PGA (a period of 0) or that spectral acceleration."""
    if not period:
        return model.INDEX_PGA or 0
    periods = model.PERIODS[model.INDICES_PSA]
    nearest = int(np.abs(np.log(periods / period)).argmin())
    if abs(periods[nearest] / period - 1) > 0.01:
        raise InputError(
            f"this model has no coefficients for {period:g} s. Its nearest period is {periods[nearest]:g} s"
        )
    return int(model.INDICES_PSA[nearest])


def _between(position: float) -> list[tuple[int, float]]:
    """The one or two nodes about a position, with their weights."""
    node = int(np.floor(position + 1e-6))
    share = position - node
    return [(node, 1.0)] if share < 1e-6 else [(node, 1 - share), (node + 1, share)]


class Tabulated:
    def __init__(self, name: str, period: float, distance: str) -> None:
        self.model, self.distance = model_class(name), distance
        self.index = period_index(self.model, period)
        self._node = cache(self._tabulate)

    def _tabulate(self, magnitude: float, style: str, vs30: float) -> Array:
        """Rows of ln(median) and sigma, over the distances."""
        from pygmm import Scenario

        rows = []
        # pygmm complains at every node outside a model's range. The analysis warns of the study's own values, once.
        logging.disable(logging.WARNING)
        try:
            with warnings.catch_warnings(action="ignore"):
                for distance in np.maximum(np.expm1(_DISTANCE_STEP * np.arange(_DISTANCES)), 1e-3):
                    lengths = {"dist_jb" if self.distance == "rjb" else "dist_rup": distance}
                    found = self.model(Scenario(mag=magnitude, v_s30=vs30, mechanism=style, **lengths))
                    rows.append((found._ln_resp[self.index], found._ln_std[self.index]))
        finally:
            logging.disable(logging.NOTSET)
        return np.array(rows).T

    def _tables(self, magnitude: float, style: str, vs30: Array) -> Array:
        """One table for each value of `vs30`."""

        def at(speed: float) -> Any:
            nodes = _between(magnitude / _MAGNITUDE_STEP)
            return sum(weight * self._node(node * _MAGNITUDE_STEP, style, float(speed)) for node, weight in nodes)

        if len(vs30) == 1:
            return at(vs30[0])[:, None]
        position = np.log(vs30 / 760) / _VS30_STEP
        below = np.floor(position).astype(int)
        nodes = np.unique([below, below + 1])
        tables = np.stack([at(760 * np.exp(node * _VS30_STEP)) for node in nodes], axis=1)
        rows, share = np.searchsorted(nodes, below), (position - below)[:, None]
        return tables[:, rows] * (1 - share) + tables[:, rows + 1] * share

    def __call__(self, magnitude: float, geometry: Geometry, vs30: Array) -> tuple[Any, Any, Any]:
        """One Vs30 for all sites is taken exactly; a column of them is interpolated."""
        style = _MECHANISMS[mechanism(geometry.rake)]
        style = "SS" if style == "NS" and self.model.__name__ == "Idriss2014" else style
        tables = self._tables(magnitude, style, np.ravel(vs30))
        share = np.log1p(getattr(geometry, self.distance))
        share /= _DISTANCE_STEP
        cells = np.minimum(share.astype(np.intp), _DISTANCES - 2)
        share -= cells
        if tables.shape[1] > 1:
            cells += _DISTANCES * np.arange(tables.shape[1])[:, None]

        def interpolated(table: Array) -> Any:
            if np.ptp(table) < 1e-12:
                return float(table.flat[0])
            return table.take(cells) + share * np.diff(table, append=0.0).take(cells)

        return interpolated(tables[0]), interpolated(tables[1]), 0.0
