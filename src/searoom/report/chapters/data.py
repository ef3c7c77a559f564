"""The data section: what each source covers, and what became of its rows."""

from typing import Any

from searoom.provenance.coverage import joined_gaps
from searoom.readers.base import Reading, column_words
from searoom.report.page import Page
from searoom.services.periods import span_text

_MOST_WARNINGS = 40
_MOST_COLUMNS = 60
_MOST_GAPS = 60


def _period(reading: Reading) -> str | None:
    if not reading.period:
        return None
    start, end = (str(time).replace("T", " ") for time in reading.period)
    length = 16 if start[:10] == end[:10] else 10
    return f"{start[:length]} to {end[:length]}"


def _samples(reason: str, files: dict[str, Reading]) -> str | None:
    for label, reading in files.items():
        if lines := reading.samples(reason):
            return lines + (f" of {label}" if len(files) > 1 else "")
    return None


def _listed(names: list[str]) -> str:
    more = f"; and {len(names) - _MOST_COLUMNS:,} more" if len(names) > _MOST_COLUMNS else ""
    return "; ".join(names[:_MOST_COLUMNS]) + more


def _write_columns(totals: dict[str, Reading], page: Page) -> None:
    lines = [
        f"The source '{name}' was read from these columns: {_listed(list(map(column_words, total.columns_used)))}. "
        + (f"Left unread: {_listed(total.columns_unread)}." if total.columns_unread else "No column was left unread.")
        for name, total in totals.items()
        if total.columns_used
    ]
    if lines:
        page.heading("The columns that were read", 2)
        page.bullets(lines)


def _write_coverage(sources: dict[str, dict[str, Any]], page: Page) -> None:
    """Of the sources that name a service."""
    if not sources:
        return
    page.heading("What was asked of public services", 2)
    rows = [
        [name, source["service"], source["period"] and span_text(*source["period"]), source["rolling"]]
        for name, source in sources.items()
    ]
    page.rows(["Source", "Service", "Period asked for", "Rolling period"], rows, "The requests to services.")
    for name, source in sources.items():
        for warning in source["warnings"]:
            page.note(f"Source '{name}': {warning}", "warning")
    gaps = [
        [name, gap["name"], gap["days"], gap["why"]]
        for name, source in sources.items()
        for gap in joined_gaps(source["gaps"])
    ]
    if gaps:
        note = f"The first {_MOST_GAPS} of {len(gaps):,}; the manifest has them all." * (len(gaps) > _MOST_GAPS)
        page.rows(["Source", "No data for", "Days", "Why"], gaps[:_MOST_GAPS], "The gaps in the data.", note=note)


def write_data(readings: dict[str, dict[str, Reading]], sources: dict[str, dict[str, Any]], page: Page) -> None:
    """`readings` are by source, then by file; `sources` is as the study has them, with what a service came to."""
    totals = {name: Reading.total(list(files.values())) for name, files in readings.items()}
    page.text("Every row that was read was either kept or rejected for a stated reason. Times are in UTC.")
    rows = [
        [
            name,
            total.format,
            len(readings[name]),
            _period(total),
            total.rows_read,
            total.rows_kept,
            sum(total.rejected.values()),
        ]
        for name, total in totals.items()
    ]
    page.rows(["Source", "Read as", "Files", "Period", "Rows read", "Kept", "Rejected"], rows, "The sources.")
    rejected = [
        [name, reason, "not needed" if reason in total.routine else "faulty", count, _samples(reason, readings[name])]
        for name, total in totals.items()
        for reason, count in total.rejected.items()
    ]
    if rejected:
        page.rows(["Source", "Reason", "Kind", "Rows", "Such as lines"], rejected, "Rejected rows, by reason.")
    credits = [[name, sources[name].get("origin"), sources[name].get("licence")] for name in totals]
    if any(origin or licence for _, origin, licence in credits):
        page.rows(
            ["Source", "Origin", "Licence"], credits, "Where the data came from, as the study or its service states it."
        )
    _write_coverage({name: sources[name] for name in totals if "gaps" in sources[name]}, page)
    _write_columns(totals, page)
    warnings = [f"{name}: {warning}" for name, total in totals.items() for warning in total.warnings]
    if warnings:
        page.heading("What the readers doubted", 2)
        more = f"And {len(warnings) - _MOST_WARNINGS} more, which `searoom inspect` shows for each file."
        page.bullets(warnings[:_MOST_WARNINGS] + [more] * (len(warnings) > _MOST_WARNINGS))
