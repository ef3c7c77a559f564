"""The oil-outflow section of a report."""

import math

from searoom.analyses.oil_outflow import figures
from searoom.analyses.oil_outflow.details import Worked
from searoom.analyses.oil_outflow.settings import Settings
from searoom.evaluation.outcome import Outcome
from searoom.models.constants import KNOT
from searoom.report.figures import ranked_bars
from searoom.report.page import Page

_WIEL = "van de Wiel (2008)"


def section(settings: Settings, outcome: Outcome, page: Page) -> None:
    collision = settings.accident == "collision"
    _findings(settings, outcome, page)
    page.heading("The damage")
    page.table(outcome.tables["ships"], "The ships, as the model took them.", digits=4)
    page.figure(figures.plan(outcome, page), f"The oil tanks, and the damage in {_scenario(settings)}.")
    page.figure(
        figures.bands(outcome, collision, page),
        "The size of the damage with one input varied, scatter included. The fits are statistical, and do not always "
        "rise with the energy.",
    )
    held = ", at the worked scenario's length of damage" if collision else ""
    page.figure(figures.rupture(outcome, collision, page), f"The chance of rupture by the pooled fits{held}.")
    page.heading("The outflow")
    page.figure(
        figures.outflows(outcome, collision, page),
        "Left: what the ship would lose at each point of contact. Right: the outflow of the accident as described.",
    )
    oils = outcome.tables["oils"]
    if len(oils) > 1:
        values, label = page.axis(oils["expected_outflow_m3"], "m3", "Expected outflow")
        names = [f"{row.oil.capitalize()} from {row.ship}" for row in oils.itertuples()]
        page.figure(ranked_bars(names, values, label), "By oil and by ship. Crude and heavy fuel are persistent.")
    _calculation(settings, outcome, page)
    if settings.refit:
        page.heading("The refitted model")
        page.figure(figures.refit(outcome), "The fit against the scenarios. Good points lie along each diagonal.")
        note = "refit_empirical.csv has the empirical transforms, and refit_residuals.csv the scatter about the fits."
        caption = "Each predictor is a distribution function of one input."
        page.table(outcome.tables["refit_predictors"], caption, digits=5, note=note)
        page.table(outcome.tables["refit_logistic"], "The log-odds of rupture, for lengths in metres.", digits=5)
        page.table(
            outcome.tables["refit_terms"], "The terms of ln y. Predictor 0 is the intercept.", most_rows=52, digits=4
        )


def _scenario(settings: Settings) -> str:
    unknown = [settings.impact_point] if settings.other else [settings.rock.depth, settings.rock.offset]
    which = "the worst of the scenarios that are averaged" if None in unknown else "the scenario given"
    return f"{which}, without its scatter" if settings.residuals else which


def _findings(settings: Settings, outcome: Outcome, page: Page) -> None:
    value = {name: result.value for name, result in outcome.results.items()}
    text = (
        f"In this {settings.accident} the chance that oil escapes is "
        f"{page.quantity(100 * value['spill_probability'], 'percent')}."
    )
    if expected := value["expected_outflow"]:
        text += (
            f" The expected outflow is {page.quantity(expected, 'm3')}, "
            f"{page.number(100 * value['persistent_outflow'] / expected)} % of it persistent oil."
        )
        if len(outcome.tables["outflows"]) > 2 and value["outflow_p95"]:
            text += f" One accident in twenty spills {page.quantity(value['outflow_p95'], 'm3')} or more."
    if expected and "expected_outflow_by_own_fit" in value:
        own = page.quantity(value["expected_outflow_by_own_fit"], "m3")
        text += f" The nearest design's own fit, in place of the pooled one, expects {own}."
    page.finding(text)


def _calculation(settings: Settings, outcome: Outcome, page: Page) -> None:
    worked, ships, number = outcome.read(Worked), outcome.tables["ships"], page.number
    mass, speed = ships["displacement_t"].sum() / 1000, number(settings.speed / KNOT)
    energies, law = [f"{number(energy, 5)} kt·kn²" for energy in worked.energies], worked.coefficients
    length, width = worked.log_length, worked.log_transverse
    if settings.other:
        striking, angle = number((settings.other_speed or 0) / KNOT), f"{number(settings.from_head_on)}°"
        half = f"½ × {number(mass, 4)} ×"
        steps = [
            (
                "Energy across",
                "e_p = ½(m_1 + m_2)(v_1 sin φ)^2",
                f"{half} ({striking} sin {angle})^2",
                energies[0],
                f"{_WIEL}, 3.13",
            ),
            (
                "Energy along",
                "e_t = ½(m_1 + m_2)(v_2 + v_1 cos φ)^2",
                f"{half} ({speed} + {striking} cos {angle})^2",
                energies[1],
                "3.14",
            ),
        ]
        odds = (
            "β_0 + β_l ln y_l + β_t ln y_t",
            f"{number(law[0], 4)} + {number(law[1], 4)} × {number(length, 4)} + {number(law[2], 4)} × "
            f"{number(width, 4)}",
        )
        place = f"l = {number(worked.position)}"
    else:
        elevation = ships["draught_m"][0] - worked.depth
        steps = [("Energy", "e = ½mv^2", f"½ × {number(mass, 4)} × {speed}^2", energies[0], f"{_WIEL}, 4.1")]
        odds = "β_0 + β_v ln(T − o_d)", f"{number(law[0], 4)} + {number(law[1], 4)} × ln {number(max(elevation, 0))}"
        place = f"c = {number(worked.position)}, o_d = {number(worked.depth)} m"
    fore, aft, port, starboard = (number(max(edge, 0), 4) for edge in worked.rectangle)
    tanks = outcome.tables["tanks"]
    opened = [number(volume, 5) for volume in tanks["volume_m3"][tanks["breached"]]]
    polynomial = "exp(β_0 + Σ β_{i,p} x_i^p)"
    rupture = (
        ("π = 1", "no longer than the other ship is broad")
        if worked.overrun
        else (f"π = logistic({odds[0]})", f"logistic({odds[1]})")
    )
    steps += [
        (
            "Predictors",
            "x_i = F_i(input)",
            place,
            ", ".join(map(number, worked.predictors)),
            f"Fit: {worked.fit}",
        ),
        ("Length", f"y_l = {polynomial}", f"exp({number(length, 4)})", f"{number(math.exp(length), 4)} m", ""),
        (
            "Penetration" if settings.other else "Width",
            f"y_t = {polynomial}",
            f"exp({number(width, 4)})",
            f"{number(math.exp(width), 4)} m",
            "",
        ),
        ("Chance of rupture", *rupture, number(worked.rupture), ""),
        (
            "Damaged rectangle",
            "aft of the bow; from port",
            f"{fore} to {aft} m; {port} to {starboard} m",
            f"{len(opened)} breached",
            "",
        ),
        (
            "Outflow, given rupture",
            "z = Σ V_{breached}",
            " + ".join([*opened[:10], "…"] if len(opened) > 10 else opened) or "0",
            f"{number(worked.outflow, 5)} m³",
            "",
        ),
        (
            "Expected outflow",
            "π z",
            f"{number(worked.rupture)} × {number(worked.outflow, 5)}",
            f"{number(worked.rupture * worked.outflow)} m³",
            "",
        ),
    ]
    page.heading("Worked calculation")
    phi = " Their angle φ is counted from head-on." if settings.other else ""
    page.calculation(steps, f"For {_scenario(settings)}, in the units of the fits.{phi}")
