"""Finds the kinds of analysis: the folders of searoom.analyses, and the entry-point group of the same name."""

from dataclasses import dataclass
from functools import cache
from importlib import import_module, metadata
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

from searoom.errors import InputError, suggest
from searoom.study.analysis import AnalysisSettings

GROUP = "searoom.analyses"


@dataclass(frozen=True)
class Kind:
    name: str
    package: str

    @property
    def settings(self) -> type[AnalysisSettings]:
        return self.module("settings").Settings

    def module(self, part: str) -> ModuleType:
        return import_module(f"{self.package}.{part}")

    def has(self, part: str) -> bool:
        return find_spec(f"{self.package}.{part}") is not None


@cache
def built_in() -> dict[str, Kind]:
    folders = sorted(path.parent.name for path in Path(__file__).parents[1].glob("analyses/*/settings.py"))
    return {folder.replace("_", "-"): Kind(folder.replace("_", "-"), f"{GROUP}.{folder}") for folder in folders}


def find_kind(name: str) -> Kind:
    if name in built_in():
        return built_in()[name]
    outside = {point.name: Kind(point.name, point.module) for point in metadata.entry_points(group=GROUP)}
    if name not in outside:
        raise InputError(f"unknown kind of analysis '{name}'. {suggest(name, [*built_in(), *outside])}", setting="kind")
    return outside[name]
