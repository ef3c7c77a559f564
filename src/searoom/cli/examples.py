"""The commands examples and init."""

import re
from pathlib import Path

import click

from searoom.cli.console import PATH, say, short
from searoom.errors import InputError, suggest
from searoom.resources import WORKFLOW_ROOT
from searoom.study.document import read_document

_DATA = re.compile(r"\.\./data/raw/([\w-]+)/")


def example_files() -> dict[str, Path]:
    return {path.stem: path for path in sorted(WORKFLOW_ROOT.glob("config/*.yaml")) if path.stem != "config"}


@click.command()
def examples() -> None:
    """List the examples that `init` can write."""
    width = max(map(len, example_files()))
    for name, path in example_files().items():
        say(f"{name:<{width}}  {read_document(path).content['title']}")


def write_example(name: str, folder: Path) -> Path:
    """Write the study and its data. No file that is already there is touched."""
    if name not in example_files():
        raise InputError(f"there is no example '{name}'. {suggest(name, example_files())}")
    text = example_files()[name].read_text("utf-8")
    owners = sorted(set(_DATA.findall(text)))
    places = {owner: "data/" if len(owners) == 1 else f"data/{owner}/" for owner in owners}
    contents = {folder / "study.yaml": _DATA.sub(lambda match: places[match[1]], text).encode()}
    for owner, place in places.items():
        origin = WORKFLOW_ROOT / "data" / "raw" / owner
        contents |= {folder / place / path.relative_to(origin): path.read_bytes() for path in origin.rglob("*.*")}
    if folder.exists() and not folder.is_dir():
        raise InputError("this is a file, not a folder", file=folder)
    if taken := next((path for path in contents if path.exists()), None):
        raise InputError("this file exists, and init never overwrites. Choose another folder", file=taken)
    for path, content in contents.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    return folder / "study.yaml"


@click.command()
@click.argument("folder", type=PATH, metavar="DIR")
@click.option("--example", default="bridge-collision", show_default=True, help="`searoom examples` lists them.")
def init(folder: Path, example: str) -> None:
    """Write a commented study, with its data, to start from."""
    study = short(write_example(example, folder))
    say(f"Wrote {study}. Build it with: searoom run {study}")
