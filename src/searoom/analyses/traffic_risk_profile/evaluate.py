"""Exposure becomes accidents and oil a year, for the whole waterway and for each zone."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from searoom.analyses.traffic_risk_profile import calibration, tables
from searoom.analyses.traffic_risk_profile.calibration import Level
from searoom.analyses.traffic_risk_profile.details import Resampled, Surveyed
from searoom.analyses.traffic_risk_profile.fleet import NO_SIZE
from searoom.analyses.traffic_risk_profile.oil import SOURCES
from searoom.analyses.traffic_risk_profile.settings import ACCIDENTS, Settings
from searoom.analyses.traffic_risk_profile.sums import OIL_COLUMNS, Sums, summed
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Outcome, Result, Risk
from searoom.models.constants import YEAR_DAYS
from searoom.models.traffic import approaches
from searoom.models.traffic.coverage import HOUR
from searoom.subjects.spills import ships
from searoom.subjects.vessels.wording import duration_words, listing

_MIN_DAYS_TO_RESAMPLE, _RESAMPLES = 5, 1000
# The mean weight of an encounter, below which none is a near miss.
_FAINT_WEIGHT = 1e-3
_HAZARDS = {"collision": "ship collision", "allision": "allision"}


def _words(accident: str) -> str:
    return accident.replace("_", " ") + "s"


def evaluate(settings: Settings, inputs: Inputs) -> Outcome:
    surveyed, sums = inputs.fitted.read(Surveyed), summed(settings, inputs)
    outcome = Outcome()
    outcome.notes.merge(inputs.fitted.notes)
    per_year = YEAR_DAYS / outcome.keep(surveyed).covered_days
    totals = sums.cells.groupby("accident")[["hours", "count", *OIL_COLUMNS]].sum().reindex(ACCIDENTS, fill_value=0)
    basis = outcome.keep(calibration.basis(settings, (per_year * totals["hours"]).to_dict()))
    reference = calibration.reference(basis, inputs.base)
    levels = calibration.levels(settings, reference)
    scale = sums.cells["accident"].map({name: level.kappa * per_year for name, level in levels.items()}).astype(float)
    cells = sums.cells.assign(frequency=scale * sums.cells["hours"], outflow=scale * sums.cells["oil"])
    resampled = outcome.keep(_resample(sums, inputs))
    if levels:
        _add_totals(totals, levels, per_year, sums.has_oil, outcome)
    for accident in ACCIDENTS:
        if totals["hours"][accident] or reference[accident]:
            _add_accident(
                accident, totals.loc[accident], levels.get(accident), per_year, sums.has_oil, resampled, outcome
            )
        else:
            outcome.not_assessed[f"{accident}_frequency"] = calibration.lacking(accident)
    if not sums.has_oil:
        outcome.not_assessed["oil_outflow"] = (
            "No oil is known aboard any vessel. Give a `ship_register`, or `vessels.unknown`."
        )
    # Cases change the exposure more than its shares, so with cases it stays the headline.
    _add_zones(cells, sums, bool(levels), not (levels or settings.cases or settings.sweep), outcome)
    outcome.keep(tables.compared(cells, sums, per_year, levels, basis, resampled, inputs.base))
    _state_basis(settings, sums, levels, outcome, inputs)
    west, south, east, north = surveyed.area
    middle = (west + (east - west) % 360 / 2 + 180) % 360 - 180, (south + north) / 2
    for accident in levels:
        hazard, frequency = _HAZARDS.get(accident, "grounding"), outcome.results[f"{accident}_frequency"].value
        outcome.risks.append(
            Risk(settings.asset or inputs.name, hazard, accident.replace("_", " "), frequency, None, None, *middle)
        )
    if inputs.detailed:
        tables.add_views(cells, sums, levels, inputs, outcome)
    return outcome


def _resample(sums: Sums, inputs: Inputs) -> Resampled:
    """Hours a day and hours × m³ a day, for each draw of whole days. Cases draw the same days."""
    days = inputs.fitted.working["days"].set_index("day")["covered"]
    if days.sum() < _MIN_DAYS_TO_RESAMPLE:
        return Resampled({})
    drawn = inputs.rng("days").multinomial(len(days), np.full(len(days), 1 / len(days)), _RESAMPLES)
    draws = {
        str(accident): (
            (drawn @ part.set_index("day")[["hours", "oil"]].reindex(days.index, fill_value=0).to_numpy()).T
            / (drawn @ days.to_numpy())
        )
        for accident, part in sums.days.groupby("accident")
    }
    return Resampled(draws)


def _add_totals(
    totals: pd.DataFrame, levels: dict[str, Level], per_year: float, has_oil: bool, outcome: Outcome
) -> None:
    partial = any(totals["hours"][accident] and accident not in levels for accident in ACCIDENTS)
    only = f" ({listing(map(_words, levels))} only)" if partial else ""

    def add(name: str, columns: list[str], unit: str, label: str, headline: bool = False) -> None:
        parts = {key: float(level.kappa * per_year * totals.loc[key, columns].sum()) for key, level in levels.items()}
        outcome.results[name] = Result(
            sum(parts.values()), unit, label + only, calibration.interval(parts, levels), headline=headline
        )

    if has_oil:
        add("oil_outflow", ["oil"], "m3/yr", "Average outflow", headline=True)
    add("accident_frequency", ["hours"], "1/yr", "Frequency of accidents", headline=True)
    if frequency := outcome.results["accident_frequency"].value:
        outcome.results["return_period"] = Result(1 / frequency, "yr", "Mean time between accidents" + only)
    if has_oil:
        add("persistent_outflow", SOURCES[::2], "m3/yr", "Outflow of persistent oil")
        add("focus_outflow", SOURCES[:2], "m3/yr", "Outflow from focus vessels")


def _add_accident(
    accident: str,
    total: pd.Series,
    level: Level | None,
    per_year: float,
    has_oil: bool,
    resampled: Resampled,
    outcome: Outcome,
) -> None:
    results, words = outcome.results, _words(accident)
    hours, oil = resampled.of(accident)
    noise = tables.limits(hours), tables.limits(oil[hours > 0] / hours[hours > 0])
    exposure = float(total["hours"] * per_year / YEAR_DAYS)
    results[f"{accident}_exposure"] = Result(
        exposure, "h/d", f"Exposure to {words}", noise[0], headline="accident_frequency" not in results
    )
    if has_oil and total["hours"]:
        each = float(total["oil"] / total["hours"])
        results[f"{accident}_outflow_per_accident"] = Result(each, "m3", f"Mean outflow of one {words[:-1]}", noise[1])
    if level is None:
        outcome.not_assessed[f"{accident}_frequency"] = (
            "There is no record of them in the base case, so only their shares are given."
        )
        return
    yearly = [("frequency", "hours", "1/yr", f"Frequency of {words}")]
    if has_oil:
        yearly.append(("outflow", "oil", "m3/yr", f"Outflow from {words}"))
    if accident == "drift_grounding" and has_oil:
        yearly.append(("outflow_upper", "upper", "m3/yr", "Outflow from drift groundings, at the ships' own speed"))
    for name, column, unit, label in yearly:
        value = float(level.kappa * per_year * total[column])
        results[f"{accident}_{name}"] = Result(
            value, unit, label, calibration.interval({accident: value}, {accident: level})
        )


def _add_zones(cells: pd.DataFrame, sums: Sums, calibrated: bool, lead_with_shares: bool, outcome: Outcome) -> None:
    for zone in sums.zones:
        inside = cells[cells["zone"] == zone]
        if calibrated:
            outcome.results[f"accident_frequency.{zone}"] = Result(
                float(inside["frequency"].sum()), "1/yr", f"Accidents: {zone}"
            )
            if sums.has_oil:
                outcome.results[f"oil_outflow.{zone}"] = Result(
                    float(inside["outflow"].sum()), "m3/yr", f"Outflow: {zone}"
                )
    for accident in ACCIDENTS:
        hours = cells[cells["accident"] == accident].groupby("zone")["hours"].sum()
        for zone in sums.zones if hours.sum() else ():
            share, leads = float(100 * hours.get(zone, 0) / hours.sum()), lead_with_shares and zone == hours.idxmax()
            outcome.results[f"{accident}_share.{zone}"] = Result(
                share, "percent", f"Share of {_words(accident)}: {zone}", headline=leads
            )
            if leads:
                outcome.results[f"{accident}_exposure"] = replace(
                    outcome.results[f"{accident}_exposure"], headline=False
                )
    if empty := [zone for zone in sums.zones if zone not in set(cells["zone"])]:
        outcome.warnings.append(f"No cell with any exposure has its centre in {listing(empty)}.")


def _state_basis(settings: Settings, sums: Sums, levels: dict[str, Level], outcome: Outcome, inputs: Inputs) -> None:
    days, kinds = inputs.fitted.read(Surveyed).covered_days, set(inputs.fitted.layers["obstacles"]["kind"])
    outcome.assumptions += [
        "The tracks set the pattern of accidents, and the record sets their number. The maps are in the manner of the "
        "Vessel Traffic Risk Assessment (van Dorp et al. 2008), but do not reproduce its simulation.",
        "The constants of a missed turn and of repair follow secondary accounts of IWRAP, and were not confirmed "
        "against it. Anchoring, rescue tugs and curved drift are left out.",
        "Outflow is by the pooled fits of van de Wiel (2008), over 100 points of impact. Groundings are on rock of "
        "unknown shape and depth. The maps show where oil is released, and not where it goes.",
        "Small craft without AIS are missing, and so are barges unless the table of vessels describes them.",
    ]
    if kinds and "shoal" not in kinds:
        outcome.assumptions.append("No depths are given, so ships ground at the shore and shoals are missed.")
    if "structure" in kinds:
        outcome.assumptions.append(
            "An allision is taken as a blow at 45° from a blunt bow without mass, at the ship's speed."
        )
        if settings.drift.onto_structure == "allision":
            outcome.assumptions.append(
                "Allisions under power and adrift share one record. An hour on a course for a structure counts as "
                f"{approaches.powered_in_drift_hours(settings.powered.check_interval):.0f} hours in which a blackout "
                "would carry the ship onto it, by IWRAP's causation factor and one blackout a year at sea."
            )
    else:
        outcome.unused.append("drift.onto_structure")
    _state_encounters(settings, sums, outcome)
    if days < 360:
        outcome.warnings.append(
            f"The AIS covers {duration_words(days)}, which stands here for the whole year's pattern of traffic."
        )
    if settings.speed_limits:
        outcome.warnings.append(
            "A slower ship is exposed for longer, and gets no credit here for its extra time to react, so a speed "
            "limit can raise the frequency while it lowers each spill. Give any such credit in `relative_risk`."
        )
    for key, level in {level.key: level for level in levels.values()}.items():
        if level.record.count == 0:
            outcome.warnings.append(f"The record has no {key.replace('_', ' ')}, so half of one is taken (Jeffreys).")
    if sums.has_oil and not settings.outflow.boats_hole_ships:
        outcome.assumptions.append("A craft under 500 t does not hole a ship of ten times its mass.")
    _state_fleet(sums, outcome, inputs)
    if inputs.base:
        # A case need not repeat a warning of the base case for the sake of its counts.
        said = {re.sub(r"[\d,]+", "", text) for text in inputs.base.warnings if " vessels" in text or "500 t" in text}
        outcome.warnings = [text for text in outcome.warnings if re.sub(r"[\d,]+", "", text) not in said]
    outcome.fitted["Exposure"] = f"from {duration_words(days)} of tracks"
    if settings.accidents.grounding is None:
        outcome.unused.append("accidents.powered_to_drift")
    if not kinds:
        outcome.unused += ["powered", "drift", "drift_rose", "outflow.rocky_share"]
    if not (sums.fleet.frame["type"] == "tanker").any():
        outcome.unused += ["vessels.hull", "vessels.cargo", "vessels.loads"]


def _state_encounters(settings: Settings, sums: Sums, outcome: Outcome) -> None:
    rules, collisions = settings.encounters, sums.cells[sums.cells["accident"] == "collision"]
    if rules.weighting == "equal":
        outcome.unused.append("encounters.passing_scale")
        outcome.assumptions.append(
            "Every encounter counts alike, however wide the pass, so separating opposing traffic shows no benefit."
        )
        return
    outcome.assumptions.append(
        "An encounter counts by how close the present courses would pass. The scale of that weight is assumed."
    )
    if collisions["hours"].sum() * HOUR < _FAINT_WEIGHT * settings.tracks.step * collisions["count"].sum():
        outcome.warnings.append(
            "Hardly any encounter is close, so the exposure to collisions rests on distant passes and on "
            "`encounters.passing_scale`. Read it as very small, and not as a precise figure."
        )


def _state_fleet(sums: Sums, outcome: Outcome, inputs: Inputs) -> None:
    mmsi = inputs.fitted.working["voyages"]["mmsi"].to_numpy()

    def how_many(which: np.ndarray) -> int:
        return len(np.unique(mmsi[which & sums.involved]))

    total = how_many(sums.involved)
    for words, which in sums.fleet.guesses.items():
        if count := how_many(which):
            lost = words in (ships.UNCOUNTED, NO_SIZE)
            (outcome.warnings if lost else outcome.assumptions).append(f"For {count:,} of {total:,} vessels: {words}.")
    fleet = sums.fleet.fleet.ships
    if count := how_many(ships.beyond_fits(fleet) & fleet.oil.any(axis=1)):
        outcome.warnings.append(
            f"{count:,} of {total:,} vessels lie outside the sizes of the outflow fits (190 to 266 m long, 27 to 50 m "
            "broad), so their outflow is an extrapolation."
        )
    collisions = sums.cells[sums.cells["accident"] == "collision"]
    if (by_boats := collisions["by_boats"].sum()) > 0.05 * collisions["oil"].sum():
        outcome.warnings.append(
            f"{100 * by_boats / collisions['oil'].sum():.0f} % of the outflow from collisions is from ships struck by "
            "craft under 500 t, which the fits overstate. Setting `outflow.boats_hole_ships` to false leaves it out."
        )
    drift = sums.cells[sums.cells["accident"] == "drift_grounding"]
    if drift["oil"].sum() < 0.1 * drift["upper"].sum():
        outcome.warnings.append(
            "At the speed of drift the fitted gash seldom reaches an oil tank. That does not show that drifting is "
            "safe: see the upper value, at the ships' own speed."
        )
    powered = sums.cells[sums.cells["accident"] == "powered_grounding"]
    if sums.has_oil and len(powered) and not powered["oil"].any():
        outcome.warnings.append(
            "No grounding opens a tank by the fits, which give a small or slow vessel only a short gash. Do not "
            "read that as safety."
        )
    outcome.fitted |= ships.describe_lines(sums.fuel_lines)
