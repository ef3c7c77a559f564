"""What both hazards share: the loss and the recovery of each state of damage."""

import numpy as np

from searoom.analyses.multi_hazard_lifecycle.settings import Settings
from searoom.arrays import Array
from searoom.models.discounting import continuous_present_value
from searoom.models.structures.recovery import NormalRecovery


def recovery(settings: Settings) -> NormalRecovery:
    """Of the four damaged states."""
    damage = settings.damage
    return NormalRecovery(np.array(damage.downtime), np.array(settings.recovery.covs), np.array(damage.open_share))


def resilience(settings: Settings, chances: Array) -> Array:
    return 1 - chances[..., 1:] @ (1 - recovery(settings).resilience(settings.recovery.horizon))


def discounted_years(settings: Settings) -> float:
    """The present value of 1 a year over the horizon."""
    return float(continuous_present_value([1.0], settings.horizon, settings.continuous_rate))
