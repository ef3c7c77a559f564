import math
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from searoom.analyses.reliability.details import METHOD_NAMES, Convergence, Curvatures, Plane, Standing
from searoom.analyses.reliability.model import Model, build_model
from searoom.analyses.reliability.moments import add_moments
from searoom.analyses.reliability.settings import Settings
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Limit, Outcome, Result
from searoom.stats.reliability.form import breitung, curvatures
from searoom.stats.reliability.problem import Problem, UndefinedMargin
from searoom.stats.reliability.simulation import Estimate, importance_sampling, monte_carlo, subset_simulation
from searoom.stats.reliability.systems import FirstOrder, first_order, second_order_series

# An approximation is contradicted when it is off by this ratio, and by more than chance would explain.
_TOLERATED_RATIO = 1.25
_STANDARD_ERRORS = 4
_ROUGH_COV = 0.1


def evaluate(settings: Settings, inputs: Inputs) -> Outcome:
    outcome = Outcome(unused=_unused(settings))
    model = build_model(settings, inputs, outcome.notes)
    problem = model.problem
    searched = {"form", "sorm", "importance-sampling"} & set(settings.methods)
    # A discrete variable makes g a staircase, which has no useful gradient.
    smooth = not any(marginal.discrete for marginal in problem.joint.marginals.values())
    linear = first_order(problem) if searched and smooth else FirstOrder([], None, {})
    costs = dict.fromkeys(("form", "multipoint_form"), problem.evaluations)
    approximations = _approximate(settings, problem, linear, outcome) if searched else {}
    costs["sorm"] = problem.evaluations
    try:
        estimates = _simulate(settings, problem, linear, inputs)
    except UndefinedMargin as error:
        message = f"{error.message}. Keep the variables where the formulas hold, by another family or `truncate`"
        raise InputError(message, setting="limit_states" if settings.limit_states else "limit_state") from None
    outcome.keep(_add_probability(approximations, estimates, outcome))
    for method, probability in approximations.items():
        outcome.results[f"{method}_probability"] = Result(probability, "1", f"Probability by {METHOD_NAMES[method]}")
    for method, estimate in estimates.items():
        _add_estimate(method, estimate, outcome)
    _add_limit(settings, outcome)
    add_moments(settings, model, inputs, outcome)
    if settings.correlations:
        outcome.assumptions.append(
            "The variables are joined by a Gaussian copula (Nataf); correlations alone do not fix joint tails."
        )
    else:
        outcome.assumptions.append("The variables are independent.")
    outcome.assumptions.append("The probability refers to the period that the loads' distributions describe.")
    if inputs.detailed:
        outcome.tables["methods"] = _method_table(approximations, costs, estimates, inputs.seed)
        _describe(settings, model, linear, estimates, outcome, inputs)
    return outcome


def _unused(settings: Settings) -> list[str]:
    owners = {"samples": "monte-carlo", "importance_samples": "importance-sampling", "subset": "subset-simulation"}
    unused = [key for key, method in owners.items() if method not in settings.methods]
    if len(settings.margins()) == 1:
        unused.append("system")
    return unused


def _approximate(settings: Settings, problem: Problem, linear: FirstOrder, outcome: Outcome) -> dict[str, float]:
    if linear.probability is None:
        why = "No design point was found: a limit state may have no gradient, or never reach zero."
        outcome.not_assessed["reliability_index"] = why
        outcome.warnings.append(f"{why} FORM, SORM and importance sampling were not run; subset simulation was.")
        return {}
    nearest, single = linear.points[0], len(problem.limit_states) == 1
    outcome.results["reliability_index"] = Result(nearest.beta, "1", "Reliability index β (FORM)", headline=True)
    probabilities = {"form": nearest.probability if single else linear.probability}
    if single and len(linear.points) > 1:
        probabilities["multipoint_form"] = linear.probability
        outcome.warnings.append(
            f"The limit state has {len(linear.points)} design points; β, FORM and SORM use only the nearest."
        )
    if "sorm" not in settings.methods:
        return probabilities
    second_order, why = None, "Breitung's formula needs every 1 + βκ to be above zero."
    if single:
        second_order = breitung(nearest.beta, outcome.keep(Curvatures(curvatures(problem, nearest))).values)
    elif problem.system == "series":
        second_order = second_order_series(problem, linear)
    else:
        why = "The design point of a parallel system is a corner, which has no curvature."
    if second_order is None:
        outcome.not_assessed["sorm_probability"] = why
        return probabilities
    return probabilities | {"sorm": second_order}


def _simulate(settings: Settings, problem: Problem, linear: FirstOrder, inputs: Inputs) -> dict[str, Estimate]:
    methods, estimates = set(settings.methods), {}
    if linear.probability is None and methods != {"monte-carlo"}:
        methods = methods - {"importance-sampling"} | {"subset-simulation"}
    if "monte-carlo" in methods:
        estimates["monte_carlo"] = monte_carlo(problem, settings.samples, inputs.rng("monte-carlo"))
    if "importance-sampling" in methods:
        rng = inputs.rng("importance-sampling")
        estimates["importance_sampling"] = importance_sampling(problem, linear.points, settings.importance_samples, rng)
    if "subset-simulation" in methods:
        subset = settings.subset
        estimates["subset_simulation"] = subset_simulation(
            problem, subset.samples, inputs.rng("subset"), runs=subset.runs, level_probability=subset.level_probability
        )
    return estimates


def _differ(value: float, error: float, estimate: Estimate) -> bool:
    """Whether a value lies outside what the estimate allows. Its interval may be lopsided, with few failures."""
    lower, upper = estimate.interval
    reach = abs((upper if value > estimate.probability else lower) - estimate.probability) / 2
    return abs(value - estimate.probability) > _STANDARD_ERRORS * math.hypot(error, reach) + 1e-12 * value


def _add_probability(approximations: dict[str, float], estimates: dict[str, Estimate], outcome: Outcome) -> Standing:
    """Choose the estimate that stands for the answer, and flag the methods that it contradicts."""
    seen = {method: estimate for method, estimate in estimates.items() if estimate.probability > 0}
    # Importance sampling that misses a failure region is too low, yet shows a small error.
    if (focused := seen.get("importance_sampling")) is not None:
        higher = [
            m
            for m, e in seen.items()
            if e.probability > focused.probability and _differ(focused.probability, focused.standard_error, e)
        ]
        if higher:
            del seen["importance_sampling"]
            outcome.warnings.append(
                f"Importance sampling ({focused.probability:.3g}) is contradicted by {METHOD_NAMES[higher[0]]} "
                f"({seen[higher[0]].probability:.3g}) and was set aside: it probably misses a failure region."
            )
    if seen:
        method = min(seen, key=lambda name: seen[name].cov)
        best = seen[method]
        _add_headline(best.probability, best.interval, best.standard_error, outcome)
        if best.cov > _ROUGH_COV:
            outcome.warnings.append(
                f"The probability is rough: its standard error is {100 * best.cov:.0f} % of it. Raise the samples."
            )
        return Standing(method, _flag_contradictions(approximations, method, best, outcome))
    bound = min((estimate.interval[1] for estimate in estimates.values()), default=1.0)
    approximate = next((name for name in ("multipoint_form", "sorm", "form") if name in approximations), None)
    if approximate and approximations[approximate] <= bound:
        _add_headline(approximations[approximate], None, None, outcome)
        outcome.warnings.append(f"The probability is from {METHOD_NAMES[approximate]}, and no sampling confirms it.")
        return Standing(approximate, [])
    why = f"No failure was sampled. The probability is below {bound:.2g} at 95 % confidence; it is not known to be 0."
    outcome.not_assessed["failure_probability"] = why
    outcome.warnings.append(f"{why} That contradicts FORM." if approximate else why)
    outcome.results["failure_probability_bound"] = Result(
        bound, "1", "Upper bound on the probability of failure", headline=True
    )
    return Standing(None, [])


def _add_headline(value: float, interval: tuple[float, float] | None, error: float | None, outcome: Outcome) -> None:
    results = {"failure_probability": Result(value, "1", "Probability of failure", interval, error, True)}
    if 0 < value < 1:
        ends = interval and (-float(special.ndtri(interval[1])), -float(special.ndtri(interval[0])))
        results["generalized_beta"] = Result(-float(special.ndtri(value)), "1", "Generalized index −Φ⁻¹(P)", ends)
    outcome.results = results | outcome.results


def _flag_contradictions(approximations: dict[str, float], method: str, best: Estimate, outcome: Outcome) -> list[str]:
    ratios = {name: probability / best.probability for name, probability in approximations.items()}
    contradicted = [
        name
        for name, ratio in ratios.items()
        if not 1 / _TOLERATED_RATIO <= ratio <= _TOLERATED_RATIO and _differ(approximations[name], 0, best)
    ]
    for name in contradicted:
        if name != "multipoint_form":
            advice = " Rely on the sampled probability, not on β." if name == "form" else ""
            outcome.warnings.append(
                f"Sampling contradicts {METHOD_NAMES[name]}, whose probability of {approximations[name]:.3g} is "
                f"{ratios[name]:.3g} times that from {METHOD_NAMES[method]} ({best.probability:.3g}).{advice}"
            )
    return contradicted


def _add_estimate(method: str, estimate: Estimate, outcome: Outcome) -> None:
    name, label = f"{method}_probability", f"Probability by {METHOD_NAMES[method]}"
    if estimate.probability > 0:
        outcome.results[name] = Result(estimate.probability, "1", label, estimate.interval, estimate.standard_error)
    else:
        upper = estimate.interval[1]
        bound = f", so the probability is below {upper:.2g} at 95 % confidence" if upper < 1 else ""
        outcome.not_assessed[name] = f"None of {estimate.evaluations:,} samples failed{bound}."


def _add_limit(settings: Settings, outcome: Outcome) -> None:
    """A required index is restated as a probability, which has a bound even where no sample failed."""
    if (index := settings.required("generalized_beta", "at least")) is not None:
        limit, label = float(special.ndtr(-index)), f"Target reliability index of {index:g}"
    elif (probability := settings.required("failure_probability")) is not None:
        limit, label = probability, "Greatest acceptable probability"
    else:
        return
    bound, result = outcome.results.get("failure_probability_bound"), outcome.results.get("failure_probability")
    outcome.limit = Limit(
        "failure_probability_bound" if bound and bound.value <= limit else "failure_probability", limit, label
    )
    if result and result.interval and result.interval[0] < limit < result.interval[1]:
        outcome.warnings.append("The limit lies within the probability's sampling interval. Raise the samples.")


def _method_table(
    approximations: dict[str, float], costs: dict[str, int], estimates: dict[str, Estimate], seed: int
) -> pd.DataFrame:
    rows: list[tuple[Any, ...]] = [
        (name, value, *[math.nan] * 3, costs[name], math.nan) for name, value in approximations.items()
    ]
    rows += [
        (name, e.probability or math.nan, e.standard_error or math.nan, *e.interval, e.evaluations, seed)
        for name, e in estimates.items()
    ]
    return pd.DataFrame(
        rows, columns=["method", "probability", "standard_error", "lower", "upper", "evaluations", "seed"]
    )


def _describe(
    settings: Settings,
    model: Model,
    linear: FirstOrder,
    estimates: dict[str, Estimate],
    outcome: Outcome,
    inputs: Inputs,
) -> None:
    problem, points = model.problem, linear.points if linear.probability is not None else []
    names = problem.joint.names
    table = pd.DataFrame(
        [
            (name, str(settings.variables[name]), model.units[name], one.mean, one.sd)
            for name, one in model.distributions.items()
        ],
        columns=["variable", "distribution", "unit", "mean", "sd"],
    )
    if points:
        at_nearest = {
            "design_value": points[0].values,
            "u": dict(zip(names, points[0].u, strict=True)),
            "importance": points[0].importance,
        }
        table = table.assign(**{column: table["variable"].map(values) for column, values in at_nearest.items()})
        outcome.tables["design_points"] = pd.DataFrame(
            [
                (at + 1, point.beta, name, model.units[name], point.values[name], u)
                for at, point in enumerate(points)
                for name, u in zip(names, point.u, strict=True)
            ],
            columns=["point", "beta", "variable", "unit", "value", "u"],
        )
    outcome.tables["variables"] = table
    if len(linear.components) > 1:
        rows = [
            (name, *((own[0].beta, own[0].probability) if own else (math.nan,) * 2))
            for name, own in linear.components.items()
        ]
        outcome.tables["components"] = pd.DataFrame(rows, columns=["limit_state", "beta", "form_probability"])
    if settings.correlations:
        normal = problem.joint.normal_correlation
        pairs = [(a, b, rho, normal[names.index(a), names.index(b)]) for a, b, rho in settings.correlations]
        outcome.tables["correlations"] = pd.DataFrame(pairs, columns=["first", "second", "pearson", "normal_space"])
    histories = {method: np.array(estimate.history, float) for method, estimate in estimates.items()}
    levels = estimates["subset_simulation"].levels if "subset_simulation" in estimates else []
    outcome.keep(Convergence(inputs.seed, histories, np.array(levels, float)))
    if len(names) == 2:
        outcome.keep(_plane(problem, [point.u for point in points], inputs.rng("picture")))


def _plane(problem: Problem, centres: list[np.ndarray], rng: np.random.Generator) -> Plane:
    """The margin over the plane of two variables' scores, with a few samples, for the picture."""
    reach = max(4.5, 1.5 + max((float(np.abs(u).max()) for u in centres), default=0))
    axis = np.linspace(-reach, reach, 121)
    margins = problem.margin(np.array(np.meshgrid(axis, axis)).reshape(2, -1), strict=False).reshape(121, 121)
    samples = rng.standard_normal((2, 500))
    return Plane(list(problem.joint.names), axis, margins, samples, centres)
