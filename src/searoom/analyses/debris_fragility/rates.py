"""The yearly rate of passing each level, given the strikes of a debris-impact analysis."""

import numpy as np
import pandas as pd

from searoom.analyses.debris_fragility.curves import Curves
from searoom.analyses.debris_fragility.design import hypercube
from searoom.analyses.debris_fragility.settings import Settings
from searoom.errors import InputError, suggest
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Limit, Outcome, Result, Risk
from searoom.evaluation.random import resolve
from searoom.models.debris.strikes import at_least_one
from searoom.stats.sampling import normal_points

_SAMPLES = 20_000
_WORTH_A_WARNING = 0.1


def _conditions(
    settings: Settings, curves: Curves, runs: pd.DataFrame | None, inputs: Inputs, outcome: Outcome
) -> pd.DataFrame:
    scores = normal_points("latin-hypercube", 3, _SAMPLES, inputs.rng("conditions"))
    given = {}
    for (name, random), score in zip(settings.conditions, scores, strict=True):
        if random is not None:
            if name not in curves.ranges:
                raise InputError("is not a predictor of these curves", setting=f"conditions.{name}")
            given[name] = resolve(random, f"conditions.{name}", inputs).noted_in(outcome).from_normal(score)
    if runs is None:
        points = hypercube(settings.design, _SAMPLES, inputs.rng("strikes"), given.get("surge"))
    else:
        points = runs.iloc[np.arange(_SAMPLES) % len(runs)]
    points = points.assign(**given)
    outside = np.any([~points[name].between(*bounds) for name, bounds in curves.ranges.items()], axis=0).mean()
    if outside > _WORTH_A_WARNING:
        outcome.warnings.append(
            f"{100 * outside:.0f} % of strikes lie outside the ranges that the curves were made for."
        )
    if drawn := [name for name in curves.predictors if name not in given]:
        outcome.assumptions.append(
            f"Strikes are spread as {'the design is' if runs is None else 'the runs are'} in {', '.join(drawn)}. "
            "Only the rate of "
            f"strikes is taken from '{settings.impact}', and not its speeds, masses or threshold."
        )
    return points


def add_rates(settings: Settings, curves: Curves, runs: pd.DataFrame | None, inputs: Inputs, outcome: Outcome) -> None:
    impact = inputs.analysis(str(settings.impact))
    strikes = impact.working["strikes"]
    if settings.pier and settings.pier not in (piers := [name for name in strikes["pier"].unique() if name]):
        raise InputError(f"is not a pier of '{settings.impact}'. {suggest(settings.pier, piers)}", setting="pier")
    strikes = strikes[strikes["pier"] == (settings.pier or "")]
    means = curves.predict(_conditions(settings, curves, runs, inputs, outcome)).mean(axis=0)

    def rate(chance: float) -> float:
        events = (event for _, event in strikes.groupby("event"))
        return float(
            sum(e["rate_per_yr"].iloc[0] * at_least_one(chance * e["strike_probability"], e["count"]) for e in events)
        )

    rates = dict(zip(curves.levels, map(rate, means), strict=True))
    outcome.results["strike_frequency"] = Result(rate(1.0), "1/yr", "Frequency of an event with a strike")
    outcome.results |= {
        f"frequency.{n}": Result(r, "1/yr", f"Frequency of passing {n}", headline=True) for n, r in rates.items()
    }
    outcome.tables["rates"] = pd.DataFrame(
        {"level": curves.levels, "mean_exceedance": means, "frequency_per_yr": rates.values()}
    )
    outcome.details["strikes"] = strikes[["rate_per_yr", "count", "strike_probability"]].to_numpy()
    if len(strikes) > strikes["event"].nunique() or (strikes["count"] > 1).any():
        outcome.assumptions.append(
            "Each piece of an event is a container with an independent chance of passing a level."
        )
    collapse = settings.collapse_level or ("P3" if settings.route == "published" else None)
    if settings.limit is not None:
        outcome.limit = Limit(f"frequency.{collapse}", settings.limit, "The study's limit on collapse")
        if collapse not in rates:
            outcome.not_assessed[outcome.limit.result] = outcome.details["unfitted"][collapse]
    level, (lon, lat) = collapse or curves.levels[-1], impact.details["position"] or (None, None)
    event = "collapse" if collapse else f"passing {level}"
    outcome.risks.append(
        Risk(impact.details["asset"], "debris", event, rates.get(level), None, settings.limit, lon, lat)
    )
