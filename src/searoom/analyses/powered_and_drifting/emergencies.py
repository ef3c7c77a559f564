"""Sudden wind, escape, crash stop and the point of no return; and the trials that show whether a hull is credible."""

import math

import numpy as np
import pandas as pd

from searoom.analyses.powered_and_drifting.blackouts import Simulator
from searoom.analyses.powered_and_drifting.details import Helm, Manoeuvres
from searoom.evaluation.outcome import Outcome, Result
from searoom.models.manoeuvring import runs
from searoom.models.manoeuvring.contact import escape_distance
from searoom.models.manoeuvring.mmg import HEADING, X, Y

_SPEED_FACTORS = np.array([1.0, 0.5, 0.75, 1.25, 1.5])
# In the time that the ship takes to run its own length.
_GUST_TIME, _TURN_TIME, _ZIGZAG_TIME = 30, 30, 16
_SLOWEST_TURN = 6
_ZIGZAG_ANGLE = math.radians(10)
# The IMO's standards for manoeuvrability (MSC.137(76)), in lengths.
_MAX_ADVANCE, _MAX_DIAMETER = 4.5, 5.0


def _thinned(values: np.ndarray) -> np.ndarray:
    return values[:: max(len(values) // 120, 1)].round(4)


def _helm(tracks: runs.Tracks) -> Helm:
    states = tracks.states[:, :, 0]
    return Helm(*map(_thinned, (tracks.time, states[:, Y], states[:, HEADING], tracks.rudder[:, 0])))


def add_emergencies(simulator: Simulator, outcome: Outcome) -> Manoeuvres:
    ship, given, name, results = simulator.ship, simulator.given, simulator.name, outcome.results
    passage = ship.length / given.speed
    bearing = simulator.simulation.sudden_wind_from
    towards = np.array([1j, -1j]) if bearing is None else -np.exp([1j * bearing])
    gust = runs.sudden_wind(ship, given.speed, towards * simulator.simulation.sudden_wind, _GUST_TIME * passage)
    rudder = float(np.degrees(np.abs(gust.rudder).max()))
    results[f"gust_offset.{name}"] = Result(
        float(np.abs(gust.states[:, Y]).max()), "m", f"Greatest offset in a sudden wind: {name}"
    )
    results[f"gust_rudder.{name}"] = Result(rudder, "deg", f"Greatest rudder angle in it: {name}")
    if np.abs(gust.rudder[-1]).max() >= 0.999 * runs.HARD_OVER:
        outcome.warnings.append(f"In the sudden wind, '{name}' cannot regain its track with full rudder.")
    speeds = given.speed * _SPEED_FACTORS
    turns = runs.turn(
        ship, np.repeat(speeds, 2), np.tile([runs.HARD_OVER, -runs.HARD_OVER], len(speeds)), _TURN_TIME * passage
    )
    radius = max((pier.width / 2 for _, pier in simulator.piers), default=0.0)
    _no_return(simulator, turns, speeds, radius, outcome)
    advance, diameter = _circle(turns)
    _add_turning_circle(simulator, turns, outcome)
    if not (advance <= _MAX_ADVANCE * ship.length and diameter <= _MAX_DIAMETER * ship.length):
        outcome.warnings.append(
            f"'{name}' turns more widely than the IMO's standard allows (an advance of 4.5 lengths, a tactical "
            "diameter of 5). Check its coefficients against a trial."
        )
    circles = [_thinned(turns.states[np.abs(turns.states[:, HEADING, run]) < 1.2 * math.pi, :3, run]) for run in (0, 1)]
    zigzag = runs.zigzag(ship, given.speed, [_ZIGZAG_ANGLE], _ZIGZAG_TIME * ship.length / given.speed)
    overshoots = runs.overshoots(zigzag, 0, _ZIGZAG_ANGLE)[:2]
    return Manoeuvres(_helm(gust), _helm(zigzag), overshoots, circles, float(advance), float(diameter), radius)


def _circle(turns: runs.Tracks) -> tuple[float, float]:
    """The advance and the tactical diameter of the first run."""
    return float(runs.at_heading(turns, 0, math.pi / 2)[X]), abs(float(runs.at_heading(turns, 0, math.pi)[Y]))


def _add_turning_circle(simulator: Simulator, hard_over: runs.Tracks, outcome: Outcome) -> None:
    ship, speed, name, degrees = simulator.ship, simulator.given.speed, simulator.name, simulator.simulation.turn_rudder
    rudder, turns = math.radians(degrees), hard_over
    if not math.isclose(rudder, runs.HARD_OVER):
        slower = min(runs.HARD_OVER / abs(rudder), _SLOWEST_TURN)
        turns = runs.turn(ship, speed, rudder, slower * _TURN_TIME * ship.length / speed)
    for key, value in zip(("advance", "tactical_diameter"), _circle(turns), strict=True):
        if math.isnan(value):
            outcome.not_assessed[f"{key}.{name}"] = f"With {degrees:g}° of rudder, '{name}' does not come round."
        else:
            label = f"{key.replace('_', ' ').capitalize()} with {degrees:g}° of rudder: {name}"
            outcome.results[f"{key}.{name}"] = Result(value, "m", label)


def _no_return(simulator: Simulator, turns: runs.Tracks, speeds: np.ndarray, radius: float, outcome: Outcome) -> None:
    ship, given, name = simulator.ship, simulator.given, simulator.name
    escapes = np.array([escape_distance(ship, turns, run, radius) for run in range(2 * len(speeds))]).reshape(-1, 2)
    stops = np.full(len(speeds), np.nan)
    if given.astern_force:
        stops = runs.crash_stop(ship, speeds, given.astern_force, given.reversal)
        outcome.results[f"stopping_distance.{name}"] = Result(float(stops[0]), "m", f"Crash stop: {name}")
    else:
        outcome.not_assessed[f"stopping_distance.{name}"] = f"The crash stop of '{name}' needs its `astern_force`."
    last = np.fmin(escapes.min(axis=1), stops) + speeds * simulator.simulation.reaction
    outcome.results[f"escape_distance.{name}"] = Result(
        float(escapes[0].min()), "m", f"Room to turn away from a pier: {name}"
    )
    outcome.results[f"no_return.{name}"] = Result(float(last[0]), "m", f"Point of no return: {name}")
    columns = {
        "speed_m_s": speeds,
        "starboard_m": escapes[:, 0],
        "port_m": escapes[:, 1],
        "crash_stop_m": stops,
        "no_return_m": last,
    }
    table = pd.DataFrame({"ship": name} | columns).sort_values("speed_m_s")
    outcome.tables["no_return"] = pd.concat([outcome.tables.get("no_return"), table], ignore_index=True)
