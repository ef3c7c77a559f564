"""AIS from a service: fetched, extracted and discarded a day at a time."""

import csv
import json
import shutil
import zipfile
from datetime import date

import pytest

from searoom.errors import InputError
from searoom.pipeline.audit import audit, rerun
from searoom.pipeline.run import RunOptions
from searoom.readers.ais.extract_file import read_account
from tests.conftest import ROOT, build_study
from tests.pipeline.project import PIERS, STUDY, ais_day, call, edit
from tests.services.imitation import Reply
from tests.services.support import Fetcher, pauses  # noqa: F401

GATE = "start: [-71.36, 41.5], end: [-71.34, 41.5]"


@pytest.fixture
def study(mirror, tmp_path):
    """Twelve ships a day, from 1 to 3 March 2024."""
    mirror.marinecadastre.days = {date(2024, 3, day) for day in (1, 2, 3)}
    mirror.marinecadastre.extra = {date(2024, 3, n): list(csv.DictReader(ais_day(n).splitlines())) for n in range(1, 6)}
    (tmp_path / "piers.csv").write_text(PIERS)
    (path := tmp_path / "harbour.yaml").write_text(STUDY)
    edit(
        path,
        "kind: ais, path: ais/*.csv, origin: Generated for this test, licence: CC0-1.0",
        "service: marinecadastre, period: last 3 days",
    )
    return path


def build(study, **options):
    return build_study(study, study.parent / "results", **options)


def run(capsys, verb, study, *flags):
    return call(capsys, verb, study, "--results", study.parent / "results", *flags)


def downloaded(mirror):
    days = [each.path[-18:-8] for each in mirror.requests if each.method == "GET" and each.path.endswith(".zst")]
    mirror.requests.clear()
    return sorted(days)


def source_of(built):
    return json.loads((built.folder / "manifest.json").read_bytes())["sources"]["traffic"]


def test_check_and_status_ask_nothing_and_state_the_size(study, mirror, capsys):
    edit(study, "last 3 days", "2023")
    assert call(capsys, "check", study)[0] == 0
    assert "365 days to fetch from marinecadastre, about 73 GB" in run(capsys, "status", study)[1]
    assert (mirror.requests, (study.parent / "results").exists()) == ([], False)


def test_a_refresh_with_one_new_day_fetches_and_ingests_that_day_alone(study, mirror):
    first = build(study)
    assert (first.value("transits"), source_of(first)["period"]) == (36, ["2024-03-01", "2024-03-03"])
    assert downloaded(mirror) == ["2024-03-01", "2024-03-02", "2024-03-03"]
    assert not list(first.folder.rglob("*.zst"))
    mirror.marinecadastre.days.add(date(2024, 3, 4))
    shutil.rmtree(study.parent / "results" / ".searoom")
    assert (build(study).ran, mirror.requests) == ([], [])
    second = build(study, refresh=True)
    assert downloaded(mirror) == ["2024-03-04"]
    assert [name[-18:-8] for stage, name in second.ran if stage == "ingest"] == ["2024-03-04"]
    assert (second.value("transits"), source_of(second)["period"]) == (36, ["2024-03-02", "2024-03-04"])
    assert build(study, refresh=True).ran == []


def test_a_missing_day_is_a_gap_and_not_a_day_without_traffic(study, mirror):
    mirror.marinecadastre.days.remove(date(2024, 3, 2))
    lacking = build(study)
    assert [gap["first"] for gap in source_of(lacking)["gaps"]] == ["2024-03-02"]
    assert any("1 of the period's 3 days (2024-03-02)" in warning for warning in lacking.analysis()["warnings"])
    assert lacking.value("transits") == 24
    frequency = lacking.value("collapse_frequency")
    mirror.marinecadastre.days.add(date(2024, 3, 2))
    downloaded(mirror)
    whole = build(study, refresh=True)
    assert (downloaded(mirror), source_of(whole)["gaps"]) == (["2024-03-02"], [])
    # The same traffic every day. Had the gap counted as a quiet day, the first would be a third lower.
    assert frequency == pytest.approx(whole.value("collapse_frequency"), rel=0.05)


def test_wider_needs_fetch_again_and_say_so_and_a_shared_folder_fetches_once(mirror, tmp_path):
    source = {"service": "marinecadastre", "period": "2024-03-01", "area": [-72, 41, -71, 42], "extracts": "kept"}
    got = Fetcher(tmp_path, source).fetch()
    got.folder = tmp_path / "elsewhere"
    assert (got.fetch().source.files[0].let_go is not None, downloaded(mirror)) == (True, ["2024-03-01"])
    got.folder = tmp_path / "results" / "study"
    got.write(source | {"area": [-73, 41, -71, 42]})
    assert "cover only [-72, 41, -71, 42], and the study needs [-73, 41, -71, 42]" in got.fetch().said[-1]
    assert downloaded(mirror) == ["2024-03-01"]
    for extract in tmp_path.glob("kept/*/*.parquet"):
        extract.write_bytes(b"damaged")
    assert "missing or damaged" in got.fetch().said[-1]


def test_a_gate_is_held_against_the_area_before_anything_is_fetched(study, mirror):
    edit(study, "last 3 days", "last 3 days, area: [-72, 42, -71, 43]")
    with pytest.raises(InputError, match=r"sources.traffic.area: the study has a gate or an area at \[-71.36"):
        build(study)
    assert not mirror.requests


def test_a_faulty_day_stops_the_run_until_it_is_left_out(mirror, tmp_path):
    source = {"service": "marinecadastre", "period": ["2024-03-01", "2024-03-02"], "area": [-72, 41, -71, 42]}
    mirror.interpose("03-02", Reply(200, "Please try later"))
    with pytest.raises(InputError, match=r"2024-03-02.*Please try later"):
        (got := Fetcher(tmp_path, source)).fetch()
    got.write(source | {"leave_out": ["2024-03-02"]})
    assert [gap["why"] for gap in got.fetch().coverage["gaps"]] == ["the study leaves it out"]
    assert downloaded(mirror) == ["2024-03-01", "2024-03-02"]


@pytest.mark.parametrize("ranges", [True, False])
def test_danish_days_are_taken_out_of_their_month(mirror, tmp_path, ranges):
    month = mirror.danish_ais.file(mirror.danish_ais.keys()["2018/aisdk-2018-06.zip"])
    if not ranges:
        mirror.interpose("aisdk-2018-06.zip", Reply(200, month))
    source = {"service": "danish-ais", "period": ["2018-06-02", "2018-06-04"], "area": [7, 54, 16, 58]}
    got = Fetcher(tmp_path, source).fetch()
    readings = [read_account(path).reading for path in got.folder.glob("snapshots/extracts/*/*.parquet")]
    rows = len(mirror.danish_ais.text(date(2018, 6, 2)).splitlines()) - 1
    assert sorted((each.period[0][:10], each.rows_read) for each in readings) == [
        ("2018-06-02", rows),
        ("2018-06-03", rows),
    ]
    assert [gap["first"] for gap in got.coverage["gaps"]] == ["2018-06-04"]
    assert sum(not request.header("Range") for request in mirror.requests) == (0 if ranges else 1)
    assert not list(got.folder.rglob("*.zip"))


def test_a_danish_day_that_moves_to_its_year_is_not_fetched_again(mirror, tmp_path):
    got = Fetcher(tmp_path, {"service": "danish-ais", "period": "2026-09-05", "area": [7, 54, 16, 58]}).fetch()
    mirror.danish_ais.recent_from = date(2026, 9, 7)
    mirror.requests.clear()
    assert (got.fetch(refresh=True).failure, {request.method for request in mirror.requests}) == (None, {"HEAD"})


@pytest.mark.slow
def test_a_gate_that_leaves_the_extracts_fetches_again(study, mirror, capsys):
    build(study)
    downloaded(mirror)
    edit(study, GATE, GATE.replace("41.5", "41.502"))
    assert (build(study).value("transits"), mirror.requests) == (36, [])
    edit(study, "41.502], end: [-71.34, 41.502]", "41.502], end: [-70.5, 41.502]")
    assert "3 of them must be fetched again, because their extracts cover only" in run(capsys, "status", study)[1]
    assert (build(study).value("transits"), len(downloaded(mirror))) == (36, 3)


@pytest.mark.slow
def test_gates_from_a_table_are_known_before_a_day_is_fetched(mirror, tmp_path, example):
    data = ROOT / "data" / "raw" / "bridge-screening"
    mirror.interpose("zst", Reply(200, (data / "traffic.csv.gz").read_bytes()))
    (study := tmp_path / "study.yaml").write_text((ROOT / "config" / "bridge-screening.yaml").read_text("utf-8"))
    edit(
        study,
        "kind: ais, path: ../data/raw/bridge-screening/traffic.csv.gz",
        "service: marinecadastre, period: 2024-01-01",
    )
    edit(study, "../data/raw/bridge-screening", str(data))
    assert build(study).analysis()["results"] == example("bridge-screening").analysis()["results"]
    assert (build(study).ran, len(mirror.requests)) == ([], 1)


@pytest.mark.slow
def test_editions_survive_a_failed_refresh_and_are_rebuilt_from_a_bundle(study, mirror, capsys, tmp_path):
    mirror.marinecadastre.days.remove(date(2024, 3, 2))
    first = build(study, report=True)
    assert all(words in first.html for words in ("The gaps in the data", "2024-03-01 to 2024-03-03", "CC0 1.0"))
    mirror.marinecadastre.days.add(date(2024, 3, 4))
    mirror.interpose("03-04", Reply(503, "The server is busy"))
    status, printed = run(capsys, "run", study, "--refresh", "--fail-on-stale")
    assert (status, "The server is busy" in printed, "nothing to do" in printed) == (4, True, True)
    assert call(capsys, "verify", first.folder)[0] == 0
    mirror.recover()
    build(study, refresh=True, report=True)
    assert run(capsys, "run", study, "--fail-on-stale")[0] == 0
    mirror.requests.clear()
    assert call(capsys, "diff", first.folder)[0] == 0
    assert call(capsys, "bundle", first.folder, "-o", tmp_path / "audit.zip")[0] == 0
    zipfile.ZipFile(tmp_path / "audit.zip").extractall(tmp_path / "auditor")
    shutil.rmtree(first.folder)
    unpacked = tmp_path / "auditor" / "results" / "harbour"
    for folder in (unpacked, unpacked / "editions" / "0001"):
        rerun(folder, findings := audit(folder), RunOptions(inline=True))
        assert (findings.mismatches, findings.damage) == ([], [])
    assert not mirror.requests
