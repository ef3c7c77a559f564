"""An analysis's verdict in summary.json, with what must not be parted from it."""

from typing import Any


def failed_checks(analysis: dict[str, Any]) -> list[str]:
    return [check["label"] for check in analysis.get("checks", {}).values() if check["verdict"] == "fails"]


def standing(analysis: dict[str, Any]) -> str | None:
    if (verdict := analysis["verdict"]) in ("passes", "fails") and analysis.get("range", {}).get("crosses_limit"):
        verdict += ", not settled"
    failed = [f"{label[0].lower()}{label[1:]} fails" for label in failed_checks(analysis)]
    return "; ".join(filter(None, [verdict, *failed])) or None
