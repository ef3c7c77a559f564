"""The loss and the collapse frequency of each flood, and of all floods together."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from searoom.analyses.multi_hazard_lifecycle import consequences
from searoom.analyses.multi_hazard_lifecycle.details import FloodCharts, GaugeFit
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
from searoom.models.floods.yearly import yearly_mean
from searoom.stats.distributions import distribution
from searoom.stats.lognormal import scatter_factor

# The trapezoid rule over these is within about 0.2 % of the integral.
_ALL_PERIODS = np.concatenate([1 / np.linspace(0.999, 0.5, 8, endpoint=False), np.geomspace(2, 1e6, 160)])
_COMMON_PERIOD, _RARE_PERIOD = 5, 500
_RETURN_PERIOD_FACTORS = (0.5, 0.625, 0.75, 0.875, 1.0, 1.25, 1.5)
_FLOW_FACTORS = (0.8, 0.9, 1.0, 1.1, 1.2, 1.3, 1.4)
# Name of the result: column, unit and label.
_BY_FLOOD = {
    "flow": ("flow_m3_per_s", "m3/s", "Flow of"),
    "scour": ("scour_m", "m", "Mean scour in"),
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


def _yearly(floods: pd.DataFrame, column: str) -> float:
    return yearly_mean(floods["return_period_yr"], floods[column])


def _scenario_flow(scenario: Scenario, flood: Flood) -> float:
    if scenario.regression and (basin := flood.basin):
        return regression_flow(scenario.regression, basin.area, basin.precipitation, basin.elevation or 1.0)
    return scenario.flow or 0.0


def _computed(settings: Settings, site: Site, periods: Array, flows: Array, state_losses: Array) -> pd.DataFrame:
    depth, velocity = site.approach(flows)
    local, narrowed = site.scour_parts(flows, depth, velocity)
    scour = site.flood.scour_bias * (local + narrowed) + site.flood.extra_scour
    chances = site.chances(flows)
    states = site.states(chances)
    return pd.DataFrame(
        {
            "return_period_yr": periods,
            "flow_m3_per_s": flows,
            "depth_m": depth,
            "velocity_m_s": velocity,
            "local_scour_m": local,
            "contraction_scour_m": narrowed,
            "scour_m": scour,
            "water_load_kN": site.water_load(depth, velocity) / 1e3,
            **{f"{mode}_resistance_kN": force / 1e3 for mode, force in site.resistances(scour, depth).items()},
            **{f"{mode}_failure_probability": chances[mode] for mode in ("vertical", "lateral") if mode in chances},
            "failure_probability": chances["failure"],
            "major_damage": states[:, 3],
            "complete_damage": states[:, 4],
            "loss_USD": states @ state_losses,
            "resilience": consequences.resilience(settings, states),
        }
    )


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


def _governing(
    settings: Settings, flood: Flood, curve: FloodCurve | None, state_losses: Array, inputs: Inputs, notes: Notes
) -> Floods:
    """At the pier that is most often brought down."""
    assert flood.foundation is not None
    rating = load_rating(flood, inputs)
    by_pier = [
        _at(Site(flood, pier, flood.foundation, rating), settings, curve, state_losses, settings.climate.flow_factor)
        for pier in load_piers(flood, inputs, notes)
    ]
    return max(by_pier, key=lambda floods: [_yearly(floods.every, name) for name in ("complete_damage", "scour_m")])


def add_floods(settings: Settings, flood: Flood, state_losses: Array, inputs: Inputs, outcome: Outcome) -> Array | None:
    """Gives the yearly rate of each state of damage, unless the losses are given."""
    curve = inputs.fitted.read(GaugeFit).curve if settings.gauge else None
    if flood.losses_given:
        floods = _given(flood)
    else:
        floods = _governing(settings, flood, curve, state_losses, inputs, outcome.notes)
    reported, every = floods.reported, floods.every
    oftener, span = 1 / settings.climate.return_period_factor, consequences.discounted_years(settings)
    reported["lifecycle_loss_USD"] = reported["loss_USD"] * oftener / reported["return_period_yr"] * span
    annual, results = oftener * _yearly(every, "loss_USD"), outcome.results
    results["flood_lifecycle_loss"] = Result(annual * span, "USD", "Life-cycle loss from all floods")
    results["flood_annual_loss"] = Result(annual, "USD/yr", "Expected yearly loss from floods")
    if "complete_damage" in every:
        frequency = oftener * _yearly(every, "complete_damage")
        results["flood_collapse_frequency"] = Result(frequency, "1/yr", "Frequency of collapse in floods")
    else:
        outcome.not_assessed["flood_collapse_frequency"] = "Not every flood scenario gives its `failure_probability`."
    for name, (column, unit, label) in _BY_FLOOD.items():
        for period, value in zip(reported["return_period_yr"], reported.get(column, ()), strict=False):
            alone = " alone" if name == "flood_lifecycle_loss" else ""
            results[f"{name}.{period:g}"] = Result(float(value), unit, f"{label} the {period:g}-year flood{alone}")
    _add_notes(settings, flood, every, outcome.notes)
    if inputs.detailed:
        outcome.tables |= _tables(settings, floods, curve, state_losses)
    if floods.site is None:
        return None
    _add_site_notes(floods.site, reported, every, outcome.notes)
    if inputs.detailed:
        outcome.keep(floods.site.pier)
        outcome.keep(_charts(settings, flood, reported))
    return oftener * np.array([0, 0, 0, _yearly(every, "major_damage"), _yearly(every, "complete_damage")])


def _add_notes(settings: Settings, flood: Flood, every: pd.DataFrame, notes: Notes) -> None:
    notes.assumptions.append(
        "The floods of different return periods overlap, so their losses are never added: the total is the integral of "
        "the loss over the yearly rate."
    )
    if not settings.gauge:
        notes.unused.append("flood.return_periods")
        if every["loss_USD"].iloc[0] > 0:
            notes.warnings.append(
                f"The most frequent scenario, the {every['return_period_yr'].iloc[0]:g}-year flood, already "
                "brings a loss. Smaller floods are left out, so the totals for floods are too low."
            )
    elif (whole := _yearly(every, "complete_damage")) > 0:
        uncommon, rare = (
            _yearly(every[every["return_period_yr"] >= period], "complete_damage") / whole
            for period in (_COMMON_PERIOD, _RARE_PERIOD)
        )
        if uncommon < 0.5:
            notes.warnings.append(
                f"Floods more frequent than one in {_COMMON_PERIOD} years give {100 * (1 - uncommon):.0f} % of "
                "the collapse frequency. Each year draws the scour and the resistance afresh, so the figure is "
                "too high for a pier that has already stood through many such floods."
            )
        if rare > 0.5:
            notes.warnings.append(
                f"Floods rarer than {_RARE_PERIOD} years give {100 * rare:.0f} % of the collapse frequency. The "
                "frequency curve is extrapolated that far, so take the figure as an order of magnitude."
            )
    if flood.losses_given:
        notes.unused.extend(["flood", "climate.flow_factor"])
    if flood.basin:
        notes.assumptions.append("The regression's coefficients hold only for the region that they were fitted in.")
    if settings.climate.flow_factor != 1 and settings.climate.return_period_factor != 1:
        notes.warnings.append(
            "Floods are both resized and made more or less frequent, which can count one change twice."
        )


def _add_site_notes(site: Site, reported: pd.DataFrame, every: pd.DataFrame, notes: Notes) -> None:
    flood, foundation = site.flood, site.foundation
    formula = "HEC-18's equations for sand" if flood.soil == "sand" else "Briaud's formula for cohesive soil"
    notes.assumptions.append(
        f"Scour at one pier follows {formula}, as a lognormal mean, and refills between floods. Abutment scour, debris "
        f"and a submerged deck are left out{'' if flood.contraction else ', as is contraction scour'}."
    )
    if site.pier.name is not None:
        chosen = (
            "" if flood.pier and flood.pier.id else ", the first of those that would most often fail on that foundation"
        )
        notes.assumptions.append(
            f"The pier is '{site.pier.name}'{chosen}. It is {site.pier.width:g} m wide, with a {site.pier.nose} nose "
            f"and a skew of {site.pier.skew:g}° to the flow."
        )
    if flood.soil != "sand":
        notes.unused.append("flood.bed_factor")
    if site.pier.nose == "circular":
        notes.unused.append("flood.pier.skew")
    if unchecked := [mode for mode in ("vertical", "lateral") if getattr(foundation, mode) is None]:
        (notes.warnings if len(unchecked) == 2 else notes.assumptions).append(
            f"The foundation's {' and '.join(unchecked)} resistance is not checked, so it may fail at less scour "
            "than is counted here."
        )
    if len(unchecked) == 2:
        notes.unused.append("flood.foundation")
    if "scour_cov" not in flood.model_fields_set:
        notes.warnings.append(
            f"The scour's coefficient of variation is assumed to be {flood.scour_cov:g}. Where the mean scour stays "
            "well above the tip, the collapse frequency depends strongly on it: give `flood.scour_cov`, or sweep it."
        )
    if foundation.lateral and flood.soil == "cohesive":
        notes.warnings.append("The lateral resistance is that of cohesionless soil, but the bed is cohesive.")
    if foundation.vertical:
        notes.assumptions.append(
            f"With no flood the pile would fail with a probability of {site.dry_chances()[1]:.2g}. The "
            "probability of failure in each flood includes that; the losses and the collapse frequency "
            + ("charge it to every flood." if foundation.count_dry_failures else "are for a pile that stands when dry.")
        )
    if site.rating is not None:
        low, high = site.rating[0, [0, -1]]
        flows = every["flow_m3_per_s"]
        outside = every.assign(loss_USD=every["loss_USD"].where((flows < low) | (flows > high), 0.0))
        share = _yearly(outside, "loss_USD") / (_yearly(every, "loss_USD") or 1.0)
        if share > 0.05 or not reported["flow_m3_per_s"].between(low, high).all():
            notes.warnings.append(
                f"The rating covers {low:.4g} to {high:.4g} m³/s. It is extended as a power law for flows "
                f"outside that, which give {100 * share:.0f} % of the loss from floods."
            )


def _tables(
    settings: Settings, floods: Floods, curve: FloodCurve | None, state_losses: Array
) -> dict[str, pd.DataFrame]:
    span, climate, tables = consequences.discounted_years(settings), settings.climate, {"floods": floods.reported}
    if curve:
        tables["all_floods"] = floods.every
        for table in tables.values():
            limits = climate.flow_factor * np.array(curve.limits(table["return_period_yr"]))
            table["flow_p5_m3_per_s"], table["flow_p95_m3_per_s"] = limits
    annual = _yearly(floods.every, "loss_USD")
    rows = [("return period", factor, annual / factor * span) for factor in _RETURN_PERIOD_FACTORS]
    if floods.site:
        for factor in _FLOW_FACTORS:
            annual = _yearly(_at(floods.site, settings, curve, state_losses, factor).every, "loss_USD")
            rows.append(("flow", factor, annual / climate.return_period_factor * span))
    return tables | {"climate": pd.DataFrame(rows, columns=["changed", "factor", "lifecycle_loss_USD"])}


def _charts(settings: Settings, flood: Flood, reported: pd.DataFrame) -> FloodCharts:
    days = np.linspace(0, settings.recovery.horizon, 121)
    lost = 1 - consequences.recovery(settings).functionality(days[:, None])[:, 2:]
    functionality = 1 - reported[["major_damage", "complete_damage"]].to_numpy() @ lost.T
    scores = distribution("normal", mean=0.0, sd=1.0).ppf((np.arange(200) + 0.5) / 200)
    scattered = (reported["scour_m"].to_numpy()[:, None] - flood.extra_scour) * scatter_factor(flood.scour_cov, scores)
    return FloodCharts(days, functionality.round(6), (scattered + flood.extra_scour).round(4))
