"""What makes an edit quick must change no output: forked jobs, figures drawn once, and hashes of code."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from searoom.pipeline import following
from searoom.pipeline.agenda import loaders, prepare, write_agenda
from searoom.pipeline.events import tell
from searoom.pipeline.job import WARM
from searoom.pipeline.state import State
from searoom.pipeline.warm import warm_process
from searoom.progress import progress_text
from searoom.provenance.code import CodeIndex
from searoom.provenance.files import write_json
from searoom.report import figures
from searoom.report.drawn import fingerprint
from tests.conftest import ROOT, build_study
from tests.pipeline.project import edit, write_project

CODE = '"""Doc."""\n\n\ndef area(r):\n    """Of a circle."""\n    return 3.14 * r**2  # roughly\n'


@pytest.mark.parametrize(
    ("old", "new", "same"),
    [
        ("# roughly", "# to three digits", True),
        ("Of a circle.", "Of a disc.", True),
        ('"""Doc."""', "", True),
        ("3.14 * r**2", "(3.14*r ** 2)", True),
        ("3.14", "3.15", False),
        ("**2", "**2.0", False),
        ("3.14 * r**2", "(3.14 * r) ** 2", False),
        ("3.14 * r**2", '"3.14 # text"', False),
        ("def area(r)", "def area(r=None)", False),
        ("def area(r)", "def area(*r)", False),
    ],
)
def test_a_hash_of_code_follows_its_meaning(tmp_path, monkeypatch, old, new, same):
    monkeypatch.syspath_prepend(tmp_path)
    hashes = []
    for text in (CODE, CODE.replace(old, new)):
        (tmp_path / f"{tmp_path.name}.py").write_text(text)
        hashes.append(CodeIndex().describe([tmp_path.name])[0])
    assert hashes[0]
    assert (hashes[0] == hashes[1]) == same


def chart(height=2.0, label="Piers", unit="m", log=False):
    figure, axes = figures.new_figure()
    axes.bar(["P1", "P2"], [1.0, height], label=label)
    axes.set_yscale("log" if log else "linear")
    axes.yaxis.set_major_formatter(lambda value, _: f"{value} {unit}")
    return figure


def test_a_figures_fingerprint_follows_all_that_it_shows():
    changes = [{}, {"height": 2.0000001}, {"label": "Towers"}, {"unit": "ft"}, {"log": True}]
    prints = [fingerprint(chart(**change)) for change in changes]
    assert None not in prints
    assert len(set(prints)) == len(changes)
    assert fingerprint(chart()) == prints[0]


def test_an_edit_draws_only_the_figures_that_changed_and_gives_the_same_bytes(bridge, tmp_path, monkeypatch):
    drawn, real = [], figures.to_svg
    monkeypatch.setattr(figures, "to_svg", lambda figure: drawn.append(1) or real(figure))

    def figures_after(build):
        drawn.clear()
        folder = build().folder
        return len(drawn), {path.name: path.read_bytes() for path in folder.glob("analyses/*/figures/*.svg")}

    count, first = figures_after(bridge.build)
    edit(bridge.root / "piers.csv", ",1.4", ",9.4")
    again, second = figures_after(bridge.build)
    assert 0 < again < count
    assert second != first
    assert figures_after(lambda: build_study(bridge.study, tmp_path / "afresh", report=True))[1] == second

    chapter = bridge.folder / "work" / "profile" / "analyses" / "crossing" / "chapter.json"
    chapter.write_text(chapter.read_text("utf-8").replace("<svg ", "<svg id='altered' "), "utf-8")
    assert figures_after(bridge.build) == (len(second), second)
    assert "altered" not in chapter.read_text("utf-8")


def planned(study, results):
    state = State(results)
    runs = prepare(loaders([study]), state, reports=False)
    return state, runs, list(write_agenda(runs, state, with_fresh=False))


def start_job(state, key, environment):
    command = [sys.executable, "-P", ROOT / "scripts" / "fit.py", state.order(key)]
    return subprocess.Popen(command, env=os.environ | environment, stderr=subprocess.PIPE, text=True)


def slow_order(state, key, folder):
    """The order of a job that notes its process and then waits."""
    (folder / "waiting.py").write_text(
        "import os, pathlib, time\n"
        f"def wait(task):\n    pathlib.Path({str(folder / 'pid')!r}).write_text(str(os.getpid()))\n    time.sleep(60)\n"
    )
    order = json.loads(state.order(key).read_text())
    order["job"]["function"] = "waiting:wait"
    state.order(key).write_text(json.dumps(order))


def soon(condition):
    deadline = time.monotonic() + 50
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.02)
    return condition()


@pytest.mark.skipif(sys.platform != "linux", reason="jobs are forked only on Linux")
def test_a_forked_job_and_its_script_end_together(bridge, tmp_path, monkeypatch):
    state, _, (key, *_) = planned(bridge.study, bridge.results)
    slow_order(state, key, tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    noted = tmp_path / "pid"

    def started():
        noted.unlink(missing_ok=True)
        script = start_job(state, key, environment)
        assert soon(lambda: noted.exists() and noted.read_text())
        assert int(noted.read_text()) != script.pid
        return script, int(noted.read_text())

    with state.lock_run() as lock, warm_process(state, [], lock, fork=False) as environment:
        script, job = started()
        os.kill(job, 9)
        assert "was killed" in script.communicate()[1]
        assert script.returncode == 1
        script, job = started()
        script.kill()
        script.communicate()
        assert soon(lambda: Path(f"/proc/{job}/stat").read_text().split()[2] == "Z")
    assert not Path(environment[WARM]).parent.exists()


def test_a_job_runs_by_itself_if_the_warm_process_is_gone(history):
    edit(history.study, "title: Worked", "title: The worked")
    state, _, (key,) = planned(history.study, history.results)
    script = start_job(state, key, {WARM: str(history.root / "gone")})
    assert (script.communicate()[1], script.returncode) == ("", 0)
    assert "The worked bridge" in (history.folder / "manifest.json").read_text()


@pytest.mark.parametrize(
    ("done", "total", "seconds", "text"),
    [
        (10e9, 70e9, 300, "10 GB of 70 GB, about 30 min left"),
        (1.5e6, 4.5e6, 10, "1.5 MB of 4.5 MB, about 20 s left"),
        (1e9, 1e12, 18, "1.0 GB of 1.0 TB, about 5 h left"),
        (0, 2500, 10, "0.0 kB of 2.5 kB"),
    ],
)
def test_the_time_left_follows_the_pace_so_far(done, total, seconds, text):
    assert progress_text(done, total, seconds) == text


def test_progress_counts_whole_files_and_the_share_of_the_one_being_read(tmp_path, monkeypatch):
    study = write_project(tmp_path)
    state, runs, keys = planned(study, tmp_path / "results")
    clock, lines = [100.0], []
    monkeypatch.setattr(following.time, "monotonic", lambda: clock[0])
    follower = following.Follower(runs, state, lines.append)
    first, second, _ = (key for key in keys if key in follower.sizes)
    for key, what in ((first, "started"), (first, "ran"), (second, "started")):
        tell(state, key, what)
    write_json(state.events / f"{second}.progress", {"share": 0.5})
    follower.update()
    assert not any("left" in line for line in lines)
    clock[0] += 40
    follower.update()
    assert not any("left" in line for line in lines)
    monkeypatch.setattr(following, "FEWEST_BYTES", 1000)
    follower.update()
    size = (tmp_path / "ais" / "day1.csv").stat().st_size
    assert lines[-1] == f"  read {progress_text(1.5 * size, 3 * size, 40)}"
    assert lines[-1].endswith("about 40 s left")
