"""The accident that a study describes, for any point of impact, rock and residuals."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from searoom.analyses.oil_outflow.settings import Settings
from searoom.analyses.oil_outflow.vessels import Prepared
from searoom.models.spills import outflow
from searoom.models.spills.averages import Points
from searoom.models.spills.fits import Fit


@dataclass(frozen=True)
class Blow:
    """The damage to one ship, and the chance that it is this ship that suffers."""

    settings: Settings
    vessel: Prepared
    fit: Fit
    speed: Any
    other: Prepared | None = None
    other_speed: Any = None
    # In degrees from head-on.
    angle: Any = None
    chance: float = 1.0

    @property
    def given_position(self) -> float | None:
        return self.settings.impact_point if self.other else self.settings.rock.offset

    def position(self, at: Points) -> np.ndarray:
        return at.position if self.given_position is None else np.full_like(at.position, self.given_position)

    def depth(self, at: Points) -> np.ndarray:
        given = self.settings.rock.depth
        return at.rock_depth(self.vessel.ship.draught) if given is None else np.full_like(at.position, given)

    def spill(self, at: Points, position: Any = None) -> outflow.Spill:
        settings, vessel = self.settings, self.vessel
        options = at.options._replace(size_variable=settings.size_variable, energy_variable=settings.energy_variable)
        position, own = self.position(at) if position is None else position, (vessel.layout, vessel.ship, self.speed)
        if self.other:
            return outflow.struck(self.fit, *own, self.other.ship, self.other_speed, self.angle, position, options)
        shape = [math.nan if value is None else value for value in (settings.rock.apex_angle, settings.rock.tip_radius)]
        return outflow.grounded(self.fit, *own, outflow.Rock(self.depth(at), position, *shape), options)

    def damage(self, spill: outflow.Spill) -> tuple[np.ndarray, np.ndarray]:
        """Length and width, cut to the hull."""
        fore, aft, port, starboard = spill.rectangle
        return aft - fore, starboard - port
