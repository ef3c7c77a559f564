"""The gates at which the AIS is wanted."""

from searoom.analyses.bridge_screening.portfolio import read_bridges
from searoom.analyses.bridge_screening.settings import Gates
from searoom.evaluation.inputs import Inputs
from searoom.readers.base import Needs


def needs(settings: Gates, inputs: Inputs) -> dict[str, Needs]:
    gates = {bridge.gate.box() for bridge in read_bridges(settings, inputs) if bridge.gate}
    return {settings.traffic: Needs(gates=tuple(sorted(gates)))}
