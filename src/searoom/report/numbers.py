"""Numbers and units as a reader wants to see them."""

import math
import re
from numbers import Integral
from typing import Any, Literal

from searoom import units

System = Literal["si", "us"]

MISSING = "–"
_SUPERSCRIPTS = str.maketrans("-0123456789.", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹˙")
_NAME = re.compile(r"[A-Za-z_]+")
# Tonnes are absent on purpose: US practice rates ships in metric tonnes too.
_US_NAMES = {
    **{"mm": "in", "cm": "in", "m": "ft", "km": "mi", "ha": "acre", "L": "gal", "kg": "lb", "kph": "mph"},
    **{"N": "lbf", "kN": "kip", "MN": "kip", "GN": "kip", "Pa": "psf", "kPa": "psf", "MPa": "ksi", "GPa": "ksi"},
    **dict.fromkeys(("kJ", "MJ", "GJ", "kNm", "MNm", "GNm"), "kip*ft"),
}
_WORDS = {"percent": "%", "deg": "°", "yr": "years", "d": "days", "MUSD": "million USD", "kUSD": "thousand USD"}
_IN_BOTH = re.compile(r"(\d[\d,]* m) \((\d[\d,]* ft)\)")
_PER = {"yr": "year", "d": "day"}


def power_of_ten(exponent: int) -> str:
    return "10" + str(exponent).translate(_SUPERSCRIPTS)


def number(value: Any, digits: int = 3) -> str:
    """`digits` significant digits. A whole number is shown in full, and an exact one without trailing zeros."""
    if value is None or value != value:
        return MISSING
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    sign, size = "−" if value < 0 else "", abs(value)
    if isinstance(value, Integral) or (size < 1e7 and float(size).is_integer()):
        return f"{sign}{int(size):,}"
    mantissa, _, power = f"{size:.{digits - 1}e}".partition("e")
    exponent, rounded = int(power), float(f"{mantissa}e{power}")
    plain = -3 <= exponent < 9
    text = f"{rounded:,.{max(digits - 1 - exponent, 0)}f}" if plain else mantissa
    if "." in text and math.isclose(rounded, size, rel_tol=1e-9):
        text = text.rstrip("0").rstrip(".")
    return sign + (text if plain else f"{text} × {power_of_ten(exponent)}")


def shown_unit(unit: str, system: System) -> str:
    """The unit in which a report of that system shows a value held in `unit`."""
    if system == "si":
        return unit

    def us_name(match: re.Match[str]) -> str:
        name = _US_NAMES.get(match[0], match[0])
        return name.replace("*", "/") if unit[: match.start()].endswith("/") else name

    return _NAME.sub(us_name, unit)


def convert(values: Any, unit: str, system: System) -> tuple[Any, str]:
    shown = shown_unit(unit, system)
    return (values if shown == unit or values is None else values * units.factor(unit, shown)), shown


def pretty_unit(unit: str) -> str:
    """m³, kN·m, per year, USD per year."""
    if unit == "1":
        return ""
    above, *below = unit.split("/")
    if below and (above == "1" or above.endswith("USD") or any(name in _PER for name in below)):
        words = [pretty_unit(above), *(f"per {_PER.get(name) or pretty_unit(name)}" for name in below)]
        return " ".join(words).strip()
    text = re.sub(r"(?<=[A-Za-z])\^?(-?\d(?:\.\d+)?)", lambda match: match[1].translate(_SUPERSCRIPTS), unit)
    return _WORDS.get(text, text).replace("*", "·").replace("_", " ").replace("uA", "µA")


def quantity(value: Any, unit: str, digits: int = 3, system: System = "si") -> str:
    value, unit = convert(value, unit, system)
    text, words = number(value, digits), pretty_unit(unit)
    if text == MISSING or not words:
        return text
    if text == "1" and unit in _PER:
        words = _PER[unit]
    return text + words if words == "°" else f"{text} {words}"


def in_system(text: str, system: System) -> str:
    """Of a length that a message gives in both systems, as "590 m (1,936 ft)", keep the reader's."""
    return _IN_BOTH.sub(r"\2" if system == "us" else r"\1", text)


def labelled(label: str, unit: str) -> str:
    words = pretty_unit(unit)
    return f"{label} ({words})" if words else label
