"""The figures of a powered-and-drifting section."""

from typing import Any

import numpy as np
import shapely
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from searoom.analyses.powered_and_drifting.details import Lanes, Repair, ShipRuns, Simulated
from searoom.analyses.powered_and_drifting.settings import SimulatedShip
from searoom.evaluation.outcome import Outcome
from searoom.geo.shoreline import polygons
from searoom.report.figures import BLUE, GREEN, GREY, INK, ORANGE, PALETTE, RED, legend_below, new_figure, short
from searoom.report.maps import Map, extent_around
from searoom.report.page import Page

_MAX_PIERS = 12
_RUDDER_STYLES = {"frozen": "-", "centred": "--", "steering": ":"}


def by_pier(outcome: Outcome) -> Figure:
    table = outcome.tables["piers"]
    table = table.loc[table.filter(like="_per_yr").max(axis=1).nlargest(_MAX_PIERS).index.sort_values()]
    panels = {"Collisions (per year)": "_per_yr", "Collapses (per year)": "_collapse_per_yr"}
    panels = {label: ending for label, ending in panels.items() if table[f"powered{ending}"].notna().any()}
    figure, grid = new_figure(1, len(panels), height=1.3 + 0.5 * len(table), squeeze=False, sharey=True)
    terms = (
        ("powered", "Powered", BLUE),
        ("drifting", "Drifting", ORANGE),
        ("method_ii", "Method II, for comparison", GREY),
    )
    for axes, (label, ending) in zip(grid[0], panels.items(), strict=True):
        for slot, (term, name, colour) in enumerate(term for term in terms if term[0] + ending in table):
            axes.barh(np.arange(len(table)) + 0.27 * (slot - 1), table[term + ending], 0.25, color=colour, label=name)
        values = table[[term + ending for term, _, _ in terms if term + ending in table]].to_numpy()
        if (values > 0).any():
            highest = np.nanmax(values)
            axes.set(xscale="log", xlim=(max(values[values > 0].min(), highest * 1e-5) / 30, highest * 2))
        axes.set(xlabel=label, yticks=range(len(table)), yticklabels=[short(name, 22) for name in table["pier"]])
        axes.grid(axis="y", visible=False)
    grid[0, 0].set(ylim=(len(table) - 0.4, -0.6), ylabel="Pier")
    legend_below(figure)
    return figure


def lanes(outcome: Outcome, page: Page) -> Figure:
    about = outcome.read(Lanes)
    figure, axes = new_figure(height=2.7)
    places, label = page.axis(about.places, "m", "Position along the bridge")
    for index, name in enumerate([*about.densities, *about.lines]):
        style = {"color": PALETTE[index % len(PALETTE)], "label": name}
        if name in about.densities:
            axes.plot(places, np.maximum(page.axis(about.densities[name], "1/m")[0], 1e-30), **style)
        else:
            axes.axvline(float(page.axis(about.lines[name], "m")[0]), **style)
    for pier in outcome.tables["piers"].itertuples():
        zone = page.axis(pier.y_m + np.array([-0.5, 0.5]) * (pier.width_m + about.beam), "m")[0]
        axes.axvspan(*zone, color=RED, alpha=0.25, linewidth=0, label="Strike zone of a pier")
    axes.set(
        xlabel=label,
        ylabel=page.axis(1, "1/m", "Density of traffic")[1],
        yscale="log",
        ylim=(1e-9, 0.2),
        xlim=places[[0, -1]],
    )
    legend_below(figure)
    return figure


def rose_and_repair(outcome: Outcome, page: Page) -> Figure:
    figure, (unused, repair) = new_figure(1, 2, height=2.9)
    rose: Any = figure.add_subplot(
        unused.get_subplotspec(), projection="polar", theta_offset=np.pi / 2, theta_direction=-1
    )
    unused.remove()
    cases = outcome.tables["weather"]
    speed, label = page.axis(cases["drift_m_s"], "m/s", "Speed of drift")
    rose.scatter(
        np.radians(cases["drift_to_deg"]),
        speed,
        8 + 300 * cases["probability"],
        alpha=0.7,
        label="A weather case; its area is its share",
    )
    rose.set(xticks=np.arange(4) * np.pi / 2, xticklabels=list("NESW"), xlabel=f"{label}, and where it goes")
    rose.set_rgrids(MaxNLocator(3).tick_values(0, max(speed.max(), 0.1))[1:], angle=200)
    rose.set_ylim(0, 1.3 * max(speed.max(), 0.1))
    curve = outcome.read(Repair)
    minutes = np.divide(curve.time, 60)
    repair.plot(minutes, curve.unrepaired, color=INK)
    if len(contacts := outcome.tables.get("contacts", ())):
        times = outcome.tables["contacts"].nlargest(min(len(contacts), 40), "frequency_per_yr")["time_s"] / 60
        repair.plot(times, np.interp(times, minutes, curve.unrepaired), "o", color=ORANGE, label="Simulated contacts")
    repair.set(xlabel="Time after the blackout (min)", ylabel="Chance of no repair yet", ylim=(0, 1.03))
    legend_below(figure)
    return figure


def _hull(about: ShipRuns, x: float, y: float, heading: float) -> np.ndarray:
    outline = (
        np.array([-0.5, -0.5, 0.3, 0.5, 0.3]) * about.length + 1j * np.array([-0.5, 0.5, 0.5, 0, -0.5]) * about.beam
    )
    turned = x + 1j * y + outline * np.exp(1j * heading)
    return np.array([turned.real, turned.imag])


def _draw_track(axes: Any, about: ShipRuns, track: Any, page: Page, hulls: int = 0, **style: Any) -> None:
    track = np.asarray(track)
    axes.plot(*page.axis(track[:, :2].T, "m")[0], **style)
    for state in track[np.linspace(0, len(track) - 1, hulls).astype(int)]:
        axes.fill(
            *page.axis(_hull(about, *state), "m")[0],
            facecolor="white",
            edgecolor=style["color"],
            linewidth=0.8,
            zorder=3,
        )


def _track_axes(axes: Any, page: Page) -> None:
    axes.set(xlabel=page.axis(0, "m", "Along the track")[1], ylabel=page.axis(0, "m", "To starboard")[1])
    axes.set_aspect("equal", adjustable="datalim")
    axes.yaxis.set_inverted(True)


def blackout_tracks(about: ShipRuns, rudder: str, names: list[str], page: Page) -> Figure:
    directions = list(dict.fromkeys(run.direction for run in about.tracks))
    figure, grid = new_figure(1, len(directions), height=3.2, squeeze=False)
    for axes, direction in zip(grid[0], directions, strict=True):
        for run in (run for run in about.tracks if run.direction == direction):
            if run.case == about.worst_case:
                chosen = run.rudder == rudder
                style = {"color": BLUE if chosen else ORANGE, "linestyle": _RUDDER_STYLES[run.rudder]}
                _draw_track(
                    axes,
                    about,
                    run.track,
                    page,
                    7 if chosen else 0,
                    label=f"Case {about.worst_case + 1}, rudder {run.rudder}",
                    **style,
                )
            elif run.rudder == rudder:
                _draw_track(axes, about, run.track, page, color=GREY, linewidth=0.5, label="Other weather")
        _track_axes(axes, page)
        axes.set_title(names[direction < 0].capitalize())
    legend_below(figure)
    return figure


def sensitive_area(outcome: Outcome, page: Page) -> Figure:
    layers, piers = outcome.layers, outcome.tables["piers"]
    if "sensitive_areas" in layers:
        points = shapely.get_coordinates([*layers["sensitive_area_united"].geometry, *layers["gate"].geometry])
        chart = Map(
            extent_around(points[:, 0], points[:, 1], margin=0.12), page.units, shoreline=page.shoreline, height=3.8
        )
        chart.polygons(layers["sensitive_area_united"], "Sensitive area", facecolor=ORANGE, edgecolor=RED)
        chart.lines(layers["gate"], "The bridge's line", color=INK, linewidth=1)
        chart.points(layers["piers"].geometry.x, layers["piers"].geometry.y, "Piers", color=RED)
        if "tracks" in layers:
            chart.lines(layers["tracks"], "Vessel tracks", linewidth=0.4, alpha=0.25, zorder=2.5)
        return chart.finish()
    figure, axes = new_figure(height=2.8)
    for part in polygons(shapely.from_wkt(outcome.read(Simulated).sensitive_area)):
        axes.fill(
            *page.axis(np.array(part.exterior.coords).T[::-1], "m")[0],
            facecolor=ORANGE,
            edgecolor=RED,
            alpha=0.6,
            label="Sensitive area",
        )
    axes.plot(np.zeros(len(piers)), page.axis(piers["y_m"], "m")[0], "o", color=RED, label="Piers")
    axes.set(
        xlabel=page.axis(0, "m", "Upbound from the bridge")[1], ylabel=page.axis(0, "m", "Position along the bridge")[1]
    )
    axes.yaxis.set_inverted(True)
    legend_below(figure)
    return figure


def contact_speeds(outcome: Outcome, page: Page) -> Figure:
    contacts = outcome.tables["contacts"]
    figure, axes = new_figure(height=2.2)
    speed, label = page.axis(contacts["speed_m_s"], "m/s", "Speed at contact")
    axes.hist(speed, np.linspace(0, 1.1 * speed.max(), 16), weights=contacts["frequency_per_yr"])
    axes.set(xlabel=label, ylabel="Collisions (per year)")
    return figure


def escapes(name: str, outcome: Outcome, page: Page) -> Figure:
    about, table = outcome.read(Simulated).ships[name], outcome.tables["no_return"]
    figure, (plan, by_speed) = new_figure(1, 2, height=3.2)
    for track, colour in zip(about.manoeuvres.turns, (BLUE, GREEN), strict=True):
        _draw_track(plan, about, track, page, 5, color=colour)
    if stop := outcome.results.get(f"stopping_distance.{name}"):
        _draw_track(plan, about, [[0, 0, 0], [stop.value, 0, 0]], page, 2, color=ORANGE)
    ahead = about.length / 2 + about.manoeuvres.radius + outcome.results[f"escape_distance.{name}"].value
    plan.plot(page.axis(ahead, "m")[0], 0, "o", color=RED, label="The nearest pier that a turn clears", zorder=4)
    _track_axes(plan, page)
    table = table[table["ship"] == name]
    speed, label = page.axis(table["speed_m_s"], "m/s", "Speed")
    curves = (
        ("starboard_m", "Full starboard", BLUE),
        ("port_m", "Full port", GREEN),
        ("crash_stop_m", "Crash stop", ORANGE),
        ("no_return_m", "Point of no return", INK),
    )
    for column, words, colour in (curve for curve in curves if table[curve[0]].notna().any()):
        by_speed.plot(speed, page.axis(table[column], "m")[0], color=colour, label=words)
    by_speed.set(xlabel=label, ylabel=page.axis(0, "m", "From the bow to the pier")[1], ylim=(0, None))
    legend_below(figure)
    return figure


def steering(about: ShipRuns, page: Page) -> Figure:
    figure, (offset, helm, swings) = new_figure(1, 3, height=2.5)
    gust, zigzag = about.manoeuvres.gust, about.manoeuvres.zigzag
    values, label = page.axis(gust.offset, "m", "Offset from the track")
    offset.plot(np.divide(gust.time, 60), values, color=INK)
    offset.set(xlabel="Time (min)", ylabel=label, title="Sudden wind")
    helm.plot(np.divide(gust.time, 60), np.degrees(gust.rudder), color=ORANGE, label="Rudder")
    helm.set(xlabel="Time (min)", ylabel="Angle (°)", title="Its helm")
    for angles, name, colour in ((zigzag.heading, "Heading", BLUE), (zigzag.rudder, "Rudder", ORANGE)):
        swings.plot(np.divide(zigzag.time, 60), np.degrees(angles), color=colour, label=name)
    swings.set(xlabel="Time (min)", ylabel="Angle (°)", title="10/10 zigzag")
    legend_below(figure)
    return figure


def trial_rows(given: SimulatedShip, about: ShipRuns, page: Page) -> list[list[Any]]:
    rows = [
        [
            label,
            page.quantity(distance, "m"),
            page.number(distance / about.length),
            trial and page.quantity(trial, "m"),
            limit,
        ]
        for label, distance, trial, limit in (
            ("Advance", about.manoeuvres.advance, given.trial_advance, 4.5),
            ("Tactical diameter", about.manoeuvres.diameter, given.trial_diameter, 5),
        )
    ]
    swings = zip(("First", "Second"), about.manoeuvres.overshoots, strict=False)
    return rows + [
        [f"{which} overshoot of the zigzag", page.quantity(np.degrees(angle), "deg"), None, None, None]
        for which, angle in swings
    ]
