"""What the figures and the worked calculation show."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import expit

from searoom.analyses.oil_outflow.accident import Blow
from searoom.analyses.oil_outflow.details import Worked
from searoom.evaluation.outcome import Outcome
from searoom.models.constants import KNOT
from searoom.models.spills import averages, fits, outflow
from searoom.models.spills.coefficients import POOLED
from searoom.models.spills.layouts import OILS


def add_views(blow: Blow, at: averages.Points, outcome: Outcome) -> None:
    # Every position meets the same rocks and residuals, so that the curve shows the tanks and not the sampling.
    positions = np.unique(at.position)
    means = blow.spill(at.take(slice(averages.BLOCK // 2)), positions[:, None]).expected.sum(axis=-1).mean(axis=1)
    outcome.tables["by_position"] = pd.DataFrame({"position": positions, "expected_outflow_m3": means})
    worked = outcome.keep(_worked(blow, positions[means.argmax()], outcome))
    outcome.working["rupture"] = _rupture_curves(blow, worked.log_length)
    outcome.working["bands"] = _bands(blow, averages.points(1, np.random.default_rng(0)))


def _worked(blow: Blow, worst_position: float, outcome: Outcome) -> Worked:
    """The scenario as given, or else the worst of those averaged, without residuals."""
    grid = averages.points()
    expected = blow.spill(grid).expected.sum(axis=1)
    at = grid.take([expected.argmax() if expected.any() else np.abs(grid.position - worst_position).argmin()])
    spill, ship, layout = blow.spill(at), blow.vessel.ship, blow.vessel.layout

    def one(values: object) -> float:
        return float(np.ravel(np.asarray(values))[0])

    worked = Worked(
        fit=blow.fit.name,
        position=one(blow.position(at)),
        depth=one(blow.depth(at)),
        energies=list(map(one, spill.energies)),
        predictors=list(map(one, spill.predictors)),
        rectangle=list(map(one, spill.rectangle)),
        log_length=one(spill.log_length),
        log_transverse=one(spill.log_transverse),
        rupture=one(spill.rupture),
        coefficients=list(blow.fit.rupture),
        outflow=float(spill.oil.sum()),
        overrun=bool(blow.other and ship.length <= blow.other.ship.breadth),
    )
    described = {"ship": blow.vessel} | ({"other ship": blow.other} if blow.other else {})
    outcome.tables["ships"] = pd.DataFrame(
        [
            (name, *each.particulars[["type", "hull", "layout"]], *each.ship[:3], each.ship.displacement / 1000)
            for name, each in described.items()
        ],
        columns=["ship", "type", "hull", "layout", "length_m", "breadth_m", "draught_m", "displacement_t"],
    )
    aboard = layout.shares * ship.oil
    edges = layout.edges * [ship.length, ship.length, ship.breadth, ship.breadth]
    tanks = pd.DataFrame(edges, columns=["fore_m", "aft_m", "port_m", "starboard_m"]).assign(
        oil=np.array(OILS)[aboard.argmax(axis=1)],
        volume_m3=aboard.sum(axis=1),
        breached=outflow.breached(layout, ship, spill.rectangle)[0] | worked.overrun,
    )
    outcome.tables["tanks"] = tanks[tanks["volume_m3"] > 0]
    return worked


def _rupture_curves(blow: Blow, log_length: float) -> pd.DataFrame:
    accident, ship = blow.settings.accident, blow.vessel.ship
    laws = {f"{hull.capitalize()} hull": fits.rupture_coefficients(accident, name) for hull, name in POOLED.items()}
    if blow.fit.name not in POOLED.values():
        laws[f"Fit used: {blow.fit.name}"] = blow.fit.rupture
    x = np.linspace(0.02, max(ship.breadth / 4, 12) if blow.other else max(ship.draught, 12), 150)
    curves = {
        name: expit(law[0] + law[1] * log_length + law[2] * np.log(x)) if blow.other else outflow.bottom_rupture(law, x)
        for name, law in laws.items()
    }
    return pd.DataFrame({"x": x} | curves)


def _bands(blow: Blow, at: averages.Points) -> pd.DataFrame:
    speeds = np.linspace(0.5, 20, 40)
    moving = {"other_speed" if blow.other else "speed": speeds[:, None] * KNOT}
    varied = {"speed": (speeds, replace(blow, **moving))}  # type: ignore[arg-type]
    if blow.other:
        angles = np.linspace(2, 178, 45)
        varied["angle"] = 180 - angles, replace(blow, angle=angles[:, None])
    return pd.concat(
        pd.DataFrame(
            np.quantile(sizes + np.zeros((len(x), 1)), [0.05, 0.5, 0.95], axis=1).T, columns=["low", "median", "high"]
        ).assign(varied=name, measure=measure, x=x)
        for name, (x, each) in varied.items()
        for measure, sizes in zip(("length", "width"), each.damage(each.spill(at)), strict=True)
    )
