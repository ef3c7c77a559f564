import json
import shutil
import subprocess

import pytest

from tests.conftest import ROOT

RELEASE = "0a352fd"


@pytest.fixture(scope="session")
def released(shared):
    """What the release wrote and offered."""
    return shared / "released" / RELEASE


@pytest.fixture(scope="session")
def surface(released):
    return json.loads((released / "surface.json").read_text("utf-8"))


@pytest.fixture(scope="session")
def released_examples(tmp_path_factory, shared):
    """The study files of the release, with their data, from the repository's history."""
    folder = tmp_path_factory.mktemp("released")
    archive = subprocess.run(
        ["git", "archive", RELEASE, "config", "data/raw"], cwd=ROOT, capture_output=True, check=True
    )
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    return folder / "config"


@pytest.fixture
def record(released, tmp_path, monkeypatch):
    """A writable copy of the release's study and results, as the working folder."""
    shutil.copytree(released / "study", tmp_path / "study", copy_function=shutil.copyfile)
    subprocess.run(["chmod", "-R", "u+w", tmp_path], check=True)
    subprocess.run(["tar", "-xf", released / "results.tar.xz", "-C", tmp_path], check=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path
