"""Ground-motion models: the lognormal shaking, in g, that ruptures of one magnitude give at sites."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from searoom.errors import InputError
from searoom.models.seismic import bc_hydro, nga_west2, tabulated
from searoom.models.seismic.magnitudes import mechanism
from searoom.models.seismic.sources import Geometry

# ln(median), the total log standard deviation, and its between-event part (0 where the model has none).
Motion = tuple[Any, Any, Any]


def sadigh(magnitude: float, geometry: Geometry, vs30: Any = None) -> Motion:
    """PGA on rock (Sadigh et al. 1997)."""
    c1, c2, c5, c6 = (-0.624, 1.0, 1.29649, 0.25) if magnitude <= 6.5 else (-1.274, 1.1, -0.48451, 0.524)
    level = c1 + c2 * magnitude + np.log(1.2) * (mechanism(geometry.rake) == "reverse")
    return level - 2.1 * np.log(geometry.rrup + np.exp(c5 + c6 * magnitude)), max(1.39 - 0.14 * magnitude, 0.38), 0.0


def graizer_kalkan(magnitude: float, geometry: Geometry, vs30: Any, basin: bool = False) -> Motion:
    """PGA (Graizer and Kalkan 2007; Dong 2016, eq. 5.1). It rises over the first few km, by design."""
    amplitude = (0.14 * np.arctan(magnitude - 6.25) + 0.37) * (1.28 if mechanism(geometry.rake) == "reverse" else 1)
    # The corner distance would vanish at M 3.4, well below the model's range.
    near, far = geometry.rrup / max(2.237 * magnitude - 7.542, 0.5), np.sqrt(geometry.rrup / 100)
    d0, d1 = 0.525 - 0.125 * np.cos(1.19 * (magnitude - 6.15)), 0.35 if basin else 0.65
    filters = ((1 - near) ** 2 + 4 * d0**2 * near) * ((1 - far) ** 2 + 4 * d1**2 * far)
    return np.log(amplitude) - 0.24 * np.log(vs30 / 484.5) - 0.5 * np.log(filters), 0.552, 0.0


@dataclass(frozen=True)
class Scope:
    """A model's source, the distances that it needs, and the ranges that it was fitted to."""

    source: str
    needs: tuple[str, ...]
    magnitudes: tuple[float, float]
    distance: float
    vs30: tuple[float, float]
    pygmm: str | None = None
    # The models of a set, which have equal weights.
    members: tuple[str, ...] = ()

    @property
    def split(self) -> bool:
        """Whether its scatter has a between-event part."""
        return bool(self.members) or self.pygmm in nga_west2.EQUATIONS


_ALL = ("rrup", "rjb", "rx")
WESTERN_SET, INTERFACE, SLAB = "nga-west2", "bc-hydro-interface", "bc-hydro-slab"
EASTERN = ("campbell-2003", "tavakoli-pezeshk-2005")
# Where the national model cuts the upper tail of the scatter, in standard deviations.
NATIONAL_TRUNCATION = 3.0
MODELS = {
    WESTERN_SET: Scope(
        "Abrahamson et al., Boore et al., Campbell and Bozorgnia, and Chiou and Youngs (all 2014)",
        _ALL,
        (3.5, 8.5),
        300,
        (180, 1000),
        members=("boore-2014", "abrahamson-2014", "campbell-bozorgnia-2014", "chiou-youngs-2014"),
    ),
    INTERFACE: Scope("Abrahamson, Gregor and Addo (2016), interface", ("rrup",), (6, 9.5), 1000, (150, 1500)),
    SLAB: Scope("Abrahamson, Gregor and Addo (2016), slab", ("rrup",), (5, 8), 300, (150, 1500)),
    "sadigh-1997": Scope("Sadigh et al. (1997), rock", ("rrup",), (4, 8.5), 200, (550, 1500)),
    "graizer-kalkan-2007": Scope("Graizer and Kalkan (2007)", ("rrup",), (4.5, 7.6), 200, (200, 1200)),
    "boore-2014": Scope("Boore et al. (2014)", ("rjb",), (3, 8.5), 300, (150, 1500), "BooreStewartSeyhanAtkinson2014"),
    "abrahamson-2014": Scope("Abrahamson et al. (2014)", _ALL, (3, 8.5), 300, (180, 1000), "AbrahamsonSilvaKamai2014"),
    "campbell-bozorgnia-2014": Scope(
        "Campbell and Bozorgnia (2014)", _ALL, (3.3, 8.5), 300, (150, 1500), "CampbellBozorgnia2014"
    ),
    "chiou-youngs-2014": Scope("Chiou and Youngs (2014)", _ALL, (3.5, 8.5), 300, (180, 1500), "ChiouYoungs2014"),
    "idriss-2014": Scope("Idriss (2014)", ("rrup",), (5, 8.5), 150, (450, 1200), "Idriss2014"),
    "akkar-2014": Scope("Akkar et al. (2014)", ("rjb",), (4, 8), 200, (150, 1200), "AkkarSandikkayaBommer2014"),
    "campbell-2003": Scope("Campbell (2003), hard rock", ("rrup",), (5, 8.2), 1000, (2000, 3500), "Campbell2003"),
    "tavakoli-pezeshk-2005": Scope(
        "Tavakoli and Pezeshk (2005), hard rock", ("rrup",), (5, 8.2), 1000, (2000, 3500), "TavakoliPezeshk05"
    ),
}


@cache
def _equation(name: str, period: float, basin: bool) -> Callable[[float, Geometry, Any], Motion]:
    scope = MODELS[name]
    if name in (INTERFACE, SLAB):
        return bc_hydro.equation(period, name == SLAB)
    if scope.pygmm in nga_west2.EQUATIONS:
        return nga_west2.equation(scope.pygmm, period)
    if scope.pygmm:
        return tabulated.Tabulated(scope.pygmm, period, scope.needs[0])
    if period:
        raise InputError(
            f"{name} gives only PGA here. For Sa({period} s), as Hazus needs, choose one such as boore-2014"
        )
    return sadigh if name == "sadigh-1997" else partial(graizer_kalkan, basin=basin)


@dataclass(frozen=True)
class GroundMotion:
    """A model as a study uses it. A `period` of 0 is PGA."""

    name: str
    period: float = 0.0
    basin: bool = False
    # In place of the model's own total standard deviation.
    sigma: float | None = None
    # In standard deviations. The lower tail is cut too if `both_tails`.
    truncation: float | None = None
    both_tails: bool = True

    @property
    def scope(self) -> Scope:
        return MODELS[self.name]

    @cached_property
    def branches(self) -> list["GroundMotion"]:
        """Equally likely. It is their rates of exceedance that are averaged, and not their medians."""
        return [replace(self, name=name) for name in self.scope.members] or [self]

    def of_subduction(self, name: str) -> "GroundMotion":
        """With this model's scatter where the study cuts it, and else the national model's."""
        motion = replace(self, name=name, basin=False)
        return motion if self.truncation else replace(motion, truncation=NATIONAL_TRUNCATION, both_tails=False)

    def __call__(self, magnitude: float, geometry: Geometry, vs30: Any) -> Motion:
        """`vs30`, in m/s, is a column with a row for each site. A set gives the mean and variance of its mixture."""
        if self.scope.members:
            found = np.array([np.broadcast_arrays(*each(magnitude, geometry, vs30)) for each in self.branches])
            sigma, tau = np.sqrt(np.mean(found[:, 1:] ** 2, axis=0) + found[:, 0].var(axis=0))
            return found[:, 0].mean(axis=0), sigma, tau
        ln_median, sigma, tau = _equation(self.name, self.period, self.basin)(magnitude, geometry, vs30)
        return (ln_median, sigma, tau) if self.sigma is None else (ln_median, self.sigma, tau * self.sigma / sigma)

    @cached_property
    def _tails(self) -> tuple[float, float]:
        """The probability cut from the top, and that which is kept."""
        cut = 0.0 if self.truncation is None else float(ndtr(-self.truncation))
        return cut, 1 - cut * (1 + self.both_tails)

    def exceedance(self, margin: Any) -> Any:
        """The chance of passing a level that lies `margin` standard deviations below the median."""
        cut, kept = self._tails
        return np.clip((ndtr(margin) - cut) / kept, 0, 1) if cut else ndtr(margin)

    def truncated(self, scores: Any) -> Any:
        """Standard normal scores, moved to the same quantiles of the truncated distribution."""
        cut, kept = self._tails
        return -ndtri(np.minimum(cut + kept * ndtr(-scores), 1 - 1e-7)) if cut else scores
