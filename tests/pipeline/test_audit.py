"""The manifest, editions, diff, explain, verify and bundle."""

import json
import shutil
import zipfile

import pytest

from searoom.errors import InputError
from tests.pipeline.project import call, contents, edit, sha256


def test_the_manifest_has_the_hash_of_every_input_and_output(project):
    manifest = json.loads((project.folder / "manifest.json").read_text())
    raw = [project.root / "piers.csv", *(project.root / "ais").iterdir()]
    assert {entry["sha256"] for entry in manifest["inputs"].values()} == set(map(sha256, raw))
    files = {path.as_posix(): project.folder / path for path in contents(project.folder)}
    expected = {name for name in files if not name.startswith(("editions/", "kept/", "work/records/"))} - {
        "manifest.json"
    }
    assert manifest["outputs"] == {name: sha256(files[name]) for name in expected}
    assert manifest["sources"]["traffic"]["licence"] == "CC0-1.0"
    assert {job["stage"] for job in manifest["jobs"]} == {"ingest", "fit", "evaluate", "profile", "report"}
    assert all(job["code_sha256"] and job["started"] and job["seed"] == 1 for job in manifest["jobs"])


def test_the_summary_holds_no_path(first_build):
    assert str(first_build.root) not in (first_build.folder / "summary.json").read_text()


def test_editions_say_what_moved_and_why_and_are_never_rewritten(project, capsys):
    first = contents(project.folder / "editions")
    edit(project.root / "piers.csv", "15,20\neast,1100,12,15,30", "15,900\neast,1100,12,15,900")
    edit(project.study, "current: 1 kn", "current: 2 kn")
    built = project.build()
    assert "What changed" in built.html
    assert "piers.csv changed" in built.html
    (change,) = json.loads(call(capsys, "diff", project.folder, "--json")[1])["changes"]
    assert change["flips"] == [[None, "fails", "passes"]]
    assert change["causes"] == ["piers.csv changed", "analyses.crossing.site.current: 1 kn → 2 kn"]
    move = next(move for move in change["moves"] if move["result"] == "collision_frequency")
    # The current factor is 1 + knots/10.
    assert move["new"] / move["old"] == pytest.approx(1.2 / 1.1)
    assert "flipped: fails → passes" in call(capsys, "diff", project.folder, 1, 2)[1]
    assert first.items() <= contents(project.folder / "editions").items()


def test_going_back_is_a_new_edition(project):
    for old, new in (("15,20", "15,25"), ("15,25", "15,20")):
        edit(project.root / "piers.csv", old, new)
        project.build(report=False)
    assert sorted(path.name for path in (project.folder / "editions").iterdir()) == ["0001", "0002", "0003"]


def test_explain_reaches_the_raw_files_and_settings(project, capsys):
    status, printed = call(capsys, "explain", project.folder, "crossing.collapse_frequency")
    assert status == 0
    for expected in ("site.current = 1 kn", "fit crossing", sha256(project.root / "ais" / "day2.csv"), "CC0-1.0"):
        assert expected in printed
    status, printed = call(capsys, "explain", project.folder, "colapse_frequency")
    assert (status, "crossing.collapse_frequency" in printed) == (2, True)


@pytest.mark.parametrize(
    ("name", "old", "new", "named"),
    [
        ("ais/day1.csv", "SHIP 3", "SHIP X", "input ais/day1.csv"),
        ("harbour.yaml", "1 kn", "2 kn", "site.current"),
        ("results/harbour/editions/0001/summary.json", "fails", "passes", "editions/0001/summary.json"),
        ("results/harbour/manifest.json", '"seed": 1', '"seed": 2', "manifest.json"),
    ],
)
def test_verify_names_each_mismatch(project, capsys, name, old, new, named):
    edit(project.root / name, old, new)
    status, printed = call(capsys, "verify", project.folder)
    assert status == 1
    assert named in printed


def test_verify_misses_no_deleted_input_in_a_copied_project(project, capsys):
    (project.root / "piers.csv").unlink()
    status, printed = call(capsys, "verify", project.folder)
    assert (status, "piers.csv is missing" in printed) == (1, True)


def test_a_failed_build_is_marked_and_keeps_the_last_edition(project):
    before = contents(project.folder / "editions")
    edit(project.root / "piers.csv", "600,12", "600,-12")
    with pytest.raises(InputError, match=r"piers\.csv:2"):
        project.build()
    assert (project.folder / "OUT_OF_DATE.txt").exists()
    assert contents(project.folder / "editions") == before
    edit(project.root / "piers.csv", "600,-12", "600,12")
    assert project.build().ran == []
    assert not (project.folder / "OUT_OF_DATE.txt").exists()


@pytest.mark.slow
def test_a_bundle_verifies_and_reruns_without_its_origin(project, tmp_path, capsys):
    outside = tmp_path / "elsewhere.csv"
    shutil.move(project.root / "piers.csv", outside)
    edit(project.study, "path: piers.csv", f"path: '{outside}'")
    project.build()
    assert call(capsys, "bundle", project.folder, "-o", tmp_path / "audit.zip")[0] == 0
    shutil.rmtree(project.root)
    outside.unlink()
    zipfile.ZipFile(tmp_path / "audit.zip").extractall(tmp_path / "auditor")
    assert "numpy==" in (tmp_path / "auditor" / "requirements.txt").read_text()
    status, printed = call(capsys, "verify", "--rerun", tmp_path / "auditor" / "results" / "harbour")
    assert status == 0, printed
    assert "a rebuild gives the same bytes" in printed


@pytest.mark.slow
def test_a_rerun_finds_a_result_forged_together_with_its_manifest(project, capsys):
    table = project.folder / "analyses" / "crossing" / "piers.csv"
    honest = sha256(table)
    edit(table, "west", "West")
    shutil.copyfile(table, project.folder / "kept" / sha256(table))
    manifest = sha256(project.folder / "manifest.json")
    for name in ("manifest.json", "editions/0001/manifest.json"):
        edit(project.folder / name, honest, sha256(table))
    for name in ("work/records/manifest.json", "kept/editions.json"):
        edit(project.folder / name, manifest, sha256(project.folder / "manifest.json"))
    assert call(capsys, "verify", project.folder)[0] == 0
    status, printed = call(capsys, "verify", "--rerun", project.folder)
    assert (status, "piers.csv differs when rebuilt" in printed) == (1, True)


def test_results_of_a_newer_format_are_refused(project, capsys):
    edit(project.folder / "manifest.json", '"format": 2,\n "study"', '"format": 3,\n "study"')
    status, printed = call(capsys, "explain", project.folder, "transits")
    assert (status, "newer searoom" in printed) == (2, True)
