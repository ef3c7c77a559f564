"""The part of every analysis's chapter on its uncertainty, its cases and its sweeps."""

from typing import Any

import numpy as np
import pandas as pd

from searoom.evaluation.leading import EXCEEDED, leading_results
from searoom.evaluation.outcome import Outcome, Result
from searoom.evaluation.studies import Sampled, Sweeps, Swept
from searoom.report import uncertainty
from searoom.report.figures import BLUE, RED, legend_below, new_figure, ranked_bars, short
from searoom.report.page import Page
from searoom.study.analysis import AnalysisSettings
from searoom.units import column_name


def section(settings: AnalysisSettings, outcome: Outcome, page: Page) -> None:
    if outcome.find(Sampled):
        uncertainty.section(settings.uncertainty, outcome, page)
    if outcome.cases:
        _cases(settings, outcome, page)
    if swept := outcome.find(Sweeps):
        page.heading("Sweeps")
        held = " Uncertain settings are held at their base-case values." if outcome.base_results else ""
        page.text(f"One setting is varied at a time, with the others as in the base case.{held}")
        for sweep in swept.sweeps:
            _sweep(sweep, settings.sweep[sweep.setting].spacing == "log", outcome, page)


def _changes(overrides: Any) -> str:
    if isinstance(overrides, dict):
        return ", ".join(
            f"{key}: {{{_changes(value)}}}" if isinstance(value, dict) else f"{key}: {_changes(value)}"
            for key, value in overrides.items()
        )
    return f"[{', '.join(map(_changes, overrides))}]" if isinstance(overrides, list) else str(overrides)


def _cell(result: Result | None, with_interval: bool, page: Page) -> str:
    if result is None:
        return "not assessed"
    value = page.number(float(page.axis(result.value, result.unit)[0]))
    if result.interval is None or not with_interval:
        return value
    low, high = page.axis(result.interval, result.unit)[0].tolist()
    return f"{value} ({page.number(low, 2)} to {page.number(high, 2)})"


def _cases(settings: AnalysisSettings, outcome: Outcome, page: Page) -> None:
    page.heading("Cases")
    known = {name: result for results in (*outcome.cases.values(), outcome.results) for name, result in results.items()}
    shown = leading_results(outcome, list(outcome.results) or list(known))
    shown += [EXCEEDED] * (EXCEEDED in known and EXCEEDED not in shown)
    base_limit = outcome.limit and outcome.limit.value
    cases = [("Base case", "", outcome.results, outcome.verdict, base_limit)]
    for name, results in outcome.cases.items():
        cases.append(
            (
                name,
                short(_changes(settings.cases[name]), 160),
                results,
                outcome.case_outcomes[name].verdict,
                getattr(outcome.case_outcomes[name].limit, "value", None),
            )
        )
    judged = any(verdict for *_, verdict, _ in cases)
    header = ["Case", "What changes", *(page.axis(0, known[name].unit, known[name].label)[1] for name in shown)]
    rows = []
    for name, changes, results, verdict, limit in cases:
        cells = [
            None if key == EXCEEDED and key not in results else _cell(results.get(key), key == shown[0], page)
            for key in shown
        ]
        if outcome.limit and limit not in (None, base_limit) and outcome.limit.result in known:
            verdict = f"{verdict} (limit {page.quantity(limit, known[outcome.limit.result].unit)})"
        rows.append([name, changes, *cells, *[verdict] * judged])
    note = "Brackets hold 95 % intervals. " * any(known[name].interval is not None for name in shown[:1])
    page.rows(
        [*header, *["Verdict"] * judged],
        rows,
        "Each case beside the base case.",
        note=f"{note}cases.csv has every result.",
    )
    if not shown:
        return
    lead = known[shown[0]]
    values = np.array([results[shown[0]].value if shown[0] in results else np.nan for _, _, results, *_ in cases])
    names = [name for name, *_ in cases]
    if len(cases) > 2 and (values >= 0).all() and values.any():
        one_limit = base_limit is not None and all(limit == base_limit for *_, limit in cases)
        limit = float(page.axis(base_limit, lead.unit)[0]) if one_limit else None
        bars = ranked_bars(
            names, *page.axis(values, lead.unit, lead.label), log=_spans_decades(values), limit=limit, sort=False
        )
        page.figure(bars, f"{lead.label} in each case.")
    if np.isfinite(values).any():
        low, high = (
            f"{page.quantity(values[at], lead.unit)} ({names[at]})"
            for at in (np.nanargmin(values), np.nanargmax(values))
        )
        same = np.nanmin(values) == np.nanmax(values)
        finding = (
            f"{lead.label} is the same in every case."
            if same
            else f"{lead.label} ranges over the cases from {low} to {high}."
        )
        if others := [
            f"'{name}' ({verdict})" for name, _, _, verdict, _ in cases if verdict not in (None, outcome.verdict)
        ]:
            finding += f" The verdict differs in {', '.join(others[:6])}{', and others' * (len(others) > 6)}."
        page.finding(finding)


def _spans_decades(values: np.ndarray) -> bool:
    finite = values[np.isfinite(values)]
    return bool(len(finite) and finite.min() > 0 and finite.max() > 50 * finite.min())


def _sweep(sweep: Swept, log: bool, outcome: Outcome, page: Page) -> None:
    table, path, unit = outcome.tables[sweep.table], sweep.setting, sweep.unit
    columns = {name: column_name(name, result.unit) for name, result in outcome.results.items()}
    shown = leading_results(outcome, [name for name, column in columns.items() if column in table])
    if not shown:
        return
    points = table.iloc[:, 0]
    order = np.argsort(points.to_numpy(), kind="stable") if unit else np.arange(len(table))
    x, x_label = page.axis(points, unit, path) if unit else (np.array([short(text, 18) for text in points]), path)
    figure, grid = new_figure(len(shown), height=1.0 + 1.6 * len(shown), sharex=True, squeeze=False)
    for axes, name in zip(grid[:, 0], shown, strict=True):
        result = outcome.results[name]
        y, y_label = page.axis(table[columns[name]], result.unit, result.label)
        axes.plot(x[order], y[order], "o-" if unit else "o", color=BLUE)
        axes.set_title(y_label)
        if outcome.limit and name == outcome.limit.result:
            limits = page.axis(pd.Series(sweep.limits, dtype=float), result.unit)[0]
            axes.plot(
                x[order], limits[order], "--" if unit else "_", color=RED, markersize=14 * (not unit), label="Limit"
            )
            y = np.append(y, limits)
        axes.set(yscale="log" if _spans_decades(y) else "linear", xlabel=x_label if name == shown[-1] else "")
    if log:
        grid[0, 0].set_xscale("log")
    legend_below(figure)
    page.figure(figure, f"The results as {path} varies. {sweep.table}.csv has every result.")
    texts = [page.quantity(point, unit) if unit else str(point) for point in points.iloc[order]]
    lead = outcome.results[shown[0]]
    first, last = (page.quantity(table[columns[shown[0]]].iloc[order[end]], lead.unit) for end in (0, -1))
    finding = f"{lead.label} is {first} with {path} at {texts[0]}, and {last} at {texts[-1]}."
    verdicts = table["verdict"].iloc[order].tolist() if "verdict" in table else []
    if turns := [
        f"between {texts[at - 1]} and {texts[at]}" for at in range(1, len(verdicts)) if verdicts[at] != verdicts[at - 1]
    ]:
        finding += f" The verdict changes {', and '.join(turns[:3])}."
    page.finding(finding)
