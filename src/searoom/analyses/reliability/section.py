import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from searoom.analyses.reliability.details import METHOD_NAMES, Convergence, Curvatures, Plane, Standing
from searoom.analyses.reliability.settings import Settings
from searoom.evaluation.outcome import Outcome
from searoom.report.figures import BLUE, GREEN, GREY, INK, ORANGE, RED, legend_below, new_figure, ranked_bars
from searoom.report.page import Page
from searoom.report.uncertainty import sobol_bars

_COLOURS = {"monte_carlo": BLUE, "importance_sampling": ORANGE, "subset_simulation": GREEN}
_MAX_TERMS, _MAX_BARS = 8, 12


def section(settings: Settings, outcome: Outcome, page: Page) -> None:
    names = {method: name[0].upper() + name[1:] for method, name in METHOD_NAMES.items()}
    page.finding(_finding(outcome, page))
    _problem(settings, outcome, page)
    _methods(outcome, names, page)
    variables = outcome.tables["variables"]
    if "importance" in variables:
        page.heading("What drives it")
        random = variables.dropna(subset="importance")
        bars = ranked_bars(list(random["variable"]), (100 * random["importance"]).round(1), "Importance factor (%)")
        page.figure(bars, "Each variable's share of the margin's variance at the nearest design point.")
    if (indices := outcome.tables.get("sobol_indices")) is not None and not outcome.base_results:
        for name, own in indices.groupby("result", sort=False):
            page.figure(
                sobol_bars(own.nlargest(_MAX_BARS, "total")),
                f"Sobol indices of the margin {name} over all its values, and not only near failure, with 95 % "
                "intervals: the share of its variance due to each variable alone, and with its interactions.",
            )
    if plane := outcome.find(Plane):
        page.figure(_plane(plane), "The limit state in standard normal space, where β is a distance.")
    if "reliability_index" in outcome.results:
        page.heading("Worked calculation")
        page.calculation(_steps(settings, outcome, page))


def _finding(outcome: Outcome, page: Page) -> str:
    results, standing = outcome.results, outcome.read(Standing)
    if (method := standing.governing) is None:
        return outcome.not_assessed["failure_probability"]
    probability = results["failure_probability"]
    text = f"The probability of failure is {page.number(probability.value)}, by {METHOD_NAMES[method]}"
    if probability.interval:
        text += f" (95 % interval {' to '.join(map(page.number, probability.interval))})"
    if "reliability_index" not in results:
        return f"{text}."
    index, form = page.number(results["reliability_index"].value, 4), page.number(results["form_probability"].value)
    text += f". FORM gives β = {index} and {form}"
    text += ", which sampling contradicts." if "form" in standing.contradicted else "."
    leading = outcome.tables["variables"].nlargest(2, "importance").dropna(subset="importance")
    shares = (
        f"{name} ({100 * share:.0f} %)" for name, share in zip(leading["variable"], leading["importance"], strict=True)
    )
    return (
        f"{text} Most of the uncertainty at the design point comes from {' and '.join(shares)}."
        if leading["importance"].sum() > 0.5
        else text
    )


def _problem(settings: Settings, outcome: Outcome, page: Page) -> None:
    page.heading("The limit state")
    rows = [*settings.formulas.items(), *settings.margins().items()]
    failure = "Failure is g ≤ 0."
    if len(settings.margins()) > 1:
        which = "any" if settings.system == "series" else "every"
        failure = f"The {settings.system} system fails when {which} margin is 0 or less."
    page.rows(["Name", "Formula"], rows, failure, mono=[0, 1])
    table = outcome.tables["variables"]
    columns = {"mean": "Mean", "sd": "SD"} | (
        {"design_value": "At the design point"} if "design_value" in table else {}
    )
    cells = [
        [row["variable"], row["distribution"], *(page.quantity(row[key], row["unit"], 4) for key in columns)]
        for row in table.to_dict("records")
    ]
    page.rows(["Variable", "Distribution", *columns.values()], cells, "The variables.", mono=[0])
    if "correlations" in outcome.tables:
        labels = {
            "first": "Variable",
            "second": "With",
            "pearson": "Pearson correlation",
            "normal_space": "In normal space",
        }
        page.table(outcome.tables["correlations"], "Correlations.", labels, digits=4)
    if "components" in outcome.tables:
        labels = {"limit_state": "Limit state", "beta": "β", "form_probability": "Probability by FORM"}
        page.table(outcome.tables["components"], "Each limit state alone.", labels, None, digits=4)


def _methods(outcome: Outcome, names: dict[str, str], page: Page) -> None:
    page.heading("The methods compared")
    table, standing, runs = outcome.tables["methods"], outcome.read(Standing), outcome.read(Convergence)
    remarks = dict.fromkeys(standing.contradicted, "contradicted") | {standing.governing: "reported"}
    rows = [
        [
            names[row.method],
            f"< {page.number(row.upper, 2)}" if np.isnan(row.probability) else page.number(row.probability),
            page.quantity(100 * row.standard_error / row.probability, "percent", 2),
            page.number(row.evaluations),
            remarks.get(row.method, ""),
        ]
        for row in table.itertuples()
    ]
    note = (
        f"The reported probability is the most precise sampled one. The seed is {runs.seed}." if runs.histories else ""
    )
    page.rows(
        ["Method", "Probability", "Relative error", "Evaluations", "Standing"], rows, "Each method's answer.", note=note
    )
    if not len(seen := table[table["probability"] > 0]):
        return
    page.figure(_side_by_side(seen, names, outcome), "The methods side by side; sampled ones have 95 % intervals.")
    histories = {method: runs.histories[method] for method in seen["method"] if method in runs.histories}
    if histories:
        levels = runs.levels
        caption = "Each estimate and its 95 % band as evaluations are added."
        if len(levels) > 1:
            caption += " Right: the levels of the first subset run."
        page.figure(_convergence(histories, levels, names), caption)


def _side_by_side(table: pd.DataFrame, names: dict[str, str], outcome: Outcome) -> Figure:
    figure, axes = new_figure(height=1.0 + 0.27 * len(table))
    for at, row in enumerate(table.itertuples()):
        colour = _COLOURS.get(row.method, GREY)
        axes.plot([max(row.lower, row.probability / 100), row.upper], [at, at], color=colour)
        axes.plot(row.probability, at, "o" if row.method in _COLOURS else "s", color=colour)
    if outcome.limit:
        axes.axvline(outcome.limit.value, color=RED, linestyle="--", linewidth=1.2, label="Limit")
    low, high = table["probability"].min(), table["probability"].max()
    axes.set_yticks(range(len(table)), [names[method] for method in table["method"]])
    axes.set(ylim=(len(table) - 0.5, -0.5), xlabel="Probability of failure")
    if high > 5 * low or (outcome.limit and not high / 10 < outcome.limit.value < 10 * low):
        axes.set_xscale("log")
    else:
        axes.set_xlim(left=0)
        axes.locator_params(axis="x", nbins=6)
    legend_below(figure)
    return figure


def _convergence(histories: dict[str, np.ndarray], levels: np.ndarray, names: dict[str, str]) -> Figure:
    stepped = len(levels) > 1
    figure, grid = new_figure(1, 1 + stepped, height=3.0, squeeze=False, width_ratios=(1.7, 1)[: 1 + stepped])
    axes = grid[0, 0]
    for method, history in histories.items():
        evaluations, estimate, lower, upper = history.T
        axes.fill_between(evaluations, lower, upper, color=_COLOURS[method], alpha=0.2, linewidth=0)
        axes.plot(evaluations, np.where(estimate > 0, estimate, np.nan), color=_COLOURS[method], label=names[method])
    top = 2.5 * max(history[-1, 1] for history in histories.values())
    axes.set(
        xscale="log", ylim=(0, min(top, 1.02)), xlabel="Evaluations of the limit state", ylabel="Probability of failure"
    )
    if stepped:
        grid[0, 1].plot(*levels.T, "o-", color=GREEN)
        grid[0, 1].set(yscale="log", xlabel="Margin g (base SI units)", ylabel="Chance of a smaller margin")
        grid[0, 1].locator_params(axis="x", nbins=3)
    legend_below(figure)
    return figure


def _plane(plane: Plane) -> Figure:
    axis, margins = plane.axis, np.ma.masked_invalid(plane.margins)
    figure, axes = new_figure(height=4.2, width=5.0)
    if margins.min() < 0 < margins.max():
        axes.contourf(axis, axis, margins, [margins.min() - 1, 0], colors=[RED], alpha=0.18)
        axes.contour(axis, axis, margins, [0], colors=[RED], linewidths=1.4)
        axes.fill([], [], facecolor=RED, alpha=0.3, label="Failure")
    axes.plot(*plane.samples, ".", color=BLUE, markersize=2, label="Random samples")
    for u in plane.design_points:
        axes.plot([0, u[0]], [0, u[1]], color=INK, linewidth=0.8)
        axes.plot(*u, "*", color=INK, markersize=10, label="Design point")
    first, second = plane.names
    axes.set(aspect="equal", xlabel=f"Standard normal score of {first}", ylabel=f"Standard normal score of {second}")
    legend_below(figure)
    return figure


def _terms(values: list[str], joint: str) -> str:
    return joint.join([*values[:_MAX_TERMS], "…"] if len(values) > _MAX_TERMS else values)


def _steps(settings: Settings, outcome: Outcome, page: Page) -> list[tuple[str, ...]]:
    results = {name: page.number(result.value, 4) for name, result in outcome.results.items()}
    beta, form = page.number(outcome.results["reliability_index"].value, 5), results["form_probability"]
    squares = [f"{abs(u):.4f}^2" for u in outcome.tables["variables"]["u"].dropna()]
    sign = "−" if outcome.results["reliability_index"].value < 0 else ""
    steps: list[tuple[str, ...]] = [
        (
            "Distance to the design point",
            f"β = {sign}√(Σ u_i^2)",
            f"{sign}√({_terms(squares, ' + ')})",
            beta,
            "Hasofer and Lind 1974",
        )
    ]
    if len(settings.margins()) == 1:
        steps.append(("First order", "P = Φ(−β)", f"Φ(−({beta}))" if sign else f"Φ(−{beta})", form))
    curvatures = outcome.find(Curvatures)
    if "sorm_probability" in results and not sign and curvatures and len(curvatures.values):
        factors = _terms([f"(1 {'+' if k >= 0 else '−'} {beta} × {abs(k):.4f})" for k in curvatures.values], "")
        steps.append(
            (
                "Second order",
                "P = Φ(−β) / √Π(1 + β κ_i)",
                f"{form} / √({factors})",
                results["sorm_probability"],
                "Breitung 1984",
            )
        )
    if "monte_carlo_probability" in results:
        failed = round(outcome.results["monte_carlo_probability"].value * settings.samples)
        steps.append(
            (
                "Monte Carlo",
                "P = failures / N",
                f"{failed:,} / {settings.samples:,}",
                results["monte_carlo_probability"],
            )
        )
    if "generalized_beta" in results:
        steps.append(
            (
                "Generalized index",
                "β_G = −Φ^{−1}(P)",
                f"−Φ^{{−1}}({results['failure_probability']})",
                results["generalized_beta"],
            )
        )
    return steps
