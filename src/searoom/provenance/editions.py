"""Numbered copies of each finished build that differs from the one before. None is ever rewritten."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from searoom.errors import InputError
from searoom.provenance.files import flush, read_stored
from searoom.provenance.jobs import WORK
from searoom.provenance.manifest import REPORT_FILES, SUMMARY_FILE, Locator, manifest_if_readable, read_manifest

EDITIONS = "editions"
STUDY_COPY = "study.yaml"


@dataclass(frozen=True)
class Edition:
    """An edition's folder, or a study's results folder as the edition that it shows."""

    folder: Path
    manifest: dict[str, Any]

    @staticmethod
    def open(folder: Path) -> "Edition":
        return Edition(folder, read_manifest(folder))

    @property
    def summary(self) -> dict[str, Any]:
        return read_stored(self.folder / SUMMARY_FILE)


def results_of(folder: Path) -> Path:
    """The study's results folder, given that folder or one of its editions."""
    whole = folder.resolve()
    return whole.parents[1] if whole.parent.name == EDITIONS and whole.name.isdecimal() else whole


def is_edition(folder: Path) -> bool:
    """Also for an edition that was copied out of its results folder."""
    copied = (folder / STUDY_COPY).is_file() and not (folder / WORK).exists() and not (folder / EDITIONS).exists()
    return copied or results_of(folder) != folder.resolve()


def edition_folder(results: Path, number: int) -> Path:
    return results / EDITIONS / f"{number:04d}"


def own_files(manifest: dict[str, Any]) -> dict[str, str]:
    """The hashes of what an edition's folder holds beside its manifest."""
    names = (name for name in (SUMMARY_FILE, *REPORT_FILES) if name in manifest["outputs"])
    return {name: manifest["outputs"][name] for name in names} | {STUDY_COPY: manifest["study_file"]["sha256"]}


def edition_folders(results: Path) -> list[Path]:
    """Oldest first."""
    numbered = (folder for folder in (results / EDITIONS).glob("*") if folder.name.isdecimal())
    return sorted(numbered, key=lambda folder: int(folder.name))


def latest_edition(results: Path, unlike_content: str | None = None, before: float = math.inf) -> Edition | None:
    """The newest that can be read; or the newest whose settings, inputs or results differ from `unlike_content`."""
    for folder in (folder for folder in reversed(edition_folders(results)) if int(folder.name) < before):
        try:
            edition = Edition.open(folder)
            if edition.manifest.get("content_sha256") != unlike_content and edition.summary:
                return edition
        except InputError:
            continue
    return None


def refuse_other_study(results: Path, study_file: Path) -> None:
    """A results folder belongs to the study file that built it, for as long as that file exists."""
    newest_first = (manifest_if_readable(folder) for folder in (results, *reversed(edition_folders(results))))
    if (manifest := next(filter(None, newest_first), None)) is None:
        return
    owner = Locator(results, manifest).study_file()
    if not owner.is_file() or (study_file.is_file() and owner.samefile(study_file)):
        return
    if not study_file.is_file():
        raise InputError("no such study file", file=study_file)
    raise InputError(
        f"{results} holds the results of another study, {owner}. Give this file a name of its own, or choose another "
        "folder with --results. If this is that study in a new place, remove the old file",
        file=study_file,
    )


def file_edition(target: Path, contents: dict[str, bytes], scratch: Path) -> None:
    """It appears whole, by one rename, or not at all."""
    scratch.mkdir()
    for name, content in contents.items():
        (scratch / name).write_bytes(content)
    for path in (*scratch.iterdir(), scratch):
        flush(path)
    target.parent.mkdir(exist_ok=True)
    scratch.rename(target)
    flush(target.parent)
