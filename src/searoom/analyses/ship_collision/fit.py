"""The streams of traffic at each gate: by direction and class, and in bands of speed."""

import numpy as np
import pandas as pd

from searoom.analyses.ship_collision.settings import GateTraffic
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Outcome
from searoom.geo.gate import Gate
from searoom.models.constants import YEAR_DAYS
from searoom.subjects.vessels import transits
from searoom.subjects.vessels.record import record_doubts, record_of
from searoom.subjects.vessels.settings import TrafficReading, Vessels
from searoom.subjects.vessels.wording import duration_words

SPEED_BANDS = 20
_MIN_FOR_A_LANE, _LONGEST_PLACING_LEG = 10, 600.0
# A towboat that reports no size, m. And the least spread of a lane, which is about the error of a position.
_TOWBOAT, _MIN_SPREAD = (30.0, 10.0), 10.0


def _well_placed(transits: pd.DataFrame) -> pd.DataFrame:
    """A straight line over a longer silence cuts the bends, and a few such crossings can double a lane's width."""
    return transits[transits["duration_s"] <= _LONGEST_PLACING_LEG]


def _streams(survey: transits.Survey, gate: Gate) -> pd.DataFrame:
    ships = survey.transits[survey.transits["assessed"]]
    # A gate that is not square to the traffic stretches the distances across it.
    square = np.cos(np.radians(np.median(ships["angle_deg"].abs())))
    along = gate.line.tangent(ships["y_m"].median())
    ships = ships.assign(
        length=ships["loa_m"].fillna(ships["reported_length_m"]).fillna(_TOWBOAT[0]),
        breadth=ships["beam_m"].fillna(ships["reported_beam_m"]).fillna(_TOWBOAT[1]),
        across=ships["y_m"] * square,
    )
    rows = []
    for sign, going in ships.groupby("direction"):
        slant = np.radians(going["angle_deg"].median())
        course = 90 - np.angle(along * (np.sin(slant) + 1j * sign * np.cos(slant)), deg=True)
        for name, group in going.groupby("class"):
            choices = (_well_placed(group), _well_placed(going), going)
            lane = next((rows for rows in choices if len(rows) >= _MIN_FOR_A_LANE), going)["across"]
            ordered = group.sort_values("speed_m_s", kind="stable")
            for _, band in ordered.groupby(np.arange(len(group)) * SPEED_BANDS // len(group)):
                rows.append(
                    {
                        "stream": f"{name}, {gate.bound(sign)}",
                        "ships": name,
                        "sign": sign,
                        "course": course % 360,
                        "transits": len(band) * YEAR_DAYS / survey.coverage.covered_days,
                        # The harmonic mean, since it is the time on the reach that counts.
                        "speed": 1 / (1 / band["speed_m_s"]).mean(),
                        **band[["length", "breadth"]].mean(),
                        "offset": lane.mean(),
                        "spread": np.fmax(lane.std(), _MIN_SPREAD),
                    }
                )
    return pd.DataFrame(rows)


def fit(settings: GateTraffic, inputs: Inputs) -> Outcome:
    outcome = Outcome()
    if settings.traffic is None:
        return outcome
    gates = {name: Gate.along(ends.corners) for name, ends in settings.gates.items()}
    vessels = Vessels().model_copy(update=dict(settings.vessels))
    reading = TrafficReading().model_copy(update={"tracks": settings.tracks, "vessels": vessels})
    streams, lanes = [], []
    for (name, gate), survey in zip(
        gates.items(), transits.survey(settings.traffic, list(gates.values()), reading, inputs), strict=True
    ):
        if reason := transits.why_unusable(survey, gate, settings.traffic, inputs):
            raise InputError(
                reason.replace("a `fleet` table", "`streams`"),
                setting=f"gates.{name}",
            )
        record = record_of(survey)
        streams.append(_streams(survey, gate).assign(gate=name))
        ships = survey.transits[survey.transits["assessed"]]
        if vague := len(ships) - len(_well_placed(ships)):
            enough = len(ships) - vague >= 2 * _MIN_FOR_A_LANE
            (outcome.assumptions if enough else outcome.warnings).append(
                f"Gate '{name}': {vague:,} of {len(ships):,} transits are interpolated over more than 10 minutes. They "
                "count as traffic, but place a lane only where too few others can."
            )
        square = np.cos(np.radians(ships["angle_deg"].abs().median()))
        lanes.append(
            pd.DataFrame(
                {
                    "gate": name,
                    "direction": ships["direction"].map(gate.bound),
                    "sign": ships["direction"],
                    "across": ships["y_m"] * square,
                }
            )
        )
        outcome.warnings += [
            text if text.startswith("The AIS covers") else f"Gate '{name}': {text}"
            for text in (doubt.text for doubt in record_doubts(record))
        ]
        if ships["direction"].value_counts().min() < _MIN_FOR_A_LANE:
            outcome.warnings.append(
                f"Gate '{name}': fewer than {_MIN_FOR_A_LANE} transits in one direction are too few to place its lane."
            )
        outcome.fitted[f"Traffic at '{name}'"] = (
            f"{record.counted:,} transits in {duration_words(record.covered_days)} of AIS, with their "
            "speeds, sizes and lanes"
        )
    outcome.working = {"streams": pd.concat(streams, ignore_index=True), "lanes": pd.concat(lanes, ignore_index=True)}
    outcome.assumptions.append(
        "The traffic at a gate holds along its whole reach, in one normal lane for each direction and class. A towboat "
        "has its reported size, which may leave out its barges."
    )
    return outcome
