"""One bridge and its traffic, from a study's sources and the fit stage."""

from searoom.evaluation.inputs import Inputs
from searoom.shared.vessels import fleet
from searoom.shared.vessels.columns import DOLPHINS, FLEET, PIERS
from searoom.shared.vessels.directions import gate_of
from searoom.shared.vessels.piers import Structure, read_structure
from searoom.shared.vessels.settings import BridgeAndTraffic


def load_structure(settings: BridgeAndTraffic, inputs: Inputs) -> Structure:
    def read() -> Structure:
        dolphins = None if settings.dolphins is None else inputs.table(settings.dolphins, DOLPHINS)
        return read_structure(inputs.table(settings.piers, PIERS), dolphins, gate_of(settings.gate))

    return inputs.remember(("structure", settings.piers, settings.dolphins, settings.gate), read)


def load_traffic(settings: BridgeAndTraffic, inputs: Inputs, structure: Structure) -> fleet.Traffic:
    """With AIS, `inputs.fitted` must be what `fit_traffic` gave."""
    gate, source, tows, parts = gate_of(settings.gate), settings.fleet, settings.tows, []
    if source is not None:
        key = ("fleet", source, settings.gate, settings.vessels.cargo_as)
        parts.append(
            inputs.remember(key, lambda: fleet.from_table(inputs.table(source, FLEET), gate, settings.vessels))
        )
        # The table's tows are the same ones whose boats the AIS sees.
        tows = [] if tows is None and parts[0].fleet.barge.any() else tows
    if settings.traffic is not None and gate is not None:
        days = inputs.fitted.details["record"]["covered_days"]
        parts.append(fleet.from_transits(inputs.fitted.tables["transits"], days, gate, structure.piers, tows))
    return fleet.joined(parts)
