"""The keys that every analysis has for running it more than once: cases, sweeps and sampling."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, ValidationInfo, model_validator

from searoom import units
from searoom.errors import InputError, suggest
from searoom.study.quantities import Quantity, Whole
from searoom.study.random import FIXED
from searoom.study.settings import Model, setting

MOST_SWEEP_POINTS = 200


def _three(written: Any) -> Any:
    if not isinstance(written, list | tuple) or len(written) != 3:
        raise InputError("write a correlation as [FIRST, SECOND, COEFFICIENT]")
    return written


Correlation = Annotated[tuple[str, str, Annotated[float, Quantity("1", gt=-1, lt=1), FIXED]], BeforeValidator(_three)]


class Uncertainty(Model):
    samples: Annotated[int, Whole(ge=32, le=1_000_000)] | None = setting(
        "How many times the analysis is run. By default 512, or 8,192 for a fault tree.", None
    )
    design: Literal["latin-hypercube", "sobol", "random"] = setting("How the samples are spread.", "latin-hypercube")
    correlations: list[Correlation] = setting(
        "Pearson correlations between uncertain settings, as `[site.current, site.speed, 0.4]`.", []
    )
    sobol_samples: Annotated[int, Whole(le=2**18)] | None = setting(
        "Base points for Sobol indices, each costing two runs more than there are inputs; 0 for none. By default, "
        "as many as cost about the same as `samples`.",
        None,
    )


class Sweep(Model):
    """A list of values, or a range."""

    values: list[Any] | None = setting("The values, in place of a range. A plain list means the same.", None)
    start: str | None = Field(None, alias="from", description="The first value.")
    to: str | None = setting("The last value.", None)
    steps: Annotated[int, Whole(ge=2, le=MOST_SWEEP_POINTS)] = setting("How many values, ends included.", 11)
    spacing: Literal["linear", "log"] = setting("Equal differences or equal ratios.", "linear")

    @model_validator(mode="before")
    @classmethod
    def _from_list(cls, written: Any) -> Any:
        return {"values": written} if isinstance(written, list) else written

    @classmethod
    def __get_pydantic_json_schema__(cls, schema: Any, handler: Any) -> dict[str, Any]:
        return dict(handler(schema), type=["object", "array"])

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.start is None or self.to is None) if self.values is None else len(self.model_fields_set) > 1:
            raise InputError("give a list of values, or {from: , to: , steps: }")
        if not 2 <= len(self.points()) <= MOST_SWEEP_POINTS:
            raise InputError(f"a sweep has 2 to {MOST_SWEEP_POINTS} values")
        return self

    def points(self) -> list[Any]:
        """Each value, as a user would write it."""
        if self.values is not None:
            return self.values
        first, unit = units.split_quantity(str(self.start))
        last = units.parse_quantity(str(self.to), unit)
        if first == last:
            raise InputError("`from` and `to` are the same")
        if self.spacing == "log" and min(first, last) <= 0:
            raise InputError("log spacing needs `from` and `to` above 0")
        shares = [step / (self.steps - 1) for step in range(self.steps)]
        exact = [first * (last / first) ** s if self.spacing == "log" else first * (1 - s) + last * s for s in shares]
        return [float(f"{value:.12g}") if unit == "1" else f"{value:.12g} {unit}" for value in exact]


class Variation(Model):
    # True for a kind that applies `uncertainty` inside its own vectorised model.
    SAMPLES_ITSELF: ClassVar[bool] = False
    # The keys of `uncertainty` that the kind uses even when no setting is uncertain.
    OWN_UNCERTAINTY_KEYS: ClassVar[frozenset[str]] = frozenset()

    cases: dict[str, dict[str, Any]] = setting("Named sets of overrides, reported beside the base case.", {})
    sweep: dict[str, Sweep] = setting("Settings, by dotted path, each to be varied alone over a list or a range.", {})
    uncertainty: Uncertainty = setting("How settings given as distributions or fits are sampled.", {})

    @model_validator(mode="after")
    def _check_variation(self, info: ValidationInfo) -> Self:
        for place, overrides in self.variants().items():
            if nested := [key for key in overrides if key.partition(".")[0] in ("cases", "sweep")]:
                raise InputError(f"a case or a sweep cannot change `{nested[0]}`", setting=".".join(place[:2]))
        # A case may fix a correlated setting or bring a new one; the evaluation checks those.
        if info.context is not None and not (self.cases or self.sweep or self.SAMPLES_ITSELF):
            check_correlated(self.uncertainty, list(info.context.uncertain))
        return self

    def variants(self) -> dict[tuple[str, ...], dict[str, Any]]:
        """Every set of overrides that will be run, by its place in the analysis's settings."""
        variants: dict[tuple[str, ...], dict[str, Any]] = {("cases", name): case for name, case in self.cases.items()}
        for path, sweep in self.sweep.items():
            variants |= {("sweep", path, str(index)): {path: point} for index, point in enumerate(sweep.points())}
        return variants


def check_correlated(uncertainty: Uncertainty, uncertain: list[str]) -> None:
    for index, (*names, _) in enumerate(uncertainty.correlations):
        for name in names:
            if name not in uncertain:
                message = f"'{name}' is not a setting that is sampled. {suggest(name, uncertain)}"
                raise InputError(message, setting=f"uncertainty.correlations.{index}")
