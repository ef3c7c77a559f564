"""Ship manoeuvres, and powered and drifting collisions."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from searoom.models.manoeuvring import causes, runs, ships
from searoom.models.manoeuvring.contact import NEVER, Starts, escape_distance, first_contact
from searoom.models.manoeuvring.mmg import HEADING, SWAY, Dynamics, Engine, Weather, X, Y
from searoom.stats.distributions import distribution
from searoom.validation.case import Case

MMG = "Yasukawa and Yoshimura (2015), through open transcriptions"
OMRAT = "OMRAT 0.13.1, its first drifting example"
SECOND = "A second calculation"
TANKER = replace(ships.kvlcc2(), front_area=1161.0, side_area=4258.0, wind=ships.wind_coefficients()["tanker_loaded"])
REPAIR = distribution("lognormal", mean=3600, sd=3600)


def _trials() -> Iterator[Case]:
    model, hard = ships.kvlcc2_model(), [runs.HARD_OVER, -runs.HARD_OVER]
    turns = runs.turn(model, 1.179, hard, 90)
    for run, (side, advance, diameter) in enumerate((("starboard", 3.31, 3.36), ("port", 3.26, 3.26))):
        for name, value, heading, axis in (
            ("advance", advance, math.pi / 2, X),
            ("tactical diameter", diameter, math.pi, Y),
        ):
            ours = abs(runs.at_heading(turns, run, heading)[axis]) / model.length
            yield Case(
                f"KVLCC2's 7 m model to {side}: {name}, in lengths", "published", value, ours, MMG, relative=0.04
            )
    published = {10: (5.2, 15.8), -10: (7.6, 10.2), 20: (10.9,), -20: (14.5,)}
    swings = runs.zigzag(model, 1.179, np.radians(list(published)), 80)
    for run, (angle, values) in enumerate(published.items()):
        found = np.degrees(runs.overshoots(swings, run, math.radians(angle)))
        for which, value, ours in zip(("first", "second"), values, found, strict=False):
            yield Case(
                f"Its {angle}/{angle} zigzag: {which} overshoot",
                "published",
                value,
                ours,
                MMG,
                "deg",
                absolute=abs(angle) / 10,
            )
    for name, ship, speed, values, tolerance in (
        ("KVLCC2 at full scale", ships.kvlcc2(), 7.9739, (3.5584, 3.5452), 0.005),
        (
            "The model with estimated hull terms",
            replace(model, coefficients={**model.coefficients, **ships.hull_terms(ships.kvlcc2())}),
            1.179,
            (3.58, 3.74),
            0.005,
        ),
    ):
        circle = runs.turn(ship, speed, runs.HARD_OVER, 15 * ship.length / speed)
        for label, value, heading, axis in zip(
            ("advance", "tactical diameter"), values, (math.pi / 2, math.pi), (X, Y), strict=True
        ):
            ours = runs.at_heading(circle, 0, heading)[axis] / ship.length
            yield Case(f"{name}: {label}, in lengths", "calculated", value, ours, SECOND, relative=tolerance)


def _closed_forms() -> Iterator[Case]:
    calm = Dynamics(TANKER, Weather())
    coasting = runs.blackout(calm, runs.trim(calm, 4.0), ["frozen"], 600).states[-1, X, 0]
    yield Case("Coasting for 600 s from 4 m/s", "calculated", 2199.4, coasting, "Closed form", "m", 1e-3)
    yield Case(
        "Stopping with 1.5 MN astern at once",
        "calculated",
        1614.7,
        runs.crash_stop(TANKER, 4.0, 1.5e6, 0)[0],
        "Closed form",
        "m",
        5e-3,
    )
    rest = replace(runs.trim(calm, 4.0), state=np.zeros((6, 1)))
    adrift = runs.integrate(
        Dynamics(TANKER, Weather(wind=20j)), rest, lambda *_: np.zeros(1), lambda _: Engine(0.0), 1500, 10
    )
    yield Case(
        "Drift in a beam wind of 20 m/s", "calculated", 0.4520, adrift.states[-1, SWAY, 0], "Closed form", "m/s", 5e-3
    )


def _blackout() -> Iterator[Case]:
    dynamics = Dynamics(TANKER, Weather(0.5 + 0j, 15j))
    start = runs.trim(dynamics, [4.0, 4.0])
    tracks = runs.blackout(dynamics, start, ["frozen", "centred"], 1800)
    yield Case(
        "Blackout: rudder angle before it",
        "calculated",
        3.463,
        math.degrees(start.rudder[0]),
        SECOND,
        "deg",
        absolute=0.01,
    )
    for time, *values in ((300, 1288.7, -21.5, -6.33), (600, 2434.9, -193.4, -23.67), (900, 3329.3, -608.4, -50.17)):
        x, y, heading = (float(np.interp(time, tracks.time, tracks.states[:, row, 0])) for row in (X, Y, HEADING))
        for label, value, ours, unit, tolerance in zip(
            ("x", "y", "heading"), values, (x, y, math.degrees(heading)), ("m", "m", "deg"), (15, 15, 1), strict=True
        ):
            yield Case(f"Blackout: {label} after {time} s", "calculated", value, ours, SECOND, unit, absolute=tolerance)
    centred = float(np.interp(600, tracks.time, tracks.states[:, Y, 1]))
    yield Case("Blackout: y after 600 s, rudder centred", "calculated", -394, centred, SECOND, "m", absolute=15)
    starts = Starts(np.arange(0, 5000, 5.0), np.array([0.0, 5.0]))
    steps = first_contact(TANKER, tracks.states[:, :, 0], starts, -250, 15)[:, 0]
    hit = steps < NEVER
    yield Case(
        "Blackout: nearest start that hits", "calculated", 2415, starts.short[hit].min(), SECOND, "m", absolute=15
    )
    yield Case(
        "Blackout: farthest start that hits", "calculated", 2840, starts.short[hit].max(), SECOND, "m", absolute=15
    )
    frequency = float(causes.blackouts(500, 1, 5, start.speed[0]) * REPAIR.sf(tracks.time[steps[hit]]).sum())
    yield Case("Blackout: collisions", "calculated", 1.426e-3, frequency, SECOND, "1/yr", 0.05)


def _emergencies() -> Iterator[Case]:
    turns = runs.turn(TANKER, 4.0, [runs.HARD_OVER, -runs.HARD_OVER], 1200)
    for run, (side, value) in enumerate((("starboard", 597), ("port", 601))):
        yield Case(
            f"Room to escape to {side}",
            "calculated",
            value,
            escape_distance(TANKER, turns, run, 15),
            SECOND,
            "m",
            absolute=15,
        )
    yield Case(
        "Crash stop with a 60 s reversal",
        "calculated",
        1734,
        runs.crash_stop(TANKER, 4.0, 1.5e6, 60)[0],
        SECOND,
        "m",
        absolute=15,
    )
    gust = runs.sudden_wind(TANKER, 4.0, 20j, 2400)
    yield Case(
        "Sudden wind: greatest offset", "calculated", 15.6, np.abs(gust.states[:, Y]).max(), SECOND, "m", absolute=1
    )
    yield Case(
        "Sudden wind: greatest rudder",
        "calculated",
        8.3,
        np.degrees(np.abs(gust.rudder).max()),
        SECOND,
        "deg",
        absolute=1,
    )


def _frequencies() -> Iterator[Case]:
    knot = 1852 / 3600
    exposure = float(causes.blackouts(610, 1, 34113.2, 12.5 * knot))
    yield Case("Blackouts on a leg", "published", 0.102541, exposure, OMRAT, "1/yr", 1e-4)
    unrepaired = distribution("lognormal", median=3600, log_sd=1).sf(
        np.array([11620.6, 11519.9, 11763.8]) / (1.94 * knot)
    )
    for edge, (value, ours) in enumerate(zip((0.12023, 0.12198, 0.11780), unrepaired, strict=True), 1):
        yield Case(f"No repair before edge {edge}", "published", value, ours, OMRAT, relative=1e-4)
    total = exposure * 0.125 * float(unrepaired @ [0.003458, 0.002462, 0.01906])
    yield Case("Drifting allisions", "published", 3.7955e-5, total, OMRAT, "1/yr", 1e-3)
    note = "Its parts add up (1.41 × 10⁻⁴ powered, 2.98 × 10⁻³ drifting), but none of their inputs is given"
    yield Case(
        "Collisions at Vidin-Calafat", "not reproducible", 3.12e-3, None, "Iribarren et al. (2018)", "1/yr", note=note
    )
    lane, zone, speed, errors = distribution("normal", mean=0, sd=30), np.array([10.7]), np.array([4.0]), 2000 * 1.55e-4
    wide = causes.drifting_half_width(10, np.array([110.0]), np.array([11.4]))
    rose = ((0.5, 0, 1.2), (0.3, 15, 1.3), (0.2, -10, 1.2))
    adrift = 0.3 * causes.blackouts(2000, 1, 2000, speed)
    drifts = sum(
        p * causes.straight_drift(lane, 90, wide, v * np.exp(1j * math.radians(a)), 2000, REPAIR.sf) for p, a, v in rose
    )
    for label, value, found in (
        ("direct", 1.150e-3, errors * causes.in_window(lane, 90, zone)),
        ("off course", 4.481e-3, errors * causes.off_course(lane, 90, zone, speed, 2000, math.radians(5), 240)),
        (
            "off course over twice the approach",
            2.52e-3,
            errors * causes.off_course(lane, 90, zone, speed, 4000, math.radians(5), 240),
        ),
        ("missed turn", 3.034e-2, errors * causes.in_window(lane, 20, zone) * causes.unnoticed(800, speed, 240)),
        ("drifting", 7.404e-4, adrift * drifts),
        ("drifting square across", 4.13e-4, adrift * causes.straight_drift(lane, 90, wide, 0.5j, 2000, REPAIR.sf)),
    ):
        yield Case(f"Inland pier: {label}", "calculated", value, float(found[0]), SECOND, "1/yr", 0.01)


def cases() -> Iterator[Case]:
    return itertools.chain(_trials(), _closed_forms(), _blackout(), _emergencies(), _frequencies())
