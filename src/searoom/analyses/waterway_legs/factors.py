"""The factors of the calculation: the study's own, then those of an IWRAP model, then the defaults."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import get_args

import numpy as np

from searoom.analyses.waterway_legs.details import LABELS
from searoom.analyses.waterway_legs.settings import Compass, Settings
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.models.waterways.network import ACCIDENTS
from searoom.models.waterways.strikes import Rules
from searoom.stats.distributions import distribution
from searoom.subjects.vessels.wording import listing

_PASSENGER, _FAST_FERRY, _RO_RO = "passenger ship", "fast ferry", "ro-ro cargo ship"
_DESCRIBED = {f"causation.{name}": (f"Causation factor: {label.lower()}", "1") for name, label in LABELS.items()} | {
    "passenger_reduction": ("Reduction factor of passenger ships", "1"),
    "fast_ferry_reduction": ("Reduction factor of fast ferries", "1"),
    "check_interval": ("Mean time between position checks", "s"),
    "drift.blackout_rate": ("Blackouts per year at sea", "1"),
    "drift.passenger_blackout_rate": ("Blackouts per year at sea, passenger and ro-ro ships", "1"),
    "drift.speed": ("Drift speed", "m/s"),
    "drift.repair_mean": ("Mean repair time (lognormal)", "s"),
    "drift.repair_sd": ("Standard deviation of the repair time", "s"),
    "drift.anchor_probability": ("Probability of anchoring", "1"),
    "drift.anchor_depth": ("Greatest anchoring depth, in draughts", "1"),
    "drift.anchor_distance": ("Least room to anchor, in ship lengths", "1"),
}
_LOGNORMAL = ("drift.repair_mean", "drift.repair_sd")
# A record of the tide is taken as this many equally likely levels.
_TIDE_LEVELS = 10
_FILE = "IWRAP model"


@dataclass(frozen=True)
class Factors:
    values: dict[str, float]
    # With every causation factor at 1, since the results are proportional to them.
    rules: Rules
    # Label, value, unit and origin.
    listed: list[tuple[str, float, str, str]]

    @property
    def causation(self) -> dict[str, float]:
        return {name: self.values[f"causation.{name}"] for name in ACCIDENTS}

    def reduction(self, ship_type: str) -> float:
        key = {_PASSENGER: "passenger_reduction", _FAST_FERRY: "fast_ferry_reduction"}.get(ship_type.casefold())
        return self.values[key] if key else 1.0


def _unrepaired(
    values: dict[str, float], weibull: dict[str, float], least: float
) -> Callable[[np.ndarray], np.ndarray]:
    mean, sd = (values[path] for path in _LOGNORMAL)
    repair = distribution("weibull", **weibull) if weibull else distribution("lognormal", mean=mean, sd=sd)
    # Tabulated, since it is needed for millions of rays. Past a year adrift nothing changes.
    times = np.append(0, np.geomspace(1, 3e7, 2000))
    chances = repair.sf(times)
    return lambda time: np.interp(time - least, times, chances)


def _water_levels(settings: Settings, inputs: Inputs, notes: Notes) -> tuple[float, ...]:
    if settings.water_levels is None:
        return (settings.water_level,)
    record = inputs.dataset(settings.water_levels)
    if "level_m" not in record.main:
        raise InputError("its file states no unit. Give the source `unit: ft` or `unit: m`", setting="water_levels")
    if (observed := record.main["level_m"].dropna()).empty:
        raise InputError("the source has no observed levels", setting="water_levels")
    levels = settings.water_level + np.quantile(observed, (np.arange(_TIDE_LEVELS) + 0.5) / _TIDE_LEVELS)
    notes.fitted["Water level"] = f"{levels[0]:.2f} to {levels[-1]:.2f} m above chart datum, 5th to 95th percentile"
    notes.assumptions.append(
        f"Groundings are averaged over {_TIDE_LEVELS} equally likely water levels, as if ships sailed at any state of "
        f"the tide. The record's datum ({record.reading.facts.get('datum') or 'not stated'}) is taken to lie "
        f"{settings.water_level:g} m above the chart's. Clearances under spans do not change with the tide."
    )
    return tuple(levels.tolist())


def factors(settings: Settings, inputs: Inputs, notes: Notes) -> Factors:
    in_file: dict[str, float] = {}
    if settings.model:
        in_file = inputs.dataset(settings.model).tables["parameters"].set_index("name")["value"].to_dict()
    values, origins = {}, {}
    for path in _DESCRIBED:
        *groups, key = path.split(".")
        group = reduce(getattr, groups, settings)
        origins[path] = "specified" if key in group.model_fields_set else _FILE if path in in_file else "default"
        values[path] = in_file[path] if origins[path] == _FILE else getattr(group, key)
    weibull, own_repair = {}, any(origins[path] == "specified" for path in _LOGNORMAL)
    if "repair.shape" in in_file and not own_repair:
        weibull = {name: in_file[f"repair.{name}"] for name in ("scale", "shape")}
        origins = {path: origin for path, origin in origins.items() if path not in _LOGNORMAL}
    notes.unused.extend(path for path in _DESCRIBED if origins.get(path, _FILE) == _FILE)
    listed = [(_DESCRIBED[path][0], values[path], _DESCRIBED[path][1], origin) for path, origin in origins.items()]
    listed += [
        (f"Weibull {key} of the repair time", value, "s" if key == "scale" else "1", _FILE)
        for key, value in weibull.items()
    ]
    if least := 0.0 if own_repair else in_file.get("repair.least", 0.0):
        listed.append(("Least repair time, added to the above", least, "s", _FILE))
    compass = {45.0 * index: name for index, name in enumerate(get_args(Compass))}
    rose = {
        bearing: settings.drift_from.get(name, 0) if settings.drift_from else in_file.get(f"from.{bearing:g}", 1)
        for bearing, name in compass.items()
    }
    rose = {bearing: weight / sum(rose.values()) for bearing, weight in rose.items()}
    shares = listing([f"{compass[bearing]} ({100 * share:.0f} %)" for bearing, share in rose.items() if share], 8)
    even = len(set(rose.values())) == 1
    notes.assumptions.append(
        "Drift is equally likely from each of eight directions." if even else f"Drift comes from the {shares}."
    )

    def blackout_rate(ship_type: str) -> float:
        return values[
            "drift.passenger_blackout_rate" if ship_type.casefold() in (_PASSENGER, _RO_RO) else "drift.blackout_rate"
        ]

    rules = Rules(
        causation=dict.fromkeys(ACCIDENTS, 1.0),
        check_interval=values["check_interval"],
        blackout_rate=blackout_rate,
        drift_speed=values["drift.speed"],
        rose=rose,
        unrepaired=_unrepaired(values, weibull, least),
        anchor_probability=values["drift.anchor_probability"],
        anchor_depth=values["drift.anchor_depth"],
        anchor_distance=values["drift.anchor_distance"],
        water_levels=_water_levels(settings, inputs, notes),
        widen=settings.widen_hazards,
    )
    return Factors(values, rules, listed)
