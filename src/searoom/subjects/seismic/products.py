"""What every seismic-hazard analysis keeps for the analyses that build on it."""

from dataclasses import dataclass

import numpy as np

from searoom.arrays import Array
from searoom.errors import InputError, suggest
from searoom.geo import sphere
from searoom.models.seismic.hazard import HazardModel, intensity_at

__all__ = ["HazardCurves", "HazardModel", "SiteCurve"]

# A site this near a structure, in km, stands for it.
SAME_PLACE = 1.0


@dataclass(frozen=True)
class SiteCurve:
    """The yearly rate at which each of the rising `levels`, in g, is passed at one site."""

    name: str
    position: tuple[float, float]
    intensity: str
    levels: Array
    rates: Array

    @staticmethod
    def of_row(name: str, position: Array, intensity: str, levels: Array, rates: Array) -> "SiteCurve":
        """An official curve has no rate beyond its own levels."""
        known = np.isfinite(rates)
        return SiteCurve(name, (float(position[0]), float(position[1])), intensity, levels[known], rates[known])

    def intensity_at(self, return_period: float) -> float:
        """In g, for a return period in years."""
        level = float(intensity_at(self.rates[None], self.levels, 1 / return_period)[0])
        if np.isnan(level):
            raise InputError(
                f"the hazard curve at '{self.name}', from {self.levels[0]:g} to {self.levels[-1]:g} g, does not span "
                f"a return period of {return_period:,g} years"
            )
        return level


@dataclass(frozen=True)
class HazardCurves:
    # "PGA", or such as "Sa(1.0)".
    intensity: str
    # In g, rising.
    levels: Array
    # As results and tables name the sites. A site of an inventory has its structure number.
    names: list[str]
    # As the report names them: by their asset, where they have one.
    labels: list[str]
    # By site: longitude and latitude, and the yearly rate of passing each level.
    positions: Array
    rates: Array
    # In m/s, for a place that has none of its own.
    default_vs30: float
    # By site, the Vs30 that the study states for it, and else NaN.
    vs30: Array

    def site(self, *names: str | None, position: tuple[float, float] | None = None) -> SiteCurve:
        """The first of `names` that is a site's name or asset; failing that, the nearest site within 1 km."""
        given = [name for name in names if name]
        # A spreadsheet drops a structure number's leading zeros.
        unpadded = [name.lstrip("0") for name in self.names]
        for name in given:
            for known, wanted in ((self.names, name), (self.labels, name), (unpadded, name.lstrip("0"))):
                if wanted in known:
                    return self._curve(known.index(wanted))
        faults = [f"none is named '{given[0]}'"] if given else []
        if position is not None:
            distances = sphere.distances(sphere.vectors(*self.positions.T), sphere.vectors(*position))
            if distances[nearest := int(distances.argmin())] <= SAME_PLACE:
                return self._curve(nearest)
            faults.append(f"the nearest, '{self.labels[nearest]}', is {distances[nearest]:,.1f} km away")
        hint = suggest(given[0], self.labels[:2000]) if given else ""
        cause = ", and ".join(faults) or "neither a name nor a position is given"
        raise InputError(f"the hazard analysis has no site for this structure: {cause}. {hint}"[:400].strip())

    def _curve(self, row: int) -> SiteCurve:
        return SiteCurve.of_row(self.labels[row], self.positions[row], self.intensity, self.levels, self.rates[row])
