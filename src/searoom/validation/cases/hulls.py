"""Ship routing, inspection planning and fatigue updating."""

import itertools
import math
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from searoom.analyses.fatigue_updating.settings import Settings as FatigueSettings
from searoom.analyses.fatigue_updating.ship import Ship
from searoom.evaluation.inputs import Inputs, SourceFiles
from searoom.evaluation.notes import Notes
from searoom.evaluation.outcome import Outcome
from searoom.models.constants import GRAVITY
from searoom.models.hulls import cracks, response, rules, strength, waves
from searoom.models.hulls.detail import Detail, Finding, evidence_alone, failure_alone
from searoom.models.hulls.girder import Girder
from searoom.models.hulls.preferences import Preferences, winners
from searoom.models.hulls.updating import Row, Updated, first_reaching
from searoom.models.pareto import front
from searoom.stats.distributions import Distribution, distribution
from searoom.study.analysis import build
from searoom.subjects.hulls.settings import spread
from searoom.validation.case import Case

DONG, SECOND = "Dong (2016)", "A second calculation"
# Dong's tables 11.2 and 11.3.
ROUTES = np.array([[203850, 0.6238, 97841, 540580], [315950, 0.6238, 88277, 497930], [417540, 0.6238, 74117, 426790]])
WORST = np.array([5e5, 1, 2e5, 1e6])
NETWORK = """from_node,to_node,repair_loss_usd,fatigue_damage,travel_time_s,co2_kg
S,A,20000,0.001,75000,375000
S,B,130000,0.004,56000,280000
S,C,210000,0.006,30000,150000
A,T,20000,0.001,75000,375000
B,T,130000,0.004,56000,280000
C,T,210000,0.006,30000,150000
A,B,10000,0.001,20000,100000
C,B,60000,0.002,30000,150000
"""
ROUTING = {
    "kind": "ship-routing",
    "legs": "legs",
    "origin": "S",
    "destination": "T",
    "past_damage": 0.6238,
    "weights": {"repair_loss": 0.3, "fatigue_damage": 0.2, "travel_time": 0.25, "co2": 0.25},
    "worst": {"repair_loss": "500000 USD", "travel_time": "200000 s", "co2": "1000 t"},
    "risk_attitude": 4,
}
ZONES = """zone,mean_rate_mm_per_yr,rate_cov,thickness_mm,coating_life_yr,strength_weight,repair_cost_usd,inspection_cost_usd
deck,0.065,0.5,14,5,0.35,100000,10000
side,0.03,0.5,14,5,0.20,100000,10000
bottom,0.12,0.5,16,5,0.45,100000,10000
"""  # noqa: E501
PLANNING: dict[str, Any] = {
    "kind": "inspection-planning",
    "zones": "zones",
    "hogging": {
        "strength": spread("lognormal", "22405 MN m", 0.088),
        "still_water": spread("normal", "5472 MN m", 0.4),
        "wave": spread("gumbel", "1161 MN m", 0.4),
    },
    "reference_period": "1 yr",
    "model_factors": {"strength": spread("normal", 1, 0.15)},
    "failure_cost": "100 MUSD",
    "corrosion": {"limit": 0.1},
    "years": ["10 yr", "15 yr", "20 yr", "25 yr"],
    "most_dates": 2,
}
DECK = {
    "stress_scale": {"distribution": "lognormal", "median": f"{math.exp(2.05)} MPa", "log_sd": 0.138 * 2.05},
    "inverse_shape": spread("normal", 1.17, 0.1),
    "geometry_factor": 1.9,
    "critical_depth": "30 mm",
}
MPI, EYE = cracks.Exponential(0.89), cracks.Exponential(2.0)


def run(written: dict[str, Any], detailed: bool = False, **tables: str) -> Outcome:
    """An analysis, with the text of each table source by its name."""
    package = f"searoom.analyses.{written['kind'].replace('-', '_')}"
    settings = build(import_module(f"{package}.settings").Settings, written).settings
    with tempfile.TemporaryDirectory() as folder:
        sources = {name: SourceFiles("table", {}, [Path(folder, f"{name}.csv")], []) for name in tables}
        for name, text in tables.items():
            sources[name].paths[0].write_text(text, "utf-8")
        return import_module(f"{package}.evaluate").evaluate(settings, Inputs(sources=sources, detailed=detailed))


def _second(quantity: str, expected: float, ours: Any, relative: float = 0.0, unit: str = "1", **more: Any) -> Case:
    return Case(quantity, "calculated", expected, float(ours), SECOND, unit, relative, **more)


def _preferences(weights: tuple[float, ...], attitude: float) -> Preferences:
    return Preferences(np.array(weights), attitude, WORST, np.zeros(4))


def _utilities() -> Iterator[Case]:
    risk_first, time_first = (0.3, 0.3, 0.2, 0.2), (0.2, 0.2, 0.3, 0.3)
    for weights, attitude, printed in (
        (risk_first, -2, (0.2621, 0.2223, 0.2172)),
        (risk_first, -4, (0.1186, 0.0936, 0.1006)),
        (time_first, -2, (0.2604, 0.2471, 0.2666)),
        (time_first, -4, (0.1164, 0.1084, 0.1302)),
        (time_first, 2, (0.7134, 0.6961, 0.6724)),
        (time_first, 4, (0.8661, 0.8531, 0.8126)),
    ):
        for route, (value, ours) in enumerate(
            zip(printed, _preferences(weights, attitude).utility(ROUTES), strict=True), 1
        ):
            label = f"Utility of route {route}, weights {weights}, ρ = {attitude}"
            yield Case(label, "published", value, float(ours), f"{DONG}, table 11.4", absolute=2e-4)
    # Route 2's fatigue utilities are misprinted there.
    for attitude, table in (
        (2, [[0.8028, 0.6116, 0.7401, 0.6951], [0.6026, None, 0.7781, 0.7328], [0.3249, 0.6116, 0.8281, 0.7890]]),
        (-2, [[0.3552, 0.1757, 0.2782, 0.2358], [0.1703, None, 0.3219, 0.2707], [0.0612, 0.1757, 0.3946, 0.3360]]),
    ):
        singles = _preferences(time_first, attitude).singles(ROUTES)
        for (route, attribute), value in np.ndenumerate(np.array(table, float)):
            if not np.isnan(value):
                label = (
                    f"Utility of {('loss', 'fatigue', 'time', 'CO2')[attribute]} on route {route + 1}, ρ = {attitude}"
                )
                yield Case(
                    label,
                    "published",
                    float(value),
                    float(singles[route, attribute]),
                    f"{DONG}, table 11.2",
                    absolute=2e-4,
                )
    note = "Table 11.2 claims equal weights, but its totals use 0.2, 0.2, 0.3 and 0.3"
    for attitude, values in ((2, (0.7124, 0.6813, 0.6384)), (-2, (0.2612, 0.2346, 0.2419))):
        for route, (value, ours) in enumerate(
            zip(values, _preferences((0.25,) * 4, attitude).utility(ROUTES), strict=True), 1
        ):
            yield _second(
                f"Utility of route {route}, equal weights, ρ = {attitude}", value, ours, absolute=2e-4, note=note
            )
    hurried = _preferences((0.1, 0.1, 0.4, 0.4), 0)
    tie = winners(lambda value: hurried.with_attitude(value).utility(ROUTES[[0, 2]]), 0, 15)[0][2]
    yield _second("ρ at which routes 1 and 3 tie", 4.057, tie, absolute=0.01, note="Printed as 4")
    _, (_, start, end), _ = winners(lambda value: hurried.with_attitude(value).utility(ROUTES), 0, 15)
    yield _second("ρ from which route 2 is best", 3.39, start, absolute=0.01, note="The thesis overlooks route 2")
    yield _second("ρ up to which it is", 10.53, end, absolute=0.01)
    for attitude, name, value in ((4, "S-B-T", 0.8395), (-2, "S-A-T", 0.3343)):
        results = run(ROUTING | {"risk_attitude": attitude}, legs=NETWORK).results
        yield _second(
            f"Best route of a network, {name}, ρ = {attitude}", value, results["utility"].value, absolute=2e-4
        )
    note = "The response, section, routes and speed loss are given only in figures"
    yield Case("Repair loss of route 1", "not reproducible", 203850, None, f"{DONG}, table 11.2", "USD", note=note)
    yield Case("Fatigue damage in 20 years", "not reproducible", 0.6238, None, f"{DONG}, table 11.2", note=note)


def _normal(mean: float, cov: float) -> Distribution:
    return distribution("normal", mean=mean, cov=cov)


def girder(ultimate: tuple[float, float], still_water: tuple[float, float], strength_cov: float) -> Girder:
    strength = distribution("lognormal", mean=ultimate[0], cov=ultimate[1])
    return Girder(strength, _normal(*still_water), _normal(1, strength_cov), _normal(1, 0.05), _normal(0.9, 0.15))


def _seas() -> Iterator[Case]:
    for sense, value in (("sagging", 1770.1), ("hogging", 3187.8)):
        rule = rules.still_water_moment(290, 32, 0.4835, sense == "hogging")
        yield _second(
            f"Rule still-water moment, {sense}",
            value,
            rule,
            1e-3,
            "MN*m",
            note="The printed means are 0.63 of it, not 0.70",
        )
    frequency, peak = np.geomspace(0.1, 200, 20_000), waves.peak_period(10, "mean")
    yield _second(
        "Wave spectrum's m_0 for H_s = 4 m", 1, np.trapezoid(waves.spectrum(frequency, 4, peak), frequency), 2e-3, "m2"
    )
    yield _second("T_p/T_1", 1.2983, peak / 10, 2e-3)
    yield _second("T_z/T_1", 0.9223, peak / waves.peak_period(10, "zero-crossing"), 2e-3)
    yield _second("Narrow-band damage in a day", 4.824e-3, response.fatigue_damage(20, 8640, 0, 4.31e11, 3), 1e-3)
    yield _second("Wirsching-Light factor λ(3, 0.6)", 0.8455, response.bandwidth_correction(3, 0.6), 1e-3)
    yield _second("Cost of the hull", 1.0430e7, rules.hull_cost(7, 35000, 10300), 1e-3, "USD")
    operator = response.ClosedForm(290, 32, 9, 0.4835)
    ours = operator(math.sqrt(2 * math.pi * GRAVITY / 290), 10, 180)
    yield _second("Response in a head wave of the ship's length", 602.3, ours, 1e-3, "MN*m/m")
    moment = response.Seaway(operator, spread=False).response(7.62, peak, 10, [180, 0])
    damage = response.fatigue_damage(moment.sd / 30, moment.rate * 10800, moment.bandwidth, 4.31e11, 3)
    for index, (sea, rate, added) in enumerate((("head", 0.1139, 1.187e-3), ("following", 0.03848, 4.385e-4))):
        yield _second(f"Sea state 7, {sea} sea: σ of the moment", 747.3, moment.sd[index], 0.01, "MN*m")
        yield _second(f"Sea state 7, {sea} sea: f_0", rate, moment.rate[index], 0.01, "Hz")
        yield _second(f"Sea state 7, {sea} sea: damage in 3 h", added, damage[index], 0.01)
    yield _second("Sea state 7, head sea: bandwidth", 0.319, moment.bandwidth[0], 0.01)
    hull = girder((9983, 0.089), (2010, 2 / 7), 0.1)
    yield _second("Hogging failure under one peak of that sea", 2.53e-7, hull.one_peak(moment.sd[0])[0], 0.05)
    yield _second("Hogging failure in 3 h of it", 7.04e-5, hull.voyage(moment.sd[0], moment.rate[0] * 10800), 0.05)


def _strength() -> Iterator[Case]:
    wave = distribution("gumbel", mean=1161, cov=0.4)
    areas, yields = np.array([2.0382, 1.6471, 2.0790, 0]), np.array([315.0, 235, 315, 315])
    for sense, hull, index, chance, moment, depth, printed in (
        ("hogging", girder((22405, 0.088), (5472, 0.4), 0.15), 3.791, 8.379e-5, 18325, 19.99, 22405),
        ("sagging", girder((22601, 0.089), (3865, 0.38), 0.15), 4.652, 1.974e-6, 18363, 19.16, 22601),
    ):
        point = hull.design_point(wave)
        yield _second(f"Intact carrier, {sense}: FORM β", index, point.beta if point else math.nan, absolute=0.005)
        yield _second(f"Intact carrier, {sense}: chance of collapse", chance, hull.weakened(wave, 1.0), 0.03)
        ours, zone = strength.closed_form(25, 0, areas, yields, 0.85 * yields, sense == "hogging")
        yield _second(f"Closed-form strength, {sense}, with a depth of 25 m", moment, ours, 1e-3, "MN*m")
        yield _second(f"Its elastic zone, {sense}", depth, zone, 1e-3, "m")
        note = "The depth and the ultimate stresses are not given"
        yield Case(
            f"Mean strength, {sense}",
            "not reproducible",
            printed,
            float(ours),
            f"{DONG}, table 12.1",
            "MN*m",
            note=note,
        )
    heights, stress = np.append([25, 0], np.arange(0.5, 25)), np.append([315.0, 315], np.full(25, 235))
    area = np.append([2.0382, 2.0790], np.full(25, 2 * 1.6471 / 25))
    plastic = strength.Elements(heights, area, stress, stress, 0 * area, 0 * area, 205800)
    yield _second("Progressive collapse without buckling", 21049, strength.collapse_moment(plastic, True), 1e-3, "MN*m")


def _planning() -> Iterator[Case]:
    for what, size, scale, at, chance in (("corrosion", 0.25, 0.036191, 0.1, 0.9369), ("cracks", 300, 43.43, 100, 0.9)):
        detection = cracks.Exponential(cracks.detection_scale(size, 0.999))
        yield _second(f"Detection scale of {what}", scale, detection.scale, 1e-3)
        yield _second(f"Chance of detecting {what} of {at:g}", chance, detection(at), 1e-3)
    weibull = distribution("weibull", mean=1, cov=0.5).stored()["parameters"]
    yield _second("Shape of a Weibull rate with a COV of 0.5", 2.1013, weibull["shape"], 1e-3)
    yield _second("Its scale over its mean", 1.12906, weibull["scale"], 1e-3)
    growth, yearly = cracks.CrackGrowth(3), 2.37e-13 * 20**3 * 365 * 0.75 * 10_000
    for years, size in ((10, 1.1807), (20, 1.6616), (30, 2.5094)):
        yield _second(f"Crack after {years} years", size, growth.size(0.882, yearly * years), 1e-3, "mm")
    yield _second("Age at which it is unbounded", 73.68, growth.resistance(0.882, 1e15) / yearly, 1e-3, "yr")
    kept = front([[60500, 76700], [12100, 129000], [70300, 84100], [48200, 94100]])
    yield _second("Of the printed plans A, B, D and E, only D is off the front", 1, sorted(kept) == [0, 1, 3])
    note = "The scantlings, coating life, stress range and costs are not given"
    yield Case("Worst yearly risk of plan A", "not reproducible", 76700, None, f"{DONG}, chapter 12", "USD", note=note)
    plans = {
        "no inspection": ({}, 0, 53722, True),
        "bottom at 15": ({"bottom": [15]}, 24788, 37047, True),
        "bottom at 20": ({"bottom": [20]}, 42637, 25213, True),
        "deck at 15 and 20, bottom at 20": ({"deck": [15, 20], "bottom": [20]}, 69299, 23287, True),
        "deck and bottom at 15 and 25": ({"deck": [15, 25], "bottom": [15, 25]}, 97648, 25265, False),
    }
    written = {
        name: {"inspect": {zone: [f"{year} yr" for year in years] for zone, years in plan.items()}}
        for name, (plan, *_) in plans.items()
    }
    outcome = run(PLANNING | {"plans": written}, detailed=True, zones=ZONES)
    on_front = outcome.tables["plans"].set_index("plan")["on_front"]
    for name, (_, cost, risk, efficient) in plans.items():
        yield _second(f"Cost of the plan: {name}", cost, outcome.results[f"cost.{name}"].value, 0.01, "USD")
        yield _second(f"Worst yearly risk: {name}", risk, outcome.results[f"worst_risk.{name}"].value, 0.01, "USD/yr")
        yield _second(f"On the front: {name}", int(efficient), on_front[name])
    yield _second("Lowest worst risk of the 323 plans", 23287, outcome.results["worst_risk"].value, 0.01, "USD/yr")
    for year, chance, ours in zip(
        (15, 25), (0.2336, 0.4763), outcome.tables["inspections"]["renewed"][-2:], strict=True
    ):
        yield _second(f"In the last plan, renewal of the bottom at {year}", chance, ours, 0.01)


def deck_ship(correlation: float = 0.5, **settings: Any) -> Ship:
    written = {"kind": "fatigue-updating", "types": {"deck": DECK}, "correlation": {"all": correlation}} | settings
    return Ship(build(FatigueSettings, written).settings, Inputs(), Notes())


def seen(detail: Detail, found: bool, method: cracks.Detection = MPI, repaired: bool = False) -> Detail:
    return replace(detail, findings=(Finding(4.0, method, found, repaired),))


def among(detail: Detail, clear: int, cracked: int = 0) -> Updated:
    details = [detail, *[seen(detail, False)] * clear, *[seen(detail, True)] * cracked]
    return Updated(details, 8192, np.random.default_rng(1))


def _updating() -> Iterator[Case]:
    ship = deck_ship()
    (deck,), rating, ages = ship.details, ship.rating(0), np.linspace(0, 30, 601)
    yield _second("Mean repair cost", 1341, ship.repair_cost, 2e-3, "USD")
    yield _second("Mean rating", 11339, rating, 2e-3)
    yield _second("Mean rating, clipped to its class", 11252, deck_ship(repair={"clipped": True}).rating(0), 2e-3)
    load = math.exp(-29.97) * 1e6 * cracks.equivalent_range(math.exp(2.05), 1.17, 3.1) ** 3.1
    yield _second("Life at the mean inputs", 175.6, deck.growth.resistance(0.11, 30) / load, 1e-3, "yr")
    for name, method, chance in (("magnetic particles", MPI, 0.8763), ("eye", EYE, 0.9393)):
        yield _second(f"Chance of a clear result by {name}", chance, evidence_alone(seen(deck, False, method)), 0.03)
    for age, chance in ((4, 1.283e-3), (30, 0.06513)):
        yield _second(f"Failure by {age} years: no inspection", chance, failure_alone(deck, age)[0], 0.03)
    others = {correlation: deck_ship(correlation).details[0] for correlation in (0, 0.3, 0.8)} | {0.5: deck}
    for name, chances, ours in (
        ("no inspection", (9.922e-3, 0.03489), failure_alone(deck, [10, 20])),
        ("clear by magnetic particles", (4.001e-3, 0.02381), failure_alone(seen(deck, False), [10, 20])),
        ("clear by eye", (5.632e-3, 0.02806), failure_alone(seen(deck, False, EYE), [10, 20])),
        ("found and left", (0.05185, 0.1134), failure_alone(seen(deck, True), [10, 20])),
        ("found and renewed", (8.847e-3, 0.04253), failure_alone(seen(deck, True, repaired=True), [10, 20])),
        ("another clear, ρ = 0.3", (9.282e-3, 0.03308), among(others[0.3], 1).failure(others[0.3], [10, 20])),
        ("another clear, ρ = 0.5", (8.654e-3, 0.03149), among(deck, 1).failure(deck, [10, 20])),
        ("another clear, ρ = 0.8", (7.235e-3, 0.02833), among(others[0.8], 1).failure(others[0.8], [10, 20])),
    ):
        for age, chance, value in zip((10, 20), chances, ours, strict=True):
            yield _second(f"Failure by {age} years: {name}", chance, value, 0.03)
    for cracked, chance in enumerate((0.005738, 0.01106, 0.01980, 0.03454, 0.06041, 0.1081)):
        ours = among(deck, 5 - cracked, cracked).failure(deck, 10)[0]
        yield _second(f"Failure by 10 years: {cracked} of five others cracked", chance, ours, 0.03)
    note = "The geometry factor and critical depth are not given, and 1/B is misprinted"
    for age, value, printed in ((10, 112.5, 125), (20, 395.6, 496)):
        ranking = float(failure_alone(deck, age)[0]) * rating
        yield _second(f"Deck ranking at {age} years", value, ranking, 0.03)
        yield Case(f"Deck ranking at {age} years, as printed", "not reproducible", printed, ranking, DONG, note=note)
    due = first_reaching(ages, failure_alone(deck, ages) * rating, 10)
    yield _second("Age at which it reaches 10", 3.45, due, unit="yr", absolute=0.1, note="Printed as 4")
    for count, due_age, printed in ((10, 4.2, 8), (20, 5.4, 10), (50, 7.7, 13), (100, 10.2, 14)):
        due = first_reaching(ages, among(deck, count - 1, 1).failure(deck, ages) * rating, 10)
        yield _second(
            f"Next inspection after 1 of {count} cracked",
            due_age,
            due,
            unit="yr",
            absolute=0.3,
            note=f"Printed as {printed}",
        )
    for correlation, value, shown in ((0, 143.8, 126.2), (0.5, 113.4, 68.9), (0.8, 71.3, 24.5)):
        updated = among(others[correlation], 0)
        ours = row_of(updated.given_common(others[correlation], [4])[0], 10).counts[1] @ updated.weights * rating
        yield _second(
            f"Ranking of one failure in ten, ρ = {correlation}", value, ours, 0.05, note=f"Printed as {shown}"
        )
    updated = among(deck, 0)
    row = row_of(updated.given_common(deck, [20])[0], 10)
    for length, chance in ((2, 0.03321), (3, 0.008529), (4, 0.002902)):
        yield _second(
            f"{length} adjacent failures in ten by 20 years", chance, row.run_of(length) @ updated.weights, 0.05
        )
    yield _second("Two adjacent in ten independent, p = 0.1", 0.080253, row_of(np.array([0.1]), 10).run_of(2)[0], 1e-5)
    note = "The chance of one failure is fitted to the printed value for ten details"
    for name, chance, score, printed_row, tolerance in (
        ("deck", 1.124e-3, rating, (126.2, 250.2, 611.4, 1140.5), 0.02),
        ("bottom", 9.751e-4, rating, (109.6, 220.5, 530.9, 1005.2), 0.02),
        ("side shell", 4.635e-4, 1e6, (4616, 9346, 22745, 42314), 0.05),
    ):
        for count, value in zip((10, 20, 50, 100), printed_row, strict=True):
            ranking = float(row_of(np.array([chance]), count).counts[1, 0]) * score
            label = f"Ranking of one failure in {count} independent details: {name}"
            yield Case(label, "published", value, ranking, f"{DONG}, table 13.3", relative=tolerance, note=note)
    note = "The two-failure columns look like sampling noise"
    yield Case(
        "Ranking of two failures in ten deck details", "not reproducible", 1.3, None, f"{DONG}, table 13.3", note=note
    )


def row_of(chance: np.ndarray, count: int) -> Row:
    row = Row(chance.shape, (2, 3, 4))
    for _ in range(count):
        row.add(chance)
    return row


def cases() -> Iterator[Case]:
    return itertools.chain(_utilities(), _seas(), _strength(), _planning(), _updating())
