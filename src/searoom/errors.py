"""The exceptions that reach a user, and help with wording them."""

import difflib
from collections.abc import Iterable
from pathlib import Path

SettingPath = tuple[str | int, ...]


class InputError(ValueError):
    """Bad input. The command line prints it without a traceback and exits 2.

    Name the place with `file` and `line`, or with `setting`: a dotted path inside the analysis, fit or source at
    hand (`site.current`), which the pipeline turns into the study file's line.
    """

    def __init__(
        self, message: str, *, file: Path | str | None = None, line: int | None = None, setting: str | None = None
    ) -> None:
        super().__init__(message)
        self.message = message
        self.file = None if file is None else str(file)
        self.line = None if line is None else int(line)
        self.setting = setting

    def __str__(self) -> str:
        place = f"{self.file}:{self.line}" if self.file and self.line else self.file
        return ": ".join(part for part in (place, self.setting, self.message) if part)


class InputErrors(InputError):
    """Several mistakes found in one pass."""

    def __init__(self, errors: Iterable[InputError]) -> None:
        self.errors = list(errors)
        super().__init__("\n".join(dict.fromkeys(map(str, self.errors))))


def suggest(word: object, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or else lists them."""
    by_folded = {name.casefold(): name for name in known}
    if nearest := difflib.get_close_matches(str(word).casefold(), by_folded, n=1):
        return f"Did you mean '{by_folded[nearest[0]]}'?"
    names = list(by_folded.values())
    if not names:
        return "None is defined."
    return f"Choose from: {', '.join(names[:30])}{', ...' if len(names) > 30 else ''}."


class RunError(RuntimeError):
    """A failure that is not the input's fault, such as a download. The command line prints it and exits 1."""
