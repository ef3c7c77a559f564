"""The ways of writing each family's parameters, and their conversion to one standard form. Imports no scipy."""

import math
import re
from collections.abc import Callable, Mapping
from typing import Any

from searoom.errors import InputError, suggest

EULER = 0.5772156649015329
_MOMENTS = (("mean", "sd"), ("mean", "cov"))

# The first form of each family is its standard one.
FORMS: dict[str, tuple[tuple[str, ...], ...]] = {
    "normal": _MOMENTS,
    "lognormal": (("median", "log_sd"), *_MOMENTS, ("median", "cov"), ("mean", "log_sd"), ("median", "error_factor")),
    "exponential": (("mean",),),
    "gamma": (("shape", "scale"), *_MOMENTS),
    "weibull": (("shape", "scale"), *_MOMENTS),
    "gumbel": (("location", "scale"), *_MOMENTS),
    "gev": (("location", "scale", "shape"),),
    "generalized-pareto": (("scale", "shape", "location"), ("scale", "shape")),
    "rayleigh": (("scale",), ("mean",)),
    "beta": (
        ("alpha", "beta", "min", "max"),
        ("alpha", "beta"),
        *_MOMENTS,
        *((*form, "min", "max") for form in _MOMENTS),
    ),
    "triangular": (("min", "mode", "max"),),
    "uniform": (("min", "max"), *_MOMENTS),
    "log-uniform": (("min", "max"),),
    "log-pearson3": (("geometric_mean", "log10_sd", "skew"),),
    "poisson": (("mean",),),
    "negative-binomial": (("mean", "dispersion"), ("mean", "sd")),
    "normal-mixture": (("weights", "means", "sds"),),
    "empirical": (("values", "weights"), ("values",)),
}
COUNTING = ("poisson", "negative-binomial")
LISTS = frozenset({"weights", "means", "sds", "values"})
# These carry the variable's unit; the others are pure numbers.
DIMENSIONED = frozenset(
    {"mean", "sd", "median", "scale", "location", "min", "mode", "max", "geometric_mean", "means", "sds", "values"}
)
TITLES = {
    "weibull": "Weibull",
    "gumbel": "Gumbel",
    "gev": "GEV",
    "generalized-pareto": "generalized Pareto",
    "rayleigh": "Rayleigh",
    "log-pearson3": "log-Pearson III",
    "poisson": "Poisson",
    "negative-binomial": "negative binomial",
    "normal-mixture": "normal mixture",
}
_OTHER_NAMES = {
    "gaussian": "normal",
    "gpd": "generalized-pareto",
    "generalisedpareto": "generalized-pareto",
    "generalizedextremevalue": "gev",
    "logpearsoniii": "log-pearson3",
    "lp3": "log-pearson3",
    "mixture": "normal-mixture",
    "discrete": "empirical",
}
_ALWAYS_POSITIVE = frozenset(
    {"sd", "cov", "scale", "median", "log_sd", "log10_sd", "alpha", "beta", "geometric_mean", "dispersion", "sds"}
)
_POSITIVE_FAMILIES = ("lognormal", "exponential", "gamma", "weibull", "rayleigh", "log-uniform", *COUNTING)


def title(family: str) -> str:
    return TITLES.get(family, family)


def family_name(written: object) -> str:
    """The family meant by `Log-normal`, `log_pearson_III` or `GEV`."""
    known = {name.replace("-", ""): name for name in FORMS} | _OTHER_NAMES
    if (family := known.get(re.sub(r"[\s_-]", "", str(written).casefold()))) is None:
        raise InputError(f"unknown distribution '{written}'. {suggest(written, FORMS)}")
    return family


def check_form(family: str, keys: Any, also: tuple[str, ...] = ()) -> None:
    """Refuse keys that are no way of writing the family. `also` are other keys that a misspelling may mean."""
    if any(set(form) == set(keys) for form in FORMS[family]):
        return
    known = dict.fromkeys([*(key for form in FORMS[family] for key in form), *also])
    ways = "; or ".join(", ".join(form) for form in FORMS[family])
    message = f"the {title(family)} distribution takes {ways}"
    if unknown := [key for key in keys if key not in known]:
        raise InputError(f"'{unknown[0]}' is not a parameter here: {message}. {suggest(unknown[0], known)}")
    raise InputError(f"{message}; but it is given {', '.join(keys) or 'nothing'}")


def standard_parameters(family: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """Checked parameters in the family's standard form."""
    check_form(family, list(given))
    values = dict(given)
    for key, value in values.items():
        if key in _ALWAYS_POSITIVE or family in _POSITIVE_FAMILIES:
            _require(all(item > 0 for item in (value if key in LISTS else [value])), f"`{key}` must be greater than 0")
    if "min" in values:
        _require(values["min"] < values["max"], "`min` must be less than `max`")
    if "cov" in values and "mean" in values:
        _require(values["mean"] != 0, "`cov` needs a mean other than 0; give `sd`")
        values["sd"] = values.pop("cov") * abs(values["mean"])
    try:
        if family in _CONVERSIONS:
            values |= _CONVERSIONS[family](values)
    except (OverflowError, ZeroDivisionError):
        raise InputError("these parameters are too extreme to compute with") from None
    return {key: values[key] for key in FORMS[family][0]}


def _require(condition: bool, message: str) -> None:
    if not condition:
        raise InputError(message)


def _lognormal(given: dict[str, Any]) -> dict[str, Any]:
    if "error_factor" in given:
        _require(given["error_factor"] > 1, "`error_factor`, the 95th percentile over the median, must exceed 1")
        return {"log_sd": math.log(given["error_factor"]) / 1.6448536269514722}
    log_sd = given.get("log_sd") or math.sqrt(math.log1p((given.get("cov") or given["sd"] / given["mean"]) ** 2))
    return {"log_sd": log_sd, "median": given.get("median") or given["mean"] * math.exp(-(log_sd**2) / 2)}


def gamma_from_moments(mean: Any, sd: Any) -> dict[str, Any]:
    return {"shape": (mean / sd) ** 2, "scale": sd**2 / mean}


def gumbel_from_moments(mean: Any, sd: Any) -> dict[str, Any]:
    scale = sd * math.sqrt(6) / math.pi
    return {"location": mean - EULER * scale, "scale": scale}


def uniform_from_moments(mean: Any, sd: Any) -> dict[str, Any]:
    return {"min": mean - math.sqrt(3) * sd, "max": mean + math.sqrt(3) * sd}


def beta_from_moments(mean: Any, sd: Any) -> dict[str, Any]:
    """On the interval from 0 to 1."""
    total = mean * (1 - mean) / sd**2 - 1
    return {"alpha": mean * total, "beta": (1 - mean) * total}


def weibull_from_moments(mean: float, sd: float) -> dict[str, Any]:
    target, low, high = math.log1p((sd / mean) ** 2), 0.01, 1e7
    for _ in range(60):
        shape = math.sqrt(low * high)
        too_wide = math.lgamma(1 + 2 / shape) - 2 * math.lgamma(1 + 1 / shape) > target
        low, high = (shape, high) if too_wide else (low, shape)
    return {"shape": shape, "scale": mean / math.gamma(1 + 1 / shape)}


def _by_moments(convert: Callable[[Any, Any], dict[str, Any]]) -> Callable[[dict[str, Any]], dict[str, Any]]:
    return lambda given: convert(given["mean"], given["sd"]) if "mean" in given else {}


def _beta(given: dict[str, Any]) -> dict[str, Any]:
    low, high = given.get("min", 0.0), given.get("max", 1.0)
    if "mean" not in given:
        return {"min": low, "max": high}
    _require(low < given["mean"] < high, f"`mean` must lie between {low:g} and {high:g}, the ends of the distribution")
    widest = math.sqrt((given["mean"] - low) * (high - given["mean"]))
    _require(given["sd"] < widest, f"a beta distribution with this mean has a standard deviation below {widest:.4g}")
    return {"min": low, "max": high} | beta_from_moments(
        (given["mean"] - low) / (high - low), given["sd"] / (high - low)
    )


def _triangular(given: dict[str, Any]) -> dict[str, Any]:
    _require(given["min"] <= given["mode"] <= given["max"], "`mode` must lie between `min` and `max`")
    return {}


def _negative_binomial(given: dict[str, Any]) -> dict[str, Any]:
    if "sd" not in given:
        return {}
    _require(given["sd"] ** 2 > given["mean"], "the variance must exceed the mean; otherwise use poisson")
    return {"dispersion": (given["sd"] ** 2 - given["mean"]) / given["mean"] ** 2}


def _weighted(given: dict[str, Any]) -> dict[str, Any]:
    sizes = {len(value) for value in given.values()}
    _require(len(sizes) == 1 and 0 not in sizes, f"the lists {', '.join(given)} must have one length, of 1 or more")
    weights = given.get("weights", [1.0] * sizes.pop())
    total = sum(weights)
    _require(min(weights) >= 0 and total > 0, "`weights` must not be negative, nor all 0")
    return {"weights": [weight / total for weight in weights]}


_CONVERSIONS: dict[str, Callable[[dict[str, Any]], dict[str, Any]]] = {
    "lognormal": _lognormal,
    "gamma": _by_moments(gamma_from_moments),
    "weibull": _by_moments(weibull_from_moments),
    "gumbel": _by_moments(gumbel_from_moments),
    "uniform": _by_moments(uniform_from_moments),
    "generalized-pareto": lambda given: {"location": given.get("location", 0.0)},
    "rayleigh": lambda given: {"scale": given.get("scale") or given["mean"] * math.sqrt(2 / math.pi)},
    "beta": _beta,
    "triangular": _triangular,
    "negative-binomial": _negative_binomial,
    "normal-mixture": _weighted,
    "empirical": _weighted,
}
