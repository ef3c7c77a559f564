"""A network's expected loss by year, its spread, and the bridges, links and sources that drive it."""

from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from searoom import units
from searoom.analyses.seismic_network.expectation import Expectation, expect
from searoom.analyses.seismic_network.part import drawn_years, earthquakes_of
from searoom.analyses.seismic_network.settings import Settings
from searoom.arrays import Array
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Limit, Outcome, Result, Risk
from searoom.models.discounting import present_value
from searoom.models.roads.links import DAMAGE_INDEX, LINK_STATES
from searoom.models.seismic.fields import Shaker, sample_events
from searoom.subjects.bridges.road_costs import METRICS
from searoom.subjects.seismic import quantities
from searoom.subjects.seismic.earthquakes import Earthquakes
from searoom.subjects.seismic.network import Network, add_notes, read_network
from searoom.subjects.seismic.network_settings import DAMAGE_STATES
from searoom.subjects.seismic.portfolio import bridge_states
from searoom.subjects.seismic.road_graph import link_lines, named_links

_REPORTED = [name for name in METRICS if not name.startswith("detour_") and name not in ("repair_co2", "repair_energy")]
_TRAFFIC_METRICS = ("extra_time", "extra_distance", "running_cost", "time_cost")
_NOISY = 0.05


def _per_year(unit: str) -> str:
    return f"{unit}/yr"


def evaluate(settings: Settings, inputs: Inputs) -> Outcome:
    network, earthquakes, outcome = read_network(settings, inputs), earthquakes_of(settings, inputs), Outcome()
    found = inputs.latest("expectation", settings.physical_key(settings.draws), lambda: expect(settings, inputs))
    add_notes(network.notes, outcome)
    add_notes(earthquakes.notes, outcome)
    outcome.assumptions.append("Damage is repaired before the next earthquake. Deaths come only from collapse.")

    def price(values: Array) -> dict[str, Any]:
        return quantities.priced(values, settings.costs, network.rerouting is None)

    yearly, losses = price(found.yearly), price(found.events)["loss"]
    # Only the cost to traffic rests on the draws.
    of_traffic = price(found.events[:, 0] * (np.arange(quantities.COUNT) >= quantities.STRANDED))["loss"]
    _results(settings, network, found, yearly, of_traffic * earthquakes.rate, outcome)
    order = np.argsort(-losses[:, 0], kind="stable")
    ranked, exceeded = losses[order, 0], np.cumsum(earthquakes.rate[order])
    for period in settings.return_periods:
        loss = np.append(ranked, 0)[np.searchsorted(exceeded, 1 / period)]
        outcome.results[f"loss_{period:g}_years"] = Result(
            float(loss), "USD", f"Loss in one earthquake, once in {period:,g} years"
        )
    bridges, links = _attribute(network, found, price)
    assessed = bridges.drop(earthquakes.notes.details.get("unreached", []))
    outcome.results["greatest_collapse_frequency"] = Result(
        float(assessed["collapse_frequency_per_yr"].max()), "1/yr", "Greatest collapse frequency of one bridge"
    )
    outcome.results["bridges_assessed"] = Result(len(assessed), "1", "Bridges assessed")
    if settings.limit is not None:
        outcome.limit = Limit("greatest_collapse_frequency", settings.limit, "Limit for each bridge")
    bridges.loc[bridges.index.difference(assessed.index), bridges.columns.str.endswith("_per_yr")] = np.nan
    columns = ["name", "collapse_frequency_per_yr", "loss_USD_per_yr", "lon_deg", "lat_deg"]
    for name, frequency, loss, lon, lat in (
        bridges[columns].astype(object).where(bridges[columns].notna(), None).to_numpy()
    ):
        outcome.risks.append(Risk(name, "earthquake", "collapse", frequency, loss, settings.limit, lon, lat))
    if not inputs.detailed:
        return outcome
    tables = outcome.tables
    tables["years"] = pd.DataFrame(
        {"years_ahead": np.arange(settings.horizon + 1)}
        | {units.column_name(name, _per_year(METRICS[name][0])): yearly[name] for name in METRICS}
    )
    spread = np.sqrt(earthquakes.rate @ losses**2)
    tables["years"]["loss_sd_USD"] = np.interp(np.arange(settings.horizon + 1), drawn_years(settings), spread)
    positive = ranked[ranked > 0]
    levels = np.geomspace(max(positive[-1], positive[0] / 1e4), positive[0], 80) if len(positive) else np.zeros(0)
    passed = np.append(0, exceeded)[np.searchsorted(-ranked, -levels, "right")]
    tables["exceedance"] = pd.DataFrame(
        {"loss_USD": levels, "rate_per_yr": passed, "annual_probability": -np.expm1(-passed)}
    )
    by_source = price(found.by_source)["loss"]
    shares = by_source / (by_source.sum() or 1)
    sources = pd.DataFrame(
        {"source": earthquakes.sources, "loss_USD_per_yr": shares * yearly["loss"][0], "share": shares}
    )
    for name, table in (("bridges", bridges), ("links", links), ("sources", sources[shares != 0])):
        tables[name] = table.sort_values("loss_USD_per_yr", ascending=False, kind="stable").reset_index(drop=True)
    if len(network.bridges.left_out):
        tables["left_out"] = network.bridges.left_out
    _layers(settings, network, inputs, outcome)
    _details(settings, network, earthquakes, found, bridges, inputs, outcome)
    return outcome


def _results(
    settings: Settings, network: Network, found: Expectation, yearly: dict[str, Any], terms: Array, outcome: Outcome
) -> None:
    results, loss = outcome.results, float(yearly["loss"][0])
    results["annual_loss"] = Result(loss, "USD/yr", "Expected loss", headline=True)
    if not found.exact:
        # Neighbouring draws come from neighbouring strata, so their differences show the scatter within one.
        error = float(np.sqrt(np.sum(np.diff(terms[: len(terms) // 2 * 2].reshape(-1, 2)) ** 2)))
        results["annual_loss"] = replace(
            results["annual_loss"], interval=(loss - 1.96 * error, loss + 1.96 * error), standard_error=error
        )
        if error > _NOISY * loss:
            outcome.warnings.append(
                f"The sampling error of the loss is {100 * error / max(loss, error):.0f} %. Draw more `samples`."
            )
    results["present_value"] = Result(
        float(present_value(yearly["loss"][1:], settings.discount_rate)),
        "USD",
        f"Present value of {settings.horizon} years' losses",
        headline=True,
    )
    results["final_annual_loss"] = Result(
        float(yearly["loss"][-1]), "USD/yr", f"Expected loss in {settings.horizon} years' time"
    )
    results["annual_collapses"] = Result(
        float(found.yearly[0, quantities.COLLAPSES]), "1/yr", "Bridges that collapse", headline=True
    )
    no_traffic = not network.rerouting and network.links[["traffic", "detour"]].isna().any(axis=1).all()
    no_lengths = network.rerouting is not None and network.rerouting.links["length"].isna().all()
    for name in _REPORTED[:-1]:
        if no_traffic and name in _TRAFFIC_METRICS:
            outcome.not_assessed[f"annual_{name}"] = "No link has both a traffic and a detour."
        elif no_lengths and name in ("extra_distance", "running_cost"):
            outcome.not_assessed[f"annual_{name}"] = (
                "The links have no lengths in a known unit. Give the source's `length_unit`."
            )
        else:
            results[f"annual_{name}"] = Result(float(yearly[name][0]), _per_year(METRICS[name][0]), METRICS[name][1])
    if network.rerouting:
        intact = network.rerouting.intact
        results["annual_stranded_trips"] = Result(
            float(found.yearly[0, quantities.STRANDED]), "1/yr", "Trips left with no path"
        )
        results["intact_travel_time"] = Result(
            intact.total_time, "h", "Vehicle time of one hour's trips, with no damage"
        )
        results["intact_objective"] = Result(
            intact.objective, "h", "Beckmann objective of one hour's trips, with no damage"
        )


def _attribute(network: Network, found: Expectation, price: Any) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Year 0 by bridge and by link. A link's cost to traffic is shared by its bridges' expected squared indices."""
    frame, link_of = network.bridges.frame, network.link_of
    bridge_rates, link_rates = found.bridge_rates[0], found.link_rates[0]
    own = price(np.einsum("bs,bsq->bq", bridge_rates, network.bridge_quantities))["loss"]
    carried = price(np.einsum("ls,lsq->lq", link_rates, network.link_quantities))["loss"]
    if rerouting := network.rerouting:
        # Links interact, so this is only a guide: by flow, by what is lost of it, and for how long.
        flow = np.bincount(rerouting.carrier + 1, rerouting.intact.flows, len(carried) + 1)[1:]
        weight = flow * (link_rates @ ((1 - rerouting.states[0] * rerouting.states[1]) * rerouting.states[2]))
        carried = (price(found.yearly[0])["loss"] - own.sum()) * weight / (weight.sum() or 1)
    blame = bridge_rates @ DAMAGE_INDEX**2 + 1e-300
    shared = carried[link_of] * blame / np.bincount(link_of, blame)[link_of]
    bridges = pd.DataFrame(
        {"bridge": frame["bridge"], "name": frame["name"], "link": network.links["link"].to_numpy()[link_of]}
        | {
            "lon_deg": frame["lon"],
            "lat_deg": frame["lat"],
            "hazus_class": frame["hazus_class"],
            "age_yr": frame["age"],
        }
        | {f"median_{state}_g": frame[f"median_{state}"] for state in DAMAGE_STATES}
        | {"beta": frame["beta"], "damage_frequency_per_yr": bridge_rates[:, 1:].sum(axis=1)}
        | {"collapse_frequency_per_yr": bridge_rates[:, 4], "own_loss_USD_per_yr": own}
        | {"traffic_loss_USD_per_yr": shared, "loss_USD_per_yr": own + shared}
    )
    links = pd.DataFrame(
        {"link": network.links["link"], "bridges": np.bincount(link_of)}
        | {"traffic_per_d": network.links["traffic"], "detour_km": network.links["detour"]}
        | {f"{state}_per_yr": link_rates[:, index] for index, state in enumerate(LINK_STATES) if index}
        | {"traffic_loss_USD_per_yr": carried, "loss_USD_per_yr": carried + np.bincount(link_of, own)}
    )
    return bridges, links


def _layers(settings: Settings, network: Network, inputs: Inputs, outcome: Outcome) -> None:
    placed = outcome.tables["bridges"].dropna(subset=["lon_deg", "lat_deg"])
    if len(placed):
        outcome.layers["bridges"] = gpd.GeoDataFrame(
            placed, geometry=gpd.points_from_xy(placed["lon_deg"], placed["lat_deg"]), crs=4326
        )
    if settings.hazard and (faults := inputs.analysis(settings.hazard).layers.get("faults")) is not None:
        outcome.layers["faults"] = (
            faults[["source", "geometry"]]
            .merge(outcome.tables["sources"], "left")
            .fillna({"loss_USD_per_yr": 0, "share": 0})
        )
    if settings.links and inputs.kind(settings.links) == "roads":
        roads = inputs.dataset(settings.links)
        arcs = named_links(roads)
        if (lines := link_lines(roads, arcs)) is not None:
            layer = gpd.GeoDataFrame(arcs[["link"]].astype("str"), geometry=lines, crs=4326).dropna()
            outcome.layers["links"] = layer.merge(
                outcome.tables["links"][["link", "loss_USD_per_yr"]].astype({"link": "str"}), "left"
            )
    if rerouting := network.rerouting:
        flows = {"flow_per_h": rerouting.intact.flows, "time_min": rerouting.intact.times * 60}
        outcome.tables["intact_flows"] = rerouting.links[["link", "from_node", "to_node"]].assign(**flows)


def _details(
    settings: Settings,
    network: Network,
    earthquakes: Earthquakes,
    found: Expectation,
    bridges: pd.DataFrame,
    inputs: Inputs,
    outcome: Outcome,
) -> None:
    """The costliest bridge and its link, for the figures and the worked calculation."""
    worst = int(bridges["loss_USD_per_yr"].idxmax())
    link, years = int(network.link_of[worst]), [0, settings.horizon // 2, settings.horizon]
    outcome.details = {
        "intensity": network.bridges.intensity,
        "draws": len(earthquakes.rate),
        "given_fields": 0 if earthquakes.given is None else len(earthquakes.given_rate),
        "medians": {str(year): network.bridges.medians(year)[worst] for year in years},
        "bridge_rates": found.bridge_rates[0, worst, 1:],
        "deck": [network.bridges["width"][worst], network.bridges["length"][worst]],
        "link": network.links.iloc[link].drop("alone").dropna().to_dict(),
        "link_rates": found.link_rates[:, link, 1:],
        "own": quantities.priced(found.bridge_rates[0, worst] @ network.bridge_quantities[worst], settings.costs, True),
        "carried": quantities.priced(found.link_rates[0, link] @ network.link_quantities[link], settings.costs, True),
    }
    members = network.members[link]
    if earthquakes.model and earthquakes.model.correlation_length and 1 < len(members) <= 8:
        outcome.details["independent_link_rates"] = _without_correlation(
            settings, network, earthquakes, members, inputs
        )


def _without_correlation(
    settings: Settings, network: Network, earthquakes: Earthquakes, members: Any, inputs: Inputs
) -> dict[str, Any]:
    assert earthquakes.model is not None
    model, sites, bridges = (
        replace(earthquakes.model, correlation_length=0),
        earthquakes.sites[members],
        network.bridges,
    )
    events = sample_events(
        model, sites, 20_000, float(np.median(bridges.medians()[members, 2])), inputs.rng("independent")
    )
    fields, years = np.exp(Shaker(model, sites).fields(events, inputs.rng("independent fields"))), drawn_years(settings)
    states = (
        bridge_states(fields, bridges.medians(year)[members, None], bridges["beta"][members, None, None])
        for year in years
    )
    return {
        "years": years,
        "rates": [bridges.rule.rates(list(each[:, :, None]), events.rate)[0, 1:] for each in states],
    }
