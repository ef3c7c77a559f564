"""The bridge-sustainability section of a report."""

from searoom.analyses.bridge_sustainability import figures
from searoom.analyses.bridge_sustainability.details import Charts, Scenario
from searoom.analyses.bridge_sustainability.settings import Settings
from searoom.evaluation.outcome import Outcome
from searoom.report.page import Page
from searoom.subjects.bridges import passages
from searoom.subjects.bridges.figures import fragility_figure
from searoom.subjects.bridges.hazus_damage import with_hazus
from searoom.subjects.bridges.losses import bridge_costs
from searoom.subjects.bridges.passages import DONG, money, percent
from searoom.subjects.bridges.road_costs import COSTS, METRICS


def section(settings: Settings, outcome: Outcome, page: Page) -> None:
    scenario = outcome.read(Scenario)
    settings = with_hazus(settings, scenario.bridge)
    _findings(settings, scenario, outcome, page)
    passages.structure_section(outcome, page, max(settings.final_age, scenario.bridge.age))
    page.heading("Fragility and damage")
    curves = {
        f"{each.age:g} years, scour {page.quantity(each.scour, 'm')}": each.curves
        for each in outcome.read(Charts).fragilities
    }
    page.figure(fragility_figure(curves, settings.intensity, scenario.shaking), "The fragility curves.")
    columns = {"state": "Damage", "probability": "Probability", "downtime_d": "Downtime", "fatalities": "Deaths"}
    columns |= {"co2_kg": "CO₂", "energy_MJ": "Energy", "loss_USD": "Loss"}
    units = {"co2_kg": "t", "energy_MJ": "GJ", "loss_USD": "kUSD"}
    page.table(outcome.tables["states"], "Each state's chance, and what follows if it occurs.", columns, units=units)
    page.heading("Consequences")
    by_item = {
        "Expected": {name: outcome.results[name].value for name in COSTS if name in outcome.results},
        "Given complete damage": {name: outcome.tables["states"][f"{name}_USD"].iloc[-1] for name in COSTS},
    }
    passages.loss_by_item(settings, by_item, "USD", "The loss by item.", page)
    if len(outcome.tables["by_age"]) > 1:
        page.figure(figures.metrics_by_age(outcome, page), "What to expect, by the age at which the earthquake comes.")
        page.figure(figures.loss_by_age(outcome), "The expected loss in constant prices, by that age.")
    page.figure(figures.loss_by_shaking(settings, outcome), "The expected loss under weaker and stronger shaking.")
    page.figure(figures.distributions(outcome), f"The distribution of the loss, from {settings.samples:,} samples.")
    _calculation(settings, scenario, outcome, page)


def _findings(settings: Settings, scenario: Scenario, outcome: Outcome, page: Page) -> None:
    value = {name: result.value for name, result in outcome.results.items()}
    scour = f" with {page.quantity(settings.scour, 'm')} of scour" if settings.scour else ""
    sentence = (
        f"If a {settings.intensity} of {page.quantity(scenario.shaking, 'g')} strikes "
        f"{scenario.bridge.name or 'the bridge'} at the age of {page.quantity(scenario.bridge.age, 'yr')}{scour}, the "
        f"expected loss is {money(page, value['loss'])}, and the chance of complete damage is "
        f"{percent(page, value['probability.complete'])}."
    )
    if value["loss"] > 0:
        largest = max(COSTS, key=lambda name: value.get(name, 0))
        label = METRICS[largest][1]
        sentence += (
            f" The {label[0].lower()}{label[1:]} is the largest part, at "
            f"{percent(page, value[largest] / value['loss'])}."
        )
    page.finding(passages.with_omissions(sentence, settings))
    if len(table := outcome.tables["by_age"]) > 1:
        first, last = table.iloc[0], table.iloc[-1]
        page.finding(
            f"In constant prices the expected loss goes from {money(page, first['loss_USD'])} at "
            f"{page.quantity(first['age_yr'], 'yr')} to {money(page, last['loss_USD'])} at "
            f"{page.quantity(last['age_yr'], 'yr')}."
        )


def _calculation(settings: Settings, scenario: Scenario, outcome: Outcome, page: Page) -> None:
    states, bridge, number, quantity = outcome.tables["states"], scenario.bridge, page.number, page.quantity
    costs = bridge_costs(settings.costs, bridge)
    chances = states["probability"]

    def expected(column: str) -> float:
        return float((chances * states[column]).sum())

    def usd(name: str) -> str:
        return quantity(expected(f"{name}_USD"), "USD", 7)

    def products(values: list[float]) -> str:
        return " + ".join(
            f"{number(chance, 4)} × {number(value)}" for chance, value in zip(chances[1:], values, strict=True)
        )

    trucks, cars = number(costs.truck_share), number(1 - costs.truck_share)
    distance, time = quantity(expected("extra_distance_km"), "km", 5), quantity(expected("extra_time_h"), "h", 5)
    traffic = f"ADT = {number(bridge.daily_traffic)}; D_l = {quantity(bridge.detour_length, 'km')}"
    parts = [name for name in COSTS if name in outcome.results]
    years = scenario.bridge.age - scenario.present_age
    steps = [
        *passages.fragility_steps(page, scenario.curves, settings.intensity, scenario.shaking, chances.tolist()),
        (
            "Downtime",
            "Σ p_i·d_i",
            products(settings.damage.downtime),
            quantity(expected("downtime_d"), "d", 4),
            f"{DONG}, eq. 2.10",
        ),
        (
            "Extra distance",
            "X = ADT·D_l·Σ p_i·d_i·(1 − f_i)",
            f"{traffic}; f_i = {passages.listed(page, settings.damage.open_share)}",
            distance,
            f"{DONG}, eq. 2.15",
        ),
        (
            "Extra time",
            "T = X/S + ADT·l·Σ p_i·d_i·f_i·(1/S_{D,i} − 1/S_0)",
            f"S = {quantity(costs.detour_speed, 'km/h')}; l = {quantity(bridge.link_length, 'km')}; S_0 = "
            f"{quantity(bridge.link_speed, 'km/h')}; "
            f"S_{{D,i}}/S_0 = {passages.listed(page, settings.damage.speed_share)}",
            time,
            f"{DONG}, eq. 2.16, corrected",
        ),
        (
            "Repair cost",
            "c_{REB}·W·L·Σ p_i·RCR_i",
            f"{quantity(costs.rebuild_cost, 'USD/m2', 4)} × {quantity(bridge.width, 'm')} × "
            f"{quantity(bridge.length, 'm')} × "
            f"({products(settings.damage.repair_ratio)})",
            usd("repair_cost"),
            f"{DONG}, eq. 2.14",
        ),
        (
            "Running cost",
            "X·[(1 − τ)·c_{car} + τ·c_{truck}]",
            f"{distance} × ({cars} × {quantity(costs.car_running_cost, 'USD/km')} + {trucks} × "
            f"{quantity(costs.truck_running_cost, 'USD/km')})",
            usd("running_cost"),
            f"{DONG}, eq. 2.15",
        ),
        (
            "Cost of lost time",
            "T·[(1 − τ)·c_{AW}·o_{car} + τ·(c_{ATC}·o_{truck} + c_{goods})]",
            f"{time} × [{cars} × {number(costs.car_wage, 4)} × {number(costs.car_occupancy)} + {trucks} × "
            f"({number(costs.truck_driver_pay, 4)} × {number(costs.truck_occupancy)} + "
            f"{number(costs.cargo_time_value)})] USD per h",
            usd("time_cost"),
            f"{DONG}, eq. 2.16",
        ),
        (
            "Cost of lost lives",
            "Σ p_i·s_i·FT·ICAFB",
            f"{number(chances.iloc[-4:] @ settings.damage.death_share, 4)} × {number(costs.deaths_per_collapse, 4)} × "
            f"{quantity(costs.value_of_life, 'USD')}",
            usd("life_cost"),
            f"{DONG}, eq. 2.17",
        ),
        (
            "Expected loss",
            "L = the sum of the costs",
            " + ".join(number(expected(f"{name}_USD"), 7) for name in parts),
            usd("loss"),
            f"{DONG}, eq. 2.18",
        ),
        (
            "Present value",
            "L/(1 + r)^t",
            f"{number(expected('loss_USD'), 7)}/{number(1 + settings.yearly_discount_rate, 5)}^{{{number(years)}}}",
            quantity((outcome.base_results or outcome.results)["present_loss"].value, "USD", 7),
            f"{DONG}, eq. 2.13",
        ),
    ]
    page.heading("Worked calculation")
    page.calculation(
        steps, f"The expected loss at the age of {quantity(scenario.bridge.age, 'yr')}, at the mean unit costs."
    )
