"""Results to maps, figures and text."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from searoom.evaluation.storage import load_outcome
from searoom.report import variation
from searoom.report.chapters.analysis import Chapter, write_basis, write_opening, write_results
from searoom.report.page import Page
from searoom.stages.chapter import new_page, save_chapter
from searoom.stages.task import Task
from searoom.study.analysis import build
from searoom.study.kinds import find_kind


def profile_analysis(task: Task) -> None:
    written, outcome = task.settings["written"], load_outcome(task.work_of(task.job.after[0]))
    kind = find_kind(written["kind"].strip())
    settings = build(kind.settings, written, outcome.values).settings
    page, opening = new_page(task), Page(task.settings["units"])
    write_results(outcome, page)
    kind.module("section").section(settings, replace(outcome, results=outcome.base_results or outcome.results), page)
    variation.section(settings, outcome, page)
    write_basis(settings, written, outcome, page)
    write_opening(outcome, page.findings, opening)
    save_chapter(task, Chapter(opening=opening.blocks, warnings=outcome.warnings, blocks=page.blocks), page)
    if outcome.layers:
        _write_geopackage(outcome.layers, task.new_folder(*task.job.place) / "maps.gpkg")


def _write_geopackage(layers: dict[str, Any], path: Path) -> None:
    import pyogrio

    # GDAL stamps each layer with the time, which would make every build differ.
    pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": "2000-01-01T00:00:00.000Z"})
    for name, layer in layers.items():
        # Version 1.3 opens without a warning in long-term releases of QGIS.
        pyogrio.write_dataframe(layer, path, layer=name, driver="GPKG", dataset_options={"VERSION": "1.3"})
