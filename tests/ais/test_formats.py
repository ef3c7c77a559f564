import csv
import gzip
import io
import json
import shutil
import zipfile

import geopandas
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyogrio
import pytest
import shapely
import zstandard
from hypothesis import given
from hypothesis import strategies as st

from searoom.errors import InputError
from searoom.geo.gate import Gate
from searoom.readers.ais import blocks, queries, spool
from searoom.readers.ais.options import AisOptions
from searoom.readers.ais.reader import ingest
from searoom.readers.ais.reports import NOT_A_VESSEL, REPEATED, UNAVAILABLE
from searoom.readers.ais.rows import rows
from searoom.readers.base import Needs

HEADER = "MMSI,BaseDateTime,LAT,LON,SOG,COG,Heading,VesselName,IMO,VesselType,Length,Width,Draft\n"
FIRST = "367000001,2024-02-13T10:00:05,40.995,-71.0,9.5,-49.7,511,SJØ,IMO9000001,1024,182.5,32,0\n"
SECOND = "367000001,2024-02-13T10:02:05,41.005,-71.0,102.3,360,3,SJØ,IMO9000001,1024,182.5,32,0\n"
PLAIN = HEADER + FIRST + SECOND
GATE = Gate((-71.01, 41.0), (-70.99, 41.0))


def zipped(data):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("AIS/day.csv", data)
    return buffer.getvalue()


def parquet(table):
    pq.write_table(table, buffer := io.BytesIO())
    return buffer.getvalue()


def typed():
    return pa.Table.from_pandas(pd.read_csv(io.StringIO(PLAIN), parse_dates=["BaseDateTime"]))


def geoparquet():
    table = typed()
    points = shapely.to_wkb(shapely.points(table["LON"].to_numpy(), table["LAT"].to_numpy()))
    table = table.drop_columns(["LON", "LAT"]).append_column("geometry", pa.array(points))
    return parquet(table.replace_schema_metadata({"geo": json.dumps({"columns": {"geometry": {"encoding": "WKB"}}})}))


def test_marks_for_not_available_become_missing(read):
    table, reading = read(PLAIN)
    assert (reading.format, reading.facts["vessels"]) == ("MarineCadastre CSV", 1)
    assert table.iloc[0].dropna().to_dict() == {
        **{"mmsi": 367000001, "time": pd.Timestamp("2024-02-13T10:00:05Z"), "lon_deg": -71, "lat_deg": 40.995},
        **{"sog_kn": 9.5, "cog_deg": 359.9, "vessel_type": 80, "length_m": 182.5, "beam_m": 32, "imo": 9000001},
        **{"name": "SJØ", "line": 2},
    }
    assert table.loc[1, ["sog_kn", "cog_deg"]].isna().all()


SAME = {
    "gzip": gzip.compress(PLAIN.encode()),
    "zip": zipped(PLAIN),
    "zstd": zstandard.compress(PLAIN.encode()),
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "utf-16 with tabs": PLAIN.replace(",", "\t").encode("utf-16"),
    "code page": PLAIN.encode("cp1252"),
    "crlf": PLAIN.replace("\n", "\r\n"),
    "cr": PLAIN.replace("\n", "\r"),
    "no last line end": PLAIN.rstrip(),
    "decimal commas": PLAIN.replace(",", ";").replace(".", ","),
    "title and empty rows": "Harbour traffic,,\n\n" + HEADER + ",,,,,,,,,,,,\n" + FIRST + "\n" + SECOND + "\n",
    "spaces and case": HEADER.lower().replace(",", " , ") + (FIRST + SECOND).replace(",", " , "),
    "header again": HEADER + FIRST + HEADER + SECOND,
    "us dates": PLAIN.replace("2024-02-13T", "2/13/2024 "),
    "dotted dates": PLAIN.replace("2024-02-13T", "13.02.2024 "),
    "offset": PLAIN.replace("T10:", "T11:").replace(":05,", ":05+01:00,"),
    "unix": PLAIN.replace("2024-02-13T10:00:05", "1707818405").replace("2024-02-13T10:02:05", "1707818525000"),
    "separators in the mmsi": PLAIN.replace("367000001", '"367,000,001"'),
    "float mmsi": PLAIN.replace("367000001", "367000001.0"),
    "parquet": parquet(typed()),
    "packed parquet": gzip.compress(parquet(typed())),
    "geoparquet": geoparquet(),
}


@pytest.mark.parametrize("form", SAME)
def test_every_form_gives_the_same_table(read, form):
    table, reading = read(SAME[form])
    pd.testing.assert_frame_equal(table.drop(columns="line"), read(PLAIN)[0].drop(columns="line"))
    assert (reading.rows_read, len(reading.warnings)) == (2, form == "code page")


def test_each_bad_row_is_counted_with_its_line(read):
    bad = {
        "MMSI missing or impossible": FIRST.replace("367000001", "ship"),
        "time missing or unreadable": FIRST.replace("02-13", "02-30"),
        "time before 1990 or after 2099": FIRST.replace("2024", "1970"),
        UNAVAILABLE: FIRST.replace("40.995", "91"),
        "position beyond ±180° or ±90°": FIRST.replace("40.995", "95"),
        "position missing or unreadable": FIRST.replace("40.995", "north"),
        "more cells than the header has": FIRST.replace("SJØ", "A,B"),
        "fewer cells than the header has": FIRST[:40] + "\n",
        REPEATED: FIRST.replace("9.5", "9.6"),
    }
    table, reading = read(HEADER + FIRST + "\n" + "".join(bad.values()) + SECOND, max_rejected=1)
    assert reading.sample_lines == {reason: [line] for line, reason in enumerate(bad, 4)}
    assert table[["line", "lat_deg"]].to_numpy().tolist() == [[2, 40.995], [13, 41.005]]


def test_two_positions_at_one_time_are_both_kept(read):
    table, reading = read(HEADER + FIRST.replace("40.995", "29.7") + FIRST + FIRST.replace("40.995", "29.7"))
    assert (table["lat_deg"].tolist(), reading.sample_lines) == ([29.7, 40.995], {REPEATED: [4]})


def test_distress_beacons_are_no_vessels(read):
    numbers = [969999999, 970000001, 971000001, 972123456, 974999999, 975000000, 97012345]
    table, reading = read("mmsi,time,lon,lat\n" + "".join(f"{mmsi},2024-01-01T00:00:00,1,2\n" for mmsi in numbers))
    assert table["mmsi"].tolist() == [969999999, 971000001, 975000000, 97012345]
    assert (reading.rejected, reading.facts["vessels"]) == ({NOT_A_VESSEL: 3}, 4)


@pytest.mark.parametrize(
    ("time", "courses"), [("time", [270, 350, 180, -1]), ("BaseDateTime", [319.6, -1, 229.6, 209.6])]
)
def test_a_negative_course_is_an_overflow_only_in_marinecadastre(read, time, courses):
    lines = (f"{n},2024-01-01T00:00:00,1,2,{course}\n" for n, course in enumerate([-90, -10, -180, -200], 1))
    assert read(f"mmsi,{time},lon,lat,course\n" + "".join(lines))[0]["cog_deg"].fillna(-1).tolist() == courses


@pytest.mark.parametrize(
    ("header", "cell", "code"),
    [("Cargo", "57", 57), ("Cargo", "0", -1), ("Cargo", "Oil", -1), ("Cargo (t)", "57", -1), ("Cargo type", "57", -1)],
)
def test_cargo_is_read_where_it_is_a_code(read, header, cell, code):
    table, reading = read(f"mmsi,time,lon,lat,{header}\n1,2024-01-01T00:00:00,1,2,{cell}\n")
    assert (table["cargo"].fillna(-1).tolist(), reading.warnings) == ([code], [])


def test_an_open_quotation_mark_swallows_no_row(read):
    assert read(HEADER + FIRST.replace("SJØ", '"SJ') + SECOND.replace("SJØ", 'SJ"'))[0]["name"].tolist() == [
        '"SJ',
        'SJ"',
    ]


def test_an_unreadable_size_is_unknown_and_warned_of(read):
    table, reading = read(PLAIN.replace("182.5", "long"))
    assert table["length_m"].isna().all()
    assert "2 cells of length" in reading.warnings[0]


def test_a_column_map_with_units_and_a_zone(read):
    text = "Ship,Day,Clock,X,Y,LOA,Speed (km/h)\n5,01/02/2024,07:00:00,-71,41,1000,18.52\n"
    columns = {"mmsi": "Ship", "date": "Day", "time": "Clock", "lon": "X", "lat": "Y", "length_ft": "LOA"}
    (row,) = read(text, columns=columns, date_order="day-first", timezone="America/New_York")[0].itertuples()
    assert (row.time, row.length_m, row.sog_kn) == (pd.Timestamp("2024-02-01T12:00:00Z"), 304.8, 10)


def test_a_time_format(read):
    table, _ = read("mmsi,time,lon,lat\n5,2024 044 100005,1,2\n", time_format="%Y %j %H%M%S")
    assert table["time"].tolist() == [pd.Timestamp("2024-02-13T10:00:05Z")]


def test_the_order_of_day_and_month_is_settled_by_the_whole_file(read, monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK_BYTES", 40_000)
    text = "mmsi,time,lon,lat\n" + "".join(f"{n},03/02/2024 10:00:00,1,2\n" for n in range(1, 4000))
    assert read(text + "1,03/13/2024 10:00:00,1,2\n")[1].period == ["2024-03-02T10:00:00Z", "2024-03-13T10:00:00Z"]


def test_a_danish_ship_gets_its_size_from_a_row_without_a_position(read):
    table, reading = read(
        "# Timestamp,Type of mobile,MMSI,Latitude,Longitude,Navigational status,IMO,Ship type,Width,Length\n"
        "01/02/2024 00:00:00,Class A,219000001,55.5,11.0,Moored,Unknown,Undefined,,\n"
        "01/02/2024 00:00:09,Class A,219000001,91.0,0.0,Unknown value,9000001,Towing long/wide,10,40\n"
        "01/02/2024 00:00:09,Base Station,2190001,55.0,11.0,Unknown value,Unknown,Undefined,,\n"
    )
    assert table[["status", "vessel_type", "length_m", "beam_m"]].to_numpy().tolist() == [[5, 32, 40, 10]]
    assert (reading.period[0], reading.facts["vessels"]) == ("2024-02-01T00:00:00Z", 1)


def test_tracktable_with_properties_and_a_cut_line(read):
    line = (
        "*T*,terrestrial,2,0,*P*,terrestrial,2,1,1,1,speed,1,"
        "7,2024-02-13 10:00:00,-71,41,3.5,7,2024-02-13 10:01:00,-71.001,41,4\n"
    )
    table, reading = read(line + line[:-20] + "\n", max_rejected=1)
    assert table[["lon_deg", "sog_kn"]].to_numpy().tolist() == [[-71, 3.5], [-71.001, 4]]
    assert list(reading.sample_lines.values()) == [[2]]


@pytest.mark.filterwarnings("ignore:Field .* of type Integer64")
def test_a_geodatabase_joins_its_vessels(read, tmp_path):
    reports = {"MMSI": [5, 6], "BaseDateTime": pd.to_datetime(["2014-01-02 03:04:05"] * 2), "SOG": [3, 4]}
    broadcast = geopandas.GeoDataFrame(reports, geometry=shapely.points([-71.5, -72], [41, 42]), crs=4269)
    database = tmp_path / "Zone19_2014_01.gdb"
    vessel = pd.DataFrame({"MMSI": [6], "VesselType": [70], "Length": [200], "Width": [30]})
    for name, layer in (("Broadcast", broadcast), ("Vessel", vessel)):
        pyogrio.write_dataframe(layer, database, f"Zone19_2014_01_{name}", "OpenFileGDB")
    shutil.make_archive(tmp_path / "zone", "zip", tmp_path, database.name)
    table, reading = read(tmp_path / "zone.zip")
    assert (reading.format, reading.period[0]) == ("MarineCadastre geodatabase", "2014-01-02T03:04:05Z")
    assert table["lon_deg"].tolist() == pytest.approx([-71.5, -72], abs=2e-5)
    assert table["length_m"].fillna(0).tolist() == [0, 200]


REFUSED = {
    "is empty": "",
    "no rows of AIS": HEADER,
    "no column is recognised as lon, lat": "mmsi,time,x,y\n1,2024-01-01T00:00:00,1,2\n",
    "could be the lat": "mmsi,time,lon,lat,LAT\n1,2024-01-01T00:00:00,1,2,3\n",
    "not a unit that converts": PLAIN.replace("Length", "Length (kg)"),
    "lost its seconds": PLAIN.replace("2024-02-13T", "2/13/2024 ").replace(":05,", ","),
    "lost its last digits": PLAIN.replace("367000001", "3.67E+08"),
    "no time of day": "mmsi,time,lon,lat\n1,2024-01-01,1,2\n",
    "date_order": PLAIN.replace("2024-02-13T", "2/3/2024 "),
    "timezone": PLAIN.replace("BaseDateTime", "Time (local)"),
    ":3: a different header": HEADER + FIRST + HEADER.replace("LAT,LON", "LON,LAT") + SECOND,
    ":3: the line is longer": HEADER + FIRST + "x" * 1_100_000 + "\n",
    "cut short": gzip.compress(PLAIN.encode())[:-20],
    "is damaged": parquet(typed())[:-20],
    "max_rejected": PLAIN.replace("40.995", "40.995.123"),
}


@pytest.mark.parametrize("words", REFUSED)
def test_a_file_that_cannot_be_trusted_is_refused_with_the_cause(read, words):
    with pytest.raises(InputError, match=words) as error:
        read(REFUSED[words])
    assert error.value.file


@pytest.mark.parametrize("name", ['it\'s "{a,b}"', "[1]*?", "Øresund 桥", "mmsi=5"])
def test_any_path_works(tmp_path, name):
    for folder, text in ((name, PLAIN), ("1ab", PLAIN.replace("367000001", "5"))):
        (tmp_path / f"{folder}.csv").write_text(text, "utf-8")
        ingest(tmp_path / f"{folder}.csv", AisOptions(), Needs(), tmp_path / folder)
    assert queries.transits([tmp_path / name], [GATE])[0].transits["mmsi"].tolist() == [367000001]
    assert pd.concat(rows(tmp_path / f"{name}.csv", AisOptions()))["lat_deg"].tolist() == [40.995, 41.005]


def test_the_clean_table_can_be_read_again(tmp_path, read):
    (tmp_path / "day.csv").write_text(PLAIN, "utf-8")
    again = pd.concat(rows(tmp_path / "day.csv", AisOptions())).to_csv(index=False)
    pd.testing.assert_frame_equal(read(again)[0], read(PLAIN)[0])


def test_bytes_do_not_depend_on_threads(tmp_path, monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK_BYTES", 5000)
    monkeypatch.setattr(spool, "GROUP_ROWS", 300)
    lines = (
        f"{n % 97 + 1},2024-02-13T10:{n * 7 % 60:02}:00,-71,{40.5 + n % 97 / 100},N{n % 97},?{n}\n" for n in range(3000)
    )
    path, needs = tmp_path / "day.csv", Needs(gates=(GATE.box(),))
    path.write_text("mmsi,time,lon,lat,name,cog\n" + "".join(lines))
    monkeypatch.setenv("SEAROOM_THREADS", "1")
    alone = ingest(path, AisOptions(), needs, tmp_path / "alone")
    monkeypatch.setenv("SEAROOM_THREADS", "2")
    assert ingest(path, AisOptions(), needs, tmp_path / "shared") == alone
    one, two = ({f.name: f.read_bytes() for f in (tmp_path / name).iterdir()} for name in ("alone", "shared"))
    assert one == two


REPORTS = st.tuples(
    # Without the numbers of coast stations, aircraft, beacons and aids.
    st.integers(1, 1_999_999) | st.integers(112_000_000, 969_999_999),
    st.datetimes(pd.Timestamp("2000").to_pydatetime(), pd.Timestamp("2090").to_pydatetime()),
    st.floats(-180, 180),
    st.floats(-90, 90),
    st.text("ab ,;\"'=<é#", max_size=8).map(lambda text: f"={text}>"),
)


@given(st.lists(REPORTS, min_size=1, max_size=8, unique_by=lambda row: row[0]), st.sampled_from(",;\t"))
def test_any_table_comes_back(read, reports, delimiter):
    reports = [(mmsi, time.replace(microsecond=0), *rest) for mmsi, time, *rest in reports]
    csv.writer(text := io.StringIO(), delimiter=delimiter).writerows([("mmsi", "time", "lon", "lat", "name"), *reports])
    table = read(text.getvalue())[0]
    table["time"] = table["time"].dt.tz_localize(None)
    assert list(table[["mmsi", "time", "lon_deg", "lat_deg", "name"]].itertuples(index=False, name=None)) == reports


@given(st.lists(st.tuples(st.integers(0, len(FIRST) - 2), st.binary(max_size=3)), min_size=1, max_size=4))
def test_a_damaged_row_harms_no_other(read, damage):
    line = FIRST.replace("367", "211").encode()
    for at, junk in damage:
        line = line[:at] + junk.replace(b"\n", b"") + line[at + 1 :]
    table, reading = read((HEADER + FIRST).encode() + line.rstrip(b"\n") + b"\n" + SECOND.encode(), max_rejected=1)
    assert table.loc[table["mmsi"] == 367000001, "line"].tolist() == [2, 4]
    assert reading.rows_read == 3
