"""Cases of wind and current, from the settings, a rose or a buoy's record."""

import math

import numpy as np
import pandas as pd

from searoom.analyses.powered_and_drifting.settings import ROSE, Settings
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.models.manoeuvring.causes import SEA_SHEAR_EXPONENT, wind_at_ten_metres

_SECTORS = 8
_SPEED_CLASSES = (5.0, 10.0)
_CALM = {"probability": 1.0, "wind": 0.0, "wind_from": 0.0, "current": 0.0, "current_to": 0.0}


def _stated(settings: Settings, inputs: Inputs) -> pd.DataFrame:
    if settings.drift_rose is None:
        return pd.DataFrame([dict(case) for case in settings.weather] or [_CALM]).astype(float).fillna(0)
    table = inputs.table(settings.drift_rose, ROSE)
    if not table.headers.keys() & {"wind", "current"}:
        raise table.error("a rose needs a column of wind or current speed, such as wind_m_s")
    for speed, direction in (("wind", "wind_from"), ("current", "current_to")):
        for line in table.frame.index[(table.frame[speed] > 0) & table.frame[direction].isna()]:
            raise table.error(f"a {speed} needs `{direction}_deg`", line)
    return table.frame.astype(float).fillna(0)


def _to_ten_metres(settings: Settings, notes: Notes) -> float:
    if settings.buoy_height is not None:
        notes.assumptions.append(f"The buoy's wind is raised to 10 m by a power law of {SEA_SHEAR_EXPONENT}.")
        return wind_at_ten_metres(1.0, settings.buoy_height)
    # A straight drift takes only the wind's direction.
    (notes.warnings if settings.simulation else notes.assumptions).append(
        "The buoy's wind is taken as that at 10 m. Many buoys measure at about 4 m, where its force is a fifth less: "
        "give `buoy_height`."
    )
    return 1.0


def _measured_wind(source: str, inputs: Inputs, notes: Notes) -> pd.DataFrame:
    rows = inputs.dataset(source).main.dropna(subset=["wind_speed_m_s", "wind_direction_deg"])
    if rows.empty:
        raise InputError("the record has no wind speed with a direction", setting="buoy")
    days = rows["time"].dt.date.nunique()
    notes.fitted["Wind"] = f"{len(rows):,} observations on {days:,} days"
    if days < 330:
        notes.warnings.append(f"The wind record covers {days} days, less than a year, so it misses some seasons.")
    sector = np.round(rows["wind_direction_deg"] * _SECTORS / 360) % _SECTORS
    groups = (rows["wind_speed_m_s"] ** 2).groupby(
        [sector.to_numpy(), np.searchsorted(_SPEED_CLASSES, rows["wind_speed_m_s"])]
    )
    directions = groups.size().index.get_level_values(0) * math.tau / _SECTORS
    # The force goes with the square of the speed.
    return pd.DataFrame({"share": groups.size() / len(rows), "wind": np.sqrt(groups.mean()), "wind_from": directions})


def weather_cases(settings: Settings, inputs: Inputs, notes: Notes) -> pd.DataFrame | None:
    """Probability, wind and current, with directions in radians from north. None if the study gives no weather."""
    if not (settings.weather or settings.drift_rose or settings.buoy):
        return None
    cases, place = _stated(settings, inputs), "drift_rose" if settings.drift_rose else "weather"
    if abs(cases["probability"].sum() - 1) > 0.005:
        raise InputError(f"the probabilities sum to {cases['probability'].sum():.4g}, not 1", setting=place)
    if settings.buoy:
        if cases["wind"].any():
            raise InputError("has wind, which `buoy` gives; keep only the currents", setting=place)
        if not cases["current"].any():
            notes.warnings.append("A buoy gives wind alone, and no current is stated. Give its cases under `weather`.")
        cases = cases.drop(columns=["wind", "wind_from"]).merge(
            _measured_wind(settings.buoy, inputs, notes), how="cross"
        )
        cases["probability"] *= cases.pop("share")
        cases["wind"] *= _to_ten_metres(settings, notes)
        notes.assumptions.append("The buoy's wind holds at the bridge, and is independent of the current.")
    return cases[cases["probability"] > 0][list(_CALM)].reset_index(drop=True)


def velocities(cases: pd.DataFrame, heading: float) -> tuple[np.ndarray, np.ndarray]:
    """Wind and current as (along the heading) + i·(to its starboard)."""
    wind, current = (
        cases[speed] * np.exp(1j * (cases[way] - heading))
        for speed, way in (("wind", "wind_from"), ("current", "current_to"))
    )
    return -wind.to_numpy(), current.to_numpy()
