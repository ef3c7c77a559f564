"""The top level of the study file."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, model_validator

from searoom.errors import InputError
from searoom.services.addresses import check_address
from searoom.study.quantities import Count
from searoom.study.service_keys import kind_of_source
from searoom.study.settings import Model, setting

STUDY_FORMAT = 1


def _check_name(name: str) -> str:
    if not re.fullmatch(r"\w([\w -]{0,58}\w)?", name):
        raise InputError("a name becomes a folder: use up to 60 letters, digits, '_', '-' and inner spaces")
    return name


def _check_format(version: int) -> int:
    if version != STUDY_FORMAT:
        raise InputError(f"this version of searoom reads format {STUDY_FORMAT}, not {version}")
    return version


Name = Annotated[str, AfterValidator(_check_name)]


class SourceLocation(Model):
    """Where a source's files are. Its other keys are its reader's options."""

    kind: str = setting("The kind of source. It may be left out where it follows from `service`.")
    path: str | list[str] | None = setting("A file, a glob or a list of them, relative to the study file.", None)
    url: str | list[str] | None = setting(
        "An http or https address or a list of them, in place of `path`. Each is fetched into a snapshot.", None
    )
    service: str | None = setting("A public data service, in place of `path`. `searoom services` lists them.", None)
    sha256: str | None = setting("The SHA-256 that the file must have.", None)
    package: str | None = setting("An installed Python package that `path` is inside.", None)
    origin: str | None = setting("Who published the data, for the report and the manifest.", None)
    licence: str | None = setting("Its licence, for the report and the manifest.", None)

    @property
    def patterns(self) -> list[str]:
        return [self.path] if isinstance(self.path, str) else self.path or []

    @property
    def urls(self) -> list[str]:
        return [self.url] if isinstance(self.url, str) and self.url else list(dict.fromkeys(self.url or ()))

    @model_validator(mode="after")
    def _check(self) -> Self:
        if bool(self.path) + bool(self.url) + bool(self.service) != 1:
            raise InputError("give either `path` or `url`, or name a `service`")
        for url in self.urls:
            try:
                check_address(url)
            except InputError as error:
                raise InputError(error.message, setting="url") from None
        if self.sha256 and len(self.urls) > 1:
            raise InputError(f"goes with one file, but the source has {len(self.urls)}", setting="sha256")
        if self.package and (self.url or not self.package.isidentifier()):
            raise InputError("must be the import name of a package, and goes with `path`", setting="package")
        if self.sha256 and not re.fullmatch(r"[0-9a-fA-F]{64}", self.sha256):
            raise InputError("must be 64 hexadecimal digits", setting="sha256")
        return self


class StudyFile(Model):
    format: Annotated[Count, AfterValidator(_check_format)] = setting("The version of this file's format: 1.")
    title: str = setting("The report's title.")
    subtitle: str | None = setting("A line under the title.", None)
    project: str | None = setting("A project name or number, for the title block.", None)
    client: str | None = setting("For the title block.", None)
    prepared_by: str | None = setting("For the title block.", None)
    checked_by: str | None = setting("For the title block.", None)
    date: str | None = setting("The date of issue, as it should be printed. Reports carry no clock time.", None)
    notes: list[str] = setting("Paragraphs for page one, such as the scope or a caution.", [])
    synthetic: bool = setting("Marks every page as synthetic, and keeps the real shoreline off the maps.", False)
    shoreline: str | None = setting("A `layer` source of land or coast, drawn in place of the installed one.", None)
    seed: Count = setting("The seed of every random stream.", 1)
    units: Literal["si", "us"] = setting("The units of the report. Tables and summary.json are always in SI.", "si")
    assets: dict[str, dict[str, Any]] = setting(
        "Structures, by name, for the analyses that give one as their `asset`.", {}
    )
    costs: dict[str, Any] = setting("Unit costs, for every analysis that prices a road. An analysis's own win.", {})
    sources: dict[Name, dict[str, Any]] = setting("The input files, by a name of your choice.", {})
    fits: dict[Name, dict[str, Any]] = setting("Distributions fitted to columns of the sources, by name.", {})
    analyses: dict[Name, dict[str, Any]] = setting("The analyses, by name.", {})

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.fits and not self.analyses:
            raise InputError("the study has neither `analyses` nor `fits`")
        if self.shoreline and kind_of_source(self.sources.get(self.shoreline, {})) != "layer":
            raise InputError("must name a source of kind layer", setting="shoreline")
        for section in ("sources", "fits", "analyses"):
            seen: dict[str, str] = {}
            for name in getattr(self, section):
                if seen.setdefault(name.casefold(), name) != name:
                    message = f"differs from '{seen[name.casefold()]}' only in letter case"
                    raise InputError(message, setting=f"{section}.{name}")
        return self
