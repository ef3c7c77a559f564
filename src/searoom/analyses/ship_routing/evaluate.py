"""The best route, and those that it was chosen from."""

import numpy as np
import pandas as pd

from searoom.analyses.ship_routing import tables
from searoom.analyses.ship_routing.chart import Chart, load_chart
from searoom.analyses.ship_routing.details import Scoring, Searched
from searoom.analyses.ship_routing.sailing import Sailing
from searoom.analyses.ship_routing.settings import ATTRIBUTES, ROUTES, SHIP_KEYS, Settings
from searoom.arrays import Array
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Limit, Outcome, Result
from searoom.models.hulls.girder import reliability_index
from searoom.models.hulls.network import TIME, Network, Route
from searoom.models.hulls.preferences import Preferences
from searoom.models.hulls.route_search import Found, all_routes, find_routes
from searoom.models.pareto import front
from searoom.subjects.hulls.settings import SENSES
from searoom.subjects.hulls.tables import require, require_rows

_MAX_NAMED, _LONGEST_NAME, _MOST_TRIED = 12, 32, 300


def evaluate(settings: Settings, inputs: Inputs) -> Outcome:
    outcome = Outcome()
    if settings.ship is None:
        outcome.unused += SHIP_KEYS
    if settings.waypoints is None:
        outcome.unused.append("avoid_land")
    if not settings.buoys and settings.seas is None:
        outcome.unused.append("waves.buoy_period")
    if settings.routes is None:
        _network(settings, inputs, outcome)
    else:
        outcome.unused += ["both_ways", "search_steps"]
        table = require_rows(inputs.table(settings.routes, ROUTES))
        require(table, ATTRIBUTES)
        costs = table.frame[list(ATTRIBUTES)].to_numpy(float)
        preferences = _preferences(settings, settings.past_damage or 0.0)
        order = _ranked(preferences, costs)
        _choose(preferences, pd.DataFrame({"route": table.frame["route"].to_numpy()[order]}), costs[order], outcome)
        tables.add_flips(preferences, costs[order], outcome, inputs.detailed)
    outcome.warnings = list(dict.fromkeys(outcome.warnings))
    return outcome


def _preferences(settings: Settings, past_damage: float) -> Preferences:
    weights, worst = (np.array([value for _, value in group]) for group in (settings.weights, settings.worst))
    return Preferences(weights / weights.sum(), settings.risk_attitude, worst, np.array([0, past_damage, 0, 0]))


def _ranked(preferences: Preferences, costs: Array) -> np.ndarray:
    """Best first. Of routes with the same utility, one that is better in some attribute goes first."""
    return np.lexsort((preferences.shares(costs).sum(axis=1), -preferences.utility(costs)))


def _network(settings: Settings, inputs: Inputs, outcome: Outcome) -> None:
    chart = load_chart(settings, inputs, outcome.notes)
    if chart.removed is not None and len(chart.removed):
        outcome.tables["removed_legs"] = chart.removed
    sailing = Sailing(settings, chart, inputs, outcome.notes) if settings.ship else None
    if sailing:
        legs, costs, starts = sailing.legs, sailing.costs, sailing.weather.slot_starts
    else:
        assert chart.table is not None
        require(chart.table, ATTRIBUTES, why=", since there is no `ship` to compute it for")
        legs, costs, starts = chart.legs, chart.legs[list(ATTRIBUTES)].to_numpy(float)[None], np.zeros(1)
    place = chart.nodes.index.get_indexer
    origin, destination = place([settings.origin, settings.destination]).tolist()
    network = Network(place(legs["from_node"]), place(legs["to_node"]), costs, origin, destination, starts)
    past = sailing.service_damage(inputs, outcome.notes) if sailing and settings.seas else settings.past_damage
    if past is None:
        outcome.assumptions.append("The ship has no fatigue damage before the voyage.")
    preferences = _preferences(settings, past or 0.0)
    search = find_routes(network, preferences, settings.search_steps)
    if not search.routes:
        raise _no_route(settings, chart, sailing)
    if sailing and settings.loss_rule == "voyage":
        search = _by_whole_voyages(search, sailing, network, preferences)
    totals = search.costs.copy()
    if sailing and settings.loss_rule == "as-published":
        totals[:, 0] = sailing.published_losses(network, search.routes)
    order = _ranked(preferences, totals)
    routes, totals = [search.routes[index] for index in order], totals[order]
    _choose(preferences, _named(routes, legs, settings), totals, outcome)
    _state_search(settings, search, network, outcome)
    if sailing:
        _voyage(sailing, network, routes[0], outcome)
    tables.add_flips(preferences, totals, outcome, inputs.detailed)
    if inputs.detailed:
        tables.add_route(settings, chart, legs, network, routes, sailing, outcome)


def _by_whole_voyages(search: Found, sailing: Sailing, network: Network, preferences: Preferences) -> Found:
    """The search adds the legs' chances of failure, which charges a route for being cut into more legs."""
    every = all_routes(network, _MOST_TRIED)
    routes = list(dict.fromkeys([*search.routes, *(every or [])]))
    costs = np.array([network.total(route) for route in routes])
    costs[:, 0] = sailing.voyage_losses(network, routes)
    # Alone, the best route has a grid of moments that suits its own seas, as in its reported chance of failure.
    best = _ranked(preferences, costs)[0]
    costs[best, 0] = sailing.voyage_losses(network, [routes[best]])[0]
    kept = np.union1d(np.arange(len(search.routes)), front(costs)).astype(int)
    unmoved = best == _ranked(preferences, search.costs)[0]
    exact = every is not None or (search.best_is_exact and bool(unmoved))
    return Found([routes[index] for index in kept], costs[kept], search.whole_front or every is not None, exact)


def _no_route(settings: Settings, chart: Chart, sailing: Sailing | None) -> InputError:
    causes = []
    if chart.table is not None and not settings.both_ways:
        causes.append("a leg runs one way unless `both_ways` is true")
    if chart.removed is not None and len(chart.removed):
        ends = chart.legs[["from_node", "to_node"]].to_numpy()
        cut_off = [name for name in (settings.origin, settings.destination) if name not in ends]
        causes.append(f"{len(chart.removed):,} legs cross land or an obstacle")
        causes += [f"no leg is left at '{name}', which may lie ashore" for name in cut_off]
    if sailing and sailing.closed.any():
        causes.append(
            f"`leg_limits` close {sailing.closed.any(axis=0).sum():,} of {len(sailing.legs):,} legs and speeds"
        )
    because = f": {'; '.join(causes)}" if causes else ""
    return InputError(f"no route leads here from '{settings.origin}'{because}", setting="destination")


def _named(routes: list[Route], legs: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """A route is named by its nodes where that is short and tells it apart, and else by its rank."""
    heads = legs["to_node"].to_numpy()
    paths = ["-".join([str(settings.origin), *heads[list(route)]]) for route in routes]
    plain = len(set(paths)) == len(paths) and max(map(len, paths)) <= _LONGEST_NAME
    return pd.DataFrame({"route": paths if plain else [f"Route {n + 1}" for n in range(len(paths))], "nodes": paths})


def _choose(preferences: Preferences, names: pd.DataFrame, costs: Array, outcome: Outcome) -> None:
    """The routes come best first."""
    utility, singles, beyond = preferences.utility(costs), preferences.singles(costs), preferences.shares(costs) > 1
    table = names.assign(utility=utility, **{column: costs[:, i] for i, (_, column) in enumerate(ATTRIBUTES.values())})
    table = table.assign(**{f"utility_of_{name}": singles[:, index] for index, name in enumerate(ATTRIBUTES)})
    pareto = np.isin(np.arange(len(costs)), front(costs))
    outcome.tables["routes"] = table.assign(pareto=pareto, beyond_a_worst_value=beyond.any(axis=1))
    loss, damage, time, co2 = costs[0].tolist()
    outcome.results |= {
        "utility": Result(float(utility[0]), "1", "Utility of the best route", headline=True),
        "repair_cost": Result(loss, "USD", "Expected repair loss on the best route", headline=True),
        "travel_time": Result(time / 3600, "h", "Travel time of the best route", headline=True),
        "co2": Result(co2 / 1e3, "t", "CO₂ of the best route"),
        "fatigue_increment": Result(damage, "1", "Fatigue damage that the best route adds"),
        "fatigue_damage": Result(damage + float(preferences.before[1]), "1", "Fatigue damage after the best route"),
        "pareto_routes": Result(int(pareto.sum()), "1", "Pareto routes found"),
    }
    ranked_names = "nodes" in names and names["route"][0] != names["nodes"][0]
    if len(costs) <= _MAX_NAMED and not ranked_names:
        for name, value in zip(names["route"], utility.tolist(), strict=True):
            outcome.results[f"utility.{name}"] = Result(value, "1", f"Utility of the route {name}")
    outcome.keep(Scoring(preferences.weights, preferences.worst, preferences.before))
    for (label, _), column in zip(ATTRIBUTES.values(), beyond.T, strict=True):
        if column[0]:
            outcome.warnings.append(
                f"{label} on the best route is beyond its worst value. Its utility is 0 however much greater it is, so "
                "it does not hold the choice back. Raise it under `worst`."
            )
        elif column.any():
            outcome.assumptions.append(
                f"{label} is beyond its worst value on {column.sum():,} of the routes, where its utility is taken as 0."
            )


def _state_search(settings: Settings, search: Found, network: Network, outcome: Outcome) -> None:
    exact = search.best_is_exact and settings.loss_rule == "voyage"
    outcome.results["best_is_exact"] = Result(int(exact), "1", "Whether the best route is proved best (1) or not (0)")
    outcome.keep(Searched(int(network.size), len(network.tails), bool(search.whole_front)))
    if not search.best_is_exact:
        why = "to search in full" if network.steady else "to search in full in changing weather, so labels were thinned"
        outcome.warnings.append(
            f"The route is approximate: it is the best found, but the network is too large {why}. More `search_steps`, "
            "or fewer waypoints and speeds, may prove it."
        )
    elif not search.whole_front:
        outcome.assumptions.append(
            "The best route is exact, but the Pareto routes are too many to list. Those shown are a selection, so the "
            "points at which the choice flips are approximate."
        )


def _voyage(sailing: Sailing, network: Network, route: Route, outcome: Outcome) -> None:
    settings, chances = sailing.settings, sailing.voyage(network, route)
    chance = min(sum(chances.values()), 1.0)
    published = float(sailing.published_losses(network, [route])[0])
    outcome.results |= {
        "failure_probability": Result(chance, "1", "Chance that the hull girder fails on the voyage", headline=True),
        "reliability_index": Result(float(reliability_index(chance)), "1", "Reliability index of the voyage"),
        "voyage_repair_loss": Result(chance * sailing.failure_cost, "USD", "Repair loss, for the voyage as a whole"),
        "repair_loss_as_published": Result(published, "USD", "Repair loss as published, for one wave"),
    }
    for sense in SENSES:
        if sense in chances:
            outcome.results[f"failure_probability.{sense}"] = Result(
                chances[sense], "1", f"Chance of failure in {sense}"
            )
        else:
            outcome.not_assessed[f"failure_probability.{sense}"] = f"`{sense}` is not given, so the risk leaves it out."
    if settings.target_reliability_index is not None:
        outcome.limit = Limit("reliability_index", settings.target_reliability_index, "The study's target", "at least")
    if settings.loss_rule == "as-published":
        outcome.warnings.append(
            "The repair loss is that of Dong's eq. 11.23: one wave's risk, averaged over the route. It ignores how "
            "long the ship is exposed, and falls when calm miles are added. It does not add up along a route, so it "
            "only ranks the Pareto routes of the sound rule."
        )
    else:
        outcome.assumptions.append(
            "The repair loss counts every wave, where Dong's eq. 11.23 counts one. Routes are ranked by the loss "
            "of the whole voyage, with hogging and sagging added. In a large network the candidates are found by "
            "adding the legs' chances, which can overlook a route that is cut into more legs than its rivals."
        )
    slots = network.slots(route)
    times = network.costs[slots, list(route), TIME]
    good_until = sailing.weather.good_until[slots, sailing.legs["leg"].to_numpy()[list(route)]]
    if stale := int((np.cumsum(times) - times > good_until).sum()):
        outcome.warnings.append(
            f"On {stale} of the route's legs the sea states have run out or have a gap, and the last one is held."
        )
