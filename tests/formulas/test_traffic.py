"""Meetings, encounters and tracks, on traffic simple enough to work out by hand."""

import itertools
import math

import numpy as np
import pandas as pd
import pytest
import shapely
from scipy.integrate import quad

from searoom.errors import InputError
from searoom.geo.gate import Gate
from searoom.models.traffic import (
    approaches,
    changes,
    coverage,
    crossings,
    encounters,
    following,
    lost,
    meetings,
    snapshots,
    speeds,
    thinning,
    tracks,
)
from tests.formulas.closed_forms import KNOT, NAN, Phi, array, close

YEAR, DAY = 31_557_600, 86_400


def test_approaches():
    assert approaches.unnoticed(360, 180) == close(math.exp(-2))
    assert approaches.unrepaired(7200, 3600) == close(math.exp(-1.05 * 2**0.9))
    assert approaches.drift_impact_speed(5 * KNOT, 600, array(1, 0)) == close([0.6 * KNOT, 5 * KNOT])
    assert approaches.heading(math.atan2(3, 4)) == close(0.6 + 0.8j)


def test_streams_on_a_reach_and_at_a_crossing():
    up, down = meetings.Stream(300, 4, 100, 16, 40, 30), meetings.Stream(500, -5, 200, 24, -60, 40)
    assert meetings.meetings(up, down, 2000) == close(300 * 500 * (500 + 400) / YEAR)
    assert meetings.overlap(up, down, 400) == close(Phi(-1.6) - Phi(-2.4))
    assert meetings.overlap(up._replace(offset=NAN), down, array(400, 10)) == close([0.1, 1])
    seconds = 100 / 4 + 200 / 10 + (24 * 8 + 16 * 1) / (40 * math.sqrt(0.75))
    assert meetings.danger_time(up, down._replace(speed=10), 60) == close(seconds)
    assert meetings.crossing_candidates(up, down._replace(speed=10), 60) == close(
        -300 * math.expm1(-500 * seconds / YEAR)
    )
    exact = quad(lambda length: math.exp(-length / 5) / 5 * -math.expm1(-12 / length / 3), 0, 300)[0]
    assert meetings.area_distribution(12, 5, 3) == close(exact, 1e-7)


def test_encounters_against_every_pair():
    rng, count = np.random.default_rng(0), 150
    place, velocity = (rng.uniform(-size, size, (count, 2)) @ [1, 1j] for size in (3000, 5))
    tick, watched = np.repeat([4, 9], count // 2), rng.random(count) < 0.5
    day = snapshots.Snapshots(tick, np.arange(count), place, velocity, np.ones(count))
    expected = {}
    for own, other in itertools.permutations(range(count), 2):
        seen = (place[other] - place[own]) / (velocity[other] - velocity[own])
        passing = abs(seen.imag * (velocity[other] - velocity[own]))
        if watched[own] and tick[own] == tick[other] and 0 <= -seen.real <= 200 and passing <= 400:
            expected[own, other] = [-seen.real, passing]
    found = sorted(zip(*encounters.find_encounters(day, watched, 200, 400), strict=True))
    assert found == close([[*pair, *values] for pair, values in expected.items()])
    assert encounters.collision_angle(np.array([2j] * 3), np.array([-1j, 1 + 1j, -1 + 1j])) == close([0, 135, 135])
    assert np.isnan(encounters.closest_approach(np.array([5j] * 2), array(0.0099, 0.01))[0]).tolist() == [True, False]


def test_snapshots_are_interpolated_across_midnight_and_not_across_gaps():
    times = DAY + array(-90, -30, 70, 900)
    reports = snapshots.Reports(np.zeros(4, int), np.full(4, 7), times, array(0, 120, 620, 700) + 0j)
    chunks = [snapshots.Reports(*(values[rows] for values in reports)) for rows in (slice(2), slice(2, 4))]
    (first, before), (second, after) = snapshots.days(chunks, 60, 100)
    assert (first, second, before.tick.tolist(), after.tick.tolist()) == (0, 1, [1439], [1440, 1441])
    assert np.append(before.place, after.place) == close([60, 270, 570])


def test_traffic_multiplied_slowed_and_rerouted():
    day = snapshots.Snapshots(
        np.arange(10, 14), np.array([1, 2, 1, 2]), np.zeros(4), array(8, 8, 2, 2), np.full(4, 2.0)
    )
    chosen, rng = np.array([True, False, False, False]), np.random.default_rng(0)
    for factor in (0, 0.4, 2.5):
        changed = changes.multiplied(day, chosen, factor, 9, rng)
        assert np.bincount(changed.vessel, changed.presence)[1:] == close([4 * factor, 4])
        assert set(changed.tick) <= {10, 11, 12, 13}
    slow = changes.slowed(day, day.vessel == 1, 5)
    assert (slow.velocity.tolist(), slow.presence.tolist()) == ([5, 8, 2, 2], [3.2, 2, 2, 2])
    stream = changes.on_route(shapely.LineString([(0, 0), (3000, 0), (3000, 4000)]), 2, 0.01, 3, np.array([25]), 60)
    assert stream.place == close([240, 3000, 3000 + 2760j])
    assert stream.velocity == close([2, 2j, 2j])
    assert stream.presence == close([13.8] * 3)


def test_the_reach_of_a_leg_and_the_speed_to_believe():
    reach = tracks.reach(50, array(NAN, 40, 100) * KNOT, array(NAN, 44, 100) * KNOT, tracks.Cleaning().max_speed)
    assert reach == close(array(40, 50, 60) * KNOT * 60)
    measured, one, other = array([8, 15, 7.9, 15.1, 30, 30], [10, 10, 10, 10, 0.9, 61], [12, 12, 12, 12, 0.9, 50])
    speed, as_reported = speeds.checked(measured * KNOT * array(1.001, 0.999, 1, 1, 1, 1), one * KNOT, other * KNOT)
    assert speed / KNOT == close([8.008, 14.985, 11, 11, 30, 50])
    assert as_reported.tolist() == [False, False, True, True, False, True]


def test_the_limits_of_the_cleaning_rules():
    assert (tracks.Cleaning().max_gap, tracks.Cleaning().dead_band) == (1800, 100)
    assert tracks.Cleaning(20 * KNOT, 0.5, 0).dead_band < tracks.Cleaning(dead_band=1000).dead_band
    for rules in ({"max_speed": 19.9 * KNOT}, {"max_gap": 0}, {"dead_band": 1001}, {"dead_band": -1}):
        with pytest.raises(InputError):
            tracks.Cleaning(**rules)


def heard(hours, vessels):
    hours = np.asarray(hours) + 24 * 18_262
    new = vessels * np.append(True, np.diff(hours // 24) > 0)
    return coverage.judge(
        [coverage.Activity(hours, np.full(len(hours), vessels), new, hours[0] * 3600, hours[-1] * 3600 + 3599)]
    )


def test_silence_is_an_outage_only_where_it_is_implausible():
    hours = np.delete(np.arange(96), [30, 31, 32])
    assert [heard(hours, vessels).covered_days for vessels in (9, 10)] == [4, 3.875]
    assert heard(hours, 10).outages == [(pd.Timestamp("2020-01-02 06:00Z"), pd.Timestamp("2020-01-02 09:00Z"))]
    # With one ship a day, e^−k·40 falls below 1 % at nine silent days.
    for silent, outage in ((8, 0), (9, 9)):
        days = np.delete(np.arange(40 + silent), np.arange(20, 20 + silent))
        months = heard(24 * days + 12, 1).monthly()
        assert months["covered_days"].tolist() == [31 - outage, 9 + silent]


GATE = Gate((-71.01, 41.0), (-70.99, 41.0))


def sailed(*fixes):
    """Each fix is seconds, y and s, then perhaps knots and the course."""
    time, y, s, knots, course = np.array([(*fix, NAN, NAN)[:5] for fix in fixes], float).T
    given = tracks.Fixes(
        np.ones(len(y), int), time, *GATE.position(y, s), knots * KNOT, course, np.full(len(y), -np.inf)
    )
    followed = following.clean(given, tracks.Cleaning())
    nearby = crossings.legs_near(followed, GATE)
    return crossings.cross(followed, GATE, nearby, 100), lost.lost(followed, GATE, nearby, (-1e6, 1e6))


def test_a_crossing_just_beyond_the_gates_end_is_counted_apart():
    found = [sailed((0, y, -200), (100, y, 200))[0] for y in (1, -499, -501, GATE.length + 499)]
    assert [(len(each.transits.y), each.beyond_ends) for each in found] == [(1, 0), (0, 1), (0, 0), (0, 1)]


@pytest.mark.parametrize(("wait", "off_course", "late"), [(295, 121, 1), (305, 121, 0), (295, 119, 0)])
def test_a_late_fix_is_within_five_minutes_and_against_the_course(wait, off_course, late):
    course, back = 180 - off_course, 2 * wait - 70
    found, _ = sailed((0, 500, -200, 5, course), (70, 500, 200, 5, course), (back + 70, 500, -200.5, 5, course))
    assert (found.late, len(found.transits.y)) == (late, 2 - late)


@pytest.mark.parametrize(("short", "knots", "carried"), [(790, 3.1, True), (810, 3.1, False), (790, 2.9, False)])
def test_a_track_is_carried_a_kilometre_at_three_knots_or_more(short, knots, carried):
    run = 100 * knots * KNOT
    found = sailed((0, 300 - 0.6 * run, -short - 0.8 * run), (100, 300, -short))[1].short
    assert len(found.y) == carried
    if carried:
        seconds = short / 0.8 / (knots * KNOT)
        expected = [300 + 0.75 * short, 100 + seconds, seconds, 1, math.degrees(math.atan(0.75))]
        assert np.concatenate([found.y, found.time, found.duration, found.direction, found.angle]) == close(
            expected, 1e-5
        )


def test_cells_of_the_globe():
    cell, lon, lat = thinning.cells(array(-179.9, 10.1, 10.4, 180), array(-89.9, 45.6, 45.9, 90), 0.5)
    assert [lon[cell], lat[cell]] == close([[-179.75, 10.25, 10.25, 180.25], [-89.75, 45.75, 45.75, 90]])
