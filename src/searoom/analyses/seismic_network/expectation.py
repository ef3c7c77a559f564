"""The expected physical damage of each year, from the jobs' draws or exactly from given fields."""

from dataclasses import dataclass

import numpy as np

from searoom.analyses.seismic_network.part import drawn_years, earthquakes_of, part
from searoom.analyses.seismic_network.settings import Settings
from searoom.arrays import Array
from searoom.evaluation.inputs import Inputs
from searoom.models.roads.damage import bridge_states, link_rates
from searoom.subjects.seismic import quantities
from searoom.subjects.seismic.damage import expected_quantities
from searoom.subjects.seismic.earthquakes import Earthquakes
from searoom.subjects.seismic.exposure import Exposure
from searoom.subjects.seismic.network import Network, every_year, read_network

# Given fields are worked through for every year, and for every source, while that takes no more than a second or two.
_MAX_LINK_SUMS, _MAX_PAIRS = 5000, 3_000_000


@dataclass(frozen=True)
class Expectation:
    """Arrays by year run from 0 to the horizon. The rate of "no damage" means nothing, and is not used."""

    bridge_rates: Array
    link_rates: Array
    yearly: Array
    # By (draw, drawn year, quantity).
    events: Array
    # In year 0.
    by_source: Array
    exact: bool


def expect(settings: Settings, inputs: Inputs) -> Expectation:
    network, earthquakes = read_network(settings, inputs), earthquakes_of(settings, inputs)
    parts, nodes = inputs.parts or (part(settings, inputs, 0),), drawn_years(settings)

    def gathered(name: str) -> list[Array]:
        return [each.working[name]["value"].to_numpy() for each in parts]

    drawn = np.concatenate(gathered("events")).reshape(-1, len(nodes), quantities.COUNT)
    weighted = drawn * earthquakes.rate[:, None, None]
    by_source = np.zeros((len(earthquakes.sources), quantities.COUNT))
    np.add.at(by_source, earthquakes.source, weighted[:, 0])
    years, bridges, exact = nodes, network.bridges, not network.rerouting
    if earthquakes.given is None:
        exposure, curves = Exposure(earthquakes, bridges), np.concatenate(gathered("curves")).reshape(len(bridges), -1)
        aged = years if bridges["weakens"].any() else years[:1]
        of_bridges = np.array([exposure.rates(curves, bridges.medians(year), bridges["dispersion"]) for year in aged])
        of_bridges = np.broadcast_to(of_bridges, (len(years), *of_bridges.shape[1:]))
        of_links = np.sum(gathered("link_rates"), axis=0).reshape(len(nodes), -1, 5)
        alone = network.decides_its_link
        of_links[:, network.link_of[alone]] = bridges.rule.of_one_bridge(of_bridges[:, alone])
        exact = exact and bool(alone.all())
    else:
        if (
            settings.horizon * len(network.links) <= _MAX_LINK_SUMS
            and settings.horizon * earthquakes.given.size <= _MAX_PAIRS
        ):
            years = np.arange(settings.horizon + 1.0)
        pairs = [_exact(network, earthquakes, year, slice(None)) for year in years]
        of_bridges, of_links = (np.array(each) for each in zip(*pairs, strict=True))
        if not network.rerouting and len(by_source) * len(network.links) <= _MAX_LINK_SUMS:
            for source in range(len(by_source)):
                by_source[source] = expected_quantities(
                    network, *_exact(network, earthquakes, 0, earthquakes.given_source == source)
                )
    of_bridges, of_links = every_year(years, of_bridges), every_year(years, of_links)
    yearly = expected_quantities(network, of_bridges, of_links)
    if network.rerouting:
        yearly[:, quantities.STRANDED :] = every_year(nodes, weighted.sum(axis=0))[:, quantities.STRANDED :]
    return Expectation(of_bridges, of_links, yearly, drawn, by_source, exact)


def _exact(network: Network, earthquakes: Earthquakes, year: float, fields: slice | Array) -> tuple[Array, Array]:
    bridges, rates = network.bridges, earthquakes.given_rate[fields]
    states = bridge_states(
        np.exp(earthquakes.given[:, fields]), bridges.medians(year)[:, None], bridges["dispersion"][:, None, None]
    )
    return rates @ states, link_rates(bridges.rule, network.members, states, rates)
