"""The curves and comparisons that the report draws."""

import numpy as np
import pandas as pd

from searoom.analyses.debris_impact.jam import Jams
from searoom.analyses.debris_impact.site import Site, force_laws
from searoom.arrays import Array
from searoom.evaluation.outcome import Outcome
from searoom.models.debris.strikes import horizon_probability, nodes, projected_length
from searoom.stats.distributions import Distribution

_CHANGE = 0.2


def add_views(site: Site, jams: Jams | None, outcome: Outcome) -> None:
    settings = site.settings
    exceeded = site.exceeded(settings.threshold)
    speed = sum(share * event.speed.mean for share, event in zip(site.shares, site.events, strict=True))
    outcome.tables |= {"formulas": _formulas(site, speed), "sensitivity": _sensitivity(site, exceeded)}
    _hazard(site, jams, outcome)
    places = np.linspace(-0.5, 0.5, 201) * settings.channel_width
    years, factors = np.geomspace(1, max(100, settings.horizon), 40), np.geomspace(1, 100, 25)
    per_event = site.per_event(exceeded, site.overlap)
    speeds = np.linspace(0, 2 * speed, 41)
    first = {formula: site.blow(next(iter(settings.debris)), formula) for formula in force_laws(settings.coefficients)}
    outcome.details |= {
        "rate": site.rate,
        "speed": speed,
        "path": {"place": places, "density": site.path.pdf(places)},
        "reach": _reaches(site),
        "mass": [blow.mass.mean for blow in site.blows],
        "stiffness": [blow.stiffness.mean for blow in site.blows],
        "densities": {
            "speed": dict(zip(settings.floods or [""], (_density(event.speed) for event in site.events), strict=True)),
            "mass": {name: _density(blow.mass) for name, blow in zip(settings.debris, site.blows, strict=True)},
            "stiffness": {
                name: _density(blow.stiffness) for name, blow in zip(settings.debris, site.blows, strict=True)
            },
        },
        "horizon": {
            "years": years,
            "all events": horizon_probability(site.rate * per_event, years),
            "as published": horizon_probability(site.rate, years) * per_event,
        },
        "pieces": {"factor": factors}
        | {
            label: [site.per_event(exceeded, site.overlap, factor, shared) for factor in factors]
            for label, shared in (("shared", True), ("independent", False))
        },
        "by_speed": {"speed": speeds}
        | {formula: blow.law(speeds, blow.mass.mean, blow.stiffness.mean) for formula, blow in first.items()},
    }


def _reaches(site: Site) -> list[float]:
    """Half the mean length of each kind of debris across the flow."""
    reaches = []
    for name, debris in site.settings.debris.items():
        angles, weights = nodes(site.angle(debris.angle, f"debris.{name}.angle"), 201)
        reaches.append(float(weights @ projected_length(debris.length, debris.breadth, angles)) / 2)
    return reaches


def _density(variable: Distribution) -> dict[str, Array | float]:
    if variable.discrete:
        return {"fixed": variable.mean}
    values = np.linspace(variable.ppf(1e-4), variable.ppf(0.999), 120)
    return {"value": values, "density": variable.pdf(values)}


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
            exceeded, site.overlap_any(site.path_with(settings.path.sd * factor))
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
