"""Candidates on a network of legs, times causation factors, give accidents a year."""

import re

import numpy as np
import pandas as pd

from searoom.analyses.waterway_legs import cautions, tables
from searoom.analyses.waterway_legs.details import LABELS, Basis, Surveyed
from searoom.analyses.waterway_legs.factors import Factors, factors
from searoom.analyses.waterway_legs.hazards import hazards
from searoom.analyses.waterway_legs.ledger import ledger
from searoom.analyses.waterway_legs.network import built, changed, plane
from searoom.analyses.waterway_legs.settings import AIS_KEYS, AIS_KEYS_OF_SIZE, Settings, Survey
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Outcome, Result, Risk
from searoom.models.constants import YEAR_DAYS
from searoom.models.traffic import meetings
from searoom.models.waterways.network import ALLISIONS, COLLISIONS, GROUNDINGS, Network
from searoom.models.waterways.strikes import Chart
from searoom.stats.counts import poisson_rate
from searoom.subjects.vessels.wording import listing

# The sums that are also given by ship type, and their hazard in the risk register.
_EVENTS = {
    "collision": (COLLISIONS, "ship collision"),
    "powered_grounding": (GROUNDINGS[:2], "grounding"),
    "drift_grounding": (GROUNDINGS[2:], "grounding"),
    "allision": (ALLISIONS, "allision"),
}
_LACKING = {"grounding": "There is no land or depth area near the legs.", "allision": "No structure is given."}
_OF_HAZARDS = (
    *Survey.model_fields,
    "model",
    "depths",
    "contour_interval",
    "land",
    "shoreline",
    "structures",
    "new_structures",
)
# The ledger holds for any value of these.
_AFTER_LEDGER = {"causation", "accidents", "require", "title", "asset", "cases", "sweep", "uncertainty"}
_MOST_PAIRED = 2000


def evaluate(settings: Settings, inputs: Inputs) -> Outcome:
    outcome, fitted = Outcome(), inputs.fitted
    if fitted.not_assessed:
        return Outcome(not_assessed=dict(fitted.not_assessed), unused=list(Settings.model_fields))
    outcome.warnings.append(cautions.METHOD)
    outcome.notes.merge(fitted.notes)
    given = inputs.dataset(settings.model).tables if settings.model else fitted.working
    if given["ships"].empty:
        raise InputError("no leg of the model has any traffic", setting="model")
    grid, used = plane(given["waypoints"]), factors(settings, inputs, outcome.notes)
    unchanged = built(given, grid, used.reduction)
    network = changed(unchanged, settings, grid)
    key = repr([getattr(settings, name) for name in _OF_HAZARDS])
    around = inputs.latest("hazards", key, lambda: hazards(settings, given["waypoints"], grid, inputs))
    outcome.notes.merge(around.notes)
    key = repr([used.listed[len(LABELS) :], [value for name, value in settings if name not in _AFTER_LEDGER]])
    counted = inputs.latest("ledger", key, lambda: ledger(network, around, used.rules))
    table = counted.frequencies(used.causation)
    _add_results(table, network, around.chart, outcome)
    if surveyed := fitted.find(Surveyed):
        outcome.results["share_on_legs"] = Result(
            100 * surveyed.share_on_legs, "percent", "Ship-hours under way that follow a leg"
        )
        if not (settings.growth or settings.rerouting or settings.lanes or settings.leg_reductions):
            _check_lanes(unchanged, fitted.working["transits"], outcome.keep(surveyed), used, outcome)
    _compare_with_record(settings, outcome)
    cautions.of_drawing(network, table, outcome.notes)
    cautions.of_hazards(network, around.chart, counted, settings, outcome.notes)
    _state_basis(settings, around.chart, given["ships"], outcome)
    cautions.of_missed_turns(table, outcome.notes)
    for event, (_, hazard) in _EVENTS.items():
        if result := outcome.results.get(f"{event}_frequency"):
            words = event.replace("_", " ")
            outcome.risks.append(
                Risk(settings.asset or inputs.name, hazard, words, result.value, lon=grid.lon, lat=grid.lat)
            )
    outcome.keep(tables.places(network, around.chart, table, grid))
    if inputs.detailed:
        outcome.keep(Basis(used.listed, around.credit, tables.worked_pair(network, used.causation)))
        outcome.tables, outcome.files = outcome.tables | fitted.tables, dict(fitted.files)
        tables.add_views(network, around, counted, used.causation, grid, outcome)
        if surveyed:
            outcome.keep(surveyed)
            outcome.working = {name: fitted.working[name] for name in ("density", "transits", "lanes", "legs")}
    if inputs.base:
        # A case need not repeat a warning of the base case for the sake of its figures.
        said = {re.sub(r"\d+", "", text) for text in inputs.base.warnings}
        outcome.warnings = [text for text in outcome.warnings if re.sub(r"\d+", "", text) not in said]
    return outcome


def _add_results(table: pd.DataFrame, network: Network, chart: Chart, outcome: Outcome) -> None:
    present = {"collision": True, "grounding": not chart.structure.all(), "allision": chart.structure.any()}
    assessed = [accident for group, members in tables.GROUPS.items() if present[group] for accident in members]

    def add(
        name: str, members: tuple[str, ...], label: str, rows: pd.DataFrame = table, *, headline: bool = False
    ) -> None:
        if members[0] in assessed:
            value = float(rows["frequency_per_yr"][rows["accident"].isin(members)].sum())
            outcome.results[name] = Result(value, "1/yr", label, headline=headline)

    for group, members in tables.GROUPS.items():
        add(f"{group}_frequency", members, f"{group.capitalize()} frequency", headline=True)
        if not present[group]:
            outcome.not_assessed[f"{group}_frequency"] = _LACKING[group]
    only = "" if all(present.values()) else f" ({listing(f'{group}s' for group in present if present[group])} only)"
    add("accident_frequency", tuple(assessed), f"Accident frequency{only}")
    for accident, label in LABELS.items():
        name = (
            "drift_grounding"
            if accident == "grounding_drift"
            else "drift_allision"
            if accident == "allision_drift"
            else accident
        )
        add(
            f"{name}_frequency",
            (accident,),
            f"{label} frequency" if "," not in label else label.replace(",", " frequency,"),
        )
    add("powered_grounding_frequency", GROUNDINGS[:2], "Powered grounding frequency")
    add("powered_allision_frequency", ALLISIONS[:2], "Powered allision frequency")
    for kind in sorted({kind for flow in network.flows for kind in flow.ships.ship_type}):
        key = re.sub(r"\W+", "_", kind.lower())
        for event, (members, _) in _EVENTS.items():
            label = f"{event.replace('_', ' ').capitalize()} frequency: {kind.lower()}"
            add(
                f"{event}_frequency.{key}",
                members,
                label,
                table[table["ship_type"] == kind],
            )


def _check_lanes(network: Network, transits: pd.DataFrame, surveyed: Surveyed, used: Factors, outcome: Outcome) -> None:
    """Head-on collisions from every pair of observed transits, which needs no fitted lane."""
    total, by_flow = 0.0, dict(iter(transits.groupby("flow")))
    for number in (number for number in by_flow if number % 2 == 0 and number + 1 in by_flow):
        streams = []
        for sign, rows in ((1, by_flow[number]), (-1, by_flow[number + 1])):
            taken = rows.iloc[:: len(rows) // _MOST_PAIRED + 1]
            weight = (
                len(rows)
                / len(taken)
                * YEAR_DAYS
                / surveyed.covered_days
                / np.sqrt(taken["ship_type"].map(used.reduction))
            )
            columns = weight, sign * taken["speed"], taken["beam_m"], taken["beam_m"], sign * taken["offset"]
            streams.append(
                meetings.Stream(*(np.expand_dims(column.to_numpy(float), int(sign > 0)) for column in columns))
            )
        one, other = streams
        on_course = np.abs(one.offset - other.offset) < (one.breadth + other.breadth) / 2
        total += (meetings.meetings(one, other, abs(network.span(number))) * on_course).sum()
    value, fitted = float(total * used.causation["head_on"]), outcome.results["head_on_frequency"].value
    outcome.results["head_on_frequency_unfitted"] = Result(
        value, "1/yr", "Head-on collision frequency from observed pairs of transits"
    )
    if not value / 1.5 <= fitted <= 1.5 * value:
        outcome.warnings.append(
            f"The fitted lanes give {fitted:.2g} head-on collisions a year, and the observed pairs of transits give "
            f"{value:.2g}. That result rests on the shape of the fit, and is uncertain by at least as much."
        )


def _compare_with_record(settings: Settings, outcome: Outcome) -> None:
    rows = []
    for group, record in settings.accidents.items():
        if (result := outcome.results.get(f"{group}_frequency")) is None:
            outcome.warnings.append(f"The record of {group}s is not used, since their frequency is not assessed.")
            continue
        rate, (low, high) = record.count / record.period, poisson_rate(record.count, record.period).interval
        outcome.results[f"recorded_{group}_frequency"] = Result(
            rate, "1/yr", f"Recorded {group} frequency", (low, high)
        )
        rows.append((group.capitalize(), result.value, record.count, record.period, low, high))
        if not low <= result.value <= high:
            outcome.warnings.append(
                f"The calculated {group} frequency is {'above' if result.value > high else 'below'} the 95 % "
                "confidence interval of the local record. The causation factors may not suit this waterway."
            )
    if rows:
        columns = ["accident", "calculated_per_yr", "count", "period_yr", "lower_per_yr", "upper_per_yr"]
        outcome.tables["record"] = pd.DataFrame(rows, columns=columns)


def _state_basis(settings: Settings, chart: Chart, ships: pd.DataFrame, outcome: Outcome) -> None:
    outcome.assumptions.append(
        "Each pair of ship classes counts once, and half of a collision is booked to each ship's type. Ships of one "
        "class share a speed and do not overtake each other. Routes that arrive at a waypoint within 10° of parallel "
        "count nothing."
    )
    if ships[["beam_m", "draught_m"]].isna().any(axis=None):
        outcome.assumptions.append(
            "Where the model gives no beam or draught, they are the length over 6.5 and over 17. IWRAP uses a table "
            "of its own."
        )
    outcome.unused += [*AIS_KEYS, *AIS_KEYS_OF_SIZE] if settings.model else []
    outcome.unused.append("needs_legs")
    outcome.unused += [] if settings.depths else ["contour_interval"]
    doubts = {}
    if not (~chart.structure & np.isfinite(chart.level)).any():
        doubts["grounding"] = (
            "No depths are given, so ships ground only at the shore and cannot anchor offshore. Groundings on shoals "
            "are missed."
        )
        if "grounding_frequency" in outcome.results:
            outcome.warnings.insert(1, doubts["grounding"])
        if settings.water_levels or "water_level" in settings.model_fields_set:
            outcome.warnings.append("The water level is not used, since there are no depths.")
    if not len(chart.shapes):
        outcome.unused += ["drift", "check_interval", "widen_hazards", "water_level"]
    if (surveyed := outcome.results.get("share_on_legs")) and surveyed.value < 50:
        doubts[""] = "Less than half of the traffic follows a leg, and the accidents of the rest are not counted."
    required = settings.requirement.name if settings.requirement else ""
    reasons = [text for word, text in doubts.items() if word in required or required.startswith("accident")]
    if reasons and settings.requirement and settings.requirement.side == "at most":
        outcome.no_pass = " ".join(reasons)
