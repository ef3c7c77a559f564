"""What the section of reliability reads, beyond its results and tables."""

from dataclasses import dataclass

from searoom.arrays import Array

METHOD_NAMES = {
    "form": "FORM",
    "multipoint_form": "FORM at all design points",
    "sorm": "SORM",
    "monte_carlo": "Monte Carlo",
    "importance_sampling": "importance sampling",
    "subset_simulation": "subset simulation",
}


@dataclass(frozen=True)
class Standing:
    """Of the methods, by their names in methods.csv."""

    # The one whose probability is reported; None if no failure was found.
    governing: str | None
    contradicted: list[str]


@dataclass(frozen=True)
class Convergence:
    seed: int
    # By sampling method: rows of evaluations, estimate, and its lower and upper limit.
    histories: dict[str, Array]
    # Of the first subset run: rows of a margin and the chance of a smaller one.
    levels: Array


@dataclass(frozen=True)
class Curvatures:
    """The principal ones, at the nearest design point."""

    values: Array


@dataclass(frozen=True)
class Plane:
    """The margin over the normal scores of two variables."""

    names: list[str]
    axis: Array
    margins: Array
    samples: Array
    design_points: list[Array]
