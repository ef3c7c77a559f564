"""Each hazard's life-cycle loss, their sum, and the bridge's rows of the risk register."""

from dataclasses import replace

from searoom.analyses.multi_hazard_lifecycle import consequences
from searoom.analyses.multi_hazard_lifecycle.details import Losses
from searoom.analyses.multi_hazard_lifecycle.earthquakes import add_earthquakes
from searoom.analyses.multi_hazard_lifecycle.floods import add_floods
from searoom.analyses.multi_hazard_lifecycle.settings import Settings
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.evaluation.outcome import Limit, Outcome, Result, Risk
from searoom.subjects.bridges.demands import continued
from searoom.subjects.bridges.hazus_damage import with_hazus
from searoom.subjects.bridges.loading import load_bridge
from searoom.subjects.bridges.losses import bridge_costs, loss_basis, state_metrics
from searoom.subjects.bridges.road_costs import COSTS, counted_items, unpriced_keys


def evaluate(settings: Settings, inputs: Inputs) -> Outcome:
    outcome = continued(inputs.fitted)
    bridge = outcome.keep(load_bridge(settings, inputs, outcome.notes))
    by_state = state_metrics(bridge, settings.damage, bridge_costs(settings.costs, bridge))
    state_rates, of_hazard = {}, {"flood": by_state}
    if settings.flood:
        state_rates["flood"] = add_floods(settings, settings.flood, by_state["loss"], inputs, outcome)
    if "earthquake" in settings.hazards:
        # A flood still uses the set's values, which must then stay listed.
        shaken = with_hazus(settings, bridge, Notes(outcome.assumptions) if settings.flood else outcome.notes)
        losses = of_hazard["earthquake"] = state_metrics(bridge, shaken.damage, bridge_costs(settings.costs, bridge))
        state_rates["earthquake"] = add_earthquakes(shaken, bridge, losses["loss"], inputs, outcome)
    _add_totals(settings, settings.hazards, outcome)
    asset, (lon, lat) = bridge.name or inputs.name, bridge.position or (None, None)
    if (limit := settings.required("collapse_frequency")) is not None:
        outcome.limit = Limit("collapse_frequency", limit, "The study's limit")
    for hazard in settings.hazards:
        collapse, loss = outcome.results.get(f"{hazard}_collapse_frequency"), outcome.results[f"{hazard}_annual_loss"]
        risk = Risk(asset, hazard, "collapse", collapse.value if collapse else None, loss.value, limit, lon, lat)
        if hazard in settings.priced_hazards:
            risk = replace(risk, default_set=settings.default_set, loss_items=counted_items(settings.costs))
        outcome.risks.append(replace(risk, screening_only=bridge.screening_only) if hazard == "earthquake" else risk)
    by_item = {
        hazard: {name: float(rates @ of_hazard[hazard][name]) for name in COSTS}
        for hazard, rates in state_rates.items()
        if rates is not None
    }
    outcome.keep(Losses(consequences.discounted_years(settings), by_state["loss"], by_item))
    if settings.priced_hazards:
        priced = of_hazard[settings.priced_hazards[0]]
        outcome.keep(loss_basis(settings, asset, {name: priced[name][-1] for name in COSTS}))
    outcome.notes.merge(_notes(settings))
    return outcome


def _add_totals(settings: Settings, hazards: list[str], outcome: Outcome) -> None:
    totals = {}
    for name, unit, label in (
        ("lifecycle_loss", "USD", f"Discounted loss over {settings.horizon:g} years"),
        ("annual_loss", "USD/yr", "Expected yearly loss"),
        ("collapse_frequency", "1/yr", "Collapse frequency"),
    ):
        if lacking := [hazard for hazard in hazards if f"{hazard}_{name}" not in outcome.results]:
            outcome.not_assessed[name] = f"It is not known for the {' or the '.join(lacking)}."
        else:
            totals[name] = Result(
                sum(outcome.results[f"{hazard}_{name}"].value for hazard in hazards), unit, label, headline=True
            )
    if len(hazards) > 1:
        totals["flood_lifecycle_loss"] = replace(outcome.results["flood_lifecycle_loss"], headline=True)
    outcome.results = totals | {name: result for name, result in outcome.results.items() if name not in totals}


def _notes(settings: Settings) -> Notes:
    assumptions = ["Each event meets a repaired bridge. Losses are discounted from the moment of the event to today."]
    if len(settings.hazards) > 1:
        assumptions.append("Floods and earthquakes are independent: scour does not weaken the bridge in an earthquake.")
    unused = unpriced_keys(settings.costs)
    if "earthquake" not in settings.hazards:
        unused.append("fragility")
    if settings.flood is None:
        unused.append("climate")
        if settings.hazard:
            unused.append("recovery")
    if settings.corrosion is None:
        unused.append("samples")
    if settings.priced_hazards:
        assumptions.append(f"The loss is in prices of {settings.costs.price_year}.")
    else:
        unused += ["defaults", "costs", "damage", "recovery", "bridge"]
    return Notes(assumptions, unused=unused)
