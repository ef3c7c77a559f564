"""Seismic hazard, network loss, hospital access and retrofit planning."""

import itertools
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from searoom.analyses.hospital_network import evaluate as hospital_network
from searoom.analyses.hospital_network.settings import Settings as HospitalSettings
from searoom.analyses.retrofit_planning import evaluate as retrofit_planning
from searoom.analyses.retrofit_planning.preferences import read_preferences
from searoom.analyses.retrofit_planning.settings import TOTALS, Utility
from searoom.analyses.retrofit_planning.settings import Settings as RetrofitSettings
from searoom.analyses.seismic_hazard import evaluate as seismic_hazard
from searoom.analyses.seismic_hazard.settings import Settings as HazardSettings
from searoom.analyses.seismic_network import evaluate as seismic_network
from searoom.analyses.seismic_network.settings import Settings as NetworkSettings
from searoom.evaluation.inputs import Inputs, SourceFiles
from searoom.evaluation.outcome import Outcome
from searoom.geo import sphere
from searoom.models import consequences
from searoom.models.fragility import ageing_factor, exceedance
from searoom.models.roads.equilibrium import Delays, solve
from searoom.models.roads.graph import Graph
from searoom.models.seismic import catalog, hazus, hospital
from searoom.models.seismic.fields import Shaker
from searoom.models.seismic.ground_motion import GroundMotion
from searoom.models.seismic.hazard import HazardModel, Sites
from searoom.models.seismic.magnitudes import Magnitudes, magnitude_of_area
from searoom.models.seismic.sources import Fault, Geometry
from searoom.models.utility import utility
from searoom.study.analysis import build
from searoom.validation.case import Case, Group

DONG, PEER, SECOND = "Dong (2016)", "PEER Report 2018/03, as computed by USGS nshmp-haz", "A second calculation"
_STRONG, _MIDDLING, _WEAK = "0.8,1,1.2,1.7", "0.6,0.9,1.1,1.5", "0.3,0.5,0.6,0.9"
_SHAKING = {
    0.02: (0.25, 0.22, 0.2, 0.3, 0.28, 0.26),
    0.005: (0.7, 0.65, 0.6, 0.55, 0.6, 0.5),
    0.001: (1.1, 1.2, 1.0, 1.3, 1.15, 1.25),
}
TABLES = {
    "bridges": "bridge,link,width_m,length_m,median_slight_g,median_moderate_g,median_major_g,median_complete_g\n"
    f"b1,4,20,60,{_WEAK}\nb2,4,18,90,{_MIDDLING}\nb3,4,22,30,{_STRONG}\n"
    f"b4,5,25,120,{_MIDDLING}\nb5,5,15,45,{_WEAK}\nb6,5,20,75,{_MIDDLING}\n",
    "links": "link,traffic_per_d,detour_km,length_km,speed_km_per_h\n4,155000,2.5,3,100\n5,176000,2.5,2,100\n",
    "fields": "scenario,rate_per_yr,bridge,intensity_g\n"
    + "".join(f"s{rate},{rate},b{n},{g}\n" for rate, field in _SHAKING.items() for n, g in enumerate(field, 1)),
}
NETWORK = {"bridges": "bridges", "roads": "links", "fields": {"table": "fields", "intensity": "PGA"}}
NETWORK |= {"fragility_intensity": "PGA", "closing_state": "never"}


def cases() -> Iterator[Case]:
    with TemporaryDirectory() as folder:
        for name, text in TABLES.items():
            (Path(folder) / f"{name}.csv").write_text(text, "utf-8")
        sources = {name: SourceFiles("table", {}, [Path(folder) / f"{name}.csv"], []) for name in TABLES}
        yield from _network(Inputs(sources=sources, detailed=False))
        yield from _plans(Inputs(sources=sources))
    yield from itertools.chain(_peer(), _rates(), _shaking(), _hospital(), _utility(), _not_reproducible())


def _rows(
    labels: Any, expected: Any, ours: Any, source: str = SECOND, unit: str = "1", **tolerance: Any
) -> Iterator[Case]:
    group: Group = "calculated" if source == SECOND else "published"
    for label, value, found in zip(labels, expected, ours, strict=True):
        yield Case(label, group, value, float(found), source, unit, **tolerance)


def _each(label: str, names: Any) -> list[str]:
    return [f"{label}, {name}" for name in names]


def _peer() -> Iterator[Case]:
    def run(magnitude: float, site: float, **motion: Any) -> Outcome:
        fault = {
            "trace": [[-122.0, 38.2248], [-122.0, 38.0]],
            "bottom": "12 km",
            "length": "25 km",
            "slip_rate": "2 mm/yr",
        }
        written = {
            "kind": "seismic-hazard",
            "faults": {"1": fault | {"magnitudes": {"shape": "single", "magnitude": magnitude}}},
            "sites": {"1": [-122.0, site]},
            "ground_motion": {"model": "sadigh-1997"} | motion,
        }
        written |= {"scaling": "peer", "rupture_step": "0.1 km", "levels": ["0.3 g", "1 g"], "map": {"cells": 0}}
        return seismic_hazard.evaluate(build(HazardSettings, written).settings, Inputs())

    whole, floating = run(6.5, 38.113, sigma=0), run(6, 38.113)
    labels = _each("PEER Set 1, case 1", ("rate", "annual probability of 0.3 g"))
    ours = whole.results["rate.1"].value, whole.tables["curves"]["annual_probability"][0]
    yield from _rows(labels, (2.852808e-3, 2.848742e-3), ours, PEER, relative=1e-5)
    ours_8a = floating.tables["curves"]["annual_probability"][0]
    yield Case(
        "PEER Set 1, case 8a, site 1: annual probability of 0.3 g", "published", 1.2250e-2, ours_8a, PEER, relative=0.02
    )
    angles = np.linspace(0, 2 * np.pi, 90, endpoint=False)
    circle = np.column_stack([-122 + 0.9 * np.sin(angles) / np.cos(np.radians(38)), 38 + 0.9 * np.cos(angles)]).tolist()
    sizes = {"shape": "truncated-exponential", "b_value": 0.9, "max": 6.5}
    area = {"border": circle, "depths": ["5 km"], "rate": "0.0395 /yr", "magnitudes": sizes}
    written = {
        "kind": "seismic-hazard",
        "areas": {"1": area},
        "sites": {"1": [-122.0, 38.0]},
        "ground_motion": "sadigh-1997",
    }
    written |= {"levels": ["0.3 g", "1 g"], "map": {"cells": 0}}
    found = seismic_hazard.evaluate(build(HazardSettings, written).settings, Inputs()).tables["curves"][
        "annual_probability"
    ][0]
    note = "The area's border is redrawn as a circle of 100 km."
    yield Case(
        "PEER Set 1, case 10, site 1: annual probability of 0.3 g",
        "published",
        1.5136e-4,
        found,
        PEER,
        relative=0.03,
        note=note,
    )


def _rates() -> Iterator[Case]:
    yield Case(
        "Ageing factor at 75 years", "published", 0.75, float(ageing_factor(75, 1.616e-5, 2.234)), DONG, absolute=0.001
    )
    yield Case(
        "Magnitude of a 50 × 14 km strike-slip rupture",
        "published",
        6.88,
        magnitude_of_area(700, "strike-slip"),
        DONG,
        absolute=0.005,
    )
    law = catalog.weichert([4.25, 4.75, 5.25, 5.75, 6.25], [60, 35, 18, 7, 2], [30, 50, 100, 100, 100])
    labels = _each("Weichert's fit", ("b", "its error", "rate"))
    yield from _rows(labels, (1.00203, 0.07889, 2.96820), (law.b_value, law.b_error, law.rate), relative=1e-4)
    yield from _rows(
        _each("Declustering window of M 6", ("km", "days")), (53.19, 499.3), catalog.window(6), relative=1e-3
    )
    rate = Magnitudes("truncated-exponential", 5, 7).balanced_rate(3e10 * 600e6 * 0.005)
    yield Case(
        "Rate of M 5 or more on 600 km² at 5 mm a year", "calculated", 0.125599, rate, SECOND, "1/yr", relative=1e-3
    )
    fault = Fault("", [[(0, -0.1), (0, 0.1)]], 45, 90, 2, 2 + 10 * np.sqrt(0.5))
    sites = sphere.vectors(np.array([10, -5]) / sphere.KM_PER_DEGREE, np.zeros(2))
    found = fault.geometry(np.array([[0], [fault.length], [0], [fault.width]]), sites, ("rrup", "rjb"))
    labels = [f"{name} of a dipping fault, {side}" for name in ("Rrup", "Rjb") for side in ("hanging wall", "footwall")]
    yield from _rows(labels, (8.4853, 5.3852, 2.9289, 5), np.append(found.rrup, found.rjb), unit="km", absolute=1e-4)


def _shaking() -> Iterator[Case]:
    def motion(
        model: GroundMotion, magnitude: float, distance: float, vs30: float, rake: float = 0
    ) -> tuple[float, float]:
        lengths = np.full((1, 1), float(distance))
        ln_median, sigma, _ = model(
            magnitude, Geometry(rake, 90, 0, 10, lengths, lengths, lengths), np.full((1, 1), vs30)
        )
        return np.exp(ln_median).item(), np.asarray(sigma).item()

    name = "graizer-kalkan-2007"
    ours = motion(GroundMotion(name), 7, 10, 400)[0], motion(GroundMotion(name, basin=True), 6, 50, 760, 90)[0]
    yield from _rows(
        _each("Graizer-Kalkan PGA", ("M 7", "M 6 in a basin")), (0.460855, 0.074624), ours, unit="g", relative=1e-4
    )
    boore = *motion(GroundMotion("boore-2014"), 6.9, 5, 400), motion(GroundMotion("boore-2014", 1.0), 6.9, 5, 400)[0]
    yield from _rows(
        _each("Boore et al. (2014)", ("PGA in g", "sigma", "Sa(1.0) in g")),
        (0.42855, 0.6051, 0.44254),
        boore,
        relative=0.005,
    )
    medians = hazus.medians(hazus.classify(501, False, 1968, 3, 20, 56), 3, 32)
    labels = _each("Median of a skewed HWB17 bridge", ("slight", "moderate", "major", "complete"))
    yield from _rows(labels, (0.25, 0.3626, 0.4662, 0.7252), medians, unit="g", absolute=1e-4)
    sites, chances = Sites(sphere.vectors([0, 10 / sphere.KM_PER_DEGREE], [0, 0]), 760), []
    for length in (30, 0):
        scores = Shaker(HazardModel([], GroundMotion(name), 200, length), sites).residuals(
            100_000, np.random.default_rng(1)
        )
        chances.append(exceedance(0.4 * np.exp(0.552 * scores), [0.6], 0.6))
    labels = ["One bridge is damaged", "Two bridges 10 km apart are both damaged", "The same, with independent shaking"]
    yield from _rows(
        labels,
        (0.30948, 0.13881, 0.09578),
        (chances[0].mean(), *(each.prod(axis=0).mean() for each in chances)),
        absolute=0.004,
    )
    found = solve(
        Graph([0, 0], [1, 1], [0], [1]), Delays(np.array([10.0, 15]), np.array([2000.0, 3000])), np.array([5000.0])
    )
    labels = _each("Equilibrium on two routes", ("first flow", "second flow", "minutes"))
    yield from _rows(labels, (2788.1, 2211.9, 15.665), (*found.flows, found.trip_times[0]), relative=1e-3)


def _network(inputs: Inputs) -> Iterator[Case]:
    names = (
        "annual_repair_cost",
        "annual_fatalities",
        "annual_extra_time",
        "annual_extra_distance",
        "annual_co2",
        "annual_loss",
        "final_annual_loss",
    )
    for rule, expected in (
        ("expected-index", (3782.85, 34_134.4, 12_104.1, 367_265.5, 423_389.1)),
        ("sampled-state", (7008.61, 97_653.9, 28_670.0, 507_166.2, 636_210.2)),
    ):
        written = NETWORK | {"kind": "seismic-network", "link_rule": rule, "horizon": "50 yr", "samples": 100}
        results = seismic_network.evaluate(build(NetworkSettings, written).settings, inputs).results
        for name, value in zip(names, (26_017.38, 0.0313377, *expected), strict=True):
            found = results[name]
            yield Case(
                f"Six bridges, {rule}: {found.label}",
                "calculated",
                value,
                found.value,
                SECOND,
                found.unit,
                relative=1e-5,
            )


def _plans(inputs: Inputs) -> Iterator[Case]:
    def run(**changes: Any) -> Outcome:
        written = NETWORK | {"kind": "retrofit-planning", "age": "40 yr", "budget": "600000 USD", "samples": 100}
        written |= {"timing": {"max_annual_loss": "600000 USD/yr"}} | changes
        return retrofit_planning.evaluate(build(RetrofitSettings, written).settings, inputs)

    outcome, undiscounted = run(), run(discount_rate=0).tables["timing_front"]
    expected = {
        "lifecycle_loss_without_retrofit": 15_139_388,
        "front_plans": 62,
        "plan_cost": 573_648,
        "lifecycle_loss": 6_479_773,
    }
    expected |= {"greatest_net_benefit_cost": 1_848_852, "greatest_net_benefit": 10_822_830}
    for name, value in (expected | {"schedule_cost": 259_093.25}).items():
        found = outcome.results[name]
        yield Case(f"Six bridges: {found.label}", "calculated", value, found.value, SECOND, found.unit, relative=1e-6)
    yearly = outcome.tables["years"]["without_USD_per_yr"].iloc[[0, -1]]
    yield from _rows(
        _each("Six bridges: loss", ("year 1", "year 30")), (585_799.0, 833_281.7), yearly, unit="USD/yr", relative=1e-6
    )
    labels = _each(
        "Six bridges: undiscounted timing front", ("points", "greatest cost in USD", "its greatest yearly loss in USD")
    )
    yield from _rows(labels, (15, 2_236_452, 129_622.2), (len(undiscounted), *undiscounted.iloc[-1]), relative=1e-6)


def _hospital() -> Iterator[Case]:
    def run(correlation: float, code: str = "moderate") -> dict[str, float]:
        written = {
            "kind": "hospital-network",
            "shaking": {"mean": "0.865 g", "sd": "0.51 g"},
            "patients": {"all": "240 /d"},
        }
        written |= {"hospital": {"design_code": code, "index_correlation": correlation}}
        outcome = hospital_network.evaluate(build(HospitalSettings, written).settings, Inputs(detailed=False))
        return {name: result.value for name, result in outcome.results.items()}

    greatest = hospital.floor_amplification(np.linspace(0, 1, 101)).max()
    yield Case("Greatest floor amplification", "published", 1.53, greatest, DONG, absolute=1e-3)
    waits = hospital.waits(240, 80, 450, 20, [40, 60, 80, 120])
    yield from _rows(
        _each("Wait at 240 a day", hospital.LEVELS), (26.990, 32.163, 36.423, 43.404), waits, unit="min", absolute=0.001
    )
    narrow = "The published spread of the damage index is narrower than the stated model gives."
    for correlation, sd, levels, waiting, printed, from_printed, printed_sd, printed_waiting in (
        (0, 0.2984, (0.407, 0.386, 0.161, 0.046), 17.06, (0.3323, 0.4946, 0.1526, 0.0205), 17.337, 0.221, 16.84),
        (0.5, 0.3523, (0.458, 0.330, 0.149, 0.064), 16.61, (0.4116, 0.3903, 0.1569, 0.0412), 16.701, None, 16.06),
        (1, 0.4087, (0.498, 0.290, 0.136, 0.076), 16.13, (0.4625, 0.3234, 0.1527, 0.0614), 16.484, 0.319, 15.46),
    ):
        found, at = run(correlation), f"Hospital, correlation {correlation:g}"
        chances = [found[f"level_probability.{level}"] for level in hospital.LEVELS]
        note = "The publication has 0.416."
        yield Case(
            f"{at}: mean damage index",
            "calculated",
            0.42066,
            found["mean_damage_index"],
            SECOND,
            absolute=0.003,
            note=note,
        )
        ours = found["damage_index_sd"], found["extra_waiting"]
        yield from _rows(
            (f"{at}: sd of the index", f"{at}: extra hours of waiting"), (sd, waiting), ours, relative=0.02
        )
        yield Case(f"{at}: extra waiting", "published", printed_waiting, ours[1], DONG, "h/d", relative=0.05)
        yield from _rows(_each(f"{at}: chance of damage", hospital.LEVELS), levels, chances, absolute=0.005)
        hours = float(hospital.extra_waiting(240, waits) @ printed / 60)
        yield Case(
            f"{at}: extra waiting from table 7.3", "calculated", from_printed, hours, SECOND, "h/d", absolute=0.005
        )
        yield Case(
            f"{at}: chance of major damage",
            "not reproducible",
            printed[3],
            chances[3],
            f"{DONG}, table 7.3",
            note=narrow,
        )
        if printed_sd:
            yield Case(f"{at}: sd of the index", "not reproducible", printed_sd, ours[0], DONG, note=narrow)
    for code, mean, waiting in (("low", 0.57609, 24.78), ("high", 0.30170, 10.25)):
        found = run(0.5, code)
        yield Case(
            f"Hospital of {code} code: mean damage index",
            "calculated",
            mean,
            found["mean_damage_index"],
            SECOND,
            absolute=0.003,
        )
        yield Case(
            f"Hospital of {code} code: extra waiting",
            "calculated",
            waiting,
            found["extra_waiting"],
            SECOND,
            "h/d",
            relative=0.02,
        )
    hours_each = consequences.extra_time(
        1, 1, np.array([1, 0.75, 0.5]), 3.5, 30, 5, 80, 80 * np.array([0.75, 0.5, 0.5])
    )
    travel = 120 * hours_each @ [0.4509, 0.1643, 0.0334], 60 * hours_each @ [0.4223, 0.1111, 0.0194]
    yield from _rows(
        _each("Extra travel from table 7.1", ("link 2", "link 3")),
        (2.98554, 1.13904),
        travel,
        unit="h/d",
        absolute=1e-4,
    )


def _utility() -> Iterator[Case]:
    scales = [
        (120_000, 60_000, "h"),
        (6e6, 3e6, "km"),
        (3.5, 1.5, ""),
        (2.5e6, 1e6, "kg"),
        (16e6, 6e6, "MJ"),
        (5e6, 2e6, "USD"),
    ]
    written = {
        name: {"worst": f"{worst} {unit}", "midpoint": f"{mid} {unit}"}
        for name, (worst, mid, unit) in zip(TOTALS, scales, strict=True)
    }
    nothing = np.array([112_600, 5_529_000, 3.01, 2_425_000, 15_200_000, 4_600_000])
    owner, source = read_preferences(build(Utility, written).settings, nothing, 16e6), f"{DONG}, chapter 9"
    weights = np.add.reduceat(owner.weights, [0, 3, 5])
    yield from _rows(
        _each("Weight", ("social", "environmental", "economic")), (0.43, 0.15, 0.42), weights, source, absolute=0.006
    )
    yield from _rows(
        _each("Curvature of utility", TOTALS),
        (0, 0, 0.57935, 0.82216, 1.04426, 0.82216),
        -owner.attitudes,
        absolute=1e-4,
    )
    ours = *utility(owner.of_range(nothing), owner.attitudes), owner.of_harms(nothing)
    printed = (0.0616, 0.0785, 0.1074, 0.0197, 0.0293, 0.0534, 0.0643)
    yield from _rows(_each("Utility without retrofit", (*TOTALS, "in all")), printed, ours, source, absolute=0.0005)
    totals = [
        (34_100, 1_702_000, 1, 1_337_000, 12_350_000, 3_373_000),
        (7000, 35_000, 0.0461, 364_000, 4_630_000, 1_064_000),
    ]
    totals.append((3820, 19_100, 0.0354, 191_000, 2_450_000, 573_000))
    of_cost, benefit = (
        owner.of_cost([358_000, 7_059_000, 15_142_000]),
        owner.of_harms(np.array(totals)) - owner.of_harms(nothing),
    )
    yield Case("Solution A: utility of cost", "published", 0.993, of_cost[0], source, absolute=0.001)
    yield Case("Solution A: utility of benefit", "published", 0.370, benefit[0], source, absolute=0.002)
    labels = [f"Solution {plan}: utility of {what}" for what in ("cost", "benefit") for plan in "BC"]
    yield from _rows(labels, (0.77827, 0.11762, 0.76041, 0.83683), (*of_cost[1:], *benefit[1:]), absolute=1e-4)
    note = "The cost of retrofitting all, 15.88 million USD, is inferred from the full level's row."
    for level, lost, benefits, indicators in (
        (0.25, 0.101, (0.097, 0.186, 0.349, 0.501), (-0.004, 0.086, 0.249, 0.400)),
        (0.5, 0.266, (0.133, 0.257, 0.485, 0.702), (-0.133, -0.009, 0.220, 0.436)),
        (1, 0.983, (0.158, 0.306, 0.583, 0.846), (-0.825, -0.677, -0.400, -0.137)),
    ):
        found = 1 - float(owner.of_cost(level * 15.88e6))
        yield Case(
            f"Utility lost to cost, level {level:g}", "published", lost, found, source, absolute=0.001, note=note
        )
        labels = [f"Cost-benefit indicator, level {level:g}, {years} years" for years in (5, 10, 20, 30)]
        yield from _rows(labels, indicators, np.array(benefits) - found, source, absolute=0.0015)


def _not_reproducible() -> Iterator[Case]:
    network = "The layout, the decks and the hazard are missing, or only in figures."
    for quantity, printed, ours, unit, note in (
        (
            "Type A bridge: major damage at 0.5 g after 75 years",
            0.59,
            _shifted(0.45, 0.75035),
            "1",
            "From 0.45 when new; the pair implies a dispersion of 0.81, not 0.6.",
        ),
        (
            "Moderate damage at 0.5 g after a retrofit",
            0.045,
            _shifted(0.19, 1.75),
            "1",
            "From 0.19 before; the pair implies a dispersion of 0.68, not 0.6.",
        ),
        ("Alameda: link 4 intact at 50 years", 0.470, None, "1", network),
        ("Alameda: extra travel to the hospital, uncorrelated", 15.13, None, "h/d", network),
        ("Alameda: extra travel with the bridges retrofitted", 3.12, None, "h/d", network),
        ("Alameda: mean damage index of bridge 1", 0.338, None, "1", "Its fragility is only in a figure."),
        (
            "Alameda: mean PGA at the hospital",
            0.865,
            None,
            "g",
            "The distance and the soil are missing. It is used as an input.",
        ),
        ("Alameda: utility of a full retrofit over 30 years", 0.846, None, "1", network),
        ("Orange County: cost of plan A", 879_400, None, "USD", network),
    ):
        yield Case(quantity, "not reproducible", printed, ours, DONG, unit, note=note)


def _shifted(chance: float, factor: float) -> float:
    """The chance once the median is multiplied by `factor`, with a dispersion of 0.6."""
    return float(ndtr(ndtri(chance) - np.log(factor) / 0.6))
