import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from searoom.errors import InputError
from searoom.geo.gate import Gate
from searoom.models.constants import KNOT
from searoom.models.traffic.tracks import Cleaning
from searoom.readers.ais import queries, spool, workers
from searoom.readers.ais.reports import FAR_AWAY
from searoom.readers.base import Needs

GATE = Gate((-71.01, 41.0), (-70.99, 41.0))
DATELINE = Gate((179.99, -17.0), (-179.99, -17.0))
START = pd.Timestamp("2024-03-01", tz="UTC")


def csv(fixes, gate=GATE):
    """Of rows (mmsi, seconds, y, s)."""
    mmsi, seconds, y, s = np.array(fixes, float).reshape(-1, 4).T
    lon, lat = gate.position(y, s)
    time = (START + pd.to_timedelta(seconds, "s")).strftime("%Y-%m-%dT%H:%M:%S")
    table = pd.DataFrame({"MMSI": mmsi.astype(int), "BaseDateTime": time, "LON": lon, "LAT": lat, "Length": 100})
    return table.to_csv(index=False)


def sailing(*distances, y=500, step=60):
    return [(1, step * index, y, s) for index, s in enumerate(distances)]


@pytest.fixture
def passages(ingested):
    def find(*files, gate=GATE, **rules):
        folders = [ingested(csv(fixes, gate), Needs(gates=(gate.box(),)))[0] for fixes in files]
        return queries.transits(folders, [gate], Cleaning(**rules))[0]

    return find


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
        (sailing(-300, -20, 20, -20, 20, 300), [1], {"Crossings within the dead band": 2}),
        (sailing(-300, -20, 90, -20, -300), [], {"Crossings within the dead band": 2}),
        (sailing(-300, 110, -300), [1, -1], {}),
        (sailing(10, -10), [-1], {}),
        (sailing(-300, 0, -300), [], {"Crossings within the dead band": 0}),
        (sailing(-300, 300, y=-50), [], {"Crossings up to 500 m beyond the gate's ends": 1}),
        (sailing(-300, 300, step=1800), [1], {}),
        (sailing(-300, 300, step=1801), [], {"Gaps that straddle the gate": 1, "Tracks split at a gap": 1}),
        (sailing(-900, -600, 50_000, -300, -200), [], {"Fixes dropped as spikes": 1}),
        (sailing(-600, -300, -900_000, 300, 600), [1], {"Fixes dropped as spikes": 1}),
        (sailing(-1200, -1000, 1000, 1200), [], {"Jumps that straddle the gate": 1, "Tracks split at a jump": 1}),
        (sailing(-15_000, 15_000, step=1700), [1], {"Fixes within 2 km of the gate": 0}),
        (sailing(-300), [], {"Fixes within 2 km of the gate": 1}),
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
    assert (len(overlapping.transits), overlapping.counts["Fixes dropped as repeats of another file's"]) == (1, 2)


def test_a_ship_that_goes_round_is_not_joined_through_the_gate(passages):
    turn = np.linspace(0, np.pi, 90)
    fixes = [(1, 60 * index, 500 + 8000 * np.sin(a), 8000 * np.cos(a)) for index, a in enumerate(turn)]
    found = passages(fixes, max_gap=1e5)
    assert (len(found.transits), len(found.gaps)) == (0, 0)


def test_particulars_come_from_another_file(ingested):
    blank, known = csv(sailing(-300, 300)).replace(",100\n", ",\n"), csv([(1, 9e4, 0, 9e4)])
    folders = [ingested(text, Needs(gates=(GATE.box(),)))[0] for text in (blank, known)]
    assert queries.transits(folders, [GATE])[0].transits["length_m"].tolist() == [100]


def test_no_fix_at_all_gives_empty_tables(ingested):
    folder, _ = ingested("mmsi,time,lon,lat\n1,2024-01-01T00:00:00,181,91\n", Needs(gates=(GATE.box(),)))
    (found,) = queries.transits([folder], [GATE])
    assert (len(found.transits), len(found.tracks), list(queries.tracks([folder], GATE.box(100)))) == (0, 0, [])
    with pytest.raises(InputError, match="no position"):
        queries.coverage([folder])


def wandering(rng, spikes):
    """Vessels that pass, loiter and go far off, with long legs, gaps and perhaps false positions."""
    fixes = []
    for mmsi in range(1, 9):
        steps = rng.choice([10, 60, 180, 900, 1700, 5000], 150, p=[0.15, 0.55, 0.2, 0.05, 0.03, 0.02])
        place, goal, speed = complex(*rng.normal(0, 9000, 2)), 800, rng.uniform(1, 19)
        for time, step in zip(np.cumsum(steps), steps, strict=True):
            place += (
                speed * step * (goal - place) / abs(goal - place) if abs(goal - place) > speed * step else goal - place
            )
            if abs(goal - place) < 1:
                goal = 800 + complex(*rng.normal(0, 1, 2)) * rng.choice([150, 1000, 20_000])
            error = complex(*rng.normal(0, 1, 2)) * rng.choice([3e3, 3e4, 4e5]) if rng.random() < spikes else 0
            fixes.append((mmsi, time, (place + error).real, (place + error).imag))
    return np.array(fixes)


@settings(max_examples=12)
@given(
    seed=st.integers(0, 10**6),
    sharing=st.sampled_from(["by time", "overlapping", "interleaved"]),
    gate=st.sampled_from([GATE, DATELINE]),
    cleaning=st.builds(
        Cleaning,
        st.sampled_from([20 * KNOT, 40 * KNOT, 500]),
        st.sampled_from([300, 1800, 1e5]),
        st.sampled_from([0, 100, 1000]),
    ),
)
def test_keeping_only_what_is_needed_changes_nothing(ingested, seed, sharing, gate, cleaning):
    rng = np.random.default_rng(seed)
    if sharing == "interleaved":
        # Files that take turns are exact for ships that keep to the cap and whose positions are true.
        fixes, cleaning = wandering(rng, 0), Cleaning(40 * KNOT, cleaning.max_gap, cleaning.dead_band)
        part = rng.integers(0, 3, len(fixes))
        files = [fixes[part == index] for index in range(3)]
    else:
        fixes, overlap = wandering(rng, rng.choice([0.02, 0.3])), 3000 * (sharing == "overlapping")
        cuts = [0, *np.quantile(fixes[:, 1], [0.3, 0.6]), np.inf]
        files = [fixes[(fixes[:, 1] >= cuts[i]) & (fixes[:, 1] < cuts[i + 1] + overlap)] for i in range(3)]
    texts, area = [csv(rng.permutation(part), gate) for part in files], gate.box(3000)

    def folders(needs):
        return [ingested(text, needs)[0] for text in texts]

    whole = folders(Needs())
    (thinned,), (full,) = (queries.transits(f, [gate], cleaning) for f in (folders(Needs(gates=(gate.box(),))), whole))
    assert thinned.counts == full.counts
    for name in ("transits", "gaps", "tracks"):
        pd.testing.assert_frame_equal(getattr(thinned, name), getattr(full, name))
    pd.testing.assert_frame_equal(
        *(pd.concat(queries.tracks(f, area, cleaning)) for f in (folders(Needs(areas=(area,))), whole))
    )


def test_results_do_not_depend_on_how_vessels_are_batched(ingested, monkeypatch):
    text = csv(wandering(np.random.default_rng(1), 0.02))

    def find():
        folder, reading = ingested(text, Needs(gates=(GATE.box(),)))
        return queries.transits([folder], [GATE])[0], reading

    expected, reading = find()
    assert len(expected.transits) > 10
    assert reading.rejected[FAR_AWAY] > 100
    monkeypatch.setattr(spool, "GROUP_ROWS", 200)
    monkeypatch.setattr(workers, "BATCH_ROWS", 70)
    found, again = find()
    assert (found.counts, again) == (expected.counts, reading)
    pd.testing.assert_frame_equal(found.transits, expected.transits)
    pd.testing.assert_frame_equal(found.tracks, expected.tracks)


def test_tracks_in_an_area_come_in_order_of_time_and_end_where_it_is_left(ingested):
    fixes = [*sailing(0, 400, 800, 400, 0), (2, 30, 0, 0), (2, 90, 0, 50)]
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
