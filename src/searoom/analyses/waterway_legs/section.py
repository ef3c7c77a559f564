"""The waterway-legs section of a report."""

from searoom.analyses.waterway_legs import maps
from searoom.analyses.waterway_legs.details import LABELS, Basis, Places, Surveyed
from searoom.analyses.waterway_legs.settings import Settings
from searoom.analyses.waterway_legs.tables import GROUPS
from searoom.evaluation.outcome import Outcome
from searoom.models.constants import YEAR
from searoom.report.figures import ranked_bars
from searoom.report.page import Page
from searoom.subjects.vessels.wording import counted, duration_words, listing, percent

_MOST_ROWS, _MOST_MAPS = 12, 6
_BY_GROUP = {f"{group}_per_yr": f"{group.capitalize()}s" for group in GROUPS} | {"total_per_yr": "Total"}


def section(settings: Settings, outcome: Outcome, page: Page) -> None:
    if not outcome.results:
        page.finding(f"The waterway is not assessed. {outcome.not_assessed['collision_frequency']}")
        return
    atlas = maps.Atlas(outcome, page)
    _findings(outcome, page)
    _traffic(outcome, atlas, page)
    page.heading("Method")
    page.text(
        "The calculation is by IWRAP's method (Pedersen 1995; Friis-Hansen 2008). A candidate is a ship that would "
        "have an accident if nobody acted, and the causation factor is the probability that nobody does. Ships meet "
        "and overtake on straight legs, and cross, merge or meet in a bend at waypoints. A ship grounds or strikes a "
        "structure if its course along a leg leads there, if it misses a turn, or if it drifts there after a "
        "blackout."
    )
    basis = outcome.read(Basis)
    rows = [
        (label, page.number(value) if unit == "1" else page.quantity(value, unit), origin)
        for label, value, unit, origin in basis.factors
    ]
    page.rows(["Factor", "Value", "Basis"], rows, "The factors used in the calculation.")
    if len(outcome.tables["accidents"]):
        _results(outcome, atlas, page)
    _cases(outcome, atlas, page)
    if basis.worked:
        _calculation(*basis.worked, page)


def _findings(outcome: Outcome, page: Page) -> None:
    def yearly(value: float, noun: str) -> str:
        seldom = f" (1 in {page.number(1 / value, 2)} years)" if 0 < value < 0.5 else ""
        return f"{page.number(value, 2)} {noun}s a year{seldom}"

    totals = [yearly(result.value, group) for group in GROUPS if (result := outcome.results.get(f"{group}_frequency"))]
    page.finding(
        f"By IWRAP's method, the traffic on {counted(len(outcome.tables['legs']), 'leg')} gives {listing(totals)}."
    )
    table = outcome.tables["accidents"]
    if total := table["frequency_per_yr"].sum():
        parts = table.groupby(["accident", "place_kind", "place"])["frequency_per_yr"].sum()
        accident, kind, place = parts.idxmax()
        page.finding(
            f"The largest contribution, {percent(parts.max() / total)} of all accidents, is from the {kind} {place}: "
            f"{LABELS[accident].lower()}."
        )


def _traffic(outcome: Outcome, atlas: maps.Atlas, page: Page) -> None:
    if not (surveyed := outcome.find(Surveyed)):
        return
    page.heading("Legs and traffic")
    page.text(
        f"The {'proposed' if surveyed.proposed else 'drawn'} legs account for {percent(surveyed.share_on_legs)} of the "
        f"ship-hours under way in {duration_words(surveyed.covered_days)} of AIS. The map shows them over the density "
        "of traffic. The file legs.geojson holds them as a layer that can be edited."
    )
    page.figure(atlas.traffic(surveyed), "The legs over the density of traffic under way.")
    page.figure(
        maps.lanes(outcome, page), "Observed transits (bars) and fitted lanes (lines) at the gates of the busiest legs."
    )
    columns = {"leg": "Leg", "width_m": "Gate width", "first_quarter": "At one quarter", "middle": "At the middle"}
    columns |= {"last_quarter": "At three quarters", "just_outside": "Just outside the gate"}
    gates = outcome.tables["gates"].sort_values("middle", ascending=False, kind="stable")
    page.table(gates, "Transits counted along each leg. Those at the middle set its traffic.", columns, _MOST_ROWS)


def _results(outcome: Outcome, atlas: maps.Atlas, page: Page) -> None:
    tables = outcome.tables
    page.heading("Accident frequencies")
    page.text(
        "The bars rank the types of accident, and the map shows where they arise. A grounding or an allision is "
        "booked to the leg that the ship was sailing, and a long leg collects more accidents than a short one."
    )
    totals = tables["accidents"].groupby("accident")["frequency_per_yr"].sum()
    page.figure(
        ranked_bars([LABELS[name] for name in totals.index], totals, "Accidents per year"),
        "Annual frequency by type of accident.",
    )
    page.figure(atlas.frequencies(), "Annual frequency of all accidents, by leg and waypoint. The highest are named.")
    groups = {column: label for column, label in _BY_GROUP.items() if column in tables["legs"]}
    legs = tables["legs"].assign(transits_per_yr=lambda t: t["forward_transits_per_yr"] + t["reverse_transits_per_yr"])
    columns = {"leg": "Leg", "length_m": "Length", "transits_per_yr": "Transits"} | groups
    page.table(legs, "Annual frequency by leg. Collisions here are head-on and overtaking.", columns, _MOST_ROWS)
    if len(waypoints := tables["waypoints"][tables["waypoints"]["total_per_yr"] > 0]):
        page.table(waypoints, "Annual frequency of collisions by waypoint.", most_rows=_MOST_ROWS)
    page.table(tables["ship_types"], "Annual frequency by ship type.", {"ship_type": "Ship type"} | groups)
    if "strikes" in outcome.layers and outcome.layers["strikes"]["frequency_per_yr"].any():
        page.heading("Groundings and allisions")
        page.text("The map shows where ships first touch a hazard, and the table ranks the hazards.")
        page.figure(
            atlas.strikes(),
            "Where ships ground or strike a structure. Squares under 0.1 % of the highest are left out.",
        )
        page.table(tables["hazards"], "Annual frequency of groundings and allisions by hazard.", most_rows=_MOST_ROWS)
    if "record" in tables:
        page.heading("Comparison with the accident record")
        columns = {
            "accident": "Accident",
            "calculated_per_yr": "Calculated",
            "count": "Recorded",
            "period_yr": "Period",
        }
        columns |= {"lower_per_yr": "Lower limit", "upper_per_yr": "Upper limit"}
        page.table(
            tables["record"], "The calculated frequencies beside the record and its 95 % confidence interval.", columns
        )


def _cases(outcome: Outcome, atlas: maps.Atlas, page: Page) -> None:
    if not outcome.case_outcomes:
        return
    page.heading("Changes by case")
    page.text("The table gives each case's change from the base case. On the maps, red is a rise and blue is a fall.")

    def change(case: Outcome, name: str) -> str | None:
        if name not in case.results:
            return None
        after, before = case.results[name].value, outcome.results[name].value if name in outcome.results else 0.0
        if abs(after - before) <= 5e-4 * before:
            return "none"
        sign = "+" if after > before else "−"
        relative = f" ({sign}{page.number(100 * abs(after / before - 1), 2)} %)" if before else ""
        return f"{sign}{page.number(abs(after - before), 2)}{relative}"

    rows = [
        [name, *(change(case, f"{group}_frequency") for group in GROUPS)]
        for name, case in outcome.case_outcomes.items()
    ]
    page.rows(
        ["Case", "Collisions", "Groundings", "Allisions"], rows, "Change in the annual frequency from the base case."
    )
    for name, case in list(outcome.case_outcomes.items())[:_MOST_MAPS]:
        page.figure(
            atlas.difference(case.read(Places)),
            f"Change in the annual frequency of all accidents in the case “{name}”.",
        )


def _calculation(leg: str, terms: dict[str, float], page: Page) -> None:
    n = {name: page.number(value, 4) for name, value in terms.items()}
    page.heading("Worked calculation")
    page.text(
        f"The two ship classes with the most head-on collisions meet on the leg {leg}, of length ℓ in metres. Q is "
        "each class's transits per year, V its speed in m/s, z its distance to starboard, and Y the seconds in a "
        "year. The mean of the two beams is b, Pc is the causation factor, and r is the reduction factor."
    )
    page.calculation(
        [
            (
                "Probability of a collision course",
                "PG = P(|z₁ + z₂| < b)",
                f"P(|z₁ + z₂| < {n['half']} m)",
                n["overlap"],
            ),
            (
                "Candidates per year",
                "N = ℓ·Q₁·Q₂·(1/V₁ + 1/V₂)/Y · PG",
                f"{n['length']} × {n['q1']} × {n['q2']} × (1/{n['v1']} + 1/{n['v2']}) / {YEAR:,.0f} × {n['overlap']}",
                n["candidates"],
                "Pedersen 1995",
            ),
            (
                "Collisions per year",
                "N·Pc/r",
                f"{n['candidates']} × {n['causation']} / {n['reduction']}",
                n["frequency"],
            ),
        ],
        "Head-on collisions of one pair of ship classes.",
    )
