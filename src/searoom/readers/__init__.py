"""One module per family of formats: the only code that opens raw files.

A reader module has `read(path, options) -> Dataset`. It may add `combine(datasets) -> Dataset`, when a source's files
need more than stacking. A reader of files too large for memory has `ingest(path, options, needs, folder) -> Reading`
in place of `read`, and beside it a module `rows` with `rows(path, options) -> Iterator[DataFrame]`.
"""

from importlib import import_module
from types import ModuleType

from searoom.errors import InputError, suggest

# Source kind: reader module, options class. Named as text so that reading a study imports no reader.
SOURCE_KINDS = {
    "table": ("table", "options.TableOptions"),
    "ais": ("ais.reader", "ais.options.AisOptions"),
    "landings": ("landings", "options.LandingsOptions"),
    "faults": ("faults", "options.FaultOptions"),
    "earthquakes": ("earthquakes", "options.EarthquakeOptions"),
    "hazard-curves": ("hazard_curves", "seismic_options.HazardCurveOptions"),
    "shakemap": ("shakemap", "seismic_options.ShakeMapOptions"),
    "accelerogram": ("accelerogram", "options.AccelerogramOptions"),
    "bridges": ("bridges", "options.BridgeOptions"),
    "roads": ("roads", "options.RoadOptions"),
    "peak-flows": ("peak_flows", "options.PeakFlowOptions"),
    "buoy": ("buoy", "options.BuoyOptions"),
    "water-levels": ("water_levels", "options.WaterLevelOptions"),
    "currents": ("currents", "options.CurrentOptions"),
    "layer": ("layer", "options.LayerOptions"),
    "iwrap": ("iwrap", "options.TextOptions"),
    "ascii-grid": ("ascii_grid", "options.AsciiGridOptions"),
    "open-psa": ("open_psa", "base.ReaderOptions"),
}


def _entry(kind: str) -> tuple[str, str]:
    if kind not in SOURCE_KINDS:
        raise InputError(f"unknown kind of source '{kind}'. {suggest(kind, SOURCE_KINDS)}", setting="kind")
    return SOURCE_KINDS[kind]


def reader_name(kind: str) -> str:
    return f"{__name__}.{_entry(kind)[0]}"


def reader(kind: str) -> ModuleType:
    return import_module(reader_name(kind))


def options_class(kind: str) -> type:
    module, _, name = _entry(kind)[1].rpartition(".")
    return getattr(import_module(f"{__name__}.{module}"), name)
