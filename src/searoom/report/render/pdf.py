"""The PDF, set by typst. The document reaches the template as JSON, so no text is ever read as markup."""

import json
from importlib.util import find_spec
from pathlib import Path

import typst

from searoom.report.document import Document
from searoom.report.render import columns
from searoom.report.render.outline import blocks, outline

_TEMPLATE = Path(__file__).parent / "templates" / "report.typ"
_PAPER_WIDTH = {"a4": 595.28, "us-letter": 612.0}
_TEXT_WIDTH = 482.4


def _font_folder() -> str:
    """Matplotlib ships DejaVu Sans. It is found without the cost of importing it."""
    spec = find_spec("matplotlib")
    assert spec is not None and spec.origin is not None
    return str(Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf")


def render(document: Document) -> bytes:
    """PDF/A, for archives; a plain PDF where the text has a character that no bundled font can show."""
    data = outline(document) | {"margin": (_PAPER_WIDTH[document.paper] - _TEXT_WIDTH) / 2}
    for block in blocks(data):
        if block["type"] == "table":
            block.update(columns.fit(block, _TEXT_WIDTH))
    compiler = typst.Compiler(
        str(_TEMPLATE),
        font_paths=[_font_folder()],
        ignore_system_fonts=True,
        sys_inputs={"document": json.dumps(data)},
    )
    try:
        pdf = compiler.compile(format="pdf", pdf_standards=["a-2b"])
    except typst.TypstError:
        pdf = compiler.compile(format="pdf")
    assert isinstance(pdf, bytes)
    return pdf
