"""The page that lists the studies of a results folder."""

from typing import Any

from searoom.report.document import Document
from searoom.report.page import Page
from searoom.report.standing import standing


def _headline(analysis: dict[str, Any], page: Page) -> str | None:
    results = [analysis["results"][name] for name in analysis["headline"][:2]]
    return "; ".join(f"{r['label']}: {page.quantity(r['value'], r['unit'])}" for r in results) or None


def index_document(studies: list[dict[str, Any]]) -> Document:
    page = Page()
    rows, links = [], []
    for study in studies:
        if "trouble" in study:
            page.note(
                f"{study['name']} was not built, and any earlier report is out of date. {study['trouble']}", "warning"
            )
            continue
        edition = f"{study['edition']} ({study['built'][:10]})"
        lines = [[name, _headline(a, page), standing(a)] for name, a in study["analyses"].items()] or [
            ["fits", None, None]
        ]
        for index, line in enumerate(lines):
            rows.append(["" if index else study["title"], "" if index else edition, *line])
            links.append(f"{study['name']}/report.html" if study["report"] and not index else None)
    if rows:
        page.rows(["Study", "Edition", "Analysis", "Headline results", "Verdict"], rows, links=links)
    return Document(title="Risk reports", subtitle="Each study as it was last built", opening=page.blocks)
