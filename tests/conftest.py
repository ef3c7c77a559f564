import gc
import json
import os
import socket
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import pytest
from hypothesis import settings

from searoom.errors import InputError, RunError
from searoom.pipeline.job import ONE_THREAD
from tests.loopback import Guard

# As in a job, and before NumPy loads.
os.environ |= ONE_THREAD

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=50)
settings.load_profile("seeded")

ROOT = Path(__file__).parents[1]


def pytest_collection_finish():
    # The collector would otherwise walk every imported module again and again.
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(scope="session", autouse=True)
def no_waiting_for_the_disk():
    """Only a loss of power could tell. Commands that run in a process of their own still wait."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(os, "fsync", lambda descriptor: None)
        yield


@pytest.fixture(scope="session", autouse=True)
def network_guard():
    """This process refuses to connect beyond loopback. Its children inherit a mirror that leads nowhere."""
    with pytest.MonkeyPatch.context() as patch, socket.socket() as closed:
        # Bound but never listening, so that the port is ours and refuses every connection.
        closed.bind(("127.0.0.1", 0))
        patch.setenv("SEAROOM_MIRROR", f"http://127.0.0.1:{closed.getsockname()[1]}")
        patch.setenv("no_proxy", f"127.0.0.1,{os.environ.get('no_proxy') or os.environ.get('NO_PROXY', '')}")
        guard = Guard()
        for name in ("connect", "connect_ex"):
            patch.setattr(socket.socket, name, guard.connecting(getattr(socket.socket, name)))
        patch.setattr(socket, "getaddrinfo", guard.looking_up(socket.getaddrinfo))
        yield guard


@pytest.fixture(autouse=True)
def only_loopback(network_guard):
    """Fails the test even if the code under test swallowed the refusal."""
    yield
    network_guard.check()


@pytest.fixture(scope="session")
def shared():
    """The folder of real data and reference tables beside the checkout."""
    folder = ROOT.parent / "shared"
    if not folder.is_dir():
        if os.environ.get("CI") == "true":
            pytest.fail("../shared is missing")
        pytest.skip("needs the folder ../shared, which is not part of this repository")
    return folder


@dataclass
class Built:
    """A finished build, read back as a user's program would."""

    folder: Path
    # (stage, name) of each job that did work.
    ran: list

    @property
    def summary(self):
        return json.loads((self.folder / "summary.json").read_text("utf-8"))

    def analysis(self, name=None):
        analyses = self.summary["analyses"]
        return analyses[name or next(iter(analyses))]

    def value(self, result, analysis=None):
        return self.analysis(analysis)["results"][result]["value"]

    def table(self, table, analysis=None):
        import pandas as pd

        return pd.read_csv(
            self.folder / "analyses" / (analysis or next(iter(self.summary["analyses"]))) / f"{table}.csv"
        )

    @property
    def html(self):
        return (self.folder / "report.html").read_text("utf-8")


def build_study(path, results, report=False, refresh=False):
    """Build in this process. Bad input raises InputError with the message that a user would see."""
    from searoom.pipeline.agenda import loaders
    from searoom.pipeline.run import RunOptions, run_studies

    (run,) = run_studies(loaders([Path(path)]), results, RunOptions(reports=report, refresh=refresh, inline=True))
    if run.status:
        raise (InputError if run.status == 2 else RunError)("\n".join(run.errors))
    return Built(run.folder, [(run.jobs[key].stage, run.jobs[key].name) for key in run.ran])


@pytest.fixture
def run_study(tmp_path):
    """Builds a study given as a path, as YAML text, or as a dict, to which `format` and `title` are added.

    Text and dicts are written to tmp_path/study.yaml, with `files` (name to text) beside them.
    """

    def run(study, files=None, **options):
        for name, text in (files or {}).items():
            (tmp_path / name).write_text(text, "utf-8")
        if isinstance(study, dict):
            study = json.dumps({"format": 1, "title": "Test"} | study, indent=1, default=str, ensure_ascii=False)
        if isinstance(study, str):
            (tmp_path / "study.yaml").write_text(study, "utf-8")
            study = tmp_path / "study.yaml"
        return build_study(study, tmp_path / "results", **options)

    return run


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    """The build of an example, by name, without reports. Each is made once: do not change its files."""
    results = tmp_path_factory.mktemp("examples")
    return cache(lambda name: build_study(ROOT / "config" / f"{name}.yaml", results))
