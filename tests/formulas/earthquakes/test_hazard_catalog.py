"""The fit of a catalog of earthquakes, on counts whose rate and b-value follow by hand."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from searoom.analyses.seismic_hazard.details import CatalogArea, CatalogFit
from searoom.analyses.seismic_hazard.fit import fit
from searoom.analyses.seismic_hazard.settings import CatalogKeys
from searoom.geo import sphere
from searoom.models.seismic import catalog
from tests.formulas.closed_forms import NAN, array, close
from tests.formulas.earthquakes.cases import KM, assert_warns, dataset, inputs_of, made, refused, rows, says
from tests.formulas.earthquakes.test_hazard_sources import PLANE, SQUARE, described, gridded

BASE = {"source": "quakes", "decluster": False, "border": SQUARE, "start": 2000, "end": 2010, "complete_above": 4}
EVENT = {"lon_deg": 10 * KM, "lat_deg": 10 * KM, "depth_m": 8000.0, "is_earthquake": True, "magnitude_type": "Mww"}


def events(count, magnitude, first=2000, last=2010, **more):
    """Evenly through those years."""
    days = (np.linspace(first, last, 2 * count + 1)[1::2] - 2000) * 365.2425
    times = pd.Timestamp("2000", tz="UTC") + pd.to_timedelta(days, "D")
    return [EVENT | {"time": time, "magnitude": magnitude} | more for time in times]


def fitted(listed, cascadia=None, **options):
    settings = made(CatalogKeys, earthquake_catalog=BASE | options, cascadia=cascadia)
    return fit(settings, inputs_of(datasets={"quakes": ("earthquakes", dataset(events=listed))}))


TEN = events(6, 4) + events(3, 4.5) + events(1, 5.5)


def test_equal_periods_are_fitted_after_aki():
    spare = events(1, 6, is_earthquake=False) + events(1, NAN) + events(1, 3.9) + events(1, 6, lon_deg=1)
    outcome = fitted(TEN + spare + events(1, 6, 1990, 1999))
    b_value = math.log10(math.e) / (4.3 - 3.95)
    error = math.log(10) * b_value**2 * math.sqrt(2.1 / 90)

    def above(magnitude):
        return 10 ** (-b_value * (magnitude - 3.95))

    found = outcome.results["b_value"]
    assert (found.value, *found.interval) == close([b_value, b_value - 1.96 * error, b_value + 1.96 * error])
    assert outcome.results["catalog_rate"].value == close(above(5) - above(6.5))
    table = rows(
        outcome.tables["recurrence"], "magnitude", "events", "complete_yr", "observed_rate_per_yr", "fitted_rate_per_yr"
    )
    assert table[[5, -1]] == close(
        [[4.5, 3, 10, 0.4, above(4.45) - above(6.55)], [6.5, 0, 10, 0, above(6.45) - above(6.55)]]
    )
    assert (outcome.read(CatalogFit), outcome.read(CatalogArea).shares) == (
        CatalogFit(4, "Aki (1965)", 2000, 2010),
        None,
    )
    assert says(outcome.assumptions, "2 catalog rows are blasts")
    assert_warns(outcome, "only 10 events", "only 10 years")


UNEQUAL = {"bin_width": 1, "start": None, "completeness": {4: 2000, 5: 1960}, "complete_above": None}
UNEQUAL |= {"min_magnitude": 4.5, "max_magnitude": 5.5}


def test_unequal_periods_are_fitted_after_weichert_and_smoothed_by_their_rates():
    west, east = {"lon_deg": 5 * KM}, {"lon_deg": 15 * KM}
    listed = events(40, 4, **west) + events(20, 5, 1960, **east) + events(3, 4, 1970, 1999)
    outcome = fitted(listed, **UNEQUAL, smoothing="20 km", spacing="10 km")
    # 4 and 0.4 events a year, one magnitude apart.
    assert [result.value for result in outcome.results.values()] == close([1, 0.4])
    assert rows(outcome.tables["recurrence"], "observed_rate_per_yr", "fitted_rate_per_yr") == close(
        [[4.4, 4.4], [0.4, 0.4]]
    )
    assert outcome.read(CatalogFit) == CatalogFit(4, "Weichert (1980)", 1960, 2010)
    near = 1 / (1 + math.exp(-1 / 4))
    in_west = (4 * near + 0.4 * (1 - near)) / 4.4
    assert sorted(outcome.read(CatalogArea).shares) == close(np.repeat([1 - in_west, in_west], 2) / 2, 1e-4)
    assert_warns(outcome)


def test_complete_periods_are_found_for_each_half_magnitude():
    listed = events(30, 4, 2000) + events(9, 4.4, 2000) + events(20, 4.5, 1910) + events(1, 6.2)
    outcome = fitted(listed, start=1910)
    assert outcome.tables["recurrence"]["complete_from_year"][[0, 4, 5, 27]].tolist() == close(
        [2000 + 1 / 6] * 2 + [1910] * 2
    )
    assert (outcome.read(CatalogArea).max_magnitude, len(outcome.tables["recurrence"])) == (6.7, 28)
    # Smaller earthquakes cannot have been complete before larger ones.
    outcome = fitted(
        events(50, 4, 1910) + events(10, 4.5, 2000), start=1910, b_value=1, max_magnitude=4.3, min_magnitude=4
    )
    assert outcome.tables["recurrence"]["complete_from_year"].tolist() == close([2000.5] * 6)


def test_the_defaults_are_the_box_and_the_years_of_the_events():
    listed = events(3, 3.8, lon_deg=179.0, lat_deg=5.0) + events(1, 5, lon_deg=-156.5, lat_deg=-19.5)
    aftershock = events(1, 4.5, 2005.01, 2005.02, lon_deg=-156.5, lat_deg=-19.5)
    outcome = fitted(listed + aftershock, **dict.fromkeys(BASE) | {"source": "quakes", "decluster": True, "b_value": 1})
    west, east, south, north = 178.999, 203.501, -19.501, 5.001
    assert outcome.read(CatalogArea).border == close([[west, south], [east, south], [east, north], [west, north]])
    found = outcome.read(CatalogFit)
    assert (found.complete_above, found.start, found.end) == close([4, 2000 + 5 / 3, 2010 - 5 / 3])
    assert outcome.working["events"]["fitted"].sum() == 1


@pytest.mark.parametrize(
    ("count", "start", "b_value", "warnings"),
    [
        (50, 1990, 0.6, []),
        (50, 1990, 1.4, []),
        (49, 1990.5, 0.59, ["49 events", "19.5 years", "0.59"]),
        (50, 1990, 1.41, ["1.41"]),
        (50, 1990, 0.21, ["0.21"]),
    ],
)
def test_a_small_short_or_unusual_catalog(count, start, b_value, warnings):
    assert_warns(fitted(events(count, 4), start=start, b_value=b_value, completeness={4: 1900}), *warnings)


def test_the_cascadia_slabs_own_events_are_left_to_it():
    seattle = {"lon_deg": -122.3, "lat_deg": 47.6, "magnitude_type": "ml"}
    listed = events(2, 4, **seattle, depth_m=35_000.0) + events(3, 4, **seattle, depth_m=35_001.0)
    listed += events(1, 4, lon_deg=-118.0, lat_deg=47.0, depth_m=50_000.0)
    outcome = fitted(listed, border=None, b_value=1)
    assert says(outcome.warnings, "2 of the 3 fitted events have no moment magnitude")
    assert len(fitted(listed, False, border=None, b_value=1).working["events"]) == 6
    with refused("only earthquakes of the Cascadia slab"):
        fitted(listed[2:5])


FAULTS = [
    (events(1, NAN), {}, "no earthquake with a magnitude"),
    (TEN, {"max_magnitude": 5}, "must be greater than `min_magnitude`"),
    (TEN[1:], {}, "only 9 mainshocks"),
    (events(10, 4), {}, "^earthquake_catalog: .*one magnitude bin"),
    (TEN, {"b_value": 0.2}, "b = 0.20"),
    (TEN + events(1, 4, lat_deg=25.2), {"border": None}, "span more than 25"),
    (TEN, {"start": 2011, "end": 2012}, "no mainshock lies inside"),
    (events(1, 4), {"start": None, "end": None}, "no mainshock lies inside"),
    (TEN, {"completeness": {4: 2000, 5: 2010}}, "must come before"),
    (TEN, {"completeness": {4.1: 2000}}, "must be 4 or less"),
]


@pytest.mark.parametrize(("listed", "options", "message"), FAULTS, ids=range(len(FAULTS)))
def test_catalogs_that_cannot_be_fitted(listed, options, message):
    with refused(message):
        fitted(listed, **options)


@pytest.mark.parametrize(("greatest", "warnings"), [(6.5, []), (6.6, ["may count twice"])])
def test_the_fit_becomes_an_area_that_replaces_the_background(tmp_path, greatest, warnings):
    options = {"b_value": 1, "max_magnitude": greatest}
    outcome = fitted(TEN, **options)
    inputs = replace(gridded(tmp_path, "0.05,0.05,0.3,normal", "0.55,0.05,0.2,normal"), fitted=outcome)
    written = {"earthquake_catalog": BASE | options, "background": "grid", "faults": {"F": PLANE | {"rate": "1 /yr"}}}
    found, notes = described(inputs, **written)
    _, area, cells = found.sources
    assert (sum(area.rates), area.rates[1] / area.rates[0]) == close([outcome.results["catalog_rate"].value, 10**-0.1])
    assert (cells.cell_rates.tolist(), found.coverage.western, found.coverage.catalog_by_default) == ([0.2], [2], True)
    assert_warns(notes, *warnings)


def test_an_earthquake_removes_the_smaller_ones_in_its_window():
    # That of M 5 is 40 km and 143.7 days.
    days, km = array(-145, -143, 0, 1, 2, 143, 145), array(0, 0, 0, 39, 41, 0, 0)
    found = catalog.mainshocks(days, sphere.vectors(km * KM, 0 * km), array(0.1, 0.1, 5, 0.1, 0.1, 0.1, 0.1))
    assert found.tolist() == [True, False, True, False, True, False, True]


@pytest.mark.parametrize(
    ("times", "start"),
    [([90, 92, 94, 96, 98], 90), ([92, 94, 96, 98], 0), (np.linspace(95.5, 99.5, 9), 0), (np.linspace(0, 9, 30), 0)],
)
def test_only_a_lasting_rise_in_the_rate_ends_the_incomplete_years(times, start):
    assert catalog.complete_from(array(*times), 0, 100) == start
