"""The ship-collision section of a report."""

from functools import partial

from searoom.analyses.ship_collision import figures
from searoom.analyses.ship_collision.details import WorkedPair
from searoom.analyses.ship_collision.frequency import ENCOUNTERS
from searoom.analyses.ship_collision.settings import Settings
from searoom.evaluation.outcome import Outcome
from searoom.report.figures import ranked_bars
from searoom.report.page import Page

_DONG = "Dong (2016)"


def section(settings: Settings, outcome: Outcome, page: Page) -> None:
    _findings(settings, outcome, page)
    if settings.frequency is None:
        _frequency(settings, outcome, page)
    page.heading("Damage and loss")
    page.figure(figures.damage(outcome), "The damage state of the struck ship, and its time out of service.")
    page.table(outcome.tables["damage_states"], "The damage states, by the area of the hole.")
    losses = outcome.tables["losses"]
    page.figure(
        ranked_bars(losses["part"][:-1], losses["mean_USD"][:-1] / 1e3, "Mean loss in a collision (thousand USD)"),
        "The parts of the loss.",
    )
    labels = {
        "part": "Part",
        "mean_USD": "Mean in a collision",
        "sd_USD": "Standard deviation",
        "expected_USD_per_yr": "Expected",
    }
    page.table(losses, "The loss in one collision, and over the years.", labels)
    page.figure(figures.exceedance(outcome), "The loss of a collision, and of a year with any number of them.")
    drivers = outcome.tables["drivers"]
    if len(drivers := drivers[drivers["variance_percent"] >= 0.05]):
        chart = ranked_bars(
            drivers["input"],
            drivers["variance_percent"].round(1),
            "Share of the variance of the loss in a collision (%)",
            most=8,
        )
        page.figure(chart, "What the loss depends on, each input alone.")
    if rules := settings.utility:
        page.heading("Utility")
        page.text(
            f"Utility falls from 1 at no loss to 0 at {page.quantity(rules.worst_loss, 'USD')}, and refers to the "
            f"{rules.of}. Compare utilities only at the same attitude and the same worst loss."
        )
        page.figure(
            figures.attitudes(rules, outcome),
            "The utility curves, and how the attitude changes the sure loss that is as good as the exposure.",
        )
        page.table(
            outcome.tables["loss_intervals"],
            f"Intervals of the {rules.of}. Means and utilities are within each.",
            digits=4,
        )
    _calculation(settings, outcome, page)


def _findings(settings: Settings, outcome: Outcome, page: Page) -> None:
    results, losses = outcome.results, outcome.tables["losses"]
    if not (rate := results["collision_frequency"].value):
        page.finding("No ship passes or crosses another in this traffic, so no collision is expected.")
        return
    text = (
        f"A collision is expected once in {page.quantity(1 / rate, 'yr', 2)}."
        if rate <= 1
        else f"{page.number(rate, 2)} collisions are expected a year."
    )
    if settings.frequency is None:
        parts = outcome.tables["pairs"].groupby(["site", "encounter"])["frequency_per_yr"].sum()
        if len(parts) > 1:
            site, encounter = parts.idxmax()
            text += f" The largest part, {100 * parts.max() / rate:.0f} %, is {encounter} at '{site}'."
    if recorded := results.get("recorded_frequency"):
        text += f" The record allows {' to '.join(page.number(end, 2) for end in recorded.interval or ())} a year."
    if total := losses["mean_USD"].iloc[-1]:
        worst = losses.loc[losses["mean_USD"][:-1].idxmax()]
        text += (
            f" The largest loss is from {worst['part'].lower()}: {page.number(100 * worst['mean_USD'] / total)} % of "
            "the whole."
        )
    page.finding(text)


def _frequency(settings: Settings, outcome: Outcome, page: Page) -> None:
    page.heading("Frequency")
    if "sites" in outcome.layers:
        page.figure(figures.site_map(settings, outcome, page), "The reaches and crossings.")
    else:
        page.figure(figures.sketch(settings, outcome), "The sites with the most collisions, not to scale.")
    page.table(outcome.tables["streams"], "The streams of traffic.")
    if "lanes" in outcome.working:
        page.figure(figures.lanes(outcome, page), "Where ships cross each gate, and the normal lanes fitted to them.")
    pairs = outcome.tables["pairs"]
    pairs = pairs[pairs["frequency_per_yr"] > 0]
    if len(pairs) > 1:
        table = pairs.pivot_table("frequency_per_yr", ["first", "second"], "encounter", "sum", 0)
        chart = ranked_bars(
            [" with ".join(names) for names in table.index],
            {name: table[name] for name in table},
            "Collisions a year",
            most=12,
        )
        page.figure(chart, "The frequency by pair of ships and type of encounter.")
    if len(pairs):
        page.table(pairs, "Candidates are the collisions that would happen if nobody evaded.", most_rows=15)


def _calculation(settings: Settings, outcome: Outcome, page: Page) -> None:
    results, caption = outcome.results, "From the frequency to the expected loss."
    steps = []
    if worked := outcome.find(WorkedPair):
        steps = _pair_steps(settings, worked, page)
        caption = (
            f"First the worst pair of streams: {worked.first.ships} and {worked.second.ships}, "
            f"{ENCOUNTERS[worked.encounter]} at '{worked.site}'."
        )
        if settings.gates or any(each.speed_sd for each in settings.streams.values()):
            caption += " Each is one band of speed."
    rate, loss = (
        page.number(results["collision_frequency"].value, 4),
        page.number(results["loss_per_collision"].value, 4),
    )
    parts = " + ".join(page.number(value) for value in outcome.tables["losses"]["mean_USD"][:-1])
    steps += [
        (
            "Mean loss in a collision",
            f"C_T = C_{{Rep}} + C_{{DT}}{' + C_{OS}' if settings.spill else ''} + C_{{LL}} + C_{{Inj}}",
            parts,
            f"{loss} USD",
            f"{_DONG}, 10.14",
        ),
        (
            "Expected loss, all pairs",
            "R = ΣP_X × C_T",
            f"{rate} × {loss}",
            page.quantity(results["annual_loss"].value, "USD/yr"),
            "10.15",
        ),
    ]
    page.heading("Worked calculation")
    page.calculation(steps, caption)


def _pair_steps(settings: Settings, worked: WorkedPair, page: Page) -> list[tuple[str, str, str, str, str]]:
    n, one, other, year = partial(page.number, digits=4), worked.first, worked.second, "31,557,600"
    v1, v2, b1, b2 = map(n, (one.speed, other.speed, one.beam, other.beam))
    n1, n2, l1, l2 = map(n, (one.transits, other.transits, one.length, other.length))
    if worked.encounter == "crossing":
        angle, crosses = f"{n(worked.angle)}°", page.number(settings.crossings[worked.site].intersection)
        sideways = f"({b2} |{v2} − {v1} cos {angle}| + {b1} |{v1} − {v2} cos {angle}|)/sin {angle}"
        steps = [
            (
                "Time of danger",
                "Δt = [(B_2 |V_2 − V_1 cos θ| + B_1 |V_1 − V_2 cos θ|)/sin θ + L_1 V_2 + L_2 V_1]/(V_1 V_2)",
                f"[{sideways} + {l1} × {v2} + {l2} × {v1}]/({v1} × {v2})",
                f"{n(worked.danger_time)} s",
                f"{_DONG}, 10.5",
            ),
            (
                "Candidates",
                "P_I P_G = P_I N_1 (1 − exp(−N_2 Δt/Y))",
                f"{crosses} × {n1} × (1 − exp(−{n2} × {n(worked.danger_time)}/{year}))",
                f"{n(worked.candidates)} per year",
                "10.5",
            ),
        ]
    else:
        reach, sign = settings.reaches[worked.site], "+" if worked.encounter == "head_on" else "−"
        if reach.width:
            overlap = (
                "P_G = min((B_1 + B_2)/c, 1)",
                f"({b1} + {b2})/{page.number(reach.width, 4)}",
                n(worked.overlap),
                "10.3c",
            )
        else:
            lanes = (
                f"b = ({b1} + {b2})/2, μ = {n(one.lane_offset)} − {n(other.lane_offset)}, σ^2 = {n(one.lane_sd)}^2 + "
                f"{n(other.lane_sd)}^2"
            )
            overlap = "P_G = Φ((b − μ)/σ) − Φ((−b − μ)/σ)", lanes, n(worked.overlap), "Pedersen (1995)"
        steps = [
            (
                "Meetings",
                f"P_T = L N_1 N_2 |1/V_1 {sign} 1/V_2|/Y",
                f"{page.number(reach.length, 4)} × {n1} × {n2} × |1/{v1} {sign} 1/{v2}|/{year}",
                f"{n(worked.meetings)} per year",
                f"{_DONG}, 10.3b",
            ),
            ("On a collision course", *overlap),
        ]
    return [
        *steps,
        (
            "Collisions",
            "P_X = candidates × P_C k_{RR}",
            f"{n(worked.candidates)} × {n(worked.causation)} × {n(worked.reduction)}",
            f"{n(worked.frequency)} per year",
            "",
        ),
    ]
