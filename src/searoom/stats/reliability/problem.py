"""A limit state and its variables, seen from the space of independent standard normal scores."""

from collections.abc import Callable, Mapping
from typing import Literal

import numpy as np

from searoom.errors import InputError
from searoom.stats.distributions import Array
from searoom.stats.sampling import Joint

# Takes an array for each variable by name, and gives the margin g. Failure is g <= 0.
LimitState = Callable[[dict[str, Array]], Array]


class UndefinedMargin(InputError):
    """The limit state is NaN at `point`, which can be counted neither as safe nor as failed."""

    def __init__(self, point: dict[str, float]) -> None:
        self.point = point
        super().__init__("the limit state has no value at " + ", ".join(f"{k} = {v:.5g}" for k, v in point.items()))


class Problem:
    """One limit state, or named ones in series (any failure counts) or in parallel (all must fail)."""

    def __init__(
        self,
        limit_states: LimitState | Mapping[str, LimitState],
        joint: Joint,
        system: Literal["series", "parallel"] = "series",
    ) -> None:
        self.limit_states = dict(limit_states) if isinstance(limit_states, Mapping) else {"g": limit_states}
        self.joint = joint
        self.system = system
        self.dimensions = len(joint)
        self.evaluations = 0

    def component(self, name: str) -> "Problem":
        return Problem(self.limit_states[name], self.joint)

    def margins(self, u: Array) -> list[Array]:
        """Each limit state at the points that are the columns of u."""
        self.evaluations += u.shape[1]
        with np.errstate(all="ignore"):
            values = self.joint.from_normal(u)
            return [np.broadcast_to(function(values), u.shape[1:]) for function in self.limit_states.values()]

    def margin(self, u: Array, *, strict: bool = True) -> Array:
        """The system's margin. A search, which visits absurd points, passes `strict=False` to be given NaN."""
        margin, *others = self.margins(u)
        for other in others:
            margin = np.minimum(margin, other) if self.system == "series" else np.maximum(margin, other)
        if strict and np.isnan(margin).any():
            raise UndefinedMargin(self.values_at(u[:, np.isnan(margin).argmax()]))
        return margin

    def values_at(self, u: Array) -> dict[str, float]:
        return {name: float(value[0]) for name, value in self.joint.from_normal(u[:, None]).items()}
