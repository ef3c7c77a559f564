"""The map and figures of retrofit-planning."""

import numpy as np
from matplotlib.figure import Figure

from searoom.analyses.retrofit_planning.details import Front, Schedule
from searoom.analyses.retrofit_planning.settings import Settings
from searoom.evaluation.outcome import Outcome
from searoom.models.utility import utility
from searoom.report.figures import BLUE, GREEN, GREY, INK, ORANGE, RED, legend_below, new_figure, short
from searoom.report.maps import Map, extent_around
from searoom.report.page import Page
from searoom.subjects.bridges.road_costs import METRICS

_MILLION = 1e6


def front(settings: Settings, outcome: Outcome) -> Figure:
    figure, (left, right) = new_figure(1, 2)
    table, values = (
        outcome.tables["front"] / _MILLION,
        {name: each.value / _MILLION for name, each in outcome.results.items()},
    )
    left.plot(
        table["cost_USD"],
        table["present_value_USD"],
        ".-",
        markersize=3,
        linewidth=0.8,
        drawstyle="steps-post",
        label="Front",
    )
    cost = values["greatest_net_benefit_cost"]
    richest = values["lifecycle_loss_without_retrofit"] - values["greatest_net_benefit"] - cost
    left.plot(cost, richest, "D", color=GREEN, markersize=6, label="Greatest net benefit")
    left.plot(values["plan_cost"], values["lifecycle_loss"], "o", color=ORANGE, markersize=7, label="Best plan")
    if settings.budget is not None:
        left.axvline(settings.budget / _MILLION, color=RED, linestyle="--", linewidth=1, label="Budget")
    left.set(xlabel="Cost (million USD)", ylabel="Present value of losses (million USD)", ylim=(0, None))
    years = outcome.tables["years"]
    right.plot(years["year"], years["without_USD_per_yr"] / _MILLION, color=GREY, label="No retrofit")
    right.plot(years["year"], years["with_plan_USD_per_yr"] / _MILLION, color=ORANGE)
    right.set(xlabel="Year", ylabel="Expected loss (million USD per year)", ylim=(0, None))
    legend_below(figure, 5)
    return figure


def plan_map(outcome: Outcome, page: Page) -> Figure:
    bridges = outcome.layers["plan"]
    chart = Map(extent_around(bridges["lon_deg"], bridges["lat_deg"]), page.units, shoreline=page.shoreline, height=3)
    scale = 1 if len(bridges) <= 100 else 0.3
    for level, rows in bridges.groupby("level"):
        style = {"color": BLUE if level else "white", "s": scale * (20 + 110 * level), "edgecolors": INK, "alpha": 0.8}
        chart.points(rows["lon_deg"], rows["lat_deg"], f"Level {level:g}" if level else "Not retrofitted", **style)
    top = bridges.head(8 if len(bridges) <= 100 else 4)
    chart.labels(top["lon_deg"], top["lat_deg"], top["name"])
    return chart.finish()


def grid(outcome: Outcome) -> Figure:
    grid = outcome.read(Front)
    rows = np.arange(len(grid.names))
    figure, (left, right) = new_figure(1, 2, height=1.2 + 0.2 * len(rows), sharey=True, width_ratios=[4, 1])
    edges = np.append(grid.plans, grid.plans[-1] + 1) + 0.5
    mesh = left.pcolormesh(edges, np.arange(len(rows) + 1) - 0.5, grid.levels, cmap="Blues", vmin=0, vmax=1)
    figure.colorbar(mesh, ax=left, label="Level", pad=0.02)
    left.set_yticks(rows, [short(name, 30) for name in grid.names])
    left.set(xlabel="Plans on the front, cheapest first", ylim=(len(rows) - 0.5, -0.5))
    left.grid(False)
    right.barh(rows, 100 * grid.shares, 0.6)
    right.set(xlabel="Plans with it (%)", xlim=(0, 100))
    right.grid(axis="y", visible=False)
    return figure


def utility_curves(outcome: Outcome, page: Page) -> Figure:
    figure, panels = new_figure(2, 3, height=3.8, sharey=True)
    shares = np.linspace(0, 1, 40)
    for axes, row in zip(panels.flat, outcome.tables["utilities"].itertuples(), strict=True):
        span = row.worst - row.best
        values, label = page.axis(
            [*(row.best + span * shares), row.without, row.with_plan], row.unit, METRICS[row.total][1]
        )
        axes.plot(values[:-2], utility(shares, row.attitude), color=BLUE)
        for x, total, colour, name in (
            (values[-2], row.without, GREY, "No retrofit"),
            (values[-1], row.with_plan, ORANGE, "With the plan"),
        ):
            axes.plot(
                x,
                utility(np.clip((total - row.best) / span, 0, 1), row.attitude),
                "o",
                color=colour,
                markersize=6,
                label=name,
            )
        axes.set_xlabel(label)
        axes.locator_params(axis="x", nbins=2)
    for axes in panels[:, 0]:
        axes.set_ylabel("Utility")
    legend_below(figure)
    return figure


def utility_front(outcome: Outcome) -> Figure:
    figure, (left, right) = new_figure(1, 2, height=2.9)
    table, results = outcome.tables["utility_front"], outcome.results
    left.plot(table["cost_utility"], table["benefit_utility"], ".", color=BLUE, markersize=3)
    left.plot(results["cost_utility"].value, results["benefit_utility"].value, "o", color=INK, markersize=7)
    left.set(xlabel="Utility of the cost", ylabel="Utility of the benefit")
    for name, rows in outcome.tables["indicator_by_horizon"].groupby("plan", sort=False):
        style = {"color": INK, "marker": "o"} if name == "chosen" else {}
        right.plot(rows["horizon_yr"], rows["indicator"], label=str(name).capitalize(), **style)
    right.axhline(0, color=GREY, linewidth=0.8)
    right.set(xlabel="Horizon (years)", ylabel="Cost-benefit indicator")
    legend_below(figure, 5)
    return figure


def timing(cap: float, outcome: Outcome) -> Figure:
    figure, (left, right) = new_figure(1, 2, height=2.9, sharey=True)
    table, years = outcome.tables["timing_front"] / _MILLION, outcome.tables["years"]
    left.plot(
        table["cost_USD"], table["greatest_loss_USD_per_yr"], ".-", linewidth=0.8, label="Front, by its worst year"
    )
    right.plot(years["year"], years["without_USD_per_yr"] / _MILLION, color=GREY, label="No retrofit")
    if (losses := outcome.read(Schedule).losses) is not None:
        right.plot(years["year"], losses / _MILLION, color=ORANGE, label="Cheapest schedule")
        left.plot(
            outcome.results["schedule_cost"].value / _MILLION, max(losses) / _MILLION, "o", color=ORANGE, markersize=7
        )
    for axes in (left, right):
        axes.axhline(cap / _MILLION, color=RED, linestyle="--", linewidth=1, label="Cap")
    left.set(xlabel="Present cost (million USD)", ylabel="Expected loss (million USD per year)", ylim=(0, None))
    right.set_xlabel("Year")
    legend_below(figure)
    return figure
