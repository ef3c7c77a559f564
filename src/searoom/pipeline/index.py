"""index.html: one line for each analysis of each study in a results folder."""

from pathlib import Path
from typing import Any

from searoom.errors import InputError
from searoom.pipeline.agenda import StudyRun
from searoom.provenance.files import move_into_place, read_cached_json, read_stored, write_json
from searoom.provenance.manifest import MANIFEST_FILE, OUT_OF_DATE_FILE, REPORT_FILES, SUMMARY_FILE

INDEX_FILE = "index.html"


def _entry(folder: Path, failure: str | None) -> dict[str, Any]:
    entry: dict[str, Any] = {"name": folder.name, "title": folder.name, "analyses": {}, "report": False}
    if failure or (folder / OUT_OF_DATE_FILE).exists():
        return entry | {"trouble": failure or "Its last build did not finish."}
    try:
        manifest, summary = read_stored(folder / MANIFEST_FILE), read_stored(folder / SUMMARY_FILE)
    except InputError as error:
        return entry | {"trouble": error.message}
    about = {key: manifest[key] for key in ("title", "edition", "built")}
    return entry | about | {"analyses": summary["analyses"], "report": REPORT_FILES[0] in manifest["outputs"]}


def write_index(results: Path, runs: list[StudyRun], *, wanted: bool) -> None:
    """Once there is an index, every run keeps it true. `wanted` makes the first."""
    path, drawn = results / INDEX_FILE, results / ".searoom" / "index.json"
    if not wanted and not path.exists():
        return
    failures = {run.name: run.errors[0] for run in runs if run.errors}
    names = {manifest.parent.name for manifest in results.glob(f"*/{MANIFEST_FILE}")} | failures.keys()
    entries = [_entry(results / name, failures.get(name)) for name in sorted(names)]
    if path.exists() and read_cached_json(drawn) == entries:
        return
    from searoom.report.chapters.index import index_document
    from searoom.report.render import html

    partial = drawn.with_name(INDEX_FILE)
    partial.write_text(html.render(index_document(entries)), "utf-8")
    move_into_place(partial, path)
    write_json(drawn, entries)
