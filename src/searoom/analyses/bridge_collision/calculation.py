"""The governing pair of pier and vessel, worked line by line in the report's units."""

import math
from typing import Any

from searoom.analyses.bridge_collision.settings import Settings
from searoom.evaluation.outcome import Outcome
from searoom.report.page import Page
from searoom.shared.vessels.wording import called

Line = tuple[str, str, str, str, str]
_CHECKED = "AASHTO Method II"


class _Worked:
    def __init__(self, settings: Settings, outcome: Outcome, page: Page) -> None:
        self.settings, self.details, self.page = settings, outcome.details, page
        self.pair: dict[str, Any] = outcome.details["governing"]
        self.us = page.units == "us"

    def shown(self, value: float | str, unit: str = "1", scale: float = 1.0) -> str:
        """A number of the pair, by name or by value, without its unit."""
        amount = self.pair[value] if isinstance(value, str) else value
        return self.page.number(float(self.page.axis(amount * scale, unit)[0]), 4)

    def result(self, name: str, unit: str = "1", scale: float = 1.0) -> str:
        return self.page.quantity(self.pair[name] * scale, unit, 4)

    def exposure(self) -> list[Line]:
        pair, n, rules = self.pair, self.shown, self.settings.conventions
        base_rate = rules.barge_base_rate if pair["barge"] else rules.ship_base_rate
        factors = " × ".join(map(n, [base_rate, *self.details["corrections"]]))
        zone = f"({n('width', 'm')} + {n('beam', 'm')})/2"
        spread, offset = n(rules.spread or pair["loa"], "m"), n("offset", "m")
        distance, substituted = "x = |y_p − y_0|", f"= |{n('position', 'm')} − {n('path', 'm')}|"
        if angle := self.settings.site.crossing_angle:
            distance, substituted = f"{distance}·cos φ", f"{substituted} × cos {math.degrees(angle):.3g}°"
        shielded = 1 - pair["protection"] / (1 - pair["protected"])
        return [
            (
                "Probability of aberrancy",
                "PA = BR·R_B·R_C·R_{XC}·R_D",
                f"= {factors}",
                self.result("aberrancy"),
                _CHECKED,
            ),
            ("From the path to the pier", distance, substituted, self.result("offset", "m"), ""),
            (
                "Geometric probability",
                f"PG = Φ(z_2) − Φ(z_1), z = (x ± (B_P + B)/2)/σ, σ = {'design ' if rules.spread else ''}LOA",
                f"z = ({offset} ± {zone})/{spread}; PG = Φ({n('z_far')}) − Φ({n('z_near')})",
                self.result("geometric"),
                _CHECKED,
            ),
            (
                "Protection factor",
                "PF = (1 − share protected)·(1 − share shielded by dolphins)",
                f"= (1 − {n('protected')}) × (1 − {n(shielded)})",
                self.result("protection"),
                _CHECKED,
            ),
            (
                "Collision frequency",
                "N·PA·PG·PF",
                "= " + " × ".join(map(n, ("transits", "aberrancy", "geometric", "protection"))),
                self.result("collisions", "1/yr"),
                "",
            ),
        ]

    def speed(self) -> Line:
        pair, n, least = self.pair, self.shown, self.details["least_speed"]
        face, result = pair["offset"] - pair["width"] / 2, self.result("speed", "m/s")
        source = f"{_CHECKED}; reading it at the pier's face is not confirmed"
        if face <= pair["edge"]:
            return (
                "Impact speed",
                "V = V_T, as no channel edge lies before the pier",
                "",
                result,
                _CHECKED,
            )
        if face >= 3 * pair["loa"]:
            return "Impact speed", "V = V_{min}, beyond 3·LOA", "", result, source
        transit, edge = n(max(pair["transit_speed"], least), "m/s"), n("edge", "m")
        slowing = f"({n(face, 'm')} − {edge})/({n(3 * pair['loa'], 'm')} − {edge})"
        return (
            "Impact speed",
            "V = V_T − (V_T − V_{min})·(x − B_P/2 − x_c)/(3·LOA − x_c)",
            f"= {transit} − ({transit} − {n(least, 'm/s')}) × {slowing}",
            result,
            source,
        )

    def force(self) -> list[Line]:
        pair, n = self.pair, self.shown
        speed, tonnes, coefficient = n("speed", "m/s"), n("displacement", scale=1e-3), n("mass_coefficient")
        energy = (
            ("C_H·W·V^2/29.2", "{} × {} × {}^2/29.2") if self.us else ("0.0005·C_H·W·V^2", "0.0005 × {} × {} × {}^2")
        )
        lines = [
            (
                "Kinetic energy",
                f"KE = {energy[0]}",
                "= " + energy[1].format(coefficient, tonnes, speed),
                self.result("energy", "MJ", 1e-6),
                _CHECKED,
            )
        ]
        if pair["barge"]:
            ratio = self.settings.conventions.barge_width_ratio and not math.isnan(pair["barge_beam"])
            outer, inner = ("10.2", "5,672") if self.us else ("3.109", "7.690")
            divided, times = (
                (f"/{n(pair['barge_beam'] / 10.668)}", f" × {n(pair['barge_beam'] / 10.668)}") if ratio else ("", "")
            )
            crush = f"{outer}·(√(1 + {{}}/{inner}) − 1){divided}"
            lines.append(
                (
                    "Crush of the bow",
                    "a = " + crush.format("KE"),
                    "= " + crush.format(n("energy", "MJ", 1e-6)),
                    self.result("crush", "m"),
                    _CHECKED,
                )
            )
            elastic, plastic = (
                ("4,112 × {}", "(1,349 + 110 × {})") if self.us else ("60.01 × {}", "(6.001 + 1.605 × {})")
            )
            form = (elastic if pair["crush"] < 0.34 * 0.3048 else plastic) + times
            formula, substituted = form.format("a"), form.format(n("crush", "m"))
        else:
            constant = "8.15" if self.us else "0.11894"
            formula, substituted = f"{constant}·V·√DWT", f"{constant} × {speed} × √{n('deadweight', scale=1e-3)}"
        if pair["span_share"] is not None:
            formula, substituted = f"{formula} × share taken by the span", f"{substituted} × {n('span_share')}"
        return [
            *lines,
            ("Impact force", f"P = {formula}", f"= {substituted}", self.result("force", "MN", 1e-6), _CHECKED),
        ]

    def collapse(self) -> list[Line]:
        n, probability = self.shown, self.pair["collapse_probability"]
        form = "0.1 + 9·(0.1 − {})" if probability > 0.1 else "(1 − {})/9" if probability else "0, as {} ≥ 1"
        ratio = f"{n('resistance', 'MN', 1e-6)}/{n('force', 'MN', 1e-6)}"
        return [
            (
                "Probability of collapse",
                "PC = " + form.format("H/P"),
                "= " + form.format(ratio),
                self.result("collapse_probability"),
                _CHECKED,
            ),
            (
                "Collapse frequency",
                "AF = N·PA·PG·PF·PC",
                f"= {n('collisions')} × {n(probability)}",
                self.result("collapses", "1/yr"),
                "",
            ),
        ]


def write_calculation(settings: Settings, outcome: Outcome, page: Page) -> None:
    worked = _Worked(settings, outcome, page)
    pair, lines = worked.pair, worked.exposure()
    if not math.isnan(pair["force"]):
        lines += [worked.speed(), *worked.force()]
    if not math.isnan(pair["collapse_probability"]):
        lines += worked.collapse()
    vessel = f"one transit ({pair['name']})" if pair["observed"] else f"the class “{pair['name']}”"
    lane = " from the main lane" if pair["observed"] else ""
    units = "ft, ft/s, kip and kip·ft" if worked.us else "m, m/s, MN and MJ"
    page.heading("Worked calculation")
    page.text(
        f"At the leading pier, {pair['pier']}, the largest contribution{lane} comes from {vessel}, a "
        f"{'tow' if pair['barge'] else 'ship'} {page.quantity(pair['loa'], 'm')} long. The bridge's figure is the sum "
        "over all such pairs, whose factors are in pairs.csv. Masses are in metric tonnes; the other units are "
        f"{units}."
    )
    page.calculation(lines, f"A blow to {called(pair['pier'])} by {vessel}.")
