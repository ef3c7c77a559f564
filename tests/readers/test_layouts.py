"""Other layouts of the agencies' formats, in small invented files."""

import json
import shutil

import geopandas as gpd
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from searoom.errors import InputError
from searoom.readers import options_class, reader


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("layouts")

    def read(kind, *contents, **options):
        datasets = []
        for path in contents:
            if isinstance(path, str):
                (folder / "file.txt").write_text(path, "utf-8")
                path = folder / "file.txt"
            datasets.append(reader(kind).read(path, options_class(kind)(**options)))
        dataset = datasets[0] if len(datasets) == 1 else reader(kind).combine(datasets)
        assert dataset.reading.rows_read == dataset.reading.rows_kept + sum(dataset.reading.rejected.values())
        return dataset

    return read


def nearly(values):
    return approx(values, nan_ok=True)


FOSS = "Year,State,NMFS Name,Pounds,Dollars,Confidentiality,Collection\n"


def test_landings_from_a_european_spreadsheet(read):
    rows = (
        "2020;MAINE;COD;1.200;3.400;Public;Commercial\n"
        "2020;MAINE;EEL;0;;Confidential;Commercial\n"
        "2020;MAINE;HAKE;x;;Public;Commercial\n"
    )
    data = read("landings", FOSS.replace(",", ";") + rows)
    assert data.main["weight_kg"].tolist() == nearly([1200 * 0.45359237, np.nan])
    assert data.reading.sample_lines == {"Pounds is not a number": [4]}
    with pytest.raises(InputError, match="max_rejected"):
        data.reading.check("file", options_class("landings")())


def test_landings_by_gear(read):
    data = read("landings", "year,region,gear,Landings (t)\n2020,Gulf,pots,1.5\n2020,Gulf,trawls,*\n,,Total,1.5\n")
    assert data.main["weight_kg"].tolist() == nearly([1500, np.nan])
    assert data.main["confidential"].tolist() == [False, True]


def test_landings_that_overlap(read):
    old, new = (f"{FOSS}2020,MAINE,COD,{pounds},1,Public,Commercial\n" for pounds in (10, 12))
    data = read("landings", old, new)
    assert data.reading.facts["commercial_pounds"] == 12
    assert "disagree in 1" in data.reading.warnings[0]
    with pytest.raises(InputError, match="count it twice"):
        read("landings", old, "Year,State,Pounds,Collection\n2020,MAINE,99,Commercial\n")


def test_two_agencies_solutions_are_one_event(read):
    comcat = (
        "time,latitude,longitude,depth,mag,id\n"
        "2020-01-01T00:00:00Z,-20,179.95,10,6.1,us1\n"
        "2020-01-01T00:00:09Z,-20,179.9,10,5.9,us2\n"
    )
    fdsn = (
        "#EventID | Time | Latitude | Longitude | Depth/km | Magnitude\n"
        "7 | 2020-01-01T00:00:02 | -20 | 180.05 | 12 | 6.0\n"
    )
    events = read("earthquakes", comcat, fdsn).main
    assert events["id"].tolist() == ["7", "us2"]
    assert (events["lon_deg"][0], events["depth_m"][0]) == approx((-179.95, 12000))


def test_quakeml_takes_the_preferred_solution(read):
    origin = (
        "<origin publicID='{0}'><time><value>1906-04-18T13:12:27Z</value></time>"
        "<latitude><value>{0}</value></latitude>"
        "<longitude><value>3</value></longitude></origin>"
    )
    event = f"<event>{origin.format(1)}{origin.format(2)}<preferredOriginID>2</preferredOriginID></event>"
    data = read("earthquakes", f"<quakeml><eventParameters>{event}<event/></eventParameters></quakeml>")
    assert (data.main["lat_deg"].tolist(), data.reading.rows_read) == ([2], 2)


AT2 = "PEER\nSOME EVENT\nACCELERATION TIME HISTORY IN UNITS OF G. FILTER POINTS: HP=0.1 Hz\n"


@given(st.lists(st.floats(-3, 3).map(lambda value: round(value, 5)), min_size=1, max_size=23), st.booleans())
def test_at2_values_come_back_under_either_header(read, values, old):
    header = f"{len(values)}  0.0100  NPTS, DT" if old else f"NPTS= {len(values)}, DT= .01000 SEC"
    body = "".join(f"{value:13.6E}" + "\n" * (n % 5 == 4) for n, value in enumerate(values))
    assert read("accelerogram", f"{AT2}{header}\n{body}").main["acceleration_m_per_s2"].tolist() == approx(
        np.multiply(values, 9.80665)
    )


@pytest.mark.parametrize(
    "content, message",
    [
        (AT2 + "NPTS= 3, DT= .01\n.1 .2", "promises 3 values"),
        ("A\nB\nVELOCITY IN UNITS OF CM/S\nNPTS= 1, DT= .01\n1", "not an acceleration"),
    ],
)
def test_at2_refusals(read, content, message):
    with pytest.raises(InputError, match=message):
        read("accelerogram", content)


def test_fixed_width_inventory(read):
    record = [" "] * 445
    fields = {1: "669", 4: "000000000000B12", 19: "1", 38: "BAY, NORTH", 130: "13283000", 138: "144450000", 147: "012"}
    fields |= {
        157: "1974",
        181: "99",
        190: "0412",
        202: "302",
        223: "012345",
        239: "0185",
        259: "746",
        370: "08",
        375: "3",
    }
    for first, value in fields.items():
        record[first - 1 : first - 1 + len(value)] = value
    line = "".join(record)
    data = read("bridges", f"{line}\r\n{line[:18]}A{line[19:]}\r\n{line[:200]}\r\n")
    (bridge,) = data.main.to_dict("records")
    expected = {
        "lat_deg": 13.475,
        "lon_deg": 144.75,
        "detour_m": 12000,
        "navigation_height_m": 41.2,
        "length_m": 1234.5,
    }
    expected |= {"width_m": 18.5, "truck_share": 0.08, "structure_code": 302, "year_built": 1974}
    assert {name: bridge[name] for name in expected} == approx(expected)
    assert (bridge["crosses"], bridge["condition"], bridge["scour_critical"], bridge["skew_varies"]) == (
        "BAY, NORTH",
        "P",
        True,
        True,
    )
    assert list(data.reading.sample_lines.values()) == [[3], [2]]


def test_inventory_text_with_commas_and_apostrophes(read):
    header = "STATE_CODE_001,STRUCTURE_NUMBER_008,FEATURES_DESC_006A,FACILITY_CARRIED_007,STRUCTURE_TYPE_043B,ADT_029\n"
    bridges = read("bridges", header + "6,B1,'O'BRIEN CR, N FORK','12\" MAIN',2,150\n6,B2,'A','B',19.0,7\n").main
    assert bridges.iloc[0][["state", "crosses", "carries", "design", "traffic_per_d"]].tolist() == [
        "06",
        "O'BRIEN CR, N FORK",
        '12" MAIN',
        "02",
        150,
    ]
    assert bridges["is_culvert"].tolist() == [False, True]


RDB = "# note\nagency_cd\tsite_no\tpeak_dt\tpeak_va\tpeak_cd\n5s\t15s\t10d\t8s\t33s\n"


def test_peaks_with_partial_dates_and_historic_floods(read):
    rows = [
        "1867-00-00\t900\t7,Bm",
        "1884-11-00\t800\tBd,7",
        "1899\t10\t",
        "1950-09-30\t0\t6",
        "1950-10-01\t5\t4",
        "1960-01-01\t\t",
    ]
    content = RDB + "".join(f"USGS\t01000000\t{row}\n" for row in rows)
    peaks = read("peak-flows", content).main
    assert peaks["water_year"].tolist() == [1867, 1885, 1899, 1950, 1951]
    assert (peaks["historic"].sum(), peaks["regulated"].sum(), peaks["less_than"].sum(), peaks["date"].count()) == (
        2,
        1,
        1,
        2,
    )
    two_sites = content + "USGS\t02000000\t1950-01-01\t3\t\n"
    with pytest.raises(InputError, match="2 sites"):
        read("peak-flows", two_sites)
    assert len(read("peak-flows", two_sites, site="02000000").main) == 1


@pytest.mark.parametrize(
    "content, time",
    [
        ("YY MM DD hh WD WSPD WVHT BAR\n86 02 21 03 099 03.1 99.00 999.0\n", "1986-02-21T03:00:00Z"),
        ("YYYY MM DD hh WD WSPD WVHT BAR TIDE\n2000 02 21 03 99 3.1 99.00 999.0\n", "2000-02-21T03:00:00Z"),
        (
            "#YY MM DD hh mm WDIR WSPD WVHT PRES PTDY\n"
            "#yr mo dy hr mn degT m/s m hPa hPa\n"
            "2024 02 21 03 50 99 3.1 MM 999.0 +0.4\n",
            "2024-02-21T03:50:00Z",
        ),
        (
            "#YY;MM;DD;hh;mm;WDIR;WSPD;WVHT;PRES\n#yr;mo;dy;hr;mn;degT;m/s;m;hPa\n2024;2;21;3;50;99;3,1;99;999\n",
            "2024-02-21T03:50:00Z",
        ),
    ],
)
def test_buoy_layouts(read, content, time):
    data = read("buoy", content)
    assert data.reading.period == [time, time]
    assert data.main.loc[
        0, ["wind_direction_deg", "wind_speed_m_s", "wave_height_m", "pressure_Pa"]
    ].tolist() == nearly([99, 3.1, np.nan, 99900])


def test_water_levels_in_local_standard_time(read):
    content = "Date,Time (LST),Predicted (m),Preliminary (m),Verified (m)\n2020/07/01,00:00,0.1,0.25,-\n"
    with pytest.raises(InputError, match="`timezone`"):
        read("water-levels", content)
    data = read("water-levels", content, timezone="America/New_York")
    assert (data.reading.period[0], data.main["level_m"][0], data.main["preliminary"][0]) == (
        "2020-07-01T05:00:00Z",
        0.25,
        True,
    )
    with pytest.raises(InputError, match="must agree"):
        read("water-levels", content, timezone="UTC", unit="ft")


def test_water_levels_get_no_unit_by_guess(read):
    first, second = (
        f"Date Time, Water Level, Sigma, I, L\n2020-01-01 00:00,{level},0,0,0\n" for level in ("1.302", "")
    )
    assert "level_m" not in read("water-levels", first).main
    assert read("water-levels", first, second, unit="m").main["level_m"].tolist() == [1.302]
    assert (
        read("water-levels", "Year, Month, Highest, MSL\n2020,2,1.5,0.2\n").reading.period[0] == "2020-02-01T00:00:00Z"
    )


NET = (
    "<NUMBER OF LINKS> 2\n"
    "<END OF METADATA>\n"
    "~ Tail Head Capacity Length (miles) Free Flow Time (h)\n"
    "1 2 900 2 0.5 0.15 4 ;\n"
)


def test_tntp(read):
    flows = "<NUMBER OF LINKS> 2\n<END OF METADATA>\n~ Tail Head : Volume Cost ;\n2 1 : 7 1 ;\n1 2 : 4 1 ;\n"
    links = read("roads", NET + "2 1 900 2 0.5 0.15 4;\n", flows).main
    assert links[["length_m", "free_flow_time_s", "flow_per_h"]].to_numpy().tolist() == [
        [3218.688, 1800, 4],
        [3218.688, 1800, 7],
    ]
    with pytest.raises(InputError, match="is 2, but the file has 1"):
        read("roads", NET)
    with pytest.raises(InputError, match="cut short"):
        read("roads", "<NUMBER OF ZONES> 2\n<TOTAL OD FLOW> 30\nOrigin 1\n2 : 10;\n")


def test_link_table(read):
    data = read(
        "roads",
        "From,To,length_km,speed_km_per_h\nA,B,3,90\n",
        "node,lon,lat\nA,1,2\nB,1,3\n",
        "origin,destination,trips_per_day\nA,B,48\n",
    )
    assert (data.main["free_flow_time_s"][0], data.reading.facts["total_trips"]) == approx((120, 2))


def geojson(geometry, **properties):
    feature = {
        "type": "Feature",
        "properties": properties,
        "geometry": shapely.geometry.mapping(shapely.from_wkt(geometry)),
    }
    return json.dumps({"type": "FeatureCollection", "features": [feature]})


def test_fault_from_components_dips_to_its_right(read):
    content = geojson(
        "LINESTRING (10 0, 10 1)",
        average_dip="(60,,)",
        dip_dir="W",
        slip_type="Dextral-Normal",
        strike_slip_rate="(-3,0,-6)",
        shortening_rate="(-2,-1,-4)",
    )
    fault = read("faults", content).main.iloc[0]
    assert fault.filter(like="_m_per_yr").tolist() == approx([0.005, 0.002, 0.010])
    assert (fault["rake_deg"], fault["geometry"].coords[0]) == (-135, (10, 1))


@pytest.mark.parametrize("east", [-179.5, 180.5])
def test_antimeridian(read, east):
    fault = read("faults", geojson(f"LINESTRING (179.5 0, {east} 0)", dip=90)).main.iloc[0]
    assert fault["length_m"] == approx(6378137 * np.pi / 180)
    assert fault["geometry"].wkt == "MULTILINESTRING ((179.5 0, 180 0), (-180 0, -179.5 0))"
    area = read("layer", geojson(f"POLYGON ((179.5 0, {east} 0, {east} 1, 179.5 1, 179.5 0))")).main.geometry[0]
    assert (area.area, len(area.geoms)) == (approx(1), 2)


@pytest.fixture
def trace():
    attributes = {"name": ["Peña"], "net_slip_rate": ["(6.,4.,8.)"], "average_dip": ["(75,,)"]}
    return gpd.GeoDataFrame(attributes, geometry=[shapely.LineString([(-122, 37), (-122.1, 37.2)])], crs=4326)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ["a.shp", "a.gpkg", "a.fgb", "a.gml", "a.kml", "a.geojson", "a.gdb"])
def test_gis_formats_in_a_projection_plain_and_zipped(read, tmp_path, trace, name):
    (tmp_path / "in").mkdir()
    trace.to_crs(26910).to_file(tmp_path / "in" / name, driver="LIBKML" if name == "a.kml" else None)
    archive = tmp_path / shutil.make_archive(tmp_path / "all", "zip", tmp_path / "in")
    for path in [archive] if name == "a.gdb" else [archive, tmp_path / "in" / name]:
        fault = read("faults", path).main.iloc[0]
        assert fault[["name", "slip_rate_m_per_yr", "dip_deg"]].tolist() == ["Peña", 0.006, 75]
        assert fault["geometry"].bounds == approx((-122.1, 37, -122, 37.2), abs=1e-4)


def test_a_layer_needs_its_coordinate_system_and_name(read, tmp_path, trace):
    trace[["geometry"]].to_crs(26910).to_file(tmp_path / "a.shp")
    (tmp_path / "a.prj").unlink()
    with pytest.raises(InputError, match="no coordinate system"):
        read("layer", tmp_path / "a.shp")
    with pytest.raises(InputError, match="not positions"):
        read("layer", tmp_path / "a.shp", crs="EPSG:4326")
    assert read("layer", tmp_path / "a.shp", crs="EPSG:26910").reading.facts["lat"] == approx([37, 37.2], abs=1e-4)
    for name in ("one", "two"):
        trace.to_file(tmp_path / "a.gpkg", layer=name)
    with pytest.raises(InputError, match=r"several layers \(one, two\)"):
        read("layer", tmp_path / "a.gpkg")
    assert len(read("layer", tmp_path / "a.gpkg", layer="two").main) == 1


def test_a_table_of_positions_is_a_layer(read):
    data = read("layer", "name;Longitude;Latitude\nA;-71,5;41,5\nB;;\n")
    assert (data.main.geometry[0].wkt, sum(data.reading.rejected.values())) == ("POINT (-71.5 41.5)", 1)


@pytest.mark.parametrize("wrapping", ["{}", "<kml><!-- {} --></kml>"])
def test_a_layer_may_not_point_at_another_file(read, tmp_path, wrapping):
    (tmp_path / "other.geojson").write_text(geojson("POINT (1 2)"))
    pointer = (
        f"<OGRVRTDataSource><OGRVRTLayer name='other'><SrcDataSource>{tmp_path}/other.geojson</SrcDataSource>"
        "</OGRVRTLayer></OGRVRTDataSource>"
    )
    with pytest.raises(InputError, match=r"its own data|data elsewhere"):
        read("layer", wrapping.format(pointer))


def test_a_file_without_a_sound_row_says_why(read):
    with pytest.raises(InputError, match=":2: no row is usable: fewer cells"):
        read("landings", FOSS + "2020,MAINE,COD\n")
