"""Picks the values that a fit is made to: a column of a source, filtered, grouped and reduced."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from searoom import units
from searoom.errors import InputError, suggest
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.evaluation.peak_record import note_doubts
from searoom.study.fits import FitSettings, Range
from searoom.units.dimensions import metric_unit

_MOST_GROUPS = 60


@dataclass
class Values:
    label: str
    unit: str
    all: np.ndarray
    groups: dict[str, np.ndarray]
    # The rows that remain after each step, in words.
    account: list[tuple[str, int]]
    assumptions: list[str]
    warnings: list[str]
    # The rows that the filters kept, if the values are the flows of annual peaks.
    peaks: pd.DataFrame | None = None


def quantity_in(text: str, unit: str, setting: str) -> float:
    try:
        return units.parse_quantity(text, unit)
    except InputError as error:
        raise InputError(error.message, setting=setting) from None


def select_values(settings: FitSettings, inputs: Inputs) -> Values:
    frame = _table(settings, inputs)
    header = find_header(frame, settings.column, "column")
    counting = settings.per is not None and settings.take == "count"
    label, unit = (f"Rows per {settings.per}", "1") if counting else _label_and_unit(header, settings.unit)
    values = Values(label, metric_unit(unit), np.empty(0), {}, [("Rows in the source", len(frame))], [], [])
    if inputs.kind(settings.source) == "ais" and settings.table != "vessels":
        values.warnings.append(
            "Each AIS position counts as a value. Positions of one vessel are not independent, so the intervals are "
            "too narrow and the tests too strict; `table: vessels` counts each vessel once."
        )
    periods = None if settings.per is None else _periods(frame[find_header(frame, settings.per, "per")])
    for name, wanted in settings.where.items():
        place = f"where.{name}"
        column = frame[find_header(frame, name, place)]
        frame = frame[_matches(column, wanted, unit if column.name == header and not counting else None, place)]
        values.account.append((f"After the filter on {name}", len(frame)))
    if blank := int(frame[header].isna().sum()):
        values.warnings.append(f"{blank:,} of {len(frame):,} rows have no {header} and were left out.")
        frame = frame[frame[header].notna()]
        values.account.append(("With a value", len(frame)))
    if inputs.kind(settings.source) == "peak-flows" and header == "flow_m3_per_s" and not counting:
        values.peaks = frame
        frame = _systematic_peaks(frame, settings, values) if settings.against_bulletin else frame
    numbers = pd.Series(1.0, frame.index) if counting else _numbers(frame[header], "column")
    numbers = numbers * units.factor(unit, values.unit)
    span = _span(settings, periods, frame.index, values)
    values.all = _reduced(numbers, periods, span, settings)
    if periods is not None:
        values.account.append((f"Values: the {settings.take} for each {settings.per}", len(values.all)))
    if settings.group_by is not None:
        keys = frame[find_header(frame, settings.group_by, "group_by")]
        if keys.nunique() > _MOST_GROUPS:
            message = f"makes {keys.nunique():,} groups, and the limit is {_MOST_GROUPS}. Narrow them with `where`"
            raise InputError(message, setting="group_by")
        values.groups = {_text(key): _reduced(part, periods, span, settings) for key, part in numbers.groupby(keys)}
    return values


def _systematic_peaks(frame: pd.DataFrame, settings: FitSettings, values: Values) -> pd.DataFrame:
    values.warnings.append(
        f"These annual peaks are not fitted by Bulletin 17C, because `{settings.against_bulletin[0]}` is given. Low "
        "floods are not censored, and can pull down the rare floods."
    )
    # A peak that was noted because it was large is not one of a series, unless the study asks for it.
    outside = frame[[flag for flag in ("historic", "opportunistic") if flag not in settings.where]].any(axis="columns")
    if outside.any():
        values.account.append(("Of the systematic record", int((~outside).sum())))
    note_doubts(frame[~outside], Notes(values.assumptions, values.warnings))
    return frame[~outside]


def _table(settings: FitSettings, inputs: Inputs) -> pd.DataFrame:
    if inputs.kind(settings.source) == "ais":
        from searoom.evaluation.fit_ais import ais_columns, ais_table

        named = {key: getattr(settings, key) for key in ("column", "group_by", "per")}
        named |= {f"where.{name}": name for name in settings.where}
        known = pd.DataFrame(columns=ais_columns())
        wanted = [find_header(known, name, place) for place, name in named.items() if name is not None]
        return ais_table(settings.source, settings.table, wanted, inputs)
    tables = inputs.dataset(settings.source).tables
    if settings.table is not None and settings.table not in tables:
        raise InputError(
            f"the source has no table '{settings.table}'. {suggest(settings.table, tables)}", setting="table"
        )
    return pd.DataFrame(tables[settings.table or next(iter(tables))]).reset_index(drop=True)


def find_header(frame: pd.DataFrame, name: str, setting: str) -> str:
    def plain(text: str) -> str:
        return "".join(filter(str.isalnum, text.casefold()))

    if name in frame:
        return name
    found = [header for header in frame if plain(header) == plain(name)]
    found = found or [header for header in frame if plain(_split(header)[0]) == plain(name)]
    if len(found) > 1:
        raise InputError(f"'{name}' could mean the column {' or '.join(found)}", setting=setting)
    if not found:
        raise InputError(f"the source has no column '{name}'. {suggest(name, frame.columns)}", setting=setting)
    return found[0]


def _split(header: str) -> tuple[str, str | None]:
    try:
        return units.split_header(header)
    except InputError:
        return header, None


def _label_and_unit(header: str, stated: str | None) -> tuple[str, str]:
    try:
        name, unit = _split(header) if stated else units.split_header(header)
    except InputError as error:
        raise InputError(f"{error.message}, as the fit's `unit`", setting="column") from None
    if stated and unit and units.compatible(unit, stated) and units.factor(unit, stated) != 1:
        raise InputError(f"is {stated}, but the header '{header}' says that the values are in {unit}", setting="unit")
    label = name.replace("_", " ")
    return label[:1].upper() + label[1:], stated or unit or "1"


def _numbers(column: pd.Series, setting: str) -> pd.Series:
    if column.dtype.kind == "M":
        raise InputError(f"the column '{column.name}' holds times, not numbers", setting=setting)
    numbers = pd.to_numeric(column, errors="coerce").astype(float)
    if len(bad := column[numbers.isna() & column.notna()]):
        message = (
            f"the column '{column.name}' has {len(bad):,} cells that are not numbers, such as '{str(bad.iloc[0])[:40]}'"
        )
        raise InputError(message, setting=setting)
    return numbers


def _text(cell: Any) -> str:
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def _matches(column: pd.Series, wanted: Any, unit: str | None, setting: str) -> pd.Series:
    unit = unit or _split(str(column.name))[1] or "1"
    if isinstance(wanted, Range):
        return _in_range(column, wanted, unit, setting)
    choices = [str(choice) for choice in (wanted if isinstance(wanted, list) else [wanted])]
    if column.dtype.kind in "iuf":
        cells, keys = column.astype(float).round(9), [round(quantity_in(text, unit, setting), 9) for text in choices]
        known = cells.dropna().map(_text).unique()
    else:
        cells, known = column.astype(str).str.casefold(), column.dropna().astype(str).unique()
        keys = [text.casefold() for text in choices]  # type: ignore[misc]
    if not (kept := cells.isin(keys)).any():
        message = f"no row has '{choices[0] if choices else ''}' in the column '{column.name}'. "
        raise InputError(message + suggest(choices[0] if choices else "", known[:2000]), setting=setting)
    return kept


def _in_range(column: pd.Series, wanted: Range, unit: str, setting: str) -> pd.Series:
    kept = column.notna()
    for text, is_upper in ((wanted.min, False), (wanted.max, True)):
        if text is None:
            continue
        if column.dtype.kind == "M":
            cells, bound = column, _time(text, is_upper, column.dt.tz, setting)
        else:
            cells, bound = _numbers(column, setting), quantity_in(text, unit, setting)
        kept &= cells <= bound if is_upper else cells >= bound
    return kept


def _time(text: str, is_upper: bool, zone: Any, setting: str) -> pd.Timestamp:
    """A year, a month or a day is kept whole."""
    try:
        if len(text) <= len("2000-01-01") and text[:4].isdecimal():
            period = pd.Period(text)
            return (period.end_time if is_upper else period.start_time).floor("us").tz_localize(zone)
        return pd.to_datetime(text, format="ISO8601", utc=True).tz_convert(zone)
    except ValueError:
        raise InputError(f"'{text}' is not a date; write it as 2020-12-31", setting=setting) from None


def _periods(column: pd.Series) -> pd.Series:
    return column.dt.year if column.dtype.kind == "M" else column


def _span(settings: FitSettings, periods: pd.Series | None, kept: pd.Index, values: Values) -> pd.Index | None:
    """Every period that a count or a sum must cover: one in which nothing happened has no row."""
    if periods is None:
        return None
    if blank := int(periods[kept].isna().sum()):
        values.warnings.append(f"{blank:,} rows have no {settings.per} and were left out.")
    values.assumptions.append(f"The record of each {settings.per} is complete, the first and the last included.")
    if settings.take not in ("count", "sum"):
        return None
    named = {str(name).casefold() for name in settings.where} & {
        str(settings.per).casefold(),
        str(periods.name).casefold(),
    }
    span = pd.Index((periods[kept] if named else periods).dropna().unique()).sort_values()
    if len(span) and span.dtype.kind in "iuf" and (span % 1 == 0).all() and 1500 < span[0] <= span[-1] < 2500:
        listed = any(isinstance(wanted, list) for name, wanted in settings.where.items() if name.casefold() in named)
        span = span if listed else pd.RangeIndex(int(span[0]), int(span[-1]) + 1)
    if empty := len(span) - periods[kept].nunique():
        values.warnings.append(
            f"{empty:,} of {len(span):,} periods have no row. They count as 0, not as gaps in the record."
        )
    return span


def _reduced(numbers: pd.Series, periods: pd.Series | None, span: pd.Index | None, settings: FitSettings) -> np.ndarray:
    if periods is not None:
        numbers = numbers.groupby(periods[numbers.index]).agg(settings.take)
    return (numbers if span is None else numbers.reindex(span, fill_value=0)).to_numpy(dtype=float)
