"""What a service's source came to, as the manifest records it: its period, and the gaps in it."""

from datetime import date
from typing import Any

from searoom.provenance.jobs import listed
from searoom.services.periods import span_text


def coverage_of(source: dict[str, Any]) -> dict[str, Any] | None:
    """From a manifest's entry for a source. None unless it names a service."""
    if "service" not in source:
        return None
    return {key: value for key, value in source.items() if key not in ("url", "fetched", "files")}


def joined_gaps(gaps: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Neighbours with the same cause become one, with the `days` that it lasts and its `name`."""
    joined: list[dict[str, Any]] = []
    for gap in sorted(gaps, key=lambda gap: (gap["about"], gap["first"] or "")):
        last = joined[-1] if joined else None
        alike = last and gap["first"] and (last["about"], last["why"]) == (gap["about"], gap["why"])
        if last and alike and _days(last["last"], gap["first"]) <= 2:
            last["last"] = max(last["last"], gap["last"])
        else:
            joined.append(dict(gap))
    for gap in joined:
        gap["days"] = gap["first"] and _days(gap["first"], gap["last"])
        parts = gap["about"], gap["first"] and span_text(gap["first"], gap["last"])
        gap["name"] = " ".join(filter(None, parts)) or "part of the request"
    return joined


def _days(first: str, last: str) -> int:
    return (date.fromisoformat(last) - date.fromisoformat(first)).days + 1


def gap_warning(gaps: list[dict[str, Any]], period: list[str] | None, consequence: str) -> str:
    joined = joined_gaps(gaps)
    names = listed([gap["name"] for gap in joined])
    if period and all(gap["days"] and not gap["about"] for gap in joined):
        missing, whole = sum(gap["days"] for gap in joined), _days(*period)
        if missing < whole:
            names = f"{missing:,} of the period's {whole:,} days ({names})"
    return f"There is no data for {names}. {consequence}"
