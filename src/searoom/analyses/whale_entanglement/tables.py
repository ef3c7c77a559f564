"""The sensitivities and places that the report draws."""

import numpy as np
import pandas as pd

from searoom.analyses.whale_entanglement.fishery import Fishery
from searoom.analyses.whale_entanglement.settings import Settings
from searoom.arrays import Array
from searoom.evaluation.outcome import Outcome
from searoom.models.debris.lost_gear import gear_index, loss_moments, surviving_shares
from searoom.stats.distributions import constant, distribution

# A point at sea off each of NOAA Fisheries' regions, for the map alone.
_NOAA_REGIONS = {
    "new england": (-69.0, 42.5),
    "mid-atlantic": (-73.8, 38.7),
    "middle atlantic": (-73.8, 38.7),
    "south atlantic": (-79.0, 31.5),
    "gulf": (-90.0, 27.0),
    "gulf of mexico": (-90.0, 27.0),
    "pacific": (-125.5, 40.0),
    "pacific coast": (-125.5, 40.0),
    "north pacific": (-150.0, 57.0),
    "alaska": (-150.0, 57.0),
    "west pacific": (-158.5, 20.0),
    "hawaii": (-158.5, 20.0),
}
_SPREADS = (0.01, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5)


def position(settings: Settings, region: str) -> tuple[float, float] | None:
    return getattr(settings.regions.get(region), "position", None) or _NOAA_REGIONS.get(region.casefold())


def _factors(fishery: Fishery) -> Array:
    """What each gear's loss in each period is multiplied by in the final index."""
    presence, overlap = fishery.presence.stated[:, None], fishery.overlap.stated[:, None]
    return gear_index(
        presence, overlap, surviving_shares(fishery.removal.stated)[:, None], fishery.usage, fishery.weight
    )


def add_views(settings: Settings, fisheries: list[Fishery], outcome: Outcome) -> None:
    shared, realised = settings.sampling.loss == "shared", {}
    rows: list[tuple[str, str, float, float, float]] = []
    for fishery in fisheries:
        factors = _factors(fishery)
        parts = (factors * fishery.stated_loss).sum(axis=0)
        sds = np.array([item.distribution.sd if item.distribution else 0.0 for item in fishery.loss])
        variances = loss_moments(factors, fishery.stated_loss, sds, shared)[1]
        with np.errstate(invalid="ignore"):
            rows += zip(
                [fishery.name] * len(parts),
                fishery.gears,
                parts,
                parts / parts.sum(),
                variances / variances.sum(),
                strict=True,
            )
        for item in (*fishery.loss, fishery.presence, fishery.overlap, fishery.removal):
            if item.distribution:
                realised[item.setting] = (item.setting, item.stated[0], item.distribution.mean, item.distribution.sd)
    outcome.tables["gears"] = pd.DataFrame(rows, columns=["region", "gear", "index", "share", "variance_share"])
    if realised:
        outcome.tables["realised_inputs"] = pd.DataFrame(
            realised.values(), columns=["setting", "stated_mean", "mean", "sd"]
        )


def by_spread(fishery: Fishery, shared: bool) -> dict[str, Array]:
    """Exact mean and sd of the index if every loss were a normal cut to 0 to 1, for several means and spreads."""
    factors = _factors(fishery)
    weighted = np.average(fishery.stated_loss, axis=0, weights=factors + 1e-300)

    def moments(scale: float, spread: float) -> list[float]:
        losses = [
            distribution("normal", mean=min(scale * m, 1), sd=spread).truncated(0, 1) if m else constant(0)
            for m in weighted
        ]
        mean, variances = loss_moments(
            factors, np.array([x.mean for x in losses]), np.array([x.sd for x in losses]), shared
        )
        return [spread, mean, float(np.sqrt(variances.sum()))]

    return {f"{scale:g}": np.array([moments(scale, spread) for spread in _SPREADS]) for scale in (0.5, 1, 2)}
