"""A network's expected loss by year, its spread, and the bridges, links and sources that drive it."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from searoom.analyses.seismic_network import costliest, tables
from searoom.analyses.seismic_network.details import Shaking
from searoom.analyses.seismic_network.expectation import Expectation, expect
from searoom.analyses.seismic_network.part import earthquakes_of
from searoom.analyses.seismic_network.settings import Settings
from searoom.arrays import Array
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Limit, Outcome, Result, Risk
from searoom.models.discounting import present_value
from searoom.subjects.bridges.road_costs import METRICS
from searoom.subjects.seismic import quantities
from searoom.subjects.seismic.loss_items import item_table, items_of_links
from searoom.subjects.seismic.network import Network, read_network

_REPORTED = [name for name in METRICS if not name.startswith("detour_") and name not in ("repair_co2", "repair_energy")]
_NOISY = 0.05


def evaluate(settings: Settings, inputs: Inputs) -> Outcome:
    network, earthquakes, outcome = read_network(settings, inputs), earthquakes_of(settings, inputs), Outcome()
    expected = inputs.latest("expectation", settings.physical_key(settings.draws), lambda: expect(settings, inputs))
    outcome.notes.merge(network.notes)
    outcome.notes.merge(earthquakes.notes)
    outcome.assumptions.append("Damage is repaired before the next earthquake. Deaths come only from collapse.")

    def price(values: Array) -> dict[str, Any]:
        return quantities.priced(values, settings.costs, network.rerouting is None)

    yearly, losses = price(expected.yearly), price(expected.events)["loss"]
    # Only the cost to traffic rests on the draws.
    of_traffic = price(expected.events[:, 0] * quantities.OF_TRAFFIC)["loss"]
    _results(settings, network, expected, yearly, of_traffic * earthquakes.rate, outcome)
    order = np.argsort(-losses[:, 0], kind="stable")
    ranked, exceeded = losses[order, 0], np.cumsum(earthquakes.rate[order])
    for period in settings.return_periods:
        if not len(ranked):
            outcome.not_assessed[f"loss_{period:g}_years"] = "Official hazard curves hold no earthquakes."
            continue
        loss = np.append(ranked, 0)[np.searchsorted(exceeded, 1 / period)]
        outcome.results[f"loss_{period:g}_years"] = Result(
            float(loss), "USD", f"Loss in one earthquake, once in {period:,g} years"
        )
    bridges, links = tables.by_bridge_and_link(network, expected, price)
    assessed = bridges.drop(earthquakes.unreached)
    if len(assessed) < len(bridges):
        outcome.no_pass = "No earthquake source reaches some of the bridges."
    _set_screening_apart(assessed, outcome.results)
    outcome.results["greatest_collapse_frequency"] = Result(
        float(assessed["collapse_frequency_per_yr"].max()), "1/yr", "Greatest collapse frequency of one bridge"
    )
    outcome.results["bridges_assessed"] = Result(len(assessed), "1", "Bridges assessed")
    if (limit := settings.required("greatest_collapse_frequency")) is not None:
        outcome.limit = Limit("greatest_collapse_frequency", limit, "Limit for each bridge")
    bridges.loc[bridges.index.difference(assessed.index), bridges.columns.str.endswith("_per_yr")] = np.nan
    outcome.risks = _risks(settings, network, bridges, limit)
    if not inputs.detailed:
        return outcome
    today = {name: values[0] for name, values in yearly.items()}
    sources = tables.by_source(earthquakes.sources, price(expected.by_source)["loss"], today["loss"])
    spread = np.sqrt(earthquakes.rate @ losses**2)
    outcome.tables["years"] = tables.by_year(settings, yearly, spread if len(ranked) else spread * np.nan)
    outcome.tables["loss_items"] = item_table(network, {"loss_USD_per_yr": today})
    outcome.tables["exceedance"] = tables.exceedance(ranked, exceeded)
    for name, table in (("bridges", bridges), ("links", links), ("sources", sources)):
        ranking = table.sort_values("loss_USD_per_yr", ascending=False, kind="stable")
        outcome.tables[name] = ranking.reset_index(drop=True)
    if len(network.bridges.left_out):
        outcome.tables["left_out"] = network.bridges.left_out
    if network.rerouting:
        outcome.tables["intact_flows"] = tables.intact_flows(network.rerouting)
    outcome.layers = tables.layers(settings, outcome.tables, inputs)
    given_fields = 0 if earthquakes.given is None else len(earthquakes.given_rate)
    outcome.keep(Shaking(network.bridges.intensity, len(earthquakes.rate), given_fields))
    worst = int(bridges["loss_USD_per_yr"].idxmax())
    outcome.keep(costliest.described(settings, network, expected, worst))
    members = network.members[network.link_of[worst]]
    if earthquakes.model and earthquakes.model.correlation_length and 1 < len(members) <= 8:
        outcome.keep(costliest.without_correlation(settings, network, earthquakes, members, inputs))
    return outcome


def _set_screening_apart(bridges: pd.DataFrame, results: dict[str, Result]) -> None:
    """The totals still hold every bridge, but the headlines leave out those that are for screening only."""
    firm = bridges[bridges["screening_only"].isna()]
    if len(firm) == len(bridges):
        return
    results |= {name: replace(result, headline=False) for name, result in results.items()}
    if len(firm):
        for name, column, unit, label in (
            ("annual_loss", "loss_USD_per_yr", "USD/yr", "Expected annual loss"),
            ("annual_collapses", "collapse_frequency_per_yr", "1/yr", "Expected collapses"),
        ):
            results[f"{name}_without_screening"] = Result(
                float(firm[column].sum()), unit, f"{label}, without the screening-only bridges", headline=True
            )
    results["bridges_screening_only"] = Result(
        len(bridges) - len(firm), "1", "Bridges for screening only", headline=True
    )


def _risks(settings: Settings, network: Network, bridges: pd.DataFrame, limit: float | None) -> list[Risk]:
    rows = bridges[["name", "collapse_frequency_per_yr", "loss_USD_per_yr", "lon_deg", "lat_deg", "screening_only"]]
    items, default_set = items_of_links(network, settings.costs), settings.default_set
    return [
        Risk(
            name,
            "earthquake",
            "collapse",
            frequency,
            loss,
            limit,
            lon,
            lat,
            default_set=default_set,
            loss_items=items[link],
            screening_only=screening_only,
        )
        for (name, frequency, loss, lon, lat, screening_only), link in zip(
            rows.astype(object).where(rows.notna(), None).to_numpy(), network.link_of, strict=True
        )
    ]


def _results(
    settings: Settings, network: Network, expected: Expectation, yearly: dict[str, Any], terms: Array, outcome: Outcome
) -> None:
    results, loss = outcome.results, float(yearly["loss"][0])
    results["annual_loss"] = Result(loss, "USD/yr", "Expected loss", headline=True)
    if not expected.exact:
        # Neighbouring draws come from neighbouring strata, so their differences show the scatter within one.
        error = float(np.sqrt(np.sum(np.diff(terms[: len(terms) // 2 * 2].reshape(-1, 2)) ** 2)))
        results["annual_loss"] = replace(
            results["annual_loss"],
            interval=(loss - 1.96 * error, loss + 1.96 * error),
            standard_error=error,
            interval_of="mean",
        )
        if error > _NOISY * loss:
            outcome.warnings.append(
                f"The sampling error of the loss is {100 * error / max(loss, error):.0f} %. Draw more `samples`."
            )
    results["lifecycle_loss"] = Result(
        float(present_value(yearly["loss"][1:], settings.discount_rate)),
        "USD",
        f"Present value of {settings.horizon} years' losses",
        headline=True,
    )
    results["final_annual_loss"] = Result(
        float(yearly["loss"][-1]), "USD/yr", f"Expected loss in {settings.horizon} years' time"
    )
    results["annual_collapses"] = Result(
        float(expected.yearly[0, quantities.COLLAPSES]), "1/yr", "Bridges that collapse", headline=True
    )
    for name in _REPORTED[:-1]:
        if reason := network.not_assessed.get(name):
            outcome.not_assessed[f"annual_{name}"] = reason
        else:
            results[f"annual_{name}"] = Result(float(yearly[name][0]), f"{METRICS[name][0]}/yr", METRICS[name][1])
    if network.rerouting:
        intact = network.rerouting.intact
        results["annual_stranded_trips"] = Result(
            float(expected.yearly[0, quantities.STRANDED]), "1/yr", "Trips left with no path"
        )
        results["intact_travel_time"] = Result(
            intact.total_time, "h", "Vehicle time of one hour's trips, with no damage"
        )
        results["intact_objective"] = Result(
            intact.objective, "h", "Beckmann objective of one hour's trips, with no damage"
        )
