"""The risk register of a study: every asset and hazard that its analyses assessed, each accident counted once."""

from dataclasses import dataclass, field

from searoom.evaluation.outcome import Risk

COLLAPSE = "collapse"


@dataclass
class Entry:
    risk: Risk
    analysis: str
    # Other analyses' estimates of the same accident, which are shown and never added.
    others: list[tuple[str, Risk]] = field(default_factory=list)

    @property
    def verdict(self) -> str | None:
        frequency, limit = self.risk.frequency_per_yr, self.risk.limit_per_yr
        if limit is None:
            return None
        if self.risk.verdict is not None:
            return self.risk.verdict
        return "not assessed" if frequency is None else "passes" if frequency <= limit else "fails"


@dataclass(frozen=True)
class Governing:
    """Of one asset. Only collapses are compared and added: a collision and a collapse are not alike."""

    asset: str
    hazard: str
    frequency_per_yr: float
    total_per_yr: float
    assessed: list[str]
    not_assessed: list[str]


def _size(risk: Risk) -> tuple[float, float]:
    return -1 if risk.frequency_per_yr is None else risk.frequency_per_yr, risk.loss_usd_per_yr or 0


def _standing(risk: Risk) -> tuple[bool, bool, bool, bool, tuple[float, float]]:
    known = risk.frequency_per_yr is not None or risk.verdict == "fails"
    return known, risk.limit_per_yr is not None, risk.verdict == "fails", not risk.screening_only, _size(risk)


def register(risks: dict[str, list[Risk]]) -> list[Entry]:
    """By falling frequency, with regions' past records last.

    Of several estimates of one accident, that held to a limit stands, else the highest.
    A screening gives way to any other estimate that ranks with it.
    """
    groups: dict[tuple[str, str, str], list[tuple[str, Risk]]] = {}
    for analysis, found in risks.items():
        for risk in found:
            groups.setdefault((risk.asset.strip().casefold(), risk.hazard, risk.event), []).append((analysis, risk))
    entries = []
    for group in groups.values():
        group.sort(key=lambda item: _standing(item[1]), reverse=True)
        entries.append(Entry(group[0][1], group[0][0], group[1:]))
    return sorted(entries, key=lambda entry: (not entry.risk.past_record, _size(entry.risk)), reverse=True)


def governing_hazards(entries: list[Entry]) -> list[Governing]:
    """By falling total frequency of collapse."""
    assets: dict[str, list[Risk]] = {}
    for entry in entries:
        assets.setdefault(entry.risk.asset.strip().casefold(), []).append(entry.risk)
    found = []
    for risks in assets.values():
        rates = {r.hazard: r.frequency_per_yr for r in risks if r.event == COLLAPSE and r.frequency_per_yr is not None}
        if rates:
            worst = max(rates, key=rates.__getitem__)
            lacking = list(dict.fromkeys(risk.hazard for risk in risks if risk.hazard not in rates))
            found.append(Governing(risks[0].asset, worst, rates[worst], sum(rates.values()), list(rates), lacking))
    return sorted(found, key=lambda asset: -asset.total_per_yr)
