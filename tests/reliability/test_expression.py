import numpy as np
import pytest

from searoom.errors import InputError
from searoom.stats.expression import Expression

VALUES = {"x1": np.array([2.0]), "x2": np.array([3.0]), "lambda": np.array([4.0]), "γ": np.array([0.5])}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 + 2*x1^3", 17),
        ("-x1**2 + 1e1 + 1.5E-1 + 2.e0", 8.15),
        ("sqrt(lambda) − γ", 1.5),
        ("sum(x) + max(x, 7)\n + min(x1, x2, 1)", 13),
        ("where(x1 < x2, 1, 1/0)", 1),
        ("x1 + 9**9**9**9", np.inf),
    ],
)
def test_arithmetic(text, expected):
    assert Expression(text, list(VALUES))(VALUES) == pytest.approx(expected)


@pytest.mark.parametrize(
    "text",
    [
        "__import__('math')",
        "x1.real",
        "x1[0]",
        "'text'",
        "[x1 for x1 in x2]",
        "(lambda: 1)()",
        "(y := 1)",
        "print(1)",
        "sqrt(x=1)",
        "sqrt(x1, x2)",
        "max(*x1)",
        "x1 if x2 else 1",
        "x1 > x2",
        "x1 # x2",
        "2 x1",
        "1j",
        "True",
        "",
        "(" * 500 + "1" + ")" * 500,
        "-" * 9000 + "1",
        "+".join(["x1"] * 3000),
        "9" * 400,
    ],
    ids=lambda text: text[:20],
)
def test_anything_but_arithmetic_is_refused(text):
    with pytest.raises(InputError):
        Expression(text, list(VALUES))


def test_dimensions():
    known = {"a": {"m": 1.0}, "t": {"s": 1.0}, "n": {}}
    assert Expression("max(sqrt(a^(1+1)) / t, 0) * exp(n)", list(known)).dimension(known) == {"m": 1, "s": -1}
    for text in ("a - t", "a - 1", "log(a)", "a^n", "min(a, t)", "where(a < t, 1, 2)"):
        with pytest.raises(InputError):
            Expression(text, list(known)).dimension(known)


@pytest.mark.parametrize(
    "text",
    ["x1" + "[0]" * 2000, "x1" + ".a" * 2000, "x1" + "()" * 2000, "x1" + "%2" * 2000, "(" * 500 + "x1" + ")" * 500],
    ids=["subscripts", "attributes", "calls", "remainders", "brackets"],
)
def test_any_deep_formula_is_refused_as_too_deep(text):
    with pytest.raises(InputError, match="nested too deeply"):
        Expression(text, list(VALUES))
