import math
from typing import Any

import numpy as np
import pandas as pd

from searoom.analyses.fault_tree.details import Solved
from searoom.analyses.fault_tree.model import Event, Model
from searoom.analyses.fault_tree.settings import Settings
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.leading import EXCEEDED
from searoom.evaluation.outcome import Limit, Outcome, Result
from searoom.evaluation.random import resolve
from searoom.evaluation.uncertainty import Uncertain, propagate
from searoom.stats.fault_tree.building import TooLarge
from searoom.stats.fault_tree.cut_sets import CutSets
from searoom.stats.fault_tree.outline import annotated, outline
from searoom.stats.fault_tree.solve import Solver, gate_probabilities
from searoom.study.variation import check_correlated

_MIN_SAMPLES, _MAX_SAMPLES = 256, 8192
# Nodes times samples that take a few seconds.
_SAMPLING_WORK = 2e8


def evaluate(settings: Settings, inputs: Inputs) -> Outcome:
    model, outcome = Model(settings, inputs), Outcome()
    with model.locating():
        tree = model.tree()
        logic = (tree.top, tuple(tree.gates.items()), tuple(tree.exclusive), settings.max_nodes)
        solver = inputs.remember(("solver", logic), lambda: Solver(tree, settings.max_nodes))
        events = {name: model.event(name) for name in solver.events}
        variables = {
            event.input: Uncertain(resolve(event.random, event.input, inputs).noted_in(outcome), "1", str(event.random))
            for event in events.values()
            if event.random.value is None
        }
        central = {name: variable.central for name, variable in variables.items()}
        chances = {name: float(event.probability(central)) for name, event in events.items()}
        probability = float(solver.probability(chances))
        outcome.results["probability"] = Result(probability, "1", "Probability of the top event", headline=True)
        if (limit := settings.required("probability")) is not None:
            outcome.limit = Limit("probability", limit, "Greatest acceptable probability")
        cut_sets, count = inputs.remember(("cut sets", logic), lambda: _cut_sets(solver))
        if isinstance(count, str):
            outcome.not_assessed["cut_sets"] = count
        else:
            outcome.results["cut_sets"] = Result(count, "1", "Minimal cut sets", headline=True)
        _add_notes(settings, solver, outcome)
        if inputs.detailed:
            check_correlated(settings.uncertainty, list(variables))
            _describe(model, solver, chances, outcome)
            if cut_sets:
                outcome.tables["cut_sets"] = _cut_set_table(cut_sets, chances, probability, settings.leading_cut_sets)
                orders = [(order, str(number)) for order, number in cut_sets.count_by_order().items()]
                # As text, since a count can pass 2^63.
                outcome.tables["cut_set_orders"] = pd.DataFrame(orders, columns=["order", "cut_sets"])
        if variables:
            _sample(settings, solver, events, variables, outcome, inputs)
    return outcome


def _cut_sets(solver: Solver) -> tuple[CutSets | None, int | str]:
    """The cut sets and their number, or else why there is none."""
    if not solver.tree.coherent:
        return (
            None,
            "The tree has NOT or XOR gates, so it may not be coherent, and minimal cut sets do not describe it.",
        )
    try:
        cut_sets = solver.cut_sets()
    except TooLarge:
        return None, "The diagram of the cut sets is larger than `max_nodes` allows."
    count = cut_sets.count()
    return (cut_sets, count) if count < 10**300 else (None, "There are more than 10³⁰⁰ minimal cut sets.")


def _add_notes(settings: Settings, solver: Solver, outcome: Outcome) -> None:
    tree = solver.tree
    sums = [
        f"'{name}'"
        for name, gate in tree.gates.items()
        if gate.operator == "exclusive" and any(child in tree.gates for child in gate.inputs)
    ]
    but = ", except those declared mutually exclusive" if tree.exclusive or sums else ""
    outcome.assumptions.append(
        f"The basic events are independent{but}. A common cause counts only if it is an event of the tree."
    )
    if sums:
        outcome.assumptions.append(
            f"The inputs of {', '.join(sums)} cannot occur together, as declared: their probabilities are added."
        )
    if idle := [
        name for name in (*settings.gates, *settings.events) if name not in tree.gates and name not in solver.events
    ]:
        outcome.warnings.append(f"These are defined but are not under the top event: {', '.join(idle[:20])}.")


def _describe(model: Model, solver: Solver, chances: dict[str, float], outcome: Outcome) -> None:
    tree, probability = solver.tree, outcome.results["probability"].value
    boxes = outline(tree)
    drawn = [name for name in dict.fromkeys(box["name"] for box in boxes[1:]) if name in tree.gates]
    values = chances | gate_probabilities(tree, drawn, chances) | {tree.top: probability}
    repeated, exclusive = sum(count > 1 for count in tree.uses.values()), [list(group) for group in tree.exclusive]
    outcome.keep(Solved(annotated(boxes, values, model.labels), len(tree.gates), repeated, solver.nodes, exclusive))
    rows = [
        (name, model.labels.get(name, ""), chances[name], one.given, one.given_not, one.birnbaum)
        for name, one in solver.importance(chances).items()
    ]
    table = pd.DataFrame(rows, columns=["event", "label", "probability", "top_if_true", "top_if_false", "birnbaum"])
    top = probability or math.nan
    table["fussell_vesely"] = table["birnbaum"] * table["probability"] / top
    table["risk_achievement_worth"] = table["top_if_true"] / top
    table["risk_reduction_worth"] = top / table["top_if_false"]
    # Rounding keeps equal events in the order of their names.
    order = np.lexsort((table["event"].to_numpy(str), -table["fussell_vesely"].abs().round(11).fillna(0).to_numpy()))
    outcome.tables["importance"] = table.iloc[order].reset_index(drop=True)


def _cut_set_table(cut_sets: CutSets, chances: dict[str, float], top: float, count: int) -> pd.DataFrame:
    rows = [
        (", ".join(one), len(one), math.prod(chances[name] for name in one)) for one in cut_sets.leading(chances, count)
    ]
    table = pd.DataFrame(rows, columns=["events", "order", "probability"]).astype({"order": int, "probability": float})
    return table.assign(share_of_top=table["probability"] / (top or math.nan))


def _sample(
    settings: Settings,
    solver: Solver,
    events: dict[str, Event],
    variables: dict[str, Uncertain],
    outcome: Outcome,
    inputs: Inputs,
) -> None:
    fixed = {name: result.value for name, result in outcome.results.items()}

    def outputs(values: dict[str, Any]) -> dict[str, np.ndarray]:
        top = solver.probability({name: event.probability(values) for name, event in events.items()})
        exceeded = ~outcome.limit.met_by(top) if outcome.limit else np.full_like(top, np.nan)
        constants = {name: np.full_like(top, value) for name, value in fixed.items()}
        return constants | {"probability": top, EXCEEDED: exceeded.astype(float)}

    affordable = 2 ** math.floor(math.log2(_SAMPLING_WORK / (solver.nodes + 1)))
    samples = settings.uncertainty.samples or min(max(affordable, _MIN_SAMPLES), _MAX_SAMPLES)
    propagate(outputs, variables, settings.uncertainty, samples, outcome, inputs)
