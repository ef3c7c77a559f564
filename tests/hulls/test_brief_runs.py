"""A case or a sample skips the tables and figures, but no result and no risk."""

from searoom.validation.cases.hulls import NETWORK, PLANNING, ROUTING, ZONES, run


def test_a_case_says_where_the_choice_of_route_flips():
    brief, detailed = (run(ROUTING, detailed, legs=NETWORK).results for detailed in (False, True))
    assert any(name.startswith("attitude_flip") for name in brief)
    assert brief == detailed


def test_a_sample_of_a_plan_lists_its_risk():
    brief, detailed = (run(PLANNING | {"most_dates": 0}, detailed, zones=ZONES).risks for detailed in (False, True))
    assert [risk.event for risk in brief] == ["collapse"]
    assert brief == detailed
