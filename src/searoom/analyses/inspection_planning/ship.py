"""The ageing ship of a study: its zones, girders and loads, and the cost and risk of a plan."""

from collections.abc import Callable
from functools import partial

import numpy as np

from searoom.analyses.inspection_planning.midship import Hull
from searoom.analyses.inspection_planning.settings import ZONES, Loading, Settings
from searoom.arrays import Array
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.models.discounting import discount_factor
from searoom.models.hulls import rules
from searoom.models.hulls.ageing import Cracking, Policy, Zone, damage
from searoom.models.hulls.cracks import CrackGrowth, Exponential, detection_scale
from searoom.models.hulls.girder import Girder, extreme_moment, longer_extreme
from searoom.models.hulls.life_cycle import LifeCycle, Plan, Weakening
from searoom.stats.distributions import Distribution, constant, distribution
from searoom.subjects.hulls.girders import failure_cost, has_rule_values, load_girder, positive
from searoom.subjects.hulls.seas import climate_year, load_seaway
from searoom.subjects.hulls.settings import SENSES
from searoom.subjects.hulls.tables import require, require_rows

_CASES, _MAX_ZONES = 4096, 40
# The chance of collapse changes by about a tenth for each hundredth of the strength.
_LARGE_ERROR = 0.01


class AgeingShip:
    def __init__(self, settings: Settings, inputs: Inputs, notes: Notes) -> None:
        self.settings, self._inputs, self._notes = settings, inputs, notes
        self.table = require_rows(inputs.table(settings.zones, ZONES))
        self.names: list[str] = self.table.frame["zone"].tolist()
        if len(self.names) > _MAX_ZONES:
            raise self.table.error(f"has {len(self.names)} zones; group them into {_MAX_ZONES} or fewer")
        self.hull = Hull(settings.section, self.names, inputs) if settings.section else None
        self.zones = self._zones()
        # A crack that runs away is rare, and takes more cases to resolve. Over many zones the errors average out.
        finer = _CASES * (4 if sum(zone.cracking is not None for zone in self.zones) <= 6 else 1)
        self.states = [
            damage(zone, settings.final_age, finer if zone.cracking else _CASES, inputs.rng(name))
            for name, zone in zip(self.names, self.zones, strict=True)
        ]
        loadings: dict[str, Loading] = {sense: each for sense in SENSES if (each := getattr(settings, sense))}
        self.girders = {sense: self._girder(sense, loading) for sense, loading in loadings.items()}
        self.waves = self._waves(loadings)
        self.weakenings = [self._weakening(sense) for sense in loadings]
        self.policy = self._policy()
        self.failure_curves: list[Callable[[Array], Array]] = [
            partial(self.girders[sense].weakened, self.waves[sense]) for sense in loadings
        ]
        self.life = LifeCycle(self.zones, self.states, self.policy, self.weakenings, self.failure_curves)
        self.failure_cost = failure_cost(settings.failure_cost, settings.hull_cost, notes)
        self.years = np.arange(settings.age + 1, settings.final_age + 1)
        self._at_stake = self.failure_cost * discount_factor(self.years - settings.age, settings.risk_discount_rate)
        self.discounts = discount_factor(np.arange(settings.final_age + 1) - settings.age, settings.discount_rate)
        self.prices = self.table.frame[["inspection_cost", "repair_cost"]].to_numpy().tolist()

    def failure(self, plan: Plan) -> Array:
        """The chance of collapse in each of `years`."""
        return np.minimum(self.life.failure(plan)[self.settings.age :].sum(axis=1), 1)

    def risk(self, failure: Array) -> Array:
        return failure * self._at_stake

    def cost(self, plan: Plan) -> float:
        """Dong (2016), eqs. 12.28 to 12.31."""
        return float(
            sum(
                (inspection + repair * renewed) * self.discounts[year]
                for zone, (schedule, (inspection, repair)) in enumerate(zip(plan, self.prices, strict=True))
                for year, renewed in zip(schedule, self.life.renewals(zone, schedule), strict=True)
            )
        )

    def _zones(self) -> list[Zone]:
        corrosion, frame, zones = self.settings.corrosion, self.table.frame, []
        cracking = self._cracking()
        for index, row in enumerate(frame.itertuples()):
            rate: Distribution = constant(row.mean_rate)
            if row.mean_rate and row.rate_cov:
                try:
                    rate = distribution(corrosion.family, mean=row.mean_rate, cov=row.rate_cov)
                except InputError as error:
                    raise self.table.error(error.message, row.Index, "rate_cov") from None
            zones.append(Zone(rate, row.thickness, row.coating_life, corrosion.exponent, cracking.get(index)))
        return zones

    def _cracking(self) -> dict[int, Cracking]:
        cracks, table, frame = self.settings.cracks, self.table, self.table.frame
        if cracks is None:
            return {}
        cracked = frame["breadth"].notna()
        require(table, ["breadth"], frame["stress_range"].notna() | (not cracked.any()), " for cracks")
        if cracks.moment_range is None:
            require(table, ["stress_range"], cracked, " for cracks, unless `cracks.moment_range` is given")
            self._notes.unused.append("cracks.stress_concentration")
        initial, coefficient = (
            positive(getattr(cracks, key), f"cracks.{key}", self._inputs, self._notes)
            for key in ("initial_size", "paris_coefficient")
        )
        growth, by_zone = CrackGrowth(cracks.paris_exponent, (cracks.geometry_factor,)), {}
        for index in np.flatnonzero(cracked).tolist():
            breadth, stress, share = (
                frame[["breadth", "stress_range", "cracked_share"]].fillna({"cracked_share": 1}).iloc[index]
            )
            if np.isnan(stress) and self.hull and cracks.moment_range:
                stress = cracks.stress_concentration * cracks.moment_range * self.hull.stress_per_moment(index)
            loading = cracks.corrosion_factor * cracks.cycles * cracks.at_sea * stress**cracks.paris_exponent
            by_zone[index] = Cracking(growth, initial, coefficient, loading, breadth, share)
        return by_zone

    def _girder(self, sense: str, loading: Loading) -> Girder:
        settings, computed = self.settings, None
        if self.hull:
            mean = self.hull.as_built(sense)
            computed = distribution("lognormal", mean=mean, cov=self.hull.given.strength_cov)
            if self.hull.given.method == "closed-form" and not self.hull.uses_closed_form(sense):
                self._notes.warnings.append(
                    f"The closed form does not apply to this section in {sense}: it lacks a deck, side or bottom, or "
                    "its elastic zone falls outside it. Progressive collapse is used."
                )
        return load_girder(sense, loading, settings.model_factors, settings.ship, self._inputs, self._notes, computed)

    def _waves(self, loadings: dict[str, Loading]) -> dict[str, Distribution]:
        """The greatest wave moment of a year."""
        settings, ship, inputs, notes = self.settings, self.settings.ship, self._inputs, self._notes
        if settings.seas and ship:
            seaway = load_seaway(ship, settings.waves, inputs, notes)
            year = climate_year(settings.seas, seaway, settings.waves, inputs, notes)
            if not year.response.sd.max() > 0:
                raise InputError("has no waves", setting="seas.source")
            waves = dict.fromkeys(loadings, extreme_moment(year.response.sd, year.peaks))
        else:
            notes.unused.append("waves")
            waves = {
                sense: longer_extreme(
                    positive(each.wave, f"{sense}.wave", inputs, notes), 1 / (settings.reference_period or 1)
                )
                for sense, each in loadings.items()
                if each.wave is not None
            }
        for sense, wave in waves.items():
            usual, name = self.girders[sense].still_water.mean, "the mean still-water moment"
            if ship and has_rule_values(ship):
                usual = rules.wave_moment(ship.length, ship.beam, ship.block_coefficient, sense == "hogging")
                name = "the rule wave moment"
            if wave.mean < usual / 2:
                notes.warnings.append(
                    f"The year's greatest wave moment in {sense} averages {wave.mean:,.0f} MN·m, only "
                    f"{100 * wave.mean / usual:.0f} % of {name}. If the ship trades at sea, that is too low and the "
                    "risk is understated. Is it the moment of a single wave?"
                )
        return waves

    def _weakening(self, sense: str) -> Weakening:
        if self.hull is None:
            require(self.table, ["strength_weight"], why=", since there is no `section`")

            def loss(zone: Zone, weight: float, corroded: Array, cracked: Array) -> Array:
                return weight * zone.lost_area(corroded, cracked)

            weights = self.table.frame["strength_weight"]
            return Weakening([partial(loss, *each) for each in zip(self.zones, weights, strict=True)])
        settings, hull = self.settings, self.hull
        key = (
            "weakening",
            sense,
            settings.zones,
            settings.section,
            settings.corrosion,
            settings.cracks,
            settings.final_age,
        )
        weakening, error, gave_way = self._inputs.remember(
            key, lambda: hull.weakening(self.zones, self.states, sense, self._inputs.rng("strength"))
        )
        note = (
            f"The strength lost in {sense} is tabulated zone by zone and then combined. In random states late in life, "
            f"that differs from the whole section's by {100 * error:.2f} % of the strength (root mean square)."
        )
        (self._notes.warnings if error > _LARGE_ERROR else self._notes.assumptions).append(note)
        if gave_way:
            self._notes.assumptions.append(
                f"Where damage takes the section outside the closed form in {sense}, the share of strength left is "
                "that of progressive collapse."
            )
        return weakening

    def _policy(self) -> Policy:
        corrosion, cracks = self.settings.corrosion, self.settings.cracks
        gauging = Exponential(detection_scale(corrosion.detected_loss, corrosion.detection_probability))
        search, limit = Exponential(np.inf), np.inf
        if cracks:
            scale = detection_scale(cracks.detected_size, cracks.detection_probability, cracks.smallest_detected)
            search, limit = Exponential(scale, cracks.smallest_detected), cracks.limit
        return Policy(gauging, corrosion.limit, search, limit, self.settings.repair_rule == "as-published")
