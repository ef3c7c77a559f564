"""Annual peaks as they come, through a gauge and through `fits:`; and the scour settings of a whole study."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from searoom.analyses.multi_hazard_lifecycle import scouring
from searoom.analyses.multi_hazard_lifecycle.flood_settings import Flood
from searoom.errors import InputError
from searoom.evaluation.notes import Notes
from searoom.evaluation.peak_record import record_by_year
from searoom.readers import peak_flows
from searoom.readers.options import PeakFlowOptions
from searoom.study.peaks import PeakRecord
from tests.structures.test_lifecycle import CFS, ONE_FLOOD, PILE, SITE, gauged, study

SAND = SITE | {"soil": "sand"}
SANTA_CRUZ = {"periods": [{"first_year": 1927, "last_year": 1948, "threshold": "12000 cfs"}]}


def river(shared, name):
    return {"river": {"kind": "peak-flows", "path": next(shared.glob(f"data/*/{name}_peaks.csv"))}}


def by_year(tmp_path, rows, unwanted=(), **stated):
    lines = [
        "peak_dt\tpeak_va\tpeak_cd\tyear_last_pk",
        *(f"{year}-03-01\t" + "\t".join(map(str, row)) for year, *row in rows),
    ]
    (path := tmp_path / "peaks.rdb").write_text("\n".join(lines))
    notes = Notes()
    table = record_by_year(peak_flows.read(path, PeakFlowOptions()).main, unwanted, PeakRecord(**stated), notes)
    flows = (table[["low", "high", "threshold"]] / CFS).round()
    return {year: (*row, table["gauged"][year]) for year, row in flows.iterrows()}, " ".join(notes.warnings)


def test_each_code_gives_its_interval(tmp_path):
    codes = ["", "4", "8", "3", "O", "7", "C", "1", "A", "6"]
    years, warnings = by_year(tmp_path, [(1950 + index, 100, code, "") for index, code in enumerate(codes)])
    plain = dict.fromkeys([1950, 1956, 1957, 1958, 1959], (100, 100, 0, True))
    assert years == plain | {1951: (0, 100, 100, True), 1952: (100, np.inf, 0, True)}
    for words in ("(code 3) are left out of the fit: 1953", "(code O) are left out of the fit: 1954", "peaks (1955)"):
        assert words in warnings
    assert all(words in warnings for words in ("(code C)", "(code 1)", "(code A)", "regulation"))


def test_a_historic_peak_speaks_for_the_years_since_the_last_higher_one(tmp_path):
    rows = [(1903, 900, "7", 1900), (1902, 500, "7", ""), (1906, 700, "7", 1904), (1910, 800, "", 1907)]
    years, warnings = by_year(tmp_path, rows, periods=[{"first_year": 1905, "last_year": 1906, "threshold": "600 cfs"}])
    assert years == {
        **dict.fromkeys([1900, 1901], (0, 900, 900, False)),
        **{1902: (500, 500, 900, False), 1903: (900, 900, 900, False)},
        **{1905: (0, 600, 600, False), 1906: (700, 700, 600, False), 1910: (800, 800, 0, True)},
    }
    assert "1910 as the highest since 1907" in warnings


def test_a_row_wins_over_a_period_and_a_stated_range_over_a_row(tmp_path):
    floods = [{"year": year, "low": "700 cfs", "high": "800 cfs"} for year in (1901, 1903, 1905)]
    period = {"first_year": 1900, "last_year": 1905, "threshold": "600 cfs"}
    rows = [(1900, 50, "", ""), (1901, 750, "7", ""), (1902, 900, "3", ""), (1905, 750, "", "")]
    years, _ = by_year(tmp_path, rows, [1904], periods=[period], historic_floods=floods)
    ranges = dict.fromkeys([1901, 1903], (700, 800, 600, False))
    assert years == ranges | {1900: (50, 50, 0, True), 1905: (700, 800, 0, True)}
    with pytest.raises(InputError, match="flood of 1901 is known because it was large"):
        by_year(tmp_path, rows, historic_floods=floods[:1])


def test_the_american_river_from_its_settings(run_study, shared):
    periods, floods = (
        pd.read_csv(shared / f"data/floods17c/{name}.csv").query("river == 'american_river'").to_numpy()[:, 1:]
        for name in ("thresholds", "historic_floods")
    )
    gauge = {
        "peaks": "river",
        "flow_ratio": 2,
        "periods": [{"first_year": a, "last_year": b, "threshold": f"{flow} cfs"} for a, b, flow in periods],
        "historic_floods": [{"year": year, "low": f"{low} cfs", "high": f"{high} cfs"} for year, low, high in floods],
    }
    built = run_study(study(river(shared, "american_river"), gauge=gauge, flood=SAND), report=True)
    row = built.table("floods").set_index("return_period_yr").loc[500] / CFS / 2
    assert row["flow_m3_per_s"] == approx(491_553, rel=1e-4)
    assert (row["flow_p5_m3_per_s"], row["flow_p95_m3_per_s"]) == approx((404_715, 591_906), rel=0.06)
    assert "1,923 ungauged years with 5 historic floods" in built.html


@pytest.mark.parametrize(
    ("name", "record", "flows"),
    [("orestimba_creek", {}, [391.4, 513.9]), ("santa_cruz_river", SANTA_CRUZ, [310.7, 458.0])],
)
def test_a_gauge_and_a_fit_both_follow_bulletin_17c(run_study, shared, name, record, flows):
    fit = {"source": "river", "column": "flow", "return_periods": ["100 yr", "500 yr"], "record": record or None}
    built = run_study(study(river(shared, name), gauge={"peaks": "river"} | record, flood=SAND) | {"fits": {"f": fit}})
    assert [built.value(f"flow.{years}") for years in (100, 500)] == approx(flows, rel=1e-3)
    fitted = built.summary["fits"]["f"]
    assert [fitted["results"][f"return_level_{years}_yr"]["value"] for years in (100, 500)] == approx(flows, rel=1e-3)
    assert (fitted["method"], fitted["any_family_fits"]) == ("bulletin-17c", True)


def test_a_17b_curve_that_its_record_contradicts_cannot_pass(run_study, shared):
    gauge, limit = {"peaks": "river", "method": "bulletin-17b"}, {"name": "collapse_frequency", "at_most": "1 /yr"}
    fit = {"source": "river", "column": "flow", "distribution": "gumbel"}
    written = study(river(shared, "santa_cruz_river"), gauge=gauge, flood=SAND, require=limit) | {"fits": {"f": fit}}
    built = run_study(written)
    assert (built.value("flow.500"), built.analysis()["verdict"]) == (approx(189, abs=0.5), "not assessed")
    assert "would censor 10 low floods" in " ".join(built.analysis()["warnings"])
    assert "not fitted by Bulletin 17C" in built.summary["fits"]["f"]["warnings"][0]


@pytest.mark.parametrize(
    ("embedment", "frequencies"), [(3, (0.0545, 0.0199)), (6, (1.21e-4, 7.22e-4)), (9, (4.9e-7, 6.0e-5))]
)
def test_without_a_scatter_both_are_tried_and_the_larger_counts(run_study, embedment, frequencies):
    flood = SAND | {"scour_limit": True, "foundation": {"embedment": f"{embedment} m"}}
    built = gauged(run_study, gauge={"peaks": "river", "regional_skew": 0.6}, flood=flood)
    found = [built.value(f"flood_collapse_frequency.{name}_scatter") for name in ("default", "field")]
    assert found == approx(frequencies, rel=0.015)
    assert built.value("collapse_frequency") == max(found)
    assert built.value("scour.500") == approx(2.4 * 1.2)


def test_the_bias_scales_only_local_scour_and_a_flumes_scatter_is_doubted(run_study):
    flood = SAND | ONE_FLOOD | {"contraction": {"opening": "17 m", "grain_size": "1 mm"}}
    built = run_study(study(flood=flood | {"scour_bias": 0.68, "scour_cov": 0.16}), report=True)
    row = built.table("floods").iloc[0]
    assert row["scour_m"] == approx(0.68 * row["local_scour_m"] + row["depth_m"] * (2**0.64 - 1))
    assert "may be much too low" in " ".join(built.analysis()["warnings"])


def test_a_given_scour_depth_needs_no_river(run_study):
    flood = {"pier": SITE["pier"], "foundation": PILE, "scour_cov": 0}
    built = run_study(study(flood=flood | {"scenarios": [{"return_period": "100 yr", "scour": "2.5 m"}]}), report=True)
    assert built.value("failure_probability.100") == approx(0.02108, rel=1e-3)


def test_debris_loads_the_pier_and_a_flood_at_the_deck_is_named(run_study):
    extras = {"debris": {"width": "6.2 m", "thickness": "1 m"}, "deck": {"clearance": "1 m", "thickness": "1 m"}}
    built = run_study(study(flood=SAND | ONE_FLOOD | extras | {"wide_pier": {"grain_size": "1 mm"}}), report=True)
    row = built.table("floods").iloc[0]
    assert row["water_load_kN"] == approx(0.5 * row["velocity_m_s"] ** 2 * (0.7 * 1.2 * row["depth_m"] + 1.4 * 5))
    assert "100-year flood reaches the deck" in " ".join(built.analysis()["warnings"])


def test_an_armoured_bed_takes_the_lesser_scour_and_a_channel_carries_no_more_than_the_river():
    def scour(**gap):
        flood = Flood(**SAND | {"channel": None, "rating": "r", "contraction": {"opening": "25 m"} | gap})
        return float(scouring.general_scour(flood, *map(np.array, (300.0, 3.0, 2.0))))

    assert scour(grain_size="18 mm") == scour(grain_size="1 mm", armours=True) == approx(3 * 2**0.64 - 3)
    assert scour(grain_size="1 mm", upstream_width="100 m") == approx(3 * 4**0.64 - 3)
    clear = (0.025 * 12**2 / (1.25 * 0.018) ** (2 / 3)) ** (3 / 7) - 3
    assert scour(grain_size="18 mm", upstream_width="25 m", armours=True) == approx(clear)


@pytest.mark.parametrize(
    ("gauge", "flood", "message"),
    [
        (SANTA_CRUZ | {"method": "bulletin-17b"}, {}, "only by `bulletin-17c`"),
        (SANTA_CRUZ | {"first_year": 1930}, {}, "1927 is not between"),
        ({"periods": SANTA_CRUZ["periods"] * 2}, {}, "two periods hold the year 1927"),
        ({}, {"wide_pier": {}}, "needs the bed's `grain_size`"),
        ({}, {"critical_velocity": "1 m/s"}, "does not apply to a sand bed"),
        ({}, {"contraction": {"opening": "9 m", "grain_size": "1 mm", "upstream_width": "9 m"}}, "of the `channel`"),
    ],
)
def test_settings_that_could_not_be_used_are_refused(run_study, gauge, flood, message):
    with pytest.raises(InputError, match=message):
        gauged(run_study, gauge={"peaks": "river"} | gauge, flood=SAND | flood)
