"""Carries uncertain inputs through a model, and turns its outputs into results with intervals and a ranking."""

import math
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from searoom import units
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.leading import EXCEEDED, leading_results
from searoom.evaluation.outcome import Outcome, Result
from searoom.evaluation.studies import Sampled
from searoom.stats.counts import binomial_interval
from searoom.stats.distributions import Array, Distribution
from searoom.stats.sampling import Joint, normal_points
from searoom.stats.sensitivity import sobol_design, sobol_from_outputs
from searoom.study.variation import Uncertainty

TORNADO_LEVELS = (0.05, 0.95)
# Stratified points are not independent, so the standard error comes from the scatter of whole designs.
_DESIGNS = 8
_FEWEST_SOBOL_POINTS = 32
_MOST_STORED_VALUES = 2_000_000

# Takes an array for each uncertain setting, and gives one for each result: NaN where the result is absent.
# Under EXCEEDED it gives 1 where the limit is not met, 0 where it is, and NaN where that is not known.
Model = Callable[[dict[str, Array]], dict[str, Array]]


@dataclass(frozen=True)
class Uncertain:
    distribution: Distribution
    unit: str
    description: str

    @property
    def central(self) -> float:
        """The value in the base case: the mean, or the median if the mean is unbounded or no possible value."""
        mean = math.inf if self.distribution.discrete else self.distribution.mean
        return float(f"{mean:.12g}") if math.isfinite(mean) else self.distribution.median


def propagate(
    model: Model,
    variables: Mapping[str, Uncertain],
    options: Uncertainty,
    samples: int,
    outcome: Outcome,
    inputs: Inputs,
) -> dict[str, Array]:
    """Replace the base case's results in `outcome` by sampled ones. Gives the model's output for each sample."""
    pairs = [pair for pair in options.correlations if pair[0] in variables and pair[1] in variables]
    try:
        joint = Joint({path: variable.distribution for path, variable in variables.items()}, pairs)
    except InputError as error:
        raise InputError(error.message, setting="uncertainty.correlations") from None
    rng, size = inputs.rng("uncertainty"), math.ceil(samples / _DESIGNS)
    values = joint.from_normal(
        np.hstack([normal_points(options.design, len(joint), size, rng) for _ in range(_DESIGNS)])
    )
    outputs = model(values)
    outcome.base_results = dict(outcome.results)
    varied = [name for name in outcome.base_results if _summarise(name, outputs[name], outcome)]
    if outcome.limit and not np.isnan(outputs[EXCEEDED]).all():
        _add_chance_exceeded(outputs[EXCEEDED], outcome)
    outcome.warnings += [
        f"The distribution of {path} has no finite variance, so sampled means and standard errors may not settle."
        for path, variable in variables.items()
        if math.isinf(variable.distribution.sd)
    ]
    if not varied and len(np.unique(outputs[EXCEEDED])) == 1:
        outcome.warnings.append(f"No result depends on the uncertain settings ({', '.join(list(variables)[:10])}).")
    if not inputs.detailed:
        return outputs
    outcome.assumptions.append(
        "A sampled result is the mean over the samples, and its interval holds the central 95 % of them. Means need "
        "not keep the relations of one run: the mean of a reciprocal is not the reciprocal of the mean."
    )
    outcome.assumptions.append(
        "Correlated settings are joined by a Gaussian copula, which correlations alone do not confirm in the tails."
        if pairs
        else "The uncertain settings are independent of each other."
    )
    ranked = leading_results(outcome, varied)
    outcome.keep(Sampled(size * _DESIGNS, options.design, ranked))
    outcome.tables["uncertain_inputs"] = _input_table(variables)
    outcome.working["samples"] = pd.DataFrame({name: outputs[name] for name in ranked})
    if size * _DESIGNS * (len(values) + len(varied)) <= _MOST_STORED_VALUES:
        columns = {
            units.column_name(inputs.spelt.get(path, path), variables[path].unit): column
            for path, column in values.items()
        }
        results = {
            units.column_name(each, outcome.results[name].unit): outputs[name]
            for name in varied
            for each in (name, *outcome.former_names(name))
        }
        outcome.tables["samples"] = pd.DataFrame(columns | {f"result.{name}": one for name, one in results.items()})
    if varied:
        outcome.tables["tornado"] = _tornado(model, variables, varied, outcome)
        _add_sobol_indices(model, joint, options.sobol_samples, samples, varied, outcome, inputs)
    return outputs


def _standard_error(values: Array) -> float:
    return float(np.std(values.reshape(_DESIGNS, -1).mean(axis=1), ddof=1)) / math.sqrt(_DESIGNS)


def _summarise(name: str, values: Array, outcome: Outcome) -> bool:
    """Whether the result varies; if so it becomes the sampled one."""
    base = outcome.results[name]
    if np.allclose(values, base.value, rtol=1e-11, atol=0):
        return False
    if absent := int((~np.isfinite(values)).sum()):
        outcome.warnings.append(
            f"{base.label} is unbounded or not assessed in {absent:,} of {len(values):,} samples, so it has no mean: "
            "the value given is the base case's."
        )
        return False
    lower, upper = np.quantile(values, [0.025, 0.975], method="hazen")
    # An analysis that samples inside itself uses the same random numbers in every run, so its error does not shrink.
    error = math.hypot(_standard_error(values), base.standard_error or 0.0)
    interval = (float(lower), float(upper))
    outcome.results[name] = replace(
        base, value=float(values.mean()), interval=interval, standard_error=error, interval_of="outcomes"
    )
    return True


def _add_chance_exceeded(exceeded: Array, outcome: Outcome) -> None:
    assert outcome.limit is not None
    known = exceeded[~np.isnan(exceeded)]
    if len(known) < len(exceeded):
        outcome.warnings.append(f"The limit could be checked in only {len(known):,} of {len(exceeded):,} samples.")
    share = float(known.mean())
    error = _standard_error(np.nan_to_num(exceeded, nan=share))
    label = f"Chance that the limit is {'exceeded' if outcome.limit.side == 'at most' else 'not reached'}"
    outcome.results[EXCEEDED] = Result(share, "1", label, binomial_interval(int(known.sum()), len(known)), error, True)


def _input_table(variables: Mapping[str, Uncertain]) -> pd.DataFrame:
    rows = [
        (
            path,
            one.description,
            one.unit,
            one.central,
            one.distribution.mean,
            one.distribution.sd,
            *one.distribution.ppf(TORNADO_LEVELS),
        )
        for path, one in variables.items()
    ]
    return pd.DataFrame(rows, columns=["setting", "distribution", "unit", "base_case", "mean", "sd", "p05", "p95"])


def _tornado(model: Model, variables: Mapping[str, Uncertain], varied: list[str], outcome: Outcome) -> pd.DataFrame:
    values = {path: np.full(2 * len(variables), variable.central) for path, variable in variables.items()}
    for index, (path, variable) in enumerate(variables.items()):
        values[path][2 * index : 2 * index + 2] = variable.distribution.ppf(TORNADO_LEVELS)
    outputs = model(values)
    rows = [
        (name, outcome.results[name].unit, path, *pair)
        for name in varied
        for path, pair in zip(variables, outputs[name].reshape(-1, 2), strict=True)
    ]
    return pd.DataFrame(rows, columns=["result", "unit", "setting", "at_p05", "at_p95"])


def sobol_table(result: str, outputs: Array, joint: Joint, inputs: Inputs) -> pd.DataFrame:
    """From the result's values on `sobol_design`."""
    indices: dict[str, Any] = asdict(sobol_from_outputs(outputs, inputs.rng("resampling")))
    for kind in ("first_order", "total"):
        indices[f"{kind}_lower"], indices[f"{kind}_upper"] = indices.pop(f"{kind}_interval")
    names = [" + ".join(joint.names[index] for index in group) for group in joint.groups()]
    return pd.DataFrame({"result": result, "setting": names} | indices)


def _add_sobol_indices(
    model: Model, joint: Joint, size: int | None, samples: int, varied: list[str], outcome: Outcome, inputs: Inputs
) -> None:
    groups = joint.groups()
    if size is None:
        size = 2 ** math.floor(math.log2(max(1.25 * samples / (len(groups) + 2), 1)))
        size *= size >= _FEWEST_SOBOL_POINTS
    if len(groups) < 2 or size < 2:
        return
    design = sobol_design(groups, size, inputs.rng("sobol"))
    outputs = model(joint.from_normal(design.reshape(len(joint), -1)))
    tables = []
    for name in varied:
        if not np.isfinite(outputs[name]).all():
            continue
        tables.append(sobol_table(name, outputs[name].reshape(-1, size), joint, inputs))
    if tables:
        outcome.tables["sobol_indices"] = pd.concat(tables, ignore_index=True)
        outcome.read(Sampled).sobol_samples = size
