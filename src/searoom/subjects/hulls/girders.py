"""A study's hull girder and the cost of losing it."""

from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.evaluation.random import resolve
from searoom.models.hulls import rules
from searoom.models.hulls.girder import Girder
from searoom.stats.distributions import Distribution, distribution
from searoom.study.random import Random
from searoom.subjects.hulls.settings import Bending, HullCost, ModelFactors, Ship


def positive(random: Random, setting: str, inputs: Inputs, notes: Notes, *, zero: bool = False) -> Distribution:
    """A variable whose tail may pass zero, as a normal one's does, but whose median may not."""
    variable = resolve(random, setting, inputs).noted_in(notes)
    if variable.median < 0 or (variable.median == 0 and not zero):
        raise InputError("must be greater than 0. Give moments as magnitudes, in sagging too", setting=setting)
    return variable


def has_rule_values(ship: Ship | None) -> bool:
    return ship is not None and rules.RULE_LENGTHS[0] <= ship.length <= rules.RULE_LENGTHS[1]


def load_girder(
    sense: str,
    bending: Bending,
    factors: ModelFactors,
    ship: Ship | None,
    inputs: Inputs,
    notes: Notes,
    computed_strength: Distribution | None = None,
) -> Girder:
    strength = computed_strength
    if bending.strength is not None:
        strength = positive(bending.strength, f"{sense}.strength", inputs, notes)
    if strength is None:
        raise InputError("is needed", setting=f"{sense}.strength")
    if bending.still_water is not None:
        still_water = positive(bending.still_water, f"{sense}.still_water", inputs, notes, zero=True)
    elif ship is not None and has_rule_values(ship):
        rule = rules.still_water_moment(ship.length, ship.beam, ship.block_coefficient, sense == "hogging")
        still_water = distribution("normal", mean=rules.STILL_WATER_MEAN * rule, sd=rules.STILL_WATER_SD * rule)
        notes.assumptions.append(
            f"The still-water moment in {sense} is normal, with a mean of 0.70 and a standard deviation of 0.20 of the "
            f"rule value, {rule:,.0f} MN·m. The loading manual's values are better."
        )
    else:
        raise InputError("is needed, unless `ship` is given and 90 to 500 m long", setting=f"{sense}.still_water")
    errors = [positive(random, f"model_factors.{name}", inputs, notes) for name, random in factors]
    return Girder(strength, still_water, *errors)


def failure_cost(given: float | None, hull: HullCost | None, notes: Notes) -> float:
    if given is not None:
        return given
    assert hull is not None
    cost = rules.hull_cost(hull.type_factor, hull.displacement, hull.hull_weight)
    notes.warnings.append(
        f"The cost of a failure, {cost:,.0f} USD, is from a regression for naval hulls that has no price year, and "
        "leaves out cargo, lives and pollution. Give your own `failure_cost` if you can."
    )
    return cost
