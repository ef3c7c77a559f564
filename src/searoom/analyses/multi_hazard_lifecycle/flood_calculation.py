"""The worked calculation from one flood to the loss from all floods."""

import math
from typing import Any

import numpy as np

from searoom.analyses.multi_hazard_lifecycle import scouring
from searoom.analyses.multi_hazard_lifecycle.details import Losses
from searoom.analyses.multi_hazard_lifecycle.flood_details import GaugeFit, ScourPier, ScourScatter
from searoom.analyses.multi_hazard_lifecycle.flood_settings import Flood
from searoom.analyses.multi_hazard_lifecycle.settings import Settings
from searoom.evaluation.outcome import Outcome
from searoom.models.floods import scour
from searoom.models.floods.contraction import separation_thickness
from searoom.report.page import Page
from searoom.subjects.bridges.passages import DONG, Step


def _approach_step(flood: Flood, row: Any, page: Page) -> Step:
    number, quantity = page.number, page.quantity
    formula, given = "From the rating table", f"Q = {quantity(row['flow_m3_per_s'], 'm3/s', 4)}"
    if channel := flood.channel:
        formula = "Q = B·y·R^{2/3}·√S/n; V = Q/(B·y)"
        given += f"; B = {quantity(channel.width, 'm')}; n = {number(channel.roughness)}; S = {number(channel.slope)}"
    approach = f"{quantity(row['depth_m'], 'm')}; {quantity(row['velocity_m_s'], 'm/s')}"
    return "Depth and velocity", formula, given, approach, "Manning" if flood.channel else ""


def _local_steps(flood: Flood, pier: ScourPier, row: Any, page: Page) -> list[Step]:
    number, quantity, steps = page.number, page.quantity, []
    depth, velocity, result = row["depth_m"], row["velocity_m_s"], quantity(row["local_scour_m"], "m")
    width, (k1, k2) = float(scouring.effective_width(flood, pier, np.array(depth))), scouring.shape_factors(pier)
    if raft := flood.debris:
        given = f"K = {number(scour.RAFT_FACTORS[raft.shape])}; H = {quantity(min(raft.thickness, depth), 'm')}; "
        given += f"W = {quantity(raft.width, 'm')}"
        steps.append(("Width with debris", "D = [K·H·W + (y − K·H)·a]/y", given, quantity(width, "m"), "HEC-18"))
    if flood.soil == "cohesive":
        formula, source = "z_{max} = 0.18 mm·(V·D/ν)^{0.635}", "Briaud and others (1999)"
        given = "ν = 10^{-6} m²/s"
        if flood.critical_velocity:
            formula, source = "z_{max} = 2.2·K_1·K_2·D^{0.65}·[(2.6·V − V_c)/√g]^{0.7}", "HEC-18"
            given = f"V_c = {quantity(flood.critical_velocity, 'm/s')}; K_1 = {number(k1)}; K_2 = {number(k2)}"
        formula += "; z = t/(1/ż + t/z_{max})" if flood.erosion else ""
        given = f"V = {quantity(velocity, 'm/s')}; D = {quantity(width, 'm')}; {given}"
        return [*steps, ("Pier scour", formula, given, result, source)]
    size, deep = (number(float(page.axis(length, "m")[0])) for length in (width, depth))
    formula = "z = 2·K_1·K_2·K_3·D^{0.65}·y^{0.35}·Fr^{0.43}"
    given = (
        f"2 × {number(k1)} × {number(k2)} × {number(flood.bed_factor)} × {size}^{{0.65}} × {deep}^{{0.35}} × "
        f"{number(float(scour.froude_number(depth, velocity)))}^{{0.43}}"
    )
    if flood.wide_pier:
        formula += "·K_w"
        given += f" × {number(float(scour.wide_pier_factor(depth, velocity, width, flood.grain_size or 0.0)))}"
    if flood.scour_limit and scour.is_rounded_and_aligned(pier.nose, math.radians(pier.skew)):
        formula += ", within 2.4·D or 3·D"
    return [*steps, ("Pier scour", formula, given, result, "HEC-18")]


def _general_step(flood: Flood, row: Any, page: Page) -> Step:
    quantity, depth, formulas, given = page.quantity, row["depth_m"], [], []
    if gap := flood.contraction:
        critical = float(scour.critical_velocity(depth, gap.grain_size))
        live, clear = "y·(Q_2/Q_1)^{6/7}·(W_1/W_2)^k", "[0.025·Q^2/(D_m^{2/3}·W_2^2)]^{3/7}"
        moving = f"min({live}, {clear})" if gap.armours else live
        formulas.append(f"y_2 − y; y_2 = {moving if row['velocity_m_s'] >= critical else clear}")
        given.append(f"W_2 = {quantity(gap.opening, 'm')}; the bed moves at {quantity(critical, 'm/s')}")
    if (deck := flood.deck) and depth > deck.clearance:
        formulas.append("y_2 + t − h_b")
        thickness = float(separation_thickness(depth, deck.clearance, deck.thickness))
        given.append(f"h_b = {quantity(deck.clearance, 'm')}; t = {quantity(thickness, 'm')}")
    result = quantity(row["contraction_scour_m"], "m")
    return "Contraction scour", "; or if larger, ".join(formulas), "; ".join(given), result, "HEC-18"


def _pier_steps(flood: Flood, row: Any, outcome: Outcome, page: Page) -> list[Step]:
    assert flood.foundation is not None
    number, quantity, foundation = page.number, page.quantity, flood.foundation
    scatter, losses = outcome.read(ScourScatter), outcome.read(Losses).by_state
    steps = [_approach_step(flood, row, page)] if flood.has_flows else []
    if not flood.scour_given:
        steps += _local_steps(flood, outcome.read(ScourPier), row, page)
    if row["contraction_scour_m"] > 0:
        steps.append(_general_step(flood, row, page))
    if not math.isclose(row["scour_m"], row["local_scour_m"]):
        parts = (
            quantity(length, "m") for length in (row["local_scour_m"], row["contraction_scour_m"], flood.extra_scour)
        )
        given = "{} × {} + {} + {}".format(number(flood.scour_bias), *parts)
        steps.append(("Scour depth", "bias·pier + contraction + extra", given, quantity(row["scour_m"], "m"), ""))
    mean = scatter.bias * row["local_scour_m"] + row["contraction_scour_m"] + flood.extra_scour
    left = f"L_p − z = {quantity(foundation.embedment - row['scour_m'], 'm')}"
    if foundation.vertical:
        formula = "R_v = 4·f_u·D·(L_p − z) + p_u·D^2" + (", times π/4" if foundation.shape == "round" else "")
        given = f"{left}; against a load of {quantity(foundation.vertical.load / 1e3, 'kN')}"
        steps.append(
            (
                "Vertical resistance at that scour",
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
                "Lateral resistance at that scour",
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
            f"L_p = {quantity(foundation.embedment, 'm')}; z has a mean of {quantity(mean, 'm')} and a "
            f"coefficient of variation of {number(scatter.cov)}",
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
        flow = quantity(row["flow_m3_per_s"], "m3/s", 4)
        steps.append(("Flow", "log_{10} Q = m + K·s", given, flow, settings.gauge.guideline))
    if not flood.losses_given:
        steps += _pier_steps(flood, row, outcome, page)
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
