"""Hazard curves, official or computed, the sources that drive them, a map, and fields of shaking."""

from copy import deepcopy
from dataclasses import replace

import numpy as np
import pandas as pd

from searoom.analyses.seismic_hazard import contributions, modelled, official, tables
from searoom.analyses.seismic_hazard.details import CatalogFit, GoverningSite, OfficialOrigin
from searoom.analyses.seismic_hazard.settings import Settings
from searoom.analyses.seismic_hazard.sites import read_sites, site_labels
from searoom.arrays import Array
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.layers import point_layer
from searoom.evaluation.outcome import Outcome, Result
from searoom.models.seismic import given_curves, hazard
from searoom.subjects.seismic import shaking
from searoom.subjects.seismic.products import HazardCurves

_MAX_NAMED_SITES = 20


def evaluate(settings: Settings, inputs: Inputs) -> Outcome:
    outcome = deepcopy(replace(inputs.fitted, kept={}))
    (_from_curves if settings.curves else _from_sources)(settings, inputs, outcome)
    return outcome


def _from_curves(settings: Settings, inputs: Inputs, outcome: Outcome) -> None:
    stated = read_sites(settings, inputs, outcome.notes) if settings.sites or settings.site_table else None
    given = official.read_official(settings, stated, inputs, outcome.notes)
    table = official.own_sites(given) if stated is None else stated
    names, positions = table["site"].tolist(), table[["lon_deg", "lat_deg"]].to_numpy(float)
    labels, vs30 = site_labels(settings, names), table["vs30_m_s"].to_numpy()
    taken = given.assign(labels, positions, vs30, "curves", outcome.notes)
    rates = given.rates[taken.rows]
    table = table.assign(vs30_m_s=given.vs30[taken.rows], curve=np.array(given.names)[taken.rows])
    table["curve_distance_km"] = taken.distances.round(3)
    for period in settings.return_periods:
        table[f"intensity_{period:g}_g"] = given_curves.intensity_at(rates, given.levels, 1 / period)
    curves = HazardCurves(settings.intensity, given.levels, names, labels, positions, rates, settings.vs30, vs30)
    _results(settings, table, curves, outcome)
    outcome.not_assessed["earthquake_rate"] = "Hazard curves hold no earthquakes."
    if settings.has_sources:
        official.compare(settings, table, labels, inputs, outcome)
    if inputs.detailed:
        outcome.keep(curves)
        outcome.keep(given)
        outcome.keep(OfficialOrigin(given.models, _governing(table, rates, settings.return_periods[0])))
        outcome.tables |= {"curves": tables.curves(curves), "sites": table}
        outcome.layers["sites"] = point_layer(table, keep_coordinates=True)


def _from_sources(settings: Settings, inputs: Inputs, outcome: Outcome) -> None:
    table = read_sites(settings, inputs, outcome.notes).fillna({"vs30_m_s": settings.vs30})
    names, positions = table["site"].tolist(), table[["lon_deg", "lat_deg"]].to_numpy(float)
    labels, vs30 = site_labels(settings, names), table["vs30_m_s"].to_numpy()
    model, described = modelled.read_model(settings, table, inputs, outcome.notes)
    if len(described.left_out):
        outcome.tables["faults_left_out"] = described.left_out
    try:
        place = "sites" if settings.sites and not settings.site_table else "site_table"
        described.coverage.check(model, labels, positions, vs30, place, outcome.notes)
    except InputError as error:
        raise InputError(". ".join([error.message, *outcome.warnings]), setting=place) from None
    found = modelled.compute(settings, model, table, outcome.notes)
    for period in settings.return_periods:
        table[f"intensity_{period:g}_g"] = hazard.intensity_at(found.rates, found.levels, 1 / period)
    curves = HazardCurves(settings.intensity, found.levels, names, labels, positions, found.rates, settings.vs30, vs30)
    _results(settings, table, curves, outcome)
    local = model.around(found.sites.places)
    outcome.results["earthquake_rate"] = Result(
        sum(sum(local.sources[index].rates) for index, _, _ in found.parts),
        "1/yr",
        "Earthquakes on the sources within reach",
    )
    for source in model.sources:
        if source.name in settings.faults:
            outcome.results[f"rate.{source.name}"] = Result(sum(source.rates), "1/yr", f"Earthquakes on {source.name}")
    if not inputs.detailed:
        return
    for product in (curves, model, described.coverage):
        outcome.keep(product)
    if catalog := inputs.fitted.find(CatalogFit):
        outcome.keep(catalog)
    period = settings.return_periods[0]
    governing = _governing(table, found.rates, period)
    shares = contributions.by_source(local, found.parts, curves, found.sites, period, governing)
    table = table.assign(leading_source=shares.leading_source, leading_share=shares.leading_share)
    outcome.tables |= {"curves": tables.curves(curves), "contributions": shares.by_site}
    outcome.tables |= {"sources": shares.sources, "sites": table}
    outcome.layers |= shares.layers | {"sites": point_layer(table, keep_coordinates=True)}
    level, site = (
        np.nan_to_num(table[f"intensity_{period:g}_g"][governing], nan=found.levels[0]),
        found.sites[[governing]],
    )
    nearby = local.around(site.places)
    rupture, event = contributions.largest_term(nearby, shares.leading, site, float(level))
    outcome.keep(GoverningSite(governing, shares.source_curves, rupture, described.balances.get(rupture.source)))
    if settings.map.cells:
        outcome.tables["map"], grid = tables.hazard_map(
            settings, model, described.coverage, table, found.levels, (nearby, event), inputs
        )
        outcome.layers["map"] = point_layer(outcome.tables["map"], keep_coordinates=True)
        outcome.keep(grid)
    if settings.fields:
        outcome.tables["fields"] = tables.fields(settings.fields, local, found.sites, table, inputs)
        outcome.assumptions.append(shaking.describe_correlation(model))


def _beyond(rates: Array, period: float) -> Array:
    """For each curve, whether even its highest level is passed that often."""
    return np.nanmin(rates, axis=1) >= 1 / period


def _governing(table: pd.DataFrame, rates: Array, period: float) -> int:
    """The site that shakes hardest at this return period."""
    intensity = table[f"intensity_{period:g}_g"].fillna(0).to_numpy()
    return int(np.lexsort((np.nansum(rates, axis=1), intensity, _beyond(rates, period)))[-1])


def _results(settings: Settings, table: pd.DataFrame, curves: HazardCurves, outcome: Outcome) -> None:
    rates, levels = curves.rates, curves.levels
    named = curves.names if len(table) <= _MAX_NAMED_SITES else curves.names[: len(settings.sites)]
    for period in settings.return_periods:
        name, words = f"intensity_{period:g}_years", f"{settings.intensity} with a return period of {period:,g} years"
        intensity = table[f"intensity_{period:g}_g"].to_numpy()
        beyond = _beyond(rates, period)
        low = f"Shaking of {levels[0]:g} g, the lowest level, is rarer than once in {period:,g} years."
        high = f"It is above the highest level, {levels[-1]:g} g. Add higher `levels`."
        if settings.curves:
            low = high = f"The official curve does not span a return period of {period:,g} years."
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
