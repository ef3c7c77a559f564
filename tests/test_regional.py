"""The example that joins every hazard."""

import gzip
import runpy

import pandas as pd
import pypdfium2
import pytest

from searoom.cli.examples import write_example
from tests.conftest import ROOT, build_study
from tests.pipeline.project import edit

FOLDER = ROOT / "data" / "raw" / "regional"


def test_its_raw_files_are_what_the_seed_gives():
    for name, text in runpy.run_path(str(FOLDER / "generate.py"))["files"]().items():
        data = (FOLDER / name).read_bytes()
        assert (gzip.decompress(data) if name.endswith(".gz") else data).decode() == text, name


@pytest.mark.slow
def test_hazards_meet_at_each_bridge_and_new_landings_rebuild_only_their_part(tmp_path):
    study = write_example("regional", tmp_path / "demo")
    built = build_study(study, tmp_path / "results", report=True)
    assert all(
        "Synthetic data" in page.get_textpage().get_text_range()
        for page in pypdfium2.PdfDocument(built.folder / "report.pdf")
    )
    register = pd.read_csv(built.folder / "overview" / "risk_register.csv")
    hazards = register[register["event"] == "collapse"].groupby("asset")["hazard"].agg(set)
    assert hazards["Narrows Bridge"] == {"vessel collision", "earthquake"}
    assert hazards["Mill Bridge"] == {"flood", "earthquake", "vessel collision"}
    assert "debris" in set(register[register["asset"] == "Mill Bridge"]["hazard"])
    edit(
        study.parent / "data" / "regional" / "landings.csv",
        '2024,EXAMPLE STATE,SABLEFISH,"',
        '2024,EXAMPLE STATE,SABLEFISH,"9',
    )
    ran = build_study(study, tmp_path / "results", report=True).ran
    assert {name for _, name in ran} == {"landings", "whales", "summary", "overview", "report", "manifest"}
