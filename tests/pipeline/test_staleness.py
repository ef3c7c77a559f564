"""What is rebuilt after each kind of change, by counting the jobs that ran."""

import os
import shutil
from pathlib import Path

import pytest

import searoom
from searoom.provenance import code
from tests.pipeline.project import ais_day, call, command, edit, stale, with_path

REPORT_JOBS = [("report", "report"), ("report", "manifest")]


def stages(jobs):
    return {job["stage"] if isinstance(job, dict) else job[0] for job in jobs}


def test_touching_every_file_runs_nothing(project):
    for path in project.root.rglob("*"):
        os.utime(path, (2e9, 2e9))
    assert project.build().ran == []


def test_comments_and_layout_run_nothing(project):
    edit(
        project.study,
        "    importance: critical\n    piers: piers\n",
        "    piers: piers  # ours\n    importance: critical\n",
    )
    assert stages(project.build().ran) <= {"report"}
    edit(project.study, "# ours", "# the owner's")
    assert project.build().ran == []


def test_new_bytes_with_the_old_size_and_time_are_seen(project, monkeypatch):
    monkeypatch.setattr("searoom.provenance.hashes._SETTLED_NS", 0)
    before = project.build().value("collapse_frequency")
    piers = project.root / "piers.csv"
    status = piers.stat()
    edit(piers, "15,20", "15,10")
    os.utime(piers, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert project.build().value("collapse_frequency") > before


def test_a_title_rebuilds_the_report_alone(project, capsys):
    edit(project.study, "Harbour bridge", "Another title")
    assert stale(capsys, project.study, project.results)[0]["reason"] == "setting title changed"
    built = project.build()
    assert built.ran == REPORT_JOBS
    assert "Another title" in built.html


def test_a_resistance_ingests_and_fits_nothing(project, capsys):
    edit(project.root / "piers.csv", "15,20", "15,25")
    planned = stale(capsys, project.study, project.results)
    assert planned[0] == {"stage": "evaluate", "name": "crossing", "reason": "piers.csv changed"}
    assert all("piers.csv changed" in job["reason"] for job in planned)
    assert stages(project.build().ran) == {"evaluate", "profile", "report"}


def test_one_new_file_is_ingested_alone(project):
    (project.root / "ais" / "day4.csv").write_text(ais_day(4))
    built = project.build(report=False)
    assert [job for job in built.ran if job[0] == "ingest"] == [("ingest", "traffic/ais/day4.csv")]
    assert built.value("transits") == 48


def test_a_removed_file_is_noticed(project):
    (project.root / "ais" / "day3.csv").unlink()
    built = project.build(report=False)
    assert "ingest" not in stages(built.ran)
    assert built.value("transits") == 24


def test_the_same_bytes_stop_the_rebuild(project):
    edit(project.root / "ais" / "day2.csv", "\n", "\r\n")
    assert project.build().ran == [("ingest", "traffic/ais/day2.csv"), *REPORT_JOBS]


def test_units_redraw_without_evaluating(project):
    edit(project.study, "seed: 1", "seed: 1\nunits: us")
    assert stages(project.build().ran) == {"profile", "report"}


@pytest.mark.parametrize("name", ["summary.json", "report.pdf", "analyses/crossing/piers.csv"])
def test_an_edited_result_is_named_and_repaired(project, capsys, name):
    path = project.folder / name
    original = path.read_bytes()
    path.write_bytes(original + b" ")
    status, printed = call(capsys, "verify", project.folder)
    assert status == 1
    assert name in printed
    assert len([job for job in project.build().ran if job != ("report", "manifest")]) == 1
    assert path.read_bytes() == original
    assert call(capsys, "verify", project.folder)[0] == 0
    assert len(list((project.folder / "editions").iterdir())) == 1


def test_deleting_the_caches_hides_no_change(project):
    shutil.rmtree(project.results / ".searoom")
    assert project.build().ran == []
    shutil.rmtree(project.results / ".searoom")
    edit(project.study, "current: 1 kn", "current: 2 kn")
    assert ("evaluate", "crossing") in project.build(report=False).ran


def test_a_library_version_makes_stale_the_jobs_that_import_it(project, capsys, monkeypatch):
    real = code.installed_version
    monkeypatch.setattr(code, "installed_version", lambda name: "99" if name == "matplotlib" else real(name))
    planned = stale(capsys, project.study, project.results)
    assert stages(planned) == {"profile", "report"}
    assert planned[0]["reason"].startswith("matplotlib went from")


@pytest.mark.parametrize(
    ("changed", "expected"),
    [
        (None, set()),
        ("report/render/templates/report.html", {"report"}),
        ("analyses/bridge_collision/section.py", {"profile", "report"}),
        ("analyses/bridge_collision/evaluate.py", {"evaluate", "profile", "report"}),
        ("models/utility.py", set()),
    ],
)
def test_code_makes_stale_only_the_jobs_that_import_it(project, tmp_path, changed, expected):
    import json

    copy = Path(shutil.copytree(Path(searoom.__file__).parent, tmp_path / "installed" / "searoom"))
    with (copy / "errors.py").open("a") as stream:
        stream.write("# A comment changes nothing.\n")
    if changed:
        with (copy / changed).open("a") as stream:
            stream.write("\nEDITED = True\n")
    printed = command(
        "status", project.study, "--results", project.results, "--json", env=with_path(copy.parent)
    ).stdout
    assert stages(json.loads(printed)["stale"]) == expected


def test_no_report_leaves_no_outdated_report(project, capsys):
    assert project.build(report=False).ran == []
    assert (project.folder / "report.pdf").exists()
    edit(project.root / "piers.csv", "15,20", "15,25")
    project.build(report=False)
    assert not list(project.folder.glob("report.*"))
    assert not list(project.folder.rglob("*.svg"))
    assert (project.folder / "editions" / "0001" / "report.pdf").exists()
    assert call(capsys, "verify", project.folder)[0] == 0


def test_a_renamed_analysis_leaves_nothing_behind_but_a_users_own_files(project):
    notes = project.folder / "analyses" / "notes.txt"
    notes.write_text("mine")
    edit(project.study, "  crossing:", "  main span:")
    project.build(report=False)
    assert sorted(path.name for path in notes.parent.iterdir()) == ["main span", "notes.txt"]
