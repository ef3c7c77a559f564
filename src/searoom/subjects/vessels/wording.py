"""Lists and durations in words."""

from typing import Any

from searoom.models.constants import FOOT, YEAR_DAYS


def listing(names: Any, most: int = 6) -> str:
    names = [str(name) for name in names]
    if len(names) > most:
        return f"{', '.join(names[:most])} and {len(names) - most} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def length_words(metres: float) -> str:
    """In both systems of units, of which a report and the console show one."""
    return f"{metres:,.0f} m ({metres / FOOT:,.0f} ft)"


def percent(share: float) -> str:
    """Never 0 or 100 for a share that is neither."""
    return "under 1 %" if 0 < share < 0.005 else "over 99 %" if 0.995 <= share < 1 - 1e-9 else f"{100 * share:.0f} %"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def called(name: str) -> str:
    """ "pier P3", but "Brooklyn tower" as it stands."""
    return name if " " in name or "pier" in name.casefold() else f"pier {name}"


def duration_words(days: float) -> str:
    amount, unit = (days / YEAR_DAYS, "year") if days >= 365 else (days, "day") if days >= 2 else (days * 24, "hour")
    text = f"{amount:.1f}".removesuffix(".0") if 1 <= round(amount, 1) < 100 else f"{amount:.3g}"
    return f"one {unit}" if text == "1" else f"{text} {unit}s"


STANDARD_NOT_SEEN = (
    "The formulas of Method II were checked against published studies and an open calculator that cites AASHTO LRFD, "
    "article 3.14, but not against the standard's own text. Check them before use in design."
)
