"""The range of AF, the tables for a reviewer, growth and operating measures, against closed forms."""

import json
import math

import pytest
from click.testing import CliRunner

from searoom.cli.main import searoom
from searoom.stats.counts import poisson_rate
from tests.vessels.harbour import GATE, NEUTRAL, ais, geometric, study

# Of 100 transits in the harbour's 100 days.
ABERRANT = 365.25 * 0.6e-4
HIT = ABERRANT * geometric(200, 42, 200)
FLEET = "id,kind,n_per_yr,loa_m,beam_m,dwt_t,speed_m_s\nBig,ship,1000,200,30,40000,5\nSmall,ship,500,100,16,10000,5\n"
STRUCK = {"Big": 1000 * 0.6e-4 * geometric(200, 40, 200), "Small": 500 * 0.6e-4 * geometric(200, 26, 100)}


def force(deadweight):
    return 0.11894 * 5 * deadweight**0.5


def probability(resistance, deadweight):
    return max(1 - resistance / force(deadweight), 0) / 9


def deadweight(block, slope, intercept, ratio):
    return ratio * 1.025 * block * 200 * 32 * (slope * 200 + intercept)


BULK, RO_RO = deadweight(0.78, 0.0589, 1.4006, 0.85), deadweight(0.58, 0.0436, 0.8762, 0.55)
TANKER = deadweight(0.79, 0.0617, 1.0353, 0.85)


def pier(resistance, depth=""):
    return f"id,y_m,width_m,resistance_MN,depth_m\nE,700,10,{resistance},{depth}\n"


@pytest.mark.slow
def test_a_pass_that_turns_on_the_hull_is_not_settled_until_a_register_gives_it(run_study):
    files = {"ais.csv": ais((200, 500, 1, 70, 200, 32, 10)), "piers.csv": pier(60)}
    built = run_study(study(), files, report=True)
    analysis, expected = built.analysis(), 2 * HIT * probability(60, RO_RO)
    assert (analysis["verdict"], analysis["range"]["crosses_limit"]) == ("passes", True)
    assert (analysis["range"]["low"], analysis["range"]["high"]) == pytest.approx(
        (expected, 2 * HIT * probability(60, BULK)), rel=0.005
    )
    assert "ship_register" in analysis["range"]["settled_by"][0]
    assert "if all cargo ships are bulk carriers" in analysis["warnings"][0]
    assert "passes, not settled" in built.html
    limits = [expected * limit for limit in poisson_rate(200, 200).interval]
    assert analysis["results"]["collapse_frequency"]["interval"] == pytest.approx(limits, rel=0.005)

    header, ship = (built.folder / "analyses" / "crossing" / "ship_register.csv").read_text().splitlines()
    completed = f"{header}\n{ship.replace(',,,,,,', ',,,ro_ro,,,')}\n"
    again = run_study(study(("piers", "ship_register")), {"ship_register.csv": completed}).analysis()
    assert (again["verdict"], again["range"]["crosses_limit"]) == ("passes", False)
    assert not any("ship_register" in warning for warning in again["warnings"])


def test_a_pass_that_turns_on_grounding_is_settled_by_a_margin(run_study):
    tankers = [(20, 500, 1, 80, 200, 32, 12, 13)] * 5
    built = run_study(study(), {"ais.csv": ais(*tankers), "piers.csv": pier(20, 10)})
    found = built.analysis()["range"]
    assert (found["low"], found["high"]) == pytest.approx((0, HIT * probability(20, TANKER)), rel=0.005)
    assert "grounding_margin" in found["settled_by"][0]
    assert "range" not in run_study(study(conventions={"grounding_margin": "1 m"})).analysis()
    half = run_study(study(conventions={"grounding_margin": "2.5 m"})).value("collapse_frequency")
    assert half == pytest.approx(found["high"] / 2)


def test_lost_transits_and_loaded_tows_raise_the_range_together(run_study):
    crossing, short = ais((100, 500, 1, 31, 25, 8)), ais((50, 500, 1, 31, 25, 8), reach=(-800, -200))
    files = {"ais.csv": crossing + short.partition("\n")[2].replace("366000000", "367000000"), "piers.csv": pier(3)}
    built = run_study(study(), files)
    rows = built.table("alternatives").set_index("alternative")["collapse_frequency_per_yr"]
    loaded, empty = rows["All assumed tows are loaded"], rows["All assumed tows are empty"]
    assert (rows["As assessed"], loaded > empty > 0) == (pytest.approx((loaded + empty) / 2), True)
    lost = rows["Every lost transit took place"] / rows["As assessed"]
    assert lost == pytest.approx(1.5, abs=0.011)
    assert built.analysis()["range"]["high"] == pytest.approx(lost * loaded, rel=1e-3)
    assert run_study(study(tracks={"carry_to_gate": True})).value("collapse_frequency") == pytest.approx(
        lost * rows["As assessed"], rel=1e-3
    )


def test_the_rows_multiply_out_and_warnings_follow_their_share(run_study):
    ships = [
        (100, 500, 1, 80, 200, 32),
        (60, 480, -1, 80, 195, 31),
        (30, 500, 1, 80, 120, 20),
        (300, 500, -1, 31, 25, 8),
    ]
    built = run_study(study(), {"ais.csv": ais(*ships), "piers.csv": pier(40, 20) + "W,300,10,70,20\n"})
    rows, total = built.table("class_factors"), built.value("collapse_frequency")
    product = rows["N_per_yr"] * rows["PA"] * rows["PG"] * rows["PF"] * rows["PC"]
    assert (list(product), product.sum()) == (pytest.approx(list(rows["AF_per_yr"])), pytest.approx(total))
    assert list(rows["PC"]) == pytest.approx(list((1 - rows["H_over_P"]).clip(lower=0) / 9))
    tankers = rows.dropna(subset="dwt_t")
    assert list(tankers["P_MN"]) == pytest.approx(list(0.11894 * tankers["V_m_s"] * tankers["dwt_t"] ** 0.5), rel=1e-4)
    directions = built.table("piers_by_direction").set_index(["pier", "direction"])["collapse_frequency_per_yr"]
    southbound = 0.6 * ABERRANT * geometric(220, 41, 195) * probability(40, 0.85 * 1.025 * 0.79 * 195 * 31 * 13.0668)
    assert (directions.sum(), directions["E", "southbound"]) == pytest.approx((total, southbound), rel=0.005)
    shares = [warning.rpartition("concerns ")[2] for warning in built.analysis()["warnings"] if "concerns" in warning]
    assert shares == ["100 % of AF.", "none of AF."]


def test_base_years_choose_the_traffic(run_study):
    early, late = ais((50, 500, 1, 80, 200, 32)), ais((150, 500, 1, 80, 200, 32)).replace(",2023-", ",2025-")
    files = {"ais.csv": early + late.partition("\n")[2], "piers.csv": pier(60)}
    years = run_study(study(), files).table("years").set_index("year")
    built = run_study(study(base_years=[2025, 2025]))
    expected = 1.5 * HIT * probability(60, TANKER)
    assert (built.value("collapse_frequency"), built.value("transits")) == (pytest.approx(expected, rel=0.005), 200)
    assert years.loc[[2023, 2025], "collapse_frequency_per_yr"].tolist() == pytest.approx(
        [expected / 3, expected], rel=0.005
    )


@pytest.fixture
def run_fleet(run_study):
    def run(report=False, **settings):
        files = {"piers.csv": "id,y_m,width_m,resistance_MN\nP,200,10,105\n", "fleet.csv": FLEET}
        return run_study(study(("piers", "fleet"), **settings), files, report=report)

    return run


def test_growth_by_class_and_in_size_gives_a_verdict_at_a_named_year(run_fleet):
    growth = {"rate": 0, "by_class": {"big": 0.02}, "deadweight": 0.01, "base_year": 2020, "year": 2050}
    built = run_fleet(report=True, growth=growth)
    struck, later = STRUCK["Big"] * 1.02**30, 40_000 * 1.01**30
    assert built.value("collapse_frequency_at_horizon") == pytest.approx(struck * probability(105, later), rel=1e-3)
    assert built.value("required_resistance_at_horizon") == pytest.approx(force(later) * (1 - 9e-4 / struck), rel=1e-3)
    analysis = built.analysis()
    assert (analysis["verdict"], analysis["checks"]["collapse_frequency_at_horizon"]["verdict"]) == ("passes", "fails")
    assert "Acceptance criterion in 2050" in built.html


def test_operating_measures(run_fleet):
    measures = {
        "tugs": {"aberrancy_factor": 0.4},
        "fewer": {"traffic_factors": {"Big": 0.25}},
        "short": {"max_length": "199 m"},
        "light": {"max_deadweight": "40000 t"},
    }
    costs = dict.fromkeys(("pier_replacement", "span_replacement", "road_users", "port_interruption"), "1 MUSD")
    options = {name: measure | {"cost": "1 MUSD"} for name, measure in measures.items()}
    built = run_fleet(protection={"disruption_cost": costs, "discount_rate": 0.04, "years": 50, "options": options})
    left = built.table("options").set_index("option")["collapse_frequency_per_yr"] / built.value("collapse_frequency")
    assert left[list(measures)].tolist() == pytest.approx([0.4, 0.25, 0, 1])


def test_a_stated_angle_replaces_the_tracks_own_and_leans_their_way(run_study):
    lon, lat = GATE.position(500, 300)
    files = {"ais.csv": ais((100, 500, 1, 80, 200, 32), angle=math.radians(-30))}
    files["piers.csv"] = (
        f"id,lon_deg,lat_deg,width_m\nP,{lon},{lat},10\nQ,{','.join(map(str, GATE.position(700)))},10\n"
    )
    for site, degrees in ((NEUTRAL, 30), (NEUTRAL | {"crossing_angle": "45 deg"}, 45)):
        offsets = run_study(study(site=site), files).table("pairs").groupby("pier")["offset_m"].mean()
        angle = math.radians(degrees)
        assert list(offsets) == pytest.approx([300 * math.sin(angle), 200 * math.cos(angle)], rel=1e-3)


def test_the_console_speaks_us_units_and_a_failed_check_fails_the_run(tmp_path, run_study):
    files = {"piers.csv": "id,y_m,width_m,resistance_MN\nP,200,10,500\nFar,900,3,0.1\n", "fleet.csv": FLEET}
    run_study(study(("piers", "fleet"), site=NEUTRAL | {"current": "3 kn"}) | {"units": "us"}, files)
    arguments = ["run", str(tmp_path / "study.yaml"), "--results", str(tmp_path / "results"), "--no-report"]
    result = CliRunner().invoke(searoom, [*arguments, "--fail-on-limit"])
    assert (result.exit_code, " kip\n" in result.output, " MN" in result.output) == (3, True, False)
    assert "passes; minimum design impact fails" in result.output
    assert (
        json.loads((tmp_path / "results" / "study" / "summary.json").read_text())["analyses"]["crossing"]["verdict"]
        == "passes"
    )
