"""One bridge and its traffic, from a study's sources and the fit stage."""

import math
from collections.abc import Sequence

import pandas as pd

from searoom.evaluation.inputs import Inputs
from searoom.subjects.vessels import ais_fleet, drawing, fleet
from searoom.subjects.vessels.columns import FLEET
from searoom.subjects.vessels.gates import load_gate
from searoom.subjects.vessels.piers import Structure, read_structure
from searoom.subjects.vessels.record import Record
from searoom.subjects.vessels.settings import BridgeAndTraffic, Tow


def load_structure(settings: BridgeAndTraffic, inputs: Inputs) -> Structure:
    gate = load_gate(settings, inputs)

    def read() -> Structure:
        piers, dolphins = drawing.pier_table(settings.piers, inputs), None
        if settings.dolphins is not None:
            dolphins = drawing.dolphin_table(settings.dolphins, piers, settings.dolphins == settings.piers, inputs)
        structure = read_structure(piers, dolphins, gate)
        if dolphins is None and drawing.unused_dolphins(settings.piers, inputs):
            structure.assumptions.append(
                "The layer of the piers has dolphins, for which no credit is taken. Name it under `dolphins` too."
            )
        return structure

    return inputs.remember(("structure", settings.piers, settings.dolphins, gate), read)


def signed_angle(stated: float | None, transits: pd.DataFrame | None) -> float | None:
    """A positive angle may have been meant as a size alone, so it leans the way that the AIS shows."""
    observed = 0.0 if transits is None or not stated else ais_fleet.observed_angle(transits)
    return math.copysign(stated, observed) if stated and stated > 0 and abs(observed) > ais_fleet.OBLIQUE else stated


def _tows(settings: BridgeAndTraffic, inputs: Inputs) -> Sequence[Tow] | None:
    """A fleet table's tows are the same ones whose boats the AIS sees."""
    if (
        settings.tows is None
        and settings.fleet
        and (inputs.table(settings.fleet, FLEET).frame["kind"] == "barge").any()
    ):
        return []
    return settings.tows


def load_traffic(
    settings: BridgeAndTraffic, inputs: Inputs, structure: Structure, angle: float | None = None
) -> fleet.Traffic:
    """With AIS, `inputs.fitted` must be what `fit_traffic` gave. `angle` is the crossing angle, if one is stated."""
    transits, source = inputs.fitted.tables.get("transits"), settings.fleet

    def load() -> fleet.Traffic:
        signed, parts = signed_angle(angle, transits), []
        if source is not None:
            usual = 0.0 if transits is None else ais_fleet.observed_angle(transits)
            table = inputs.table(source, FLEET)
            parts.append(fleet.from_table(table, structure, settings.vessels, usual if signed is None else signed))
        if transits is not None:
            days = inputs.fitted.read(Record).covered_days
            parts.append(ais_fleet.from_transits(transits, days, structure, _tows(settings, inputs), signed))
        return fleet.joined(parts)

    # The transits stay beside the value, so that no other table can come to have their id.
    key = (source, id(structure), id(transits), settings.vessels.cargo_as, repr(settings.tows), angle)
    return inputs.latest("traffic", key, lambda: (load(), transits))[0]


def load_lost(
    settings: BridgeAndTraffic, inputs: Inputs, structure: Structure, angle: float | None = None
) -> fleet.Traffic | None:
    """What may have been transits, if the AIS has any."""
    lost = inputs.fitted.working.get("lost")
    if lost is None or not lost["counted"].any():
        return None
    days, signed = inputs.fitted.read(Record).covered_days, signed_angle(angle, inputs.fitted.tables["transits"])
    return ais_fleet.from_transits(lost, days, structure, _tows(settings, inputs), signed)
