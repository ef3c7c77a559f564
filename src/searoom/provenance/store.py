"""The folder kept/: the tables and small inputs of every edition, each stored once under its SHA-256."""

import re
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from searoom.provenance.extracts import extracts_of
from searoom.provenance.files import move_into_place
from searoom.provenance.hashes import Hashes, hash_file
from searoom.provenance.jobs import is_inside
from searoom.provenance.manifest import SNAPSHOTS, Locator, manifest_if_readable

KEPT = "kept"
# Beside a download's copy in use: those that it replaced, each in a folder named by its hash.
EARLIER = ".earlier"
# Beside it too: a download that is not yet whole, or not yet read.
INCOMING = ".incoming"
LARGEST_INPUT_BYTES = 10_000_000
MOST_INPUT_BYTES = 200_000_000
SHOWN_FOLDERS = ("analyses", "fits", "overview")


def kept_path(results: Path, digest: str) -> Path:
    # The name comes from a stored file, and must not lead out of the folder.
    return results / KEPT / (digest if re.fullmatch(r"[0-9a-f]{64}", digest) else "invalid")


def has_hash(path: Path, digest: str | None) -> bool:
    return path.is_file() and hash_file(path) == digest


def keep(results: Path, source: Path, digest: str) -> bool:
    """False, with nothing stored, if neither the store nor `source` has those bytes."""
    target = kept_path(results, digest)
    if has_hash(target, digest):
        return True
    if not source.is_file():
        return False
    target.parent.mkdir(exist_ok=True)
    partial = target.with_name(".partial")
    try:
        if whole := has_hash(Path(shutil.copyfile(source, partial)), digest):
            move_into_place(partial, target)
        return whole
    finally:
        partial.unlink(missing_ok=True)


def is_drawn(output: str) -> bool:
    """Figures and maps, which only a build with reports makes."""
    return "/figures/" in output or output.endswith(".gpkg")


def _small(paths: dict[str, Path]) -> list[str]:
    """Smallest first, so that a long record of traffic never crowds out the table of piers."""
    sizes = {label: path.stat().st_size for label, path in paths.items() if path.is_file()}
    chosen, total = [], 0
    for label in sorted(sizes, key=sizes.__getitem__):
        total += sizes[label]
        if sizes[label] <= LARGEST_INPUT_BYTES and total <= MOST_INPUT_BYTES:
            chosen.append(label)
    return sorted(chosen)


def keep_build(results: Path, manifest: dict[str, Any], inputs: dict[str, Path]) -> dict[str, list[str]]:
    """Stores a build's tables and small inputs, and names those that are now kept."""
    outputs = manifest["outputs"]
    tables = [name for name in outputs if name.split("/")[0] in SHOWN_FOLDERS and is_inside(name)]
    return {
        "inputs": [name for name in _small(inputs) if keep(results, inputs[name], manifest["inputs"][name]["sha256"])],
        "outputs": [name for name in tables if not is_drawn(name) and keep(results, results / name, outputs[name])],
    }


@dataclass(frozen=True)
class Whereabouts:
    """Of one input of an edition."""

    # What lies at the place from which it was read.
    state: Literal["present", "changed", "gone"]
    # A file with the edition's bytes, there or among the copies that are kept.
    path: Path | None
    # If there is none: the sound extracts that stand for it.
    extracts: tuple[Path, ...] = ()

    @property
    def is_lost(self) -> bool:
        return self.path is None and not self.extracts


def find_inputs(results: Path, manifest: dict[str, Any]) -> dict[str, Whereabouts]:
    locator, hashes = Locator(results, manifest), Hashes()
    # The project may have moved or been bundled since, and today's manifest knows where its inputs went.
    current = manifest_if_readable(results) or manifest
    today = Locator(results, current)
    moved = {entry["sha256"]: today.input(label) for label, entry in current["inputs"].items()}
    replaced = {path.parent.name: path for path in results.glob(f"{SNAPSHOTS}/*/{EARLIER}/*/*")}
    shelves = dict.fromkeys(today.extract(extract).parents[1] for extract in extracts_of(current).values())

    def sound(extract: dict[str, Any]) -> Path | None:
        place = locator.extract(extract)
        places = (place, *(shelf.joinpath(*place.parts[-2:]) for shelf in shelves))
        return next((path for path in places if hashes.of(path) == extract["sha256"]), None)

    found = {}
    for label, entry in manifest["inputs"].items():
        digest, place = entry["sha256"], locator.input(label)
        if not place.exists() and label in current["inputs"]:
            place = today.input(label)
        if (there := hashes.of(place)) == digest:
            found[label] = Whereabouts("present", place)
        else:
            others = filter(None, (kept_path(results, digest), replaced.get(digest), moved.get(digest)))
            copy = next((path for path in others if hashes.of(path) == digest), None)
            extracts = [] if copy else [sound(extract) for extract in entry.get("extracts", ())]
            whole = tuple(filter(None, extracts)) if all(extracts) else ()
            found[label] = Whereabouts("changed" if there else "gone", copy, whole)
    return found
