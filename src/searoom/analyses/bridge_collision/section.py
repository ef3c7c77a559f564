"""The bridge-collision part of a report."""

import math

from searoom.analyses.bridge_collision import figures
from searoom.analyses.bridge_collision.calculation import write_calculation
from searoom.analyses.bridge_collision.design_section import write_design_vessels, write_options
from searoom.analyses.bridge_collision.settings import Settings
from searoom.evaluation.outcome import Outcome
from searoom.report.page import Page
from searoom.shared.vessels import traffic_section
from searoom.shared.vessels.wording import called, duration_words, listing

_PIER_COLUMNS = {
    "pier": "Pier",
    "y_m": "Position",
    "width_m": "Width",
    "depth_m": "Depth",
    "dolphins": "Dolphins",
    "collision_frequency_per_yr": "Collisions",
    "collapse_frequency_per_yr": "Collapses",
}
_RESISTANCE_COLUMNS = {
    "pier": "Pier",
    "allowed_frequency_per_yr": "Share of the limit",
    "resistance_MN": "Present resistance",
    "required_resistance_MN": "Needed along the channel",
    "required_across_MN": "Needed across it",
    "drifting_barge_force_MN": "Empty barge adrift",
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


def section(settings: Settings, outcome: Outcome, page: Page) -> None:
    # What the figures explain: collapse where there is any, else collision.
    collapses = outcome.results.get("collapse_frequency")
    name = "collapse_frequency" if collapses and collapses.value else "collision_frequency"
    limit = outcome.limit.value if outcome.limit and name == "collapse_frequency" else None
    _write_findings(outcome, name, page)
    _write_traffic(settings, outcome, page)
    _write_piers(settings, outcome, name, limit, page)
    if "governing" in outcome.details:
        write_calculation(settings, outcome, page)
        _write_resistance(settings, outcome, page)
        _write_variations(settings, outcome, name, limit, page)
    write_design_vessels(settings, outcome, page)
    if settings.protection is not None and "options" in outcome.tables:
        write_options(settings.protection, outcome, page)


def _filled(outcome: Outcome, table: str, columns: dict[str, str]) -> dict[str, str]:
    frame = outcome.tables[table]
    return {name: label for name, label in columns.items() if name in frame and frame[name].notna().any()}


def _once_in(frequency: float, page: Page) -> str:
    if frequency > 0.67:
        return f"about {page.number(frequency, 2)} times a year"
    return f"about once in {page.quantity(1 / frequency, 'yr', 2)}"


def _write_findings(outcome: Outcome, name: str, page: Page) -> None:
    collisions, collapses = outcome.results["collision_frequency"].value, outcome.results.get("collapse_frequency")
    if not collisions:
        page.finding("By AASHTO Method II, no vessel of this fleet can reach a pier.")
        return
    text = f"By AASHTO Method II, a vessel would strike a pier {_once_in(collisions, page)}"
    if collapses is None:
        text += ". That is a frequency of collision, and must not be compared with the limit on collapse."
    elif collapses.value:
        text += f", and bring the bridge down {_once_in(collapses.value, page)}."
    else:
        text += ", but every pier resists the force of every vessel that can reach it."
    if (record := outcome.details.get("record")) and record["covered_days"] < 28:
        covered = duration_words(record["covered_days"])
        text = f"These figures rest on {covered} of AIS, too little for a yearly rate worth using. {text}"
    shares = (
        outcome.tables["piers_by_class"].set_index(["pier", "class"])[f"{name}_per_yr"] / outcome.results[name].value
    )
    by_pier, by_class = shares.groupby("pier").sum(), shares.groupby("class").sum()
    page.finding(
        f"{text} Of the {name.replace('_', ' ')}, {100 * by_pier.max():.0f} % falls on {called(by_pier.idxmax())}. "
        f"Vessels of the class “{by_class.idxmax()}” cause {100 * by_class.max():.0f} % of it."
    )
    piers = outcome.tables["piers"]
    short = piers[
        (piers["collision_frequency_per_yr"] > 0) & ~(piers["resistance_MN"] >= piers["required_resistance_MN"])
    ]
    if "required_resistance" in outcome.results and outcome.verdict != "passes" and len(short):
        needs = (
            f"{page.quantity(row.required_resistance_MN, 'MN')} at {called(row.pier)}"
            + ("" if math.isnan(row.resistance_MN) else f" (now {page.quantity(row.resistance_MN, 'MN')})")
            for row in short.sort_values("required_resistance_MN", ascending=False).itertuples()
        )
        page.finding(f"On the stated assumptions, meeting the limit takes a lateral resistance of {listing(needs, 4)}.")


def _write_traffic(settings: Settings, outcome: Outcome, page: Page) -> None:
    observed = "record" in outcome.details
    page.heading("Site and traffic")
    if outcome.layers:
        traffic_section.site_map(outcome, page)
    if observed:
        traffic_section.record_section(outcome, page)
        use = "Method II takes only the mean paths and each vessel's own speed; its spread is a vessel's length."
        traffic_section.fits_section(outcome, page, use)
    note = "Means. Each transit is assessed as a class of its own; these groups are for display." if observed else ""
    page.table(outcome.tables["fleet"], "The fleet.", _filled(outcome, "fleet", _FLEET_COLUMNS), note=note)
    sizes = outcome.working["sizes"].dropna()
    if len(sizes):
        page.figure(figures.fleet_sizes(sizes), "The fleet by size, and where each size comes from.")
    if check := outcome.details.get("size_check"):
        tonnes = {key: page.quantity(value, "t") for key, value in check.items() if key != "name"}
        alone = "" if math.isnan(check["dwt_from_length"]) else f" ({tonnes['dwt_from_length']} from its length alone)"
        page.text(
            f"As a check on the estimates: one design ship ({check['name']}) is taken at a deadweight of "
            f"{tonnes['dwt']}{alone} and a displacement of {tonnes['displacement']} "
            f"({tonnes['displacement_from_length']} from its length alone, by Mayette and Brillant 2026). A ship's "
            "force goes with the square root of its deadweight."
        )


def _write_piers(settings: Settings, outcome: Outcome, name: str, limit: float | None, page: Page) -> None:
    page.heading("Frequency by pier")
    bend, current, cross, density = (page.number(value) for value in outcome.details["corrections"])
    page.text(
        "Method II multiplies the transits by the probabilities that a vessel strays, that it then meets a pier, "
        "that nothing shields the pier, and that the pier fails. At this site the base rate of straying is "
        f"multiplied by {bend} for the bend, {current} for the current, {cross} for the cross-current and {density} "
        "for the density of traffic."
    )
    page.figure(
        figures.exposure(outcome, page),
        "A vessel that strays is spread about its path by a standard deviation of one ship length. It strikes a pier "
        "within a zone as wide as the pier and its own beam together, drawn here for the mean beam.",
    )
    page.table(
        outcome.tables["piers"], "The piers and their yearly frequencies.", _filled(outcome, "piers", _PIER_COLUMNS), 60
    )
    if "governing" not in outcome.details:
        return
    caption = f"{name.replace('_', ' ').capitalize()} by pier. The colours divide each bar by the classes' shares."
    page.figure(figures.by_pier(outcome, name, limit), caption)
    has_depths = outcome.tables["piers"]["depth_m"].notna().any() or outcome.tables["fleet"]["draught_m"].notna().any()
    if outcome.working["speed_profile"]["speed_m_s"].notna().any() and (has_depths or settings.site.channel):
        page.figure(
            figures.cross_section(outcome, settings.site.channel, page),
            "Impact speed and draughts across the waterway. A vessel deeper than the water at a pier grounds before "
            "it.",
        )


def _write_resistance(settings: Settings, outcome: Outcome, page: Page) -> None:
    if "required_resistance" not in outcome.results:
        return
    page.heading("Resistance needed")
    page.text(
        f"The limit holds for the whole bridge, and is shared {settings.conventions.share_limit} among the piers that "
        "vessels can reach. Each needs the resistance that keeps it within its share: in full along the channel and, "
        "as a separate case, half of it across. No pier may be weaker than the blow of an empty hopper barge adrift."
    )
    page.table(
        outcome.tables["piers"],
        "The lateral resistance that each pier needs.",
        _filled(outcome, "piers", _RESISTANCE_COLUMNS),
        60,
    )
    if "resistance_curves" in outcome.tables:
        page.figure(
            figures.resistance_curves(outcome, page),
            "Collapse frequency against resistance, for the piers most often struck.",
        )


def _write_variations(settings: Settings, outcome: Outcome, name: str, limit: float | None, page: Page) -> None:
    words, tables = name.replace("_", " "), outcome.tables
    page.heading("Sensitivity")
    page.figure(
        figures.tornado(outcome, name, settings.sensitivity_step),
        f"The {words} with one input changed at a time, for every vessel or pier. Inputs without effect are left out.",
    )
    low_case = tables["sensitivity"].loc[tables["sensitivity"]["factor"].isna(), "collapse_frequency_per_yr"].dropna()
    if len(low_case):
        page.text(
            "AIS does not tell a bulk carrier from a container ship. With every estimated cargo ship taken as a "
            f"container ship, which is lighter, the collapse frequency is {page.quantity(low_case.iloc[0], '1/yr')}."
        )
    if "water_levels" in tables:
        page.heading("Water levels")
        page.text(
            "The frequencies jump where a class begins to ground, so they are shown at each level. The verdict is for "
            "the depths in the piers table."
        )
        columns = {"level": "Level", "rise_m": "Rise", "share": "Share of traffic"} | _PIER_COLUMNS
        page.table(tables["water_levels"], "The bridge at each water level.", _filled(outcome, "water_levels", columns))
    if "growth" in tables:
        page.heading("Growth of traffic")
        origin = (
            "as the study gives" if settings.growth.rate is not None else "the trend in the AIS, which need not last"
        )
        today, later = (page.quantity(outcome.results[key].value, "1/yr") for key in (name, f"{name}_at_horizon"))
        page.text(
            f"If traffic changes by {page.number(100 * outcome.details['growth_rate'], 2)} % a year ({origin}), the "
            f"{words} goes from {today} to {later} in {settings.growth.years} years."
        )
        page.figure(figures.growth(tables["growth"], name, limit), f"The {words} in the years ahead.")
