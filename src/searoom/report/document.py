"""The content of a report, apart from how it looks. Every string in it is plain text, never markup."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field


class _Part(BaseModel):
    model_config = ConfigDict(extra="forbid", defer_build=True)


class Heading(_Part):
    """Level 1 is numbered within its section and listed in the contents; level 2 is neither."""

    type: Literal["heading"] = "heading"
    text: str
    level: Literal[1, 2] = 1


class Paragraph(_Part):
    type: Literal["paragraph"] = "paragraph"
    text: str


class Bullets(_Part):
    type: Literal["bullets"] = "bullets"
    entries: list[str]


class Note(_Part):
    type: Literal["note"] = "note"
    text: str
    kind: Literal["warning", "info"] = "info"


class Verdict(_Part):
    type: Literal["verdict"] = "verdict"
    verdict: Literal["passes", "fails", "not assessed"]
    text: str
    unsettled: bool = False


class KeyFigures(_Part):
    type: Literal["key_figures"] = "key_figures"
    # Label and value.
    tiles: list[tuple[str, str]]


class Table(_Part):
    type: Literal["table"] = "table"
    header: list[str]
    rows: list[list[str]]
    # A table without a caption is not numbered.
    caption: str = ""
    note: str = ""
    # Positions of the columns that are set to the right, and of those in monospace.
    numeric: list[int] = []
    mono: list[int] = []
    # For each row, the relative path that its first cell links to in HTML.
    links: list[str | None] = []


class Figure(_Part):
    type: Literal["figure"] = "figure"
    svg: str
    caption: str


class Step(_Part):
    """In `formula` and `substituted`, V_T and V_{min} give subscripts, and x^2 and x^{1.6} powers."""

    label: str
    formula: str = ""
    substituted: str = ""
    result: str = ""
    # Where the formula comes from, and whether it was confirmed there.
    source: str = ""


class Calculation(_Part):
    type: Literal["calculation"] = "calculation"
    steps: list[Step]
    caption: str = ""


class PageBreak(_Part):
    type: Literal["page_break"] = "page_break"


Block = Annotated[
    Heading | Paragraph | Bullets | Note | Verdict | KeyFigures | Table | Figure | Calculation | PageBreak,
    Field(discriminator="type"),
]


class Section(_Part):
    title: str
    blocks: list[Block] = []


class Document(_Part):
    title: str
    subtitle: str | None = None
    # The title block: label and value.
    front: list[tuple[str, str]] = []
    # Printed on every page.
    banner: str | None = None
    opening: list[Block] = []
    sections: list[Section] = []
    paper: Literal["a4", "us-letter"] = "a4"
