"""Exact choices of retrofits, for losses that are a sum over links (after Dong 2016, chapters 8 and 9)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from searoom.arrays import Array
from searoom.models.pareto import Indices, front

# A count, not a time, so that the answer is the same on every machine.
_MOST_NODES = 20_000


def _solve(cost: Array, integral: Any, upper: Any, constraints: list[LinearConstraint]) -> tuple[Array | None, bool]:
    """The best point found, if any, and whether that is proved to be the answer."""
    options = {"mip_rel_gap": 0, "node_limit": _MOST_NODES}
    # The solver's tolerances are absolute.
    scaled = cost * 1e5 / (np.abs(cost).max() or 1)
    found = milp(scaled, integrality=integral, bounds=Bounds(0, upper), constraints=constraints, options=options)
    return found.x, found.status in (0, 2)


def best_within(groups: Sequence[Array], budget: float) -> tuple[Indices | None, bool]:
    """One row (cost, loss) of each group, for the least loss within the budget; and whether that is proved."""
    kept = [front(group) for group in groups]
    rows = np.concatenate([group[k] - [0, group[k, 1].min()] for group, k in zip(groups, kept, strict=True)])
    owner = np.repeat(np.arange(len(groups)), [len(k) for k in kept])
    one_each = sparse.csr_array((np.ones(len(owner)), (owner, np.arange(len(owner)))))
    limits = [LinearConstraint(one_each, 1, 1), LinearConstraint(rows[:, 0], ub=budget)]
    chosen, proved = _solve(rows[:, 1], 1, 1, limits)
    return None if chosen is None else np.concatenate(kept)[chosen > 0.5], proved


def supported_front(groups: Sequence[Array], most: int = 400) -> Indices:
    """Plans on the convex hull of the front, as a row of each group. Each is exactly the best for its own cost."""
    plan = []
    moves: list[tuple[float, int, int]] = []
    for number, group in enumerate(groups):
        options = front(group)
        plan.append(options[0])
        while len(options) > 1:
            change = group[options[1:]] - group[options[0]]
            slopes = change[:, 1] / change[:, 0]
            options = options[1 + slopes.argmin() :]
            # Rounding must not put a group's later move before an earlier one.
            floor = moves[-1][0] if moves and moves[-1][1] == number else -np.inf
            moves.append((max(slopes.min(), floor), number, options[0]))
    plans, stride = [list(plan)], len(moves) // most + 1
    for count, (_, number, option) in enumerate(sorted(moves, key=lambda move: move[0]), 1):
        plan[number] = option
        if count % stride == 0 or count == len(moves):
            plans.append(list(plan))
    return np.array(plans)


@dataclass(frozen=True)
class Timing:
    """When to retrofit. A schedule holds the number of actions done, by (year, bridge)."""

    # Each link's bridges, and its loss by (year, actions on its first bridge, on its second, ...).
    members: Sequence[Indices]
    losses: Sequence[Array]
    # The cost of one action on each bridge, and the most actions that it may have.
    costs: Array
    most: Indices
    # By year: the discount factor, and whether work may be done.
    discount: Array
    allowed: NDArray[np.bool_]
    yearly_budget: float = np.inf
    # The least number of years between two actions on one bridge.
    gap: int = 0

    def cost(self, schedule: Indices) -> float:
        return float(self.discount @ np.diff(schedule, axis=0, prepend=0) @ self.costs)

    def yearly_loss(self, schedule: Indices) -> Array:
        years = np.arange(len(self.discount))
        pairs = zip(self.members, self.losses, strict=True)
        return np.sum([loss[(years, *schedule[:, bridges].T)] for bridges, loss in pairs], axis=0)

    @property
    def by_path(self) -> bool:
        """Whether the shortest path applies, and is small enough."""
        free = np.isinf(self.yearly_budget) and not self.gap
        return bool(free and len(self.most) <= 24 and np.prod(self.most + 1.0) <= 2**16)

    def cheapest(self, cap: float) -> tuple[Indices | None, bool]:
        """The cheapest schedule that keeps every year's loss within `cap`, if any; and whether that is proved."""
        return (self.shortest_path(cap), True) if self.by_path else self.programme(cap)

    def greedy(self, cap: float) -> Indices:
        """A start for a search: the actions that save most for their cost, as late as may be. It ignores limits."""
        years = np.flatnonzero(self.allowed)
        schedule = np.zeros((len(self.discount), len(self.costs)), np.intp)
        for year, until in zip(years, [*years[1:], len(schedule)], strict=True):
            while self.yearly_loss(schedule)[year:until].max() > cap and (schedule[year] < self.most).any():
                saved = np.full(len(self.costs), -np.inf)
                for members, loss in zip(self.members, self.losses, strict=True):
                    done = schedule[year, members]
                    for place in np.flatnonzero(done < self.most[members]):
                        more = done + (np.arange(len(done)) == place)
                        saved[members[place]] = loss[-1][tuple(done)] - loss[-1][tuple(more)]
                schedule[year:, np.argmax(saved / np.maximum(self.costs, 1e-9))] += 1
        return schedule

    def shortest_path(self, cap: float) -> Indices | None:
        """Through the states (year, actions so far), in which actions only grow."""
        done = np.indices(tuple(self.most + 1), sparse=True)
        spent: Any = sum(cost * count for cost, count in zip(self.costs, done, strict=True))
        best = np.full(spent.shape, np.inf)
        best.flat[0] = 0
        history = []
        for year, factor in enumerate(self.discount):
            history.append(best)
            if self.allowed[year]:
                best = best - factor * spent
                for axis in range(best.ndim):
                    best = np.minimum.accumulate(best, axis=axis)
                best = best + factor * spent
            pairs = zip(self.members, self.losses, strict=True)
            loss = sum(table[year][tuple(done[bridge] for bridge in bridges)] for bridges, table in pairs)
            best = np.where(loss <= cap, best, np.inf)
        if np.isinf(best.min()):
            return None
        state, schedule = np.unravel_index(best.argmin(), best.shape), []
        for year in reversed(range(len(self.discount))):
            schedule.append(state)
            if self.allowed[year]:
                earlier = (history[year] - self.discount[year] * spent)[tuple(slice(count + 1) for count in state)]
                state = np.unravel_index(earlier.argmin(), earlier.shape)
        return np.array(schedule[::-1])

    def programme(self, cap: float) -> tuple[Indices | None, bool]:
        """A binary for each (year, bridge, action) done by then, and a share for each (year, link, combination)."""
        years, bridges, steps = len(self.discount), len(self.costs), self.losses[0].shape[1] - 1
        eye, kron = sparse.eye_array, sparse.kron
        # Actions begun in each year.
        begun = kron(eye(years) - eye(years, k=-1), eye(bridges * steps))
        prices = np.repeat(self.costs, steps)
        sizes = [loss[0].size for loss in self.losses]
        holds = sparse.lil_array((bridges * steps, sum(sizes)))
        for first, members, loss in zip(np.cumsum([0, *sizes]), self.members, self.losses, strict=False):
            for bridge, counts in zip(members, np.indices(loss.shape[1:]).reshape(len(members), -1), strict=True):
                for step in range(steps):
                    holds[bridge * steps + step, first + np.flatnonzero(counts > step)] = 1
        # With each row scaled to its cap, the solver's tolerance is a millionth of a millionth of it.
        losses = np.hstack([loss.reshape(years, -1) for loss in self.losses]) * 1e6 / max(cap, 1e-300)
        blocks: list[tuple[Any, Any, Any, Any]] = [
            (begun, None, 0, np.repeat(self.allowed, bridges * steps).astype(float)),
            (-eye(years * bridges * steps), kron(eye(years), holds), 0, 0),
            (None, kron(eye(years), sparse.block_diag([np.ones((1, size)) for size in sizes])), 1, 1),
            (None, sparse.block_diag(list(losses[:, None])), -np.inf, 1e6),
            (kron(eye(years), prices[None]) @ begun, None, -np.inf, self.yearly_budget),
        ]
        if steps == 2 and self.gap:
            second, earlier = (kron(eye(bridges), np.eye(2)[[step]]) for step in (1, 0))
            wait = sparse.csr_array(np.eye(years, k=-self.gap))
            blocks.append((kron(eye(years), second) - kron(wait, earlier), None, -np.inf, 0))
        binaries, shares = years * bridges * steps, years * sum(sizes)
        limits = []
        for left, right, low, high in blocks:
            height = (right if left is None else left).shape[0]
            sides = zip((left, right), (binaries, shares), strict=True)
            matrix = sparse.hstack(
                [sparse.csr_array((height, width)) if side is None else side for side, width in sides]
            )
            limits.append(LinearConstraint(matrix.tocsr(), low, high))
        cost = np.concatenate([np.kron(self.discount, prices) @ begun, np.zeros(shares)])
        upper = np.concatenate([np.tile((np.arange(steps) < self.most[:, None]).ravel(), years), np.ones(shares)])
        point, proved = _solve(cost, np.arange(len(cost)) < binaries, upper, limits)
        if point is None:
            return None, proved
        return np.sum(point[:binaries].reshape(years, bridges, steps) > 0.5, axis=2), proved
