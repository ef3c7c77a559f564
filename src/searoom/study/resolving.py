"""From what a study says of each analysis to the settings that its kind sees."""

from copy import deepcopy
from dataclasses import dataclass, replace
from typing import Any

from searoom.errors import InputError, SettingPath
from searoom.study import aliases, assets
from searoom.study.document import Document
from searoom.study.kinds import Kind, find_kind


@dataclass(frozen=True)
class Resolved:
    kind: Kind
    # In today's spelling, with what it takes from `assets` and `costs`.
    written: dict[str, Any]
    # The dotted paths that the study spells otherwise, and how. Columns of results keep the study's own spelling.
    spelt: dict[str, str]
    # The study, able to trace each of those settings back to its line.
    document: Document


def kind_of(written: dict[str, Any]) -> str:
    if "kind" not in written:
        raise InputError("the key `kind` is required")
    return str(written["kind"]).strip()


def _mappings(section: Any) -> dict[str, dict[str, Any]]:
    entries = section.items() if isinstance(section, dict) else ()
    return {name: entry for name, entry in entries if isinstance(entry, dict)}


def resolve(document: Document, name: str) -> Resolved:
    study, here = document.content, ("analyses", name)
    kind = find_kind(kind_of(study["analyses"][name]))
    written, renamed = aliases.rewrite(study["analyses"][name], kind.settings.ALIASES)
    described, costs = _mappings(study.get("assets")), study.get("costs")
    taken = kind.settings.taken(written, described, costs if isinstance(costs, dict) else {})
    written = deepcopy(written) if taken else written
    origins: dict[SettingPath, SettingPath] = {
        (*here, *new): old for new, old in assets.fill(written, taken, study).items()
    }
    origins |= {(*here, *new): (*here, *old) for new, old in renamed.items()}
    for case, overrides in _mappings(written.get("cases")).items():
        if "asset" in overrides and any(str(each.get("asset")) in described for each in (written, overrides)):
            raise InputError("a case cannot change to another of the `assets`", setting=f"cases.{case}.asset")
    spelt = {".".join(map(str, new)): ".".join(map(str, old)) for new, old in renamed.items() if new[0] != "cases"}
    return Resolved(kind, written, spelt, replace(document, origins=document.origins | origins))
