"""The terms that have a closed form. Each gives collisions and collapses a year, a row per pier."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from searoom.analyses.powered_and_drifting.waterway import Lane, Waterway
from searoom.analyses.powered_and_drifting.weather import velocities
from searoom.arrays import Array
from searoom.errors import InputError
from searoom.models.manoeuvring import causes
from searoom.models.vessels.elements import Pier
from searoom.subjects.vessels.directions import sign_of

_ANCHORING_DEPTH_IN_DRAUGHTS = 7
# An AIS leg may show a vessel all but stopped, which would make its time in the reach unbounded.
LEAST_SPEED = 0.5


def _powered(waterway: Waterway, share: Callable[[Lane, Pier, Array, Array], Array]) -> Array:
    """`share` takes the lane, the pier, and each class's half strike zone and speed."""
    powered, fleet = waterway.settings.powered, waterway.fleet
    causation = powered.causation / np.where(waterway.passenger, powered.passenger_divisor, 1)
    totals = np.zeros((len(waterway.piers), 2))
    for lane in waterway.lanes:
        for total, pier in zip(totals, waterway.piers, strict=True):
            zones, speeds = (pier.width + fleet.beam[lane.rows]) / 2, np.maximum(fleet.speed[lane.rows], LEAST_SPEED)
            total += waterway.struck(
                lane, pier, lane.transits * causation[lane.rows] * share(lane, pier, zones, speeds)
            )
    return totals


def direct(waterway: Waterway) -> Array:
    return _powered(waterway, lambda lane, pier, zones, _: causes.in_window(lane.position, pier.position, zones))


def off_course(waterway: Waterway) -> Array:
    settings = waterway.settings
    errors = settings.approach, settings.powered.course_sd, settings.powered.check_interval
    return _powered(
        waterway,
        lambda lane, pier, zones, speeds: causes.off_course(lane.position, pier.position, zones, speeds, *errors),
    )


def missed_turns(waterway: Waterway) -> Array:
    powered, signs = waterway.settings.powered, []
    for index, turn in enumerate(powered.turns):
        try:
            signs.append(sign_of(turn.direction, waterway.gate))
        except InputError as error:
            raise InputError(error.message, setting=f"powered.turns.{index}.direction") from None

    def share(lane: Lane, pier: Pier, zones: Array, speeds: Array) -> Array:
        total = np.zeros(len(zones))
        for turn in (turn for turn, sign in zip(powered.turns, signs, strict=True) if sign != -lane.direction):
            aimed = causes.in_window(
                lane.position, lane.position.mean + pier.position - waterway.axes.position(turn.aim), zones
            )
            total += aimed * causes.unnoticed(turn.distance, speeds, powered.check_interval)
        return total

    return _powered(waterway, share)


def drifts(waterway: Waterway, weather: pd.DataFrame) -> np.ndarray:
    """Each case's velocity of drift, as (across the bridge's line) + i·(along it)."""
    wind, current = velocities(weather, waterway.heading)
    return current + waterway.settings.drifting.leeway * wind / np.where(wind, np.abs(wind), 1)


def straight_drift(waterway: Waterway, weather: pd.DataFrame, included: Array) -> Array:
    """Of the classes marked in `included`. A ship may drift to the bridge from before it or back from beyond it."""
    settings, fleet = waterway.settings, waterway.fleet
    totals = np.zeros((len(waterway.piers), 2))
    for lane in (lane for lane in waterway.lanes if included[lane.rows].any()):
        rows = lane.rows
        speeds = np.maximum(fleet.speed[rows], LEAST_SPEED)
        adrift = causes.blackouts(
            lane.transits * included[rows], waterway.blackout_rate[rows], settings.approach, speeds
        )
        for total, pier in zip(totals, waterway.piers, strict=True):
            anchored = settings.drifting.anchoring * ~(pier.depth > _ANCHORING_DEPTH_IN_DRAUGHTS * fleet.draught[rows])
            zones = causes.drifting_half_width(pier.width, fleet.loa[rows], fleet.beam[rows])
            for probability, drift in zip(weather["probability"], drifts(waterway, weather), strict=True):
                met = causes.straight_drift(
                    lane.position, pier.position, zones, drift, settings.approach, waterway.unrepaired
                )
                total += waterway.struck(
                    lane, pier, adrift * settings.drifting.no_help * (1 - anchored) * probability * met, abs(drift)
                )
    return totals
