"""Each setting that an example states is changed in turn. An output must change, or an error or a note say why not."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Literal, get_args, get_origin

import pytest
from pydantic import BaseModel, ValidationError

from searoom.errors import InputError
from searoom.evaluation.stored_json import to_json
from searoom.evaluation.variation import run_centrally
from searoom.study.analysis import build
from searoom.study.kinds import built_in
from tests.conftest import ROOT, build_study

pytestmark = pytest.mark.slow

# Keys that the pipeline applies around an analysis, or that only its section or its map shows.
AROUND = {"kind", "title", "cases", "sweep", "uncertainty"}
SHOWN_ONLY = {"places", "label"}
# FORM is reported whenever SORM or importance sampling runs, since both start from it.
IMPLIED = {"reliability": ["methods.0"]}
QUANTITY = re.compile(r"(-?[\d.]+(?:e[-+]?\d+)?)( .*|/.*)?")


def choices(annotation):
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [choice for inner in get_args(annotation) for choice in choices(inner)]


def others(value, annotation):
    """Values to try in its place. A threshold may need a large step before it bites."""
    if isinstance(value, bool):
        return [not value]
    if value in (listed := choices(annotation)):
        return [choice for choice in listed if choice != value]
    if isinstance(value, int):
        return [value + 1, value - 1, 10 * value]
    if match := QUANTITY.fullmatch(str(value)):
        numbers = [factor * (float(match[1]) or 1) for factor in (0.9, 1.1, 0.01, 100)]
        return [f"{number:g}{match[2]}" if match[2] else number for number in numbers]
    return [f"other {value}"]


def leaves(written, built, place=(), annotation=None):
    """Of a list or of named entries, only the first."""
    if isinstance(written, Mapping) and isinstance(built, BaseModel):
        for name, field in type(built).model_fields.items():
            if (key := field.alias or name) in written and key not in SHOWN_ONLY and (place or key not in AROUND):
                yield from leaves(written[key], getattr(built, name), (*place, key), field.annotation)
    elif isinstance(written, Mapping | list):
        keys = list(written) if isinstance(written, Mapping) else range(len(written))
        for key in [key for key in keys if key != "distribution"][:1]:
            alike = isinstance(built, Mapping if isinstance(written, Mapping) else list | tuple)
            inner = built[key] if alike and (key in built or isinstance(key, int)) else None
            yield from leaves(written[key], inner, (*place, key), annotation)
    elif written is not None:
        yield place, others(written, annotation)


def changed(written, place, value):
    if not place:
        return value
    copy = dict(written) if isinstance(written, Mapping) else list(written)
    copy[place[0]] = changed(written[place[0]], place[1:], value)
    return copy


def outputs(outcome):
    frames = {name: frame.to_csv() for name, frame in (outcome.tables | outcome.layers).items()}
    return frames, to_json(outcome.kept_as_stored()), repr(replace(outcome, tables={}, layers={}, working={}, kept={}))


def ignored(model, written, run, inputs):
    references = build(model, written).context.references

    def outputs_of(study, detailed):
        return outputs(run_centrally(model, study, run, replace(inputs, detailed=detailed)))

    before = {detailed: outputs_of(written, detailed) for detailed in (False, True)}
    assert outputs_of(written, False) == before[False]

    def matters(study, detailed):
        try:
            # The study's loader refuses a name that refers to nothing.
            return (
                build(model, study).context.references != references or outputs_of(study, detailed) != before[detailed]
            )
        except (InputError, ValidationError):
            return True

    return [
        ".".join(map(str, place))
        for place, values in leaves(written, build(model, written).settings)
        if not any(matters(changed(written, place, value), detailed) for detailed in before for value in values)
    ]


@pytest.mark.parametrize("kind", list(built_in()))
def test_no_stated_setting_is_ignored(kind, tmp_path, monkeypatch):
    found = {}

    def evaluate_all(model, written, run, inputs):
        if written["kind"] == kind:
            found[inputs.name] = set(ignored(model, written, run, inputs)) - set(IMPLIED.get(kind, ()))
        return run_centrally(model, written, run, inputs)

    monkeypatch.setattr("searoom.stages.evaluate.evaluate_all", evaluate_all)
    build_study(ROOT / "config" / f"{kind}.yaml", tmp_path)
    assert found
    assert {name: paths for name, paths in found.items() if paths} == {}
