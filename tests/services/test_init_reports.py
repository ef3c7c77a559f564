"""The studies that `init` writes lead to both reports with no edit."""

import shlex
from datetime import date

import pandas as pd
import pytest
from scipy.stats import norm

from tests.conftest import ROOT, build_study
from tests.pipeline.project import call
from tests.services.imitation import Reply
from tests.services.imitation.arcgis import feature
from tests.services.imitation.noaa_enc import outline

pytestmark = pytest.mark.slow

# Method II by hand for a ship of 210 by 32 m in the middle of the main span: each pier's distance and width in metres.
PIERS = [(230, 7), (115, 24), (115, 27), (229, 6), (317, 6), (407, 7), (497, 6)]
GEOMETRY = sum(norm.cdf((x + (w + 32) / 2) / 210) - norm.cdf((x - (w + 32) / 2) / 210) for x, w in PIERS)
# With high density, and the imitation's current of 0.99 kn.
PER_TRANSIT = 0.6e-4 * 1.6 * 1.099 * GEOMETRY
THREE_WEEKS = ["--period", "2024-01-01,2024-01-21"]


def test_the_readmes_commands_lead_to_a_report_that_cannot_pass_unconfirmed(mirror, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lines = (ROOT / "README.md").read_text("utf-8").splitlines()
    init, run = (shlex.split(line, comments=True)[1:] for line in lines if "mybridge" in line)
    assert call(capsys, *init, *THREE_WEEKS)[0] == 0
    assert run == ["run", "mybridge/study.yaml"]
    built = build_study(run[1], tmp_path / "results", report=True)
    assert (built.folder / "report.pdf").exists()
    assert built.analysis("collision")["verdict"] == "not assessed"
    by_hand = PER_TRANSIT * built.value("transit_rate", "collision")
    assert built.value("collision_frequency", "collision") == pytest.approx(by_hand, rel=0.15)
    assert built.value("bridges_assessed", "earthquake") == 1
    assert all(words in built.html for words in ("checked against drawings", "no public source gives", "260 m/s"))

    piers, study, asked = tmp_path / "mybridge" / "piers.csv", tmp_path / run[1], len(mirror.requests)
    pd.read_csv(piers).assign(resistance_MN=900).to_csv(piers, index=False)
    collision = build_study(study, tmp_path / "results").analysis("collision")
    assert (collision["verdict"], collision["checks"]["minimum_impact"]["verdict"]) == ("not assessed",) * 2
    before, _, rest = study.read_text("utf-8").partition("    unconfirmed:\n")
    study.write_text(before + rest[rest.index("  shaking:") :], "utf-8")
    assert build_study(study, tmp_path / "results").analysis("collision")["verdict"] == "passes"
    assert len(mirror.requests) == asked


def test_san_francisco_bay(mirror, tmp_path, capsys):
    assert call(capsys, "init", tmp_path, "--area", "-122.6,37.4,-121.6,38.2", *THREE_WEEKS)[0] == 0
    piers = pd.read_csv(tmp_path / "piers.csv")
    piers.assign(resistance_MN=900).to_csv(tmp_path / "piers.csv", index=False)
    built = build_study(tmp_path / "study.yaml", tmp_path / "results", report=True)
    assert (built.folder / "report.pdf").exists()
    assert set(built.summary["analyses"]) == {"screening", "waterway", "shaking", "earthquake", "lost_gear"}
    first = built.table("bridges", "screening").iloc[0]
    assert (first["verdict"], first["collapse_frequency_per_yr"]) == ("not assessed", 0)
    by_hand = PER_TRANSIT * first["assessed_transits_per_yr"]
    assert first["collision_frequency_per_yr"] == pytest.approx(by_hand, rel=0.15)
    # The extract has two reports of each passage, which are too short for legs.
    assert built.analysis("waterway")["results"] == {}
    assert "The waterway is not assessed" in built.html
    assert built.value("bridges_assessed", "earthquake") == 19


def test_whole_tracks_give_the_waterway_legs(mirror, tmp_path, capsys):
    def passage(ship):
        for minute in range(30):
            share, aside = minute / 29 if ship % 2 else 1 - minute / 29, 0.0001 * (ship % 5)
            place = {"LON": -122.29 + 0.08 * share, "LAT": 37.6128 - 0.0584 * share + aside, "SOG": 10.7}
            size = {"VesselType": 70, "Length": 180, "Width": 30, "Draft": 9}
            yield {"MMSI": 538000100 + ship, "BaseDateTime": f"2024-01-01T{ship:02}:{minute:02}:00"} | place | size

    mirror.marinecadastre.extra[date(2024, 1, 1)] = [report for ship in range(24) for report in passage(ship)]
    flags = ["--area", "-122.35,37.5,-122.1,37.7", "--period", "2024-01-01,2024-01-01"]
    assert call(capsys, "init", tmp_path, *flags)[0] == 0
    built = build_study(tmp_path / "study.yaml", tmp_path / "results")
    assert built.value("share_on_legs", "waterway") > 80
    assert built.value("head_on_frequency", "waterway") > 0
    assert "grounding_frequency" not in built.analysis("waterway")["results"]


@pytest.mark.parametrize(
    ("failing", "place", "analyses"),
    [
        ("encdirect|fhwa", ["--bridge", "CA:35 0054"], {"shaking", "earthquake"}),
        ("nshmp|tidesandcurrents", ["--bridge", "CA:35 0054"], {"collision"}),
        ("services.arcgis", ["--area", "-122.35,37.5,-122.1,37.7"], {"waterway", "shaking"}),
        ("encdirect", ["--area", "-122.5,37.7,-122.3,37.85"], {"waterway", "shaking", "earthquake", "lost_gear"}),
    ],
)
def test_a_study_that_lacks_a_service_still_runs(mirror, tmp_path, capsys, failing, place, analyses):
    mirror.interpose(failing, Reply(403, "Closed for repairs"))
    mirror.foss.years = {date.today().year - 2}
    assert call(capsys, "init", tmp_path, *place, "--period", "2024-12-30,2024-12-31")[0] == 0
    assert set(build_study(tmp_path / "study.yaml", tmp_path / "results").summary["analyses"]) == analyses


def test_a_bridge_with_one_pier_gets_a_gate_along_its_deck(mirror, tmp_path, capsys):
    chart = mirror.noaa_enc.layers["harbour"]
    chart["Pylon_Bridge_Support_area"] = [feature(outline(-122.252319, 37.58273, 24, 24, 40))]
    assert call(capsys, "init", tmp_path, "--bridge", "CA:35 0054", "--period", "2024-12-30,2024-12-31")[0] == 0
    assert build_study(tmp_path / "study.yaml", tmp_path / "results").value("collision_frequency", "collision") > 0
