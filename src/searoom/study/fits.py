"""An entry of the study's `fits:` section."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, model_validator

from searoom import units
from searoom.errors import InputError
from searoom.stats.parameters import COUNTING, family_name
from searoom.study.peaks import PeakRecord
from searoom.study.quantities import Quantity, Whole
from searoom.study.random import FIXED
from searoom.study.settings import Model, setting, source


def _listed(written: Any) -> Any:
    return written if isinstance(written, list) or written is None else [written]


def _fittable(written: str) -> str:
    if (family := family_name(written)) == "log-uniform":
        raise InputError("the log-uniform distribution can be given, but not fitted")
    return family


def _known_unit(unit: str) -> str:
    units.compatible(unit, "1")
    return unit


def _quantity(text: str) -> str:
    _known_unit(units.split_quantity(text)[1])
    return text


# Its dimension is the column's, which is not known until the source is read.
_Value = Annotated[str, AfterValidator(_quantity)]
_Period = Annotated[float, Quantity("yr", gt=0), FIXED]
_Cell = str | bool
_Source = Annotated[str, source()]


class Range(Model):
    min: str | None = setting("The least value kept.", None)
    max: str | None = setting("The greatest value kept.", None)

    @model_validator(mode="before")
    @classmethod
    def _dates_as_text(cls, written: Any) -> Any:
        if not isinstance(written, dict):
            return written
        return {key: value.isoformat() if hasattr(value, "isoformat") else value for key, value in written.items()}


class FitSettings(Model):
    """Which distribution describes a column of a source, and how well?"""

    source: _Source = setting("The source that holds the values.")
    column: str = setting("The column, with or without the unit in its header: `speed` or `speed_kn`.")
    title: str | None = setting("Its heading in the report.", None)
    table: str | None = setting("Which table, for a source that has several. By default the first.", None)
    unit: Annotated[str, AfterValidator(_known_unit)] | None = setting(
        "The unit of the values, where the header has none; `1` for a pure number.", None
    )
    where: dict[str, _Cell | list[_Cell] | Range] = setting(
        "Keeps the rows in which each named column has a value, one of a list, or lies in `{min: , max: }`.", {}
    )
    group_by: str | None = setting("A column: each of its values gets a fit of its own, beside the fit of all.", None)
    per: str | None = setting(
        "A column. The rows that share a value of it (a year, for times) are reduced to one value by `take`.", None
    )
    take: Literal["max", "min", "sum", "mean", "count"] = setting("How the rows of one `per` are reduced.", "max")
    distribution: Annotated[
        list[Annotated[str, AfterValidator(_fittable)]] | None,
        BeforeValidator(_listed, json_schema_input_type=str | list[str] | None),
    ] = setting("A family, or a list to choose from. By default, the common families that the values allow.", None)
    method: Literal["maximum-likelihood", "moments", "l-moments", "bulletin-17c"] = setting(
        "The estimator. For the flows of a `peak-flows` source the default is Bulletin 17C.", "maximum-likelihood"
    )
    record: PeakRecord | None = setting("For Bulletin 17C: the regional skew, and what is known of other years.", None)
    rank_by: Literal["aic", "bic"] = setting("The criterion that chooses among the families.", "aic")
    truncate: tuple[_Value | None, _Value | None] = setting(
        "`[low, high]`, with `null` for an open end: values could be recorded only in this range.", [None, None]
    )
    threshold: _Value | None = setting(
        "Fits only the values above it. It is the location of the generalized Pareto distribution.", None
    )
    support: tuple[_Value, _Value] | None = setting("The ends of a beta distribution. By default 0 and 1.", None)
    max_components: Annotated[int, Whole(ge=1, le=8)] = setting("The most components of a normal mixture.", 3)
    return_periods: list[_Period] = setting("Periods for which return levels are wanted, such as `[100 yr]`.", [])
    record_length: _Period | None = setting(
        "The time that the values cover, if they are separate events. By default each is one year's maximum.", None
    )
    significance: Annotated[float, Quantity("1", gt=0, lt=0.5), FIXED] = setting(
        "A family is rejected when its Anderson-Darling p-value is below this.", 0.05
    )
    bootstrap: Annotated[int, Whole(ge=99, le=20_000)] = setting("Resamples for p-values and intervals.", 499)

    @property
    def against_bulletin(self) -> list[str]:
        """The keys that ask for something other than a fit by Bulletin 17C."""
        other = {
            "method": "method" in self.model_fields_set and self.method != "bulletin-17c",
            "distribution": self.distribution not in (None, ["log-pearson3"]),
            "truncate": self.truncate != (None, None),
        }
        other |= {name: getattr(self, name) is not None for name in ("group_by", "per", "threshold", "record_length")}
        return [name for name, asked in other.items() if asked]

    @property
    def needs_bulletin(self) -> bool:
        return self.method == "bulletin-17c" or self.record is not None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.needs_bulletin and self.against_bulletin:
            raise InputError("does not go with a fit by Bulletin 17C", setting=self.against_bulletin[0])
        families = self.distribution or []
        if self.distribution == []:
            raise InputError("name at least one family, or leave the key out", setting="distribution")
        if len(families) > 1 and "empirical" in families:
            raise InputError("the empirical distribution cannot be ranked against others", setting="distribution")
        if len({family in COUNTING for family in families}) > 1:
            message = "the likelihoods of counts and of continuous values cannot be compared; list one sort"
            raise InputError(message, setting="distribution")
        if "take" in self.model_fields_set and self.per is None:
            raise InputError("goes with `per`, which is not given", setting="take")
        if self.significance * (self.bootstrap + 1) <= 1:
            raise InputError("too few resamples to reject any family at this `significance`", setting="bootstrap")
        if self.record_length is None and any(period <= 1 for period in self.return_periods):
            raise InputError("must be longer than 1 yr for yearly maxima", setting="return_periods")
        if self.return_periods and self.threshold and not (self.record_length or self.per):
            raise InputError("return levels of values over a threshold need `record_length`", setting="return_periods")
        return self
