"""The chain of editions, and what can be done with any one of them."""

import json
import shutil
import zipfile

import pytest

import searoom
from searoom.pipeline.audit import audit, rerun
from searoom.pipeline.run import RunOptions
from searoom.provenance import store
from tests.pipeline.project import call, contents, edit, sha256, stale


def manifest(folder):
    return json.loads((folder / "manifest.json").read_text())


def fails(capsys, folder, *phrases):
    status, printed = call(capsys, "verify", folder)
    assert status == 1, printed
    assert [phrase for phrase in phrases if phrase not in printed] == [], printed


def rebuilt(folder):
    findings = audit(folder)
    rerun(folder, findings, RunOptions(inline=True))
    return findings.mismatches


def test_each_manifest_holds_the_hashes_of_those_before(history, capsys):
    hashes = {str(number): sha256(history.edition(number) / "manifest.json") for number in (1, 2)}
    assert manifest(history.edition(3))["editions"] == hashes
    before = contents(history.root)
    status, printed = call(capsys, "verify", history.folder)
    assert (status, sha256(history.edition(3) / "manifest.json") in printed) == (0, True)
    assert contents(history.root) == before


@pytest.mark.parametrize("lost", [[1], [2], [3], [1, 2, 3]])
def test_a_missing_edition_is_named(history, capsys, lost):
    (history.folder / "kept" / "editions.json").unlink()
    for number in lost:
        shutil.rmtree(history.edition(number))
    fails(capsys, history.folder, *(f"edition {number} is missing" for number in lost))


def test_reordered_editions_are_named(history, capsys):
    for old, new in ((1, 9), (2, 1), (9, 2)):
        history.edition(old).rename(history.edition(new))
    fails(capsys, history.folder, "editions/0001 holds edition 2", "editions/0002 holds edition 1")


@pytest.mark.parametrize("rebuilt_since", [False, True])
def test_a_run_restores_the_current_edition(history, capsys, rebuilt_since):
    before = contents(history.edition(3))
    if rebuilt_since:
        edit(history.study, "format: 1", "format: 1  # a comment")
        (history.folder / "summary.json").unlink()
        history.build()
        assert sha256(history.folder / "manifest.json") != sha256(history.edition(3) / "manifest.json")
    shutil.rmtree(history.edition(3))
    assert stale(capsys, history.study, history.results)[0]["reason"] == "its edition is missing"
    assert history.build().ran == []
    assert contents(history.edition(3)) == before
    (history.edition(3) / "report.pdf").unlink()
    shutil.rmtree(history.folder / "kept")
    history.build()
    assert contents(history.edition(3)) == before
    assert call(capsys, "verify", history.edition(3))[0] == 0


@pytest.mark.parametrize("also", ["manifest.json", "kept/editions.json"])
def test_a_number_is_never_given_twice(history, capsys, also):
    shutil.rmtree(history.folder / "editions")
    (history.folder / also).unlink()
    edit(history.root / "piers.csv", ",1.4", ",2.4")
    history.build(report=False)
    assert manifest(history.folder)["edition"] == 4
    fails(capsys, history.folder, "edition 1 is missing", "edition 2 is missing")


def test_a_report_edited_with_its_manifest_is_found_also_after_the_next_build(history, capsys):
    report = history.edition(1) / "report.html"
    honest = sha256(report)
    edit(report, "Worked bridge", "Sound bridge")
    edit(history.edition(1) / "manifest.json", honest, sha256(report))
    edit(history.root / "piers.csv", ",1.4", ",2.4")
    history.build(report=False)
    for number in (2, 3):
        shutil.rmtree(history.edition(number))
    for folder in (history.folder, history.edition(1)):
        fails(capsys, folder, "editions/0001/manifest.json has changed")


@pytest.mark.parametrize("number", [1, 3])
@pytest.mark.parametrize("what", ["date", "input"])
def test_an_edit_to_an_editions_manifest_alone_is_found(history, capsys, number, what):
    stored = manifest(history.edition(number))
    old = stored["built"] if what == "date" else stored["inputs"]["fleet.csv"]["sha256"]
    edit(history.edition(number) / "manifest.json", old, old[::-1])
    fails(capsys, history.folder, f"editions/000{number}/manifest.json has changed")


def test_an_edited_current_manifest_is_not_handed_on(history, capsys):
    edit(history.folder / "manifest.json", '"edition": 3', '"edition": 30')
    history.build()
    assert (manifest(history.folder)["edition"], call(capsys, "verify", history.folder)[0]) == (3, 0)


def test_a_report_that_the_manifest_does_not_list_is_named(history, capsys):
    edit(history.root / "piers.csv", ",1.4", ",2.4")
    history.build(report=False)
    shutil.copy(history.edition(1) / "report.html", history.folder)
    fails(capsys, history.folder, "report.html is not part of this build")
    printed = call(capsys, "run", history.study, "--results", history.results, "--no-report")[1]
    assert ("s/report.html" in printed, "is not of this build" in printed) == (False, True)


def test_a_missing_record_of_the_manifest_is_a_mismatch(history, capsys):
    (history.folder / "work" / "records" / "manifest.json").unlink()
    fails(capsys, history.folder, "the record of manifest.json, is missing")


def test_an_old_edition_is_verified_explained_and_read(history, capsys):
    (history.root / "fleet.csv").unlink()
    status, printed = call(capsys, "verify", history.edition(2))
    assert status == 0, printed
    assert "input piers.csv: changed; a copy is kept" in printed
    assert "input fleet.csv: gone; a copy is kept" in printed
    assert "input piers.csv: present" in call(capsys, "verify", history.edition(3))[1]
    assert "Edition 2" in call(capsys, "explain", history.edition(2), "collapse_frequency")[1]
    assert json.loads(call(capsys, "diff", history.edition(2), "--json")[1])["old"] == 1
    piers = searoom.open_results(history.edition(2)).table("crossing", "piers")
    assert piers["resistance_MN"].tolist() == [45, 9.4]
    kept = history.folder / "kept" / manifest(history.edition(2))["inputs"]["piers.csv"]["sha256"]
    edit(kept, "9.4", "9.5")
    fails(capsys, history.edition(2), "the kept copy of piers.csv of edition 2 has changed")


@pytest.mark.slow
def test_an_old_edition_is_bundled_and_rebuilt_elsewhere(history, tmp_path, capsys):
    assert call(capsys, "bundle", history.edition(2), "-o", tmp_path / "two.zip")[0] == 0
    shutil.rmtree(history.root)
    zipfile.ZipFile(tmp_path / "two.zip").extractall(tmp_path / "auditor")
    folder = tmp_path / "auditor" / "results" / "s"
    assert call(capsys, "verify", folder)[0] == 0
    assert sorted(path.name for path in (folder / "editions").iterdir()) == ["0001", "0002"]
    assert ",9.4" in (tmp_path / "auditor" / "study" / "piers.csv").read_text()
    assert rebuilt(folder / "editions" / "0002") == []


def test_what_editions_share_is_stored_once(history):
    kept = [manifest(history.edition(number)) for number in (1, 2, 3)]
    digests = {each["outputs"][name] for each in kept for name in each["kept"]["outputs"]}
    inputs = {entry["sha256"] for each in kept for entry in each["inputs"].values()}
    assert len(inputs) == 3
    assert {path.name for path in (history.folder / "kept").iterdir()} == digests | inputs | {"editions.json"}


@pytest.mark.parametrize(("limit", "size"), [("LARGEST_INPUT_BYTES", 100), ("MOST_INPUT_BYTES", 200)])
def test_a_large_input_is_not_kept_and_its_loss_is_stated(bridge, tmp_path, capsys, monkeypatch, limit, size):
    monkeypatch.setattr(store, limit, size)
    bridge.build(report=False)
    assert manifest(bridge.folder)["kept"]["inputs"] == ["piers.csv"]
    edit(bridge.root / "fleet.csv", ",400,", ",500,")
    assert "input fleet.csv: changed; no copy is kept" in call(capsys, "verify", bridge.edition(1))[1]
    assert "cannot be rebuilt without fleet.csv" in rebuilt(bridge.edition(1))[0]
    assert call(capsys, "bundle", bridge.edition(1), "-o", tmp_path / "one.zip")[0] == 0
    assert b"fleet.csv is changed, and no copy" in zipfile.ZipFile(tmp_path / "one.zip").read("README.txt")


def test_todays_build_is_bundled_with_the_damage_to_an_old_edition_stated(history, tmp_path, capsys):
    (history.edition(1) / "report.pdf").unlink()
    status, printed = call(capsys, "bundle", history.folder, "-o", tmp_path / "s.zip")
    assert (status, "editions/0001/report.pdf is missing" in printed) == (0, True)
    assert b"editions/0001/report.pdf is missing" in zipfile.ZipFile(tmp_path / "s.zip").read("README.txt")
    assert call(capsys, "bundle", history.edition(1), "-o", tmp_path / "one.zip")[0] == 1
