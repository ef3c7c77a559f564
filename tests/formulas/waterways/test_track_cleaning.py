"""The rules of docs/ais.md, from fixes to tracks and transits, without any file."""

import math

import numpy as np
import pandas as pd
import pytest

from searoom.geo.gate import Gate
from searoom.models.traffic import (
    changes,
    copies,
    coverage,
    crossings,
    encounters,
    following,
    lost,
    snapshots,
    speeds,
    thinning,
    tracks,
)
from tests.formulas.waterways.bridges import GATE
from tests.formulas.waterways.cases import KNOT, near

NAN, HOUR, DAY = math.nan, 3600, 86400
RULES = tracks.Cleaning()


def fixes(time, s, y=500, knots=NAN, course=NAN, mmsi=1, away=-math.inf):
    """`s` is the distance north of the gate."""
    time, s, y, knots, course, away = (
        np.array(each, float) for each in np.broadcast_arrays(time, s, y, knots, course, away)
    )
    return tracks.Fixes(np.broadcast_to(mmsi, len(time)).copy(), time, *GATE.position(y, s), knots * KNOT, course, away)


def dropped(*given, **more):
    return np.flatnonzero(copies.copies(fixes(*given, **more))).tolist()


def test_a_copy_has_the_place_speed_and_course_of_a_fix_in_the_15_hours_before():
    assert dropped(np.array([0, 15, 15.1, 30.1, 31, 47]) * HOUR, 0, knots=1) == [1, 3]
    assert dropped(range(5), 0, knots=[5, 6, 5, 5, 5], course=[9, 9, 8, 9, 9], mmsi=[1, 1, 1, 1, 2]) == [3]
    assert dropped(range(3), [0, 0, 9], knots=[NAN, 6, 6], course=9) == [1]
    assert dropped([0, 1], 0, y=[5, 6], knots=5) == dropped([], []) == []
    at_rest = fixes(np.array([0, 15, 30, 45.1]) * HOUR, 0, knots=0.9)
    assert copies.echoes(at_rest).tolist() == [False, True, True, False]


def test_a_copy_at_rest_goes_once_the_vessel_has_been_over_25_m_away():
    rng = np.random.default_rng(0)
    for _ in range(60):
        places, knots, mmsi = (
            rng.choice([0, 12, 24, 50.5, 500], 12),
            rng.choice([0, 0, 0.5, 5], 12),
            np.repeat([1, 2], 6),
        )
        wanted = []
        for vessel in (range(6), range(6, 12)):
            kept = []
            for row in vessel:
                echo = any((places[row], knots[row]) == (places[n], knots[n]) for n in vessel if n < row)
                different = next((place for place in kept[::-1] if place != places[row]), places[row])
                if echo and (knots[row] >= 1 or abs(different - places[row]) > 25):
                    wanted.append(row)
                else:
                    kept.append(places[row])
        assert dropped(range(12), places, knots=knots, mmsi=mmsi) == wanted


def cleaned(*given, **more):
    return following.clean(fixes(*given, **more), RULES)


def grouped(found, by="track"):
    numbers = getattr(found, by)
    return [found.rows[numbers == number].tolist() for number in np.unique(numbers)]


@pytest.mark.parametrize(
    ("knots", "reported", "possible"), [(39, NAN, 1), (41, NAN, 0), (49, 40, 1), (51, 40, 0), (59, 90, 1), (61, 90, 0)]
)
@pytest.mark.parametrize("tangled", [False, True])
def test_a_leg_is_possible_at_the_cap_with_ten_seconds_to_spare(knots, reported, possible, tangled):
    count = 2 + tangled
    found = cleaned([100, 110, 111][:count], [0, 20 * knots * KNOT, 9e4][:count], knots=reported)
    assert (found.joined[0], len(found.jumps)) == (possible, count - 1 - possible)


def test_a_silence_of_over_half_an_hour_ends_a_track():
    found = cleaned([0, 1800, 3601, 3700, 3800], [0, 10, 20, 30, 40], mmsi=[1, 1, 1, 1, 2])
    assert (list(found.track), list(found.silent), found.away.any()) == (
        [0, 0, 1, 1, 2],
        [False, True, False, False],
        False,
    )
    assert (list(found.first_legs), list(found.last_legs)) == ([0, 2], [0, 2])
    found = cleaned([0, 1, 1800, 3601], [0, 5e4, 10, 20])
    assert (grouped(found), grouped(found, "vessel")) == ([[0, 2], [3], [1]], [[0, 2, 3], [1]])
    far = following.clean(fixes([0, 9000, 18000], [0, 99e3, 201e3]), tracks.Cleaning(max_gap=9000))
    assert grouped(far) == [[0, 1], [2]]


def test_a_fix_joins_the_nearest_track_and_one_of_a_single_fix_last():
    assert grouped(cleaned([0, 10, 20, 200], [0, 10, 3000, 2900])) == [[0, 1, 3], [2]]
    found = cleaned([0, 10, 20, 30, 200], [0, 10, 3000, 3010, 2900])
    assert (grouped(found), found.jumps.tolist()) == ([[0, 1], [2, 3, 4]], [[1, 2]])
    assert grouped(cleaned([0, 10, 20, 30], [0, 3000, 10, 3010], mmsi=[1, 1, 2, 2]), "vessel") == [[0], [1], [2], [3]]


def test_of_fixes_with_one_time_the_nearest_stays():
    found = cleaned([0, 0, 10, 10, 10, 20], [50, 50, 0, 60, 5000, 70])
    assert (grouped(found), list(found.repeats), list(found.copies)) == ([[0, 3, 5], [4]], [1, 2], [])
    assert found.jumps.tolist() == [[1, 3], [3, 2]]
    assert list(cleaned([0, 10, 20], [0, 9, 0], knots=5).copies) == [2]


@pytest.mark.parametrize(("first_heard", "vessels"), [(0, [[0, 1, 4], [2, 3]]), (-30, [[0, 1], [2, 3, 4]])])
def test_a_track_continues_the_nearest_vessel_that_fell_silent_within_a_day(first_heard, vessels):
    found = cleaned([first_heard, first_heard + 10, 20, 30, DAY + 10], [0, 10, 9000, 9010, 20])
    assert grouped(found, "vessel") == vessels


def test_no_silence_is_imagined_where_fixes_were_left_out():
    found = cleaned([0, 10, 5000, 9000, 9010], [0, 10, 20, 30, 40], away=[-np.inf, 9000] + [-np.inf] * 3)
    assert (list(found.away), found.silent.any()) == ([False, True, True, False], False)
    found = cleaned([0, 10, 9000, 20, 9000], [0, 10, 20, 30, 40], away=[9e4] + [-np.inf] * 4, mmsi=[1, 1, 1, 2, 2])
    assert (list(found.away[[0, 1, 3]]), list(found.silent)) == ([True, True, False], [False, True, False, True])
    repeated = cleaned([0, 10, 10, 9000], [0, 10, 10, 20], away=[-np.inf, -np.inf, 9000, -np.inf])
    assert list(repeated.fixes.away_until) == [-np.inf, 9000, -np.inf]
    for between, inherited in ((9, 10.001), (90, -np.inf)):
        copied = cleaned([0, 10, 70, 9000], [0, between, 0, 20], knots=5, away=[-np.inf, -np.inf, 9000, -np.inf])
        assert copied.fixes.away_until[1] == near(inherited, 1e-9)


def at_gate(*given, period=(-1e6, 1e6), **more):
    found = cleaned(*given, **more)
    nearby = crossings.legs_near(found, GATE)
    return crossings.cross(found, GATE, nearby, 100), lost.lost(found, GATE, nearby, period)


def test_a_transit_is_placed_at_its_last_crossing_of_the_line():
    found, _ = at_gate([0, 100, 200, 300, 400, 500], [300, -50, 20, -60, -400, -700], y=[500, 500, 500, 560, 560, 560])
    transit = found.transits
    assert (found.jitter, found.standing, found.late, list(transit.leg), list(transit.direction)) == (
        2,
        0,
        0,
        [2],
        [-1],
    )
    assert np.concatenate([transit.time, transit.duration, transit.y, transit.speed, transit.angle]) == near(
        [225, 100, 515, 1, math.degrees(math.atan(0.75))], 1e-5
    )
    assert list(at_gate([0, 100, 200], [-300, 105, -300.5])[0].transits.direction) == [1, -1]
    assert list(at_gate([0, 100], [-300, 300], mmsi=[1, 2])[0].transits.direction) == []


def test_a_fix_on_the_line_is_on_its_right():
    transits = at_gate([0, 100, 200], [300, 0, 310], y=[400, 500, 700])[0]
    assert (len(transits.transits.y), transits.jitter) == (0, 2)
    for s, time in (([300, 0], 100), ([0, 300], 0)):
        transits = at_gate([0, 100], s, y=[400 + time, 500 - time])[0].transits
        assert (transits.time[0], transits.y[0]) == pytest.approx((time, 400), abs=1e-4)


@pytest.mark.parametrize(
    ("s", "knots", "standing"),
    [
        ([-12, 12], 5, 1),
        ([-13, 13], 5, 0),
        ([-200, 200], 0.9, 1),
        ([-200, 200], [0, 1], 0),
        ([-254, -200, 200, 254], 0, 0),
        ([-254, -200, 200, 250], 0, 1),
        ([254, 200, -200, -254], 0, 0),
        ([-146, -200, 200, 254], 0, 1),
        ([-254, -200, 200], 0, 1),
    ],
)
def test_a_standing_vessel_makes_no_transit_unless_it_came_and_went_on(s, knots, standing):
    found, _ = at_gate(1000 + 100 * np.arange(len(s)), s, knots=knots)
    assert (found.standing, len(found.transits.y), found.beyond_ends) == (standing, 1 - standing, 0)


def test_a_late_fix_and_the_return_from_it_are_both_ignored():
    time, s = [0, 100, 200, 300, 700], [-200, 200, -210, 220, -230]
    found, _ = at_gate(time, s, knots=5, course=0)
    assert (list(found.transits.direction), found.late) == ([1, -1], 2)
    assert at_gate(time[:3], s[:3], knots=[5, 5, 0.9], course=0)[0].late == 0
    assert at_gate(time[:3], s[:3], knots=1, course=0)[0].late == 1
    two = at_gate([0, 100, 110, 210], [-200, 200, 210, -220], knots=5, course=[180, 180, 0, 0], mmsi=[1, 1, 2, 2])[0]
    assert (len(two.transits.y), two.late) == (2, 0)
    off_gate = at_gate(time[:3], s[:3], y=[-300, 100, 300], knots=5, course=0)[0]
    assert (len(off_gate.transits.y), off_gate.beyond_ends) == (1, 1)


def test_speed_is_measured_over_a_minute_or_the_whole_track():
    found = cleaned(
        [0, 20, 40, 60, 80, 100, 0, 10, 20], [0, 300, 400, 440, 540, 900, 0, 10, 80], mmsi=[1] * 6 + [2] * 3
    )
    assert speeds.motion(found, GATE, np.array([2, 0, 6])).speed == near([4, 440 / 60, 4], 1e-5)


def test_tracks_are_carried_forwards_and_backwards_within_the_record():
    time, s = [0, 100], [300, 700]
    short = at_gate(time, s)[1].short
    assert np.concatenate([short.time, short.direction, short.y, short.duration]) == near([-75, 1, 500, 75], 1e-5)
    assert list(at_gate(time, s[::-1])[1].short.direction) == [-1]
    none = [at_gate(time, s, period=(-74, 999)), at_gate(time, s[::-1], period=(0, 174)), at_gate(time, s, y=-50)]
    none += [at_gate(time, s, knots=[2.9, 9]), at_gate(time, [1030, 1500]), at_gate(time, [0, -400], period=(1, 999))]
    assert [len(found.short.y) for _, found in none] == [0] * 6
    assert len(at_gate(time, [990, 1500], knots=[3, 12])[1].short.y) == 1


@pytest.mark.parametrize(("silence", "short"), [(DAY, 1), (DAY + 1, 2)])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_track_that_resumes_beyond_the_gate_within_a_day_counts_once(silence, short, sign):
    found = at_gate([0, 100, 100 + silence, 200 + silence], sign * np.array([-700, -300, 300, 700]))[1]
    assert (len(found.short.y), len(found.gaps.y)) == (short, 0)


def test_gaps_and_jumps_across_the_gate():
    def gaps(s, silence=DAY, **more):
        return len(at_gate([50, 50 + silence], s, **more)[1].gaps.y)

    assert [gaps([-13, 13]), gaps([-12, 12]), gaps([-13, 13], DAY + 1), gaps([-900, 900], y=-50)] == [1, 0, 0, 0]
    assert [gaps([-98e3, 300e3]), gaps([-103e3, 300e3]), gaps([-900, 900], away=[DAY + 50, -np.inf])] == [1, 0, 0]
    assert [at_gate([0, 10], [-900, far])[1].jumps for far in (900, 102e3)] == [1, 0]
    for apart, seen in ((2900, 1), (3200, 0)):
        found = at_gate([0, 10, 5000], [-apart - 9, -apart, 9000], away=[9000, -np.inf, -np.inf])[1]
        assert len(found.gaps.y) == seen


def thinned(*given, **more):
    found = fixes(*given, **more)
    kept, marked = thinning.thin(found, tracks.legs(found, tracks.LEAST_SPEED_CAP), [GATE.box()])
    return kept.tolist(), kept[marked].tolist()


def test_thinning_keeps_the_fixes_near_a_gate_with_two_more_and_the_ends():
    s, time = np.arange(-10_000, 11_000, 1500) - 0.0, 150 * np.arange(14)
    s[7:] = -s[6::-1]
    time[7:] += 60
    assert thinned(time, s) == ([0, *range(3, 11), 13], [0, 10])
    assert thinned(np.r_[time, time], np.r_[s, s + 3e5], mmsi=np.repeat([1, 2], 14))[0][-3:] == [13, 14, 27]


@pytest.mark.parametrize(("silence", "kept"), [(6000, [0, 2, 3, 4, 5, 7]), (3000, [0, 7])])
def test_thinning_keeps_a_leg_that_leaves_time_for_a_visit(silence, kept):
    assert thinned(100 * np.arange(8) + np.repeat([0, silence], 4), 90_000 + 100 * np.arange(8))[0] == kept


def test_thinning_keeps_whole_a_vessel_that_is_not_plain_and_comes_within_100_km():
    time, s = 100 * np.arange(6), np.array([0, 100, 200, 300, 400, 500])
    whole, ends = list(range(6)), [0, 5]
    assert [thinned(time, far + s * [1, 1, 9, 1, 1, 1])[0] for far in (50e3, 150e3)] == [whole, ends]
    assert thinned([0, 100, 100, 200, 300, 400], 50e3 + s / 10)[0] == whole
    back = 50e3 + np.array([0, 100, 200, 100, 400, 500])
    assert [thinned(time, back, knots=knots)[0] for knots in (5, range(6))] == [whole, ends]
    assert thinned(time, 50e3 + np.array([0, 100, 120, 100, 400, 500]), knots=5)[0] == ends


def heard(hours, vessels, new=None, first=0, last=3599):
    hours = np.asarray(hours) + 24 * 18_262
    new = np.append(True, np.diff(hours // 24) > 0) * (vessels if new is None else new)
    return coverage.Activity(
        hours, np.broadcast_to(vessels, len(hours)), new, hours[0] * HOUR + first, hours[-1] * HOUR + last
    )


def test_a_silent_day_is_an_outage_where_ten_vessels_are_usual():
    days = 24 * np.array([0, 1, 3, 4])
    assert [coverage.judge([heard(np.r_[days, 119], 1, count)]).covered_days for count in (9, 10)] == [5, 4]
    both = [heard(np.r_[days, 119], 1, 9)] * 2
    assert coverage.judge(both).covered_days == 5


def test_a_quiet_hour_of_the_day_is_known_from_three_days():
    def covered(days):
        hours = np.arange(24 * days)
        return coverage.judge([heard(hours[hours % 24 != 3], 10)]).covered_days

    assert [covered(2), covered(3)] == near([2 - 2 / 24, 3])


def test_an_hour_from_each_of_some_days_covers_those_hours():
    assert coverage.judge([heard([24 * day + day], 10) for day in range(3)]).covered_days == near(3 / 24)


@pytest.mark.parametrize(("first", "start"), [(0, "00:00"), (1, "05:00:01")])
def test_the_period_extends_to_midnight_after_a_usual_silence(first, start):
    # Three silences of three hours: up to five hours before the first fix are usual.
    found = coverage.judge([heard([5, 9, 13, 17], 1, first=first, last=10.5)])
    assert (found.start, found.end) == (pd.Timestamp(f"2020-01-01 {start}Z"), pd.Timestamp("2020-01-01 17:00:11Z"))
    assert coverage.judge([heard([1, 5, 9], 1)]).start.hour == 1


def test_a_vessel_that_went_on_from_a_true_passage_is_not_judged_by_its_other_legs():
    assert len(at_gate([0, 100, 200, 300], [-150, -200, 200, 150], knots=5)[0].transits.y) == 1


def test_of_two_fixes_with_one_time_the_second_may_be_the_nearer():
    assert grouped(cleaned([0, 10, 10], [50, 0, 60])) == [[0, 2]]


def test_an_oblique_gate_gives_the_same_transits_and_lost_ones():
    gate = Gate((10, 0), (9.99, 0.015))

    def found(s):
        lon, lat = gate.position([500, 530], s)
        followed = following.clean(fixes([0, 10], 0)._replace(lon=lon, lat=lat), RULES)
        nearby = crossings.legs_near(followed, gate)
        return crossings.cross(followed, gate, nearby, 0).transits, lost.lost(followed, gate, nearby, (0, 99)).short

    for each, wanted in ((found([-20, 20])[0], [1, 515, 5]), (found([80, 40])[1], [-1, 560, 20])):
        angle = math.degrees(math.atan(0.75))
        assert np.concatenate([each.direction, each.y, each.time, each.angle]) == near([*wanted, angle], 1e-5)


def test_encounters_include_those_at_the_horizon_at_the_distance_and_at_this_instant():
    places = np.array([0, 1000, 1001, 500 + 400j, 500 + 401j, 90j, -1 + 90j])
    day = snapshots.Snapshots(np.zeros(7, int), np.arange(7), places, np.eye(7)[0] * 5 + 0j, np.ones(7))
    assert sorted(encounters.find_encounters(day, np.arange(7) == 0, 200, 400).other) == [1, 3, 5]


def test_encounters_are_those_of_every_pair_in_a_wide_area_and_small_batches(monkeypatch):
    monkeypatch.setattr(encounters, "_PAIRS_AT_ONCE", 50)
    rng, tick = np.random.default_rng(1), np.repeat([0, 1, 5], 150)
    place, velocity = rng.uniform(-1, 1, (2, 450, 2)) @ [1, 1j] * [[2000], [2]]
    watched, (own, other) = rng.random(450) < 0.5, np.nonzero((tick == tick[:, None]) & ~np.eye(450, dtype=bool))
    closing = velocity[other] - velocity[own]
    seen = (place[other] - place[own]) / closing
    met = watched[own] & (seen.real <= 0) & (seen.real >= -100) & (np.abs(seen.imag * closing) <= 150)
    found = encounters.find_encounters(snapshots.Snapshots(tick, tick, place, velocity, tick), watched, 100, 150)
    assert sorted(zip(found.own, found.other, strict=True)) == list(zip(own[met], other[met], strict=True))


def test_a_day_of_snapshots_is_given_once_no_later_fix_can_add_to_it():
    read = []

    def chunks():
        for times in ([DAY - 160, DAY - 100], [DAY - 50, DAY + 50], [DAY + 60, DAY + 100], [DAY + 200]):
            read.append(times)
            time = np.array(times, float)
            yield snapshots.Reports(np.zeros(len(time), int), np.zeros(len(time), int), time, time + 0j)

    found = [(day, len(read), list(each.tick * 50 - DAY)) for day, each in snapshots.days(chunks(), 50, 100)]
    assert found == [(0, 3, [-150, -100, -50]), (1, 4, [0, 50, 100, 150])]


def test_slices_of_snapshots_hold_whole_ticks():
    tick = np.array([3, 3, 3, 4, 4, 7])
    parts = snapshots.slices(snapshots.Snapshots(*[tick] * 5), 2)
    assert [list(part.tick) for part in parts] == [[3, 3, 3], [4, 4, 7]]


def test_a_copied_voyage_is_shifted_by_up_to_the_limit_either_way():
    day = snapshots.Snapshots(np.array([0] + [50] * 40 + [99]), np.arange(42), *np.ones((3, 42)))
    copied = changes.multiplied(day, day.tick == 50, 2, 2, np.random.default_rng(0))
    assert set(copied.tick) == {0, 48, 49, 50, 51, 52, 99}
