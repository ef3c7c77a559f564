"""A study's `require`, as the limit of an outcome or as a check beside the kind's own."""

from searoom.errors import InputError, suggest
from searoom.evaluation.outcome import Check, Limit, Outcome
from searoom.study.analysis import AnalysisSettings


def apply_requirement(settings: AnalysisSettings, outcome: Outcome) -> None:
    """A kind that has set a limit on the same result has applied it already, in its own words."""
    if (required := settings.requirement) is None:
        return
    name = outcome.current_name(required.name)
    if outcome.limit and name in settings.RESTATED:
        return
    if (result := outcome.results.get(name)) is None and name not in outcome.not_assessed:
        if outcome.limit and outcome.limit.result == name:
            return
        raise InputError(
            f"this analysis has no result '{name}'. {suggest(name, outcome.results)}", setting="require.name"
        )
    unit = result.unit if result else settings.unit_of_requirement()
    limit = Limit(name, required.bound(unit), "The study's requirement", required.side)
    if outcome.limit is None:
        outcome.limit = limit
    elif (outcome.limit.result, outcome.limit.value, outcome.limit.side) != (limit.result, limit.value, limit.side):
        words = "" if unit == "1" else f" {unit}"
        found = f"{result.label} is {result.value:.3g}{words}" if result else outcome.not_assessed[name].rstrip(".")
        verdict = Outcome(outcome.results, limit=limit).verdict or ""
        outcome.checks["require"] = Check(
            limit.label, verdict, f"{found}; {limit.side} {limit.value:.3g}{words} is required."
        )
