"""The values, dimensions and faults of a user's formulas."""

import math

import pytest

from searoom.stats.expression import Expression, check_name
from tests.formulas.closed_forms import close
from tests.formulas.general.support import refused


@pytest.mark.parametrize("name", ["sin", "cos", "tan", "asin", "acos", "atan", "sinh", "exp", "log10", "floor", "ceil"])
def test_a_formulas_functions(name):
    assert Expression(f"+{name}(a)", ["a"])({"a": 0.3}) == close(getattr(math, name)(0.3))


@pytest.mark.parametrize(
    ("text", "dimension"),
    [
        ("a * t^-2 / a^0.5", {"m": 0.5, "s": -2}),
        ("abs(a) / a", {}),
        ("0 * a + t", {"s": 1}),
        ("a / 0 + t", {"s": 1}),
        ("(a^(1/3))^3 + a", {"m": 1}),
        ("a^(1/3) * a^(1/3) + a^(2/3)", {"m": 2 / 3}),
        ("2^n * where(a > 0, t, 0)", {"s": 1}),
    ],
)
def test_a_formulas_dimension(text, dimension):
    known = {"a": {"m": 1}, "t": {"s": 1}, "n": {}}
    assert Expression(text, list(known)).dimension(known) == dimension


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a + a / t", "'a' is in m but 'a / t' is in m s\\^-1"),
        ("a - 1", "'1' is a pure number"),
        ("max()", "one value or more"),
        ("sqrt(a, t)", "takes one value$"),
        ("where(a, 1, 2)", "write where"),
        ("-" * 151 + "a", "too deeply"),
        ("a" + " " + "1" * 19_999, "20,000 characters"),
        ("[" + "a, " * 30 + "a]", r"'\[(a, ){19}a…'"),
    ],
    ids=lambda text: text[:12],
)
def test_a_bad_formula_is_explained(text, cause):
    with refused(cause):
        Expression(text, ["a", "t"]).dimension({"a": {"m": 1}, "t": {"s": 1}})


def test_names_and_depths_that_only_just_serve():
    assert Expression("-" * 150 + "a", ["a"])({"a": 2}) == 2
    assert Expression("sum(x, 2)", ["x", "x1"])({"x": 3, "x1": 50}) == 5
    assert check_name("γ_1") == "γ_1"
    for name in ("2a", "ﬁ"):
        with refused("cannot stand in a formula"):
            check_name(name)
