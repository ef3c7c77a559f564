import json
import shutil
from pathlib import Path

import pytest

from tests.pipeline.project import command, with_path

STUDY = """
format: 1
title: Two quays
sources:
  peaks: {kind: table, path: peaks.csv}
analyses:
  north: {kind: overtopping, peaks: peaks, crest: 10 ft, cases: {raised: {crest: 4.5 m}}}
  south: {kind: overtopping, peaks: peaks, crest: 1.5 m, limit: {result: north.frequency}}
"""


@pytest.mark.slow
def test_a_kind_registered_by_entry_point_runs_through_every_stage(tmp_path):
    site = tmp_path / "site"
    shutil.copytree(Path(__file__).parent / "overtopping", site / "overtopping")
    (information := site / "overtopping-1.0.dist-info").mkdir()
    (information / "METADATA").write_text("Metadata-Version: 2.1\nName: overtopping\nVersion: 1.0\n")
    (information / "entry_points.txt").write_text("[searoom.analyses]\novertopping = overtopping\n")
    (tmp_path / "peaks.csv").write_text("level_m\n1\n2\n3\n4\n5\n")
    (tmp_path / "quays.yaml").write_text(STUDY)
    options = {"cwd": tmp_path, "env": with_path(site)}
    done = command("run", "quays.yaml", **options)
    assert done.returncode == 0, done.stderr
    north, south = json.loads((tmp_path / "results/quays/summary.json").read_text())["analyses"].values()
    assert north["results"]["frequency"]["value"] == 2 / 5
    assert north["cases"]["raised"]["results"]["frequency"]["value"] == 1 / 5
    assert (south["limit"]["value"], south["verdict"]) == (2 / 5, "fails")
    assert "Risk register" in (tmp_path / "results/quays/report.html").read_text()
    with (site / "overtopping" / "evaluate.py").open("a") as code:
        code.write("EDITED = True\n")
    assert "code changed (overtopping/evaluate.py)" in command("status", "quays.yaml", **options).stdout
