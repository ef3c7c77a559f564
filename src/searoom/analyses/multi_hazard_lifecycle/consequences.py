"""What both hazards share: the loss and the recovery of each state of damage, and discounting."""

import numpy as np

from searoom.analyses.multi_hazard_lifecycle.settings import Settings
from searoom.models.discounting import continuous_present_value
from searoom.models.structures.recovery import NormalRecovery
from searoom.stats.distributions import Array
from searoom.subjects.bridges.losses import state_metrics


def state_losses(settings: Settings) -> Array:
    return state_metrics(settings.bridge, settings.damage, settings.costs)["loss"]


def recovery(settings: Settings) -> NormalRecovery:
    """Of the four damaged states."""
    damage = settings.damage
    return NormalRecovery(np.array(damage.closure), np.array(settings.recovery.covs), np.array(damage.open_share))


def resilience(settings: Settings, chances: Array) -> Array:
    return 1 - chances[..., 1:] @ (1 - recovery(settings).resilience(settings.recovery.horizon))


def years(settings: Settings) -> Array:
    """From today to the horizon."""
    return np.linspace(0, settings.horizon, 151)


def discounted(times: Array, values: Array, rate: float) -> Array:
    """∫ value·exp(−rate·t) dt up to each time, the value being linear between them."""
    spans = np.diff(times)
    lines = np.column_stack([values[:-1], np.diff(values) / spans])
    return np.concatenate([[0.0], np.cumsum(np.exp(-rate * times[:-1]) * continuous_present_value(lines, spans, rate))])


def discounted_years(settings: Settings) -> float:
    """The present value of 1 a year over the horizon."""
    return float(continuous_present_value([1.0], settings.horizon, settings.continuous_discount_rate))
