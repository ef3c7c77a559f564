"""Vessel collision with a bridge."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from searoom.models.constants import FOOT, KNOT
from searoom.models.discounting import present_worth_factor
from searoom.models.vessels import aberrancy, alternatives, impact, method2, sizes
from searoom.models.vessels.elements import Crossing, Dolphin, Fleet, Pier, Rules, Waterway
from searoom.models.vessels.method3 import Appraisal, Measure
from searoom.validation.case import Case

_JHU = "Shields et al. 2025 (Johns Hopkins University Key Bridge project)"
_DANUBE = "Iribarren et al. 2018"
_WORKED = "A separate calculation of the example bridge-collision"
_NTSB = "NTSB 2025 (MIR-25-10 and MIR-25-40)"
# Of the Johns Hopkins classes at the Key Bridge, m.
_LENGTHS, _BEAMS = [165, 197.5, 232.5, 262.5, 287.5, 300], [26.757, 31.691, 32.657, 34.627, 39.414, 42.989]


def worked_crossing() -> Crossing:
    fleet = Fleet.of(
        barge=[False, False, True],
        transits=[400, 600, 1500],
        loa=[190, 120, 150],
        beam=[32, 19, 21.3],
        draught=[11.5, 4.5, 2.65],
        deadweight=[50e6, 10e6, math.nan],
        displacement=[60e6, 7e6, 7.2e6],
        speed=[4.5, 5.0, 2.5],
    )
    piers = (
        Pier("P1", -160, 14, 14, 60e6, dolphins=(Dolphin(15, 60),)),
        Pier("P2", 160, 14, 12, 45e6),
        Pier("P3", 330, 8, 5, 1.4e6),
    )
    site = aberrancy.corrections("transition", math.radians(15), 1.5 * KNOT, 0.3 * KNOT, "average")
    return Crossing(fleet, piers, Waterway(site.product, 0.77, ((-100, 100),)))


def _worked() -> Iterator[Case]:
    def case(quantity: str, expected: float, ours: float, unit: str = "1/yr") -> Case:
        return Case(f"Worked case: {quantity}", "calculated", expected, float(ours), _WORKED, unit, relative=0.005)

    crossing = worked_crossing()
    collisions, collapses = method2.frequencies(crossing)
    yield case("collapse frequency", 7.087e-4, collapses)
    yield case("collision frequency", 0.05548, collisions)
    for pier, frequency, needed in zip(crossing.piers, (1.397e-4, 2.747e-4, 2.943e-4), (96.9, 99.7, 7.37), strict=True):
        found = method2.strikes(crossing, pier)
        required = method2.required_resistance(found.collisions, found.impact.force, 1e-4 / 3)
        yield case(f"collapse frequency of {pier.name}", frequency, found.collapses.sum())
        yield case(f"resistance needed at {pier.name}", needed, required / 1e6, "MN")
    yield case("empty barge adrift", 0.684, impact.least_design_force(0.77, 5) / 1e6, "MN")
    yield case("one σ of 190 m", 1.13e-3, method2.frequencies(replace(crossing, rules=Rules(spread=190)))[1])
    avoided = collapses - Appraisal(crossing, [Measure(frozenset({"P3"}), 5e6, protected=1)]).collapses([0]).sum()
    yield case(
        "benefit over cost of an island", 0.609, avoided * 400e6 * present_worth_factor(50, 0.04, 0.01) / 5e6, "1"
    )
    yield case(
        "Eurocode force of ship A", 221, float(alternatives.eurocode_seagoing_force(60e6, 4.079, 180)) / 1e6, "MN"
    )


def _ntsb() -> Iterator[Case]:
    force = float(impact.ship_force(66_229 * impact.TONNE, 10.9 * FOOT)) / impact.KIP
    yield Case(
        "The Dali's force", "calculated", 22_862, force, f"AASHTO's formula on the inputs of {_NTSB}", "kip", 1e-4
    )
    note = "NTSB gives 'over four times' the 5,509 kip that FHWA found for Pier 17."
    yield Case(
        "The Dali's force over the pier's resistance", "published", 4, force / 5509, _NTSB, relative=0.05, note=note
    )

    loa, beam = np.array([*_LENGTHS, 120]), np.array([*_BEAMS, 20])
    fleet = Fleet.of(
        transits=[406, 965, 574, 181, 702, 389, 558],
        loa=loa,
        beam=beam,
        deadweight=sizes.estimate("bulk_carrier", loa, beam).deadweight,
        speed=10 * KNOT,
    )
    dolphins = tuple(Dolphin(28 * FOOT, 489 * FOOT, side) for side in (1, -1))
    piers = tuple(Pier("", y * FOOT, 100 * FOOT, resistance=5509 * impact.KIP, dolphins=dolphins) for y in (-600, 600))
    frequency = method2.frequencies(Crossing(fleet, piers, Waterway(channels=((-350 * FOOT, 350 * FOOT),))))[1]
    note = (
        "Agreement in size only, and no reproduction: NTSB did not publish its fleet, speeds or currents. Assumed are "
        "the Johns Hopkins counts for 2023 as bulk carriers at 10 kn, piers 100 ft wide, no current and no grounding."
    )
    yield Case(
        "Key Bridge: collapse of Piers 17 and 18", "published", 0.002872, frequency, _NTSB, "1/yr", 0.3, note=note
    )
    assumed = "A separate calculation on those assumptions"
    yield Case("Key Bridge: collapse, on the assumed inputs", "calculated", 0.00254, frequency, assumed, "1/yr", 0.005)


def _key_bridge() -> Iterator[Case]:
    fleet = Fleet.of(
        transits=[count / 6 for count in (2208, 6195, 2979, 871, 2947, 1976)],
        loa=_LENGTHS,
        beam=_BEAMS,
    )
    first, second = (Dolphin(8.5, 152.86), Dolphin(9.5, 112.58)), (Dolphin(8.5, 144.43), Dolphin(8.5, 114.47))

    def collisions(*dolphins: tuple[Dolphin, ...]) -> float:
        piers = tuple(Pier("", y, 20, dolphins=each) for y, each in zip((-195.306, 169.106), dolphins, strict=True))
        return method2.frequencies(Crossing(fleet, piers, rules=Rules(cut_off=False)))[0]

    shifted = "The published figure credits each dolphin to the next pier, which this row copies."
    yield Case(
        "Key Bridge: collisions, as published",
        "published",
        0.0205391,
        collisions((), first),
        _JHU,
        "1/yr",
        1e-4,
        note=shifted,
    )
    second_calculation = f"A separate calculation on the inputs of {_JHU}"
    for name, expected, dolphins in (("as listed", 0.0183358, (first, second)), ("ignored", 0.0229690, ((), ()))):
        yield Case(
            f"Key Bridge: collisions, dolphins {name}",
            "calculated",
            expected,
            collisions(*dolphins),
            second_calculation,
            "1/yr",
            1e-4,
        )


def cases() -> Iterator[Case]:
    yield from _worked()
    yield from _key_bridge()
    yield from _ntsb()
    tug = float(sizes.displacement_from_length("tug", 50.0)[0]) / 1000
    yield Case("Displacement of a tug of 50 m", "published", 1920.648, tug, "Mayette and Brillant 2026", "t", 1e-4)
    dali = float(sizes.estimate("container", 300.0, 48.2).deadweight[0]) / 1000
    yield Case(
        "Deadweight of the Dali, from her size",
        "published",
        116851,
        dali,
        "Press reports",
        "t",
        0.2,
        note="16 % low, so the force is 8 % low.",
    )
    arithmetic = "Only the paper's arithmetic can be checked: it gives no pier positions or resistances."
    yield Case(
        "Danube: years between collapses", "published", 44389, 1 / 2.25e-5, _DANUBE, "yr", 0.003, note=arithmetic
    )
    yield Case("Danube: years between collisions", "published", 85, 1 / 1.17e-2, _DANUBE, "yr", 0.01, note=arithmetic)
    why = "The paper's three groups of vessels add up to 391 fewer than its total."
    yield Case("Danube: transits", "not reproducible", 4577, 1782 + 2033 + 371, _DANUBE, "1/yr", note=why)
