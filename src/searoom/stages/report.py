"""Puts the chapters together, and renders the HTML and the PDF."""

import re
from typing import Any

from searoom.evaluation.stored_json import load_reading
from searoom.provenance.changes import Build, compare
from searoom.provenance.editions import latest_edition
from searoom.provenance.files import read_stored
from searoom.provenance.hashes import hash_content
from searoom.provenance.manifest import SUMMARY_FILE, content_key, describe_job, read_records
from searoom.readers.base import Reading
from searoom.report.chapters.analysis import Chapter
from searoom.report.chapters.changes import write_changes
from searoom.report.chapters.data import write_data
from searoom.report.chapters.provenance import write_provenance
from searoom.report.document import Block, Bullets, Document, Note, Paragraph, Section, Table, Verdict
from searoom.report.page import Page
from searoom.report.references.cited import cited_in
from searoom.report.render import html, pdf
from searoom.stages.chapter import load_chapter
from searoom.stages.readings import load_table_readings
from searoom.stages.task import Task

_TITLE_BLOCK = {
    "project": "Project",
    "client": "Client",
    "prepared_by": "Prepared by",
    "checked_by": "Checked by",
    "date": "Date",
}
_KEY = re.compile(r"`([a-z][\w.:/ -]*)`")
_BANNER = "Synthetic data: this report describes no real place or structure"


def warm_up() -> None:
    html.template()


def report(task: Task) -> None:
    document = _Assembler(task).document()
    for block in (*document.opening, *(block for section in document.sections for block in section.blocks)):
        _quote_keys(block)
    (task.out / "report.html").write_text(html.render(document), "utf-8")
    (task.out / "report.pdf").write_bytes(pdf.render(document))


def _quote_keys(block: Block) -> None:
    """Messages are shared with the console, where a key or a command stands in backticks."""
    if isinstance(block, Bullets):
        block.entries = [_KEY.sub(r"“\1”", entry) for entry in block.entries]
    elif isinstance(block, Note | Paragraph | Verdict):
        block.text = _KEY.sub(r"“\1”", block.text)
    elif isinstance(block, Table):
        block.note = _KEY.sub(r"“\1”", block.note)


class _Assembler:
    def __init__(self, task: Task) -> None:
        self.task = task
        self.top: dict[str, Any] = task.settings["top"]
        self.records = read_records(task.results, task.job.after)
        self.opening = self.new_page()
        self.sections: list[Section] = []

    def new_page(self) -> Page:
        return Page(self.top["units"])

    def chapter(self, name: str) -> Chapter:
        return load_chapter(self.task.work_of(f"profile/{name}"))

    def document(self) -> Document:
        settings = self.task.settings
        headings = settings["headings"]
        titles = {
            name: f"{heading}: {name}" if list(headings.values()).count(heading) > 1 else heading
            for name, heading in headings.items()
        }
        analyses = {titles[name]: self.chapter(f"analyses/{name}") for name in titles}
        fits = {
            f"{written.get('title') or 'Fit'}: {name}": self.chapter(f"fits/{name}")
            for name, written in settings["study"].get("fits", {}).items()
        }
        for note in self.top["notes"]:
            self.opening.text(note)
        if len(analyses) > 1 and (overview := self.chapter("overview")).blocks:
            self.opening.blocks += overview.opening
            self.sections.append(Section(title="Regional overview", blocks=overview.blocks))
        for title, chapter in (analyses | fits).items():
            self.open_with(title if len(analyses) + len(fits) > 1 else None, chapter)
        self.add_changes()
        self.sections += [Section(title=title, blocks=chapter.blocks) for title, chapter in analyses.items()]
        self.add_data(fits)
        self.add_references()
        self.add_provenance()
        front = [(label, self.top[key]) for key, label in _TITLE_BLOCK.items() if self.top[key]]
        return Document(
            title=self.top["title"],
            subtitle=self.top["subtitle"],
            front=[*front, ("Study", settings["name"]), ("Made with", f"searoom {settings['versions']['searoom']}")],
            banner=_BANNER if self.top["synthetic"] else None,
            opening=self.opening.blocks,
            sections=self.sections,
            paper="us-letter" if self.top["units"] == "us" else "a4",
        )

    def open_with(self, title: str | None, chapter: Chapter) -> None:
        if title:
            self.opening.heading(title, 2)
        self.opening.blocks += chapter.opening
        for warning in chapter.warnings:
            self.opening.note(warning, "warning")

    def add_changes(self) -> None:
        task, study = self.task, self.task.settings["study"]
        earlier = latest_edition(task.results, content_key(study, task.basis.raw, task.basis.derived[SUMMARY_FILE]))
        if earlier is None:
            return
        old = Build(earlier.summary, earlier.manifest["study_file"]["settings"], earlier.manifest["jobs"])
        new = Build(read_stored(task.results / SUMMARY_FILE), study, [describe_job(record) for record in self.records])
        page = self.new_page()
        write_changes(compare(old, new), earlier.manifest, page)
        self.opening.note(page.findings[0])
        self.sections.append(Section(title="What changed", blocks=page.blocks))

    def readings(self) -> dict[str, dict[str, Reading]]:
        found: dict[str, dict[str, Reading]] = {name: {} for name in self.task.settings["files"]}
        for record in self.records:
            folder = self.task.work_of(record.id)
            if record.id.startswith("ingest/"):
                found[record.settings["source"]][next(iter(record.raw))] = load_reading(folder)
            elif f"work/{record.id}/readings.json" in record.outputs:
                for source, files in load_table_readings(folder).items():
                    # Two analyses may want different columns of one table.
                    for label in files.keys() & found[source].keys():
                        files[label].add_columns(found[source][label])
                    found[source] |= files
        return {name: files for name, files in found.items() if files}

    def add_data(self, fits: dict[str, Chapter]) -> None:
        page = self.new_page()
        if readings := self.readings():
            written, services = self.task.settings["study"]["sources"], self.task.settings.get("services", {})
            write_data(readings, {name: written[name] | services.get(name, {}) for name in written}, page)
        for title, chapter in fits.items():
            page.heading(title)
            page.blocks += [b.model_copy(update={"level": 2}) if b.type == "heading" else b for b in chapter.blocks]
        if page.blocks:
            self.sections.append(Section(title="Data and fits" if fits else "Data", blocks=page.blocks))

    def add_references(self) -> None:
        page = self.new_page()
        page.bullets(cited_in(block for section in self.sections for block in section.blocks))
        if page.blocks:
            self.sections.append(Section(title="References", blocks=page.blocks))

    def add_provenance(self) -> None:
        task, page = self.task, self.new_page()
        hashes = {"the settings": hash_content(task.settings["study"]), SUMMARY_FILE: task.basis.derived[SUMMARY_FILE]}
        write_provenance(task.settings, task.basis.raw, hashes, [record.stage for record in self.records], page)
        self.sections.append(Section(title="Provenance", blocks=page.blocks))
