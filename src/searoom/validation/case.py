"""One row of the validation record. Each module of `searoom.validation.cases` has `cases() -> Iterable[Case]`."""

from dataclasses import dataclass
from typing import Literal

Group = Literal["published", "calculated", "recorded", "not reproducible"]


@dataclass(frozen=True)
class Case:
    quantity: str
    # "published": `expected` is printed in `source`. "calculated": it is a closed form or a second calculation.
    # "not reproducible": it is printed, but cannot be had from the publication's own text; `note` says why.
    # "recorded": `ours` needs files that are not installed, so it is the value that the tests hold this version to.
    group: Group
    expected: float
    ours: float | None
    source: str
    unit: str = "1"
    relative: float = 0.0
    absolute: float = 0.0
    note: str = ""

    @property
    def tolerance(self) -> float:
        return max(self.absolute, self.relative * abs(self.expected))

    @property
    def within(self) -> bool:
        return self.ours is not None and abs(self.ours - self.expected) <= self.tolerance

    @property
    def checked(self) -> bool:
        return self.group in ("published", "calculated")

    @property
    def missed(self) -> bool:
        return self.checked and not self.within
