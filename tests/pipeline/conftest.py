import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest

from tests.conftest import build_study
from tests.pipeline.project import edit, write_project, write_worked_bridge


@dataclass
class Project:
    root: Path
    name: str = "harbour"

    @property
    def study(self):
        return self.root / f"{self.name}.yaml"

    @property
    def results(self):
        return self.root / "results"

    @property
    def folder(self):
        return self.results / self.name

    def edition(self, number):
        return self.folder / "editions" / f"{number:04d}"

    def build(self, report=True, **options):
        return build_study(self.study, self.results, report=report, **options)


@pytest.fixture(scope="session")
def first_build(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("first") / "project")
    write_project(project.root)
    project.build()
    return project


@pytest.fixture
def project(first_build, tmp_path):
    """A copy of a finished build. Copying gives every file a new time and inode, and must make nothing stale."""
    return Project(Path(shutil.copytree(first_build.root, tmp_path / "project", copy_function=shutil.copyfile)))


@pytest.fixture
def bridge(tmp_path):
    """A bridge from two tables, not yet built."""
    write_worked_bridge(tmp_path / "bridge")
    return Project(tmp_path / "bridge", "s")


@pytest.fixture(scope="session")
def three_builds(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("three") / "bridge", "s")
    write_worked_bridge(project.root)
    project.build()
    for old, new in ((",1.4", ",9.4"), (",9.4", ",1.4")):
        edit(project.root / "piers.csv", old, new)
        project.build()
    return project


@pytest.fixture
def history(three_builds, tmp_path):
    """A copy of three editions, with P3's resistance at 1.4, 9.4 and again 1.4 MN."""
    return Project(Path(shutil.copytree(three_builds.root, tmp_path / "bridge")), "s")
