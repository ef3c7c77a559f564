"""Values on a regular grid of longitude and latitude, such as a ShakeMap's."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import RegularGridInterpolator

from searoom.arrays import Array

# In g. A map rounds the weakest shaking to zero, which has no logarithm.
_WEAKEST = 1e-5


@dataclass(frozen=True)
class ShakingGrid:
    """Both axes rise, and the longitudes may pass 180°. Values are by (latitude, longitude)."""

    lon: Array
    lat: Array

    def unwrapped(self, lon: ArrayLike) -> Array:
        middle = self.lon.mean()
        return np.round((np.asarray(lon, float) - middle + 180) % 360 - 180 + middle, 9)

    def linear(self, values: Array, lon: ArrayLike, lat: ArrayLike) -> Array:
        """Bilinear, and NaN off the grid."""
        between = RegularGridInterpolator((self.lat, self.lon), values, bounds_error=False)
        return between(np.column_stack([lat, self.unwrapped(lon)]))

    def shaking(self, values: Array, lon: ArrayLike, lat: ArrayLike) -> Array:
        """Bilinear in the logarithm."""
        return np.exp(self.linear(np.log(np.maximum(values, _WEAKEST)), lon, lat))
