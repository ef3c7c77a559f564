"""The sea state on each leg, in each slot of time."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from searoom.analyses.ship_routing.chart import Chart, on_sphere
from searoom.analyses.ship_routing.settings import FORECAST, SEA_STATES, Settings
from searoom.arrays import Array
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.models.hulls import waves
from searoom.subjects.hulls.seas import buoy_seas, table_seas
from searoom.subjects.hulls.tables import require, require_known, require_rows

_MAX_SLOTS = 96
_SEA = ["height", "period", "direction"]


@dataclass(frozen=True)
class Weather:
    # By slot and leg: H_s, T_p, and the heading to the waves.
    height: Array
    period: Array
    heading: Array
    # Seconds after departure.
    slot_starts: Array
    # By slot and leg, until when its record can be trusted: for twice the usual interval between records.
    good_until: Array
    # Each station's `lon`, `lat` and `height` at departure.
    stations: pd.DataFrame | None = None


def load_weather(settings: Settings, chart: Chart, inputs: Inputs, notes: Notes) -> Weather:
    legs, table = chart.legs, chart.table
    starts, good_until, stations = np.zeros(1), np.full((1, len(legs)), np.inf), None
    if settings.forecast is not None or settings.buoys:
        if table is not None and (own := {"wave_height", "sea_state"} & table.headers.keys()):
            raise table.error("the legs have seas of their own, but so has the forecast or buoy", column=min(own))
        records = _records(settings, inputs)
        stations, nearest = _nearest(records, legs, notes)
        starts, seas, good_until = _in_time(settings, records, len(stations), notes)
        stations = stations.assign(height=seas[0, :, 0]).dropna()
        seas, good_until = seas[:, nearest], good_until[:, nearest]
    else:
        assert table is not None
        if settings.sea_states is None:
            own_seas = table_seas(table, settings.waves)
        else:
            named = inputs.table(settings.sea_states, SEA_STATES)
            require(table, ["sea_state"])
            require_known(table, "sea_state", named.frame["sea_state"], "a row of `sea_states`")
            by_name = table_seas(named, settings.waves).set_axis(named.frame["sea_state"])
            own_seas = by_name.loc[table.frame["sea_state"]].set_axis(table.frame.index)
            direction = table.frame["waves_from"].fillna((table.frame["waves_to"] + 180) % 360)
            own_seas["direction"] = direction.fillna(own_seas["direction"])
        seas = own_seas.loc[legs["line"], _SEA].to_numpy()[None]
    height, period, direction = np.moveaxis(seas, -1, 0)
    given = legs["heading"].to_numpy(float)
    heading = np.where(np.isnan(given), waves.heading(legs["course"].to_numpy(float), direction), waves.folded(given))
    if table is not None and (unknown := np.isnan(heading).any(axis=0)).any():
        message = "the leg needs a `heading` to the waves, or else a course and `waves_from` or `waves_to`"
        raise table.error(message, int(legs["line"][unknown.argmax()]))
    return Weather(height, period, heading, starts, good_until, stations)


def _records(settings: Settings, inputs: Inputs) -> pd.DataFrame:
    """Sea states with their `station`'s number, `lon`, `lat` and `time`."""
    if settings.forecast is None:
        return pd.concat(
            buoy_seas(buoy.records, settings.waves, inputs, directed=True).assign(
                station=index, **dict(zip(("lon", "lat"), buoy.position or (np.nan, np.nan), strict=True))
            )
            for index, buoy in enumerate(settings.buoys)
        )
    table = require_rows(inputs.table(settings.forecast, FORECAST))
    frame, seas = table.frame, table_seas(table, settings.waves)
    if "time" in table.headers:
        require(table, ["time"])
    if (undirected := seas["direction"].isna()).any():
        raise table.error("a forecast needs `waves_from` or `waves_to`, in degrees", int(undirected.idxmax()))
    if (repeated := frame.duplicated(["lon", "lat", "time"])).any():
        raise table.error("an earlier row has the same position and time", int(repeated.idxmax()))
    return seas.join(frame[["lon", "lat", "time"]]).assign(station=frame.groupby(["lon", "lat"]).ngroup())


def _nearest(records: pd.DataFrame, legs: pd.DataFrame, notes: Notes) -> tuple[pd.DataFrame, Array]:
    stations = records.groupby("station")[["lon", "lat"]].first()
    if stations["lon"].isna().any() or "lon" not in legs or len(stations) == 1:
        notes.assumptions.append("One station's sea state holds over the whole network.")
        return stations, np.zeros(len(legs), int)
    tree = KDTree(on_sphere(stations["lon"], stations["lat"]))
    distance, nearest = tree.query(on_sphere(legs["lon"], legs["lat"]))
    spacing = float(np.median(tree.query(tree.data, 2)[0][:, 1]))
    notes.assumptions.append("A leg has one sea state: that of the station nearest its middle, as the ship enters it.")
    if far := int((distance > 2 * spacing).sum()):
        notes.warnings.append(
            f"{far:,} legs lie beyond the forecast, up to {distance.max() / 1e3:,.0f} km from the nearest station."
        )
    if long := int((legs["length"] > 4 * spacing).sum()):
        notes.warnings.append(
            f"{long:,} legs are over four times as long as the forecast's spacing, and may pass a storm unseen. Add "
            "waypoints along them."
        )
    return stations, nearest


def _in_time(settings: Settings, records: pd.DataFrame, stations: int, notes: Notes) -> tuple[Array, Array, Array]:
    """The slots' starts, and by slot and station the latest sea state and until when it is good."""
    if (records["time"].nunique() <= 1 and settings.departure is None) or records["time"].isna().all():
        return np.zeros(1), records.sort_values("station")[_SEA].to_numpy()[None], np.full((1, stations), np.inf)
    span = (
        f"the sea states run from {records['time'].min():%Y-%m-%d %H:%M} to {records['time'].max():%Y-%m-%d %H:%M} UTC"
    )
    if settings.departure is None:
        raise InputError(f"is needed, since {span}", setting="departure")
    departure = pd.to_datetime(settings.departure, utc=True)
    records = records.assign(seconds=(records["time"] - departure).dt.total_seconds()).sort_values("seconds")
    interval = records.groupby("station")["seconds"].diff().median()
    interval = 3 * 3600.0 if np.isnan(interval) else interval
    if records.groupby("station")["seconds"].min().max() > 0 or records["seconds"].max() < -2 * interval:
        raise InputError(f"every station needs a sea state at departure, but {span}", setting="departure")
    last = 2 * settings.worst.travel_time
    starts = np.unique(np.append(0.0, records["seconds"][records["seconds"].between(0, last)]))
    if len(starts) > _MAX_SLOTS:
        starts = np.linspace(0, starts[-1], _MAX_SLOTS)
        notes.assumptions.append(f"The sea states are read every {starts[1] / 3600:.3g} hours.")
    wanted = pd.MultiIndex.from_product([starts, range(stations)], names=["start", "station"]).to_frame(index=False)
    held = pd.merge_asof(
        wanted, records.astype({"station": "int64"}), left_on="start", right_on="seconds", by="station"
    )
    shape = (len(starts), stations)
    good_until = (held["seconds"] + 2 * interval).to_numpy().reshape(shape)
    return starts, held[_SEA].to_numpy().reshape(*shape, 3), good_until
