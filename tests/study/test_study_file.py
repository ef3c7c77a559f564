"""The study file: what it accepts, and how it names a mistake."""

import json

import jsonschema
import pytest
from hypothesis import given
from hypothesis import strategies as st

from searoom.cli.examples import example_files
from searoom.cli.reference import generated
from searoom.errors import InputError
from searoom.study.analysis import overridden
from searoom.study.document import parse_value, read_document
from searoom.study.kinds import built_in
from searoom.study.loading import load_study
from searoom.study.messages import models_in
from searoom.study.schema import study_schema
from tests.pipeline.project import STUDY, call, edit, write_project


@pytest.fixture
def study(tmp_path):
    return write_project(tmp_path, days=1)


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("importance:", "importanse:", 10, "Did you mean 'importance'?"),
        ("current: 1 kn", "current: 1", 14, "has no unit"),
        ("current: 1 kn", "current: 1 m", 14, "cannot be converted"),
        ("current: 1 kn", "current: -1 kn", 14, "at least 0"),
        ("density: low", "density: lo", 14, "Did you mean 'low'?"),
        ("path: piers.csv", "path: peirs.csv", 6, "Did you mean 'piers.csv'?"),
        ("ais/*.csv", "ais/*.gz", 5, "no file matches"),
        ("kind: table,", "kind: tabel,", 6, "Did you mean 'table'?"),
        ("kind: table,", "kind: table, license: MIT,", 6, "Did you mean 'licence'?"),
        ("piers: piers\n", "piers: traffic\n", 11, "is of kind ais"),
        ("bridge-collision", "bridge_collision", 9, "Did you mean 'bridge-collision'?"),
        ("[-71.36, 41.5]", "[41.5, -171.36]", 13, "swapped"),
        ("format: 1", "format: 2", 1, "reads format 1"),
        ("seed: 1", "seed: 1\nseed: 2", 4, "given twice"),
        ("seed: 1", "seed: !!python/name:os.system", 3, "tags"),
        ("    importance", "\timportance", 10, "not valid YAML"),
        ("    importance: critical", "    importance: critical\n    cases: {a: {site.curent: 1 kn}}", 11, "'current'"),
        ("current: 1 kn", "current: {result: crossing.transits}", 8, "wait on each other"),
    ],
)
def test_a_mistake_exits_2_with_its_line_and_cause(study, capsys, old, new, line, cause):
    edit(study, old, new)
    status, printed = call(capsys, "check", study)
    assert status == 2
    assert f"harbour.yaml:{line}:" in printed
    assert cause in printed


def test_all_mistakes_are_reported_at_once(study):
    edit(study, "title:", "titel:")
    edit(study, "1 kn", "1")
    edit(study, "piers.csv", "gone.csv")
    with pytest.raises(InputError) as raised:
        load_study(study)
    assert [error.line for error in raised.value.errors] == [2, 6, 14]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_it_reads_as_windows_saves_it(study, encoding):
    study.write_bytes(STUDY.replace("Harbour bridge", "Pont de l’Île").replace("\n", "\r\n").encode(encoding))
    assert load_study(study).top.title == "Pont de l’Île"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a: " + "[" * 100_000, "nest"),
        (
            "a0: &a0 [x, x, x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}, *a{n}]\n" for n in range(30)),
            "aliases",
        ),
        ("#" * 2_000_001, "bytes at most"),
    ],
    ids=["nesting", "aliases", "size"],
)
def test_limits_are_refused(tmp_path, text, cause):
    (tmp_path / "study.yaml").write_text(text)
    with pytest.raises(InputError, match=cause):
        load_study(tmp_path / "study.yaml")


def test_scalars_follow_yaml_1_2():
    assert parse_value("[1e-4, no, 007, 2026-01-02, '3', true, 1.]") == [
        1e-4,
        "no",
        "007",
        "2026-01-02",
        "3",
        True,
        1.0,
    ]


words = st.text(st.characters(categories=("L", "N", "P", "S")), max_size=8).filter(lambda text: text != "<<")
values = st.recursive(
    st.none() | st.booleans() | st.integers(-(10**9), 10**9) | st.floats(allow_nan=False, allow_infinity=False) | words,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(words, inner, max_size=3),
)


@given(values)
def test_stored_settings_read_back_the_same(value):
    """`verify --rerun` writes a manifest's settings as JSON and reads them as a study."""
    assert parse_value(json.dumps([value], ensure_ascii=False)) == [value]


def test_overrides_merge_by_nesting_or_by_dots():
    base = {"site": {"a": 1, "b": {"distribution": "normal", "sd": 1}}, "options": [{"cost": 1}]}
    changed = overridden(base, {"site": {"b": {"distribution": "uniform"}}, "options.0.cost": 2})
    assert changed == {"site": {"a": 1, "b": {"distribution": "uniform"}}, "options": [{"cost": 2}]}
    assert base["options"] == [{"cost": 1}]


def test_the_schema_accepts_every_example_and_refuses_a_misspelt_key():
    validator = jsonschema.Draft202012Validator(study_schema())
    for path in example_files().values():
        validator.validate(read_document(path).content)
    assert not validator.is_valid(parse_value(STUDY.replace("density", "densty")))


def test_the_schema_and_the_settings_in_the_docs_are_current():
    outdated = [path.name for path, text in generated([]).items() if path.read_text("utf-8") != text]
    assert outdated == [], "run `make reference`"


def test_every_setting_is_described_and_no_number_is_bare():
    waiting, seen = [kind.settings for kind in built_in().values()], set()
    while waiting:
        seen.add(model := waiting.pop())
        for name, field in model.model_fields.items():
            assert field.description, f"{model.__qualname__}.{name}"
            assert field.annotation not in (int, float) or field.metadata, f"{model.__qualname__}.{name}"
            waiting += set(models_in(field.annotation)) - seen
