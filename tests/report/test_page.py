import math

import numpy as np
import pandas as pd
import pytest

from searoom.report.numbers import number, pretty_unit, quantity
from searoom.report.page import Page


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (7.087e-4, "7.09 × 10⁻⁴"),
        (1e-4, "1 × 10⁻⁴"),
        (0.0035996, "0.00360"),
        (1411.2, "1,410"),
        (7257, "7,257"),
        (np.float64(999.7), "1,000"),
        (-0.5, "−0.5"),
        (-0.0, "0"),
        (2.346e12, "2.35 × 10¹²"),
        (math.nan, "–"),
        (None, "–"),
        (math.inf, "∞"),
    ],
)
def test_numbers(value, text):
    assert number(value) == text


def test_units_in_words():
    units = ["m3", "1/yr", "USD", "USD/yr", "MUSD", "kN*m", "m/s2", "t/d", "percent", "1"]
    words = ["m³", "per year", "USD", "USD per year", "million USD", "kN·m", "m/s²", "t per day", "%", ""]
    assert list(map(pretty_unit, units)) == words


def test_us_quantities():
    given = [(3.048, "m"), (4.448222, "MN"), (1.355818, "MJ"), (500, "t"), (1, "m3"), (1, "kN/m"), (1, "1/km2")]
    shown = ["10 ft", "1,000 kip", "1,000 kip·ft", "500 t", "35.3 ft³", "0.0685 kip/ft", "2.59 per mi²"]
    assert [quantity(value, unit, system="us") for value, unit in given] == shown


def test_a_table_converts_labels_and_cuts():
    frame = pd.DataFrame({"class_m": list("abc"), "year": 2020, "width_m": [3.048, np.nan, 1], "ok": True})
    page = Page("us")
    page.table(frame, "Piers", most_rows=2)
    (table,) = page.blocks
    assert table.header == ["Class m", "Year", "Width (ft)", "Ok"]
    assert table.rows == [["a", "2020", "10", "yes"], ["b", "2020", "–", "yes"]]
    assert table.numeric == [1, 2]
    assert "first 2 of 3 rows" in table.note
