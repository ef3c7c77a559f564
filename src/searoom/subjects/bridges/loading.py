"""One bridge from the study and the inventory, and its shaking from a seismic-hazard analysis."""

from typing import Any

import numpy as np
import pandas as pd

from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.subjects.bridges.one_bridge import DECK_AND_TRAFFIC, OneBridge
from searoom.subjects.bridges.products import AssessedBridge, HazusBridge
from searoom.subjects.bridges.settings import OLDEST, Hazus
from searoom.subjects.seismic import screening
from searoom.subjects.seismic.coverage import Coverage
from searoom.subjects.seismic.inventory import InventoryBridge, inventory_bridge
from searoom.subjects.seismic.official import OfficialCurves
from searoom.subjects.seismic.products import HazardCurves, HazardModel, SiteCurve

_WORDS = {
    "length": "a length of {:g} m",
    "width": "a width of {:g} m",
    "daily_traffic": "{:,.0f} vehicles a day",
    "detour_length": "a detour of {:g} km",
    "truck_share": "a share of trucks of {:g}",
    "age": "an age of {:g} years",
    "name": "the Hazus class {}",
    "spans": "a span count of {}",
    "skew": "a skew of {:g}°",
}


def load_bridge(settings: OneBridge, inputs: Inputs, notes: Notes) -> AssessedBridge:
    listed = _listed(settings, inputs)
    stated = {key: getattr(settings.bridge, key) for key in (*DECK_AND_TRAFFIC, "truck_share")} | {"age": settings.age}
    hazus = settings.fragility.hazus or Hazus.model_validate({})
    stated |= {key: getattr(hazus, key) for key in hazus.model_fields_set}
    offered = _offered(listed, settings) if listed else {}
    taken = {key: value for key, value in offered.items() if value is not None and stated.get(key) is None}
    values = stated | taken
    if lacking := [key for key in DECK_AND_TRAFFIC if values[key] is None]:
        raise InputError("the inventory does not give this for the bridge, so state it", setting=f"bridge.{lacking[0]}")
    classed = None
    if settings.is_shaken and settings.is_of_hazus:
        if values.get("name") is None:
            message = "the inventory gives the bridge no Hazus class: it is a culvert, or its type or age is not known"
            raise InputError(message, setting="inventory_id")
        classed = HazusBridge(values["name"], values.get("spans", hazus.spans), values.get("skew", hazus.skew))
    if listed:
        _note_inventory(listed, taken, notes)
    if values["truck_share"] is not None:
        notes.unused.append("costs.truck_share")
    if values["age"] is None and settings.uses_age:
        notes.assumptions.append("No `age` is given, so the bridge is taken as new.")
    name = settings.asset or (listed.name if listed else None)
    return AssessedBridge(
        name=name,
        position=settings.position or (listed.position if listed else None),
        **{key: values[key] for key in DECK_AND_TRAFFIC},
        truck_share=settings.costs.truck_share if values["truck_share"] is None else values["truck_share"],
        link_length=settings.bridge.link_length,
        link_speed=settings.bridge.link_speed,
        age=values["age"] or 0.0,
        inventory_age=offered.get("age"),
        hazus=classed,
        screening_only=_screened(name or "this bridge", classed, listed, inputs, notes) if classed else None,
    )


def _screened(
    name: str, classed: HazusBridge, listed: InventoryBridge | None, inputs: Inputs, notes: Notes
) -> str | None:
    row: dict[str, Any] = {"name": name, "hazus_class": classed.name}
    row |= {key: getattr(listed, key, None) for key in ("movable", "rebuilt", "approach_spans")}

    def screen() -> tuple[str | None, Notes]:
        frame, found = screening.flagged(pd.DataFrame([row])), Notes()
        screening.note_flags(frame, found)
        return next(iter(frame["screening_only"].dropna()), None), found

    reason, found = inputs.remember(("screening", *row.values()), screen)
    notes.merge(found)
    return reason


def _listed(settings: OneBridge, inputs: Inputs) -> InventoryBridge | None:
    source, number = settings.inventory, settings.inventory_id
    if source is None or number is None:
        return None
    try:
        return inputs.remember(
            ("bridge", source, number), lambda: inventory_bridge(inputs.dataset(source).main, number)
        )
    except InputError as error:
        raise InputError(error.message, setting="inventory_id") from None


def _offered(listed: InventoryBridge, settings: OneBridge) -> dict[str, Any]:
    """What the inventory has of the values that this analysis uses."""
    offered = {key: getattr(listed, key) for key in (*DECK_AND_TRAFFIC, "truck_share")}
    if listed.detour_length is not None:
        offered["detour_length"] = listed.detour_length / 1000
    if settings.uses_age:
        offered["age"] = _age(listed, settings)
    if settings.is_shaken and settings.is_of_hazus:
        offered |= {"name": listed.hazus_class, "spans": listed.spans, "skew": listed.skew}
    return offered


def _age(listed: InventoryBridge, settings: OneBridge) -> float | None:
    if settings.year is None or listed.year_built is None:
        if settings.age is not None:
            return None
        if listed.year_built is None:
            raise InputError("the inventory gives the bridge no year built, so state its age", setting="age")
        message = f"the bridge was built in {listed.year_built}, so give the `year` of the assessment, or its `age`"
        raise InputError(message, setting="year")
    if not 0 <= (age := settings.year - listed.year_built) <= OLDEST:
        message = f"the bridge was built in {listed.year_built}, and its age must lie between 0 and {OLDEST} years"
        raise InputError(message, setting="year")
    return float(age)


def _note_inventory(listed: InventoryBridge, taken: dict[str, Any], notes: Notes) -> None:
    if taken:
        values = "; ".join(_WORDS[key].format(value) for key, value in taken.items())
        notes.assumptions.append(f"The inventory gives these for structure {listed.number}: {values}.")
    notes.unused.extend(f"fragility.hazus.{key}" for key in ("spans", "skew") if key in taken)
    if listed.skew_varies and "skew" in taken:
        notes.warnings.append(f"The skew of the bridge varies, and is taken as {listed.skew:g}°.")
    if listed.detour_capped and "detour_length" in taken:
        notes.warnings.append(
            "The bridge has the inventory's longest detour, 199 km, which also stands for a dead end. It is used as "
            "it stands."
        )


def hazard_curve(settings: OneBridge, bridge: AssessedBridge, inputs: Inputs, notes: Notes) -> SiteCurve:
    """The hazard's warnings about that place are repeated."""
    key = "site curve", settings.hazard, settings.site, settings.inventory_id, settings.intensity
    curve, found = inputs.remember((*key, bridge.name, bridge.position), lambda: _site_curve(settings, bridge, inputs))
    notes.merge(found)
    return curve


def _site_curve(settings: OneBridge, bridge: AssessedBridge, inputs: Inputs) -> tuple[SiteCurve, Notes]:
    hazard, notes = inputs.analysis(str(settings.hazard)), Notes()
    curves, official = hazard.read(HazardCurves), hazard.find(OfficialCurves)
    if curves.intensity != settings.intensity:
        raise InputError(
            f"the hazard is in {curves.intensity}, but the bridge's fragility is in {settings.intensity}. Give the "
            f"analysis '{settings.hazard}' the `intensity` {settings.intensity}",
            setting="hazard",
        )
    try:
        if settings.site is not None:
            curve = curves.site(settings.site)
        else:
            curve = curves.site(bridge.name, settings.inventory_id, position=bridge.position)
        name, position, vs30 = curve.name, np.array([curve.position]), curves.vs30[curves.labels.index(curve.name)]
    except InputError as error:
        if official is None or bridge.position is None or settings.site is not None:
            raise InputError(error.message, setting="hazard" if settings.site is None else "site") from None
        name, position = bridge.name or "the bridge", np.array([bridge.position])
        rates = official.rates[official.assign([name], position, np.nan, "hazard", notes).rows[0]]
        return SiteCurve.of_row(name, position[0], curves.intensity, official.levels, rates), notes
    if official:
        official.assign([name], position, vs30, "hazard", notes)
    else:
        hazard.read(Coverage).check(hazard.read(HazardModel), [name], position, vs30, "hazard", notes)
    return curve, notes


def shaking_every(years: float, settings: OneBridge, bridge: AssessedBridge, inputs: Inputs, notes: Notes) -> float:
    """In g, with that return period."""
    curve = hazard_curve(settings, bridge, inputs, notes)
    try:
        level = curve.intensity_at(years)
    except InputError as error:
        raise InputError(error.message, setting="return_period") from None
    notes.assumptions.append(
        f"The {curve.intensity} of {level:.3g} g is that which is passed once in {years:,g} years at the site "
        f"'{curve.name}' of the analysis '{settings.hazard}'."
    )
    return level
