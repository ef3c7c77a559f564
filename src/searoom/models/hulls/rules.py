"""Rule bending moments and the cost of a hull, from a ship's main dimensions."""

import math

RULE_LENGTHS = (90.0, 500.0)
# The mean and standard deviation of the still-water moment, as shares of the rule value (Dong 2016, chapter 11).
STILL_WATER_MEAN, STILL_WATER_SD = 0.70, 0.20


def wave_coefficient(length: float) -> float:
    """C_wv, for a length in metres within RULE_LENGTHS."""
    return 10.75 - max((300 - length) / 100, (length - 350) / 150, 0.0) ** 1.5


def still_water_moment(length: float, breadth: float, block: float, hogging: bool) -> float:
    """The rule value amidships, in MN·m (Dong 2016, eqs. 11.3 and 11.4)."""
    form = 0.01 * (11.97 - 1.9 * block) if hogging else 0.05185 * (block + 0.7)
    return wave_coefficient(length) * length**2 * breadth * form / 1e3


def wave_moment(length: float, breadth: float, block: float, hogging: bool) -> float:
    """The IACS value that about one wave in 10⁸ exceeds, in MN·m."""
    form = 0.19 * block if hogging else 0.11 * (block + 0.7)
    return wave_coefficient(length) * length**2 * breadth * form / 1e3


def hull_cost(type_factor: float, displacement: float, hull_weight: float) -> float:
    """In USD, from weights in long tons (Dong 2016, eq. 11.22)."""
    return 5747.19 * type_factor * math.pow(displacement, -0.3792) * math.pow(hull_weight, 0.862) + 800 * hull_weight
