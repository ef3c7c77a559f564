"""The building-resilience section of a report."""

from searoom.analyses.building_resilience import figures
from searoom.analyses.building_resilience.details import CostliestItem, Designs
from searoom.analyses.building_resilience.settings import Settings
from searoom.evaluation.outcome import Outcome
from searoom.report.page import Page
from searoom.subjects.bridges.passages import DONG, listed, money, percent

_COMPARED = (
    *("repair_cost", "fatality_loss", "downtime_slow", "downtime_quick", "downtime_loss_slow", "downtime_loss_quick"),
    *("co2", "collapse_probability", "functionality", "resilience_slow", "resilience_quick"),
)
_MOST_SIDE_BY_SIDE = 4


def section(settings: Settings, outcome: Outcome, page: Page) -> None:
    designs = outcome.tables["designs"]["design"].tolist()
    _findings(designs, outcome, page)
    page.heading("The designs side by side" if len(designs) > 1 else "Loss and downtime")
    _comparison(designs[:_MOST_SIDE_BY_SIDE], outcome, page)
    page.figure(figures.losses(outcome), "The expected repair cost, by what is damaged.")
    page.heading("Demands and damage")
    several = outcome.tables["floors"]["record"].nunique() > 1
    page.figure(
        figures.demands(outcome),
        "The demands on each floor" + (": the mean of the records, and their range." if several else "."),
    )
    columns = {"design": "Design", "component": "Component", "repair_cost_USD": "Repair cost", "work_h": "Work"}
    columns |= {"co2_kg": "CO₂"} if settings.materials else {}
    page.table(outcome.tables["components"].round(), "Each component, on all floors, if the building stands.", columns)
    page.heading("Spread and recovery")
    page.figure(
        figures.distributions(settings, outcome),
        f"Distributions from {settings.samples:,} samples, without their rarest 3 %.",
    )
    page.figure(figures.recovery(outcome), "The mean recovery, and the resilience over each horizon.")
    _calculation(settings, designs[0], outcome, page)


def _findings(designs: list[str], outcome: Outcome, page: Page) -> None:
    def value(name: str, design: str) -> float:
        return outcome.results[f"{name}.{design}"].value

    first = designs[0]
    cost = value("repair_cost", first)
    share = f", of which {percent(page, value('nonstructural_loss', first) / cost)} is non-structural" if cost else ""
    page.finding(
        f"The design '{first}' has an expected repair cost of {money(page, cost)}{share}. Its downtime is "
        f"{page.quantity(value('downtime_slow', first), 'd')} with floors repaired in turn, and "
        f"{page.quantity(value('downtime_quick', first), 'd')} with all at once."
    )
    for design in designs[1:_MOST_SIDE_BY_SIDE]:
        saving, days = value("repair_saving", design), value("downtime_slow", first) - value("downtime_slow", design)
        sentence = (
            f"'{design}' costs {money(page, abs(saving))} {'less' if saving >= 0 else 'more'} to repair, and takes "
            f"{page.quantity(abs(days), 'd')} {'less' if days >= 0 else 'more'} on the slow track."
        )
        if f"collapse_probability.{first}" in outcome.results:
            own, other = (value("collapse_probability", name) for name in (design, first))
            if own > max(other, 1e-4):
                sentence += f" It is the more likely to collapse: {percent(page, own)} against {percent(page, other)}."
        page.finding(sentence)


def _comparison(designs: list[str], outcome: Outcome, page: Page) -> None:
    rows, measures = [], outcome.read(Designs).measures
    for name in (name for name in _COMPARED if name in measures):
        label, unit = measures[name].label, measures[name].unit
        values = [outcome.results[f"{name}.{design}"].value for design in designs]
        changes = [page.quantity(value - values[0], unit) for value in values[1:2]]
        rows.append([label, *(page.quantity(value, unit) for value in values), *changes])
    header = ["", *designs, *(f"Change with {design}" for design in designs[1:2])]
    page.rows(header, rows, "What to expect of each design. The file designs.csv has every figure.")


def _calculation(settings: Settings, design: str, outcome: Outcome, page: Page) -> None:
    worked, number, quantity = outcome.read(CostliestItem), page.number, page.quantity
    row = outcome.tables["designs"].iloc[0]
    scale, unit = (100, "percent") if worked.demand == "drift" else (1, "g")
    medians = "; ".join(quantity(scale * median, unit) for median in worked.medians)
    shares = " + ".join(f"{number(p, 4)} × {number(r, 4)}" for p, r in zip(worked.chances, worked.ratios, strict=True))
    parts = [
        row[name] for name in ("structural_loss_USD", "nonstructural_loss_USD", "collapse_loss_USD") if name in row
    ]
    repair, recovery = settings.repair, settings.recovery
    steps = [
        (
            "Chance of each damage state",
            "F_i = Φ(ln(D/θ_i)/β_i); p_i = F_i − F_{i+1}",
            f"D = {quantity(scale * worked.level, unit, 4)}; θ_i = {medians}; β_i = {listed(page, worked.dispersions)}",
            listed(page, worked.chances),
            "",
        ),
        (
            "Its repair cost",
            "n·c·Σ p_i·r_i, with the mean ratios r_i",
            f"{quantity(worked.replacement_cost, 'USD', 6)} × ({shares})",
            quantity(worked.cost, "USD", 6),
            f"{DONG}, eq. 6.7",
        ),
        (
            "Repair time of that floor",
            "work/(hours a day·working share·workers)",
            f"{quantity(worked.floor_hours, 'h', 5)}/({quantity(repair.working_day, 'h')} × "
            f"{number(repair.working_days)}/7 × "
            f"{number(repair.workers_per_floor)})",
            quantity(worked.floor_hours / worked.hours_a_day, "d", 4),
            f"{DONG}, eq. 6.3",
        ),
        (
            "Repair cost of the building",
            "(1 − P_C)·(structural + non-structural) + P_C·rebuilding",
            " + ".join(number(round(part)) for part in parts),
            quantity(row["repair_loss_USD"], "USD", 6),
            f"{DONG}, eq. 6.1",
        ),
        (
            "Functionality left",
            "Q_{RF} = Σ p_s·Q_s, from no damage to collapse",
            f"p_s = {listed(page, outcome.tables['states']['probability'][:5])}",
            number(row["functionality"], 4),
            "",
        ),
        (
            "Resilience at the mean inputs, slow track",
            "The mean over T_r of: Q_{RF} until w·D, then max(Q_{RF}, Q_{PF}) until D, then 1",
            f"D = {quantity(row['downtime_slow_d'], 'd', 4)}; w = {number(recovery.partial_share)}; Q_{{PF}} = "
            f"{number(recovery.partial_functionality)}; T_r = {quantity(recovery.horizon, 'd')}",
            number(row["resilience_slow_at_means"], 4),
            f"{DONG}, eq. 6.4",
        ),
    ]
    page.heading("Worked calculation")
    page.calculation(
        steps,
        f"'{design}', from its costliest item: {worked.name} on floor {worked.floor}, under {worked.record}.",
    )
