"""Simulated collisions, and the years that they make up (Dong 2016, eqs. 10.6 to 10.15)."""

from dataclasses import dataclass

import numpy as np
from scipy import special, stats

from searoom.analyses.ship_collision.settings import HOLES, SPILLS, Settings, Spill
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Outcome
from searoom.evaluation.random import resolve
from searoom.stats.sampling import normal_points
from searoom.study.random import Random

PARTS = {"repair": "Repair", "time": "Lost time", "oil": "Oil", "life": "Deaths", "injury": "Injuries"}
# So that a spill of just a class's least size is in that class, whatever units each was written in.
_ROUNDING = 1 + 1e-9
_COLLISIONS_IN_YEARS = 4_000_000


@dataclass(frozen=True)
class Collisions:
    state: np.ndarray
    downtime: np.ndarray
    deaths: np.ndarray
    injuries: np.ndarray
    volume: np.ndarray | None
    costs: dict[str, np.ndarray]
    # The normal scores of each input that varies, by its name in a report.
    scores: dict[str, np.ndarray]

    @property
    def total(self) -> np.ndarray:
        return np.sum(list(self.costs.values()), axis=0)


class _Sampler:
    """Each input has its own Latin hypercube, so that cases share their random numbers."""

    def __init__(self, size: int, inputs: Inputs, outcome: Outcome) -> None:
        self.size, self.inputs, self.outcome = size, inputs, outcome
        self.used: dict[str, np.ndarray] = {}

    def scores(self, label: str) -> np.ndarray:
        def draw() -> np.ndarray:
            return normal_points("latin-hypercube", 1, self.size, self.inputs.rng(label))[0]

        self.used[label] = self.inputs.remember(("scores", label, self.size), draw)
        return self.used[label]

    def __call__(self, random: Random, setting: str, label: str) -> np.ndarray:
        if random.value is not None:
            return np.full(self.size, random.value)
        distribution, scores = resolve(random, setting, self.inputs).noted_in(self.outcome), self.scores(label)
        return self.inputs.remember(
            ("sample", label, self.size, repr(random)), lambda: distribution.from_normal(scores)
        )

    def choice(self, chances: np.ndarray, label: str) -> np.ndarray:
        return np.minimum(
            np.searchsorted(np.cumsum(chances) / np.sum(chances), special.ndtr(self.scores(label))), len(chances) - 1
        )


def _volumes(spill: Spill, sample: _Sampler) -> np.ndarray:
    inputs = sample.inputs
    if spill.volume is not None:
        volumes = sample(spill.volume, "spill.volume", "Size of the spill")
        return (
            volumes * sample.choice(np.array([1 - spill.share, spill.share]), "Whether oil is spilt")
            if spill.share < 1
            else volumes
        )
    if spill.table:
        table = inputs.table(spill.table, SPILLS)
        if abs((total := table.frame["probability"].sum()) - 1) > 0.002:
            raise table.error(
                f"the chances add up to {total:g}, not 1. Give a row of volume 0 for no spill", column="probability"
            )
        sizes, chances = table.frame.sort_values("volume")[["volume", "probability"]].to_numpy().T
    else:
        outflow = inputs.analysis(str(spill.outflow))
        sizes, chances = outflow.tables["outflows"][["volume_m3", "probability"]].to_numpy().T
        held = " with its uncertain settings at their central values" * bool(outflow.base_results)
        sample.outcome.assumptions.append(f"Spills are as in the one accident of the analysis '{spill.outflow}'{held}.")
        if outflow.details["accident"] != "collision":
            raise InputError("that analysis is of a grounding, not a collision", setting="spill.outflow")
    return np.append(0, sizes)[sample.choice(np.append(1 - spill.share, spill.share * chances), "Size of the spill")]


def simulate(settings: Settings, inputs: Inputs, outcome: Outcome) -> Collisions:
    damage, costs, sample = settings.damage, settings.costs, _Sampler(settings.collisions, inputs, outcome)
    if damage.holes:
        areas = np.sort(inputs.table(damage.holes, HOLES).frame[["length", "penetration"]].prod(axis=1).to_numpy())
        area = areas[sample.choice(np.ones(len(areas)), "Area of the hole")]
    else:
        area = sample(damage.length, "damage.length", "Length of the hole") * sample(
            damage.penetration, "damage.penetration", "Penetration"
        )

    def by_class(classes: np.ndarray, options: list[np.ndarray]) -> np.ndarray:
        return np.array(options)[classes, np.arange(len(classes))]

    state = np.searchsorted([each.from_area for each in damage.states], area * _ROUNDING, "right") - 1
    downtime = by_class(
        state,
        [
            sample(each.downtime, f"damage.states.{n}.downtime", "Downtime within its state")
            for n, each in enumerate(damage.states)
        ],
    )
    amounts = {"repair": area, "time": downtime}
    amounts |= {
        "life": sample(damage.deaths, "damage.deaths", "Deaths"),
        "injury": sample(damage.injuries, "damage.injuries", "Injuries"),
    }
    prices = {
        part: sample(getattr(costs, part), f"costs.{part}", f"Unit cost: {PARTS[part].lower()}") for part in amounts
    }
    if settings.spill:
        amounts["oil"] = _volumes(settings.spill, sample)
        size = np.searchsorted([each.from_volume for each in costs.oil], amounts["oil"] * _ROUNDING, "right") - 1
        prices["oil"] = by_class(
            size, [sample(each.cost, f"costs.oil.{n}.cost", "Unit cost: oil") for n, each in enumerate(costs.oil)]
        )
    raised = (1 + costs.interest) ** costs.age
    parts = {
        part: raised
        * amounts[part]
        * prices[part]
        * sample(getattr(costs.knowledge, part), f"costs.knowledge.{part}", f"Knowledge factor: {label.lower()}")
        for part, label in PARTS.items()
        if part in amounts
    }
    return Collisions(state, downtime, amounts["life"], amounts["injury"], amounts.get("oil"), parts, sample.used)


def yearly_losses(losses: np.ndarray, frequency: float, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Losses of a year, and their chances. Only years with a collision are simulated, so rare ones are well sampled."""
    some = float(-np.expm1(-frequency))
    if not some:
        return np.zeros(1), np.ones(1)
    years = int(np.clip(_COLLISIONS_IN_YEARS / max(frequency, 1), min(1000, len(losses)), len(losses)))
    counts = np.arange(1, frequency + 10 * np.sqrt(frequency) + 12)
    chances = np.cumsum(stats.poisson.pmf(counts, frequency))
    more = np.searchsorted(chances / chances[-1], (np.arange(years) + 0.5) / years)
    others = np.bincount(np.repeat(np.arange(years), more), rng.choice(losses, more.sum()), years)
    return np.append(0, losses[:years] + others), np.append(1 - some, np.full(years, some / years))
