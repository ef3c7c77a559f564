"""What to say of an unknown key that is right somewhere else: in another group of this kind, or in another kind."""

from collections.abc import Iterator
from functools import cache
from typing import Any, get_args, get_origin

from pydantic import BaseModel

from searoom.errors import SettingPath
from searoom.study.aliases import rules
from searoom.study.kinds import built_in


def _groups(annotation: Any, place: SettingPath) -> Iterator[tuple[type[BaseModel], SettingPath]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation, place
    for argument in get_args(annotation):
        yield from _groups(argument, (*place, "*") if get_origin(annotation) in (dict, list) else place)


def _walk(model: type[BaseModel], place: SettingPath, seen: tuple[type, ...]) -> Iterator[SettingPath]:
    for name, entry in model.model_fields.items():
        yield (own := (*place, entry.alias or name))
        for group, within in _groups(entry.annotation, own):
            if group not in seen:
                yield from _walk(group, within, (*seen, group))


@cache
def setting_paths(model: type[BaseModel]) -> list[SettingPath]:
    """Every setting, the shallowest first. A `*` stands for a name or a position."""
    return sorted(dict.fromkeys(_walk(model, (), (model,))), key=len)


def _offered(paths: list[SettingPath]) -> str | None:
    words = [".".join(map(str, path)).replace("*", "NAME") for path in paths if len(path) == len(paths[0])]
    return f"Did you mean {' or '.join(repr(word) for word in words[:3])}?" if words else None


def elsewhere(model: type[BaseModel], place: SettingPath) -> str | None:
    """A sentence for the unknown key at `place`, or None if no kind knows it."""
    key, own = place[-1], setting_paths(model)
    kinds = {name: kind.settings for name, kind in built_in().items()}
    renamed = [
        tuple(rule.to.split("."))
        for settings in kinds.values()
        for old, rule in rules(settings.ALIASES)
        if old[-1] == key and len(old) == len(place)
    ]
    successors = [path[:1] if path[0] == "require" else path for path in dict.fromkeys(renamed) if path in own]
    if hint := _offered(list(dict.fromkeys(successors)) or [path for path in own if path[-1] == key]):
        return hint
    if len(place) == 1 and (others := [name for name, settings in kinds.items() if (key,) in setting_paths(settings)]):
        more = f" and {len(others) - 3} more" if len(others) > 3 else ""
        return f"It is a setting of {', '.join(others[:3])}{more}, and this kind has no use for it."
    return None
