"""The expected damage in each year under any plan, always on the same fields, so that no plan wins by noise."""

from functools import cached_property
from typing import Any

import numpy as np

from searoom.analyses.retrofit_planning.settings import Settings
from searoom.arrays import Array
from searoom.evaluation.inputs import Inputs
from searoom.models.roads.damage import bridge_states
from searoom.subjects.seismic import quantities
from searoom.subjects.seismic.damage import Draws
from searoom.subjects.seismic.earthquakes import read_earthquakes
from searoom.subjects.seismic.exposure import Exposure
from searoom.subjects.seismic.network import every_year, read_network, year_nodes

_MAX_OPTIONS, _FIELDS_AT_ONCE = 4096, 1000


class Losses:
    """A plan is each bridge's share of a full retrofit. Arrays by year run from year 1 to the horizon."""

    def __init__(self, settings: Settings, inputs: Inputs, stream: str = "fields") -> None:
        self.network = network = read_network(settings, inputs)
        frame = network.bridges.frame
        count = settings.samples or (500 if network.rerouting else 4000)
        self.earthquakes = earthquakes = read_earthquakes(settings, network.bridges, count, inputs, stream)
        scale = frame["retrofit_gain"].fillna(1.0 * (settings.single_spans | (frame["spans"] != 1))).to_numpy()
        self.gains, self.eligible = np.outer(scale, settings.gains), scale > 0
        blocks: list[Any] = [earthquakes.block(number) for number in range(earthquakes.blocks)]
        self._drawn = [np.hstack([block[part] for block in blocks] or [np.empty((len(frame), 0))]) for part in (1, 2)]
        given = earthquakes.given is not None
        self._intensity = np.exp(earthquakes.given if given else self._drawn[0])
        self._rates = earthquakes.given_rate if given else earthquakes.rate
        few = given and not network.rerouting and self._intensity.size <= 5000
        self._years = year_nodes(1, settings.horizon, settings.horizon if few else 3 if network.rerouting else 5)
        self._aged = np.array([network.bridges.medians(year) for year in self._years])
        self._known: dict[Any, Any] = {}
        self._exposure = None if given else Exposure(earthquakes, network.bridges)
        if self._exposure:
            # Fresh draws share these curves, which hold no draw.
            exposure, key = self._exposure, settings.physical_key()
            self._curves = inputs.latest("curves", key, lambda: exposure.curves(range(exposure.groups)))

    def separable(self, levels: int) -> bool:
        return not self.network.rerouting and levels ** int(np.bincount(self.network.link_of).max()) <= _MAX_OPTIONS

    def _medians(self, bridge: int, year: int, levels: Any) -> Array:
        """By (level, state) (Dong 2016, eq. 9.3)."""
        return self._aged[year, bridge] * (1 + np.outer(levels, self.gains[bridge]))

    def _states(self, bridge: int, year: int, levels: Any) -> Array:
        """By (field, level, state)."""
        medians, dispersion = self._medians(bridge, year, levels), self.network.bridges["dispersion"][bridge]
        return bridge_states(self._intensity[bridge, :, None], medians, dispersion)

    def _state_rates(self, bridge: int, year: int, levels: Any) -> Array:
        """By (level, state)."""
        if self._exposure is None:
            return np.tensordot(self._rates, self._states(bridge, year, levels), 1)
        medians, dispersion = self._medians(bridge, year, levels), self.network.bridges["dispersion"][bridge]
        return self._exposure.rates(self._curves[bridge], medians, dispersion)

    def collapse_rates(self, levels: Any) -> Array:
        """By (bridge, level), in the last year."""
        return np.array([self._state_rates(bridge, -1, levels)[:, 4] for bridge in range(len(self.gains))])

    def tables(self, levels: Any) -> list[Array]:
        """For each link, quantities by (year, its first bridge's level, its second's, ..., quantity)."""
        if (key := tuple(levels)) not in self._known:
            self._known[key] = [
                self._table(link, members, [levels] * len(members)) for link, members in enumerate(self.network.members)
            ]
        return self._known[key]

    def _table(self, link: int, members: Any, levels: list[Any]) -> Array:
        network, shape, by_year = self.network, [len(each) for each in levels], []
        pairs, rule = list(zip(members, levels, strict=True)), network.bridges.rule
        for year in range(len(self._years)):
            own = [self._state_rates(bridge, year, each) for bridge, each in pairs]
            if network.decides_its_link[members[0]]:
                rates = rule.of_one_bridge(own[0])
            else:
                states = [self._states(bridge, year, each) for bridge, each in pairs]
                chunks = (
                    slice(first, first + _FIELDS_AT_ONCE) for first in range(0, len(self._rates), _FIELDS_AT_ONCE)
                )
                rates = np.sum(
                    [rule.rates([each[rows] for each in states], self._rates[rows]) for rows in chunks], axis=0
                )
            total = (rates @ network.link_quantities[link]).reshape(*shape, -1)
            for bridge, each, level in zip(members, own, np.indices(shape, sparse=True), strict=True):
                total += (each @ network.bridge_quantities[bridge])[level]
            by_year.append(total)
        return every_year(self._years, np.array(by_year))

    def exact(self, plan: Array) -> Array:
        """By (year, quantity), for fixed detours."""
        tables = (
            self._table(link, members, list(plan[members, None])) for link, members in enumerate(self.network.members)
        )
        return np.sum([table.reshape(-1, quantities.COUNT) for table in tables], axis=0)

    @cached_property
    def _draws(self) -> Draws:
        return Draws(self.network, self._drawn[0], self._drawn[1], self._aged[-1])

    def sampled(self, plan: Array) -> Array:
        """By (year, quantity), for any network: the links' states are drawn, and the bridges' own losses are exact."""
        if (key := plan.tobytes()) not in self._known:
            nodes = year_nodes(0, len(self._years) - 1, 5).astype(int)
            strengthened = self._aged[nodes] * (1 + plan[:, None] * self.gains)
            by_year = np.array([self.earthquakes.rate @ self._draws.damage(medians)[0] for medians in strengthened])
            by_year[:, : quantities.STRANDED] = 0
            by_year += np.sum([self._own(bridge, level) for bridge, level in enumerate(plan)], axis=0)[nodes]
            self._known[key] = every_year(self._years[nodes], by_year)
        return self._known[key]

    def _own(self, bridge: int, level: float) -> Array:
        if (key := ("own", bridge, level)) not in self._known:
            rates = np.array([self._state_rates(bridge, year, [level])[0] for year in range(len(self._years))])
            self._known[key] = rates @ self.network.bridge_quantities[bridge] * ~quantities.OF_TRAFFIC
        return self._known[key]
