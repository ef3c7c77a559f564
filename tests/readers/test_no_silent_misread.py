"""Agencies' newer formats, tables with subtotals, and the account of columns. The small files are invented."""

import contextlib
import json
import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, example, given, settings
from hypothesis import strategies as st
from pytest import approx

from searoom.errors import InputError
from searoom.readers import json_rows, numbers, table
from searoom.readers.base import Column
from searoom.readers.options import TableOptions
from tests.conftest import build_study
from tests.pipeline.project import call

FOOT, POUND = 0.3048, 0.45359237
quick = settings(max_examples=20, phases=[Phase.generate])


def pounds(data):
    return data.reading.facts["commercial_pounds"]


def features(*properties, point=(-122.1, 37.5), **envelope):
    shape = {"type": "Point", "coordinates": list(point)}
    listed = [{"type": "Feature", "geometry": shape, "properties": each} for each in properties]
    return {"type": "FeatureCollection", "features": listed, **envelope}


def test_the_landings_that_were_misread(load, faults):
    totals, sterling, sector, pacfin = (
        load("landings", faults / f"readers/landings_{name}.csv")
        for name in ("subtotals", "in_sterling", "sector", "pacfin")
    )
    assert (pounds(totals), totals.reading.facts["states"], totals.reading.warnings) == (
        350,
        ["OREGON", "WASHINGTON"],
        [],
    )
    assert sterling.main["weight_kg"].tolist() == approx([100_000])
    assert sterling.reading.facts["commercial_dollars"] is None
    assert "not in US dollars" in sterling.reading.warnings[0]
    assert (pounds(sector), sector.tables["recreational"]["weight_kg"].tolist()) == (100, approx([70 * POUND]))
    facts = pacfin.reading.facts
    assert (facts["years"], facts["commercial_dollars"], facts["confidential_rows"]) == ([2021, 2022], 14_000, 1)
    assert math.isnan(pacfin.main["weight_kg"].iloc[2])
    converted = {"scale": {"Value (£)": 1.25}, "columns": {"dollars": "Value (£)"}}
    assert load("landings", faults / "readers/landings_in_sterling.csv", **converted).main["value_USD"].tolist() == [
        312_500
    ]


@pytest.mark.parametrize(
    ("rows", "expected", "doubted"),
    [
        ("COD,60 HAKE,40 Total_Finfish,100 CRAB,30 Total_Shellfish,30 ALL_SPECIES,130", 130, False),
        ("ALL_SPECIES,130 COD,100 CRAB,30", 130, False),
        ("Total_Finfish,100 Total_Shellfish,30 ALL_SPECIES,130", 130, False),
        ("Total_Finfish,100 Total_Shellfish,100", 200, False),
        ("ALL_SPECIES,130", 130, False),
        ("COD,100 ALL_OTHER_SPECIES,100", 200, False),
        ("COD,100 CRAB,30 ,130", 130, False),
        ("COD,100 CRAB,30 ,7", 137, False),
        ("COD,100 CRAB,30 ALL_SPECIES,150", 130, True),
    ],
)
def test_a_total_counts_only_where_its_parts_do_not(load, rows, expected, doubted):
    data = load(
        "landings", "Year,Species,Pounds\n" + "".join(f"2022,{row}\n" for row in rows.split()).replace("_", " ")
    )
    assert (pounds(data), bool(data.reading.warnings)) == (expected, doubted)


@quick
@given(st.lists(st.lists(st.integers(1, 10**6), min_size=1, max_size=3), min_size=1, max_size=3), st.booleans())
def test_subtotals_never_change_the_catch(load, states, first):
    lines = []
    for state, catches in enumerate(states):
        parts = [f"2022,State {state},Fish {n},{catch}" for n, catch in enumerate(catches)]
        total = [f"2022,State {state} Total,,{sum(catches)}"]
        lines += total + parts if first else parts + total
    data = load("landings", "\n".join(["Year,State,Species,Pounds", *lines, f"2022 Total,,,{sum(map(sum, states))}"]))
    assert (pounds(data), data.reading.warnings) == (sum(map(sum, states)), [])


def test_landings_with_a_column_for_each_gear_or_a_currency(load):
    data = load("landings", "Year,Species,Trawl (mt),Pot (mt),Total (mt)\n2022,COD,2,1,3\n2022,CRAB,,*,\n")
    assert data.main["gear"].tolist() == ["Trawl", "Pot", "Pot"]
    assert data.main["weight_kg"].tolist() == approx([2000, 1000, math.nan], nan_ok=True)
    data = load("landings", "Year,Port,Landings (mt),Value,Currency\n2022,A,1,10,USD\n2022,B,1,20,CAD\n")
    assert data.reading.facts["commercial_dollars"] == 10


def test_a_page_needs_those_that_follow(load, faults):
    first = faults / "specs/foss_page.json"
    assert (pounds(data := load("landings", first)), data.reading.facts["commercial_dollars"]) == (1000, 4000)
    assert "the service has more" in data.reading.warnings[0]
    last = json.loads(first.read_text().replace("MAINE", "OHIO")) | {"hasMore": False, "offset": 1, "links": []}
    assert (pounds(data := load("landings", first, last)), data.reading.warnings) == (2000, [])
    for pages in ([first], [first, last | {"offset": 2}]):
        with pytest.raises(InputError, match="incomplete"):
            load("landings", *pages, joined=True)
    with pytest.raises(InputError, match="incomplete"):
        load("layer", faults / "specs/ogc_first_page.geojson")


def test_the_catalogs_that_were_misread(load, faults):
    times = load("earthquakes", faults / "readers/quakes_time_in_parts.csv").reading.period
    assert times == ["1950-03-14T06:30:12.500Z", "1985-11-02T21:05:00Z"]
    data = load("earthquakes", faults / "readers/quakes_unread_columns.csv", timezone="America/Los_Angeles")
    assert data.reading.period == ["2020-07-01T19:51:14Z", "2020-07-02T01:03:40Z"]
    assert data.main["depth_m"].tolist() == [12_500, 9_000]
    assert "cannot be told apart" in load("earthquakes", faults / "specs/comcat_text.txt").reading.warnings[0]
    warnings = load("earthquakes", "Date,Uhr,lat,lon,Hypo km,mag\n2020-07-01,12:51,37,-122,9,4\n").reading.warnings
    assert [warning.split("'")[1] for warning in warnings] == ["Uhr", "Hypo km"]
    with pytest.raises(InputError, match="has no header"):
        load(
            "earthquakes",
            "6.00 -118.000 34.000 7 1769 7 28 0 0 0.0 NCE|x\n6.30 -122.5 37.6 8 1808 6 21 0 0 0.0 NCE|x\n",
        )


def test_comcat_as_geojson(load):
    event = {"mag": 4.6, "magType": "mw", "time": 1593633074000, "type": "earthquake", "updated": 1}
    blast = event | {"time": -86_400_000, "type": "quarry blast"}
    data = load("earthquakes", features(event, blast, point=(-122.1, 37.5, 12.5)))
    assert data.reading.period == ["1969-12-31T00:00:00Z", "2020-07-01T19:51:14Z"]
    assert data.main[["lon_deg", "depth_m", "is_earthquake"]].to_numpy().tolist() == [
        [-122.1, 12_500, False],
        [-122.1, 12_500, True],
    ]


def test_the_site_of_peaks(load, faults):
    path = faults / "readers/peaks_two_sites.csv"
    facts = load("peak-flows", path, site="Creek").reading.facts
    assert (facts["peaks"], facts["max_cfs"]) == (3, 120)
    with pytest.raises(InputError, match="holds 2 sites"):
        load("peak-flows", path)
    with pytest.raises(InputError, match="`site` has no effect"):
        load("peak-flows", path.read_text().replace("site", "Fluss"), site="Creek")
    assert "site" in load("peak-flows", "year,peak_cfs\n2000,1\n", site="Creek").reading.idle_options


def test_peaks_of_the_newer_service(load, faults):
    data = load("peak-flows", faults / "specs/ogc_peaks.csv", columns={"flow_cfs": "value"})
    facts, peaks = data.reading.facts, data.main.set_index("water_year")
    assert (facts["peaks"], facts["missing_water_years"], facts["site"], facts["max_cfs"]) == (
        11,
        [2009],
        "00000001",
        9100,
    )
    assert (peaks.index[peaks["historic"]].tolist(), peaks["gage_height_m"][2004]) == ([2001], approx(15.8 * FOOT))
    words = {
        "urban": "URBAN",
        "daily_mean": "MAXDAILYMEAN",
        "opportunistic": "OPPORTUNISTIC",
        "uncertain_year": "YEARUNKNOWN",
    }
    flow = {"parameter_code": "00060", "unit_of_measure": "ft^3/s", "value": "100", "peak_since": 1900}
    rows = (flow | {"time": f"{2000 + n}-11-01", "qualifier": [word, "ODD"]} for n, word in enumerate(words.values()))
    data = load("peak-flows", features(*rows))
    assert [data.main["water_year"][data.main[flag]].tolist() for flag in words] == [[2001], [2002], [2003], [2004]]
    assert data.main["highest_since"].tolist() == [1900] * 4
    assert data.main["flow_m3_per_s"].tolist() == approx([100 * FOOT**3] * 4)
    assert any("'ODD' is not known" in warning for warning in data.reading.warnings)


@pytest.mark.parametrize("kind", ["water-levels", "currents", "peak-flows", "bridges", "ais", "table", "layer", "buoy"])
def test_an_error_is_quoted(load, faults, kind):
    replies = {
        faults / "readers/levels_error_reply.csv": "No data was found for this station",
        faults / "specs/coops_no_data.csv": "This product may not be offered",
        faults / "specs/nwis_no_sites.txt": "No sites/data found",
        faults / "specs/arcgis_error.json": "Cannot perform query",
        '{"code": "InvalidQuery", "description": "unknown property"}': "unknown property",
        "Error 400: Bad Request\n\n25000 matching events exceeds search limit of 20000.\n": "search limit of 20000",
        "<!DOCTYPE html><html><title>Down for upkeep</title></html>": "a web page.*Down for upkeep",
    }
    for reply, words in replies.items():
        with pytest.raises(InputError, match=words):
            load(kind, reply)


def test_a_table_about_errors_is_a_table(load):
    assert len(load("table", "event,probability\nError: wrong helm order,0.1\n").main) == 1
    assert len(load("table", "Error: rates by cause\nevent,probability\nhelm,0.1\n").main) == 1


def test_levels_as_json(load):
    observed = {"metadata": {"id": "1"}, "data": [{"t": "2018-10-09 00:00", "v": "2.421", "s": "0.036", "q": "p"}]}
    assert load("water-levels", observed, unit="ft").main.iloc[0][["level_m", "preliminary"]].tolist() == [
        approx(2.421 * FOOT),
        True,
    ]
    predicted = load("water-levels", {"predictions": [{"t": "2018-10-09 00:00", "v": "1.5"}]}, unit="m").main
    assert (predicted["predicted_m"].tolist(), predicted["level_m"].count()) == ([1.5], 0)


CURRENTS = "Date Time, Speed, Direction, Bin\n2024-01-01 00:00,100.0,30,4\n2024-01-01 06:00,50.0,210,4\n"


def test_currents(load):
    facts = load("currents", CURRENTS, unit="cm/s").reading.facts
    assert [facts[name] for name in ("axis_deg", "mean_along_m_s", "mean_across_m_s")] == approx(
        [30, 0.75, 0], abs=1e-9
    )
    assert load("currents", CURRENTS, unit="cm/s", axis="90 deg").main["along_m_s"].tolist() == approx([0.5, 0.25])
    observed = {"data": [{"t": "2024-01-01 00:00", "s": "2.0", "d": "30", "b": "4"}]}
    assert load("currents", observed, unit="kn").main["speed_m_s"].tolist() == approx([2 * 1852 / 3600])
    ebb = {"Time": "2024-01-01 00:00", "Velocity_Major": -80, "meanFloodDir": 10, "meanEbbDir": 200, "Bin": "1"}
    predicted = load("currents", {"current_predictions": {"units": "meters, cm/s", "cp": [ebb]}}).main
    assert predicted.iloc[0][["speed_m_s", "direction_deg"]].tolist() == approx([0.8, 200])
    two_bins, wind = CURRENTS + "2024-01-01 06:00,9,210,5\n", CURRENTS.replace("Bin", "Gust")
    assert len(load("currents", two_bins, unit="cm/s", bin=5).main) == 1
    for file, unit, words in (
        (CURRENTS, None, "no unit"),
        (CURRENTS, "kn", "cannot be"),
        (two_bins, "cm/s", "several depth bins"),
        (wind, "m/s", "wind"),
    ):
        with pytest.raises(InputError, match=words):
            load("currents", file, unit=unit)


def test_the_mean_of_a_tidal_current_is_two_over_pi_of_its_peak(load):
    times = pd.date_range("2024-01-01", periods=1300, freq="6min")
    flows = (math.sin(2 * math.pi * step / 124.206) for step in range(len(times)))
    rows = (f"{time},{abs(flow):.4f},{40 if flow > 0 else 220}" for time, flow in zip(times, flows, strict=True))
    days = load("currents", "\n".join(["time,speed_m_s,direction", *rows])).tables["tidal_days"]
    assert days["along_m_s"].tolist() == approx([2 / math.pi] * 5, rel=0.005)


INFOBRIDGE = (
    "Year,1 - State Name,8 - Structure Number,22 - Owner Agency,43A - Main Span Material,43B - Main Span Design,"
    "49 - Structure Length (ft.),19 - Bypass or Detour Length (miles),16 - Latitude (decimal),"
    "17 - Longitude (decimal),58 - Deck Condition Rating\n"
    "2024,California,'33 0001',State,Steel,Slab,1,1,37.5,-122.1,8\n"
    "2025,California,'33 0001','State Park, Forest',Steel Continuous,Truss - Thru,1000,123.6,37.5,-122.1,4 - Poor\n"
)


def test_infobridge(load):
    (bridge,) = load("bridges", INFOBRIDGE).main.to_dict("records")
    expected = {"state": "06", "id": "33 0001", "structure_code": 410, "length_m": approx(304.8), "detour_capped": True}
    expected |= {"lon_deg": -122.1, "lat_deg": 37.5, "condition": "P"}
    assert {name: bridge[name] for name in expected} == expected
    tidied = "8_structure_number,49_structure_length_ft\n7,1000\nTotal,1000\n"
    assert load("bridges", tidied).main["length_m"].tolist() == approx([304.8])
    with pytest.raises(InputError, match="no unit of length"):
        load("bridges", INFOBRIDGE.replace(" (ft.)", ""))


def test_the_inventory_as_geojson(load):
    items = {"STATE_CODE_001": "6", "STRUCTURE_NUMBER_008": "7", "STRUCTURE_LEN_MT_049": 1.234, "LAT_016": None}
    (bridge,) = load("bridges", features(items)).main.to_dict("records")
    assert [bridge[name] for name in ("state", "length_m", "lon_deg", "lat_deg")] == ["06", 1.234, -122.1, 37.5]


def test_snbi(load):
    record = {"BID01": "7", "BL01": 2, "BL05": 52.8, "BL06": 173.2, "BG02": 1000, "BC01": "6", "BC04": "N"}
    record["SpanSets"] = [{"BSP01": "A01", "BSP02": 4, "BSP04": "C01"}, {"BSP01": "M01", "BSP02": 3, "BSP04": "S01"}]
    record["Features"] = [{"BN01": "N"}, {"BN01": "Y", "BN02": 100, "BN06": "2"}]
    data = load("bridges", [record])
    expected = {"state": "02", "lon_deg": 173.2, "length_m": approx(304.8), "spans": 3, "approach_spans": 4}
    expected |= {"span_material": "S01", "navigation_control": "1", "navigation_height_m": approx(30.48)}
    expected |= {"navigation_protection": "2", "condition": "F", "is_culvert": False}
    assert {name: data.main[name][0] for name in expected} == expected
    assert data.main["pier_protection"].isna().all()
    assert "not been tried on a real file" in data.reading.warnings[0]
    assert load("bridges", "B.ID.01;B.G.02;B.SP.02\n7;12,5;2\n").main.iloc[0][["length_m", "spans"]].tolist() == [
        approx(3.81),
        2,
    ]


def test_an_arcgis_layer(load):
    rings = [[[0, 0], [0, 3], [3, 3], [3, 0], [0, 0]], [[1, 1], [2, 1], [2, 2], [1, 2], [1, 1]]]
    feature = {"attributes": {"DRVAL2": 12, "junk": "x"}, "geometry": {"rings": rings}}
    document = {"geometryType": "esriGeometryPolygon", "spatialReference": {"wkid": 4326}, "features": [feature]}
    data = load("layer", document, ignore=["junk"], scale={"DRVAL2": 0.5})
    assert (data.main.geometry[0].area, data.main["DRVAL2"].tolist(), data.reading.columns_unread) == (8, [6], ["junk"])


def test_columns_are_scaled_joined_and_listed(tmp_path):
    (path := tmp_path / "t.csv").write_text("Fore (ft);Aft (m);Y;M;D;Load;Note\n10;1,5;2024;3;1;1.234,5;x\n")
    columns = [Column("length", "", "m"), Column("time", "", type="time"), Column("load", "", "N")]
    mapping = {"length_m": ["Fore (ft)", "Aft (m)"], "time": ["Y", "M", "D"], "load_kN": "Load"}
    found = table.read_columns(path, TableOptions(columns=mapping, scale={"Load": 10}), columns)
    assert found.frame.iloc[0].tolist() == [approx(4.548), pd.Timestamp("2024-03-01T00:00Z"), approx(12_345_000)]
    used = [(entry["header"], entry["as"]) for entry in found.reading.columns_used]
    assert used == [("Load × 10", "load"), ("Fore (ft) + Aft (m)", "length"), ("Y + M + D", "time")]
    assert found.reading.columns_unread == ["Note"]


def test_inspect_lists_the_columns_and_refuses_an_idle_key(capsys, faults):
    path = faults / "readers/landings_in_sterling.csv"
    shown = str(call(capsys, "inspect", "landings", path))
    assert "Port as area" in shown
    assert "Columns left unread: Value (£)" in shown
    for idle in ("sheet=One", "timezone=UTC", "ignore=Nothing", "columns={harbour: Port}"):
        assert call(capsys, "inspect", "landings", path, "--set", idle)[0] == 2


IFF = "<opsa-mef><define-gate name='top'><iff>{}</iff></define-gate>{}</opsa-mef>"


def test_private_names_and_long_xor(tmp_path, faults):
    models = {name: faults / f"specs/mef_{name}.xml" for name in ("private", "xor3")}
    for size in (3, 4):
        inputs = "".join(f"<basic-event name='e{n}'/>" for n in range(size))
        events = "".join(
            f"<define-basic-event name='e{n}'><float value='0.1'/></define-basic-event>" for n in range(size)
        )
        models[f"iff{size}"] = tmp_path / f"iff{size}.xml"
        models[f"iff{size}"].write_text(IFF.format(inputs, events))
    study = {
        "format": 1,
        "title": "Trees",
        "sources": {name: {"kind": "open-psa", "path": str(path)} for name, path in models.items()},
        "analyses": {f"of-{name}": {"kind": "fault-tree", "model": name} for name in models},
    }
    (tmp_path / "trees.yaml").write_text(json.dumps(study))
    analyses = build_study(tmp_path / "trees.yaml", tmp_path / "results").summary["analyses"]
    found = [analyses[f"of-{name}"]["results"]["probability"]["value"] for name in models]
    assert found == approx([0.02, 0.244, 0.244, (1 + 0.8**4) / 2])


LEAVES = st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5)
KEYS = st.sampled_from(
    ["features", "items", "properties", "geometry", "links", "error", "mmsi", "time", "lon", "BID01"]
)
VALUES = st.recursive(
    LEAVES, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEYS, inner, max_size=4), max_leaves=12
)


@quick
@given(st.dictionaries(KEYS, VALUES, min_size=1))
def test_any_json_is_read_or_refused_clearly(load, document):
    for kind in ("table", "ais", "layer", "bridges", "earthquakes"):
        with contextlib.suppress(InputError):
            assert load(kind, document).reading.rows_read > 0


@quick
@given(st.lists(st.tuples(st.integers(-(10**9), 10**9), st.floats(0.001, 1e6)), min_size=1, max_size=4), st.booleans())
def test_any_numbers_come_back_from_json(load, rows, as_lines):
    records = [{"n": n, "of": {"x": x}} for n, x in rows]
    frame = load("table", "\n".join(map(json.dumps, records)) if as_lines else {"items": records}).main
    assert frame[["n", "of.x"]].to_numpy().tolist() == [[n, approx(x)] for n, x in rows]


def test_the_limits_of_json(load, monkeypatch):
    for depth in (300, 100_000):
        with pytest.raises(InputError, match="nested too deeply"):
            load("landings", '{"a":' * depth + "1" + "}" * depth)
    with pytest.raises(InputError, match="different keys"):
        load("table", [{f"k{n}": 1 for n in range(json_rows.MAX_KEYS + 1)}])
    monkeypatch.setattr(json_rows, "MAX_BYTES", 10)
    for kind in ("table", "ais", "layer"):
        with pytest.raises(InputError, match="larger than the limit"):
            load(kind, [{"mmsi": 219000001}])


@pytest.mark.parametrize("start", ['{"features": [', '{"features": [{"a": 1},', '{"reply":'])
def test_a_document_with_a_record_to_each_line_is_not_json_lines(start):
    from searoom.readers.json_rows import is_lines

    assert not is_lines(f'{start}\n{{"a": 2}}\n')
    assert is_lines('{"a": 1}\n{"a": 2}\n')


@given(st.lists(st.from_regex(r"-?[0-9]{0,5}([.,][0-9]{0,5})?", fullmatch=True), min_size=1, max_size=3))
@example(["0.125", "", "-12.50", "007"])
@example(["1.250"])
def test_the_short_way_with_plain_numbers_is_taken_only_where_they_have_one_meaning(texts):
    cells = pd.Series(texts, dtype="str")
    if (plain := numbers.parse_plain(cells)) is not None:
        assert not numbers.ambiguous(cells).any()
        assert not numbers.Evidence.of([cells]).comma
        np.testing.assert_array_equal(plain, [float(text or "nan") for text in texts])
