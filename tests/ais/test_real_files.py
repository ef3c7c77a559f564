"""The agencies' own files. Expected figures are those that ../shared/data/README.md gives for each."""

import numpy as np
import pytest

from searoom.errors import InputError
from searoom.geo.gate import Gate
from searoom.models.traffic.tracks import Cleaning
from searoom.readers.ais import nmea, queries
from searoom.readers.ais.blocks import read_blocks
from searoom.readers.ais.reports import FIX, NOT_A_VESSEL, REPEATED, UNAVAILABLE
from searoom.readers.ais.times import Clock
from searoom.readers.base import Needs

PELL = Gate((-71.358322, 41.507081), (-71.321896, 41.499429))
OUTERBRIDGE = Gate((-74.251243, 40.524535), (-74.243608, 40.524941))
LANIER = Gate((-81.481945, 31.12266), (-81.486844, 31.11271))
BAYONNE = Gate((-74.141234, 40.644308), (-74.143249, 40.639279))
NARROWS = Gate((-74.053634, 40.603627), (-74.035753, 40.609477))


@pytest.fixture
def file(shared):
    return lambda start: next((shared / "data" / "ais").glob(f"*/{start}*"))


# File, rows, vessels, repeats, headings not available, period, longitudes and latitudes.
FACTS = [
    ("pell", 14658, 1404, 0, 43, "2015-01-02T09:31:38 2024-12-31T11:04:56",
        [-90.39019, -67.43711, 29.12796, 44.05835]),
    ("outer", 14476, 2024, 0, 236, "2015-01-01T04:59:20 2024-12-31T19:21:13",
        [-117.17904, -69.58148, 29.11233, 43.86735]),
    ("sidney", 20364, 1022, 0, 20, "2015-01-01T23:10:39 2024-12-31T15:54:50",
        [-81.53852, -80.94232, 30.93495, 31.13498]),
    ("bayonne", 25892, 2847, 3, 1313, "2018-01-01T01:33:25 2024-03-31T23:31:13",
        [-74.19531, -73.18207, 40.19767, 40.66824]),
    ("NYHarbor_2020_06", 8689, 295, 2, 3606, "2020-06-30T00:00:00 2020-06-30T00:59:59",
        [-74.27258, -73.62633, 40.38419, 40.88444]),
    ("AIS_2017", 10224, 58, 0, 2852, "2017-01-01T23:58:14 2017-01-31T23:59:32",
        [-179.97656, -174.00011, 19.87182, 75.83559]),
    ("AIS_2023", 1000, 1000, 0, 426, "2023-01-11T00:00:00 2023-01-11T23:59:01",
        [-157.87835, -64.79867, 17.59383, 49.51866]),
    ("ais-2026", 29, 25, 0, 10, "2026-01-01T00:00:00 2026-01-01T00:08:13",
        [-125.92361, -70.90763, 25.33373, 49.17016]),
    ("NYHarbor_2020_12", 172679, 140, 0, 172679, "2020-12-01T04:49:45 2020-12-07T23:29:51",
        [-74.32731, -73.63775, 40.38352, 40.88176]),
]  # fmt: skip


@pytest.mark.parametrize(("name", "rows", "vessels", "repeats", "no_heading", "period", "bounds"), FACTS)
def test_marinecadastre_facts(file, read, name, rows, vessels, repeats, no_heading, period, bounds):
    table, reading = read(file(name))
    assert (reading.rows_read, reading.facts["vessels"], len(table)) == (rows, vessels, rows - repeats)
    assert reading.rejected == ({REPEATED: repeats} if repeats else {})
    assert reading.period == [f"{time}Z" for time in period.split()]
    assert reading.facts["lon"] + reading.facts["lat"] == bounds
    # A repeat may have had none, and the Aleutian file has three headings between 360 and 511 as well.
    assert no_heading - repeats <= table["heading_deg"].isna().sum() <= no_heading + 3 * (name == "AIS_2017")
    assert table["cog_deg"].dropna().between(0, 359.9).all()
    assert not (table["vessel_type"] > 255).any()
    assert not reading.warnings


def test_quirks_of_marinecadastre(file, read):
    first = read(file("AIS_2017"))[0].iloc[0]
    assert (first["cog_deg"], first["vessel_type"], first["length_m"], first["imo"]) == (268.9, 30, 32.95, 7821130)
    pell = read(file("pell"))[0]
    assert (pell["length_m"].min(), pell["length_m"].max(), pell["cog_deg"].isna().sum()) == (150, 303, 7)
    assert read(file("AIS_2023"))[0][["length_m", "draught_m"]].isna().sum().tolist() == [65, 609]
    assert read(file("bayonne"))[1].facts["repeated_headers"] == 2183
    assert read(file("NYHarbor_2020_12"))[1].facts["trajectories"] == 513


def plain_crossings(table, gate, gap, longest=np.inf):
    """The direction of each crossing by the rule that the README's counts follow, in plain degrees."""
    table = table.sort_values(["mmsi", "time"])
    (ax, ay), (bx, by) = gate.start, gate.end
    point = (table["lon_deg"] - ax + 1j * (table["lat_deg"] - ay)).to_numpy() / (bx - ax + 1j * (by - ay))
    a, b = point[:-1], point[1:]
    leg = (np.diff(table["mmsi"]) == 0) & (table["time"].diff().dt.total_seconds()[1:] <= gap).to_numpy()
    north, east = np.diff(table["lat_deg"]), np.diff(table["lon_deg"]) * np.cos(np.radians(ay))
    leg &= np.hypot(north, east) * 111_195 <= longest
    crossing = leg & ((a.imag > 0) != (b.imag > 0))
    a, b = a[crossing], b[crossing]
    along = a.real - a.imag * (b.real - a.real) / (b.imag - a.imag)
    return np.where(b.imag > 0, 1, -1)[(along >= 0) & (along <= 1)]


@pytest.mark.parametrize(
    ("name", "gate", "left", "right", "within_an_hour", "fraction"),
    [
        ("pell", PELL, 3617, 3615, 7303, 0.2694),
        ("outer", OUTERBRIDGE, 2110, 5053, 7234, 0.4014),
        ("sidney", LANIER, 5052, 5035, 10167, 0.6344),
        ("bayonne", BAYONNE, 4241, 8513, 12805, 0.4123),
        ("NYHarbor_2020_06", NARROWS, 3, 10, 13, None),
        ("NYHarbor_2020_06", BAYONNE, 1, 1, 2, None),
        pytest.param("NYHarbor_2020_12", NARROWS, 156, 162, 321, 0.7045, marks=pytest.mark.slow),
        pytest.param("NYHarbor_2020_12", BAYONNE, 46, 51, 97, 0.4337, marks=pytest.mark.slow),
    ],
)
def test_gate_counts(file, read, ingested, name, gate, left, right, within_an_hour, fraction):
    table = read(file(name))[0]
    directions = plain_crossings(table, gate, 600)
    assert (np.sum(directions > 0), np.sum(directions < 0)) == (left, right)
    assert len(plain_crossings(table, gate, 3600)) == within_an_hour

    folder, _ = ingested(file(name), Needs(gates=(gate.box(),)))
    found = queries.transits([folder], [gate], Cleaning(max_speed=1e9, max_gap=600, dead_band=0))[0]
    standing, found = found.counts["Crossings by a vessel standing still"], found.transits
    # The README's rule counts false legs, hundreds of kilometres long, which no speed cap lets through.
    expected = plain_crossings(table, gate, 600, longest=100e3)
    # It also counts vessels that stand still.
    assert len(found) + standing == pytest.approx(len(expected), rel=0.001)
    assert found["direction"].sum() == pytest.approx(expected.sum(), abs=standing + 0.001 * len(expected))
    if fraction:
        assert found["y_m"].median() / gate.length == pytest.approx(fraction, abs=0.002)


def test_pell_has_its_transits_and_ten_years_without_an_outage(file, ingested):
    folder, _ = ingested(file("pell"), Needs(gates=(PELL.box(),)))
    assert len(queries.transits([folder], [PELL])[0].transits) == pytest.approx(7257, rel=0.01)
    coverage = queries.coverage([folder])
    assert (coverage.covered_days, coverage.outages) == (pytest.approx(3653, abs=2), [])


def test_an_hour_covers_an_hour(file, ingested):
    assert queries.coverage([ingested(file("NYHarbor_2020_06"))[0]]).covered_days == pytest.approx(1 / 24)


def test_most_of_a_harbour_is_left_out_for_two_gates(file, ingested):
    _, reading = ingested(file("NYHarbor_2020_06"), Needs(gates=(NARROWS.box(), PELL.box())))
    assert reading.rows_kept < reading.rows_read / 3


@pytest.mark.parametrize(
    ("name", "rows", "kinds", "unavailable", "day"),
    [
        ("aisdk_2018", 138, {"Class A": 116, "Class B": 10, "Base Station": 8, "AtoN": 4}, 10, "2018-06-01"),
        ("aisdk-2026", 13, {"Class A": 10, "Class B": 1, "Base Station": 1, "AtoN": 1}, 2, "2026-09-05"),
    ],
)
def test_danish_facts(file, read, name, rows, kinds, unavailable, day):
    table, reading = read(file(name))
    assert (reading.format, reading.rows_read) == ("Danish Maritime Authority CSV", rows)
    assert reading.facts["type_of_mobile"] == kinds
    assert reading.rejected[NOT_A_VESSEL] == kinds["Base Station"] + kinds["AtoN"]
    assert reading.rejected[UNAVAILABLE] == unavailable
    assert reading.period[0] == f"{day}T00:00:00Z"
    assert not (table["beam_m"] > table["length_m"]).any()
    assert not reading.warnings


@pytest.mark.parametrize(
    ("name", "counts", "types", "bounds", "ship"),
    [
        pytest.param("dma_2013", (26146, 69, 24688, 0, 1438),
            {1: 20044, 3: 4151, 4: 1234, 5: 69, 18: 493, 21: 25, 24: 61},
            [7.50018, 16.154807, 54.09377, 57.995067], (265858000, "BRISTOL", 44, 10, 6.4), marks=pytest.mark.slow),
        ("dma_2014", (5475, 223, 5029, 0, 1), {1: 4975, 3: 54, 5: 223},
            [11.307315, 11.386657, 57.754778, 57.830265], (538004030, "FRIO", 274, 48, 9.4)),
        ("kystverket", (1000, 123, 748, 5, 748), {1: 621, 3: 115, 5: 123, 18: 12, 24: 6},
            [-8.70834, 31.700582, 57.084993, 79.762], None),
        ("uscg", (985, 132, 673, 11, 648), {1: 569, 3: 104, 4: 21, 5: 131, 8: 1, 15: 11, 20: 16},
            [-159.355455, -66.60731, 20.895433, 49.707808], None),
    ],
)  # fmt: skip
def test_nmea_facts(file, read, name, counts, types, bounds, ship):
    table, reading = read(file(name))
    facts = reading.facts
    found = (facts["multipart_messages"], facts["position_reports"], reading.rejected.get(UNAVAILABLE, 0))
    assert (reading.rows_read, *found, facts["vessels"]) == counts
    assert facts["messages_by_type"] == {str(kind): count for kind, count in types.items()}
    assert facts["lon"] + facts["lat"] == bounds
    assert set(reading.rejected) == set(reading.routine)
    if ship:
        joined = table.loc[table["mmsi"] == ship[0], ["mmsi", "name", "length_m", "beam_m", "draught_m"]]
        assert set(joined.itertuples(index=False, name=None)) == {ship}


@pytest.mark.slow
def test_an_untimed_log_is_decoded_and_explained(file, read):
    with pytest.raises(InputError, match="9,461 position reports but no time stamps"):
        read(file("us_coasts"))
    batches = list(nmea.batches(read_blocks(file("us_coasts"), None), Clock()))
    assert sum(batch.rows_read for batch in batches) == 13408
    assert sum(batch.rejections.counts["malformed sentence"] for batch in batches) == 2
    positions = np.concatenate([batch.columns["mmsi"][batch.columns["role"] == FIX] for batch in batches])
    assert len(set(positions)) == 145
