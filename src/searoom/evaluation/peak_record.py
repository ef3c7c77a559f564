"""From a file of annual peaks, its codes and a study's periods to the record that Bulletin 17C fits."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from searoom.errors import InputError
from searoom.evaluation.notes import Notes
from searoom.models.floods.record import FloodRecord
from searoom.study.peaks import PeakRecord

_LEFT_OUT = {
    "dam_failure": "come from the failure of a dam (code 3)",
    "opportunistic": "were measured outside the systematic record (code O)",
}
_DOUBTS = {
    "regulated": "are affected by regulation or diversion, so the record may not be of one population. "
    "A range of years can be chosen for the fit",
    "urban": "are affected by urbanisation, mining or a changed channel (code C), so the record may not be of one "
    "population",
    "daily_mean": "are daily means (code 1), which are less than the peak, so the curve may be too low",
    "uncertain_year": "are of an uncertain year (code A)",
}
_MOST_LISTED = 8


def listed_years(years: Iterable[int]) -> str:
    every = sorted(years)
    return ", ".join(map(str, every[:_MOST_LISTED])) + (" and others" if len(every) > _MOST_LISTED else "")


def without(peaks: pd.DataFrame, flag: str, notes: Notes) -> pd.DataFrame:
    if peaks[flag].any():
        years = listed_years(peaks["water_year"][peaks[flag]])
        notes.warnings.append(f"Peaks that {_LEFT_OUT[flag]} are left out of the fit: {years}.")
    return peaks[~peaks[flag]]


def note_doubts(peaks: pd.DataFrame, notes: Notes) -> None:
    for flag, doubt in _DOUBTS.items():
        if count := int(peaks[flag].sum()):
            notes.warnings.append(f"{count} of the {len(peaks)} peaks {doubt}.")


def _thresholds(peaks: pd.DataFrame, stated: PeakRecord, notes: Notes) -> dict[int, float]:
    """By year: the study's periods, and elsewhere what a historic peak's "highest since" implies."""
    given = {year: each.threshold for each in stated.periods for year in range(each.first_year, each.last_year + 1)}
    implied: dict[int, float] = {}
    dated = peaks[peaks["highest_since"].astype(float) <= peaks["water_year"]].sort_values("flow_m3_per_s")[::-1]
    suggested = []
    for year, since, flow, historic in dated[["water_year", "highest_since", "flow_m3_per_s", "historic"]].to_numpy():
        span = range(int(since), int(year) + 1)
        if historic and year not in given and flow > 0:
            implied |= dict.fromkeys(span, flow)
            notes.assumptions.append(
                f"The file marks the historic flood of {year} as the highest since {since}, so the years between "
                "that have no row are taken to have stayed under it."
            )
        elif not historic and set(span) - set(given) - set(peaks["water_year"]):
            suggested.append(f"{year} as the highest since {since}")
    if suggested:
        notes.warnings.append(
            f"The file marks the gauged peak of {' and '.join(suggested[:3])}. That is not used. If the years "
            "between are known to have stayed under it, give them as one of the `periods`."
        )
    return implied | given


def record_by_year(peaks: pd.DataFrame, unwanted: Iterable[int], stated: PeakRecord, notes: Notes) -> pd.DataFrame:
    """The fields of a FloodRecord, by water year. No period speaks for an `unwanted` year."""
    silent = {*unwanted, *peaks["water_year"]}
    ranges = {flood.year: (flood.low, flood.high or np.inf) for flood in stated.historic_floods}
    replaced = peaks["water_year"].isin(ranges)
    peaks = peaks.assign(**{flag: peaks[flag] & ~replaced for flag in _LEFT_OUT}).assign(
        historic=peaks["historic"] | (peaks["opportunistic"] & replaced)
    )
    for flag in _LEFT_OUT:
        peaks = without(peaks, flag, notes)
    note_doubts(peaks, notes)
    thresholds = _thresholds(peaks, stated, notes)
    rows = {year: (0.0, flow, flow, False) for year, flow in thresholds.items() if year not in silent}
    alone = []
    for peak in peaks.itertuples():
        year, flow = peak.water_year, peak.flow_m3_per_s
        interval = ranges.pop(year, (0.0 if peak.less_than else flow, np.inf if peak.greater_than else flow))
        if not peak.historic:
            rows[year] = (*interval, interval[1] if interval[0] == 0 else 0.0, True)
        elif year in thresholds:
            rows[year] = (*interval, thresholds[year], False)
        elif year in {flood.year for flood in stated.historic_floods}:
            ranges[year] = interval
        else:
            alone.append(year)
    for year, interval in ranges.items():
        if year not in thresholds:
            message = f"the flood of {year} is known because it was large, so one of the `periods` must hold its year"
            raise InputError(message, setting="historic_floods")
        rows[year] = (*interval, thresholds[year], False)
    if alone:
        notes.warnings.append(
            f"Historic peaks ({listed_years(alone)}) are left out of the fit, as nothing says what the years around "
            "them stayed under. Give those years as `periods` to use them."
        )
    table = pd.DataFrame.from_dict(rows, "index", columns=["low", "high", "threshold", "gauged"])
    return table.astype({"low": float, "high": float, "threshold": float, "gauged": bool}).sort_index()


def as_record(by_year: pd.DataFrame) -> FloodRecord:
    return FloodRecord(**{name: by_year[name].to_numpy() for name in by_year})
