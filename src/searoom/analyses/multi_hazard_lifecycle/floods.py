"""The loss and the collapse frequency of each flood, and of all floods together."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from searoom.analyses.multi_hazard_lifecycle import consequences
from searoom.analyses.multi_hazard_lifecycle.flood_details import FloodCharts, GaugeFit, ScourScatter
from searoom.analyses.multi_hazard_lifecycle.flood_notes import note_floods, note_gauge, note_site, yearly
from searoom.analyses.multi_hazard_lifecycle.flood_settings import Flood, Scenario
from searoom.analyses.multi_hazard_lifecycle.loading import load_piers, load_rating
from searoom.analyses.multi_hazard_lifecycle.pier import Site
from searoom.analyses.multi_hazard_lifecycle.settings import Settings
from searoom.arrays import Array
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.evaluation.outcome import Outcome, Result
from searoom.models.floods.frequency import FloodCurve, regression_flow
from searoom.models.floods.scour import FIELD_BIAS, FIELD_COV
from searoom.stats.distributions import distribution
from searoom.stats.lognormal import scatter_factor

# The trapezoid rule over these is within about 0.2 % of the integral.
_ALL_PERIODS = np.concatenate([1 / np.linspace(0.999, 0.5, 8, endpoint=False), np.geomspace(2, 1e6, 160)])
_OF_THE_FLOW = ["flow_m3_per_s", "depth_m", "velocity_m_s", "water_load_kN"]
_RETURN_PERIOD_FACTORS = (0.5, 0.625, 0.75, 0.875, 1.0, 1.25, 1.5)
_FLOW_FACTORS = (0.8, 0.9, 1.0, 1.1, 1.2, 1.3, 1.4)
# Name of the result: column, unit and label.
_BY_FLOOD = {
    "flow": ("flow_m3_per_s", "m3/s", "Flow of"),
    "scour": ("scour_m", "m", "Scour depth in"),
    "failure_probability": ("failure_probability", "1", "Probability of failure in"),
    "flood_loss": ("loss_USD", "USD", "Expected loss given"),
    "flood_resilience": ("resilience", "1", "Resilience after"),
    "flood_lifecycle_loss": ("lifecycle_loss_USD", "USD", "Life-cycle loss from"),
}


@dataclass(frozen=True)
class Floods:
    """By today's return period."""

    reported: pd.DataFrame
    # Those to integrate over.
    every: pd.DataFrame
    # None where the losses are given.
    site: Site | None


def _scenario_flow(scenario: Scenario, flood: Flood) -> float:
    if scenario.regression and (basin := flood.basin):
        return regression_flow(scenario.regression, basin.area, basin.precipitation, basin.elevation or 1.0)
    return scenario.flow or 0.0


def _computed(settings: Settings, site: Site, periods: Array, flows: Array, state_losses: Array) -> pd.DataFrame:
    loading, flood = site.loading(flows), site.flood
    # Whichever scatter governs, the depth that is reported is the one to design for.
    scour = flood.scour_bias * loading.local + loading.general + flood.extra_scour
    chances = site.chances(flows)
    states = site.states(chances)
    resistances = site.resistances(scour, loading.depth)
    table = pd.DataFrame(
        {
            "return_period_yr": periods,
            "flow_m3_per_s": flows,
            "depth_m": loading.depth,
            "velocity_m_s": loading.velocity,
            "local_scour_m": loading.local,
            "contraction_scour_m": loading.general,
            "scour_m": scour,
            "water_load_kN": site.water_load(loading.depth, loading.velocity) / 1e3,
            **{f"{mode}_resistance_kN": force / 1e3 for mode, force in resistances.items()},
            **{f"{mode}_failure_probability": chances[mode] for mode in ("vertical", "lateral") if mode in chances},
            "failure_probability": chances["failure"],
            "major_damage": states[:, 3],
            "complete_damage": states[:, 4],
            "loss_USD": states @ state_losses,
            "resilience": consequences.resilience(settings, states),
        }
    )
    return table if flood.has_flows else table.drop(columns=_OF_THE_FLOW)


def _given(flood: Flood) -> Floods:
    scenarios = sorted(flood.scenarios, key=lambda scenario: scenario.return_period)
    table = pd.DataFrame(
        [(each.return_period, each.loss) for each in scenarios], columns=["return_period_yr", "loss_USD"]
    )
    if None not in (chances := [scenario.failure_probability for scenario in scenarios]):
        table["failure_probability"] = table["complete_damage"] = chances
    return Floods(table, table, None)


def _at(site: Site, settings: Settings, curve: FloodCurve | None, state_losses: Array, flow_factor: float) -> Floods:
    flood = site.flood
    if curve is None:
        scenarios = sorted(flood.scenarios, key=lambda scenario: scenario.return_period)
        periods = np.array([scenario.return_period for scenario in scenarios])
        flows = np.array([_scenario_flow(scenario, flood) for scenario in scenarios])
        if (np.diff(flows) < 0).any():
            raise InputError("a rarer flood has a smaller flow than a commoner one", setting="flood.scenarios")
        table = _computed(settings, site, periods, flow_factor * flows, state_losses)
        return Floods(table, table, site)
    periods = np.concatenate([np.unique(flood.return_periods), _ALL_PERIODS])
    table = _computed(settings, site, periods, flow_factor * curve.flow(periods), state_losses)
    return Floods(table[: -len(_ALL_PERIODS)].copy(), table[-len(_ALL_PERIODS) :].reset_index(drop=True), site)


def _scatters(flood: Flood) -> list[ScourScatter]:
    if flood.soil != "sand" or {"scour_bias", "scour_cov"} & flood.model_fields_set:
        return [ScourScatter("stated", flood.scour_bias, flood.scour_cov)]
    return [ScourScatter("default", flood.scour_bias, flood.scour_cov), ScourScatter("field", FIELD_BIAS, FIELD_COV)]


def _severity(floods: Floods) -> list[float]:
    return [yearly(floods.every, name) for name in ("complete_damage", "scour_m")]


def _by_scatter(
    settings: Settings, flood: Flood, curve: FloodCurve | None, state_losses: Array, inputs: Inputs, notes: Notes
) -> dict[ScourScatter, Floods]:
    """Each at the pier that it most often brings down."""
    assert flood.foundation is not None
    rating, piers, found = load_rating(flood, inputs), load_piers(flood, inputs, notes), {}
    for scatter in _scatters(flood):
        sites = (Site(flood, pier, flood.foundation, rating, scatter) for pier in piers)
        by_pier = (_at(site, settings, curve, state_losses, settings.climate.flow_factor) for site in sites)
        found[scatter] = max(by_pier, key=_severity)
    return found


def _add_scatters(by_scatter: dict[ScourScatter, Floods], oftener: float, outcome: Outcome) -> None:
    rows = []
    for scatter, floods in by_scatter.items():
        frequency, loss = (oftener * yearly(floods.every, name) for name in ("complete_damage", "loss_USD"))
        label = f"Frequency of collapse in floods, with the {scatter.name} scatter of scour"
        outcome.results[f"flood_collapse_frequency.{scatter.name}_scatter"] = Result(frequency, "1/yr", label)
        rows.append((scatter.name, scatter.bias, scatter.cov, frequency, loss))
    columns = ["scatter", "bias", "cov", "collapse_frequency_per_yr", "annual_loss_USD_per_yr"]
    outcome.tables["scour_scatter"] = pd.DataFrame(rows, columns=columns)


def add_floods(settings: Settings, flood: Flood, state_losses: Array, inputs: Inputs, outcome: Outcome) -> Array | None:
    """Gives the yearly rate of each state of damage, unless the losses are given."""
    gauge = inputs.fitted.read(GaugeFit) if settings.gauge else None
    by_scatter: dict[ScourScatter, Floods] = {}
    if flood.losses_given:
        floods = _given(flood)
    else:
        by_scatter = _by_scatter(settings, flood, gauge.curve if gauge else None, state_losses, inputs, outcome.notes)
        floods = max(by_scatter.values(), key=_severity)
    reported, every = floods.reported, floods.every
    oftener, span = 1 / settings.climate.return_period_factor, consequences.discounted_years(settings)
    reported["lifecycle_loss_USD"] = reported["loss_USD"] * oftener / reported["return_period_yr"] * span
    annual, results = oftener * yearly(every, "loss_USD"), outcome.results
    results["flood_lifecycle_loss"] = Result(annual * span, "USD", "Life-cycle loss from all floods")
    results["flood_annual_loss"] = Result(annual, "USD/yr", "Expected yearly loss from floods")
    if "complete_damage" in every:
        frequency = oftener * yearly(every, "complete_damage")
        results["flood_collapse_frequency"] = Result(frequency, "1/yr", "Frequency of collapse in floods")
    else:
        outcome.not_assessed["flood_collapse_frequency"] = "Not every flood scenario gives its `failure_probability`."
    for name, (column, unit, label) in _BY_FLOOD.items():
        for period, value in zip(reported["return_period_yr"], reported.get(column, ()), strict=False):
            alone = " alone" if name == "flood_lifecycle_loss" else ""
            results[f"{name}.{period:g}"] = Result(float(value), unit, f"{label} the {period:g}-year flood{alone}")
    if len(by_scatter) > 1:
        _add_scatters(by_scatter, oftener, outcome)
    if gauge:
        note_gauge(gauge, reported["return_period_yr"], outcome.notes)
        outcome.no_pass = gauge.contradiction or outcome.no_pass
    note_floods(settings, flood, every, outcome.notes)
    if inputs.detailed:
        outcome.tables |= _tables(settings, floods, gauge, state_losses)
    if floods.site is None:
        return None
    note_site(floods.site, reported, every, outcome.notes)
    if inputs.detailed:
        outcome.keep(floods.site.pier)
        outcome.keep(floods.site.scatter)
        outcome.keep(_charts(settings, floods.site, reported))
    return oftener * np.array([0, 0, 0, yearly(every, "major_damage"), yearly(every, "complete_damage")])


def _tables(settings: Settings, floods: Floods, gauge: GaugeFit | None, state_losses: Array) -> dict[str, pd.DataFrame]:
    span, climate, tables = consequences.discounted_years(settings), settings.climate, {"floods": floods.reported}
    if gauge:
        tables["all_floods"] = floods.every
        for table in tables.values():
            limits = climate.flow_factor * gauge.limits(table["return_period_yr"])
            table["flow_p5_m3_per_s"], table["flow_p95_m3_per_s"] = limits
    annual = yearly(floods.every, "loss_USD")
    rows = [("return period", factor, annual / factor * span) for factor in _RETURN_PERIOD_FACTORS]
    if floods.site and floods.site.flood.follows_flow:
        curve = gauge.curve if gauge else None
        for factor in _FLOW_FACTORS:
            annual = yearly(_at(floods.site, settings, curve, state_losses, factor).every, "loss_USD")
            rows.append(("flow", factor, annual / climate.return_period_factor * span))
    return tables | {"climate": pd.DataFrame(rows, columns=["changed", "factor", "lifecycle_loss_USD"])}


def _charts(settings: Settings, site: Site, reported: pd.DataFrame) -> FloodCharts:
    days = np.linspace(0, settings.recovery.horizon, 121)
    lost = 1 - consequences.recovery(settings).functionality(days[:, None])[:, 2:]
    functionality = 1 - reported[["major_damage", "complete_damage"]].to_numpy() @ lost.T
    scores = distribution("normal", mean=0.0, sd=1.0).ppf((np.arange(200) + 0.5) / 200)
    mean = site.scatter.bias * reported["local_scour_m"] + reported["contraction_scour_m"]
    scattered = mean.to_numpy()[:, None] * scatter_factor(site.scatter.cov, scores)
    return FloodCharts(days, functionality.round(6), (scattered + site.flood.extra_scour).round(4))
