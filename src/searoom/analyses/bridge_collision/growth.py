"""Method II in the years ahead."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from searoom.analyses.bridge_collision.details import Forecast
from searoom.analyses.bridge_collision.settings import Growth, Settings
from searoom.arrays import Array
from searoom.errors import InputError
from searoom.evaluation.outcome import Check, Outcome, Result
from searoom.models.vessels.elements import Crossing
from searoom.models.vessels.growth import grown
from searoom.models.vessels.method2 import frequencies
from searoom.subjects.vessels.assessment import Assessment, assess
from searoom.subjects.vessels.fleet import Traffic, by_class
from searoom.subjects.vessels.piers import Structure
from searoom.subjects.vessels.record import Record
from searoom.subjects.vessels.tables import MEGA
from searoom.subjects.vessels.traffic_fit import TrafficFit

_FREQUENCIES = ("collision_frequency", "collapse_frequency")


def _usual_rate(growth: Growth, outcome: Outcome) -> float | None:
    """Of the classes that have none of their own. None if nothing is said or known of growth."""
    if growth.rate is not None:
        return growth.rate
    if (fit := outcome.find(TrafficFit)) and (trend := fit.observed_growth) is not None:
        outcome.fitted["Growth of traffic"] = f"{100 * trend:.2g} % a year, the trend of the whole years in the AIS"
        return trend
    if growth.by_class or growth.deadweight:
        outcome.assumptions.append("A class with no rate of growth keeps its number of transits.")
        return 0.0
    if growth.year is not None:
        raise InputError("needs a `rate`, since there is no AIS of five whole years to show one", setting="growth.year")
    return None


def _base_year(growth: Growth, record: Record | None) -> float | None:
    if record is None:
        return growth.base_year and growth.base_year + 0.5
    return 0.5 + float(np.average(list(record.base_days), weights=list(record.base_days.values())))


def _years_ahead(settings: Settings, base_year: float | None) -> float:
    growth = settings.growth
    if growth.year is None or base_year is None:
        return settings.growth_years
    if (ahead := growth.year + 0.5 - base_year) < 0:
        raise InputError(f"is before the middle of the base years, {math.floor(base_year)}", setting="growth.year")
    return ahead


def _later(crossing: Crossing, rates: Array, growth: Growth, years: float) -> Crossing:
    return replace(crossing, fleet=grown(crossing.fleet, rates, growth.deadweight, years))


def _add_verdict(later: Assessment, when: str, outcome: Outcome) -> None:
    verdict, known = later.verdict(outcome.no_pass), later.collapse_frequency is not None
    text = f"AF is {'' if known else 'at least '}{later.at_least / later.limit:.2g} times the limit."
    if verdict == "not assessed":
        text = "Today's traffic has no verdict either."
    outcome.checks["collapse_frequency_at_horizon"] = Check(f"Acceptance criterion {when}", verdict, text)


def add_growth(
    settings: Settings, assessment: Assessment, structure: Structure, traffic: Traffic, outcome: Outcome, detailed: bool
) -> None:
    growth, crossing = settings.growth, assessment.crossing
    if (rate := _usual_rate(growth, outcome)) is None:
        outcome.unused.append("growth")
        return
    base_year = _base_year(growth, outcome.find(Record))
    ahead, rates = _years_ahead(settings, base_year), by_class(traffic, growth.by_class, rate, "growth.by_class")
    when = outcome.keep(Forecast(rate, base_year, f"in {growth.year or f'{settings.growth_years} years'}")).when
    changes_mix = bool(growth.by_class or growth.deadweight)
    years = np.append(np.arange(math.ceil(ahead)), ahead) if detailed or not changes_mix else np.array([ahead])
    if changes_mix:
        values = np.array([frequencies(_later(crossing, rates, growth, year)) for year in years]).T
    else:
        values = np.outer([assessment.collisions.sum(), assessment.collapses.sum()], (1 + rate) ** years)
    table = outcome.tables["growth"] = pd.DataFrame({"years_ahead": years})
    for name, series in zip(_FREQUENCIES, values, strict=True):
        if today := outcome.results.get(name):
            table[f"{name}_per_yr"] = series
            outcome.results[f"{name}_at_horizon"] = Result(float(series[-1]), "1/yr", f"{today.label} {when}")
    if changes_mix or growth.year is not None:
        later = _later(crossing, rates, growth, ahead)
        found = assess(later, structure, settings.importance, settings.conventions.share_limit)
        if today := outcome.results.get("required_resistance"):
            needed = float(found.required.max()) / MEGA
            outcome.results["required_resistance_at_horizon"] = Result(needed, "MN", f"{today.label} {when}")
        if growth.year is not None:
            _add_verdict(found, when, outcome)
    outcome.assumptions.append(
        "Growth starts from the mean traffic of the base years. "
        + (
            "Ships that grow in deadweight keep their length, beam and draught."
            if growth.deadweight
            else "Ships keep their size."
        )
    )
    if outcome.verdict == "passes" and len(over := years[table["collapse_frequency_per_yr"] > assessment.limit]):
        first = f"year {over[0]:g}" if base_year is None else f"about {math.floor(base_year + over[0])}"
        outcome.warnings.append(f"With the growth of traffic, the limit is exceeded from {first}.")
