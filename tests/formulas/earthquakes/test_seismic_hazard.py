"""seismic-hazard from whole ruptures, whose curves are normal distribution functions, and from official curves."""

import math
from dataclasses import replace

import numpy as np
import pytest

from searoom.analyses.seismic_hazard import contributions, official
from searoom.analyses.seismic_hazard.details import GoverningSite, OfficialOrigin
from searoom.analyses.seismic_hazard.settings import Settings
from searoom.analyses.seismic_hazard.sites import read_sites, site_labels
from searoom.evaluation.notes import Notes
from searoom.geo import sphere
from searoom.models.seismic import chains, hazard
from searoom.models.seismic.ground_motion import GroundMotion
from searoom.subjects.seismic.products import HazardCurves
from tests.formulas.closed_forms import NAN, Phi, array, close
from tests.formulas.earthquakes import cases
from tests.formulas.earthquakes.cases import KM, assert_warns, dataset, inputs_of, made, refused, rows, says
from tests.formulas.earthquakes.networks import MEDIAN_PGA, RUPTURE
from tests.formulas.earthquakes.test_hazard_sources import PLANE, SINGLE
from tests.formulas.kinds import evaluated, values


def whole(east, rate):
    return PLANE | SINGLE | {"trace": [[east * KM, 0], [east * KM, 40 * KM]], "floating": False, "rate": f"{rate} /yr"}


def passed(level, distance):
    return Phi((5.376 - 2.1 * math.log(distance + math.exp(2.79649)) - math.log(level)) / 0.55)


def at(east):
    return [east * KM, 20 * KM]


def periods(*rates):
    return {"return_periods": [f"{1 / rate} yr" for rate in rates]}


BASE = {"ground_motion": "sadigh-1997", "faults": {"F": whole(0, 0.01)}, "map": {"cells": 0}}
LEVELS = {"levels": ["0.1 g", "0.2 g", "0.4 g"]}


def test_the_curves_of_two_faults_and_their_shares():
    def rates(level):
        return array(0.01 * passed(level, 10), 0.03 * passed(level, 20))

    # Halfway between two levels in logarithms.
    target, parts = math.sqrt(rates(0.2).sum() * rates(0.4).sum()), np.sqrt(rates(0.2) * rates(0.4))
    faults = {"far": whole(-900, 1), "east": whole(30, 0.03), "west": whole(0, 0.01)}
    written = {"faults": faults, "sites": {"quiet": at(-15), "loud": at(10)}, "fields": 3, "map": {"cells": 2}}
    outcome = evaluated("seismic-hazard", BASE | LEVELS | written | periods(target, rates(0.2).sum(), 1 / 100))
    found, level = values(outcome), 0.2 * math.sqrt(2)
    assert outcome.read(HazardCurves).rates[1] == close([rates(x).sum() for x in (0.1, 0.2, 0.4)], 1e-4)
    assert (found[f"intensity_{1 / target:g}_years"], found["earthquake_rate"], found["rate.far"]) == close(
        [level, 0.04, 1], 1e-4
    )
    assert [result.label[:8] for result in outcome.results.values() if result.headline] == ["Greatest"] * 2
    assert "is rarer than once in 100 years" in outcome.not_assessed["intensity_100_years.quiet"]
    assert "intensity_100_years" in found
    sources, shares = outcome.tables["sources"], parts / parts.sum()
    assert list(sources)[:7] == [
        "source",
        "type",
        "least_magnitude",
        "greatest_magnitude",
        "rate_per_yr",
        "distance_km",
        "share",
    ]
    assert rows(sources, "rate_per_yr", "distance_km", "share") == close(
        [[0.01, 10, shares[0]], [0.03, 20, shares[1]]], 1e-4
    )
    assert outcome.tables["sites"][["leading_source", "leading_share"]].iloc[1].tolist() == [
        "west",
        close(shares[0], 1e-4),
    ]
    assert len(outcome.tables["contributions"]) == 4
    assert set(outcome.layers) == {"faults", "sites", "map"}
    governing = outcome.read(GoverningSite)
    assert (governing.row, list(governing.source_curves)) == (1, ["west", "east"])
    assert governing.source_curves["east"][1] == close(rates(0.2)[1], 1e-4)
    expected = [level, 6, 0.01, 10, 10, MEDIAN_PGA, 0.55, passed(level, 10), 1, 0.01 * passed(level, 10)]
    assert tuple(vars(governing.rupture).values())[1:11] == close(expected, 2e-4)


def test_return_periods_that_the_levels_do_not_span():
    written = BASE | LEVELS | {"sites": {"far": at(150), "near": at(10)}} | periods(1e-4, 0.5)
    outcome = evaluated("seismic-hazard", written)
    high, low = "It is above the highest level, 0.4 g. Add higher `levels`.", "Shaking of 0.1 g"
    assert [outcome.not_assessed[f"intensity_10000_years{site}"][:16] for site in ("", ".near", ".far")] == [
        high[:16],
        high[:16],
        low,
    ]
    assert outcome.not_assessed["intensity_2_years"].startswith(low)
    assert (outcome.read(GoverningSite).row, outcome.read(GoverningSite).rupture.level) == (1, 0.1)


def test_the_39_default_levels_reach_5_g():
    outcome = evaluated("seismic-hazard", BASE | {"sites": {"a": at(10)}} | periods(0.005))
    levels = outcome.read(HazardCurves).levels * 1000
    expected = [1, 2, 3, 5, 7, 10, 15, 20, 25, 30, 40, 50, 60, 70, 85, 100, 120, 140, 170, 200, 250, 300, 350, 400]
    expected += [450, 500, 600, 700, 800, 900, 1000, 1200, 1400, 1700, 2000, 2500, 3000, 4000, 5000]
    assert levels == close(expected)
    result = outcome.results["intensity_200_years"]
    assert (result.value, result.label[:3]) == (close(MEDIAN_PGA, 0.01), "PGA")
    with refused("^sites: 'a'.* is not covered"):
        evaluated("seismic-hazard", BASE | {"sites": {"a": at(201)}})


@pytest.mark.parametrize(("count", "named"), [(19, 20), (20, 1)])
def test_up_to_twenty_sites_have_results_of_their_own(count, named):
    table = "\n".join(["lon_deg,lat_deg", *[f"{10 * KM},{20 * KM}"] * count])
    written = BASE | LEVELS | {"sites": {"a": at(10)}, "site_table": "t"} | periods(0.005)
    found = values(evaluated("seismic-hazard", written, {"t": table}, detailed=False))
    assert sum(name.startswith("intensity_200_years.") for name in found) == named


def test_the_sites_of_an_inventory_within_a_box():
    nbi = cases.inventory({}, {"id": "8", "lon_deg": NAN}, {"id": "9", "lat_deg": 50}, {"id": "10"})
    assets = {
        name: {"inventory_id": number} for name, number in (("Mill", "7"), ("1", "10"), ("Ford", "1"), ("Gone", "9"))
    }
    written = BASE | {"site_table": "nbi", "within": [[-101, 39], [-99, 41]], "assets": assets}
    settings, inputs = made(Settings, **written, sites={"1": [0, 0]}), inputs_of(datasets={"nbi": nbi})
    names = read_sites(settings, inputs, notes := Notes())["site"].tolist()
    assert (names, site_labels(settings, names)) == (["1", "007", "10"], ["1", "Mill", "10"])
    assert_warns(notes, "1 structures have no position")
    assert (
        len(
            read_sites(
                made(Settings, **written, sites={"1": [0, 0]}).model_copy(update={"within": ((0, 0), (1, 1))}),
                inputs,
                notes,
            )
        )
        == 1
    )
    with refused("no two of the same name"):
        read_sites(made(Settings, **written, sites={"007": [0, 0]}), inputs, notes)


def curves(*each):
    """Each curve is 1e-4·scale/x² at its levels."""
    usual = {"intensity": "PGA", "site": None, "vs30_m_s": 760.0, "model": "Model", "levels": (0.01, 1), "scale": 1}
    listed = [
        usual | dict(zip(("lon_deg", "lat_deg"), at(10), strict=True)) | {"curve": n} | own
        for n, own in enumerate(each)
    ]
    return "hazard-curves", dataset(
        curves=[
            row | {"level_g": x, "rate_per_yr": 1e-4 * row["scale"] / x**2} for row in listed for x in row["levels"]
        ]
    )


def test_official_curves_are_their_own_sites():
    south, other = {"lon_deg": -0.5, "lat_deg": -0.5}, {"intensity": "Sa(1.0)"}
    given = curves({"lon_deg": 0, "lat_deg": 0}, south | {"scale": 4, "levels": (0.01, 0.1, 2)}, south, other)
    outcome = evaluated("seismic-hazard", {"curves": "c"} | periods(1 / 2500, 2), datasets={"c": given})
    names = ["0.00° N, 0.00° E", "0.50° S, 0.50° W", "0.50° S, 0.50° W (2)"]
    assert [values(outcome)[f"intensity_2500_years.{name}"] for name in names] == close([0.5, 1, 0.5], 1e-8)
    assert outcome.read(HazardCurves).rates[0] == close([1, 0.01, 1e-4, NAN], 1e-8)
    assert outcome.not_assessed[f"intensity_0.5_years.{names[0]}"].startswith("The official curve does not span")
    assert (outcome.read(OfficialOrigin).row, "scaling" in outcome.unused) == (1, True)


def test_a_curve_without_a_position_is_that_of_the_one_site():
    given, one = {"c": curves({"lon_deg": NAN, "lat_deg": NAN})}, {"curves": "c", "sites": {"a": [3, 4]}}
    outcome = evaluated("seismic-hazard", one | {"vs30": "300 m/s"}, datasets=given)
    assert outcome.tables["sites"]["curve_distance_km"].tolist() == [0]
    assert_warns(outcome, "where the site has 300")
    for written in ({"curves": "c"}, one | {"sites": {"a": [3, 4], "b": [3, 4]}}):
        with refused("states no position"):
            evaluated("seismic-hazard", written, datasets=given)
    with refused("states no position"):
        evaluated("seismic-hazard", one, datasets={"c": curves({"lon_deg": NAN}, {})})
    with refused("are of PGA, and not of Sa"):
        evaluated("seismic-hazard", one | {"intensity": "Sa(1.0)"}, datasets=given)


def compared(*ratios, **written):
    """The official shaking once in 200 years is the model's over each ratio."""
    given = curves(*({"site": f"s{n}", "scale": 50 * (MEDIAN_PGA / ratio) ** 2} for n, ratio in enumerate(ratios)))
    written = BASE | {"curves": "c", "levels": ["0.1 g", f"{MEDIAN_PGA} g", "1 g"]} | periods(0.005) | written
    return evaluated("seismic-hazard", written, datasets={"c": given}, detailed=False)


@pytest.mark.parametrize(
    ("ratios", "warnings"), [((0.71, 1.29), []), ((1.31, 0.75, 1.32), ["at 2 of the 3 sites compared. At s1"])]
)
def test_the_studys_own_sources_are_compared_with_official_curves(ratios, warnings):
    outcome = compared(*ratios)
    assert [values(outcome)[f"{end}_model_ratio"] for end in ("least", "greatest")] == close(
        [min(ratios), max(ratios)], 1e-4
    )
    assert says(outcome.assumptions, "For the comparison only")
    assert_warns(outcome, *warnings)


def test_a_return_period_that_a_curve_lacks_leaves_the_others_compared():
    assert values(compared(1.2, **periods(0.005, 0.5)))["greatest_model_ratio"] == close(1.2, 1e-4)


def test_what_is_not_compared(monkeypatch):
    assert "cover none" in compared(1, faults={"F": whole(900, 1)}).not_assessed["greatest_model_ratio"]
    assert "No return period" in compared(1, **periods(0.5)).not_assessed["greatest_model_ratio"]
    monkeypatch.setattr(official, "_MOST_COMPARED", 1)
    assert len(compared(1, 1, **periods(0.005, 0.5)).tables["comparison"]) == 2


def shared_out(model, places, levels, period):
    sites = hazard.Sites(sphere.vectors(*np.array(places).T), 760.0)
    parts, names = list(hazard.source_curves(model, sites, levels)), list("ab")[: len(places)]
    given = HazardCurves(
        "PGA", levels, names, names, np.array(places), hazard.curves(model, sites, levels), 760, array()
    )
    return contributions.by_source(model, parts, given, sites, period, 0)


def test_shares_where_a_curve_falls_to_zero_or_is_not_spanned():
    # Without scatter, the near rupture gives 0.22 g and the other 0.11 g.
    weak = replace(RUPTURE, name="Weak", traces=[[(30 * KM, 0), (30 * KM, 40 * KM)]], rates=[0.07])
    model = hazard.HazardModel([weak, RUPTURE], GroundMotion("sadigh-1997", sigma=0))
    for period, near in ((25, 0.01 / (0.01 + 0.07 * 2 / 3)), (1, 0.125), (100, 1), (1000, 1)):
        found = shared_out(model, [at(10), at(900)], array(0.1, 0.2), period)
        assert found.sources.set_index("source")["share"]["Near"] == close(near)
        assert (found.leading, found.leading_source[1], found.leading_share[1]) == (int(near > 0.5), None, 0)
    for rate, listed in ((0.99 / 0.0105 * 0.01, 2), (0.99 / 0.0095 * 0.01, 1)):
        other = replace(model, sources=[replace(weak, rates=[rate]), RUPTURE])
        assert len(shared_out(other, [at(10)], array(0.1, 0.2), 0.1).by_site) == listed


def test_a_chains_share_goes_to_its_sections():
    north = replace(RUPTURE, name="North", traces=[[(0, 40 * KM), (0, 80 * KM)]])
    (chain,), motion = chains.joined([RUPTURE, north], [0.001, 0.003], 3e10), GroundMotion("sadigh-1997")
    levels = array(0.3, 0.6)
    found = shared_out(hazard.HazardModel([chain], motion), [at(3)], levels, 1)
    assert (found.sources["source"].tolist(), set(found.sources["chain"])) == (["Near", "North"], {"Near to North"})
    assert rows(found.sources, "least_magnitude", "greatest_magnitude")[0] == close([6.2, 4.2 + math.log10(800)])
    # Too small a share to list is split by moment rate.
    model = hazard.HazardModel([chain, replace(RUPTURE, name="Busy", rates=[1e5])], motion)
    shares = shared_out(model, [at(3)], levels, 1e-9).sources.set_index("source")["share"]
    assert (shares["North"] / shares["Near"], shares.sum()) == close([3, 1])


def test_the_rupture_that_adds_most_is_of_one_model_of_a_set():
    fault = replace(RUPTURE, magnitudes=[5, 6.5], rates=[1e-9, 0.01], scaling="peer", step=2.5)
    motion, site = GroundMotion("nga-west2"), hazard.Sites(sphere.vectors(array(0), array(50 * KM)), 760.0)
    rupture, event = contributions.largest_term(hazard.HazardModel([fault], motion), 0, site, 0.2)
    # Four places along the 8.4 km that a rupture of 31.6 km leaves.
    assert (rupture.magnitude, rupture.count, rupture.weight, rupture.rate) == (6.5, 4, 0.25, close(0.0025))
    assert (rupture.rjb, *event.rupture, *event.magnitude, *event.rate) == close(
        [10 + (40 - 10**1.5) / 8, 3, 1, 1], 1e-4
    )
    each = [hazard.curves(hazard.HazardModel([fault], branch), site, array(0.2)) for branch in motion.branches]
    assert rupture.total == close(np.max(each) / 4, 1e-6)


def test_five_sources_are_charted_and_equal_ones_are_ranked_by_the_other_sites():
    near = [replace(RUPTURE, name=f"N{n}", rates=[1.0 + n]) for n in range(6)]
    far = [replace(RUPTURE, name=f"F{n}", rates=[1.0 + n], traces=[[(9, 0), (9, 40 * KM)]]) for n in range(2)]
    model = hazard.HazardModel(far + near, GroundMotion("sadigh-1997"))
    found = shared_out(model, [at(10), [9, 20 * KM]], array(0.05, 0.1, 0.2), 1e-3)
    assert found.sources["source"].tolist() == ["N5", "N4", "N3", "N2", "N1", "N0", "F1", "F0"]
    assert list(found.source_curves) == ["N5", "N4", "N3", "N2", "N1"]


def test_an_inventory_whose_structures_all_have_positions():
    settings, notes = made(Settings, **BASE, site_table="nbi"), Notes()
    assert len(read_sites(settings, inputs_of(datasets={"nbi": cases.inventory()}), notes)) == 1
    assert_warns(notes)
