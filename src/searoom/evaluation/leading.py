"""Which results stand for an analysis when it is sampled, swept or compared across cases."""

from searoom.evaluation.outcome import Outcome

EXCEEDED = "chance_limit_exceeded"
_MOST_RANKED = 3


def leading_results(outcome: Outcome, among: list[str]) -> list[str]:
    """The results worth a figure: the one with the limit, and the headlines."""
    first = [outcome.limit.result] if outcome.limit else []
    first += [name for name, result in outcome.results.items() if result.headline]
    return [name for name in dict.fromkeys(first) if name in among and name != EXCEEDED][:_MOST_RANKED] or among[:1]
