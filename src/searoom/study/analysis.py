"""The base of every kind's settings, and the making of settings from what a study says."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, Self, TypeVar

from pydantic import ValidationInfo, model_validator

from searoom import units
from searoom.errors import InputError, SettingPath, suggest
from searoom.readers.base import Needs
from searoom.study.aliases import Aliases, split
from searoom.study.quantities import Quantity
from searoom.study.random import Random, parse_random
from searoom.study.requirement import Bound, Requirement
from searoom.study.settings import Model, Reference, setting
from searoom.study.variation import Variation

M = TypeVar("M", bound=Model)


class AnalysisSettings(Variation):
    """The first paragraph of a subclass's docstring is the question that its kind answers."""

    TITLE: ClassVar[str]
    # For a kind with a fit.py: the base class of its Settings that holds just the keys which that stage uses.
    FIT: ClassVar[type[Model] | None] = None
    # For a kind with a needs.py: likewise.
    NEEDS: ClassVar[type[Model] | None] = None

    # The keys of earlier releases, by dotted path, and where each went. They are rewritten in this order.
    ALIASES: ClassVar[Aliases] = {}
    # The results of earlier releases and their names today. summary.json holds them under both.
    RENAMED_RESULTS: ClassVar[Mapping[str, str]] = {}
    # Each setting that an asset can supply, by dotted path, and the asset's key for it.
    FROM_ASSET: ClassVar[Mapping[str, str]] = {}
    # The results that `require` most often names. Their bounds are checked before the run, and may be uncertain.
    REQUIRABLE: ClassVar[Mapping[str, Quantity]] = {}
    # Those of them whose bound the kind restates as its own limit, perhaps on another result.
    RESTATED: ClassVar[frozenset[str]] = frozenset()

    kind: str = setting("The kind of analysis.")
    title: str | None = setting("Its heading in the report.", None)
    asset: str | None = setting(
        "What it is about: one of the study's `assets`, or any name for the risk register. By default the analysis's.",
        None,
    )
    require: Requirement | None = setting("A bound on one result, which gives a verdict.", None)

    @classmethod
    def taken(
        cls, written: Mapping[str, Any], assets: Mapping[str, Mapping[str, Any]], costs: Mapping[str, Any]
    ) -> dict[SettingPath, SettingPath]:
        """For each setting that the study's `assets` or `costs` can supply, its place there. Nothing is checked yet."""
        if (name := str(written.get("asset"))) not in assets:
            return {}
        return {split(path): ("assets", name, *split(key)) for path, key in cls.FROM_ASSET.items()}

    @model_validator(mode="before")
    @classmethod
    def _check_bound(cls, written: Any, info: ValidationInfo) -> Any:
        required = written.get("require") if isinstance(written, dict) else None
        if not isinstance(required, dict):
            return written
        name = str(required.get("name"))
        if (quantity := cls.REQUIRABLE.get(cls.RENAMED_RESULTS.get(name, name))) is None:
            return written
        bounds = {}
        for key in (key for key in ("at_most", "at_least") if required.get(key) is not None):
            try:
                bounds[key] = Bound(quantity.validate(required[key], info), quantity.unit)
            except InputError as error:
                raise InputError(error.message, setting=f"require.{key}") from None
        return written | {"require": required | bounds}

    @model_validator(mode="after")
    def _has_a_bound(self) -> Self:
        swept = any(path.startswith("require.") for path in self.sweep)
        if isinstance(self.require, Requirement) and self.require.is_open and not swept:
            raise InputError("give `at_most` or `at_least`", setting="require")
        return self

    @property
    def requirement(self) -> Requirement | None:
        """A kind from outside the package may have a `require` of its own."""
        return self.require if isinstance(self.require, Requirement) and not self.require.is_open else None

    def unit_of_requirement(self) -> str:
        """The unit in which its bound is given."""
        written = getattr(self.require, self.require.key) if self.require else None
        return written.unit if isinstance(written, Bound) else units.split_quantity(str(written))[1]

    def required(self, result: str, side: str = "at most") -> float | None:
        """The bound on one of REQUIRABLE, in its unit, if the study sets one."""
        if (asked := self.requirement) is None or asked.side != side:
            return None
        named = self.RENAMED_RESULTS.get(asked.name, asked.name) == result
        return asked.bound(self.REQUIRABLE[result].unit) if named else None

    def needs(self) -> dict[str, Needs]:
        """The gates and areas wanted of each `ais` source, by source name. A source not named is kept whole."""
        return {}

    def parts(self) -> int:
        """For a kind with a part.py: the number of jobs that share the work. It must not depend on the machine."""
        return 0


@dataclass(frozen=True)
class Link:
    """A setting given as another analysis's result: `{result: spill.mean_outflow}`."""

    analysis: str
    result: str
    quantity: Quantity


class _Placed(dict[str, Any]):
    """A mapping that knows where it stands, since pydantic does not tell a validator."""

    path: SettingPath


def _place(written: Any, path: SettingPath) -> Any:
    if isinstance(written, dict):
        placed = _Placed({key: _place(value, (*path, key)) for key, value in written.items()})
        placed.path = path
        return placed
    if isinstance(written, list):
        return [_place(value, (*path, index)) for index, value in enumerate(written)]
    return written


def dotted(path: SettingPath) -> str:
    return ".".join(map(str, path))


@dataclass
class Context:
    """Collects what settings refer to while pydantic validates them, and supplies the values that vary."""

    values: Mapping[str, float] = field(default_factory=dict)
    # Section to name to kind. None skips the check: the study has passed it before.
    defined: Mapping[str, Mapping[str, str]] | None = None
    references: list[tuple[Reference, str]] = field(default_factory=list)
    uncertain: dict[str, Random] = field(default_factory=dict)
    links: dict[str, Link] = field(default_factory=dict)

    def refer(self, reference: Reference, name: str) -> None:
        if self.defined is not None:
            entries = self.defined[reference.section]
            if name not in entries:
                raise InputError(f"'{name}' is not under `{reference.section}:`. {suggest(name, entries)}")
            if reference.kinds and entries[name] not in reference.kinds:
                raise InputError(f"'{name}' is of kind {entries[name]}; this needs {' or '.join(reference.kinds)}")
        self.references.append((reference, name))

    def value_of(self, written: dict[str, Any], quantity: Quantity) -> float:
        if not isinstance(written, _Placed) or not written.keys() & {"distribution", "fit", "result"}:
            raise InputError("expected a number, or a mapping with the key `distribution`, `fit` or `result`")
        path = dotted(written.path)
        if "result" in written:
            analysis, _, result = str(written["result"]).partition(".")
            if len(written) > 1 or not result:
                raise InputError("write another analysis's result as {result: ANALYSIS.RESULT}")
            self.refer(Reference("analyses"), analysis)
            self.links[path] = Link(analysis, result, quantity)
        else:
            self.uncertain[path] = random = parse_random(written, quantity)
            if random.fit is not None:
                self.refer(Reference("fits"), random.fit)
        return self.values.get(path, math.nan)

    def names(self, section: str) -> list[str]:
        return list(dict.fromkeys(name for reference, name in self.references if reference.section == section))


@dataclass(frozen=True)
class Built(Generic[M]):
    settings: M
    context: Context


def build(
    model: type[M],
    written: Mapping[str, Any],
    values: Mapping[str, float] | None = None,
    defined: Mapping[str, Mapping[str, str]] | None = None,
) -> Built[M]:
    """Validate settings. `values` gives, by dotted path, the float for each that is uncertain or linked."""
    context = Context(values or {}, defined)
    return Built(model.model_validate(_place(dict(written), ()), context=context), context)


def subset(model: type[Model], written: Mapping[str, Any]) -> dict[str, Any]:
    """The keys of `written` that `model` has."""
    keys = {entry.alias or name for name, entry in model.model_fields.items()} - model.unneeded(written)
    return {key: value for key, value in written.items() if key in keys}


def overridden(written: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Settings with a case's overrides, which may be nested or dotted (`site.current`, `options.0.cost`)."""
    result: Any = dict(written)
    for key, value in overrides.items():
        result = _with_value(result, str(key), value)
    return result


def _with_value(base: Any, key: str, value: Any) -> Any:
    head, _, rest = (key, "", "") if isinstance(base, dict) and key in base else key.partition(".")
    if isinstance(base, list):
        if not head.isdecimal() or int(head) >= len(base):
            raise InputError(f"'{head}' is not a position in a list of {len(base)}; the first is 0")
        return [_merged(item, rest, value) if index == int(head) else item for index, item in enumerate(base)]
    base = base if isinstance(base, dict) else {}
    return base | {head: _merged(base.get(head), rest, value)}


def _merged(old: Any, rest: str, new: Any) -> Any:
    if rest:
        return _with_value(old, rest, new)
    # A mapping that names its own form replaces the old one: a lognormal's keys make no sense in a uniform.
    if isinstance(old, dict) and isinstance(new, dict) and not new.keys() & {"distribution", "fit", "result"}:
        return overridden(old, new)
    return new
