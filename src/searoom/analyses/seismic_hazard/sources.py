"""The earthquake sources that a study describes."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from searoom.analyses.seismic_hazard.borders import depths_of, read_border, spacing_of
from searoom.analyses.seismic_hazard.details import CatalogArea, MomentBalance
from searoom.analyses.seismic_hazard.settings import RUPTURES, FaultCatalog, MagnitudeSettings, Rupturing, Settings
from searoom.arrays import Array
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.models.seismic.magnitudes import BOX_WIDTH, Magnitudes, magnitude_of_area, mechanism
from searoom.models.seismic.sources import TYPICAL_DIP, Area, Fault, Source

CATALOG_AREA = "Earthquake catalog"
# About 200 m: a mapped trace has far more bends than a rupture at depth.
_TRACE_TOLERANCE_DEG = 0.002
_MAX_RUPTURES = 20_000_000


@dataclass(frozen=True)
class Sources:
    sources: list[Source]
    # Of each fault that has a slip rate, by name.
    balances: dict[str, MomentBalance]
    # The catalog's faults that cannot be used, and why.
    left_out: pd.DataFrame


def read_sources(settings: Settings, sites: Array, inputs: Inputs, notes: Notes) -> Sources:
    sources: list[Source] = []
    balances: dict[str, MomentBalance] = {}
    left_out: list[tuple[str, str]] = []
    for name, given in settings.faults.items():
        plane = Fault(name, [given.trace], given.dip, given.rake, given.top, given.bottom)
        path = f"faults.{name}"
        sources.append(_rated(plane, given, settings, given.slip_rate, given.rate, given.length, path, balances))
    if settings.fault_catalog:
        planes, left_out = _catalog_planes(settings.fault_catalog, settings, sites, inputs, notes)
        for plane, slip_rate in planes:
            sources.append(
                _rated(plane, settings.fault_catalog, settings, slip_rate, None, None, "fault_catalog", balances)
            )
    if settings.rupture_table:
        sources += _whole_ruptures(settings.rupture_table, inputs)
    for name, area in settings.areas.items():
        border = read_border(area.border, f"areas.{name}.border", inputs)
        centres, shares = _distribution(area.magnitudes, None, f"areas.{name}").bins(settings.magnitude_step)
        spacing = spacing_of(area, border, f"areas.{name}.spacing")
        sources.append(
            Area(name, border, spacing, depths_of(area), area.rake, centres.tolist(), (area.rate * shares).tolist())
        )
    if options := settings.earthquake_catalog:
        fitted, estimates = inputs.fitted.read(CatalogArea), inputs.fitted.results
        if fitted.max_magnitude > 6.5 and any(isinstance(source, Fault) for source in sources):
            notes.warnings.append(
                f"The catalog's area source reaches M {fitted.max_magnitude:.3g} and is added to the faults, so large "
                "earthquakes on those faults may count twice. Cap it with `earthquake_catalog.max_magnitude`."
            )
        law = Magnitudes(
            "truncated-exponential", options.min_magnitude, fitted.max_magnitude, estimates["b_value"].value
        )
        centres, shares = law.bins(settings.magnitude_step)
        sizes = centres.tolist(), (estimates["catalog_rate"].value * shares).tolist()
        sources.append(
            Area(
                CATALOG_AREA,
                fitted.border,
                fitted.spacing,
                depths_of(options),
                options.rake,
                *sizes,
                fitted.shares,
            )
        )
    if repeated := [name for name, count in Counter(source.name for source in sources).items() if count > 1]:
        raise InputError(f"two earthquake sources are both named '{repeated[0]}'")
    return Sources(sources, balances, pd.DataFrame(left_out, columns=["fault", "reason"]))


def rupture_step(settings: Settings) -> float:
    return settings.rupture_step or (0.05 if settings.ground_motion.sigma == 0 else 1.0)


def _distribution(given: MagnitudeSettings, of_area: float | None, path: str) -> Magnitudes:
    centre: Any = of_area if given.magnitude is None else given.magnitude
    if given.shape == "single":
        return Magnitudes("single", centre, centre)
    normal = given.shape == "truncated-normal"
    reach = {"truncated-normal": 2 * given.sd, "youngs-coppersmith": BOX_WIDTH / 2}.get(given.shape, 0)
    greatest = centre + reach if given.max is None else given.max
    least = given.min if given.min is not None else centre - reach if normal else 5.0
    if least >= greatest:
        # A short fault of a catalog may be unable to reach the least magnitude.
        if path == "fault_catalog":
            return Magnitudes("single", greatest, greatest)
        raise InputError(
            f"the least magnitude, {least:g}, is not below the greatest, {greatest:.3g}", setting=f"{path}.magnitudes"
        )
    if normal and not least - 5 * given.sd < centre < greatest + 5 * given.sd:
        raise InputError(f"the mean, {centre:.3g}, lies far outside `min` to `max`", setting=f"{path}.magnitudes")
    return Magnitudes(given.shape, least, greatest, given.b_value, centre or 0.0, given.sd)


def _rated(
    plane: Fault,
    given: Rupturing,
    settings: Settings,
    slip_rate: float | None,
    rate: Any,
    length: float | None,
    path: str,
    balances: dict[str, MomentBalance],
) -> Fault:
    relation = {"peer": "peer", "wells-coppersmith-all": "all"}.get(settings.scaling) or mechanism(plane.rake)
    area, step = (length or plane.length) * plane.width, rupture_step(settings)
    law = _distribution(given.magnitudes, magnitude_of_area(area, relation), path)
    if slip_rate is not None:
        moment_rate = settings.rigidity * area * 1e6 * slip_rate * (1 - given.creep)
        rate = law.balanced_rate(moment_rate)
        balances[plane.name] = MomentBalance(area, slip_rate * (1 - given.creep), moment_rate, rate)
    centres, shares = law.bins(settings.magnitude_step)
    if given.floating and len(centres) * area / step**2 > 4 * _MAX_RUPTURES:
        raise InputError(
            f"steps of {step:g} km and {settings.magnitude_step:g} in magnitude give too many ruptures on "
            f"'{plane.name}'",
            setting="rupture_step",
        )
    return replace(
        plane,
        magnitudes=centres.tolist(),
        rates=(rate * shares).tolist(),
        scaling=relation if given.floating else None,
        step=step,
        aspect=settings.aspect_ratio,
        area_sd=settings.area_sd if given.floating else 0.0,
    )


def _catalog_planes(
    options: FaultCatalog, settings: Settings, sites: Array, inputs: Inputs, notes: Notes
) -> tuple[list[tuple[Fault, float]], list[tuple[str, str]]]:
    """Each usable fault with its slip rate; and each other fault within reach, with the reason."""
    faults = inputs.dataset(options.source).main
    names = faults["name"].fillna(faults["id"]).fillna("Unnamed fault")
    names = names.mask(names.duplicated(keep=False), names + " #" + (names.groupby(names).cumcount() + 1).astype(str))
    lines = shapely.simplify(shapely.line_merge(faults.geometry.array, directed=True), _TRACE_TOLERANCE_DEG)
    planes, left_out, assumed = [], [], Counter[str]()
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
        near = plane.width <= 0 or bool(plane.nearest(sites).min() <= settings.max_distance)
        if plane.width <= 0 or slip_rate is None:
            if near:
                left_out.append((name, "no slip rate" if slip_rate is None else "its bottom is not below its top"))
        elif slip_rate > 0:
            planes.append((plane, slip_rate))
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
    if left_out:
        counted = Counter(reason for _, reason in left_out).most_common()
        reasons = "; ".join(f"{reason}: {count:,}" for reason, count in counted)
        notes.warnings.append(
            f"{len(left_out):,} faults within reach are left out, so the hazard is understated ({reasons}). "
            "`fault_catalog.slip_rate` supplies a missing rate."
        )
    if assumed:
        counts = "; ".join(f"{what} for {count:,}" for what, count in assumed.items())
        notes.assumptions.append(f"Values that the catalog of faults lacks are assumed: {counts}.")
    notes.assumptions.append("Each fault of the catalog breaks alone: no rupture spans two of its sections.")
    return planes, left_out


def _known(value: float, otherwise: Any) -> Any:
    return otherwise if np.isnan(value) else value


def _whole_ruptures(source: str, inputs: Inputs) -> list[Fault]:
    table, faults = inputs.table(source, RUPTURES), []
    for row in table.frame.itertuples():
        trace = [[row.lon1, row.lat1], [row.lon2, row.lat2]]
        faults.append(Fault(row.rupture, [trace], row.dip, row.rake, row.top, row.bottom, [row.magnitude], [row.rate]))
        if row.top >= row.bottom:
            raise table.error("the bottom must be deeper than the top", row.Index, "bottom")
        if not faults[-1].length:
            raise table.error("the two ends are the same point", row.Index, "lon2")
    return faults
