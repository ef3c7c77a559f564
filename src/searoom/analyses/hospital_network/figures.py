"""The map and figures of hospital-network."""

import numpy as np
from matplotlib.figure import Figure

from searoom.analyses.hospital_network.details import HospitalDamage, Waiting
from searoom.evaluation.outcome import Outcome
from searoom.models.roads.links import LINK_STATES
from searoom.models.seismic.hospital import LEVEL_LIMITS, LEVELS
from searoom.report.figures import BLUE, GREY, INK, ORANGE, RED, SKY, legend_below, new_figure, short
from searoom.report.maps import Map, extent_around
from searoom.report.page import Page
from searoom.subjects.seismic.figures import STATE_COLOURS


def routes(outcome: Outcome, page: Page) -> Figure:
    layers, position = outcome.layers, outcome.read(HospitalDamage).position
    roads = layers["roads"]
    used = roads[roads["patients_per_d"] > 0]
    chart = Map(
        extent_around(*(used if len(used) else roads).get_coordinates().to_numpy().T),
        page.units,
        shoreline=page.shoreline,
        height=3.2,
    )
    chart.lines(roads, "Road", color=GREY, linewidth=0.7)
    for line, patients in zip(used.geometry, used["patients_per_d"], strict=True):
        chart.lines(
            [line], "Usual route, wider with more patients", linewidth=1 + 4 * patients / used["patients_per_d"].max()
        )
    if "bridges" in layers:
        chart.points(
            layers["bridges"]["lon_deg"],
            layers["bridges"]["lat_deg"],
            "Bridge",
            marker="s",
            color=ORANGE,
            edgecolors=INK,
        )
    if "origins" in layers:
        origins = layers["origins"].nlargest(15, "patients_per_d")
        chart.points(
            layers["origins"]["lon_deg"], layers["origins"]["lat_deg"], "Origin", s=50, color="white", edgecolors=INK
        )
        texts = [
            f"{node}: {count:g} a day" for node, count in zip(origins["node"], origins["patients_per_d"], strict=True)
        ]
        chart.labels(origins["lon_deg"], origins["lat_deg"], texts)
    if position:
        chart.points(
            [position[0]], [position[1]], "Hospital", marker="P", s=130, color=RED, edgecolors="white", zorder=6
        )
    return chart.finish()


def damage_and_waits(outcome: Outcome) -> Figure:
    figure, (left, right) = new_figure(1, 2, height=2.9)
    damage, waiting = outcome.read(HospitalDamage), outcome.read(Waiting)
    left.stairs(damage.density, damage.edges, fill=True, color=BLUE, alpha=0.7)
    for limit, level in zip(LEVEL_LIMITS, LEVELS[1:], strict=True):
        left.axvline(limit, color=INK, linestyle=":", linewidth=1)
        left.annotate(
            level, (limit, 0.98), (3, 0), ("data", "axes fraction"), "offset points", rotation=90, va="top", size=7.5
        )
    left.set(xlabel="Damage index of the hospital", ylabel="Probability density", xlim=(0, None))
    for waits, level, colour in zip(waiting.curves.T, LEVELS, STATE_COLOURS, strict=True):
        right.plot(waiting.loads, waits, color=colour, label=f"{level.replace('none', 'no').capitalize()} damage")
    right.axvline(waiting.arrivals, color=INK, linestyle="--", linewidth=1, label="Arrivals")
    right.set(xlabel="Arrivals (per day)", ylabel="Wait (min)", ylim=(0, None))
    legend_below(figure, 5)
    return figure


def by_correlation(outcome: Outcome) -> Figure:
    table = outcome.tables["correlations"]
    panels: list[tuple[str, tuple[str, ...], str]] = [("hospital", LEVELS, "Hospital")]
    if "links" in outcome.tables:
        panels.append(("link", LINK_STATES, f"Link {short(outcome.tables['links']['link'][0], 25)}"))
    figure, row = new_figure(1, len(panels), height=2.6, sharey=True, squeeze=False)
    for axes, (prefix, states, title) in zip(row[0], panels, strict=True):
        for index, colour in enumerate((SKY, BLUE, INK)):
            chances = table.loc[index, [f"{prefix}_{state}" for state in states]]
            label = f"Correlation {table['correlation'][index]:g}"
            axes.bar(np.arange(len(states)) + 0.27 * (index - 1), chances, 0.27, color=colour, label=label)
        axes.set_xticks(range(len(states)), states)
        axes.set_title(title)
        axes.grid(axis="x", visible=False)
    row[0, 0].set_ylabel("Probability")
    legend_below(figure)
    return figure


def conditional(outcome: Outcome) -> Figure:
    table, link = outcome.tables["conditional"], outcome.tables["links"]["link"][0]
    chances = table.loc[table["link"] == link, [f"hospital_{level}" for level in LEVELS]].to_numpy().T
    figure, axes = new_figure(height=2.3)
    axes.pcolormesh(np.arange(6) - 0.5, np.arange(5) - 0.5, np.ma.masked_invalid(chances), cmap="Blues", vmin=0, vmax=1)
    for (row, column), chance in np.ndenumerate(chances):
        text = "undefined" if np.isnan(chance) else f"{chance:.2f}"
        axes.text(column, row, text, ha="center", va="center", color="white" if chance > 0.6 else INK)
    axes.set_xticks(range(5), LINK_STATES)
    axes.set_yticks(range(4), LEVELS)
    axes.set(xlabel=f"State of link {short(link)}", ylabel="Damage to the hospital")
    axes.grid(False)
    return figure


def remedies(outcome: Outcome) -> Figure:
    figure, axes = new_figure(height=2.2)
    start = np.zeros(3)
    for label, colour, names in (
        ("Travel", BLUE, ("extra_travel", "extra_travel_retrofitted", "extra_travel")),
        ("Waiting", ORANGE, ("extra_waiting", "extra_waiting", "extra_waiting_upgraded")),
    ):
        if names[0] in outcome.results:
            results = [outcome.results[name] for name in names]
            values, errors = [each.value for each in results], [1.96 * (each.standard_error or 0) for each in results]
            axes.barh(range(3), values, 0.6, start, xerr=errors, color=colour, label=label, capsize=2)
            start = start + values
    axes.set_yticks(range(3), ["As built", "Bridges retrofitted", "Hospital upgraded"])
    axes.set(xlabel="Extra time of all patients (hours a day)", ylim=(2.6, -0.6))
    axes.grid(axis="y", visible=False)
    legend_below(figure)
    return figure
