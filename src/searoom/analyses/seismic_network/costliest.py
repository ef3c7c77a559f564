"""The costliest bridge and its link, for the figures and the worked calculation."""

from dataclasses import replace
from typing import Any

import numpy as np

from searoom.analyses.seismic_network.details import CostliestBridge, LinkTraffic, WithoutCorrelation
from searoom.analyses.seismic_network.expectation import Expectation
from searoom.analyses.seismic_network.part import drawn_years
from searoom.analyses.seismic_network.settings import Settings
from searoom.evaluation.inputs import Inputs
from searoom.models.roads.damage import bridge_states
from searoom.models.seismic.fields import Shaker, sample_events
from searoom.subjects.seismic import quantities
from searoom.subjects.seismic.earthquakes import Earthquakes
from searoom.subjects.seismic.network import Network


def described(settings: Settings, network: Network, expected: Expectation, bridge: int) -> CostliestBridge:
    bridges, link, traffic = network.bridges, int(network.link_of[bridge]), None
    own = quantities.priced(expected.bridge_rates[0, bridge] @ network.bridge_quantities[bridge], settings.costs, True)
    if not network.rerouting and not network.lacks_traffic[link]:
        states = network.disruption
        rates = expected.bridge_rates[0, bridge] if states.by_bridge[link] else expected.link_rates[0, link]
        by_state = network.link_quantities[link] + network.bridge_quantities[bridge] * quantities.OF_TRAFFIC
        carried = quantities.priced(rates @ by_state, settings.costs, True)
        traffic = LinkTraffic(
            rates=rates[1:],
            open_share=states.open_share[link],
            speed_share=states.speed_share[link],
            days=states.days[link],
            **{key: network.links[key].iloc[link] for key in ("daily_traffic", "detour_length", "length", "speed")},
            **{key: carried[key].item() for key in ("extra_distance", "extra_time", "running_cost", "time_cost")},
        )
    years = (0, settings.horizon // 2, settings.horizon) if bridges["weakens"][bridge] else (0,)
    return CostliestBridge(
        deck_width=float(bridges["width"][bridge]),
        deck_length=float(bridges["length"][bridge]),
        medians={year: bridges.medians(year)[bridge] for year in years},
        state_rates=expected.bridge_rates[0, bridge, 1:],
        repair_ratios=network.repair_ratios[bridge],
        repair_cost=float(own["repair_cost"]),
        life_cost=float(own["life_cost"]),
        link_rates=expected.link_rates[:, link, 1:],
        traffic=traffic,
    )


def without_correlation(
    settings: Settings, network: Network, earthquakes: Earthquakes, members: Any, inputs: Inputs
) -> WithoutCorrelation:
    assert earthquakes.model is not None
    model, sites, bridges = (
        replace(earthquakes.model, correlation_length=0),
        earthquakes.sites[members],
        network.bridges,
    )
    events = sample_events(
        model, sites, 20_000, float(np.median(bridges.medians()[members, 2])), inputs.rng("independent")
    )
    fields, years = np.exp(Shaker(model, sites).fields(events, inputs.rng("independent fields"))), drawn_years(settings)
    states = (
        bridge_states(fields, bridges.medians(year)[members, None], bridges["dispersion"][members, None, None])
        for year in years
    )
    rates = [bridges.rule.rates(list(each[:, :, None]), events.rate)[0, 1:] for each in states]
    return WithoutCorrelation(years, np.array(rates))
