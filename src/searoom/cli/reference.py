"""Writes the generated parts of a checkout: the study's JSON Schema, and the settings tables in the docs.

`python -m searoom.cli.reference` does all of them; with kinds named, only those kinds' pages.
"""

import json
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from searoom.provenance.files import json_text
from searoom.readers.base import Column
from searoom.report.references.cited import references
from searoom.resources import WORKFLOW_ROOT
from searoom.study.aliases import has, split, value_at
from searoom.study.analysis import AnalysisSettings
from searoom.study.assets import Asset
from searoom.study.kinds import built_in
from searoom.study.messages import models_in
from searoom.study.model import SourceLocation, StudyFile
from searoom.study.quantities import Whole, WholeYears
from searoom.study.schema import study_schema
from searoom.study.settings import Model, Reference

_BLOCK = re.compile(r"(<!-- settings -->\n).*?(<!-- /settings -->)", re.DOTALL)


def _parts(annotation: Any) -> Iterator[Any]:
    yield annotation
    for argument in get_args(annotation):
        yield from _parts(argument)


def _forms(field: FieldInfo) -> list[str]:
    forms = []
    for part in (*field.metadata, *_parts(field.annotation)):
        if isinstance(part, Reference):
            what = {"sources": "source", "fits": "fit", "analyses": "analysis"}[part.section]
            forms.append(f"{' or '.join(f'`{kind}`' for kind in part.kinds)} {what}".strip())
        elif isinstance(part, Whole):
            forms.append("whole number of `yr`" if isinstance(part, WholeYears) else "whole number")
        elif isinstance(unit := getattr(getattr(part, "quantity", part), "unit", None), str):
            forms.append("number" if unit == "1" else f"unit like `{unit}`")
        elif get_origin(part) is Literal:
            forms += [f"`{choice}`" for choice in get_args(part)]
        elif part is bool:
            forms.append("`true`, `false`")
    return list(dict.fromkeys(forms))


def _default(field: FieldInfo, assumed: Any) -> str:
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True) if assumed is None or isinstance(assumed, dict) else assumed
    if value is None or value in ({}, [], ()) or isinstance(value, BaseModel):
        return ""
    return f"`{value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=str)}`"


def _settings(model: type[BaseModel], prefix: str, above: tuple[type, ...]) -> Iterator[tuple[str, FieldInfo]]:
    for name, field in model.model_fields.items():
        if issubclass(model, AnalysisSettings) and name in AnalysisSettings.model_fields:
            continue
        yield (key := prefix + (field.alias or name)), field
        origins = [get_origin(part) for part in _parts(field.annotation)]
        joint = ".NAME." if dict in origins else "[]." if list in origins or tuple in origins else "."
        for inner in dict.fromkeys(models_in(field.annotation)):
            if inner not in (*above, model):
                yield from _settings(inner, key + joint, (*above, model))


def _row(*cells: str) -> str:
    return "| " + " | ".join(" ".join(cell.split()).replace("|", "\\|") for cell in cells) + " |\n"


def _columns_table(key: str, columns: tuple[Column, ...]) -> str:
    text = f"\nColumns of the table `{key}`:\n\n" + _row("Column", "Takes", "Needed", "Meaning") + _row(*["---"] * 4)
    for column in columns:
        takes = ", ".join(f"`{choice}`" for choice in column.choices) or column.type
        takes = takes if column.unit in (None, "1") else f"unit like `{column.unit}` in the header"
        text += _row(f"`{column.name}`", takes, "yes" if column.required else "no", column.description)
    return text


def settings_tables(*models: type[BaseModel]) -> str:
    settings = dict(item for model in models for item in _settings(model, "", ()))
    assumed = {key: value for model in models if issubclass(model, Model) for key, value in model.assumed({}).items()}
    text = _row("Key", "Takes", "Default", "Meaning") + _row(*["---"] * 4)
    for key, field in settings.items():
        usual = value_at(assumed, split(key)) if has(assumed, split(key)) else None
        text += _row(f"`{key}`", ", ".join(_forms(field)), _default(field, usual), field.description or "")
    for key, field in settings.items():
        references = (part for part in (*field.metadata, *_parts(field.annotation)) if isinstance(part, Reference))
        text += "".join(_columns_table(key, reference.columns) for reference in references if reference.columns)
    return text


def _from_outside(model: type[AnalysisSettings]) -> str:
    if not model.FROM_ASSET:
        return ""
    keys = ", ".join(f"`{path}`" for path in model.FROM_ASSET)
    return f"\nAn [asset](../study-file.md#assets) can supply {keys}.\n"


def _filled(page: Path, *tables: str) -> str:
    remaining = iter(tables)
    return _BLOCK.sub(lambda match: match[1] + next(remaining) + match[2], page.read_text("utf-8"))


def generated(kinds: list[str]) -> dict[Path, str]:
    docs = WORKFLOW_ROOT / "docs"
    pages = {docs / "analyses" / f"{name}.md": built_in()[name].settings for name in kinds or built_in()}
    texts = {page: _filled(page, settings_tables(model) + _from_outside(model)) for page, model in pages.items()}
    if not kinds:
        study_page = docs / "study-file.md"
        texts[study_page] = _filled(
            study_page, settings_tables(StudyFile), settings_tables(SourceLocation), settings_tables(Asset)
        )
        listed = "".join(f"- {reference}\n" for reference in dict.fromkeys(references().values()))
        texts[docs / "references.md"] = _filled(docs / "references.md", listed)
        texts[WORKFLOW_ROOT / "workflow" / "schemas" / "study.schema.json"] = json_text(study_schema())
    return texts


if __name__ == "__main__":
    for path, content in generated(sys.argv[1:]).items():
        path.write_text(content, "utf-8")
