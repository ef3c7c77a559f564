"""The patients' routes, and the time that damage to them costs."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from searoom.analyses.hospital_network.settings import Settings
from searoom.arrays import Array
from searoom.errors import InputError, suggest
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.models import consequences
from searoom.subjects.seismic.network import state_shares
from searoom.subjects.seismic.portfolio import Portfolio, read_portfolio
from searoom.subjects.seismic.road_graph import carriers, graph_of, named_links

_MAX_NETWORKS = 3000


class Access:
    """`names` are the links that have bridges; `arcs` are all the directed links."""

    def __init__(self, settings: Settings, inputs: Inputs, notes: Notes) -> None:
        self.settings, self.roads = settings, inputs.dataset(str(settings.roads))
        arcs = named_links(self.roads)
        if (lacking := arcs["time"].isna()).any():
            raise InputError(
                f"the link '{arcs['link'][lacking.idxmax()]}' needs a free-flow time, or a length and a speed",
                setting="roads",
            )
        if not settings.one_way:
            back = arcs.assign(from_node=arcs["to_node"], to_node=arcs["from_node"])
            listed, wanted = (pd.MultiIndex.from_frame(rows[["from_node", "to_node"]]) for rows in (arcs, back))
            arcs = pd.concat([arcs, back[~wanted.isin(listed)]], ignore_index=True)
        nodes, destination = {*arcs["from_node"], *arcs["to_node"]}, str(settings.hospital.node)
        for path, node in [("hospital.node", destination), *((f"patients.{node}", node) for node in settings.patients)]:
            if node not in nodes:
                raise InputError(
                    f"'{node}' is not a node of the roads. {suggest(node, sorted(nodes)[:50])}", setting=path
                )
        self.arcs, self.bridges = arcs, _linked(settings, inputs, notes)
        self.link_of, names = pd.factorize(self.bridges.frame["link"])
        self.names, self.carrier = list(names), carriers(arcs, list(names))
        self._graph = graph_of(self.roads, arcs, list(settings.patients), [destination] * len(settings.patients))
        self.patients = np.array(list(settings.patients.values()))
        self.flows, self.usual = self._graph.load(arcs["time"].to_numpy(), self.patients)
        if (cut := np.isinf(self.usual)).any():
            raise InputError(
                "no path leads from here to the hospital", setting=f"patients.{list(settings.patients)[cut.argmax()]}"
            )
        self.link_patients = np.bincount(self.carrier + 1, self.flows, len(names) + 1)[1:]
        self._shares = state_shares(settings.damage.open_share, settings.damage.speed_share)
        self.delays = self._detour_delays() if settings.routing == "fixed-detours" else None

    def _detour_delays(self) -> Array:
        """Person-hours a day, by (link, state) (Dong 2016, eq. 7.8)."""
        used = (self.carrier >= 0) & (self.flows > 0)
        arcs = self.arcs[used]
        detour = arcs["detour_length"]
        if self.settings.detour_length is not None:
            detour = detour.fillna(self.settings.detour_length)
        if detour.isna().any():
            raise InputError(
                f"the link '{arcs['link'][detour.isna().idxmax()]}' has no detour. Give one, or use `routing: reroute`",
                setting="detour_length",
            )
        flows, detours, times = (
            np.asarray(values, float)[:, None] for values in (self.flows[used], detour, arcs["time"])
        )
        capacity, speed = self._shares
        # At unit speed, a link's length is its free-flow time.
        lost = consequences.extra_time(flows, 1, capacity, detours, self.settings.detour_speed, times, 1, speed)
        delays = np.zeros((len(self.names), 5))
        np.add.at(delays, self.carrier[used], lost)
        return delays

    def travel(self, states: Any) -> tuple[Array, Array]:
        """Extra person-hours a day, and patients a day with no path, for link states by (draw, link).

        Where too many different networks arise to search them all, only the first draws are used.
        """
        if self.delays is not None:
            lost = np.sum([delays[column] for delays, column in zip(self.delays, states.T, strict=True)], axis=0)
            return lost, np.zeros(len(states))
        where, distinct = pd.factorize(np.ascontiguousarray(states + 1).view(f"S{states.shape[1]}")[:, 0])
        if len(distinct) > _MAX_NETWORKS:
            where = where[: np.argmax(where >= _MAX_NETWORKS)]
        by_network = []
        for key in distinct[:_MAX_NETWORKS]:
            capacity, speed = self._shares[:, np.append(np.frombuffer(key, np.int8) - 1, 0)[self.carrier]]
            times = self._graph.load(
                np.where(capacity > 0, self.arcs["time"].to_numpy() / speed, np.inf), self.patients
            )[1]
            reached = np.isfinite(times)
            by_network.append((self.patients[reached] @ (times - self.usual)[reached], self.patients[~reached].sum()))
        lost, stranded = np.array(by_network)[where].T
        return lost, stranded

    def retrofitted_medians(self) -> Array:
        chosen, identifiers = self.settings.retrofit.bridges, self.bridges.frame["bridge"]
        if strangers := sorted(set(chosen or ()) - set(identifiers)):
            raise InputError(
                f"'{strangers[0]}' is not a bridge on these roads. {suggest(strangers[0], identifiers[:50].tolist())}",
                setting="retrofit.bridges",
            )
        scale = self.bridges.frame["retrofit_gain"].fillna(1)
        if chosen is not None:
            scale = scale.where(identifiers.isin(chosen), 0)
        return self.bridges.medians() * (1 + np.outer(scale, self.settings.retrofit.gains))


def _linked(settings: Settings, inputs: Inputs, notes: Notes) -> Portfolio:
    bridges = read_portfolio(str(settings.bridges), settings, 0, inputs, notes)
    linked = bridges.frame.dropna(subset="link").reset_index(drop=True)
    if linked.empty:
        raise InputError("no bridge names a `link`. For an inventory, give them in `bridge_details`", setting="bridges")
    if len(linked) < len(bridges):
        notes.warnings.append(
            f"{len(bridges) - len(linked):,} bridges name no link, and are taken to be off the patients' roads."
        )
    return replace(bridges, frame=linked)
