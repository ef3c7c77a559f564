"""Each agency's file gives the facts that were computed from it independently."""

import json

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from pytest import approx

from searoom.evaluation import storage
from searoom.readers import options_class, reader

POUND, CFS = 0.45359237, 0.3048**3


@pytest.fixture
def read(shared, tmp_path_factory):
    """Reads a file as the pipeline does: checked, stored and loaded again."""

    def read(kind, name, **options):
        checked = options_class(kind)(**options)
        dataset = reader(kind).read(shared / "data" / name, checked)
        dataset.reading.check(name, checked)
        json.dumps(dataset.reading.facts, allow_nan=False)
        folder = tmp_path_factory.mktemp("stored")
        storage.save_dataset(dataset, folder)
        loaded = storage.load_dataset(folder)
        pd.testing.assert_frame_equal(loaded.main, dataset.main, check_index_type=False)
        return loaded

    return read


def facts(dataset, *names):
    return tuple(dataset.reading.facts[name] for name in names)


@pytest.mark.parametrize(
    "name, rows, years, recreational, pounds, dollars, empty, confidential, species, withheld, places",
    [
        (
            "foss_new_england_1950-2022.csv.gz",
            21248,
            [1950, 2022],
            0,
            49303620619,
            38874058350,
            2042,
            1995,
            323,
            590986018,
            5,
        ),
        ("foss_all_states_2022.csv", 4242, [2022, 2022], 1230, 8350181381, 5883448475, 1375, 1063, 1063, 133008642, 25),
        ("foss_state_totals_2012-2023.csv", 335, [2012, 2023], 0, 110885613137, 66621999032, 0, 0, 0, 0, 30),
        ("foss_by_region_older_layout.csv", 2466, [1950, 2019], 0, 671118041, 1277560795, 431, 393, 15, 0, 4),
    ],
)
def test_foss(read, name, rows, years, recreational, pounds, dollars, empty, confidential, species, withheld, places):
    data = read("landings", f"landings/{name}")
    assert (data.reading.rows_kept, len(data.tables["recreational"])) == (rows, recreational)
    assert facts(data, "years", "commercial_pounds", "commercial_dollars") == (years, pounds, dollars)
    assert facts(data, "pounds_empty", "confidential_rows", "species_names") == (empty, confidential, species)
    assert facts(data, "pounds_in_withheld_rows") == (withheld,)
    assert sum(map(len, facts(data, "states", "regions"))) == places
    assert data.main["weight_kg"].sum() == approx(pounds * POUND, rel=1e-12)


def test_overlapping_exports_count_maine_lobster_once(read):
    files = [
        read("landings", f"landings/foss_{name}") for name in ("new_england_1950-2022.csv.gz", "all_states_2022.csv")
    ]
    for data in (*files, reader("landings").combine(files)):
        lobster = data.main.query("year == 2022 and state == 'MAINE' and species == 'LOBSTER, AMERICAN'")
        assert lobster["weight_kg"].sum() / POUND == approx(98727148, rel=1e-12)


def test_alaska_landings_by_gear(read):
    data = read("landings", "landings/alaska_cfec_by_gear.csv")
    assert facts(data, "rows", "years", "confidential_rows", "commercial_pounds") == (
        5918,
        [1975, 2013],
        1017,
        36220081792,
    )
    assert data.main["fishery"].nunique() == 423
    year = data.main.query("year == 2012")
    assert year["weight_kg"].sum() / POUND == approx(817419160, rel=1e-12)
    assert year.query("gear == 'POT GEAR'")["weight_kg"].sum() / POUND == approx(102852232, rel=1e-12)


def test_whale_records_in_a_windows_code_page(read):
    data = read("table", "whales/west_coast_mortality_serious_injury.csv")
    frame, humpback = data.main, data.main[data.main["Species"] == "HUMPBACK WHALE"]
    assert (len(frame), frame["Year"].min(), frame["Year"].max(), frame["Species"].nunique()) == (3882, 2007, 2019, 33)
    assert (frame["Species"] == "GRAY WHALE").sum() == 115
    assert humpback.groupby("Year").size().tolist() == [8, 7, 3, 9, 8, 3, 1, 23, 38, 58, 18]
    assert humpback["Interaction.Type"].value_counts().head().tolist() == [63, 31, 22, 22, 7]
    assert "not UTF-8" in data.reading.warnings[0]


@pytest.mark.parametrize(
    "name, rows, empty, columns, bridges",
    [("All_Piers_and_Protections", 704, 105, 148, 106), ("Master_Bridge_Information", 358, 0, 133, 250)],
)
def test_workbooks(read, name, rows, empty, columns, bridges):
    data = read("table", f"bridges/jhu_2026/{name}.xlsx")
    assert (data.reading.rows_read, data.main.shape) == (rows, (rows - empty, columns))
    assert data.main["STRUCTURE_NAME"].nunique() == bridges


@pytest.mark.parametrize(
    "bridge, sums",
    [
        ("CLAIBORNE_PELL_NEWPORT_BRIDGE_(RI)", [0.00173706, 0.0017432, 0.00173053, 0.00174784]),
        ("OUTERBRIDGE_CROSSING_(NY_NJ)", [0.00999889, 0.00372791, 0.00640472, 0.00225793]),
        ("SIDNEY_LANIER_BRIDGE_(GA)", [0.00795368, 0.00795331, 0.00380415, 0.00379732]),
    ],
)
def test_published_allision_tables(read, bridge, sums):
    names = [f"{size}/{bridge}_{way}_Collision_Probabilities.csv" for size in ("MAX", "MIN") for way in (True, False)]
    found = [read("table", f"bridges/jhu_2026/{name}").main.select_dtypes("number").sum().sum() for name in names]
    assert found == approx(sums, abs=1e-8)


def test_tables_of_2025_agree_with_pandas(read, shared):
    paths = sorted((shared / "data/bridges/jhu_2025").rglob("*.csv"))
    assert paths
    for path in paths:
        ours, theirs = read("table", path).main, pd.read_csv(path).dropna(how="all")
        np.testing.assert_allclose(ours.select_dtypes("number"), theirs.select_dtypes("number"))


def test_national_bridge_inventory(read):
    alaska, sample = read("bridges", "bridges/nbi/AK19.txt"), read("bridges", "bridges/nbi/PA22_sample.txt")
    names = ("bridges", "condition", "navigation_control", "pier_protection", "scour_critical", "sum_adt")
    assert facts(alaska, *names, "longest_structure_m") == (
        *(1595, {"F": 744, "G": 706, "P": 145}, {"0": 1434, "N": 136, "1": 25}),
        *({"1": 876, "empty": 664, "2": 52, "4": 2, "3": 1}, 154, 3896698, 862.6),
    )
    assert facts(sample, *names) == (24, {"F": 16, "G": 8}, {"0": 14, "N": 10}, {"empty": 24}, 0, 218260)
    assert facts(sample, "longest_structure_m", "without_position") == (65.5, 0)
    first = alaska.main.iloc[0]
    assert (first["id"], first["state"], first["structure_code"], first["road_clearance_m"]) == (
        "0176",
        "02",
        308,
        np.inf,
    )
    assert (first["lat_deg"], first["lon_deg"]) == approx((55.356575, -131.707358), abs=1e-6)


@pytest.mark.parametrize(
    "name, count, lon, lat, attribute, commonest",
    [
        (
            "gem_active_faults_2017_california",
            476,
            [-126.3812, -114.3177],
            [31.5256, 43.3884],
            "slip_type",
            [192, 157, 116],
        ),
        ("central_am_caribbean_faults", 259, [-106.491, -57.4458], [6.7175, 24.4249], "slip_type", [69, 69, 25]),
        ("NSHM23_FSD_v3", 1016, [-126.3812, -104.6049], [30.3523, 48.9921], "rake_deg", [612, 162, 155]),
        ("NSHM23_FSD_v3", 1016, [-126.3812, -104.6049], [30.3523, 48.9921], "state", [355, 256, 85]),
    ],
)
def test_fault_traces(read, name, count, lon, lat, attribute, commonest):
    data = read("faults", f"faults/{name}.geojson")
    assert facts(data, "faults", "lon", "lat") == (count, approx(lon, abs=1e-4), approx(lat, abs=1e-4))
    assert data.main[attribute].value_counts().head(3).tolist() == commonest


def test_gem_slip_rates(read):
    assert facts(read("faults", "faults/gem_active_faults_2017_california.geojson"), "with_slip_rate") == (0,)
    faults = read("faults", "faults/central_am_caribbean_faults.geojson").main
    # Of the 29 net rates that are not null, one is an empty string.
    assert (faults["slip_rate_from"] == "given").sum() == 28
    assert faults.filter(like="_m_per_yr").iloc[0].tolist() == approx([0.006, 0.004, 0.008])


@pytest.mark.parametrize("suffix, crs", [(None, None), (".shp", "EPSG:26910"), (".gpkg", "EPSG:3857")])
def test_nshm_sections_get_their_rates(read, shared, tmp_path, suffix, crs):
    sections = shared / "data/faults/NSHM23_FSD_v3.geojson"
    if suffix:
        gpd.read_file(sections).to_crs(crs).to_file(sections := tmp_path / f"sections{suffix}")
    rates = read("faults", "faults/NSHM23_GeologicDeformationModel.geojson")
    assert facts(rates, "faults", "with_slip_rate") == (1017, 1017)
    assert rates.reading.facts["slip_rate_mm_per_yr"][1] == 36
    data = reader("faults").combine([rates, read("faults", sections)])
    assert facts(data, "faults", "with_slip_rate", "lat") == (1016, 1016, approx([30.3523, 48.9921], abs=1e-4))
    assert "2180" in data.reading.warnings[0]
    hayward = data.main.set_index("id").loc["901", ["dip_deg", "rake_deg", "lower_depth_m", "slip_rate_m_per_yr"]]
    assert hayward.tolist() == approx([76, 180, 13400, 0.009])


def test_comcat(read):
    data = read("earthquakes", "earthquakes/comcat_all_month_2020-02.csv.gz")
    assert data.reading.period == ["2020-01-27T21:06:44.690Z", "2020-02-26T20:58:51.057Z"]
    assert facts(data, "events", "magnitude", "magnitude_empty", "depth_km") == (
        11413,
        [-1.13, 7.7],
        1,
        [-3.49, 629.14],
    )
    assert list(data.reading.facts["event_types"].values()) == [11264, 79, 49, 18, 3]
    assert len(data.main.query("is_earthquake and magnitude >= 4.5")) == 452


def test_fdsn_text(read):
    data = read("earthquakes", "earthquakes/ingv_campi_flegrei_fdsn.txt")
    assert data.reading.period == ["2018-03-12T13:34:57Z", "2024-06-24T22:35:33.349Z"]
    assert facts(data, "events", "magnitude", "magnitude_empty") == (1207, [0.1, 4.4], 0)


def test_quakeml(read):
    data = read("earthquakes", "earthquakes/usgs_event.quakeml.xml")
    assert data.reading.period == ["2014-11-06T00:24:42.240Z", "2014-11-14T21:07:48.200Z"]
    assert data.main[["lon_deg", "lat_deg", "depth_m", "magnitude", "event_type"]].to_numpy().tolist() == [
        [-117.6623333, 35.0476667, 10, 1.54, "quarry blast"],
        [-120.2807, 42.138, 0, 1.6, "quarry"],
    ]


@pytest.mark.parametrize(
    "name, place, pga, arias",
    [
        ("RSN813_LOMAP_YBI090", "Yerba Buena", 0.06823484, 0.04296),
        ("RSN808_LOMAP_TRI090", "Treasure", 0.1600751, 0.36032),
    ],
)
def test_accelerograms(read, name, place, pga, arias):
    data = read("accelerogram", f"earthquakes/{name}.AT2")
    title = f"Loma Prieta, 10/18/1989, {place} Island, 90"
    assert facts(data, "title", "npts", "dt_s", "pga_g", "arias_m_per_s") == (
        title,
        7999,
        0.005,
        pga,
        approx(arias, abs=1e-5),
    )


@pytest.mark.parametrize(
    "name, nodes, sizes, time, objective",
    [
        ("SiouxFalls", "SiouxFalls_node.tntp", (24, 24, 1, 76, 360600), 7480225.34, 4231335.287),
        ("Anaheim", "anaheim_nodes.geojson", (38, 416, 39, 914, 104694.4), 1419913.85, 1286032.171),
    ],
)
def test_road_networks(read, name, nodes, sizes, time, objective):
    names = [nodes, *(f"{name}_{part}.tntp" for part in ("flow", "net", "trips"))]
    data = reader("roads").combine([read("roads", f"roads/{file}") for file in names])
    assert facts(data, "zones", "nodes", "first_thru_node", "links", "total_trips") == sizes
    assert facts(data, "total_travel_time") == (approx(time, abs=0.01),)
    links = data.main
    minutes, flow = links["free_flow_time_s"] / 60, links["flow_per_h"]
    delay = links["b"] * (flow / links["capacity_per_h"]) ** links["power"]
    assert (minutes * (1 + delay)).to_numpy() == approx(data.tables["flows"]["cost"].to_numpy())
    assert (minutes * flow * (1 + delay / (links["power"] + 1))).sum() == approx(objective, abs=0.001)
    assert list(data.tables["nodes"]) == ["node", "lon_deg", "lat_deg"]
    assert name != "Anaheim" or links["length_m"][0] == approx(1609.344)


def test_peak_flows(read):
    data = read("peak-flows", "water/usgs_peaks_03335500.rdb")
    assert (data.reading.rows_read, *facts(data, "site", "peaks", "water_years")) == (
        116,
        "03335500",
        116,
        [1901, 2019],
    )
    assert facts(data, "missing_water_years", "max_cfs", "max_date") == ([1903, 1905, 1906], 190000, "1913-03-26")
    assert facts(data, "codes") == ({"5": 52, "empty": 46, "2": 18},)
    logs = np.log10(data.main["flow_m3_per_s"] / CFS)
    assert (logs.mean(), logs.std(), logs.skew()) == approx((4.68365, 0.18511, -0.4829), abs=5e-5)
    assert data.main.set_index("water_year")["highest_since"][1913] == 1828


def test_buoy(read):
    data = read("buoy", "water/ndbc_46097h201908qc.txt")
    assert (data.reading.rows_read, data.reading.period) == (4464, ["2019-08-01T00:00:00Z", "2019-08-31T23:50:00Z"])
    assert facts(data, "valid_wave_heights", "max_wave_height_m", "mean_wave_height_m") == approx(
        (744, 3.31, 1.1948), abs=1e-4
    )
    assert facts(data, "newest_first", "valid_wind_speeds", "max_wind_speed_m_s") == (False, 4464, 9)
    assert (data.main["wind_direction_deg"] == 99).sum() == 6


@pytest.mark.parametrize(
    "name, expected, period",
    [
        (
            "CO-OPS__8729108__wl",
            (725, 1, 6.647, "2018-10-10T18:06:00Z", 1.621),
            ["2018-10-09T00:00:00Z", "2018-10-12T00:24:00Z"],
        ),
        (
            "CO-OPS_8725520_2004",
            (8784, 0, 3.59, "2004-08-13T23:00:00Z", -2.14),
            ["2004-01-01T00:00:00Z", "2004-12-31T23:00:00Z"],
        ),
    ],
)
def test_water_levels(read, name, expected, period):
    data = read("water-levels", f"water/{name}.csv", unit="ft")
    assert facts(data, "rows", "level_missing", "max_level", "max_at", "min_level") == expected
    assert (data.reading.period, data.main["level_m"].max()) == (period, approx(expected[2] * 0.3048))
