"""The page that lists the studies of a results folder."""

from typing import Any

from searoom.report.document import Document
from searoom.report.page import Page
from searoom.report.standing import standing


def _headline(analysis: dict[str, Any], page: Page) -> str | None:
    results = [analysis["results"][name] for name in analysis["headline"][:2]]
    return "; ".join(f"{r['label']}: {page.quantity(r['value'], r['unit'])}" for r in results) or None


def _write_downloads(studies: list[dict[str, Any]], page: Page) -> None:
    copies = [(study["name"], copy) for study in studies for copy in study["downloads"]]
    rows = [
        [
            f"{name}: {copy['url']}",
            copy["fetched"][:10],
            copy["confirmed"][:10],
            str(copy["age_days"]),
            f"Failing since {copy['failing_since'][:10]}" if copy["failure"] else "Succeeded",
        ]
        for name, copy in copies
    ]
    if rows:
        note = f"The age is the time from the last confirmation to {copies[0][1]['as_of']}, when this page was written."
        header = ["Download", "Fetched", "Confirmed as current", "Age (days)", "Last refresh"]
        page.rows(header, rows, "The copies of sources on the web.", note=note)


def index_document(studies: list[dict[str, Any]]) -> Document:
    page = Page()
    rows, links = [], []
    for study in studies:
        if "trouble" in study:
            page.note(
                f"{study['name']} was not built, and any earlier report is out of date. {study['trouble']}", "warning"
            )
            continue
        for copy in (copy for copy in study["downloads"] if copy["failure"]):
            page.note(
                f"{study['name']} may be out of date: {copy['url']} could not be refreshed ({copy['failure']}). "
                f"Its results rest on a copy that was last confirmed on {copy['confirmed'][:10]}.",
                "warning",
            )
        edition = f"{study['edition']} ({study['built'][:10]})"
        lines = [[name, _headline(a, page), standing(a)] for name, a in study["analyses"].items()] or [
            ["fits", None, None]
        ]
        for index, line in enumerate(lines):
            rows.append(["" if index else study["title"], "" if index else edition, *line])
            links.append(f"{study['name']}/report.html" if study["report"] and not index else None)
    if rows:
        page.rows(["Study", "Edition", "Analysis", "Headline results", "Verdict"], rows, links=links)
    _write_downloads(studies, page)
    return Document(title="Risk reports", subtitle="Each study as it was last built", opening=page.blocks)
