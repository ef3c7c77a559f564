"""Flood frequency, scour, foundations and life-cycle loss."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from searoom.analyses.multi_hazard_lifecycle.evaluate import evaluate
from searoom.analyses.multi_hazard_lifecycle.settings import Settings
from searoom.evaluation.inputs import Inputs
from searoom.models.floods import contraction, frequency, scour
from searoom.models.fragility import ageing_factor
from searoom.models.structures import foundations
from searoom.study.analysis import build
from searoom.validation.case import Case

DONG, BULLETIN = "Dong (2016)", "Bulletin 17B, example 1"
SAMPLE = "San Diego State University's HEC-18 sample"
# Fishkill Creek at Beacon, New York, 1945 to 1968, in ft³/s.
FISHKILL = (
    *(2290, 1470, 2220, 2970, 3020, 1210, 2490, 3170, 3220, 1760, 8800, 8280),
    *(1310, 2500, 1960, 2140, 4340, 3060, 1780, 1380, 980, 1040, 1580, 3630),
)
LOSSES = {100: 4.633e6, 200: 5.852e6, 500: 7.251e6}
REGRESSIONS = {100: (48.5, 0.866, 0.556, 0), 200: (61, 0.863, 0.531, 0), 500: (79.3, 0.86, 0.503, 0)}
STUDY: dict[str, Any] = {
    "kind": "multi-hazard-lifecycle",
    "bridge": {"length": "36 m", "width": "8 m", "daily_traffic": "19750 /d", "detour_length": "2 km"},
    "flood": {"scenarios": [{"return_period": f"{years} yr", "loss": f"{usd} USD"} for years, usd in LOSSES.items()]},
    "earthquake": {
        "fault": {"length": "191 km", "width": "11 km", "slip_rate": "27 mm/yr", "elapsed": "113 yr"},
        "loss": {"constant": "6644000 USD", "linear": "-4846 USD/yr", "quadratic": "294.9 USD/yr2"},
    },
}


def _second(quantity: str, expected: float, ours: Any, unit: str = "1", relative: float = 1e-3) -> Case:
    return Case(quantity, "calculated", expected, float(ours), "A second calculation", unit, relative)


def _values(**changes: Any) -> dict[str, float]:
    outcome = evaluate(build(Settings, STUDY | changes).settings, Inputs(detailed=False))
    return {name: result.value for name, result in outcome.results.items()}


def _losses() -> Iterator[Case]:
    value = _values()
    yield Case("Magnitude", "published", 7.52, value["magnitude"], DONG, absolute=0.005)
    yield Case("Median recurrence", "published", 198, value["median_recurrence"], DONG, "yr", absolute=0.5)
    yield Case(
        "Strength left at 75 years", "published", 0.75, float(ageing_factor(75, 1.616e-5, 2.234)), DONG, absolute=1e-3
    )
    for years, expected in ((100, 1_799_619), (200, 1_136_561), (500, 563_308)):
        yield _second(
            f"Life-cycle loss, {years}-year flood", expected, value[f"flood_lifecycle_loss.{years}"], "USD", 1e-4
        )
    excess = value["flood_lifecycle_loss.100"] / value["flood_lifecycle_loss.500"] - 1
    note = "Printed as “2.2 times larger”: the ratio is 3.2."
    yield Case(
        "100-year loss less the 500-year, over the latter", "published", 2.2, excess, DONG, absolute=0.01, note=note
    )
    oftener = _values(climate={"return_period_factor": 0.75})["flood_lifecycle_loss.100"]
    yield _second("The 100-year flood every 75 years", 2_399_492, oftener, "USD", 1e-4)
    yield _second("Yearly loss from the three floods", 60_369, value["flood_annual_loss"], "USD/yr", 1e-4)
    for rate, integral in ((0.02, 2.668120e8), (0.0, 5.261409e8)):
        found = _values(discount_rate=rate)
        ours = found["earthquake_lifecycle_loss"] / found["earthquake_rate"]
        yield _second(f"Integral of the earthquake's loss, discounted at {rate:g}", integral, ours, "USD*yr", 1e-5)
    yield _second("Chance of the earthquake in 75 years", 0.35209, value["earthquake_probability"])
    yield _second("Effective rate", 0.0057867, value["earthquake_rate"], "1/yr")
    yield _second("Long-run rate", 0.0042170, value["long_run_rate"], "1/yr")
    for ending, words, expected in (
        ("", "time-dependent rate, ageing", 1_543_972),
        (".no_ageing", "time-dependent rate, no ageing", 1_493_420),
        (".long_run", "long-run rate, ageing", 1_125_135),
        (".long_run_no_ageing", "long-run rate, no ageing", 1_088_297),
    ):
        yield _second(f"Earthquake loss: {words}", expected, value[f"earthquake_lifecycle_loss{ending}"], "USD")
    ratio = value["earthquake_lifecycle_loss"] / value["earthquake_lifecycle_loss.long_run_no_ageing"]
    note = "The recurrence's dispersion is not given; 0.6 was chosen to fit this."
    yield Case(
        "Earthquake loss: the first of these over the last", "published", 1.40, ratio, DONG, absolute=0.03, note=note
    )
    for years, usd in LOSSES.items():
        note = "The channel, the embedment and the scatter of scour are not given, so it is used as an input."
        yield Case(f"Loss given the {years}-year flood", "not reproducible", usd, None, DONG, "USD", note=note)


def _flows() -> Iterator[Case]:
    for years, expected in ((100, 163.4), (200, 189.7), (500, 225.8)):
        yield _second(
            f"{years}-year flow by regression",
            expected,
            frequency.regression_flow(REGRESSIONS[years], 110e6, 0.4, 1),
            "m3/s",
        )
    curve = frequency.FloodCurve.fit(FISHKILL)
    for name, expected in (("mean", 3.3684), ("sd", 0.2456), ("skew", 0.7300)):
        yield Case(
            f"Fishkill Creek: {name} of the logarithms",
            "published",
            expected,
            getattr(curve, name),
            BULLETIN,
            absolute=1e-4,
        )
    weighted = float(frequency.weighted_skew(curve.skew, curve.count, 0.6, 0.302))
    yield _second(
        "Fishkill Creek: mean square error of the skew",
        0.2774,
        frequency.skew_error(curve.skew, curve.count),
        relative=3e-4,
    )
    yield _second("Fishkill Creek: weighted skew", 0.6677, weighted, relative=1e-4)
    yield _second(
        "Fishkill Creek: 100-year flow, skew unrounded", 11_389, replace(curve, skew=weighted).flow(100), "cfs"
    )
    rounded = replace(curve, skew=0.7)
    for label, expected, ours in zip(
        ("100-year flow", "flow exceeded in 99 % of years", "its lower limit", "its upper limit"),
        (11_500, 841, 568, 1100),
        (rounded.flow(100), rounded.flow(1 / 0.99), *rounded.limits(1 / 0.99)),
        strict=True,
    ):
        yield Case(f"Fishkill Creek: {label}", "published", expected, float(ours), BULLETIN, "cfs", 0.005)


def _pier() -> Iterator[Case]:
    local = float(scour.sand_scour(5.334, 7.15, 4.52, 1.1))
    yield Case("Scour at a circular pier", "published", 10.484, local, SAMPLE, "m", 1e-3)
    narrowed = float(contraction.clear_water_depth(10, 8, 0.005)) - 0.8
    yield Case("Clear-water contraction scour", "published", 0.263, narrowed, SAMPLE, "m", absolute=0.002)
    greatest = scour.cohesive_scour(3, 1.2)
    yield _second("Greatest scour of a cohesive bed", 2.6213, greatest, "m")
    yield _second("The same after 48 h, starting at 10 mm/h", 0.4057, scour.scour_after(48, 0.01, greatest), "m")
    resistance = foundations.vertical_resistance(2.5, 1.2, 32e3, 360e3)
    yield _second("Vertical resistance after 2.5 m of scour", 902.4e3, resistance, "N")
    for words, share, expected in (("Failure", 1.0, 0.02108), ("Major damage or worse", 0.75, 0.10897)):
        yield _second(
            f"{words} of that pile", expected, foundations.failure_probability(share * resistance, 444e3, 0.21, 0.3)
        )
    yield _second("Its depth of rotation", 1.6979, foundations.rotation_depth(2.5, 4.5), "m")
    lateral = foundations.lateral_resistance(2.5, 4.5, 1.2, 17e3, math.radians(40), math.radians(30), 0.5, 0.8, 1.0)
    yield _second("Its lateral resistance", 59.78e3, lateral, "N")
    note = "The embedment, the load's height and the scatter of scour are not given."
    yield Case("Failure in the 100-year flood", "not reproducible", 0.110, None, DONG, note=note)


def cases() -> Iterator[Case]:
    for group in (_losses, _flows, _pier):
        yield from group()
