"""The earthquake-inspection section of a report."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from searoom.analyses.earthquake_inspection.details import COLOURS, NOT_COVERED, Event, Shaking
from searoom.analyses.earthquake_inspection.settings import Settings
from searoom.evaluation.outcome import Outcome
from searoom.report.figures import GREEN, GREY, INK, ORANGE, RED
from searoom.report.maps import Map, extent_around
from searoom.report.page import Page
from searoom.subjects.bridges.damage_settings import STATES

_LISTED, _NUMBERED = 40, 15
# Each colour has a shape too, for readers who cannot tell the colours apart.
_MARKS = ((GREY, "o"), (GREEN, "s"), ("#F0E442", "D"), (ORANGE, "^"), (RED, "P"))


def section(settings: Settings, outcome: Outcome, page: Page) -> None:
    order, event, shaking = outcome.tables["inspection_order"], outcome.read(Event), outcome.read(Shaking)
    ranked = order[order["colour"] != NOT_COVERED].astype({"rank": int})
    _findings(event, ranked, page)
    page.heading("Order of inspection")
    page.text(
        "The bridges are ranked by their probability of moderate damage or worse. The map shows each bridge's "
        "likeliest damage over the shaking, and the table gives the order, with the traffic and the detour that a "
        "closure would affect."
    )
    page.figure(
        _map(ranked, event, shaking, page),
        f"The bridges and the ShakeMap's {shaking.intensity}. The numbers are the first ranks.",
    )
    columns = {"rank": "Rank", "name": "Bridge", "colour": "Colour", "intensity_g": shaking.intensity}
    columns |= {"probability_moderate_or_worse": "Moderate or worse", "traffic_per_d": "Traffic", "detour_km": "Detour"}
    columns |= {"caution": "Caution"}
    page.table(
        ranked,
        "The order of inspection, by the probability of moderate damage or worse.",
        {key: label for key, label in columns.items() if ranked[key].notna().any()},
        _LISTED,
        note="The colour is that of the likeliest damage: grey none, green slight, yellow moderate, orange major and "
        "red complete.",
    )
    if len(ranked) < len(order):
        columns = {"name": "Bridge", "lon_deg": "Longitude", "lat_deg": "Latitude"}
        page.table(order.iloc[len(ranked) :], "Bridges that the ShakeMap does not cover.", columns, 10, digits=5)
    _calculation(ranked.iloc[0], shaking.intensity, page)


def _findings(event: Event, ranked: pd.DataFrame, page: Page) -> None:
    first, names = ranked.iloc[0], ranked["name"].iloc[1:3].tolist()
    caution = f" ({first['caution']})" if pd.notna(first["caution"]) else ""
    page.finding(
        f"Inspect {first['name']} first: its probability of moderate damage or worse is "
        f"{page.number(100 * first['probability_moderate_or_worse'], 2)} %{caution}. "
        + (f"Then inspect {' and '.join(names)}. " if names else "")
        + "This is an order of inspection, not a finding of damage."
    )
    size, time = f", magnitude {event.magnitude}" * bool(event.magnitude), f", {event.time}" * bool(event.time)
    page.finding(
        f"The earthquake is {event.description}{size}{time}. The shaking is from ShakeMap {event.identifier}, version "
        f"{event.version}, of the type {event.type}, processed {event.processed}. Maps are revised, so check for a "
        "later version."
    )


def _edges(nodes: np.ndarray) -> np.ndarray:
    half = (nodes[1] - nodes[0]) / 2
    return np.append(nodes - half, nodes[-1] + half)


def _map(ranked: pd.DataFrame, event: Event, shaking: Shaking, page: Page) -> Figure:
    lon, lat = ranked["lon_deg"], ranked["lat_deg"]
    chart = Map(extent_around(lon, lat, 0.15, 20_000), page.units, shoreline=page.shoreline, height=4.4)
    label = f"{shaking.intensity} (g)"
    chart.grid(_edges(shaking.lon), _edges(shaking.lat), shaking.values, label, cmap="Purples", zorder=2.5, alpha=0.55)
    size = 44 if len(ranked) <= 200 else 8
    for colour, state, (fill, marker) in zip(COLOURS, ("no", *STATES), _MARKS, strict=True):
        if (chosen := ranked["colour"] == colour).any():
            style = {"color": fill, "marker": marker, "edgecolors": INK, "linewidths": size / 80}
            chart.points(lon[chosen], lat[chosen], f"Likeliest: {state} damage", s=size, **style)
    west, south, east, north = chart.extent
    if event.epicentre and west <= chart.x(event.epicentre[0]) <= east and south <= event.epicentre[1] <= north:
        chart.points(event.epicentre[:1], event.epicentre[1:], "Epicentre", marker="*", s=130, color=INK)
    chart.labels(lon[:_NUMBERED], lat[:_NUMBERED], ranked["rank"][:_NUMBERED].astype(str))
    return chart.finish()


def _calculation(bridge: pd.Series, intensity: str, page: Page) -> None:
    n, probabilities = page.number, bridge.filter(like="probability_")
    steps = [
        (
            f"Probability of {state} damage{' or worse' * (state != STATES[-1])}",
            "Φ(ln(IM/m)/β)",
            f"Φ(ln({n(bridge['intensity_g'], 4)}/{n(bridge[f'median_{state}_g'], 4)})/{n(bridge['beta'])})",
            n(probability),
        )
        for state, probability in zip(STATES, probabilities, strict=True)
    ]
    page.heading("Worked calculation")
    page.calculation(
        steps,
        f"The damage to {bridge['name']}. IM is its {intensity} and m the state's median, both in g, β is the "
        "dispersion, and Φ the standard normal distribution function.",
    )
