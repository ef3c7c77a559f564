"""The tables, layers and curves that show how the route was chosen."""

import numpy as np
import pandas as pd
import shapely

from searoom.analyses.ship_routing.chart import Chart
from searoom.analyses.ship_routing.details import Flips, GoverningLeg, Polar, PolarSea, Spectra
from searoom.analyses.ship_routing.sailing import Sailing
from searoom.analyses.ship_routing.settings import ATTRIBUTES, Settings
from searoom.arrays import Array
from searoom.evaluation.outcome import Outcome, Result
from searoom.models.hulls import waves
from searoom.models.hulls.girder import reliability_index
from searoom.models.hulls.network import Network, Route
from searoom.models.hulls.preferences import Preferences, winners

_MAX_MAPPED, _MAX_CURVES, _GRID = 60, 7, 50
_POLAR_HOURS = 3


def add_flips(preferences: Preferences, costs: Array, outcome: Outcome, detailed: bool) -> None:
    low, high = min(-10.0, preferences.attitude - 2), max(15.0, preferences.attitude + 2)
    by_attitude = winners(lambda value: preferences.with_attitude(value).utility(costs), low, high)
    for _, start, end in by_attitude:
        if low < start <= preferences.attitude < end:
            outcome.results["attitude_flip_below"] = Result(start, "1", "Risk attitude below which the choice flips")
        if start <= preferences.attitude < end < high:
            outcome.results["attitude_flip_above"] = Result(end, "1", "Risk attitude above which the choice flips")
    if not detailed:
        return
    names, singles = outcome.tables["routes"]["route"].to_numpy(), preferences.singles(costs)
    spans = {"risk_attitude": by_attitude}
    for index, name in enumerate(ATTRIBUTES):

        def utilities(weight: float, index: int = index) -> Array:
            return singles @ preferences.with_weights({index: weight}).weights

        spans[name] = winners(utilities, 0, 1)
    rows = [(name, names[route], start, end) for name, each in spans.items() for route, start, end in each]
    outcome.tables["flips"] = pd.DataFrame(rows, columns=["parameter", "route", "from", "to"])
    shown = list(dict.fromkeys([0, *(span[0] for span in spans["risk_attitude"]), *range(len(costs))]))[:_MAX_CURVES]
    attitudes, middles = np.linspace(low, high, 126), (np.arange(_GRID) + 0.5) / _GRID
    curves = np.array([preferences.with_attitude(value).utility(costs) for value in attitudes])

    def winner(loss: float, time: float) -> int:
        if loss + time > 1 + 1e-9:
            return -1
        return int(np.argmax(singles @ preferences.with_weights({0: loss, 2: time}).weights))

    grid = np.array([[winner(loss, time) for loss in middles] for time in middles])
    outcome.keep(Flips(attitudes, list(map(int, shown)), curves[:, shown].T, curves.max(axis=1), grid))


def add_route(
    settings: Settings,
    chart: Chart,
    legs: pd.DataFrame,
    network: Network,
    routes: list[Route],
    sailing: Sailing | None,
    outcome: Outcome,
) -> None:
    best = list(routes[0])
    log = legs.iloc[best][["from_node", "to_node"]].reset_index(drop=True)
    costs = pd.DataFrame(network.costs[network.slots(routes[0]), best], columns=[c for _, c in ATTRIBUTES.values()])
    outcome.tables["best_route"] = log = log.join(sailing.log(network, routes[0]) if sailing else []).join(costs)
    if settings.waypoints is not None:
        _add_layers(chart, legs, routes, outcome)
    if sailing:
        outcome.keep(_governing_leg(sailing, log))
        if sailing.weather.stations is not None:
            outcome.working["stations"] = sailing.weather.stations.reset_index(drop=True)


def _add_layers(chart: Chart, legs: pd.DataFrame, routes: list[Route], outcome: Outcome) -> None:
    import geopandas as gpd

    lines, table, nodes = legs["geometry"].to_numpy(), outcome.tables["routes"], chart.nodes
    # The best, then others from the whole ranking.
    tracks = table.drop_duplicates("nodes").index
    shown = tracks[np.unique(np.linspace(0, len(tracks) - 1, _MAX_MAPPED).astype(int))]
    paths = [shapely.multilinestrings(lines[list(routes[index])]) for index in shown]
    outcome.layers |= {
        "routes": gpd.GeoDataFrame(table.iloc[shown].reset_index(drop=True), geometry=paths, crs=4326),
        "best_route": gpd.GeoDataFrame(outcome.tables["best_route"], geometry=lines[list(routes[0])], crs=4326),
        "waypoints": gpd.GeoDataFrame(
            {"waypoint": nodes.index}, geometry=gpd.points_from_xy(nodes["lon"], nodes["lat"]), crs=4326
        ),
    }


def _governing_leg(sailing: Sailing, log: pd.DataFrame) -> GoverningLeg:
    """The spectra on the governing leg, and β by heading in its sea and in the network's highest."""
    governing = int(log["failure_probability"].idxmax())
    leg, seaway = log.loc[governing], sailing.seaway
    frequency = np.linspace(seaway.operator.frequencies[0], min(seaway.operator.frequencies[1], 2.0), 200)
    squared = seaway.operator(frequency, leg["speed_m_s"], np.arange(181.0)[:, None]) ** 2
    amplitude = np.sqrt(seaway.spreading()[round(leg["heading_deg"])] @ squared)
    sea = waves.spectrum(frequency, leg["wave_height_m"], leg["peak_period_s"], seaway.enhancement)
    highest, headings = sailing.height.argmax(), np.arange(0.0, 181, 5)
    seas = [(leg["wave_height_m"], leg["peak_period_s"]), (sailing.height.flat[highest], sailing.period.flat[highest])]
    speeds = np.unique(np.quantile(sailing.legs["speed"], [0, 0.5, 1], method="nearest"))
    polar = []
    for height, period in dict.fromkeys(seas):
        moment = seaway.response(height, period, speeds[:, None], headings)
        peaks = moment.rate * 3600 * _POLAR_HOURS
        chance = np.sum([girder.each_sea(moment.sd, peaks) for girder in sailing.girders.values()], axis=0)
        polar.append(PolarSea(float(height), float(period), reliability_index(chance)))
    spectra = Spectra(frequency, sea, amplitude, amplitude**2 * sea)
    return GoverningLeg(governing, sailing.failure_cost, spectra, Polar(headings, speeds, _POLAR_HOURS, polar))
