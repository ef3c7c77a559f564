"""Whose a results folder is, which files a source has, and the marks on results that are out of date."""

import shutil

import pytest

import searoom
from searoom.errors import InputError, RunError
from searoom.pipeline.agenda import loaders
from searoom.pipeline.audit import audit, rerun
from searoom.pipeline.run import RunOptions, run_studies
from searoom.pipeline.workflow import only_looks
from searoom.study.model import SourceLocation
from searoom.study.sources import find_files
from tests.conftest import build_study
from tests.pipeline.project import call, contents, edit, write_worked_bridge


def files(folder, pattern):
    return {file.label: file.copies for file in find_files(SourceLocation(kind="table", path=pattern), folder)}


def test_a_copy_of_a_file_is_counted_once_and_named(run_study, tmp_path):
    study = {
        "sources": {"meter": {"kind": "table", "path": "c*.csv"}},
        "fits": {"current": {"source": "meter", "column": "speed", "distribution": "normal"}},
    }
    values = "speed_kn\n" + "".join(f"{1 + index * 7 % 23 / 10}\n" for index in range(30))
    once = run_study(study, {"c.csv": values}).summary["fits"]["current"]
    built = run_study(study, {"c - Copy.csv": values})
    assert built.summary["fits"]["current"]["results"] == once["results"]
    assert "c - Copy.csv has the same bytes as c.csv" in "".join(built.summary["fits"]["current"]["warnings"])
    rerun(built.folder, findings := audit(built.folder), RunOptions(inline=True))
    assert (findings.mismatches, findings.notes) == ([], [])


def test_files_that_differ_late_or_in_a_sidecar_are_no_copies(tmp_path):
    texts = {"a.csv": "0" * 70_000 + "1", "b.csv": "0" * 70_000 + "2", "a.shp": "0", "b.shp": "0"}
    for name, text in (texts | {"a.dbf": "1", "b.dbf": "2"}).items():
        (tmp_path / name).write_text(text)
    assert files(tmp_path, ["*.csv", "*.shp"]) == dict.fromkeys(texts, ())


@pytest.mark.parametrize(
    ("link", "pattern"), [("2024/b.csv", "2024/*.csv"), ("2023", "*/*.csv"), ("2023", "**/*.csv"), ("c.csv", "c.csv")]
)
def test_a_dead_link_is_an_error(tmp_path, link, pattern):
    (tmp_path / "2024").mkdir()
    (tmp_path / "2024" / "a.csv").touch()
    (tmp_path / "2024" / "notes.txt").symlink_to(tmp_path / "unmounted")
    assert list(files(tmp_path, "**/*.csv")) == ["2024/a.csv"]
    (tmp_path / link).symlink_to(tmp_path / "unmounted")
    with pytest.raises(InputError, match=f"'{link}' is a link to .*unmounted"):
        files(tmp_path, pattern)


def test_verify_notes_a_link_that_leads_elsewhere_now(bridge, capsys):
    piers = bridge.root / "piers.csv"
    shutil.copy(piers.rename(bridge.root / "v1.csv"), bridge.root / "v2.csv")
    piers.symlink_to("v1.csv")
    bridge.build(report=False)
    assert "note:" not in call(capsys, "verify", bridge.folder)[1]
    piers.unlink()
    piers.symlink_to("v2.csv")
    assert f"note: piers.csv now leads to {bridge.root / 'v2.csv'}" in call(capsys, "verify", bridge.folder)[1]


def test_a_folder_is_refused_to_another_study_but_follows_one_that_moved(tmp_path, capsys):
    first, second = (write_worked_bridge(tmp_path / name, "study") for name in "ab")
    folder = build_study(first, tmp_path / "results").folder
    before = contents(folder)
    for name in ("run", "status", "verify"):
        status, printed = call(capsys, name, second, "--results", folder.parent)
        assert (status, str(first) in printed, "out of date" in printed) == (2, True, False)
    assert call(capsys, "run", tmp_path / "typo" / "study.yaml", "--results", folder.parent)[0] == 2
    assert contents(folder) == before
    moved = first.parent.rename(tmp_path / "moved") / first.name
    assert build_study(moved, folder.parent).ran == [("report", "manifest")]
    assert call(capsys, "verify", folder)[0] == 0


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [("s.yaml", "fleet.csv", "gone.csv"), ("s.yaml", "critical", "["), ("piers.csv", ",1.4", ",abc")],
)
def test_every_failed_run_marks_the_folder_and_the_api_warns(history, capsys, name, old, new):
    edit(history.root / name, old, new)
    with pytest.raises(InputError):
        history.build()
    assert name in (history.folder / "OUT_OF_DATE.txt").read_text()
    results = searoom.open_results(history.folder)
    for read in (lambda: results.value("crossing", "collapse_frequency"), lambda: results.table("crossing", "piers")):
        with pytest.warns(UserWarning, match="out of date"):
            read()
    assert "out of date" in call(capsys, "explain", history.folder, "collapse_frequency")[1]
    edit(history.root / name, new, old)
    history.build()
    assert results.out_of_date is None


def test_the_index_warns_until_the_study_builds(history):
    other, index = write_worked_bridge(history.root / "other", "t"), history.results / "index.html"
    build_study(other, history.results)
    index.touch()
    edit(other, "critical", "vital")
    with pytest.raises(InputError):
        build_study(other, history.results)
    history.build()
    assert "t was not built" in index.read_text()
    assert "importance" in index.read_text()
    edit(other, "vital", "critical")
    build_study(other, history.results)
    assert "was not built" not in index.read_text()


def test_an_input_edited_after_its_job_fails_the_run(bridge, monkeypatch):
    from searoom.stages import summary

    real = summary.summarise
    monkeypatch.setattr(summary, "summarise", lambda task: edit(bridge.root / "piers.csv", "1.4", "2.4") or real(task))
    with pytest.raises(RunError, match=r"piers\.csv was changed during the run"):
        bridge.build(report=False)
    assert not (bridge.folder / "editions").exists()


def test_an_input_edited_while_another_study_is_built_fails_the_run(bridge):
    def progress(line):
        if "t: report manifest" in line:
            edit(bridge.root / "piers.csv", "1.4", "2.4")

    studies = loaders([bridge.study, write_worked_bridge(bridge.root / "other", "t")])
    runs = run_studies(studies, bridge.results, RunOptions(reports=False, inline=True, progress=progress))
    assert [run.status for run in runs] == [1, 0]
    assert "piers.csv was changed" in searoom.open_results(bridge.folder).out_of_date


def test_flags_that_only_look_are_told_from_those_that_build():
    assert all(only_looks([flag]) for flag in ("-n", "-np", "--dry-run", "--dag", "--report=r.html", "--list-rules"))
    assert not any(only_looks([flag]) for flag in ("--touch", "--forceall", "--nolock", "--report-after-run", "-p"))


@pytest.mark.parametrize("names", [["=1+1", "'=1+1"], ["007", "12"]])
def test_the_api_gives_names_as_they_were_written(bridge, names):
    for old, new in zip(("P2", "P3"), names, strict=True):
        edit(bridge.root / "piers.csv", old, new)
    assert searoom.open_results(bridge.build(report=False).folder).table("crossing", "piers")["pier"].tolist() == names
