"""Piers, spans and dolphins as seen from a path, by plane trigonometry."""

import cmath
import math

import numpy as np
import pytest

from searoom.geo.polyline import Polyline
from searoom.models.vessels import dolphins, geometry
from searoom.models.vessels.elements import Dolphin, Fleet, Paths, Pier
from tests.formulas.closed_forms import INF, NAN, Phi, array, close

# A gate that starts away from the origin and lies along neither axis.
TURN = cmath.rect(1, 0.7)
GATE = Polyline((30 + 40j, 30 + 40j + 1000 * TURN))
# cos = 0.8 and sin = 0.6.
OBLIQUE = math.atan2(3, 4)


def paths(*positions, angle=0.0):
    return Paths.of(GATE, array(*positions), np.full(len(positions), angle))


def test_a_pier_is_never_projected_square_onto_the_gate():
    pier = Pier("P", 300, 10, aside=50)
    assert geometry.offset(paths(100, 400, angle=OBLIQUE), pier) == close([160 - 30, -80 - 30])
    across = paths(0, angle=OBLIQUE).across[0]
    assert geometry.angle_at(GATE, 5, across) == close(OBLIQUE)
    for aside in (40, -40):
        assert geometry.carried_position(GATE, Pier("P", 300, 10, aside=aside), across) == close(300 - 0.75 * aside)
    assert geometry.carried_position(Polyline(), pier, 1j) == 300


@pytest.mark.parametrize("angle", [OBLIQUE, -OBLIQUE])
def test_the_width_that_a_pier_shows(angle):
    def shown(**pier):
        return geometry.shown_width(paths(0, angle=angle), Pier("P", 100, 10, **pier))[0]

    assert shown() == 10
    assert shown(length=30) == close(8 + 18)
    assert shown(length=30, skew=math.pi - math.atan2(4, 3)) == close(6 + 24)
    assert shown(length=30, axis=TURN * cmath.rect(1, -angle)) == close(10)
    assert shown(clearance=20) == close(8)


def test_the_distance_to_the_edge_of_the_paths_own_channel():
    fleet = Fleet.of(path=[20, 20, 10, 100, 150, 230, 20, 60], angle=[0, 0, 0, 0, 0, OBLIQUE, 0, 0])
    found = geometry.edge_distance(fleet, [(10, 100), (200, 300), (50, 120)], array(0, -1, 1, -1, 1, 1, 0.5, 1))
    assert found == close([80, 10, 90, 90, INF, 56, 80, 60])


def test_a_lane_of_ten_has_its_own_course():
    lane, direction = np.repeat([0, 1, 2, 0], [21, 10, 9, 3]), np.repeat([1, -1], [40, 3])
    angle = np.repeat([0.1, 0.2, 0.3, -0.4], [21, 10, 9, 3])
    bent = Polyline((5 + 5j, 105 + 5j, 205 + 105j, 305 + 305j))
    found = geometry.median_courses(bent, np.full(43, 50.0), angle, direction, lane)
    assert found == close(np.exp(-1j * np.repeat([0.1, 0.2, 0.1, -0.4], [21, 10, 9, 3])))
    one_way = geometry.median_courses(bent, array(50), array(0.3), array(1), array(0))
    assert one_way == close([cmath.rect(1, -0.3)])


@pytest.mark.parametrize("bearing", np.arange(8) * math.pi / 4)
def test_the_median_course_does_not_wrap_on_any_bearing(bearing):
    along = cmath.rect(1, bearing)
    # The ends differ in direction from their sum, and from the last piece.
    line = Polyline(tuple(along * point for point in (-900, -800, 100 - 900j, 300, 200)))
    found = geometry.median_courses(line, array(10, 10), array(-0.3, 0.3), array(1, 1), array(0, 0))
    assert found == close([along, along])


def test_the_mean_course_is_weighted_by_transits():
    square = Paths(GATE, array(0, 0), np.array([1, 1j]))
    assert geometry.mean_across(square, array(3, 4)) == close(0.6 + 0.8j)
    assert geometry.mean_across(square, array(0, 0)) == close(cmath.rect(1, math.pi / 4))
    assert geometry.mean_across(Paths(GATE, array(), array()), array()) == close(TURN)


def test_the_span_above_a_path():
    spans = [Pier("A", 100, 100, clearance=20), Pier("B", 180, 100, clearance=5, open_clearance=40)]
    piers = [Pier("1", 50, 4), Pier("2", 150, 4), *spans]
    along = Paths.of(Polyline(), array(49, 50, 50.5, 140, 200, 231), np.zeros(6))
    assert geometry.span_number(along, piers).tolist() == [0, 0, 1, 1, 2, 2]
    assert geometry.span_number(along, spans).tolist() == [0] * 6
    assert geometry.clearance_over(along, piers) == close([NAN, 20, 20, 40, 40, NAN])


def sector(low, high):
    return Phi(high / 30) - Phi(low / 30)


def shielded(*given, energy=1.0, across=None):
    """For traffic each way and for half each way, with a beam of 40 m: a dolphin of 30 m at 60 m covers ±30°."""
    options = {} if across is None else {"across": across}
    return dolphins.shielded_share(given, np.full(3, 40.0), array(1, -1, 0), np.full(3, energy), **options)


def test_a_dolphin_shields_its_sector_from_its_own_side():
    whole = sector(-30, 30)
    assert shielded(Dolphin(30, 60)) == close([whole / 2] * 3)
    assert shielded(Dolphin(30, 60, faces=-1)) == close([0, whole, whole / 2])
    assert shielded(Dolphin(30, 10, faces=1)) == close(sector(-90, 90) * array(1, 0, 0.5))
    assert shielded(*[Dolphin(30, 60, traffic_share=1)] * 2) == close([1, 1, 1])
    assert shielded(Dolphin(30, 60, 1), Dolphin(30, 60, traffic_share=0.2)) == close(whole * array(1.2, 0.2, 0.7))


def test_a_dolphin_stops_no_more_than_its_capacity():
    found = [shielded(Dolphin(30, 60, 1, capacity=5), energy=energy)[0] for energy in (5, 6, NAN)]
    assert found == close([sector(-30, 30), 0, 0])
    assert shielded(Dolphin(30, 60, 1), energy=NAN)[0] == close(sector(-30, 30))


def test_sectors_on_one_side_are_united():
    three = [Dolphin(30, 60, 1, angle=math.radians(degrees)) for degrees in (20, -70, 0)]
    assert shielded(*three)[0] == close(sector(-100, -40) + sector(-30, 50))


def test_a_placed_dolphin_is_seen_afresh_from_each_path():
    def placed(local):
        return Dolphin(30, 60, place=local * TURN)

    assert dolphins.seen_from_path(placed(0.3 + 0.4j), TURN) == close([-1, OBLIQUE])
    assert dolphins.seen_from_path(placed(-3 - 4j), TURN) == close([1, -OBLIQUE])
    assert dolphins.seen_from_path(Dolphin(30, 60, place=5 + 0j), 1 + 0j) == close([1, math.pi / 2])
    ahead = Dolphin(30, 60, place=-60j)
    assert shielded(ahead) == close(sector(-30, 30) * array(1, 0, 0.5))
    assert shielded(ahead, across=np.array([1, -1, 1])) == close(sector(-30, 30) * array(1, 1, 0.5))
    assert shielded(ahead, across=np.array([-1, 1, -1])) == close(sector(-30, 30) * array(0, 0, 0.5))
