"""The hospital-network section of a report."""

from searoom.analyses.hospital_network import figures
from searoom.analyses.hospital_network.details import GoverningLink, HospitalDamage, Waiting
from searoom.analyses.hospital_network.settings import Settings
from searoom.evaluation.outcome import Outcome
from searoom.models.roads.links import LINK_STATES
from searoom.report.page import Page

_DONG = "Dong (2016), eq. "


def section(settings: Settings, outcome: Outcome, page: Page) -> None:
    tables, damage, waiting = outcome.tables, outcome.read(HospitalDamage), outcome.read(Waiting)
    _finding(outcome, page)
    page.heading("The hospital")
    page.text(
        f"PGA at the hospital is lognormal, with a median of {page.quantity(damage.median, 'g')} and a log standard "
        f"deviation of {page.number(damage.sigma)}. The same draw shakes the structure and the floor."
    )
    page.figure(figures.damage_and_waits(outcome), "The hospital's damage, and the wait at each level of it.")
    columns = {
        "level": "Damage",
        "probability": "Chance",
        "probability_upgraded": "Chance once upgraded",
        "wait_min": "Wait",
    }
    page.table(tables["levels"], f"Each level of damage, with {waiting.arrivals:g} arrivals a day.", columns)
    if "links" in tables:
        page.heading("The roads")
        if "roads" in outcome.layers:
            page.figure(figures.routes(outcome, page), "The quickest routes to the hospital on the intact roads.")
        columns = {"link": "Link", "patients_per_d": "Patients"} | {state: state.capitalize() for state in LINK_STATES}
        if "extra_travel_h_per_d" in tables["links"]:
            columns["extra_travel_h_per_d"] = "Extra travel"
        page.table(tables["links"], "The chance of each state of the links that have bridges.", columns, 15)
        page.figure(
            figures.conditional(outcome),
            "The chance of each level of damage to the hospital, given the state of the link that matters most. A "
            "state that never arose is undefined.",
        )
    page.heading("Correlation")
    which = "all three correlations" if settings.shaking and settings.roads else "the correlation of damage indices"
    page.figure(figures.by_correlation(outcome), f"The states with {which} at 0, 0.5 and 1.")
    columns = {"correlation": "Correlation", "hospital_major": "Chance of major damage to the hospital"}
    columns |= {"extra_waiting_h_per_d": "Extra waiting", "extra_travel_h_per_d": "Extra travel"}
    table = tables["correlations"]
    page.table(
        table,
        "Correlation spreads the damage, so it may lower a mean delay while it makes the worst case likelier.",
        {k: v for k, v in columns.items() if k in table},
    )
    if outcome.results.keys() & {"extra_waiting", "extra_travel"}:
        page.heading("Retrofits")
        page.figure(
            figures.remedies(outcome),
            f"With the bridges retrofitted, or the hospital brought to the {settings.retrofit.design_code} code. "
            "Whiskers are 95 % sampling intervals.",
        )
    _calculation(settings, outcome, page)


def _finding(outcome: Outcome, page: Page) -> None:
    values = {name: result.value for name, result in outcome.results.items()}
    chance = values["level_probability.moderate"] + values["level_probability.major"]
    text = f"In this earthquake the hospital has a {100 * chance:.0f} % chance of moderate or major damage."
    lost, saved = [], []
    for name, after, doing, remedy in (
        ("extra_waiting", "extra_waiting_upgraded", "waiting", "upgrading the hospital"),
        ("extra_travel", "extra_travel_retrofitted", "travelling", "retrofitting the bridges"),
    ):
        if name in values:
            lost.append(f"{page.number(values[name])} more hours a day {doing}")
            saved.append(f"{remedy} saves {page.number(values[name] - values[after])}")
    if lost:
        text += f" Together, patients spend {' and '.join(lost)}. Of those hours, {' and '.join(saved)}."
    page.finding(text)


def _calculation(settings: Settings, outcome: Outcome, page: Page) -> None:
    given, levels, n = settings.hospital, outcome.tables["levels"], page.number
    damage, waiting = outcome.read(HospitalDamage), outcome.read(Waiting)
    (first, second), h, arrivals = map(n, given.amplification), n(given.floor_height), n(waiting.arrivals)
    share = (waiting.arrivals - given.normal_arrivals) / (given.max_arrivals - given.normal_arrivals)
    load = f"({arrivals} − {n(given.normal_arrivals)})/({n(given.max_arrivals)} − {n(given.normal_arrivals)})"
    wait = f"{n(given.normal_wait)} × ({n(given.longest_waits[3])}/{n(given.normal_wait)})^{{{n(share)}}}"
    steps = [
        ("Load", "x = (λ − λ_L)/(λ_U − λ_L)", load, n(share), ""),
        (
            "Floor acceleration over PGA",
            "Ω = (1 + α_1 √h)(1 − h) + α_2 h^3",
            f"(1 + {first} × √{h})(1 − {h}) + {second} × {h}^3",
            n(damage.amplification),
            _DONG + "7.1",
        ),
        (
            "Wait under major damage",
            "WT_L (WT_U/WT_L)^x",
            wait,
            page.quantity(levels["wait_min"][3], "min"),
            _DONG + "7.5",
        ),
    ]
    if result := outcome.results.get("extra_waiting"):
        mean = " + ".join(
            f"{n(chance)} × {n(minutes)}"
            for chance, minutes in zip(levels["probability"], levels["wait_min"], strict=True)
        )
        steps.append(
            (
                "Extra waiting",
                "λ (Σ P_i WT_i − WT_{none})/60",
                f"{arrivals} × ({mean} − {n(levels['wait_min'][0])})/60",
                page.quantity(result.value, "h/d"),
                _DONG + "7.9",
            )
        )
    if (governing := outcome.find(GoverningLink)) and governing.delays is not None:
        link = outcome.tables["links"].iloc[0]
        terms = [
            f"{n(link[state])} × {n(delay)}"
            for state, delay in zip(LINK_STATES, governing.delays, strict=True)
            if delay and link[state]
        ]
        formula = "Σ P_j × q (c_j (l/(f_j S_0) − l/S_0) + (1 − c_j) D/S)"
        steps.append(
            (
                f"Extra travel on link {link['link']}",
                formula,
                " + ".join(terms) or "0",
                page.quantity(link["extra_travel_h_per_d"], "h/d"),
                _DONG + "7.8",
            )
        )
    page.heading("Worked calculation")
    page.calculation(steps, "The baseline is the intact hospital under the same surge of patients.")
