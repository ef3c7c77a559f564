"""What an analysis gives."""

from dataclasses import KW_ONLY, dataclass, field
from functools import cache
from typing import TYPE_CHECKING, Any, Literal, TypeVar

from searoom.evaluation.notes import Notes

if TYPE_CHECKING:
    import geopandas as gpd
    import pandas as pd
    from pydantic import TypeAdapter

T = TypeVar("T")


@dataclass(frozen=True)
class Result:
    """One number of summary.json. Its name is public: programs read it."""

    value: float
    # As searoom.units spells it; "1" for a pure number or a count.
    unit: str
    # In words, for a reader who has not seen the code: "Collapse frequency".
    label: str
    # A sampled or estimated result: its 95 % interval, and the standard error of `value`.
    interval: tuple[float, float] | None = None
    standard_error: float | None = None
    # The few results that the console and page one show.
    headline: bool = False
    # What the interval holds: 95 % of the outcomes, the sampling error of a mean, or an estimate's true value.
    interval_of: Literal["outcomes", "mean", "estimate"] = "estimate"


@dataclass(frozen=True)
class Limit:
    """The bound on one result that decides the verdict, in that result's unit."""

    result: str
    value: float
    label: str
    side: Literal["at most", "at least"] = "at most"

    def met_by(self, value: Any) -> Any:
        return value <= self.value if self.side == "at most" else value >= self.value


@dataclass(frozen=True)
class Check:
    """A requirement with a verdict of its own, beside the limit."""

    label: str
    verdict: str
    text: str


@dataclass(frozen=True)
class Range:
    """The least and the greatest value of the limit's result, over the plausible readings of what is not known."""

    low: float
    high: float
    # Also if only the result's own interval does.
    crosses_limit: bool
    # The inputs that would decide on which side it lies, as noun phrases.
    settled_by: list[str]


@dataclass(frozen=True)
class Risk:
    """A row of the regional risk register. Rows with the same asset, hazard and event estimate the same thing."""

    # The structure or area, by the name that the user gave it, so that analyses of one asset meet.
    asset: str
    # "vessel collision", "earthquake", "flood", "debris", "ship collision", "grounding", "entanglement", ...
    hazard: str
    # What the frequency counts: "collapse", "collision", "spill", "extensive damage", ...
    event: str
    frequency_per_yr: float | None
    loss_usd_per_yr: float | None = None
    limit_per_yr: float | None = None
    lon: float | None = None
    lat: float | None = None
    # Where the frequency and the limit alone do not decide it.
    verdict: str | None = None
    # Plausible readings of the data fall on both sides of the limit.
    unsettled: bool = False
    # For the loss of a road: the name of its set of defaults, and the items that it counts, such as "lives".
    default_set: str | None = None
    loss_items: tuple[str, ...] = ()
    # Why the estimate serves only for screening, such as "long span". It then stays off page one.
    screening_only: str | None = None
    # The frequency is a whole region's count of past cases, and no estimate of an asset's risk.
    past_record: bool = False


class Compared:
    """The base of a kept dataclass that the section compares between cases: see `Outcome.case_outcomes`."""


@cache
def _adapter(kind: type) -> "TypeAdapter[Any]":
    from pydantic import TypeAdapter

    return TypeAdapter(kind)


def _key(kind: type) -> str:
    return f"{kind.__module__}.{kind.__qualname__}"


@dataclass
class Outcome:
    """Nothing in it may depend on the clock, on a path or on the number of cores."""

    results: dict[str, Result] = field(default_factory=dict)
    # Written as analyses/<name>/<key>.csv, without the index. A column's name ends in its unit: `speed_m_s`.
    tables: dict[str, "pd.DataFrame"] = field(default_factory=dict)
    # Written as the layers of analyses/<name>/maps.gpkg.
    layers: dict[str, "gpd.GeoDataFrame"] = field(default_factory=dict)
    # Tables too large or too raw for a CSV, kept for the section and for analyses that build on this one.
    working: dict[str, "pd.DataFrame"] = field(default_factory=dict)
    # For kinds outside the package: anything else that the section needs, as JSON can hold it. See also `keep`.
    details: dict[str, Any] = field(default_factory=dict)
    # Text files for the user, by file name, written beside the tables.
    files: dict[str, str] = field(default_factory=dict)
    limit: Limit | None = None
    # The name of a result that is left out, and the sentence that says why.
    not_assessed: dict[str, str] = field(default_factory=dict)
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # Settings left at a default that did not enter this run, by dotted path or prefix: the report omits them.
    unused: list[str] = field(default_factory=list)
    # Inputs estimated from data, which the report marks as fitted: label to value, in words.
    fitted: dict[str, str] = field(default_factory=dict)
    risks: list[Risk] = field(default_factory=list)
    # Filled in around the analysis, never by it: each case's results, and the base case of a sampled analysis.
    cases: dict[str, dict[str, Result]] = field(default_factory=dict)
    base_results: dict[str, Result] = field(default_factory=dict)
    _: KW_ONLY
    # By type: what `keep` was given, or its stored form until it is first read.
    kept: dict[str, Any] = field(default_factory=dict)
    # Where the limit's result is not assessed as a whole: the sum of the parts that are.
    at_least: float | None = None
    # The sentence that says why the data cannot support a pass, whatever the result.
    no_pass: str | None = None
    range: Range | None = None
    checks: dict[str, Check] = field(default_factory=dict)
    # Filled in around the analysis too. The value of each setting that came from another analysis, or is uncertain.
    values: dict[str, float] = field(default_factory=dict)
    # The kind's RENAMED_RESULTS.
    renamed: dict[str, str] = field(default_factory=dict)
    # For each case: its verdict, limit and checks, and what the kind kept that is `Compared`.
    case_outcomes: dict[str, "Outcome"] = field(default_factory=dict)

    @property
    def notes(self) -> Notes:
        return Notes(self.assumptions, self.warnings, self.fitted, self.unused)

    def current_name(self, name: str) -> str:
        """Of a result that may be given by its former name."""
        head, dot, rest = name.partition(".")
        return name if name in self.results else self.renamed.get(head, head) + dot + rest

    def former_names(self, name: str) -> list[str]:
        head, dot, rest = name.partition(".")
        return [old + dot + rest for old, new in self.renamed.items() if new == head]

    def as_case(self) -> "Outcome":
        """What is kept of a case, beside its base case."""
        kept = {key: value for key, value in self.kept.items() if isinstance(value, Compared)}
        verdict = {name: getattr(self, name) for name in ("limit", "at_least", "no_pass", "range", "checks")}
        return Outcome(self.results, kept=kept, **verdict)

    @property
    def verdict(self) -> str | None:
        """ "passes", "fails" or "not assessed"; None where there is no limit."""
        return self.verdict_on(self.results)

    def verdict_on(self, results: dict[str, Result]) -> str | None:
        if self.limit is None:
            return None
        if self.limit.result not in results:
            exceeded = self.at_least is not None and self.limit.side == "at most" and self.at_least > self.limit.value
            return "fails" if exceeded else "not assessed"
        if not self.limit.met_by(results[self.limit.result].value):
            return "fails"
        return "not assessed" if self.no_pass else "passes"

    def keep(self, value: T) -> T:
        """Keep one dataclass of its type, for the section or for an analysis that builds on this one."""
        self.kept[_key(type(value))] = value
        return value

    def find(self, kind: type[T]) -> T | None:
        """What was kept of that type, if anything."""
        value = self.kept.get(_key(kind))
        if isinstance(value, dict):
            value = self.kept[_key(kind)] = _adapter(kind).validate_python(value)  # type: ignore[arg-type]
        return value

    def read(self, kind: type[T]) -> T:
        if (value := self.find(kind)) is None:
            raise LookupError(f"the outcome holds no {kind.__name__}")
        return value

    def kept_as_stored(self) -> dict[str, Any]:
        return {
            key: value if isinstance(value, dict) else _adapter(type(value)).dump_python(value, warnings=False)  # type: ignore[arg-type]
            for key, value in self.kept.items()
        }
