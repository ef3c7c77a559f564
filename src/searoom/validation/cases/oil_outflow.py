"""Oil outflow from collisions and groundings."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from searoom.analyses.oil_outflow.details import Worked
from searoom.analyses.oil_outflow.evaluate import evaluate
from searoom.analyses.oil_outflow.settings import Settings
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Outcome
from searoom.models.constants import KNOT
from searoom.models.spills import fits, layouts, outflow, refit
from searoom.models.spills.coefficients import tanker
from searoom.models.spills.outflow import Options, Ship
from searoom.stats.distributions import distribution
from searoom.study.analysis import build
from searoom.validation.case import Case

WIEL = "van de Wiel (2008)"
SECOND = "A second calculation"
_PLAIN = {"kind": "oil-outflow", "residuals": False, "fuel": False}
# Share, bow angle, and the Weibull shape and scale (kt) of the striking ships' displacement, with its bounds.
_STRIKING = np.array(
    [
        (0.252, 38, 0.84, 11.2, 0.699, 273.55),
        (0.176, 20, 1.20, 21.0, 1.082, 129.325),
        (0.424, 20, 2.00, 11.0, 0.5, 41.6),
        (0.014, 17, 0.92, 12.0, 0.997, 76.049),
        (0.135, 17, 0.67, 15.0, 1.137, 58.889),
    ]
)


def collision(layout: str) -> dict[str, Any]:
    other = {"type": "ship", "length": "200 m", "displacement": "50000 t", "bow_half_angle": "25 deg"}
    ships = {"ship": {"layout": layout, "displacement": "175000 t"}, "other": other}
    # The thesis gives 45°, counted from head-on.
    motion = {"speed": "5 kn", "other_speed": "12 kn", "collision_angle": "135 deg"}
    return _PLAIN | ships | motion | {"accident": "collision"}


def grounding(layout: str) -> dict[str, Any]:
    ship = {"layout": layout, "displacement": "175000 t", "draught": "16.76 m"}
    return _PLAIN | {"accident": "grounding", "ship": ship, "speed": "8.1 kn"}


def run(written: dict[str, Any]) -> Outcome:
    return evaluate(build(Settings, written).settings, Inputs())


def simulated_collisions(
    design: str, count: int, rng: np.random.Generator, fit: fits.Fit | None = None
) -> tuple[dict[str, Any], outflow.Spill]:
    """Scenarios drawn as the thesis describes them, and what a fit, by default the design's own, makes of them."""
    _, bow, shape, scale, low, high = rng.choice(_STRIKING, count, p=_STRIKING[:, 0] / _STRIKING[:, 0].sum()).T
    quantile = rng.uniform(fits.weibull(shape, scale, low), fits.weibull(shape, scale, high))
    drawn = {
        "other_displacement": 1e6 * scale * (-np.log1p(-quantile)) ** (1 / shape),
        "bow_half_angle": bow,
        "speed": KNOT * rng.exponential(1 / 0.584, count),
        "other_speed": KNOT * 6.5 * rng.weibull(2.2, count),
        "angle": distribution("normal", mean=90, sd=28.97).truncated(0, 180).sample(rng, count),
        "impact_point": rng.beta(1.25, 1.45, count),
    }
    size, layout = tanker(design), layouts.standard(design)
    cargo = layout.capacity.sum(axis=0) * [1, 0, 0, 0]
    ship = Ship(size["length_m"], size["breadth_m"], 0, 1000 * size["collision_displacement_t"], 38, cargo)
    other = Ship(0, 0, 0, drawn["other_displacement"], bow, None)
    motion = drawn["speed"], other, drawn["other_speed"], drawn["angle"], drawn["impact_point"]
    return drawn, outflow.struck(
        fit or fits.published("collision", design), layout, ship, *motion, Options(*rng.random((2, count)))
    )


def _collisions() -> Iterator[Case]:
    printed = {
        "SH150": (29.249, 9.863, 0.822, 79.89, 109.14, 15311, 7392),
        "DH150": (21.854, 6.789, 0.976, 78.30, 100.15, 14651, 16936),
    }
    for layout, (length, depth, rupture, fore, aft, volume, mean) in printed.items():
        found, name = run(collision(layout) | {"impact_point": 0.7}), f"Collision, {layout}:"
        value, worked = {key: result.value for key, result in found.results.items()}, found.read(Worked)
        for label, expected, ours in zip(("e_p", "e_t"), (8100, 20458), worked.energies, strict=True):
            yield Case(f"{name} {label}, in kt·kn²", "published", expected, ours, WIEL, absolute=1)
        for index, predictor in enumerate((0.962, 0.987, 0.465)):
            yield Case(f"{name} x{index + 1}", "published", predictor, worked.predictors[index], WIEL, absolute=0.0005)
        yield Case(f"{name} damage length", "published", length, value["damage_length"], WIEL, "m", relative=0.005)
        yield Case(f"{name} penetration", "published", depth, value["damage_width"], WIEL, "m", relative=0.005)
        yield Case(
            f"{name} chance of rupture", "published", rupture, value["rupture_probability"], WIEL, absolute=0.001
        )
        yield Case(f"{name} damage begins", "published", fore, worked.rectangle[0], WIEL, "m", absolute=0.1)
        yield Case(f"{name} damage ends", "published", aft, worked.rectangle[1], WIEL, "m", absolute=0.1)
        yield Case(f"{name} outflow", "published", volume, value["outflow_given_rupture"], WIEL, "m3", absolute=1)
        averaged = run(collision(layout)).results["expected_outflow"].value
        yield Case(f"{name} mean over impact points", "calculated", mean, averaged, SECOND, "m3", relative=0.005)
    chance = outflow.chance_struck(Ship(266.3, 50, 0, 0, 0, None), 8, Ship(34, 12, 0, 0, 0, None), 12, 135)
    yield Case(
        "Chance that a tanker is struck by a tug",
        "published",
        0.80,
        float(chance),
        "van Dorp et al. (2008)",
        absolute=0.005,
    )


def _groundings() -> Iterator[Case]:
    rock = {
        "rock": {"depth": "15 m", "apex_angle": "42 deg", "tip_radius": "6.7 m", "offset": 0.61},
        "volumes": "grounding",
    }
    printed = {
        "SH150": (99.63, 11.73, 0.665, 91018, 0.7960, 143.3, 50071),
        "DH150": (42.10, 5.781, 0.002, 22135, 0.7648, 66.41, 13529),
    }
    for layout, (length, width, rupture, volume, pooled_x1, pooled_length, mean) in printed.items():
        name, usual = f"Grounding, {layout}:", run(grounding(layout) | rock)
        forced, x = (
            run(grounding(layout) | rock | {"energy_variable": 0.7001}).results,
            usual.read(Worked).predictors,
        )
        yield Case(f"{name} x3", "published", 0.843, x[2], WIEL, absolute=0.0005)
        yield Case(f"{name} x4", "published", 0.737, x[3], WIEL, absolute=0.0005)
        yield Case(
            f"{name} length at x1 = 0.7001",
            "published",
            length,
            forced["damage_length"].value,
            WIEL,
            "m",
            relative=0.005,
        )
        yield Case(
            f"{name} width at x1 = 0.7001", "published", width, forced["damage_width"].value, WIEL, "m", relative=0.005
        )
        yield Case(
            f"{name} chance of rupture",
            "published",
            rupture,
            forced["rupture_probability"].value,
            WIEL,
            absolute=0.0005,
        )
        yield Case(f"{name} pooled x1", "calculated", pooled_x1, x[0], SECOND, relative=0.005)
        yield Case(
            f"{name} length at the pooled x1",
            "calculated",
            pooled_length,
            usual.results["damage_length"].value,
            SECOND,
            "m",
            relative=0.005,
        )
        note = (
            "It agrees because two slips of the example cancel: its x1 is not pooled, and its tanks are one row "
            "forward."
        )
        yield Case(
            f"{name} outflow",
            "published",
            volume,
            usual.results["outflow_given_rupture"].value,
            WIEL,
            "m3",
            absolute=1,
            note=note,
        )
        note = "The example counts the rows of tanks from the bow, but cargo starts at the first bulkhead."
        yield Case(
            f"{name} outflow at x1 = 0.7001",
            "not reproducible",
            volume,
            forced["outflow_given_rupture"].value,
            WIEL,
            "m3",
            note=note,
        )
        averaged = run(grounding(layout)).results["expected_outflow"].value
        yield Case(f"{name} mean over rocks", "calculated", mean, averaged, SECOND, "m3", relative=0.005)


def _simulations() -> Iterator[Case]:
    depths = fits.DEEPEST_ROCK * np.sqrt((np.arange(10_000) + 0.5) / 10_000)
    for design, ruptures, mean in zip(layouts.TANKERS, (1806, 5899, 609, 2673), (1179, 4039, 496, 1686), strict=True):
        chances = outflow.bottom_rupture(
            fits.rupture_coefficients("grounding", design), tanker(design)["grounding_draft_m"] - depths
        )
        yield Case(
            f"{design}: ruptures in 10,000 groundings", "published", ruptures, float(chances.sum()), WIEL, relative=0.03
        )
        spill = simulated_collisions(design, 100_000, np.random.default_rng(1))[1]
        ours = float(spill.expected.sum(axis=1).mean())
        note = (
            f"{ours:.0f} against {mean} m³. Within a factor of 1.5, since the fits leave out the collisions that did "
            "no damage."
        )
        yield Case(
            f"{design}: ln of the mean collision outflow in m³",
            "published",
            np.log(mean),
            np.log(ours),
            WIEL,
            absolute=np.log(1.5),
            note=note,
        )
        if design == "SH40":
            shape = refit.fit_transform(spill.energies[0][:10_000], is_energy=True)["shape"]
            note = (
                "The stated distributions of the inputs do not give the printed one of the energy, which is used as "
                "it stands."
            )
            yield Case("SH40: Weibull shape of e_p", "not reproducible", 0.4699, shape, WIEL, note=note)
    note = "The simulations behind the coefficients, and the lines of fuel against length, are not published."
    yield Case("SH40: R² of the collision length", "not reproducible", 0.709, None, WIEL, note=note)


def cases() -> Iterator[Case]:
    yield from _collisions()
    yield from _groundings()
    yield from _simulations()
