"""How the pieces of a service are held: as copies, or for AIS as extracts of files that are then deleted."""

import tempfile
from functools import partial
from pathlib import Path
from typing import Any

from searoom.errors import InputError
from searoom.pipeline.acceptance import NEXT_TO_NOTHING, accept, in_its_own_words
from searoom.pipeline.extracting import reading_code
from searoom.pipeline.snapshots import NOTE_FILE, Piece, good_note, note_of, snapshot_path
from searoom.provenance.code import CodeIndex
from searoom.provenance.files import now, write_json
from searoom.provenance.hashes import Hashes
from searoom.services.base import Part
from searoom.services.downloads import NoDataError
from searoom.study.let_go import matches, read_entry
from searoom.study.loading import Study
from searoom.study.sources import RawFile


class Copies:
    def __init__(self, study: Study, name: str, folder: Path, hashes: Hashes) -> None:
        self.study, self.name, self.folder, self.hashes = study, name, folder, hashes

    def path(self, part: Part) -> Path:
        return snapshot_path(self.folder, part.url, part.file_name)

    def note(self, part: Part) -> dict[str, Any]:
        """Empty unless what is held of the piece serves the study."""
        return good_note(self.path(part), part.sha256, self.hashes)

    def piece(self, part: Part) -> Piece:
        return Piece(part.url, part.fetch, partial(accept, self.study, [self.name]), part.sha256)

    def file(self, part: Part, note: dict[str, Any]) -> RawFile:
        return RawFile(part.url, self.path(part))

    def gap(self, part: Part) -> str | None:
        """Why the service had nothing for it."""
        return note_of(self.path(part)).get("gap")

    def leaves_out(self, part: Part) -> bool:
        return False

    def why_again(self, parts: list[Part]) -> str:
        """Of those among these that were fetched before."""
        return ""


class Extracts(Copies):
    def __init__(self, study: Study, name: str, folder: Path, hashes: Hashes, code: CodeIndex) -> None:
        from searoom.pipeline.needed_area import needed_area
        from searoom.readers.ais.options import AisOptions

        super().__init__(study, name, folder, hashes)
        self.keeping, self.options = study.sources[name].keeping, AisOptions(**study.sources[name].options)
        self.needed, self.area = needed_area(study, name, folder, hashes, code)
        self.code = code
        assert self.keeping.folder
        self.shelf = self.keeping.folder

    def _serves(self, extract: dict[str, Any]) -> bool:
        from searoom.readers.ais.regions import uncovered

        if extract["options"] != self.options.for_reading() or uncovered(extract["area"], self.needed):
            return False
        path = self.shelf / extract["name"]
        return (self.hashes.of(path) or "").startswith(path.stem)

    def _described(self, extract: Any) -> dict[str, Any]:
        name = extract.path.relative_to(self.shelf).as_posix()
        return {"name": name, "area": extract.label.area, "options": extract.label.options}

    def note(self, part: Part) -> dict[str, Any]:
        note = note_of(self.path(part))
        if "extract" in note and self._serves(note["extract"]):
            return note
        # Another study may have fetched it into a shared folder, or this one with an earlier area.
        place = self.keeping.entry(part.url)[0]
        if not (digest := note.get("sha256") or read_entry(place).get("sha256")):
            return {}
        from searoom.stages.shelf import Shelf, opened

        extracts = map(self._described, opened(Shelf(self.shelf).paths(digest), digest)[0])
        if found := next(filter(self._serves, extracts), None):
            return {"sha256": digest} | {key: value for key, value in note.items() if key != "gap"} | {"extract": found}
        return {}

    def piece(self, part: Part) -> Piece:
        return Piece(part.url, part.fetch, install=partial(self._extract, part))

    def _extract(self, part: Part, incoming: Path, note: dict[str, Any]) -> dict[str, Any]:
        from searoom.readers.ais.reader import select
        from searoom.stages.shelf import Shelf

        with tempfile.TemporaryDirectory(dir=incoming.parent) as scratch, in_its_own_words(incoming):
            # It reaches the study's shelf only once it is known to be sound.
            trial = Shelf(Path(scratch, "shelf"))
            made = trial.make(incoming, self.options, self.area, reading_code(self.code), Path(scratch))
            reading = select(made.path, incoming.name, NEXT_TO_NOTHING, Path(scratch))
            reading.check(incoming, self.options)
            if not reading.rows_read:
                raise InputError("it has no rows") if note else NoDataError("the day's file has no rows")
            made = Shelf(self.shelf).adopt(made)
        place, entry = self.keeping.entry(part.url)
        digest = made.label.raw_sha256
        write_json(place, entry | {"sha256": digest, "size": incoming.stat().st_size})
        fetched = note.get("fetched") if digest == note.get("sha256") else now()
        return {"sha256": digest, "fetched": fetched, "extract": self._described(made)}

    def file(self, part: Part, note: dict[str, Any]) -> RawFile:
        return RawFile(part.url, self.path(part), let_go=note.get("sha256"))

    def leaves_out(self, part: Part) -> bool:
        names = (part.file_name, str(part.days and part.days[0]))
        return any(matches(pattern, name) for pattern in self.keeping.leave_out for name in names)

    def why_again(self, parts: list[Part]) -> str:
        from searoom.readers.ais.regions import box_words, uncovered

        earlier = [extract for part in parts if (extract := note_of(self.path(part)).get("extract"))]
        if not earlier:
            return ""
        why = "their extracts are missing or damaged"
        if outside := uncovered(earlier[0]["area"], self.needed):
            why = f"their extracts cover only {box_words(earlier[0]['area'])}, and the study needs {box_words(outside)}"
        elif earlier[0]["options"] != self.options.for_reading():
            why = "the source's keys for reading them have changed"
        return f" {len(earlier):,} of them must be fetched again, because {why}."


def record_gap(path: Path, url: str, why: str) -> None:
    write_json(path.parent / NOTE_FILE, {"url": url, "gap": why, "asked": now()})
