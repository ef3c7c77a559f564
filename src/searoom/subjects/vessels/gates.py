"""A study's gate: written out, drawn in a layer, or through the piers."""

import pandas as pd

from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.geo.gate import Gate
from searoom.readers.base import Needs, Table
from searoom.subjects.vessels import drawing
from searoom.subjects.vessels.settings import GatePlace

_FARTHEST_APART = 50_000.0


def gate_through(piers: Table, rows: pd.DataFrame) -> Gate:
    """`rows` are those of one bridge."""
    located = rows.dropna(subset=["lon", "lat"])
    if located.empty:
        raise piers.error(
            "`traffic` needs a `gate`, or piers with coordinates (lon_deg and lat_deg) to run one through"
        )
    standing = located[located["clearance"].isna()]
    located = standing if len(standing) > 1 else located
    try:
        gate = Gate.through_piers(located["lon"], located["lat"])
    except InputError as error:
        raise piers.error(error.message) from None
    if gate.length > _FARTHEST_APART:
        raise piers.error("the piers are over 50 km apart. Are longitude and latitude swapped in a row?")
    return gate


def load_gate(settings: GatePlace, inputs: Inputs) -> Gate | None:
    """None where nothing is on the map: a fleet table, and piers by their offsets."""

    def make() -> Gate | None:
        if (written := settings.gate) is not None:
            try:
                return Gate.along(
                    drawing.line(written.layer, written.name, inputs) if written.layer else written.corners
                )
            except InputError as error:
                raise InputError(error.message, file=error.file, setting="gate") from None
        if settings.piers is None:
            return None
        piers = drawing.pier_table(settings.piers, inputs)
        if settings.traffic is None and (piers.frame["offset"].notna().all() or piers.frame["lon"].isna().all()):
            return None
        return gate_through(piers, piers.frame)

    key = ("gate", settings.gate and settings.gate.model_dump_json(), settings.piers, settings.traffic)
    return inputs.remember(key, make)


def gate_needs(settings: GatePlace, inputs: Inputs) -> dict[str, Needs]:
    if settings.traffic is None or (gate := load_gate(settings, inputs)) is None:
        return {}
    return {settings.traffic: Needs(gates=(gate.box(),))}
