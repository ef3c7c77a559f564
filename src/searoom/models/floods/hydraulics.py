"""From a flow to the depth and velocity that approach a pier. SI."""

import numpy as np
from numpy.typing import ArrayLike

from searoom.arrays import Array


def normal_flow(flow: ArrayLike, width: float, roughness: float, slope: float) -> tuple[Array, Array]:
    """Depth and mean velocity in a rectangular channel, by Manning's formula."""
    flow = np.asarray(flow, float)
    depth = wide = (flow * roughness / (width * np.sqrt(slope))) ** 0.6
    # Each pass leaves less than 0.4 of the error, so forty reach the last digit.
    for _ in range(40):
        depth = wide * (1 + 2 * depth / width) ** 0.4
    return depth, flow / (width * depth)


def rated(flow: ArrayLike, flows: Array, values: Array) -> Array:
    """A column of a rating table, as a power law between its rows and beyond its ends.

    Velocity can fall as a river spills over its banks; such a fall is not carried beyond the table.
    """
    x, xs, ys = np.log(np.asarray(flow, float)), np.log(flows), np.log(values)
    slopes = np.maximum(np.diff(ys) / np.diff(xs), 0)
    beyond = slopes[0] * np.minimum(x - xs[0], 0) + slopes[-1] * np.maximum(x - xs[-1], 0)
    return np.exp(np.interp(x, xs, ys) + beyond)
