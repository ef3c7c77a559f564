"""The curves and comparisons that the report draws."""

import numpy as np
import pandas as pd

from searoom.analyses.debris_impact.details import Channel, Densities, Density, ForceBySpeed, Growth, Means
from searoom.analyses.debris_impact.jam import Jams
from searoom.analyses.debris_impact.site import Site, force_laws
from searoom.arrays import Array
from searoom.evaluation.outcome import Outcome
from searoom.models.debris.strikes import horizon_probability, nodes, projected_length
from searoom.stats.distributions import Distribution

_CHANGE = 0.2


def add_tables(site: Site, jams: Jams | None, outcome: Outcome) -> None:
    settings = site.settings
    exceeded = site.exceeded(settings.threshold)
    speed = sum(share * event.speed.mean for share, event in zip(site.shares, site.events, strict=True))
    outcome.tables |= {"formulas": _formulas(site, speed), "sensitivity": _sensitivity(site, exceeded)}
    _hazard(site, jams, outcome)
    places = np.linspace(-0.5, 0.5, 201) * settings.channel_width
    outcome.keep(Channel(site.piers, places, site.path.pdf(places), _reaches(site)))
    masses, stiffnesses = [blow.mass.mean for blow in site.blows], [blow.stiffness.mean for blow in site.blows]
    outcome.keep(Means(site.rate, speed, masses, stiffnesses))
    outcome.keep(_densities(site))
    outcome.keep(_growth(site, exceeded))
    outcome.keep(_force_by_speed(site, np.linspace(0, 2 * speed, 41)))


def _growth(site: Site, exceeded: list[Array]) -> Growth:
    years, factors = np.geomspace(1, max(100, site.settings.horizon), 40), np.geomspace(1, 100, 25)
    per_event = site.per_event(exceeded, site.overlap)
    return Growth(
        years=years,
        all_events=horizon_probability(site.rate * per_event, years),
        as_published=horizon_probability(site.rate, years) * per_event,
        count_factors=factors,
        shared_speed=[site.per_event(exceeded, site.overlap, factor, True) for factor in factors],
        independent_speeds=[site.per_event(exceeded, site.overlap, factor, False) for factor in factors],
    )


def _force_by_speed(site: Site, speeds: Array) -> ForceBySpeed:
    first = next(iter(site.settings.debris))
    blows = {formula: site.blow(first, formula) for formula in force_laws(site.settings.coefficients)}
    forces = {formula: blow.law(speeds, blow.mass.mean, blow.stiffness.mean) for formula, blow in blows.items()}
    return ForceBySpeed(speeds, forces)


def _densities(site: Site) -> Densities:
    blows = dict(zip(site.settings.debris, site.blows, strict=True))
    return Densities(
        {name: _density(event.speed) for name, event in zip(site.settings.floods or [""], site.events, strict=True)},
        {name: _density(blow.mass) for name, blow in blows.items()},
        {name: _density(blow.stiffness) for name, blow in blows.items()},
    )


def _reaches(site: Site) -> list[float]:
    """Half the mean length of each kind of debris across the flow."""
    reaches = []
    for name, debris in site.settings.debris.items():
        angles, weights = nodes(site.angle(debris.angle, f"debris.{name}.angle"), 201)
        reaches.append(float(weights @ projected_length(debris.length, debris.breadth, angles)) / 2)
    return reaches


def _density(variable: Distribution) -> Density:
    if variable.discrete:
        return Density(np.array([variable.mean]), None)
    values = np.linspace(variable.ppf(1e-4), variable.ppf(0.999), 120)
    return Density(values, variable.pdf(values))


def _formulas(site: Site, speed: float) -> pd.DataFrame:
    blows = {
        (name, formula): site.blow(name, formula)
        for name in site.settings.debris
        for formula in force_laws(site.settings.coefficients)
    }
    rows = [(*key, float(blow.law(speed, blow.mass.mean, blow.stiffness.mean)) / 1e3) for key, blow in blows.items()]
    return pd.DataFrame(rows, columns=["debris", "formula", "force_at_means_kN"])


def _hazard(site: Site, jams: Jams | None, outcome: Outcome) -> None:
    settings, debris = site.settings, outcome.tables["debris"]
    greatest = 1e3 * max(
        (debris["mean_force_kN"] + 6 * debris["force_sd_kN"]).max(),
        getattr(outcome.results.get("design_force"), "value", 0),
    )
    rows, by_kind = [], []
    for force in np.linspace(0, 1.1 * max(greatest, settings.threshold), 61)[1:]:
        exceeded = site.exceeded(force)
        rate = site.rate * site.per_event(exceeded, site.overlap)
        row = {
            "force_kN": force / 1e3,
            "frequency_per_yr": rate,
            "probability": float(horizon_probability(rate, settings.horizon)),
        }
        rows.append(row | ({"jam_frequency_per_yr": site.rate * jams.exceeded(force).mean()} if jams else {}))
        for name, alone, passing in zip(
            settings.debris, np.eye(len(site.blows)), site.force_exceedance(exceeded), strict=True
        ):
            by_kind.append((name, force / 1e3, passing, site.rate * site.per_event(exceeded, site.overlap, alone)))
    outcome.tables["hazard_curve"] = pd.DataFrame(rows)
    columns = ["debris", "force_kN", "force_exceedance", "frequency_per_yr"]
    outcome.tables["hazard_by_debris"] = pd.DataFrame(by_kind, columns=columns)


def _sensitivity(site: Site, exceeded: list[Array]) -> pd.DataFrame:
    settings, law = site.settings, site.blows[0].law

    def with_force_times(factor: float) -> float:
        return site.per_event(site.exceeded(settings.threshold / factor), site.overlap)

    def with_spread_times(factor: float) -> float:
        # Raising a force to a power about its mean scales its logarithmic spread.
        centre = site.force_moments(site.blows[0])[0]
        return with_force_times((settings.threshold / centre) ** (1 - 1 / factor))

    changes = {
        "Return period": lambda factor: site.per_event(exceeded, site.overlap) / factor,
        "Pieces in an event": lambda factor: site.per_event(exceeded, site.overlap, factor),
        "Spread of the path": lambda factor: site.per_event(
            exceeded, site.overlap_any(site.path_with(settings.lane.sd * factor))
        ),
        "Threshold": lambda factor: with_force_times(1 / factor),
    }
    # Under a cap, a change of speed or mass is no longer the same as one of the threshold.
    if all(np.isinf(blow.law.cap) for blow in site.blows):
        changes["Speed"] = lambda factor: with_force_times(factor**law.speed_power)
        changes["Mass"] = lambda factor: with_force_times(factor**law.mass_power)
        changes["Spread of the force"] = with_spread_times
    rows = [
        (name, site.rate * change(1 - _CHANGE), site.rate * change(1 + _CHANGE)) for name, change in changes.items()
    ]
    return pd.DataFrame(rows, columns=["input", "lowered_20_percent_per_yr", "raised_20_percent_per_yr"])
