"""Arithmetic that a user wrote, evaluated on arrays. It is parsed and walked here; Python never runs it."""

import ast
import math
import re
import unicodedata
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np

from searoom.errors import InputError, suggest

# The power of each base unit. None is the literal 0, which suits any dimension.
Dimension = dict[str, float] | None

CONSTANTS = {"pi": math.pi}
_LONGEST, _DEEPEST = 20_000, 150
_TOO_DEEP = "the formula is nested too deeply; use sum(...) for a long sum, or split it into `formulas`"
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: lambda base, power: np.asarray(base) ** power,
}
_COMPARISONS: dict[type, Callable[..., Any]] = {
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
    ast.GtE: np.greater_equal,
}
_OF_PURE_NUMBERS: dict[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in ("exp", "log", "log10", "sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{"ln": np.log, "asin": np.arcsin, "acos": np.arccos, "atan": np.arctan, "floor": np.floor, "ceil": np.ceil},
}
_OF_SEVERAL = {"min": np.minimum, "max": np.maximum, "sum": np.add, "hypot": np.hypot}
_OF_ONE = _OF_PURE_NUMBERS | {"abs": np.abs, "sqrt": np.sqrt}
FUNCTIONS = (*_OF_ONE, *_OF_SEVERAL, "where")


def _prefixed(text: str) -> str:
    """Names get a prefix so that `lambda` or `yield`, which Python reserves, can name a variable."""
    return re.sub(r"(?<![\w.])(?=[^\W\d])", "_", text)


def _text(node: ast.AST) -> str:
    text = re.sub(r"(?<![\w.])_", "", ast.unparse(node))
    return text if len(text) <= 60 else text[:59] + "…"


def check_name(name: str) -> str:
    if not name.isidentifier() or unicodedata.normalize("NFKC", name) != name:
        raise InputError(
            f"'{name}' cannot stand in a formula: use plain letters, digits and '_', starting with a letter"
        )
    return name


class Expression:
    """+ - * / and ** or ^, the functions of FUNCTIONS, numbers, `pi` and the given names.

    Within sum, min, max and hypot, a name `x` that is not itself defined stands for x1, x2, ...
    """

    def __init__(self, text: str, names: list[str]) -> None:
        self.text, self._names = " ".join(text.split()), names
        self.used: dict[str, None] = {}
        if len(self.text) > _LONGEST:
            raise InputError(f"a formula may have {_LONGEST:,} characters at most")
        plain = self.text.translate(str.maketrans("−×·#\\", "-**??")).replace("^", "**")
        try:
            self._root = ast.parse(_prefixed(plain), mode="eval").body
        except (RecursionError, MemoryError):
            raise InputError(_TOO_DEEP) from None
        except (SyntaxError, ValueError) as error:
            if "too many nested" in str(error):
                raise InputError(_TOO_DEEP) from None
            message = "is not a formula. Check its brackets, write every * and leave out '=' and units"
            raise InputError(f"'{self.text[:80]}' {message}") from None
        try:
            self._function = self._compile(self._root, 0)
        except RecursionError:
            # Quoting a part that is not allowed walks all of it, however deep it is.
            raise InputError(_TOO_DEEP) from None

    def __call__(self, values: Mapping[str, Any]) -> Any:
        with np.errstate(all="ignore"):
            return self._function(values)

    def _compile(self, node: ast.expr, depth: int) -> Callable[[Mapping[str, Any]], Any]:
        def inner(*nodes: ast.expr) -> list[Callable[[Mapping[str, Any]], Any]]:
            return [self._compile(child, depth + 1) for child in nodes]

        if depth > _DEEPEST:
            raise InputError(_TOO_DEEP)
        match node:
            case ast.Constant(value=int() | float() as number) if abs(number) < 1e308:
                return lambda values: np.float64(number)
            case ast.Name(id=prefixed):
                return self._variable(prefixed[1:])
            case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
                (only,) = inner(operand)
                return (lambda values: -only(values)) if isinstance(sign, ast.USub) else only
            case ast.BinOp(left=left, op=operator, right=right) if type(operator) in _OPERATORS:
                apply, (first, second) = _OPERATORS[type(operator)], inner(left, right)
                return lambda values: apply(first(values), second(values))
            case ast.Call(func=ast.Name(id="_where"), args=[ast.Compare(ops=[op]) as test, yes, no], keywords=[]) if (
                type(op) in _COMPARISONS
            ):
                parts = inner(test.left, test.comparators[0], yes, no)
                return lambda values: _where(_COMPARISONS[type(op)], *(part(values) for part in parts))
            case ast.Call(func=ast.Name(id=prefixed), keywords=[]):
                name = prefixed[1:]
                self._check_call(name, node)
                arguments = inner(*node.args)
                if name in _OF_ONE:
                    return lambda values: _OF_ONE[name](arguments[0](values))
                return lambda values: reduce(_OF_SEVERAL[name], (argument(values) for argument in arguments))
            case ast.Compare():
                raise InputError("write a margin that is negative at failure, such as R - S, not a comparison")
        raise InputError(f"'{_text(node)}' is not allowed: a formula has only numbers, names, + - * / ^ and functions")

    def _variable(self, name: str) -> Callable[[Mapping[str, Any]], Any]:
        if name in self._names:
            self.used[name] = None
            return lambda values: values[name]
        if name in CONSTANTS:
            return lambda values: CONSTANTS[name]
        raise InputError(f"'{name}' is not defined. {suggest(name, self._names)}")

    def _check_call(self, name: str, call: ast.Call) -> None:
        if name not in FUNCTIONS:
            raise InputError(f"'{name}' is not a function. {suggest(name, FUNCTIONS)}")
        if name == "where":
            raise InputError("write where(a < b, VALUE IF SO, VALUE IF NOT), with one of < <= > >=")
        if not call.args or (name in _OF_ONE and len(call.args) > 1):
            raise InputError(f"{name} takes {'one value' if name in _OF_ONE else 'one value or more'}")
        if name in _OF_SEVERAL:
            call.args = [member for argument in call.args for member in self._members(argument)]

    def _members(self, node: ast.expr) -> list[ast.expr]:
        if not isinstance(node, ast.Name) or node.id[1:] in self._names:
            return [node]
        numbered = [name for name in self._names if re.fullmatch(rf"{re.escape(node.id[1:])}_?\d+", name)]
        return [ast.Name(f"_{name}") for name in numbered] or [node]

    def dimension(self, of_names: Mapping[str, dict[str, float]]) -> dict[str, float]:
        """The formula's dimension, given those of its names. Adding unlike things is an error."""
        return self._dimension(self._root, of_names) or {}

    def _dimension(self, node: ast.expr, known: Mapping[str, dict[str, float]]) -> Dimension:
        def alike(*nodes: ast.expr) -> Dimension:
            found = [(one, size) for one in nodes if (size := self._dimension(one, known)) is not None]
            for other, size in found[1:]:
                if size != found[0][1]:
                    sides = (f"'{_text(one)}' is {_in_words(its)}" for one, its in (found[0], (other, size)))
                    raise InputError(f"{' but '.join(sides)}. Give a constant with a unit as a variable")
            return found[0][1] if found else None

        def pure(one: ast.expr, role: str) -> None:
            if size := self._dimension(one, known):
                raise InputError(f"{role} must be a pure number, but '{_text(one)}' is {_in_words(size)}")

        match node:
            case ast.Constant(value=number):
                return {} if number else None
            case ast.Name(id=prefixed):
                return known.get(prefixed[1:], {})
            case ast.UnaryOp(operand=operand):
                return alike(operand)
            case ast.BinOp(left=left, op=ast.Add() | ast.Sub(), right=right):
                return alike(left, right)
            case ast.BinOp(left=left, op=ast.Pow(), right=right):
                pure(right, "a power")
                if not (base := alike(left)):
                    return base
                if any(isinstance(part, ast.Name) and part.id[1:] in known for part in ast.walk(right)):
                    raise InputError(f"'{_text(left)}' has a unit, so its power must be a number")
                return _product({}, base, float(self._compile(right, 0)({})))
            case ast.BinOp(left=left, op=operator, right=right):
                return _product(alike(left), alike(right), 1 if isinstance(operator, ast.Mult) else -1)
            case ast.Call(func=ast.Name(id="_where"), args=[ast.Compare() as test, yes, no]):
                alike(test.left, *test.comparators)
                return alike(yes, no)
            case ast.Call(func=ast.Name(id=prefixed), args=[argument]) if prefixed[1:] in _OF_PURE_NUMBERS:
                pure(argument, f"the argument of {prefixed[1:]}")
                return {}
        assert isinstance(node, ast.Call)
        return _product({}, alike(*node.args), 0.5 if _text(node.func) == "sqrt" else 1)


def _where(compare: Callable[..., Any], left: Any, right: Any, yes: Any, no: Any) -> Any:
    return np.where(np.isnan(left) | np.isnan(right), np.nan, np.where(compare(left, right), yes, no))


def _product(first: Dimension, second: Dimension, power: float) -> Dimension:
    if first is None or second is None:
        return None
    powers = {name: _simplest(first.get(name, 0) + power * second.get(name, 0)) for name in first | second}
    return {name: value for name, value in sorted(powers.items()) if value}


def _simplest(power: float) -> float:
    """Rounded to a fraction and not to decimals, so that three thirds make one."""
    return float(Fraction(power).limit_denominator(100_000)) if math.isfinite(power) else power


def _in_words(dimension: dict[str, float]) -> str:
    parts = (name if power == 1 else f"{name}^{power:g}" for name, power in sorted(dimension.items()))
    return f"in {' '.join(parts)}" if dimension else "a pure number"
