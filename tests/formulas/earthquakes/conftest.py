import csv

import pandas as pd
import pytest

from searoom import units
from searoom.readers import headers, table
from searoom.readers.base import Reading, Table


def _read_clean_table(path, _options, columns):
    names, *lines = csv.reader(path.read_text("utf-8").splitlines())
    matching, values = headers.match_headers(names, columns, ()), {}
    assert not matching.errors
    for column in columns:
        position, unit = matching.found.get(column.name, (None, None))
        cells = [None if position is None else line[position] or None for line in lines]
        if column.type == "text":
            values[column.name] = pd.array(cells, "str")
        elif column.type == "integer":
            values[column.name] = pd.array([cell and int(cell) for cell in cells], int if column.required else "Int64")
        else:
            scale = 1 if unit in (None, column.unit) else units.factor(unit, column.unit)
            values[column.name] = [scale * float(cell or "nan") for cell in cells]
    written = {name: names[position] for name, (position, _) in matching.found.items()}
    return Table(pd.DataFrame(values, range(2, len(lines) + 2)), path, written, Reading("CSV"))


@pytest.fixture(autouse=True)
def _quick_tables(monkeypatch):
    """These tables are clean, and the reader's checks of their cells would take longer than the analyses do."""
    monkeypatch.setattr(table, "read_columns", _read_clean_table)
