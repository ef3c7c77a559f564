"""A bridge's verdicts, the range of its AF, and the warnings beside them."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import chi2

from searoom.errors import InputError
from searoom.models.vessels.elements import Fleet
from searoom.subjects.vessels import plausible
from searoom.subjects.vessels.assessment import (
    assess,
    counting_interval,
    make_crossing,
    site_assumptions,
    site_corrections,
)
from searoom.subjects.vessels.cautions import method_doubts, share_of_transits
from searoom.subjects.vessels.doubts import Doubt, ranked
from searoom.subjects.vessels.fleet import Traffic
from searoom.subjects.vessels.settings import Conventions, Site
from tests.formulas.waterways.bridges import (
    SHIP_PA,
    SITE,
    TOW_PA,
    bulk_deadweight,
    container_deadweight,
    pc,
    pg,
    ship_force,
    structure,
    tow_force,
)
from tests.formulas.waterways.cases import KNOT, near, says

NAN = math.nan
HEADER = "id,offset_m,width_m,depth_m,resistance_MN,clearance_m,length_m,skew_deg,replacement_cost_USD\n"
PIER, STRUCK, FORCE = "A,150,10,20,60", 300 * SHIP_PA * pg(150, 40, 200), ship_force(40000, 5)
LABELS = {"names": "Bulker", "groups": "Cargo", "types": "Bulker", "loading": "not known", "size_basis": "given"}
LABELS |= {"draught_basis": "given", "unknown": "", "transit": -1}
SHIP = {"transits": 300, "loa": 200, "beam": 30, "draught": 8, "deadweight": 4e7, "displacement": 5e7, "speed": 5}


def traffic_of(**given):
    sizes = SHIP | {name: value for name, value in given.items() if name not in LABELS}
    return Traffic.of(Fleet.of(**sizes), **LABELS | given)


class Bridge:
    def __init__(self, *piers, site=None, conventions=None, **given):
        self.traffic, self.site = traffic_of(**given), Site(**SITE | (site or {}))
        self.conventions = Conventions(**conventions or {})
        built = structure(
            HEADER + "".join(pier + "," * (8 - pier.count(",")) + "\n" for pier in piers or [PIER]), gate=None
        )
        crossing = make_crossing(self.traffic, built, self.site, self.conventions)
        self.found = assess(crossing, built, "critical", self.conventions.share_limit)

    def doubts(self, angle=None):
        return method_doubts(self.found, self.traffic, self.site, angle)

    def readings(self, lost=None):
        return plausible.readings(self.found, self.traffic, lost, self.conventions).set_index("alternative")


def test_the_site_may_be_placed_by_its_distance_from_a_bend():
    assert site_corrections(Site(**SITE)) == near((1, 1.2, 1.5, 1.3))
    sites = [Site(**SITE | {"region": None, "bend": "18 deg", "bend_distance": f"{far} m"}) for far in (0, 500)]
    assert [site_corrections(site).bend for site in sites] == near([1.4, 1.2])
    assert len(site_assumptions(sites[0])) == 2
    assert site_assumptions(Site(**SITE, least_speed="1 kn", channel=["0 m", "9 m"])) == []


@pytest.mark.parametrize(("sharing", "shares"), [("equally", (0.5, 0.5)), ("by replacement cost", (0.25, 0.75))])
def test_the_exposed_piers_share_the_limit(sharing, shares):
    piers = "A,150,10,20,60,,,,1", "B,-150,10,20,90,,,,3", "C,900,10,20,,,,,", "D,20,10,0,,,,,", "E,20,10,0.5,,,,,"
    found = Bridge(*piers, conventions={"share_limit": sharing}).found
    assert list(found.allowed) == near([1e-4 * shares[0], 1e-4 * shares[1], 0, 0, 0])
    adrift = [tow_force(0.0005 * added * 181.437 * (2 * KNOT) ** 2) for added in (1.05, 1.25)]
    needed = [FORCE * (1 - 9e-4 * share / STRUCK) for share in shares]
    assert list(found.required / 1e6) == near([*needed, adrift[0], 0, adrift[1]], 2e-4)
    assert found.collapse_frequency == near(STRUCK * (pc(60 / FORCE) + pc(90 / FORCE)), 2e-4)
    assert (found.verdict(), found.leading[1], found.minimum_impact.verdict) == ("fails", "AF", "not assessed")
    assert "for C and E." in found.minimum_impact.text


def test_sharing_by_cost_needs_the_costs():
    with pytest.raises(InputError, match="no replacement_cost for A"):
        Bridge(PIER, "B,-150,10,20,90,,,,3", conventions={"share_limit": "by replacement cost"})


def test_a_pier_without_a_resistance_leaves_only_a_lower_bound():
    weak, strong = (Bridge(pier, "B,-150,10,20", "C,900,10,20") for pier in (PIER, "A,150,10,20,110"))
    assert weak.found.at_least == near(STRUCK * pc(60 / FORCE), 2e-4) and "strike B, for" in weak.found.why_not_assessed
    assert (weak.found.verdict(), weak.found.leading[1]) == ("fails", "AF")
    assert (strong.found.verdict(), strong.found.leading[1]) == ("not assessed", "the collision frequency")
    assert says(weak.doubts(), "by themselves") and not strong.doubts() and not Bridge().doubts()
    assert weak.readings()["collapse_frequency_per_yr"].isna().all()
    none = Bridge("C,900,10,20")
    assert (none.found.collapse_frequency, none.found.minimum_impact) == (None, None)
    assert "None is stated" in none.found.why_not_assessed and says(none.doubts(), "No vessel can reach")
    assert "needs a speed" in Bridge(speed=NAN).found.why_not_assessed


def test_the_minimum_design_impact():
    found = Bridge(PIER, "S,100,50,20,1,12", air_draught=30).found
    assert found.floor[1] / 1e6 == near(0.1 * 0.16 * FORCE, 2e-4)
    assert says([found.minimum_impact], "mast exceeds the resistance of S.")
    assert replace(found, floor=found.resistance).minimum_impact.verdict == "passes"
    clear = Bridge(PIER, "S,100,50,20,,40", air_draught=30).found
    assert (clear.floor[1], clear.minimum_impact.verdict) == (0, "passes")
    assert clear.minimum_impact.text.endswith("exceeds the force of a drifting empty hopper barge.")
    assert "no current" in Bridge(site={"current": "0 kn"}).found.minimum_impact.text
    assert says(Bridge("A,150,10,20,0.1").doubts(), "minimum design impact")


def test_equal_weights_have_poissons_interval_beside_what_is_stated():
    traffic = traffic_of(transits=[1] * 5, transit=[0, 1, 2, 2, -1])
    weights = np.array([[0.1, 0.1, 0.05, 0.05, 3], [0.2, 0.2, 0.1, 0.1, 4]])
    assert counting_interval(weights, traffic) == near((7 + 0.15 * chi2.ppf(0.025, 6), 7 + 0.15 * chi2.ppf(0.975, 8)))
    assert counting_interval(weights[:, :1], traffic_of()) is None
    assert counting_interval(weights[:, :1], traffic_of(transit=0)) is not None


def test_warnings_are_ranked_by_the_share_that_they_touch():
    parts, first = np.array([[1.0, 2], [3, 14]]), np.array([True, False])
    doubts = [Doubt("a", first, ["B"]), Doubt("b", first), Doubt("c"), Doubt("d", piers=["B"]), Doubt("e", weight=3)]
    assert [doubt.share(parts, "AB") for doubt in doubts] == near([0.15, 0.2, 1, 0.85, 1])
    assert ranked(doubts, parts, "AB", None) == list("cedba")
    assert ranked(doubts[1:3], parts * [[0], [1]], "AB", "AF") == ["c", "b This concerns 18 % of AF."]


def test_doubts_of_tows_and_draughts_name_their_classes():
    bridge = Bridge(
        transits=[10, 20, 30, 15, 25],
        barge=[True, True, True, False, False],
        groups=["Loaded tow", "Loaded river tow", "Unit", "Cargo", "Cargo"],
        unknown=["tow loading", "tow loading", "seagoing", "", ""],
        draught_basis=["missing", "assumed", "assumed", "fixed", "missing"],
        transit=np.arange(5),
    )
    doubts = bridge.doubts()
    assert [np.flatnonzero(doubt.classes).tolist() for doubt in doubts] == [[0], [1], [2], [3], [4]]
    assert "only its own size" in doubts[0].text and "15 %" in doubts[3].text
    assert share_of_transits(bridge.traffic, bridge.traffic.fleet.barge) == 0.6
    assert says(Bridge(PIER, "B,9,9,0.5,60", draught_basis="fixed").doubts(), "is fixed")
    assert not says(Bridge("A,150,10,0,60", draught_basis="fixed").doubts(), "is fixed")


def two(first, **given):
    return {"transits": [first, 1000 - first]} | given


def turned(degrees, **more):
    return {"angle": math.radians(degrees)} | more


SHOAL, OBLONG = [PIER, "B,-150,10,5,60"], [PIER + ",,25"]
CHANNEL = {"channel": ["-50 m", "50 m"]}


@pytest.mark.parametrize(
    ("words", "piers", "quiet", "doubted"),
    [
        ("Too few", SHOAL, *(two(n, draught_basis=["untested", "given"]) for n in (10, 10.5))),
        ("Too few", SHOAL, *({"draught": deep, "draught_basis": "untested"} for deep in (4, 8))),
        ("21° off square", OBLONG, turned(4.8), turned(-21, transits=[3, 4])),
        ("off square", OBLONG, turned(0), turned(5.2)),
        ("off square", OBLONG, two(990, angle=[0, 1]), two(10, angle=[0, 1])),
        ("obliquely", [PIER], turned(19.5), turned(-20.5)),
        ("No air draught", [PIER, "S,0,90,20,60,40"], {"air_draught": 9}, two(5, air_draught=[9, NAN])),
        ("swapped", [PIER], {"beam": 200}, two(5, beam=[201, 30])),
        ("swapped", [PIER], {"beam": 201, "transit": 0}, {"beam": 201}),
        ("below the mean", [PIER], *({"site": {"least_speed": f"{knots} kn"}} for knots in (1.97, 1.95))),
        ("(Bulker) lie in no", [PIER], *(two(n, path=[-300, 0], site=CHANNEL) for n in (10, 10.5))),
        (
            "transits lie in no",
            [PIER],
            *(two(n, path=[100, 200], site={"channel": ["150 m", "300 m"]}, transit=0) for n in (9.9, 10.5)),
        ),
        ("passenger", [PIER], *({"unknown": "passenger", "deadweight": mass} for mass in (2.5e7, 2.4e7))),
        ("passenger", [PIER], *(two(n, unknown=["passenger", ""], deadweight=1e7) for n in (49, 51))),
    ],
)
def test_where_each_doubt_of_the_method_begins(words, piers, quiet, doubted):
    assert not Bridge(*piers, **quiet).doubts()
    (doubt,) = Bridge(*piers, **doubted).doubts()
    assert words in doubt.text


def test_a_stated_skew_or_a_span_raises_no_doubt_of_the_angle():
    assert not Bridge(PIER + ",,25,0", "S,0,90,20,60,40", **turned(40, air_draught=9)).doubts()


def test_a_stated_angle_may_differ_from_the_observed_by_ten_degrees():
    bridge = Bridge(site={"crossing_angle": "-15 deg"})
    assert [bool(bridge.doubts(math.radians(seen))) for seen in (5.5, -24.5, 4.5, 25.5)] == [False, False, True, True]


def collapses(deadweight):
    return STRUCK * pc(60 / ship_force(deadweight, 5))


def test_the_readings_of_a_cargo_ship_that_grounds_before_one_pier():
    table = Bridge(*SHOAL, unknown="hull").readings(traffic_of(transits=150, unknown="hull"))
    bulk, ro_ro = collapses(bulk_deadweight(200, 30)), collapses(0.55 * 1.025 * 0.58 * 6000 * 9.5962)
    wanted = {
        "As assessed": collapses(4e4),
        "Every lost transit took place": 1.5 * collapses(4e4),
        "No vessel grounds": 2 * collapses(4e4),
        "All cargo ships are bulk carriers": bulk,
        "All cargo ships are container ships": collapses(container_deadweight(200, 30)),
        "All cargo ships are ro-ro ships": ro_ro,
        "All that raise AF, together": 3 * bulk,
    }
    assert table["collapse_frequency_per_yr"].to_dict() == near(wanted, 5e-4) and table["in_range"].all()
    assert list(table.reset_index())[3] == "in_range"


def test_the_readings_of_tows_and_passenger_ships():
    table = Bridge(
        "A,150,10,,3",
        transits=[30, 30, 20, 7, 5],
        barge=[True, True, True, False, False],
        unknown=["tow loading", "tow loading", "seagoing", "passenger", "hull"],
        loading=["loaded", "empty", "", "", ""],
        displacement=[2e6, 2e5, 2e7, 5e7, 5e7],
        deadweight=[NAN, NAN, NAN, 1e7, 4e7],
    ).readings()["collapse_frequency_per_yr"]
    change = (table - table.iloc[0]) / pg(150, 40, 200)
    loaded, empty, unit = (pc(3 / tow_force(0.0005 * 1.25 * mass * 25)) for mass in (2000, 200, 20000))
    assert change["All assumed tows are loaded"] == near(30 * TOW_PA * (loaded - empty), 1e-3)
    assert change["All assumed tows are empty"] == near(30 * TOW_PA * (empty - loaded), 1e-3)
    assert change["Seagoing tugs and barges strike like ships"] == near(
        20 * TOW_PA * (pc(3 / ship_force(17000, 5)) - unit), 1e-3
    )
    heavier = pc(3 / ship_force(42500, 5)) - pc(3 / ship_force(10000, 5))
    assert change["Passenger ships strike like bulk carriers of their mass"] == near(7 * SHIP_PA * heavier, 1e-3)
    lowering = change["All assumed tows are empty"] + change["All cargo ships are ro-ro ships"]
    assert change["All that lower AF, together"] == near(lowering)
    assert "No vessel grounds" not in table


def test_which_readings_are_open():
    def open_ones(pier="A,150,10,,60", **given):
        table = Bridge(pier, **given).readings()
        return list(table.index[table["in_range"]])[1:]

    stated = {"grounding_margin": "1 m"}
    assert open_ones("A,150,10,0,60") == [] and open_ones("A,150,10,0.5,60") == ["No vessel grounds"]
    assert open_ones(PIER, conventions=stated) == []
    assert open_ones(PIER, conventions=stated, **two(5, draught_basis=["untested", "given"])) == ["No vessel grounds"]
    assert [len(open_ones(unknown="passenger", deadweight=mass)) for mass in (4.25e7, 4.2e7)] == [0, 1]
    assert open_ones(conventions={"spread": "200 m"}) == open_ones(site=CHANNEL) == []
    assert open_ones(PIER, conventions={"spread": "200 m"}, site=CHANNEL)[-1] == "All that raise AF, together"
    assert open_ones(PIER, conventions={"spread": "199 m"}, site=CHANNEL)[-1].startswith("Vessels slow")


def spread(values, inputs, interval=None):
    names = ["As assessed", "One holds", "Two holds", "Three holds"][: len(values)]
    table = pd.DataFrame({"alternative": names, "collapse_frequency_per_yr": values, "settled_by": ["", *inputs]})
    table["in_range"] = table["settled_by"].notna()
    found = plausible.range_of(table, 10, interval)
    return found, found and plausible.unsettled_warning(table, found, 10)


def test_the_range_names_what_would_settle_it():
    found, text = spread([10, 11, 3, 14], "abc")
    assert (found.low, found.high, found.crosses_limit, found.settled_by) == (3, 14, True, ["c", "a"])
    assert "would exceed it if one holds, or if three holds." in text
    found, text = spread([12, 10, 11, 20], "abc")
    assert found.settled_by == ["a"] and "would meet it if one holds." in text
    assert spread([12, 9, 3], "ab")[0].settled_by == ["b", "a"]
    found, text = spread([8, 9, 7, 11], ["a", "b", ""])
    assert found.settled_by == ["a"] and "held together" in text
    assert spread([12, 11, 12, 9], ["a", "b", ""])[0].settled_by == ["a"]
    found, _ = spread([8, 9, 30], ["a", None])
    assert (found.high, found.crosses_limit, found.settled_by) == (9, False, [])
    assert spread([8], [])[0] is None and spread([NAN, NAN], "a")[0] is None
    crosses = [spread([8], [], interval)[0].crosses_limit for interval in ((10, 12), (5, 10), (11, 12), (5, 11))]
    assert crosses == [True, False, False, True] and "counting error" in spread([8], [], (5, 11))[1]
