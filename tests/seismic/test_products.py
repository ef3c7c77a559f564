from pathlib import Path

import numpy as np
import pytest
from scipy.stats import norm

from searoom.errors import InputError
from searoom.evaluation.storage import load_outcome
from searoom.models.roads.damage import Bridges, DrawnDamage, bridge_states, link_rates, scattered_link_states
from searoom.models.roads.links import LinkRule
from searoom.readers import bridges
from searoom.stats.means import mean_and_error
from searoom.subjects.seismic.inventory import inventory_bridge
from searoom.subjects.seismic.products import HazardCurves

INVENTORY = Path(__file__).parents[2] / "data" / "raw" / "regional" / "bridges.txt"
LEVELS = np.array([0.1, 0.2, 0.4, 0.8])
# The rates fall as the inverse square of the level.
CURVES = HazardCurves(
    "PGA",
    LEVELS,
    ["007", "b"],
    ["Mill", "b"],
    np.array([[0.0, 0], [1, 0]]),
    np.outer([1e-4, 2e-4], LEVELS**-2),
    760,
    np.full(2, 760.0),
)
MEDIANS = np.array([[0.1, 0.2, 0.4, 0.8]] * 2)


def test_a_site_is_found_by_its_name_its_asset_its_number_or_its_position():
    assert {CURVES.site(None, name).name for name in ("007", "7", "Mill")} == {"Mill"}
    assert CURVES.site("other", position=(1, 0.008)).name == "b"
    with pytest.raises(InputError, match=r"the nearest, 'b', is 1\.1 km away"):
        CURVES.site("other", position=(1, 0.01))


def test_the_intensity_at_a_return_period_follows_a_power_law():
    assert CURVES.site("Mill").intensity_at(900) == pytest.approx(0.3)
    with pytest.raises(InputError, match="does not span"):
        CURVES.site("Mill").intensity_at(10_000)


def test_a_bridge_is_found_in_the_inventory():
    rows = bridges.read(INVENTORY, bridges.BridgeOptions()).main
    mill = inventory_bridge(rows, "EX-002")
    assert (mill.length, mill.width, mill.daily_traffic, mill.detour_length) == (240, 11, 9000, 9000)
    assert mill.hazus_class == "HWB6"
    assert mill.medians == pytest.approx([0.3, *np.array([0.5, 0.6, 0.9]) * (1 + 0.25 / 5)])
    with pytest.raises(InputError, match="not in the inventory"):
        inventory_bridge(rows, "EX-999")


def test_assets_are_sites_and_name_those_of_an_inventory(run_study):
    fault = {"trace": [[-130.0, 37.8], [-130.0, 38.3]], "bottom": "12 km", "slip_rate": "10 mm/yr"}
    hazard = {"kind": "seismic-hazard", "ground_motion": "sadigh-1997", "faults": {"near": fault}, "map": {"cells": 0}}
    study = {
        "sources": {"inventory": {"kind": "bridges", "path": INVENTORY}},
        "assets": {"Mill Bridge": {"position": [-129.85199, 38.06757], "inventory_id": "EX-002"}},
        "analyses": {"own": hazard, "listed": hazard | {"site_table": "inventory"}},
    }
    built = run_study(study)
    expected = built.value("intensity_475_years.Mill Bridge", "own")
    assert built.value("intensity_475_years.EX-002", "listed") == pytest.approx(expected, rel=1e-3)
    curves = load_outcome(built.folder / "work" / "evaluate" / "listed").read(HazardCurves)
    assert curves.site("Mill Bridge").intensity_at(475) == pytest.approx(expected, rel=1e-3)


def test_a_drawn_state_is_the_last_median_that_the_demand_passes():
    pair = Bridges(np.array([0.5, 0.5]), np.array([0, 0]), LinkRule(closing=4))
    fields = np.log([[0.05, 0.3, 0.5, 0.5], [0.05, 0.05, 0.5, 0.5]])
    weakness = np.array([[0, 1, 0, 0], [0, 0, 0, 1.0]])
    damaged, links = DrawnDamage(pair, fields, weakness, MEDIANS).states(MEDIANS)
    assert np.transpose(damaged).tolist() == [[0, 1, 3], [0, 2, 3], [0, 3, 3], [1, 2, 3], [1, 3, 4]]
    # The link's index is 0.75, then 1.06, and then a collapse closes it.
    assert np.transpose(links).tolist() == [[0, 1, 1], [0, 2, 2], [0, 3, 4]]


def test_a_link_is_closed_unless_both_of_its_bridges_stand():
    states = bridge_states(np.full((2, 1), 0.3), MEDIANS[:, None], 0.5)
    closes = norm.cdf(np.log(0.3 / 0.4) / 0.5)
    rates = link_rates(LinkRule(), [np.array([0, 1])], states, np.array([0.01]))
    assert rates[0, 4] == pytest.approx(0.01 * (1 - (1 - closes) ** 2))


@pytest.mark.parametrize(("scatter", "state"), [(0.3, 0), (0.5, 1), (1, 2), (1.1, 3)])
def test_scatter_multiplies_the_index_of_a_link(scatter, state):
    pair = Bridges(np.array([0.5, 0.5]), np.array([0, 0]), LinkRule(closing=5))
    # Both bridges collapse, which gives an index of √2.
    drawn = scattered_link_states(
        pair, MEDIANS, np.full((1, 2), 100.0), np.full((1, 2), 0.5), np.full((1, 2, 4), scatter)
    )
    assert drawn.tolist() == [[state]]


def test_the_error_of_a_share_is_binomial():
    assert mean_and_error(np.arange(100) < 20) == pytest.approx((0.2, 0.04))
