"""The jobs of one study, each after those that it reads from, and each with only the settings that it uses."""

import os
import re
from collections.abc import Iterable
from dataclasses import asdict
from functools import cached_property
from itertools import zip_longest
from pathlib import Path
from typing import Any

from searoom.errors import InputError
from searoom.pipeline import extracting
from searoom.pipeline.snapshots import fetched_at, snapshot_path
from searoom.provenance.code import CodeIndex, installed_version
from searoom.provenance.extracts import ReadingCode
from searoom.provenance.hashes import hash_content
from searoom.provenance.jobs import Job
from searoom.readers import reader_name
from searoom.study.analysis import Built, build, subset
from searoom.study.loading import Analysis, Study
from searoom.study.sources import RawFile

SUMMARY, REPORT, MANIFEST = "summary", "report", "manifest"
_STAGES = "searoom.stages"
_GENERATED = {
    "work",
    "overview",
    "analyses",
    "fits",
    "editions",
    "kept",
    "summary.json",
    "manifest.json",
    "report.html",
    "report.pdf",
}


def slug(text: str) -> str:
    """A short, safe file name that no other text has."""
    return f"{re.sub(r'[^A-Za-z0-9]+', '_', text)[-40:].strip('_')}-{hash_content(text)[:10]}".lstrip("-")


def plan_study(study: Study, folder: Path, code: CodeIndex) -> list[Job]:
    """Every job up to the reports. The manifest's job is added last, by `with_manifest`."""
    planner = _Planner(study, folder, code)
    planner.plan()
    return list(planner.jobs.values())


def plan_needs(study: Study, folder: Path, code: CodeIndex, source: str) -> tuple[Any, list[str], dict[str, Job]]:
    """What the settings need of a source of AIS, the jobs that find more, and those with all that they wait for."""
    planner = _Planner(study, folder, code)
    return *planner.needs(source), planner.jobs


def with_manifest(study: Study, jobs: list[Job], code: CodeIndex) -> list[Job]:
    folder = Path(jobs[0].folder)
    planner = _Planner(study, folder, code)
    paths = {label: path for job in jobs for label, path in job.raw.items()}
    settings = {
        "name": study.name,
        "study": study.document.content,
        "study_location": os.path.relpath(study.document.path.resolve(), folder),
        "locations": {label: os.path.relpath(os.path.realpath(path), folder) for label, path in paths.items()},
        "files": planner.labels(),
        "fetched": planner.fetched(),
        **planner.services(),
        "copies": _copies(file for files in planner.files.values() for file in files if file.label in paths),
    }
    if folders := {name: each.keeping.label_of("") for name, each in study.sources.items() if each.keeping.lets_go}:
        settings["extracts"] = {
            name: [label, os.path.relpath(os.path.realpath(str(study.sources[name].keeping.folder)), folder)]
            for name, label in folders.items()
        }
    job = planner.add(MANIFEST, "report", MANIFEST, "publish:publish", settings, after=[job.id for job in jobs])
    # It hashes every input again, so that one edited after its job is noticed.
    job.raw, job.let_go, job.reads_records = paths, planner.let_go(), True
    return [*jobs, job]


class _Planner:
    def __init__(self, study: Study, folder: Path, code: CodeIndex) -> None:
        self.study = study
        self.folder = folder
        self.code = code
        self.jobs: dict[str, Job] = {}
        self.files = {name: self.files_of(name) for name in study.used_sources()}

    def files_of(self, name: str) -> tuple[RawFile, ...]:
        source = self.study.sources[name]
        return source.files or tuple(RawFile(url, snapshot_path(self.folder, url)) for url in source.location.urls)

    def labels(self) -> dict[str, list[str]]:
        return {name: [file.label for file in files] for name, files in self.files.items()}

    def fetched(self) -> dict[str, str | None]:
        return {
            name: max(filter(None, (file.fetched or fetched_at(file.path) for file in files)), default=None)
            for name, files in self.files.items()
            if not self.study.sources[name].location.path
        }

    def services(self) -> dict[str, Any]:
        """For a job's settings: what each source that names a service came to."""
        found = {name: files[0].coverage for name, files in self.files.items() if files and files[0].coverage}
        return {"services": found} if found else {}

    def let_go(self) -> dict[str, str]:
        return {file.label: file.let_go for files in self.files.values() for file in files if file.let_go}

    @cached_property
    def reading_code(self) -> ReadingCode:
        return extracting.reading_code(self.code)

    def raw(self, files: tuple[RawFile, ...]) -> dict[str, str]:
        return {part.label: str(part.path) for file in files for part in file.with_sidecars()}

    def add(
        self,
        job_id: str,
        stage: str,
        name: str,
        function: str,
        settings: dict[str, Any],
        *,
        modules: tuple[str, ...] | list[str] = (),
        **more: Any,
    ) -> Job:
        function = f"{_STAGES}.{function}"
        code, versions = self.code.describe([function.partition(":")[0], *modules])
        more |= {"folder": str(self.folder), "study_file": str(self.study.document.path.absolute())}
        self.jobs[job_id] = Job(job_id, stage, name, function, settings, code, versions, **more)
        return self.jobs[job_id]

    def plan(self) -> None:
        self.refuse_inputs_among_results()
        for name in self.files:
            self.ingest(name)
        for name, fit in self.study.fits.items():
            written = _untitled(self.study.top.fits[name])
            self.compute(f"fits/{name}", "fit", name, "fit_column:fit_column", ("fits", name), written, [fit])
            self.profile("fits", name, f"fits/{name}", "profile_fit:profile_fit", written)
        for name in self.study.analyses_in_order():
            self.analyse(name, self.study.analyses[name])
        self.conclude()

    def refuse_inputs_among_results(self) -> None:
        inside = f"{self.folder}{os.sep}"
        for name, files in self.files.items():
            for file in files:
                path = os.path.realpath(file.path)
                if path.startswith(inside) and path.removeprefix(inside).partition(os.sep)[0] in _GENERATED:
                    message = f"'{file.label}' is among this study's results, which a run rewrites. Copy it elsewhere"
                    raise self.study.document.locate(InputError(message, setting="path"), ("sources", name))

    def ingest_id(self, source: str, file: RawFile) -> str:
        return f"ingest/{source}/{slug(file.label)}"

    def ingest(self, name: str) -> None:
        source = self.study.sources[name]
        if source.kind == "table":
            # What a column means depends on who asks, and an edited pier must not look like new data.
            return
        is_ais = source.kind == "ais"
        needs, after = self.needs(name) if is_ais else (None, [])
        settings: dict[str, Any] = {"kind": source.kind, "written": _sorted(source.options), "gates and areas": needs}
        if is_ais and source.service:
            # Whether its raw files are let go is no choice of the study's.
            settings |= {"of service": True, "raw_files": "optional"}
        for file in self.files[name]:
            job = self.add(
                self.ingest_id(name, file),
                "ingest",
                name if len(self.files[name]) == 1 else f"{name}/{file.path.name if source.service else file.label}",
                "ingest_ais:ingest" if is_ais else "ingest:ingest",
                settings | {"source": name} | extracting.stated(source.keeping),
                modules=[reader_name(source.kind)],
                raw=self.raw((file,)),
                after=after,
                place=["sources", name],
                let_go={file.label: file.let_go} if file.let_go else {},
                hashes_raw=is_ais and not file.sidecars,
            )
            if is_ais:
                extracting.complete(job, file, source.keeping, self.reading_code)

    def needs(self, source: str) -> tuple[dict[str, list[list[float]]] | None, list[str]]:
        """The gates and areas that the settings give, or None to keep everything; and the jobs that add more."""
        wanted: dict[str, set[tuple[float, ...]]] = {"gates": set(), "areas": set()}
        after = []
        if any(source in fit.context.names("sources") for fit in self.study.fits.values()):
            return None, []
        for name, analysis in self.study.analyses.items():
            if source not in analysis.uses("sources"):
                continue
            variants = [variant for variant in analysis.variants if source in variant.context.names("sources")]
            if analysis.kind.has("needs") and not all(source in variant.settings.needs() for variant in variants):
                after += self.needs_jobs(name, analysis)
                continue
            for variant in variants:
                need = variant.settings.needs().get(source)
                shapes = {} if need is None else asdict(need)
                # NaN stands for an uncertain value, and so for a shape that is not known yet.
                if not any(shapes.values()) or any(x != x for group in shapes.values() for s in group for x in s):
                    return None, []
                for key, group in shapes.items():
                    wanted[key].update(map(tuple, group))
        return {key: [list(shape) for shape in sorted(group)] for key, group in wanted.items()}, after

    def needs_jobs(self, name: str, analysis: Analysis) -> list[str]:
        model = analysis.kind.settings.NEEDS or analysis.kind.settings
        distinct = {hash_content(part): part for part in (subset(model, whole) for whole in analysis.variants_written)}
        ids = [f"needs/{name}/{index}" for index in range(len(distinct))]
        for job_id, written in zip(ids, distinct.values(), strict=True):
            place, built = ("analyses", name), [build(model, written)]
            self.compute(job_id, "ingest", f"{name} (gates)", "needs:find_needs", place, written, built, "needs")
        return ids

    def compute(
        self,
        job_id: str,
        stage: str,
        name: str,
        function: str,
        place: tuple[str, str],
        written: dict[str, Any],
        variants: list[Built[Any]],
        *parts: str,
        **more: Any,
    ) -> Job:
        """A job that runs on Inputs: it depends on whatever its settings refer to."""
        sources, fits, analyses = (
            sorted({used for variant in variants for used in variant.context.names(section)})
            for section in ("sources", "fits", "analyses")
        )
        if stage == "ingest":
            sources = [source for source in sources if self.study.sources[source].kind != "ais"]
        described: dict[str, Any] = {}
        raw: dict[str, str] = {}
        after = [*(f"fits/{fit}" for fit in fits), *(f"evaluate/{a}" for a in analyses)]
        for source in sources:
            kind, files = self.study.sources[source].kind, self.files[source]
            if kind != "table" and self.ingest_id(source, files[0]) not in self.jobs:
                self.ingest(source)
            ingested = [] if kind == "table" else [self.ingest_id(source, file) for file in files]
            described[source] = {
                "kind": kind,
                "options": _sorted(self.study.sources[source].options),
                "files": dict(zip_longest((file.label for file in files), ingested)),
            }
            if copies := _copies(files):
                described[source]["copies"] = copies
            if warnings := (files[0].coverage or {}).get("warnings"):
                described[source]["warnings"] = warnings
            raw |= self.raw(files) if kind == "table" else {}
            after += ingested
        settings = {"name": place[1], "written": _sorted(written), "seed": self.study.top.seed, "sources": described}
        settings |= {"fits": fits, "analyses": analyses} | more
        modules = [reader_name(self.study.sources[source].kind) for source in sources]
        if place[0] == "analyses":
            kind_of = self.study.analyses[place[1]].kind
            settings["kind"] = kind_of.name
            modules += [f"{kind_of.package}.{part}" for part in ("settings", *parts)]
        return self.add(job_id, stage, name, function, settings, modules=modules, raw=raw, after=after, place=[*place])

    def analyse(self, name: str, analysis: Analysis) -> None:
        place, kind = ("analyses", name), analysis.kind
        written = _untitled(analysis.written)
        base, fit_job = analysis.variants[0], None
        if kind.settings.FIT is not None:
            fit_written = subset(kind.settings.FIT, written)
            fit = build(kind.settings.FIT, fit_written)
            # A fit whose own settings vary is made afresh for each sample, inside the evaluation.
            if not fit.context.uncertain and not fit.context.links:
                fit_job = f"fit/{name}"
                self.compute(fit_job, "fit", name, "fit:fit_analysis", place, fit_written, [fit], "fit")
        count = 0 if base.context.uncertain else base.settings.parts()
        parts = [f"parts/{name}/{index}" for index in range(count)]
        own = [fit_job] if fit_job else []
        for index, job_id in enumerate(parts):
            label, function = f"{name} (part {index + 1} of {count})", "evaluate:evaluate_part"
            more = {"fit_job": fit_job, "part": index}
            self.compute(
                job_id, "evaluate", label, function, place, written, [base], "fit", "part", **more
            ).after += own
        self.compute(
            f"evaluate/{name}",
            "evaluate",
            name,
            "evaluate:evaluate",
            place,
            written,
            list(analysis.variants),
            *("fit", "part", "evaluate"),
            fit_job=fit_job,
            parts=parts,
            spelt=analysis.spelt,
        ).after += own + parts
        modules = [f"{kind.package}.settings", f"{kind.package}.section"]
        self.profile("analyses", name, f"evaluate/{name}", "profile:profile_analysis", written, modules)

    def profile(
        self, section: str, name: str, source: str, function: str, written: dict[str, Any], modules: Any = ()
    ) -> None:
        settings = {"name": name, "written": _sorted(written)}
        self.draw(f"{section}/{name}", name, function, settings, [source], modules=modules, place=[section, name])

    def draw(
        self, part: str, name: str, function: str, settings: dict[str, Any], after: list[str], **more: Any
    ) -> None:
        top = self.study.top
        shoreline = [self.ingest_id(top.shoreline, file) for file in self.files[top.shoreline]] if top.shoreline else []
        settings = settings | {"units": top.units, "synthetic": top.synthetic, "shoreline": shoreline}
        self.add(f"profile/{part}", "profile", name, function, settings, after=[*after, *shoreline], **more)

    def conclude(self) -> None:
        study = self.study
        kinds = {name: analysis.kind.name for name, analysis in study.analyses.items()}
        outcomes = [*(f"fits/{name}" for name in study.fits), *(f"evaluate/{name}" for name in kinds)]
        settings: dict[str, Any] = {"name": study.name, "fits": list(study.fits), "analyses": kinds}
        self.add(SUMMARY, "evaluate", SUMMARY, "summary:summarise", settings, after=outcomes)
        if len(kinds) > 1:
            after = [f"evaluate/{name}" for name in kinds]
            self.draw("overview", "overview", "overview:profile_overview", {"analyses": kinds}, after)
        versions = {name: version for job in self.jobs.values() for name, version in job.versions.items()}
        if any(study.sources[name].kind == "ais" for name in self.files):
            # The formats of new files are not known yet.
            versions |= self.reading_code.of_job(self.reading_code.formats)[1]
        settings = {
            "name": study.name,
            "study": study.document.content,
            "files": self.labels(),
            "fetched": self.fetched(),
            **self.services(),
            "top": study.top.model_dump(exclude={"assets", "costs", "sources", "fits", "analyses"}),
            "headings": {name: a.settings.title or a.kind.settings.TITLE for name, a in study.analyses.items()},
            "versions": {"searoom": installed_version("searoom")} | dict(sorted(versions.items())),
        }
        raw = {label: path for files in self.files.values() for label, path in self.raw(files).items()}
        self.add(
            REPORT, "report", REPORT, "report:report", settings, raw=raw, let_go=self.let_go(), after=list(self.jobs)
        )


def _copies(files: Iterable[RawFile]) -> dict[str, list[str]]:
    return {file.label: list(file.copies) for file in files if file.copies}


def _untitled(written: dict[str, Any]) -> dict[str, Any]:
    """Only the report uses a title."""
    return {key: value for key, value in written.items() if key != "title"}


def _sorted(written: dict[str, Any]) -> dict[str, Any]:
    """The order of an entry's own keys means nothing, so it makes nothing stale."""
    return dict(sorted(written.items()))
