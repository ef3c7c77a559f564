"""A study's details, with their findings and consequence ratings."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from searoom import units
from searoom.analyses.fatigue_updating.settings import (
    CONSEQUENCES,
    DETAILS,
    DETECTION,
    FINDINGS,
    GEOMETRY,
    DetailType,
    Method,
    Settings,
)
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.evaluation.random import resolve
from searoom.models.hulls import cracks
from searoom.models.hulls.detail import Detail, Finding, Scatter
from searoom.models.hulls.quadrature import is_fixed, nodes, product
from searoom.models.hulls.updating import RatingScale
from searoom.readers.base import Table
from searoom.stats.distributions import Distribution
from searoom.stats.sampling import normal_space_correlation
from searoom.subjects.hulls.tables import full_grid, one_of, require, require_known, require_rows

CORRELATED = ("initial_depth", "paris_coefficient", "stress_scale", "stress_error", "geometry_error")
_USUAL_SHAPES = (0.6, 1.5)
_FINDING_COLUMNS = ["detail", "age_yr", "method", "found", "repaired", "depth_mm"]


class Ship:
    def __init__(self, settings: Settings, inputs: Inputs, notes: Notes) -> None:
        self.settings, self._inputs, self._notes = settings, inputs, notes
        self.types = {name: self._typical(name, given) for name, given in settings.types.items()}
        self.frame = self._listed()
        self.methods = {name: self._detection(method) for name, method in settings.methods.items()}
        self.findings = self._findings()
        by_detail = {name: self._history(rows) for name, rows in self.findings.groupby("detail")}
        self.details = [
            replace(
                typical := self.types[row.type],
                centre=typical.centre + typical.growth.exponent * math.log(row.stress_factor),
                critical=row.critical_depth,
                findings=by_detail.get(row.detail, ()),
            )
            for row in self.frame.itertuples()
        ]
        repair = settings.repair
        costs, self._cost_weights = product(
            *(
                resolve(getattr(repair, key), f"repair.{key}", inputs).noted_in(notes)
                for key in ("construction_cost", "cost_ratio")
            )
        )
        self._costs = costs * repair.width * repair.length
        self.repair_cost = float(self._costs @ self._cost_weights)
        self._ratings: dict[tuple[str, float], float] = {}
        self.frame["rating"] = [self.rating(index) for index in range(len(self.frame))]

    def rating(self, index: int, failures: float = 1) -> float:
        """The mean consequence rating of that many failures like this detail's."""
        row, repair = self.frame.iloc[index], self.settings.repair
        if not np.isnan(row["given_rating"]):
            return float(row["given_rating"] * failures)
        if (key := (row["consequence"], failures)) not in self._ratings:
            costs = (repair.least_cost, repair.most_cost)
            scale = RatingScale(CONSEQUENCES[row["consequence"]], costs, repair.curvature, repair.clipped)
            self._ratings[key] = float(scale(failures * self._costs) @ self._cost_weights)
        return self._ratings[key]

    def _typical(self, name: str, given: DetailType) -> Detail:
        def variable(key: str) -> Distribution:
            return resolve(getattr(given, key), f"types.{name}.{key}", self._inputs).noted_in(self._notes)

        exponent, variables = given.paris_exponent, {key: variable(key) for key in CORRELATED}
        powers = np.array([1, exponent, exponent, exponent])
        means, sds = np.array([_logarithm(variables[key], f"types.{name}.{key}") for key in CORRELATED[1:]]).T * powers
        shape = variable("inverse_shape")
        if not _USUAL_SHAPES[0] <= 1 / shape.median <= _USUAL_SHAPES[1]:
            self._notes.warnings.append(
                f"The Weibull shape of the stress ranges of '{name}' is {1 / shape.median:.2f}; in ships it is about "
                "0.6 to 1.5. `inverse_shape` is 1/B, and the life is very sensitive to it."
            )
        (inverse, weights), (cycles, cycle_weights) = nodes(shape, 161), nodes(variable("cycles"), 161)
        scale = math.log(given.exceeded_once_in) ** -inverse if given.exceeded_once_in else 1.0
        rest = np.add.outer(
            exponent * np.log(cracks.equivalent_range(scale, inverse, exponent)), np.log(np.maximum(cycles, 1e-9))
        )
        rest, weights = rest.ravel(), np.outer(weights, cycle_weights).ravel()
        correlations = np.array([self._correlation(key, variables[key]) for key in CORRELATED])
        scatter = Scatter(variables["initial_depth"], sds, (rest - rest @ weights, weights), correlations)
        if variables["initial_depth"].median >= given.critical_depth:
            raise InputError("must be greater than `initial_depth`", setting=f"types.{name}.critical_depth")
        return Detail(scatter, self._growth(name, given), float(means.sum() + rest @ weights), given.critical_depth)

    def _correlation(self, key: str, variable: Distribution) -> float:
        given = self.settings.correlation
        value = given.all if getattr(given, key) is None else getattr(given, key)
        if given.of == "scores" or value in (0, 1) or is_fixed(variable):
            return float(value)
        return normal_space_correlation(variable, variable, value)

    def _growth(self, name: str, given: DetailType) -> cracks.CrackGrowth:
        if given.geometry_factor is not None:
            return cracks.CrackGrowth(given.paris_exponent, (given.geometry_factor,))
        (depths,), factors = full_grid(
            self._inputs.table(str(given.geometry_table), GEOMETRY), ["depth"], ["geometry_factor"]
        )
        self._notes.assumptions.append(
            f"The geometry factor of '{name}' is linear between the depths of its table, and level below "
            f"{depths[0]:g} mm and above {depths[-1]:g} mm."
        )
        return cracks.CrackGrowth(given.paris_exponent, tuple(factors[:, 0].tolist()), tuple(depths.tolist()))

    def _detection(self, method: Method) -> cracks.Detection:
        if method.mean_depth is not None:
            return cracks.Exponential(method.mean_depth)
        if method.median_depth is not None and method.shape is not None:
            return cracks.LogLogistic(method.median_depth, method.shape)
        (depths,), chances = full_grid(self._inputs.table(str(method.table), DETECTION), ["depth"], ["probability"])
        return cracks.Tabulated(tuple(depths.tolist()), tuple(chances[:, 0].tolist()))

    def _listed(self) -> pd.DataFrame:
        types, names = self.settings.types, list(self.settings.types)
        if self.settings.details is None:
            frame = pd.DataFrame({"detail": names, "type": names}).reindex(columns=[column.name for column in DETAILS])
        else:
            table = require_rows(self._inputs.table(self.settings.details, DETAILS))
            if len(types) > 1:
                require(table, ["type"], why=", since there are several `types`")
            require_known(table, "type", types, "under `types:`")
            frame = table.frame.fillna({"type": names[0]}).reset_index(drop=True)

        def of_type(key: str) -> pd.Series:
            return frame["type"].map({name: getattr(given, key) for name, given in types.items()})

        return frame.assign(
            stress_factor=frame["stress_factor"].fillna(1.0),
            critical_depth=frame["critical_depth"].fillna(of_type("critical_depth")),
            given_rating=of_type("rating").astype(float).where(frame["consequence"].isna()),
            consequence=frame["consequence"].astype(object).fillna(of_type("consequence")),
        )

    def _findings(self) -> pd.DataFrame:
        """In order of age. At one age, a repair comes after the other findings."""
        if self.settings.findings is None:
            return pd.DataFrame(columns=_FINDING_COLUMNS)
        tables = self._inputs.tables(self.settings.findings, FINDINGS)
        frames = [self._checked(table) for table in tables]
        rows = pd.concat(frames, keys=range(len(frames))).sort_values(["age_yr", "repaired"], kind="stable")
        for repeated, fault in (
            (rows.duplicated(["detail", "age_yr", "method"]), "is already listed with this age and method"),
            (rows["repaired"] & rows.duplicated(["detail", "age_yr", "repaired"]), "is already repaired at this age"),
        ):
            if repeated.any():
                file, line = repeated.idxmax()
                raise tables[file].error(f"'{rows['detail'][file, line]}' {fault}", line, "detail")
        return rows.reset_index(drop=True)

    def _checked(self, table: Table) -> pd.DataFrame:
        settings, frame = self.settings, table.frame
        require_known(table, "detail", self.frame["detail"], "a detail")
        require_known(table, "method", settings.methods, "under `methods:`")
        require(table, [when := one_of(table, ["age", "date"])])
        if when == "date":
            if settings.built is None:
                raise InputError("is needed, since the findings have dates", setting="built")
            seconds = (frame["date"] - pd.Timestamp(settings.built, tz="UTC")).dt.total_seconds()
            frame["age"] = seconds * units.factor("s", "yr")
        latest, key = next(
            (age, key) for key in ("age", "assessed_age", "final_age") if (age := getattr(settings, key)) is not None
        )
        sized = frame["method"].map({name: method.sizing_sd is not None for name, method in settings.methods.items()})
        for faulty, column, fault in (
            (frame["age"] <= 0, when, "is not after `built`"),
            (frame["age"] > latest, when, f"is after the study's `{key}` of {latest:g} years"),
            (frame["depth"].notna() & ~frame["found"], "depth", "a depth is given, but no crack was found"),
            (frame["depth"].notna() & ~sized.astype(bool), "depth", "a measured depth needs its method's `sizing_sd`"),
        ):
            if faulty.any():
                raise table.error(fault, int(faulty.idxmax()), column)
        frame["repaired"] = frame["repaired"].fillna(False).astype(bool)
        return frame.rename(columns={"age": "age_yr", "depth": "depth_mm"})[_FINDING_COLUMNS]

    def _history(self, rows: pd.DataFrame) -> tuple[Finding, ...]:
        return tuple(
            Finding(
                row.age_yr,
                self.methods[row.method],
                row.found,
                row.repaired,
                None if np.isnan(row.depth_mm) else row.depth_mm,
                self.settings.methods[row.method].sizing_sd or 1.0,
            )
            for row in rows.itertuples()
        )


def _logarithm(variable: Distribution, setting: str) -> tuple[float, float]:
    """The mean and standard deviation of a lognormal variable's logarithm."""
    logs = np.log(np.maximum(variable.from_normal(np.array([-6.0, 0, 6])), 1e-300))
    if not is_fixed(variable) and (variable.family != "lognormal" or abs(np.diff(logs, 2)[0]) > 1e-6):
        raise InputError("must be a fixed value, or lognormal without `truncate`", setting=setting)
    return float(logs[1]), float(logs[2] - logs[1]) / 6
