"""A hostile name, from a raw file to every output."""

import csv
import io

import pandas as pd
import pypdfium2

from searoom.evaluation.export import csv_text
from tests.conftest import build_study
from tests.pipeline.project import edit, write_project


def test_exported_text_is_never_a_formula_and_reads_back_whole():
    texts = ["=1+1", " @SUM(A1)", "-5", "a\r=1", 'say "hi", twice\n', None]
    rows = list(csv.reader(io.StringIO(csv_text(pd.DataFrame({"=name": texts, "value": -0.5})), newline="")))
    assert [row[0] for row in rows] == ["'=name", "'=1+1", "' @SUM(A1)", "-5", "a\n=1", 'say "hi", twice\n', ""]
    assert {row[1] for row in rows[1:]} == {"-0.5"}


def test_names_stay_text_in_html_pdf_svg_and_csv(tmp_path):
    study = write_project(tmp_path, days=1)
    edit(study, "Harbour bridge", "'<script>alert(1)</script> #panic() $x$'")
    edit(tmp_path / "piers.csv", "west", "=1+1 <b>$\\frac$")
    edit(tmp_path / "ais" / "day1.csv", "SHIP ", "=cmd|'; DROP TABLE x;-- <script>")
    built = build_study(study, tmp_path / "results", report=True)
    assert "<script" not in built.html
    assert "<b>$" not in built.html
    assert "#panic() $x$" in pypdfium2.PdfDocument(built.folder / "report.pdf")[0].get_textpage().get_text_range()
    assert all("<script" not in path.read_text() for path in built.folder.rglob("*.svg"))
    for path in built.folder.rglob("*.csv"):
        assert not any(cell.startswith("=") for row in csv.reader(path.read_text().splitlines()) for cell in row)
    assert built.table("piers")["pier"][0] == "'=1+1 <b>$\\frac$"
