"""The mark on a results folder whose last run failed or has not finished."""

from contextlib import suppress
from pathlib import Path

OUT_OF_DATE_FILE = "OUT_OF_DATE.txt"
_TEXT = """The last run of this study failed or has not finished. The files here are out of date, and may belong to
different builds. The last finished build is the highest number under editions/. Run the study again.
"""
_CAUSE = "\nThe cause:\n"


def mark(folder: Path, cause: str = "") -> None:
    path = folder / OUT_OF_DATE_FILE
    # On a full disk the empty file still marks the folder, and the run's own error matters more than this one.
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        path.write_text(_TEXT + (f"{_CAUSE}{cause}\n" if cause else ""), "utf-8", "backslashreplace")


def unmark(folder: Path) -> None:
    (folder / OUT_OF_DATE_FILE).unlink(missing_ok=True)


def why_out_of_date(folder: Path) -> str | None:
    try:
        text = (folder / OUT_OF_DATE_FILE).read_text("utf-8", "replace")
    except (FileNotFoundError, NotADirectoryError):
        return None
    return text.partition(_CAUSE)[2].strip() or "Its last build did not finish."


def out_of_date_warning(folder: Path) -> str | None:
    why = why_out_of_date(folder)
    return why and f"The results in {folder} are out of date. {why}"
