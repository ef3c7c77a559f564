"""seismic-network under given fields, one rupture and a power law of hazard."""

import math

import numpy as np
import pytest

from searoom.analyses.seismic_network.details import CostliestBridge, Shaking, WithoutCorrelation
from tests.formulas.closed_forms import Phi, array, close
from tests.formulas.earthquakes import cases
from tests.formulas.earthquakes.cases import KM, LN2, LOSSES, MEDIANS, assert_warns, chances, loss_of, rows
from tests.formulas.earthquakes.networks import (
    BESIDE,
    GIVEN,
    MEDIAN_PGA,
    NETWORK,
    bridge_table,
    field_table,
    link_chances,
    modelled_hazard,
    roads,
)
from tests.formulas.earthquakes.test_road_network import ARCS, TRIPS, classed
from tests.formulas.kinds import evaluated, values

OWN, TRAFFIC = loss_of(cases.AREAS, deaths=cases.DEATHS), loss_of(km=cases.DISTANCES, hours=cases.HOURS)
LINKS = "link,length_km,speed_km_per_h\nL,3,60\nM,3,60"
AGEING = {"fragility": {"ageing": {"rate": 0.05, "exponent": 1, "oldest": "10 yr"}}}


def run(bridges, fields=(), given=None, **written):
    tables = {"bridges": bridge_table(**bridges), "fields": field_table(bridges, *fields), "links": LINKS}
    base = NETWORK | (GIVEN if fields else {"hazard": "h"}) | {"samples": 100, "horizon": "4 yr"}
    return evaluated("seismic-network", base | written, tables, **given or {})


def test_given_fields_are_summed_exactly_for_every_year():
    fields = (0.01, 0.2), (0.001, 0.8)

    def rates(year, count=0):
        by_field = [(rate, chances(level, array(*MEDIANS) * (1 - year / 20))) for rate, level in fields]
        return sum(rate * (link_chances(*[each] * count, closing=4) if count else each) for rate, each in by_field)

    def loss(year):
        return 3 * rates(year) @ OWN + (rates(year, 2) + rates(year, 1)) @ TRAFFIC

    bridges = {"a": {"link": "L"}, "b": {"link": "L"}, "c": {"link": "M"}}
    written = {"roads": "links", "closing_state": "complete", "horizon": "6 yr", "discount_rate": 0.25}
    outcome = run(
        bridges, fields, **written, **AGEING, require={"name": "greatest_collapse_frequency", "at_most": "1 /yr"}
    )
    links = rates(0, 2) + rates(0, 1)
    expected = {"annual_loss": loss(0), "final_annual_loss": loss(6), "annual_collapses": 3 * rates(0)[4]}
    expected |= {"lifecycle_loss": sum(loss(year) * 0.8**year for year in range(1, 7)), "bridges_assessed": 3}
    expected |= {"greatest_collapse_frequency": rates(0)[4], "annual_fatalities": 9 * rates(0)[4]}
    expected |= {"annual_extra_time": links @ cases.HOURS, "annual_extra_distance": links @ cases.DISTANCES}
    found = values(outcome)
    assert {name: found[name] for name in expected} == pytest.approx(expected, 1e-9)
    parts = "repair_cost running_cost time_cost life_cost co2_cost co2 energy"
    assert set(found) - set(expected) == {"loss_475_years", *(f"annual_{name}" for name in parts.split())}
    assert (outcome.results["annual_loss"].interval, outcome.results["annual_co2"].unit) == (None, "kg/yr")
    assert (outcome.verdict, outcome.read(Shaking)) == ("passes", Shaking("PGA", 100, 2))
    assert outcome.tables["years"]["loss_USD_per_yr"].tolist() == close([loss(year) for year in range(7)])
    assert outcome.tables["loss_items"]["loss_USD_per_yr"].iloc[-1] == close(loss(0))
    first = 0.01 * (
        3 * chances(0.2) @ OWN + sum(link_chances(*[chances(0.2)] * n, closing=4) for n in (1, 2)) @ TRAFFIC
    )
    assert outcome.tables["sources"].set_index("source")["loss_USD_per_yr"]["s0"] == close(first)
    assert outcome.risks[2].loss_usd_per_yr == close(rates(0) @ OWN + rates(0, 1) @ TRAFFIC)

    worst = outcome.read(CostliestBridge)
    assert {year: medians[0] for year, medians in worst.medians.items()} == pytest.approx({0: 0.1, 3: 0.085, 6: 0.07})
    assert (worst.state_rates, worst.link_rates[6]) == (close(rates(0)[1:]), close(rates(6, 1)[1:]))
    assert (worst.life_cost, worst.traffic.extra_time) == close([3e6 * rates(0)[4], rates(0, 1) @ cases.HOURS])
    assert worst.traffic.rates == close(rates(0, 1)[1:])


def test_the_loss_in_one_earthquake_where_damage_is_certain():
    bridges = {"a": {"dispersion": 0.001}, "b": {"dispersion": 0.001, "daily_traffic_per_d": ""}}
    periods = ["50 yr", "90 yr", "128 yr", "1000 yr"]
    outcome = run(bridges, [(1 / 256, 0.15), (1 / 128, 1)], return_periods=periods, samples=512, jobs=2, **AGEING)
    slight, complete = 2 * OWN[1], OWN[4] + LOSSES[4]
    assert [values(outcome)[f"loss_{years}_years"] for years in (50, 90, 128, 1000)] == close(
        [0, slight, complete, complete]
    )
    assert outcome.tables["years"]["loss_sd_USD"][0] == close(math.sqrt(slight**2 / 256 + complete**2 / 128))
    assert outcome.tables["exceedance"]["rate_per_yr"].iloc[[0, -1]].tolist() == close([3 / 256, 1 / 128])
    assert outcome.tables["bridges"]["bridge"].tolist() == ["a", "b"]


def test_rerouted_traffic_where_damage_is_certain():
    bridges = {"a": {"dispersion": 0.001, "link": "A-B"}, "b": {"dispersion": 0.001, "link": "B-D"}}
    given = {"datasets": {"roads": roads(*ARCS, trips=TRIPS)}}
    outcome = run(bridges, [(0.01, 1)], given, roads="roads", routing="equilibrium", samples=101)
    # For 1,000 hours of traffic, 100 trips an hour go 15 km and 0.3 h further, and 20 wait for 2 h.
    loss = 0.01 * (2 * OWN[4] + loss_of(km=1.5e6, hours=70_000))
    names = "annual_loss", "final_annual_loss", "annual_stranded_trips", "intact_travel_time", "intact_objective"
    assert [values(outcome)[name] for name in names] == close([loss, loss, 200, 22, 22])
    assert outcome.results["annual_loss"].standard_error == close(0, abs=1e-6)
    assert outcome.tables["sources"]["loss_USD_per_yr"].tolist() == close([loss])
    assert outcome.read(CostliestBridge).traffic is None


def test_a_lone_bridge_under_a_rupture_has_no_sampling_error():
    far = BESIDE | {"lon_deg": 300 * KM}
    outcome = run({"far": far, "a": BESIDE}, given={"analyses": {"h": modelled_hazard()}}, **AGEING)

    def rates(share):
        return 0.01 * chances(MEDIAN_PGA, share * array(*MEDIANS), math.hypot(0.55, LN2))

    losses = [rates(share) @ OWN + rates(share)[3:].sum() * TRAFFIC[4] for share in (1, 0.8)]
    found = values(outcome)
    assert [found["annual_loss"], found["final_annual_loss"]] == close(losses, 1e-4)
    assert (found["bridges_assessed"], outcome.results["annual_loss"].interval) == (1, None)
    assert [risk.frequency_per_yr for risk in outcome.risks] == [None, close(rates(1)[4], 1e-4)]
    assert (outcome.find(WithoutCorrelation), outcome.read(Shaking).given_fields) == (None, 0)
    assert outcome.no_pass
    assert_warns(outcome, "within 200 km of 1 of the bridges, such as 'far'")


@pytest.mark.parametrize(("samples", "warnings"), [(2000, []), (100, ["The sampling error of the loss"])])
def test_two_bridges_that_shake_alike_close_their_link_together(samples, warnings):
    pair = {
        name: BESIDE | {"link": "L", "dispersion": 0.01, "lat_deg": km * KM} for name, km in (("a", 20), ("b", 20.02))
    }
    given = {"analyses": {"h": modelled_hazard(1e5)}, "detailed": not warnings}
    outcome = run(pair, given=given, samples=samples, horizon="1 yr", costs=cases.PRICES | {"deaths_per_collapse": 0})
    assert_warns(outcome, *warnings)
    if not warnings:
        closes, result = Phi(math.log(MEDIAN_PGA / 0.4) / 0.55), outcome.results["annual_loss"]
        assert outcome.tables["links"]["closed_per_yr"][0] == close(0.01 * closes, 0.12)
        error = 0.01 * TRAFFIC[4] * math.sqrt(closes * (1 - closes) / samples)
        assert result.standard_error == close(error, 0.08)
        assert array(*result.interval) - result.value == close(result.standard_error * array(-1.96, 1.96))
        apart = 0.01 * (1 - (1 - closes) ** 2)
        assert outcome.read(WithoutCorrelation).link_rates == close([[0, 0, 0, apart]] * 2, 0.03)


def test_official_curves_and_a_bridge_for_screening_only():
    place = {"lon_deg": -100, "lat_deg": 40}
    bridges = {"own": place, "long": classed(1, hazus_class="HWB1", **place, dispersion=0.6, length_m=5000)}
    tables = {"bridges": bridge_table(**bridges)}
    written = {"bridges": "bridges", "fragility_intensity": "Sa(1.0)", "costs": cases.PRICES, "hazard": "h"}
    hazard = cases.official_hazard(*cases.power_law(), "Sa(1.0)")
    outcome = evaluated("seismic-network", written, tables, analyses={"h": hazard})
    own, long = cases.power_law_rates(), cases.power_law_rates((0.4, 0.5, 0.7, 0.9), 0.6)
    found = values(outcome)
    assert (found["annual_collapses"], found["annual_collapses_without_screening"]) == close(
        [own[3] + long[3], own[3]], 1e-4
    )
    assert [name for name, result in outcome.results.items() if result.headline] == [
        "annual_loss_without_screening",
        "annual_collapses_without_screening",
        "bridges_screening_only",
    ]
    assert (found["bridges_screening_only"], set(outcome.not_assessed)) == (1, {"loss_475_years"})
    assert np.isnan(rows(outcome.tables["years"], "loss_sd_USD")).all()
    worst = outcome.read(CostliestBridge)
    assert (list(worst.medians), worst.traffic.rates) == ([0], close(long, 1e-4))
    assert worst.traffic.extra_distance == close(8000 * long @ [0.6, 2.5, 75, 230], 1e-4)


def test_a_bridge_that_only_age_lets_the_shaking_damage():
    outcome = run({"a": {"dispersion": 0.001}}, [(0.25, 0.082)], **AGEING)
    assert outcome.tables["years"]["loss_sd_USD"].tolist() == close([0, 0, 0, 0, OWN[1] / 2])
