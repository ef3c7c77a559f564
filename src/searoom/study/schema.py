"""The JSON Schema of the study file, for editors. `searoom check` is stricter: it also knows units and files."""

from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from searoom.readers import SOURCE_KINDS, options_class
from searoom.study.fits import FitSettings
from searoom.study.kinds import built_in
from searoom.study.model import SourceLocation, StudyFile


def _by_kind(schemas: dict[str, dict[str, Any]], open_ended: bool) -> dict[str, Any]:
    names: dict[str, Any] = {"type": "string", "examples" if open_ended else "enum": list(schemas)}
    cases = [{"if": {"properties": {"kind": {"const": kind}}}, "then": schema} for kind, schema in schemas.items()]
    return {"type": "object", "required": ["kind"], "properties": {"kind": names}, "allOf": cases}


def study_schema() -> dict[str, Any]:
    analyses = {name: kind.settings for name, kind in built_in().items()}
    readers = {kind: options_class(kind) for kind in SOURCE_KINDS}
    models: list[type[BaseModel]] = [StudyFile, SourceLocation, FitSettings, *analyses.values(), *readers.values()]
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
    schema = definition(StudyFile)
    entries = {
        "sources": _by_kind(sources, open_ended=False),
        "fits": reference(FitSettings),
        "analyses": _by_kind({name: reference(model) for name, model in analyses.items()}, open_ended=True),
    }
    for section, entry in entries.items():
        schema["properties"][section]["additionalProperties"] = entry
    heading = {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": "searoom study"}
    return schema | heading | {"$defs": definitions}
