"""Makes a reliability problem of the settings."""

import math
from dataclasses import dataclass, replace
from typing import Any

from searoom.analyses.reliability.settings import Settings
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.evaluation.random import resolve
from searoom.evaluation.studies import ColumnFit
from searoom.stats.distributions import Distribution
from searoom.stats.expression import Expression
from searoom.stats.reliability.problem import LimitState, Problem
from searoom.stats.sampling import Joint
from searoom.study.quantities import Quantity
from searoom.units.dimensions import in_base_units


@dataclass(frozen=True)
class Model:
    # Its variables are in their own units, which `units` gives; formulas are evaluated in base units.
    problem: Problem
    units: dict[str, str]
    distributions: dict[str, Distribution]
    # Of each margin: the power of each base unit.
    dimensions: dict[str, dict[str, float]]


def build_model(settings: Settings, inputs: Inputs, notes: Notes) -> Model:
    variables = dict(settings.variables)
    for name, variable in variables.items():
        if variable.fit and variable.quantity.unit == "1" and not any(map(math.isfinite, variable.truncate)):
            variables[name] = replace(variable, quantity=Quantity(inputs.fit(variable.fit).read(ColumnFit).unit))
    units = {name: variable.quantity.unit for name, variable in variables.items()}
    distributions = {name: resolve(one, f"variables.{name}", inputs).noted_in(notes) for name, one in variables.items()}
    formulas, margins, dimensions = settings.expressions(units)
    needs = {name: _needed(margin, formulas) for name, margin in margins.items()}
    used = set().union(*needs.values())
    if idle := [name for name in (*variables, *formulas) if name not in used]:
        notes.warnings.append(f"No limit state uses {', '.join(idle)}.")
    correlated = {name for *pair, _ in settings.correlations for name in pair}
    random = [name for name, one in variables.items() if one.value is None and name in used | correlated]
    for name, needed in needs.items():
        if needed.isdisjoint(random):
            place = f"limit_states.{name}" if settings.limit_states else "limit_state"
            raise InputError("depends on no random variable", setting=place)
    factors = {name: in_base_units(unit)[0] for name, unit in units.items()}
    constants = {name: one.value * factors[name] for name, one in variables.items() if one.value is not None}

    def limit_state(name: str) -> LimitState:
        steps = {step: formula for step, formula in formulas.items() if step in needs[name]}

        def margin(drawn: dict[str, Any]) -> Any:
            values = constants | {key: x if factors[key] == 1 else x * factors[key] for key, x in drawn.items()}
            for step, formula in steps.items():
                values[step] = formula(values)
            return margins[name](values)

        return margin

    try:
        joint = Joint({name: distributions[name] for name in random}, settings.correlations)
    except InputError as error:
        raise InputError(error.message, setting="correlations") from None
    problem = Problem({name: limit_state(name) for name in margins}, joint, settings.system)
    return Model(problem, units, distributions, dimensions)


def _needed(margin: Expression, formulas: dict[str, Expression]) -> set[str]:
    names = set(margin.used)
    for name in reversed(formulas):
        if name in names:
            names.update(formulas[name].used)
    return names
