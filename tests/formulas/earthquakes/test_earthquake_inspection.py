"""earthquake-inspection on a map whose shaking doubles with each degree to the east."""

import math

import numpy as np
import pytest

from searoom.analyses.earthquake_inspection.details import Event, Shaking
from searoom.models.seismic.shaking_grid import ShakingGrid
from tests.formulas.closed_forms import NAN, array, close
from tests.formulas.earthquakes import cases
from tests.formulas.earthquakes.cases import LN2, assert_warns, chances, refused, rows, says
from tests.formulas.earthquakes.networks import bridge_table
from tests.formulas.kinds import evaluated, values

FACTS = {"event_id": "ab1", "shakemap_version": "3", "process_timestamp": None, "shakemap_event_type": "actual"}
FACTS |= {"event_description": None, "magnitude": "6.5", "event_timestamp": "noon", "lon": "1", "lat": "2"}


def shakemap(lons=range(-3, 8), lats=(2, 1, 0), facts=None, **fields):
    """Each field is its value at [0, 0]. The shaking also triples with each degree to the north."""
    lon, lat = (axis.ravel() for axis in np.meshgrid(array(*lons), array(*lats)))
    grid = {name: level * (2**lon * 3**lat if name.endswith("_g") else 1 + lon) for name, level in fields.items()}
    facts = FACTS | {"nlon": len(lons), "nlat": len(lats)} | (facts or {})
    return "shakemap", cases.dataset(facts, grid={"lon_deg": lon, "lat_deg": lat} | grid)


def run(given, bridges, **written):
    tables = {
        "b": bridge_table(**{name: {"lon_deg": x, "lat_deg": y} | more for name, (x, y, more) in bridges.items()})
    }
    settings = {"shakemap": "map", "bridges": "b", "fragility_intensity": "PGA"} | written
    return evaluated("earthquake-inspection", settings, tables, {"map": given})


def test_bridges_are_ranked_by_their_chance_of_moderate_damage():
    bridges = {
        "off": (0, 2.5, {}),
        "weak": (0, 0, {}),
        "busy": (0, 0, {"daily_traffic_per_d": 9000}),
        "hit": (1.5, 2, {}),
    }
    outcome = run(shakemap(pga_g=0.1, pga_log_sd=0.2), bridges, component_factor=0.5)
    strong = 0.45 * 2**1.5
    hit, weak = chances(strong, dispersion=math.hypot(LN2, 0.5)), chances(0.05, dispersion=math.hypot(LN2, 0.2))
    table = outcome.tables["inspection_order"]
    assert table[["bridge", "colour"]].sum(axis=1).tolist() == ["hitred", "busygrey", "weakgrey", "offnot covered"]
    assert table["likeliest_damage"].tolist() == ["complete", "none", "none", "not covered"]
    assert table["rank"].fillna(0).tolist() == [1, 2, 3, 0]
    passed = [f"probability_{state}_or_worse" for state in ("slight", "moderate", "major")]
    assert rows(table, "intensity_g", "pga_g", *passed, "probability_complete")[0] == close(
        [strong, strong, *hit[::-1].cumsum()[3::-1]]
    )
    assert "probability_complete_or_worse" not in table
    expected = [hit[2:].sum() + 2 * weak[2:].sum(), hit[2:].sum(), 3, 1, strong, 2, 0, 0, 0, 1]
    assert list(values(outcome).values()) == close(expected)
    assert outcome.read(Event) == Event("ab1", "3", "unstated", "actual", "ab1", "6.5", "noon", (1, 2))
    # The bridges span 1.5°. The map is drawn for as much again and 0.5° on each side, and one more node.
    drawn = outcome.read(Shaking)
    assert (drawn.lon.tolist(), drawn.values[0, 3]) == (list(range(-3, 5)), close(0.05))
    assert outcome.no_pass
    assert says(outcome.assumptions, "multiplied by 0.5")
    assert not says(outcome.assumptions, "Sa(0.3)")
    assert_warns(outcome, "does not cover 1 of the bridges, such as off")


@pytest.mark.parametrize(("fields", "slight"), [({"sa03_g": 1.5}, 0.3), ({}, 0.6)])
def test_hazus_takes_the_shape_of_the_spectrum_at_the_bridge(fields, slight):
    changes = [
        {"structure_code": 201},
        {"id": "8", "structure_code": 316},
        {"id": "9", "spans": 1, "approach_spans": 2},
    ]
    nbi = cases.inventory(
        *({"lon_deg": 0, "lat_deg": 0} | each for each in [*changes, {"id": "1", "is_culvert": True}])
    )
    facts = {"shakemap_event_type": "SCENARIO", "lon": "", "event_description": "Drill"}
    given = shakemap(np.arange(-600, 601) / 1000, facts=facts, sa10_g=0.3, **fields)
    outcome = evaluated("earthquake-inspection", {"shakemap": "map", "bridges": "b"}, datasets={"map": given, "b": nbi})
    table = outcome.tables["inspection_order"].set_index("bridge")
    assert table.loc["007", ["median_slight_g", "beta", "pga_g"]].tolist() == close([slight, 0.6, NAN])
    cautions = ["", "screening only: movable; type not classed", "approach spans not assessed"]
    assert table["caution"][["007", "8", "9"]].fillna("").tolist() == cautions
    assert (outcome.read(Event).description, outcome.read(Event).epicentre, outcome.no_pass) == ("Drill", None, None)
    assert (says(outcome.assumptions, "has no Sa(0.3)"), len(outcome.tables["left_out"])) == (not fields, 1)
    assert says(outcome.assumptions, "not converted")
    assert outcome.read(Shaking).lon[:2] == close([-0.501, -0.496])
    assert "of the type SCENARIO" in outcome.warnings[0]
    assert_warns(outcome, "SCENARIO", "screening only", "approach spans", "no class for the type of 1 of")


def test_a_map_of_another_measure_or_place():
    with refused("in PGA, which this ShakeMap lacks"):
        run(shakemap(sa10_g=1), {"a": (0, 0, {})})
    with refused(r"runs from \[-3, 0\] to \[7, 2\]"):
        run(shakemap(pga_g=1), {"a": (9, 0, {})})


def test_a_grid_across_the_antimeridian_with_shaking_rounded_to_zero():
    grid = ShakingGrid(array(179, 181), array(0, 1))
    assert grid.unwrapped([-179.5, 1, -1]).tolist() == [180.5, 1, 359]
    assert grid.shaking(np.array([[0, 0.1]] * 2), [-180], [0.5]) == close([0.001])
