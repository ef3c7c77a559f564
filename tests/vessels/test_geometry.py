"""Bent gates, and piers as oblique paths see them, against plane geometry."""

import math

import numpy as np
import pytest
from scipy.stats import norm

from searoom.geo.gate import Gate
from searoom.geo.polyline import Polyline, through
from searoom.models.vessels import geometry, method2
from searoom.models.vessels.elements import Crossing, Dolphin, Fleet, Paths, Pier

THIRTY = math.radians(30)
STRAIGHT = Polyline()
# East for 100 m, and then north-east.
BENT = Polyline((0j, 100 + 0j, 200 + 100j))


def paths(y=0.0, angle=THIRTY, line=STRAIGHT):
    return Paths.of(line, np.atleast_1d(float(y)), angle)


def test_coordinates_on_a_bent_line():
    y, s = BENT.coordinates([50 + 20j, -30 - 5j, 150 + 150j, 300 + 200j, 110 - 30j])
    assert y == pytest.approx([50, -30, 100 + 100 * 2**0.5, 100 + 200 * 2**0.5, 100])
    assert s == pytest.approx([20, -5, 50 * 2**0.5, 0, -(1000**0.5)], abs=1e-9)
    assert BENT.point(100 + 100 * 2**0.5, 50 * 2**0.5) == pytest.approx(150 + 150j)


def test_a_course_meets_the_nearest_piece_ahead():
    steps, y = BENT.met_by([150 - 50j, 50 + 10j, 150 + 90j], [10j, 1j, -1j])
    assert steps == pytest.approx([10, math.inf, 40])
    assert y[[0, 2]] == pytest.approx(100 + 50 * 2**0.5)


def test_a_line_through_piers_starts_at_the_first_and_passes_between_twins():
    assert through([200 + 20j, 200 - 20j, 0 + 20j, 0 - 20j, 400 + 0j][::-1]).vertices == pytest.approx((400, 200, 0))
    assert through([5 + 5j, 5 + 5j]) is None


def test_a_gate_through_the_piers_runs_on_beyond_them():
    gate = Gate.through_piers([0.0, 0.01, 0.004], [0.0, 0.0, 0.0])
    assert gate.span == pytest.approx((-1000, 2113.19), abs=0.01)
    assert gate.box() == pytest.approx((-1000 / 111319.49, 0, 0.01 + 1000 / 111319.49, 0), abs=1e-7)


def test_a_pier_off_the_gate_is_never_projected_square():
    pier = Pier("", 100, 10, aside=400)
    assert geometry.offset(paths(), pier) == pytest.approx(100 * math.cos(THIRTY) - 200)
    assert geometry.carried_position(Polyline(), pier, paths().across[0]) == pytest.approx(100 - 400 * math.tan(THIRTY))


def test_an_offset_round_a_bend_is_square_to_the_path():
    assert geometry.offset(paths(40, 0, BENT), Pier("", 100 + 100 * 2**0.5, 10)) == pytest.approx(160)


@pytest.mark.parametrize(
    ("pier", "width"),
    [
        (Pier("", 0, 10), 10),
        (Pier("", 0, 10, length=50), 10 * math.cos(THIRTY) + 25),
        (Pier("", 0, 10, length=50, skew=0), 10),
        (Pier("", 0, 10, length=50, axis=complex(math.cos(THIRTY), -0.5)), 10),
        (Pier("", 0, 200, clearance=30), 200 * math.cos(THIRTY)),
    ],
)
def test_the_width_that_a_path_sees(pier, width):
    assert geometry.shown_width(paths(), pier) == pytest.approx(width)


def test_a_dolphins_angle_is_measured_from_the_path():
    # It stands 100 m before the pier on the oblique path, and covers ±30° of the approaches.
    dolphin = Dolphin(100, 100, 1, place=-100 * complex(0.5, math.cos(THIRTY)))
    ships = Fleet.of(transits=1, loa=100, beam=0, angle=[THIRTY, 0, THIRTY], direction=[1, 1, -1])
    protection = method2.strikes(Crossing(ships, ()), Pier("", 50, 10, dolphins=(dolphin,))).protection
    assert protection == pytest.approx([2 * norm.sf(1), 1 - (0.5 - norm.cdf(-2)), 1])


def test_a_lane_takes_its_own_median_course_if_it_has_ten_crossings():
    lane = np.repeat([1, 2, 3], [30, 10, 9])
    angle = np.array([0, 0.1, 0.5, -0.4])[lane]
    across = geometry.median_courses(Polyline(), np.zeros(49), angle, np.ones(49), lane)
    assert geometry.angle_at(Polyline(), np.zeros(49), across)[[0, 30, 40]] == pytest.approx([0.1, 0.5, 0.1])


def test_a_vessel_clears_the_span_that_it_passed_under_and_any_as_high():
    spans = [Pier("", y, 100, clearance=height) for y, height in ((0, 40), (100, 30), (200, 45))]
    lifting = Pier("", 300, 100, clearance=10, open_clearance=42)
    bounds = geometry.clearance_over(Paths.of(Polyline(), np.array([49.0, 300, 351]), 0), [*spans, lifting])
    assert bounds == pytest.approx([40, 42, math.nan], nan_ok=True)
    ships = Fleet.of(passed_under=bounds)
    struck = [method2.can_reach(ships, span).tolist() for span in (*spans, lifting)]
    assert struck == [[False, True, True], [True] * 3, [False, False, True], [True] * 3]
    flooded = method2.at_water_level(Crossing(ships, tuple(spans)), 2)
    assert not method2.can_reach(flooded.fleet, flooded.piers[0])[0]
