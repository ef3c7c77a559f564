"""The accident record sets the level of the base case, and a case keeps that calibration."""

from dataclasses import dataclass

import numpy as np

from searoom.analyses.traffic_risk_profile.details import Basis
from searoom.analyses.traffic_risk_profile.settings import ACCIDENTS, Record, Search, Settings
from searoom.errors import InputError
from searoom.evaluation.outcome import Outcome
from searoom.stats.counts import poisson_rate

# Keys that say how exposure is measured. Hours measured in two ways cannot share a calibration.
_METHOD = ("tracks", "encounters", "powered", "drift", "drift_rose")
_LACKING = {
    "collision": "no focus vessel meets another vessel",
    "powered_grounding": "no course of a focus vessel meets land or a shoal within the horizon",
    "drift_grounding": "no focus vessel could drift onto land or a shoal within the horizon",
    "allision": "no focus vessel heads for, or could drift onto, a structure of `obstacles.structures`",
}


@dataclass(frozen=True)
class Level:
    """The calibration of one type of accident."""

    # The key of `accidents` that it rests on.
    key: str
    record: Record
    # Per year in the base case, and the limits of its interval as multiples of it.
    rate: float
    ratios: tuple[float, float] | None
    # Accidents per hour of exposure.
    kappa: float


def basis(settings: Settings, exposure: dict[str, float]) -> Basis:
    traffic = [name for name in Search.model_fields if name not in (*_METHOD, "cell", "origin")]
    method = repr([getattr(settings, name) for name in _METHOD])
    return Basis(exposure, method, repr([getattr(settings, name) for name in (*traffic, "relative_risk")]))


def reference(own: Basis, base: Outcome | None) -> dict[str, float]:
    """The hours a year to which the record is matched."""
    if base is None:
        return own.exposure
    frozen = base.read(Basis)
    if own.method == frozen.method:
        return frozen.exposure
    if own.traffic != frozen.traffic:
        raise InputError(
            "a case that changes tracks, encounters, powered, drift or drift_rose is calibrated afresh, which would "
            "erase its other changes to the traffic. Make them in separate cases"
        )
    return own.exposure


def _rate(record: Record) -> tuple[float, tuple[float, float] | None]:
    if record.count is None or record.period is None:
        return record.rate or 0.0, None
    # Jeffreys's half an accident, since none in a short record does not mean never.
    rate, (low, high) = (record.count or 0.5) / record.period, poisson_rate(record.count, record.period).interval
    return rate, (low / rate, high / rate)


def levels(settings: Settings, exposure: dict[str, float]) -> dict[str, Level]:
    given, calibrated = settings.accidents, {}
    powered = given.powered_to_drift / (1 + given.powered_to_drift)
    for accident in ACCIDENTS:
        key, share = accident, 1.0
        if given.grounding and accident.endswith("grounding"):
            key, share = "grounding", powered if accident == "powered_grounding" else 1 - powered
        if (record := getattr(given, key)) is None:
            continue
        rate, ratios = _rate(record)
        if exposure.get(accident):
            calibrated[accident] = Level(key, record, share * rate, ratios, share * rate / exposure[accident])
        elif record.count or record.rate:
            raise InputError(
                f"the record has accidents, but in the tracks {_LACKING[accident]}, so there is nowhere to put them. "
                "The record must cover the same vessels and area as the tracks",
                setting=f"accidents.{key}",
            )
    return calibrated


def lacking(accident: str) -> str:
    return f"In the tracks {_LACKING[accident]}."


def interval(values: dict[str, float], calibrated: dict[str, Level]) -> tuple[float, float] | None:
    """Of a sum over accidents. Records are independent, so their limits add in squares (Zou and Donner 2008)."""
    by_record: dict[str, np.ndarray] = {}
    for accident, value in values.items():
        if ratios := calibrated[accident].ratios:
            by_record[calibrated[accident].key] = by_record.get(calibrated[accident].key, 0) + value * (
                np.array(ratios) - 1
            )
    if not by_record:
        return None
    below, above = np.linalg.norm(list(by_record.values()), axis=0)
    return max(sum(values.values()) - float(below), 0.0), sum(values.values()) + float(above)
