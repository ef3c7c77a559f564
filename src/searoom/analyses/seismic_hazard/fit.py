"""The rate and b-value of a catalog of earthquakes."""

from typing import Any

import numpy as np
import pandas as pd

from searoom.analyses.seismic_hazard.borders import read_border, spacing_of
from searoom.analyses.seismic_hazard.details import CatalogArea, CatalogFit
from searoom.analyses.seismic_hazard.settings import CatalogKeys, EarthquakeCatalog
from searoom.arrays import Array
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.evaluation.outcome import Outcome, Result
from searoom.geo import sphere
from searoom.models.seismic import catalog
from searoom.models.seismic.cascadia import Slab

_PATH = "earthquake_catalog"
_WIDEST_DEG, _CLASS_WIDTH = 25, 0.5
# An event this deep, in m, and this near one of the slab's points, in km, is the Cascadia slab's.
_SLAB_DEPTH, _NEAR_SLAB = 35e3, 75.0


def fit(settings: CatalogKeys, inputs: Inputs) -> Outcome:
    """It keeps a CatalogFit and a CatalogArea; `working["events"]` has each event inside the border."""
    outcome, options = Outcome(), settings.earthquake_catalog
    if options is None:
        return outcome
    events, border, (start, end) = _events(options, settings.cascadia is not False, inputs, outcome.notes)
    main, width = events[events["mainshock"]], options.bin_width
    least = options.complete_above
    if least is None:
        given = options.completeness
        least = min(given) if given else catalog.completeness_guess(main["magnitude"].to_numpy(), width)
    largest = float(main["magnitude"].max())
    greatest = options.max_magnitude or max(largest + 0.5, 6.5)
    if greatest <= options.min_magnitude:
        raise InputError("`max_magnitude` must be greater than `min_magnitude`", setting=_PATH)
    number = catalog.bin_numbers(events["magnitude"], least, width)
    count = max(int(number.max()) + 1, int(np.ceil((greatest - least) / width + 0.5 - 1e-6)), 1)
    centres: Array = least + width * np.arange(count, dtype=np.float64)
    usable = events["mainshock"].to_numpy() & (number >= 0)
    starts = _complete_from(options, centres, events["year"].to_numpy()[usable], number[usable], start, end)
    events["fitted"] = used = usable & (events["year"] >= starts[number.clip(0)])
    if used.sum() < (1 if options.b_value else 10):
        raise InputError(
            f"only {used.sum()} mainshocks are complete, from magnitude {least:g} up. A fit needs 10: widen the "
            "border or the period, lower `complete_above`, or hold `b_value`",
            setting=_PATH,
        )
    counts, years = np.bincount(number[used], minlength=count), end - starts
    by_aki = np.ptp(years) == 0 and options.b_value is None
    try:
        if by_aki:
            law = catalog.aki(centres[number[used]], least, width, years[0])
        else:
            law = catalog.weichert(centres, counts, years, options.b_value)
    except InputError as error:
        raise InputError(error.message, setting=_PATH) from None
    if law.b_value <= 0.2:
        raise InputError(
            f"the fit gives b = {law.b_value:.2f}: the catalog is not complete from {least:g}", setting=_PATH
        )

    def above(magnitude: Any) -> Any:
        return 10 ** (-law.b_value * (magnitude - least + width / 2))

    # Aki's law has no upper end, but Weichert's ends with the last bin.
    scale = law.rate / (1 - (0 if by_aki else above(centres[-1] + width / 2)))
    outcome.tables["recurrence"] = pd.DataFrame(
        {"magnitude": centres.round(6), "events": counts, "complete_from_year": starts, "complete_yr": years}
        | {"observed_rate_per_yr": np.cumsum((counts / years)[::-1])[::-1]}
        | {"fitted_rate_per_yr": scale * (above(centres - width / 2) - above(centres[-1] + width / 2))}
    )
    rate = float(scale * (above(options.min_magnitude) - above(greatest)))
    method = "Aki (1965)" if by_aki else "Weichert (1980)"
    outcome.results["b_value"] = Result(
        law.b_value,
        "1",
        "b-value of the catalog",
        (law.b_value - 1.96 * law.b_error, law.b_value + 1.96 * law.b_error),
        law.b_error,
        interval_of="estimate",
    )
    outcome.results["catalog_rate"] = Result(
        rate, "1/yr", f"Catalog earthquakes of M {options.min_magnitude:g} to {greatest:.3g}"
    )
    outcome.fitted["Rate of the catalog's mainshocks"] = (
        f"{law.rate:.4g} a year from M {least - width / 2:.3g}, by {method}"
    )
    if options.b_value is None:
        outcome.fitted["b-value of the catalog"] = f"{law.b_value:.3f} ± {law.b_error:.3f}, from {used.sum():,} events"
    spacing = spacing_of(options, border, f"{_PATH}.spacing")
    outcome.working["events"] = events
    shares = None
    if options.smoothing:
        shares = _smoothed(border, spacing, events[used], 1 / years[number[used]], options.smoothing).tolist()
    outcome.keep(CatalogArea(border, spacing, shares, greatest))
    outcome.keep(CatalogFit(least, method, start, end))
    _note(options, events[used], law, end - start, greatest, outcome.notes)
    return outcome


def _events(
    options: EarthquakeCatalog, has_slab: bool, inputs: Inputs, notes: Notes
) -> tuple[pd.DataFrame, Any, tuple[float, float]]:
    rows = inputs.dataset(options.source).main
    events = rows[rows["is_earthquake"] & rows["magnitude"].notna()].sort_values("time", kind="stable")
    if events.empty:
        raise InputError(f"'{options.source}' holds no earthquake with a magnitude", setting=_PATH)
    if len(events) < len(rows):
        notes.assumptions.append(
            f"{len(rows) - len(events):,} catalog rows are blasts or lack a magnitude, and are left out."
        )
    deep = events[has_slab & (events["depth_m"] > _SLAB_DEPTH)]
    if len(of_slab := deep[Slab().nearest(sphere.vectors(deep["lon_deg"], deep["lat_deg"])) <= _NEAR_SLAB]):
        events = events.drop(of_slab.index)
        notes.assumptions.append(
            f"{len(of_slab):,} of the catalog's earthquakes are deeper than {_SLAB_DEPTH / 1e3:g} km under Cascadia. "
            "They are left out, since the model of its slab counts them."
        )
        if events.empty:
            raise InputError(f"'{options.source}' holds only earthquakes of the Cascadia slab", setting=_PATH)
    days = ((events["time"] - pd.Timestamp("2000", tz="UTC")) / pd.Timedelta(days=1)).to_numpy()
    events = events[["lon_deg", "lat_deg", "magnitude", "magnitude_type"]].assign(year=2000 + days / 365.2425)
    lon, lat = events["lon_deg"].to_numpy(), events["lat_deg"].to_numpy()
    # Before the border is applied, since a mainshock may lie outside it.
    events["mainshock"] = not options.decluster or catalog.mainshocks(
        days, sphere.vectors(lon, lat), events["magnitude"].to_numpy()
    )
    if options.border is not None:
        border = read_border(options.border, f"{_PATH}.border", inputs)
    else:
        east = lon[0] + (lon - lon[0] + 180) % 360 - 180
        if max(np.ptp(east), np.ptp(lat)) > _WIDEST_DEG:
            raise InputError(
                f"the events span more than {_WIDEST_DEG}°. Give the `border` of your region", setting=_PATH
            )
        west, east, south, north = east.min() - 1e-3, east.max() + 1e-3, lat.min() - 1e-3, lat.max() + 1e-3
        border = [[west, south], [east, south], [east, north], [west, north]]
        notes.assumptions.append("The catalog's area source is the box that just holds its events.")
    start = (
        min([events["year"].min(), *(options.completeness or {}).values()]) if options.start is None else options.start
    )
    end = events["year"].max() if options.end is None else options.end
    events = events[sphere.inside(border, lon, lat) & events["year"].between(start, end)].reset_index(drop=True)
    if end <= start or not events["mainshock"].any():
        raise InputError(f"no mainshock lies inside the border between {start:.1f} and {end:.1f}", setting=_PATH)
    return events, border, (float(start), float(end))


def _complete_from(
    options: EarthquakeCatalog, centres: Array, years: Array, bins: Any, start: float, end: float
) -> Array:
    if given := options.completeness:
        magnitudes = sorted(given)
        if max(given.values()) >= end or magnitudes[0] > centres[0] + 1e-6:
            raise InputError(
                f"every year must come before the record's end, {end:.1f}, and a magnitude must be {centres[0]:g} "
                "or less",
                setting=f"{_PATH}.completeness",
            )
        classes = np.searchsorted(magnitudes, centres + 1e-6) - 1
        return np.maximum([given[magnitudes[index]] for index in classes], start)
    classes = ((centres - centres[0]) / _CLASS_WIDTH + 1e-6).astype(int)
    starts = [catalog.complete_from(years[classes[bins] == each], start, end) for each in range(classes[-1] + 1)]
    # Small earthquakes cannot have been complete before larger ones were.
    return np.maximum.accumulate(starts[::-1])[::-1][classes]


def _smoothed(border: Any, spacing: float, events: pd.DataFrame, weights: Array, length: float) -> Array:
    """Each grid point's share of the rate (Frankel 1995). No event's share leaks over the border."""
    points = sphere.vectors(*sphere.equal_area_grid(border, spacing).T)
    shares = np.zeros(len(points))
    for place, weight in zip(sphere.vectors(events["lon_deg"], events["lat_deg"]), weights, strict=True):
        squares = (sphere.distances(points, place) / length) ** 2
        kernel = np.exp(squares.min() - squares)
        shares += weight * kernel / kernel.sum()
    return shares / shares.sum()


def _note(
    options: EarthquakeCatalog,
    used: pd.DataFrame,
    law: catalog.Recurrence,
    span: float,
    greatest: float,
    notes: Notes,
) -> None:
    types = used["magnitude_type"].fillna("unstated").str.lower()
    if len(other := types[~types.str.startswith("mw")]):
        notes.warnings.append(
            f"{len(other):,} of the {len(used):,} fitted events have no moment magnitude (types: "
            f"{', '.join(other.value_counts().index[:4])}). Their magnitudes are used as they stand."
        )
    if len(used) < 50:
        notes.warnings.append(f"The catalog's rate rests on only {len(used)} events.")
    if span < 20:
        notes.warnings.append(f"The catalog covers only {span:.3g} years, too few to show a long-term rate.")
    if not 0.6 <= law.b_value <= 1.4:
        notes.warnings.append(f"A b-value of {law.b_value:.2f} is unusual. Check the catalog's completeness.")
    if options.completeness is None:
        notes.assumptions.append("The catalog's complete periods were found from its counts; check them on the plot.")
    if options.max_magnitude is None:
        notes.assumptions.append(f"The catalog's greatest possible magnitude is taken as {greatest:.3g}.")
