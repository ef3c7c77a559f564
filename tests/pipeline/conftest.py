import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest

from tests.conftest import build_study
from tests.pipeline.project import write_project


@dataclass
class Project:
    root: Path

    @property
    def study(self):
        return self.root / "harbour.yaml"

    @property
    def results(self):
        return self.root / "results"

    @property
    def folder(self):
        return self.results / "harbour"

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
