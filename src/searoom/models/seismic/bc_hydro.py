"""The BC Hydro model of subduction earthquakes (Abrahamson, Gregor and Addo 2016), for sites in the forearc."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from searoom.models.seismic.nga_west2 import Motion, coefficients, soil
from searoom.models.seismic.sources import Geometry

_HINGE, _ROCK = 7.8, 1000.0
# How far the hinge magnitude moves: in the slab, and on the interface by period in seconds.
_SLAB_SHIFT, _PERIODS, _INTERFACE_SHIFTS = -0.3, (0.3, 0.5, 1, 2, 3), (0.2, 0.1, 0, -0.1, -0.2)


def _source_and_path(c: Any, slab: bool, m: float, g: Geometry) -> Any:
    shift = _SLAB_SHIFT if slab else np.interp(np.log(max(c.period, 0.01)), np.log(_PERIODS), _INTERFACE_SHIFTS)
    beyond = m - _HINGE - shift
    base = c.t_1 + c.t_4 * shift + (c.t_5 if beyond > 0 else c.t_4) * beyond + c.t_13 * (10 - m) ** 2
    spreading = (c.t_2 + c.t_14 * slab + c.t_3 * (m - _HINGE)) * np.log(g.rrup + c.c_4 * np.exp(c.t_9 * (m - 6)))
    depth = c.t_10 + c.t_11 * (np.minimum(g.top, 120) - 60) if slab else 0
    return base + spreading + c.t_6 * g.rrup + depth


def _motion(c: Any, pga: Any, slab: bool, m: float, g: Geometry, vs30: Any) -> Motion:
    """A rupture in the slab is a point, whose `top` is its depth."""
    rock = np.exp(_source_and_path(pga, slab, m, g) + (pga.t_12 + pga.b * pga.n) * np.log(_ROCK / pga.v_lin))
    site, _ = soil(np.minimum(vs30, _ROCK) / c.v_lin, rock, c.t_12, c.b, c.c, c.n)
    return _source_and_path(c, slab, m, g) + site, float(np.hypot(c.phi, c.tau)), float(c.tau)


def equation(period: float, slab: bool) -> Callable[[float, Geometry, Any], Motion]:
    return partial(_motion, *coefficients("AbrahamsonGregorAddo2016", period), slab)
