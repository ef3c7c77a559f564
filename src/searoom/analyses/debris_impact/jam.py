"""Simulated jams, and the drag on them."""

import numpy as np
import pandas as pd

from searoom.analyses.debris_impact.details import DrawnJams
from searoom.analyses.debris_impact.site import Site
from searoom.arrays import Array
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Outcome, Result
from searoom.models.debris.forces import drag, floating_draught
from searoom.models.debris.jam import Pieces, grow_jams
from searoom.models.debris.strikes import horizon_probability
from searoom.stats.means import mean_and_error

_LARGE_BLOCKAGE = 0.3
_RUNS_DRAWN, _RUNS_KEPT = 12, 20_000


class Jams:
    def __init__(self, site: Site, inputs: Inputs) -> None:
        settings = site.settings
        assert settings.jam is not None
        self.site, self.jam = site, settings.jam
        jam, debris = self.jam, settings.debris[self.jam.debris]
        mass = site.variable(debris.mass, f"debris.{jam.debris}.mass").mean
        self.draught = jam.draught or float(floating_draught(mass, jam.water_density, debris.length * debris.breadth))
        self.speed = site.variable(jam.water_speed, "jam.water_speed")
        self.threshold = jam.threshold or settings.threshold
        self.piers = dict(sorted(site.piers.items(), key=lambda item: item[1].offset))
        angle = site.angle(jam.angle, "jam.angle")
        pieces = Pieces(jam.count, debris.length, debris.breadth, angle, jam.sticking, debris.stopped)
        places = [pier.offset for pier in self.piers.values()], [pier.width for pier in self.piers.values()]
        self.left, self.right = grow_jams(
            pieces, site.path, *places, settings.channel_width, jam.samples, inputs.rng("jam")
        )
        self.widest = (self.right - self.left).max(axis=1)
        self._rng = inputs.rng("drag")

    def drag(self, speed: Array | float, width: Array) -> Array:
        return drag(self.jam.water_density, speed, self.jam.drag_coefficient, width * self.draught)

    def exceeded(self, force: float, widths: Array | None = None) -> Array:
        """For each run, the chance of a greater drag. The speed is integrated exactly."""
        return self.speed.sf(np.sqrt(force / self.drag(1.0, self.widest if widths is None else widths)))

    def report(self, outcome: Outcome) -> None:
        settings, rate = self.site.settings, self.site.rate
        passing = self.exceeded(self.threshold)

        def mean(values: Array, unit: str, label: str) -> Result:
            value, error = mean_and_error(values)
            return Result(value, unit, label, standard_error=error)

        blockage = (self.right - self.left).sum(axis=1) / settings.channel_width
        chance = float(horizon_probability(rate * passing.mean(), settings.horizon))
        outcome.results |= {
            "jam_width": mean(self.widest, "m", "Mean width of the widest jam"),
            "jam_blockage": mean(blockage, "1", "Mean share of the channel blocked"),
            "jam_drag": mean(
                self.drag(np.hypot(self.speed.mean, self.speed.sd), self.widest) / 1e3,
                "kN",
                "Mean drag on the widest jam",
            ),
            "jam_event_probability": mean(passing, "1", "Chance of a drag above the threshold in one event"),
            "jam_exceedance_frequency": mean(rate * passing, "1/yr", "Frequency of a drag above the threshold"),
            "jam_exceedance_probability": Result(chance, "1", "Chance of such a drag in the horizon"),
        }
        outcome.assumptions.append(
            "A piece sticks with a chance that falls linearly from the jam's edge to half its own length away. Brown "
            "(2021) leaves this rule open, and other readings change the mean drag by a factor of two. Every release "
            "brings a jam's pieces."
        )
        if blockage.mean() > _LARGE_BLOCKAGE:
            outcome.warnings.append(
                f"Jams block {100 * blockage.mean():.0f} % of the channel on average. The drag keeps the open-channel "
                "speed and leaves out backwater, shedding and scour; NCHRP Reports 445 and 653 treat those."
            )

    def add_tables(self, outcome: Outcome) -> None:
        widths = self.right - self.left
        outcome.tables["jams"] = pd.DataFrame(
            {
                "pier": list(self.piers),
                "mean_width_m": widths.mean(axis=0),
                "width_sd_m": widths.std(axis=0),
                "exceedance_frequency_per_yr": self.site.rate * self.exceeded(self.threshold, widths).mean(axis=0),
            }
        )
        kept = self.widest[:_RUNS_KEPT]
        drags = self.drag(self.speed.sample(self._rng, len(kept)), kept)
        outcome.working["jam_runs"] = pd.DataFrame({"width_m": kept, "drag_kN": drags / 1e3})
        rms_speed = float(np.hypot(self.speed.mean, self.speed.sd))
        outcome.keep(DrawnJams(self.left[:_RUNS_DRAWN], self.right[:_RUNS_DRAWN], self.draught, rms_speed))
