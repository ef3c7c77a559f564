"""The outflow of one accident, averaged over whatever is not known of it."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from searoom.analyses.oil_outflow import tables
from searoom.analyses.oil_outflow.accident import Blow
from searoom.analyses.oil_outflow.details import Refitted
from searoom.analyses.oil_outflow.settings import Settings
from searoom.analyses.oil_outflow.vessels import Prepared, prepare
from searoom.arrays import Array
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.evaluation.outcome import Outcome, Result, Risk
from searoom.models.constants import KNOT
from searoom.models.spills import averages, fits, refit
from searoom.models.spills.coefficients import POOLED
from searoom.models.spills.layouts import OILS, PERSISTENT
from searoom.models.spills.outflow import chance_struck, struck_by_a_boat
from searoom.subjects.spills import ships
from searoom.subjects.spills.products import Outflows
from searoom.subjects.spills.settings import FUEL_LIST
from searoom.subjects.vessels.wording import listing

_AT_ONCE = 25 * averages.BLOCK
_NAMES = {"ship": "the ship", "other": "the other ship"}


@dataclass(frozen=True)
class _Scenarios:
    """For each: the chance of rupture, the m³ of each oil then lost, and the size of the damage."""

    rupture: Array
    oil: Array
    length: Array
    width: Array


def evaluate(settings: Settings, inputs: Inputs) -> Outcome:
    own_fit = inputs.fitted
    outcome = Outcome(tables=dict(own_fit.tables), working=dict(own_fit.working))
    outcome.notes.merge(own_fit.notes)
    blows = _blows(settings, inputs, outcome.notes)
    blocks = -(-settings.scenarios // averages.BLOCK)
    at = averages.points(blocks, inputs.rng()) if settings.residuals else averages.points()
    scenarios = {key: _scenarios(blow, at) for key, blow in blows.items()}
    _results(settings, blows, scenarios, outcome)
    if settings.refit is None and settings.fit == "pooled":
        _add_own_fit(settings, blows, at, outcome)
    outcome.results |= own_fit.results
    if settings.frequency is not None:
        _add_yearly(settings.frequency, settings.accident, settings.asset or inputs.name, outcome)
    _state_basis(settings, blows, outcome)
    _warn_of_ranges(settings, own_fit.find(Refitted), outcome)
    if inputs.detailed:
        tables.add_views(blows["ship"], at, outcome)
    return outcome


def _add_yearly(frequency: float, accident: str, asset: str, outcome: Outcome) -> None:
    results = outcome.results
    spills = frequency * results["spill_probability"].value
    results["spill_frequency"] = Result(spills, "1/yr", "Spill frequency")
    results["oil_outflow"] = Result(
        frequency * results["expected_outflow"].value, "m3/yr", "Expected annual oil outflow", headline=True
    )
    outcome.risks.append(Risk(asset, "ship collision" if accident == "collision" else "grounding", "spill", spills))
    outcome.assumptions.append("The annual figures take every accident of the given frequency to be the one described.")


def _nearest(vessel: Prepared) -> str:
    return str(ships.nearest_design(vessel.particulars["hull"], vessel.ship.length))


def _blows(settings: Settings, inputs: Inputs, notes: Notes) -> dict[str, Blow]:
    lines = ships.fuel_lines(inputs.table(settings.fuel_list, FUEL_LIST).frame) if settings.fuel_list else {}
    if settings.fuel_list and not lines:
        raise InputError("no type of vessel is listed with its fuel at three different lengths", setting="fuel_list")
    notes.fitted.update(ships.describe_lines(lines))
    options = {"accident": settings.accident, "fuel": settings.fuel, "lines": lines}
    options["gallons"] = settings.volumes == "grounding"

    def published(vessel: Prepared) -> fits.Fit:
        name = _nearest(vessel) if settings.fit == "own" else POOLED[vessel.particulars["hull"]]
        try:
            return fits.published(settings.accident, name)
        except InputError as error:
            raise InputError(error.message, setting="fit") from None

    ship = prepare(settings.ship, "ship", inputs, **options)
    fit = refit.restore(inputs.fitted.read(Refitted).model) if settings.refit else published(ship)
    if settings.other is None:
        return {"ship": Blow(settings, ship, fit, settings.speed)}
    other = prepare(settings.other, "other", inputs, **options)
    blow = Blow(settings, ship, fit, settings.speed, other, settings.other_speed, settings.from_head_on)
    if settings.struck == "ship":
        return {"ship": blow}
    chance = float(chance_struck(ship.ship, settings.speed, other.ship, settings.other_speed, settings.from_head_on))
    reverse = Blow(settings, other, published(other), settings.other_speed, ship, settings.speed, settings.from_head_on)
    return {"ship": replace(blow, chance=chance), "other": replace(reverse, chance=1 - chance)}


def _scenarios(blow: Blow, at: averages.Points) -> _Scenarios:
    parts = []
    for start in range(0, len(at.position), _AT_ONCE):
        spill = blow.spill(at.take(slice(start, start + _AT_ONCE)))
        parts.append((spill.rupture, spill.oil, *blow.damage(spill)))
    return _Scenarios(*map(np.concatenate, zip(*parts, strict=True)))


def _results(settings: Settings, blows: dict[str, Blow], scenarios: dict[str, _Scenarios], outcome: Outcome) -> None:
    count = len(scenarios["ship"].rupture)
    leaks = {key: blow.chance * scenarios[key].rupture for key, blow in blows.items()}
    by_oil = {key: (leaks[key][:, None] * scenarios[key].oil).mean(axis=0) for key in blows}
    volumes = {key: scenarios[key].oil.sum(axis=1) for key in blows}
    by_block = sum(leaks[key] * volumes[key] for key in blows).reshape(-1, averages.BLOCK).mean(axis=1)
    error = float(by_block.std(ddof=1) / np.sqrt(len(by_block))) if settings.residuals else None
    expected, rupture = float(by_block.mean()), float(np.sum([leak.mean() for leak in leaks.values()]))
    sizes, which = np.unique(np.concatenate([[0.0], *volumes.values()]).round(3), return_inverse=True)
    chances = np.bincount(which, np.concatenate([[max(1 - rupture, 0) * count], *leaks.values()])) / count
    oils = np.sum(list(by_oil.values()), axis=0)
    across = "penetration" if settings.accident == "collision" else "width of the gash"
    outcome.results = results = {
        "expected_outflow": Result(expected, "m3", "Expected outflow", standard_error=error, headline=True),
        "rupture_probability": Result(rupture, "1", "Chance of rupture", headline=True),
        "outflow_given_rupture": Result(expected / (rupture or 1), "m3", "Outflow, given rupture", headline=True),
        "spill_probability": Result(float(chances[1:].sum()), "1", "Chance that oil escapes"),
        "persistent_outflow": Result(float(oils[PERSISTENT].sum()), "m3", "Expected outflow of persistent oil"),
        "non_persistent_outflow": Result(
            float(oils[~PERSISTENT].sum()), "m3", "Expected outflow of non-persistent oil"
        ),
    }
    for percent in (50, 95, 99):
        size = float(sizes[np.searchsorted(chances.cumsum(), percent / 100)])
        results[f"outflow_p{percent}"] = Result(size, "m3", f"Outflow not passed in {percent} % of accidents")
    results["damage_length"] = Result(float(scenarios["ship"].length.mean()), "m", "Mean length of the damage")
    results["damage_width"] = Result(float(scenarios["ship"].width.mean()), "m", f"Mean {across}")
    if "other" in blows:
        results["struck_probability"] = Result(blows["ship"].chance, "1", "Chance that the ship is the one struck")
        results["other_ship_outflow"] = Result(
            float(by_oil["other"].sum()), "m3", "Expected outflow from the other ship"
        )
    if not rupture:
        del results["outflow_given_rupture"]
        outcome.not_assessed["outflow_given_rupture"] = "There is no blow, so the hull cannot rupture."
    outcome.keep(Outflows(settings.accident, sizes, chances))
    outcome.tables["outflows"] = pd.DataFrame({"volume_m3": sizes, "probability": chances})
    rows = [
        (_NAMES[key], oil.replace("_", " "), blow.vessel.ship.oil[index], by_oil[key][index])
        for key, blow in blows.items()
        for index, oil in enumerate(OILS)
        if blow.vessel.ship.oil[index] > 0
    ]
    outcome.tables["oils"] = pd.DataFrame(rows, columns=["ship", "oil", "aboard_m3", "expected_outflow_m3"])


def _add_own_fit(settings: Settings, blows: dict[str, Blow], at: averages.Points, outcome: Outcome) -> None:
    """Pooling exaggerates the effect of size, so the nearest design's own fit is shown beside it."""
    try:
        own = [replace(blow, fit=fits.published(settings.accident, _nearest(blow.vessel))) for blow in blows.values()]
    except InputError:
        return
    some = at.take(slice(_AT_ONCE))
    expected = sum(blow.chance * blow.spill(some).expected.sum(axis=1).mean() for blow in own)
    label = "Expected outflow by the nearest design's own fit"
    outcome.results["expected_outflow_by_own_fit"] = Result(float(expected), "m3", label)


def _state_basis(settings: Settings, blows: dict[str, Blow], outcome: Outcome) -> None:
    collision, first = settings.accident == "collision", blows["ship"]
    outcome.assumptions += [
        "Each tank that the damage touches empties. No oil is held back by the pressure of the sea.",
        "The fits describe collisions that do damage, and a quarter of those simulated did none. The blow is to port."
        if collision
        else "The rock is rigid, and the gash starts at the bow.",
    ]
    if settings.residuals:
        outcome.assumptions.append("The scatter of the damage's length is independent of that of its width.")
    if not settings.fuel:
        outcome.assumptions.append("Only cargo is counted, and no fuel.")
    if first.other and "other" not in blows:
        used = [guess for guess in first.other.guesses if any(w in guess for w in ("displacement", "bow"))]
        if used:
            outcome.assumptions.append(f"Assumed for the other ship: {'; '.join(used)}.")
    for key, blow in blows.items():
        vessel, name = blow.vessel, _NAMES[key]
        if guesses := [
            guess for guess in vessel.guesses if guess != ships.UNCOUNTED and (collision or "bow" not in guess)
        ]:
            outcome.assumptions.append(f"Assumed for {name}: {'; '.join(guesses)}.")
        if ships.UNCOUNTED in vessel.guesses:
            if not any(each.vessel.ship.oil.any() for each in blows.values()):
                raise InputError("give the `diesel` aboard: there is no sound estimate for a small craft", setting=key)
            outcome.warnings.append(f"The fuel of {name} is not counted. Give its `diesel`.")
        elif not vessel.ship.oil.any():
            outcome.warnings.append(f"No oil is counted aboard {name}.")
        if blow.other and struck_by_a_boat(vessel.ship, blow.other.ship):
            outcome.warnings.append(
                f"No striking ship under 500 t was simulated, so the damage to {name} is overstated."
            )
        if blow.other and vessel.ship.length <= blow.other.ship.breadth:
            outcome.assumptions.append(f"If struck, {name} loses all its oil: it is no longer than the other is broad.")
        elif not (settings.refit and key == "ship") and ships.beyond_fits(vessel.ship):
            outcome.warnings.append(
                f"The fits were made for tankers 190 to 266 m long and 27 to 50 m broad, so for {name} "
                f"({vessel.ship.length:.0f} by {vessel.ship.breadth:.0f} m) they are an extrapolation."
            )
    outcome.unused = ["rock"] if collision else ["struck", "angle_zero"]
    if not settings.residuals:
        outcome.unused.append("scenarios")
    if settings.refit:
        outcome.unused.append("fit")


def _warn_of_ranges(settings: Settings, refitted: Refitted | None, outcome: Outcome) -> None:
    rock = settings.rock
    given = {"speed": settings.speed, "other_speed": settings.other_speed, "rock_depth": rock.depth}
    given |= {"apex_angle": rock.apex_angle, "tip_radius": rock.tip_radius}
    ranges: dict[str, tuple[float, float]] = {
        "speed": (0, 20 * KNOT),
        "other_speed": (0, 20 * KNOT),
        "rock_depth": (0, 17.2),
    }
    ranges = refitted.ranges if refitted else ranges | {"apex_angle": (15, 50), "tip_radius": (0, 10)}
    outside = [
        name.replace("_", " ")
        for name, value in given.items()
        if value is not None and not ranges[name][0] - 1e-6 <= value <= ranges[name][1] + 1e-6
    ]
    if outside:
        outcome.warnings.append(f"Outside the range of the simulations behind the fit: {listing(outside)}.")
    if not settings.residuals:
        outcome.warnings.append(
            "The scatter of the damage is left out, which can halve a double hull's chance of a leak."
        )
    if (
        settings.accident == "grounding"
        and "outflow_given_rupture" in outcome.results
        and outcome.results["spill_probability"].value == 0
    ):
        outcome.warnings.append(
            "The fitted gash ends short of every oil tank. That does not show that a grounding is safe."
        )
