"""The index with its inputs sampled, and the stock in the years ahead."""

import numpy as np

from searoom.analyses.whale_entanglement.fishery import Fishery, Input
from searoom.analyses.whale_entanglement.settings import Sampling
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.evaluation.sampling import Sampler
from searoom.models.debris.lost_gear import gear_index, stock


def is_uncertain(fishery: Fishery, sampling: Sampling) -> bool:
    varying = (item.distribution for item in (*fishery.loss, fishery.presence, fishery.overlap, fishery.removal))
    return any(varying) or sampling.weights or sampling.usage_concentration is not None


def draw(item: Input, period: int, samples: int, inputs: Inputs, stream: str = "") -> np.ndarray:
    """Each setting has its own stream, so the regions that share one also share its draws."""
    if item.distribution is None:
        return np.full(samples, item.stated[period])
    return item.distribution.from_normal(Sampler(inputs, Notes(), samples).scores(f"{item.setting} {stream}"))


def _dirichlet(parameters: np.ndarray, samples: int, rng: np.random.Generator) -> np.ndarray:
    shares = np.zeros((samples, len(parameters)))
    shares[:, parameters > 0] = rng.dirichlet(parameters[parameters > 0], samples)
    return shares


def sample_stock(fishery: Fishery, sampling: Sampling, samples: int, inputs: Inputs) -> tuple[np.ndarray, np.ndarray]:
    """Samples of the stock after the last period, and of what that period added."""
    held = np.zeros(samples)
    lasting: dict[str, np.ndarray] = {}

    def once(item: Input, period: int) -> np.ndarray:
        if item.distribution is None or item.setting not in lasting:
            lasting[item.setting] = draw(item, period, samples, inputs)
        return lasting[item.setting]

    for period, name in enumerate(fishery.periods):
        loss = [
            once(item, period) if sampling.loss == "shared" else draw(item, period, samples, inputs, name)
            for item in fishery.loss
        ]
        usage, weight = fishery.usage[period], fishery.weight[period]
        if sampling.usage_concentration:
            usage = _dirichlet(
                sampling.usage_concentration * usage, samples, inputs.rng(f"usage {fishery.name} {name}")
            )
        if sampling.weights and fishery.cases is not None:
            # Years that stand on the same pooled cases share one draw.
            weight = _dirichlet(
                fishery.cases[period] + 0.5,
                samples,
                inputs.rng(f"weight {fishery.name} {fishery.cases[period].tolist()}"),
            )
        presence, overlap = (once(item, period)[:, None] for item in (fishery.presence, fishery.overlap))
        added = gear_index(presence, overlap, np.column_stack(loss), usage, weight).sum(axis=1)
        held = stock([held + added], draw(fishery.removal, period, samples, inputs, name))[0]
    return held, added


def project(held: np.ndarray, added: np.ndarray, removal: Input, years: int, inputs: Inputs) -> np.ndarray:
    """Samples of the stock now and in each year ahead, a row per year."""
    rates = [draw(removal, -1, len(held), inputs, f"ahead {year}") for year in range(years)]
    return stock([held, *[added] * years], [np.zeros(len(held)), *rates])
