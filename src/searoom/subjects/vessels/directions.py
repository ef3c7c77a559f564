"""Directions of travel, as words and as signs."""

from searoom.errors import InputError
from searoom.geo.gate import Gate

_POSITIVE = ("northbound", "eastbound", "upbound")


def sign_of(word: object, gate: Gate | None) -> int:
    """+1 towards the gate's left, -1 towards its right, 0 for both or blank. Without a gate only opposites matter."""
    if not isinstance(word, str) or word == "both":
        return 0
    if gate is None:
        return 1 if word in _POSITIVE else -1
    signs = {gate.bound(sign): sign for sign in (1, -1)}
    if word not in signs:
        raise InputError(f"traffic at this gate is {' or '.join(signs)}, not {word}")
    return signs[word]


def direction_name(sign: int, gate: Gate | None) -> str:
    return gate.bound(sign) if gate else "upbound" if sign > 0 else "downbound"
