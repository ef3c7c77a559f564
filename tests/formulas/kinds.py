"""Evaluates a kind of analysis in this process, with no study file and no jobs."""

import tempfile
from pathlib import Path

from searoom.evaluation.inputs import Inputs, SourceFiles
from searoom.stages.evaluate import Runner


def evaluated(kind, settings, tables=None, datasets=None, analyses=None, **inputs):
    """The Outcome of the base case, with `settings` spelt as in a study file.

    `tables` gives CSV text by source, `datasets` a (kind of source, Dataset) by source, and `analyses` Outcomes.
    """
    settings = {"kind": kind} | settings
    with tempfile.TemporaryDirectory() as folder:
        sources = {name: SourceFiles(of, {}, [], [], [name]) for name, (of, _) in (datasets or {}).items()}
        for name, text in (tables or {}).items():
            (path := Path(folder, f"{name}.csv")).write_text(text, "utf-8")
            sources[name] = SourceFiles("table", {}, [path], [], [path.name])
        given = Inputs(sources=sources, analysis_folders=dict.fromkeys(analyses or (), Path(folder)), **inputs)
        for name, (_, dataset) in (datasets or {}).items():
            given.remember(("datasets", name), lambda dataset=dataset: [dataset])
            given.remember(("dataset", name), lambda dataset=dataset: dataset)
        for name, outcome in (analyses or {}).items():
            given.remember(("analysis", name), lambda outcome=outcome: outcome)
        return Runner(kind, settings).run(settings, {}, given)


def values(outcome):
    return {name: result.value for name, result in outcome.results.items()}
