import math

import numpy as np
import pytest

from searoom.errors import InputError
from searoom.stats.distributions import distribution

RANKS = (np.arange(200) + 0.5) / 200


def csv(**columns):
    return "\n".join([",".join(columns), *(",".join(map(str, row)) for row in zip(*columns.values(), strict=True))])


@pytest.fixture
def fitted(run_study):
    def run(table, report=False, **settings):
        study = {
            "sources": {"data": {"kind": "table", "path": "data.csv"}},
            "fits": {"it": {"source": "data", "column": "x", "bootstrap": 99} | settings},
        }
        built = run_study(study, {"data.csv": table}, report=report)
        entry = built.summary["fits"]["it"]
        return entry | {"html": built.html if report else ""} | {k: v["value"] for k, v in entry["results"].items()}

    return run


def test_return_levels_come_in_si(fitted):
    table = csv(x_ft=distribution("gumbel", location=10, scale=2).ppf(RANKS))
    found = fitted(table, distribution=["normal", "gumbel"], return_periods=["100 yr"])
    assert found["distribution"] == "gumbel"
    assert found["results"]["return_level_100_yr"]["unit"] == "m"
    assert found["return_level_100_yr"] == pytest.approx(0.3048 * (10 - 2 * math.log(-math.log(0.99))), rel=0.005)


def test_peaks_over_a_threshold_use_their_rate(fitted):
    table = csv(x_m=[*(3 + distribution("exponential", mean=0.5).ppf(RANKS)), *RANKS])
    found = fitted(table, threshold="3 m", record_length="20 yr", return_periods=["50 yr"], report=True)
    assert found["sample_size"] == 200
    assert found["return_level_50_yr"] == pytest.approx(3 + 0.5 * math.log(500), rel=0.005)


def test_the_report_says_when_no_family_fits(fitted):
    found = fitted(csv(x=[*(1 + RANKS), *(9 + RANKS)]), report=True)
    assert not found["any_family_fits"]
    assert "No family" in found["html"]


def test_filters_and_groups(fitted):
    table = csv(
        x_m=[*RANKS, *(5 + RANKS), 7, 1000],
        sort=["a"] * 200 + ["b"] * 200 + ["c", "a"],
        day=["2020-12-31 12:00"] * 401 + ["2021-01-01 00:00"],
    )
    found = fitted(table, distribution="uniform", group_by="sort", where={"day": {"max": 2020}}, report=True)
    assert found["sample_size"] == 401
    assert found["groups"]["b"]["results"]["fitted_mean"]["value"] == pytest.approx(5.5)
    assert any("'c' was not fitted" in warning for warning in found["warnings"])
    assert fitted(table, distribution="uniform", where={"sort": ["B"], "x": {"min": "550 cm"}})["sample_size"] == 100


def test_a_year_without_events_counts_as_zero(fitted):
    found = fitted(csv(x=[f"{year}-06-01" for year in (2001, 2001, 2002, 2004, 2004, 2005)]), per="x", take="count")
    assert (found["distribution"], found["sample_size"], found["mean"]) == ("poisson", 5, pytest.approx(1.2))


def test_the_empirical_distribution_does_not_extrapolate(fitted):
    found = fitted(csv(x_m=range(1, 201)), distribution="empirical", return_periods=["8 yr", "500 yr"], report=True)
    assert found["return_level_8_yr"] == 175
    assert "return_level_500_yr" not in found


@pytest.mark.parametrize(
    ("values", "settings", "message"),
    [
        ([1, 2, 3], {}, "at least 5"),
        ([4] * 8, {}, "constant"),
        ([-1, 2, 3, 4, 5], {"distribution": "weibull"}, "above 0.*such as -1"),
        ([1, 2, "many", 4, 5], {}, "not numbers, such as 'many'"),
        (range(9), {"column": "xx"}, "no column 'xx'"),
        (range(9), {"distribution": "weibul"}, "Did you mean 'weibull'"),
        (range(9), {"distribution": ["poisson", "normal"]}, "cannot be compared"),
        (range(9), {"truncate": ["2 m", None]}, "truncation must hold"),
        (range(9), {"threshold": 2}, "no unit"),
        (range(9), {"unit": "ft"}, "header"),
    ],
)
def test_mistakes_are_named(fitted, values, settings, message):
    with pytest.raises(InputError, match=rf"fits\.it.*{message}"):
        fitted(csv(x_m=values), **settings)


def test_a_column_of_ais(run_study, shared):
    import pandas as pd

    path = shared / "data/ais/marinecadastre/NYHarbor_2020_06_30_first_hour.csv"
    fit = {"source": "ais", "table": "vessels", "column": "length", "distribution": "empirical"}
    built = run_study({"sources": {"ais": {"kind": "ais", "path": str(path)}}, "fits": {"length": fit}})
    lengths = pd.read_csv(path).query("Length > 0").groupby("MMSI")["Length"].last()
    assert built.summary["fits"]["length"]["results"]["fitted_mean"]["value"] == pytest.approx(lengths.mean(), rel=0.01)
