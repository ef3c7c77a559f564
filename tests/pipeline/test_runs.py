"""Whole runs through Snakemake: odd paths, several studies, locks, kills and a full disk."""

import json
import os
import random
import resource
import signal
import subprocess
import sys
import time
from contextlib import suppress

import pytest

from searoom.errors import RunError
from searoom.pipeline.agenda import loaders
from searoom.pipeline.run import RunOptions, run_studies
from searoom.pipeline.state import State
from searoom.provenance.verify import check_history
from tests.conftest import ROOT
from tests.pipeline.project import SEAROOM, STUDY, call, command, edit, write_project, write_worked_bridge


def tables(folder):
    return {path.relative_to(folder): path.read_bytes() for path in (folder / "summary.json", *folder.rglob("*.csv"))}


def assert_editions_are_whole(folder):
    findings = check_history(folder)
    assert findings.checked
    assert findings.mismatches == []


@pytest.mark.parametrize("cores", [2, pytest.param(1, marks=pytest.mark.slow)])
def test_odd_paths_and_any_number_of_cores_give_the_same_bytes(first_build, tmp_path, cores):
    folder = tmp_path / 'it\'s {a} "港" [мост] $(x) *'
    study = write_project(folder)
    raw = {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in folder.rglob("*.*")}
    done = command("run", study, "--results", folder / "out {put}", "--cores", cores, "--fail-on-limit")
    assert done.returncode == 3, done.stderr
    assert "ais/day1.csv is new" in done.stdout
    assert tables(folder / "out {put}" / "harbour") == tables(first_build.folder)
    assert (folder / "out {put}" / "harbour" / "report.pdf").read_bytes() == (
        first_build.folder / "report.pdf"
    ).read_bytes()
    assert raw == {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in raw}


@pytest.mark.slow
def test_studies_share_an_ingestion_and_fail_alone(tmp_path, monkeypatch):
    from searoom.stages import shelf

    study = write_project(tmp_path, days=1)
    (tmp_path / "north.yaml").write_text(STUDY.replace("41.5]", "41.505]"))
    (tmp_path / "broken.yaml").write_text(STUDY.replace("41.5]", "45.5]"))
    (tmp_path / "misspelt.yaml").write_text(STUDY.replace("importance", "importanse"))
    reads, real = [], shelf.extract
    monkeypatch.setattr(shelf, "extract", lambda *arguments: reads.append(1) or real(*arguments))
    studies = loaders([tmp_path / "misspelt.yaml", tmp_path / "broken.yaml", study, tmp_path / "north.yaml"])
    runs = run_studies(studies, tmp_path / "results", RunOptions(inline=True))
    assert [run.status for run in runs] == [2, 2, 0, 0]
    assert len(reads) == 1
    index = (tmp_path / "results" / "index.html").read_text()
    assert 'href="north/report.html"' in index or 'href="./north/report.html"' in index
    assert "broken was not built" in index


@pytest.mark.parametrize("name", ["../../out", "/tmp/out", "a/b", "..", "a\\b"])
@pytest.mark.parametrize("old", ["  crossing:", "  traffic: {"])
def test_no_name_leads_outside_the_results(tmp_path, capsys, old, name):
    study = write_project(tmp_path, days=1)
    edit(study, old, f"  '{name}':{old.partition(':')[2]}")
    status, printed = call(capsys, "run", study, "--results", tmp_path / "results")
    assert (status, "a name becomes a folder" in printed) == (2, True)


@pytest.mark.parametrize("name", ["run", "verify", "bundle"])
def test_a_command_waits_for_a_run(project, name):
    with State(project.results).lock_run():
        second = subprocess.Popen([*SEAROOM, name, project.study], cwd=project.root, stderr=subprocess.PIPE)
        assert b"Waiting" in second.stderr.readline()
        assert second.poll() is None
    second.communicate(timeout=120)
    assert second.returncode == 0


def test_a_check_notices_a_run_that_began_where_there_was_no_lock_yet(tmp_path):
    with pytest.raises(RunError, match="a run began"), State(tmp_path).reading():
        State(tmp_path).lock_run().close()


def test_reading_the_snakefile_imports_nothing_heavy():
    heavy = "{'scipy', 'pandas', 'geopandas', 'matplotlib'}"
    planning = "from searoom.study.kinds import built_in; [kind.settings for kind in built_in().values()]"
    script = (
        f"import sys, searoom.pipeline.workflow, searoom.cli.build; {planning}; print({heavy} & sys.modules.keys())"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


@pytest.mark.slow
def test_plain_snakemake_builds_the_same_and_is_never_stale(first_build, tmp_path):
    study = write_project(tmp_path)
    config = ["--config", f"studies={json.dumps([str(study)])}", f"results={tmp_path / 'results'}"]

    def snakemake():
        words = [sys.executable, "-m", "snakemake", "--cores", "2", *config]
        return subprocess.run(words, cwd=ROOT, capture_output=True, text=True, check=True).stderr

    snakemake()
    folder = tmp_path / "results" / "harbour"
    assert (folder / "report.html").read_bytes() == (first_build.folder / "report.html").read_bytes()
    assert "Nothing to be done" in snakemake()
    edit(tmp_path / "piers.csv", "15,20", "15,10")
    os.utime(tmp_path / "piers.csv", (1e9, 1e9))
    assert "piers.csv changed" in snakemake()
    assert tables(folder) != tables(first_build.folder)
    assert "nothing to do" in command("run", study, "--results", tmp_path / "results").stdout


@pytest.mark.slow
def test_snakemake_builds_one_report_and_its_graph_and_report_mark_nothing(history):
    other = write_worked_bridge(history.root / "other", "t")
    (history.root / "config").mkdir()
    (history.root / "config" / "config.yaml").write_text(json.dumps({"studies": ["s.yaml", str(other)]}))

    def snakemake(*words):
        words = [sys.executable, "-m", "snakemake", "--snakefile", ROOT / "Snakefile", *words]
        done = subprocess.run(words, cwd=history.root, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr
        return done.stdout

    edit(history.root / "piers.csv", ",1.4", ",2.4")
    assert "job: s.evaluate.crossing" in snakemake("--dag")
    assert not list(history.results.rglob("OUT_OF_DATE.txt"))
    snakemake("--cores", "1", "results/s/report.pdf")
    assert (history.folder / "report.pdf").read_bytes() == (history.edition(4) / "report.pdf").read_bytes()
    assert not (history.results / "t").exists()
    edit(history.root / "piers.csv", ",2.4", ",3.4")
    snakemake("--report", "rep.html")
    assert "evaluate_risk" in (history.root / "rep.html").read_text()
    assert not list(history.results.rglob("OUT_OF_DATE.txt"))


@pytest.mark.slow
def test_a_kill_at_any_moment_loses_nothing(project, capsys):
    arguments = ["run", project.study, "--results", project.results]

    def change(step):
        (project.root / "piers.csv").write_text(
            f"id,y_m,width_m,depth_m,resistance_MN\nwest,600,12,15,{20 + step % 2}\n"
        )
        edit(project.root / "ais" / "day1.csv", "SHIP 1", "SHIP 1+")

    expected = []
    for step in range(2):
        change(step)
        start = time.perf_counter()
        assert command(*arguments).returncode == 0
        duration = time.perf_counter() - start
        expected.append(json.loads((project.folder / "summary.json").read_text())["analyses"]["crossing"]["results"])
    moments = random.Random(1)
    for step in range(20):
        change(step)
        process = subprocess.Popen([*SEAROOM, *arguments], start_new_session=True, stdout=subprocess.DEVNULL)
        time.sleep(duration * (step + moments.random()) / 20)
        # Every fourth kill takes the command alone, and leaves Snakemake and its jobs running.
        with suppress(ProcessLookupError):
            (os.kill if step % 4 == 3 else os.killpg)(process.pid, signal.SIGKILL)
        process.wait()
        assert_editions_are_whole(project.folder)
        done = command(*arguments)
        assert done.returncode == 0, done.stderr
        assert (
            json.loads((project.folder / "summary.json").read_text())["analyses"]["crossing"]["results"]
            == expected[step % 2]
        )
        assert call(capsys, "verify", project.folder)[0] == 0


@pytest.mark.slow
@pytest.mark.parametrize("room", [100, 60_000, 200_000])
def test_a_disk_that_takes_no_more_loses_nothing(project, capsys, room):
    """A limit on file size makes writes fail part-way, as a full disk does, and needs no privilege."""
    edit(project.root / "piers.csv", "15,20", "15,10")
    arguments = ["run", project.study, "--results", project.results]
    failed = command(*arguments, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)))
    assert failed.returncode == 1
    assert_editions_are_whole(project.folder)
    assert command(*arguments).returncode == 0
    assert call(capsys, "verify", project.folder)[0] == 0
    assert "piers.csv changed" in call(capsys, "diff", project.folder)[1]
