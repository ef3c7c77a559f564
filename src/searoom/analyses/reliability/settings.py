from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import AfterValidator, model_validator
from pydantic_core import core_schema

from searoom import units
from searoom.errors import InputError, suggest
from searoom.stats.expression import Expression, check_name
from searoom.stats.parameters import DIMENSIONED
from searoom.study.aliases import requirement
from searoom.study.analysis import AnalysisSettings
from searoom.study.quantities import Quantity, Whole
from searoom.study.random import FIXED, Random, parse_variable
from searoom.study.settings import Model, setting
from searoom.study.variation import Correlation
from searoom.units.dimensions import in_base_units, metric_unit

Method = Literal["form", "sorm", "monte-carlo", "importance-sampling", "subset-simulation"]
Name = Annotated[str, AfterValidator(check_name)]
_MAX_VARIABLES = 200


def _written_unit(written: Any) -> str:
    """The unit of a variable's first dimensioned value."""
    if isinstance(written, dict):
        values = [value for key, value in written.items() if key in DIMENSIONED or key == "truncate"]
        return _written_unit(values)
    if isinstance(written, list):
        return next((unit for unit in map(_written_unit, written) if unit != "1"), "1")
    return units.split_quantity(written)[1] if isinstance(written, str) else "1"


@dataclass(frozen=True)
class _AnyDimension:
    """A variable's dimension is whatever its values are written in."""

    def _validate(self, written: Any, info: core_schema.ValidationInfo) -> Random:
        stated = written.pop("unit", None) if isinstance(written, dict) and "distribution" not in written else None
        unit = metric_unit(str(stated or _written_unit(written)))
        in_base_units(unit)
        return parse_variable(written, Quantity(unit), info.context)

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        return core_schema.with_info_plain_validator_function(self._validate)

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        return {"type": ["number", "string", "object"]}


class Subset(Model):
    samples: Annotated[int, Whole(ge=200, le=200_000)] = setting("Samples on each level.", 2000)
    runs: Annotated[int, Whole(ge=3, le=1000)] = setting("Independent runs, whose scatter gives the error.", 20)
    level_probability: Annotated[float, Quantity("1", ge=0.05, le=0.5), FIXED] = setting(
        "The share of each level that seeds the next.", 0.1
    )


class Settings(AnalysisSettings):
    """How likely is a limit state of your own, or a system of them, to be reached, and which inputs drive it?"""

    TITLE = "Structural reliability"
    ALIASES: ClassVar = {
        "target_beta": requirement("generalized_beta", "at_least"),
        "max_failure_probability": requirement("failure_probability"),
    }
    RENAMED_RESULTS: ClassVar = {"beta": "reliability_index"}
    REQUIRABLE: ClassVar = {"failure_probability": Quantity("1", gt=0, lt=1), "generalized_beta": Quantity("1")}
    RESTATED = frozenset(REQUIRABLE)
    OWN_UNCERTAINTY_KEYS = frozenset({"sobol_samples"})

    variables: dict[Name, Annotated[Random, _AnyDimension()]] = setting(
        "The inputs by name. Each is a distribution, a fit, a fixed value or `{result: A.B, unit: MN}`.",
        max_length=_MAX_VARIABLES,
    )
    correlations: list[Correlation] = setting("Pearson correlations between variables, as `[R, S, 0.4]`.", [])
    formulas: dict[Name, str] = setting("Named steps of the calculation. Each may use those above it.", {})
    limit_state: str | None = setting("The margin g, as a formula. Failure is g ≤ 0.", None)
    limit_states: dict[str, str] = setting("Several margins by name, in place of `limit_state`.", {}, max_length=40)
    system: Literal["series", "parallel"] = setting(
        "Whether the system fails when any margin does (series), or only when all do (parallel).", "series"
    )
    methods: list[Method] = setting(
        "The methods that are run and compared.",
        ["form", "sorm", "monte-carlo", "importance-sampling", "subset-simulation"],
        min_length=1,
    )
    samples: Annotated[int, Whole(ge=100, le=10**10)] = setting("Monte Carlo samples.", 1_000_000)
    importance_samples: Annotated[int, Whole(ge=100, le=10**9)] = setting("Samples for importance sampling.", 100_000)
    subset: Subset = setting("Subset simulation.", {})

    def margins(self) -> dict[str, str]:
        return self.limit_states or {"g": str(self.limit_state)}

    def expressions(
        self, variable_units: dict[str, str] | None
    ) -> tuple[dict[str, Expression], dict[str, Expression], dict[str, dict[str, float]]]:
        """The formulas and the margins, parsed; and, given the variables' units, each margin's dimension."""
        names, formulas, margins, of_margins = list(self.variables), {}, {}, {}
        dimensions = {name: in_base_units(unit)[1] for name, unit in (variable_units or {}).items()}

        def parse(text: str, place: str) -> tuple[Expression, dict[str, float]]:
            try:
                expression = Expression(text, list(names))
                return expression, expression.dimension(dimensions) if variable_units else {}
            except InputError as error:
                raise InputError(error.message, setting=place) from None

        for name, text in self.formulas.items():
            if name in self.variables:
                raise InputError("is also the name of a variable", setting=f"formulas.{name}")
            formulas[name], dimensions[name] = parse(text, f"formulas.{name}")
            names.append(name)
        for name, text in self.margins().items():
            margins[name], of_margins[name] = parse(
                text, f"limit_states.{name}" if self.limit_states else "limit_state"
            )
        return formulas, margins, of_margins

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.limit_state is None) == (not self.limit_states):
            raise InputError("give either `limit_state` or `limit_states`")
        random = [name for name, variable in self.variables.items() if variable.value is None]
        if not random:
            raise InputError("at least one must be a distribution or a fit", setting="variables")
        for index, (*pair, _) in enumerate(self.correlations):
            if unknown := [name for name in pair if name not in random]:
                message = f"'{unknown[0]}' is not a random variable. {suggest(unknown[0], random)}"
                raise InputError(message, setting=f"correlations.{index}")
        # A fit's unit is not known until it has been made.
        fitted = any(variable.fit for variable in self.variables.values())
        self.expressions(None if fitted else {name: one.quantity.unit for name, one in self.variables.items()})
        return self
