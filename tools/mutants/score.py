"""The verdicts of a run, and the share of mutants that the tests noticed."""

import tomllib
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from scipy.stats import binomtest

NOTICED = ("killed", "stalled")


class Result(NamedTuple):
    # "sample", or "whole" for the code of which every mutant is tried.
    part: str
    name: str
    line: int
    verdict: str
    killer: str


def equivalents() -> set[str]:
    listed = tomllib.loads(Path(__file__).with_name("equivalent.toml").read_text("utf-8"))
    return {f"{file} {change}" for file, reasons in listed.items() for change in reasons}


def summary(results: Sequence[Result]) -> Iterator[str]:
    for result in dict.fromkeys(result[1:4] for result in results if result.verdict not in NOTICED):
        name, line, verdict = result
        yield f"{verdict}: {name.replace(' ', f':{line} ', 1)}"
    groups = defaultdict(list)
    for result in sorted(results):
        groups[result.part].append(result.verdict)
        groups[f"  {result.name.partition('/')[0]} ({result.part})"].append(result.verdict)
    for group, verdicts in groups.items():
        counts = Counter(verdicts)
        noticed = sum(counts[verdict] for verdict in NOTICED)
        line = f"{group}: {noticed} of {len(verdicts)}, {noticed / len(verdicts):.1%} {dict(counts)}"
        if group == "sample":
            low, high = binomtest(noticed, len(verdicts)).proportion_ci(method="wilson")
            line += f", 95% interval {low:.1%} to {high:.1%}"
        yield line
