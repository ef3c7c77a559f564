"""Warnings in order of how much of a bridge's risk they touch."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from searoom.arrays import Array, Flags
from searoom.subjects.vessels.wording import percent


@dataclass(frozen=True)
class Doubt:
    """A warning about some classes at some piers; by default about all."""

    text: str
    classes: Flags | None = None
    piers: Collection[str] | None = None
    # In place of those, for what is missing from the result: its size beside what is there.
    weight: float | None = None

    def share(self, contributions: Array, names: Sequence[str]) -> float:
        """`contributions` has a row for each of the piers named, and a column for each class."""
        if self.weight is not None:
            return min(self.weight, 1.0)
        if self.classes is None and self.piers is None:
            return 1.0
        part = contributions if self.piers is None else contributions[[name in self.piers for name in names]]
        return float(np.sum(part, where=True if self.classes is None else self.classes) / (contributions.sum() or 1))


def ranked(doubts: Iterable[Doubt], contributions: Array, names: Sequence[str], of: str | None) -> list[str]:
    """With `of`, the name of what the contributions add up to, a warning about a part says how large that part is."""
    texts = []
    for share, doubt in sorted(((each.share(contributions, names), each) for each in doubts), key=lambda it: -it[0]):
        partial = doubt.classes is not None or doubt.piers is not None
        amount = f"concerns {percent(share)}" if share else "concerns none"
        texts.append(f"{doubt.text} This {amount} of {of}." if of and partial and contributions.any() else doubt.text)
    return texts
