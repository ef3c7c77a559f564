"""Stores a drawn chapter for the report, and its figures for people."""

import re
from pathlib import Path

from searoom.evaluation.storage import load_dataset, stack_datasets
from searoom.provenance.files import read_cached_json, write_json
from searoom.provenance.hashes import hash_content
from searoom.report.chapters.analysis import Chapter
from searoom.report.document import Figure
from searoom.report.page import Page
from searoom.stages.task import Task

_WORDS_IN_NAME = 5


def new_page(task: Task) -> Page:
    layers = [load_dataset(task.work_of(job_id)) for job_id in task.settings["shoreline"]]
    shoreline = stack_datasets(layers).main if layers else not task.settings["synthetic"]
    page = Page(task.settings["units"], shoreline=shoreline)
    page.drawn_before = _drawn_before(task)
    return page


def _tools(task: Task) -> str:
    return hash_content([task.basis.code, task.basis.versions])


def _drawn_before(task: Task) -> dict[str, str]:
    """The hints name each SVG by its hash, so that one altered since is drawn again."""
    hints = read_cached_json(task.hints) if task.hints else None
    if not isinstance(hints, dict) or hints.get("tools") != _tools(task):
        return {}
    try:
        blocks = load_chapter(task.work_of(task.job.id)).blocks
    except (OSError, ValueError):
        return {}
    svgs = {hash_content(block.svg): block.svg for block in blocks if isinstance(block, Figure)}
    return {key: svgs[digest] for key, digest in hints["figures"].items() if digest in svgs}


def save_chapter(task: Task, chapter: Chapter, page: Page) -> None:
    if task.hints:
        hashes = {key: hash_content(svg) for key, svg in page.drawn.items()}
        write_json(task.hints, {"tools": _tools(task), "figures": hashes})
    (task.work / "chapter.json").write_text(chapter.model_dump_json(), "utf-8")
    figures = [block for block in chapter.blocks if isinstance(block, Figure)] if task.job.place else []
    for index, figure in enumerate(figures, 1):
        words = re.findall(r"[a-z0-9]{1,20}", figure.caption.lower())[:_WORDS_IN_NAME]
        name = "-".join([f"{index:02d}", *words])
        (task.new_folder(*task.job.place, "figures") / f"{name}.svg").write_text(figure.svg, "utf-8")


def load_chapter(folder: Path) -> Chapter:
    return Chapter.model_validate_json((folder / "chapter.json").read_bytes())
