"""Waves, rule moments, response and the hull girder: IACS, Jensen and Mansour (2002), and closed forms."""

import math

import numpy as np
import pytest
from scipy.integrate import quad

from searoom.models.hulls import girder, quadrature, response, rules, waves
from searoom.stats.distributions import constant, distribution
from tests.formulas.closed_forms import Phi, array, close, phi


def test_rule_moments():
    assert [rules.wave_coefficient(length) for length in (100, 320, 425)] == close(
        [10.75 - 2**1.5, 10.75, 10.75 - 0.5**1.5]
    )
    base = 9.75 * 200**2 * 30 / 1000
    assert [rules.wave_moment(200, 30, 0.8, hog) for hog in (True, False)] == close([0.152 * base, 0.165 * base])
    still = [rules.still_water_moment(200, 30, 0.8, hog) for hog in (True, False)]
    assert still == close([0.1045 * base, 0.077775 * base])
    assert rules.hull_cost(2, 1e4, 1e3) == close(2 * 5747.19 * 10 ** (2.586 - 1.5168) + 8e5)
    assert (rules.RULE_LENGTHS, rules.STILL_WATER_MEAN, rules.STILL_WATER_SD) == ((90, 500), 0.7, 0.2)


def test_the_two_parameter_spectrum_and_jonswap():
    peak = math.pi / 5
    frequency = peak * array(0.93, 1, 1.09, 2)
    plain = 5 / 16 * 9 * peak**4 / frequency**5 * np.exp(-1.25 * (peak / frequency) ** 4)
    assert waves.spectrum(frequency, 3, 10) == close(plain)
    raised = waves.spectrum(frequency, 3, 10, 3.3) / plain
    assert raised / raised[-1] == close(3.3 ** np.exp([-0.5, 0, -0.5, -np.inf]))
    assert raised[-1] == close(1 - 0.287 * math.log(3.3), 0.01)
    assert waves.peak_period(1, "zero-crossing") == close((1.25 * math.pi) ** 0.25, 1e-4)
    assert [waves.peak_period(1, "peak"), waves.peak_period(1, "mean")] == close([1, 1.298], 1e-3)
    # DNV-RP-C205 gives T_1/T_p = 0.8345 at γ = 3.3.
    assert waves.peak_period(1, "mean", 3.3) == close(1 / 0.8345, 0.004)
    assert waves.energy_share(peak, 2 * peak, 10) == close(math.exp(-1.25 / 16) - math.exp(-1.25), 2e-3)
    assert waves.encounter_frequency(2, 9.81, array(0, 120)) == close([2, 4])


@pytest.mark.parametrize(("block", "form"), [(0.8, 0.7), (0.5, 0.6)])
def test_the_closed_form_bending_moment(block, form):
    ship, k = response.ClosedForm(200, 30, 10, block), 0.64 / 9.81
    half = k / 2 * 100
    shape = (1 - math.cos(half) - half / 2 * math.sin(half)) / (2 * half) ** 2
    expected = 1025 * 9.81 * 30 * 200**2 / 1e6 * math.exp(-5 * k) * (1 - 10 * k) * shape * 0.5 ** (1 / 3) * form
    assert ship(0.8, 0.2 * math.sqrt(9.81 * 200), 120) == close(1.12 * expected)
    either_side = ship(np.sqrt(array(0.04999, 0.05001) * 9.81 / 200), 0, 0)
    assert either_side[0] == close(either_side[1], 2e-3)


def test_spectral_moments_of_a_flat_response():
    flat = response.Tabulated((array(0.4, 1.5), array(0), array(0)), np.full((2, 1, 1), 7.0))
    assert flat(array(0.39, 0.4, 1.5, 1.51), 0, 0) == close([0, 7, 7, 0])

    def moment(order):
        def density(w):
            return 49 * (w + w * w * 5 / 9.81) ** order * 5 / 16 * 9 / w**5 * 0.7**4 * math.exp(-1.25 * (0.7 / w) ** 4)

        return quad(density, 0.4, 1.5)[0]

    found = response.Seaway(flat, spread=False).response(3, 2 * math.pi / 0.7, 5, 180)
    m0, m2, m4 = map(moment, (0, 2, 4))
    expected = [m0**0.5, (m2 / m0) ** 0.5 / (2 * math.pi), (1 - m2**2 / m0 / m4) ** 0.5]
    assert [found.sd, found.rate, found.bandwidth] == close(expected, 2e-5)
    assert response.Seaway(flat).spreading()[90, [30, 90, 135]] == close(array(0.25, 1, 0.5) / 90)


def test_miners_sum_over_rayleigh_ranges():
    mean_cube = quad(lambda peak: (2 * peak) ** 3 * peak / 400 * math.exp(-(peak**2) / 800), 0, 300)[0]
    assert response.fatigue_damage(20, 1e4, 0, 1e12, 3) == close(mean_cube * 1e-8)
    assert response.fatigue_damage(20, 1e4, 0.4, 1e12, 3) == close(mean_cube * 1e-8 * (0.827 + 0.173 * 0.6**2.438))


def test_masses_and_grids():
    assert quadrature.binned([-3, 0.25, 9], [1, 4, 2], 4) == close([4, 1, 0, 2])
    assert quadrature.weighted_quantile(array(5, 1, 3), array(2, 1, 1), [0.2, 0.4, 0.6, 1]).tolist() == [1, 3, 5, 5]
    assert quadrature.grid_lookup((array(0, 2), array(7)), np.array([[1.0], [5.0]]), array(-1, 0.5, 3), 0) == close(
        [1, 2, 5]
    )


def normal(mean, sd):
    return distribution("normal", mean=mean, sd=sd)


HULL = girder.Girder(normal(5000, 500), normal(1000, 200), constant(1.1), constant(0.9), constant(1.2))
RESERVE, RESERVE_SD = 4600 / 1.2, math.hypot(550, 180) / 1.2


def test_a_girder_under_a_normal_wave_moment():
    betas = [(5500 * share - 900 - 2400) / math.hypot(550 * share, 180, 360) for share in (1, 0.8)]
    assert HULL.weakened(normal(2000, 300), [1, 0.8]) == close([Phi(-beta) for beta in betas], 1e-3)
    assert HULL.design_point(normal(2000, 300)).beta == close(betas[0], 1e-5)
    assert girder.reliability_index([Phi(-3), 0]) == close([3, 7.9413], 1e-4)


def test_a_girder_under_rayleigh_peaks():
    def failing(*seas):
        def given(z):
            passing = sum(peaks * math.exp(-(((RESERVE + RESERVE_SD * z) / sd) ** 2) / 2) for sd, peaks in seas)
            return -phi(z) * math.expm1(-passing)

        return quad(given, -7.9, 8, epsabs=0)[0]

    variance = 800**2 + RESERVE_SD**2
    assert HULL.one_peak(800) == close([800 / variance**0.5 * math.exp(-(RESERVE**2) / 2 / variance)], 1e-3)
    assert HULL.voyage([600, 800], [5000, 100]) == close(failing((600, 5000), (800, 100)), 1e-3)
    sds, peaks = np.linspace(500, 800, 3100), np.geomspace(5000, 100, 3100)
    ends = [failing((500, 5000)), failing((800, 100))]
    assert HULL.each_sea(sds[[0, -1]], peaks[[0, -1]]) == close(ends, 2e-3)
    assert HULL.each_sea(sds, peaks)[[0, -1]] == close(ends, 2e-3)


def test_extremes():
    extreme = girder.extreme_moment(array(100), array(1000))
    assert extreme.median == close(100 * math.sqrt(2 * math.log(1000 / math.log(2))), 1e-3)
    longer = girder.longer_extreme(distribution("gumbel", location=10, scale=2), 5)
    assert longer.mean == close(10 + 2 * (math.log(5) + np.euler_gamma), 1e-6)
