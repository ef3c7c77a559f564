"""The dimensions of units, and the SI unit that stands for a customary one."""

import re

from searoom.units import _unit, compatible

_CUSTOMARY = re.compile(
    r"\b(ft|f[eo]+t|in|inch(es)?|yd|yards?|mi|miles?|nmi|NM|nautical_miles?|fathoms?|acres?|gal|gallons?|bbl|barrels?"
    r"|kn|kts?|knots?|mph|fps|cfs|lbs?|pounds?|(short|long)_tons?|lbf|kips?|[pk]s[if]|hp|percent|pct)\d?\b"
)
_SI = ("1", "m", "m/s", "m2", "m3", "m3/s", "m/s2", "kg", "kg/m3", "kg/yr", "N", "N/m", "N*m", "Pa", "W", "USD/kg")


def in_base_units(unit: str) -> tuple[float, dict[str, float]]:
    """The size of the unit in m, kg, s, rad and USD, and the power of each. Radians count as pure numbers."""
    base = _unit(unit).to_root_units()
    return float(f"{base.magnitude:.15g}"), {name: float(power) for name, power in base.unit_items() if name != "rad"}


def metric_unit(unit: str) -> str:
    """`m/s` for `kn`; a unit that is already metric stays as it is."""
    return next((si for si in _SI if compatible(unit, si)), unit) if _CUSTOMARY.search(unit) else unit


def unit_of(powers: dict[str, float]) -> str:
    """The base unit with these powers, as `in_base_units` gives them."""

    def part(name: str, power: float) -> str:
        return name if power == 1 else f"{name}^{power:g}"

    above = "*".join(part(name, power) for name, power in sorted(powers.items()) if power > 0) or "1"
    return above + "".join(f"/{part(name, -power)}" for name, power in sorted(powers.items()) if power < 0)
