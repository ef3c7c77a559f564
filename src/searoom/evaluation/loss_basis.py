"""What the losses of an asset rest on, so that the overview can tell why two analyses of it differ."""

from collections.abc import Mapping
from dataclasses import dataclass

from searoom.evaluation.outcome import Outcome


@dataclass(frozen=True)
class LossBasis:
    """Kept by an analysis of one asset. An analysis of many says as much in each `Risk`."""

    asset: str
    default_set: str
    items: tuple[str, ...]
    # By item, in USD: what complete damage costs.
    of_collapse: dict[str, float] | None = None


def shared_bases(outcomes: Mapping[str, Outcome]) -> list[dict[str, LossBasis]]:
    """For each asset that several analyses price: the basis of each, by the analysis's name."""
    assets: dict[str, dict[str, LossBasis]] = {}
    for name, outcome in outcomes.items():
        bases = [LossBasis(r.asset, r.default_set, tuple(r.loss_items)) for r in outcome.risks if r.default_set]
        if kept := outcome.find(LossBasis):
            bases.append(kept)
        for basis in bases:
            assets.setdefault(basis.asset.strip().casefold(), {})[name] = basis
    return [by_analysis for by_analysis in assets.values() if len(by_analysis) > 1]
