"""The size of a tow. Barges carry no AIS, and a towboat reports either its own size or the whole tow's."""

from typing import Any, NamedTuple

import numpy as np

from searoom.arrays import Array
from searoom.models.constants import SEA_WATER_DENSITY
from searoom.models.vessels.impact import HOPPER_BARGE, Barge
from searoom.models.vessels.sizes import displacement_from_length

BOAT, RIVER, SEAGOING = "boat", "river", "seagoing"
# Metres. In US AIS boats reach 61 m and tows begin at 77 m; river tows draw up to 3.9 m, seagoing units from 4.3 m.
_LONGEST_BOAT, _DEEPEST_RIVER_TOW = 70.0, 4.0
# Ten hopper barges end to end with their boat. A greater length is a typing error.
_LONGEST_TOW = 660.0
_SHORTEST_PUSHBOAT, _LONGEST_PUSHBOAT = 20.0, 60.0
_SEAGOING_BLOCK, _SEAGOING_DRAUGHT, _SEAGOING_SLENDERNESS = 0.85, 0.04, 7.0
SEAGOING_DEADWEIGHT_SHARE = 0.85


class TowSize(NamedTuple):
    loa: Any
    beam: Any
    draught: Any
    displacement: Any


def tow_size(barge: Barge, long: Any, wide: int, loaded: bool, boat_length: Any) -> TowSize:
    """The mass that strikes is the boat and one row of barges along the tow, however wide it is (LRFD 3.14.7)."""
    each = barge.light_weight + loaded * barge.deadweight
    return TowSize(
        long * barge.length + boat_length,
        wide * barge.beam,
        barge.loaded_draught if loaded else barge.light_draught,
        long * each + displacement_from_length("tug", boat_length),
    )


def tow_kind(length: Array, beam: Array, draught: Array) -> np.ndarray:
    """What a towing vessel's reported size describes: the boat alone, a river tow, or a seagoing tug and barge."""
    whole = (length > _LONGEST_BOAT) & (length <= _LONGEST_TOW)
    shaped_for_the_sea = np.isnan(draught) & (length <= 200) & (beam >= 20) & (beam <= 30)
    return np.select([~whole, (draught > _DEEPEST_RIVER_TOW) | shaped_for_the_sea], [BOAT, SEAGOING], RIVER)


def river_tow(length: Array, beam: Array, loaded: bool) -> TowSize:
    """As many hopper barges as fit in the reported length, and a boat in the rest."""
    long = np.maximum(1, np.floor((length - _SHORTEST_PUSHBOAT) / HOPPER_BARGE.length))
    boat = np.clip(length - long * HOPPER_BARGE.length, 0, _LONGEST_PUSHBOAT)
    size = tow_size(HOPPER_BARGE, long, 1, loaded, boat)
    return size._replace(loa=length, beam=np.where(np.isnan(beam), size.beam, beam))


def seagoing_unit(length: Array, beam: Array, draught: Array) -> TowSize:
    beam = np.where(np.isnan(beam), length / _SEAGOING_SLENDERNESS, beam)
    draught = np.where(np.isnan(draught), _SEAGOING_DRAUGHT * length, draught)
    return TowSize(length, beam, draught, SEA_WATER_DENSITY * _SEAGOING_BLOCK * length * beam * draught)
