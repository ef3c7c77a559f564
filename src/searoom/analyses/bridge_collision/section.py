"""The bridge-collision part of a report."""

import math
import re

from searoom.analyses.bridge_collision import figures
from searoom.analyses.bridge_collision.calculation import write_calculation
from searoom.analyses.bridge_collision.design_section import write_design_vessels, write_options
from searoom.analyses.bridge_collision.details import Forecast, Overview, SizeCheck, WorkedRow
from searoom.analyses.bridge_collision.findings import write_findings
from searoom.analyses.bridge_collision.results_section import FREQUENCIES, filled, write_frequencies, write_resistance
from searoom.analyses.bridge_collision.settings import Settings
from searoom.evaluation.outcome import Outcome
from searoom.report.page import Page
from searoom.subjects.vessels import traffic_section
from searoom.subjects.vessels.columns import HULLS
from searoom.subjects.vessels.plan import Plan
from searoom.subjects.vessels.plan_figure import plan_figure
from searoom.subjects.vessels.plausible_section import write_alternatives
from searoom.subjects.vessels.record import Record
from searoom.subjects.vessels.wording import listing, percent

_PIER_COLUMNS = {
    "pier": "Pier or span",
    "y_m": "Position on the gate",
    "off_gate_m": "Off the gate",
    "width_m": "Width seen from the path",
    "depth_m": "Depth",
    "clearance_m": "Clearance",
    "grounded_percent": "Transits that ground first",
}
_DOLPHIN_COLUMNS = {
    "pier": "Pier",
    "diameter_m": "Diameter",
    "distance_m": "Distance",
    "angle_deg": "Angle from the path",
    "traffic_met": "Traffic met",
    "capacity_MJ": "Capacity",
    "shielded_share": "Share shielded",
    "PF": "PF of the pier",
}
_FLEET_COLUMNS = {
    "class": "Class",
    "transits_per_yr": "Transits",
    "transits_low_per_yr": "95 % low",
    "transits_high_per_yr": "95 % high",
    "loa_m": "Length",
    "beam_m": "Beam",
    "draught_m": "Draught",
    "dwt_t": "DWT",
    "speed_m_s": "Speed",
}
_SHIP_COLUMNS = {
    "vessel": "Ship",
    "imo": "IMO",
    "mmsi": "MMSI",
    "transits": "Transits",
    "loa_m": "Length",
    "taken_as": "Taken as",
    "taken_at_t": "Estimated DWT",
    "share_percent": "Share",
}
_LENGTH_BAND = re.compile(r"(?:(?<=, )|(?<=, under )|(?<=, over ))([\d–]+) m$")
_UNSTATED = "Not stated in the study."


def section(settings: Settings, outcome: Outcome, page: Page) -> None:
    # What the figures explain: collapse where there is any, else collision.
    collapses = outcome.results.get("collapse_frequency")
    name = "collapse_frequency" if collapses and collapses.value else "collision_frequency"
    limit = outcome.limit.value if outcome.limit and name == "collapse_frequency" else None
    write_findings(outcome, page)
    _write_basis(settings, page)
    _write_bridge(settings, outcome, page)
    _write_traffic(outcome, page)
    write_frequencies(outcome, name, page)
    if outcome.find(WorkedRow):
        write_calculation(settings, outcome, page)
    write_resistance(settings, outcome, page)
    _write_open_questions(outcome, page)
    if outcome.find(WorkedRow):
        _write_sensitivity(settings, outcome, name, page)
    _write_water_levels(outcome, page)
    _write_years(settings, outcome, name, limit, page)
    write_design_vessels(settings, outcome, page)
    if settings.protection is not None and "options" in outcome.tables:
        write_options(settings, outcome, page)


def _write_basis(settings: Settings, page: Page) -> None:
    basis = settings.basis
    page.heading("Scope and basis")
    page.text(
        "The annual frequency of collapse (AF) is found by Method II of the AASHTO LRFD Bridge Design Specifications, "
        "article 3.14.5, and summed over every pier and span listed, every vessel and both directions. The resistances "
        "are inputs. No structural analysis is made, and an element that is not listed is not assessed."
    )
    rows = [
        [f"Reason for the class “{settings.importance}”", basis.importance or _UNSTATED],
        ["Datum of depths and clearances", basis.datum or f"{_UNSTATED} They should refer to high water."],
        ["Source of the resistances", basis.resistance or _UNSTATED],
        ["Scour that the resistances allow for", basis.scour or _UNSTATED],
    ]
    page.rows(["Item", "Basis"], rows, "Basis of the inputs, as the engineer gives it.")


def _write_bridge(settings: Settings, outcome: Outcome, page: Page) -> None:
    piers, angles = outcome.tables["piers"], outcome.read(Overview).angles
    page.heading("Bridge and waterway")
    if outcome.layers:
        traffic_section.site_map(outcome, page)
    if max(map(abs, angles.values()), default=0) > math.radians(0.5):
        courses = listing(f"{abs(math.degrees(angle)):.0f}° {name}" for name, angle in angles.items())
        page.text(f"The paths cross the gate off square, by {courses}. Distances to the piers are square to the paths.")
    page.figure(
        plan_figure(outcome.read(Plan), page),
        "Plan of the bridge, to scale, with the paths that carry 2 % of the traffic or more.",
    )
    if piers[["depth_m", "clearance_m"]].notna().any(axis=None):
        page.figure(
            figures.elevation(outcome, settings.site.channel_edges, page),
            "Elevation along the gate, with the heights exaggerated. A vessel deeper than the water at a pier grounds "
            "before it, and one lower than a span passes under.",
        )
    aside = piers["off_gate_m"].abs()
    grounded = (100 * piers["grounded_share"]).where(piers["depth_m"].notna())
    shown = piers.assign(grounded_percent=grounded, off_gate_m=aside.where(aside >= 1))
    page.table(shown, "The piers and spans.", filled(shown, _PIER_COLUMNS), 60)
    if (dolphins := outcome.tables.get("dolphins")) is not None:
        note = (
            "The share shielded is of the aberrant vessels heading for the pier, by that dolphin alone (LRFD "
            "3.14.5.5). A dolphin with no capacity is taken to stop every vessel."
        )
        page.table(dolphins, "The dolphins.", _DOLPHIN_COLUMNS, 60, note=note)


def _in_feet(band: re.Match[str], page: Page) -> str:
    return "–".join(f"{float(page.axis(float(end), 'm')[0]):.0f}" for end in band[1].split("–")) + " ft"


def _write_traffic(outcome: Outcome, page: Page) -> None:
    observed, fleet, overview = outcome.find(Record) is not None, outcome.tables["fleet"], outcome.read(Overview)
    page.heading("Traffic")
    if observed:
        traffic_section.record_section(outcome, page)
        use = "Method II takes only the mean paths and each vessel's own speed; its spread is a vessel's length."
        traffic_section.fits_section(outcome, page, use)
        page.text(
            f"The draught is fixed (a register's, and not the voyage's) in {percent(overview.fixed_draught)} of the "
            f"transits, and missing in {percent(overview.missing_draught)}. Those ships ground only on a low bound of "
            "2 % of their length."
        )
    if observed and page.units == "us":
        in_feet = fleet["class"].str.replace(_LENGTH_BAND, lambda band: _in_feet(band, page), regex=True)
        fleet = fleet.assign(**{"class": in_feet})
    note = "Means. Each transit is assessed as a class of its own; these groups are for display." if observed else ""
    speeds = {"speed_m_s": traffic_section.speed_unit(page)}
    page.table(fleet, "The fleet.", filled(fleet, _FLEET_COLUMNS), note=note, units=speeds)
    if len(sizes := outcome.working["sizes"].dropna()):
        page.figure(figures.fleet_sizes(sizes), "The fleet by size, and where each size comes from.")
    if check := outcome.find(SizeCheck):
        by_length = page.quantity(check.deadweight_from_length, "t")
        alone = "" if math.isnan(check.deadweight_from_length) else f" ({by_length} from its length alone)"
        page.text(
            f"As a check on the estimates: one design ship ({check.name}) is taken at a deadweight of "
            f"{page.quantity(check.deadweight, 't')}{alone} and a displacement of "
            f"{page.quantity(check.displacement, 't')} ({page.quantity(check.displacement_from_length, 't')} from its "
            "length alone, by Mayette and Brillant 2026). A ship's force goes with the square root of its deadweight."
        )


def _write_open_questions(outcome: Outcome, page: Page) -> None:
    table, ships = outcome.tables.get("alternatives"), outcome.tables.get("ship_register")
    if table is None and ships is None:
        return
    page.heading("What the data cannot tell")
    if table is not None and outcome.limit:
        write_alternatives(table, outcome.limit.value, page)
    if ships is not None:
        of = "AF" if outcome.read(Overview).leading == "collapse_frequency" else "the collision frequency"
        page.text(
            f"The ships below account for {percent(ships['share_of_risk'].sum())} of {of}, and their deadweights are "
            "estimates. They are listed in ship_register.csv, with blank columns for the particulars. Copy that file "
            "beside the study, complete it from a register, and name it as the `ship_register`."
        )
        shown = ships.assign(share_percent=100 * ships["share_of_risk"], taken_as=ships["taken_as"].map(HULLS))
        page.table(shown, f"The ships of estimated size that contribute most to {of}.", filled(shown, _SHIP_COLUMNS))


def _write_sensitivity(settings: Settings, outcome: Outcome, name: str, page: Page) -> None:
    page.heading("Sensitivity")
    page.figure(
        figures.tornado(outcome, name, settings.sensitivity_step),
        f"The {name.replace('_', ' ')} with one input changed at a time, for every vessel or pier. Inputs without "
        "effect are left out.",
    )


def _write_water_levels(outcome: Outcome, page: Page) -> None:
    if (table := outcome.tables.get("water_levels")) is None:
        return
    page.heading("Water levels")
    page.text(
        "The frequencies jump where a class begins to ground, so they are shown at each level. The verdict is for "
        "the depths in the piers table."
    )
    columns = {"level": "Level", "rise_m": "Rise", "share": "Share of traffic"} | FREQUENCIES
    page.table(table, "The bridge at each water level.", filled(table, columns))


def _write_years(settings: Settings, outcome: Outcome, name: str, limit: float | None, page: Page) -> None:
    years, forecast, growth = outcome.tables.get("years"), outcome.find(Forecast), settings.growth
    several = years is not None and len(years) > 1
    if several or forecast:
        page.heading("Base years and growth of traffic")
    if years is not None and several:
        columns = {"year": "Year", "covered_d": "Covered", "transits_per_yr": "Transits"} | FREQUENCIES
        page.table(years, "The bridge under the traffic of each base year alone.", filled(years, columns))
    if forecast is None:
        return

    def yearly(rate: float) -> str:
        return f"{page.number(100 * rate, 2)} % a year"

    origin = "" if growth.rate is not None or not forecast.rate else " (the trend in the AIS, which need not last)"
    changes = [f"traffic changes by {yearly(forecast.rate)}{origin}"]
    changes += [f"the class “{label}” by {yearly(rate)}" for label, rate in growth.by_class.items()]
    changes += [f"the ships' deadweight by {yearly(growth.deadweight)}"] if growth.deadweight else []
    start = (
        "" if forecast.base_year is None else f" from the middle of the base years, in {math.floor(forecast.base_year)}"
    )
    today, later = (page.quantity(outcome.results[key].value, "1/yr") for key in (name, f"{name}_at_horizon"))
    words = name.replace("_", " ")
    page.text(f"If {listing(changes, 20)}{start}, the {words} goes from {today} to {later} {forecast.when}.")
    page.figure(
        figures.growth(outcome.tables["growth"], name, limit, forecast.base_year), f"The {words} in the years ahead."
    )
