"""Four NGA-West2 models as arrays, with pygmm's coefficients.

Three depend on too much for a table, and the fourth's would be slow to fill for sites of many soils. Each is the
California form for a mainshock, with a measured Vs30, the basin depth that the Vs30 implies, and no directivity.
"""

from collections.abc import Callable
from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np

from searoom.models.seismic.magnitudes import mechanism
from searoom.models.seismic.sources import Geometry
from searoom.models.seismic.tabulated import model_class, period_index

Motion = tuple[Any, Any, Any]


def _ramp(value: Any, start: float, end: float) -> Any:
    share = (value - start) / (end - start)
    # On a single number, np.clip takes many times longer.
    return min(max(share, 0.0), 1.0) if isinstance(share, float) else np.clip(share, 0, 1)


def soil(ratio: Any, rock: Any, linear: float, b: float, c: float, n: float) -> tuple[Any, Any]:
    """The site term of Walling et al. (2008), and its slope against ln(rock motion)."""
    soft = c * np.minimum(ratio, 1) ** n
    term = linear * np.log(ratio) + b * (np.log((rock + soft) / (rock + c)) + n * np.log(np.maximum(ratio, 1)))
    return term, b * rock * (1 / (rock + soft) - 1 / (rock + c))


def _abrahamson(c: Any, _: Any, m: float, g: Geometry, vs30: Any) -> Motion:
    """Abrahamson, Silva and Kamai (2014)."""
    held = max(m, c.m2)
    base = c.a1 + (c.a5 if m > c.m1 else c.a4) * (held - c.m1) + c.a8 * (8.5 - held) ** 2
    base += c.a6 * (m - held) + c.a7 * (m - held) ** 2
    base += {"reverse": c.a11, "normal": c.a12}.get(mechanism(g.rake), 0) * _ramp(m, 4, 5)
    spread = 0.5 * np.log(g.rrup**2 + (1 + (c.c4 - 1) * _ramp(m, 4, 5)) ** 2)
    base = base + (c.a2 + c.a3 * (held - c.m1)) * spread + c.a17 * g.rrup + c.a15 * _ramp(g.top, 0, 20)
    if np.any(g.dip < 90) and m > 5.5:
        over = g.rx / np.maximum(g.width * np.cos(np.radians(g.dip)), 1e-9)
        across = np.where(over < 1, 0.25 + 1.5 * over - 0.75 * over**2, _ramp(over, 3, 1)) * (g.rx >= 0)
        size = 1 + 0.2 * (m - 6.5) - 0.8 * min(m - 6.5, 0) ** 2
        base += c.a13 * np.minimum(90 - g.dip, 60) / 45 * size * across * _ramp(g.top**2, 100, 0) * _ramp(g.rjb, 30, 0)
    stiffest = 1500 * (np.clip(c.period, 0.5, 3) / 0.5) ** -0.35
    rock = np.exp(base + (c.a10 + c.b * c.n) * np.log(min(1180, stiffest) / c.v_lin))
    site, slope = soil(np.minimum(vs30, stiffest) / c.v_lin, rock, c.a10, c.b, c.c, c.n)
    tau = (c.s3 + (c.s4 - c.s3) * _ramp(m, 5, 7)) * (1 + slope)
    within = max((c.s1m + (c.s2m - c.s1m) * _ramp(m, 4, 6)) ** 2 - 0.16, 0) * (1 + slope) ** 2 + 0.16
    return base + site, np.sqrt(within + tau**2), tau


def _boore_on_rock(c: Any, m: float, g: Geometry) -> Any:
    source = {"reverse": c.e_3, "normal": c.e_2}.get(mechanism(g.rake), c.e_1)
    below, above = min(m - c.M_h, 0), max(m - c.M_h, 0)
    source += c.e_4 * below + c.e_5 * below**2 + c.e_6 * above
    distance = np.sqrt(g.rjb**2 + c.h**2)
    spreading = (c.c_1 + c.c_2 * (m - c.M_ref)) * np.log(distance / c.R_ref)
    return source + spreading + (c.c_3 + c.dc_3global) * (distance - c.R_ref)


def _boore(c: Any, pga: Any, m: float, g: Geometry, vs30: Any) -> Motion:
    """Boore, Stewart, Seyhan and Atkinson (2014)."""
    base = _boore_on_rock(c, m, g)
    rock = np.exp(_boore_on_rock(pga, m, g) if c.period else base)
    softness = c.f_4 * (np.exp(c.f_5 * (np.minimum(vs30, 760) - 360)) - np.exp(c.f_5 * 400))
    base += c.c * np.log(np.minimum(vs30, c.V_c) / c.V_ref) + c.f_1 + softness * np.log(1 + rock / c.f_3)
    large = _ramp(m, 4.5, 5.5)
    tau = c.tau_1 + (c.tau_2 - c.tau_1) * large
    phi = c.phi_1 + (c.phi_2 - c.phi_1) * large - c.dphi_V * _ramp(np.log(vs30), np.log(c.V_2), np.log(c.V_1))
    if g.rjb.max() > c.R_1:
        phi = phi + c.dphi_R * np.log(np.clip(g.rjb, c.R_1, c.R_2) / c.R_1) / np.log(c.R_2 / c.R_1)
    return base, np.sqrt(phi**2 + tau**2), tau


def _campbell_source_and_path(c: Any, m: float, g: Geometry) -> Any:
    base = c.c_0 + c.c_1 * m + c.c_2 * max(m - 4.5, 0) + c.c_3 * max(m - 5.5, 0) + c.c_4 * max(m - 6.5, 0)
    base += {"reverse": c.c_8, "normal": c.c_9}.get(mechanism(g.rake), 0) * _ramp(m, 4.5, 5.5)
    below_top = np.exp(min(0.984 * m - 4.317, 2.325) + np.minimum(0.0445 * (g.dip - 40), 0))
    hypocentre = g.top + np.minimum(below_top, 0.9 * g.width * np.sin(np.radians(g.dip)))
    base += c.c_19 * g.dip * _ramp(m, 5.5, 4.5)
    base = base + np.clip(hypocentre - 7, 0, 13) * (c.c_17 + (c.c_18 - c.c_17) * _ramp(m, 5.5, 6.5))
    base = base + (c.c_5 + c.c_6 * m) * 0.5 * np.log(g.rrup**2 + c.c_7**2)
    base += (c.c_20 + c.dc_20ca) * np.maximum(g.rrup - 80, 0)
    if np.any(g.dip < 90) and m > 5.5:
        edge = np.maximum(g.width * np.cos(np.radians(g.dip)), 1e-9)
        over, past = g.rx / edge, (g.rx - edge) / (62 * m - 350 - edge)
        far = np.maximum(c.h_4 + c.h_5 * past + c.h_6 * past**2, 0)
        across = np.where(over <= 1, c.h_1 + c.h_2 * over + c.h_3 * over**2, far) * (g.rx >= 0)
        size = _ramp(m, 5.5, 6.5) * (1 + c.a_2 * (m - 6.5)) * (90 - g.dip) / 45
        base += c.c_10 * size * across * (1 - g.rjb / np.maximum(g.rrup, 1e-9)) * np.maximum(1 - 0.06 * g.top, 0)
    return base


def _campbell_basin(c: Any, vs30: Any) -> Any:
    depth = np.exp(7.089 - 1.144 * np.log(vs30))
    return c.c_14 * np.minimum(depth - 1, 0) - c.c_16 * c.k_3 * np.exp(-0.75) * np.expm1(-np.maximum(depth - 3, 0) / 4)


def _campbell(c: Any, pga: Any, m: float, g: Geometry, vs30: Any) -> Motion:
    """Campbell and Bozorgnia (2014)."""
    on_rock = (pga.c_11 + 1.18 * pga.k_2) * np.log(1100 / pga.k_1) + _campbell_basin(pga, 1100)
    rock = np.exp(_campbell_source_and_path(pga, m, g) + on_rock)
    site, slope = soil(vs30 / c.k_1, rock, c.c_11, c.k_2, 1.88, 1.18)
    small = _ramp(m, 5.5, 4.5)

    def variance(own: float, of_pga: float) -> Any:
        return own**2 + (slope * of_pga) ** 2 + 2 * slope * c.rho_lnPGAlnY * own * of_pga

    between = variance(*(k.tau_2 + (k.tau_1 - k.tau_2) * small for k in (c, pga)))
    within = variance(*(np.sqrt((k.phi_2 + (k.phi_1 - k.phi_2) * small) ** 2 - k.phi_lnAF**2) for k in (c, pga)))
    ln_median = _campbell_source_and_path(c, m, g) + site + _campbell_basin(c, vs30)
    return ln_median, np.sqrt(between + within + c.phi_lnAF**2), np.sqrt(between)


def _chiou(c: Any, _: Any, m: float, g: Geometry, vs30: Any) -> Motion:
    """Chiou and Youngs (2014)."""
    style, fade, cosine = mechanism(g.rake), 1 / np.cosh(2 * max(m - 4.5, 0)), np.cos(np.radians(g.dip))
    usual_top = 2.704 - 1.226 * max(m - 5.849, 0) if style == "reverse" else 2.673 - 1.136 * max(m - 4.970, 0)
    base = c.c_1 + {"reverse": c.c_1a + c.c_1c * fade, "normal": c.c_1b + c.c_1d * fade}.get(style, 0)
    base += c.c_2 * (m - 6) + (c.c_2 - c.c_3) / c.c_n * np.logaddexp(0, c.c_n * (c.c_m - m))
    base += (c.c_11 + c.c_11b * fade) * cosine**2
    base = base + (c.c_7 + c.c_7b * fade) * (g.top - max(usual_top, 0) ** 2)
    base = base + c.c_4 * np.log(g.rrup + c.c_5 * np.cosh(c.c_6 * max(m - c.c_hm, 0)))
    base += (c.c_4a - c.c_4) * 0.5 * np.log(g.rrup**2 + c.c_rb**2)
    base += (c.c_gamma1 + c.c_gamma2 / np.cosh(max(m - c.c_gamma3, 0))) * g.rrup
    if np.any(g.dip < 90):
        across = (c.c_9a + (1 - c.c_9a) * np.tanh(g.rx / c.c_9b)) * (g.rx >= 0)
        base += c.c_9 * cosine * across * (1 - np.sqrt(g.rjb**2 + g.top**2) / (g.rrup + 1))
    rock, speed = np.exp(base) / c.phi_4, np.minimum(vs30, 1130)
    softness = c.phi_2 * (np.exp(c.phi_3 * (speed - 360)) - np.exp(c.phi_3 * 770))
    gain, large = 1 + softness * rock / (rock + 1), _ramp(m, 5, 6.5)
    tau = gain * (c.tau_1 + (c.tau_2 - c.tau_1) * large)
    within = (c.sigma_1 + (c.sigma_2 - c.sigma_1) * large) ** 2 * (0.7 + gain**2)
    return base + c.phi_1 * np.log(speed / 1130) + softness * np.log1p(rock), np.sqrt(within + tau**2), tau


EQUATIONS = {
    "BooreStewartSeyhanAtkinson2014": _boore,
    "AbrahamsonSilvaKamai2014": _abrahamson,
    "CampbellBozorgnia2014": _campbell,
    "ChiouYoungs2014": _chiou,
}


def coefficients(name: str, period: float) -> tuple[Any, Any]:
    """Those of one of pygmm's models, for the period and for PGA."""
    model = model_class(name)
    rows = (model.COEFF[period_index(model, each)] for each in (period, 0))
    own, pga = (SimpleNamespace(**{key: row[key] for key in row.dtype.names}) for row in rows)
    return own, pga


def equation(name: str, period: float) -> Callable[[float, Geometry, Any], Motion]:
    return partial(EQUATIONS[name], *coefficients(name, period))
