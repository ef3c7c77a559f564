"""`init --bridge` and `init --area`, against the imitations."""

import math
from datetime import date

import pandas as pd
import pytest
import shapely
import yaml

from searoom.starting.draft import Draft, Entry, Noted
from searoom.study.document import read_document
from tests.pipeline.project import call
from tests.services.imitation import Reply
from tests.services.imitation.arcgis import failure, feature
from tests.services.imitation.exchange import days_between

SAN_MATEO, SOUTH_BAY = "CA:35 0054", "-122.35,37.5,-122.1,37.7"
AT_THE_BRIDGE = shapely.box(-122.27, 37.57, -122.23, 37.6)
REFUSED = Reply(403, "Closed for repairs")


@pytest.fixture
def init(mirror, tmp_path, capsys):
    """Runs the command and `check`, and returns the study and what was printed."""

    def run(*flags):
        status, printed = call(capsys, "init", tmp_path / "new", *(flags or ("--bridge", SAN_MATEO)))
        assert status == 0, printed
        checked = call(capsys, "check", tmp_path / "new" / "study.yaml")
        assert checked[0] == 0, checked[1]
        return yaml.safe_load((tmp_path / "new" / "study.yaml").read_text("utf-8")), printed

    run.piers = lambda: pd.read_csv(tmp_path / "new" / "piers.csv")
    return run


def test_the_san_mateo_bridge(init, shared):
    study, printed = init()
    piers, measured = init.piers(), pd.read_csv(shared / "data" / "regional" / "san_mateo_piers.csv")
    assert len(piers) == 16
    for column, tolerance in (("lon_deg", 2e-6), ("lat_deg", 2e-6), ("width_m", 0.4)):
        assert piers[column][:4].tolist() == pytest.approx(measured[column].tolist(), abs=tolerance)
    assert piers["resistance_MN"].isna().all()
    # DRVAL2, and the 2.5 m from MLLW to MHHW.
    assert (piers["depth_m"].iloc[1], piers["depth_m"].iloc[-1]) == (18.2 + 2.5, 3.6 + 2.5)
    # The mean of a sine's magnitude is 2/π of its peak, 80 cm/s.
    assert study["analyses"]["collision"]["site"]["current"] == f"{0.8 * 2 / math.pi * 3600 / 1852:.2f} kn"
    assert study["sources"]["traffic"]["period"] == ["2024-01-01", "2024-12-31"]
    assert (study["sources"]["tide"]["station"], study["sources"]["current"]["station"]) == ("9414523", "SFB1305")
    for words in ("No service has been tried live", "73 GB", "resistances", "against drawings", "0.5 km away"):
        assert words in printed


@pytest.mark.parametrize("number", ["06:350054", "ca:0035 0054", "California: 35-0054"])
def test_a_number_is_found_however_it_is_spelt(init, mirror, number):
    mirror.interpose("encdirect", REFUSED)
    assert init("--bridge", number)[0]["title"].endswith("(35 0054)")


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--bridge", "CA:35 0055"], "STATE ROUTE 92 over SAN FRANCISCO BAY (35 0054)"),
        (["--bridge", "CA:islais"], "THIRD STREET over ISLAIS CREEK (34C0024)"),
        (["--bridge", "XX:1"], "'XX' is not a state"),
        (["--bridge", "350054"], "give the state and the structure number"),
        (["--area", "37.4,-122.6,38.2,-121.6"], "The order is W,S,E,N"),
        (["--area", "-121.6,37.4,-122.6,38.2"], "west must be less than east"),
        (["--area", "121.6,37.4,122.6,38.2"], "West longitudes are negative"),
        (["--area", "-125,32,-114,42"], "at most 3°"),
        (["--area", "nan,1,2,3"], "a longitude is from"),
        (["--area", "1,2,3"], "give west, south, east and north"),
        (["--area", SOUTH_BAY, "--period", "2012"], "from 2015 on"),
        (["--area", SOUTH_BAY, "--period", "June"], "give a year, or two days"),
        (["--area", SOUTH_BAY, "--bridge", SAN_MATEO], "give only one"),
        (["--example", "fits", "--bridge", SAN_MATEO], "give only one"),
        (["--period", "2024"], "goes with --bridge or --area"),
    ],
)
def test_bad_input_is_explained_and_writes_nothing(mirror, tmp_path, capsys, flags, words):
    status, printed = call(capsys, "init", tmp_path / "new", *flags)
    assert (status, words in printed, (tmp_path / "new").exists()) == (2, True, False), printed


@pytest.mark.parametrize("name", ["study.yaml", "piers.csv"])
def test_nothing_is_overwritten(mirror, tmp_path, capsys, name):
    (tmp_path / name).write_text("mine")
    status, printed = call(capsys, "init", tmp_path, "--bridge", SAN_MATEO)
    assert (status, "never overwrites" in printed) == (2, True)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {name: "mine"}


@pytest.mark.parametrize(
    ("host", "analyses"),
    [
        ("encdirect", {"shaking", "earthquake"}),
        ("noaaocm.*(2024-12-31|index)", {"shaking", "earthquake"}),
        ("nshmp", {"collision"}),
        ("tidesandcurrents", {"collision", "shaking", "earthquake"}),
    ],
)
@pytest.mark.slow
def test_the_rest_is_written_when_a_service_fails(init, mirror, host, analyses):
    mirror.interpose(host, REFUSED)
    study, printed = init()
    assert set(study["analyses"]) == analyses
    assert "Closed for repairs" in printed
    assert "Closed for repairs" in " ".join(study["notes"])


@pytest.mark.slow
def test_nothing_is_written_when_nothing_could_run(mirror, tmp_path, capsys):
    mirror.interpose("encdirect|nshmp", failure("Try later"))
    status, printed = call(capsys, "init", tmp_path / "new", "--bridge", SAN_MATEO)
    assert (status, "Try later" in printed, (tmp_path / "new").exists()) == (1, True, False)


@pytest.mark.slow
def test_the_layer_stands_in_for_the_states_file(init, mirror):
    mirror.nbi.years = set()
    assert "area" in init()[0]["sources"]["inventory"]


@pytest.mark.slow
def test_a_bridge_over_land_has_no_vessels(init, mirror):
    mirror.nbi.states["CA"] = mirror.nbi.states["CA"].replace(",2,1,41.1,152.4,", ",2,N,0,0,")
    study, printed = init()
    assert set(study["analyses"]) == {"shaking", "earthquake"}
    assert "crosses no waterway" in printed
    assert not mirror.asked("noaaocm|encdirect")


def test_without_the_tide_no_depth_is_given(init, mirror):
    del mirror.co_ops.datums["MHHW"]
    assert "has no tidal datums" in init()[1]
    assert init.piers()["depth_m"].isna().all()


@pytest.mark.parametrize(
    ("layers", "depth"),
    [
        ({"Depth_Area": {"DRVAL1": 3, "DRVAL2": 5}, "Dredged_Area": {"DRVAL1": 12, "DRVAL2": None}}, 14.5),
        ({"Depth_Area": {"DRVAL1": 30, "DRVAL2": None}, "Dredged_Area": {"DRVAL1": 12}}, math.nan),
        ({"Depth_Area": {"DRVAL1": -1, "DRVAL2": 0}}, 2.5),
        ({}, math.nan),
    ],
)
def test_a_depth_errs_deep_or_stays_empty(init, mirror, layers, depth):
    del mirror.noaa_enc.layers["harbour"]["Depth_Area"]
    mirror.noaa_enc.layers["approach"] = {name: [feature(AT_THE_BRIDGE, **values)] for name, values in layers.items()}
    init()
    assert init.piers()["depth_m"].tolist() == pytest.approx([depth] * 16, nan_ok=True)


@pytest.mark.slow
def test_a_finer_chart_of_a_part_hides_no_pier(init, mirror):
    charts = mirror.noaa_enc.layers
    pylons = charts["harbour"]["Pylon_Bridge_Support_area"]
    own = [each for each in pylons if AT_THE_BRIDGE.contains(shapely.geometry.shape(each["geometry"]))]
    charts["berthing"]["Pylon_Bridge_Support_area"] = own[:2]
    init()
    assert len(init.piers()) == 16


def test_pylons_that_are_points_are_as_wide_as_the_deck_and_say_so(init, mirror):
    points = [feature(shapely.Point(at)) for at in ((-122.252319, 37.58273), (-122.250673, 37.584338))]
    mirror.noaa_enc.layers["harbour"] = {"Pylon_Bridge_Support_point": points}
    assert "only a point" in init()[1]
    assert init.piers()["width_m"].tolist() == [25.9, 25.9]
    assert init.piers()["taken_from"].str.contains("ASSUMED").all()


def test_a_distant_current_station_is_not_used(init, mirror):
    mirror.co_ops.predicted["SFB1305"]["lat"] += 0.04
    study, printed = init()
    assert study["analyses"]["collision"]["site"]["current"] == "0 kn"
    assert "no station is within 3 km" in printed
    assert any("understates" in text for text in study["analyses"]["collision"]["unconfirmed"])


@pytest.mark.parametrize("listed", [True, False])
@pytest.mark.slow
def test_the_latest_whole_year_of_ais_is_chosen(init, mirror, listed):
    year = date.today().year - 2
    mirror.marinecadastre.days = days_between(date(year, 1, 1), date(year + 1, 9, 30))
    mirror.marinecadastre.listed = listed
    assert init()[0]["sources"]["traffic"]["period"] == [f"{year}-01-01", f"{year}-12-31"]


@pytest.mark.slow
def test_a_period_can_be_chosen(init):
    study, printed = init("--bridge", SAN_MATEO, "--period", "2023-06-01,2023-06-10")
    assert study["sources"]["traffic"]["period"] == ["2023-06-01", "2023-06-10"]
    assert "10 daily files, about 2.0 GB" in printed


@pytest.mark.slow
def test_an_area_without_landings_has_the_rest(init, mirror):
    mirror.foss.years = set()
    study, printed = init("--area", SOUTH_BAY)
    assert set(study["analyses"]) == {"screening", "waterway", "shaking", "earthquake"}
    assert "NOAA has none for California" in printed


@pytest.mark.slow
def test_an_area_keeps_its_earthquakes_when_the_chart_fails(init, mirror, tmp_path):
    mirror.interpose("encdirect", REFUSED)
    study, _ = init("--area", "-122.6,37.4,-121.6,38.2")
    assert set(study["analyses"]) == {"waterway", "shaking", "earthquake", "lost_gear"}
    assert len(pd.read_csv(tmp_path / "new" / "not_screened.csv")) == 19
    assert len(mirror.asked("encdirect")) == 2


def test_an_inland_area_asks_for_no_ais(init, mirror):
    study, printed = init("--area", "-105.2,39.6,-104.8,39.9")
    assert set(study["analyses"]) == {"shaking"}
    assert "no open water" in printed
    assert not mirror.asked("noaaocm|foss")


@pytest.mark.slow
def test_a_services_text_stays_text_in_the_tables(init, mirror):
    mirror.nbi.states["CA"] = mirror.nbi.states["CA"].replace("STATE ROUTE 92", "=1+1 #a: {b}")
    init("--area", SOUTH_BAY)
    assert set(init.piers()["bridge"]) == {"'=1+1 #a: {b} over SAN FRANCISCO BAY (35 0054)"}


@pytest.mark.parametrize(
    "text", ['a"\nformat: 2', "x\u2028y: \x85z\x1b", "null", "007", "1e5", "*a", "é \\ " * 90 + "#"]
)
def test_a_services_text_stays_text_in_the_study(tmp_path, text):
    keys = {"value": Noted(text, text), "unconfirmed": Noted([text], text)}
    draft = Draft(text, found=[text], analyses={text: Entry(keys, text), "idle": Entry(keys, text, active=False)})
    (tmp_path / "study.yaml").write_text(draft.text(), "utf-8")
    shown = " ".join(text.replace("\x1b", "").split())
    analyses = {shown: {"value": shown, "unconfirmed": [shown]}}
    assert read_document(tmp_path / "study.yaml").content == {
        "format": 1,
        "title": shown,
        "units": "us",
        "analyses": analyses,
    }
