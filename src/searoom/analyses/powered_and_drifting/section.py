"""The powered-and-drifting section of a report."""

import math

from searoom.analyses.powered_and_drifting import figures
from searoom.analyses.powered_and_drifting.details import MethodII, Simulated, Worked
from searoom.analyses.powered_and_drifting.settings import Settings, Simulation
from searoom.evaluation.outcome import Outcome
from searoom.report.page import Page
from searoom.subjects.vessels.traffic_section import fits_section, record_section, site_map

_COLUMNS = {
    "pier": "Pier",
    "direct_per_yr": "Direct",
    "off_course_per_yr": "Off course",
    "missed_turn_per_yr": "Missed turn",
    "straight_drift_per_yr": "Straight drift",
    "drifting_per_yr": "Drifting, as counted",
    "method_ii_per_yr": "Method II",
}
_COLLAPSES = {
    "pier": "Pier",
    "powered_collapse_per_yr": "Powered",
    "drifting_collapse_per_yr": "Drifting",
    "method_ii_collapse_per_yr": "Method II",
}
_DANUBE, _IWRAP = "Iribarren et al. (2018)", "IWRAP, as OMRAT documents it"


def section(settings: Settings, outcome: Outcome, page: Page) -> None:
    piers = outcome.tables["piers"]
    _findings(settings, outcome, page)
    page.heading("Frequency by pier")
    page.text(
        f"Of the direct and off-course terms, which describe the same accidents, the {settings.powered.model} one is "
        "counted, with any missed turn. Method II is a second estimate of the whole, and is never added."
    )
    page.figure(figures.by_pier(outcome), "Powered and drifting ships at each pier.")
    page.table(piers, "Collisions by each term.", {key: label for key, label in _COLUMNS.items() if key in piers})
    if piers["powered_collapse_per_yr"].notna().any():
        page.table(piers, "Collapses.", {key: label for key, label in _COLLAPSES.items() if key in piers})
    page.heading("Lanes and weather")
    if settings.traffic:
        site_map(outcome, page)
        record_section(outcome, page)
        fits_section(
            outcome, page, "The fits of position are the lanes of this analysis; each vessel keeps its own speed."
        )
    page.figure(
        figures.lanes(outcome, page), "The lanes, and the zones in which a ship of the mean beam strikes a pier."
    )
    if "weather" in outcome.tables:
        page.figure(
            figures.rose_and_repair(outcome, page),
            "The drift in each case of weather, and the time that a repair takes.",
        )
        columns = {
            "case": "Case",
            "probability": "Share",
            "wind_m_s": "Wind",
            "wind_from_deg": "From",
            "current_m_s": "Current",
        }
        columns |= {"current_to_deg": "To", "drift_m_s": "Straight drift", "drift_to_deg": "To"}
        page.table(
            outcome.tables["weather"],
            "The cases of weather. Directions are clockwise from north.",
            columns,
            most_rows=12,
        )
    _calculation(settings, outcome, page)
    if settings.simulation:
        _simulation(settings.simulation, outcome, page)


def _findings(settings: Settings, outcome: Outcome, page: Page) -> None:
    results, piers = outcome.results, outcome.tables["piers"]
    if total := getattr(results.get("collision_frequency"), "value", 0):
        each = piers["powered_per_yr"] + piers["drifting_per_yr"]
        sentence = (
            f"Built from its causes, a collision comes about once in {page.quantity(1 / total, 'yr', 2)}; "
            f"{100 * results['drifting_frequency'].value / total:.0f} % of them follow a blackout."
        )
        if len(piers) > 1:
            sentence += f" Pier {piers['pier'][each.idxmax()]} takes {100 * each.max() / total:.0f} %."
        page.finding(sentence)
    if (compared := outcome.find(MethodII)) and compared.frequencies:
        theirs = " and ".join(
            f"{page.quantity(value, '1/yr')} for {key.removesuffix('_frequency')}"
            for key, value in compared.frequencies.items()
        )
        page.finding(f"Method II gives {theirs}. The two describe the same accidents, and must not be added.")
    for name in settings.simulation.ships if settings.simulation else ():
        page.finding(
            f"Heading at a pier, '{name}' passes its point of no return "
            f"{page.quantity(results[f'no_return.{name}'].value, 'm')} short of it."
        )


def _calculation(settings: Settings, outcome: Outcome, page: Page) -> None:
    worked, number, quantity = outcome.read(Worked), page.number, page.quantity
    pier, powered, drifting = outcome.tables["piers"].iloc[worked.pier], settings.powered, settings.drifting
    transits, approach, interval = (
        number(worked.transits),
        quantity(settings.approach, "m"),
        quantity(powered.check_interval, "s"),
    )
    width, beam = quantity(pier["width_m"], "m"), quantity(worked.beam, "m")

    def whole(term: str) -> str:
        return quantity(pier[f"{term}_per_yr"], "1/yr", 4)

    steps = [
        (
            "Half the strike zone",
            "b = (B_P + B)/2",
            f"({width} + {beam})/2",
            quantity((pier["width_m"] + worked.beam) / 2, "m"),
            "",
        ),
        (
            "The lane's share within it",
            "G(y_p, b) = ∫ f(y) dy",
            f"y_p = {quantity(pier['y_m'], 'm')}",
            number(worked.share, 4),
            "",
        ),
        (
            "Direct",
            "F = Σ N·P_c·G(y_p, b)",
            f"{transits} × {number(powered.causation)} × {number(worked.share, 4)}",
            whole("direct"),
            _IWRAP,
        ),
        (
            "Off course",
            "F = Σ N·P_c·(1/L_a)·∫ E[G(y_p − x·tan ψ, b)]·exp(−x/(V·τ)) dx",
            f"L_a = {approach}, σ_ψ = {quantity(math.degrees(powered.course_sd), 'deg')}, V = "
            f"{quantity(worked.speed, 'm/s')}, τ = {interval}",
            whole("off_course"),
            f"{_DANUBE}; the distributions are assumed",
        ),
    ]
    if powered.turns:
        turns = "; ".join(
            f"d_t = {quantity(turn.distance, 'm')}, y_t = {quantity(pier['y_m'] - aim, 'm')}"
            for turn, aim in zip(powered.turns, worked.aims, strict=True)
        )
        steps.append(("Missed turn", "F = Σ N·P_c·G(y_t, b)·exp(−d_t/(V·τ))", turns, whole("missed_turn"), _IWRAP))
    if "drifting_per_yr" in pier:
        exposure = f"{transits} × {quantity(worked.rate, '1/yr')} × {approach}/({quantity(worked.speed, 'm/s')})"
        factors = (
            f"P_{{D2}} = {number(drifting.no_help)}, p_a = {number(drifting.anchoring)}, b = "
            f"{quantity(worked.drifting_zone, 'm', 4)}"
        )
        steps += [
            ("Blackouts in the reach", "E = N·λ·L_a/V", exposure, quantity(worked.blackouts, "1/yr", 4), _IWRAP),
            (
                "Straight drift",
                "F = Σ E·P_{D2}·(1 − p_a)·p_k·(1/L_a)·∬ f(y)·hit·S(d/v_k) dy dx",
                factors,
                whole("straight_drift"),
                f"{_DANUBE}, in IWRAP's manner",
            ),
        ]
    if settings.simulation:
        factors = f"p_a = {number(settings.simulation.anchoring)}, rudder {settings.simulation.rudder}"
        steps.append(
            (
                "Simulated",
                "F = Σ N·λ·p_k·(Δx/V)·hit·S(t)·P_{D2}·(1 − p_a)",
                factors,
                whole("drifting"),
                "MMG model of Yasukawa and Yoshimura (2015)",
            )
        )
    page.heading("Worked calculation")
    page.calculation(
        steps,
        f"Pier {pier['pier']}. The numbers are those of the busiest lane, {worked.lane}; each F sums all lanes "
        "and classes, after any protection.",
    )


def _simulation(simulation: Simulation, outcome: Outcome, page: Page) -> None:
    simulated = outcome.read(Simulated)
    page.heading("Blackouts and the sensitive area")
    for name, about in simulated.ships.items():
        chart = figures.blackout_tracks(about, simulation.rudder, simulated.direction_names, page)
        page.figure(
            chart,
            f"'{name}' for {page.quantity(simulation.horizon / 60, 'min')} after a blackout. The tracks are "
            "sensitive to the rudder.",
        )
    if len(outcome.tables["sensitive_areas"]):
        page.figure(
            figures.sensitive_area(outcome, page),
            "The sensitive area: where midship is when a blackout ends on a pier, in any of the weather.",
        )
    else:
        page.text("No simulated blackout touches a pier, so there is no sensitive area.")
    if outcome.tables["contacts"]["frequency_per_yr"].sum() > 0:
        page.figure(figures.contact_speeds(outcome, page), "The speeds at which ships without power strike.")
    page.heading("Escape, crash stop and sudden wind")
    bearing = simulation.sudden_wind_from
    gust_from = "on the beam" if bearing is None else f"from {math.degrees(bearing):.0f}° off the bow"
    for name, about in simulated.ships.items():
        page.figure(
            figures.escapes(name, outcome, page),
            f"'{name}' heading at the widest pier. The point of no return adds "
            f"{page.quantity(simulation.reaction, 's')} to react.",
        )
        page.figure(
            figures.steering(about, page),
            f"'{name}' under its autopilot in a sudden wind of {page.quantity(simulation.sudden_wind, 'm/s')} "
            f"{gust_from}, and in a zigzag.",
        )
        rows = figures.trial_rows(simulation.ships[name], about, page)
        page.rows(
            ["Manoeuvre", "Simulated", "In lengths", "In trial", "IMO limit, in lengths"],
            rows,
            f"How '{name}' turns to starboard at its approach speed.",
        )
