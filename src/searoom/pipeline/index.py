"""index.html: one line for each analysis of each study in a results folder."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from searoom.errors import InputError
from searoom.pipeline.agenda import StudyRun
from searoom.pipeline.snapshots import Copy, copy_of, request_copy
from searoom.provenance.files import move_into_place, now, read_cached_json, read_stored, write_json
from searoom.provenance.manifest import MANIFEST_FILE, REPORT_FILES, SUMMARY_FILE, read_manifest
from searoom.provenance.out_of_date import OUT_OF_DATE_FILE, why_out_of_date

INDEX_FILE = "index.html"


def _copies(folder: Path, name: str, source: dict[str, Any]) -> list[Copy]:
    if "service" in source:
        return request_copy(folder, source["request"], name, source["service"])
    return [copy for label in source["files"] if "://" in label and (copy := copy_of(folder, label))]


def _entry(folder: Path, failure: str | None) -> dict[str, Any]:
    entry: dict[str, Any] = {"name": folder.name, "title": folder.name, "analyses": {}, "downloads": []}
    if trouble := why_out_of_date(folder) or failure:
        return entry | {"trouble": trouble}
    try:
        manifest, summary = read_manifest(folder), read_stored(folder / SUMMARY_FILE)
    except InputError as error:
        return entry | {"trouble": error.message}
    copies = (copy for name, source in manifest["sources"].items() for copy in _copies(folder, name, source))
    entry["downloads"] = [asdict(copy) | {"as_of": now()[:10]} for copy in dict.fromkeys(copies)]
    about = {key: manifest[key] for key in ("title", "edition", "built")}
    return entry | about | {"analyses": summary["analyses"], "report": REPORT_FILES[0] in manifest["outputs"]}


def write_index(results: Path, runs: list[StudyRun], *, wanted: bool) -> None:
    """Once there is an index, every run keeps it true. `wanted` makes the first."""
    path, drawn = results / INDEX_FILE, results / ".searoom" / "index.json"
    if not wanted and not path.exists():
        return
    # A run that was refused another study's folder says nothing of that study.
    failures = {run.name: run.errors[0] for run in runs if run.errors and (run.owns_folder or not run.folder.exists())}
    names = {path.parent.name for name in (MANIFEST_FILE, OUT_OF_DATE_FILE) for path in results.glob(f"*/{name}")}
    names |= failures.keys()
    entries = [_entry(results / name, failures.get(name)) for name in sorted(names)]
    if path.exists() and read_cached_json(drawn) == entries:
        return
    from searoom.report.chapters.index import index_document
    from searoom.report.render import html

    partial = drawn.with_name(INDEX_FILE)
    partial.write_text(html.render(index_document(entries)), "utf-8")
    move_into_place(partial, path)
    write_json(drawn, entries)
