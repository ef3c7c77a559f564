"""The fatigue-updating section of a report."""

from searoom.analyses.fatigue_updating import figures
from searoom.analyses.fatigue_updating.details import Ages, Worked
from searoom.analyses.fatigue_updating.settings import Settings
from searoom.evaluation.outcome import Outcome
from searoom.report.page import Page

_DONG = "Dong (2016)"


def section(settings: Settings, outcome: Outcome, page: Page) -> None:
    table, assessed = outcome.tables["details"], page.number(outcome.read(Ages).assessed)
    _finding(outcome, page)
    page.heading("Risk and the next inspection")
    page.text(
        "A detail's risk ranking is its chance of failure times the rating of the consequence. Up to 10 it is low, "
        "up to 1,000 moderate, up to 10,000 high, and beyond that extreme."
    )
    columns = {"detail": "Detail", "last_finding": "Last finding", "prior_failure_probability": "Chance before"}
    columns |= {"failure_probability": "Chance after", "ranking": "Ranking", "risk_class": "Risk"}
    columns |= {"due_date": "Due"} if settings.built else {"due_age_yr": "Due at"}
    page.table(
        table,
        f"The details in the order in which to inspect them, with chances of failure by age {assessed}.",
        columns,
        20,
    )
    page.figure(
        figures.histories(settings, outcome),
        "From today on, with the age at which each falls due. The highest-ranked detail of each kind of finding "
        "is shown.",
    )
    if len(table) > 1:
        page.figure(figures.order(settings, outcome), f"The highest rankings at age {assessed}, beside their β.")
    if "findings" in outcome.tables:
        _findings(outcome, page)
    if "groups" in outcome.tables:
        _groups(outcome, page)
    page.heading("Crack growth and detection")
    page.figure(
        figures.cracks(outcome, page),
        f"The crack in {table['detail'].iloc[0]} before any finding, and the chance that each method finds a crack.",
    )
    _calculation(outcome, page)


def _finding(outcome: Outcome, page: Page) -> None:
    table, now = outcome.tables["details"], outcome.read(Ages).now
    top = table.iloc[0]
    text = (
        f"Of {len(table):,} details, {top['detail']} carries the most risk. Its" if len(table) > 1 else "The detail's"
    )
    text += (
        f" chance of failure by age {page.number(outcome.read(Ages).assessed)} is "
        f"{page.number(top['failure_probability'])}"
    )
    text += (
        f", against {page.number(top['prior_failure_probability'])} before any finding."
        if "findings" in outcome.tables
        else "."
    )
    if "next_inspection_age" not in outcome.results:
        page.finding(f"{text} No inspection falls due by the ship's final age.")
        return
    first = table.iloc[table["due_age_yr"].argmin()]
    if due := outcome.results["details_due"].value:
        page.finding(
            f"{text} At age {page.number(now)}, {page.number(due)} {'is' if due == 1 else 'are'} already due for "
            "inspection."
        )
    else:
        date = f", on {first['due_date']}" if "due_date" in first else ""
        which = f", for {first['detail']}" if len(table) > 1 else ""
        page.finding(f"{text} The next inspection is due at age {page.number(first['due_age_yr'])}{date}{which}.")


def _findings(outcome: Outcome, page: Page) -> None:
    page.heading("What the inspections found")
    findings = outcome.tables["findings"].sort_values(["age_yr", "found"], ascending=False, kind="stable")
    columns = {"detail": "Detail", "age_yr": "Age", "method": "Method", "found": "Crack found", "repaired": "Renewed"}
    page.table(findings, "The findings, latest first.", columns | {"depth_mm": "Depth"}, 15)
    if "neighbours" in outcome.tables:
        latest = outcome.tables["findings"].iloc[-1]
        page.figure(
            figures.neighbours(outcome),
            "How much the correlation matters: the chance of failure by age "
            f"{page.number(outcome.read(Ages).assessed)} of an uninspected detail like "
            f"{outcome.tables['details']['detail'].iloc[0]}, if five others were inspected by {latest['method']} at "
            f"age {page.number(latest['age_yr'])}.",
        )


def _groups(outcome: Outcome, page: Page) -> None:
    page.heading("Groups of details")
    columns = {"group": "Group", "age_yr": "By age", "details": "Details", "any_fails": "Chance that any fails"}
    columns |= {"expected_failures": "Expected failures", "ranking": "Ranking"}
    page.table(outcome.tables["groups"], "Each group, over every pattern of failures.", columns, 12)
    if len(systems := outcome.tables["systems"]):
        columns = {
            "group": "Group",
            "age_yr": "By age",
            "adjacent": "Neighbours",
            "failure_probability": "Chance",
            "ranking": "Ranking",
        }
        order = outcome.tables["groups"][["group", "age_yr"]]
        systems = order.merge(systems)
        page.table(systems, "The failure of neighbouring details together.", columns, 12)
        page.figure(figures.systems(outcome), "A group fails less often the more neighbours its failure takes.")


def _calculation(outcome: Outcome, page: Page) -> None:
    page.heading("Worked calculation")
    number, top, worked = page.number, outcome.tables["details"].iloc[0], outcome.read(Worked)
    resistance, driving, age = (
        number(worked.resistance),
        number(worked.driving),
        number(outcome.read(Ages).assessed),
    )
    sizes = f"from the median a_0 = {number(worked.initial)} mm to a_c = {number(worked.critical)} mm"
    steps = [
        ("Resistance", "ψ = ∫ dx/(G·√(πx))^m", sizes, resistance, f"{_DONG}, eq. 13.2"),
        (
            "A year's load",
            "κ = C·ν_0·(ε_Y·ε_S·A)^m·Γ(1 + m/B)",
            f"its geometric mean; ln κ has a standard deviation of {number(worked.scatter)}",
            driving,
            f"{_DONG}, eq. 13.3",
        ),
        ("Typical life", "ψ/κ", f"{resistance}/({driving})", f"{number(worked.life)} years", ""),
        (
            "Before any finding",
            "P(ψ − κ·t ≤ 0)",
            f"t = {age} years",
            number(top["prior_failure_probability"]),
            "By quadrature",
        ),
    ]
    if worked.evidence is not None:
        steps.append(
            ("Chance of its own findings", "E[Π PoD or 1 − PoD]", top["last_finding"], number(worked.evidence), "")
        )
    if "findings" in outcome.tables:
        count = len(outcome.tables["findings"])
        given = f"{count:,} {'findings' if count > 1 else 'finding'}"
        steps.append(
            (
                "After them",
                "P(failure and findings)/P(findings)",
                given,
                number(top["failure_probability"]),
                f"{_DONG}, eq. 13.8",
            )
        )
    rated = "as given" if worked.repair_cost is None else f"for a mean repair cost of {number(worked.repair_cost)} USD"
    steps += [
        ("Rating", "E[Rt(C_{rep})]", rated, number(top["rating"]), f"{_DONG}, eqs. 13.10 and 13.11"),
        (
            "Risk ranking",
            "P_f·Rt",
            f"{number(top['failure_probability'])} × {number(top['rating'])}",
            number(top["ranking"]),
            f"{_DONG}, eq. 13.9",
        ),
    ]
    page.calculation(steps, f"The detail of the highest ranking, {top['detail']}.")
