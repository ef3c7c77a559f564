"""Traffic that finds a new equilibrium on each damaged network."""

from dataclasses import replace
from typing import Any

import numpy as np

from searoom.arrays import Array
from searoom.errors import InputError
from searoom.models.roads.equilibrium import MOST_ITERATIONS, Delays, Equilibrium, solve
from searoom.readers.base import Dataset
from searoom.subjects.seismic import quantities
from searoom.subjects.seismic.network_settings import EquilibriumSettings
from searoom.subjects.seismic.road_graph import carriers, graph_of, named_links


class Rerouting:
    """`states` has the capacity, the speed and the downtime in days of each state of a link, in three rows."""

    def __init__(self, roads: Dataset, names: list[str], states: Array, settings: EquilibriumSettings) -> None:
        self.links, self.states, self.settings = named_links(roads), states, settings
        links = self.links
        if "trips" not in roads.tables or not roads.tables["trips"]["trips_per_h"].any():
            raise InputError("equilibrium traffic needs trips. List their file in the source's `path`", setting="roads")
        if (lacking := links[["capacity", "time"]].isna().any(axis=1)).any():
            raise InputError(
                f"the link '{links['link'][lacking.idxmax()]}' lacks a capacity or a free-flow time", setting="roads"
            )
        trips = roads.tables["trips"].query("trips_per_h > 0")
        self.carrier = carriers(links, names)
        self._graph, self._trips = (
            graph_of(roads, links, trips["origin"], trips["destination"]),
            trips["trips_per_h"].to_numpy(),
        )
        self._delays = Delays(*(links[column].to_numpy(float) for column in ("time", "capacity", "b", "power")))
        self._lengths = links["length"].fillna(0).to_numpy()
        self.intact = self._solve(self._delays)
        if (cut := np.isinf(self.intact.trip_times)).any():
            first = trips.iloc[cut.argmax()]
            raise InputError(
                f"no path leads from {first['origin']} to {first['destination']} on the intact network. Links are "
                "one-way",
                setting="roads",
            )
        self._known: dict[bytes, Array] = {}

    def _solve(self, delays: Delays) -> Equilibrium:
        settled = solve(self._graph, delays, self._trips, self.settings.gap)
        if settled.gap >= self.settings.gap:
            raise InputError(
                f"the traffic reached a gap of only {settled.gap:.2g} in {MOST_ITERATIONS:,} steps. Allow a wider one",
                setting="equilibrium.gap",
            )
        return settled

    def event(self, link_states: Any) -> Array:
        """The quantities of one earthquake. Links reopen as their downtimes end, and traffic settles anew each time."""
        total, start, lasts = np.zeros(quantities.COUNT), 0.0, self.states[2, link_states]
        for end in np.unique(lasts[lasts > 0]):
            total += (end - start) * self.settings.hours_per_day * self._hourly(np.where(lasts >= end, link_states, 0))
            start = end
        return total

    def _hourly(self, link_states: Any) -> Array:
        if (key := link_states.astype(np.int8).tobytes()) not in self._known:
            capacity, speed, _ = self.states[:, np.append(link_states, 0)[self.carrier]]
            delays, intact = self._delays, self.intact
            settled = self._solve(
                replace(delays, free_time=delays.free_time / speed, capacity=delays.capacity * capacity)
            )
            # A trip with no path is charged its usual journey and a delay: dropping it would look like a gain.
            stranded = self._trips * np.isinf(settled.trip_times)
            usual = self._graph.load(intact.times, stranded)[0] if stranded.any() else 0
            time = (
                settled.total_time - intact.total_time + stranded @ (intact.trip_times + self.settings.stranded_delay)
            )
            self._known[key] = quantities.of_traffic((settled.flows + usual - intact.flows) @ self._lengths, time)
            self._known[key][quantities.STRANDED] = stranded.sum()
        return self._known[key]
