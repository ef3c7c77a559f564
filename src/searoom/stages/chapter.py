"""Stores a drawn chapter for the report, and its figures for people."""

import re
from pathlib import Path

from searoom.evaluation.storage import load_dataset, stack_datasets
from searoom.report.chapters.analysis import Chapter
from searoom.report.document import Figure
from searoom.report.page import Page
from searoom.stages.task import Task

_WORDS_IN_NAME = 5


def new_page(task: Task) -> Page:
    layers = [load_dataset(task.work_of(job_id)) for job_id in task.settings["shoreline"]]
    shoreline = stack_datasets(layers).main if layers else not task.settings["synthetic"]
    return Page(task.settings["units"], shoreline=shoreline)


def save_chapter(task: Task, chapter: Chapter) -> None:
    (task.work / "chapter.json").write_text(chapter.model_dump_json(), "utf-8")
    figures = [block for block in chapter.blocks if isinstance(block, Figure)] if task.job.place else []
    for index, figure in enumerate(figures, 1):
        words = re.findall(r"[a-z0-9]{1,20}", figure.caption.lower())[:_WORDS_IN_NAME]
        name = "-".join([f"{index:02d}", *words])
        (task.new_folder(*task.job.place, "figures") / f"{name}.svg").write_text(figure.svg, "utf-8")


def load_chapter(folder: Path) -> Chapter:
    return Chapter.model_validate_json((folder / "chapter.json").read_bytes())
