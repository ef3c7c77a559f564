"""Simulated collisions (Dong 2016, eqs. 10.6 to 10.15)."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from searoom.analyses.ship_collision.settings import HOLES, SPILLS, Settings, Spill
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.evaluation.random import resolve
from searoom.evaluation.sampling import Sampler
from searoom.study.random import Random
from searoom.subjects.spills.products import Outflows

PARTS = {"repair": "Repair", "time": "Lost time", "oil": "Oil", "life": "Deaths", "injury": "Injuries"}
# So that a spill of just a class's least size is in that class, whatever units each was written in.
_ROUNDING = 1 + 1e-9
# The name of each random stream, which drivers.csv shows too. To reword one would change every sampled result.
_STREAMS = {
    "area": "Area of the hole",
    "spilt": "Whether oil is spilt",
    "volume": "Size of the spill",
    "downtime": "Downtime within its state",
    "length": "Length of the hole",
    "penetration": "Penetration",
    "deaths": "Deaths",
    "injuries": "Injuries",
}
_COST_STREAMS = {"repair": "repair", "time": "lost time", "oil": "oil", "life": "deaths", "injury": "injuries"}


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

    def __init__(self, size: int, inputs: Inputs, notes: Notes) -> None:
        self.size, self.inputs, self.notes = size, inputs, notes
        self._sampler = Sampler(inputs, notes, size)
        self.used: dict[str, np.ndarray] = {}

    def scores(self, stream: str) -> np.ndarray:
        # These are kept for every run, however large: drawing them is most of the work.
        self.used[stream] = self.inputs.remember(
            ("collisions", stream, self.size), lambda: self._sampler.scores(stream)
        )
        return self.used[stream]

    def __call__(self, random: Random, setting: str, stream: str) -> np.ndarray:
        if random.value is not None:
            return np.full(self.size, random.value)
        distribution, scores = resolve(random, setting, self.inputs).noted_in(self.notes), self.scores(stream)
        return self.inputs.remember(
            ("sample", stream, self.size, repr(random)), lambda: distribution.from_normal(scores)
        )

    def choice(self, chances: np.ndarray, stream: str) -> np.ndarray:
        return np.minimum(
            np.searchsorted(np.cumsum(chances) / np.sum(chances), special.ndtr(self.scores(stream))), len(chances) - 1
        )


def _volumes(spill: Spill, sample: _Sampler) -> np.ndarray:
    inputs = sample.inputs
    if spill.volume is not None:
        volumes = sample(spill.volume, "spill.volume", _STREAMS["volume"])
        return (
            volumes * sample.choice(np.array([1 - spill.share, spill.share]), _STREAMS["spilt"])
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
        outflows = outflow.read(Outflows)
        sizes, chances = outflows.volumes, outflows.chances
        held = " with its uncertain settings at their central values" if outflow.base_results else ""
        sample.notes.assumptions.append(f"Spills are as in the one accident of the analysis '{spill.outflow}'{held}.")
        if outflows.accident != "collision":
            raise InputError("that analysis is of a grounding, not a collision", setting="spill.outflow")
    return np.append(0, sizes)[sample.choice(np.append(1 - spill.share, spill.share * chances), _STREAMS["volume"])]


def simulate(settings: Settings, inputs: Inputs, notes: Notes) -> Collisions:
    damage, costs, sample = settings.damage, settings.costs, _Sampler(settings.samples, inputs, notes)
    if damage.holes:
        areas = np.sort(inputs.table(damage.holes, HOLES).frame[["length", "penetration"]].prod(axis=1).to_numpy())
        area = areas[sample.choice(np.ones(len(areas)), _STREAMS["area"])]
    else:
        area = sample(damage.length, "damage.length", _STREAMS["length"]) * sample(
            damage.penetration, "damage.penetration", _STREAMS["penetration"]
        )

    def by_class(classes: np.ndarray, options: list[np.ndarray]) -> np.ndarray:
        return np.array(options)[classes, np.arange(len(classes))]

    state = np.searchsorted([each.from_area for each in damage.states], area * _ROUNDING, "right") - 1
    downtime = by_class(
        state,
        [
            sample(each.downtime, f"damage.states.{n}.downtime", _STREAMS["downtime"])
            for n, each in enumerate(damage.states)
        ],
    )
    amounts = {"repair": area, "time": downtime}
    for part, key in (("life", "deaths"), ("injury", "injuries")):
        by_state = [
            (own, f"damage.states.{n}.{key}")
            if (own := getattr(each, key))
            else (getattr(damage, key), f"damage.{key}")
            for n, each in enumerate(damage.states)
        ]
        amounts[part] = by_class(state, [sample(random, setting, _STREAMS[key]) for random, setting in by_state])
    prices = {
        part: sample(getattr(costs, part), f"costs.{part}", f"Unit cost: {_COST_STREAMS[part]}") for part in amounts
    }
    if settings.spill:
        amounts["oil"] = _volumes(settings.spill, sample)
        size = np.searchsorted([each.from_volume for each in costs.oil], amounts["oil"] * _ROUNDING, "right") - 1
        prices["oil"] = by_class(
            size,
            [
                sample(each.cost, f"costs.oil.{n}.cost", f"Unit cost: {_COST_STREAMS['oil']}")
                for n, each in enumerate(costs.oil)
            ],
        )
    raised = (1 + settings.cost_growth) ** costs.age
    parts = {
        part: raised
        * amounts[part]
        * prices[part]
        * sample(getattr(costs.knowledge, part), f"costs.knowledge.{part}", f"Knowledge factor: {_COST_STREAMS[part]}")
        for part in PARTS
        if part in amounts
    }
    return Collisions(state, downtime, amounts["life"], amounts["injury"], amounts.get("oil"), parts, sample.used)
