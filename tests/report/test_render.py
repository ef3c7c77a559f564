import re
import subprocess
import sys

import pypdfium2
import pytest

from searoom.report import figures
from searoom.report.document import Document, Section
from searoom.report.page import Page
from searoom.report.render import html, pdf
from searoom.report.render.outline import spans

AWKWARD = '<script>x</script> #panic("no") $\\frac$ *b* {{ 7*7 }} --> ]'
HASH = "0123456789abcdef" * 4


def document(text=AWKWARD):
    page = Page()
    page.heading(text)
    page.text(text)
    page.note(text, "warning")
    page.verdict("fails", text)
    page.key_figures({text: text, "Empty": ""})
    page.rows(["File", "SHA-256"], [[text * 3, HASH], ["", ""]], text, mono=[1], links=["javascript:x", None])
    page.rows([f"Column{n}" for n in range(30)], [[f"{row},{n:03}" for n in range(30)] for row in range(70)], "Wide")
    page.rows(["Nothing"], [], "Empty")
    page.figure(figures.ranked_bars([text, "b"], [1e-5, 0], text, log=True, limit=1e-4), text)
    page.calculation([(text, "V_{min}^2", text, text, text)], text)
    sections = [Section(title=text, blocks=page.blocks)]
    return Document(title=text, front=[(text, text)], banner="Synthetic data", sections=sections)


def pages(content):
    return [page.get_textpage() for page in pypdfium2.PdfDocument(content)]


@pytest.fixture(scope="module")
def rendered():
    return pdf.render(document())


def test_html_keeps_text_as_text_and_needs_no_network():
    text = html.render(Document.model_validate_json(document().model_dump_json()))
    assert "<script" not in text
    assert "{{ 7*7 }}" in text
    assert "V<sub>min</sub><sup>2</sup>" in text
    addresses = re.findall(r'(?:src|href)="([^"]*)"', text)
    assert [address for address in addresses if not address.startswith(("#", "data:"))] == ["javascript%3Ax"]


def test_the_pdf_repeats_and_keeps_text_as_text(rendered):
    assert rendered == pdf.render(document())
    assert b"pdfaid" in rendered
    texts = [page.get_text_range() for page in pages(rendered)]
    assert '#panic("no")' in texts[0]
    assert all("Synthetic data" in text and f"Page {n} of {len(texts)}" in text for n, text in enumerate(texts, 1))
    assert HASH in "".join(texts)


def test_a_wide_table_loses_no_cell_and_stays_within_the_margins(rendered):
    whole = " ".join(page.get_text_range() for page in pages(rendered))
    assert {f"69,{n:03}" for n in range(30)} <= set(whole.split())
    assert max(page.get_rect(n)[2] for page in pages(rendered) for n in range(page.count_rects())) < 541


def test_characters_without_a_glyph_do_not_fail():
    assert pdf.render(document("橋 🌉 جسر \x00\x1b \ue000")).startswith(b"%PDF")


def test_spans():
    assert spans("x_c^1.6 + _a") == [("text", "x"), ("sub", "c"), ("sup", "1.6"), ("text", " + _a")]


def test_rendering_imports_nothing_heavy():
    code = "import sys, searoom.report.render.html, searoom.report.render.pdf, searoom.report.page; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"matplotlib", "pandas", "numpy"} & set(loaded)
