import pytest

from searoom.readers import table

_READ, _TABLES = table.read_columns, {}


@pytest.fixture(autouse=True)
def _each_table_is_read_once(monkeypatch):
    """Reading a table takes longer than these analyses do, and many tests have the same one."""

    def read(path, options, columns):
        if (key := (path.read_text("utf-8"), *columns)) not in _TABLES:
            _TABLES[key] = _READ(path, options, columns)
        return _TABLES[key]

    monkeypatch.setattr(table, "read_columns", read)
