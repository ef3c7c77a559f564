"""Calculations of the analyses and their subjects, called directly."""

from contextlib import nullcontext
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from searoom.analyses.ship_collision import frequency
from searoom.errors import InputError
from searoom.models.hulls.network import Network
from searoom.models.hulls.route_search import all_routes
from searoom.models.seismic.hospital import equicorrelated
from searoom.models.traffic import approaches
from searoom.stats.sensitivity import explained_share
from searoom.subjects.bridges.demand_runs import demand_runs
from searoom.subjects.seismic import quantities
from tests.formulas.closed_forms import array, close


@pytest.mark.parametrize(
    ("courses", "stated", "angle"), [((350, 50), None, 60), ((40, 290), None, 110), ((40, 290), 30, 150)]
)
def test_the_angle_of_a_crossing_is_the_difference_of_its_courses(courses, stated, angle):
    stream = {"ships": "a", "transits": 10, "speed": 5, "length": 100, "breadth": 20, "offset": 0, "spread": 10}
    routes = [pd.DataFrame([stream | {"course": course}]) for course in courses]
    crossing = SimpleNamespace(gates=["a", "b"], collision_angle=stated, intersection=1)
    assert frequency._crossing("x", crossing, routes)["angle"].tolist() == close([angle])


@pytest.mark.parametrize(("course", "refused"), [(9.9, True), (10, False), (170, False), (170.1, True)])
def test_routes_must_cross_at_ten_degrees_or_more(course, refused):
    stream = {"ships": "a", "transits": 10, "speed": 5, "length": 100, "breadth": 20, "offset": 0, "spread": 10}
    routes = [pd.DataFrame([stream | {"course": each}]) for each in (0, course)]
    crossing = SimpleNamespace(gates=["a", "b"], collision_angle=None, intersection=1)
    with pytest.raises(InputError, match="within 10° of parallel") if refused else nullcontext():
        assert frequency._crossing("x", crossing, routes)["angle"].tolist() == close([course])


def test_traffic_is_split_into_cars_trucks_and_the_unstated():
    found = quantities.of_traffic(array(100, 100), array(8, 8), array(0.25, np.nan))
    assert found[:, quantities.DISTANCE].tolist() == [[75, 25, 0], [0, 0, 100]]
    assert found[:, quantities.TIME].tolist() == [[6, 2, 0], [0, 0, 8]]


def test_the_weights_of_a_pass_and_of_an_hour_under_power():
    assert approaches.passing_weight(array(0, 100, 300), 100) == close(np.exp([0, -0.5, -4.5]))
    assert approaches.powered_in_drift_hours(180) == close(1.55e-4 * 20 * 8766)


def test_an_inputs_share_of_a_sum_and_of_what_it_does_not_enter():
    scores = np.random.default_rng(1).standard_normal((3, 40_000))
    total = 3 * scores[0] + 4 * scores[1]
    assert [explained_share(row, total) for row in scores] == pytest.approx([0.36, 0.64, 0], abs=0.01)


def test_a_common_score_ties_two_groups():
    rng = np.random.default_rng(1)
    common = rng.standard_normal(40_000)
    first, second = (equicorrelated(own, (len(common), 2), rng, common) for own in (0.25, 0.81))
    assert np.corrcoef(first[:, 0], second[:, 1])[0, 1] == pytest.approx(0.45, abs=0.015)


def runs(*rows):
    """Each row is an age, a cover, the PGAs, and the ductility at 1 g, to which the demand is proportional."""
    table = [(age, 0.0, "r", pga, cover, level * pga) for age, cover, pgas, level in rows for pga in pgas]
    return demand_runs(pd.DataFrame(table, columns=["age_yr", "scour_m", "record", "pga_g", "cover", "ductility"]))


def test_paired_runs_are_interpolated_and_a_missing_cover_is_held():
    pgas = (0.2, 0.4, 0.8)
    (at,) = runs((0, "intact", pgas, 2), (40, "intact", pgas, 4), (40, "spalled", pgas, 10)).by_scour
    assert at.parameters(10, 0.5) == pytest.approx([np.log((2.5 + 10) / 2), 1, 0], abs=1e-9)


def test_runs_that_differ_by_age_are_fitted_first():
    (at,) = runs((0, "intact", (0.2, 0.4, 0.8), 2), (40, "intact", (0.3, 0.5, 0.9), 8)).by_scour
    assert at.parameters(20, 0) == pytest.approx([np.log(4), 1, 0], abs=1e-9)


def test_every_route_is_listed_unless_there_are_too_many():
    tails, heads = np.array([[0, 0, 1, 1, 2, 2, 0], [1, 2, 2, 3, 1, 3, 3]])
    costs = np.ones((1, 7, 4))
    costs[0, 6] = np.inf
    network = Network(tails, heads, costs, 0, 3, np.zeros(1))
    assert sorted(all_routes(network, 5)) == [(0, 2, 5), (0, 3), (1, 4, 3), (1, 5)]
    assert all_routes(network, 2) is None
