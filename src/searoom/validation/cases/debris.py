"""Debris impact, column fragility and whale entanglement."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from searoom.analyses.debris_fragility import evaluate as fragility
from searoom.analyses.debris_fragility.details import ScreenedStrike
from searoom.analyses.debris_fragility.settings import Settings as FragilitySettings
from searoom.analyses.debris_impact import evaluate as impact
from searoom.analyses.debris_impact.settings import Coefficients
from searoom.analyses.debris_impact.settings import Settings as ImpactSettings
from searoom.analyses.debris_impact.site import force_laws
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Outcome
from searoom.models.debris import column, lost_gear
from searoom.stats.counts import dispersion_test, poisson_rate
from searoom.stats.distributions import distribution
from searoom.stats.logistic import fit_logistic, logistic
from searoom.study.analysis import build
from searoom.validation.case import Case

BROWN = "Brown (2021)"
PAPER = "Gonzalez Duenas, Bernier and Padgett (2019)"
SECOND = "A second calculation"


def _lognormal(mean: float, sd: float, unit: str) -> dict[str, str]:
    return {"distribution": "lognormal", "mean": f"{mean} {unit}", "sd": f"{sd} {unit}"}


CONTAINERS: dict[str, dict[str, Any]] = {
    "20 ft": {"length": "6.1 m", "mass": _lognormal(13150, 2000, "kg"), "stiffness": _lognormal(42900, 2000, "kN/m")},
    "40 ft": {"length": "12.2 m", "mass": _lognormal(17240, 2000, "kg"), "stiffness": _lognormal(29800, 2000, "kN/m")},
}
CHANNEL = {
    "kind": "debris-impact",
    "channel_width": "30 m",
    "lane": {"sd": "20 m"},
    "piers": {"middle": {"offset": "0 m", "width": "3 m"}},
    "return_period": "80 yr",
    "speed": _lognormal(7, 2, "m/s"),
    "debris": {"20 ft": CONTAINERS["20 ft"]},
    "threshold": "5000 kN",
}
REFERENCE = {"surge": "5.5 m", "mass": "14000 kg", "speed": "6.35 m/s", "configuration": 3}
SCREENING = {
    "route": "screening",
    "column": {"diameter": "0.91 m", "length": "10.21 m", "top": "fixed", "concrete_strength": "25.29 MPa"},
    "container": {"configuration_factors": [0.8, 0.9, 1.0]},
    "levels": {f"P{n}": {"median": f"{kn} kN", "log_sd": 0.4} for n, kn in ((1, 800), (2, 2300), (3, 8000))},
}


def _impact(**changes: Any) -> Outcome:
    return impact.evaluate(build(ImpactSettings, CHANNEL | changes).settings, Inputs(detailed=False))


def _fragility(route: dict[str, Any], detailed: bool = False, **reference: Any) -> Outcome:
    written = {"kind": "debris-fragility", "reference": REFERENCE | reference} | route
    return fragility.evaluate(build(FragilitySettings, written).settings, Inputs(detailed=detailed))


def _percent(quantity: str, expected: float, outcome: Outcome, result: str, points: float) -> Case:
    return Case(
        quantity, "calculated", expected, 100 * outcome.results[result].value, SECOND, "percent", absolute=points
    )


def _blows() -> Iterator[Case]:
    expected = {
        "20 ft": (32.916, 5241.2, 1558.5, 50.65, 5.50, 0.2071, 1.587),
        "40 ft": (54.149, 5006.2, 1472.1, 44.44, 3.82, 0.2990, 2.290),
    }
    for name, (overlap, mean, sd, above, far_above, rare, often) in expected.items():
        alone = {"debris": {name: CONTAINERS[name]}}
        base = _impact(**alone)
        yield _percent(f"Overlap, {name} container", overlap, base, f"overlap.{name}", 0.01)
        for label, value, key in (("Mean", mean, "mean_force_kN"), ("Sd of the", sd, "force_sd_kN")):
            yield Case(
                f"{label} force, {name}",
                "calculated",
                value,
                base.tables["debris"][key][0],
                "Lognormal closed form",
                "kN",
                1e-3,
            )
        yield _percent(f"Blow above 5000 kN, {name}", above, base, f"force_exceedance.{name}", 0.05)
        yield _percent(
            f"Blow above 8000 kN, {name}",
            far_above,
            _impact(**alone, threshold="8000 kN"),
            f"force_exceedance.{name}",
            0.02,
        )
        published = "exceedance_probability_as_published"
        yield _percent(f"One year by eq. 6.27, 80-year event, {name}", rare, base, published, 0.001)
        yield _percent(
            f"The same, 10-year event, {name}", often, _impact(**alone, return_period="10 yr"), published, 0.005
        )
    both = _impact(debris=CONTAINERS)
    yield Case(
        "Overlap, 40 ft container",
        "published",
        54.2,
        100 * both.results["overlap.40 ft"].value,
        BROWN,
        "percent",
        absolute=0.06,
    )
    note = "The thesis sampled the force"
    yield Case(
        "Mean force, 20 ft container",
        "published",
        5225.3,
        both.results["mean_force.20 ft"].value,
        BROWN,
        "kN",
        0.005,
        note=note,
    )
    either = sum(
        100 * _impact(debris={n: c}).results["exceedance_probability_as_published"].value for n, c in CONTAINERS.items()
    )
    yield Case("Either size in one year, by eq. 6.3", "calculated", 0.506, either, SECOND, "percent", absolute=0.001)
    note = "It comes from a convolution, whose factors of 51.7 and 76.6 % follow from nothing in the text"
    yield Case("Either size in one year", "not reproducible", 0.49, either, BROWN, "percent", note=note)
    fifty = {"20 ft": CONTAINERS["20 ft"] | {"count": 50}}
    for speeds, pair, many in (("independent", 0.458, 99.99), ("shared", 0.416, 69.49)):
        yield _percent(
            f"One of each size, {speeds} speed",
            pair,
            _impact(debris=CONTAINERS, speeds=speeds),
            "exceedance_probability",
            0.002,
        )
        yield _percent(
            f"Fifty containers in one event, {speeds} speed",
            many,
            _impact(debris=fifty, speeds=speeds),
            "event_probability",
            0.2,
        )
    life = _impact(horizon="50 yr")
    yield _percent("Fifty years, one event at most", 7.748, life, "exceedance_probability_as_published", 0.005)
    yield _percent("Fifty years, every event counted", 9.895, life, "exceedance_probability", 0.005)
    forces = (5257.6, 4819.7, 1288.7, 10515.2, 7793.0, 3417.5, 3855.8)
    for (name, law), force in zip(force_laws(build(Coefficients, {}).settings).items(), forces, strict=True):
        ours = float(law(7, 13150, 42.9e6)) / 1e3
        yield Case(
            f"Force at 7 m/s: {name.replace('-', ' ')}", "calculated", force, ours, f"{BROWN}, table 6.1", "kN", 1e-4
        )


def _jams() -> Iterator[Case]:
    jam = {"debris": "20 ft", "count": 50, "draught": "0.914 m", "water_speed": _lognormal(10, 2, "m/s")}
    high, low = _impact(jam=jam), _impact(jam=jam, threshold="3000 kN")
    drag = high.results["jam_drag"].value
    yield Case("Mean width of a jam of fifty", "calculated", 23.6, high.results["jam_width"].value, SECOND, "m", 0.02)
    yield Case("Mean drag on it", "calculated", 2350, drag, SECOND, "kN", 0.02)
    yield _percent("Drag above 3000 kN", 22.4, low, "jam_event_probability", 1.0)
    yield _percent("Drag above 5000 kN", 2.56, high, "jam_event_probability", 0.4)
    note = "The rule by which a piece sticks is not fully stated; readings of it give 1,049 to 2,975 kN"
    yield Case("Mean drag on a jam of fifty", "not reproducible", 1911.5, drag, BROWN, "kN", note=note)
    printed = distribution("lognormal", mean=1911.5, sd=1121.6)
    for force, tail, points in ((3000, 13.5, 0.06), (5000, 2.07, 0.01)):
        yield Case(
            f"The printed drag fit above {force} kN",
            "published",
            tail,
            100 * float(printed.sf(force)),
            BROWN,
            "percent",
            absolute=points,
        )


def _columns() -> Iterator[Case]:
    for surge, speed in ((5.12, 7.09), (5.54, 7.37)):
        yield Case(
            f"Upper speed at a surge of {surge} m",
            "published",
            speed,
            float(column.speed_bounds(surge)[1]),
            PAPER,
            "m/s",
            absolute=0.005,
        )
    source, published = f"Arithmetic of {PAPER}, eq. 4", {"route": "published"}
    at_reference = {
        1: (0.97740, 0.61242, 0.0011637),
        2: (0.97766, 0.62586, 0.0014642),
        3: (0.97792, 0.63911, 0.0018421),
    }
    points: list[tuple[str, dict[str, Any], tuple[float, ...], float]] = [
        (f"configuration {code}", {"configuration": code}, chances, 1e-5) for code, chances in at_reference.items()
    ]
    points += [
        ("2,100 kg", {"mass": "2100 kg"}, (0.9041, 0.5387, 0.000442), 2e-3),
        ("30,400 kg", {"mass": "30400 kg"}, (0.9973, 0.7587, 0.01304), 2e-3),
    ]
    for label, change, chances, tolerance in points:
        results = _fragility(published, False, **change).results
        for level, chance in zip(column.PUBLISHED_LOGITS, chances, strict=True):
            relative = max(tolerance, 1e-3) if level == "P3" else tolerance
            yield Case(
                f"Passing {level}, {label}",
                "calculated",
                chance,
                results[f"exceedance.{level}"].value,
                source,
                relative=relative,
            )
    design = np.array(list(itertools.product((5, 5.5, 6), (2100, 14000, 30400), (5.2, 7.5), (1, 2, 3))))
    errors = [
        np.abs(fit_logistic(design, logistic(known, design)).coefficients / known - 1)
        for known in column.PUBLISHED_LOGITS.values()
    ]
    yield Case(
        "Refit to eq. 4: worst relative error of 15 coefficients",
        "calculated",
        0,
        float(np.max(errors)),
        source,
        absolute=1e-4,
    )
    note = (
        "The demands, the reinforcement and the capacity model's parameters are not published; nor can its eq. 4 be "
        "derived"
    )
    yield Case("p-value of the concrete's strength", "not reproducible", 0.1, None, PAPER, note=note)
    screened = _fragility(SCREENING, detailed=True)
    steps = (
        ("contact_height", 4.567, "m"),
        ("column_stiffness", 148416e3, "N/m"),
        ("force", 4334.4e3, "N"),
        ("base_share", 0.57874, "1"),
        ("base_shear", 2508.5e3, "N"),
    )
    for name, value, unit in steps:
        yield Case(
            f"Screening: {name.replace('_', ' ')}",
            "calculated",
            value,
            getattr(screened.read(ScreenedStrike), name),
            SECOND,
            unit,
            5e-4,
        )
    for level, chance in (("P1", 0.9979), ("P2", 0.5859), ("P3", 0.00187)):
        yield Case(
            f"Screening: passing {level}",
            "calculated",
            chance,
            screened.results[f"exceedance.{level}"].value,
            SECOND,
            relative=5e-3,
        )
    statistics = screened.tables["anova"].set_index("factor")["f_statistic"]
    for factor, value in (
        ("speed", 580.7),
        ("mass", 3127.3),
        ("surge", 302.9),
        ("concrete_strength", 2.610),
        ("configuration", 328.0),
    ):
        yield Case(
            f"Screening: F of {factor.replace('_', ' ')}",
            "calculated",
            value,
            statistics[factor],
            SECOND,
            relative=1e-3,
        )


def _gear() -> Iterator[Case]:
    losses = np.array([0.19, 0.058, 0.1443])
    pacific_weights = [[0.722, 0.278, 0], [0.931, 0.069, 0], [0.714, 0.286, 0], [0.708, 0.292, 0]]
    factors = {
        "New England": lost_gear.gear_index(0.5, 1, 1, [[0.15, 0.06, 0.79]], [[0.528, 0.361, 0.111]]),
        "Pacific": lost_gear.gear_index(0.5, 1, 1, [0.04, 0.03, 0.93], pacific_weights),
    }
    parts = {region: 100 * lost_gear.stock(factor * losses, 0)[-1] for region, factor in factors.items()}
    for region, printed, exact in (("New England", 1.4, 1.4479), ("Pacific", 1.2, 1.2490)):
        yield Case(
            f"Entanglement index, {region}", "published", printed, parts[region].sum(), BROWN, "percent", absolute=0.05
        )
        yield Case(
            f"Entanglement index, {region}", "calculated", exact, parts[region].sum(), SECOND, "percent", absolute=0.001
        )
    for gear, printed, ours in zip(
        ("pots", "gillnets", "other gear"), (0.75, 0.06, 0.63), parts["New England"], strict=True
    ):
        yield Case(f"Its part from {gear} in New England", "published", printed, ours, BROWN, "percent", absolute=0.005)
    both = parts["New England"].sum() + parts["Pacific"].sum() / 4
    yield Case("Both regions by eq. 5.7", "calculated", 1.7601, both, SECOND, "percent", absolute=0.001)
    note = "The thesis multiplies by four years' gear an index that already adds four years"
    yield Case(
        "Pacific units at 100,000 a year", "not reproducible", 4800, 1000 * parts["Pacific"].sum(), BROWN, note=note
    )

    def moments(region: str, spread: float, shared: bool = True) -> tuple[float, float]:
        cut = [distribution("normal", mean=loss, sd=spread).truncated(0, 1) for loss in losses]
        mean, variances = lost_gear.loss_moments(
            factors[region], np.array([c.mean for c in cut]), np.array([c.sd for c in cut]), shared
        )
        return mean, math.sqrt(variances.sum())

    table = {
        0.01: (0.01448, 0.000601, 0.01249, 0.00063, 0.000319),
        0.1: (0.01592, 0.00536, 0.01356, 0.00581, 0.00293),
        0.5: (0.03786, 0.01565, 0.03053, 0.01650, 0.00834),
    }
    labels = ("New England mean", "New England sd", "Pacific mean", "Pacific sd, one draw", "Pacific sd, yearly draws")
    for spread, values in table.items():
        found = (
            *moments("New England", spread),
            *moments("Pacific", spread),
            moments("Pacific", spread, shared=False)[1],
        )
        for label, value, ours in zip(labels, values, found, strict=True):
            relative = 1e-3 if "mean" in label else 2e-3
            yield Case(f"{label}, loss sd {spread}", "calculated", value, ours, "Exact moments", relative=relative)
    for label, printed, ours, note in (
        ("New England sd, loss sd 0.01", 0.0031, moments("New England", 0.01)[1], "The row fits a loss sd of 0.05"),
        (
            "Pacific sd, loss sd 0.5",
            0.0041,
            moments("Pacific", 0.5)[1],
            "It is a quarter of ours, as if of the index per year",
        ),
    ):
        yield Case(label, "not reproducible", printed, ours, f"{BROWN}, table 5.8", note=note)


def _densities() -> Iterator[Case]:
    panels = {"a": (0.19, 0.1, 0.15, 0.779, 0.582, 40.8), "b": (0.19, 0.1, 0.1, 0.519, 0.388, 40.8)}
    panels |= {"c": (0.19, 0.15, 0.15, 0.871, 0.725, 39.5), "d": (0.15, 0.1, 0.15, 0.649, 0.519, 40.0)}
    at = np.linspace(0, 0.1, 401)
    for panel, (loss, spread, usage, mean, sd, above) in panels.items():
        inputs = (
            distribution("normal", mean=loss, sd=spread).truncated(0, 1),
            distribution("rayleigh", mean=usage).truncated(0, 1),
        )
        exceeded = lost_gear.product_law(0.5 * 0.528, *inputs, at)[1]
        first = float(np.trapezoid(exceeded, at))
        ours = 100 * math.sqrt(np.trapezoid(2 * at * exceeded, at) - first**2)
        passing = 100 * float(lost_gear.product_law(0.5 * 0.528, *inputs, first)[1])
        for label, value, found, points in (
            ("mean", mean, 100 * first, 0.002),
            ("sd", sd, ours, 0.002),
            ("chance above its mean", above, passing, 0.2),
        ):
            yield Case(
                f"One gear's density, fig. 5.13{panel}: {label}",
                "calculated",
                value,
                found,
                SECOND,
                "percent",
                absolute=points,
            )
    note = "The printed sds are 9 to 19 times too small for a Rayleigh factor"
    yield Case("One gear's density, fig. 5.13d: sd", "not reproducible", 0.04, ours, BROWN, "percent", note=note)
    added = float(lost_gear.gear_index(0.5, 1, [0.2, 0.06, 0.15], [0.15, 0.05, 0.8], [0.7, 0.25, 0.05]).sum())
    mean, sd = lost_gear.removal_moments(added, distribution("normal", mean=0.3, sd=0.1).truncated(0, 1), 10)
    for label, value, found, tolerance in (
        ("Stock after ten years at 30 % removal", 0.031460, lost_gear.stock([added] * 10, 0.3)[-1], 1e-6),
        ("Its plateau", 0.032375, lost_gear.plateau(added, 0.3), 1e-6),
        ("Its mean with random removal", 0.03140, mean, 3.2e-5),
        ("Its sd with random removal", 0.00618, sd, 6.2e-6),
        ("Lower limit of the rate of 85 cases in four years", 16.97, poisson_rate(85, 4).interval[0], 0.01),
        ("Its upper limit", 26.28, poisson_rate(85, 4).interval[1], 0.01),
        ("Dispersion of 18, 29, 14 and 24 cases", 6.153, dispersion_test([18, 29, 14, 24]).statistic, 0.01),
    ):
        yield Case(label, "calculated", value, float(found), "Closed form", absolute=tolerance)


def cases() -> Iterator[Case]:
    return itertools.chain(_blows(), _jams(), _columns(), _gear(), _densities())
