"""What it costs this ship to sail each leg, at each speed and in each slot of time."""

import numpy as np
import pandas as pd

from searoom.analyses.ship_routing.chart import Chart
from searoom.analyses.ship_routing.settings import ATTRIBUTES, PERFORMANCE, Settings
from searoom.analyses.ship_routing.weather import load_weather
from searoom.arrays import Array, Integers
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.models.hulls.girder import reliability_index
from searoom.models.hulls.network import Network, Route
from searoom.models.hulls.quadrature import grid_lookup
from searoom.models.hulls.response import Response, fatigue_damage
from searoom.subjects.hulls.girders import failure_cost, load_girder
from searoom.subjects.hulls.seas import climate_year, load_seaway, range_warnings
from searoom.subjects.hulls.settings import SENSES
from searoom.subjects.hulls.tables import full_grid, require

# Tonnes of CO2 from a tonne of fuel (IMO's conversion factors).
CO2_PER_FUEL = {"heavy-fuel-oil": 3.114, "diesel": 3.206}


class Sailing:
    """Its arrays are by slot and by row of `legs`, which has a row for each speed of each leg."""

    def __init__(self, settings: Settings, chart: Chart, inputs: Inputs, notes: Notes) -> None:
        assert settings.ship is not None
        self.settings = settings
        self.seaway = load_seaway(settings.ship, settings.waves, inputs, notes)
        self.girders = {
            sense: load_girder(sense, bending, settings.model_factors, settings.ship, inputs, notes)
            for sense in SENSES
            if (bending := getattr(settings, sense))
        }
        self.failure_cost = failure_cost(settings.failure_cost, settings.hull_cost, notes)
        self.legs = _at_each_speed(settings, chart)
        self.weather = weather = load_weather(settings, chart, inputs, notes)
        rows = self.legs["leg"].to_numpy()
        self.height, self.period, self.heading = (
            weather.height[:, rows],
            weather.period[:, rows],
            weather.heading[:, rows],
        )
        self.speed, co2_rate = self._performance(inputs, notes)
        self.time = self.legs["length"].to_numpy(float) / self.speed
        self.response = self.seaway.response(self.height, self.period, self.speed, self.heading)
        self.peaks = self.response.rate * self.time
        chances = [girder.each_sea(self.response.sd, self.peaks) for girder in self.girders.values()]
        self.failure = np.minimum(np.sum(chances, axis=0), 1)
        damage = self.damage(self.response, self.peaks)
        self.costs = np.stack([self.failure * self.failure_cost, damage, self.time, co2_rate * self.time], axis=-1)
        self.closed = np.zeros(self.time.shape, bool)
        if (highest := settings.leg_limits.wave_height) is not None:
            self.closed |= self.height > highest
        if (least := settings.leg_limits.reliability_index) is not None:
            self.closed |= reliability_index(self.failure) < least
        self.costs[self.closed] = np.inf
        notes.warnings.extend(range_warnings(self.seaway, self.height, self.period, self.speed))

    def damage(self, moment: Response, peaks: Array) -> Array:
        detail = self.settings.fatigue
        assert detail is not None
        stress = moment.sd * detail.stress_concentration / detail.section_modulus
        return fatigue_damage(stress, peaks, moment.bandwidth, detail.sn_coefficient, detail.sn_exponent)

    def service_damage(self, inputs: Inputs, notes: Notes) -> float:
        service = self.settings.seas
        assert service is not None
        year = climate_year(service, self.seaway, self.settings.waves, inputs, notes)
        return service.age * float(self.damage(year.response, year.peaks).sum())

    def _performance(self, inputs: Inputs, notes: Notes) -> tuple[Array, Array]:
        """The speed made good, and CO2 per second."""
        settings, ordered = self.settings, np.broadcast_to(self.legs["speed"].to_numpy(float), self.height.shape)
        if settings.emission is not None:
            notes.unused.append("fuel")
            notes.assumptions.append(
                "Waves neither slow the ship nor add to its fuel, and CO2 per distance goes with the square of its "
                "speed. A `performance` table replaces this."
            )
            return ordered, settings.emission.rate * ordered * (ordered / settings.emission.speed) ** 2
        table = inputs.table(str(settings.performance), PERFORMANCE)
        table.frame["heading"] = table.frame["heading"] if "heading" in table.headers else 0.0
        axes, values = full_grid(table, ["speed", "wave_height", "heading"], ["attained_speed", "fuel_rate"])
        if (outside := (ordered < axes[0][0] * 0.999) | (ordered > axes[0][-1] * 1.001)).any():
            raise table.error(
                f"covers speeds of {axes[0][0]:.4g} to {axes[0][-1]:.4g} m/s, but {ordered[outside][0]:.4g} m/s "
                "is ordered"
            )
        if self.height.max() > axes[1][-1]:
            notes.warnings.append(
                f"Waves reach {self.height.max():.3g} m, but the performance table ends at {axes[1][-1]:.3g} m. Its "
                "last speeds and fuel rates are used beyond that."
            )
        speed, fuel = np.moveaxis(grid_lookup(axes, values, ordered, self.height, self.heading), -1, 0)
        return speed, fuel * CO2_PER_FUEL[settings.fuel]

    def voyage(self, network: Network, route: Route) -> dict[str, float]:
        """The chance of failure over the whole route, in each sense of bending."""
        at = network.slots(route), list(route)
        return {sense: girder.voyage(self.response.sd[at], self.peaks[at]) for sense, girder in self.girders.items()}

    def _seas(self, network: Network, routes: list[Route]) -> tuple[Integers, list[Integers]]:
        """The flat positions of the seas that any route meets, and each route's positions among those."""
        places = [np.ravel_multi_index((network.slots(route), list(route)), self.time.shape) for route in routes]
        used = np.unique(np.concatenate(places))
        return used, [np.searchsorted(used, place) for place in places]

    def voyage_losses(self, network: Network, routes: list[Route]) -> Array:
        used, met = self._seas(network, routes)
        sd, peaks = self.response.sd.ravel()[used], self.peaks.ravel()[used]
        chances = np.sum([girder.voyages(sd, peaks, met) for girder in self.girders.values()], axis=0)
        return self.failure_cost * np.minimum(chances, 1)

    def published_losses(self, network: Network, routes: list[Route]) -> Array:
        """One wave's risk, averaged over each route's length (Dong 2016, eq. 11.23)."""
        used, met = self._seas(network, routes)
        chance = np.sum([girder.one_peak(self.response.sd.ravel()[used]) for girder in self.girders.values()], axis=0)
        lengths = self.legs["length"].to_numpy(float)
        means = [
            np.average(chance[seas], weights=lengths[list(route)]) for seas, route in zip(met, routes, strict=True)
        ]
        return self.failure_cost * np.minimum(means, 1)

    def log(self, network: Network, route: Route) -> pd.DataFrame:
        """What the ship meets on each leg of a route."""
        at, legs = (network.slots(route), list(route)), self.legs.iloc[list(route)]
        columns = {"length_km": legs["length"].to_numpy() / 1e3, "ordered_speed_m_s": legs["speed"].to_numpy()}
        columns |= {"speed_m_s": self.speed[at], "wave_height_m": self.height[at], "peak_period_s": self.period[at]}
        columns |= {"heading_deg": self.heading[at], "moment_sd_MNm": self.response.sd[at]}
        columns |= {"peak_rate_Hz": self.response.rate[at], "bandwidth": self.response.bandwidth[at]}
        columns |= {"failure_probability": self.failure[at], "reliability_index": reliability_index(self.failure[at])}
        return pd.DataFrame(columns)


def _at_each_speed(settings: Settings, chart: Chart) -> pd.DataFrame:
    legs = chart.legs.rename_axis("leg").reset_index()
    if table := chart.table:
        if given := [name for name in ATTRIBUTES if name in table.headers]:
            raise table.error("is computed from `ship`: leave out one or the other", column=given[0])
        if settings.waypoints is None:
            require(table, ["length"], why=", since there are no `waypoints`")
    free = legs["speed"].isna()
    if free.any() and not settings.speeds:
        raise InputError("is needed, unless every leg has its own speed", setting="speeds")
    return pd.concat([legs[~free], *(legs[free].assign(speed=speed) for speed in settings.speeds)], ignore_index=True)
