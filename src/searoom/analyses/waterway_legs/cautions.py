"""What a reader must know of a network's drawing, its data and the method."""

import numpy as np
import pandas as pd

from searoom.analyses.waterway_legs.ledger import Ledger
from searoom.analyses.waterway_legs.settings import Settings
from searoom.evaluation.notes import Notes
from searoom.models.waterways import layout
from searoom.models.waterways.network import Network
from searoom.models.waterways.strikes import Chart
from searoom.subjects.vessels.wording import listing, percent

# Degrees of turn around the least at which a bend counts.
_DOUBTFUL_TURNS = (5, 15)
_NOTABLE = 0.01
METHOD = (
    "The frequencies are by IWRAP's method, but no output of IWRAP itself has been reproduced. Drift is the least sure "
    "part: the one set of IWRAP drift results that was found is far lower than these formulas give. The causation "
    "factors were not calibrated for harbours or rivers, so rely on rankings and on comparisons of cases more than on "
    "the absolute level."
)


def of_drawing(network: Network, table: pd.DataFrame, notes: Notes) -> None:
    flows, (least, most) = network.flows, _DOUBTFUL_TURNS
    doubtful = {
        flows[a].end for (a, b), share in network.routes.items() if share and least <= network.angle(a, b) <= most
    }
    if doubtful:
        notes.warnings.append(
            f"Routes turn by {least}° to {most}° at {listing(network.waypoints[n].name for n in sorted(doubtful))}. A "
            "turn of 10° gives the most bend collisions and a smaller one gives none, so a slightly different "
            "drawing would change that result greatly."
        )
    used = [n for n in range(0, len(flows), 2) if flows[n].transits + flows[n + 1].transits]
    if used and (crossed := layout.crossings(*np.array([network.ends(n) for n in used]).T)):
        pairs = listing(f"{flows[used[a]].leg} with {flows[used[b]].leg}" for a, b, _ in crossed)
        notes.warnings.append(
            f"Some legs cross without a waypoint, so their crossing collisions are not counted: {pairs}."
        )
    missed = set(table["place"][table["accident"].str.endswith("missed_turn")])
    goes_on = {arriving for arriving, _ in network.routes}
    open_ends = [
        f.leg for n, f in enumerate(flows) if f.transits and f.extension and n not in goes_on and f.leg in missed
    ]
    if open_ends:
        notes.warnings.append(
            f"No route goes on from an end of {listing(dict.fromkeys(open_ends))}, so every ship that arrives there "
            "is a candidate for a missed turn. If that end is a berth or the edge of the study, its extension should "
            "be zero."
        )


def of_hazards(network: Network, chart: Chart, ledger: Ledger, settings: Settings, notes: Notes) -> None:
    total = sum(flow.transits for flow in network.flows)
    if total and (share := sum(ledger.aground.values()) / total) > 1e-6:
        worst = sorted(
            (leg for leg, count in ledger.aground.items() if count > _NOTABLE * share * total),
            key=lambda leg: -ledger.aground[leg],
        )
        (notes.warnings if share > _NOTABLE else notes.assumptions).append(
            f"A ship that starts a leg within a charted hazard counts nothing. That is so for {percent(share)} of the "
            f"transits, mostly on {listing(worst, 3)}."
        )
    direct = ledger.rows["unit"][ledger.rows["accident"].str.endswith("direct")].sum()
    if ledger.unseen > _NOTABLE * direct:
        notes.warnings.append(
            f"Of the powered accidents on course, {percent(ledger.unseen / direct)} come from the tails of the fitted "
            "lanes, beyond the outermost transit seen. That part is an extrapolation."
        )
    if (chart.structure & (chart.level > 0)).any() and any(np.isinf(f.ships.air_draught).any() for f in network.flows):
        notes.warnings.append(
            "Some ships have no air draught and are taken to strike every span, which overestimates allisions."
        )
    if not chart.structure.all():
        notes.assumptions.append(
            "A ship grounds where the least depth is no more than its draught. Water without a depth area is deep, and "
            "squat, waves and rescue tugs are left out."
        )
    if len(chart.shapes):
        notes.assumptions.append(
            "Each hazard is widened by half of the ship's beam."
            if settings.widen_hazards
            else "Ships are points against hazards, which underestimates allisions with narrow piles."
        )
        notes.assumptions.append(
            "A disabled ship drifts in a straight line from its place in the lane, with one attempt to anchor."
        )


def of_missed_turns(table: pd.DataFrame, notes: Notes) -> None:
    """It comes straight after the note on the method, since it bears on the headline."""
    total = table["frequency_per_yr"].sum()
    missed = table["frequency_per_yr"][table["accident"].str.endswith("missed_turn")].sum()
    if missed > total / 2:
        notes.warnings.insert(
            1,
            f"Missed turns give {percent(missed / total)} of all accidents. The method takes every drawn waypoint for "
            "a turn that can be missed until the next periodic check of the position. In a river or harbour, where "
            "ships are steered by sight, that can overestimate them many times. Compare the result with the local "
            "record before using it.",
        )
