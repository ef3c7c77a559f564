"""The corrosion of a bridge's columns by age, sampled."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from searoom.arrays import Array
from searoom.evaluation.outcome import Outcome
from searoom.evaluation.sampling import Sampler
from searoom.models.structures import corrosion as model
from searoom.subjects.bridges.products import CorrosionMilestones
from searoom.subjects.bridges.settings import OLDEST, Corrosion

# Each variable, and the factor from its setting's unit to SI.
_VARIABLES = {
    "cover": 1e-3,
    "concrete_strength": 1e6,
    "surface_chloride": 1,
    "threshold_chloride": 1,
    "diffusion": 1e-4,
}
_USUAL_COVER = (0.01, 0.15)
_ONSETS = 1000


@dataclass(frozen=True)
class Onsets:
    """Equally likely ages from which the bars corrode, and the cover has spalled."""

    corroding: Array
    spalled: Array


def _milestones(settings: Corrosion, values: dict[str, Array]) -> dict[str, Array]:
    cover, strength = values["cover"], values["concrete_strength"]
    start = model.initiation_time(cover, values["diffusion"], values["surface_chloride"], values["threshold_chloride"])
    cracking = values.get("cracking_time", model.cracking_time(cover, settings.bar_diameter, strength))
    return {
        "water_cement": model.water_cement_ratio(strength),
        "rate": model.corrosion_rate(cover, strength),
        "start": start,
        "cracking": cracking,
        "spalling": model.spalling_age(start, cracking),
    }


def add_corrosion(settings: Corrosion, sampler: Sampler, outcome: Outcome) -> None:
    """Adds the table `corrosion`, with a row for each year, and the milestones at the mean inputs."""
    scales = _VARIABLES | ({} if settings.cracking_time is None else {"cracking_time": 1})
    variables = [(name, getattr(settings, name), f"corrosion.{name}", scale) for name, scale in scales.items()]
    sampled = _milestones(settings, {name: scale * sampler.draw(it, path) for name, it, path, scale in variables})
    means = {name: np.asarray(scale * sampler.mean(it, path)) for name, it, path, scale in variables}
    sides = 1 if settings.rate_reduces == "diameter" else 2
    rows = []
    for age in range(OLDEST + 1):
        area = model.remaining_area(age, sampled["start"], sampled["rate"], settings.bar_diameter, sides)
        chances = np.mean(sampled["start"] <= age), np.mean(sampled["spalling"] <= age)
        rows.append((age, *chances, area.mean(), *np.quantile(area, [0.05, 0.95])))
    columns = ["age_yr", "corroding", "spalled", "steel_area", "steel_area_p5", "steel_area_p95"]
    outcome.tables["corrosion"] = pd.DataFrame(rows, columns=columns)
    levels = (np.arange(_ONSETS) + 0.5) / _ONSETS
    onsets = (np.quantile(np.minimum(sampled[name], OLDEST + 1), levels) for name in ("start", "spalling"))
    outcome.keep(Onsets(*onsets))
    at_means = {name: float(value) for name, value in _milestones(settings, means).items()}
    outcome.keep(CorrosionMilestones(**at_means, never=float(np.mean(np.isinf(sampled["start"])))))
    outcome.assumptions.append(
        f"Corrosion is uniform and steady, with no pitting. Its rate is taken off the bar's {settings.rate_reduces}"
        + (
            ", as Dong (2016) does; Faraday's law gives twice that loss (`rate_reduces: radius`)."
            if sides == 1
            else "."
        )
    )
    if settings.cracking_time is None:
        outcome.assumptions.append(
            "The time to the first crack follows El Maaddawy and Soudki (2007), with an assumed porous zone of "
            "0.015 mm and a creep coefficient of 2.35. The cover spalls after ten times that."
        )
    if not _USUAL_COVER[0] <= means["cover"] <= _USUAL_COVER[1]:
        outcome.warnings.append(
            f"The mean cover of {1e3 * means['cover']:.3g} mm is outside the usual 10 to 150 mm. Check its unit: the "
            "corrosion rate is inversely proportional to it."
        )


def corrosion_at(outcome: Outcome, column: str, age: float) -> float:
    table = outcome.tables["corrosion"]
    if column not in ("corroding", "spalled"):
        return float(np.interp(age, table["age_yr"], table[column]))
    # Within a year a chance may be a step, which a line between the table's rows would blur.
    least, most = np.interp([np.floor(age), np.ceil(age)], table["age_yr"], table[column])
    return float(np.clip(np.mean(getattr(outcome.read(Onsets), column) <= age), least, most))
