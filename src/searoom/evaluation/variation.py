"""Runs an analysis for its base case, and then for its cases, sweeps and samples."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Outcome
from searoom.study.analysis import AnalysisSettings, build, overridden

# Settings as written, the value of each uncertain one by dotted path, and the inputs. Links to other analyses and
# the kind's own fit stage are dealt with inside.
Run = Callable[[Mapping[str, Any], Mapping[str, float], Inputs], Outcome]


def evaluate_all(model: type[AnalysisSettings], written: Mapping[str, Any], run: Run, inputs: Inputs) -> Outcome:
    outcome = run(written, {}, inputs)
    again = replace(inputs, base=outcome, detailed=False)
    for name, overrides in build(model, written).settings.cases.items():
        outcome.cases[name] = run(overridden(written, overrides), {}, again).results
    return outcome
