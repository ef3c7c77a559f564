"""Which sources, and which rupture, drive the hazard."""

from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from searoom.analyses.seismic_hazard.details import Rupture
from searoom.arrays import Array
from searoom.geo import sphere
from searoom.models.seismic import hazard
from searoom.models.seismic.fields import Events
from searoom.models.seismic.hazard import HazardModel, Sites
from searoom.models.seismic.sources import Fault
from searoom.subjects.seismic.products import HazardCurves


@dataclass(frozen=True)
class Contributions:
    # For each site, the source that gives most and its share; and every share of 1 % or more.
    leading_source: Any
    leading_share: Array
    by_site: pd.DataFrame
    # At the governing site. `leading` is a position among the model's sources.
    sources: pd.DataFrame
    layers: dict[str, gpd.GeoDataFrame]
    source_curves: dict[str, Array]
    leading: int


def by_source(
    model: HazardModel, parts: list[Any], curves: HazardCurves, period: float, governing: int
) -> Contributions:
    """Each source's share of each site's rate at a return period. `parts` are what `hazard.source_curves` gives."""
    rates, levels = curves.rates, curves.levels
    below, share = hazard.bracket(rates, 1 / period)
    # Where the levels do not span that period, the nearest level serves.
    share = np.where(np.isnan(share), rates[:, -1] >= 1 / period, share)
    shares = np.zeros((len(parts), len(rates)))
    at_governing = np.zeros((len(parts), len(levels)))
    for row, (_, near, part) in enumerate(parts):
        high, low = (part[np.arange(len(near)), below[near] + step] for step in (0, 1))
        shares[row, near] = np.where(low > 0, high ** (1 - share[near]) * low ** share[near], high * (1 - share[near]))
        at_governing[row] = part[near == governing].sum(axis=0)
    shares /= np.maximum(shares.sum(axis=0), 1e-300)
    sources = [model.sources[index] for index, _, _ in parts]
    names = np.array([source.name for source in sources], object)
    leading_source = np.where(shares.any(axis=0), names[shares.argmax(axis=0)], None)
    site, source = np.nonzero(shares.T >= 0.01)
    by_site = pd.DataFrame(
        {"site": np.array(curves.names, object)[site], "source": names[source], "share": shares[source, site]}
    )
    place = sphere.vectors(*curves.positions[[governing]].T)
    order = np.lexsort((-shares.sum(axis=1), -shares[:, governing]))
    listed = (
        pd.DataFrame(
            {
                "source": names,
                "type": ["fault" if isinstance(source, Fault) else "area" for source in sources],
                "least_magnitude": [min(source.magnitudes) for source in sources],
                "greatest_magnitude": [max(source.magnitudes) for source in sources],
                "rate_per_yr": [sum(source.rates) for source in sources],
                "distance_km": [source.nearest(place)[0] for source in sources],
                "share": shares[:, governing],
            }
        )
        .iloc[order]
        .reset_index(drop=True)
    )
    shapes = [
        shapely.MultiLineString(source.traces) if isinstance(source, Fault) else sphere.polygon(source.border)
        for source in (sources[row] for row in order)
    ]
    layer = gpd.GeoDataFrame(listed, geometry=shapes, crs=4326)
    layers = {f"{kind}s": rows for kind, rows in layer.groupby("type")}
    source_curves = {names[row]: at_governing[row] for row in order[:5] if at_governing[row].any()}
    leading = int(parts[order[0]][0])
    return Contributions(leading_source, shares.max(axis=0), by_site, listed, layers, source_curves, leading)


def largest_term(model: HazardModel, number: int, site: Sites, level: float) -> tuple[Rupture, Events]:
    """The rupture of one source that adds most to a site's rate of passing `level`."""
    source, candidates = model.sources[number], []
    for index, magnitude in enumerate(source.magnitudes):
        ruptures, rates = source.ruptures(index)
        geometry = source.geometry(ruptures, site.places, ("rrup", "rjb", "rx"))
        ln_median, sigma, _ = np.broadcast_arrays(*model.motion(magnitude, geometry, site.column))
        chances = model.motion.exceedance((ln_median[0] - np.log(level)) / np.maximum(sigma[0], 1e-12))
        terms = rates * chances
        at = int(np.lexsort((-geometry.rrup[0], terms))[-1])
        rupture = Rupture(
            source=source.name,
            level=level,
            magnitude=magnitude,
            rate=rates[at],
            rrup=geometry.rrup[0, at],
            rjb=geometry.rjb[0, at],
            median=np.exp(ln_median[0, at]),
            sigma=sigma[0, at],
            chance=chances[at],
            count=len(rates),
            total=terms.sum(),
        )
        candidates.append((rupture, Events(np.array([number]), np.array([index]), np.array([at]), np.ones(1))))
    return max(candidates, key=lambda candidate: candidate[0].total)
