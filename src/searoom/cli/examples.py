"""The commands examples and init."""

import re
from collections.abc import Iterable
from functools import partial
from pathlib import Path

import click

from searoom.cli.console import PATH, say, short
from searoom.errors import InputError, RunError, suggest
from searoom.resources import WORKFLOW_ROOT
from searoom.study.document import read_document

_USUAL_EXAMPLE = "bridge-collision"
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
    return _write_new(folder, contents)


def _refuse_taken(folder: Path, paths: Iterable[Path]) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError("this is a file, not a folder", file=folder)
    if taken := next((path for path in paths if path.exists() or path.is_symlink()), None):
        raise InputError("this file exists, and init never overwrites. Choose another folder", file=taken)


def _write_new(folder: Path, contents: dict[Path, bytes]) -> Path:
    _refuse_taken(folder, contents)
    for path, content in contents.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    return folder / "study.yaml"


def _write_place(folder: Path, bridge: str | None, area: str | None, period: str | None) -> Path:
    from searoom.starting import arguments
    from searoom.starting.area import draft_area
    from searoom.starting.bridge import draft_bridge
    from searoom.starting.draft import NOT_TRIED_LIVE

    days = None if period is None else arguments.parse_period(period)
    if bridge is None:
        look_up = partial(draft_area, arguments.parse_area(area or ""))
    else:
        look_up = partial(draft_bridge, *arguments.parse_bridge(bridge))
    _refuse_taken(folder, [folder / "study.yaml"])
    say(f"{NOT_TRIED_LIVE}\nAsking the services. A region with many bridges takes some minutes.")
    draft = look_up(days)
    if not draft.runs:
        raise RunError(f"nothing was written, since no analysis could run. Missing: {' '.join(draft.missing)}")
    texts = draft.files | {"study.yaml": draft.text()}
    study = _write_new(folder, {folder / name: text.encode() for name, text in texts.items()})
    for heading, entries in (("Found", draft.found), ("Missing", draft.missing), ("To confirm", draft.to_confirm)):
        if entries:
            say("\n  - ".join([f"{heading}:", *entries]))
    return study


@click.command()
@click.argument("folder", type=PATH, metavar="DIR")
@click.option("--bridge", metavar="STATE:NUMBER", help='A bridge of the National Bridge Inventory, as "CA:35 0054".')
@click.option("--area", metavar="W,S,E,N", help="A region, in degrees, as -122.6,37.4,-121.6,38.2.")
@click.option("--period", metavar="YEAR|FIRST,LAST", help="The days of AIS.  [default: the latest whole year]")
@click.option("--example", help=f"`searoom examples` lists them.  [default: {_USUAL_EXAMPLE}]")
def init(
    folder: Path, example: str | None, bridge: str | None = None, area: str | None = None, period: str | None = None
) -> None:
    """Write a commented study to start from: of a real bridge or region, or an example with its data.

    --bridge and --area ask public services, none of which has been tried live.
    """
    if sum(choice is not None for choice in (example, bridge, area)) > 1:
        raise InputError("give only one of --bridge, --area and --example")
    if bridge is not None or area is not None:
        study = _write_place(folder, bridge, area, period)
    elif period is not None:
        raise InputError("goes with --bridge or --area", setting="--period")
    else:
        study = write_example(_USUAL_EXAMPLE if example is None else example, folder)
    say(f"Wrote {short(study)}. Build it with: searoom run {short(study)}")
