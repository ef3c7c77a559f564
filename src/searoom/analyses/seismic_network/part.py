"""One job's share of the sampled earthquakes. What it gives holds no price, and adds up exactly."""

import numpy as np
import pandas as pd

from searoom.analyses.seismic_network.settings import Settings
from searoom.arrays import Array
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Outcome
from searoom.subjects.seismic import quantities
from searoom.subjects.seismic.damage import Draws
from searoom.subjects.seismic.earthquakes import Earthquakes, read_earthquakes
from searoom.subjects.seismic.exposure import Exposure
from searoom.subjects.seismic.network import read_network, year_nodes


def drawn_years(settings: Settings) -> Array:
    return year_nodes(0, settings.horizon, 3 if settings.routing == "equilibrium" else 5)


def earthquakes_of(settings: Settings, inputs: Inputs) -> Earthquakes:
    bridges, key = read_network(settings, inputs).bridges, settings.physical_key(settings.draws)
    return inputs.latest("earthquakes", key, lambda: read_earthquakes(settings, bridges, settings.draws, inputs))


def part(settings: Settings, inputs: Inputs, index: int) -> Outcome:
    key = settings.physical_key(settings.draws, settings.parts())
    return inputs.latest(f"part {index}", key, lambda: _simulate(settings, inputs, index))


def _simulate(settings: Settings, inputs: Inputs, index: int) -> Outcome:
    network, earthquakes = read_network(settings, inputs), earthquakes_of(settings, inputs)
    medians = [network.bridges.medians(year) for year in drawn_years(settings)]
    links = len(network.links)
    link_rates = np.zeros((len(medians), links * 5))
    events = [np.empty((0, len(medians) * quantities.COUNT))]
    for number in np.array_split(np.arange(earthquakes.blocks), settings.parts() or 1)[index]:
        rows, fields, weakness = earthquakes.block(number)
        rates, draws = earthquakes.rate[rows], Draws(network, fields, weakness, medians[-1])
        by_year = []
        for year, aged in enumerate(medians):
            each, (link, draw, state) = draws.damage(aged)
            link_rates[year] += np.bincount(link * 5 + state, rates[draw], links * 5)
            by_year.append(each)
        events.append(np.hstack(by_year))
    frames = {"events": np.vstack(events), "link_rates": link_rates.ravel()}
    if earthquakes.given is None:
        exposure = Exposure(earthquakes, network.bridges)
        frames["curves"] = exposure.curves(np.array_split(np.arange(exposure.groups), settings.parts() or 1)[index])
    return Outcome(working={name: pd.DataFrame({"value": values.ravel()}) for name, values in frames.items()})
