"""The spread of sampled results, and the inputs that drive it."""

import textwrap

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from searoom.evaluation.leading import EXCEEDED
from searoom.evaluation.outcome import Outcome
from searoom.evaluation.studies import Sampled
from searoom.report.figures import BLUE, GREY, INK, ORANGE, RED, SKY, legend_below, new_figure, short, tornado
from searoom.report.page import Page
from searoom.study.variation import Uncertainty

_DESIGNS = {"latin-hypercube": "Latin hypercube", "sobol": "scrambled Sobol", "random": "random"}
_MOST_INPUTS, _MOST_RESULTS, _MOST_BARS = 40, 20, 12


def section(options: Uncertainty, outcome: Outcome, page: Page) -> None:
    sampled = outcome.read(Sampled)
    page.heading("Uncertainty")
    page.text(
        f"The results are from {sampled.samples:,} {_DESIGNS[sampled.design]} samples of the uncertain inputs. "
        "The calculation shown above is the base case, which has each input at the value in this table."
    )
    _inputs(options, outcome.tables["uncertain_inputs"], page)
    if not sampled.ranked:
        return
    _results(outcome, page)
    name = sampled.ranked[0]
    result, swings = outcome.results[name], outcome.tables["tornado"].query("result == @name")
    limit = outcome.limit.value if outcome.limit and outcome.limit.result == name else None
    page.figure(
        _spread(outcome, name, limit, page), f"{result.label}: its samples, and the chance of exceeding each value."
    )
    (low, label), (high, _) = (page.axis(swings[end], result.unit, result.label) for end in ("at_p05", "at_p95"))
    base = float(page.axis(outcome.base_results[name].value, result.unit)[0])
    page.figure(
        tornado(
            list(swings["setting"]), low, high, base, label, names=("At its 5th percentile", "At its 95th percentile")
        ),
        "Each input moved alone, with the others as in the base case.",
    )
    driver = f"The input that moves it most is {swings['setting'].iloc[np.argmax(np.nan_to_num(abs(high - low)))]}."
    indices = outcome.tables.get("sobol_indices")
    if indices is not None and len(indices := indices.query("result == @name").sort_values("total", ascending=False)):
        page.figure(
            sobol_bars(indices.head(_MOST_BARS)),
            f"Sobol indices from {sampled.sobol_samples:,} base points, with 95 % intervals: the share of the "
            "variance due to each input alone, and with its interactions. A value below 0 or above 1 is sampling "
            "noise, which more sobol_samples would reduce.",
        )
    elif len(swings) > 1 and options.sobol_samples is None and not options.correlations:
        page.text("There are too many inputs for Sobol indices at the default cost; set sobol_samples to have them.")
    page.finding(f"{_spread_sentence(outcome, name, page)} {driver if len(swings) > 1 else ''}".strip())


def _spread_sentence(outcome: Outcome, name: str, page: Page) -> str:
    result, samples = outcome.results[name], outcome.read(Sampled).samples
    low, high = (page.quantity(end, result.unit, 2) for end in result.interval or ())
    sentence = (
        f"{result.label}: with the uncertain inputs sampled, the mean is {page.quantity(result.value, result.unit)}, "
        f"and 95 % of the samples lie between {low} and {high}."
    )
    if (chance := outcome.results.get(EXCEEDED)) is None:
        return sentence
    if chance.value in (0, 1):
        return f"{sentence} The limit is met in {'none' if chance.value else 'all'} of the {samples:,} samples."
    percent = page.number(100 * chance.value, 2 if chance.value < 0.99 else 4)
    return f"{sentence} The {chance.label[0].lower()}{chance.label[1:]} is {percent} %."


def _amount(value: float, unit: str, page: Page) -> str:
    return page.quantity(np.degrees(value), "deg") if unit == "rad" else page.quantity(value, unit)


def _inputs(options: Uncertainty, table: pd.DataFrame, page: Page) -> None:
    rows = [
        [row["setting"], row["distribution"]]
        + [_amount(row[key], row["unit"], page) for key in ("base_case", "mean", "sd", "p05", "p95")]
        for row in table.head(_MOST_INPUTS).to_dict("records")
    ]
    note = "The statistics are those after any truncation."
    note += f" uncertain_inputs.csv has all {len(table):,} inputs." * (len(table) > _MOST_INPUTS)
    header = ["Setting", "Distribution", "Base case", "Mean", "SD", "5 %", "95 %"]
    page.rows(header, rows, "The uncertain inputs.", mono=[0], note=note)
    page.bullets(
        f"{first} and {second} have a correlation of {value:g}." for first, second, value in options.correlations
    )


def _results(outcome: Outcome, page: Page) -> None:
    varied = [name for name, base in outcome.base_results.items() if outcome.results.get(name, base) != base]
    rows = []
    for name in varied[:_MOST_RESULTS]:
        result = outcome.results[name]
        figures = [
            outcome.base_results[name].value,
            result.value,
            result.standard_error,
            *(result.interval or (None, None)),
        ]
        values, label = page.axis(figures, result.unit, result.label)
        rows.append([label, *map(page.number, values.tolist(), (3, 3, 2, 3, 3))])
    note = "The standard error is that of the mean, and shrinks with more samples; the interval does not."
    page.rows(["Result", "Base case", "Mean", "Standard error", "2.5 %", "97.5 %"], rows, "Sampled results.", note=note)


def _spread(outcome: Outcome, name: str, limit: float | None, page: Page) -> Figure:
    result = outcome.results[name]
    values, label = page.axis(np.sort(outcome.working["samples"][name].to_numpy()), result.unit, result.label)
    log = values[0] > 0 and values[-1] > 30 * values[0]
    figure, (left, right) = new_figure(1, 2, height=2.9, sharex=True)
    bins = np.geomspace(values[0], values[-1], 31) if log else np.histogram_bin_edges(values, 30)
    left.hist(values, bins, weights=np.full(len(values), 100 / len(values)), color=SKY)
    left.set(ylabel="Share of samples (%)", xscale="log" if log else "linear")
    kept = np.unique(np.linspace(0, len(values) - 1, 600).astype(int))
    right.step(values[kept], 100 * (1 - (kept + 1) / len(values)), where="post", color=BLUE)
    right.set(ylabel="Chance of exceeding (%)", ylim=(0, 102))
    marks = [(result.value, INK, "-", "Mean"), (outcome.base_results[name].value, GREY, ":", "Base case")]
    for axes in (left, right):
        for value, colour, style, text in [*marks, *([(limit, RED, "--", "Limit")] if limit is not None else [])]:
            axes.axvline(
                float(page.axis(value, result.unit)[0]), color=colour, linestyle=style, linewidth=1.2, label=text
            )
        axes.set_xlabel(textwrap.fill(label, 45))
        if not log:
            axes.locator_params(axis="x", nbins=4)
    legend_below(figure)
    return figure


def sobol_bars(indices: pd.DataFrame) -> Figure:
    figure, axes = new_figure(height=1.1 + 0.38 * len(indices))
    rows = np.arange(len(indices))
    for kind, shift, colour, label in (("first_order", -0.19, BLUE, "First order"), ("total", 0.19, ORANGE, "Total")):
        axes.barh(rows + shift, indices[kind], 0.36, color=colour, label=label)
        axes.hlines(rows + shift, indices[f"{kind}_lower"], indices[f"{kind}_upper"], color=INK, linewidth=0.9)
    axes.set_yticks(rows, [textwrap.fill(short(name, 70), 36) for name in indices["setting"]])
    axes.set(ylim=(len(rows) - 0.4, -0.6), xlabel="Share of the variance")
    axes.grid(axis="y", visible=False)
    legend_below(figure)
    return figure
