"""XML with line numbers, and without entities or references to other files."""

import re
from pathlib import Path
from xml.etree import ElementTree
from xml.parsers import expat

from searoom.errors import InputError
from searoom.readers.text import decode, open_binary

MAX_BYTES = 512 * 2**20
MAX_DEPTH = 200


class Element(ElementTree.Element):
    """An element that knows its line. Its tag and its attributes' names have no namespace."""

    line: int = 0


def read_xml(path: Path, encoding: str | None = None) -> Element:
    """The root element of a file, which may be compressed."""
    with open_binary(path) as file:
        return parse_xml(file.read(MAX_BYTES + 1), path, encoding)


def _declared_encoding(data: bytes) -> str | None:
    """Editors save a file in a new encoding and leave the declaration, so one of Unicode is left to detection."""
    match = re.match(rb"\s*<\?xml[^>]{0,100}encoding\s*=\s*[\"']([\w.-]+)", data)
    if not match or match[1].lower().startswith(b"utf"):
        return None
    try:
        b"<".decode(match[1].decode())
    except (LookupError, UnicodeError):
        return None
    return match[1].decode()


def parse_xml(data: bytes, path: Path, encoding: str | None = None) -> Element:
    if len(data) > MAX_BYTES:
        raise InputError(f"is larger than the limit of {MAX_BYTES // 2**20} MB for XML. Split it", file=path)
    text = decode(data, path, encoding or _declared_encoding(data))
    body = text.lstrip()
    lines_above = text.count("\n", 0, len(text) - len(body))
    builder = ElementTree.TreeBuilder(element_factory=Element)
    parser = expat.ParserCreate()
    parser.buffer_text = True
    depth = 0

    def refusal(message: str) -> InputError:
        return InputError(message, file=path, line=parser.CurrentLineNumber + lines_above)

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        if depth > MAX_DEPTH:
            raise refusal(f"elements are nested deeper than the limit of {MAX_DEPTH}")
        plain = {_local(name): value for name, value in attributes.items() if not name.startswith("xmlns")}
        builder.start(_local(tag), plain).line = parser.CurrentLineNumber + lines_above  # type: ignore[attr-defined]

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(_local(tag))

    def refuse_entity(name: str, *_: object) -> None:
        raise refusal(
            f"uses the XML entity '{name}'. Entities are refused: they can expand without limit or read files"
        )

    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, builder.data
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse_entity
    try:
        parser.Parse(body, True)
    except expat.ExpatError as error:
        message = f"is not well-formed XML: {expat.ErrorString(error.code)}"
        raise InputError(message, file=path, line=error.lineno + lines_above) from None
    return builder.close()  # type: ignore[return-value]


def _local(name: str) -> str:
    return name.rpartition(":")[2]
