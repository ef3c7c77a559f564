"""The chain of editions: each manifest holds the hashes of those before it, so the newest covers the whole history.

A hash is handed on as it was first recorded, never taken afresh from a file that may have been edited since.
"""

import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from searoom.provenance.editions import STUDY_COPY, edition_folder, edition_folders, file_edition, own_files
from searoom.provenance.files import RESULTS_FORMAT, read_cached_json, write_json, write_whole
from searoom.provenance.hashes import Hashes, hash_file
from searoom.provenance.jobs import WORK, read_record
from searoom.provenance.manifest import MANIFEST_FILE, Locator, manifest_if_readable
from searoom.provenance.signatures import signature_files
from searoom.provenance.store import KEPT, has_hash, keep, keep_build, kept_path

# Remembers the numbers that were given, should the editions and the current manifest both be lost.
REGISTER = f"{KEPT}/editions.json"

# A manifest's SHA-256 by its edition's number. None for an edition that was lost before any hash of it was taken.
Chain = dict[int, str | None]


def _chain_in(stored: Any) -> Chain:
    entries = stored.get("editions") if isinstance(stored, dict) else None
    listed = entries.items() if isinstance(entries, dict) else ()
    return {int(number): digest and str(digest) for number, digest in listed if number.isdecimal()}


def as_stored(chain: Chain) -> dict[str, str | None]:
    return {str(number): digest for number, digest in sorted(chain.items())}


def _current_manifest(results: Path) -> dict[str, Any] | None:
    """None also if it was edited, lest the next build hand on what it says."""
    manifest, record = manifest_if_readable(results), read_record(results, "manifest")
    return None if record and not has_hash(results / MANIFEST_FILE, record.outputs[MANIFEST_FILE]) else manifest


def _current_chain(results: Path) -> Chain:
    """The current manifest is its edition's, byte for byte, unless it records a later rebuild and lists that too."""
    if (manifest := _current_manifest(results)) is None:
        return {}
    chain = _chain_in(manifest)
    # One of format 1 does not say which of the two it is.
    return {manifest["edition"]: hash_file(results / MANIFEST_FILE) if manifest["format"] > 1 else None} | chain


def witnesses(results: Path) -> Iterator[tuple[str, Chain]]:
    """Each file that vouches for editions, with what it says of them."""
    for folder in edition_folders(results):
        yield f"editions/{folder.name}/{MANIFEST_FILE}", _chain_in(manifest_if_readable(folder))
    yield MANIFEST_FILE, _current_chain(results)
    yield REGISTER, _chain_in(read_cached_json(results / REGISTER))


def known_editions(results: Path) -> Chain:
    """Every number that was ever given. Editions of format 1 join with the hash that they have now."""
    folders, hashes = edition_folders(results), Hashes()
    newest = _chain_in(manifest_if_readable(folders[-1])) if folders else {}
    chain: Chain = {}
    for said in (newest, _current_chain(results), _chain_in(read_cached_json(results / REGISTER))):
        chain |= {number: digest or chain.get(number) for number, digest in said.items()}
    for folder in folders:
        chain[int(folder.name)] = chain.get(int(folder.name)) or hashes.of(folder / MANIFEST_FILE)
    return chain


def number_build(results: Path, manifest: dict[str, Any]) -> None:
    """Gives the manifest its chain, and the last edition's number if this build is the same, or else the next."""
    chain = known_editions(results)
    last = max(chain, default=0)
    folder = edition_folder(results, last)
    filed = manifest_if_readable(folder) if has_hash(folder / MANIFEST_FILE, chain.get(last)) else None
    same = filed is not None and filed["build_sha256"] == manifest["build_sha256"]
    manifest |= {"edition": last if same else last + 1, "editions": as_stored(chain)}


def keep_edition(results: Path, manifest: dict[str, Any], manifest_file: Path, study_file: Path, scratch: Path) -> None:
    target, chain = edition_folder(results, manifest["edition"]), _chain_in(manifest)
    if manifest["edition"] in chain:
        # The current files are about to differ from these two, and could no longer restore them.
        for path in (target / MANIFEST_FILE, target / STUDY_COPY):
            if path.is_file():
                keep(results, path, hash_file(path))
    else:
        sources = {name: results / name for name in own_files(manifest)}
        sources |= {STUDY_COPY: study_file, MANIFEST_FILE: manifest_file}
        file_edition(target, {name: path.read_bytes() for name, path in sources.items()}, scratch)
        chain[manifest["edition"]] = hash_file(manifest_file)
    write_json(results / REGISTER, {"format": RESULTS_FORMAT, "editions": as_stored(chain)})


def _lacking_files(results: Path, manifest: dict[str, Any]) -> list[str]:
    """Of the edition that the current manifest shows."""
    folder = edition_folder(results, manifest["edition"])
    return [name for name in (MANIFEST_FILE, *own_files(manifest)) if not (folder / name).is_file()]


def secure_current_edition(results: Path) -> list[str]:
    """Puts back what is missing of the current edition, before a build replaces it. An altered file stays as evidence.

    Returns a warning if its folder was restored.
    """
    if (manifest := _current_manifest(results)) is None:
        return []
    promised = [manifest["inputs"][label]["sha256"] for label in manifest["kept"]["inputs"]]
    promised += [manifest["outputs"][name] for name in manifest["kept"]["outputs"]]
    if manifest["format"] == 1 or not all(kept_path(results, digest).is_file() for digest in promised):
        locator = Locator(results, manifest)
        keep_build(results, manifest, {label: locator.input(label) for label in manifest["inputs"]})
    if not (lacking := _lacking_files(results, manifest)) or not (restored := _restore(results, manifest, lacking)):
        return []
    return [f"Edition {manifest['edition']} had lost {', '.join(restored)}, now restored with the same bytes."]


def _restore(results: Path, manifest: dict[str, Any], lacking: list[str]) -> list[str]:
    def content(name: str, digest: str) -> bytes | None:
        places = (results / name, results / WORK / "manifest" / name, kept_path(results, digest))
        return next((path.read_bytes() for path in places if has_hash(path, digest)), None)

    target, current = edition_folder(results, manifest["edition"]), hash_file(results / MANIFEST_FILE)
    digest = known_editions(results).get(manifest["edition"]) or current
    places = (target / MANIFEST_FILE, results / MANIFEST_FILE, kept_path(results, digest))
    if (original := next((path for path in places if has_hash(path, digest)), None)) is None:
        return []
    wanted = own_files(read_cached_json(original)) | {MANIFEST_FILE: digest}
    contents = {name: found for name in lacking if name in wanted and (found := content(name, wanted[name]))}
    if target.exists():
        for name, found in contents.items():
            write_whole(target / name, found)
    else:
        contents |= {path.name: path.read_bytes() for path in signature_files(results) if digest == current}
        shutil.rmtree(scratch := results / ".edition.partial", ignore_errors=True)
        file_edition(target, contents, scratch)
    return list(contents)
