"""What moved between two editions, and how much of it each cause explains."""

import json

import pytest

from searoom.provenance import store
from searoom.provenance.changes import Build, compare
from searoom.report.chapters.changes import write_changes
from searoom.report.page import Page
from tests.pipeline.project import call, edit


def build(results, written=None, code="old", **beside):
    written = {"kind": "bridge-collision"} | (written or {})
    entry = {"verdict": "passes", "limit": {"result": "collapse_frequency"}, **beside}
    entry["results"] = {name: {"unit": "1"} | result for name, result in results.items()}
    job = {"id": "evaluate/a", "after": [], "raw_inputs": {}, "versions": {}, "code_sha256": code}
    return Build({"analyses": {"a": entry}}, {"analyses": {"a": written}}, [job | {"settings": {"written": written}}])


def finding(comparison):
    write_changes(comparison, {"edition": 1, "built": "2026-01-01"}, page := Page())
    return page.findings[0]


def test_a_former_name_or_spelling_is_no_change_and_a_correction_is_called_one():
    def renamed(value):
        results = {"annual_loss": {"value": value}, "expected_loss": {"value": value, "same_as": "annual_loss"}}
        return build(results, {"growth": {"horizon": "50 yr"}}, "new")

    released = build({"expected_loss": {"value": 1}}, {"growth": {"years": 50}})
    assert vars(compare(released, renamed(1))) == {"changes": [], "without_effect": []}
    for old in (released, renamed(1)):
        assert [move.result for move in compare(old, renamed(2)).changes[0].moves] == ["annual_loss"]
    assert list(compare(released, renamed(2)).changes[0].causes_by_kind) == ["software"]
    assert "the cause is a correction or other change in searoom" in finding(compare(released, renamed(2)))


def test_what_stands_beside_the_verdict_can_flip():
    def beside(verdict, crosses):
        checks = {"impact": {"label": "Minimum design impact", "verdict": verdict}}
        return build({}, checks=checks, range={"crosses_limit": crosses})

    comparison = compare(beside("passes", False), beside("fails", True))
    assert [flip[1] for flip in comparison.changes[0].other_flips] == ["Minimum design impact", "Plausible range"]
    assert "The minimum design impact of 'a' went from “passes” to “fails”." in finding(comparison)
    assert compare(build({}), beside("passes", False)).changes == []
    (move,) = compare(build({}, at_least=1e-4), build({}, at_least=3e-4)).changes[0].moves
    assert move.relative == pytest.approx(2)


@pytest.mark.parametrize("kept", [True, pytest.param(False, marks=pytest.mark.slow)])
def test_a_move_is_shared_among_its_causes(bridge, capsys, monkeypatch, kept):
    if not kept:
        monkeypatch.setattr(store, "LARGEST_INPUT_BYTES", 0)
    bridge.build(report=False)
    edit(bridge.root / "fleet.csv", ",400,", ",800,")
    edit(bridge.root / "fleet.csv", ",1500,", ",3000,")
    edit(bridge.study, " current: 1 kn", " current: 2 kn")
    bridge.build(report=False)
    found = json.loads(call(capsys, "diff", bridge.folder, "--attribute", "--json")[1])
    setting = "analyses.crossing.site.current: 1 kn → 2 kn"
    assert found["changes"][0]["causes_by_kind"] == {"data": ["fleet.csv changed"], "settings": [setting]}
    (move,) = (each for each in found["attribution"]["moves"] if each["move"]["result"] == "collision_frequency")
    # Twice the traffic and a current factor of 1.2 for 1.1 give 24/11 of the frequency: a move of 13/11.
    shares = (
        {"data": 11 / 13, "settings": 1 / 13, "remainder": 1 / 13} if kept else {"data": 11 / 13, "settings": 2 / 13}
    )
    assert {part["kind"]: part["share"] for part in move["parts"]} == pytest.approx(shares)
    assert ("are not kept" in "".join(found["attribution"]["notes"])) != kept
