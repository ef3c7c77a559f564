"""Each hazard's life-cycle loss, their sum, and the bridge's rows of the risk register."""

from dataclasses import replace

from searoom.analyses.multi_hazard_lifecycle import consequences
from searoom.analyses.multi_hazard_lifecycle.earthquakes import add_earthquakes
from searoom.analyses.multi_hazard_lifecycle.floods import add_floods
from searoom.analyses.multi_hazard_lifecycle.settings import Settings
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Limit, Outcome, Result, Risk
from searoom.subjects.bridges.costs import NOT_PRICED
from searoom.subjects.bridges.fragility import continued
from searoom.subjects.bridges.settings import given


def evaluate(settings: Settings, inputs: Inputs) -> Outcome:
    outcome = continued(inputs.fitted)
    if settings.flood:
        add_floods(settings, settings.flood, inputs, outcome)
    if settings.earthquake:
        add_earthquakes(settings, settings.earthquake, inputs, outcome)
    hazards = given(settings, ("flood", "earthquake"))
    _add_totals(settings, hazards, outcome)
    lon, lat = settings.bridge.position or (None, None)
    for hazard in hazards:
        collapse, loss = outcome.results.get(f"{hazard}_collapse_frequency"), outcome.results[f"{hazard}_annual_loss"]
        asset = settings.bridge.name or inputs.name
        frequency = None if collapse is None else collapse.value
        outcome.risks.append(Risk(asset, hazard, "collapse", frequency, loss.value, settings.limit, lon, lat))
    if settings.limit is not None:
        outcome.limit = Limit("collapse_frequency", settings.limit, "The study's limit")
    outcome.details["discounted_years"] = consequences.discounted_years(settings)
    outcome.details["state_losses"] = consequences.state_losses(settings)
    _add_notes(settings, hazards, outcome)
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


def _add_notes(settings: Settings, hazards: list[str], outcome: Outcome) -> None:
    outcome.assumptions.append("Each event meets a repaired bridge. Losses are discounted continuously from today.")
    if len(hazards) > 1:
        outcome.assumptions.append(
            "Floods and earthquakes are independent: scour does not weaken the bridge in an earthquake."
        )
    outcome.unused += [f"costs.{name}" for name in NOT_PRICED]
    outcome.unused += ["fragility", "age"] * (settings.earthquake is None) + ["climate"] * (settings.flood is None)
    outcome.unused += ["samples"] * (settings.corrosion is None)
    if (settings.flood and not settings.flood.losses_given) or (settings.earthquake and not settings.earthquake.loss):
        outcome.assumptions.append(
            f"The loss is that of repairs, detours and lost time, in prices of {settings.costs.price_year}. Lives "
            "and CO₂ are not priced."
        )
    else:
        outcome.unused += ["costs", "damage", "recovery", "bridge"]
