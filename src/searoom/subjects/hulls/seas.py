"""Sea states from tables and buoys, and a ship's response to them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from searoom import units
from searoom.arrays import Array
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.models.hulls import response, waves
from searoom.models.hulls.response import ClosedForm, Response, Seaway, Tabulated
from searoom.readers.base import Table
from searoom.subjects.hulls.settings import PERIODS, RESPONSE, SCATTER, Seas, Ship, Waves
from searoom.subjects.hulls.tables import full_grid, one_of, require

_MIN_ENERGY = 0.9
_CLIMATE_HEADINGS = np.arange(7.5, 180, 15)


def table_seas(table: Table, given: Waves) -> pd.DataFrame:
    """Each row's `height`, peak `period` and `direction` (from; NaN where it has none)."""
    frame, column = table.frame, one_of(table, list(PERIODS))
    require(table, ["wave_height", column])
    both = frame["waves_from"].notna() & frame["waves_to"].notna()
    if both.any():
        raise table.error("give `waves_from` or `waves_to`, not both", both.idxmax())
    period = waves.peak_period(frame[column], PERIODS[column], given.peak_enhancement)
    direction = frame["waves_from"].fillna((frame["waves_to"] + 180) % 360)
    return pd.DataFrame({"height": frame["wave_height"], "period": period, "direction": direction})


def buoy_seas(source: str, given: Waves, inputs: Inputs, directed: bool) -> pd.DataFrame:
    """The same with `time`, for those of a buoy's records that have waves."""
    records = inputs.dataset(source).main
    measured = records["peak_period_s" if given.buoy_period == "peak" else "mean_period_s"]
    period = waves.peak_period(measured.where(measured > 0), given.buoy_period, given.peak_enhancement)
    seas = pd.DataFrame({"time": records["time"], "height": records["wave_height_m"], "period": period})
    seas = (seas.assign(direction=records["wave_direction_deg"]) if directed else seas).dropna()
    if seas.empty:
        wanted = f"a wave height{', a direction' if directed else ''} and a {given.buoy_period} period"
        raise InputError(f"the buoy '{source}' has no record with {wanted}", setting="waves.buoy_period")
    return seas


def load_seaway(ship: Ship, given: Waves, inputs: Inputs, notes: Notes) -> Seaway:
    operator: ClosedForm | Tabulated
    if ship.response is None:
        if ship.draught is None:
            raise InputError("give the ship's `draught`, or its `response` as a table", setting="ship")
        operator = ClosedForm(ship.length, ship.beam, ship.draught, ship.block_coefficient)
        notes.assumptions.append(
            "The wave bending moment is the closed form of Jensen and Mansour (2002), whose empirical factors were not "
            "checked against that paper. It is a screening estimate: linear, for a rigid hull in deep water, and "
            "without whipping."
        )
        if given.spreading == "none":
            notes.warnings.append(
                "In long-crested waves the closed-form response is zero in beam seas, which flatters any such leg. "
                "Use `waves: {spreading: cos2}` for a real voyage."
            )
    else:
        table = inputs.table(ship.response, RESPONSE)
        frequency = one_of(table, ["wave_frequency", "encounter_frequency"])
        amplitude = one_of(table, ["amplitude_response", "height_response"])
        (frequencies, speeds, headings), values = full_grid(table, [frequency, "speed", "heading"], [amplitude])
        if len(frequencies) < 2:
            raise table.error("a response needs at least two frequencies", column=frequency)
        scale = 2 if amplitude == "height_response" else 1
        operator = Tabulated((frequencies, speeds, headings), scale * values[..., 0], frequency != "wave_frequency")
    return Seaway(operator, given.peak_enhancement, given.spreading == "cos2")


def range_warnings(seaway: Seaway, height: Array, period: Array, speed: Sequence[float] | Array) -> list[str]:
    """Where these seas and speeds lie beyond what the response covers."""
    operator, slowest, fastest = seaway.operator, np.min(speed), np.max(speed)
    if isinstance(operator, ClosedForm):
        froude = float(operator.froude(fastest))
        too_fast = f"The Froude number reaches {froude:.2f}; the closed-form response holds below 0.3."
        return [too_fast] if froude >= response.MOST_FROUDE else []
    assert isinstance(operator, Tabulated)
    (frequencies, speeds, headings), warnings = operator.axes, []
    covered = waves.energy_share(frequencies[0], frequencies[-1], period, seaway.enhancement)
    share = float(np.average(covered, weights=np.square(height) + 1e-12))
    if share < _MIN_ENERGY:
        warnings.append(
            f"The response table's frequencies cover only {100 * share:.0f} % of the wave energy. The response to the "
            "rest is taken as zero."
        )
    if slowest < speeds[0] - 1e-6 or fastest > speeds[-1] + 1e-6:
        warnings.append(
            f"Speeds run from {slowest:.3g} to {fastest:.3g} m/s, but the response table covers {speeds[0]:.3g} to "
            f"{speeds[-1]:.3g} m/s. Its nearest speed is used."
        )
    if headings[0] > 1e-6 or headings[-1] < 180 - 1e-6:
        warnings.append(
            f"The response table covers headings of {headings[0]:g}° to {headings[-1]:g}° only. Its nearest is used."
        )
    if operator.by_encounter:
        warnings.append(
            "The response table is by encounter frequency. In following seas up to three wavelengths share one "
            "encounter frequency, and all get its response. A table by wave frequency is sounder."
        )
    return warnings


@dataclass(frozen=True)
class Year:
    """A year in a wave climate: the response in each sea state and heading, and the peaks that each brings."""

    response: Response
    peaks: Array


def climate_year(climate: Seas, seaway: Seaway, given: Waves, inputs: Inputs, notes: Notes) -> Year:
    if inputs.kind(climate.source) == "buoy":
        seas = buoy_seas(climate.source, given, inputs, directed=False).assign(share=1.0)
        if (months := seas["time"].dt.month.nunique()) < 12:
            notes.warnings.append(
                f"The buoy '{climate.source}' has waves in only {months} of the year's 12 months, so it is no wave "
                "climate: the storms of other seasons are missing."
            )
    else:
        table = inputs.table(climate.source, SCATTER)
        seas = table_seas(table, given).assign(share=table.frame["share"])
        if not seas["share"].sum() > 0:
            raise table.error("no sea state ever occurs", column="share")
    seas = seas.groupby(["height", "period"], as_index=False)["share"].sum()
    height, period, share = (seas[name].to_numpy()[:, None] for name in ("height", "period", "share"))
    moment = seaway.response(height, period, climate.speed, _CLIMATE_HEADINGS)
    seconds = units.factor("yr", "s") * climate.at_sea * share / share.sum() / len(_CLIMATE_HEADINGS)
    notes.warnings.extend(range_warnings(seaway, height * np.sqrt(share), period, [climate.speed]))
    notes.assumptions.append(
        "In the wave climate every heading is equally likely, and the ship neither slows for storms nor avoids them."
    )
    return Year(moment, seconds * moment.rate)
