"""Well-spread points, and correlated variables by the Nataf transform (Liu and Der Kiureghian 1986)."""

import math
from collections.abc import Iterable, Mapping
from typing import Literal

import numpy as np
from scipy import special

from searoom.errors import InputError, suggest
from searoom.stats.distributions import Array, Distribution, normal_grid

Design = Literal["latin-hypercube", "sobol", "random"]


def normal_points(design: Design, dimensions: int, size: int, rng: np.random.Generator) -> Array:
    """Independent standard normal scores, a row for each dimension. Sobol points are best with `size` a power of 2."""
    if design == "random":
        return rng.standard_normal((dimensions, size))
    if design == "sobol":
        from scipy.stats import qmc

        points = qmc.Sobol(dimensions, bits=52, rng=rng).random_base2(math.ceil(math.log2(size)))[:size].T
    else:
        strata = rng.permuted(np.tile(np.arange(size), (dimensions, 1)), axis=1)
        points = (strata + rng.random((dimensions, size))) / size
    return special.ndtri(np.clip(points, 1e-16, 1 - 1e-16))


def normal_space_correlation(first: Distribution, second: Distribution, correlation: float) -> float:
    """The correlation of normal scores that gives the two variables this Pearson correlation."""
    from scipy.optimize import brentq

    if not (0 < first.sd < math.inf and 0 < second.sd < math.inf):
        raise InputError("a correlation needs two variables that vary, each with a finite standard deviation")
    scores, weights = normal_grid(641 if first.discrete or second.discrete else 161)
    fine, _ = normal_grid(6401)

    def standardised(distribution: Distribution, at: Array) -> Array:
        values = distribution.from_normal(scores)
        mean = np.sum(weights * values)
        return (distribution.from_normal(at) - mean) / math.sqrt(np.sum(weights * (values - mean) ** 2))

    left, right = weights * standardised(first, scores), standardised(second, fine)

    def physical(normal: float) -> float:
        other = np.interp(normal * scores[:, None] + math.sqrt(1 - normal**2) * scores, fine, right)
        return float(np.sum(left * (other * weights).sum(axis=1)))

    least, most = physical(-1.0), physical(1.0)
    if not least < correlation < most:
        reach = f"they can reach only {least:.3f} to {most:.3f}"
        raise InputError(f"a correlation of {correlation:g} is impossible with these two distributions: {reach}")
    return float(brentq(lambda normal: physical(normal) - correlation, -1, 1, xtol=1e-10))


class Joint:
    """Named variables joined by a Gaussian copula, given the Pearson correlations of pairs of them."""

    def __init__(
        self, marginals: Mapping[str, Distribution], correlations: Iterable[tuple[str, str, float]] = ()
    ) -> None:
        self.marginals = dict(marginals)
        self.names = list(marginals)
        self.normal_correlation = np.eye(len(self.names))
        seen: set[frozenset[str]] = set()
        for first, second, correlation in correlations:
            for name in (first, second):
                if name not in marginals:
                    raise InputError(f"'{name}' is not a random variable. {suggest(name, self.names)}")
            if first == second or frozenset((first, second)) in seen:
                raise InputError(f"{first} and {second}: give each pair of different variables once")
            seen.add(frozenset((first, second)))
            try:
                normal = correlation and normal_space_correlation(marginals[first], marginals[second], correlation)
            except InputError as error:
                raise InputError(f"{first} and {second}: {error.message}") from None
            row, column = self.names.index(first), self.names.index(second)
            self.normal_correlation[row, column] = self.normal_correlation[column, row] = normal
        self.independent = np.count_nonzero(self.normal_correlation) == len(self.names)
        try:
            self.cholesky = np.linalg.cholesky(self.normal_correlation)
        except np.linalg.LinAlgError:
            raise InputError("these correlations cannot all hold: their matrix is not positive definite") from None

    def __len__(self) -> int:
        return len(self.names)

    def from_normal(self, u: Array) -> dict[str, Array]:
        """The variables' values at independent standard normal scores, which have a row for each variable."""
        scores = u if self.independent else np.einsum("ij,j...->i...", self.cholesky, u)
        return {
            name: marginal.from_normal(z) for (name, marginal), z in zip(self.marginals.items(), scores, strict=True)
        }

    def sample(self, rng: np.random.Generator, size: int, design: Design = "latin-hypercube") -> dict[str, Array]:
        return self.from_normal(normal_points(design, len(self), size, rng))

    def groups(self) -> list[list[int]]:
        """The positions of variables that are correlated with each other; an independent one stands alone."""
        linked = self.normal_correlation != 0
        for _ in range(len(self).bit_length()):
            linked = linked @ linked
        return [list(group) for group in dict.fromkeys(tuple(np.flatnonzero(row).tolist()) for row in linked)]
