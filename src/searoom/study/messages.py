"""Turns pydantic's errors into sentences about the study file."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from searoom.errors import InputError, SettingPath, suggest

_EXPECTED = {
    "dict_type": "expected keys and values, indented below it or in {braces}",
    "model_type": "expected keys and values, indented below it or in {braces}",
    "model_attributes_type": "expected keys and values, indented below it or in {braces}",
    "list_type": "expected a list, such as [a, b]",
    "tuple_type": "expected a list, such as [a, b]",
    "string_type": "expected text",
    "bool_type": "expected true or false",
    "bool_parsing": "expected true or false",
    "float_type": "expected a number",
    "float_parsing": "expected a number",
}


def models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from models_in(argument)


def _fields(models: list[type[BaseModel]]) -> dict[str, Any]:
    return {entry.alias or name: entry for model in models for name, entry in model.model_fields.items()}


def _fields_at(model: type[BaseModel], place: SettingPath) -> dict[str, Any]:
    models = [model]
    for part in place:
        if part in (fields := _fields(models)):
            models = list(models_in(fields[str(part)].annotation)) or models
    return _fields(models)


def _written_place(written: Any, location: SettingPath, absent_last: bool) -> SettingPath:
    """`location` without the labels that pydantic adds for unions and validators."""
    place: SettingPath = ()
    for index, part in enumerate(location):
        if (isinstance(written, dict) and part in written) or (
            isinstance(written, list) and isinstance(part, int) and part < len(written)
        ):
            written, place = written[part], (*place, part)  # type: ignore[index]
        elif absent_last and index == len(location) - 1:
            place = (*place, part)
    return place


def _sentence(detail: Mapping[str, Any], fields: dict[str, Any], key: str | int, other_keys: list[str]) -> str:
    match detail["type"]:
        case "extra_forbidden":
            return f"unknown key '{key}'. {suggest(key, [*fields, *other_keys])}"
        case "missing" if isinstance(key, int):
            return "the list is too short"
        case "missing":
            return f"this key is required. {getattr(fields.get(str(key)), 'description', None) or ''}".rstrip()
        case "literal_error":
            choices = str(detail["ctx"]["expected"]).replace(" or ", ", ").replace("'", "").split(", ")
            return f"'{detail['input']}' is not a choice here. {suggest(detail['input'], choices)}"
    sentence = _EXPECTED.get(detail["type"]) or detail["msg"].removeprefix("Value error, ")
    sentence = sentence.replace("Input should", "must")
    return f"has no value; {sentence}" if detail["input"] is None else sentence


def explain(
    error: ValidationError,
    model: type[BaseModel],
    written: Any,
    other_keys: list[str] | None = None,
    hint: Callable[[type[BaseModel], SettingPath], str | None] | None = None,
) -> list[InputError]:
    """One error per mistake, each with its dotted setting. `other_keys` are also valid at the top.

    `hint` may have something better to say of an unknown key than its nearest spelling.
    """
    found: dict[tuple[SettingPath, str], InputError] = {}
    vague: dict[SettingPath, InputError] = {}
    for detail in error.errors():
        place = _written_place(written, detail["loc"], detail["type"] == "missing")
        cause = detail.get("ctx", {}).get("error")
        if isinstance(cause, InputError):
            message = cause.message
            place = (*place, *cause.setting.split(".")) if cause.setting else place
        else:
            extra = (other_keys or []) if len(place) == 1 else []
            message = _sentence(detail, _fields_at(model, place[:-1]), place[-1] if place else "", extra)
            if detail["type"] == "extra_forbidden" and hint and (sentence := hint(model, place)):
                message = f"unknown key '{place[-1]}'. {sentence}"
        mistake = InputError(message, setting=".".join(map(str, place)) or None)
        if detail["type"] in _EXPECTED:
            vague.setdefault(place, mistake)
        else:
            found[place, message] = mistake
    # A union reports on each of its forms; the one that got furthest is the one that the user meant.
    mistakes = [
        mistake
        for place, mistake in vague.items()
        if not any(other[: len(place)] == place for other, _ in found)
        and not any(other[: len(place)] == place and other != place for other in vague)
    ]
    misspelt = {(*place[:-1], message.split("'")[-2]) for place, message in found if "Did you mean" in message}
    return mistakes + [
        mistake for (place, message), mistake in found.items() if not (place in misspelt and "required" in message)
    ]
