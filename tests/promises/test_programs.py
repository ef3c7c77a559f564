"""A program or a study file written against a release keeps working."""

import csv
import gzip
import inspect
import json
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import jsonschema
import pytest

import searoom
from searoom.cli.examples import example_files
from searoom.cli.main import searoom as commands
from searoom.study.aliases import rules
from searoom.study.document import read_document
from searoom.study.hints import setting_paths
from searoom.study.kinds import built_in
from searoom.study.schema import study_schema
from tests.conftest import build_study
from tests.pipeline.project import call, command, with_path

# By example: the results and their units, and the columns of each table, that the release gave.
NAMES = json.loads((Path(__file__).parent / "released_names.json").read_text("utf-8"))


def keeps(function, released):
    """The released parameters are still there, in their order, and no new one is required."""
    parameters = {name: each for name, each in inspect.signature(function).parameters.items() if name != "self"}
    new = [each for name, each in parameters.items() if name not in released]
    optional = all(each.default is not each.empty or each.kind == each.VAR_KEYWORD for each in new)
    return [name for name in parameters if name in released] == released and optional


def test_every_command_and_flag_is_there(surface):
    for name, offered in surface["commands"].items():
        flags = {flag for parameter in commands.get_command(None, name).params for flag in parameter.opts}
        assert set(offered["flags"]) <= flags, name
    assert set(surface["examples"]) <= set(example_files())


def test_every_name_of_the_api_takes_its_released_arguments(surface):
    for module, names in surface["api"].items():
        for name, parameters in names.items():
            offered = getattr(import_module(module), name)
            if parameters and name == "Outcome":
                assert set(parameters) <= set(inspect.signature(offered).parameters)
            elif parameters:
                assert keeps(offered, parameters), f"{module}.{name}"
    for owner, members in surface["members"].items():
        module, _, name = owner.rpartition(".")
        for member, parameters in members.items():
            offered = getattr(getattr(import_module(module), name), member)
            assert not parameters or keeps(offered, parameters), f"{owner}.{member}"


@pytest.mark.slow
def test_the_released_script_runs(released, tmp_path, capsys):
    assert call(capsys, "init", tmp_path / "demo")[0] == 0
    done = subprocess.run([sys.executable, released / "script.py"], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.slow
def test_the_released_outside_kind_runs(released, tmp_path):
    shutil.copytree(released / "extension", site := tmp_path / "site", copy_function=shutil.copyfile)
    site.chmod(0o755)
    (information := site / "overtopping-1.0.dist-info").mkdir()
    (information / "METADATA").write_text("Metadata-Version: 2.1\nName: overtopping\nVersion: 1.0\n")
    (information / "entry_points.txt").write_text("[searoom.analyses]\novertopping = overtopping\n")
    done = command("run", site / "quays.yaml", cwd=tmp_path, env=with_path(site))
    assert done.returncode == 0, done.stderr
    assert searoom.open_results(tmp_path / "results" / "quays").value("north", "frequency") == 2 / 5


def keys_of(schema, definitions, place=(), seen=()):
    """Every key that a schema names, as a path in which `*` is a name or a position."""
    if reference := schema.get("$ref"):
        if reference not in seen:
            yield from keys_of(definitions[reference.rpartition("/")[2]], definitions, place, (*seen, reference))
        return
    for key, inner in schema.get("properties", {}).items():
        yield (*place, key), inner
        yield from keys_of(inner, definitions, (*place, key), seen)
    for inner in (schema.get("additionalProperties"), schema.get("items")):
        if isinstance(inner, dict):
            yield from keys_of(inner, definitions, (*place, "*"), seen)
    for form in schema.get("anyOf", ()):
        yield from keys_of(form, definitions, place, seen)


def by_kind(schema):
    """The keys of each kind of analysis and of source, of a fit, and of the top level."""
    found = {"top": {"properties": {key: {} for key in schema["properties"]}}}
    found["fit"] = schema["properties"]["fits"]["additionalProperties"]
    for section in ("analyses", "sources"):
        for case in schema["properties"][section]["additionalProperties"]["allOf"]:
            found[case["if"]["properties"]["kind"]["const"]] = case["then"]
    return {kind: dict(keys_of(own, schema["$defs"])) for kind, own in found.items()}


@pytest.fixture(scope="module")
def released_keys(released):
    return by_kind(json.loads(gzip.decompress((released / "study.schema.json.gz").read_bytes())))


def test_the_schema_accepts_every_released_key_and_marks_the_retired(released_keys):
    for kind, keys in by_kind(study_schema()).items():
        retired = [old for old, _ in rules(built_in()[kind].settings.ALIASES)] if kind in built_in() else []
        marked = [
            path for path, schema in keys.items() if '"deprecated": true' in json.dumps(schema.get("anyOf", schema))
        ]
        lost = [path for path in released_keys.get(kind, ()) if path not in keys]
        assert [path for path in lost if not any(path[: len(old)] == old for old in marked)] == [], kind
        assert [old for old in retired if old in keys and old not in marked] == [], kind


@pytest.mark.parametrize("kind", built_in())
def test_every_released_key_is_a_setting_or_has_an_alias(released_keys, kind):
    settings = built_in()[kind].settings
    today, lost = {tuple(map(str, path)) for path in setting_paths(settings)}, []
    for path in released_keys.get(kind, ()):
        spellings = {path}
        for old, rule in rules(settings.ALIASES):
            spellings |= {(*rule.to.split("."), *each[len(old) :]) for each in spellings if each[: len(old)] == old}
        if not spellings & today and not any(each[0] == "require" for each in spellings):
            lost.append(".".join(path))
    assert lost == []


@pytest.mark.slow
def test_the_released_study_files_pass_the_check_and_the_schema(released_examples, surface):
    validator = jsonschema.Draft202012Validator(study_schema())
    for name in surface["examples"]:
        searoom.check(released_examples / f"{name}.yaml")
        for path in (released_examples / f"{name}.yaml", example_files()[name]):
            errors = [error.json_path for error in validator.iter_errors(read_document(path).content)]
            assert errors == [], path


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_a_released_study_file_gives_its_results_and_columns_by_their_released_names(released_examples, tmp_path, name):
    built = build_study(released_examples / f"{name}.yaml", tmp_path)
    entries = built.summary["analyses"] | built.summary["fits"]
    for entry, results in NAMES[name]["results"].items():
        found = {key: result["unit"] for key, result in entries[entry]["results"].items()}
        assert results.items() <= found.items(), entry
    for table, columns in NAMES[name]["tables"].items():
        with (built.folder / table).open(encoding="utf-8", newline="") as file:
            assert set(columns) <= set(next(csv.reader(file))), table
