"""Every example builds, as `searoom init` writes it, into reports that a reader can use."""

import html
import re

import pypdfium2
import pytest

from searoom.cli.examples import example_files, write_example
from tests.conftest import build_study

LEAKS = re.compile(r"\b(nan|NaN|None|inf|np\.\w+)\b(?! of| is| was| has)|<NA>|\{'|\bsheet\b|\btrap \d")


@pytest.mark.parametrize("name", example_files())
def test_an_example_builds_both_reports(tmp_path, name):
    built = build_study(write_example(name, tmp_path / "demo"), tmp_path / "results", report=True)
    assert all(analysis["results"] for analysis in built.summary["analyses"].values())
    assert len(pypdfium2.PdfDocument(built.folder / "report.pdf")) >= 2
    assert not re.search(r"""(src|href)=["']?(https?:)?//""", built.html)
    text = html.unescape(re.sub(r"(?s)<(style|svg).*?</\1>|<[^>]*>", " ", built.html))
    assert [text[max(leak.start() - 60, 0) : leak.end() + 30] for leak in LEAKS.finditer(text)] == []
