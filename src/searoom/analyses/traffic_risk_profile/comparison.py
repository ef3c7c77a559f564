"""The cases of a profile beside its base case: by totals, zones and a curve, and never cell against cell."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from searoom.analyses.traffic_risk_profile.details import Comparison, Ratio, Resampled
from searoom.analyses.traffic_risk_profile.maps import Atlas
from searoom.analyses.traffic_risk_profile.settings import ACCIDENTS
from searoom.evaluation.outcome import Outcome
from searoom.report.figures import INK, PALETTE, legend_below, new_figure, short
from searoom.report.page import Page

_MAX_DRAWN, _MAX_MAPPED = 6, 2
_MEASURES = {"outflow": ("m3/yr", "Outflow"), "frequency": ("1/yr", "Accidents"), "hours": ("h/yr", "Exposure")}


def _percent(ratio: Ratio) -> str | None:
    if ratio.value is None:
        return None
    span = f" ({100 * ratio.interval[0]:.0f} to {100 * ratio.interval[1]:.0f})" if ratio.interval else ""
    return f"{100 * ratio.value:.0f}{span}"


def compare(outcome: Outcome, atlas: Atlas, page: Page) -> None:
    base = outcome.read(Comparison)
    cases = {name: case.read(Comparison) for name, case in outcome.case_outcomes.items()}
    alike = {name: case for name, case in cases.items() if case.measure == base.measure and len(case.values)}
    if not len(base.values):
        return
    page.heading("What each case changes" if cases else "How concentrated the risk is")
    page.figure(
        _curves({"Base case": base} | dict(list(alike.items())[:_MAX_DRAWN]), page),
        "The running total over the cells, from the worst down.",
    )
    frozen = {name: case for name, case in cases.items() if case.ratios}
    if not frozen:
        return
    page.text("Each case keeps the base case's calibration, so that its accidents rise and fall with its exposure.")
    ratios = {
        (name, part.replace("_", " ").capitalize() if part in ACCIDENTS else part): pair
        for name, case in frozen.items()
        for part, pair in case.ratios.items()
    }
    rows = [[*names, *(_percent(each) for each in pair)] for names, pair in ratios.items()]
    bars = {names: [np.nan if ratio.value is None else ratio.value for ratio in pair] for names, pair in ratios.items()}
    note = "Brackets hold 95 % of the results from resampling whole days." if outcome.read(Resampled).draws else ""
    page.rows(
        ["Case", "Part", "Frequency (%)", "Outflow (%)"], rows, "Each case as a percentage of the base case.", note=note
    )
    page.figure(_bars(bars), "The change from the base case.")
    divisor, (unit, label) = np.mean(base.values), _MEASURES[base.measure]
    for name, case in list(alike.items())[:_MAX_MAPPED]:
        panels: list[Any] = [
            (short(title), each.grid, each.columns, each.rows, each.values / divisor, None)
            for title, each in (("Base case", base), (name, case))
        ]
        page.figure(
            atlas.side_by_side(panels),
            f"{label} on one scale, whose mean cell is {page.quantity(divisor, unit)}. Compare patterns, not "
            "single cells.",
        )


def _curves(cases: dict[str, Comparison], page: Page) -> Figure:
    figure, axes = new_figure(height=2.7)
    for index, (name, case) in enumerate(cases.items()):
        values, label = page.axis(np.cumsum([0, *sorted(case.values, reverse=True)]), *_MEASURES[case.measure])
        axes.plot(values, label=name, color=(INK, *PALETTE)[index], linestyle=("-", "--", "-.")[index % 3])
        axes.set(xlabel="Number of cells", ylabel=label)
    axes.set(xlim=(0, None), ylim=(0, None))
    if len(cases) > 1:
        legend_below(figure)
    return figure


def _bars(ratios: dict[tuple[str, str], list[float]]) -> Figure:
    cases, parts = (list(dict.fromkeys(names)) for names in zip(*ratios, strict=True))
    cases = cases[:_MAX_DRAWN]
    figure, both = new_figure(1, 2, height=min(1.1 + len(parts) * (0.12 + 0.11 * len(cases)), 8), sharey=True)
    for column, (axes, label) in enumerate(zip(both, ("frequency", "outflow"), strict=True)):
        for index, case in enumerate(cases):
            rows = np.arange(len(parts)) + 0.8 * ((index + 0.5) / len(cases) - 0.5)
            axes.barh(
                rows,
                [100 * (ratios.get((case, part), [np.nan] * 2)[column] - 1) for part in parts],
                0.8 / len(cases),
                label=case,
            )
        axes.axvline(0, color=INK, linewidth=0.8)
        axes.set(xlabel=f"Change in {label} (%)", ylim=(len(parts) - 0.5, -0.5))
        axes.set_yticks(range(len(parts)), [short(part, 30) for part in parts])
        axes.grid(axis="y", visible=False)
    legend_below(figure)
    return figure
