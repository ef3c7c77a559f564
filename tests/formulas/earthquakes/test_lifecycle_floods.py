"""The floods of multi-hazard-lifecycle: given losses, given scour, and a gauge."""

import math

import numpy as np
import pytest

from searoom.analyses.multi_hazard_lifecycle.details import Losses
from searoom.analyses.multi_hazard_lifecycle.flood_details import FloodCharts, GaugeFit, ScourPier, ScourScatter
from searoom.analyses.multi_hazard_lifecycle.flood_settings import Gauge
from searoom.analyses.multi_hazard_lifecycle.gauge import fit_gauge
from searoom.evaluation.outcome import Outcome
from tests.formulas.closed_forms import FOOT, NAN, Phi, array, close, normal_quantile
from tests.formulas.earthquakes import cases
from tests.formulas.earthquakes.cases import LOSSES, assert_warns, made, refused, rows, says
from tests.formulas.kinds import evaluated, values

BASE = cases.ONE_BRIDGE | {"horizon": "30 yr", "discount_rate": 0.05, "recovery": {"covs": [0] * 4, "horizon": "240 d"}}
SPAN, CFS = (1 - math.exp(-1.5)) / 0.05, FOOT**3
# The depth is √Q/5 and the velocity √Q/10.
RATING = "flow_m3_per_s,depth_m,velocity_m_s\n400,4,2\n100,2,1"
SAND = {"rating": "rating", "pier": {"width": "2 m"}, "soil": "sand", "foundation": {"embedment": "4 m"}}


def run(given=None, **written):
    return evaluated("multi-hazard-lifecycle", BASE | written, **{"tables": {"rating": RATING}} | (given or {}))


def scenarios(key, unit, *amounts):
    return [{"return_period": f"{period} yr", key: f"{x} {unit}"} for period, x in zip((100, 10), amounts, strict=True)]


def yearly(rare, common):
    """The trapezoid between the 10-year and the 100-year flood, and all rarer ones."""
    return 0.09 * (rare + common) / 2 + 0.01 * rare


def deeper(depth, mean, cov=0.3):
    sd = math.sqrt(math.log(1 + cov**2))
    return Phi(math.log(mean / depth) / sd - sd / 2)


def csu(flow, width=2):
    depth, velocity = flow**0.5 / 5, flow**0.5 / 10
    return 2.2 * width**0.65 * depth**0.35 * (velocity / (9.81 * depth) ** 0.5) ** 0.43


def test_given_losses_in_a_wetter_climate_beside_an_earthquake():
    given = [
        each | {"failure_probability": p}
        for each, p in zip(scenarios("loss", "USD", 900, 100), (0.5, 0.1), strict=True)
    ]
    earthquake = {"rate": "0.01 /yr", "loss": {"constant": "700 USD"}}
    outcome = run(flood={"scenarios": given}, climate={"return_period_factor": 0.5}, earthquake=earthquake)
    annual, found = 2 * yearly(900, 100), values(outcome)
    expected = {"flood_annual_loss": annual, "flood_lifecycle_loss": annual * SPAN, "annual_loss": annual + 7}
    expected |= {"flood_collapse_frequency": 2 * yearly(0.5, 0.1), "flood_lifecycle_loss.100": 18 * SPAN}
    assert {name: found[name] for name in expected} == pytest.approx(expected)
    assert [outcome.results[name].label[-5:] for name in ("flood_lifecycle_loss.10", "flood_loss.10")] == [
        "alone",
        "flood",
    ]
    assert outcome.results["flood_lifecycle_loss"].headline
    assert says(outcome.assumptions, "independent")
    factors = array(0.5, 0.625, 0.75, 0.875, 1, 1.25, 1.5)
    assert (
        close([factors, annual / 2 * SPAN / factors])
        == rows(outcome.tables["climate"], "factor", "lifecycle_loss_USD").T
    )
    assert_warns(outcome, "the 10-year flood, already brings a loss")


def test_given_losses_alone_give_no_collapse_frequency():
    outcome = run(flood={"scenarios": scenarios("loss", "USD", 900, 0)})
    assert set(outcome.not_assessed) == {"flood_collapse_frequency", "collapse_frequency"}
    assert not outcome.results["flood_lifecycle_loss"].headline
    assert_warns(outcome)


def test_given_scour_reaches_the_tip_by_its_scatter():
    flood = {"scenarios": scenarios("scour", "m", 3, 1), "pier": {"width": "2 m"}, "foundation": {"embedment": "4.5 m"}}
    outcome = run(flood=flood | {"scour_bias": 1.2, "scour_cov": 0.5, "extra_scour": "0.5 m"})
    common, rare = deeper(4, 1.2, 0.5), deeper(4, 3.6, 0.5)
    expected = {"scour.100": 4.1, "failure_probability.100": rare, "failure_probability.10": common}
    expected |= {"flood_loss.100": rare * LOSSES[4], "flood_resilience.100": 1 - rare * 100 / 240}
    expected |= {"collapse_frequency": yearly(rare, common), "annual_loss": yearly(rare, common) * LOSSES[4]}
    assert {name: values(outcome)[name] for name in expected} == pytest.approx(expected)
    assert not {"flow.100", "flood_collapse_frequency.stated_scatter"} & set(outcome.results)
    assert outcome.read(Losses).by_item["flood"]["repair_cost"] == close(5e5 * yearly(rare, common))
    assert set(outcome.tables["climate"]["changed"]) == {"return period"}
    charts = outcome.read(FloodCharts)
    assert charts.days == close(np.arange(121) * 2)
    assert charts.functionality[1, [0, 49, 51]] == close([1 - rare, 1 - rare, 1], abs=6e-7)
    depths = [0.5 + 3.6 * cases.lognormal_quantile(0.5, normal_quantile((n + 0.5) / 200)) for n in range(200)]
    assert charts.scour_percentiles[1] == close(depths, abs=6e-5)


def test_a_pile_has_major_damage_before_it_fails():
    # A square pile of 1 m carries 400 kN for each metre left: 1,200 kN after the 10-year flood, and then 800.
    pile = {"load": "1000 kN", "side_friction": "100 kPa", "tip_pressure": "0 Pa"}
    foundation = {"embedment": "5 m", "shape": "square", "vertical": pile, "resistance_cov": 0, "load_cov": 0}
    flood = {"scenarios": scenarios("scour", "m", 3, 2), "pier": {"width": "1 m"}, "foundation": foundation}
    outcome = run(flood=flood | {"scour_cov": 0}, climate={"return_period_factor": 0.5})
    columns = "vertical_resistance_kN", "vertical_failure_probability", "major_damage", "complete_damage", "loss_USD"
    assert rows(outcome.tables["floods"], *columns) == close([[1200, 0, 1, 0, LOSSES[3]], [800, 1, 0, 1, LOSSES[4]]])
    assert outcome.read(Losses).by_item["flood"]["repair_cost"] == close(2 * yearly(5e5, 2.5e5))
    assert outcome.read(FloodCharts).functionality[:, 0] == close([0.2, 0])


def test_sand_is_tried_with_both_scatters_and_the_worse_counts():
    climate = {"flow_factor": 1.25, "return_period_factor": 0.5}
    outcome = run(flood=SAND | {"scenarios": scenarios("flow", "m3/s", 320, 80)}, climate=climate)

    def frequency(factor=1.25, bias=1, cov=0.3):
        return 2 * yearly(*(deeper(4, bias * csu(factor * flow), cov) for flow in (320, 80)))

    both = [frequency(), frequency(1.25, 0.55, 0.65)]
    found = values(outcome)
    assert [found[f"flood_collapse_frequency.{name}_scatter"] for name in ("default", "field")] == close(both)
    assert (found["collapse_frequency"], found["flow.100"], found["scour.100"]) == close([max(both), 400, csu(400)])
    assert outcome.tables["scour_scatter"]["annual_loss_USD_per_yr"].tolist() == close(array(*both) * LOSSES[4])
    assert outcome.tables["floods"]["water_load_kN"].tolist() == close([1.4, 11.2])
    by_flow = rows(outcome.tables["climate"].query("changed == 'flow'"), "factor", "lifecycle_loss_USD")
    assert by_flow == close([(factor, frequency(factor) * LOSSES[4] * SPAN) for factor in np.linspace(0.8, 1.4, 7)])
    assert outcome.read(ScourScatter).name == "default"
    assert_warns(outcome, "already brings a loss", "count one change twice", "deck is not given", "not checked")


def test_the_pier_that_fails_most_often_governs_with_the_scour_of_the_whole_bed():
    contraction = {"opening": "25 m", "grain_size": "0.3 mm", "upstream_width": "50 m"}
    flood = SAND | {"scenarios": scenarios("flow", "m3/s", 400, 400), "contraction": contraction, "scour_cov": 0}
    tables = {"rating": RATING, "piers": "id,width_m\nA,1\nB,3\nC,2"}
    outcome = run({"tables": tables}, flood=flood | {"pier": {}, "piers": "piers"})
    depth = csu(400, 3) + 4 * (2**0.64 - 1)
    assert (outcome.read(ScourPier).name, values(outcome)["scour.100"]) == ("B", close(depth))
    assert outcome.read(FloodCharts).scour_percentiles[0, 0] == close(depth, abs=1e-4)


def test_flows_by_regression():
    equations = [{"return_period": f"{t} yr", "regression": [a, 0.5, 1, 0]} for t, a in ((100, 20), (10, 10))]
    flood = SAND | {"scenarios": equations, "basin": {"area": "400 mi2", "precipitation": "30 in"}, "scour_cov": 0.3}
    assert values(run({"detailed": False}, flood=flood))["flow.100"] == close(12_000 * CFS)
    with refused("a rarer flood has a smaller flow"):
        run(flood=SAND | {"scenarios": scenarios("flow", "m3/s", 99.5, 100)})


# Fishkill Creek at Beacon, from 1945, in ft³/s: example 1 of Bulletin 17B.
FISHKILL = [2290, 1470, 2220, 2970, 3020, 1210, 2490, 3170, 3220, 1760, 8800, 8280]
FISHKILL += [1310, 2500, 1960, 2140, 4340, 3060, 1780, 1380, 980, 1040, 1580, 3630]
FLAGS = "historic opportunistic dam_failure less_than greater_than regulated urban daily_mean uncertain_year"
BY_17B = {"peaks": "river", "method": "bulletin-17b"}


def river(flows=FISHKILL, **flagged):
    years = 1945 + np.arange(len(flows))
    peaks = {"water_year": years, "flow_m3_per_s": array(*flows) * CFS, "highest_since": NAN}
    return {
        "river": ("peak-flows", cases.dataset(peaks=peaks | {it: years == flagged.get(it) for it in FLAGS.split()}))
    }


def gauged(peaks, **written):
    fit_gauge(made(Gauge, **BY_17B | written), cases.inputs_of(datasets=peaks), outcome := Outcome())
    return outcome


def test_example_1_of_bulletin_17b_carried_to_the_bridge():
    outcome = gauged(river(), regional_skew=0.6, round_skew=True, flow_ratio=2)
    fit = outcome.read(GaugeFit)
    assert (fit.station_skew, fit.curve.skew, fit.low_threshold) == close([0.73, 0.7, 0], 1e-4)
    assert fit.curve.flow(100) == close(2 * 11_500 * CFS, 0.005)
    assert fit.limits(1 / 0.99) == close(2 * array(568, 1100) * CFS, 0.005)
    greatest = outcome.tables["peaks"].iloc[10]
    assert greatest.tolist() == close([1955, 17_600 * CFS, 25, False, False, 17_600 * CFS, 17_600 * CFS])
    assert_warns(outcome)


def test_what_bulletin_17b_leaves_out_or_doubts():
    outcome = gauged(river([10, *FISHKILL, 9000], historic=1950, less_than=1951), last_year=1969)
    assert outcome.tables["peaks"].query("outlier")["water_year"].tolist() == [1945]
    warnings = "Historic peaks (1950)", "1 of the 24 peaks are upper bounds", "flags low peaks (1945)"
    assert_warns(outcome, *warnings, "would censor 1 low floods", "has an upper bound")
    assert outcome.read(GaugeFit).contradiction
    assert_warns(gauged(river([*FISHKILL, 90_000])), "flags high peaks (1969)")


@pytest.mark.parametrize(
    ("flows", "message"), [([0, *FISHKILL], "zero in 1945"), (FISHKILL[:9], "needs 10"), ([5] * 10, "is the same")]
)
def test_peaks_that_bulletin_17b_cannot_fit(flows, message):
    with refused(f"^gauge.*{message}"):
        gauged(river(flows))


def test_bulletin_17c_censors_low_floods_and_its_limits_are_a_bootstrap():
    # Logarithms at the quantiles of a normal. The median's standard error is then near sd·√(7/(6n)).
    flows = [1000 * 10 ** (0.2 * normal_quantile((n + 0.5) / 60)) for n in range(60)]
    outcome = gauged(river(flows), method="bulletin-17c", flow_ratio=2, low_threshold="350 cfs")
    fit = outcome.read(GaugeFit)
    assert (fit.curve.flow(2), fit.low_threshold) == close([2000 * CFS, 700 * CFS], 0.005)
    spread = 1.645 * 0.2 * math.sqrt(7 / 360)
    assert np.log10(fit.limits(2) / fit.curve.flow(2)) == close([-spread, spread], 0.06)
    assert (fit.limits(100)[0] < fit.curve.flow(100) < fit.limits(100)[1], fit.contradiction) == (True, None)
    assert outcome.tables["peaks"].query("outlier")["water_year"].tolist() == [1945]


def test_a_pier_that_fails_in_the_50_year_flood_fails_once_in_50_years():
    flow = 1.5 * gauged(river()).read(GaugeFit).curve.flow(50)
    flood = SAND | {"foundation": {"embedment": f"{csu(flow)} m"}, "scour_cov": 0.002, "return_periods": ["50 yr"]}
    outcome = run({"datasets": river()}, gauge=BY_17B, flood=flood, climate={"flow_factor": 1.5})
    assert (values(outcome)["flow.50"], values(outcome)["collapse_frequency"]) == close([flow, 0.02], 0.03)
    assert outcome.tables["all_floods"]["return_period_yr"].iloc[[0, 8, -1]].tolist() == close([1 / 0.999, 2, 1e6])
    limits = rows(outcome.tables["floods"], "flow_p5_m3_per_s", "flow_p95_m3_per_s")
    assert limits == close([1.5 * outcome.read(GaugeFit).limits(50)])
    outcome = run({"datasets": river([10, *FISHKILL]), "detailed": False}, gauge=BY_17B, flood=flood)
    assert "has an upper bound" in outcome.no_pass
