"""Sorts an agency's names into the user's classes."""

import re
from collections.abc import Iterable, Mapping

import pandas as pd


def _folded(text: str) -> str:
    return " ".join(text.split()).casefold()


def first_match(names: pd.Series, classes: Mapping[str, Iterable[str]]) -> pd.Series:
    """For each name, the first class with a pattern that it matches in any letter case, where `*` is any text."""
    pieces = {name: [re.split(r"\*+", _folded(pattern)) for pattern in patterns] for name, patterns in classes.items()}
    class_of = {
        text: next((name for name, patterns in pieces.items() if any(_fits(_folded(text), p) for p in patterns)), None)
        for text in names.dropna().unique()
    }
    return names.map(class_of).astype(object)


def _fits(text: str, pieces: list[str]) -> bool:
    if len(pieces) == 1:
        return text == pieces[0]
    if not text.startswith(pieces[0]):
        return False
    position = len(pieces[0])
    for piece in pieces[1:-1]:
        if (position := text.find(piece, position)) < 0:
            return False
        position += len(piece)
    return text[position:].endswith(pieces[-1])


def matches(names: pd.Series, patterns: Iterable[str]) -> pd.Series:
    return first_match(names, {"any": list(patterns)}).notna()
