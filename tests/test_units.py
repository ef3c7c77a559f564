import math

import pytest

from searoom import units
from searoom.errors import InputError


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("1.5 kn", "m/s", 1.5 * 1852 / 3600),
        ("500ft", "m", 152.4),
        ("1 kip", "N", 4448.2216152605),
        ("200 short tons", "t", 181.436948),
        ("15°", "rad", math.radians(15)),
        ("4 %", "1", 0.04),
        ("1e-4 /yr", "1/yr", 1e-4),
        ("1e-4 1/yr", "1/yr", 1e-4),
        ("2 per day", "1/yr", 730.5),
        ("1025 kg/m³", "t/m3", 1.025),
        ("2 kip ft", "J", 2711.6358966628),
        ("3 MPa*m^0.5", "MPa*mm^0.5", 3 * 1000**0.5),
        ("0.5 g", "m/s2", 4.903325),
    ],
)
def test_quantities_convert(text, unit, value):
    assert units.parse_quantity(text, unit) == pytest.approx(value, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "unit", "cause"),
    [
        ("1.5", "m/s", "no unit"),
        ("15", "rad", "no unit"),
        ("5 tons", "kg", "ambiguous"),
        ("5 nm", "m", "nmi"),
        ("5 kN", "m/s", "cannot be converted"),
        ("1,5 m", "m", "decimal point"),
        ("1 500 m", "m", "separators"),
        ("5 metrs", "m", "Did you mean"),
        ("9 m**9**9**9", "m", "not a unit"),
        ("1e999 m", "m", "not a number"),
    ],
)
def test_bad_quantities_are_explained(text, unit, cause):
    with pytest.raises(InputError, match=cause):
        units.parse_quantity(text, unit)


@pytest.mark.parametrize(
    ("ending", "expected", "unit"),
    [
        ("KN", "N", "kN"),
        ("KN", "m/s", "kn"),
        ("m_s", "m/s", "m/s"),
        ("per_yr", "1/s", "1/yr"),
        ("kip_ft", "J", "kip*ft"),
        ("short_ton", "kg", "short_ton"),
        ("ft", "kg", None),
        ("x", "m", None),
    ],
)
def test_a_header_is_read_by_the_dimension_expected(ending, expected, unit):
    assert units.header_unit(ending, expected) == unit


@pytest.mark.parametrize("unit", ["m", "m/s", "1/yr", "USD/yr", "MN", "kN*m", "m3/yr", "kg/m3", "deg"])
def test_a_column_name_gives_its_unit_back(unit):
    assert units.split_header(units.column_name("design_value", unit)) == ("design_value", unit)
