"""The studies that `init` writes lead to both reports with no edit."""

import shlex

import pandas as pd
import pytest

from tests.conftest import ROOT, build_study
from tests.pipeline.project import call

pytestmark = pytest.mark.slow

# Johns Hopkins University's figure for ships of 150 m and more, with no correction for the site.
PUBLISHED = 8.65e-4
# High density, and the imitation's current of 0.99 kn.
CORRECTIONS = 1.6 * 1.099
TWO_MONTHS = ["--period", "2024-01-01,2024-02-29"]


def test_the_readmes_commands_lead_to_a_report_that_cannot_pass_unconfirmed(mirror, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lines = (ROOT / "README.md").read_text("utf-8").splitlines()
    init, run = (shlex.split(line, comments=True)[1:] for line in lines if "mybridge" in line)
    assert call(capsys, *init, *TWO_MONTHS)[0] == 0
    assert run == ["run", "mybridge/study.yaml"]
    built = build_study(run[1], tmp_path / "results", report=True)
    assert (built.folder / "report.pdf").exists()
    assert built.analysis("collision")["verdict"] == "not assessed"
    assert 0.5 < built.value("collision_frequency", "collision") / CORRECTIONS / PUBLISHED < 2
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
    assert call(capsys, "init", tmp_path, "--area", "-122.6,37.4,-121.6,38.2", *TWO_MONTHS)[0] == 0
    piers = pd.read_csv(tmp_path / "piers.csv")
    piers.assign(resistance_MN=900).to_csv(tmp_path / "piers.csv", index=False)
    built = build_study(tmp_path / "study.yaml", tmp_path / "results", report=True)
    assert (built.folder / "report.pdf").exists()
    assert set(built.summary["analyses"]) == {"screening", "waterway", "shaking", "earthquake", "lost_gear"}
    first = built.table("bridges", "screening").iloc[0]
    assert (first["verdict"], first["collapse_frequency_per_yr"]) == ("not assessed", 0)
    assert 0.5 < first["collision_frequency_per_yr"] / CORRECTIONS / PUBLISHED < 2
    assert built.value("bridges_assessed", "earthquake") == 19
