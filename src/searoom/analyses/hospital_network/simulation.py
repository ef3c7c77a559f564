"""Draws of the shaking, and of the damage to the hospital and the links."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from searoom.analyses.hospital_network.access import Access
from searoom.analyses.hospital_network.settings import Earthquake, Settings
from searoom.arrays import Array
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.geo import sphere
from searoom.models.roads.damage import Bridges, scattered_link_states
from searoom.models.seismic import hospital
from searoom.models.seismic.fields import Shaker
from searoom.models.seismic.hazard import Sites
from searoom.models.seismic.hospital import Building, equicorrelated
from searoom.models.seismic.magnitudes import magnitude_of_area, mechanism
from searoom.models.seismic.sources import Fault
from searoom.stats.lognormal import log_sd, scatter_factor
from searoom.subjects.seismic import shaking
from searoom.subjects.seismic.portfolio import places

_VALUES_AT_ONCE = 200_000
# Dong (2016), table 7.4.
_JOINT_CORRELATION = 0.5


@dataclass(frozen=True)
class Scenario:
    """Lognormal shaking at the hospital, which comes first, and at each bridge."""

    ln_median: Array
    sigma: Array
    # Given shaking has one correlation. A rupture's has a between-event share and a spatial part.
    correlation: float = 0.0
    between: Any = None
    shaker: Shaker | None = None
    measure_correlation: float = 1.0
    magnitude: float | None = None

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        if self.shaker is None:
            return np.exp(self.ln_median + self.sigma * equicorrelated(self.correlation, (count, len(self.sigma)), rng))
        scores = (
            self.between * rng.standard_normal((count, 1))
            + np.sqrt(1 - self.between**2) * self.shaker.residuals(count, rng).T
        )
        scores[:, 0] = self.measure_correlation * scores[:, 0] + np.sqrt(
            1 - self.measure_correlation**2
        ) * rng.standard_normal(count)
        return np.exp(self.ln_median + self.sigma * self.shaker.model.motion.truncated(scores))


def hospital_position(settings: Settings, access: Access | None) -> Any:
    nodes = access.roads.tables.get("nodes") if access else None
    if settings.position is None and nodes is not None and "lon_deg" in nodes:
        return next(
            iter(nodes.loc[nodes["node"] == settings.hospital.node, ["lon_deg", "lat_deg"]].to_numpy().tolist()), None
        )
    return settings.position


def read_scenario(settings: Settings, access: Access | None, notes: Notes) -> Scenario:
    if settings.earthquake:
        return _from_rupture(settings, settings.earthquake, access, notes)
    assert settings.shaking is not None
    mean, sd = np.array([settings.shaking.mean]), np.array([settings.shaking.sd])
    if access:
        access.bridges.require(["shaking_mean", "shaking_sd"], "with `shaking`, each bridge needs its own")
        mean, sd = np.append(mean, access.bridges["shaking_mean"]), np.append(sd, access.bridges["shaking_sd"])
        notes.assumptions.append(
            f"The bridges' `shaking_mean` is in their fragility's measure, {access.bridges.intensity}."
        )
    sigma = log_sd(sd / mean)
    return Scenario(np.log(mean) - sigma**2 / 2, sigma, settings.shaking.correlation)


def _from_rupture(settings: Settings, given: Earthquake, access: Access | None, notes: Notes) -> Scenario:
    if (position := hospital_position(settings, access)) is None:
        raise InputError("with `earthquake`, the hospital needs a `position`", setting="position")
    fault = Fault("", [given.trace], given.dip, given.rake, given.top, given.bottom)
    magnitude = (
        magnitude_of_area(fault.length * fault.width, mechanism(given.rake))
        if given.magnitude is None
        else given.magnitude
    )
    points, vs30, measure = sphere.vectors(*position)[None], np.array([given.vs30]), "PGA"
    if access:
        points, measure = np.vstack([points, places(access.bridges)]), access.bridges.intensity
        vs30 = np.append(vs30, access.bridges.frame["vs30"].fillna(given.vs30))
    sites = Sites(points, vs30 if np.ptp(vs30) else vs30[0])
    geometry = fault.geometry(np.array([[0], [fault.length], [0], [fault.width]]), points, ("rrup", "rjb", "rx"))
    models = [
        shaking.hazard_model([], given.ground_motion, each, np.inf, "earthquake.ground_motion")
        for each in ("PGA", measure)
    ]
    of_pga, motions = (
        np.hstack(np.broadcast_arrays(*model.motion(magnitude, geometry, sites.column))) for model in models
    )
    ln_median, sigma, tau = np.vstack([of_pga[:1], motions[1:]]).T
    shaking.note_scope(models[0].motion, magnitude, vs30, notes)
    if geometry.rrup.max() > models[0].motion.scope.distance:
        notes.warnings.append(
            f"A site is {geometry.rrup.max():,.0f} km from the rupture, beyond the range of the ground-motion model."
        )
    notes.assumptions.append(shaking.describe_correlation(models[1]))
    if measure == "PGA":
        notes.unused.append("earthquake.measure_correlation")
    across = 1.0 if measure == "PGA" else given.measure_correlation
    return Scenario(
        ln_median, sigma, 0.0, tau / np.where(sigma > 0, sigma, 1), Shaker(models[1], sites), across, magnitude
    )


def buildings(settings: Settings) -> tuple[Building, Building]:
    """The hospital as built, and upgraded. An upgrade never weakens a part."""
    given = settings.hospital
    medians, dispersions = (np.array(rows) for rows in hospital.FRAGILITY[given.design_code])
    for row, curves in enumerate((given.structure, given.contents)):
        if curves:
            medians[row], dispersions[row] = curves.medians, curves.dispersion
    amplification = hospital.floor_amplification(given.floor_height, *given.amplification)
    built = Building(medians, dispersions, amplification, given.structural_weight, given.index_cov)
    new_medians, new_dispersions = hospital.FRAGILITY[settings.retrofit.design_code]
    better = new_medians > medians
    return built, replace(
        built,
        medians=np.where(better, new_medians, medians),
        dispersions=np.where(better, new_dispersions, dispersions),
    )


def simulate(
    settings: Settings,
    scenario: Scenario,
    access: Access | None,
    count: int,
    inputs: Inputs,
    correlation: float | None = None,
) -> tuple[Array, Any]:
    """The hospital's index by (variant, draw), and link states by (variant, draw, link).

    The variants are as built and strengthened, on the same random numbers. `correlation` replaces the study's four.
    """
    of_hospital, of_bridges = settings.hospital.index_correlation, settings.index_correlation
    joint = _JOINT_CORRELATION if settings.joint_index_correlation is None else settings.joint_index_correlation
    if correlation is not None:
        scenario = replace(scenario, correlation=correlation)
        of_hospital = of_bridges = joint = correlation
    # Between the score that the hospital's indices share and that which the bridges' do.
    tie = min(joint / np.sqrt(of_hospital * of_bridges or 1), 1.0)
    indices, states, block = [], [], max(_VALUES_AT_ONCE // len(scenario.sigma), 100)
    for first in range(0, count, block):
        drawn = scenario.draw(min(block, count - first), inputs.rng(f"shaking {first}"))
        variants = []
        for building in buildings(settings):
            common = (rng := inputs.rng(f"hospital {first}")).standard_normal(len(drawn))
            variants.append(building.sampled_index(drawn[:, 0], of_hospital, rng, common))
        indices.append(variants)
        if access:
            rng = inputs.rng(f"bridges {first}")
            common = tie * common + np.sqrt(1 - tie**2) * rng.standard_normal(len(drawn))
            states.append(_link_states(access, drawn[:, 1:], of_bridges, rng, common))
    return np.concatenate(indices, axis=1), np.concatenate(states, axis=1) if access else None


def _link_states(
    access: Access, intensity: Array, correlation: float, rng: np.random.Generator, common: Array
) -> list[Any]:
    bridges = Bridges(access.bridges["dispersion"], access.link_of, access.bridges.rule)
    scatter = scatter_factor(access.settings.index_cov, equicorrelated(correlation, (*intensity.shape, 4), rng, common))
    uniform = rng.random(intensity.shape)
    return [
        scattered_link_states(bridges, medians, intensity, uniform, scatter)
        for medians in (access.bridges.medians(), access.retrofitted_medians())
    ]
