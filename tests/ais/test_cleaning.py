"""Each rule of docs/ais.md, on either side of each of its limits."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from searoom.evaluation.fit_ais import ais_table
from searoom.models.constants import KNOT
from searoom.models.traffic.speeds import checked
from searoom.readers.ais import queries
from tests.ais.voyages import GATE, NAN, START, csv, later, sailing

HOUR = 3600
COPIES, STANDING = "Fixes dropped as late copies", "Crossings by a vessel standing still"
# Another vessel, far away, makes the record three days long.
RECORD = [(9, -86_400, 0, 5e5), (9, 2 * 86_400, 0, 6e5)]
VOYAGE = sailing(-450, -150, 150, 450, sog=10, cog=0)


@pytest.mark.parametrize(
    ("fixes", "copies"),
    [
        (VOYAGE + later(VOYAGE, 15 * HOUR), 4),
        (VOYAGE + later(VOYAGE, 15 * HOUR + 1), 0),
        # Tomorrow's voyage is no copy of today's copy.
        (VOYAGE + later(VOYAGE, 12 * HOUR) + later(VOYAGE, 24 * HOUR) + later(VOYAGE, 36 * HOUR), 8),
        (VOYAGE + sailing(-450, -150, start=HOUR, sog=10.1, cog=0), 0),
        (VOYAGE + sailing(-450, -150, start=HOUR, sog=10, cog=0.1), 0),
        (VOYAGE + sailing(-450, -150, start=HOUR), 2),
        (sailing(300, 300, sog=1), 1),
        (sailing(300, 300, sog=0.9), 0),
        (sailing(300, 324, 300, sog=0), 0),
        (sailing(300, 326, 300, sog=0), 1),
        (sailing(326, 300, 300, 300), 2),
        # The position that counts is the last one kept: 400, and not the copy of 300.
        (sailing(300, 310, 400, 300, 310), 2),
    ],
)
def test_copies(passages, fixes, copies):
    assert passages(fixes).counts[COPIES] == copies


@pytest.mark.parametrize(
    ("knots", "reported", "joined"),
    [
        (39.9, (NAN, NAN), True),
        (40.1, (NAN, NAN), False),
        (40.1, (10, 10), False),
        (49.9, (40, 55), True),
        (50.1, (40, 55), False),
        (59.9, (55, 55), True),
        (60.1, (55, 55), False),
    ],
)
@pytest.mark.parametrize("false_fixes", [[], [(1, 25, 0, 9e4)]])
def test_a_leg_is_possible_within_the_cap_and_ten_seconds(passages, knots, reported, joined, false_fixes):
    half = knots * KNOT * 60 * 1.0015 / 2  # The quick distance is on a sphere, whose meridian is longer here.
    fixes = [(1, 0, 500, -half * 0.997, reported[0], 0), (1, 50, 500, half * 0.997, reported[1], 0), *false_fixes]
    assert len(passages(fixes).transits) == joined


@pytest.mark.parametrize(("silence", "transits"), [(1800, 1), (1801, 0)])
def test_a_track_stays_open_while_its_mmsi_is_heard_elsewhere(passages, silence, transits):
    found = passages(sailing(-300, 300, step=silence) + sailing(*range(500_000, 500_040), start=-90))
    assert (len(found.transits), len(found.gaps)) == (transits, 1 - transits)


def test_a_fix_joins_the_nearest_track_and_one_of_a_single_fix_last(passages):
    approach = sailing(-600, -300)
    lone = passages([*approach, (1, 61, 500, 400), (1, 180, 500, 300)])
    assert lone.transits["direction"].tolist() == [1]
    assert passages([*approach, (1, 61, 500, 400), (1, 62, 500, 401), (1, 180, 500, 300)]).transits.empty


@pytest.mark.parametrize("aside", [-150, 150])
def test_of_two_fixes_with_one_time_the_track_keeps_the_nearer(passages, aside):
    found = passages([*VOYAGE, (1, 120, 500 + aside, 150)])
    assert found.transits["y_m"].tolist() == pytest.approx([500])
    assert found.counts["Fixes dropped as repeats of the same time"] == 1


@pytest.mark.parametrize(("own", "length"), [(180, 180), (NAN, -1)])
@pytest.mark.parametrize("apart", [False, True])
def test_a_size_never_comes_from_another_vessel_on_the_mmsi(passages, own, length, apart):
    ship = [*sailing(-450, -150, 150, length=NAN), *sailing(450, start=180, length=own)]
    other = sailing(*range(900_000, 900_005), start=-30, length=25)
    found = passages(other, ship) if apart else passages(other + ship)
    assert found.transits["length_m"].fillna(-1).tolist() == [length]


def test_a_size_comes_from_the_track_before_an_earlier_one(passages):
    fixes = [(1, -HOUR, 0, -900, NAN, NAN, 25), *sailing(-150, 150, length=NAN), *sailing(450, start=120, length=180)]
    assert passages(fixes).transits["length_m"].tolist() == [180]


@pytest.mark.parametrize(("hours", "draught"), [(23, 9), (25, -1)])
def test_a_draught_holds_for_a_day_across_files(ingested, hours, draught):
    before = csv(sailing(-900, start=-hours * HOUR, length=9)).replace("Length", "Draft")
    found = queries.transits([ingested(text)[0] for text in (before, csv(VOYAGE))], [GATE])[0]
    assert found.transits["draught_m"].fillna(-1).tolist() == [draught]


def test_the_tracks_of_an_area_are_cleaned_too(ingested):
    other = sailing(1, 2, 3, 4, y=9000, length=25)
    found = pd.concat(queries.tracks([ingested(csv(other + VOYAGE + later(VOYAGE, 90)))[0]], GATE.box(20_000)))
    assert sorted(found.groupby("track")["length_m"].agg(list)) == [[25] * 4, [100] * 4]


@pytest.mark.parametrize(
    ("fixes", "directions", "standing"),
    [
        (sailing(-12, 12), [], 1),
        (sailing(-13, 13), [1], 0),
        (sailing(-150, 150, sog=0.9), [], 1),
        (sailing(-150, 150, sog=1), [1], 0),
        ([(1, 0, 500, -150, 0), (1, 60, 500, 10, 1), (1, 120, 500, 150, 0)], [1], 0),
        # The side still changes.
        (sailing(-150, 150, sog=0) + sailing(-151, start=120, sog=9), [-1], 1),
        # A knot is 30.9 m a minute.
        (sailing(-182, -150, 150, 182, sog=0), [1], 0),
        (sailing(-180, -150, 150, 182, sog=0), [], 1),
        (sailing(-182, -150, 150, 180, sog=0), [], 1),
        (sailing(-110, -150, 150, 182, sog=0), [], 1),
    ],
)
def test_standing(passages, fixes, directions, standing):
    found = passages(fixes)
    assert (found.transits["direction"].tolist(), found.counts[STANDING]) == (directions, standing)


@pytest.mark.parametrize(
    ("step", "sog", "cog", "directions"),
    [
        (299, 1, 59, [1]),
        (299, 1, 301, [1]),
        (301, 1, 59, [1, -1, 1]),
        (299, 1, 61, [1, -1, 1]),
        (299, 0.9, 0, [1, -1, 1]),
        (299, 1, NAN, [1, -1, 1]),
    ],
)
def test_a_late_fix_does_not_take_a_vessel_back(passages, step, sog, cog, directions):
    fixes = [*sailing(-150, 150, step=step, sog=5, cog=0), (1, 2 * step, 500, -150.1, sog, cog)]
    found = passages([*fixes, (1, 3 * step, 500, 450, 5, 0)])
    assert found.transits["direction"].tolist() == directions
    assert found.counts["Crossings made by a late fix"] == 3 - len(directions)


def test_a_first_crossing_counts_whatever_its_course(passages):
    assert len(passages(sailing(-150, 150, sog=10, cog=180)).transits) == 1


@pytest.mark.parametrize(("step", "speed"), [(20, 400 / 60), (19, 1000 / 95), (60, 220 / 60)])
def test_speed_is_measured_over_a_minute(passages, step, speed):
    found = passages(sailing(-700, -500, -200, -110, 110, 200, 500, 700, step=step))
    assert found.transits["speed_m_s"].tolist() == pytest.approx([speed])


@pytest.mark.parametrize(
    ("measured", "one", "other", "speed"),
    [
        (8.1, 10, 12, 8.1),
        (7.9, 10, 12, 11),
        (14.9, 10, 12, 14.9),
        (15.1, 12, 10, 11),
        (20, NAN, 10, 10),
        (20, NAN, NAN, 20),
        (20, 0.9, 0, 20),
        (20, 1, 0, 0.5),
        (5, 10, 60, 35),
        (5, 10, 61, 10),
        (5, 61, 70, 5),
    ],
)
def test_speed_is_checked_against_the_reports(measured, one, other, speed):
    found, as_reported = checked(*np.array([[measured], [one], [other]]) * KNOT)
    assert (found[0] / KNOT, as_reported[0]) == (pytest.approx(speed), speed != measured)


def test_a_track_that_stops_short_is_carried_to_the_gate(passages):
    found = passages([(1, 0, 100, -800), (1, 100, 400, -400), *RECORD])
    (short,) = found.short.itertuples()
    assert (short.time, short.direction) == (START + pd.Timedelta(200, "s"), 1)
    assert (short.y_m, short.speed_m_s, short.angle_deg) == pytest.approx((700, 5, np.degrees(np.arctan(3 / 4))))
    assert (len(found.transits), len(found.tracks)) == (0, 2)
    (short,) = passages([(1, 0, 400, -400), (1, 100, 100, -800), *RECORD]).short.itertuples()
    assert (short.time, short.direction, short.y_m) == (START - pd.Timedelta(100, "s"), -1, pytest.approx(700))


@pytest.mark.parametrize(
    ("fixes", "short", "gaps"),
    [
        (sailing(-1299, -999), [1], 0),
        (sailing(-1301, -1001), [], 0),
        (sailing(-600, -300, y=-50), [], 0),
        # Three knots are 92.6 m a minute.
        (sailing(-393, -300), [1], 0),
        (sailing(-392, -300), [], 0),
        ([(1, 0, 500, -400, 4), (1, 60, 500, -300, 2.9)], [], 0),
        (sailing(300, 0), [], 0),
        (sailing(-300, 0), [1], 0),
        (sailing(-600, -300) + sailing(300, 600, start=HOUR), [1], 0),
        (sailing(-600, -300) + sailing(-301, -601, start=HOUR), [1, -1], 0),
        (sailing(-600, -300) + sailing(300, 600, start=25 * HOUR), [1, 1], 0),
        (sailing(-600, -300) + sailing(5000, start=HOUR), [1], 0),
        (sailing(-5000) + sailing(300, 600, start=HOUR), [1], 0),
        (sailing(-5000, 5000, step=24 * HOUR), [], 1),
        (sailing(-5000, 5000, step=24 * HOUR + 1), [], 0),
        (sailing(-13, 13, step=HOUR), [], 1),
        (sailing(-12, 12, step=HOUR), [], 0),
        (sailing(-300, 70_000, step=HOUR), [], 1),
        (sailing(-300, 80_000, step=HOUR), [], 0),
        (sailing(-99_000, 150_000, step=9 * HOUR), [], 1),
        (sailing(-101_000, 150_000, step=9 * HOUR), [], 0),
    ],
)
def test_lost_transits(passages, fixes, short, gaps):
    found = passages(fixes + RECORD)
    assert (found.short["direction"].tolist(), len(found.gaps)) == (short, gaps)


def test_no_track_is_carried_beyond_the_record(passages):
    assert passages(sailing(-600, -300)).short.empty
    assert passages(sailing(300, 600)).short.empty


def test_a_fit_of_fixes_counts_no_copy_and_every_vessel(ingested):
    moored = sailing(9000, 9000, sog=0, length=25)
    folders = [ingested(csv(fixes))[0] for fixes in (VOYAGE + moored, VOYAGE, later(VOYAGE, HOUR))]
    found = ais_table("ais", "fixes", ["length_m"], SimpleNamespace(folders=lambda source: folders))
    assert sorted(found["length_m"]) == [25] * 2 + [100] * 4
