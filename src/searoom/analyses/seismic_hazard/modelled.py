"""Hazard curves from the study's earthquake sources."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from searoom.analyses.seismic_hazard.fault_catalog import is_national
from searoom.analyses.seismic_hazard.settings import Settings
from searoom.analyses.seismic_hazard.sources import Sources, read_sources, rupture_step
from searoom.arrays import Array
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.geo import sphere
from searoom.models.seismic import hazard
from searoom.models.seismic.cascadia import Interface, Slab
from searoom.models.seismic.ground_motion import NATIONAL_TRUNCATION, WESTERN_SET
from searoom.models.seismic.hazard import HazardModel, Sites
from searoom.subjects.seismic import shaking
from searoom.subjects.seismic.shaking_settings import GroundMotionSettings

_LEVELS = [0.001, 0.002, 0.003, 0.005, 0.007, 0.01, 0.015, 0.02, 0.025, 0.03, 0.04, 0.05, 0.06, 0.07, 0.085, 0.1, 0.12]
_LEVELS += [0.14, 0.17, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.2, 1.4, 1.7, 2, 2.5, 3, 4, 5]
_WESTERN_REACH = 300.0


@dataclass(frozen=True)
class Computed:
    sites: Sites
    levels: Array
    rates: Array
    # What `hazard.source_curves` gives.
    parts: list[Any]


def read_model(settings: Settings, table: pd.DataFrame, inputs: Inputs, notes: Notes) -> tuple[HazardModel, Sources]:
    motion, stated = settings.ground_motion, settings.model_fields_set
    national = is_national(settings.fault_catalog, inputs)
    if national or settings.background:
        if "ground_motion" not in stated:
            motion = GroundMotionSettings.model_validate(
                {"model": WESTERN_SET, "truncation": NATIONAL_TRUNCATION, "tails": "upper"}
            )
            notes.unused.append("ground_motion")
        if "max_distance" not in stated:
            settings = settings.model_copy(update={"max_distance": _WESTERN_REACH})
            notes.unused.append("max_distance")
            notes.assumptions.append(f"Crustal earthquakes count within {_WESTERN_REACH:g} km of a site.")
    if national:
        notes.assumptions.append(
            "This is not the national model, though it starts from that model's faults. With its defaults and the "
            "background rates, its shaking is within about 30 % of USGS's at most of the sites compared, and up to "
            "52 % off at the others. The sources' shares are good only to a factor of 2."
        )
    described = read_sources(settings, sphere.vectors(table["lon_deg"], table["lat_deg"]), inputs, notes)
    model = shaking.hazard_model(described.sources, motion, settings.intensity, settings.max_distance, "intensity")
    _notes(settings, model, notes)
    return model, described


def compute(settings: Settings, model: HazardModel, table: pd.DataFrame, notes: Notes) -> Computed:
    vs30, levels = table["vs30_m_s"].to_numpy(), np.array(settings.levels or _LEVELS)
    sites = Sites(sphere.vectors(table["lon_deg"], table["lat_deg"]), vs30 if np.ptp(vs30) else vs30[0])
    parts, rates = list(hazard.source_curves(model, sites, levels)), np.zeros((len(sites), len(levels)))
    for _, near, part in parts:
        rates[near] += part
    in_reach = [model.sources[index] for index, _, _ in parts]
    shaking.note_scope(model.motion, shaking.crustal_magnitudes(in_reach), vs30, notes)
    if any(isinstance(source, Interface) for source in in_reach):
        notes.assumptions.append(
            f"The Cascadia subduction zone is that of the 2018 national model: its interface counts within "
            f"{Interface.reach:,g} km and its slab within {Slab.reach:g} km. Their shaking is by Abrahamson, Gregor "
            "and Addo (2016) alone, which USGS averages with other models."
        )
    return Computed(sites, levels, rates, parts)


def _notes(settings: Settings, model: HazardModel, notes: Notes) -> None:
    motion = model.motion
    if motion.scope.members:
        notes.assumptions.append(
            "Earthquakes are a Poisson process, and one source model stands for all. The rates of exceedance are the "
            f"mean of those by the ground-motion models of {motion.scope.source}. Basin effects are left out: at "
            "periods of 1 s and more, Seattle's and other deep basins shake harder."
        )
    else:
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
