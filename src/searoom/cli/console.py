"""Printing, and the arguments that several commands share."""

import json
import os
import re
from pathlib import Path
from typing import Any

import click

from searoom.provenance.editions import edition_folder, refuse_other_study
from searoom.provenance.files import read_cached_json
from searoom.provenance.manifest import LOCATIONS_FILE, MANIFEST_FILE

PATH = click.Path(path_type=Path)
results_option = click.option(
    "--results", type=PATH, default=Path("results"), show_default=True, help="The folder for all studies' results."
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
cores_option = click.option("--cores", "-c", type=click.IntRange(min=1), help="Cores to use.  [default: all]")

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def say(text: str = "", *, err: bool = False) -> None:
    """Control characters are shown, not sent: a name in a data file must not steer the terminal."""
    click.echo(_CONTROL.sub(lambda match: f"\\x{ord(match[0]):02x}", text), err=err)


def say_json(content: Any) -> None:
    click.echo(json.dumps(content, indent=1, default=str))


def short(path: Path) -> str:
    relative = os.path.relpath(path)
    return str(path) if relative.startswith("..") else relative


def amount(value: float | None, unit: str) -> str:
    if value is None:
        return "none"
    number = f"{value:,.0f}" if 1000 <= abs(value) < 1e12 else f"{value:.4g}"
    return number if unit == "1" else f"{number} {unit}"


def study_folder(target: Path, results: Path) -> Path:
    """A study's results folder, named directly or by its study file. The bundle of one edition stands for that."""
    if target.is_file() and target.suffix.lower() in (".yaml", ".yml"):
        refuse_other_study(results / target.stem, target)
        return results / target.stem
    bundled = None if (target / MANIFEST_FILE).exists() else read_cached_json(target / LOCATIONS_FILE)
    if isinstance(bundled, dict) and isinstance(bundled.get("edition"), int):
        return edition_folder(target, bundled["edition"])
    return target
