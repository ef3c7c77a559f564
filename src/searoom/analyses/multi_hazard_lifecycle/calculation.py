"""The worked calculations of a multi-hazard-lifecycle section."""

import math
from typing import Any

from searoom.analyses.multi_hazard_lifecycle.details import Discounting, GaugeFit, Losses, ScourPier, SeismicDamage
from searoom.analyses.multi_hazard_lifecycle.flood_settings import Flood
from searoom.analyses.multi_hazard_lifecycle.settings import Earthquake, Settings
from searoom.arrays import Array
from searoom.evaluation.outcome import Outcome
from searoom.models.floods.scour import froude_number, pier_factors
from searoom.report.page import Page
from searoom.subjects.bridges.passages import DONG, Step, listed


def _scour_step(flood: Flood, pier: ScourPier, row: Any, page: Page) -> Step:
    number, result = page.number, page.quantity(row["local_scour_m"], "m")
    if flood.soil == "cohesive":
        limited = "; z = t/(1/ż + t/z_{max})" if flood.erosion else ""
        given = (
            f"V = {page.quantity(row['velocity_m_s'], 'm/s')}; D = the width that faces the flow; ν = 10^{{-6}} m²/s"
        )
        return (
            "Pier scour",
            f"z_{{max}} = 0.18 mm·(V·D/ν)^{{0.635}}{limited}",
            given,
            result,
            "Briaud and others (1999)",
        )
    k1, k2 = pier_factors(pier.nose, pier.width, pier.length or pier.width, math.radians(pier.skew))
    size, depth = (number(float(page.axis(length, "m")[0])) for length in (pier.width, row["depth_m"]))
    given = (
        f"2 × {number(k1)} × {number(k2)} × {number(flood.bed_factor)} × {size}^{{0.65}} × {depth}^{{0.35}} × "
        f"{number(float(froude_number(row['depth_m'], row['velocity_m_s'])))}^{{0.43}}"
    )
    bounded = pier.nose == "circular" or (pier.nose == "round" and pier.skew <= 5)
    bound = ", within 2.4·D or 3·D" if bounded else ""
    return "Pier scour", f"z = 2·K_1·K_2·K_3·D^{{0.65}}·y^{{0.35}}·Fr^{{0.43}}{bound}", given, result, "HEC-18"


def _pier_steps(flood: Flood, pier: ScourPier, row: Any, losses: Array, page: Page) -> list[Step]:
    assert flood.foundation is not None
    number, quantity, foundation = page.number, page.quantity, flood.foundation
    formula, given = "From the rating table", f"Q = {quantity(row['flow_m3_per_s'], 'm3/s', 4)}"
    if channel := flood.channel:
        formula = "Q = B·y·R^{2/3}·√S/n; V = Q/(B·y)"
        given += f"; B = {quantity(channel.width, 'm')}; n = {number(channel.roughness)}; S = {number(channel.slope)}"
    approach = f"{quantity(row['depth_m'], 'm')}; {quantity(row['velocity_m_s'], 'm/s')}"
    steps = [
        ("Depth and velocity", formula, given, approach, "Manning" if flood.channel else ""),
        _scour_step(flood, pier, row, page),
    ]
    if not math.isclose(row["scour_m"], row["local_scour_m"]):
        parts = (
            quantity(length, "m") for length in (row["local_scour_m"], row["contraction_scour_m"], flood.extra_scour)
        )
        given = "{} × ({} + {}) + {}".format(number(flood.scour_bias), *parts)
        steps.append(("Mean scour", "bias·(pier + contraction) + extra", given, quantity(row["scour_m"], "m"), ""))
    left = f"L_p − z = {quantity(foundation.embedment - row['scour_m'], 'm')}"
    if foundation.vertical:
        formula = "R_v = 4·f_u·D·(L_p − z) + p_u·D^2" + (", times π/4" if foundation.shape == "round" else "")
        given = f"{left}; against a load of {quantity(foundation.vertical.load / 1e3, 'kN')}"
        steps.append(
            (
                "Vertical resistance at the mean scour",
                formula,
                given,
                quantity(row["vertical_resistance_kN"], "kN"),
                f"{DONG}, eq. 4.13",
            )
        )
    if foundation.lateral:
        formula = "L_u = 0.3·(η·K_p^2 + ξ·K·tan δ)·γ·a·D·(2.7·a − 1.7·(L_p − z))"
        given = f"{left}; against a water load of {quantity(row['water_load_kN'], 'kN')}"
        steps.append(
            (
                "Lateral resistance at the mean scour",
                formula,
                given,
                quantity(row["lateral_resistance_kN"], "kN"),
                f"{DONG}, eq. 4.15",
            )
        )
    return [
        *steps,
        (
            "Probability of failure",
            "P(a resistance is exceeded, or z ≥ L_p)",
            f"L_p = {quantity(foundation.embedment, 'm')}; z has a coefficient of variation of "
            f"{number(flood.scour_cov)}",
            number(row["failure_probability"]),
            "By quadrature",
        ),
        (
            "Loss given the flood",
            "L = p_{major}·L_{major} + p_{complete}·L_{complete}",
            f"{number(row['major_damage'], 4)} × {number(losses[3], 6)} + {number(row['complete_damage'], 4)} × "
            f"{number(losses[4], 6)}",
            quantity(row["loss_USD"], "USD", 5),
            f"{DONG}, eq. 4.20",
        ),
    ]


def flood_calculation(settings: Settings, flood: Flood, outcome: Outcome, page: Page) -> None:
    floods, number, quantity = outcome.tables["floods"], page.number, page.quantity
    results, years = outcome.base_results or outcome.results, number(outcome.read(Losses).discounted_years, 6)
    index = int((floods["return_period_yr"] - 100).abs().argmin())
    row, steps = floods.iloc[index], []
    if settings.gauge:
        curve, factor = outcome.read(GaugeFit).curve, settings.climate.flow_factor
        given = (
            f"{number(curve.mean, 5)} + {number(float(curve.frequency_factor(row['return_period_yr'])), 4)} × "
            f"{number(curve.sd, 4)}, for m³/s and a skew of {number(curve.skew)}"
        )
        if factor != 1:
            given += f"; then × {number(factor)} for climate"
        steps.append(("Flow", "log_{10} Q = m + K·s", given, quantity(row["flow_m3_per_s"], "m3/s", 4), "Bulletin 17B"))
    if not flood.losses_given:
        steps += _pier_steps(flood, outcome.read(ScourPier), row, outcome.read(Losses).by_state, page)
    period = row["return_period_yr"] * settings.climate.return_period_factor
    steps += [
        (
            "Discounted years",
            "A = (1 − exp(−γ·H))/γ",
            f"γ = {number(settings.continuous_rate)}; H = {quantity(settings.horizon, 'yr')}",
            years,
            "",
        ),
        (
            "Life-cycle loss from this flood alone",
            "L·A/T",
            f"{number(row['loss_USD'], 7)} × {years}/{number(period)}",
            quantity(row["lifecycle_loss_USD"], "USD", 7),
            f"{DONG}, eq. 4.30",
        ),
        (
            "Life-cycle loss from all floods",
            "A·∫ L d(1/T)",
            f"{years} × {number(results['flood_annual_loss'].value, 6)}",
            quantity(results["flood_lifecycle_loss"].value, "USD", 7),
            "Trapezoid rule",
        ),
    ]
    page.calculation(steps, f"From the {row['return_period_yr']:g}-year flood to all floods.")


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
        pairs = list(zip(outcome.read(SeismicDamage).chances, outcome.read(Losses).by_state, strict=True))[1:]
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
    rates, losses = outcome.read(SeismicDamage).rates[1:], outcome.read(Losses).by_state[1:]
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
