"""The mean and the variance of each margin, and on request the share of each variable in that variance."""

import numpy as np
import pandas as pd

from searoom.analyses.reliability.model import Model
from searoom.analyses.reliability.settings import Settings
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Outcome, Result
from searoom.evaluation.uncertainty import sobol_table
from searoom.stats.sampling import normal_points
from searoom.stats.sensitivity import sobol_design
from searoom.units.dimensions import unit_of

_POINTS = 2**14


def add_moments(settings: Settings, model: Model, inputs: Inputs, outcome: Outcome) -> None:
    problem, size = model.problem, settings.uncertainty.sobol_samples
    if any(np.isinf(marginal.sd) for marginal in problem.joint.marginals.values()):
        if size:
            outcome.warnings.append("A variable has no finite variance, so there are no Sobol indices.")
        return
    margins = problem.margins(normal_points("sobol", problem.dimensions, _POINTS, inputs.rng("moments")))
    for name, values in zip(problem.limit_states, margins, strict=True):
        ending, power = f".{name}" if settings.limit_states else "", model.dimensions[name]
        if np.isfinite(values).all():
            squared = {unit: 2 * each for unit, each in power.items()}
            outcome.results[f"margin_mean{ending}"] = Result(float(values.mean()), unit_of(power), f"Mean of {name}")
            outcome.results[f"margin_variance{ending}"] = Result(
                float(values.var()), unit_of(squared), f"Variance of {name}"
            )
    if size and inputs.detailed:
        _add_sobol_indices(model, size, inputs, outcome)


def _add_sobol_indices(model: Model, size: int, inputs: Inputs, outcome: Outcome) -> None:
    problem, tables = model.problem, []
    design = sobol_design(problem.joint.groups(), size, inputs.rng("sobol"))
    by_part = [problem.margins(design[:, part]) for part in range(design.shape[1])]
    for name, outputs in zip(problem.limit_states, np.swapaxes(by_part, 0, 1), strict=True):
        if np.isfinite(outputs).all():
            tables.append(sobol_table(name, outputs, problem.joint, inputs))
        else:
            outcome.warnings.append(f"The margin {name} is not finite everywhere, so it has no Sobol indices.")
    if tables:
        outcome.tables["sobol_indices"] = pd.concat(tables, ignore_index=True)
