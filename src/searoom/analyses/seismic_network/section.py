"""The seismic-network section of a report."""

from typing import Any

import numpy as np
import pandas as pd

from searoom.analyses.seismic_network import figures
from searoom.analyses.seismic_network.details import CostliestBridge, Shaking, WithoutCorrelation
from searoom.analyses.seismic_network.settings import Settings
from searoom.evaluation.outcome import Outcome
from searoom.models.roads.links import LINK_STATES
from searoom.report.figures import ranked_bars
from searoom.report.page import Page
from searoom.subjects.bridges.road_costs import COSTS, METRICS
from searoom.subjects.seismic.figures import fragility
from searoom.subjects.seismic.loss_items import omission, show_items

_DONG = "Dong (2016), eq. "
_LOSS = "Expected loss (USD per year)"


def section(settings: Settings, outcome: Outcome, page: Page) -> None:
    tables, shaking, costliest = outcome.tables, outcome.read(Shaking), outcome.read(CostliestBridge)
    bridges, sources = tables["bridges"], tables["sources"]
    _finding(settings, outcome, page)
    page.heading("What drives the loss")
    if shaking.given_fields:
        page.text(f"The shaking is that of {shaking.given_fields:,} given fields, each with its yearly rate.")
    elif not shaking.draws:
        page.text(
            f"Each bridge's fragility is integrated over its nearest curve in the analysis '{settings.hazard}'. "
            "Curves hold no earthquakes, so there is no loss curve, joint damage or ranking of sources."
        )
    else:
        page.text(
            f"{shaking.draws:,} earthquakes were drawn from the analysis '{settings.hazard}', each with a "
            "field of shaking."
        )
    show_items(settings, tables["loss_items"], {"loss_USD_per_yr": "Loss"}, "Today's expected loss, by item.", page)
    if "bridges" in outcome.layers:
        page.figure(
            figures.loss_map(outcome, page),
            "The expected loss of each bridge, with its share of its link's cost to traffic.",
        )
    top = bridges.head(12)
    parts = {"Repairs, lives and their CO₂": top["own_loss_USD_per_yr"], "Traffic": top["traffic_loss_USD_per_yr"]}
    names = top["name"].mask(top["screening_only"].notna(), "* " + top["name"])
    marked = " An asterisk marks those for screening only." * bool(top["screening_only"].notna().any())
    page.figure(ranked_bars(names.tolist(), parts, _LOSS), f"The bridges that cost most.{marked}")
    columns = {"name": "Bridge", "hazus_class": "Class", "age_yr": "Age", "damage_frequency_per_yr": "Any damage"}
    columns |= {"collapse_frequency_per_yr": "Collapse", "loss_USD_per_yr": "Loss", "screening_only": "Screening only"}
    page.table(
        bridges, "The bridges, by expected loss.", {k: v for k, v in columns.items() if bridges[k].notna().any()}, 12
    )
    if (tables["links"]["bridges"] > 1).any() or settings.roads:
        columns = {"link": "Link", "bridges": "Bridges"} | {
            f"{state}_per_yr": state.capitalize() for state in LINK_STATES[1:]
        }
        note = ""
        if settings.routing == "equilibrium":
            note = "Links interact under equilibrium traffic, so their shares are only a guide."
        page.table(
            tables["links"],
            "How often each link is in each state, and its loss with that of its bridges.",
            columns | {"loss_USD_per_yr": "Loss"},
            12,
            note=note,
        )
    if len(sources) > 1:
        chart = ranked_bars(sources["source"].tolist(), sources["loss_USD_per_yr"], _LOSS, most=8)
        page.figure(chart, "The sources of earthquakes that cost most.")
    if ages := np.ptp(tables["years"]["loss_USD_per_yr"]) > 1e-9 * tables["years"]["loss_USD_per_yr"][0]:
        page.heading("Loss by year")
        page.figure(
            figures.by_year(outcome),
            f"As the bridges age, in prices of {settings.costs.price_year} and not discounted. Most years have no "
            "loss at all.",
        )
    if len(tables["exceedance"]):
        page.heading("Loss in one earthquake")
        page.figure(figures.exceedance(settings, outcome), "How often one earthquake costs at least this much, today.")
    page.heading("The costliest bridge")
    worst = bridges.iloc[0]
    medians = {"Today" if year == 0 else f"In {year} years": values for year, values in costliest.medians.items()}
    page.figure(fragility(medians, worst["beta"], shaking.intensity), f"The fragility of {worst['name']}.")
    if pd.notna(worst["screening_only"]):
        page.note(f"The figures for this bridge are for screening only ({worst['screening_only']}).", "warning")
    if costliest.link_rates[-1].any() and (ages or outcome.find(WithoutCorrelation)):
        page.figure(figures.link_states(outcome), f"How often its link, {worst['link']}, is left in each state.")
    _calculation(settings, outcome, page)


def _without_screening(bridges: pd.DataFrame, page: Page) -> str:
    bridges = bridges.dropna(subset="loss_USD_per_yr")
    firm = bridges[bridges["screening_only"].isna()]
    if firm.empty:
        return "Every bridge is long-span, movable or rebuilt, so the earthquake losses are for screening only."
    total, apart = firm["loss_USD_per_yr"].sum(), len(bridges) - len(firm)
    return (
        f"Earthquakes are expected to cost {page.quantity(total, 'USD/yr')} at {len(firm):,} of the {len(bridges):,} "
        f"bridges, and most at {firm['name'].iloc[0]}. The other {'one is' if apart == 1 else f'{apart:,} are'} "
        "long-span, movable or rebuilt, for screening only, and not in that figure."
    )


def _finding(settings: Settings, outcome: Outcome, page: Page) -> None:
    results, years = outcome.results, outcome.tables["years"].iloc[0]
    bridge, sources = outcome.tables["bridges"].iloc[0], outcome.tables["sources"]
    if "bridges_screening_only" in results:
        page.finding(_without_screening(outcome.tables["bridges"], page) + omission(settings))
        return
    today, later = (page.quantity(results[name].value, "USD/yr") for name in ("annual_loss", "final_annual_loss"))
    change = "" if today == later else f" today, and {later} in {settings.horizon} years"
    text = f"Earthquakes are expected to cost this network {today}{change}."
    if (total := years["loss_USD_per_yr"]) > 0:
        kind = max(COSTS, key=lambda name: years[f"{name}_USD_per_yr"])
        label = METRICS[kind][1]
        text += f" The {label[0].lower()}{label[1:]} is {100 * years[f'{kind}_USD_per_yr'] / total:.0f} % of it."
        text += f" The costliest bridge is {bridge['name']}, with {100 * bridge['loss_USD_per_yr'] / total:.0f} %"
        text += (
            f"; the source '{sources['source'][0]}' gives {100 * sources['share'][0]:.0f} %."
            if len(sources) > 1
            else "."
        )
    page.finding(text + omission(settings))


def _calculation(settings: Settings, outcome: Outcome, page: Page) -> None:
    bridge, costs, n = outcome.read(CostliestBridge), settings.costs, page.number
    width, length = bridge.deck_width, bridge.deck_length

    def products(*columns: Any) -> str:
        terms = [" × ".join(map(n, row)) for row in zip(*columns, strict=True) if all(row)]
        return f"({' + '.join(terms) or 0})"

    def money(value: float) -> str:
        return page.quantity(value, "USD/yr")

    rates, name = bridge.state_rates, outcome.tables["bridges"]["name"][0]
    repair = f"{products(rates, bridge.repair_ratios)} × {n(costs.rebuild_cost)} × {n(width)} × {n(length)}"
    lives = f"{n(rates[3])} × {n(costs.deaths_per_collapse, 4)} × {n(costs.value_of_life)}"
    steps: list[tuple[str, ...]] = [
        (
            "Rate of collapse",
            "Σ rate × Φ(ln(IM/m)/β)",
            f"m = {n(bridge.medians[0][3])} g, β = {n(outcome.tables['bridges']['beta'][0])}",
            page.quantity(rates[3], "1/yr"),
            _DONG + "4.7",
        ),
        ("Repair cost", "Σ λ_i RCR_i × c W L", repair, money(bridge.repair_cost), _DONG + "5.9"),
        ("Cost of lost lives", "λ_4 × deaths × value of life", lives, money(bridge.life_cost), _DONG + "5.12"),
    ]
    if link := bridge.traffic:
        diverted = products(link.rates, link.days, 1 - link.open_share)
        slowing = link.open_share * (1 / link.speed_share - 1)
        slowed = (
            f"{products(link.rates, link.days, slowing)} × {n(link.daily_traffic)} × {n(link.length)}/{n(link.speed)}"
        )
        distance, time = link.extra_distance, link.extra_time
        prices = (
            f"{n(distance)} × {n(link.running_cost / (distance or 1))} + {n(time)} × {n(link.time_cost / (time or 1))}"
        )
        steps += [
            (
                "The link's extra distance",
                "Σ λ_j d_j (1 − c_j) × ADT × D",
                f"{diverted} × {n(link.daily_traffic)} × {n(link.detour_length)}",
                f"{n(distance)} km per year",
                _DONG + "5.5",
            ),
            (
                "Its extra time",
                "ED/S + Σ λ_j d_j c_j (1/f_j − 1) × ADT × l/S_0",
                f"{n(distance)}/{n(costs.detour_speed)} + {slowed}",
                f"{n(time)} h per year",
                _DONG + "5.4",
            ),
            (
                "Their cost",
                "ED × running cost + ET × value of time",
                prices,
                money(link.running_cost + link.time_cost),
                _DONG + "5.10, 5.11",
            ),
        ]
    today = outcome.tables["years"].iloc[0]
    added = " + ".join(n(today[f"{kind}_USD_per_yr"]) for kind in COSTS)
    steps.append(
        (
            "The whole network",
            "repair + running + time + lives + CO₂",
            added,
            money(today["loss_USD_per_yr"]),
            _DONG + "5.14",
        )
    )
    page.heading("Worked calculation")
    page.calculation(
        steps, f"Today's loss for {name} and its link, in SI units. λ is the yearly rate of each damaged state."
    )
