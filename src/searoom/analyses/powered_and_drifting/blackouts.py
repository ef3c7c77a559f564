"""Simulated blackouts: how often they end at each pier, and the sensitive area from which they do."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from searoom.analyses.powered_and_drifting.details import BlackoutTrack
from searoom.analyses.powered_and_drifting.settings import SimulatedShip, Simulation
from searoom.analyses.powered_and_drifting.waterway import Lane, Waterway
from searoom.analyses.powered_and_drifting.weather import velocities
from searoom.arrays import Array
from searoom.errors import InputError
from searoom.models.manoeuvring import causes, runs, ships
from searoom.models.manoeuvring.contact import NEVER, Starts, first_contact, first_grounding
from searoom.models.manoeuvring.mmg import Dynamics, Weather

RUDDERS = ("frozen", "centred", "steering")
_SPEED_BINS = 12
_MAX_PLACES, _MAX_OFFSETS = 1200, 300
_MIN_HEADWAY = 0.25


def make_ship(given: SimulatedShip) -> ships.Ship:
    ship = ships.kvlcc2()
    if given.length and given.beam and given.draught and given.block_coefficient:
        length, draught = given.length, given.draught
        volume = given.block_coefficient * length * given.beam * draught
        stern = (
            given.propeller_diameter or 0.47 * draught,
            given.rudder_span or 0.76 * draught,
            given.rudder_area or length * draught / 59,
        )
        ship = ships.estimated(
            ships.Ship(length, given.beam, draught, volume, 0.0, *stern, math.radians(2.32), {}), given.speed
        )
    return replace(
        ship,
        coefficients={**ship.coefficients, **given.coefficients},
        rudder_rate=given.rudder_rate or ship.rudder_rate,
        front_area=given.front_area,
        side_area=given.side_area,
        side_area_centre=given.side_area_centre,
        wind=ships.wind_coefficients()[given.wind_type],
        cross_flow_drag=given.cross_flow_drag,
    )


@dataclass
class Blackouts:
    """Of one simulated ship. Places are the waterway's axes."""

    totals: Array
    # Pier, time, speed and yearly meetings of each bin of contacts.
    contacts: list[tuple[str, float, float, float]] = field(default_factory=list)
    # Direction, weather case, and the places from which a blackout ends in contact.
    areas: list[tuple[int, int, Any]] = field(default_factory=list)
    tracks: list[BlackoutTrack] = field(default_factory=list)
    # By direction and case: yearly meetings with any pier.
    meetings: dict[tuple[int, int], float] = field(default_factory=dict)
    # The share of the time in which the ship cannot hold its track.
    unsteady: float = 0.0


class Simulator:
    def __init__(
        self, waterway: Waterway, simulation: Simulation, name: str, members: Array, weather: pd.DataFrame
    ) -> None:
        self.waterway, self.simulation, self.name, self.weather = waterway, simulation, name, weather
        self.given, self.ship = simulation.ships[name], make_ship(simulation.ships[name])
        own = (
            replace(lane, rows=lane.rows[members[lane.rows]], transits=lane.transits[members[lane.rows]])
            for lane in waterway.lanes
        )
        self.lanes = [lane for lane in own if len(lane.rows)]
        self.piers = [(index, pier) for index, pier in enumerate(waterway.piers) if not pier.is_span]

    def run(self, detailed: bool) -> Blackouts:
        blackouts = Blackouts(np.zeros((len(self.waterway.piers), 2)))
        directions = sorted({lane.direction for lane in self.lanes}, reverse=True)
        rudders = RUDDERS if detailed else (self.simulation.rudder,)
        batch = [(d, case, rudder) for d in directions for case in range(len(self.weather)) for rudder in rudders]
        signs, cases, modes = (np.array(values) for values in zip(*batch, strict=True))
        wind, current = (signs * velocity[cases] for velocity in velocities(self.weather, self.waterway.heading))
        dynamics = Dynamics(self.ship, Weather(current, wind))
        start = runs.trim(dynamics, np.full(len(batch), self.given.speed))
        if (start.speed < _MIN_HEADWAY).any():
            message = f"makes no headway against the current of weather case {cases[start.speed.argmin()] + 1}"
            raise InputError(message, setting=f"simulation.ships.{self.name}.speed")
        with np.errstate(over="ignore", invalid="ignore"):
            tracks = runs.blackout(dynamics, start, modes, self.simulation.horizon)
        if not np.isfinite(tracks.states).all():
            raise InputError("the simulation diverges with these coefficients", setting=f"simulation.ships.{self.name}")
        speeds, grids = tracks.speed(), {direction: self._starts(direction) for direction in directions}
        for run, (direction, case, rudder) in enumerate(batch):
            track = tracks.states[:, :, run]
            if rudder == self.simulation.rudder:
                blackouts.unsteady += self.weather["probability"][case] * ~start.steady[run] / len(directions)
                first, which = self._contacts(track, grids[direction], direction)
                self._count(
                    blackouts,
                    direction,
                    case,
                    grids[direction],
                    first,
                    which,
                    tracks.time,
                    speeds[:, run],
                    start.speed[run],
                )
                if detailed and (first < NEVER).any():
                    blackouts.areas.append((direction, case, _outline(first < NEVER, grids[direction], direction)))
            if detailed:
                every = max(len(track) // 120, 1)
                blackouts.tracks.append(BlackoutTrack(direction, case, rudder, track[::every, :3].round(3)))
        return blackouts

    def _starts(self, direction: int) -> Starts:
        """In the track's axes, where positions along the bridge change sign with the direction."""
        lanes, ship = [lane for lane in self.lanes if lane.direction == direction], self.ship
        centre = direction * lanes[0].position.median
        edges = [*(edge for lane in lanes for edge in lane.position.ppf([1e-5, 1 - 1e-5]))]
        edges += [lanes[0].position.median - ship.length, lanes[0].position.median + ship.length]
        low, high = np.sort(direction * np.array(self.waterway.banks or (min(edges), max(edges))))
        spacing = max(ship.beam / 10, (high - low) / _MAX_OFFSETS)
        across = centre + spacing * np.arange(
            math.floor((low - centre) / spacing), math.ceil((high - centre) / spacing) + 1
        )
        approach = self.waterway.settings.approach
        count = 2 * min(math.ceil(32 * approach / ship.length), _MAX_PLACES)
        return Starts(((np.arange(count) + 0.5) / count * 2 - 1) * approach, across)

    def _contacts(self, track: Array, starts: Starts, direction: int) -> tuple[np.ndarray, np.ndarray]:
        """For each start, the step of the first contact, and the pier. Only the first pier or bank touched counts."""
        first = np.full((len(starts.short), len(starts.across)), NEVER, np.int32)
        which = np.zeros(first.shape, int)
        for index, pier in self.piers:
            own = first_contact(self.ship, track, starts, direction * pier.position, pier.width / 2)
            which[own < first] = index
            first = np.minimum(first, own)
        # A ship that is on the pier when its power fails is one of the powered collisions.
        first[first == 0] = NEVER
        if banks := self.waterway.banks:
            low, high = sorted(direction * bank for bank in banks)
            first[first > first_grounding(self.ship, track, starts, (low, high))] = NEVER
        return first, which

    def _count(
        self,
        blackouts: Blackouts,
        direction: int,
        case: int,
        starts: Starts,
        first: np.ndarray,
        which: np.ndarray,
        time: Array,
        speed: Array,
        headway: float,
    ) -> None:
        waterway, half = self.waterway, (starts.across[1] - starts.across[0]) / 2
        row, column = np.nonzero(first < NEVER)
        step, pier_of = first[row, column], which[row, column]
        unstopped = (
            self.weather["probability"][case] * waterway.settings.drifting.no_help * (1 - self.simulation.anchoring)
        )
        bins = np.minimum((speed[step] / speed.max() * _SPEED_BINS).astype(int), _SPEED_BINS - 1)
        for lane in (lane for lane in self.lanes if lane.direction == direction):
            weights = (
                causes.in_window(lane.position, direction * starts.across, half)[column]
                * waterway.unrepaired(time)[step]
            )
            adrift = unstopped * self._blackouts(lane, starts.short[1] - starts.short[0], headway)
            for index, chosen_bin in sorted(
                set(zip(pier_of[weights > 0].tolist(), bins[weights > 0].tolist(), strict=True))
            ):
                chosen, pier = (pier_of == index) & (bins == chosen_bin), waterway.piers[index]
                when, how_fast = (
                    float(np.average(values[step[chosen]], weights=weights[chosen])) for values in (time, speed)
                )
                collisions, collapses = waterway.struck(lane, pier, adrift * weights[chosen].sum(), how_fast)
                blackouts.totals[index] += collisions, collapses
                blackouts.contacts.append((pier.name, when, how_fast, collisions))
                blackouts.meetings[direction, case] = blackouts.meetings.get((direction, case), 0.0) + collisions

    def _blackouts(self, lane: Lane, distance: float, headway: float) -> Array:
        return causes.blackouts(lane.transits, self.waterway.blackout_rate[lane.rows], distance, headway)


def _outline(hit: np.ndarray, starts: Starts, direction: int) -> Any:
    """The marked cells as a polygon, in the waterway's axes."""
    offset, place = np.nonzero(np.diff(hit.T, axis=1, prepend=False, append=False))
    along, across = starts.short[1] - starts.short[0], starts.across[1] - starts.across[0]
    # Whole cell numbers make the edges of neighbouring boxes meet exactly.
    cells = shapely.union_all(shapely.box(offset[::2], place[::2], offset[::2] + 1, place[1::2]))
    origin, size = np.array([starts.across[0] - across / 2, starts.short[0] - along / 2]), np.array([across, along])
    return shapely.transform(cells.simplify(0.7), lambda points: (origin + points * size) * [direction, -direction])
