"""One zip archive from which a build can be verified and rerun on another machine."""

import os
import zipfile
from pathlib import Path
from typing import Any

from searoom.provenance.chain import REGISTER
from searoom.provenance.editions import STUDY_COPY, edition_folders, is_edition, results_of
from searoom.provenance.extracts import extracts_of
from searoom.provenance.files import RESULTS_FORMAT, json_text, move_into_place
from searoom.provenance.hashes import hash_content
from searoom.provenance.jobs import is_inside, record_path
from searoom.provenance.manifest import (
    LOCATIONS_FILE,
    MANIFEST_FILE,
    SNAPSHOTS,
    Locator,
    input_hashes,
    is_fixed_place,
    manifest_if_readable,
)
from searoom.provenance.signatures import signature_files
from searoom.provenance.store import INCOMING, kept_path
from searoom.provenance.verify import Findings
from searoom.study.let_go import LIST, read_entry

_COMPRESSED = {".gz", ".zip", ".zst", ".parquet", ".pdf", ".xlsx"}
_README = """This archive holds edition {edition} of the searoom study "{study}": the study file and its inputs, the
results, the manifest and the earlier editions. It was built with searoom {version} on Python {python}.

Unpack it and go into the folder that holds this file. Install the versions in requirements.txt and that version
of searoom. Then:

    searoom verify "results/{study}"            checks every file against the manifest
    searoom verify --rerun "results/{study}"    rebuilds the study from nothing and compares

Add --signers FILE to check a signature against an OpenSSH allowed-signers file that you trust.
The inputs keep their publishers' licences; the manifest has those that the study states.
"""


def _input_places(folder: Path, manifest: dict[str, Any]) -> dict[str, tuple[Path, str]]:
    """For each path in the manifest, the file and its place in the archive. Relative paths in the study stay true."""
    locator = Locator(folder, manifest)
    extracts = extracts_of(manifest)
    entries = manifest["inputs"] | extracts
    relative = [label for label in entries if not is_fixed_place(label) and "://" not in label]
    climb = max((Path(os.path.normpath(label)).parts.count("..") for label in relative), default=0)
    study = locator.study_file()
    home = Path("study", *(["up"] * climb + list(study.parent.parts[1:]))[-climb:] if climb else ())
    places = {manifest["study_file"]["path"]: (study, (home / f"{manifest['study']}{study.suffix}").as_posix())}
    for label, entry in entries.items():
        path = locator.extract(entry) if label in extracts else locator.input(label)
        if label in relative:
            place = os.path.normpath(home / label)
        elif path.is_relative_to(folder.resolve()):
            place = f"results/{manifest['study']}/{path.relative_to(folder.resolve()).as_posix()}"
        else:
            place = f"elsewhere/{hash_content(label.rpartition('/')[0])[:10]}/{label.rpartition('/')[2]}"
        places[entry["path"]] = (path, place)
    return places


def _history(results: Path, editions: list[Path]) -> list[Path]:
    """The editions' own files, and whichever of their tables and inputs are kept."""
    paths = [path for edition in editions for path in sorted(edition.iterdir())]
    for manifest in filter(None, map(manifest_if_readable, editions)):
        digests = (*input_hashes(manifest).values(), *manifest["outputs"].values())
        paths += [kept_path(results, digest) for digest in digests]
    return paths


def _current_files(folder: Path, manifest: dict[str, Any]) -> dict[str, Path]:
    records = [record_path(job_id) for job_id in ("manifest", *(job["id"] for job in manifest["jobs"]))]
    snapshots = (path for path in sorted((folder / SNAPSHOTS).rglob("*")) if INCOMING not in path.parts)
    paths = [*_history(folder, edition_folders(folder)), *snapshots]
    paths += [folder / name for name in (MANIFEST_FILE, REGISTER, *manifest["outputs"], *records) if is_inside(name)]
    return {path.relative_to(folder).as_posix(): path for path in (*paths, *signature_files(folder))}


def _edition_files(edition: Path, manifest: dict[str, Any]) -> dict[str, Path]:
    """Later editions are left out. The tables stand under their own names too, for a reader without searoom."""
    results = results_of(edition)
    earlier = [folder for folder in edition_folders(results) if int(folder.name) < manifest["edition"]]
    paths = (path for path in _history(results, [*earlier, edition]) if path.parent != edition)
    files = {path.relative_to(results).as_posix(): path for path in paths}
    files |= {f"editions/{manifest['edition']:04d}/{path.name}": path for path in sorted(edition.iterdir())}
    tables = (name for name in manifest["outputs"] if is_inside(name) and not name.startswith("work/"))
    return files | {name: kept_path(results, manifest["outputs"][name]) for name in tables}


def shortcomings(findings: Findings) -> list[str]:
    """What a bundle of this build cannot make good."""
    lost = (label for label, found in findings.inputs.items() if found.is_lost)
    return [
        *findings.damage,
        *(f"input {label} is {findings.inputs[label].state}, and no copy is kept" for label in lost),
    ]


def _lists(manifest: dict[str, Any], places: dict[str, tuple[Path, str]]) -> dict[str, Path]:
    """The entries by which the unpacked study knows the raw files that it lacks."""
    extracts = (places[extract["path"]] for extract in extracts_of(manifest).values())
    shelves = {path.parents[1]: Path(place).parents[1] for path, place in extracts if place.startswith("study/")}
    digests = set(input_hashes(manifest).values())
    return {
        (place / LIST / path.name).as_posix(): path
        for shelf, place in shelves.items()
        for path in sorted((shelf / LIST).glob("*.json"))
        if read_entry(path).get("sha256") in digests
    }


def write_bundle(folder: Path, findings: Findings, target: Path) -> None:
    """`findings` are from verifying the folder: a bundle of files that do not match their manifest proves nothing."""
    assert findings.manifest is not None
    folder, manifest = folder.resolve(), findings.manifest
    results, places = f"results/{manifest['study']}", _input_places(results_of(folder), manifest)
    located = {"format": RESULTS_FORMAT, "built": manifest["built"]}
    sources: dict[str, Path | None] = {stored: path for stored, (path, _) in places.items()}
    if is_edition(folder):
        held = _edition_files(folder, manifest)
        located["edition"] = manifest["edition"]
        sources[manifest["study_file"]["path"]] = folder / STUDY_COPY
        sources |= {manifest["inputs"][label]["path"]: found.path for label, found in findings.inputs.items()}
    else:
        held = _current_files(folder, manifest)
    for label, paths in findings.let_go.items():
        entry = manifest["inputs"][label]
        sources |= {entry["path"]: None} | {e["path"]: path for e, path in zip(entry["extracts"], paths, strict=True)}
    files = {f"{results}/{name}": path for name, path in held.items() if path.is_file()}
    files |= {places[stored][1]: path for stored, path in sources.items() if path and path.is_file()}
    files |= _lists(manifest, places)
    located["paths"] = {stored: os.path.relpath(place, results) for stored, (_, place) in places.items()}
    stated = "".join(f"  - {text}\n" for text in shortcomings(findings))
    versions = dict(manifest["versions"])
    about = {key: manifest[key] for key in ("study", "edition", "python")} | {"version": versions.pop("searoom", "?")}
    texts = {
        f"{results}/{LOCATIONS_FILE}": json_text(located),
        "requirements.txt": "".join(f"{name}=={version}\n" for name, version in versions.items()),
        "README.txt": _README.format(**about)
        + (f"\nIt holds extracts of AIS in place of raw files: {findings.let_go_note()}.\n" if findings.let_go else "")
        + (stated and f"\nWhen it was made, this was damaged or missing:\n{stated}"),
    }
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_name(f".{target.name}.partial")
    try:
        with zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
            for place, text in texts.items():
                archive.writestr(place, text)
            for place, path in files.items():
                archive.write(path, place, zipfile.ZIP_STORED if path.suffix in _COMPRESSED else None)
        move_into_place(partial, target)
    finally:
        partial.unlink(missing_ok=True)
