"""Averages over unknown impacts and the steps of a refit, beyond tests/formulas/test_spills.py."""

import numpy as np
import pytest
from scipy import stats

from searoom.models.spills import averages, fits, layouts, outflow, refit
from tests.formulas.waterways.cases import near

SIZES = np.array([[200, 30, 11, 5e7, 38], [260, 50, 17, 1.7e8, 20], [200, 30, 11, 5e7, 38], [150, 25, 9, 2e7, 17]])
SHIPS = outflow.Ship(*SIZES.T, np.array([[4e4, 0, 900, 50], [0, 1e5, 0, 0], [0, 0, 0, 0.5], [0, 0, 0, 0]]))
FLEET = averages.Fleet(
    SHIPS,
    np.array([0, 1, 0, 0]),
    np.array([False, True, True, False]),
    [layouts.standard(name) for name in ("SH40", "DH150")],
)


def test_each_scenario_is_averaged_over_its_own_points_with_its_hulls_fit():
    block, ship, speed = (
        averages.points(1, np.random.default_rng(1)),
        np.array([0, 1, 2, 3, 0]),
        np.array([5.0, 6, 7, 8, 9]),
    )
    effort = averages.Effort(np.array([20, 20, 100, 20, 10]), np.array([1990, 3, 40, 0, 7]), block)
    struck = averages.mean_when_struck(FLEET, ship, speed, ship[::-1], speed + 1, 10 * speed, effort)
    allided = averages.mean_when_struck(FLEET, ship, 0 * speed, None, speed, 0 * speed + 45, effort)
    grounded = averages.mean_when_grounded(FLEET, ship, speed, effort)
    for row, (own, other) in enumerate(zip(ship, ship[::-1], strict=True)):
        at = block.take((effort.first[row] + np.arange(effort.tried[row])) % 2000)
        name, options = "DHCOM" if FLEET.double[own] else "SHCOM", outflow.Options(*at.draws.T)
        hull, collision = (FLEET.layouts[FLEET.layout[own]], SHIPS.take(own)), fits.published("collision", name)
        blow = outflow.struck(
            collision, *hull, speed[row], SHIPS.take(other), speed[row] + 1, 10 * speed[row], at.position, options
        )
        blunt = outflow.struck(
            collision, *hull, 0, outflow.Ship(0, 0, 0, 0, 38, 0), speed[row], 45, at.position, options
        )
        rock = outflow.Rock(SHIPS.draught[own] * at.depth_quantile**0.5, at.position)
        gash = outflow.grounded(fits.published("grounding", name), *hull, speed[row], rock, options)
        assert np.array([struck[row], allided[row], grounded[row]]) == near(
            np.array([each.expected.mean(axis=0) for each in (blow, blunt, gash)])
        )


def test_half_of_the_effort_is_shared_equally_and_half_by_weight():
    block = averages.points()
    tried = [
        averages.share_effort(np.ones(2), np.array([3, 2007]), block, budget)
        for budget in (20, 21, 41, 200, 201, 800, 801, 9e4)
    ]
    assert [each.tried[0] for each in tried] == [10, 20, 100, 100, 400, 400, 2000, 2000] and list(tried[0].first) == [
        3,
        7,
    ]
    assert [averages.share_effort(np.ones(count), np.zeros(count), block).tried[0] for count in (2490, 2510)] == [
        2000,
        400,
    ]
    assert np.unique(block.depth_quantile) == near(np.linspace(0.025, 0.975, 20))


def test_an_energy_of_over_five_values_gets_a_weibull_and_anything_else_at_most_201_knots():
    sample = stats.weibull_min.ppf((np.arange(400) + 0.5) / 400, 0.5, scale=300)
    stored = refit.fit_transform(np.r_[0, sample], True)
    assert (stored["shape"], stored["scale"], refit.transform(stored)(300)) == near((0.5, 300, 1 - np.exp(-1)), 0.01)
    assert ["shape" in refit.fit_transform(np.arange(count) / 2, True) for count in (6, 7)] == [False, True]
    assert refit.fit_transform(np.arange(401.0), False)["x"] == near(np.arange(0, 401, 2))


def by_the_book(x, y):
    """Stepwise selection at p = 0.15, and Mallows's Cp, with a whole regression for every subset."""
    terms = [(i, p) for i in range(len(x)) for p in (1, 2)]

    def error(subset):
        design = np.column_stack([np.ones(len(y)), *(x[i] ** p for i, p in subset)])
        return np.sum((y - design @ np.linalg.lstsq(design, y)[0]) ** 2)

    def p_value(small, large):
        free = len(y) - len(large) - 1
        return stats.f.sf((error(small) - error(large)) / (error(large) / free), 1, free)

    def weakest_out(subset):
        return min((subset - {term} for term in subset), key=error)

    chosen = set()
    while True:
        wider = min((chosen | {term} for term in terms if term not in chosen), key=error, default=None)
        if chosen and p_value(weakest_out(chosen), chosen) > 0.15:
            chosen = weakest_out(chosen)
        elif wider and p_value(chosen, wider) < 0.15:
            chosen = wider
        else:
            break
    scores = {}
    while True:
        scores[tuple(sorted(chosen))] = (
            error(chosen) / error(terms) * (len(y) - len(terms) - 1) - len(y) + 2 * len(chosen) + 2
        )
        if not chosen:
            break
        chosen = weakest_out(chosen)
    fitting = [subset for subset, cp in scores.items() if len(subset) + 1 < cp < 2 * len(subset) + 2]
    return list(min(fitting, key=len) if fitting else min(scores, key=scores.get))


def test_terms_are_selected_as_by_whole_regressions():
    rng = np.random.default_rng(2)
    for _ in range(25):
        x = [rng.permutation(np.arange(18) % 3) - 0.4 for _ in range(3)]
        y = x[0] * rng.normal() + 0.3 * x[1] ** 2 + 0.3 * x[2] + rng.normal(0, 0.7, 18)
        assert refit.select_terms(x, y) == by_the_book(x, y)


@pytest.mark.parametrize(("low", "upper", "ends"), [(-1, 9, (-6 * 0.5831, 9)), (-9, 0, (-19, 1 + 1.06))])
def test_the_residuals_lie_between_their_mirrored_range_and_the_hull(low, upper, ends):
    fitted = refit.fit_residuals(np.r_[low, np.linspace(-1, 1, 101)[1:]], upper)
    assert (fitted.a, fitted.d) == near(ends, 0.01) and fitted.cdf(np.array([-0.5, 0.5])) == pytest.approx(
        [0.25, 0.75], abs=0.02
    )


def test_a_stored_refit_is_restored():
    extent = (1.5, [[2, 0, 0, 0, 0]], (-3, -1, 2, 6, 2, 4))
    stored = {
        "transforms": [{"x": [0, 4], "p": [0, 1]}],
        "extents": [extent] * 2,
        "rupture": [1, 2],
        "placement": (0.1, 5),
    }
    found = refit.restore(stored)
    assert (found.length.log([found.transforms[0](1)], 0.5), found.placement, found.size("length_m", 9)) == (
        2.5,
        (0.1, 5),
        1,
    )


def test_a_skewed_trapezoid_of_residuals_is_recovered_up_to_the_hulls_length():
    levels = (np.arange(400) + 0.5) / 400
    residuals = fits.Trapezoid(-9, -0.4, 0.3, 5, 20, 9).ppf(levels)
    fitted = refit.fit_extent([levels], residuals, np.exp(5), []).residual
    assert fitted.d == near(5) and fitted.cdf(residuals - residuals.mean()) == pytest.approx(levels, abs=0.004)


def test_a_published_fit_takes_the_rows_of_its_own_accident_and_model():
    assert fits.rupture_coefficients("grounding", "DH40") == (-6.431, 3.356)
    assert fits.rupture_coefficients("collision", "SH150") == (-0.864, 0.514, 0.164)
    found = fits.published("collision", "SH40")
    assert (found.length.intercept, found.length.coefficients[1, 3], found.placement) == (-2.914, 9.403, (0.112, 5.9))
    assert (found.length.residual.a, found.transforms[1](385.7)) == near((-17.266, 1 - np.exp(-1)))


def test_the_slower_of_two_creeping_ships_is_the_likelier_to_be_struck():
    assert outflow.chance_struck(SHIPS.take(0), 1e-4, SHIPS.take(0), 3e-4, 90) == near(0.75)
