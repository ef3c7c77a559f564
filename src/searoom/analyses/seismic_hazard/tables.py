"""The tables of curves, of the map and of fields of shaking."""

from dataclasses import replace

import numpy as np
import pandas as pd

from searoom.analyses.seismic_hazard.details import MapGrid
from searoom.analyses.seismic_hazard.settings import Settings
from searoom.arrays import Array
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.geo import sphere
from searoom.models.seismic import hazard
from searoom.models.seismic.fields import Events, Shaker, sample_events
from searoom.models.seismic.hazard import HazardModel, Sites
from searoom.models.seismic.sources import Fault
from searoom.subjects.seismic.coverage import Coverage
from searoom.subjects.seismic.products import HazardCurves

_MAX_FIELD_ROWS, _MAX_FIELD_CELLS = 5_000_000, 2500


def curves(given: HazardCurves) -> pd.DataFrame:
    (lon, lat), rates = given.positions.T, given.rates.ravel()
    sites = pd.DataFrame({"site": given.names, "lon_deg": lon, "lat_deg": lat})
    rows = sites.loc[sites.index.repeat(len(given.levels))].reset_index(drop=True)
    rows = rows.assign(intensity_g=np.tile(given.levels, len(sites)), rate_per_yr=rates)
    return rows.assign(annual_probability=-np.expm1(-rates)).dropna(subset="rate_per_yr").reset_index(drop=True)


def hazard_map(
    settings: Settings,
    model: HazardModel,
    coverage: Coverage,
    table: pd.DataFrame,
    levels: Array,
    scenario: tuple[HazardModel, Events],
    inputs: Inputs,
) -> tuple[pd.DataFrame, MapGrid]:
    if settings.map.corners:
        (west, south), (east, north) = settings.map.corners
        east += 360 * (east < west)
        if north <= south or east == west:
            raise InputError("give the south-west corner, then the north-east one", setting="map.corners")
    else:
        lon, lat = np.unwrap(table["lon_deg"], period=360), table["lat_deg"].to_numpy()
        shrink = max(np.cos(np.radians(lat.mean())), 0.05)
        up = max(0.62 * np.ptp(lat), 0.62 * np.ptp(lon) * shrink / 1.5, 0.25)
        across, x, y = min(1.5 * up / shrink, 179), (lon.min() + lon.max()) / 2, (lat.min() + lat.max()) / 2
        west, east, south, north = x - across, x + across, max(y - up, -89), min(y + up, 89)
    spans = np.array([(east - west) * np.cos(np.radians((south + north) / 2)), north - south])
    columns, rows = np.maximum(np.round(settings.map.cells * spans / spans.max()).astype(int), 1)
    edges = np.linspace(west, east, columns + 1), np.linspace(south, north, rows + 1)
    lon, lat = (a.ravel() for a in np.meshgrid(*((edge[1:] + edge[:-1]) / 2 for edge in edges)))
    cells = Sites(sphere.vectors(lon, lat), settings.vs30)
    # A cell is far wider than the fine steps of a verification, which would only cost time here.
    coarse = [replace(s, step=max(s.step, 1.0)) if isinstance(s, Fault) else s for s in model.sources]
    rates = hazard.curves(replace(model, sources=coarse), cells, levels)
    grid = pd.DataFrame({"lon_deg": (lon + 180) % 360 - 180, "lat_deg": lat})
    covered = coverage.covers(model, grid.to_numpy())
    for period in settings.return_periods:
        grid[f"intensity_{period:g}_g"] = np.where(covered, hazard.intensity_at(rates, levels, 1 / period), np.nan)
    field = None
    if len(cells) <= _MAX_FIELD_CELLS:
        field = np.exp(Shaker(scenario[0], cells).fields(scenario[1], inputs.rng("map"))[:, 0]).astype(float)
    return grid, MapGrid(*edges, field)


def fields(count: int, model: HazardModel, sites: Sites, table: pd.DataFrame, inputs: Inputs) -> pd.DataFrame:
    if count * len(sites) > _MAX_FIELD_ROWS:
        raise InputError(f"that is {count * len(sites):,} rows; the most is {_MAX_FIELD_ROWS:,}", setting="fields")
    events = sample_events(model, sites, count, 0.5, inputs.rng("events"))
    shaken = np.exp(Shaker(model, sites).fields(events, inputs.rng("fields")).T.astype(float))
    sources = [model.sources[number] for number in events.source]
    scenarios = pd.DataFrame(
        {
            "scenario": np.arange(1, count + 1),
            "source": [source.name for source in sources],
            "magnitude": [source.magnitudes[index] for source, index in zip(sources, events.magnitude, strict=True)],
            "rate_per_yr": events.rate,
        }
    )
    rows = scenarios.loc[scenarios.index.repeat(len(sites))].reset_index(drop=True)
    return rows.assign(site=np.tile(table["site"], count), intensity_g=shaken.ravel())
