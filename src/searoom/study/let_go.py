"""What a source of AIS keeps of its raw files, and the list by which those that were let go are still known.

The list is a folder beside the extracts, with one entry for each raw file, so jobs and studies never write over
each other's.
"""

import hashlib
import json
import os
import re
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from searoom.errors import InputError

LIST = "files"
LIST_FORMAT = 1


@dataclass(frozen=True)
class Keeping:
    """The source's keys of these names."""

    area: list[float] | None = None
    extracts: str | None = None
    raw_files: str = "required"
    leave_out: tuple[str, ...] = ()
    # The study's folder. None in a rebuild, which may use and change no extracts but those that it is given.
    root: Path | None = None
    # The folder, among a study's results, of a service that names no `extracts`.
    home: Path | None = None

    @property
    def folder(self) -> Path | None:
        return _whole(self.root, _spelt(self.extracts)) if self.root and self.extracts else self.home

    @property
    def lets_go(self) -> bool:
        return self.raw_files == "optional" and self.folder is not None

    def label_of(self, name: str) -> str:
        """Of a file in the folder of extracts, as the study would write it."""
        return f"{_spelt(self.extracts) if self.extracts else 'results://extracts'}/{name}"

    def excludes(self, label: str) -> bool:
        ours = self.root and self.folder and _whole(self.root, label).is_relative_to(self.folder)
        return bool(ours) or any(matches(pattern, label) for pattern in self.leave_out)

    def entry(self, label: str) -> tuple[Path, dict[str, Any]]:
        """Where a raw file is listed, and how its entry begins. A relative path stays true when the project moves."""
        assert self.root and self.folder
        fixed = label.startswith("/") or "://" in label
        path = label if fixed else os.path.relpath(_whole(self.root, label), self.folder)
        name = re.sub(r"[^\w.-]+", "_", label.rpartition("/")[2])[-60:].lstrip(".")
        place = self.folder / LIST / f"{name}-{hashlib.sha256(os.fsencode(path)).hexdigest()[:10]}.json"
        return place, {"format": LIST_FORMAT, "path": path, "label": label}


@dataclass(frozen=True)
class Gone:
    # The ways in which a study may spell it.
    labels: tuple[str, ...]
    path: Path
    sha256: str
    size: int


def _spelt(path: str) -> str:
    return os.path.normpath(os.path.expanduser(path.replace("\\", "/")))  # noqa: PTH111 - Path would raise


def _whole(root: Path, name: str) -> Path:
    return Path(os.path.normpath(root / name))


def matches(pattern: str, label: str) -> bool:
    """As glob would, were the file there."""

    def fits(wanted: list[str], parts: list[str]) -> bool:
        if not wanted or not parts:
            return not wanted and not parts
        hidden = parts[0][:1] in (".", "") and not wanted[0].startswith(".")
        if wanted[0] == "**":
            return fits(wanted[1:], parts) or (
                not hidden and (len(parts) == len(wanted) == 1 or fits(wanted, parts[1:]))
            )
        same = parts[0] == wanted[0] or (not hidden and parts[0] != ".." and fnmatchcase(parts[0], wanted[0]))
        return same and fits(wanted[1:], parts[1:])

    return fits(_spelt(pattern).split("/"), os.path.normpath(label).split("/"))


def read_entry(path: Path) -> dict[str, Any]:
    try:
        entry = dict(json.loads(path.read_bytes()))
        if entry["format"] > LIST_FORMAT:
            raise InputError("this was written by a newer searoom; upgrade to read it", file=path)
        kinds = {"path": str, "label": str, "sha256": str, "size": int}
        if all(isinstance(entry[key], kind) for key, kind in kinds.items()):
            return entry if re.fullmatch("[0-9a-f]{64}", entry["sha256"]) else {}
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError):
        pass
    return {}


def gone_files(keeping: Keeping) -> list[Gone]:
    """The listed files that are no longer there."""
    if not keeping.lets_go:
        return []
    assert keeping.root and keeping.folder
    gone = []
    for listed in sorted((keeping.folder / LIST).glob("[!.]*.json")):
        if not (entry := read_entry(listed)):
            message = "this entry of the list of raw files is damaged. Restore it, or remove it and restore that file"
            raise InputError(message, file=listed)
        if "://" not in entry["path"] and not (path := _whole(keeping.folder, entry["path"])).is_file():
            own = [entry["label"]] * (_whole(keeping.root, entry["label"]) == path)
            labels = (*own, os.path.relpath(path, keeping.root), str(path))
            gone.append(Gone(labels, path, entry["sha256"], entry["size"]))
    return gone
