"""The calculating code, and the private copy of the project in which it is changed."""

import ast
import fnmatch
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

_COPIED = ("src", "tests", "config", "data", "workflow", "scripts", "Snakefile", "pyproject.toml")
_ALWAYS, _IF_CALCULATING = ("models", "stats"), ("analyses", "subjects")
_DECLARING = ("*settings*", "*section*", "*figure*", "tables", "wording", "needs", "__init__")
_PRESENTING = ("matplotlib", "searoom.report")


@dataclass(frozen=True)
class Source:
    # Within the package, as models/vessels/impact.py.
    name: str
    path: Path
    tree: ast.Module


def copy_project(root: Path, work: Path) -> Path:
    """The tests look for `shared` beside the project, so the copy has a link to it."""
    copy = work / "project"
    shutil.rmtree(copy, ignore_errors=True)
    copy.mkdir(parents=True)
    for name in _COPIED:
        if (root / name).is_dir():
            shutil.copytree(root / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
        else:
            shutil.copy2(root / name, copy / name)
    (work / "shared").unlink(missing_ok=True)
    (work / "shared").symlink_to(root.parent / "shared")
    return copy


def calculating_sources(project: Path) -> Iterator[Source]:
    package = project / "src" / "searoom"
    for folder in _ALWAYS + _IF_CALCULATING:
        for path in sorted((package / folder).rglob("*.py")):
            source = Source(path.relative_to(package).as_posix(), path, ast.parse(path.read_text("utf-8")))
            if folder in _ALWAYS or _calculates(source):
                yield source


def _calculates(source: Source) -> bool:
    if any(fnmatch.fnmatch(source.path.stem, pattern) for pattern in _DECLARING):
        return False
    imported = {node.module or "" for node in ast.walk(source.tree) if isinstance(node, ast.ImportFrom)}
    # Calculating code also formats the numbers in its warnings.
    return not any(name.startswith(_PRESENTING) for name in imported - {"searoom.report.numbers"})
