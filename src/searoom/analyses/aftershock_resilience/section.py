"""The aftershock-resilience section of a report."""

from searoom.analyses.aftershock_resilience import figures
from searoom.analyses.aftershock_resilience.details import Charts, Worked
from searoom.analyses.aftershock_resilience.settings import Settings
from searoom.evaluation.outcome import Outcome
from searoom.report.page import Page
from searoom.subjects.bridges import passages
from searoom.subjects.bridges.figures import fragility_figure
from searoom.subjects.bridges.hazus_damage import with_hazus
from searoom.subjects.bridges.passages import DONG, money, percent
from searoom.subjects.bridges.products import AssessedBridge
from searoom.subjects.bridges.road_costs import COSTS


def section(settings: Settings, outcome: Outcome, page: Page) -> None:
    value, number = {name: result.value for name, result in outcome.results.items()}, page.number
    bridge, worked = outcome.read(AssessedBridge), outcome.read(Worked)
    settings = with_hazus(settings, bridge, restoration=False)
    page.finding(
        f"After the mainshock {bridge.name or 'the bridge'} keeps {percent(page, value['functionality'])} of its "
        f"function on average, and {percent(page, value['functionality_with_aftershock'])} if the aftershock follows. "
        f"Its resilience over {page.quantity(settings.recovery.horizon, 'd')} is {number(value['resilience'])} and "
        f"{number(value['resilience_with_aftershock'])}."
    )
    sentence = "No loss is expected."
    if value["loss"] > 0:
        sentence = (
            f"The aftershock adds {percent(page, value['loss_with_aftershock'] / value['loss'] - 1)} to an expected "
            f"loss of {money(page, value['loss'])}, of which detours and lost time are "
            f"{percent(page, value['indirect_loss'] / value['loss'])}."
        )
    page.finding(passages.with_omissions(sentence, settings))
    passages.structure_section(outcome, page, bridge.age)
    if "sequences" in outcome.tables:
        page.figure(
            figures.sequences(outcome), "The oscillator's peak under a sequence, over its peak under the mainshock."
        )
    page.heading("Fragility and damage")
    curves = {"Mainshock alone": worked.curves}
    curves |= {f"Aftershock with ρ = {ratio}": each for ratio, each in outcome.read(Charts).fragilities.items()}
    page.figure(
        fragility_figure(curves, settings.intensity, worked.shaking),
        "Fragility against the mainshock's intensity. ρ is the aftershock's intensity over the mainshock's.",
    )
    columns = {"state": "Damage", "probability": "Probability", "probability_with_aftershock": "With the aftershock"}
    columns |= {"functionality": "Function left", "restoration_time_d": "Restoration", "resilience": "Resilience"}
    columns |= {"equivalent_closure_d": "Equivalent closure"}
    page.table(outcome.tables["states"], "Each state's chance, and its mean recovery.", columns)
    page.heading("Recovery and loss")
    by_item = {
        "Mainshock alone": {name: value.get(name, 0.0) for name in COSTS},
        "With the aftershock": {name: value.get(f"{name}_with_aftershock", 0.0) for name in COSTS},
        "Given complete damage": worked.of_collapse,
    }
    caption = "The expected loss by item. Traffic returns along the recovery curves, not on one day."
    passages.loss_by_item(settings, by_item, "USD", caption, page)
    page.figure(
        figures.recovery(outcome),
        f"Mean recovery by the {settings.recovery.form} curves, with one standard deviation each side, and the "
        "daily cost of detours and lost time.",
    )
    page.figure(figures.service_levels(outcome), "The chance of each level of service.")
    page.figure(
        figures.distributions(outcome),
        f"Distributions over {settings.samples:,} samples of the shaking, the restoration times and the unit "
        "costs. Each sample is an expectation over the states of damage.",
    )
    _calculation(settings, outcome, page)


def _calculation(settings: Settings, outcome: Outcome, page: Page) -> None:
    worked, states, number, quantity = outcome.read(Worked), outcome.tables["states"], page.number, page.quantity
    value = {name: result.value for name, result in (outcome.base_results or outcome.results).items()}
    slope, intercept, bridge = worked.line.slope, worked.line.intercept, outcome.read(AssessedBridge)

    def products(values: list[float], column: str = "probability") -> str:
        pairs = zip(states[column], values, strict=True)
        return " + ".join(f"{number(chance, 4)} × {number(each, 4)}" for chance, each in pairs if each)

    steps = passages.fragility_steps(page, worked.curves, settings.intensity, worked.shaking, worked.probabilities)
    if worked.shaking_varies:
        steps.append(
            (
                "The same, averaged over the sampled shaking",
                "p_i",
                "",
                passages.listed(page, states["probability"], 4),
                "",
            )
        )
    floor = "max(FR_i, Φ((t − m_i)/σ_i))" if settings.recovery.form == "floored" else "Φ((t − m_i)/σ_i)"
    resilience = states["resilience"].tolist()
    steps += [
        (
            "Functionality left",
            "Σ p_i·FR_i",
            products(states["functionality"].tolist()),
            number(value["functionality"], 4),
            f"{DONG}, eq. 3.3",
        ),
        (
            "Resilience in each damaged state",
            f"Res_i = (1/H)·∫ {floor} dt",
            f"H = {quantity(settings.recovery.horizon, 'd')}; mean m_i = "
            f"{passages.listed(page, states['restoration_time_d'][1:])} "
            f"days; σ_i/m_i = {passages.listed(page, settings.recovery.covs)}",
            passages.listed(page, resilience[1:], 4),
            f"{DONG}, eq. 3.6",
        ),
        ("Resilience", "Σ p_i·Res_i", products(resilience), number(value["resilience"], 4), ""),
        (
            "Repair cost",
            "c_{REB}·W·L·Σ p_i·RCR_i",
            f"{quantity(settings.costs.rebuild_cost, 'USD/m2', 4)} × {quantity(bridge.width, 'm')} × "
            f"{quantity(bridge.length, 'm')} × "
            f"({products([0.0, *settings.damage.repair_ratio])})",
            quantity(value["repair_cost"], "USD", 7),
            f"{DONG}, eq. 2.14",
        ),
        (
            "Indirect loss",
            "Σ p_i·(days at each level of service)·(the cost of such a day)",
            f"{number(value['closed_days'], 4)} equivalent closed days at {quantity(worked.closed_day, 'USD', 6)}"
            + (", and slowed traffic" if min(settings.damage.speed_share) < 1 else ""),
            quantity(value["indirect_loss"], "USD", 7),
            f"{DONG}, eqs. 2.15 and 2.16",
        ),
        (
            "Mean demand ratio",
            "DR = c·ρ + d where ρ > 0.5, else 1",
            f"c = {number(slope)}; d = {number(intercept)}; mean ρ = {number(value['intensity_ratio'])}",
            number(value["demand_ratio"], 4),
            f"{DONG}, eq. 3.8",
        ),
        (
            "Resilience with the aftershock",
            "Σ p_i·Res_i, the demand being multiplied by DR",
            products(resilience, "probability_with_aftershock"),
            number(value["resilience_with_aftershock"], 4),
            f"{DONG}, eq. 3.7",
        ),
    ]
    page.heading("Worked calculation")
    page.calculation(steps, "From the mean shaking of the mainshock to resilience and loss.")
