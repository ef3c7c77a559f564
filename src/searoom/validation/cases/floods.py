"""Flood frequency by Bulletin 17C, and the examples of HEC-18."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from searoom.analyses.multi_hazard_lifecycle import scouring
from searoom.analyses.multi_hazard_lifecycle.flood_details import ScourPier
from searoom.analyses.multi_hazard_lifecycle.flood_settings import Flood
from searoom.models.floods.bulletin17c import PeakFit, RegionalSkew, fit_peaks
from searoom.models.floods.record import FloodRecord
from searoom.units import factor
from searoom.validation.case import Case

BULLETIN, HEC18 = "Bulletin 17C, appendix 10", "HEC-18's examples"
_SECOND_HAND = "The Bulletin's moments are as USACE's RMC-BestFit quotes them, and the flows follow from those."
_FOOT = factor("ft", "m")
# USGS's annual peaks in ft³/s, in the order of their years.
MOOSE = """
    2080 1670 1480 2940 1560 2380 2720 2860 2620 1710 1370 2180 1160 2780 1580 2110 2160 2750 1190 1560 1800 1600
    2400 3010 1490 2920 4940 2550 1250 2670 2020 1460 1620 1460 1570 2890 1840 2950 1380 2350 4180 1700 2200 3430
    2270 2180 1900 2760 4536 2160 1860 2680 1540 2110 2950 2410 2230 1980 1610 2640 1930 1940 1810 1900 3140 1370
    2180 4250
"""
ORESTIMBA = """
    4260 345 516 1320 1200 2180 3230 115 3440 3070 1880 6450 1290 5970 782 0 0 335 175 2920 3660 147 0 16 5620 1440
    10200 5380 448 0 1740 8300 156 560 128 4200 0 5080 1010 584 0 1510 922 1010 0 0 4360 1270 5210 1130 5550 6360
    991 50 6990 112 0 0 4 1260 888 4190 12 12000 3130 3320 9470 833 2550 958 425 2790 2990 1820 1630 0 2110 310 4400
    4440 0 6250
"""
SANTA_CRUZ = """
    1650 4520 2560 550 3320 1570 4300 1360 688 380 243 625 1120 7 2390 2330 4810 1780 1870 986 484 880 2830 2070
    1490 1730 3330 3540 1130 12000 1060 406 1110 2640 1120 12000 850 4210 291 804 871 3510 17 483 4880 478 2020 1860
    2970 1110 4870 2240 1080 1 22 256 73 5940 3060 1180 1530 392 95 12 612
"""
AMERICAN = """
    24200 59700 156000 10300 119000 81300 74100 47900 40700 42300 67500 20100 39200 31600 39000 14000 99500 27400
    67700 163000 24400 9900 21100 16500 22600 60900 58300 33000 114000 10900 89200 38800 83200 152000 20100 94400
    42200 27900 21000 37500 34400 180000 37200 49700 42600 10800 219000 42000 54000 20000 75000 8000 40000 240000
    24000 260000 6500 46000 30000 120000 122000 48000 12000 69000 55000 46000 15000 40000 33000 175000 20000 152000
    93000 88000 17000 259000 298000
"""
BIG_SANDY = """
    9100 2060 7820 3220 5580 17000 6740 13800 4270 5940 1680 1200 10100 3780 5340 5630 12000 3980 6130 4740 9880
    5230 4260 5000 3320 5480 11800 5150 3350 2400 1460 3770 7480 2740 3100 7180 1920 9060 3080 2800 4330 5080 12000
    7640
"""

# Its length in years, its threshold, and the least and the greatest flow of each flood known in it.
Period = tuple[int, float, list[tuple[float, float]]]


def river(peaks: str, *periods: Period) -> FloodRecord:
    years = [(flow, flow, 0.0, True) for flow in map(float, peaks.split())]
    for length, threshold, floods in periods:
        years += [(*flood, threshold, False) for flood in floods + [(0.0, threshold)] * (length - len(floods))]
    return FloodRecord(*map(np.array, zip(*years, strict=True)))


def american_river() -> FloodRecord:
    ancient: list[Period] = [(1301, 599e3, [(600e3, 850e3)]), (546, 399e3, [(400e3, 550e3)] * 3)]
    return river(AMERICAN, *ancient, (57, 261e3, [(262e3, 300e3)]), (19, 150e3, []))


def _river(name: str, fit: PeakFit, moments: tuple[float, ...], flows: tuple[int, int]) -> Iterator[Case]:
    for label, expected in zip(("mean", "sd", "skew"), moments, strict=True):
        ours, tolerance = getattr(fit.curve, label), 5e-4 if fit.regional else 1e-4
        yield Case(f"{name}: {label} of the logarithms", "published", expected, ours, BULLETIN, absolute=tolerance)
    for years, flow in zip((100, 500), flows, strict=True):
        ours = float(fit.curve.flow(years))
        yield Case(f"{name}: {years}-year flow", "published", flow, ours, BULLETIN, "cfs", 1e-3, note=_SECOND_HAND)


def _rivers() -> Iterator[Case]:
    yield from _river("Moose River", fit_peaks(river(MOOSE)), (3.328623, 0.140288, 0.396626), (4957, 6313))
    weighted = fit_peaks(river(MOOSE), RegionalSkew(0.44, 0.078))
    yield from _river("Moose River, regional skew", weighted, (3.328623, 0.140288, 0.421), (4985, 6374))
    dry = fit_peaks(river(ORESTIMBA))
    yield from _river("Orestimba Creek", dry, (3.022663, 0.682087, -0.929108), (13_824, 18_150))
    yield Case("Orestimba Creek: low floods", "published", 30, int(np.sum(dry.record.low == 0)), BULLETIN)
    yield Case("Orestimba Creek: low-flood threshold", "published", 782, dry.low_threshold, BULLETIN, "cfs")
    broken = fit_peaks(river(SANTA_CRUZ, (22, 12_000, [])))
    yield from _river("Santa Cruz River", broken, (3.069107, 0.489821, -0.462279), (10_974, 16_174))
    ranges = fit_peaks(american_river())
    yield from _river("American River", ranges, (4.653457, 0.376721, -0.101163), (317_487, 491_553))
    historic = river(BIG_SANDY, (40, 18_000, [(flow, flow) for flow in (25_000, 21_000, 18_500)]))
    curve = fit_peaks(historic, RegionalSkew(-0.5, 0.3025)).curve
    note = "USGS's program weights the skew of a censored record by another rule."
    for years, flow in ((100, 22_959), (500, 31_636)):
        label, ours = f"Big Sandy River: {years}-year flow", float(curve.flow(years))
        yield Case(label, "published", flow, ours, "USGS's peakfq 8.1", "cfs", 0.025, note=note)


def _flood(**settings: Any) -> Flood:
    site = {"rating": "rating", "pier": {"width": "1 m"}, "soil": "sand", "foundation": {"embedment": "10 m"}}
    return Flood.model_validate(site | settings)


def _in_feet(label: str, expected: float, metres: Any) -> Case:
    note = "As quoted in public code that cites HEC-18 by equation; the manual was not seen."
    return Case(label, "published", expected, float(metres) / _FOOT, HEC18, "ft", 0.005, 0.05, note)


def _scour() -> Iterator[Case]:
    raft = {"width": "20 ft", "thickness": "4 ft", "shape": "triangular"}
    for label, expected, (width, nose, skew, depth, velocity), debris in (
        ("Scour at a round-nosed pier", 9.9, (4, "round", 0, 10.2, 11.02), None),
        ("The same at 20° to the flow", 28.3, (4, "round", 20, 10.2, 11.02), None),
        ("Scour at a circular pier", 6.8, (2.5, "circular", 0, 11.5, 9), None),
        ("The same with debris", 8.9, (2.5, "circular", 0, 11.5, 9), raft),
    ):
        pier = ScourPier(None, width * _FOOT, nose, 59 * _FOOT if nose == "round" else None, skew)
        ours = scouring.local_scour(_flood(debris=debris), pier, np.array(depth * _FOOT), np.array(velocity * _FOOT))
        yield _in_feet(label, expected, ours)
    flow = np.array(2800 * math.pow(_FOOT, 3)), np.array(10 * _FOOT), np.array(5 * _FOOT)
    opening = {"opening": "40 ft", "upstream_width": "40 ft", "transport": "suspended"}
    deck = {"clearance": "8 ft", "thickness": "3 ft"}
    for bed, grain, in_open, under_deck in (("Clear-water", "15 mm", 0.5, 5.27), ("Live-bed", "1 mm", 3.3, 8.1)):
        gap = opening | {"grain_size": grain}
        yield _in_feet(f"{bed} contraction scour", in_open, scouring.general_scour(_flood(contraction=gap), *flow))
        ours = scouring.general_scour(_flood(contraction=gap, deck=deck), *flow)
        yield _in_feet(f"{bed} scour under a submerged deck", under_deck, ours)


def cases() -> Iterator[Case]:
    yield from _rivers()
    yield from _scour()
