"""What stands around every analysis's own section: its verdict, results, assumptions and inputs."""

from typing import Any

from pydantic import BaseModel

from searoom.evaluation.outcome import Outcome, Result
from searoom.report.document import Block
from searoom.report.page import Page
from searoom.study.listing import list_settings
from searoom.study.settings import Model

_MOST_TILES = 4
_MOST_SETTINGS = 250
_MOST_RESULTS = 60
_INTERVALS = {"outcomes": " (of the outcomes)", "mean": " (of the sampled mean)", "estimate": " (confidence)"}


class Chapter(BaseModel):
    """One analysis's or fit's share of the report."""

    opening: list[Block] = []
    warnings: list[str] = []
    blocks: list[Block] = []


def _lower_first(text: str) -> str:
    return text[:1].lower() + text[1:] if text[1:2].islower() else text


def verdict_sentence(outcome: Outcome, page: Page) -> str:
    limit = outcome.limit
    assert limit is not None
    if limit.result not in outcome.results:
        why = outcome.not_assessed.get(limit.result, "")
        if outcome.verdict != "fails":
            return why
        known, bound = page.number(outcome.at_least), page.number(limit.value)
        return (
            f"What could be assessed comes to {known}, above the limit of {bound} ({_lower_first(limit.label)}). {why}"
        )
    result = outcome.results[limit.result]
    side = {"at most": ("within", "above"), "at least": ("not below", "below")}[limit.side][
        not limit.met_by(result.value)
    ]
    # A figure close to its limit gets the digits that show on which side it lies.
    digits = next((n for n in range(3, 8) if page.number(result.value, n) != page.number(limit.value, n)), 3)
    value, bound = (page.quantity(amount, result.unit, digits) for amount in (result.value, limit.value))
    sentence = f"{result.label}: {value}, which is {side} the limit of {bound} ({_lower_first(limit.label)})."
    if limit.side == "at most" and limit.value > 0 and result.value >= 1.1 * limit.value:
        sentence += f" That is {page.number(result.value / limit.value, 2)} times the limit."
    if outcome.no_pass and outcome.verdict != "fails":
        sentence += f" {outcome.no_pass.partition('. ')[0]}."
    if (spread := outcome.range) and spread.low < spread.high:
        digits = 2 if page.number(spread.low, 2) != page.number(spread.high, 2) else 3
        low = page.number(float(page.axis(spread.low, result.unit)[0]), digits)
        high = page.quantity(spread.high, result.unit, digits)
        sentence += f" Plausible readings of the data give {low} to {high}."
    return sentence


def write_opening(outcome: Outcome, findings: list[str], page: Page) -> None:
    if outcome.limit:
        unsettled = bool(outcome.range and outcome.range.crosses_limit) and outcome.verdict != "not assessed"
        page.verdict(outcome.verdict, verdict_sentence(outcome, page), unsettled=unsettled)
    for check in outcome.checks.values():
        page.verdict(check.verdict, f"{check.label}. {check.text}")
    headlines = [result for result in outcome.results.values() if result.headline][:_MOST_TILES]
    page.key_figures((result.label, page.quantity(result.value, result.unit)) for result in headlines)
    for finding in findings:
        page.text(finding)


def _interval(result: Result, mixed: bool, page: Page) -> str | None:
    if result.interval is None:
        return None
    (low, high), _ = page.axis(result.interval, result.unit)
    return f"{page.number(float(low))} to {page.number(float(high))}{_INTERVALS[result.interval_of] if mixed else ''}"


def write_results(outcome: Outcome, page: Page) -> None:
    page.heading("Results")
    results = list(outcome.results.items())
    sorts = {result.interval_of for _, result in results if result.interval}
    sampled = bool(sorts)
    rows = [
        [
            result.label,
            page.quantity(result.value, result.unit),
            *([_interval(result, len(sorts) > 1, page)] if sampled else []),
            name,
        ]
        for name, result in results[:_MOST_RESULTS]
    ]
    header = [
        "Result",
        "Value",
        *(["95 % interval" + (_INTERVALS[min(sorts)] if len(sorts) == 1 else "")] if sampled else []),
        "Name in summary.json",
    ]
    note = f"summary.json has all {len(results):,} results." if len(results) > _MOST_RESULTS else ""
    if rows:
        page.rows(header, rows, "Results of this analysis.", mono=[len(header) - 1], note=note)
    for name, why in outcome.not_assessed.items():
        page.note(f"{name.replace('_', ' ').capitalize()}: not assessed. {why}")


def write_basis(settings: Model, written: dict[str, Any], outcome: Outcome, page: Page) -> None:
    if outcome.assumptions:
        page.heading("Assumptions")
        page.bullets(outcome.assumptions)
    listed = list_settings(settings, written, outcome.unused)
    page.heading("Inputs")
    page.text(
        "Each input is given (stated in the study), fitted (estimated from its data) or assumed (a default that the "
        "study left in place). Whoever signs this report accepts the assumed ones."
    )
    # However long the list, no assumed value is cut from it.
    shown = [entry for index, entry in enumerate(listed) if index < _MOST_SETTINGS or entry.standing != "given"]
    rows = [[entry.path, entry.value, entry.standing, _first_sentence(entry.description)] for entry in shown]
    note = "The study file, kept with each edition, has the other given settings." if len(shown) < len(listed) else ""
    page.rows(["Setting", "Value", "Standing", "Meaning"], rows, "Settings of this analysis.", mono=[0], note=note)
    if outcome.fitted:
        rows = [[label, value, "fitted"] for label, value in outcome.fitted.items()]
        page.rows(["Input", "Value", "Standing"], rows, "Inputs estimated from the data.")


def _first_sentence(description: str) -> str:
    return description.replace("`", "").partition(". ")[0].removesuffix(".")
