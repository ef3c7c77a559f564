"""One zip archive from which a build can be verified and rerun on another machine."""

import os
import zipfile
from pathlib import Path
from typing import Any

from searoom.provenance.editions import edition_folders
from searoom.provenance.files import RESULTS_FORMAT, json_text, move_into_place, read_stored
from searoom.provenance.hashes import hash_content
from searoom.provenance.jobs import record_path
from searoom.provenance.manifest import LOCATIONS_FILE, MANIFEST_FILE, Locator, is_fixed_place

_COMPRESSED = {".gz", ".zip", ".zst", ".parquet", ".pdf", ".xlsx"}
_README = """This archive holds edition {edition} of the searoom study "{study}": the study file and its inputs, the
results, the manifest and the earlier editions. It was built with searoom {version} on Python {python}.

Unpack it and go into the folder that holds this file. Install the versions in requirements.txt and that version
of searoom. Then:

    searoom verify "results/{study}"            checks every file against the manifest
    searoom verify --rerun "results/{study}"    rebuilds the study from nothing and compares

The inputs keep their publishers' licences; the manifest has those that the study states.
"""


def _input_places(folder: Path, manifest: dict[str, Any]) -> dict[str, tuple[Path, str]]:
    """For each path in the manifest, the file and its place in the archive. Relative paths in the study stay true."""
    locator = Locator(folder, manifest)
    relative = [label for label in manifest["inputs"] if not is_fixed_place(label) and "://" not in label]
    climb = max((Path(os.path.normpath(label)).parts.count("..") for label in relative), default=0)
    study = locator.study_file()
    home = Path("study", *(["up"] * climb + list(study.parent.parts[1:]))[-climb:] if climb else ())
    places = {manifest["study_file"]["path"]: (study, (home / f"{manifest['study']}{study.suffix}").as_posix())}
    for label, entry in manifest["inputs"].items():
        path = locator.input(label)
        if label in relative:
            place = os.path.normpath(home / label)
        elif path.is_relative_to(folder.resolve()):
            place = f"results/{manifest['study']}/{path.relative_to(folder.resolve()).as_posix()}"
        else:
            place = f"elsewhere/{hash_content(label.rpartition('/')[0])[:10]}/{label.rpartition('/')[2]}"
        places[entry["path"]] = (path, place)
    return places


def write_bundle(folder: Path, target: Path) -> None:
    """Verify the folder first: a bundle of files that do not match their manifest proves nothing."""
    manifest = read_stored(folder / MANIFEST_FILE)
    results, places = f"results/{manifest['study']}", _input_places(folder, manifest)
    records = [record_path(job_id) for job_id in ("manifest", *(job["id"] for job in manifest["jobs"]))]
    kept = [path for edition in edition_folders(folder) for path in sorted(edition.iterdir())]
    kept += sorted(folder.glob("snapshots/*/.snapshot.json"))
    kept += [folder / name for name in (MANIFEST_FILE, *manifest["outputs"], *records)]
    files = {f"{results}/{path.relative_to(folder).as_posix()}": path for path in kept if path.is_file()}
    files |= {place: path for path, place in places.values()}
    paths = {stored: os.path.relpath(place, results) for stored, (_, place) in places.items()}
    versions = dict(manifest["versions"])
    about = {key: manifest[key] for key in ("study", "edition", "python")} | {"version": versions.pop("searoom", "?")}
    texts = {
        f"{results}/{LOCATIONS_FILE}": json_text(
            {"format": RESULTS_FORMAT, "built": manifest["built"], "paths": paths}
        ),
        "requirements.txt": "".join(f"{name}=={version}\n" for name, version in versions.items()),
        "README.txt": _README.format(**about),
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
