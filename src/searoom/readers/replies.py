"""An agency's error, saved in place of its data. Imports nothing heavy."""

import re
from pathlib import Path
from typing import Any

from searoom.errors import InputError

_LONGEST_REPLY = 4096
_QUOTED = 300
_COMPLAINT = re.compile(
    r"""(?ix)["\s]*(?:error\s*(?:\d{3})?\s*: | no\ sites/data | no\ (?:predictions\ )?data\ was\ found
    | unable\ to\ access\ data\ file | range\ limit\ exceeded | wrong\ (?:date|datum|station|product|bin|time\ zone)
    | the\ supported\ datum
    | (?:[45]\d\d\W+)?(?:bad\ request|not\ found|forbidden|service\ unavailable|too\ many\ req))"""
)
_MARKUP = re.compile(
    r"(?i)\s*(?:<\?xml[^>]*>\s*)?<(?:(!doctype\s+html|html)|error|(?:\w+:)?(?:service)?exceptionreport)[\s>]"
)
_NUMBER_CELL = re.compile(r"(?:^|[,;\t|])[ \"]*-?\d[\d.]*[ \"]*(?:$|[,;\t|])")


def _refusal(words: str, path: Path, line: int | None = None, what: str = "a service's error") -> InputError:
    words = "".join(filter(str.isprintable, " ".join(words.split())))
    shown = words if len(words) <= _QUOTED else words[:_QUOTED] + "…"
    return InputError(f'holds {what} in place of data: "{shown}"', file=path, line=line)


def refuse_text_reply(text: str, path: Path) -> None:
    """A table with a title or a row that merely begins as an error does is left alone."""
    if markup := _MARKUP.match(text[:_LONGEST_REPLY]):
        import html

        visible = re.sub(r"(?is)<(script|style)\b.*?(?:</\1>|\Z)|<[^<>]*>", " ", text[: 16 * _LONGEST_REPLY])
        raise _refusal(html.unescape(visible), path, what="a web page" if markup[1] else "a service's error")
    if len(text) > _LONGEST_REPLY:
        return
    lines = [(number, line) for number, line in enumerate(text.splitlines(), 1) if line.strip(" ,;\t")]
    if lines and _COMPLAINT.match(lines[0][1]):
        if re.match(r"Error \d{3}:", lines[0][1]) or not any(_NUMBER_CELL.search(line) for _, line in lines[1:]):
            raise _refusal(text, path)
    elif len(lines) == 2 and _COMPLAINT.match(last := lines[1][1].rstrip(" ,;\t")):
        # CO-OPS writes its header first.
        narrower = any(last.count(mark) < lines[0][1].count(mark) for mark in ",;\t")
        if narrower and not _NUMBER_CELL.search(last):
            raise _refusal(last.strip('" '), path, lines[1][0])


def _words(value: Any) -> list[str]:
    parts = value.values() if isinstance(value, dict) else value if isinstance(value, list) else [value]
    flat = (each for part in parts for each in (part if isinstance(part, list) else [part]))
    return [str(part) for part in flat if isinstance(part, str | int) and not isinstance(part, bool)]


def refuse_json_reply(document: Any, path: Path) -> None:
    """For a document that holds no list of records. The forms are those of ArcGIS, CO-OPS, OGC API and ORDS."""
    if not isinstance(document, dict):
        return
    entries = {name.lower(): value for name, value in document.items()}
    complaint = entries.get("error") or entries.get("errors") or entries.get("errormsg")
    if isinstance(complaint, list):
        complaint = complaint[0]
    told = [entries[name] for name in ("title", "message", "error_message", "description", "detail") if name in entries]
    usual = {"code", "status", "title", "message", "description", "detail", "type", "instance", "cause", "action"}
    if complaint or (told and entries.keys() <= usual):
        raise _refusal(" ".join(_words(complaint) + _words(told)), path)
