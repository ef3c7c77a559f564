"""What page one says of the bridge."""

import math
from typing import Any

from searoom.analyses.bridge_collision.details import Overview
from searoom.evaluation.outcome import Outcome
from searoom.report.page import Page
from searoom.subjects.vessels.record import Record
from searoom.subjects.vessels.wording import called, duration_words, listing, percent


def _once_in(frequency: float, page: Page) -> str:
    if frequency > 0.67:
        return f"about {page.number(frequency, 2)} times a year"
    return f"about once in {page.quantity(1 / frequency, 'yr', 2)}"


def _frequencies(outcome: Outcome, page: Page) -> str:
    collisions, collapses = outcome.results["collision_frequency"].value, outcome.results.get("collapse_frequency")
    text = f"By AASHTO Method II, a vessel would strike a pier {_once_in(collisions, page)}"
    if collapses is None:
        text += ". That is a frequency of collision, and must not be compared with the limit on collapse."
    elif collapses.value:
        text += f", and bring the bridge down {_once_in(collapses.value, page)}."
    else:
        text += ", but every pier resists the force of every vessel that can reach it."
    if (record := outcome.find(Record)) and record.covered_days < 28:
        covered = duration_words(record.covered_days)
        text = f"These figures rest on {covered} of AIS, too little for a yearly rate worth using. {text}"
    return text


def _contributors(outcome: Outcome, overview: Overview) -> str:
    name, of = overview.leading, "AF" if overview.leading == "collapse_frequency" else "the collision frequency"
    values = outcome.tables["piers_by_class"].set_index(["pier", "class"])[f"{name}_per_yr"]
    by_pier, by_class = ((values / values.sum()).groupby(level).sum() for level in ("pier", "class"))
    text = (
        f"Of {of}, {percent(by_pier.max())} falls on {called(by_pier.idxmax())}, and the class “{by_class.idxmax()}” "
        f"causes {percent(by_class.max())}."
    )
    sounded = outcome.tables["piers"]["depth_m"].notna().any()
    shares = {
        "estimated deadweights": overview.on_estimated_deadweight if of == "AF" else 0,
        "draughts that are not the voyage's own": overview.on_assumed_draught if sounded else 0,
        "assumed air draughts": overview.on_assumed_air_draught,
        "assumed tows": overview.on_assumed_tows,
    }
    if resting := [f"{percent(share)} on {what}" for what, share in shares.items() if share]:
        text += f" It rests {listing(resting)}."
    return text


def _need(pier: Any, page: Page) -> str:
    text, now = f"{page.quantity(pier.required_resistance_MN, 'MN')} at {called(pier.pier)}", pier.resistance_MN
    if pier.governing_direction == "normal":
        text += f", with {page.quantity(pier.required_across_MN, 'MN')} normal to the channel"
        now = pier.resistance_across_MN
    return text if math.isnan(now) else f"{text} (now {page.quantity(now, 'MN')})"


def write_findings(outcome: Outcome, page: Page) -> None:
    if not outcome.results["collision_frequency"].value:
        page.finding("By AASHTO Method II, no vessel of this fleet can reach a pier.")
        return
    page.finding(f"{_frequencies(outcome, page)} {_contributors(outcome, outcome.read(Overview))}")
    piers = outcome.tables["piers"]
    short = piers[
        (piers["collision_frequency_per_yr"] > 0) & ~(piers["resistance_MN"] >= piers["required_resistance_MN"])
    ]
    if "required_resistance" in outcome.results and outcome.verdict != "passes" and len(short):
        needs = (_need(row, page) for row in short.sort_values("required_resistance_MN", ascending=False).itertuples())
        page.finding(f"On the stated assumptions, meeting the limit takes a lateral resistance of {listing(needs, 4)}.")
