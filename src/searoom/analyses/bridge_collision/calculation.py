"""The leading row of the table of classes, worked line by line in the report's units up to the bridge's check."""

import math

from searoom.analyses.bridge_collision.details import Overview, WorkedRow
from searoom.analyses.bridge_collision.settings import Settings
from searoom.evaluation.outcome import Outcome
from searoom.models.vessels.impact import BARGE_ELASTIC_CRUSH, HOPPER_BARGE, TONNE
from searoom.models.vessels.method2 import REACH
from searoom.report.page import Page
from searoom.subjects.vessels.wording import called

Line = tuple[str, str, str, str, str]
_MOST_TERMS = 8


def _article(number: str) -> str:
    return f"LRFD 3.14.{number}"


class _Worked:
    def __init__(self, settings: Settings, outcome: Outcome, page: Page) -> None:
        self.rules, self.outcome, self.page = settings.conventions, outcome, page
        self.row, self.site = outcome.read(WorkedRow), outcome.read(Overview)
        self.us = page.units == "us"

    def n(self, value: float, unit: str = "1") -> str:
        """A number in the report's units, without its unit."""
        return self.page.number(float(self.page.axis(value, unit)[0]), 4)

    def result(self, value: float, unit: str = "1") -> str:
        return self.page.quantity(value, unit, 4)

    def distance(self) -> Line:
        row, n, label = self.row, self.n, "Distance from the path to the pier"
        result = self.result(row.offset, "m")
        if row.geometry is None:
            return label, "x, for the mean vessel" if row.members > 1 else "x, square to the path", "", result, ""
        position, aside, path, angle = row.geometry
        along, degrees = f"{n(position, 'm')} − {n(path, 'm')}", f"({n(math.degrees(angle))}°)"
        if not angle:
            return label, "x = |y_p − y_0|", f"= |{along}|", result, ""
        substituted = f"= |({along}) × cos {degrees} − {n(aside, 'm')} × sin {degrees}|"
        return label, "x = |(y_p − y_0)·cos φ − s_p·sin φ|", substituted, result, ""

    def exposure(self) -> list[Line]:
        row, n, rules = self.row, self.n, self.rules
        base_rate = rules.barge_base_rate if row.barge else rules.ship_base_rate
        zone = f"({n(row.width, 'm')} + {n(row.beam, 'm')})/2"
        scores = f"z = ({n(row.offset, 'm')} ± {zone})/{n(rules.spread or row.loa, 'm')}"
        shielded = 1 - row.protection / (1 - row.protected)
        return [
            (
                "Probability of aberrancy",
                "PA = BR·R_B·R_C·R_{XC}·R_D",
                "= " + " × ".join(map(n, [base_rate, *self.site.corrections])),
                self.result(row.aberrancy),
                _article("5.2.3"),
            ),
            self.distance(),
            (
                "Geometric probability",
                f"PG = Φ(z_2) − Φ(z_1), z = (x ± (B_P + B)/2)/σ, σ = {'design ' if rules.spread else ''}LOA",
                f"{scores}; PG = Φ({n(row.z_far)}) − Φ({n(row.z_near)})",
                self.result(row.geometric),
                _article("5.3"),
            ),
            (
                "Protection factor",
                "PF = (1 − share protected)·(1 − share shielded by dolphins)",
                f"= (1 − {n(row.protected)}) × (1 − {n(round(shielded, 12))})",
                self.result(row.protection),
                _article("5.5"),
            ),
            (
                "Collision frequency",
                "N·PA·PG·PF",
                "= " + " × ".join(map(n, (row.transits, row.aberrancy, row.geometric, row.protection))),
                self.result(row.collisions, "1/yr"),
                "",
            ),
        ]

    def speed(self) -> Line:
        row, n, least = self.row, self.n, self.site.least_speed
        face, result = row.offset - row.width / 2, self.result(row.speed, "m/s")
        source = f"{_article('6')}; reading it at the pier's face is not confirmed"
        if row.members > 1:
            return "Impact speed", "V, for the mean vessel", "", result, _article("6")
        if face <= row.edge:
            return "Impact speed", "V = V_T, as no channel edge lies before the pier", "", result, _article("6")
        if face >= REACH * row.loa:
            return "Impact speed", "V = V_{min}, beyond 3·LOA", "", result, source
        transit, edge = n(max(row.transit_speed, least), "m/s"), n(row.edge, "m")
        slowing = f"({n(face, 'm')} − {edge})/({n(REACH * row.loa, 'm')} − {edge})"
        return (
            "Impact speed",
            "V = V_T − (V_T − V_{min})·(x − B_P/2 − x_c)/(3·LOA − x_c)",
            f"= {transit} − ({transit} − {n(least, 'm/s')}) × {slowing}",
            result,
            source,
        )

    def energy(self) -> Line:
        row, n = self.row, self.n
        formula, numbers = (
            ("C_H·W·V^2/29.2", "{} × {} × {}^2/29.2") if self.us else ("0.0005·C_H·W·V^2", "0.0005 × {} × {} × {}^2")
        )
        substituted = numbers.format(n(row.mass_coefficient), n(row.displacement / TONNE), n(row.speed, "m/s"))
        return (
            "Kinetic energy",
            f"KE = {formula}",
            f"= {substituted}",
            self.result(row.energy / 1e6, "MJ"),
            _article("7"),
        )

    def force(self) -> list[Line]:
        row, n, lines = self.row, self.n, [self.energy()]
        if row.barge:
            ratio = n(row.barge_beam / HOPPER_BARGE.beam)
            scaled = self.rules.barge_width_ratio and not math.isnan(row.barge_beam)
            divided, times = (f"/{ratio}", f" × {ratio}") if scaled else ("", "")
            outer, inner = ("10.2", "5,672") if self.us else ("3.109", "7.690")
            crush = f"{outer}·(√(1 + {{}}/{inner}) − 1){divided}"
            formula, substituted = f"a = {crush.format('KE')}", f"= {crush.format(n(row.energy / 1e6, 'MJ'))}"
            lines.append(("Bow damage length", formula, substituted, self.result(row.crush, "m"), _article("12")))
            elastic, plastic = (
                ("4,112 × {}", "(1,349 + 110 × {})") if self.us else ("60.01 × {}", "(6.001 + 1.605 × {})")
            )
            form = (elastic if row.crush < BARGE_ELASTIC_CRUSH else plastic) + times
            formula, substituted, source = form.format("a"), form.format(n(row.crush, "m")), _article("11")
        else:
            constant, source = "8.15" if self.us else "0.11894", _article("8")
            formula = f"{constant}·V·√DWT"
            substituted = f"{constant} × {n(row.speed, 'm/s')} × √{n(row.deadweight / TONNE)}"
        if row.span_share is not None:
            formula, substituted = f"{formula} × share taken by the span", f"{substituted} × {n(row.span_share)}"
            source += " and 3.14.10"
        return [
            *lines,
            ("Impact force", f"P = {formula}", f"= {substituted}", self.result(row.force / 1e6, "MN"), source),
        ]

    def resistance(self) -> list[Line]:
        pier = self.outcome.tables["piers"].set_index("pier").loc[self.row.pier]
        if math.isnan(pier["resistance_across_MN"]):
            return []
        stated = f"= min({self.n(pier['resistance_along_MN'], 'MN')}, 2 × {self.n(pier['resistance_across_MN'], 'MN')})"
        formula = "H = min(H_{parallel}, 2·H_{normal})"
        return [("Lateral resistance", formula, stated, self.result(pier["resistance_MN"], "MN"), _article("14"))]

    def collapse(self) -> list[Line]:
        row, n, probability = self.row, self.n, self.row.collapse_probability
        form = "0.1 + 9·(0.1 − {})" if probability > 0.1 else "(1 − {})/9" if probability else "0, as {} ≥ 1"
        ratio = f"{n(row.resistance / 1e6, 'MN')}/{n(row.force / 1e6, 'MN')}"
        return [
            *self.resistance(),
            (
                "Probability of collapse",
                "PC = " + form.format("H/P"),
                "= " + form.format(ratio),
                self.result(probability),
                _article("5.4"),
            ),
            (
                "AF of this class at this pier",
                "N·PA·PG·PF·PC",
                f"= {n(row.collisions)} × {n(probability)}",
                self.result(row.collapses, "1/yr"),
                _article("5"),
            ),
        ]

    def totals(self) -> list[Line]:
        """From the row to the pier, the bridge and its limit."""
        row, n, limit = self.row, self.n, self.outcome.limit
        assert limit is not None
        piers = self.outcome.tables["piers"].set_index("pier")["collapse_frequency_per_yr"]
        own, total = piers[row.pier], piers.sum()
        terms = piers[piers > 0].sort_values(ascending=False).tolist()
        terms = [*terms[: _MOST_TERMS - 1], sum(terms[_MOST_TERMS - 1 :])] if len(terms) > _MOST_TERMS else terms
        others = n(max(round(own - row.collapses, 18), 0))
        return [
            (
                "AF of this pier",
                "this class + the other classes",
                f"= {n(row.collapses)} + {others}",
                self.result(own, "1/yr"),
                "",
            ),
            (
                "AF of the bridge",
                "AF = Σ over the piers",
                f"= {' + '.join(map(n, terms)) or 0}",
                self.result(total, "1/yr"),
                _article("5"),
            ),
            (
                "Ratio to the acceptance criterion",
                "AF/limit",
                f"= {n(total)}/({n(limit.value)})",
                self.page.number(total / limit.value),
                _article("5"),
            ),
        ]


def write_calculation(settings: Settings, outcome: Outcome, page: Page) -> None:
    worked = _Worked(settings, outcome, page)
    row, lines = worked.row, worked.exposure()
    if not math.isnan(row.force):
        lines += [worked.speed(), *worked.force()]
    if not math.isnan(row.collapse_probability):
        lines += worked.collapse()
    if "collapse_frequency" in outcome.results:
        lines += worked.totals()
    mean_vessel = (
        f" It holds {row.members:,} transits, each assessed with its own size, path and speed. The lines below are for "
        "a vessel of their mean size, at the distance that gives the row's PG and the speed that gives its force."
    )
    page.heading("Worked calculation")
    page.text(
        f"At the leading pier, {row.pier}, the largest contribution comes from the class “{row.name}”."
        f"{mean_vessel if row.members > 1 else ''} The factors of every single pair are in pairs.csv. Masses are in "
        f"metric tonnes, and the other units are {'ft, ft/s, kip and kip·ft' if worked.us else 'm, m/s, MN and MJ'}. "
        "Articles are those of the AASHTO LRFD Bridge Design Specifications, 9th edition (2020), as an open calculator "
        "cites them."
    )
    page.calculation(lines, f"Impact on {called(row.pier)} by the class “{row.name}”.")
