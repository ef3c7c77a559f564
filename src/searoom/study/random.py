"""A setting given as a distribution or a fit."""

import math
from dataclasses import dataclass, field
from typing import Annotated, Any

from pydantic import BeforeValidator
from pydantic_core import core_schema

from searoom import units
from searoom.errors import InputError, suggest
from searoom.stats import parameters as forms
from searoom.study.quantities import Quantity
from searoom.study.settings import Reference

_PURE = Quantity("1")
_FIT_KEYS = ("fit", "group", "truncate")


@dataclass(frozen=True)
class Random:
    """A fixed `value`, a `family` or a `fit`, in `quantity.unit`. `evaluation.random.resolve` makes it usable."""

    quantity: Quantity
    family: str | None = None
    # In the form that the study gives them.
    parameters: dict[str, Any] = field(default_factory=dict, hash=False)
    fit: str | None = None
    group: str | None = None
    value: float | None = None
    truncate: tuple[float, float] = (-math.inf, math.inf)
    # The study's own words, for a report.
    text: str = field(default="", compare=False)

    def __str__(self) -> str:
        if self.value is None:
            return self.text
        return f"{self.value:.6g} {self.quantity.unit}".removesuffix(" 1")


def _in_words(written: dict[str, Any], first: str) -> str:
    def words(value: Any) -> str:
        if not isinstance(value, list):
            return "open" if value is None else str(value)
        return f"[{', '.join(map(words, value[:8]))}{', ...' * (len(value) > 8)}]"

    rest = (f"{key.replace('_', ' ')} {words(written[key])}" for key in written if key not in ("distribution", "fit"))
    return ", ".join([first, *rest])


def describe_range(lower: float, upper: float, unit: str) -> str:
    unit = "" if unit == "1" else f" {unit}"
    if math.isinf(upper):
        return f"{lower:.6g}{unit} or more"
    return f"{upper:.6g}{unit} or less" if math.isinf(lower) else f"between {lower:.6g} and {upper:.6g}{unit}"


def parse_random(written: dict[str, Any], quantity: Quantity) -> Random:
    """Read `{distribution: lognormal, mean: 7 m/s, sd: 2 m/s}` or `{fit: NAME}`."""
    truncate = _truncation(written.get("truncate"), quantity)
    if "fit" in written:
        if unknown := [key for key in written if key not in _FIT_KEYS]:
            raise InputError(f"'{unknown[0]}' does not go with `fit`. {suggest(unknown[0], _FIT_KEYS[1:])}")
        group = None if written.get("group") is None else str(written["group"])
        text = _in_words(written, f"the fit '{written['fit']}'")
        return Random(quantity, fit=str(written["fit"]), group=group, truncate=truncate, text=text)
    family = forms.family_name(written["distribution"])
    given = {str(key): value for key, value in written.items() if key not in ("distribution", "truncate")}
    if given.keys() & {"min", "max"} and not any("min" in form for form in forms.FORMS[family]):
        raise InputError(f"to bound the {forms.title(family)} distribution write `truncate: [LOW, HIGH]`")
    forms.check_form(family, list(given), ("truncate",))
    if not units.compatible(quantity.unit, "1"):
        if family in forms.COUNTING:
            raise InputError(f"the {forms.title(family)} distribution is for counts, not values in {quantity.unit}")
        if family == "beta" and "min" not in given:
            raise InputError(f"a beta distribution of a value in {quantity.unit} needs `min` and `max`")
    parameters = {key: _parameter(key, value, quantity) for key, value in given.items()}
    forms.standard_parameters(family, parameters)
    _check_centre(given, parameters, quantity)
    return Random(quantity, family, parameters, truncate=truncate, text=_in_words(written, forms.title(family)))


def _parameter(key: str, written: Any, quantity: Quantity) -> float | list[float]:
    parse = (quantity if key in forms.DIMENSIONED else _PURE).parse
    try:
        if key not in forms.LISTS:
            return parse(written)
        if not isinstance(written, list):
            raise InputError("expected a list")
        return [parse(item) for item in written]
    except InputError as error:
        raise InputError(f"`{key}`: {error.message}") from None


def _check_centre(given: dict[str, Any], parameters: dict[str, Any], quantity: Quantity) -> None:
    """A tail may pass the setting's range and be truncated; a centre or a stated end outside it is a mistake."""
    lower, upper = quantity.bounds
    closed = Quantity(quantity.unit, ge=lower, le=upper)
    for key in ("mean", "median", "mode", "min", "max", "values"):
        try:
            if key == "values" and key in given:
                for value, written in zip(parameters[key], given[key], strict=True):
                    quantity.check(value, written)
            elif key in given:
                closed.check(parameters[key], given[key])
        except InputError as error:
            raise InputError(f"`{key}` {error.message}") from None


def _truncation(written: Any, quantity: Quantity) -> tuple[float, float]:
    if written is None:
        return -math.inf, math.inf
    if not isinstance(written, list) or len(written) != 2:
        raise InputError("write `truncate: [LOW, HIGH]`, with `null` for an open end")
    try:
        lower = -math.inf if written[0] is None else quantity.parse(written[0])
        upper = math.inf if written[1] is None else quantity.parse(written[1])
    except InputError as error:
        raise InputError(f"`truncate`: {error.message}") from None
    if max(lower, quantity.bounds[0]) >= min(upper, quantity.bounds[1]):
        raise InputError("`truncate` leaves no values that this setting may take")
    return lower, upper


def parse_variable(written: Any, quantity: Quantity, context: Any) -> Random:
    """A fixed value, a distribution or a fit, for an analysis that samples it by itself."""
    if isinstance(written, dict) and written.keys() & {"distribution", "fit"}:
        random = parse_random(written, quantity)
        if random.fit is not None and context is not None:
            context.refer(Reference("fits"), random.fit)
        return random
    if isinstance(written, dict) and context is not None:
        value = context.value_of(written, quantity)
        return Random(quantity, value=quantity.check(value, f"{value:g}"))
    return Random(quantity, value=quantity.check(quantity.parse(written), written))


@dataclass(frozen=True)
class RandomQuantity(Quantity):
    """Annotates a setting that the analysis samples inside its own model, and so receives whole.

    `current: Annotated[Random, RandomQuantity("m/s", ge=0)]`. Nothing samples it around the analysis.
    """

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        return core_schema.with_info_plain_validator_function(
            lambda written, info: parse_variable(written, self, info.context)
        )


def _fixed(written: Any) -> Any:
    if isinstance(written, dict):
        raise InputError("must be a fixed value")
    return written


# For a setting that makes no sense as a distribution: `Annotated[Fraction, FIXED]`.
FIXED = BeforeValidator(_fixed)
RandomNumber = Annotated[Random, RandomQuantity("1")]
RandomFraction = Annotated[Random, RandomQuantity("1", ge=0, le=1)]
