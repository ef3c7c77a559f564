"""The tables of a building-resilience outcome."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from searoom.analyses.building_resilience.assessment import Expected, Sampled, hours_a_day
from searoom.analyses.building_resilience.inventory import GROUPS, Building
from searoom.analyses.building_resilience.settings import STATES, Settings
from searoom.evaluation.outcome import Result
from searoom.units import column_name

# Programs read designs.csv, so its columns have the names that the results first had.
_COLUMNS = {new: old for old, new in Settings.RENAMED_RESULTS.items()}


def comparison_table(by_design: Mapping[str, Mapping[str, Result]]) -> pd.DataFrame:
    return pd.DataFrame(
        {"design": design}
        | {column_name(_COLUMNS.get(name, name), result.unit): result.value for name, result in results.items()}
        for design, results in by_design.items()
    )


def design_tables(settings: Settings, building: Building, mean: Expected, samples: Sampled) -> dict[str, pd.DataFrame]:
    def table(columns: Mapping[str, object]) -> pd.DataFrame:
        return pd.DataFrame({"design": building.name, **columns})

    record, floor = np.indices(building.demands["drift"].shape).reshape(2, -1)
    floors = {
        "record": np.array(building.records)[record],
        "floor": floor + 1,
        "drift_percent": 100 * building.demands["drift"].ravel(),
        "acceleration_g": building.demands["acceleration"].ravel(),
        "repair_cost_USD": mean.cost.sum(axis=1).ravel(),
        "repair_time_d": mean.hours.sum(axis=1).ravel() / hours_a_day(settings),
    }
    parts = {"repair_cost_USD": mean.cost, "work_h": mean.hours} | ({"co2_kg": mean.co2} if settings.materials else {})
    components = {
        "component": [each.name for each in building.components],
        "group": [GROUPS[each.group] for each in building.components],
        **{key: values.sum(axis=2).mean(axis=0) for key, values in parts.items()},
    }
    days = np.linspace(0, settings.recovery.horizon, 121)
    tracks = [
        {
            "track": track,
            "time_d": days,
            "functionality": [recovery.functionality(day).mean() for day in days],
            "resilience": [recovery.resilience(max(day, 1e-9)).mean() for day in days],
        }
        for track, recovery in samples.recovery.items()
    ]
    return {
        "floors": table(floors),
        "components": table(components),
        "states": table({"state": STATES, "probability": mean.states.mean(axis=0)}),
        "recovery": pd.concat(map(table, tracks)),
    }
