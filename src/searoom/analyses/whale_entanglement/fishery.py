"""Gathers a region's inputs from wherever the study gives them. Each must come from one place only."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from searoom.analyses.whale_entanglement.landings import ONLY_REGION, SUM_TOLERANCE, Landings, usage_from_landings
from searoom.analyses.whale_entanglement.records import count_cases
from searoom.analyses.whale_entanglement.settings import GEAR_TABLE, Gear, Region, Settings
from searoom.errors import InputError, suggest
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.evaluation.random import resolve
from searoom.readers.base import Table
from searoom.stats.distributions import Distribution
from searoom.study.random import Random

_NEUTRAL = {"overlap": 1.0, "removal": 0.0}


@dataclass(frozen=True)
class Input:
    """A value for each period: as stated, which for a distribution is the mean that the study wrote."""

    stated: np.ndarray
    distribution: Distribution | None = None
    # Its dotted path, which also names its random stream: if the setting is ever renamed, keep this as it is.
    setting: str = ""


@dataclass(frozen=True)
class Fishery:
    """One region. Tables have a row per period and a column per gear."""

    name: str
    periods: list[str]
    gears: list[str]
    usage: np.ndarray
    weight: np.ndarray
    cases: np.ndarray | None
    loss: list[Input]
    presence: Input
    overlap: Input
    removal: Input
    deployed: np.ndarray | None
    yearly_cases: pd.Series | None

    @property
    def stated_loss(self) -> np.ndarray:
        return np.column_stack([loss.stated for loss in self.loss])


def as_input(random: Random, setting: str, periods: int, inputs: Inputs, notes: Notes) -> Input:
    distribution = resolve(random, setting, inputs).noted_in(notes)
    stated = np.full(periods, random.parameters.get("mean", distribution.mean))
    return Input(stated, distribution if distribution.sd > 0 else None, setting)


class Gatherer:
    def __init__(self, settings: Settings, inputs: Inputs, notes: Notes) -> None:
        self.settings, self.inputs, self.notes = settings, inputs, notes
        self.table: Table | None = inputs.table(settings.table, GEAR_TABLE) if settings.table else None
        self.landings: Landings | None = None
        if self.table:
            self.rows = self._checked(self.table)
        elif settings.landings:
            self.landings = usage_from_landings(settings, inputs, notes)
            self.rows = self.landings.usage
        else:
            cells = [list(settings.regions) or [ONLY_REGION], ["1"], list(settings.gears)]
            self.rows = pd.MultiIndex.from_product(cells, names=["region", "period", "gear"]).to_frame(index=False)
        self.gears = list(dict.fromkeys([*settings.gears, *self.rows["gear"]]))
        self.regions = list(dict.fromkeys([*settings.regions, *self.rows["region"]]))
        self.recorded = count_cases(settings, self.gears, self.regions, inputs, notes) if settings.records else None

    def _checked(self, table: Table) -> pd.DataFrame:
        rows = table.frame
        if rows.empty:
            raise table.error("it has no rows")
        for line in rows.index[rows.duplicated(["region", "period", "gear"])]:
            raise table.error("this region, period and gear are given twice", line)
        for section, column in (("gears", "gear"), ("regions", "region")):
            for name in (name for name in getattr(self.settings, section) if name not in set(rows[column])):
                raise InputError(
                    f"is not in the table. {suggest(name, rows[column].unique())}", setting=f"{section}.{name}"
                )
        for (region, period), own in rows.groupby(["region", "period"]):
            for gear in sorted(set(rows["gear"][rows["region"] == region]) - set(own["gear"])):
                raise table.error(f"{region} in {period} has no row for '{gear}'; give it a usage of 0", own.index[0])
            for column in (c for c in ("presence", "overlap", "removal", "deployed") if own[c].nunique() > 1):
                raise table.error(f"must be the same for every gear of {region} in {period}", own.index[0], column)
        return rows

    def fisheries(self) -> list[Fishery]:
        return [_Region(self, name).fishery() for name in self.regions]


class _Region:
    def __init__(self, gatherer: Gatherer, name: str) -> None:
        self.all, self.name, self.settings = gatherer, name, gatherer.settings
        self.own = self.settings.regions.get(name, Region())
        self.rows = gatherer.rows[gatherer.rows["region"] == name]
        periods = list(self.rows["period"].unique())
        self.is_yearly = all(period.isdecimal() and len(period) == 4 for period in periods)
        self.periods = sorted(periods) if all(period[:4].isdecimal() for period in periods) else periods
        self.gears = [gear for gear in gatherer.gears if gear in set(self.rows["gear"])]

    def grid(self, column: str) -> np.ndarray:
        """NaN where the rows do not give it."""
        if column not in self.rows:
            return np.full((len(self.periods), len(self.gears)), np.nan)
        return (
            self.rows.pivot(index="period", columns="gear", values=column).loc[self.periods, self.gears].to_numpy(float)
        )

    def error(self, message: str, column: str, period: int = 0) -> InputError:
        if self.all.table and column in self.all.table.headers:
            return self.all.table.error(
                message, self.rows.index[self.rows["period"] == self.periods[period]][0], column
            )
        return InputError(message, setting="gears" if column in Gear.model_fields else None)

    def refuse_twice(self, values: np.ndarray, setting: str) -> None:
        if not np.isnan(values).all():
            raise InputError(
                f"is also given by the {'table' if self.all.table else 'landings'}; keep one", setting=setting
            )

    def by_gear(self, column: str) -> np.ndarray:
        values = self.grid(column).copy()
        for index, gear in enumerate(self.gears):
            if (given := getattr(self.settings.gears.get(gear), column, None)) is not None:
                self.refuse_twice(values[:, index], f"gears.{gear}.{column}")
                values[:, index] = given
        return values

    def shares(self, values: np.ndarray, column: str) -> np.ndarray:
        for period, (name, total) in enumerate(zip(self.periods, values.sum(axis=1), strict=True)):
            if np.isnan(total):
                raise self.error(
                    f"{self.name} has no `{column}` for '{self.gears[np.isnan(values[period]).argmax()]}'",
                    column,
                    period,
                )
            if abs(total - 1) > SUM_TOLERANCE + 1e-12:
                when = "" if name == "1" else f" in {name}"
                raise self.error(f"the `{column}` of {self.name}{when} sums to {total:.4g}, not 1", column, period)
        return values

    def input(self, column: str, values: np.ndarray, random: Random | None, setting: str) -> Input:
        if random is not None:
            self.refuse_twice(values, setting)
            return as_input(random, setting, len(self.periods), self.all.inputs, self.all.notes)
        if column in _NEUTRAL and np.isnan(values).all():
            self.all.notes.assumptions.append(
                f"No `{column}` is given for {self.name}, so it is taken as {_NEUTRAL[column]:g}."
            )
            return Input(np.full(len(values), _NEUTRAL[column]))
        if np.isnan(values).any():
            raise self.error(
                f"{self.name} has no `{column}`; give it in the table or as `{setting}`",
                column,
                int(np.isnan(values).argmax()),
            )
        return Input(values)

    def by_period(self, column: str) -> np.ndarray:
        return np.fmax.reduce(self.grid(column), axis=1)

    def condition(self, name: str) -> Input:
        own = getattr(self.own, name)
        return self.input(
            name,
            self.by_period(name),
            own or getattr(self.settings, name),
            f"regions.{self.name}.{name}" if own else name,
        )

    def recorded_cases(self, by_year: pd.DataFrame) -> np.ndarray:
        assert self.settings.records is not None
        cases = np.tile(by_year.sum().to_numpy(), (len(self.periods), 1))
        if self.settings.records.weights == "yearly":
            own = by_year.set_axis(by_year.index.astype(str)).reindex(self.periods).fillna(0).to_numpy()
            if lacking := [period for period, total in zip(self.periods, own.sum(axis=1), strict=True) if not total]:
                self.all.notes.warnings.append(
                    f"{self.name} has no identified case in {', '.join(lacking)}; all years' weights stand in."
                )
            cases = np.where(own.sum(axis=1, keepdims=True) > 0, own, cases)
        return cases

    def weights(self) -> tuple[np.ndarray, np.ndarray | None, pd.Series | None]:
        weight, cases, yearly = self.by_gear("weight"), self.by_gear("cases"), None
        if self.all.recorded:
            if not np.isnan([weight, cases]).all():
                raise InputError("weights or cases are also given elsewhere; keep one", setting="records")
            cases, yearly = (
                self.recorded_cases(self.all.recorded.by_gear.loc[self.name, self.gears]),
                self.all.recorded.yearly[self.name],
            )
        counted = not np.isnan(cases).any()
        if counted and yearly is None and self.is_yearly and self.all.table and "cases" in self.all.table.headers:
            yearly = pd.Series(cases.sum(axis=1), list(map(int, self.periods)))
        for name, wanted in (
            ("smoothing", self.settings.smoothing),
            ("sampling.weights", self.settings.sampling.weights),
        ):
            if wanted and not counted:
                raise InputError(f"needs the `cases` of every gear in {self.name}", setting=name)
        if counted and (self.settings.smoothing or np.isnan(weight).all()):
            totals = (smoothed := cases + self.settings.smoothing).sum(axis=1, keepdims=True)
            if not totals.all():
                message = (
                    f"{self.name} has no identified case in {self.periods[int(totals.argmin())]}, so its weights are "
                    "unknown"
                )
                raise (
                    InputError(message, setting="records")
                    if self.all.recorded
                    else self.error(message, "cases", int(totals.argmin()))
                )
            weight = smoothed / totals
        return self.shares(weight, "weight"), cases if counted else None, yearly

    def usage(self) -> np.ndarray:
        usage, counts = self.by_gear("usage"), self.by_gear("count")
        if np.isnan(counts).all():
            return self.shares(usage, "usage")
        if not np.isnan(usage).all():
            source = "`landings`" if self.all.landings else "`usage`"
            raise self.error(f"give the `count` of each gear in place of {source}, not beside it", "count")
        if (lacking := ~(counts.sum(axis=1) > 0)).any():
            message = f"{self.name} needs a `count` for every gear, and not all of them zero"
            raise self.error(message, "count", int(lacking.argmax()))
        self.all.notes.assumptions.append("A gear's share of the counts stands for its share of the gear that is set.")
        return counts / counts.sum(axis=1, keepdims=True)

    def deployed(self) -> np.ndarray | None:
        values = self.by_period("deployed")
        if self.own.deployed is not None:
            self.refuse_twice(values, f"regions.{self.name}.deployed")
            return np.full(len(values), self.own.deployed)
        if np.isnan(values).any() and not np.isnan(values).all():
            raise self.error(
                f"is given for only some periods of {self.name}", "deployed", int(np.isnan(values).argmax())
            )
        return None if np.isnan(values).all() else values

    def fishery(self) -> Fishery:
        losses = self.grid("loss")
        loss = [
            self.input(
                "loss", losses[:, index], getattr(self.settings.gears.get(gear), "loss", None), f"gears.{gear}.loss"
            )
            for index, gear in enumerate(self.gears)
        ]
        usage, (weight, cases, yearly) = self.usage(), self.weights()
        presence, overlap, removal = map(self.condition, ("presence", "overlap", "removal"))
        return Fishery(
            self.name,
            self.periods,
            self.gears,
            usage,
            weight,
            cases,
            loss,
            presence,
            overlap,
            removal,
            self.deployed(),
            yearly,
        )
