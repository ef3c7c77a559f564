"""The closed-form demand that stands in for finite-element runs."""

import math
from dataclasses import asdict

import numpy as np
import pandas as pd

from searoom.analyses.debris_fragility.curves import STANDARD_PREDICTORS, Curves, median_capacity
from searoom.analyses.debris_fragility.design import full_factorial, held_out, hypercube, speed_range
from searoom.analyses.debris_fragility.details import ScreenedStrike
from searoom.analyses.debris_fragility.fitting import Runs, analyse_variance, fit_curves
from searoom.analyses.debris_fragility.settings import CALIBRATION, DEMAND, Settings
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.evaluation.outcome import Outcome, Result
from searoom.models.debris.column import ElasticColumn, Impact
from searoom.models.debris.forces import floating_draught
from searoom.models.fragility import exceedance


class Screening:
    def __init__(self, settings: Settings, inputs: Inputs, notes: Notes) -> None:
        assert settings.column is not None
        self.settings, self.column, container = settings, settings.column, settings.container
        self.factors = np.array(container.configuration_factors or [1.0] * settings.design.configurations)
        self.model = ElasticColumn(
            self.column.diameter,
            self.column.length,
            self.column.top,
            container.stiffness,
            container.tare,
            container.plan_area,
            container.water_density,
            container.cargo_share,
            container.dynamic_factor,
            container.force_cap or math.inf,
        )
        self.scale, scatter = self._calibrate(inputs, notes)
        self.medians = [median_capacity(level, settings) for level in settings.levels.values()]
        self.log_sds = [math.hypot(level.log_sd or 0, scatter) for level in settings.levels.values()]
        caution = (
            "This is screening. The demand is a closed form for an elastic column without inertia, which has not been "
            "validated against finite-element analyses."
        )
        if container.cargo_share == 1 and not container.force_cap:
            caution += " With all the cargo acting and no cap, it overstates a loaded container's force."
        notes.warnings.append(caution)

    def strike(self, points: pd.DataFrame) -> Impact:
        container = self.settings.container
        surge, mass, speed = (points[name].to_numpy(float) for name in ("surge", "mass", "speed"))
        draught = floating_draught(mass, container.water_density, container.plan_area)
        for wrong, cause, setting in (
            (mass < container.tare, "weighs less than its tare", "container.tare"),
            (draught >= container.height, "sinks", "container.height"),
            (surge <= draught, "is aground", "container.plan_area"),
            (surge - draught >= self.column.length, "floats above the column's top", "column.length"),
        ):
            if wrong.any():
                at = wrong.argmax()
                message = (
                    f"a container of {mass[at]:,.0f} kg in a surge of {surge[at]:.3g} m {cause}. Every point of "
                    "`reference`, `design`, `factorial` and `conditions`, stated or by default, must be possible"
                )
                raise InputError(message, setting=setting)
        factors = self.factors[points["configuration"].to_numpy().astype(int) - 1]
        return self.model.strike(
            surge, mass, speed, points.get("concrete_strength", self.column.concrete_strength), factors
        )

    def demand(self, points: pd.DataFrame) -> np.ndarray:
        return self.scale * np.asarray(self.strike(points).base_shear)

    def _calibrate(self, inputs: Inputs, notes: Notes) -> tuple[float, float]:
        if self.settings.calibration is None:
            return 1.0, 0.0
        table = inputs.table(self.settings.calibration, CALIBRATION)
        if len(table.frame) < 2:
            raise table.error("calibration needs two runs or more")
        if (unknown := table.frame["configuration"] > len(self.factors)).any():
            raise table.error(f"there are {len(self.factors)} configurations", unknown.idxmax(), "configuration")
        ratios = np.log(table.frame[DEMAND.name].to_numpy(float) / self.strike(table.frame).base_shear)
        scale, scatter = float(np.exp(ratios.mean())), float(ratios.std(ddof=1))
        notes.fitted["Factor on the demand"] = f"{scale:.3g}, with a log-sd of {scatter:.2g}, from {len(ratios)} runs"
        return scale, scatter

    def curves(self) -> Curves:
        design = self.settings.design
        return Curves(
            list(self.settings.levels),
            STANDARD_PREDICTORS,
            {"surge": design.surge, "mass": design.mass, "speed": speed_range(design)},
            {"configuration": [str(code + 1) for code in range(design.configurations)]},
            lambda points: exceedance(self.demand(points), self.medians, self.log_sds),
        )

    def report(self, reference: pd.DataFrame, inputs: Inputs, outcome: Outcome) -> None:
        """The demand at the reference point; and the two designs, run through the closed form as a user's would be."""
        design = self.settings.design
        outcome.results["shear_demand"] = Result(
            float(self.demand(reference)[0]) / 1e3, "kN", "Base shear at the reference point"
        )
        if not inputs.detailed:
            return
        impact = {name: float(np.ravel(value)[0]) for name, value in asdict(self.strike(reference)).items()}
        factor = self.factors[int(reference["configuration"].iloc[0]) - 1]
        outcome.keep(ScreenedStrike(**impact, scale=self.scale, configuration_factor=factor, log_sds=self.log_sds))
        cells = full_factorial(self.settings.factorial, design)
        analyse_variance(cells, self.demand(cells), outcome)
        points = hypercube(design, design.runs, inputs.rng("design"))
        passed = pd.DataFrame(self.curves().predict(points), columns=list(self.settings.levels))
        predictors = {name: unit for name, unit in STANDARD_PREDICTORS.items() if points[name].nunique() > 1}
        is_test = held_out(design.runs, design.test_share, inputs.rng("split"))
        # The results come from the closed form itself, so nothing that the summarising fit doubts bears on them.
        runs = Runs(points[list(predictors)], predictors, self.demand(points), passed, is_test)
        outcome.tables |= fit_curves(runs, Notes()).tables
