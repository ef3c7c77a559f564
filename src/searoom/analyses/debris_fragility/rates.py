"""The yearly rate of passing each level, given the strikes of a debris-impact analysis."""

import numpy as np
import pandas as pd

from searoom.analyses.debris_fragility.curves import Curves
from searoom.analyses.debris_fragility.design import hypercube
from searoom.analyses.debris_fragility.details import Piece, Pieces
from searoom.analyses.debris_fragility.settings import Settings
from searoom.errors import InputError, suggest
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.evaluation.outcome import Limit, Outcome, Result, Risk
from searoom.evaluation.random import resolve
from searoom.stats.sampling import normal_points
from searoom.subjects.debris.products import Strikes

_SAMPLES = 20_000
_WORTH_A_WARNING = 0.1


def _conditions(
    settings: Settings, curves: Curves, runs: pd.DataFrame | None, inputs: Inputs, notes: Notes
) -> pd.DataFrame:
    scores = normal_points("latin-hypercube", 3, _SAMPLES, inputs.rng("conditions"))
    given = {}
    for (name, random), score in zip(settings.conditions, scores, strict=True):
        if random is not None:
            if name not in curves.ranges:
                raise InputError("is not a predictor of these curves", setting=f"conditions.{name}")
            given[name] = resolve(random, f"conditions.{name}", inputs).noted_in(notes).from_normal(score)
    if runs is None:
        points = hypercube(settings.design, _SAMPLES, inputs.rng("strikes"), given.get("surge"))
    else:
        points = runs.iloc[np.arange(_SAMPLES) % len(runs)]
    points = points.assign(**given)
    outside = np.any([~points[name].between(*bounds) for name, bounds in curves.ranges.items()], axis=0).mean()
    if outside > _WORTH_A_WARNING:
        notes.warnings.append(f"{100 * outside:.0f} % of strikes lie outside the ranges that the curves were made for.")
    if drawn := [name for name in curves.predictors if name not in given]:
        notes.assumptions.append(
            f"Strikes are spread as {'the design is' if runs is None else 'the runs are'} in {', '.join(drawn)}. Only "
            f"the rate of strikes is taken from '{settings.impact}', and not its speeds, masses or threshold."
        )
    return points


def add_rates(settings: Settings, curves: Curves, runs: pd.DataFrame | None, inputs: Inputs, outcome: Outcome) -> None:
    strikes = inputs.analysis(str(settings.impact)).read(Strikes)
    if settings.pier and settings.pier not in strikes.by_pier:
        hint = suggest(settings.pier, strikes.by_pier)
        raise InputError(f"is not a pier of '{settings.impact}'. {hint}", setting="pier")
    means = curves.predict(_conditions(settings, curves, runs, inputs, outcome.notes)).mean(axis=0)
    rates = {level: strikes.frequency(settings.pier, mean) for level, mean in zip(curves.levels, means, strict=True)}
    outcome.results["strike_frequency"] = Result(
        strikes.frequency(settings.pier), "1/yr", "Frequency of an event with a strike"
    )
    outcome.results |= {
        f"frequency.{n}": Result(r, "1/yr", f"Frequency of passing {n}", headline=True) for n, r in rates.items()
    }
    outcome.tables["rates"] = pd.DataFrame(
        {"level": curves.levels, "mean_exceedance": means, "frequency_per_yr": rates.values()}
    )
    pieces = [
        Piece(release.rate, count, chance)
        for release in strikes.releases
        for count, chance in zip(release.counts, strikes.on(settings.pier), strict=True)
    ]
    outcome.keep(Pieces(pieces))
    if len(pieces) > len(strikes.releases) or any(piece.count > 1 for piece in pieces):
        outcome.assumptions.append(
            "Each piece of an event is a container with an independent chance of passing a level."
        )
    collapse, limit = settings.collapse, settings.required("collapse_frequency")
    if collapse in rates:
        outcome.results["collapse_frequency"] = Result(rates[collapse], "1/yr", f"Frequency of collapse ({collapse})")
    elif collapse:
        outcome.not_assessed["collapse_frequency"] = curves.unfitted[collapse]
    outcome.not_assessed |= {f"frequency.{level}": why for level, why in curves.unfitted.items()}
    if limit is not None:
        outcome.limit = Limit(f"frequency.{collapse}", limit, "The study's limit on collapse")
    level, (lon, lat) = collapse or curves.levels[-1], strikes.position or (None, None)
    if (asked := settings.requirement) and (asked.name, asked.side) == (f"frequency.{level}", "at most"):
        limit = asked.bound("1/yr")
    event = "collapse" if collapse else f"passing {level}"
    outcome.risks.append(
        Risk(settings.asset or strikes.asset, "debris", event, rates.get(level), None, limit, lon, lat)
    )
