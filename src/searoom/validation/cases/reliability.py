"""Eight standard reliability problems, systems of normal margins, and the Ishigami function."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from searoom.stats.distributions import distribution
from searoom.stats.expression import Expression
from searoom.stats.reliability import systems
from searoom.stats.reliability.form import breitung, curvatures
from searoom.stats.reliability.problem import Problem
from searoom.stats.reliability.simulation import importance_sampling, monte_carlo, subset_simulation
from searoom.stats.sampling import Joint
from searoom.stats.sensitivity import sobol_indices
from searoom.validation.case import Case

_RARE = 1e-5


@dataclass(frozen=True)
class Benchmark:
    """The variables are x1, x2, ...; "RP" numbers are those of the TNO reliability problem repository."""

    name: str
    limit_state: str
    variables: list[dict[str, Any]]
    # By closed form, quadrature or convolution.
    probability: float
    beta: float
    breitung: float
    # First, second, Pearson correlation, and that in normal space.
    correlations: list[tuple[str, str, float, float]] = field(default_factory=list)

    def settings(self) -> dict[str, Any]:
        return {
            "kind": "reliability",
            "variables": {f"x{number}": variable for number, variable in enumerate(self.variables, 1)},
            "correlations": [list(pair[:3]) for pair in self.correlations],
            "limit_state": self.limit_state,
        }

    def problem(self) -> Problem:
        marginals = {
            name: distribution(given["distribution"], **{key: given[key] for key in given if key != "distribution"})
            for name, given in self.settings()["variables"].items()
        }
        joint = Joint(marginals, [pair[:3] for pair in self.correlations])
        return Problem(Expression(self.limit_state, joint.names), joint)


def _of(family: str, *moments: tuple[float, float]) -> list[dict[str, Any]]:
    return [{"distribution": family, "mean": mean, "sd": sd} for mean, sd in moments]


_STANDARD = _of("normal", (0, 1))
BENCHMARKS = (
    Benchmark(
        "Correlated lognormal pair",
        "x1 - x2",
        _of("lognormal", (300, 60), (100, 50)),
        2.750583e-3,
        2.7761,
        2.751e-3,
        [("x1", "x2", 0.4, 0.41924)],
    ),
    Benchmark(
        "Parabola (RP22)", "2.5 - (x1 + x2)/sqrt(2) + 0.1*(x1 - x2)**2", 2 * _STANDARD, 4.207306e-3, 2.5, 4.391e-3
    ),
    Benchmark(
        "Plastic frame (RP8)",
        "x1 + 2*x2 + 2*x3 + x4 - 5*x5 - 5*x6",
        _of("lognormal", *[(120, 12)] * 4, (50, 10), (40, 8)),
        7.8979e-4,
        3.2116,
        7.837e-4,
    ),
    Benchmark(
        "Shaft (RP14)",
        "x1 - 32/(pi*x2**3)*sqrt(x3**2*x4**2/16 + x5**2)",
        _of("uniform", (75, 5 / math.sqrt(3)))
        + _of("normal", (39, 0.1))
        + _of("gumbel", (1500, 350))
        + _of("normal", (400, 0.1), (250_000, 35_000)),
        7.7285e-4,
        3.1945,
        6.989e-4,
    ),
    Benchmark(
        "Correlated mixed marginals",
        "1 - x2/(1000*x3) - (x1/(200*x3))**2",
        _of("lognormal", (500, 100), (2000, 400)) + _of("uniform", (5, 0.5)),
        3.4394e-2,
        1.7728,
        3.281e-2,
        [("x1", "x2", 0.3, 0.3041), ("x1", "x3", 0.2, 0.2067), ("x2", "x3", 0.2, 0.2067)],
    ),
    Benchmark(
        "Four branches",
        "min(3 + 0.1*(x1 - x2)**2 - abs(x1 + x2)/sqrt(2), 7/sqrt(2) - abs(x1 - x2))",
        2 * _STANDARD,
        2.222795e-3,
        3.0,
        9.101e-4,
    ),
    Benchmark("Rare linear event (RP107)", "5*sqrt(10) - sum(x)", 10 * _STANDARD, 2.866516e-7, 5.0, 2.867e-7),
    Benchmark(
        "Sum of exponentials (RP54)",
        "sum(x) - 8.951",
        20 * [{"distribution": "exponential", "mean": 1}],
        9.906031e-4,
        1.5934,
        3.552e-3,
    ),
)


def cases() -> Iterator[Case]:
    for benchmark in BENCHMARKS:
        yield from _benchmark_cases(benchmark)
    source = "Quadrature, for margins with β = 3 and a correlation of 0.5"
    for name, count, expected, by_quadrature, in_general in (
        ("Ten margins in series", 10, 1.09867e-2, systems.equicorrelated_series, systems.series_probability),
        ("Two margins in parallel", 2, 8.1890e-5, systems.equicorrelated_parallel, systems.parallel_probability),
    ):
        betas, matrix = np.full(count, 3.0), 0.5 + 0.5 * np.eye(count)
        yield Case(name, "calculated", expected, float(by_quadrature(betas, 0.5)), source, relative=0.005)
        yield Case(
            f"{name}, by the general rule", "calculated", expected, in_general(betas, matrix), source, relative=0.005
        )
    yield from _ishigami_cases()


def _benchmark_cases(benchmark: Benchmark) -> Iterator[Case]:
    def case(quantity: str, expected: float, ours: float | None, **tolerance: Any) -> Case:
        source = "Closed form, quadrature or an independent search"
        return Case(f"{benchmark.name}: {quantity}", "calculated", expected, ours, source, **tolerance)

    problem, rng, exact = benchmark.problem(), np.random.default_rng(1), benchmark.probability
    linear = systems.first_order(problem)
    nearest = linear.points[0]
    yield case("FORM β", benchmark.beta, nearest.beta, absolute=0.002)
    yield case(
        "SORM probability", benchmark.breitung, breitung(nearest.beta, curvatures(problem, nearest)), relative=0.02
    )
    if len(linear.points) > 1:
        yield case("all branches linearised", 3.164e-3, linear.probability, relative=0.005)
    for first, second, _, normal in benchmark.correlations:
        ours = problem.joint.normal_correlation[problem.joint.names.index(first), problem.joint.names.index(second)]
        yield case(f"normal-space correlation of {first} and {second}", normal, float(ours), absolute=0.001)
    estimates = {"importance sampling": importance_sampling(problem, linear.points, 10_000, rng)}
    if exact > _RARE:
        estimates["Monte Carlo"] = monte_carlo(problem, 300_000, rng)
    for method, estimate in estimates.items():
        yield case(method, exact, estimate.probability, absolute=4 * estimate.standard_error)
    subset = subset_simulation(problem, 2000, rng, runs=50)
    yield case("subset simulation, mean of 50 runs", exact, subset.probability, relative=0.15 if exact > _RARE else 0.2)


def _ishigami_cases() -> Iterator[Case]:
    joint = Joint(dict.fromkeys(("x1", "x2", "x3"), distribution("uniform", min=-math.pi, max=math.pi)))
    function = Expression("sin(x1) + 7*sin(x2)^2 + 0.1*x3^4*sin(x1)", joint.names)
    indices = sobol_indices(function, joint, 2**14, np.random.default_rng(1))
    for kind, exact, ours in (
        ("first-order", (0.3139, 0.4424, 0.0), indices.first_order),
        ("total", (0.5576, 0.4424, 0.2437), indices.total),
    ):
        for name, expected, value in zip(joint.names, exact, ours.tolist(), strict=True):
            yield Case(
                f"Ishigami function: {kind} index of {name}",
                "calculated",
                expected,
                value,
                "Closed form",
                absolute=0.01,
            )
