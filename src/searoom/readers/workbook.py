"""Rows of cells from a worksheet."""

import io
import re
import zipfile
from datetime import date, time
from pathlib import Path, PurePosixPath
from typing import Any

from searoom.errors import InputError, suggest
from searoom.readers.delimited import Row
from searoom.readers.text import check_expansion, unpacking
from searoom.readers.xml import parse_xml

MAX_CELLS = 50_000_000

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_CELL = re.compile(rb"<(?:\w+:)?c\s([^>]*?)(?:/>|>(.*?)</(?:\w+:)?c>)", re.DOTALL)
_ATTRIBUTE = re.compile(rb"""\b([rst])=["']([^"']*)""")
_BUILT_IN_PERCENT = {"9", "10"}


class Typed(str):
    """A cell that the workbook holds as a number, so that its point is a decimal point whatever other cells show."""


def is_workbook(path: Path) -> bool:
    with path.open("rb") as file:
        start = file.read(4)
    if not start.startswith(b"PK"):
        return start == _OLD_EXCEL
    with unpacking(path), zipfile.ZipFile(path) as archive:
        return bool({"xl/workbook.xml", "xl/workbook.bin", "content.xml"} & set(archive.namelist()))


def _cell_text(value: Any) -> str:
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e15 else Typed(repr(value))
    return value.isoformat() if isinstance(value, date | time) else str(value)


def _percent_styles(archive: zipfile.ZipFile, path: Path) -> set[bytes]:
    if "xl/styles.xml" not in archive.namelist():
        return set()
    styles = parse_xml(archive.read("xl/styles.xml"), path)
    formats = _BUILT_IN_PERCENT | {
        entry.get("numFmtId", "")
        for entry in styles.iterfind("numFmts/numFmt")
        if "%" in re.sub(r'"[^"]*"|\\.', "", entry.get("formatCode", ""))
    }
    return {b"%d" % n for n, style in enumerate(styles.iterfind("cellXfs/xf")) if style.get("numFmtId") in formats}


def _sheet_xml(archive: zipfile.ZipFile, name: str, path: Path) -> bytes:
    sheets = parse_xml(archive.read("xl/workbook.xml"), path).iter("sheet")
    link = next(sheet.get("id") for sheet in sheets if sheet.get("name") == name)
    links = parse_xml(archive.read("xl/_rels/workbook.xml.rels"), path)
    target = next(entry.get("Target", "") for entry in links if entry.get("Id") == link)
    return archive.read(str(PurePosixPath("xl", target)).lstrip("/"))


def _special_cells(archive: zipfile.ZipFile, name: str, path: Path) -> dict[tuple[int, int], str]:
    """Errors, uncalculated formulas and percentages, which calamine gives as blanks and as bare fractions."""
    percent, special = _percent_styles(archive, path), {}
    height = width = 0
    for cell in _CELL.finditer(_sheet_xml(archive, name, path)):
        attributes = dict(_ATTRIBUTE.findall(cell[1]))
        if not cell[2] or not (place := re.fullmatch(rb"([A-Z]+)(\d+)", attributes.get(b"r", b""))):
            continue
        row, column = int(place[2]), sum((letter - 64) * 26**n for n, letter in enumerate(place[1][::-1]))
        height, width = max(height, row), max(width, column)
        value = re.search(rb"v>([^<]+)</", cell[2])
        if attributes.get(b"t") == b"e":
            special[row, column] = value[1].decode() if value else "#ERROR"
        elif not value and re.search(rb"<(?:\w+:)?f[ >]", cell[2]) and attributes.get(b"t") != b"str":
            special[row, column] = "#UNCALCULATED FORMULA"
        elif value and attributes.get(b"s") in percent and attributes.get(b"t", b"n") == b"n":
            special[row, column] = Typed(f"{100 * float(value[1]):.15g}%")
    if height * width > MAX_CELLS:
        raise InputError(f"the sheet '{name}' spans more than the limit of {MAX_CELLS:,} cells", file=path)
    return special


def read_sheet(path: Path, sheet: str | None) -> tuple[str, list[Row]]:
    """The name and the filled rows of the named worksheet, or of the only visible one that holds anything."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    data, archive = path.read_bytes(), None
    if data.startswith(b"PK"):
        archive = zipfile.ZipFile(io.BytesIO(data))
        check_expansion(sum(member.file_size for member in archive.infolist()), len(data), path)

    def rows_of(name: str) -> list[Row]:
        special = _special_cells(archive, name, path) if archive and "xl/workbook.xml" in archive.namelist() else {}
        values = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        rows = {number: [_cell_text(value) for value in row] for number, row in enumerate(values, 1)}
        for (number, column), text in special.items():
            cells = rows.setdefault(number, [])
            cells += [""] * (column - len(cells))
            cells[column - 1] = text
        return [(number, cells) for number, cells in sorted(rows.items()) if "".join(cells).strip()]

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        worksheets = [entry for entry in book.sheets_metadata if entry.typ == SheetTypeEnum.WorkSheet]
        if sheet is None:
            names = [entry.name for entry in worksheets if entry.visible == SheetVisibleEnum.Visible]
        else:
            names = [entry.name for entry in worksheets if entry.name.strip().casefold() == sheet.strip().casefold()]
        filled = {name: rows for name in names if (rows := rows_of(name))}
    except InputError:
        raise
    except (CalamineError, zipfile.BadZipFile, KeyError, StopIteration, ValueError) as error:
        raise InputError(
            f"cannot be read as a workbook: it is damaged or has a password ({error})", file=path
        ) from None
    if sheet is not None and not names:
        raise InputError(f"has no sheet '{sheet}'. {suggest(sheet, [entry.name for entry in worksheets])}", file=path)
    # A cover page or a page of notes has a single column.
    tables = {name: rows for name, rows in filled.items() if any(len(cells or ()) > 1 for _, cells in rows)} or filled
    if len(tables) > 1:
        raise InputError(f"has several sheets with data ({', '.join(tables)}). Give the source's `sheet`", file=path)
    return next(iter(tables.items()), (sheet or "", []))
