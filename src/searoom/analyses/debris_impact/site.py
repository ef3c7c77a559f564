"""The settings as the models take them: events, blows and chances of a strike."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from searoom.analyses.debris_impact.piers import read_piers
from searoom.analyses.debris_impact.settings import DECK, Coefficients, Debris, Settings
from searoom.arrays import Array
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.evaluation.random import resolve
from searoom.models.debris import forces, strikes
from searoom.models.debris.strikes import Blow
from searoom.stats.distributions import Distribution, constant, distribution
from searoom.study.random import Random


def force_laws(given: Coefficients) -> dict[str, forces.ForceLaw]:
    flood = given.flood_importance * given.flood_orientation * given.flood_depth * given.flood_blockage
    limits = (given.tsunami_cap or math.inf, given.member_stiffness or math.inf)
    return {
        "contact-stiffness": forces.contact_stiffness(),
        "impulse-momentum": forces.impulse_momentum(given.stopping_time),
        "work-energy": forces.work_energy(given.stopping_distance),
        "fema-2008": forces.fema_2008(given.added_mass_factor),
        "fema-2012": forces.fema_2012(given.added_mass),
        "asce-tsunami": forces.asce_tsunami(given.tsunami_importance, given.tsunami_orientation, *limits),
        "asce-flood": forces.impulse_momentum(given.stopping_time, flood * given.flood_response),
    }


@dataclass(frozen=True)
class Event:
    rate: float
    speed: Distribution
    counts: Array


class Site:
    def __init__(self, settings: Settings, inputs: Inputs, notes: Notes) -> None:
        self.settings = settings
        self._inputs = inputs
        self._notes = notes
        self.piers = read_piers(settings, inputs, notes)
        self.path = self.path_with(settings.lane.sd)
        self.events = self._events()
        self.rate = sum(event.rate for event in self.events)
        self.blows = [self.blow(name, settings.formula) for name in settings.debris]
        self.reaching = np.array([1 - debris.stopped for debris in settings.debris.values()])

    def variable(self, random: Random, setting: str) -> Distribution:
        return resolve(random, setting, self._inputs).noted_in(self._notes)

    def angle(self, random: Random, setting: str) -> Distribution:
        return self.variable(random, setting).scaled(math.radians(1))

    def path_with(self, sd: float) -> Distribution:
        bank = self.settings.channel_width / 2
        return distribution("normal", mean=self.settings.lane.offset, sd=sd).truncated(-bank, bank)

    def _events(self) -> list[Event]:
        settings = self.settings
        counts = np.array([debris.count for debris in settings.debris.values()])
        if settings.speed is None:
            return [
                Event(
                    1 / flood.return_period,
                    self.variable(flood.speed, f"floods.{name}.speed"),
                    counts * flood.count_factor,
                )
                for name, flood in settings.floods.items()
            ]
        record = settings.record
        rate = record.events / record.period if record else 1 / (settings.return_period or math.inf)
        return [Event(rate, self.variable(settings.speed, "speed"), counts)]

    @property
    def shares(self) -> list[float]:
        """Of each class among all events."""
        return [event.rate / self.rate if self.rate else 1.0 for event in self.events]

    def blow(self, name: str, formula: str) -> Blow:
        debris: Debris = self.settings.debris[name]
        law = force_laws(self.settings.coefficients)[formula]
        mass = self.variable(debris.mass, f"debris.{name}.mass")
        if formula == "asce-tsunami" and debris.empty_mass:
            mass = constant(debris.empty_mass)
        if debris.stiffness is None:
            stiffness = constant((debris.modulus or 0) * (debris.section or 0) / debris.length)
        else:
            stiffness = self.variable(debris.stiffness, f"debris.{name}.stiffness")
        return Blow(replace(law, cap=min(law.cap, debris.force_cap or math.inf)), mass, stiffness)

    def overlap_of(self, piers: list[str], path: Distribution) -> Array:
        """ψ of each kind of debris on at least one of these piers."""
        chosen = [self.piers[name] for name in piers]
        places = [pier.offset for pier in chosen], [pier.width for pier in chosen]
        return np.array(
            [
                strikes.overlap(
                    path, *places, debris.length, debris.breadth, self.angle(debris.angle, f"debris.{name}.angle")
                )
                for name, debris in self.settings.debris.items()
            ]
        )

    @cached_property
    def deck_overlap(self) -> float:
        if (deck := self.settings.deck) is None:
            return 0.0
        level = self.variable(deck.debris_level, "deck.debris_level")
        return float(
            level.cdf(deck.level + deck.depth / 2) - level.cdf(np.nextafter(deck.level - deck.depth / 2, -np.inf))
        )

    def overlap_any(self, path: Distribution) -> Array:
        return 1 - (1 - self.overlap_of(list(self.piers), path)) * (1 - self.deck_overlap)

    @cached_property
    def overlap(self) -> Array:
        return self.overlap_any(self.path)

    @cached_property
    def targets(self) -> dict[str, Array]:
        """ψ of each kind of debris on each pier, and on the deck."""
        piers = {name: self.overlap_of([name], self.path) for name in self.piers}
        return piers | ({DECK: np.full(len(self.blows), self.deck_overlap)} if self.settings.deck else {})

    @cached_property
    def _speeds(self) -> list[tuple[Array, Array]]:
        return [strikes.speed_nodes(event.speed, self.blows) for event in self.events]

    def exceeded(self, force: float) -> list[Array]:
        """For each event: the chance that a blow passes `force`, by speed and kind of debris."""
        return [np.column_stack([blow.exceeded(force, speeds) for blow in self.blows]) for speeds, _ in self._speeds]

    def force_exceedance(self, exceeded: list[Array]) -> Array:
        """δ of each kind of debris, over all events."""
        parts = zip(self.shares, self._speeds, exceeded, strict=True)
        return np.sum([share * (weights @ table) for share, (_, weights), table in parts], axis=0)

    def per_event(self, exceeded: list[Array], overlap: Array, scale: Any = 1.0, shared: bool | None = None) -> float:
        """q over all events. `scale` multiplies the counts."""
        shared = self.settings.speeds == "shared" if shared is None else shared
        return sum(
            share * strikes.event_probability(table, weights, self.reaching * overlap, event.counts * scale, shared)
            for share, event, (_, weights), table in zip(self.shares, self.events, self._speeds, exceeded, strict=True)
        )

    def force_moments(self, blow: Blow) -> tuple[float, float]:
        means, sds = np.array([blow.moments(event.speed) for event in self.events]).T
        mean = float(means @ self.shares)
        return mean, math.sqrt((sds**2 + (means - mean) ** 2) @ self.shares)
