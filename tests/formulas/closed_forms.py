"""Elementary functions from the standard library, so that an expected value shares no code with the product."""

import math
from statistics import NormalDist

import numpy as np
import pytest

NAN, INF = math.nan, math.inf
FOOT, KIP, KNOT = 0.3048, 4448.2216152605, 1852 / 3600
phi, normal_quantile = NormalDist().pdf, NormalDist().inv_cdf


def Phi(z):
    return math.erfc(-z / math.sqrt(2)) / 2


def array(*values):
    return np.array(values, float)


def close(expected, rel=1e-9, abs=1e-300):
    """Unlike pytest's default, it does not take every tiny probability for zero."""
    return pytest.approx(np.asarray(expected) if np.ndim(expected) else expected, rel=rel, abs=abs, nan_ok=True)
