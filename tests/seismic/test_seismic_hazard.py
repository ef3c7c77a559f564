from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from searoom.errors import InputError

EXAMPLE = Path(__file__).parents[2] / "data" / "raw" / "seismic-hazard"
TRACE = [[-122.0, 38.2248], [-122.0, 38.0]]
FAULT = {"trace": TRACE, "bottom": "12 km", "length": "25 km", "slip_rate": "2 mm/yr"}
PEER = {
    "kind": "seismic-hazard",
    "scaling": "peer",
    "magnitude_step": 0.01,
    "ground_motion": "sadigh-1997",
    "map": {"cells": 0},
}
SINGLE = {"faults": {"1": FAULT | {"magnitudes": {"shape": "single", "magnitude": 6}}}}
SIMPLE = PEER | SINGLE | {"sites": {"a": [-122.1, 38.1]}}


def study(analysis, **sources):
    return {"sources": sources, "analyses": {"hazard": analysis}}


@pytest.mark.parametrize(("case", "tolerance"), [("1", 1e-5), ("8a", 0.02), ("10", 0.03)])
def test_peer_set_1(run_study, shared, case, tolerance):
    folder = shared / "reference" / "seismic-network"
    expected = pd.read_csv(folder / "peer_set1_expected.csv", dtype={"case": str}).query("case == @case")
    sizes = {"shape": "truncated-exponential", "min": 5, "max": 6.5, "b_value": 0.9}
    sources = {
        "1": {
            "faults": {"1": FAULT | {"magnitudes": {"shape": "single", "magnitude": 6.5}}},
            "ground_motion": {"model": "sadigh-1997", "sigma": 0},
        },
        "8a": SINGLE | {"rupture_step": "0.1 km"},
        "10": {
            "areas": {
                "1": {
                    "border": "border",
                    "depths": ["5 km"],
                    "spacing": "0.5 km",
                    "rate": "0.0395 /yr",
                    "magnitudes": sizes,
                }
            }
        },
    }
    sites = {str(row.site): [row.lon_deg, row.lat_deg] for row in expected.itertuples()}
    analysis = PEER | sources[case] | {"sites": sites, "levels": [f"{level} g" for level in expected["pga_g"].unique()]}
    built = run_study(study(analysis, border={"kind": "table", "path": folder / "peer_set1_area_border.csv"}))
    ours, theirs = (
        built.table("curves")["annual_probability"].to_numpy(),
        expected["annual_probability_of_exceedance"].to_numpy(),
    )
    assert ours[theirs > 1e-6] == pytest.approx(theirs[theirs > 1e-6], rel=tolerance)
    assert (ours[theirs == 0] == 0).all()


def test_a_dipping_reverse_fault_without_scatter_matches_random_ruptures(run_study):
    fault = SINGLE["faults"]["1"] | {"dip": "60 deg", "rake": "90 deg", "top": "1 km"}
    sites, levels = (
        {"west": [-122.114, 38.113], "east": [-121.886, 38.113], "end": [-122.0, 38.0]},
        [0.2, 0.25, 0.3, 0.35],
    )
    analysis = PEER | {"faults": {"2": fault}, "sites": sites, "levels": [f"{level} g" for level in levels]}
    built = run_study(study(analysis | {"ground_motion": {"model": "sadigh-1997", "sigma": 0}}))
    # Going south, the right-hand side is the west. Axes are south, west and down.
    width, down = 11 / np.sin(np.pi / 3), np.array([0, 0.5, np.sin(np.pi / 3)])
    u, w = np.random.default_rng(0).random((2, 200_000)) * [[24.997 - np.sqrt(200)], [width - np.sqrt(50)]]
    rate, expected = 3e10 * 25 * width * 1e6 * 0.002 / 10**18.05, []
    for lon, lat in sites.values():
        site = np.array([(38.2248 - lat) * 111.195, (-122 - lon) * 111.195 * np.cos(np.radians(lat)), -1])
        nearest = np.outer(np.clip(site[0], u, u + np.sqrt(200)), [1, 0, 0]) + np.outer(
            np.clip(site @ down, w, w + np.sqrt(50)), down
        )
        pga = 1.2 * np.exp(5.376 - 2.1 * np.log(np.linalg.norm(nearest - site, axis=1) + np.exp(2.79649)))
        expected += [rate * np.mean(pga > level) for level in levels]
    assert built.value("rate.2") == pytest.approx(rate)
    assert built.table("curves")["rate_per_yr"].to_numpy() == pytest.approx(expected, abs=0.006 * rate)


def test_ruptures_of_scattered_area_match_random_ones(run_study):
    levels = [0.15, 0.2, 0.3, 0.4, 0.5]
    analysis = SIMPLE | {"sites": {"end": [-122.0, 38.0]}, "levels": [f"{level} g" for level in levels]}
    built = run_study(study(analysis | {"area_sd": 0.25, "ground_motion": {"model": "sadigh-1997", "sigma": 0}}))
    rng = np.random.default_rng(0)
    area = 10 ** (2 + 0.25 * norm.ppf(rng.uniform(*norm.cdf([-2, 2]), 200_000)))
    width = np.minimum(np.sqrt(area / 2), 12)
    along, down = rng.random(len(area)) * np.maximum(24.997 - area / width, 0), rng.random(len(area)) * (12 - width)
    pga = np.exp(5.376 - 2.1 * np.log(np.hypot(along, down) + np.exp(2.79649)))
    shares = built.table("curves")["rate_per_yr"].to_numpy() / built.value("rate.1")
    assert shares == pytest.approx([np.mean(pga > level) for level in levels], abs=0.006)


def test_an_area_over_a_range_of_depths_matches_an_integral(run_study):
    angles = np.linspace(0, 2 * np.pi, 180, endpoint=False)
    area = {
        "border": (0.5 * np.column_stack([np.cos(angles), np.sin(angles)])).tolist(),
        "top": "5 km",
        "bottom": "10 km",
    }
    area |= {"rate": "0.1 /yr", "magnitudes": {"shape": "single", "magnitude": 6}}
    built = run_study(
        study(PEER | {"areas": {"disc": area}, "sites": {"centre": [0.0, 0.0]}, "levels": ["0.1 g", "0.6 g"]})
    )
    radius, depth = np.meshgrid(55.597 * np.sqrt((np.arange(20_000) + 0.5) / 20_000), 5 + (np.arange(50) + 0.5) / 10)
    ln_median = 5.376 - 2.1 * np.log(np.hypot(radius, depth) + np.exp(2.79649))
    expected = [0.1 * norm.cdf((ln_median - np.log(level)) / 0.55).mean() for level in (0.1, 0.6)]
    assert built.table("curves")["rate_per_yr"].to_numpy() == pytest.approx(expected, rel=0.005)


def test_a_table_of_ruptures_gives_the_closed_form(run_study):
    table = "rupture,lon1_deg,lat1_deg,lon2_deg,lat2_deg,dip_deg,rake_deg,top_km,bottom_km,magnitude,rate_per_yr\n"
    table += "A,0,0,0,1,90,0,10,20,6,0.01\n"
    analysis = PEER | {"rupture_table": "ruptures", "sites": {"above": [0.0, 0.5]}}
    built = run_study(study(analysis, ruptures={"kind": "table", "path": "r.csv"}), {"r.csv": table})
    expected = np.exp(5.376 - 2.1 * np.log(10 + np.exp(2.79649)) + 0.55 * norm.isf(100 / 475))
    assert built.value("intensity_475_years.above") == pytest.approx(expected, rel=0.01)


def test_nshm23_faults_give_the_hazard_around_san_francisco_bay(run_study, shared):
    files = [shared / "data" / "faults" / f"NSHM23_{name}.geojson" for name in ("FSD_v3", "GeologicDeformationModel")]
    sites = {
        "San Francisco": [-122.42, 37.77],
        "Hayward": [-122.08, 37.67],
        "San Jose": [-121.89, 37.34],
        "Stockton": [-121.29, 37.96],
    }
    analysis = {"kind": "seismic-hazard", "fault_catalog": "faults", "sites": sites, "map": {"cells": 0}}
    built = run_study(study(analysis, faults={"kind": "faults", "path": files}))
    found = built.table("sites").set_index("site")
    # Bounds of plausibility only: the national model has more sources than these faults.
    assert found["intensity_475_g"][:3].between(0.3, 1.1).all()
    assert 0.08 < found["intensity_475_g"]["Stockton"] < 0.25
    assert "Hayward" in found["leading_source"]["Hayward"]
    assert "San Andreas" in found["leading_source"]["San Francisco"]
    assert (built.table("curves").groupby("site")["rate_per_yr"].diff().dropna() <= 0).all()


def test_the_example_recovers_the_law_that_made_its_catalog(example):
    built = example("seismic-hazard")
    assert built.value("b_value") == pytest.approx(1, abs=0.08)
    assert built.value("catalog_rate") == pytest.approx(12 * (10**-2.05 - 10**-3.55), rel=0.25)
    assert ("fit", "hazard") in built.ran
    assert len(built.table("fields")) == 300


def test_completeness_is_found_when_it_is_not_given(run_study):
    analysis = PEER | {"earthquake_catalog": {"source": "events", "smoothing": "20 km"}, "sites": {"a": [-30.0, 40.0]}}
    built = run_study(study(analysis, events={"kind": "earthquakes", "path": EXAMPLE / "earthquakes.csv"}))
    assert built.table("recurrence")["complete_from_year"][0] == pytest.approx(1990, abs=2)
    assert built.value("b_value") == pytest.approx(1, abs=0.12)


def test_faults_without_slip_rates_are_listed_and_never_zero(run_study, shared):
    source = {"kind": "faults", "path": shared / "data" / "faults" / "gem_active_faults_2017_california.geojson"}
    analysis = PEER | {
        "fault_catalog": "faults",
        "sites": {"a": [-122.4, 37.8]},
        "magnitude_step": 0.2,
        "rupture_step": "5 km",
    }
    with pytest.raises(InputError, match=r"(?s)no usable earthquake source.*no slip rate"):
        run_study(study(analysis, faults=source))
    built = run_study(study(analysis | {"fault_catalog": {"source": "faults", "slip_rate": "1 mm/yr"}}, faults=source))
    assert any("slip rate for" in text for text in built.analysis()["assumptions"])


@pytest.mark.slow
def test_a_return_period_beyond_the_levels_is_not_assessed(run_study):
    built = run_study(study(SIMPLE | {"levels": ["0.01 g", "0.02 g"], "vs30": "200 m/s"}), report=True)
    assert "intensity_475_years" not in built.analysis()["results"]
    assert "Add higher" in built.html
    assert any("Vs30" in text for text in built.analysis()["warnings"])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"intensity": "Sa(1.0)"}, "gives only PGA"),
        ({"cases": {"calm": {"ground_motion.sigma": 0}}}, "model"),
        ({"intensity": "PGV"}, "not an intensity measure"),
        ({"levels": ["0.2 g", "0.1 g"]}, "must rise"),
        ({"sites": {"far": [0.0, 0.0]}}, "within 200 km"),
        ({"faults": {"1": FAULT | {"top": "15 km"}}}, "deeper"),
        ({"faults": {"1": FAULT | {"rate": "0.1 /yr"}}}, "either `slip_rate` or `rate`"),
        ({"faults": {"1": FAULT | {"magnitudes": {"shape": "single", "b_value": 1}}}}, "does not go with single"),
        (
            {
                "areas": {
                    "a": {
                        "border": [[0.0, 0.0], [1.0, 1.0], [1.0, 0.0], [0.0, 1.0]],
                        "rate": "1 /yr",
                        "magnitudes": {"magnitude": 6},
                    }
                }
            },
            "crosses itself",
        ),
    ],
)
def test_bad_settings(run_study, change, message):
    with pytest.raises(InputError, match=message):
        run_study(study(SIMPLE | change))
