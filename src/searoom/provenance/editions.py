"""Numbered copies of each finished build that differs from the one before. None is ever rewritten."""

import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from searoom.errors import InputError
from searoom.provenance.files import flush, json_text, read_stored
from searoom.provenance.manifest import MANIFEST_FILE, REPORT_FILES, SUMMARY_FILE

EDITIONS = "editions"
STUDY_COPY = "study.yaml"


@dataclass(frozen=True)
class Edition:
    folder: Path
    manifest: dict[str, Any]

    @staticmethod
    def open(folder: Path) -> "Edition":
        return Edition(folder, read_stored(folder / MANIFEST_FILE))

    @property
    def summary(self) -> dict[str, Any]:
        return read_stored(self.folder / SUMMARY_FILE)


def edition_folders(results: Path) -> list[Path]:
    """Oldest first."""
    numbered = (folder for folder in (results / EDITIONS).glob("*") if folder.name.isdecimal())
    return sorted(numbered, key=lambda folder: int(folder.name))


def latest_edition(results: Path, unlike_content: str | None = None) -> Edition | None:
    """The newest that can be read; or the newest whose settings, inputs or results differ from `unlike_content`."""
    for folder in reversed(edition_folders(results)):
        try:
            edition = Edition.open(folder)
            if edition.manifest.get("content_sha256") != unlike_content and edition.summary:
                return edition
        except InputError:
            continue
    return None


def edition_number(results: Path, manifest: dict[str, Any]) -> int:
    """The last edition's number if this build is the same, and else the next."""
    last = latest_edition(results)
    if last and last.manifest["build_sha256"] == manifest["build_sha256"]:
        return int(last.folder.name)
    return max((int(folder.name) for folder in edition_folders(results)), default=0) + 1


def keep_edition(results: Path, manifest: dict[str, Any], study_text: bytes, scratch: Path) -> None:
    """It appears whole, by one rename, or not at all."""
    target = results / EDITIONS / f"{manifest['edition']:04d}"
    if target.exists():
        return
    scratch.mkdir()
    for name in (SUMMARY_FILE, *REPORT_FILES):
        if name in manifest["outputs"]:
            shutil.copyfile(results / name, scratch / name)
    (scratch / STUDY_COPY).write_bytes(study_text)
    (scratch / MANIFEST_FILE).write_text(json_text(manifest), "utf-8")
    for path in (*scratch.iterdir(), scratch):
        flush(path)
    target.parent.mkdir(exist_ok=True)
    scratch.rename(target)
    flush(target.parent)
