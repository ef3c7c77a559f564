"""The JSON Schema of the study file, for editors. `searoom check` is stricter: it also knows units and files."""

from collections.abc import Iterator
from copy import deepcopy
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from searoom.readers import SOURCE_KINDS, options_class
from searoom.services.catalog import SERVICES, service_class
from searoom.study.aliases import rules, split
from searoom.study.analysis import AnalysisSettings
from searoom.study.assets import Asset
from searoom.study.fits import FitSettings
from searoom.study.kinds import built_in
from searoom.study.model import SourceLocation, StudyFile


def _by_kind(schemas: dict[str, dict[str, Any]], open_ended: bool) -> dict[str, Any]:
    names: dict[str, Any] = {"type": "string", "examples" if open_ended else "enum": list(schemas)}
    cases = [{"if": {"properties": {"kind": {"const": kind}}}, "then": schema} for kind, schema in schemas.items()]
    return {"type": "object", "required": ["kind"], "properties": {"kind": names}, "allOf": cases}


def _groups(schema: dict[str, Any], part: str, definitions: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """The schemas one step below, by a key or by `*`. References are replaced by copies, since kinds share groups."""
    inner = (
        [schema.get(key) for key in ("additionalProperties", "items")]
        if part == "*"
        else [schema.get("properties", {}).get(part)]
    )
    for found in (each for each in inner if isinstance(each, dict)):
        for form in found.get("anyOf", [found]):
            if reference := form.pop("$ref", None):
                form.update(deepcopy(definitions[reference.rpartition("/")[2]]) | form)
            if form.get("type") != "null":
                yield form


def _allow_former(schema: dict[str, Any], path: tuple[Any, ...], new: str, definitions: dict[str, Any]) -> None:
    """A former key may hold anything here: `searoom check` rewrites it and then checks it."""
    former = {"deprecated": True, "description": f"Now `{new}`."}
    if path[0] == "*" or len(path) > 1:
        if not (below := list(_groups(schema, path[0], definitions))) and "properties" in schema and path[0] != "*":
            schema["properties"].setdefault(path[0], {"deprecated": True})
        for group in below if len(path) > 1 else ():
            _allow_former(group, path[1:], new, definitions)
    elif "properties" in schema:
        today = schema["properties"].get(path[0])
        schema["properties"][path[0]] = {"anyOf": [today, former]} if today and not today.get("deprecated") else former


def _allow_absent(schema: dict[str, Any], path: tuple[Any, ...], definitions: dict[str, Any]) -> None:
    """A key is not required if a former spelling or an asset may supply it."""
    if path[0] in schema.get("required", ()):
        schema["required"] = [key for key in schema["required"] if key != path[0]]
    for group in _groups(schema, path[0], definitions) if len(path) > 1 else ():
        _allow_absent(group, path[1:], definitions)


def _with_former_keys(schema: dict[str, Any], model: type[AnalysisSettings], definitions: dict[str, Any]) -> None:
    for old, rule in rules(model.ALIASES):
        _allow_former(schema, old, rule.to, definitions)
        if not rule.to.startswith("require."):
            _allow_absent(schema, split(rule.to), definitions)
    for path in model.FROM_ASSET:
        _allow_absent(schema, split(path), definitions)


def study_schema() -> dict[str, Any]:
    analyses = {name: kind.settings for name, kind in built_in().items()}
    readers = {kind: options_class(kind) for kind in SOURCE_KINDS}
    services = {name: service_class(name) for name in SERVICES}
    models: list[type[BaseModel]] = [
        StudyFile,
        Asset,
        SourceLocation,
        FitSettings,
        *analyses.values(),
        *readers.values(),
        *services.values(),
    ]
    references, whole = models_json_schema([(model, "validation") for model in dict.fromkeys(models)])
    definitions = whole["$defs"]

    def reference(model: type[BaseModel]) -> dict[str, Any]:
        return references[model, "validation"]

    def definition(model: type[BaseModel]) -> dict[str, Any]:
        return dict(definitions[reference(model)["$ref"].rpartition("/")[2]])

    location = definition(SourceLocation)["properties"]
    sources = {
        kind: definition(options) | {"properties": location | definition(options)["properties"]}
        for kind, options in readers.items()
    }
    served = []
    for name, service in services.items():
        keys = {key: value for kind in service.KINDS for key, value in sources[kind]["properties"].items()}
        keys |= definition(service)["properties"] | {"kind": {"enum": list(service.KINDS)}}
        then = definition(service) | {"properties": keys}
        served.append({"if": {"properties": {"service": {"const": name}}}, "then": then})
    by_service = {"properties": {"service": {"enum": list(SERVICES)}}, "allOf": served}
    by_kind, names_one = _by_kind(sources, open_ended=False), {"required": ["service"]}
    for case in by_kind["allOf"]:
        case["if"] |= {"required": ["kind"], "not": names_one}
    without_service = {"required": by_kind.pop("required")}
    schema = definition(StudyFile)
    for model in analyses.values():
        _with_former_keys(definitions[reference(model)["$ref"].rpartition("/")[2]], model, definitions)
    entries = {
        "assets": reference(Asset),
        "sources": by_kind | {"if": names_one, "then": by_service, "else": without_service},
        "fits": reference(FitSettings),
        "analyses": _by_kind({name: reference(model) for name, model in analyses.items()}, open_ended=True),
    }
    for section, entry in entries.items():
        schema["properties"][section]["additionalProperties"] = entry
    heading = {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": "searoom study"}
    return schema | heading | {"$defs": definitions}
