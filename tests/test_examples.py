"""Every example builds, as `searoom init` writes it, into reports that a reader can use."""

import functools
import html
import json
import os
import re
import shutil
import subprocess

import pypdfium2
import pytest

from benchmarks.common import side_python
from searoom.cli.examples import example_files, write_example
from tests.conftest import ROOT, build_study
from tests.pipeline.project import call

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("examples")]

LEAKS = re.compile(r"\b(nan|NaN|None|inf|np\.\w+)\b(?! of| is| was| has)|<NA>|\{'|\bsheet\b|\btrap \d")


@pytest.fixture(scope="module")
def build(tmp_path_factory):
    @functools.cache
    def build(name):
        folder = tmp_path_factory.mktemp(name)
        return build_study(write_example(name, folder / "demo"), folder / "results", report=True)

    return build


@pytest.mark.parametrize("name", example_files())
def test_an_example_builds_both_reports(build, name):
    built = build(name)
    assert all(analysis["results"] for analysis in built.summary["analyses"].values())
    assert len(pypdfium2.PdfDocument(built.folder / "report.pdf")) >= 2
    assert not re.search(r"""(src|href)=["']?(https?:)?//""", built.html)
    text = html.unescape(re.sub(r"(?s)<(style|svg).*?</\1>|<[^>]*>", " ", built.html))
    assert [text[max(leak.start() - 60, 0) : leak.end() + 30] for leak in LEAKS.finditer(text)] == []


def test_no_page_has_a_console_error_a_network_request_or_an_overflow(build, tmp_path, capsys):
    if not shutil.which("chromium") and os.environ.get("CI") != "true":
        pytest.skip("needs chromium on the PATH")
    assert call(capsys, "validate", "--results", tmp_path)[0] == 0
    pages = [tmp_path / "validation.html", *(build(name).folder / "report.html" for name in example_files())]
    script = [side_python("playwright", "playwright"), ROOT / "tests" / "report" / "browse.py"]
    assert json.loads(subprocess.check_output([*script, *pages])) == []
