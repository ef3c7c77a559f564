"""Method II under each plausible reading of what AIS cannot tell, and the range of AF that these give."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from searoom.evaluation.outcome import Range
from searoom.models.vessels import sizes
from searoom.models.vessels.elements import Crossing
from searoom.models.vessels.method2 import strikes
from searoom.models.vessels.tows import SEAGOING_DEADWEIGHT_SHARE
from searoom.subjects.vessels.assessment import Assessment
from searoom.subjects.vessels.fleet import HULL, PASSENGER, SEAGOING, TOW_LOADING, Traffic, joined
from searoom.subjects.vessels.settings import Conventions
from searoom.subjects.vessels.wording import listing

AS_ASSESSED, NO_GROUNDING = "As assessed", "No vessel grounds"
_RAISES, _LOWERS = 1, -1
_HULLS = "the hulls or deadweights of the leading ships (`ship_register`)"
_TOWS = "the make-up and loading of the tows (`tows`)"
_LONGER_RECORD = "a longer record of AIS"


@dataclass(frozen=True)
class Alternative:
    name: str
    # The input that would decide it. None where the study has given that input: it is then shown, but not in the range.
    settled_by: str | None
    # Whether it can only raise AF, only lower it, or neither (0).
    effect: int
    change: Callable[[Crossing], Crossing]


def _fleet_with(classes: Any, **values: Any) -> Callable[[Crossing], Crossing]:
    def change(crossing: Crossing) -> Crossing:
        new = {name: np.where(classes, value, getattr(crossing.fleet, name)) for name, value in values.items()}
        return replace(crossing, fleet=replace(crossing.fleet, **new))

    return change


def _tows_all(traffic: Traffic, loading: str) -> Callable[[Crossing], Crossing]:
    """An assumed tow stands in the fleet twice, loaded and empty, with half of its transits each."""
    factor = np.where(traffic.unknown == TOW_LOADING, 2.0 * (traffic.loading == loading), 1.0)
    return lambda crossing: replace(crossing, fleet=replace(crossing.fleet, transits=crossing.fleet.transits * factor))


def _alternatives(crossing: Crossing, traffic: Traffic, conventions: Conventions) -> Iterator[Alternative]:
    fleet = traffic.fleet
    if any(pier.depth > 0 for pier in crossing.piers):
        settled_by = "the margin by which a vessel must ground to stop (`conventions.grounding_margin`)"
        stated = conventions.grounding_margin is not None and not (traffic.draught_basis == "untested").any()
        if conventions.grounding_margin is not None:
            settled_by = "a record of AIS long enough to show that its draughts are the voyages' own"
        yield Alternative(
            NO_GROUNDING, None if stated else settled_by, _RAISES, _fleet_with(True, grounding_draught=np.nan)
        )
    if (cargo := traffic.unknown == HULL).any():
        for hull, words, effect in (
            ("bulk_carrier", "bulk carriers", _RAISES),
            ("container", "container ships", 0),
            ("ro_ro", "ro-ro ships", _LOWERS),
        ):
            deadweight = sizes.estimate(hull, fleet.loa, fleet.beam).deadweight
            yield Alternative(f"All cargo ships are {words}", _HULLS, effect, _fleet_with(cargo, deadweight=deadweight))
    equivalent = sizes.equivalent_deadweight(fleet.displacement)
    if (cruising := (traffic.unknown == PASSENGER) & (equivalent > 1.001 * fleet.deadweight)).any():
        name, settled_by = (
            "Passenger ships strike like bulk carriers of their mass",
            "a choice of `vessels.passenger_as`",
        )
        yield Alternative(name, settled_by, _RAISES, _fleet_with(cruising, deadweight=equivalent))
    if (traffic.unknown == TOW_LOADING).any():
        yield Alternative("All assumed tows are loaded", _TOWS, _RAISES, _tows_all(traffic, "loaded"))
        yield Alternative("All assumed tows are empty", _TOWS, _LOWERS, _tows_all(traffic, "empty"))
    if (units := traffic.unknown == SEAGOING).any():
        change = _fleet_with(units, barge_bow=False, deadweight=SEAGOING_DEADWEIGHT_SHARE * fleet.displacement)
        settled_by = "the force of the seagoing barges, from their bows' structure"
        yield Alternative("Seagoing tugs and barges strike like ships", settled_by, _RAISES, change)
    if crossing.rules.spread and crossing.waterway.channels:
        yield Alternative(
            "Vessels slow over three design lengths",
            "a check of the distance over which vessels slow, in LRFD 3.14.6",
            _RAISES if crossing.rules.spread >= np.median(fleet.loa) else _LOWERS,
            lambda crossing: replace(crossing, rules=replace(crossing.rules, spread_sets_ramp=True)),
        )


def _frequencies(crossing: Crossing) -> tuple[float, float]:
    """A pier that vessels now reach may have no resistance. The others' sum is then a lower bound."""
    each = [strikes(crossing, pier) for pier in crossing.piers]
    return sum(float(one.collisions.sum()) for one in each), sum(float(np.nansum(one.collapses)) for one in each)


def _together(name: str, alternatives: Sequence[Alternative]) -> Alternative:
    return Alternative(
        name, "", 0, lambda crossing: reduce(lambda made, each: each.change(made), alternatives, crossing)
    )


def readings(assessment: Assessment, traffic: Traffic, lost: Traffic | None, conventions: Conventions) -> pd.DataFrame:
    """A row for the bridge as assessed, for each alternative, and for all that move AF the same way together."""
    crossing, alternatives = assessment.crossing, []
    if lost is not None:
        seen = np.arange(len(traffic.transit) + len(lost.transit)) < len(traffic.transit)
        traffic = joined([traffic, lost])
        crossing = replace(crossing, fleet=replace(traffic.fleet, transits=traffic.fleet.transits * seen))
        settled_by = "AIS without gaps at the bridge, or `tracks.carry_to_gate`"
        change = _fleet_with(True, transits=traffic.fleet.transits)
        alternatives.append(Alternative("Every lost transit took place", settled_by, _RAISES, change))
    alternatives += _alternatives(crossing, traffic, conventions)
    for effect, name in ((_RAISES, "All that raise AF, together"), (_LOWERS, "All that lower AF, together")):
        if len(alike := [each for each in alternatives if each.effect == effect and each.settled_by]) > 1:
            alternatives.append(_together(name, alike))
    rows: list[tuple[Any, ...]] = [(AS_ASSESSED, float(assessment.collisions.sum()), assessment.at_least, "")]
    rows += [(each.name, *_frequencies(each.change(crossing)), each.settled_by) for each in alternatives]
    table = pd.DataFrame(
        rows, columns=["alternative", "collision_frequency_per_yr", "collapse_frequency_per_yr", "settled_by"]
    )
    table.insert(3, "in_range", table["settled_by"].notna())
    if assessment.collapse_frequency is None:
        table["collapse_frequency_per_yr"] = math.nan
    return table


def range_of(table: pd.DataFrame, limit: float, interval: tuple[float, float] | None) -> Range | None:
    """None where AF is not assessed, or nothing about it is open."""
    table = table[table["in_range"]]
    values = table["collapse_frequency_per_yr"].to_numpy()
    if math.isnan(values[0]) or (len(values) == 1 and interval is None):
        return None
    fails = values[0] > limit
    crossing, inputs = (values > limit) != fails, table["settled_by"].to_numpy(str)
    # Where it takes several together, each that moves AF towards the limit is named.
    towards = crossing if (crossing & (inputs != "")).any() else crossing.any() & ((values < values[0]) == fails)
    moved = np.abs(values - values[0])
    settled_by = [
        inputs[row] for row in np.argsort(-moved, kind="stable") if towards[row] and moved[row] and inputs[row]
    ]
    if interval and interval[0] <= limit < interval[1]:
        settled_by.append(_LONGER_RECORD)
    crosses = bool(crossing.any()) or _LONGER_RECORD in settled_by
    return Range(float(values.min()), float(values.max()), crosses, list(dict.fromkeys(map(str, settled_by))))


def unsettled_warning(table: pd.DataFrame, found: Range, limit: float) -> str:
    table = table[table["in_range"]]
    over = table["collapse_frequency_per_yr"] > limit
    single = table[(over != over.iloc[0]) & (table["settled_by"] != "")]["alternative"]
    side = "meet" if over.iloc[0] else "exceed"
    if len(single):
        cause = f"AF would {side} it if {', or if '.join(name[0].lower() + name[1:] for name in single)}"
    elif over.nunique() > 1:
        cause = f"AF would {side} it if several of the plausible alternatives held together"
    else:
        cause = "The 95 % interval of the counting error includes it"
    remedy = f"To settle it, give {listing(found.settled_by)}."
    return f"The verdict is not settled: the range of AF crosses the limit. {cause}. {remedy}"
