"""Datasets and outcomes between jobs: Parquet for tables, JSON for the rest."""

import json
from dataclasses import asdict, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

from searoom.evaluation.outcome import Check, Limit, Outcome, Range, Result, Risk
from searoom.evaluation.stored_json import load_reading, save_reading, to_json
from searoom.readers.base import Dataset, Reading

if TYPE_CHECKING:
    import pandas as pd

_FRAMES = ("tables", "layers", "working")


def _save_frames(frames: dict[str, "pd.DataFrame"], folder: Path, group: str) -> list[str]:
    for index, frame in enumerate(frames.values()):
        frame.to_parquet(folder / f"{group}-{index}.parquet")
    return list(frames)


def _load_frames(names: list[str], folder: Path, group: str) -> dict[str, "pd.DataFrame"]:
    return {name: _load_frame(folder / f"{group}-{index}.parquet") for index, name in enumerate(names)}


def _load_frame(path: Path) -> "pd.DataFrame":
    import pandas as pd
    import pyarrow.parquet as pq

    if b"geo" not in (pq.read_schema(path).metadata or {}):
        return pd.read_parquet(path)
    import geopandas as gpd

    return gpd.read_parquet(path)


def save_dataset(dataset: Dataset, folder: Path) -> None:
    save_reading(dataset.reading, folder)
    (folder / "tables.json").write_text(to_json(_save_frames(dataset.tables, folder, "table")), "utf-8")


def load_dataset(folder: Path) -> Dataset:
    names = json.loads((folder / "tables.json").read_text("utf-8"))
    return Dataset(_load_frames(names, folder, "table"), load_reading(folder))


def stack_datasets(datasets: list[Dataset]) -> Dataset:
    """Several files' tables, one below the other."""
    import pandas as pd

    if len(datasets) == 1:
        return datasets[0]
    names = dict.fromkeys(name for dataset in datasets for name in dataset.tables)
    tables = {
        name: pd.concat([dataset.tables[name] for dataset in datasets if name in dataset.tables], ignore_index=True)
        for name in names
    }
    return Dataset(tables, Reading.total([dataset.reading for dataset in datasets]))


def _dump(outcome: Outcome) -> dict[str, Any]:
    """All but the frames."""
    content = {entry.name: getattr(outcome, entry.name) for entry in fields(outcome) if entry.name not in _FRAMES}
    return content | {
        "results": _dump_results(outcome.results),
        "base_results": _dump_results(outcome.base_results),
        "cases": {name: _dump_results(results) for name, results in outcome.cases.items()},
        "case_outcomes": {name: _dump(case) for name, case in outcome.case_outcomes.items()},
        "limit": outcome.limit and asdict(outcome.limit),
        "range": outcome.range and asdict(outcome.range),
        "checks": {name: asdict(check) for name, check in outcome.checks.items()},
        "risks": [dict(vars(risk)) for risk in outcome.risks],
        "kept": outcome.kept_as_stored(),
    }


def _restored(content: dict[str, Any]) -> Outcome:
    content |= {
        "results": _load_results(content["results"]),
        "base_results": _load_results(content["base_results"]),
        "cases": {name: _load_results(results) for name, results in content["cases"].items()},
        "case_outcomes": {name: _restored(case) for name, case in content.get("case_outcomes", {}).items()},
        "limit": content["limit"] and Limit(**content["limit"]),
        "range": content.get("range") and Range(**content["range"]),
        "checks": {name: Check(**check) for name, check in content.get("checks", {}).items()},
        "risks": [Risk(**risk) for risk in content["risks"]],
    }
    return Outcome(**content)


def save_outcome(outcome: Outcome, folder: Path) -> None:
    frames = {group: _save_frames(getattr(outcome, group), folder, group) for group in _FRAMES}
    # Indenting takes ten times as long, which tells with the curves of thousands of sites.
    (folder / "outcome.json").write_text(to_json(_dump(outcome) | frames, None), "utf-8")


def load_outcome(folder: Path, *, frames: bool = True) -> Outcome:
    content = json.loads((folder / "outcome.json").read_text("utf-8"))
    return _restored(
        content | {group: _load_frames(content[group], folder, group) if frames else {} for group in _FRAMES}
    )


def _dump_results(results: dict[str, Result]) -> dict[str, Any]:
    return {name: asdict(result) for name, result in results.items()}


def _load_results(stored: dict[str, Any]) -> dict[str, Result]:
    return {
        name: Result(**entry | {"interval": entry["interval"] and tuple(entry["interval"])})
        for name, entry in stored.items()
    }
