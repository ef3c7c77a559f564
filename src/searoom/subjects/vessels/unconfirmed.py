"""Inputs that the engineer has still to confirm. While any is listed, a bridge can fail but cannot pass."""

from collections.abc import Sequence
from dataclasses import replace

from searoom.evaluation.outcome import Check

_NO_PASS = "No pass can be given while inputs are listed under `unconfirmed`."


def no_pass(unconfirmed: Sequence[str]) -> str | None:
    return _NO_PASS if unconfirmed else None


def warnings(unconfirmed: Sequence[str]) -> list[str]:
    return [f"To be confirmed: {text}" for text in unconfirmed]


def withheld(check: Check | None, unconfirmed: Sequence[str]) -> Check | None:
    if check is None or check.verdict != "passes" or not unconfirmed:
        return check
    return replace(check, verdict="not assessed", text=f"{check.text} {_NO_PASS}")
