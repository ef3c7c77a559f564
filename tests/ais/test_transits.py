import io

import numpy as np
import pandas as pd
import pytest

from searoom.errors import InputError
from searoom.geo.gate import Gate
from searoom.readers.ais import queries, sorting, spool
from searoom.readers.ais.reports import FAR_AWAY
from searoom.readers.base import Needs
from tests.ais.voyages import DATELINE, GATE, START, csv, sailing, wandering


@pytest.mark.parametrize("gate", [GATE, DATELINE])
def test_a_transit_is_interpolated_on_its_leg(passages, gate):
    (transit,) = passages([(7, 0, 400, -100), (7, 100, 700, 300)], gate=gate).transits.itertuples()
    assert (transit.mmsi, transit.direction, transit.length_m) == (7, 1, 100)
    assert transit.time == START + pd.Timedelta(25, "s")
    assert (transit.y_m, transit.speed_m_s) == pytest.approx((475, 5))
    assert transit.angle_deg == pytest.approx(np.degrees(np.arctan(3 / 4)))


@pytest.mark.parametrize(
    ("fixes", "directions", "counts"),
    [
        (sailing(-300, -20, 20, -21, 21, 300), [1], {"Crossings within the dead band": 2}),
        (sailing(-300, -20, 90, -21, -301), [], {"Crossings within the dead band": 2}),
        (sailing(-300, 110, -301), [1, -1], {}),
        (sailing(13, -13), [-1], {}),
        (sailing(-300, 0, -301), [], {"Crossings within the dead band": 0}),
        (sailing(-300, 300, y=-50), [], {"Crossings just beyond the gate's ends": 1}),
        (sailing(-300, 300, y=-510), [], {"Crossings just beyond the gate's ends": 0}),
        (sailing(-300, 300, step=1800), [1], {}),
        (sailing(-300, 300, step=1801), [], {"Gaps that straddle the gate": 1, "Tracks split at a gap": 1}),
        (sailing(-900, -600, 50_000, -300, -200), [], {"Jumps to a false position or to another vessel": 1}),
        (sailing(-600, -300, -900_000, 300, 600), [1], {"Jumps to a false position or to another vessel": 1}),
        (sailing(-2200, -2000, 2000, 2200), [], {"Jumps that straddle the gate": 1}),
        (sailing(-15_000, 15_000, step=1700), [1], {"Fixes near the gate": 0}),
        (sailing(-300), [], {"Fixes near the gate": 1}),
    ],
)
def test_cleaning_rules(passages, fixes, directions, counts):
    found = passages(fixes)
    assert found.transits["direction"].tolist() == directions
    assert {label: found.counts[label] for label in counts} == counts
    assert len(found.gaps) == found.counts["Gaps that straddle the gate"]


def test_tracks_join_across_files_and_overlaps_count_once(passages):
    fixes = sailing(-900, -600, -300, 300, 600)
    assert len(passages(fixes[3:], fixes[:3]).transits) == 1
    overlapping = passages(fixes[:4], fixes[2:])
    assert (len(overlapping.transits), overlapping.counts["Fixes dropped as repeats of the same time"]) == (1, 2)


def test_a_bent_gate_is_crossed_where_the_leg_meets_it(ingested):
    # The gate runs 1,000 m east and then north-east. The leg runs due north, 1,100 m east of its start.
    gate = Gate.along(np.column_stack(GATE.degrees(np.array([0, 1000, 2000 + 1000j]))))
    lon, lat = gate.degrees(np.array([1100 - 300j, 1100 + 700j]))
    text = f"mmsi,time,lon,lat\n1,2024-03-01T00:00:00,{lon[0]},{lat[0]}\n1,2024-03-01T00:01:40,{lon[1]},{lat[1]}\n"
    (transit,) = queries.transits([ingested(text)[0]], [gate])[0].transits.itertuples()
    assert (transit.y_m, transit.speed_m_s, transit.angle_deg) == pytest.approx((1000 + 100 * 2**0.5, 10, 45))
    assert transit.time == START + pd.Timedelta(40, "s")


def test_a_crossing_counts_within_the_overhang(passages):
    found = passages(sailing(-300, 300, y=-150), gate=Gate(GATE.start, GATE.end, overhang=200))
    assert found.transits["y_m"].tolist() == pytest.approx([-150])


def test_status_and_cargo_reach_the_transit(ingested):
    text = pd.read_csv(io.StringIO(csv(sailing(-300, 300)))).assign(Status=12, Cargo=[None, 57]).to_csv(index=False)
    found = queries.transits([ingested(text, Needs(gates=(GATE.box(),)))[0]], [GATE])[0]
    assert found.transits[["status", "cargo"]].to_numpy().tolist() == [[12, 57]]
    assert list(found.short.columns) == list(found.transits.columns) == list(found.gaps.columns)


def test_a_ship_that_goes_round_is_not_joined_through_the_gate(passages):
    turn = np.linspace(0, np.pi, 90)
    fixes = [(1, 60 * index, 500 + 8000 * np.sin(a), 8000 * np.cos(a)) for index, a in enumerate(turn)]
    found = passages(fixes, max_gap=1e5)
    assert (len(found.transits), len(found.gaps)) == (0, 0)


def test_particulars_come_from_another_file(ingested):
    blank, known = csv(sailing(-300, 300)).replace(",100.0\n", ",\n"), csv([(1, 9e4, 0, 9e4)])
    folders = [ingested(text, Needs(gates=(GATE.box(),)))[0] for text in (blank, known)]
    assert queries.transits(folders, [GATE])[0].transits["length_m"].tolist() == [100]


def test_no_fix_at_all_gives_empty_tables(ingested):
    folder, _ = ingested("mmsi,time,lon,lat\n1,2024-01-01T00:00:00,181,91\n", Needs(gates=(GATE.box(),)))
    (found,) = queries.transits([folder], [GATE])
    assert (len(found.transits), len(found.tracks), list(queries.tracks([folder], GATE.box(100)))) == (0, 0, [])
    with pytest.raises(InputError, match="no position"):
        queries.coverage([folder])


def test_results_do_not_depend_on_how_vessels_are_batched(ingested, monkeypatch):
    text = csv(wandering(np.random.default_rng(1), 0.002))

    def find():
        folder, reading = ingested(text, Needs(gates=(GATE.box(),)))
        return queries.transits([folder], [GATE])[0], reading

    expected, reading = find()
    assert len(expected.transits) > 10
    assert reading.rejected[FAR_AWAY] > 50
    monkeypatch.setattr(spool, "GROUP_ROWS", 200)
    monkeypatch.setattr(sorting, "BATCH_ROWS", 70)
    found, again = find()
    assert (found.counts, again) == (expected.counts, reading)
    pd.testing.assert_frame_equal(found.transits, expected.transits)
    pd.testing.assert_frame_equal(found.tracks, expected.tracks)


def test_tracks_in_an_area_come_in_order_of_time_and_end_where_it_is_left(ingested):
    fixes = [*sailing(0, 400, 800, 401, 1), (2, 30, 0, 0), (2, 90, 0, 50)]
    folder, _ = ingested(csv(fixes), Needs(areas=(GATE.box(500),)))
    found = pd.concat(queries.tracks([folder], GATE.box(500)))
    assert found["mmsi"].tolist() == [1, 2, 1, 2, 1, 1]
    assert found["track"].tolist() == [0, 2, 0, 2, 1, 1]


@pytest.mark.parametrize(
    ("start", "end", "words"),
    [
        ((41.0, -71.01), (41.0, -70.99), "swapped"),
        ((71.01, 41.0), (70.99, 41.0), "west is negative"),
        ((10.0, 55.0), (10.1, 55.0), "no vessel near"),
        ((-71.03, 41.0), (-71.02, 41.0), "bank to bank"),
    ],
)
def test_a_misplaced_gate_is_explained(ingested, start, end, words):
    gate = Gate(start, end)
    folder, _ = ingested(csv(sailing(-300, 300)), Needs(gates=(gate.box(),)))
    assert words in queries.extent([folder]).explain(gate)


def test_gate_geometry():
    # A degree of the equator is 111,319.49 m on WGS 84, and of the meridian there 110,574 m.
    gate = Gate((0, 0), (0.01, 0))
    assert gate.length == pytest.approx(1113.1949)
    assert gate.coordinates(0.005, 0.01) == pytest.approx((556.597, 1105.74), abs=0.01)
    assert (gate.bound(1), gate.bound(-1), Gate((0, 1), (0, 0)).bound(1)) == ("northbound", "southbound", "eastbound")
    with pytest.raises(InputError, match="same point"):
        Gate((1, 1), (1, 1))
    with pytest.raises(InputError, match="longitude, latitude"):
        Gate((37.8, -122.4), (37.9, -122.4))
