"""The services by name. Each module is imported only when a study names it."""

from importlib import import_module

from searoom.errors import InputError, suggest
from searoom.services.base import Service

SERVICES = (
    *("marinecadastre", "danish-ais", "comcat", "usgs-peaks", "usgs-hazard", "shakemap"),
    *("nshm23", "co-ops", "ndbc", "nbi", "foss", "noaa-enc"),
)


def service_class(name: str) -> type[Service]:
    if name not in SERVICES:
        raise InputError(f"unknown service '{name}'. {suggest(name, SERVICES)}", setting="service")
    found: type[Service] = import_module(f"searoom.services.{name.replace('-', '_')}").Settings
    return found
