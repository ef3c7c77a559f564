"""The overview of a study with several analyses."""

from searoom.evaluation.export import csv_text
from searoom.evaluation.register import register
from searoom.evaluation.storage import load_outcome
from searoom.report.chapters.analysis import Chapter
from searoom.report.chapters.overview import register_table, write_overview
from searoom.report.page import Page
from searoom.stages.chapter import new_page, save_chapter
from searoom.stages.task import Task


def profile_overview(task: Task) -> None:
    folders = {name: task.work_of(f"evaluate/{name}") for name in task.settings["analyses"]}
    entries = register({name: load_outcome(folder, frames=False).risks for name, folder in folders.items()})
    page, opening = new_page(task), Page(task.settings["units"])
    if entries:
        write_overview(entries, page)
        (task.new_folder("overview") / "risk_register.csv").write_text(csv_text(register_table(entries)), "utf-8")
    for finding in page.findings:
        opening.text(finding)
    save_chapter(task, Chapter(opening=opening.blocks, blocks=page.blocks))
