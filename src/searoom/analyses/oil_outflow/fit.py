"""The damage model fitted to a study's own table of simulated accidents."""

from typing import Any

import numpy as np
import pandas as pd

from searoom.analyses.oil_outflow.details import Refitted
from searoom.analyses.oil_outflow.refit_tables import refit_tables
from searoom.analyses.oil_outflow.settings import SCENARIOS, Refit, Refitting
from searoom.analyses.oil_outflow.vessels import Prepared, prepare
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Outcome, Result
from searoom.models.spills import outflow, refit
from searoom.models.spills.fits import Extent
from searoom.readers.base import Table
from searoom.stats.logistic import fit_logistic, logistic

_MIN_ROWS = 100
_MAX_SHOWN = 3000


def fit(settings: Refitting, inputs: Inputs) -> Outcome:
    if settings.refit is None:
        return Outcome()
    table = inputs.table(settings.refit.scenarios, SCENARIOS[settings.accident])
    rows = _from_head_on(table) if settings.accident == "collision" else table.frame
    vessel = prepare(settings.refit.ship, "refit.ship", inputs, accident=settings.accident, fuel=False)
    try:
        return _fit(settings.accident == "collision", settings.refit, rows, vessel, inputs.rng("held back"))
    except InputError as error:
        raise table.error(error.message) from None


def _from_head_on(table: Table) -> pd.DataFrame:
    """The scenarios with their `angle` as the fits take it."""
    given = [column for column in ("collision_angle", "angle") if column in table.headers]
    if len(given) != 1:
        raise table.error("needs one of the columns collision_angle_deg (0 is overtaking) and angle_deg (0 is head-on)")
    angles = table.frame[given[0]]
    if angles.isna().any():
        raise table.error("a value is needed", int(angles.isna().idxmax()), given[0])
    return table.frame.drop(columns="collision_angle").assign(angle=angles if given == ["angle"] else 180 - angles)


def _fit(collision: bool, options: Refit, rows: pd.DataFrame, vessel: Prepared, rng: np.random.Generator) -> Outcome:
    ship = vessel.ship
    damaged = ((rows["damage_length"] > 0) & (rows["damage_width"] > 0)).to_numpy()
    if damaged.sum() < _MIN_ROWS:
        raise InputError(f"only {damaged.sum()} scenarios did damage; a fit needs {_MIN_ROWS} or more")
    column = {name: rows[name].to_numpy(float) for name in rows}
    if collision:
        mass = ship.displacement + column["other_displacement"]
        *energies, slip = outflow.collision_energies(mass, column["speed"], column["other_speed"], column["angle"])
        raw = [*energies, np.abs(column["impact_point"] - 0.5), column["bow_half_angle"]]
    else:
        energies = [outflow.grounding_energy(ship.displacement, column["speed"])]
        raw = [*energies, *(column[name] for name in ("rock_depth", "apex_angle", "tip_radius", "offset"))]
    transforms = [refit.fit_transform(values, index < len(energies)) for index, values in enumerate(raw)]
    predictors = [refit.transform(stored)(values[damaged]) for stored, values in zip(transforms, raw, strict=True)]
    outcome = Outcome()
    held = rng.permutation(damaged.sum()) < options.held_back * damaged.sum()
    logs = {name: np.log(column[f"damage_{name}"][damaged]) for name in ("length", "width")}
    extents = {
        name: _extent(name, predictors, logs[name], most, terms, held, outcome)
        for name, most, terms in (
            ("length", ship.length, options.length_terms),
            ("width", ship.breadth, options.width_terms),
        )
    }
    leaks = column["outflow"] > 0
    if collision:
        rupture = _rupture(np.column_stack(list(logs.values())), leaks[damaged], outcome)
        placement = _placement(rows[leaks & damaged], slip[leaks & damaged], vessel, outcome)
        chance = logistic(rupture, np.column_stack(list(logs.values())))
        _check_mean(
            chance * _opened(rows[damaged], slip[damaged], vessel, *placement), column["outflow"][damaged], outcome
        )
    else:
        elevation = ship.draught - column["rock_depth"]
        if np.ptp(elevation[elevation > 0]) == 0 if (elevation > 0).any() else True:
            raise InputError(f"the rocks must reach above the keel, at {ship.draught:g} m, and by different amounts")
        rupture, placement = (
            _rupture(np.log(elevation[elevation > 0])[:, None], leaks[elevation > 0], outcome),
            (0.0, 0.0),
        )
    outcome.results["undamaged_share"] = Result(
        float(1 - damaged.mean()), "1", "Share of scenarios without damage, left out"
    )
    stored = {"transforms": transforms, "extents": list(extents.values()), "rupture": rupture, "placement": placement}
    outcome.keep(Refitted(stored, {name: (float(x.min()), float(x.max())) for name, x in column.items()}))
    outcome.tables |= refit_tables(collision, transforms, extents, rupture)
    outcome.fitted["Damage and rupture"] = f"from {damaged.sum():,} of {len(rows):,} scenarios; the rest did no damage"
    return outcome


def _extent(
    name: str, x: list[np.ndarray], logs: np.ndarray, most: float, fixed: Any, held: np.ndarray, outcome: Outcome
) -> Extent:
    if np.ptp(logs) == 0:
        raise InputError(f"the damage's {name} is the same in every scenario")
    terms = None if fixed is None else [(index - 1, power) for index, power in fixed]
    if terms and max(index for index, _ in terms) >= len(x):
        raise InputError(f"`{name}_terms` names a predictor beyond the {len(x)} that this accident has")
    extent = refit.fit_extent(x, logs, most, terms)
    trial = refit.fit_extent([each[~held] for each in x], logs[~held], most, terms)
    error = float(np.sqrt(np.mean((logs[held] - trial.log([each[held] for each in x])) ** 2)))
    fitted = extent.log(x)
    outcome.results[f"{name}_r_squared"] = Result(
        float(1 - np.var(logs - fitted) / np.var(logs)), "1", f"R² of the refitted ln {name}"
    )
    outcome.results[f"{name}_held_back_error"] = Result(error, "1", f"RMS error of ln {name} on held-back rows")
    shown = slice(None, None, 1 + len(logs) // _MAX_SHOWN)
    levels = (np.arange(len(logs)) + 0.5) / len(logs)
    view = {
        "observed": logs,
        "fitted": fitted,
        "residual": np.sort(logs - fitted),
        "quantile": extent.residual.ppf(levels),
    }
    outcome.working[f"refit_{name}"] = pd.DataFrame(view)[shown]
    return extent


def _rupture(logs: np.ndarray, leaks: np.ndarray, outcome: Outcome) -> list[float]:
    try:
        coefficients = fit_logistic(logs, leaks).coefficients
    except InputError:
        raise InputError(
            "the chance of rupture cannot be fitted, because the size of the damage tells exactly which scenarios "
            "leak. Add scenarios near the threshold"
        ) from None
    chance = logistic(coefficients, logs)
    correlation = float(np.corrcoef(chance, leaks)[0, 1])
    outcome.results["rupture_correlation"] = Result(
        correlation, "1", "Correlation of the refitted chance of rupture with leaks"
    )
    tenths = np.argsort(np.argsort(chance, kind="stable")) * 10 // len(chance)
    outcome.working["refit_rupture"] = pd.DataFrame({"fitted": chance, "observed": leaks}).groupby(tenths).mean()
    return coefficients.tolist()


def _opened(rows: pd.DataFrame, slip: np.ndarray, vessel: Prepared, m: float, n: float) -> np.ndarray:
    """The oil in the tanks that each observed damage touches."""
    point, length, depth, angle = (
        rows[name].to_numpy() for name in ("impact_point", "damage_length", "damage_width", "angle")
    )
    rectangle = outflow.side_rectangle(vessel.ship, point, length, depth, outflow.share_ahead(angle, slip, m, n))
    return outflow.oil_lost(vessel.layout, vessel.ship, rectangle).sum(axis=1)


def _check_mean(modelled: np.ndarray, observed: np.ndarray, outcome: Outcome) -> None:
    ratio = float(modelled.sum() / observed.sum())
    outcome.results["refit_outflow_ratio"] = Result(ratio, "1", "The refit's mean outflow over the table's")
    if ratio < 0.9:
        outcome.warnings.append(
            f"For the table's own damage the refit gives {100 * ratio:.0f} % of the table's outflow. As published, "
            "rupture is fitted to whether oil escaped, so damage that misses every tank is discounted twice."
        )


def _placement(rows: pd.DataFrame, slip: np.ndarray, vessel: Prepared, outcome: Outcome) -> tuple[float, float]:
    def matched(m: float, n: float) -> float:
        return float(np.isclose(_opened(rows, slip, vessel, m, n), rows["outflow"], 1e-3, 1).mean())

    m, n, share = refit.fit_placement(matched)
    outcome.results["outflows_matched"] = Result(share, "1", "Share of leaks whose volume the refit matches")
    outcome.fitted["Place of the damage"] = f"m = {m:.3g} per knot, n = {n:.3g}"
    if share < 0.8:
        outcome.warnings.append(
            f"The cargo tanks of refit.ship give the table's outflow in only {100 * share:.0f} % of its leaks. Check "
            "that they are the tanks that were simulated."
        )
    return m, n
