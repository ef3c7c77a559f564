"""The overview of a study with several analyses."""

from searoom.evaluation.export import csv_text
from searoom.evaluation.loss_basis import shared_bases
from searoom.evaluation.register import register
from searoom.evaluation.storage import load_outcome
from searoom.report.chapters.analysis import Chapter
from searoom.report.chapters.overview import register_table, unlike_losses, write_loss_bases, write_overview
from searoom.report.page import Page
from searoom.stages.chapter import new_page, save_chapter
from searoom.stages.task import Task


def profile_overview(task: Task) -> None:
    folders = {name: task.work_of(f"evaluate/{name}") for name in task.settings["analyses"]}
    outcomes = {name: load_outcome(folder, frames=False) for name, folder in folders.items()}
    entries = register({name: outcome.risks for name, outcome in outcomes.items()})
    page, opening = new_page(task), Page(task.settings["units"])
    if entries:
        write_overview(entries, page)
        (task.new_folder("overview") / "risk_register.csv").write_text(csv_text(register_table(entries)), "utf-8")
    bases = shared_bases(outcomes)
    write_loss_bases(bases, page)
    for finding in page.findings:
        opening.text(finding)
    for warning in unlike_losses(bases):
        page.note(warning, "warning")
        opening.note(warning, "warning")
    save_chapter(task, Chapter(opening=opening.blocks, blocks=page.blocks), page)
