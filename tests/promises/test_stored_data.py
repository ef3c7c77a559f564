"""Results, editions and bundles that a release wrote keep opening."""

import json
import zipfile

import pytest

import searoom
from tests.conftest import build_study
from tests.pipeline.project import call, contents, edit, sha256

FOLDER = "results/narrows"


def test_the_released_results_open(record, surface, capsys):
    assert call(capsys, "verify", FOLDER)[0] == 0
    assert searoom.open_results(FOLDER).value("crossing", "collapse_frequency") == pytest.approx(1.774e-4, rel=1e-3)
    assert len(searoom.open_results(FOLDER).table("crossing", "piers")) > 0
    for words in (
        ("diff", FOLDER),
        ("explain", FOLDER, "crossing.collapse_frequency"),
        ("status", "study/narrows.yaml"),
    ):
        status, output = call(capsys, *words, "--json")
        assert (status, set(surface["json_keys"][words[0]]) - set(json.loads(output))) == (0, set())
    assert call(capsys, "bundle", FOLDER, "again.zip")[0] == 0


def unpacked_bundle(record):
    with zipfile.ZipFile(next(record.rglob("narrows.zip"))) as bundle:
        bundle.extractall(record / "unpacked")
    return min((record / "unpacked").rglob("manifest.json"), key=lambda path: len(path.parts)).parent


def test_the_released_bundle_verifies(record, capsys):
    status, output = call(capsys, "verify", unpacked_bundle(record))
    assert status == 0, output


@pytest.mark.slow
def test_the_released_bundle_is_rebuilt(record, capsys):
    # A corrected result or a reworded report may differ, and is then named. The rebuild itself must not fail.
    status, output = call(capsys, "verify", unpacked_bundle(record), "--rerun")
    assert status in (0, 1)
    assert "error" not in output.lower()


def test_a_run_builds_on_the_released_folder(record, capsys):
    editions = record / FOLDER / "editions"
    before, kept = searoom.open_results(FOLDER).summary, contents(editions)
    after = build_study("study/narrows.yaml", record / "results").summary
    assert kept.items() <= contents(editions).items()
    for section in ("analyses", "fits"):
        for name, entry in before[section].items():
            units = (
                {key: result["unit"] for key, result in one["results"].items()} for one in (entry, after[section][name])
            )
            assert next(units).items() <= next(units).items()
    manifest = json.loads((record / FOLDER / "manifest.json").read_text())
    assert manifest["editions"] == {str(n): sha256(editions / f"000{n}" / "manifest.json") for n in (1, 2)}
    assert json.loads((editions / "0002" / "manifest.json").read_text()).keys() <= manifest.keys()
    assert call(capsys, "verify", FOLDER)[0] == 0
    assert len(searoom.open_results(editions / "0002").table("crossing", "piers")) > 0
    changes = json.loads(call(capsys, "diff", FOLDER, "--json")[1])
    assert {kind for change in changes["changes"] for kind in change["causes_by_kind"]} <= {"software"}
    assert not {"beta", "expected_loss"} & {move["result"] for each in changes["changes"] for move in each["moves"]}
    edit(editions / "0001" / "manifest.json", '"built": "2', '"built": "1')
    assert "editions/0001/manifest.json has changed" in call(capsys, "verify", FOLDER)[1]


def test_a_released_edition_is_checked_for_what_it_keeps(record, capsys):
    status, output = call(capsys, "verify", f"{FOLDER}/editions/0001")
    assert (status, "input data/piers.csv: changed; no copy is kept" in output) == (0, True)
    assert call(capsys, "bundle", f"{FOLDER}/editions/0001")[0] == 0
