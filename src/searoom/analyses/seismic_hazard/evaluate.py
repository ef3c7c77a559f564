"""Hazard curves, the sources that drive them, a map, and fields of shaking."""

from copy import deepcopy
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from searoom.analyses.seismic_hazard import contributions, tables
from searoom.analyses.seismic_hazard.details import CatalogFit, GoverningSite
from searoom.analyses.seismic_hazard.settings import Settings
from searoom.analyses.seismic_hazard.sites import read_sites, site_labels
from searoom.analyses.seismic_hazard.sources import read_sources, rupture_step
from searoom.arrays import Array
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.layers import point_layer
from searoom.evaluation.notes import Notes
from searoom.evaluation.outcome import Outcome, Result
from searoom.geo import sphere
from searoom.models.seismic import hazard
from searoom.models.seismic.hazard import HazardModel, Sites
from searoom.subjects.seismic import shaking
from searoom.subjects.seismic.products import HazardCurves

_LEVELS = [0.001, 0.002, 0.003, 0.005, 0.007, 0.01, 0.015, 0.02, 0.025, 0.03, 0.04, 0.05, 0.06, 0.07, 0.085, 0.1, 0.12]
_LEVELS += [0.14, 0.17, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.2, 1.4, 1.7, 2, 2.5, 3, 4, 5]
_MAX_NAMED_SITES = 20


def evaluate(settings: Settings, inputs: Inputs) -> Outcome:
    outcome = deepcopy(replace(inputs.fitted, kept={}))
    table = read_sites(settings, inputs, outcome.notes)
    vs30 = table["vs30_m_s"].to_numpy()
    sites = Sites(sphere.vectors(table["lon_deg"], table["lat_deg"]), vs30 if np.ptp(vs30) else vs30[0])
    described = read_sources(settings, sites.places, inputs, outcome.notes)
    sources = described.sources
    if len(described.left_out):
        outcome.tables["faults_left_out"] = described.left_out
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
    for period in settings.return_periods:
        table[f"intensity_{period:g}_g"] = hazard.intensity_at(rates, levels, 1 / period)
    names, positions = table["site"].tolist(), table[["lon_deg", "lat_deg"]].to_numpy(float)
    labels = site_labels(settings, names)
    curves = HazardCurves(settings.intensity, levels, names, labels, positions, rates, settings.vs30)
    _results(settings, table, curves, outcome)
    outcome.results["earthquake_rate"] = Result(
        sum(sum(source.rates) for source in in_reach), "1/yr", "Earthquakes on the sources within reach"
    )
    for source in sources:
        if source.name in settings.faults:
            outcome.results[f"rate.{source.name}"] = Result(sum(source.rates), "1/yr", f"Earthquakes on {source.name}")
    shaking.note_scope(model.motion, np.concatenate([source.magnitudes for source in in_reach]), vs30, outcome.notes)
    _notes(settings, model, outcome.notes)
    if not inputs.detailed:
        return outcome
    outcome.keep(curves)
    outcome.keep(model)
    if catalog := inputs.fitted.find(CatalogFit):
        outcome.keep(catalog)
    governing = _governing(table, rates, settings.return_periods[0])
    shares = contributions.by_source(model, parts, curves, settings.return_periods[0], governing)
    table = table.assign(leading_source=shares.leading_source, leading_share=shares.leading_share)
    outcome.tables |= {"curves": tables.curves(curves), "contributions": shares.by_site}
    outcome.tables |= {"sources": shares.sources, "sites": table}
    outcome.layers |= shares.layers | {"sites": point_layer(table, keep_coordinates=True)}
    level = np.nan_to_num(table[f"intensity_{settings.return_periods[0]:g}_g"][governing], nan=levels[0])
    rupture, scenario = contributions.largest_term(model, shares.leading, sites[[governing]], float(level))
    outcome.keep(GoverningSite(governing, shares.source_curves, rupture, described.balances.get(rupture.source)))
    if settings.map.cells:
        outcome.tables["map"], grid = tables.hazard_map(settings, model, table, levels, scenario, inputs)
        outcome.layers["map"] = point_layer(outcome.tables["map"], keep_coordinates=True)
        outcome.keep(grid)
    if settings.fields:
        outcome.tables["fields"] = tables.fields(settings.fields, model, sites, table, inputs)
        outcome.assumptions.append(shaking.describe_correlation(model))
    return outcome


def _governing(table: pd.DataFrame, rates: Array, period: float) -> int:
    """The site that shakes hardest at this return period."""
    intensity = table[f"intensity_{period:g}_g"].fillna(0).to_numpy()
    return int(np.lexsort((rates.sum(axis=1), intensity, rates[:, -1] >= 1 / period))[-1])


def _results(settings: Settings, table: pd.DataFrame, curves: HazardCurves, outcome: Outcome) -> None:
    rates, levels = curves.rates, curves.levels
    named = curves.names if len(table) <= _MAX_NAMED_SITES else curves.names[: len(settings.sites)]
    for period in settings.return_periods:
        name, words = f"intensity_{period:g}_years", f"{settings.intensity} with a return period of {period:,g} years"
        intensity = table[f"intensity_{period:g}_g"].to_numpy()
        beyond = rates[:, -1] >= 1 / period
        low = f"Shaking of {levels[0]:g} g, the lowest level, is rarer than once in {period:,g} years."
        high = f"It is above the highest level, {levels[-1]:g} g. Add higher `levels`."
        if beyond.any() or np.isnan(intensity).all():
            outcome.not_assessed[name] = high if beyond.any() else low
        else:
            label = f"Greatest {words}" if len(table) > 1 else words
            outcome.results[name] = Result(
                float(np.nanmax(intensity)), "g", label, headline=period in settings.return_periods[:2]
            )
        for row, site in enumerate(named):
            if np.isfinite(intensity[row]):
                outcome.results[f"{name}.{site}"] = Result(
                    float(intensity[row]), "g", f"{words}, at {curves.labels[row]}"
                )
            else:
                outcome.not_assessed[f"{name}.{site}"] = high if beyond[row] else low


def _notes(settings: Settings, model: HazardModel, notes: Notes) -> None:
    motion = model.motion
    notes.assumptions.append(
        "Earthquakes are a Poisson process, and one source model and one ground-motion model stand for all."
    )
    if motion.truncation is None:
        notes.unused.append("ground_motion.tails")
    else:
        tails = "both tails" if motion.both_tails else "the upper tail only"
        notes.assumptions.append(
            f"The scatter of shaking is cut at {motion.truncation:g} sd, in {tails}, and renormalised."
        )
    if motion.name != "graizer-kalkan-2007":
        notes.unused.append("ground_motion.basin")
    if not (settings.faults or settings.fault_catalog):
        notes.unused.extend(["scaling", "area_sd", "aspect_ratio", "rigidity"])
    elif motion.sigma == 0 and rupture_step(settings) > 0.1:
        notes.warnings.append("With sigma zero, a `rupture_step` above 0.1 km makes the ends of the curves coarse.")
    if (faults := settings.fault_catalog) and "magnitudes" not in faults.model_fields_set:
        notes.assumptions.append(
            "A catalog fault spends all its slip in earthquakes near the magnitude of its area: a normal with sd "
            f"{faults.magnitudes.sd:g}, cut at 2 sd."
        )
    areas: list[Any] = [settings.earthquake_catalog, *settings.areas.values()]
    if any(area and not area.depths and area.top is None for area in areas):
        notes.assumptions.append("An area source without a depth has its point ruptures at 10 km.")
    groups: dict[str, Any] = {f"faults.{k}": v for k, v in settings.faults.items()} | {
        "fault_catalog": settings.fault_catalog
    }
    for path, given in (groups | {f"areas.{k}": v for k, v in settings.areas.items()}).items():
        idle = {"single": ("sd", "b_value"), "truncated-normal": ("b_value",)}.get(
            given and given.magnitudes.shape, ("sd",)
        )
        notes.unused.extend(f"{path}.magnitudes.{key}" for key in idle)
