"""The failure of groups of details that stand side by side."""

from collections import Counter
from functools import partial

import numpy as np
import pandas as pd

from searoom.analyses.fatigue_updating.ship import Ship
from searoom.evaluation.outcome import Outcome, Result
from searoom.models.hulls.updating import Row, Updated, group_ranking

_MAX_NAMED = 6


def add_groups(ship: Ship, updated: Updated, assessed: float, outcome: Outcome) -> None:
    settings, weights = ship.settings, updated.weights
    groups = ship.frame.groupby("group", sort=False).indices
    if not groups:
        outcome.unused.append("adjacent")
        return
    ages, repeats = sorted({assessed, settings.final_age}), Counter(ship.details)
    chances, totals, runs = {}, [], []
    for name, members in groups.items():
        ways = [way for way in settings.adjacent if way.failures <= len(members)]
        row = Row((len(ages), len(weights)), {way.failures for way in ways})
        for detail in (ship.details[index] for index in members):
            if detail not in chances:
                chances[detail] = updated.given_common(detail, ages)
            repeats[detail] -= 1
            row.add(chances[detail] if repeats[detail] else chances.pop(detail))
        rating = partial(ship.rating, members[ship.frame["rating"].to_numpy()[members].argmax()])
        for place, age in enumerate(ages):
            counts, expected = row.counts[:, place] @ weights, float(row.expected[place] @ weights)
            ranking = group_ranking(counts, expected, rating)
            totals.append((name, age, len(members), counts[1:].sum(), counts[1], expected, ranking))
            for way in ways:
                chance = float(row.run_of(way.failures)[place] @ weights)
                runs.append((name, age, way.failures, chance, chance * way.rating))
    columns = ["group", "age_yr", "details", "any_fails", "exactly_one_fails", "expected_failures", "ranking"]
    table = pd.DataFrame(totals, columns=columns).sort_values(
        ["age_yr", "ranking"], ascending=[True, False], kind="stable"
    )
    systems = pd.DataFrame(runs, columns=["group", "age_yr", "adjacent", "failure_probability", "ranking"])
    outcome.tables |= {"groups": table, "systems": systems}
    table, systems = (frame[np.isclose(frame["age_yr"].astype(float), assessed)] for frame in (table, systems))
    outcome.results["group_ranking"] = Result(float(table["ranking"].max()), "1", "Highest risk ranking of a group")
    for count, chance in systems.groupby("adjacent")["failure_probability"].max().items():
        label = f"Highest chance that {count} neighbours in a group all fail"
        outcome.results[f"adjacent_failure_probability.{count}"] = Result(float(chance), "1", label)
    for name, ranking in zip(table["group"], table["ranking"], strict=True) if 1 < len(table) <= _MAX_NAMED else ():
        outcome.results[f"group_ranking.{name}"] = Result(float(ranking), "1", f"Risk ranking of the group {name}")
    outcome.assumptions.append(
        "A group's ranking counts every number of failures, each rated by the cost of that many repairs at one price, "
        "in the class of its highest-rated member. A failure does not raise its neighbours' stresses."
    )
