"""Hazard curves, the sources that drive them, a map, and fields of shaking."""

from copy import deepcopy
from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from searoom.analyses.seismic_hazard.settings import SITES, Settings
from searoom.analyses.seismic_hazard.sources import read_sources, rupture_step
from searoom.arrays import Array
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Outcome, Result
from searoom.geo import sphere
from searoom.models.seismic import hazard
from searoom.models.seismic.fields import Events, Shaker, sample_events
from searoom.models.seismic.hazard import HazardModel, Sites
from searoom.models.seismic.sources import Fault
from searoom.subjects.seismic import shaking
from searoom.subjects.seismic.products import HazardCurves

_LEVELS = [0.001, 0.002, 0.003, 0.005, 0.007, 0.01, 0.015, 0.02, 0.025, 0.03, 0.04, 0.05, 0.06, 0.07, 0.085, 0.1, 0.12]
_LEVELS += [0.14, 0.17, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.2, 1.4, 1.7, 2, 2.5, 3, 4, 5]
_MOST_NAMED_SITES, _MOST_FIELD_ROWS = 20, 5_000_000


def evaluate(settings: Settings, inputs: Inputs) -> Outcome:
    outcome = replace(deepcopy(inputs.fitted), details={"catalog": inputs.fitted.details | {"shares": None}})
    table = _read_sites(settings, inputs, outcome)
    vs30 = table["vs30_m_s"].to_numpy()
    sites = Sites(sphere.vectors(table["lon_deg"], table["lat_deg"]), vs30 if np.ptp(vs30) else vs30[0])
    sources = read_sources(settings, sites.places, inputs, outcome)
    model = shaking.hazard_model(
        sources, settings.ground_motion, settings.intensity, settings.max_distance, "intensity"
    )
    levels = np.array(settings.levels or _LEVELS)
    parts = list(hazard.source_curves(model, sites, levels))
    if not parts:
        raise InputError(
            " ".join(
                [f"no usable earthquake source lies within {settings.max_distance:g} km of a site.", *outcome.warnings]
            )
        )
    rates, reached = np.zeros((len(sites), len(levels))), np.zeros(len(sites), bool)
    for _, near, part in parts:
        rates[near] += part
        reached[near] = True
    if not reached.all():
        outcome.warnings.append(
            f"No source lies within reach of {np.sum(~reached):,} of the sites, such as "
            f"'{table['site'][reached.argmin()]}'. "
            "Their curves are zero because nothing is modelled there."
        )
    in_reach = [sources[index] for index, _, _ in parts]
    governing = _results(settings, table, rates, levels, outcome)
    outcome.results["earthquake_rate"] = Result(
        sum(sum(source.rates) for source in in_reach), "1/yr", "Earthquakes on the sources within reach"
    )
    for source in sources:
        if source.name in settings.faults:
            outcome.results[f"rate.{source.name}"] = Result(sum(source.rates), "1/yr", f"Earthquakes on {source.name}")
    shaking.note_scope(model.motion, np.concatenate([source.magnitudes for source in in_reach]), vs30, outcome)
    _notes(settings, model, outcome)
    if not inputs.detailed:
        return outcome
    curves = table[["site", "lon_deg", "lat_deg"]].loc[table.index.repeat(len(levels))].reset_index(drop=True)
    outcome.tables["curves"] = curves.assign(
        intensity_g=np.tile(levels, len(sites)), rate_per_yr=rates.ravel(), annual_probability=-np.expm1(-rates.ravel())
    )
    leading = _contributions(settings, model, table, parts, rates, levels, governing, outcome)
    outcome.tables["sites"] = table
    outcome.layers["sites"] = gpd.GeoDataFrame(
        table, geometry=gpd.points_from_xy(table["lon_deg"], table["lat_deg"]), crs=4326
    )
    outcome.details |= {"intensity": settings.intensity, "vs30": settings.vs30, "governing": governing}
    outcome.details |= {"model": shaking.stored(model), "model_source": model.motion.scope.source}
    names, positions = table["site"].tolist(), table[["lon_deg", "lat_deg"]].to_numpy(float)
    outcome.keep(HazardCurves(settings.intensity, levels, names, names, positions, rates, settings.vs30))
    outcome.keep(model)
    outcome.details["correlation"] = shaking.describe_correlation(model)
    scenario = _scenario(model, leading, sites[[governing]], outcome)
    if settings.map.cells:
        _map(settings, model, table, levels, scenario, inputs, outcome)
    if settings.fields:
        _fields(settings.fields, model, sites, table, inputs, outcome)
    return outcome


def _read_sites(settings: Settings, inputs: Inputs, outcome: Outcome) -> pd.DataFrame:
    rows: list[Any] = [(name, *site.position, site.vs30) for name, site in settings.sites.items()]
    if (name := settings.site_table) and inputs.kind(name) == "table":
        frame = inputs.table(name, SITES).frame
        frame["site"] = frame["site"].fillna(frame["name"]).fillna("Line " + frame.index.to_series().astype(str))
        rows += frame[["site", "lon", "lat", "vs30"]].to_numpy().tolist()
    elif name:
        bridges = inputs.dataset(name).main
        placed = bridges.dropna(subset=["lon_deg", "lat_deg"])
        names = placed["id"].mask(placed["id"].duplicated(keep=False), placed["state"] + " " + placed["id"])
        rows += zip(names, placed["lon_deg"], placed["lat_deg"], [None] * len(placed), strict=True)
        if len(placed) < len(bridges):
            outcome.warnings.append(
                f"{len(bridges) - len(placed):,} structures have no position, and so no hazard curve."
            )
    table = pd.DataFrame(rows, columns=["site", "lon_deg", "lat_deg", "vs30_m_s"]).astype({"vs30_m_s": float})
    if table.empty or table["site"].duplicated().any():
        raise InputError("there must be at least one site, and no two of the same name", setting="site_table")
    return table.fillna({"vs30_m_s": settings.vs30})


def _results(settings: Settings, table: pd.DataFrame, rates: Array, levels: Array, outcome: Outcome) -> int:
    """Adds each return period's column to `table`, and gives the site that shakes hardest at the first."""
    for period in settings.return_periods:
        name, words = f"intensity_{period:g}_years", f"{settings.intensity} with a return period of {period:,g} years"
        table[f"intensity_{period:g}_g"] = found = hazard.intensity_at(rates, levels, 1 / period)
        beyond = rates[:, -1] >= 1 / period
        low = f"Shaking of {levels[0]:g} g, the lowest level, is rarer than once in {period:,g} years."
        high = f"It is above the highest level, {levels[-1]:g} g. Add higher `levels`."
        if beyond.any() or np.isnan(found).all():
            outcome.not_assessed[name] = high if beyond.any() else low
        else:
            label = f"Greatest {words}" if len(table) > 1 else words
            outcome.results[name] = Result(
                float(np.nanmax(found)), "g", label, headline=period in settings.return_periods[:2]
            )
        for row, site in enumerate(
            table["site"][: len(table) if len(table) <= _MOST_NAMED_SITES else len(settings.sites)]
        ):
            if np.isfinite(found[row]):
                outcome.results[f"{name}.{site}"] = Result(float(found[row]), "g", f"{words}, at {site}")
            else:
                outcome.not_assessed[f"{name}.{site}"] = high if beyond[row] else low
    first = table[f"intensity_{settings.return_periods[0]:g}_g"].fillna(0).to_numpy()
    return int(np.lexsort((rates.sum(axis=1), first, rates[:, -1] >= 1 / settings.return_periods[0]))[-1])


def _notes(settings: Settings, model: HazardModel, outcome: Outcome) -> None:
    motion = model.motion
    outcome.assumptions.append(
        "Earthquakes are a Poisson process, and one source model and one ground-motion model stand for all."
    )
    if motion.truncation is None:
        outcome.unused.append("ground_motion.tails")
    else:
        tails = "both tails" if motion.both_tails else "the upper tail only"
        outcome.assumptions.append(
            f"The scatter of shaking is cut at {motion.truncation:g} sd, in {tails}, and renormalised."
        )
    if motion.name != "graizer-kalkan-2007":
        outcome.unused.append("ground_motion.basin")
    if not (settings.faults or settings.fault_catalog):
        outcome.unused += ["scaling", "area_sd", "aspect_ratio", "rigidity"]
    elif motion.sigma == 0 and rupture_step(settings) > 0.1:
        outcome.warnings.append("With sigma zero, a `rupture_step` above 0.1 km makes the ends of the curves coarse.")
    if (faults := settings.fault_catalog) and "magnitudes" not in faults.model_fields_set:
        outcome.assumptions.append(
            "A catalog fault spends all its slip in earthquakes near the magnitude of its area: a normal with sd "
            f"{faults.magnitudes.sd:g}, cut at 2 sd."
        )
    areas: list[Any] = [settings.earthquake_catalog, *settings.areas.values()]
    if any(area and not area.depths and area.top is None for area in areas):
        outcome.assumptions.append("An area source without a depth has its point ruptures at 10 km.")
    groups: dict[str, Any] = {f"faults.{k}": v for k, v in settings.faults.items()} | {
        "fault_catalog": settings.fault_catalog
    }
    for path, given in (groups | {f"areas.{k}": v for k, v in settings.areas.items()}).items():
        idle = {"single": ("sd", "b_value"), "truncated-normal": ("b_value",)}.get(
            given and given.magnitudes.shape, ("sd",)
        )
        outcome.unused += [f"{path}.magnitudes.{key}" for key in idle]


def _contributions(
    settings: Settings,
    model: HazardModel,
    table: pd.DataFrame,
    parts: list[Any],
    rates: Array,
    levels: Array,
    governing: int,
    outcome: Outcome,
) -> int:
    """Each source's share of each site's rate at the first return period. Gives the governing site's leading source."""
    below, share = hazard.bracket(rates, 1 / settings.return_periods[0])
    # Where the levels do not span that period, the nearest level serves.
    share = np.where(np.isnan(share), rates[:, -1] >= 1 / settings.return_periods[0], share)
    shares = np.zeros((len(parts), len(table)))
    at_governing = np.zeros((len(parts), len(levels)))
    for row, (_, near, part) in enumerate(parts):
        high, low = (part[np.arange(len(near)), below[near] + step] for step in (0, 1))
        shares[row, near] = np.where(low > 0, high ** (1 - share[near]) * low ** share[near], high * (1 - share[near]))
        at_governing[row] = part[near == governing].sum(axis=0)
    shares /= np.maximum(shares.sum(axis=0), 1e-300)
    sources = [model.sources[index] for index, _, _ in parts]
    names = np.array([source.name for source in sources], object)
    table["leading_source"] = np.where(shares.any(axis=0), names[shares.argmax(axis=0)], None)
    table["leading_share"] = shares.max(axis=0)
    site, source = np.nonzero(shares.T >= 0.01)
    outcome.tables["contributions"] = pd.DataFrame(
        {"site": table["site"].to_numpy()[site], "source": names[source], "share": shares[source, site]}
    )
    place = sphere.vectors(*table.loc[[governing], ["lon_deg", "lat_deg"]].to_numpy().T)
    order = np.lexsort((-shares.sum(axis=1), -shares[:, governing]))
    outcome.tables["sources"] = listed = (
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
    outcome.layers |= {f"{kind}s": rows for kind, rows in layer.groupby("type")}
    outcome.details["source_curves"] = {names[row]: at_governing[row] for row in order[:5] if at_governing[row].any()}
    return int(parts[order[0]][0])


def _scenario(model: HazardModel, number: int, site: Sites, outcome: Outcome) -> Events:
    """The rupture of the leading source that adds most at the governing site, for the worked calculation."""
    source, level = (
        model.sources[number],
        outcome.tables["sites"].filter(like="intensity_").iloc[outcome.details["governing"], 0],
    )
    level = outcome.tables["curves"]["intensity_g"].min() if np.isnan(level) else level
    best: dict[str, Any] = {"total": -1.0}
    for index, magnitude in enumerate(source.magnitudes):
        ruptures, rates = source.ruptures(index)
        geometry = source.geometry(ruptures, site.places, ("rrup", "rjb", "rx"))
        ln_median, sigma, _ = np.broadcast_arrays(*model.motion(magnitude, geometry, site.column))
        margin = (ln_median[0] - np.log(level)) / np.maximum(sigma[0], 1e-12)
        terms = rates * model.motion.exceedance(margin)
        if terms.sum() > best["total"]:
            at = int(np.lexsort((-geometry.rrup[0], terms))[-1])
            best = {"total": terms.sum(), "index": index, "rupture": at, "magnitude": magnitude, "rate": rates[at]}
            best |= {"rrup": geometry.rrup[0, at], "rjb": geometry.rjb[0, at], "median": np.exp(ln_median[0, at])}
            best |= {"sigma": sigma[0, at], "chance": model.motion.exceedance(margin[at]), "count": len(rates)}
    outcome.details["worked"] = best | {"source": source.name, "level": level}
    return Events(np.array([number]), np.array([best["index"]]), np.array([best["rupture"]]), np.ones(1))


def _map(
    settings: Settings,
    model: HazardModel,
    table: pd.DataFrame,
    levels: Array,
    scenario: Events,
    inputs: Inputs,
    outcome: Outcome,
) -> None:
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
    for period in settings.return_periods:
        grid[f"intensity_{period:g}_g"] = hazard.intensity_at(rates, levels, 1 / period)
    outcome.tables["map"] = grid
    outcome.layers["map"] = gpd.GeoDataFrame(grid, geometry=gpd.points_from_xy(grid["lon_deg"], lat), crs=4326)
    outcome.details["map_edges"] = edges
    if len(cells) <= 2500:
        field = np.exp(Shaker(model, cells).fields(scenario, inputs.rng("map"))[:, 0])
        outcome.details["field"] = [value or None for value in field.tolist()]


def _fields(
    count: int, model: HazardModel, sites: Sites, table: pd.DataFrame, inputs: Inputs, outcome: Outcome
) -> None:
    if count * len(sites) > _MOST_FIELD_ROWS:
        raise InputError(f"that is {count * len(sites):,} rows; the most is {_MOST_FIELD_ROWS:,}", setting="fields")
    events = sample_events(model, sites, count, 0.5, inputs.rng("events"))
    fields = np.exp(Shaker(model, sites).fields(events, inputs.rng("fields")).T.astype(float))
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
    outcome.tables["fields"] = rows.assign(site=np.tile(table["site"], count), intensity_g=fields.ravel())
    outcome.assumptions.append(shaking.describe_correlation(model))
