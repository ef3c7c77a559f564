"""The worked calculations of the loss from earthquakes."""

from searoom.analyses.multi_hazard_lifecycle.details import Discounting, SeismicDamage
from searoom.analyses.multi_hazard_lifecycle.settings import Earthquake, Settings
from searoom.evaluation.outcome import Outcome
from searoom.report.page import Page
from searoom.subjects.bridges.passages import DONG, listed


def earthquake_calculation(settings: Settings, earthquake: Earthquake, outcome: Outcome, page: Page) -> None:
    value = {name: result.value for name, result in (outcome.base_results or outcome.results).items()}
    number, quantity, steps = page.number, page.quantity, []
    rate = quantity(value["earthquake_rate"], "1/yr", 5)
    if fault := earthquake.fault:
        area = fault.length * fault.width * fault.seismogenic_share / 1e6
        formula = "M = 3.98 + log_{10} A" if area <= 468 else "M = 3.09 + (4/3)·log_{10} A"
        median, spread = quantity(value["median_recurrence"], "yr", 4), number(fault.recurrence_dispersion)
        slip = f"2.8 × 10^{{-5}} × {quantity(fault.length / 1e3, 'km')}/({quantity(1e3 * fault.slip_rate, 'mm/yr')})"
        steps += [
            ("Magnitude", formula, f"A = {number(area, 4)} km²", number(value["magnitude"]), "Hanks and Bakun (2002)"),
            ("Median recurrence", "t_m = 2.8 × 10^{-5}·L/V", slip, median, f"{DONG}, eq. 4.4"),
        ]
        if fault.elapsed is None:
            steps.append(("Long-run rate", "ν = 1/(t_m·exp(ζ^2/2))", f"ζ = {spread}", rate, ""))
        else:
            chance = number(value["earthquake_probability"], 5)
            given = (
                f"t_e = {quantity(fault.elapsed, 'yr')}; H = {quantity(settings.horizon, 'yr')}; F is lognormal, with "
                f"ζ = {spread}"
            )
            steps += [
                ("Chance in the horizon", "P = [F(t_e + H) − F(t_e)]/[1 − F(t_e)]", given, chance, f"{DONG}, eq. 4.5"),
                (
                    "Effective rate",
                    "ν = −ln(1 − P)/H",
                    f"−ln(1 − {chance})/{number(settings.horizon)}",
                    rate,
                    f"{DONG}, eq. 4.6",
                ),
            ]
    if earthquake.loss is None:
        pairs = list(zip(outcome.read(SeismicDamage).chances, outcome.read(SeismicDamage).losses, strict=True))[1:]
        given = " + ".join(f"{number(chance, 4)} × {number(loss, 6)}" for chance, loss in pairs)
        steps.append(
            (
                "Loss given the earthquake today",
                "L = Σ p_i·L_i",
                given,
                quantity(value["earthquake_loss"], "USD", 5),
                f"{DONG}, eq. 4.19",
            )
        )
    given = f"{number(value['earthquake_rate'], 5)} × {number(outcome.read(Discounting).event_loss, 7)}"
    result = quantity(value["earthquake_lifecycle_loss"], "USD", 7)
    steps.append(("Life-cycle loss", "ν·∫ L(t)·exp(−γ·t) dt", given, result, f"{DONG}, eq. 4.30"))
    page.calculation(steps, "The life-cycle loss from earthquakes.")


def curve_calculation(settings: Settings, outcome: Outcome, page: Page) -> None:
    value = {name: result.value for name, result in (outcome.base_results or outcome.results).items()}
    number, quantity, today = page.number, page.quantity, outcome.tables["earthquake_by_age"].iloc[0]
    rates, losses = outcome.read(SeismicDamage).rates[1:], outcome.read(SeismicDamage).losses[1:]
    steps = [
        (
            "Yearly rate of slight, moderate, major and complete damage today",
            "ν_i = ∫ p_i(x)·|dλ(x)|",
            f"λ is the hazard curve of the analysis '{settings.hazard}'",
            listed(page, rates, 4),
            "By quadrature",
        ),
        (
            "Yearly loss today",
            "l = Σ ν_i·L_i",
            " + ".join(f"{number(rate, 4)} × {number(loss, 6)}" for rate, loss in zip(rates, losses, strict=True)),
            quantity(today["annual_loss_USD_per_yr"], "USD/yr", 5),
            "",
        ),
        (
            "Life-cycle loss",
            "∫ l(t)·exp(−γ·t) dt",
            f"γ = {number(settings.continuous_rate)}; H = {quantity(settings.horizon, 'yr')}",
            quantity(value["earthquake_lifecycle_loss"], "USD", 7),
            f"{DONG}, eq. 4.30",
        ),
    ]
    page.calculation(steps, "The life-cycle loss from earthquakes.")
