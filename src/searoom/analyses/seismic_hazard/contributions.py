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
from searoom.models.seismic.background import Background
from searoom.models.seismic.cascadia import Interface, Slab
from searoom.models.seismic.chains import Chain
from searoom.models.seismic.fields import Events
from searoom.models.seismic.hazard import HazardModel, Sites, Source
from searoom.models.seismic.sources import Area, Fault
from searoom.subjects.seismic.products import HazardCurves

_LISTED = 0.01
_TYPES = {Fault: "fault", Area: "area", Background: "background", Interface: "interface", Slab: "slab"}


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


def _shares_of_sources(parts: list[Any], curves: HazardCurves, period: float) -> tuple[Array, Array]:
    """By (source, site), the share of the rate at a return period; and each site's level there."""
    rates, levels = curves.rates, curves.levels
    below, share = hazard.bracket(rates, 1 / period)
    # Where the levels do not span that period, the nearest level serves.
    share = np.where(np.isnan(share), rates[:, -1] >= 1 / period, share)
    shares = np.zeros((len(parts), len(rates)))
    for row, (_, near, part) in enumerate(parts):
        high, low = (part[np.arange(len(near)), below[near] + step] for step in (0, 1))
        shares[row, near] = np.where(low > 0, high ** (1 - share[near]) * low ** share[near], high * (1 - share[near]))
    shares /= np.maximum(shares.sum(axis=0), 1e-300)
    return shares, levels[below] * (levels[below + 1] / levels[below]) ** share


def _shares_of_sections(model: HazardModel, source: Source, shares: Array, sites: Sites, levels: Array) -> Array:
    """By (section, site). Where a chain gives too little to be listed, its sections share that by moment rate."""
    if not isinstance(source, Chain) or len(source.sections) == 1:
        return shares[None]
    split = np.tile(np.array(source.moment_rates) / sum(source.moment_rates), (len(shares), 1))
    if len(rows := np.flatnonzero(shares >= _LISTED / (100 if len(shares) <= 20 else 1))):
        split[rows] = hazard.section_shares(source, model.motion, sites[rows], levels[rows])
    return shares * split.T


def _rows(source: Source, place: Array) -> list[dict[str, Any]]:
    """One for the source, or one for each section of a chain. A section's rate is that of ruptures at its middle."""
    parts: list[Any] = list(source.sections) if isinstance(source, Chain) else [source]
    rates = source.section_rates() if isinstance(source, Chain) else [sum(source.rates)]
    shapes = [
        shapely.MultiLineString(part.traces)
        if isinstance(part, Fault)
        else sphere.polygon(part.border)
        if isinstance(part, Area | Interface)
        else None
        for part in parts
    ]
    return [
        {
            "source": part.name,
            "type": _TYPES[type(part)],
            "least_magnitude": min(source.magnitudes),
            "greatest_magnitude": max(source.magnitudes),
            "rate_per_yr": rate,
            "distance_km": part.nearest(place)[0],
            "chain": source.name if len(parts) > 1 else None,
            "geometry": shape,
        }
        for part, rate, shape in zip(parts, rates, shapes, strict=True)
    ]


def by_source(
    model: HazardModel, parts: list[Any], curves: HazardCurves, sites: Sites, period: float, governing: int
) -> Contributions:
    """Each source's share of each site's rate at a return period. `parts` are what `hazard.source_curves` gives."""
    sources = [model.sources[index] for index, _, _ in parts]
    whole, levels = _shares_of_sources(parts, curves, period)
    shares = np.vstack([_shares_of_sections(model, *pair, sites, levels) for pair in zip(sources, whole, strict=True)])
    listed = pd.DataFrame([row for source in sources for row in _rows(source, sites.places[[governing]])])
    names = listed["source"].to_numpy(object)
    leading_source = np.where(shares.any(axis=0), names[shares.argmax(axis=0)], None)
    site, source = np.nonzero(shares.T >= _LISTED)
    by_site = pd.DataFrame(
        {"site": np.array(curves.names, object)[site], "source": names[source], "share": shares[source, site]}
    )
    listed.insert(6, "share", shares[:, governing])
    listed = listed.iloc[np.lexsort((-shares.sum(axis=1), -shares[:, governing]))].reset_index(drop=True)
    listed = listed.dropna(axis=1, how="all")
    layers = {}
    if "geometry" in listed:
        drawn = gpd.GeoDataFrame(listed.dropna(subset="geometry"), crs=4326)
        layers = {
            str(name): rows for name, rows in drawn.groupby(np.where(drawn["type"] == "fault", "faults", "areas"))
        }
    order = np.lexsort((-whole.sum(axis=1), -whole[:, governing]))
    at_governing = {sources[row].name: parts[row][2][parts[row][1] == governing].sum(axis=0) for row in order[:5]}
    source_curves = {name: curve for name, curve in at_governing.items() if curve.any()}
    table, leading = listed.drop(columns="geometry", errors="ignore"), int(parts[order[0]][0])
    return Contributions(leading_source, shares.max(axis=0), by_site, table, layers, source_curves, leading)


def largest_term(model: HazardModel, number: int, site: Sites, level: float) -> tuple[Rupture, Events]:
    """The rupture of one source that adds most to a site's rate of passing `level`, by one ground-motion model."""
    source, candidates = model.sources[number], []
    branches = model.motion_of(source).branches
    for index, magnitude in enumerate(source.magnitudes):
        ruptures, rates = source.ruptures(index)
        geometry = source.geometry(ruptures, site.places, ("rrup", "rjb", "rx"))
        for motion in branches:
            ln_median, sigma, _ = np.broadcast_arrays(*motion(magnitude, geometry, site.column))
            chances = motion.exceedance((ln_median[0] - np.log(level)) / np.maximum(sigma[0], 1e-12))
            terms = rates * chances / len(branches)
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
                model=motion.scope.source,
                weight=1 / len(branches),
                truncated=motion.truncation is not None,
            )
            candidates.append((rupture, Events(np.array([number]), np.array([index]), np.array([at]), np.ones(1))))
    return max(candidates, key=lambda candidate: candidate[0].total)
