"""The earthquake sources that a study describes."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from searoom.analyses.seismic_hazard.borders import depths_of, read_border, spacing_of
from searoom.analyses.seismic_hazard.details import CatalogArea, MomentBalance
from searoom.analyses.seismic_hazard.fault_catalog import catalog_planes, is_national
from searoom.analyses.seismic_hazard.settings import (
    BACKGROUND,
    RUPTURES,
    FaultCatalog,
    MagnitudeSettings,
    Rupturing,
    Settings,
)
from searoom.arrays import Array
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.geo import sphere
from searoom.models.seismic import background, chains
from searoom.models.seismic.background import Background
from searoom.models.seismic.cascadia import Interface, Slab
from searoom.models.seismic.hazard import Source
from searoom.models.seismic.magnitudes import BOX_WIDTH, Magnitudes, magnitude_of_area, mechanism
from searoom.models.seismic.sources import Area, Fault
from searoom.subjects.seismic.coverage import Coverage

CATALOG_AREA = "Earthquake catalog"
_MAX_RUPTURES = 20_000_000
# In km. A study whose sites are all farther from Cascadia than this holds none of it, even for its bridges.
_FAR_FROM_CASCADIA = 2000.0


@dataclass(frozen=True)
class Sources:
    sources: list[Source]
    # Of each fault that has a slip rate, by name.
    balances: dict[str, MomentBalance]
    # The catalog's faults that cannot be used, and why.
    left_out: pd.DataFrame
    coverage: Coverage


def read_sources(settings: Settings, sites: Array, inputs: Inputs, notes: Notes) -> Sources:
    sources: list[Source] = []
    balances: dict[str, MomentBalance] = {}
    left_out: list[tuple[str, str]] = []
    for name, given in settings.faults.items():
        plane = Fault(name, [given.trace], given.dip, given.rake, given.top, given.bottom)
        path = f"faults.{name}"
        slip_rate = given.slip_rate and given.slip_rate * (1 - given.creep)
        sources.append(_rated(plane, given, settings, slip_rate, given.rate, given.length, path, balances))
    western: list[int] = []
    if settings.fault_catalog:
        planes, left_out = catalog_planes(settings.fault_catalog, settings.max_distance, sites, inputs, notes)
        national = is_national(settings.fault_catalog, inputs)
        faults = _catalog_faults(planes, settings.fault_catalog, national, settings, balances, notes)
        western += range(len(sources), len(sources) + len(faults) * national)
        sources += faults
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
        if fitted.max_magnitude > 6.5 and any(isinstance(source, Fault | chains.Chain) for source in sources):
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
    borders = [list(source.border) for source in sources if isinstance(source, Area)]
    if settings.background:
        replaced = borders[-1] if settings.earthquake_catalog else None
        western.append(len(sources))
        sources.append(_background(settings.background, settings.max_distance, replaced, inputs, notes))
    wanted = settings.has_catalog if settings.cascadia is None else settings.cascadia
    if wanted and Slab().nearest(sites).min() <= _FAR_FROM_CASCADIA:
        sources += [Interface(), Slab()]
    if repeated := [name for name, count in Counter(source.name for source in sources).items() if count > 1]:
        raise InputError(f"two earthquake sources are both named '{repeated[0]}'")
    by_default = bool(settings.earthquake_catalog) and "ground_motion" not in settings.model_fields_set
    coverage = Coverage(western, by_default, bool(settings.fault_catalog), borders)
    return Sources(sources, balances, pd.DataFrame(left_out, columns=["fault", "reason"]), coverage)


def _catalog_faults(
    planes: list[tuple[Fault, float]],
    options: FaultCatalog,
    national: bool,
    settings: Settings,
    balances: dict[str, MomentBalance],
    notes: Notes,
) -> list[Source]:
    as_chains = options.joined or (national and not options.has_own_ruptures)
    if not (join := bool(as_chains) and options.joined is not False):
        notes.assumptions.append("Each fault of the catalog breaks alone: no rupture spans two of its sections.")
    if not as_chains:
        if not options.magnitudes.model_fields_set:
            notes.assumptions.append(
                "A catalog fault spends all its slip in earthquakes near the magnitude of its area: a normal with sd "
                f"{options.magnitudes.sd:g}, cut at 2 sd."
            )
        return [_rated(plane, options, settings, slip, None, None, "fault_catalog", balances) for plane, slip in planes]
    slipping = [(plane, slip_rate) for plane, slip_rate in planes if slip_rate > 0]
    found = chains.joined(
        [plane for plane, _ in slipping], [slip for _, slip in slipping], settings.rigidity, join=join
    )
    for chain in found:
        moment_rate = sum(chain.moment_rates)
        slip_rate = moment_rate / (settings.rigidity * chain.area * 1e6)
        balances[chain.name] = MomentBalance(chain.area, slip_rate, moment_rate, sum(chain.rates))
    notes.unused.extend(["fault_catalog.magnitudes", "fault_catalog.floating"])
    if not settings.faults:
        notes.unused.extend(["scaling", "area_sd", "aspect_ratio"])
    if join:
        notes.assumptions.append(
            f"Sections whose ends are within {chains.MAX_GAP:g} km may break together: {len(slipping):,} sections make "
            f"{len(found):,} chains. This stands in for the national model's rupture rates."
        )
    notes.assumptions.append(
        f"Ruptures fill a catalog fault's width and float along it, with a b-value of {chains.B_VALUE:g}, up to "
        f"M {chains.MAX_MAGNITUDE:g}."
    )
    return list(found)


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
        moment_rate = settings.rigidity * area * 1e6 * slip_rate
        rate = law.balanced_rate(moment_rate)
        balances[plane.name] = MomentBalance(area, slip_rate, moment_rate, rate)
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


def _background(
    source: str, reach: float, replaced: list[list[float]] | None, inputs: Inputs, notes: Notes
) -> Background:
    table = inputs.table(source, BACKGROUND)
    cells = table.frame
    nodes = (cells[["lon", "lat"]] - cells[["lon", "lat"]].iloc[0]) / background.CELL_DEG
    if (astray := ((nodes - nodes.round()).abs() > 0.01).any(axis=1) | nodes.round().duplicated()).any():
        raise table.error("each row must be the centre of its own cell of one grid of 0.1°", int(astray.idxmax()))
    notes.assumptions.append(
        f"Background earthquakes are points with a b-value of {background.B_VALUE:g}, from M 5 to "
        f"{background.MAX_MAGNITUDE:g}. Half are strike slip."
    )
    if replaced:
        inside = sphere.inside(replaced, cells["lon"], cells["lat"])
        cells = cells[~inside]
        notes.assumptions.append(
            f"The catalog of earthquakes replaces the background rates inside its border, in {inside.sum():,} cells."
        )
    cells = cells[cells["rate"] > 0]
    lon, lat, rates = cells[["lon", "lat", "rate"]].to_numpy(float).T
    return Background("Background", lon, lat, rates, (cells["dip_slip"] == "reverse").to_numpy(bool), reach)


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
