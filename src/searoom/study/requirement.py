"""A bound that a study sets on one result of an analysis."""

from dataclasses import dataclass
from typing import Any, Literal, Self

from pydantic import model_validator

from searoom import units
from searoom.errors import InputError
from searoom.study.settings import Model, setting


class Requirement(Model):
    name: str = setting("The result, by its name in summary.json.")
    at_most: Any = setting("The greatest acceptable value, with its unit.", None)
    at_least: Any = setting("In place of that: the least acceptable value.", None)

    @property
    def side(self) -> Literal["at most", "at least"]:
        return "at most" if self.at_least is None else "at least"

    @property
    def key(self) -> str:
        return self.side.replace(" ", "_")

    @property
    def is_open(self) -> bool:
        """It has no bound in the base case, because only a sweep gives one."""
        return self.at_most is None and self.at_least is None

    def bound(self, unit: str) -> float:
        written = getattr(self, self.key)
        try:
            return (
                written.value * units.factor(written.unit, unit)
                if isinstance(written, Bound)
                else units.parse_quantity(str(written), unit)
            )
        except InputError as error:
            raise InputError(error.message, setting=f"require.{self.key}") from None

    @model_validator(mode="after")
    def _has_one_side(self) -> Self:
        if self.at_most is not None and self.at_least is not None:
            raise InputError("give `at_most` or `at_least`, not both")
        written = getattr(self, self.key)
        if isinstance(written, dict | list | bool):
            raise InputError("expected a number with its unit", setting=self.key)
        if isinstance(written, str):
            units.split_quantity(written)
        return self


@dataclass(frozen=True)
class Bound:
    """One that was checked against its result's unit."""

    value: float
    unit: str
