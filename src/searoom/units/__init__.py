"""Units at the edges: text and table headers in, plain floats out. The unit "1" means a pure number."""

import itertools
import math
import re
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from searoom.errors import InputError, suggest

if TYPE_CHECKING:
    import pint

_DEFINITIONS = Path(__file__).parent / "definitions.txt"
_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*", re.DOTALL)
_FACTOR = re.compile(r"([*/]?)\s*([A-Za-z_]+|1)(?:\^?(-?\d(?:\.\d+)?))?\s*")
_BRACKETED = re.compile(r"(.*?)[\s_]*[(\[]([^()\[\]]+)[)\]]")
_SPELLINGS = {"²": "2", "³": "3", "·": "*", "°": "deg", "%": "percent", "$": "USD", "µ": "u", "−": "-", "**": "^"}
_AMBIGUOUS = {
    "ton": "'ton' is ambiguous: write t (1000 kg), short_ton (2000 lb) or long_ton (2240 lb)",
    "nm": "'nm' is ambiguous: write nmi for nautical miles",
}
_MOST_HEADER_WORDS = 5


@cache
def _registry() -> "pint.UnitRegistry[Any]":
    import pint

    return pint.UnitRegistry(str(_DEFINITIONS), case_sensitive=True)


@cache
def _names() -> tuple[str, ...]:
    lines = (line.split("=") for line in _DEFINITIONS.read_text("utf-8").splitlines() if line and line[0] != "#")
    return tuple(name for parts in lines for name in map(str.strip, [parts[0], *parts[2:]]) if name != "_")


def _respell(text: str) -> str:
    for written, meant in _SPELLINGS.items():
        text = text.replace(written, meant)
    text = re.sub(r"(?i)\b(short|long|metric|nautical)[ -](?=ton|mile)", r"\1_", text.strip())
    return re.sub(r"(?i)(?:^|\s+)per\s+", "/", text)


def _refuse_ambiguous(name: str) -> None:
    if name not in _names() and (reason := _AMBIGUOUS.get(name.casefold().removesuffix("s"))):
        raise InputError(reason)


def _factors(text: str) -> list[tuple[str, float]]:
    """Names and powers. pint's own parser evaluates arithmetic, which a user's text must never reach."""
    spelt, position = _respell(text), 0
    factors: list[tuple[str, float]] = []
    while position < len(spelt):
        if not (match := _FACTOR.match(spelt, position)) or len(factors) > 8:
            raise InputError(f"'{text}' is not a unit")
        operator, name, power = match.groups()
        if name != "1":
            _refuse_ambiguous(name)
            factors.append((name, float(power or 1) * (-1 if operator == "/" else 1)))
        position = match.end()
    return factors


@cache
def _unit(text: str) -> Any:
    unit = _registry().Quantity(1.0)
    for name, power in _factors(text):
        if name not in _names():
            raise InputError(f"unknown unit '{name}'. {suggest(name, _names())}")
        unit = unit * _registry().Quantity(1.0, name) ** power
    return unit


def compatible(unit: str, other: str) -> bool:
    """Whether the two units measure the same thing."""
    return bool(_unit(unit).dimensionality == _unit(other).dimensionality)


@cache
def factor(from_unit: str, to_unit: str) -> float:
    """What a value in `from_unit` is multiplied by to be in `to_unit`."""
    if from_unit == to_unit:
        return 1.0
    if not compatible(from_unit, to_unit):
        wanted = "a plain number" if to_unit == "1" else to_unit
        raise InputError(f"the unit '{from_unit}' cannot be converted to {wanted}")
    # Rounding removes the noise of the chain of definitions, so that 12 inch is exactly 1 ft.
    return float(f"{(_unit(from_unit) / _unit(to_unit)).to('').magnitude:.15g}")


def split_quantity(text: str) -> tuple[float, str]:
    """The number and the unit of `1.5 kn`. The unit of a bare number is "1"."""
    match = _QUANTITY.fullmatch(text.replace("−", "-")) if len(text) < 200 else None
    if match and re.match(r"[,' _]?\d", match[2]) and not match[2].startswith("1/"):
        raise InputError(f"write the number in '{text}' with a decimal point and without separators")
    if not match or not math.isfinite(float(match[1])):
        raise InputError(f"'{text[:60]}' is not a number")
    return float(match[1]), match[2] or "1"


@cache
def parse_quantity(text: str, unit: str) -> float:
    """The value of `1.5 kn` in `unit`."""
    number, given = split_quantity(text)
    if given == "1" and not compatible(unit, "1"):
        raise InputError(f"{number:g} has no unit. Write it with one, such as '{number:g} {unit}'")
    return number * factor(given, unit)


def _readings(text: str) -> list[str]:
    """Every unit that a header's ending may mean, likeliest first: `kn` and `KN` may each be knots or kilonewtons."""
    spelt = re.sub(r"(?i)(?:^|_)per_", "/", _respell(text))
    words = re.findall(r"(?i)([/*_ -]*)((?:(?:short|long|metric|nautical)_)?[a-z]+|1)\^?(\d?)", spelt)
    if not 0 < len(words) <= _MOST_HEADER_WORDS or "".join(map("".join, words)) != spelt.replace("^", ""):
        return []
    choices = []
    for index, (joint, word, power) in enumerate(words):
        _refuse_ambiguous(word)
        names = sorted((n for n in (*_names(), "1") if n.casefold() == word.casefold()), key=lambda n: n != word)
        operators = "/" if "/" in joint else "*" if "*" in joint or index == 0 else "/*"
        choices.append([f"{operator}{name}{power}" for operator in operators for name in names])
    units = ("".join(parts).removeprefix("*") for parts in itertools.product(*choices))
    return [f"1{unit}" if unit.startswith("/") else unit for unit in units]


def header_unit(text: str, expected: str) -> str | None:
    """The unit meant by a header's ending (`m_s`, `per_yr`, `KIP`, `ft/s`) that converts to `expected`, if any."""
    return next((unit for unit in _readings(text) if compatible(unit, expected)), None)


def split_header(header: str) -> tuple[str, str | None]:
    """Name and unit of `speed_m_s` or `Speed (kn)`, where no dimension is expected. Letter case counts."""
    if match := _BRACKETED.fullmatch(header.strip()):
        candidates = [(match[1], match[2])]
    else:
        words = header.strip().split("_")
        candidates = [("_".join(words[:cut]), "_".join(words[cut:])) for cut in range(1, len(words))]
    for name, ending in candidates:
        letters = re.findall(r"[A-Za-z]+", re.sub(r"(?:^|_)per_|usd", " ", _respell(ending)))
        exact = [unit for unit in _readings(ending) if all(word in unit for word in letters)]
        moments = [unit for unit in exact if re.fullmatch(r"([kMG]?N|kip|lbf)\*(m|ft|in)", unit)]
        if exact:
            return name, (moments or exact)[0]
    return header.strip(), None


def column_name(name: str, unit: str) -> str:
    """The header for a column in `unit`: `speed_m_s`, `transits_per_yr`, `loss_USD_per_yr`."""
    if unit == "1":
        return name
    ending = "m_s" if unit == "m/s" else re.sub(r"[* ]", "_", unit.removeprefix("1").replace("/", "_per_"))
    return f"{name}_{ending.strip('_')}"
