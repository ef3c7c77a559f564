"""Turns a setting given as a distribution or a fit into something that can be sampled."""

from dataclasses import dataclass

from searoom import units
from searoom.errors import InputError, suggest
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.evaluation.outcome import Outcome
from searoom.evaluation.studies import ColumnFit
from searoom.stats.distributions import Distribution, constant, distribution, restore
from searoom.study.random import Random, describe_range

_WORTH_SAYING = 1e-6
_WORTH_A_WARNING = 0.01


@dataclass(frozen=True)
class Resolved:
    distribution: Distribution
    assumptions: list[str]
    warnings: list[str]

    def noted_in(self, notes: Notes | Outcome) -> Distribution:
        """The distribution, after adding to `notes` what a reader must know of it."""
        (notes if isinstance(notes, Notes) else notes.notes).merge(Notes(self.assumptions, self.warnings))
        return self.distribution


def resolve(random: Random, setting: str, inputs: Inputs) -> Resolved:
    """The distribution of the setting at the dotted path `setting`, in its unit and truncated to its range."""
    if random.value is not None:
        return Resolved(constant(random.value), [], [])
    try:
        return inputs.remember(("random", setting, random), lambda: _resolve(random, setting, inputs))
    except InputError as error:
        raise InputError(error.message, setting=setting) from None


def _resolve(random: Random, setting: str, inputs: Inputs) -> Resolved:
    if random.fit is None:
        whole = Resolved(distribution(str(random.family), **random.parameters), [], [])
    else:
        whole = _fitted(random, random.fit, setting, inputs)
    stated = whole.distribution.truncated(*random.truncate)
    quantity = random.quantity
    lower, upper = quantity.bounds
    nudge = 1e-12 if stated.discrete else 0.0
    lower += nudge * max(1.0, abs(lower)) if quantity.gt is not None else 0.0
    upper -= nudge * max(1.0, abs(upper)) if quantity.lt is not None else 0.0
    allowed = stated.truncated(lower, upper)
    if allowed is stated:
        return Resolved(stated, whole.assumptions, whole.warnings)
    lost = float(stated.cdf(lower) - (stated.pdf(lower) if stated.discrete else 0) + stated.sf(upper))
    unit = "" if quantity.unit == "1" else f" {quantity.unit}"
    note = (
        f"The distribution of {setting} is truncated to {describe_range(*quantity.bounds, quantity.unit)}, the range "
        f"that this setting may take. That removes {100 * lost:.2g} % of it and moves its mean from "
        f"{stated.mean:.4g} to {allowed.mean:.4g}{unit}."
    )
    return Resolved(
        allowed,
        whole.assumptions + ([note] if _WORTH_SAYING < lost < _WORTH_A_WARNING else []),
        whole.warnings + ([note] if lost >= _WORTH_A_WARNING else []),
    )


def _fitted(random: Random, name: str, setting: str, inputs: Inputs) -> Resolved:
    fit = inputs.fit(name).read(ColumnFit)
    entry = fit.whole
    if random.group is not None:
        if random.group not in fit.groups:
            hint = fit.skipped_groups.get(random.group) or suggest(random.group, fit.groups)
            raise InputError(f"the fit '{name}' has no fitted group '{random.group}'. {hint}")
        entry = fit.groups[random.group]
    unit, wanted = fit.unit, random.quantity.unit
    if not units.compatible(unit, wanted):
        advice = ". Give the fit a `unit`" if unit == "1" else ""
        has = "has no unit" if unit == "1" else f"is in {unit}"
        needs = "a plain number" if wanted == "1" else f"in {wanted}"
        raise InputError(f"the fit '{name}' {has}, but this setting is {needs}{advice}")
    return Resolved(
        restore(entry.stored).scaled(units.factor(unit, wanted)),
        [f"{setting} is drawn from the fit '{name}' at its best estimate, without the uncertainty of its parameters."],
        [f"{setting} is drawn from the fit '{name}', which its goodness-of-fit test rejects."]
        if entry.rejected
        else [],
    )
