"""Roads as a graph, traffic that reroutes, and the quantities of each state of a network."""

import numpy as np
import pytest

from searoom.analyses.seismic_network.settings import Settings
from searoom.subjects.seismic import quantities, road_graph
from searoom.subjects.seismic.network import every_year, read_network, year_nodes
from searoom.subjects.seismic.network_settings import EquilibriumSettings
from searoom.subjects.seismic.rerouting import Rerouting
from tests.formulas.closed_forms import NAN, array, close
from tests.formulas.earthquakes import cases
from tests.formulas.earthquakes.cases import assert_warns, dataset, inputs_of, made, refused, rows, says
from tests.formulas.earthquakes.networks import GIVEN, NETWORK, bridge_table, roads


def test_links_in_kilometres_and_hours():
    links = {"from_node": ["A", "B", "C"], "to_node": ["B", "C", "A"], "link": ["Main", None, None]}
    links |= {"length_m": [30_000, 8000, 0], "free_flow_time_s": [1800, 720, 60], "speed_m_s": [NAN, 25, NAN]}
    found = road_graph.named_links(dataset(links=links | {"detour_m": 2500, "b": [0.3, NAN, NAN]}))
    assert found["link"].tolist() == ["Main", "B-C", "C-A"]
    expected = [[30, 0.5, 60, 0.3, 4, 2.5], [8, 0.2, 90, 0.15, 4, 2.5], [0, 1 / 60, NAN, 0.15, 4, 2.5]]
    assert rows(found, "length", "time", "speed", "b", "power", "detour_length") == close(expected)
    with refused("has no links"):
        road_graph.named_links(dataset())


def test_a_bridge_carries_the_way_back_unless_that_is_in_doubt():
    links = road_graph.named_links(
        roads(*((*ends, 1, 1) for ends in ("AB", "BA", "BC", "CB", "CD", "DC", "DC", "DE")))[1]
    )
    assert road_graph.carriers(links, ["A-B", "B-C", "C-B", "C-D"]).tolist() == [0, 0, 1, 2, 3, -1, -1, -1]
    with refused("'A-Z', which is not in the road network"):
        road_graph.carriers(links, ["A-Z"])


@pytest.mark.parametrize(("first_thru_node", "hours"), [(None, 2), (1, 2), (2, 3), (3, 5), (9, 5)])
def test_no_trip_passes_through_a_zone(first_thru_node, hours):
    arcs = ("1", "B", 1, 1), ("A", "1", 1, 1), ("A", "2", 1, 1), ("2", "B", 2, 1), ("A", "B", 5, 1)
    _, given = roads(*arcs, facts={"first_thru_node": first_thru_node})
    links = road_graph.named_links(given)
    assert road_graph.graph_of(given, links, ["A"], ["B"]).load(links["time"].to_numpy(), array(1))[1] == [hours]


def test_lines_are_drawn_between_nodes_that_have_positions():
    _, given = roads(("A", "B", 1, 1), ("B", "C", 1, 1), nodes=[("A", 1, 2), ("B", 3, 4)])
    lines = road_graph.link_lines(given, road_graph.named_links(given))
    assert (lines[0].wkt, lines[1]) == ("LINESTRING (1 2, 3 4)", None)
    assert road_graph.link_lines(dataset(nodes={"node": ["A"]}), None) is None is road_graph.link_lines(dataset(), None)


# 100 trips an hour go from A to B, directly or round by C, and 20 go on to D.
ARCS = ("A", "B", 0.2, 10), ("A", "C", 0.3, 12), ("C", "B", 0.2, 13), ("B", "D", 0.1, 6)
TRIPS = ("A", "B", 100), ("B", "D", 20), ("D", "A", 0)
STATES = np.array([[1, 0.8, 0.5, 0.2, 0], [1, 0.5, 0.25, 0.5, 1], [0, 0.5, 10, 50, 100]])


def rerouted(given=None, **written):
    _, given = given or roads(*ARCS, trips=TRIPS)
    return Rerouting(given, ["A-B", "B-D"], STATES, made(EquilibriumSettings, hours_per_day=8, **written))


@pytest.mark.parametrize(
    ("states", "stranded", "km", "hours"),
    [
        ((0, 0), 0, 0, 0),
        ((1, 0), 0, 0, 0.5 * 20),
        ((2, 0), 0, 10 * 1500, 10 * 30),
        ((0, 4), 100 * 20, 0, 100 * 20 * 2),
        ((4, 3), 0, 100 * 1500, 100 * 30 + 50 * 2),
    ],
)
def test_traffic_settles_anew_as_each_link_reopens(states, stranded, km, hours):
    found = rerouted().event(np.array(states))
    assert found == close(8 * array(0, 0, stranded, 0, 0, km, 0, 0, hours), abs=1e-6)


def test_a_narrowed_link_is_congested():
    given = roads(("A", "B", 0.2, NAN), ("B", "D", 0.1, 6), trips=[("A", "B", 0.5)], capacity_per_h=1, b=1, power=1)
    found = rerouted(given).event(np.array([3, 0]))
    assert (found[5], found[8]) == close([0, 8 * 50 * 0.5 * (0.4 * 3.5 - 0.2 * 1.5)])


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({}, "needs trips"),
        ({"trips": TRIPS[2:]}, "needs trips"),
        ({"trips": TRIPS, "capacity_per_h": NAN}, "lacks a capacity"),
        ({"trips": [("A", "B", 1), ("D", "A", 1)]}, "no path leads from D to A"),
    ],
)
def test_roads_on_which_traffic_cannot_settle(given, message):
    with refused(message):
        rerouted(roads(*ARCS, **given))


def network(folder, bridges, tables=None, given=None, base=NETWORK | GIVEN, **written):
    inputs = inputs_of(folder, {"bridges": bridge_table(**bridges)} | (tables or {}), **given or {})
    return read_network(made(Settings, **base | written), inputs)


def losses(found, of_states):
    return quantities.priced(of_states, made(Settings, **NETWORK | GIVEN).costs, not found.rerouting)["loss"]


def test_a_link_takes_from_its_bridges_what_its_table_lacks(tmp_path):
    bridges = {
        "a": {"link": "L", "truck_share": 0.2},
        "b": {"link": "L", "daily_traffic_per_d": 500, "truck_share": 0.3},
    }
    bridges |= {"L": {"detour_length_km": "", "speed_km_per_h": 30}}
    found = network(tmp_path, bridges, {"links": "link,length_km,speed_km_per_h\nL,3,60"}, roads="links")
    columns = "daily_traffic", "detour_length", "truck_share", "speed", "length"
    assert rows(found.links, *columns) == close([[2000, 4, 0.25, 60, 3], [2000, NAN, NAN, 30, 0.05]])
    assert losses(found, found.bridge_quantities[0] + found.link_quantities[0]) == close(cases.LOSSES)
    assert not found.link_quantities[1].any()
    assert [each.tolist() for each in found.members] == [[0, 1], [2]]
    assert (found.decides_its_link.tolist(), found.lacks_traffic.tolist()) == ([False, False, True], [False, True])
    assert (found.not_assessed, says(found.notes.assumptions, "Where a link has no length")) == ({}, True)
    assert {"link_speed", "count_approach_spans"} <= set(found.notes.unused)
    assert_warns(found.notes, "1 of the 2 links, such as 'L'")


def test_no_traffic_is_assessed_without_a_detour(tmp_path):
    found = network(tmp_path, {"a": {"detour_length_km": ""}})
    assert set(found.not_assessed) == {"extra_time", "extra_distance", "running_cost", "time_cost"}
    assert found.links["speed"].tolist() == [80]
    assert says(found.notes.assumptions, "Where a link has no length")


def classed(spans, **more):
    return (
        {key: "" for key in bridge_table().split(",") if "median" in key}
        | {"hazus_class": "HWB5", "spans": spans}
        | more
    )


HAZUS = {"bridges": "bridges", "fragility_intensity": "Sa(1.0)", "costs": cases.PRICES} | GIVEN
RESTORATION, DONG = [0.6, 2.5, 75, 230], [120, 165, 232.5, 281.25]


def test_a_lone_hazus_bridge_is_closed_for_its_own_restoration(tmp_path):
    bridges = {"a": classed(5, year_built=1950), "b": classed("", link="L"), "c": classed(4, link="L"), "d": {}}
    found = network(tmp_path, bridges, base=HAZUS)
    assert found.repair_ratios[:, 2:] == close([[0.25, 0.4], [0.25, 1], [0.25, 0.5], [0.75, 1]])
    assert found.disruption.days.tolist() == [RESTORATION, RESTORATION, DONG]
    assert found.disruption.by_bridge.tolist() == [True, False, False]
    assert (found.disruption.open_share[:2, 1].tolist(), found.disruption.speed_share[:2, 1].tolist()) == (
        [0, 0.75],
        [1, 0.5],
    )
    assert found.bridge_quantities[0, :, 5] == close(8000 * array(0, *RESTORATION))
    assert not found.link_quantities[0].any()
    assert (found.bridges["weakens"].tolist(), found.bridges["age"]) == ([False] * 3 + [True], close([NAN, 0, 0, 0]))
    for fragment in ("Hazus's repair ratios", "counts as closed", "A link whose bridges", "does not weaken with age"):
        assert says(found.notes.assumptions, fragment), fragment
    assert found.notes.unused == ["hazus_dispersion", "equilibrium"]


def test_approach_spans_and_another_rule_for_links():
    written = HAZUS | {"count_approach_spans": True, "closing_state": "complete"}
    nbi = cases.inventory({"approach_spans": 2}, {"id": "8", "approach_spans": NAN})
    found = read_network(made(Settings, **written), inputs_of(datasets={"bridges": nbi}))
    assert found.repair_ratios[:, 3] == close([0.4, 2 / 3])
    assert not found.disruption.by_bridge.any()
    assert not says(found.notes.assumptions, "counts as closed")
    assert {"damage.repair_ratio", "damage.downtime", "fragility.ageing"} <= set(found.notes.unused)


def test_stated_downtimes_hold_for_hazus_bridges_too(tmp_path):
    found = network(tmp_path, {"a": classed(2)}, base=HAZUS, damage={"downtime": cases.DAMAGE["downtime"]})
    assert (found.disruption.days.tolist(), found.disruption.by_bridge.any()) == ([[2, 10, 50, 100]], False)


def test_equilibrium_traffic_has_one_set_of_downtimes(tmp_path):
    given = {"datasets": {"roads": roads(*ARCS[:3], ("B", "D", 0.1, NAN), trips=TRIPS)}}
    bridges = {"a": classed(2, link="A-B", detour_length_km=""), "b": {"link": "B-D"}}
    found = network(tmp_path, bridges, given=given, base=HAZUS, roads="roads", routing="equilibrium")
    assert found.rerouting.states.tolist() == [[1, 1, 0.75, 0.5, 0], [1, 0.75, 0.5, 0.5, 1], [0, *DONG]]
    assert (found.not_assessed, found.lacks_traffic.any(), found.link_quantities.any()) == ({}, False, False)
    assert not says(found.notes.assumptions, "Where a link has no length")
    assert_warns(found.notes, "Some links have no length")


@pytest.mark.parametrize(
    ("written", "names", "warning"),
    [
        ({}, ["L at a", "L at b", "c"], "for 2 of the 3 bridges"),
        ({"link_rule": "expected-index"}, None, "for 3 of the 3"),
    ],
)
def test_official_curves_say_nothing_of_joint_damage(tmp_path, written, names, warning):
    given = {"analyses": {"h": cases.official_hazard(*cases.power_law())}}
    found = network(
        tmp_path, {"a": {"link": "L"}, "b": {"link": "L"}, "c": {}}, given=given, base=NETWORK, hazard="h", **written
    )
    assert names in (None, found.links["link"].tolist())
    assert found.decides_its_link.all()
    assert_warns(found.notes, warning)


@pytest.mark.parametrize(
    ("bridges", "written", "message"),
    [
        ({"a": {}}, {"roads": "links"}, "no bridge names a `link`"),
        ({"a": {"link": "Z"}}, {"roads": "links"}, "'Z', which is not listed"),
        ({"a": {"link": "L"}}, {"roads": "links", "routing": "equilibrium"}, "a source of kind `roads`"),
        ({"a": {"link": "A-B"}, "b": {}}, {"roads": "roads", "routing": "equilibrium"}, "'b' has none"),
    ],
)
def test_bridges_that_are_not_on_the_roads(tmp_path, bridges, written, message):
    with refused(message):
        network(tmp_path, bridges, {"links": "link\nL"}, {"datasets": {"roads": roads(*ARCS)}}, **written)


def test_years_between_those_that_are_worked_out():
    assert (year_nodes(0, 2, 5).tolist(), year_nodes(1, 9, 3).tolist()) == ([0, 1, 2], [1, 5, 9])
    assert every_year(array(1, 3, 7), array(10, 30, 70)) == close([10, 20, 30, 40, 50, 60, 70])
    assert every_year(array(1), array(4)) == [4]
