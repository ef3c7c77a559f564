"""Reads and checks a whole study, reporting every mistake at once."""

import graphlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from searoom.errors import InputError, InputErrors, SettingPath
from searoom.readers import options_class
from searoom.readers.ais.options import KEEPING
from searoom.study.analysis import AnalysisSettings, Built, build, overridden, subset
from searoom.study.assets import Asset
from searoom.study.document import Document, read_document
from searoom.study.fits import FitSettings
from searoom.study.hints import elsewhere
from searoom.study.kinds import Kind
from searoom.study.let_go import Keeping
from searoom.study.messages import explain
from searoom.study.model import SourceLocation, StudyFile
from searoom.study.resolving import kind_of, resolve
from searoom.study.service_keys import completed, kind_of_source, model_of, request_keys
from searoom.study.sources import RawFile, Source, find_files

T = TypeVar("T")
_SECTIONS = ("sources", "fits", "analyses")


@dataclass(frozen=True)
class Analysis:
    kind: Kind
    written: dict[str, Any]
    # The base case, then each case and sweep point.
    variants: tuple[Built[AnalysisSettings], ...]
    # The dotted paths that the study spells as an earlier release did, and how.
    spelt: dict[str, str]

    @property
    def variants_written(self) -> list[dict[str, Any]]:
        return [self.written, *(overridden(self.written, change) for change in self.settings.variants().values())]

    @property
    def settings(self) -> AnalysisSettings:
        return self.variants[0].settings

    def uses(self, section: str) -> list[str]:
        return list(dict.fromkeys(name for variant in self.variants for name in variant.context.names(section)))


@dataclass(frozen=True)
class Study:
    name: str
    document: Document
    top: StudyFile
    sources: dict[str, Source]
    fits: dict[str, Built[FitSettings]]
    analyses: dict[str, Analysis]

    def used_sources(self) -> list[str]:
        used = {name for analysis in self.analyses.values() for name in analysis.uses("sources")}
        used |= {name for fit in self.fits.values() for name in fit.context.names("sources")}
        return [name for name in self.sources if name in used or name == self.top.shoreline]

    def analyses_in_order(self) -> list[str]:
        """Each after those that it takes results from."""
        uses = {name: analysis.uses("analyses") for name, analysis in self.analyses.items()}
        return list(graphlib.TopologicalSorter(uses).static_order())


def study_name(path: Path) -> str:
    if path.stem.startswith("."):
        raise InputError("a study's name is its file's stem, which may not start with a dot", file=path)
    return path.stem


def load_study(path: Path) -> Study:
    return check_study(study_name(path), read_document(path))


def check_study(name: str, document: Document, files: Mapping[str, tuple[RawFile, ...]] | None = None) -> Study:
    """`files`, by source, replaces the search for them: an audit reruns exactly the files of a manifest."""
    checker = _Checker(document, files)
    top = checker.validated((), StudyFile, document.content, lambda: StudyFile.model_validate(document.content))
    sources = checker.each("sources", checker.source)
    fits = checker.each("fits", checker.fit)
    checker.each("assets", checker.asset)
    analyses = checker.each("analyses", checker.analysis)
    checker.note_unused()
    if top is None or checker.errors:
        raise InputErrors(sorted(checker.errors, key=lambda error: error.line or 0))
    study = Study(name, checker.document, top, sources, fits, analyses)
    try:
        study.analyses_in_order()
    except graphlib.CycleError as error:
        cycle = error.args[1]
        message = f"these analyses wait on each other's results: {' → '.join(cycle)}"
        raise document.error(("analyses", cycle[0]), message) from None
    return study


class _Checker:
    def __init__(self, document: Document, files: Mapping[str, tuple[RawFile, ...]] | None) -> None:
        self.document = document
        self.files = files
        self.errors: list[InputError] = []
        self.defined = {
            section: {
                name: kind_of_source(entry) if section == "sources" else str(entry.get("kind"))
                for name, entry in self.entries(section).items()
            }
            for section in _SECTIONS
        }

    def entries(self, section: str) -> dict[str, dict[str, Any]]:
        entries = self.document.content.get(section)
        entries = entries if isinstance(entries, dict) else {}
        return {name: entry for name, entry in entries.items() if isinstance(entry, dict)}

    def each(self, section: str, check: Callable[[SettingPath, dict[str, Any]], T | None]) -> dict[str, T]:
        checked = {}
        for name, written in self.entries(section).items():
            try:
                if (entry := check((section, name), written)) is not None:
                    checked[name] = entry
            except InputError as error:
                self.errors.append(self.document.locate(error, (section, name)))
        return checked

    def validated(
        self,
        place: SettingPath,
        model: type[BaseModel],
        written: Any,
        validate: Callable[[], T],
        other_keys: list[str] | None = None,
    ) -> T | None:
        try:
            return validate()
        except ValidationError as error:
            hint = elsewhere if issubclass(model, AnalysisSettings) else None
            mistakes = explain(error, model, written, other_keys, hint)
            self.errors += [self.document.locate(mistake, place) for mistake in mistakes]
            return None

    def source(self, place: SettingPath, written: dict[str, Any]) -> Source | None:
        if written.get("service") is None:
            return self.located(place, written, [])
        model, asked = model_of(written), request_keys(written)
        if (service := self.validated(place, model, asked, lambda: model(**asked))) is None:
            return None
        source = self.located(place, completed(written, service), [*model.model_fields])
        return source and replace(source, service=service, asked=asked)

    def located(self, place: SettingPath, written: dict[str, Any], other_keys: list[str]) -> Source | None:
        reader_options: Any = options_class(kind_of(written))
        where = subset(SourceLocation, written)
        options = {key: value for key, value in written.items() if key not in where}
        checked = self.validated(
            place,
            reader_options,
            options,
            lambda: reader_options(**options),
            [*SourceLocation.model_fields, *other_keys],
        )
        location = self.validated(place, SourceLocation, where, lambda: SourceLocation(**where))
        if location is None:
            return None
        keeping = Keeping()
        if location.kind == "ais":
            if checked is None:
                return None
            root = self.document.path.parent.resolve() if self.files is None else None
            keeping = Keeping(**{key: getattr(checked, key) for key in KEEPING}, root=root)
            options = {key: value for key, value in options.items() if key not in KEEPING}
        if self.files is not None:
            return Source(location, options, self.files.get(str(place[1]), ()), keeping)
        return Source(location, options, find_files(location, self.document.path.parent, keeping), keeping)

    def fit(self, place: SettingPath, written: dict[str, Any]) -> Built[FitSettings] | None:
        return self.validated(place, FitSettings, written, lambda: build(FitSettings, written, defined=self.defined))

    def asset(self, place: SettingPath, written: dict[str, Any]) -> Built[Asset] | None:
        return self.validated(place, Asset, written, lambda: build(Asset, written, defined=self.defined))

    def note_unused(self) -> None:
        """What no analysis takes of `assets` and `costs` would otherwise be ignored in silence."""
        taken, costs = set(self.document.origins.values()), self.document.content.get("costs")
        described = [("assets", name, key) for name, asset in self.entries("assets").items() for key in asset]
        for place in [*described, *(("costs", key) for key in (costs if isinstance(costs, dict) else ()))]:
            if not self.errors and not any(origin[: len(place)] == place for origin in taken):
                warning = str(self.document.error(place, "no analysis takes this value"))
                self.document = replace(self.document, warnings=[*self.document.warnings, warning])

    def analysis(self, place: SettingPath, written: dict[str, Any]) -> Analysis | None:
        resolved = resolve(self.document, str(place[1]))
        kind, written, self.document = resolved.kind, resolved.written, resolved.document

        def variant(within: SettingPath, settings: dict[str, Any]) -> Built[AnalysisSettings] | None:
            model = kind.settings
            return self.validated(within, model, settings, lambda: build(model, settings, defined=self.defined))

        if (base := variant(place, written)) is None:
            return None
        variants = [base]
        faulty: set[tuple[str, ...]] = set()
        for within, overrides in base.settings.variants().items():
            # A mistake in a sweep would be the same at each of its points.
            if within[:2] in faulty:
                continue
            known_errors = len(self.errors)
            try:
                if "kind" in overrides:
                    raise InputError("the kind cannot vary", setting="kind")
                if built := variant((*place, *within), overridden(written, overrides)):
                    variants.append(built)
            except InputError as error:
                self.errors.append(self.document.locate(error, (*place, *within)))
            if len(self.errors) > known_errors:
                faulty.add(within[:2])
        return Analysis(kind, written, tuple(variants), resolved.spelt)
