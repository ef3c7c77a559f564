"""The traffic risk profile: the arithmetic of a published study, and a case worked by hand."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import shapely

from searoom.analyses.traffic_risk_profile import calibration, oil
from searoom.analyses.traffic_risk_profile.chart import Chart
from searoom.analyses.traffic_risk_profile.records import Recorder
from searoom.analyses.traffic_risk_profile.settings import ACCIDENTS, Settings
from searoom.errors import InputError
from searoom.geo.grid import Grid
from searoom.models.spills import averages
from searoom.models.spills.outflow import chance_struck
from searoom.models.traffic import encounters, snapshots
from searoom.study.analysis import build
from searoom.subjects.spills import ships
from searoom.validation.case import Case

VTRA = "van Dorp et al. (2008)"
SECOND = "A second calculation of the example traffic-risk-profile"
_RECORD = {"collision": {"rate": "0.05 /yr"}, "grounding": {"count": 1, "period": "11 yr"}}
# The published case B, m³ a year: a row for each of oil.SOURCES, a column for each accident.
_CASE_B = np.array([[31.2, 84.5, 5.3, 1.1], [12.2, 2.8, 0.2, 0.1], [1.0, 0, 0, 0], [2.6, 0, 0, 0]])


def _settings() -> Settings:
    written = {"traffic": "traffic", "accidents": _RECORD, "encounters": {"weighting": "equal"}}
    return build(Settings, {"kind": "traffic-risk-profile"} | written).settings


def _published() -> Iterator[Case]:
    levels, total = calibration.levels(_settings(), dict.fromkeys(ACCIDENTS, 1.0)), _CASE_B.sum()
    for accident, rate, years in (("powered_grounding", 0.079, 13), ("drift_grounding", 0.012, 85)):
        words = accident.replace("_", " ")
        yield Case(f"Frequency of a {words}", "published", rate, levels[accident].rate, VTRA, "1/yr", absolute=0.0005)
        yield Case(f"Return period of a {words}", "published", years, 1 / levels[accident].rate, VTRA, "yr", absolute=1)
    limits = calibration.interval({name: level.rate for name, level in levels.items() if "grounding" in name}, levels)
    for end, expected, ours in zip(("Lower", "Upper"), (0.0023016, 0.5065), limits or (), strict=True):
        yield Case(
            f"{end} limit of 1 accident in 11 years",
            "calculated",
            expected,
            ours,
            "Garwood (1936)",
            "1/yr",
            relative=0.001,
        )
    by_accident, note = _CASE_B.sum(axis=0), "A check of the publication's own sums."
    for label, expected, ours, unit, allowed in (
        *(
            (f"outflow, {name}", printed, ours, "m3/yr", 0.05)
            for name, printed, ours in zip(
                ("collision", "powered", "drift", "allision", "total"),
                (47.0, 87.3, 5.5, 1.2, 141.0),
                (*by_accident, total),
                strict=True,
            )
        ),
        *(
            (f"share, {name}", printed, 100 * ours / total, "percent", 0.1)
            for name, printed, ours in zip(
                ("collision", "powered", "drift", "allision"), (33.4, 61.9, 3.9, 0.9), by_accident, strict=True
            )
        ),
        ("persistent share", 87.3, 100 * _CASE_B[::2].sum() / total, "percent", 0.1),
        ("focus vessels' share", 97.5, 100 * _CASE_B[:2].sum() / total, "percent", 0.1),
        ("their collisions' share", 30.5, 100 * _CASE_B[:2, 0].sum() / total, "percent", 0.4),
        ("powered over drift outflow", 15.8, by_accident[1] / by_accident[2], "1", 0.1),
        ("interactions in a cell", 18, 61427 / 3454, "1", 0.5),
        ("share of the largest zone", 92, by_accident @ [87, 98, 57, 50] / total, "percent", 1),
    ):
        yield Case(f"Case B: {label}", "published", expected, float(ours), VTRA, unit, absolute=allowed, note=note)
    yield Case(
        "Case B: interactions a year",
        "not reproducible",
        61427,
        None,
        VTRA,
        note="The traffic simulation is not published.",
    )


def _worked() -> Iterator[Case]:
    def case(label: str, expected: float, ours: Any, unit: str = "1", relative: float = 0.001) -> Case:
        return Case(f"Two ships: {label}", "calculated", expected, float(ours), SECOND, unit, relative=relative)

    vessel, time = np.tile([0, 1], 3), np.repeat([0.0, 600, 1200], 2)
    place = np.where(vessel == 0, 100 + 300j + 6 * time, 5500 - 4000j + 5j * time)
    ((_, at),) = snapshots.days([snapshots.Reports(vessel, vessel, time, place)], 60, 600)
    first = encounters.find_encounters(at.take([0, 1]), np.array([True, False]), 1200, 1852)
    yield case("time to the closest approach", 883.6, first.time[0], "s")
    yield case("closest approach", 153.6, first.distance[0], "m")
    yield case("collision angle", 90, encounters.collision_angle(*at.velocity[:2]), "deg")
    coast = Chart(
        np.array([shapely.LineString([(9000, -2e4), (9000, 2e4)])]),
        np.array(["land"]),
        np.array([-np.inf]),
        (-3e4, -3e4, 3e4, 3e4),
    )
    voyages = {"mmsi": np.arange(2), "draught": np.array([16.76, 10])} | dict.fromkeys(
        ("tug", "ignored", "tethered"), np.zeros(2, bool)
    )
    records = pd.concat(
        Recorder(_settings(), Grid(0, 0, 926), coast).records(at, at.vessel == 0, voyages), ignore_index=True
    )
    known = {"type": ["tanker", "ship"], "layout": ["DH150", None], "length": [261, 200], "beam": [50, 30]}
    known |= {"draught": [16.76, 10], "displacement": [175759e3, 40e6]}
    fleet = ships.complete(
        ships.typed(pd.DataFrame(known)), lambda _, __, message: InputError(message), fuel=False
    ).fleet
    yield case(
        "chance that the tanker is struck", 0.4924, chance_struck(fleet.ships.take(0), 6, fleet.ships.take(1), 5, 90)
    )
    lost = oil.outflows(records, fleet, np.array([True, False]), averages.points())
    levels = calibration.levels(
        _settings(), {ACCIDENTS[n]: hours for n, hours in records.groupby("accident")["hours"].sum().items()}
    )
    for index, (count, cells, hours, each, yearly) in enumerate(
        [(15, 6, 0.25, 8594, 429.7), (20, 1, 0.008718, 25991, 2060), (46, 13, 0.007870, 0, 0)]
    ):
        part, words = records[records["accident"] == index], ACCIDENTS[index].replace("_", " ")
        spilt = part["hours"].to_numpy() @ lost[part.index]
        yield case(f"records of {words}", count, len(part), relative=0)
        yield case(f"cells of {words}", cells, len(part.groupby(["column", "row"])), relative=0)
        yield case(f"weight of {words}", hours, part["hours"].sum(), "h")
        yield case(f"outflow of one {words}", each, spilt[:4].sum() / part["hours"].sum(), "m3", 0.01)
        yield case(
            f"yearly outflow of {words}", yearly, levels[ACCIDENTS[index]].kappa * spilt[:4].sum(), "m3/yr", 0.01
        )
    yield case("upper value of a drift grounding", 25991, spilt[4] / part["hours"].sum(), "m3", 0.01)


def cases() -> Iterator[Case]:
    yield from _published()
    yield from _worked()
