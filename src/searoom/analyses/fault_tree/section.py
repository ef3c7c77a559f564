import pandas as pd

from searoom.analyses.fault_tree.details import Solved
from searoom.analyses.fault_tree.settings import Settings
from searoom.evaluation.outcome import Outcome
from searoom.report import fault_tree
from searoom.report.figures import ranked_bars
from searoom.report.page import Page

_MAX_ROWS = 15


def section(settings: Settings, outcome: Outcome, page: Page) -> None:
    solved, importance = outcome.read(Solved), outcome.tables["importance"]
    importance = importance.assign(name=importance["label"].where(importance["label"] != "", importance["event"]))
    page.heading("The tree")
    page.text(
        f"The tree has {solved.gates:,} gates and {len(importance):,} basic events; the number that "
        f"repeat is {solved.repeated:,}. Its probability is exact: it comes from binary decision diagrams of "
        f"{solved.nodes:,} nodes in all, with no cut-off and no rare-event approximation."
    )
    page.bullets(f"At most one of these can occur: {', '.join(group)}." for group in solved.exclusive)
    page.figure(fault_tree.draw(solved.boxes), f"The tree, with the probability at each node. {fault_tree.KEY}")
    finding = f"The top event, '{solved.boxes[0]['label']}', has a probability of "
    finding += page.number(outcome.results["probability"].value) + (
        " in the base case." if outcome.base_results else "."
    )
    if len(cut_sets := outcome.tables.get("cut_sets", importance.iloc[:0])):
        page.heading("Leading cut sets")
        columns = {
            "events": "Events",
            "order": "Order",
            "probability": "Probability",
            "share_of_top": "Over the top event's",
        }
        note = f"cut_sets.csv lists {len(cut_sets):,}. Cut sets overlap, so their shares may add up to more than 1."
        page.table(
            cut_sets.head(_MAX_ROWS),
            "The likeliest combinations that are enough for the top event.",
            columns,
            note=note,
        )
        orders = outcome.tables["cut_set_orders"]
        counts = [
            f"{page.number(int(count))} of order {order}" for order, count in orders.head(6).itertuples(index=False)
        ]
        rest = f"; the largest have {orders['order'].max()} events" if len(orders) > len(counts) else ""
        page.text(f"By order, or number of events, the minimal cut sets are {'; '.join(counts)}{rest}.")
        first, tied = cut_sets.iloc[0], (cut_sets["probability"] > 0.999999 * cut_sets["probability"].iloc[0]).sum() > 1
        subject = "One of the likeliest cut sets" if tied else "The likeliest cut set"
        finding += f" {subject} is {{{first['events']}}}, at {page.number(first['probability'])}."
    if importance["fussell_vesely"].notna().any():
        _importance(importance, page)
        leader = importance.iloc[0]
        if leader["fussell_vesely"] > 0:
            percent = page.number(100 * leader["fussell_vesely"], 2)
            finding += f" Ruling out '{leader['name']}' would lower the probability by {percent} %."
        # An event that is in every cut set makes a dull example.
        _worked(importance.iloc[(importance["top_if_false"] > 0).argmax()], outcome, page)
    page.finding(finding)


def _importance(importance: pd.DataFrame, page: Page) -> None:
    page.heading("Importance of the events")
    leading = importance.head(_MAX_ROWS)
    if len(helpful := leading[leading["fussell_vesely"] > 0]):
        bars = ranked_bars(list(helpful["name"]), 100 * helpful["fussell_vesely"], "Fussell-Vesely importance (%)")
        page.figure(bars, "How much the top event's probability falls if each event is ruled out.")
    columns = {
        "event": "Event",
        "probability": "Probability",
        "fussell_vesely": "Fussell-Vesely",
        "birnbaum": "Birnbaum",
    }
    columns |= {"risk_achievement_worth": "RAW", "risk_reduction_worth": "RRW"}
    note = (
        "With P the top event's probability, P₁ that given the event and P₀ that given its absence: Fussell-Vesely is "
        "1 − P₀/P, Birnbaum P₁ − P₀, risk achievement worth (RAW) P₁/P and risk reduction worth (RRW) P/P₀. "
        "importance.csv has every event."
    )
    page.table(leading, "Importance measures.", columns, note=note)


def _worked(leader: pd.Series, outcome: Outcome, page: Page) -> None:
    page.heading("Worked calculation")
    p, given, given_not = (page.number(leader[key], 5) for key in ("probability", "top_if_true", "top_if_false"))
    top = page.number(outcome.results["probability"].value, 5)
    steps = [
        ("Top event", "P = p P_1 + (1 − p) P_0", f"{p} × {given} + (1 − {p}) × {given_not}", top, "Rauzy 1993"),
        ("Its importance", "1 − P_0 / P", f"1 − {given_not} / {top}", page.number(leader["fussell_vesely"], 4)),
    ]
    page.calculation(
        steps,
        f"One step of the decision diagram, on the event '{leader['name']}'. P₁ and P₀ are found in the same way.",
    )
