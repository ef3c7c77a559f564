"""Debris and lost gear: Brown (2021), ACI 318-19, and the textbook's beams under a point load."""

import math

import numpy as np
import pytest

from searoom.models.debris import column, forces, jam, lost_gear, strikes
from searoom.stats.distributions import Empirical, constant, distribution
from tests.formulas.closed_forms import array, close


def uniform(low, high):
    return distribution("uniform", min=low, max=high)


def test_each_force_formula():
    laws = [
        (forces.contact_stiffness(), 3 * 200),
        (forces.impulse_momentum(0.03), math.pi * 25 * 3 / 0.06),
        (forces.impulse_momentum(0.03, 0.8), 0.8 * math.pi * 25 * 3 / 0.06),
        (forces.work_energy(0.5), 25 * 9 / 0.5),
        (forces.fema_2008(2), 1200),
        (forces.fema_2012(0.44), 1.3 * 600 * 1.2),
        (forces.asce_tsunami(1.25, 0.65, 1e6, 400), 1.25 * 0.65 * 300),
        (forces.asce_tsunami(1.25, 0.65, 500, 1e9), 1.25 * 0.65 * 500),
    ]
    assert [law(3, 25, 1600) for law, _ in laws] == close([force for _, force in laws])
    assert forces.drag(1000, 3, 1.2, 5) == close(27_000)


def test_the_published_logits_and_their_ranges():
    assert list(column.PUBLISHED_LOGITS.values()) == [
        (1.78, -0.07, 0.00013, 0.085, 0.012),
        (-2.10, 0.10, 0.000035, 0.23, 0.057),
        (-12.56, -0.10, 0.00012, 0.70, 0.23),
    ]
    assert list(column.PUBLISHED_RANGES.values()) == [(5, 6), (2100, 30400), (5.11, 7.59), (1, 3)]
    assert column.speed_bounds(4) == close([4, 2 * math.sqrt(9.81)])


@pytest.mark.parametrize(
    ("megapascals", "axial_stress", "hoop_force", "stress"),
    [
        (25, 3, 1e4, 0.85 + 0.5 + 0.1),
        (16, 60, 1e4, 0.68 + 0.8 + 0.1),
        (49, 60, 1e4, 0.42 * 7 + 0.1),
        (100, 0, 1e7, (0.17 + 0.66) * 8.3),
    ],
)
def test_shear_strength_and_each_of_its_caps(megapascals, axial_stress, hoop_force, stress):
    found = column.static_shear_strength(0.5, megapascals * 1e6, axial_stress * 1e6 * math.pi / 16, hoop_force, 0.4)
    assert found == close(stress * 1e6 * 0.5 * 0.4)


@pytest.mark.parametrize(("top", "held"), [("fixed", [0, 1]), ("pinned", [0, 1, 3]), ("free", [0, 1, 2, 3])])
def test_a_column_against_two_beam_elements(top, held):
    def element(length):
        scale = array(1, length, 1, length)
        unit = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]])
        return 4700e6 * 5 * math.pi * 0.3**4 / 4 / length**3 * unit * np.outer(scale, scale)

    matrix = np.zeros((6, 6))
    matrix[:4, :4] += element(5)
    matrix[2:, 2:] += element(3)
    free = np.add(held, 2)
    moved = np.linalg.solve(matrix[np.ix_(free, free)], np.eye(len(free))[0])
    share, speed_to_force = -matrix[0, free] @ moved, math.sqrt(1 / (1 / 4e7 + moved[0]))
    found = column.ElasticColumn(0.6, 8, top, 4e7, 2000, 15, 1000, 0.4, 1.3).strike(5.5, 7500, 6, 25e6, 0.7)
    assert found.column_stiffness == close(1 / moved[0])
    assert found.base_shear == close(1.3 * share * 0.7 * 6 * math.sqrt(4200) * speed_to_force)
    plain = column.ElasticColumn(0.6, 8, top, 4e7, 2000, 15, 1000).strike(5.5, 7500, 6, 25e6, 1)
    assert plain.base_shear == close(share * 6 * math.sqrt(7500) * speed_to_force)


def test_windows_that_overlap_are_counted_once():
    assert strikes.projected_length(10, 5, [math.atan2(3, 4), math.atan2(-3, -4)]) == close([10, 10])
    assert strikes.overlap(uniform(-50, 50), [0, 8, 48], [2, 4, 2], 6, 1, constant(math.pi / 2)) == close(0.23)


def test_the_chance_that_a_blow_passes_a_force():
    law = forces.contact_stiffness()
    by_mass, by_stiffness = (
        strikes.Blow(law, uniform(0, 100), constant(4)),
        strikes.Blow(law, constant(4), uniform(0, 100)),
    )
    for blow in (by_mass, by_stiffness):
        assert blow.exceeded(20, array(2, 4)) == close([0.75, 0.9375])
        assert blow.moments(constant(3)) == close([40, math.sqrt(200)], 1e-4)
        assert not blow.is_fixed
    capped = strikes.Blow(forces.asce_tsunami(1, 1, 30, 16), constant(4), uniform(0, 100))
    assert capped.exceeded(20, array(2, 4)) == close([0, 0.9375])
    assert capped.exceeded(31, array(50.0)) == [0]
    assert strikes.Blow(law, constant(4), constant(25)).exceeded(20, array(1.99, 2)) == close([0, 1])
    assert strikes.Blow(forces.work_energy(1), constant(4), uniform(1, 2)).is_fixed


def test_at_least_one_strike():
    assert strikes.at_least_one([0.1, 0.4], [3, 1.5]) == close(1 - 0.729 * 0.6 * 0.8)
    given = np.array([[0.2], [0.8]]), array(0.5, 0.5), array(0.5), array(2)
    assert strikes.event_probability(*given, True) == close(1 - (0.81 + 0.36) / 2)
    assert strikes.event_probability(*given, False) == close(1 - 0.75**2)
    assert strikes.horizon_probability(0.02, 50) == close(1 - 1 / math.e)


def test_a_jam_grows_to_its_neighbour_or_the_bank():
    def grown(place, sticking=1.0, stopped=0.0, runs=1):
        pieces = jam.Pieces(1, 30, 1, constant(math.pi / 2), sticking, stopped)
        return np.array(jam.grow_jams(pieces, constant(place), [-40, -30, 45], [2, 4, 20], 100, runs, rng))

    rng = np.random.default_rng(0)
    assert grown(-40)[:, 0].tolist() == [[-50, -32, 35], [-32, -28, 50]]
    assert grown(-30)[:, 0].tolist() == [[-41, -39, 35], [-39, -15, 50]]
    for place in (-23, 30):
        widths = np.diff(grown(place, 0.8, 0.25, 40_000), axis=0)[0].sum(axis=1)
        assert (widths > 21).mean() == close(0.8 * 0.75 * (1 - 5 / 15), 0.025)


def test_the_stock_of_lost_gear():
    assert lost_gear.gear_index(2, 3, 5, 7, 11) == 2310
    assert lost_gear.stock([10, 20], [0.2, 0.5]) == close([8, 14])
    assert [lost_gear.plateau(10, 0.2), lost_gear.plateau(10, 0)] == close([40, math.inf])
    assert lost_gear.surviving_shares([0.2, 0.5, 0.1]) == close([0.36, 0.45, 0.9])
    given = np.array([[2.0], [3.0]]), np.full((2, 1), 5.0), np.full((2, 1), 0.5)
    assert lost_gear.loss_moments(*given, True) == (25, [6.25])
    assert lost_gear.loss_moments(*given, False) == (25, [3.25])
    stocks = [(10 * first + 10) * second for first in (0.9, 0.5) for second in (0.9, 0.5)]
    assert lost_gear.removal_moments(10, Empirical([0.1, 0.5]), 2) == close([np.mean(stocks), np.std(stocks)])


def test_the_product_of_two_uniform_shares():
    density, exceeded = lost_gear.product_law(4, uniform(0, 1), uniform(0, 1), [1])
    assert density == close([math.log(4) / 4], 0.01)
    assert exceeded == close([0.75 - math.log(4) / 4], 1e-4)
