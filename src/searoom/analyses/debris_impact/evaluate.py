"""The load hazard from blows and from a jam."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from searoom.analyses.debris_impact import tables
from searoom.analyses.debris_impact.jam import Jams
from searoom.analyses.debris_impact.settings import Settings
from searoom.analyses.debris_impact.site import Site
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.evaluation.outcome import Limit, Outcome, Result, Risk
from searoom.models.debris.strikes import horizon_probability
from searoom.stats.counts import poisson_rate
from searoom.subjects.debris.products import Release, Strikes

_MIN_FORCE, _MAX_FORCE = 1.0, 1e13


def evaluate(settings: Settings, inputs: Inputs) -> Outcome:
    outcome = Outcome()
    site = Site(settings, inputs, outcome.notes)
    _blows(site, outcome)
    jams = Jams(site, inputs) if settings.jam else None
    if jams:
        jams.report(outcome)
    if settings.target_probability is not None:
        _design(site, jams, settings.target_probability, outcome)
    _state_basis(settings, outcome.notes)
    if inputs.detailed:
        tables.add_tables(site, jams, outcome)
        if jams:
            jams.add_tables(outcome)
        outcome.keep(_strikes(site, settings.asset or inputs.name))
        outcome.risks = _risks(settings, inputs, outcome)
    return outcome


def _blows(site: Site, outcome: Outcome) -> None:
    settings, results = site.settings, outcome.results
    exceeded = site.exceeded(settings.threshold)
    per_event = site.per_event(exceeded, site.overlap)
    frequency = Result(site.rate * per_event, "1/yr", "Frequency of a blow above the threshold", headline=True)
    chance = Result(
        float(horizon_probability(frequency.value, settings.horizon)),
        "1",
        "Chance of such a blow in the horizon",
        headline=True,
    )
    if record := settings.record:
        low, high = (rate * per_event for rate in poisson_rate(record.events, record.period).interval)
        frequency = replace(frequency, interval=(low, high), interval_of="estimate")
        chance = replace(
            chance, interval=tuple(horizon_probability([low, high], settings.horizon).tolist()), interval_of="estimate"
        )
        outcome.fitted["Rate of releases"] = f"{site.rate:.3g} a year, from {record.events} in {record.period:g} years"
        if not record.events:
            outcome.warnings.append("The record has no release, so the estimate is zero. Use the top of its interval.")
    published = float(horizon_probability(site.rate, settings.horizon)) * per_event
    results |= {
        "exceedance_frequency": frequency,
        "exceedance_probability": chance,
        "exceedance_probability_as_published": Result(
            published, "1", "That chance as published, for one event at most"
        ),
        "event_probability": Result(per_event, "1", "Chance of such a blow in one event"),
    }
    rows = []
    for name, blow, overlap, passing in zip(
        settings.debris, site.blows, site.overlap, site.force_exceedance(exceeded), strict=True
    ):
        mean, sd = (force / 1e3 for force in site.force_moments(blow))
        results[f"overlap.{name}"] = Result(float(overlap), "1", f"Chance that a piece is on a striking path: {name}")
        results[f"mean_force.{name}"] = Result(mean, "kN", f"Mean force of a blow: {name}")
        results[f"force_exceedance.{name}"] = Result(
            float(passing), "1", f"Chance that a blow passes the threshold: {name}"
        )
        rows.append((name, settings.debris[name].count, settings.debris[name].stopped, overlap, mean, sd, passing))
    columns = ["debris", "count", "stopped", "overlap", "mean_force_kN", "force_sd_kN", "force_exceedance"]
    outcome.tables["debris"] = pd.DataFrame(rows, columns=columns)
    rates = {name: site.rate * site.per_event(exceeded, overlap) for name, overlap in site.targets.items()}
    outcome.tables["piers"] = pd.DataFrame({"pier": list(rates), "exceedance_frequency_per_yr": list(rates.values())})
    if len(rates) > 1:
        results |= {f"exceedance_frequency.{n}": Result(rate, "1/yr", f"Frequency at {n}") for n, rate in rates.items()}


def _force_at(chance: Callable[[float], float], target: float) -> float:
    """The least force whose chance of being passed is within the target."""
    if chance(_MIN_FORCE) <= target:
        return 0.0
    return float(np.exp(brentq(lambda x: chance(np.exp(x)) - target, *np.log([_MIN_FORCE, _MAX_FORCE]), xtol=1e-7)))


def _design(site: Site, jams: Jams | None, target: float, outcome: Outcome) -> None:
    allowed = -np.log1p(-target) / site.settings.horizon
    force = _force_at(lambda force: site.rate * site.per_event(site.exceeded(force), site.overlap), allowed)
    outcome.results["design_force"] = Result(force / 1e3, "kN", "Design force of a blow", headline=True)
    if not force:
        outcome.warnings.append("Any strike at all is rarer than the target, so the design force is zero.")
    outcome.limit = Limit("exceedance_probability", target, "The study's target")
    if jams:
        drag = _force_at(lambda force: site.rate * float(jams.exceeded(force).mean()), allowed)
        outcome.results["jam_design_force"] = Result(drag / 1e3, "kN", "Design force of a jam", headline=True)
        # A jam that misses the target must not hide behind blows that meet it.
        worst = max(outcome.results[name].value for name in ("exceedance_probability", "jam_exceedance_probability"))
        outcome.results["governing_probability"] = Result(
            worst, "1", "Chance of a load above the threshold (blow or jam)"
        )
        outcome.limit = replace(outcome.limit, result="governing_probability")


def _state_basis(settings: Settings, notes: Notes) -> None:
    assumptions = [
        "Releases are a Poisson process, and every one in the horizon is counted. Brown (2021) counts one at most; "
        "that lower figure is given as “as published”.",
        "The pieces of one event follow independent paths and have "
        f"{'one shared speed' if settings.speeds == 'shared' else 'independent speeds'}. The chance is that of at "
        "least one blow, where Brown's eq. 6.28 gives the chance that all of them strike.",
        "A piece's speed, mass, stiffness and angle are independent of each other.",
        "The force formulas follow Brown's table 6.1 and were not checked against the FEMA and ASCE texts. This "
        "is no code check.",
    ]
    notes.assumptions.extend(assumptions)
    elastic = settings.formula in ("contact-stiffness", "fema-2008", "fema-2012")
    if elastic and (uncapped := [name for name, debris in settings.debris.items() if debris.force_cap is None]):
        notes.warnings.append(
            f"The blow of {', '.join(uncapped)} is taken as elastic, with all of its mass and no `force_cap`. Real "
            "debris crushes, so these forces are an upper estimate and not design loads."
        )


def _strikes(site: Site, asset: str) -> Strikes:
    return Strikes(
        asset,
        site.settings.position,
        [Release(event.rate, event.counts) for event in site.events],
        site.reaching * site.overlap_of(list(site.piers), site.path),
        {name: site.reaching * overlap for name, overlap in site.targets.items()},
    )


def _risks(settings: Settings, inputs: Inputs, outcome: Outcome) -> list[Risk]:
    lon, lat = settings.position or (None, None)
    target = settings.target_probability
    limit = None if target is None else float(-np.log1p(-target) / settings.horizon)
    events = {"exceedance_frequency": "blow above threshold", "jam_exceedance_frequency": "jam drag above threshold"}
    return [
        Risk(settings.asset or inputs.name, "debris", event, outcome.results[name].value, None, limit, lon, lat)
        for name, event in events.items()
        if name in outcome.results
    ]
