"""AIS as vendors and feeds give it. Every vessel and position is invented."""

import gzip
import io
import json
import tarfile
import zipfile
from datetime import UTC, datetime

import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from pytest import approx

from searoom.errors import InputError
from searoom.readers import text
from searoom.readers.ais import archives, codes
from searoom.readers.ais.reports import NOT_A_POSITION, NOT_A_VESSEL

SIZE = ["vessel_type", "length_m", "beam_m"]
EIGHT = pd.Timestamp("2024-03-01T08:00Z")
HEADER, ROW = "mmsi,time,lon,lat", "219000001,2024-03-01T08:00:00,11,55"
quick = settings(max_examples=15, phases=[Phase.generate])


def distinct(data, columns):
    return data.main[columns].drop_duplicates().to_numpy().tolist()


def lines(*records):
    return "\n".join(map(json.dumps, records)) + "\n"


@pytest.mark.parametrize(
    ("name", "columns", "expected", "rows"),
    [
        ("readers/static_rows_apart.csv", [*SIZE, "draught_m"], [[80, 180, 28, 9.5]], 4),
        ("readers/bow_and_stern.csv", SIZE, [[70, 180, 28]], 4),
        ("readers/not_vessels.csv", ["mmsi"], [[200000001]], 1),
        ("readers/parts_on_one_line.nmea", SIZE, [[70, 180, 28]], 4),
        ("readers/units_row_feet.csv", [*SIZE[1:], "draught_m"], [[121.92, 18.29, 6.1]], 4),
        ("readers/knots_x10.csv", ["sog_kn"], [[10]], 4),
        ("readers/type_words.csv", ["vessel_type"], [[80], [52], [70]], 4),
        ("readers/json_lines.json", ["mmsi", "lon_deg"], [[200000001, -71.39]], 4),
        ("specs/signed_course.csv", ["cog_deg"], [[270], [350]], 3),
        ("specs/aisdk-2015-06.zip", SIZE, [[70, 120, 20]], 6),
        ("specs/danish_no_header.csv", ["lat_deg", "draught_m"], [[55.3, 6.5], [55.301, 6.5], [55.302, 6.5]], 3),
    ],
)
def test_a_layout(load, faults, name, columns, expected, rows):
    data = load("ais", faults / name)
    assert (distinct(data, columns), len(data.main)) == (expected, rows)
    assert set(data.reading.rejected) == set(data.reading.routine)


def test_the_danish_days(load, faults):
    assert load("ais", faults / "specs/aisdk-2015-06.zip").reading.period == [
        "2015-06-01T00:00:00Z",
        "2015-06-02T00:02:00Z",
    ]
    bare = (faults / "specs/danish_no_header.csv").read_text()
    for saved in (bare, "June\n\n" + bare.replace("\n", ";\r\n")):
        assert load("ais", saved).reading.period == ["2015-06-01T00:00:00Z", "2015-06-01T00:02:00Z"]


def test_a_row_number_is_no_vessel(load, faults):
    path = faults / "readers/row_number_as_mmsi.csv"
    with pytest.raises(InputError, match=r"OBJECTID.*`columns`"):
        load("ais", path)
    assert load("ais", path, columns={"mmsi": "CRAFT_ID"}).reading.facts["vessels"] == 1
    assert len(load("ais", f"object_id,time,lon,lat\n{ROW}\n{ROW.replace('001', '002')}\n").main) == 2


def test_identifiers_that_are_not_mmsis(load, faults):
    data = load("ais", faults / "readers/hashed_vessel_id.csv")
    assert (len(data.main), data.reading.facts["vessels"]) == (4, 2)
    files = (f"CRAFT_ID,time,lon,lat\n{other}-20647,2024-03-01T09:00:00,11,55\n" for other in ("", f"-5{ROW[9:]}\n"))
    alone, beside = (load("ais", file, columns={"mmsi": "CRAFT_ID"}).main["mmsi"].tolist() for file in files)
    assert alone[0] == beside[1] != beside[0]
    assert alone[0] > 999_999_999


def test_tenths_survive_a_new_name_and_a_column_can_be_left(load, faults):
    path, header = faults / "readers/knots_x10.csv", "SPEED (KNOTSx10)"
    assert distinct(load("ais", path, columns={"sog_kn": header}), ["sog_kn"]) == [[10]]
    left = load("ais", path, ignore=[header])
    assert left.main["sog_kn"].isna().all()
    assert (left.reading.columns_unread, left.reading.warnings) == ([header], [])
    data = load("ais", f"{HEADER},Draft (dm),speed\n{ROW},95,123\n", scale={"speed": 0.1})
    assert distinct(data, ["draught_m", "sog_kn"]) == [[9.5, 12.3]]
    with pytest.raises(InputError, match="`scale` has no effect"):
        load("ais", f"{HEADER},other\n{ROW},1\n", scale={"other": 2})


def test_columns_made_from_several(load):
    file = "mmsi,Y,M,D,H,Mi,lon,lat,Fore,Aft\n219000001,2024,3,1,8,0,11,55,300,100\n219000001,2024,2,30,8,0,11,55,1,1\n"
    data = load("ais", file, columns={"time": ["Y", "M", "D", "H", "Mi"], "length_ft": ["Fore", "Aft"]})
    assert distinct(data, ["time", "length_m"]) == [[EIGHT, 121.92]]
    assert data.reading.sample_lines == {"time missing or unreadable": [3]}
    assert distinct(load("ais", f"{HEADER},A,B,C,D\n{ROW},150,30,14,14\n"), SIZE[1:]) == [[180, 28]]


def test_an_unread_size_is_a_warning(load):
    assert (
        "'Hull len' was not read, but may hold the length"
        in load("ais", f"{HEADER},Hull len\n{ROW},9\n").reading.warnings[0]
    )


def test_senders_without_a_message_type(load):
    places = [(2190064, 55), (2190064, 55), (2190065, 55), (2190065, 55.01), (992191001, 55), (111219501, 55)]
    rows = [f"{mmsi:09},2024-03-01T08:0{n}:00,11,{lat}" for n, (mmsi, lat) in enumerate([*places, (111111111, 55)])]
    data = load("ais", "\n".join([HEADER, *rows]))
    assert distinct(data, ["mmsi"]) == [[2190065], [111111111]]
    assert data.reading.rejected == {NOT_A_VESSEL: 4}


def test_a_message_type_overrules_the_mmsi_unless_it_numbers_the_rows(load):
    assert len(load("ais", f"{HEADER},msg_type\n002190064{ROW[9:]},1\n").main) == 1
    rows = [f"21900000{n}{ROW[9:]},{n}" for n in range(1, 6)]
    assert len(load("ais", "\n".join([f"{HEADER},message_id", *rows])).main) == 5


@pytest.mark.parametrize(
    ("name", "code"),
    [("LNG Carrier", 80), ("Bulk Carrier", 70), ("Ro-Ro/Passenger Ship", 60), ("Other Tanker", 80), ("Other", 90)],
)
def test_a_type_in_words(name, code):
    assert codes.from_word("vessel_type", name) == code


def stream(kind, **fields):
    meta = {"MMSI": 219000001, "latitude": 55, "longitude": 11, "time_utc": "2024-03-01 08:00:00.000000123 +0000 UTC"}
    return {"MessageType": kind, "MetaData": meta, "Message": {kind: {"UserID": 219000001, **fields}}}


OFFSETS = {"to_bow": 150, "to_stern": 30, "to_port": 14, "to_starboard": 14}
CAUGHT = {"class": "AIS", "mmsi": 219000001, "rxtime": "20240301080000"}
FEEDS = {
    "aisstream": [
        stream("ShipStaticData", Type=70, MaximumStaticDraught=9.5, Dimension={"A": 150, "B": 30, "C": 14, "D": 14}),
        stream("PositionReport", MessageID=1, Sog=10, Latitude=55, Longitude=11, Timestamp=31),
    ],
    "AIS-catcher": [
        CAUGHT | {"type": 5, "shiptype": 70, "draught": 9.5, "nmea": ["!AIVDM,1,1,,A,5,0*00"]} | OFFSETS,
        CAUGHT | {"type": 1, "speed": 10, "lon": 11, "lat": 55, "second": 0},
    ],
    "gpsd, unscaled": [
        CAUGHT | {"scaled": False, "type": 5, "shiptype": 70, "draught": 95} | OFFSETS,
        CAUGHT | {"scaled": False, "type": 1, "speed": 100, "lon": 6_600_000, "lat": 33_000_000},
    ],
    "Digitraffic": [
        {"mmsi": 219000001, "timestamp": 1709279000000, "shipType": 70, "draught": 95}
        | {f"referencePoint{letter}": size for letter, size in zip("ABCD", OFFSETS.values(), strict=True)},
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [11, 55]},
            "properties": {"mmsi": 219000001, "sog": 10, "timestamp": 59, "timestampExternal": 1709280000000},
        },
    ],
    "Global Fishing Watch": [
        {"ssvid": "219000001", "timestamp": "2024-03-01T07:00:00Z", "type": "AIS.5", "shiptype": "Cargo"}
        | {"length": 180, "width": 28, "draught": 9.5},
        {"ssvid": "219000001", "timestamp": "2024-03-01T08:00:00Z", "type": "AIS.1", "lon": 11, "lat": 55, "speed": 10},
    ],
}


@pytest.mark.parametrize("feed", FEEDS)
@pytest.mark.parametrize("form", ["lines", "document", "utf-16"])
def test_a_feed(load, feed, form):
    forms = {"lines": lines(*FEEDS[feed]), "document": json.dumps({"data": FEEDS[feed]}, indent=1)}
    data = load("ais", forms.get(form) or forms["lines"].encode("utf-16"))
    columns = ["mmsi", "time", "lon_deg", "lat_deg", "sog_kn", *SIZE, "draught_m"]
    assert distinct(data, columns) == [[219000001, EIGHT, 11, 55, 10, 70, 180, 28, 9.5]]
    assert (data.reading.rejected, data.reading.warnings) == ({NOT_A_POSITION: 1}, [])


def test_a_feed_that_is_cut_or_has_no_time(load):
    data = load("ais", lines(*FEEDS["aisstream"]) + '{"Message": {"Pos')
    assert data.reading.sample_lines["not a JSON object, or cut short"] == [3]
    with pytest.raises(InputError, match="is JSON, but no column is recognised as time"):
        load("ais", lines({"class": "AIS", "type": 1, "mmsi": 219000001, "lon": 11, "lat": 55}))
    with pytest.raises(InputError, match="nested too deeply"):
        load("ais", '{"a":' * 300 + "1" + "}" * 300)


def packed(form, files):
    buffer = io.BytesIO()
    if form == "zip":
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in files.items():
                archive.writestr(name, content)
    else:
        with tarfile.open(fileobj=buffer, mode=form) as archive:
            for name, content in files.items():
                member = tarfile.TarInfo(name)
                member.size = len(content)
                archive.addfile(member, io.BytesIO(content))
    return buffer.getvalue()


@pytest.mark.parametrize("form", ["zip", "w", "w:gz"])
def test_an_archive_of_many_files(load, form):
    files = {
        "./a.json": lines(FEEDS["Digitraffic"][0]).encode(),
        "./b.csv.gz": gzip.compress(f"{HEADER}\n{ROW}\n219000001,never,11,55\n".encode()),
        "README.txt": b"Not data.",
    }
    data = load("ais", packed(form, files))
    assert distinct(data, SIZE) == [[70, 180, 28]]
    assert data.reading.samples("time missing or unreadable") == "3 of ./b.csv.gz"
    with pytest.raises(InputError, match=r"in its file c\.csv, line 1: no column"):
        load("ais", packed(form, files | {"c.csv": b"x,y\n1,2\n"}))


def test_the_limits_of_an_archive(load, monkeypatch):
    day = f"{HEADER}\n{ROW}\n".encode()
    with pytest.raises(InputError, match="cut short"):
        load("ais", packed("w", {"a.csv": day, "b.csv": day})[:1024])
    monkeypatch.setattr(text, "FREE_EXPANSION", 150_000)
    padded = gzip.compress(day + b" " * 100_000 + b"\n")
    with pytest.raises(InputError, match="decompression ratio"):
        load("ais", packed("zip", {"a.gz": padded, "b.gz": padded}))
    monkeypatch.setattr(archives, "MAX_MEMBERS", 1)
    with pytest.raises(InputError, match="limit of 1 files"):
        load("ais", packed("zip", {"a.csv": day, "b.csv": day}))


REPORTS = st.lists(
    st.tuples(
        st.integers(201_000_000, 775_999_999), st.integers(10**9, 2 * 10**9), st.floats(-180, 180), st.floats(-90, 90)
    ),
    min_size=1,
    max_size=6,
    unique_by=lambda report: report[:2],
)


@quick
@given(REPORTS, st.sampled_from(["zip", "w:gz"]), st.integers(1, 3))
def test_any_reports_come_back_from_an_archive_of_json(load, reports, form, size):
    records = [{"mmsi": m, "timestamp": t, "position": {"lon": x, "lat": y}} for m, t, x, y in reports]
    files = {f"{at}.json": lines(*records[at : at + size]).encode() for at in range(0, len(records), size)}
    found = load("ais", packed(form, files)).main[["mmsi", "time", "lon_deg", "lat_deg"]].to_numpy().tolist()
    assert found == [[m, datetime.fromtimestamp(t, UTC), approx(x), approx(y)] for m, t, x, y in reports]


@quick
@given(st.lists(st.booleans(), min_size=4, max_size=4))
def test_sentences_may_share_lines_in_any_way(load, faults, breaks):
    sentences = (faults / "readers/parts_on_one_line.nmea").read_text().splitlines()
    data = load(
        "ais", sentences[0] + "".join("\n" * cut + line for cut, line in zip(breaks, sentences[1:], strict=True))
    )
    assert distinct(data, ["time", "length_m"]) == [[EIGHT + pd.Timedelta(minutes=n), 180] for n in range(4)]
