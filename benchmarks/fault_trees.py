"""Exact probabilities of the Aralia fault trees, against SCRAM. Needs `scram` on the PATH and ../shared."""

import csv
import json
import shutil
import sys
import time
from tempfile import TemporaryDirectory

from benchmarks.common import SHARED, measure, show

FOLDER = SHARED / "data" / "fault_trees"
# Its published count holds only the cut sets of up to 20 events; see docs/analyses/fault-tree.md.
COUNTED_TO_ORDER = {"edf9206": 20}


def load(name):
    from searoom.readers.base import ReaderOptions
    from searoom.readers.open_psa import read
    from searoom.stats.fault_tree.tree import FaultTree, Gate

    tables = read(FOLDER / "aralia" / f"{name}.xml", ReaderOptions()).tables
    gates = {
        row.name: Gate(row.operator, tuple(json.loads(row.inputs)), row.minimum) for row in tables["gates"].itertuples()
    }
    probabilities = dict(zip(tables["events"]["name"], tables["events"]["value"], strict=True))
    return FaultTree(gates, probabilities, "r1"), probabilities


def count(solver, name):
    if name not in COUNTED_TO_ORDER:
        return solver.cut_sets().count()
    return sum(
        number for order, number in solver.cut_sets().count_by_order().items() if order <= COUNTED_TO_ORDER[name]
    )


def solve(task, names):
    """Runs in a process of its own, and prints each tree's answer and seconds."""
    from searoom.stats.fault_tree.building import TooLarge
    from searoom.stats.fault_tree.solve import Solver

    answers = {}
    for name in names:
        start = time.perf_counter()
        tree, probabilities = load(name)
        try:
            solver = Solver(tree)
            answer = count(solver, name) if task == "count" else float(solver.probability(probabilities))
        except TooLarge:
            answer = None
        answers[name] = answer, time.perf_counter() - start
    print(json.dumps(answers))


def ours(task, names):
    run = measure([sys.executable, "-m", "benchmarks.fault_trees", task, *names])
    return run, json.loads(run.output)


def main():
    with (FOLDER / "aralia_expected.csv").open() as file:
        known = {row["tree"]: row for row in csv.DictReader(file) if row["published_probability"]}
    run, answers = ours("probability", list(known))
    errors = [
        abs(answers[name][0] / float(row["scram_probability"] or row["published_probability"]) - 1)
        for name, row in known.items()
    ]
    show(f"Worst relative error of {len(known)} probabilities", max(errors), at_most=1e-5)
    show("searoom, all trees in one process, start-up and reading included", run.seconds, "s")
    show("Its peak memory", run.peak_mb, "MB")
    if shutil.which("scram"):
        with TemporaryDirectory() as folder:
            # Order 1 spares SCRAM the listing of cut sets; its probability stays exact.
            command = ["scram", "--bdd", "--probability", "true", "--limit-order", "1", "-o", f"{folder}/report.xml"]
            theirs = {name: measure([*command, FOLDER / "aralia" / f"{name}.xml"]).seconds for name in known}
        show("SCRAM", sum(theirs.values()), "s")
        show("searoom's time over SCRAM's", run.seconds / sum(theirs.values()), at_most=1)
        easy = (run.seconds - answers["das9701"][1]) / (sum(theirs.values()) - theirs["das9701"])
        show("The same without das9701", easy, at_most=1)
    else:
        print("scram is not installed, so there is no comparison")
    coherent = [name for name, row in known.items() if "not" not in row["operators"]]
    run, answers = ours("count", coherent)
    wrong = {
        name: answers[name][0]
        for name in coherent
        if answers[name][0] != float(known[name]["scram_cut_sets"] or known[name]["published_cut_sets"])
    }
    show(f"Wrong counts of cut sets among {len(coherent)} coherent trees {wrong or ''}".strip(), len(wrong), at_most=0)
    show("Counting them", run.seconds, "s")
    run, answers = ours("probability", ["nus9601"])
    show(f"nus9601 is {'refused' if answers['nus9601'][0] is None else 'solved'} after", run.seconds, "s")
    show("Its peak memory", run.peak_mb, "MB")


if __name__ == "__main__":
    solve(sys.argv[1], sys.argv[2:]) if sys.argv[1:] else main()
