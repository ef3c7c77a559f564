"""Fits a table to the width of a PDF page: a smaller type size first, then parts that repeat the first column."""

import re
from typing import Any

_SIZES = (7.8, 7.2, 6.6)
PADDING = 8.0
# Mean advance of DejaVu Sans, in ems, by kind of character.
_NARROW, _WIDE = frozenset(" .,:;()[]/|'-·iljftrI⁻⁰¹²³⁴⁵⁶⁷⁸⁹"), frozenset("mwMW%×−±<>=")
_MONO_EM, _BOLD = 0.56, 1.13
# A longer word may be broken anywhere.
_LONGEST_WORD_EM = 15.0
# The template keeps a short unit in brackets on one line.
_HEADER_WORD = re.compile(r"\([^()]{1,9}\)|\S+")
_HASH_EM = 64 * _MONO_EM


def _ems(text: str) -> float:
    return sum(
        0.39
        if letter in _NARROW
        else 0.96
        if letter in _WIDE or letter > "\u2e7f"
        else 0.72
        if letter.isupper()
        else 0.64
        for letter in text
    )


def _needs(table: dict[str, Any], column: int) -> tuple[float, float]:
    """The least width of a column, and the width at which no cell wraps, in ems."""
    cells = {row[column] for row in table["rows"]} or {""}
    measure = (lambda text: _MONO_EM * len(text)) if column in table["mono"] else _ems
    whole = max(map(measure, cells))
    word = max((measure(word) for cell in cells for word in cell.split()), default=0)
    title = table["header"][column]
    heading = _BOLD * max(max(map(_ems, _HEADER_WORD.findall(title)), default=0), _ems(title) / 2.3)
    body = whole if column in table["numeric"] else max(word, min(whole, 9.0))
    # A hash stays on one line, so that it can be copied.
    longest = _HASH_EM if table["mono"][-1:] == [column] and len(table["header"]) <= 3 else _LONGEST_WORD_EM
    least = min(max(body, heading, 1.0), longest)
    gutter = 1.0 if column - 1 in table["numeric"] and column not in table["numeric"] else 0.0
    return least + gutter, max(least, whole) + gutter


def _widths(needs: list[tuple[float, float]], room: float) -> list[float]:
    """Narrow columns get all that they want, and the wide ones share the rest."""
    widths = [least for least, _ in needs]
    order = sorted(range(len(needs)), key=lambda column: needs[column][1] - needs[column][0])
    for done, column in enumerate(order):
        widths[column] += min(needs[column][1] - widths[column], (room - sum(widths)) / (len(needs) - done))
    spare = (room - sum(widths)) / len(widths)
    return [width + spare for width in widths]


def fit(table: dict[str, Any], page_width: float) -> dict[str, Any]:
    """The type size, and for each part its columns and their widths, in points."""
    needs = [_needs(table, column) for column in range(len(table["header"]))]

    def room(columns: list[int], size: float) -> float:
        return (page_width - PADDING * len(columns)) / size

    def fits(columns: list[int], size: float) -> bool:
        return sum(needs[column][0] for column in columns) <= room(columns, size)

    size = next((size for size in _SIZES if fits(list(range(len(needs))), size)), _SIZES[1])
    groups = [[0]] if needs else []
    for column in range(1, len(needs)):
        if not fits([*groups[-1], column], size):
            groups.append([0])
        groups[-1].append(column)
    parts = []
    for columns in groups:
        widths = _widths([needs[column] for column in columns], room(columns, size))
        parts.append({"columns": columns, "widths": [round(width * size + PADDING, 2) for width in widths]})
    return {"size": size, "parts": parts}
