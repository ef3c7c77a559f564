"""The size of a tow from its make-up. Barges carry no AIS, so it never comes from what the boat reports."""

from typing import NamedTuple

from searoom.models.vessels.impact import Barge
from searoom.models.vessels.sizes import displacement_from_length


class TowSize(NamedTuple):
    loa: float
    beam: float
    draught: float
    displacement: float


def tow_size(barge: Barge, long: int, wide: int, loaded: bool, boat_length: float) -> TowSize:
    each = barge.light_weight + loaded * barge.deadweight
    return TowSize(
        long * barge.length + boat_length,
        wide * barge.beam,
        barge.loaded_draught if loaded else barge.light_draught,
        long * wide * each + float(displacement_from_length("tug", boat_length)[0]),
    )
