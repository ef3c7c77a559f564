"""A bridge's analysed runs, from which the demand at any age is fitted."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from searoom.arrays import Array
from searoom.models.fragility import DemandModel


@dataclass(frozen=True)
class RunsAtAge:
    age: float
    pga: Array
    # The peak ductility of each run, with the cover intact and spalled.
    intact: Array
    spalled: Array

    def weighted(self, spalling: float) -> Array:
        return (1 - spalling) * self.intact + spalling * self.spalled


@dataclass(frozen=True)
class RunsAtScour:
    scour: float
    by_age: list[RunsAtAge]
    # Every age has the same records at the same PGAs, in the same order.
    paired: bool

    def parameters(self, age: float, spalling: float) -> Array:
        """The intercept, slope and dispersion. Between ages, a line cannot overshoot as Dong's quadratic does."""
        ages = [runs.age for runs in self.by_age]
        shares = np.array([np.interp(age, ages, row) for row in np.eye(len(ages))])
        near = [
            (share, runs.pga, runs.weighted(spalling)) for share, runs in zip(shares, self.by_age, strict=True) if share
        ]
        if self.paired:
            near = [(1.0, near[0][1], sum(share * demand for share, _, demand in near))]
        fits = [(share, DemandModel.fit(pga, demand)) for share, pga, demand in near]
        return np.sum([share * np.array([fit.intercept, fit.slope, fit.dispersion]) for share, fit in fits], axis=0)


@dataclass(frozen=True)
class DemandRuns:
    by_scour: list[RunsAtScour]
    has_spalled: bool


def _at_scour(scour: float, runs: pd.DataFrame) -> RunsAtScour:
    runs = runs.assign(repeat=runs.groupby(["age_yr", "record", "pga_g", "cover"]).cumcount())
    table = runs.pivot(index=["cover", "age_yr"], columns=["record", "pga_g", "repeat"], values="ductility")
    ages = np.unique(runs["age_yr"])
    intact, spalled = (table.reindex([(cover, age) for age in ages]).set_axis(ages) for cover in ("intact", "spalled"))
    present = (intact.notna() | spalled.notna()).to_numpy()
    # A cover that cannot occur at an age need not have been analysed there.
    intact, spalled = (each.interpolate("index", limit_direction="both") for each in (intact, spalled))
    pga, demands = table.columns.get_level_values("pga_g").to_numpy(), (intact.fillna(spalled), spalled.fillna(intact))
    by_age = [
        RunsAtAge(float(age), pga[own], *(each.loc[age].to_numpy()[own] for each in demands))
        for age, own in zip(ages, present, strict=True)
    ]
    return RunsAtScour(scour, by_age, bool(present.all()))


def demand_runs(runs: pd.DataFrame) -> DemandRuns:
    """From rows of age_yr, scour_m, record, pga_g, cover and ductility."""
    runs = runs.fillna({"record": ""})
    by_scour = [_at_scour(float(scour), own) for scour, own in runs.groupby("scour_m")]
    return DemandRuns(by_scour, bool((runs["cover"] == "spalled").any()))
