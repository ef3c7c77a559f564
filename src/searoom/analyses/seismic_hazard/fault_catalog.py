"""The faults of a catalog that can be used, and those that cannot."""

import re
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd
import shapely

from searoom.analyses.seismic_hazard.settings import FaultCatalog
from searoom.arrays import Array
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.models.seismic import regions
from searoom.models.seismic.magnitudes import mechanism
from searoom.models.seismic.sources import TYPICAL_DIP, Fault

# About 200 m: a mapped trace has far more bends than a rupture at depth.
_TRACE_TOLERANCE_DEG = 0.002
# Among GEM's slip types.
_NOT_CRUSTAL = re.compile(r"(?i)(subduction)|spreading|anticline|syncline")
_SUBDUCTION, _RIDGE_OR_FOLD = "a subduction zone", "a spreading ridge or a fold"
# In km. A trench lies far out from the places that its zone shakes.
_SUBDUCTION_REACH = 500.0


def is_national(options: FaultCatalog | None, inputs: Inputs) -> bool:
    """Whether these are the western files of the 2023 National Seismic Hazard Model, or a part of them."""
    if options is None or "USGS NSHM" not in (dataset := inputs.dataset(options.source)).reading.format:
        return False
    return bool(regions.in_west(*shapely.get_coordinates(dataset.main.geometry.array).T).mean() > 0.5)


def catalog_planes(
    options: FaultCatalog, reach: float, sites: Array, inputs: Inputs, notes: Notes
) -> tuple[list[tuple[Fault, float]], list[tuple[str, str]]]:
    """Each usable fault with its slip rate less creep; and each other fault within reach, with the reason."""
    faults = inputs.dataset(options.source).main
    names = faults["name"].fillna(faults["id"]).fillna("Unnamed fault")
    names = names.mask(names.duplicated(keep=False), names + " #" + (names.groupby(names).cumcount() + 1).astype(str))
    lines = shapely.simplify(shapely.line_merge(faults.geometry.array, directed=True), _TRACE_TOLERANCE_DEG)
    planes, left_out, assumed = [], [], Counter[str]()
    own_creep = "creep" not in options.model_fields_set and is_national(options, inputs)
    for name, line, row in zip(names, lines, faults.to_dict("records"), strict=True):
        rake = _known(row["rake_deg"], 0.0)
        dip = row["dip_deg"] if row["dip_deg"] > 0 else options.dip or TYPICAL_DIP[mechanism(rake)]
        top, bottom = (
            _known(row["upper_depth_m"] / 1e3, options.top),
            _known(row["lower_depth_m"] / 1e3, options.bottom),
        )
        traces = [shapely.get_coordinates(part).tolist() for part in shapely.get_parts(line)]
        slip_rate = _known(row["slip_rate_m_per_yr"], options.slip_rate)
        plane = Fault(name, traces, dip, rake, max(top, 0), bottom)
        if not traces or not plane.length:
            left_out.append((name, "its trace has no length"))
            continue
        near = plane.width <= 0 or bool(plane.nearest(sites).min() <= reach)
        if kind := _NOT_CRUSTAL.search(str(row["slip_type"])):
            if plane.width <= 0 or plane.nearest(sites).min() <= max(reach, _SUBDUCTION_REACH * bool(kind[1])):
                left_out.append((name, _SUBDUCTION if kind[1] else _RIDGE_OR_FOLD))
        elif plane.width <= 0 or slip_rate is None:
            if near:
                left_out.append((name, "no slip rate" if slip_rate is None else "its bottom is not below its top"))
        elif slip_rate > 0:
            creep = regions.creeping_share(row["id"], slip_rate) if own_creep else options.creep
            planes.append((plane, slip_rate * (1 - creep)))
            lacking = {
                "rake (strike slip)": pd.isna(row["rake_deg"]),
                "dip (by style of faulting, unless given)": not row["dip_deg"] > 0,
            }
            lacking |= {
                f"a bottom at {options.bottom:g} km": pd.isna(row["lower_depth_m"]),
                "slip rate": pd.isna(row["slip_rate_m_per_yr"]),
            }
            lacking |= {"side of dip (right of the trace)": dip < 90 and pd.isna(row["dip_direction_deg"])}
            assumed.update(what for what, lacks in lacking.items() if lacks and near)
    _warn_of(left_out, notes)
    if own_creep:
        notes.unused.append("fault_catalog.creep")
        notes.assumptions.append(
            "Creep makes no earthquakes. It takes the share of each fault's slip that the 2023 national model "
            f"publishes, and {100 * regions.USUAL_CREEP:g} % where that has none."
        )
    if assumed:
        counts = "; ".join(f"{what} for {count:,}" for what, count in assumed.items())
        notes.assumptions.append(f"Values that the catalog of faults lacks are assumed: {counts}.")
    return planes, left_out


def _known(value: float, otherwise: Any) -> Any:
    return otherwise if np.isnan(value) else value


def _warn_of(left_out: list[tuple[str, str]], notes: Notes) -> None:
    other_kinds = [name for name, reason in left_out if reason in (_SUBDUCTION, _RIDGE_OR_FOLD)]
    if other_kinds:
        listed = ", ".join(other_kinds[:4]) + (", and others" if len(other_kinds) > 4 else "")
        notes.warnings.append(
            "The catalog's traces of subduction zones, spreading ridges and folds are not crustal faults, and are left "
            f"out: {listed}. Subduction is not modelled outside Cascadia, so near such a zone the hazard is "
            "understated. Use official curves there."
        )
    if faulty := Counter(reason for _, reason in left_out if reason not in (_SUBDUCTION, _RIDGE_OR_FOLD)):
        reasons = "; ".join(f"{reason}: {count:,}" for reason, count in faulty.most_common())
        notes.warnings.append(
            f"{faulty.total():,} faults within reach are left out, so the hazard is understated ({reasons}). "
            "`fault_catalog.slip_rate` supplies a missing rate."
        )
