import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

from benchmarks.common import side_python
from searoom.cli.examples import example_files
from searoom.pipeline.agenda import loaders
from searoom.pipeline.run import RunOptions, run_studies
from tests.pipeline.project import call


@pytest.mark.slow
def test_no_report_has_a_console_error_a_network_request_or_an_overflow(tmp_path, capsys):
    if not shutil.which("chromium") and os.environ.get("CI") != "true":
        pytest.skip("needs chromium on the PATH")
    runs = run_studies(loaders(list(example_files().values())), tmp_path, RunOptions(inline=True))
    assert [run.errors for run in runs if run.status] == []
    assert call(capsys, "validate", "--results", tmp_path)[0] == 0
    pages = [tmp_path / "index.html", tmp_path / "validation.html", *(run.folder / "report.html" for run in runs)]
    script = [side_python("playwright", "playwright"), Path(__file__).with_name("browse.py")]
    assert json.loads(subprocess.check_output([*script, *pages])) == []
