"""Transits on real files, and on the samples of their faults. The figures are those published in ../shared."""

import numpy as np
import pandas as pd
import pytest

from searoom.geo.gate import Gate
from searoom.models.constants import KNOT
from searoom.models.vessels.sizes import vessel_class
from searoom.readers.ais import queries
from searoom.readers.ais.reports import NOT_A_VESSEL
from searoom.readers.base import Needs
from tests.ais.test_real_files import BAYONNE, LANIER, NARROWS, OUTERBRIDGE, PELL

WEEK = "data/ais/tracks/NYHarbor_2020_12*"


@pytest.fixture
def at(shared, ingested):
    """The traffic at some gates, having checked that thinning changes none of it."""

    def find(pattern, *gates):
        thinned, whole = (
            queries.transits([ingested(path, needs)[0] for path in sorted(shared.glob(pattern))], gates)
            for needs in (Needs(gates=tuple(gate.box() for gate in gates)), Needs())
        )
        for found, full in zip(thinned, whole, strict=True):
            assert found.counts == full.counts
            for name in ("transits", "short", "gaps", "tracks"):
                pd.testing.assert_frame_equal(getattr(found, name), getattr(full, name))
        return thinned

    return find


def classes(transits):
    return vessel_class(*(transits[name].to_numpy() for name in ("vessel_type", "status", "cargo")))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "gate", "transits", "standing"),
    [
        ("pell", PELL, 7250, 10),
        ("sidney", LANIER, 10139, 9),
        ("outer", OUTERBRIDGE, 7106, 2),
        ("bay", BAYONNE, 12789, 0),
    ],
)
def test_years_of_ships_at_a_bridge(at, name, gate, transits, standing):
    (found,) = at(f"data/ais/bridge_transits/{name}*", gate)
    assert len(found.transits) == pytest.approx(transits, rel=0.005)
    assert found.counts["Crossings by a vessel standing still"] == standing
    assert gate != BAYONNE or len(found.short) == 119


def test_three_gates_at_san_mateo(at, shared):
    west, east = (-122.262393, 37.573664), (-122.155882, 37.616752)
    piers = pd.read_csv(shared / "data/regional/san_mateo_piers.csv")[["lon_deg", "lat_deg"]].to_numpy()
    bent = Gate.along([west, *piers, east])
    straight, part, through = at(
        "data/regional/san_mateo_b*", Gate(west, east), Gate(west, (-122.242388, 37.590923)), bent
    )
    assert len(straight.transits) == pytest.approx(1229, rel=0.01)
    angles = straight.transits.groupby("direction")["angle_deg"].median()
    assert sorted(angles * angles.index) == pytest.approx([-32, -30], abs=0.6)
    for found, transits in ((part, 49), (through, 42)):
        assert len(found.transits) == pytest.approx(transits, abs=2)
        assert len(found.transits) + len(found.short) == pytest.approx(1227, rel=0.01)
    assert len(part.short) == pytest.approx(1178, rel=0.01)
    y = pd.concat([through.transits, through.short])["y_m"]
    assert y.between(*bent.line.stations[2:4]).mean() == pytest.approx(0.98, abs=0.01)


@pytest.mark.slow
def test_an_hour_and_a_week_at_the_narrows(at):
    assert len(at("data/ais/marinecadastre/NYHarbor*", NARROWS)[0].transits) == 13
    assert len(at(WEEK, NARROWS, BAYONNE)[0].transits) == pytest.approx(319, abs=2)


@pytest.fixture(scope="module")
def weeks():
    return {}


@pytest.mark.slow
@pytest.mark.parametrize("fault", ["8s", "90s", "1h", "far vessel", "null island"])
def test_the_week_keeps_its_transits_when_corrupted(shared, read, ingested, weeks, fault):
    if not weeks:
        weeks["fixes"] = read(next(shared.glob(WEEK)))[0][["mmsi", "time", "lon_deg", "lat_deg"]]
    week = weeks["fixes"]
    if fault == "far vessel":
        more = week.assign(lon_deg=week["lon_deg"] - 21, lat_deg=week["lat_deg"] - 11)
    elif fault == "null island":
        more = week[np.arange(len(week)) % 20 < 3].assign(lon_deg=0.0, lat_deg=0.0)
        more = pd.concat([more.assign(time=more["time"] + pd.Timedelta(delay, "s")) for delay in (1, 2)])
    else:
        more = week.assign(time=week["time"] + pd.Timedelta(fault))
    folder, _ = ingested(pd.concat([more, week]).to_parquet(index=False), Needs(gates=(NARROWS.box(),)))
    assert len(queries.transits([folder], [NARROWS])[0].transits) == 319


@pytest.mark.slow
def test_tows_on_the_nanticoke(at):
    gates = Gate((-75.8160, 38.4915), (-75.8115, 38.4870)), Gate((-75.7225, 38.5465), (-75.7175, 38.5435))
    expected = [(75, 14, 73, 6.6, 0, 2), (75, 14, 74, 7.0, 4, 1)]
    for found, figures in zip(at("data/ais/harbour/nanticoke/*", *gates), expected, strict=True):
        transits, towing = found.transits, np.sum(classes(found.transits) == "towing")
        knots = round(transits["speed_m_s"].median() / KNOT, 1)
        assert (len(transits), transits["mmsi"].nunique(), towing, knots, len(found.gaps), len(found.short)) == figures


def test_most_of_a_merged_feed_is_copies(shared, ingested):
    folder, reading = ingested(shared / "data/ais/nmea/dma_2014-09-28_drifting_tanker.ais")
    kept = sum(map(len, queries.tracks([folder], (11, 57, 12, 58))))
    assert (reading.rows_kept, reading.rows_kept - kept) == (3466, pytest.approx(2564, rel=0.02))


@pytest.mark.parametrize(
    ("name", "ships", "copies"),
    [
        ("copies_30_s_late", 1, 8),
        ("copies_90_s_late", 1, 8),
        ("copies_1_h_late", 1, 8),
        ("shared_mmsi_far", 1, 0),
        ("two_false_fixes", 1, 0),
        ("shared_mmsi_moored", 0, None),
        ("moored_on_the_line", 0, None),
        ("moored_with_glitches", 0, None),
    ],
)
def test_each_fault_of_tracks(at, name, ships, copies):
    (found,) = at(f"faults/readers/{name}.csv", Gate((-71.40, 41.5), (-71.38, 41.5)))
    assert found.transits["mmsi"].tolist() == [200000001] + [200000002] * ships
    assert (found.transits["speed_m_s"] / KNOT).to_numpy() == pytest.approx(10, rel=0.002)
    assert set(classes(found.transits)) == {"cargo"}
    assert (len(found.short), len(found.gaps)) == (0, 0)
    assert copies in (None, found.counts["Fixes dropped as late copies"])


@pytest.mark.parametrize(("name", "boats"), [("tow_type_57", 1), ("towboat_types_57_22", 2)])
def test_pushboats_are_towing(at, name, boats):
    (found,) = at(f"faults/readers/{name}.csv", Gate((-71.40, 41.5), (-71.38, 41.5)))
    assert classes(found.transits).tolist() == ["cargo"] + ["towing"] * boats


def test_a_pushboat_and_two_beacons_in_nmea(shared, read):
    table, reading = read(shared / "faults/specs/type57_and_beacon.nmea")
    assert (table["vessel_type"].tolist(), reading.facts["vessels"], reading.rejected[NOT_A_VESSEL]) == ([57], 1, 2)
