"""The builder that a section writes its part of the report with."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal

from searoom.report import document, numbers
from searoom.report.document import Step
from searoom.units import factor, split_header

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

__all__ = ["Page", "Step"]

# Whole numbers that name something take no thousands separator.
_IDENTIFIER = re.compile(r"(?i)(^|_)(year|id|mmsi|imo|line|code|seed|node)$|^year_")
_COORDINATE = re.compile(r"(?i)(^|_)(lon|lat|longitude|latitude)(_|$)")
_LOOKS_NUMERIC = re.compile(r"[<>≤≥±+−-]?\s?(\d[\d,.]*( × 10\S+)?|∞)( ?[^\d\s]{1,7})?( per \w+)?|–|")


class Page:
    def __init__(self, units: numbers.System = "si", shoreline: Any = True) -> None:
        self.units = units
        # What every map of the report passes on to `Map`.
        self.shoreline = shoreline
        self.blocks: list[document.Block] = []
        self.findings: list[str] = []
        # SVGs by the fingerprints of their figures: those of the last build, and those of this page.
        self.drawn_before: Mapping[str, str] = {}
        self.drawn: dict[str, str] = {}

    def finding(self, text: str) -> None:
        """Plain sentences for page one. They are not added to the section."""
        self.findings.append(text)

    def heading(self, text: str, level: Literal[1, 2] = 1) -> None:
        self.blocks.append(document.Heading(text=text, level=level))

    def text(self, text: str) -> None:
        self.blocks.append(document.Paragraph(text=text))

    def bullets(self, entries: Iterable[str]) -> None:
        if entries := list(entries):
            self.blocks.append(document.Bullets(entries=[numbers.in_system(each, self.units) for each in entries]))

    def note(self, text: str, kind: Literal["warning", "info"] = "info") -> None:
        self.blocks.append(document.Note(text=numbers.in_system(text, self.units), kind=kind))

    def verdict(self, verdict: Any, text: str, *, unsettled: bool = False) -> None:
        """`verdict` is "passes", "fails" or "not assessed". It is `unsettled` if it could plausibly be the other."""
        self.blocks.append(document.Verdict(verdict=verdict, text=text, unsettled=unsettled))

    def key_figures(self, tiles: Mapping[str, str] | Iterable[tuple[str, str]]) -> None:
        if pairs := list(tiles.items() if isinstance(tiles, Mapping) else tiles):
            self.blocks.append(document.KeyFigures(tiles=pairs))

    def table(
        self,
        frame: "pd.DataFrame",
        caption: str,
        columns: Mapping[str, str] | None = None,
        most_rows: int | None = 30,
        *,
        digits: int = 3,
        units: Mapping[str, str] | None = None,
        note: str = "",
    ) -> None:
        """A table whose column names end in their units.

        `columns` chooses columns and labels them, without the unit. `units` shows a column in another unit:
        `{"force_N": "MN"}`.
        """
        shown = frame.iloc[:most_rows]
        header, cells, numeric = [], [], []
        for position, column in enumerate(frame.columns if columns is None else columns):
            values = shown[column]
            if values.dtype == object:
                values = values.infer_objects()
            name, unit = split_header(str(column)) if values.dtype.kind in "iufO" else (str(column), None)
            if values.dtype.kind not in "iuf" and values.notna().any():
                name, unit = str(column), None
            label = name.replace("_", " ") if columns is None else columns[column]
            label = label[:1].upper() + label[1:] if columns is None else label
            if values.dtype.kind in "iuf":
                numeric.append(position)
                target = numbers.shown_unit((units or {}).get(column, unit or "1"), self.units)
                values = values if target == (unit or "1") else values * factor(unit or "1", target)
                label = numbers.labelled(label, target)
            header.append(label)
            pairs = zip(values.tolist(), values.isna().tolist(), strict=True)
            cells.append([numbers.MISSING if blank else _cell(value, name, digits) for value, blank in pairs])
        if len(shown) < len(frame):
            note = f"The first {len(shown):,} of {len(frame):,} rows; the CSV file has them all. {note}".strip()
        rows = [list(row) for row in zip(*cells, strict=True)]
        self.blocks.append(document.Table(header=header, rows=rows, caption=caption, note=note, numeric=numeric))

    def rows(
        self,
        header: Sequence[str],
        rows: Iterable[Sequence[Any]],
        caption: str = "",
        *,
        mono: Sequence[int] = (),
        links: Sequence[str | None] = (),
        note: str = "",
    ) -> None:
        """A table of ready text. `mono` lists the columns of hashes or code; `links` has a relative path per row."""
        cells = [[numbers.MISSING if cell is None else _cell(cell, "", 3) for cell in row] for row in rows]
        if any(len(row) != len(header) for row in cells):
            raise ValueError(f"every row of the table '{caption}' needs {len(header)} cells")
        numeric = [
            position
            for position in range(1, len(header))
            if position not in mono
            and all(_LOOKS_NUMERIC.fullmatch(row[position]) for row in cells)
            and any(row[position].strip(numbers.MISSING) for row in cells)
        ]
        self.blocks.append(
            document.Table(
                header=list(header),
                rows=cells,
                caption=caption,
                note=note,
                numeric=numeric,
                mono=list(mono),
                links=list(links),
            )
        )

    def figure(self, figure: "Figure | str", caption: str) -> None:
        """A figure from `figures.new_figure` or `Map.finish`, or the text of an SVG."""
        if not isinstance(figure, str):
            from searoom.report.drawn import fingerprint
            from searoom.report.figures import to_svg

            key = fingerprint(figure)
            figure = self.drawn_before.get(key or "") or to_svg(figure)
            self.drawn |= {key: figure} if key else {}
        self.blocks.append(document.Figure(svg=figure, caption=caption))

    def calculation(self, steps: Iterable[Step | Sequence[str]], caption: str = "") -> None:
        """Each step is a Step, or the tuple (label, formula, substituted, result[, source])."""
        made = [
            step if isinstance(step, Step) else Step(**dict(zip(Step.model_fields, step, strict=False)))
            for step in steps
        ]
        self.blocks.append(document.Calculation(steps=made, caption=caption))

    def page_break(self) -> None:
        self.blocks.append(document.PageBreak())

    def number(self, value: Any, digits: int = 3) -> str:
        return numbers.number(value, digits)

    def quantity(self, value: Any, unit: str, digits: int = 3) -> str:
        """A value held in `unit`, as text in the report's system of units."""
        return numbers.quantity(value, unit, digits, self.units)

    def axis(self, values: Any, unit: str, label: str = "") -> tuple[Any, str]:
        """Values in the report's system of units, and the label of their axis."""
        import numpy as np

        converted, shown = numbers.convert(np.asarray(values, dtype=float), unit, self.units)
        return converted, numbers.labelled(label, shown)


def _cell(value: Any, column: str, digits: int) -> str:
    value = value.item() if hasattr(value, "item") else value
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, int | float):
        return str(value)
    if _IDENTIFIER.search(column) and float(value).is_integer():
        return str(int(value))
    if _COORDINATE.search(column):
        return f"{value:.5f}".replace("-", "−")
    return numbers.number(value, digits)
