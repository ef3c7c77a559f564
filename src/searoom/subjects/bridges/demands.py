"""The fit stage of a bridge: its corrosion, and a demand model for each age and scour depth."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from searoom.arrays import Array
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Outcome
from searoom.evaluation.sampling import Sampler
from searoom.models.fragility import DemandModel
from searoom.models.structures.oscillator import Oscillator, respond
from searoom.readers.base import Table
from searoom.subjects.bridges import settings as keys
from searoom.subjects.bridges.corrosion import add_corrosion, corrosion_at
from searoom.subjects.bridges.demand_runs import demand_runs
from searoom.subjects.bridges.products import ResponseHistory
from searoom.subjects.bridges.records import GRAVITY, Records, load_records

_HISTORY_POINTS = 2500


def fit_structure(settings: keys.Structure, inputs: Inputs) -> Outcome:
    outcome = Outcome()
    if settings.corrosion:
        add_corrosion(settings.corrosion, Sampler(inputs, outcome.notes, settings.samples), outcome)
    if settings.demands:
        _fit_models(_tabled(inputs.table(settings.demands, keys.DEMANDS), outcome), "demands", outcome)
    elif settings.oscillator:
        _fit_models(points := _simulated(settings.oscillator, inputs, outcome), "oscillator", outcome)
        outcome.keep(demand_runs(points.assign(cover="intact")))
    return outcome


def continued(fitted: Outcome) -> Outcome:
    """A new outcome that starts with what the fit stage found."""
    outcome = Outcome(tables=dict(fitted.tables), kept=dict(fitted.kept))
    outcome.notes.merge(fitted.notes)
    return outcome


def _tabled(table: Table, outcome: Outcome) -> pd.DataFrame:
    frame = table.frame
    for name, usual in (("age", 0.0), ("scour", 0.0), ("cover", "intact")):
        if name not in table.headers:
            frame[name] = usual
        elif (blank := frame[name].isna()).any():
            raise table.error("is blank. Fill every cell, or leave the column out", frame.index[blank][0], name)
    names = {"age": "age_yr", "scour": "scour_m", "record": "record", "pga": "pga_g", "ductility": "ductility"}
    outcome.keep(demand_runs(frame.rename(columns=names)))
    if (frame["cover"] == "spalled").any():
        frame = _weighted_by_spalling(table, outcome)
    elif "corrosion" in outcome.tables:
        outcome.assumptions.append("The demand table has no rows with spalled cover, so spalling does not change it.")
    return frame[list(names)].rename(columns=names).reset_index(drop=True)


def _weighted_by_spalling(table: Table, outcome: Outcome) -> pd.DataFrame:
    """One demand for each run: the intact and the spalled one, weighted by the chance of spalling at that age."""
    frame, run = table.frame.fillna({"record": ""}), ["age", "scour", "record", "pga"]
    if "corrosion" not in outcome.tables:
        line = frame.index[frame["cover"] == "spalled"][0]
        raise table.error("rows with spalled cover need `corrosion`, which gives the chance of spalling", line, "cover")
    if (repeated := frame.duplicated([*run, "cover"])).any():
        raise table.error("repeats the age, scour, record, PGA and cover of an earlier row", frame.index[repeated][0])
    spalled = frame["age"].map(lambda age: corrosion_at(outcome, "spalled", age))
    weight = spalled.where(frame["cover"] == "spalled", 1 - spalled)
    # The runs of a single age serve at every age.
    needed = (weight < 1) | (frame["age"].nunique() == 1)
    if (alone := ~frame.duplicated(run, keep=False) & needed).any():
        line = frame.index[alone][0]
        other = "intact" if frame["cover"][line] == "spalled" else "spalled"
        raise table.error(f"there is no row with {other} cover for the same age, scour, record and PGA", line)
    frame["ductility"] *= weight
    return frame.groupby(run, as_index=False, sort=False)["ductility"].sum()


def _conditions(settings: keys.Oscillator, outcome: Outcome) -> pd.DataFrame:
    corroding = "corrosion" in outcome.tables
    stated = [(each.age, each.scour, each.period, each.yield_acceleration) for each in settings.conditions]
    rows = []
    for age, scour, period, strength in stated or [(25.0 * n, 0.0, None, None) for n in range(5 if corroding else 1)]:
        if strength is None and corroding:
            outcome.assumptions.append(
                "The oscillator's yield strength falls in proportion to the mean steel area. That is a screening "
                "assumption: it leaves out spalling and the loss of confinement."
            )
        left = corrosion_at(outcome, "steel_area", age) if corroding else 1.0
        if strength is None and left == 0:
            raise InputError(f"no steel is left at the age of {age:g} years", setting="corrosion")
        rows.append((age, scour, period or settings.period, strength or settings.yield_acceleration * left))
    table = pd.DataFrame(rows, columns=["age_yr", "scour_m", "period_s", "yield_acceleration_g"])
    if (repeated := table.duplicated(["age_yr", "scour_m"])).any():
        place = f"oscillator.conditions.{table.index[repeated][0]}"
        raise InputError("repeats the age and scour of an earlier condition", setting=place)
    return table.sort_values(["scour_m", "age_yr"], ignore_index=True)


def oscillator_of(settings: keys.Spring, conditions: pd.DataFrame) -> Oscillator:
    """The conditions lie on the first of three axes, which leaves two for scales and records."""
    period, strength = (conditions[name].to_numpy()[:, None, None] for name in ("period_s", "yield_acceleration_g"))
    return Oscillator(period, strength * GRAVITY, settings.damping, settings.hardening)


def scales_of(pgas: Sequence[float], records: Records) -> Array:
    """A row for each PGA and a column for each record."""
    return np.array(pgas)[:, None] / records.pgas if pgas else np.ones((1, len(records.names)))


def _simulated(settings: keys.Oscillator, inputs: Inputs, outcome: Outcome) -> pd.DataFrame:
    outcome.tables["oscillators"] = conditions = _conditions(settings, outcome)
    oscillator = oscillator_of(settings, conditions)
    records = load_records(settings.records, oscillator, inputs, "oscillator.records")
    scales = scales_of(settings.pgas, records)
    ductility = (
        respond(oscillator, records.ground, records.step, scales).peak_displacement / oscillator.yield_displacement
    )
    outcome.warnings += records.warnings()
    outcome.assumptions.append("The bridge responds as one bilinear oscillator, which never loses strength in shaking.")
    condition, level, record = np.indices(ductility.shape).reshape(3, -1)
    points = conditions.loc[condition, ["age_yr", "scour_m"]].reset_index(drop=True)
    points["record"] = np.array(records.names)[record]
    points["pga_g"], points["ductility"] = (scales * records.pgas)[level, record], ductility.ravel()
    # The run to draw is the first condition's that comes nearest to a ductility of 4, where the loops are plain to see.
    shown = np.unravel_index(np.argmin(abs(np.log(ductility[0] / 4))), scales.shape)
    outcome.keep(_history(settings, conditions.iloc[0], records, int(shown[1]), float(scales[shown])))
    return points


def _history(
    settings: keys.Spring, condition: pd.Series, records: Records, record: int, scale: float
) -> ResponseHistory:
    strength = condition["yield_acceleration_g"] * GRAVITY
    oscillator = Oscillator(condition["period_s"], strength, settings.damping, settings.hardening)
    steps = respond(oscillator, records.ground[:, record], records.step, scale, keep_history=True).history
    stride = max(len(steps) // _HISTORY_POINTS, 1)
    displacement, force = np.array(steps[::stride]).T
    return ResponseHistory(
        record=records.names[record],
        pga=scale * records.pgas[record],
        step=records.step * stride,
        displacement=displacement.round(6),
        force=(force / GRAVITY).round(5),
    )


def _fit_models(points: pd.DataFrame, setting: str, outcome: Outcome) -> None:
    rows = []
    for (scour, age), group in points.groupby(["scour_m", "age_yr"]):
        where = f"at an age of {age:g} years and a scour of {scour:g} m"
        pga = group["pga_g"]
        if len(group) < 3 or pga.max() < 1.01 * pga.min():
            raise InputError(f"a fit needs three demands or more, at two PGAs or more, {where}", setting=setting)
        model = DemandModel.fit(pga, group["ductility"])
        if model.slope < 0.05:
            raise InputError(f"the demand does not grow with PGA {where}, so it gives no fragility", setting=setting)
        rows.append((age, scour, len(group), model.intercept, model.slope, model.dispersion, pga.min(), pga.max()))
        outcome.fitted[f"Demand {where}"] = (
            f"log intercept {model.intercept:.4g}, slope {model.slope:.4g}, dispersion {model.dispersion:.3g}"
        )
    columns = ["age_yr", "scour_m", "runs", "log_intercept", "slope", "dispersion", "least_pga_g", "greatest_pga_g"]
    outcome.tables |= {"demands": points, "demand_models": pd.DataFrame(rows, columns=columns)}
