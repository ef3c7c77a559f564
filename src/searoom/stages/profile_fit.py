"""A fit's plots and tests, as a chapter."""

from searoom.evaluation.storage import load_outcome
from searoom.report.chapters.analysis import Chapter, write_opening
from searoom.report.fits import section
from searoom.report.page import Page
from searoom.stages.chapter import new_page, save_chapter
from searoom.stages.task import Task
from searoom.study.analysis import build
from searoom.study.fits import FitSettings


def profile_fit(task: Task) -> None:
    outcome = load_outcome(task.work_of(task.job.after[0]))
    page, opening = new_page(task), Page(task.settings["units"])
    section(build(FitSettings, task.settings["written"]).settings, outcome, page)
    page.bullets(outcome.assumptions)
    write_opening(outcome, page.findings, opening)
    save_chapter(task, Chapter(opening=opening.blocks, warnings=outcome.warnings, blocks=page.blocks), page)
