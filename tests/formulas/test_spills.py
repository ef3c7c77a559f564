"""The transforms and the geometry of van de Wiel (2008)."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from searoom.models.spills import averages, fits, layouts, outflow, refit
from tests.formulas.closed_forms import KNOT, array, close

OIL = array(100, 0, 0, 0)
SHIP, OTHER = outflow.Ship(200, 40, 12, 6e7, 20, OIL), outflow.Ship(100, 20, 6, 2e7, 17, OIL)
RESIDUAL = fits.Trapezoid(-3, -1, 2, 6, 2, 4)


def test_the_generalized_trapezoid():
    # Its three parts have weights of 1, 3 and 1.
    values, chances = array(-2, -1, 0.5, 2, 4), array(0.05, 0.2, 0.5, 0.8, 1 - 0.2 / 16)
    assert RESIDUAL.cdf(values) == close(chances)
    assert RESIDUAL.ppf(chances) == close(values)
    assert RESIDUAL.cdf(array(-9, 9)) == close([0, 1])


def test_the_predictors_of_a_collision():
    fit = fits.published("collision", "SHCOM")
    beta = stats.beta(1.25, 1.45)
    assert fit.transforms[2](array(0.2, 0.5)) == close([beta.cdf(0.7) - beta.cdf(0.3), 1])
    assert fit.transforms[3](array(17, 17.1, 20, 20.1)) == close([0.244, 0.7763, 0.7763, 1])
    assert fit.size("length_m", array(50, 500)) == close([0.5, 1])
    assert fits.weibull(2, 5, 15) == close(1 - math.exp(-9))


def test_the_predictors_of_a_grounding():
    energy, depth, apex, tip, _ = fits.published("grounding", "DH40").transforms
    kilotonnes = fits.tanker("DH40")["grounding_displacement_t"] / 1000
    assert energy(kilotonnes * array(2.5, 8, 11.5, 15.5, 18) ** 2 / 2) == close([0.125, 0.7, 0.74, 0.88, 0.99])
    assert depth(array(10, 19)) == close([0.25, 0.733])
    assert tip(array(0, 5, 7.5, 11)) == close([0, 0.5, 0.5 + (0.7535 - 0.507 * 0.5**2.379) / 2, 1])
    mode = 4.557 / 35
    assert apex(array(15, 17.2785, 50)) == close([0, mode * (1 - 0.593 + 0.186 * 0.5**4.018), 1], abs=1e-12)


def test_energies_and_the_place_of_the_damage():
    assert outflow.collision_energies(8e7, 3 * KNOT, 10 * KNOT, 60) == close([40 * 75, 40 * 64, 8])
    assert outflow.grounding_energy(6e7, 5 * KNOT) == close(750)
    assert outflow.share_ahead(array(30, 90, 150), 10, math.log(2) / 10, 2) == close(array(1 / 18, 0.5, 17 / 18) ** 2)
    assert outflow.side_rectangle(SHIP, 0.25, 30, 50, 0.2) == (144, 174, 0, 40)
    assert outflow.chance_struck(SHIP, array(2, 0), OTHER, array(3, 0), 30) == close([2 / 3, 0.5])
    boats = OTHER._replace(displacement=array(4.9e5, 5e5, 4e5, 3.9e5))
    ships = SHIP._replace(displacement=array(1e8, 1e8, 4e6, 4e6))
    assert outflow.struck_by_a_boat(ships, boats).tolist() == [True, False, False, True]
    assert outflow.bottom_rupture([-1, 2], array(0, 0.5)) == close([0, 1 / (1 + 4 * math.e)])


TANKS = {"x": [20, 100, 100], "y": [0, 0, 20], "length": 80, "width": 20, "capacity": [1, 2, 5], "content": "cargo"}
LAYOUT = layouts.from_tanks("three", pd.DataFrame(TANKS), 200, 40)


def sized(length, width, rupture, transforms):
    extents = (fits.Extent(math.log(size), np.zeros((1, 5)), RESIDUAL) for size in (length, width))
    return fits.Fit("fixed", (np.asarray,) * transforms, *extents, rupture)


def test_a_tank_that_is_only_touched_stays_shut():
    def lost(*rectangle):
        return outflow.oil_lost(LAYOUT, SHIP, rectangle)[0]

    assert [lost(0, 100, 0, 40), lost(100, 101, 0, 20), lost(100, 101, 20, 21), lost(99, 101, 19, 21)] == [
        12.5,
        25,
        62.5,
        100,
    ]


def test_a_hole_of_known_size():
    fit = sized(30, 5, (-2, 1, 2), 4)
    spill = outflow.struck(fit, LAYOUT, SHIP, 2, OTHER, 3, 90, 0.25)
    assert spill.rectangle == close([135, 165, 0, 5])
    assert spill.predictors == close([40 * (3 / KNOT) ** 2, 40 * (2 / KNOT) ** 2, 0.25, 17])
    assert spill.expected[0] == close(25 / (1 + math.e**2 / 750))
    assert outflow.struck(fit, LAYOUT, SHIP, 0, OTHER, 0, 90, 0.25).rupture == 0
    assert outflow.struck(fit, LAYOUT, SHIP._replace(length=20), 2, OTHER, 3, 90, 0.25).expected[0] == 100
    spill = outflow.grounded(sized(300, 6, (0, 1), 5), LAYOUT, SHIP, array(0.1, 0), outflow.Rock(9, 0.5))
    assert [np.ravel(edge)[0] for edge in spill.rectangle] == close([0, 200, 27, 33])
    assert spill.predictors[2:4] == [0.5, 0.5]
    assert spill.expected[:, 0] == close([0.75 * 62.5, 0])


def test_fuel_tanks_scale_with_the_cube_of_the_length():
    full, barge = layouts.standard("DH40"), layouts.standard("DH40-tug-barge")
    scale = (full.length / 266.3) ** 3
    assert full.capacity[:, 2:].sum(axis=0) == close([5299.86 * scale, 319.88 * scale])
    assert barge.capacity[:, 2:].sum(axis=0) == close([0, 319.88 * scale])
    cargo = full.edges[full.capacity[:, 0] > 0]
    first, last, inset = cargo[:, 0].min(), cargo[:, 1].max(), cargo[:, 2].min()
    assert full.edges[-4] == close([last, last + 26.79 / 266.3, inset, inset + 11.16 / 50])
    assert full.edges[-1] == close([first - 4.01 / 266.3, first, 1 - inset - 7.06 / 50, 1 - inset])


def test_a_block_pairs_every_position_with_every_depth():
    block = averages.points(2, np.random.default_rng(0))
    assert len(set(zip(block.position[:2000], block.depth_quantile[:2000], strict=True))) == 2000
    assert np.unique(block.position) == close(np.linspace(0.005, 0.995, 100))
    assert block.rock_depth(30).mean() == close(40 / 3, 2e-3)
    cells = np.histogram2d(block.options.length_draw, block.options.transverse_draw, 4, [[0, 1]] * 2)[0]
    assert cells == close(np.full((4, 4), 250), 0.05)
    assert averages.share_effort(array(0, 0.02, 1.98), array(1, 2, 2003), block, 90).tried.tolist() == [20, 20, 100]


def test_a_refit_finds_the_terms_and_the_placement_that_made_the_data():
    rng = np.random.default_rng(0)
    x, z = rng.random(400), rng.integers(0, 3, 400) / 2
    assert refit.candidate_terms([x, z]) == [(0, 1), (0, 2), (0, 3), (0, 4), (0, 5), (1, 1), (1, 2)]
    logs = 1 + 3 * x**2 - 2 * z + 0.01 * rng.standard_normal(400)
    assert {(0, 2), (1, 1)} <= set(refit.select_terms([x, z], logs))
    extent = refit.fit_extent([x, z], logs, 200, [(0, 2), (1, 1)])
    assert extent.log([0.5, 1]) == pytest.approx(-0.25, abs=0.003)
    assert extent.residual.ppf(array(0.16, 0.84)) == close([-0.01, 0.01], 0.15)
    assert refit.fit_transform(array(3, 1, 1, 2), False) == {"x": [1, 2, 3], "p": [0.5, 0.75, 1]}
    assert refit.fit_placement(lambda m, n: -abs(m - 0.23) - abs(n - 2.6))[:2] == close([0.23, 2.6], 0.012)
