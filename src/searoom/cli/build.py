"""The commands run, status and check."""

import sys
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from searoom.cli.console import PATH, amount, cores_option, json_option, results_option, say, say_json, short
from searoom.errors import InputError
from searoom.pipeline.agenda import StudyRun, loaders
from searoom.pipeline.index import INDEX_FILE
from searoom.pipeline.preflight import check_whole, copies_in_use
from searoom.pipeline.run import RunOptions, is_complete, run_studies
from searoom.pipeline.served import Pending, with_services
from searoom.pipeline.staleness import assess
from searoom.pipeline.state import State
from searoom.provenance.code import CodeIndex
from searoom.provenance.editions import refuse_other_study
from searoom.provenance.files import read_stored
from searoom.provenance.hashes import Hashes
from searoom.provenance.manifest import MANIFEST_FILE, REPORT_FILES, SUMMARY_FILE, read_manifest
from searoom.provenance.out_of_date import out_of_date_warning
from searoom.report.numbers import System, convert, in_system
from searoom.report.standing import failed_checks, standing
from searoom.study.document import read_document
from searoom.study.loading import load_study
from searoom.study.sources import copy_warning

LIMIT_EXCEEDED, REFRESH_FAILED = 3, 4
_MOST_HEADLINES = 8


class _WithSnakemakeFlags(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        cut = args.index("--") if "--" in args else len(args)
        ctx.meta["snakemake_flags"] = args[cut + 1 :]
        return super().parse_args(ctx, args[:cut])


def _default_studies() -> list[Path]:
    if Path("study.yaml").is_file():
        return [Path("study.yaml")]
    if Path("config/config.yaml").is_file():
        return [Path(study) for study in read_document(Path("config/config.yaml")).content.get("studies", ())]
    raise InputError("name a study file. `searoom init DIR` writes one to start from")


@click.command(cls=_WithSnakemakeFlags)
@click.argument("studies", nargs=-1, type=PATH, metavar="[STUDY.yaml ...] [-- SNAKEMAKE FLAGS]")
@results_option
@cores_option
@click.option("--no-report", is_flag=True, help="Stop at summary.json.")
@click.option("--refresh", is_flag=True, help="Fetch what is new or changed in url and service sources.")
@click.option("--fail-on-limit", is_flag=True, help="Exit with status 3 when a verdict or a check beside it fails.")
@click.option("--fail-on-stale", is_flag=True, help="Exit with status 4 when the last refresh of a source failed.")
def run(
    studies: tuple[Path, ...],
    results: Path,
    cores: int | None,
    no_report: bool,
    refresh: bool,
    fail_on_limit: bool,
    fail_on_stale: bool,
) -> None:
    """Build what is stale, and print the results.

    With no study named, it builds ./study.yaml, or else what config/config.yaml lists.
    """
    flags = click.get_current_context().meta["snakemake_flags"]
    options = RunOptions(cores, not no_report, refresh, flags, progress=say, own_process=True)
    runs = run_studies(loaders(list(studies) or _default_studies()), results, options)
    state = State(results.resolve())
    built = [study for study in runs if not study.status and is_complete(study, state)]
    failing = [_show_results(study) for study in built]
    if len(runs) > 1 and (results / INDEX_FILE).exists() and not no_report:
        say(f"\nAll studies: {short(results / INDEX_FILE)}")
    for study in runs:
        for warning in study.warnings:
            say(f"warning: {warning}", err=True)
        for error in study.errors:
            say(f"error: {error}", err=True)
        if study.status and study.owns_folder and (study.folder / MANIFEST_FILE).exists():
            say(f"{study.name} was not rebuilt: what is in {short(study.folder)} is out of date.", err=True)
    sys.exit(
        max((study.status for study in runs), default=0)
        or (LIMIT_EXCEEDED if fail_on_limit and any(failing) else 0)
        or (REFRESH_FAILED if fail_on_stale and any(study.refresh_failed for study in runs) else 0)
    )


def _show_results(study: StudyRun) -> bool:
    """Whether a verdict fails."""
    summary = read_stored(study.folder / SUMMARY_FILE)
    idle = "nothing to do, but a refresh failed" if study.refresh_failed else "up to date, nothing to do"
    say(f"\n{study.name}{'' if study.stale else f': {idle}'}")
    manifest = read_manifest(study.folder)
    system = manifest["study_file"]["settings"].get("units", "si")
    for name, fit in summary["fits"].items():
        say(f"  {name} (fit){': ' + str(fit['family']) if fit.get('family') else ''}")
        _show_warnings(fit, system)
    for name, analysis in summary["analyses"].items():
        say(f"  {name} ({analysis['kind']}){f': {verdict}' if (verdict := standing(analysis)) else ''}")
        _show_analysis(analysis, system)
    for name in (*REPORT_FILES, SUMMARY_FILE):
        if name in manifest["outputs"]:
            say(f"  {short(study.folder / name)}")
        elif (study.folder / name).exists():
            say(f"warning: the {name} in {short(study.folder)} is not of this build; remove it", err=True)
    return any(analysis["verdict"] == "fails" or failed_checks(analysis) for analysis in summary["analyses"].values())


def _result_line(name: str, analysis: dict[str, Any], system: System) -> str:
    result, limit = analysis["results"][name], analysis["limit"]

    def shown(value: float, *, bare: bool = False) -> str:
        value, unit = convert(value, result["unit"], system)
        return amount(value, "1" if bare else unit)

    line = f"{result['label']}: {shown(result['value'])}"
    if "interval" in result:
        line += f" (95 %: {shown(result['interval'][0], bare=True)} to {shown(result['interval'][1], bare=True)})"
    if limit and limit["result"] == name:
        line += f"; limit {shown(limit['value'])}"
        if (spread := analysis.get("range")) and spread["low"] < spread["high"]:
            line += f"; plausible range {shown(spread['low'], bare=True)} to {shown(spread['high'])}"
    return line


def _show_analysis(analysis: dict[str, Any], system: System) -> None:
    for key in (analysis["headline"] or list(analysis["results"]))[:_MOST_HEADLINES]:
        say(f"    {_result_line(key, analysis, system)}")
    for key, why in analysis["not_assessed"].items():
        say(f"    {key.replace('_', ' ').capitalize()}: not assessed. {why}")
    if "at_least" in analysis:
        known, limit = amount(analysis["at_least"], "1"), amount(analysis["limit"]["value"], "1")
        say(f"    What could be assessed: {known}; limit {limit}")
    for check in analysis.get("checks", {}).values():
        say(f"    {check['label']}: {check['verdict']}. {check['text']}")
    _show_warnings(analysis, system)


def _show_warnings(entry: dict[str, Any], system: System) -> None:
    for warning in entry["warnings"]:
        say(f"    warning: {in_system(warning, system)}")


@click.command()
@click.argument("study", type=PATH, metavar="STUDY.yaml")
@results_option
@click.option("--no-report", is_flag=True, help="As for a run that stops at summary.json.")
@json_option
def status(study: Path, results: Path, no_report: bool, as_json: bool) -> None:
    """Say what a run would rebuild, and why. It changes nothing."""
    loaded, state = load_study(study), State(results.resolve())
    hashes, code = Hashes(state.hashes), CodeIndex(state.imports)
    refuse_other_study(folder := state.results / loaded.name, study)
    asked: list[Pending | None] = []
    loaded = with_services(loaded, folder, hashes, code, lambda served: asked.append(served.pending()))
    pending = list(filter(None, asked))
    jobs, copies = assess(loaded, folder, hashes, code, reports=not no_report), copies_in_use(loaded, folder)
    stale = [{"stage": job.stage, "name": job.name, "reason": job.reason} for job in jobs if job.reason]
    if as_json:
        more = {"downloads": [asdict(copy) for copy in copies], "to_fetch": [asdict(each) for each in pending]}
        say_json({"stale": stale} | {key: entries for key, entries in more.items() if entries})
        return
    say(f"{loaded.name}: {f'{len(stale)} of {len(jobs)} jobs would run' if stale else 'up to date, nothing to do'}")
    for job in stale:
        say(f"  {job['stage']} {job['name']}: {job['reason']}")
    for each in pending:
        say(each.text)
    for name, source in loaded.sources.items():
        for caution in (source.files[0].coverage or {}).get("warnings", ()) if source.files else ():
            say(f"warning: Source '{name}': {caution}")
    for copy in copies:
        say(f"warning: {copy.warning()}" if copy.failure else f"{copy.url}: {copy.age()}")
    if warning := out_of_date_warning(folder):
        say(f"warning: {warning}")


@click.command()
@click.argument("studies", nargs=-1, required=True, type=PATH, metavar="STUDY.yaml")
def check(studies: tuple[Path, ...]) -> None:
    """Find every error in a study and its tables that shows without running it."""
    for path in studies:
        study = load_study(path)
        check_whole(study)
        for warning in study.document.warnings:
            say(f"warning: {warning}", err=True)
        for name in (name for name in study.sources if name not in study.used_sources()):
            say(f"warning: {study.document.error(('sources', name), 'nothing uses this source')}", err=True)
        for file in (file for source in study.sources.values() for file in source.files if file.copies):
            say(f"warning: {path}: {copy_warning(file.label, file.copies)}", err=True)
        say(f"{path}: no errors found")
