"""A source that names a `service`: which of its keys go into the request, and what the service adds to the others."""

from typing import Any

from searoom.errors import InputError
from searoom.services.base import Service
from searoom.services.catalog import service_class

# The reader's keys that would contradict what the service is asked for, or what becomes of its files.
_FIXED = ("sha256", "package", "raw_files")


def model_of(written: dict[str, Any]) -> type[Service]:
    return service_class(str(written["service"]).strip())


def request_keys(written: dict[str, Any]) -> dict[str, Any]:
    model = model_of(written)
    asked = {key: value for key, value in written.items() if key in model.model_fields}
    # Of a service with two kinds, the second is also the name of its product.
    return ({"product": written["kind"]} if written.get("kind") in model.KINDS[1:] else {}) | asked


def kind_of_source(written: dict[str, Any]) -> str:
    """As far as it can be told before the source is checked."""
    if "kind" in written or "service" not in written:
        return str(written.get("kind"))
    try:
        model = model_of(written)
    except InputError:
        return str(None)
    try:
        return model(**request_keys(written)).kind
    except ValueError:
        return model.KINDS[0]


def completed(written: dict[str, Any], service: Service) -> dict[str, Any]:
    """The source's other keys, with those that follow from its service."""
    rest = {key: value for key, value in written.items() if key not in type(service).model_fields}
    for key in (key for key in _FIXED if key in rest):
        raise InputError("does not go with `service`", setting=key)
    implied = {"kind": service.kind} | service.reader_options()
    for key in (key for key in implied if rest.get(key, implied[key]) != implied[key]):
        raise InputError(f"this request to the service gives {implied[key]}, not {rest[key]}", setting=key)
    return {"origin": service.ORIGIN, "licence": service.LICENCE} | rest | implied
