"""Features from a vector file, as they are stored.

GDAL chooses a driver by content, and several drivers follow references to other files or to the network. So GeoJSON
is read here, and GDAL sees only a private copy of a file whose format has been recognised as self-contained.
"""

import json
import re
import sqlite3
import tempfile
import zipfile
from collections.abc import Iterable
from contextlib import closing
from dataclasses import dataclass
from functools import reduce
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
import pandas as pd
import shapely

from searoom.errors import InputError, suggest
from searoom.readers import json_rows, text, workbook
from searoom.readers.base import Reading
from searoom.readers.json_rows import mapping
from searoom.readers.options import LayerOptions
from searoom.readers.replies import refuse_json_reply, refuse_text_reply
from searoom.readers.unsaved import unsaved_edits
from searoom.readers.xml import parse_xml

_SIDECARS = (".shx", ".dbf", ".prj", ".cpg")
_BINARY = {
    b"\0\0\x27\x0a": ("shapefile", ".shp"),
    b"SQLite format 3": ("GeoPackage", ".gpkg"),
    b"fgb\3": ("FlatGeobuf", ".fgb"),
}
_XML = {"kml": ("KML", ".kml"), "gpx": ("GPX", ".gpx"), "FeatureCollection": ("GML", ".gml")}
_ARCHIVED = (".shp", ".gpkg", ".geojson", ".json", ".kml", ".gpx", ".gml", ".fgb")
_POINTS_ELSEWHERE = re.compile(rb"(?i)<OGR[A-Z]+DataSource|WFS_Capabilities|gdal_streamed_alg")
_FORMATS = "GeoJSON, shapefile, GeoPackage, FlatGeobuf, KML, GPX, GML or a zipped file geodatabase"


@dataclass
class Features:
    attributes: pd.DataFrame
    # None where a feature has no geometry that can be read.
    geometries: list[Any]
    crs: str | None
    reading: Reading


def read_features(path: Path, options: LayerOptions) -> Features | None:
    """None if the file is in no vector format, and so may be a table."""
    if text.compression(path) == "zip" and (features := _from_archive(path, options)):
        return features
    if workbook.is_workbook(path):
        return None
    if pending := unsaved_edits(path):
        raise _still_open(pending.name, path)
    beside = (path.with_suffix(ending) for lower in _SIDECARS for ending in (lower, lower.upper()))
    shapefile = path.suffix.lower() == ".shp"
    sidecars = {other.suffix.lower(): other.read_bytes() for other in beside if shapefile and other.is_file()}
    return _from_bytes(text.read_bytes(path), sidecars, path, options, options.layer)


def _still_open(log: str, path: Path) -> InputError:
    return InputError(
        f"has edits in {log} that are not yet in the file itself. Close it in the program that has it open; if none "
        "has, open and close it in a GIS. Do not delete that file",
        file=path,
    )


def _choose(names: Iterable[str], wanted: str | None, path: Path) -> str:
    names = list(names)
    if wanted is None and len(names) != 1:
        problem = (
            f"has several layers ({', '.join(names[:20])}). Give the source's `layer`" if names else "has no features"
        )
        raise InputError(problem, file=path)
    if wanted is not None and wanted not in names:
        raise InputError(f"has no layer '{wanted}'. {suggest(wanted, names)}", file=path)
    return wanted or names[0]


def _from_archive(path: Path, options: LayerOptions) -> Features | None:
    with text.unpacking(path), zipfile.ZipFile(path) as archive:
        members = {PurePosixPath(member.filename): member for member in text.archive_members(archive)}
        text.check_expansion(sum(member.file_size for member in members.values()), path.stat().st_size, path)
        database = {name: member for name, member in members.items() if name.parent.suffix.lower() == ".gdb"}
        if len({name.parent for name in database}) == 1:
            files = {
                f"layer.gdb/{n.name}": archive.read(m) for n, m in database.items() if re.fullmatch(r"\w[\w.]*", n.name)
            }
            return _through_gdal(files, "layer.gdb", "file geodatabase", path, options, options.layer)
        candidates = [name for name in members if name.suffix.lower() in _ARCHIVED]
        if not candidates:
            return None
        main, layer = candidates[0], options.layer
        if len(candidates) > 1:
            unique = len({name.stem for name in candidates}) == len(candidates)
            by_name = {name.stem if unique else str(name): name for name in candidates}
            main, layer = by_name[_choose(by_name, layer, path)], None
        if (log := members.get(main.with_name(f"{main.name}-wal"))) and log.file_size:
            raise _still_open(log.filename, path)
        sidecars = {
            name.suffix.lower(): archive.read(member)
            for name, member in members.items()
            if name.with_suffix("") == main.with_suffix("") and name.suffix.lower() in _SIDECARS
        }
        data = archive.read(members[main])
    return _from_bytes(data, sidecars, path, options, layer)


def _from_bytes(
    data: bytes, sidecars: dict[str, bytes], path: Path, options: LayerOptions, layer: str | None
) -> Features | None:
    name, suffix = next((form for mark, form in _BINARY.items() if data.startswith(mark)), ("", ""))
    if not name:
        start = data[:1000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n\x1e")[:1]
        if start == b"{" or path.suffix.lower() in (".json", ".geojson"):
            return _from_json(data, path, options)
        if start != b"<":
            return None
        refuse_text_reply(data[: 2**16].decode(errors="replace"), path)
        root = parse_xml(data, path, options.encoding).tag
        if root not in _XML:
            raise InputError(f"<{root}> is not a layer that holds its own data. Save it as {_FORMATS}", file=path)
        name, suffix = _XML[root]
    if _POINTS_ELSEWHERE.search(data[: 2**20]):
        raise InputError(f"refers to data elsewhere, which could not be audited. Save it as {_FORMATS}", file=path)
    files = {f"layer{suffix}": data}
    if name == "shapefile":
        if lacking := [ending for ending in (".shx", ".dbf") if ending not in sidecars]:
            raise InputError(f"the shapefile's {' and '.join(lacking)} must be beside it", file=path)
        files |= {f"layer{ending}": content for ending, content in sidecars.items()}
        layer = None
    return _through_gdal(files, f"layer{suffix}", name, path, options, layer)


def _refuse_virtual_tables(copy: Path, path: Path) -> None:
    with closing(sqlite3.connect(f"{copy.as_uri()}?immutable=1", uri=True)) as database:
        virtual = database.execute("SELECT name, sql FROM sqlite_master WHERE type = 'table' AND rootpage = 0")
        for name, definition in virtual:
            if not re.fullmatch(r'(?i)CREATE VIRTUAL TABLE ("[^"]+"|\w+) USING rtree\s*\([\w\s,]*\)', definition):
                raise InputError(f"its virtual table '{name}' may refer to data elsewhere. Export the layer", file=path)


def _through_gdal(
    files: dict[str, bytes], main: str, name: str, path: Path, options: LayerOptions, layer: str | None
) -> Features:
    import pyogrio
    from pyogrio.errors import DataLayerError, DataSourceError

    with tempfile.TemporaryDirectory() as folder:
        for file, content in files.items():
            Path(folder, file).parent.mkdir(exist_ok=True)
            Path(folder, file).write_bytes(content)
        copy = Path(folder, main)
        keys: dict[str, Any] = {"encoding": options.encoding} if name == "shapefile" else {}
        try:
            if name == "GeoPackage":
                _refuse_virtual_tables(copy, path)
            if name == "GML":
                # A schema's address would be fetched.
                copy.write_bytes(re.sub(rb"""schemaLocation(?=\s*=)""", b"ignoredLocation", files[main]))
            layers = [str(found) for found, shape in pyogrio.list_layers(copy) if shape]
            if layer is None and len(layers) > 1:
                layers = [n for n in layers if pyogrio.read_info(copy, layer=n, force_feature_count=True)["features"]]
            frame = pyogrio.read_dataframe(copy, layer=_choose(layers, layer, path), on_invalid="ignore", **keys)
        except (DataSourceError, DataLayerError, sqlite3.Error, UnicodeError) as error:
            cause = str(error).replace(str(copy), path.name).replace(folder, "")
            raise InputError(f"cannot be read as a {name}: {cause}", file=path) from None
    attributes = pd.DataFrame(frame.drop(columns=frame.geometry.name))
    return Features(attributes, list(frame.geometry), frame.crs and frame.crs.to_wkt(), Reading(name))


def _geometry(feature: dict[str, Any]) -> Any:
    try:
        with np.errstate(invalid="ignore"):
            return shapely.geometry.shape(feature["geometry"])
    except (shapely.errors.ShapelyError, AttributeError, LookupError, TypeError, ValueError, RecursionError):
        return None


def _esri_geometry(feature: dict[str, Any]) -> Any:
    """ArcGIS lists a polygon's shells and holes together, so a point is inside if an odd number of them hold it."""
    shape = mapping(feature.get("geometry"))
    try:
        if "rings" in shape:
            rings = (shapely.make_valid(shapely.Polygon([point[:2] for point in ring])) for ring in shape["rings"])
            return reduce(shapely.symmetric_difference, rings)
        if "paths" in shape:
            paths = [[point[:2] for point in path] for path in shape["paths"]]
            return shapely.LineString(paths[0]) if len(paths) == 1 else shapely.MultiLineString(paths)
        if "points" in shape:
            return shapely.MultiPoint([point[:2] for point in shape["points"]])
        return shapely.Point(float(shape["x"]), float(shape["y"]))
    except (shapely.errors.ShapelyError, LookupError, TypeError, ValueError, OverflowError):
        return None


def _from_json(data: bytes, path: Path, options: LayerOptions) -> Features:
    reading = Reading("GeoJSON")
    written = text.decode(data, path, options.encoding, reading.warnings)
    refuse_text_reply(written, path)
    reading.idle(path, options, ["layer"], "a file of JSON holds one layer")
    if json_rows.is_lines(written):
        lines = [record or {} for _, record in json_rows.content(written, path).records]
        document = {"type": "FeatureCollection", "features": lines}
    else:
        document = mapping(json_rows.load(written, path))
    features: Any
    esri = "type" not in document and ("geometryType" in document or "spatialReference" in document)
    if document.get("type") == "Feature":
        features = [document]
    elif "coordinates" in document or "geometries" in document:
        features = [{"geometry": document}]
    else:
        features = document.get("features") if esri or document.get("type") == "FeatureCollection" else None
    if not isinstance(features, list) or not all(isinstance(feature, dict) for feature in features):
        refuse_json_reply(document, path)
        raise InputError(f"is JSON, but not GeoJSON features. Save it as {_FORMATS}", file=path)
    if json_rows.page_of(document, len(features))["more"]:
        raise InputError("is incomplete: the server that made it stopped at its limit of features", file=path)
    if esri:
        reading.format, reference = "ArcGIS JSON", mapping(document.get("spatialReference"))
        attributes = _attributes([{"properties": feature.get("attributes")} for feature in features])
        return Features(attributes, list(map(_esri_geometry, features)), _esri_crs(reference), reading)
    crs = mapping(mapping(document.get("crs")).get("properties"))
    stated = crs.get("name") or (crs.get("code") and f"EPSG:{crs['code']}") or (None if crs else "OGC:CRS84")
    attributes = _attributes(features)
    return Features(attributes, [_geometry(feature) for feature in features], stated and str(stated), reading)


def _esri_crs(reference: dict[str, Any]) -> str | None:
    code = reference.get("latestWkid") or reference.get("wkid")
    if isinstance(code, int):
        # Codes above EPSG's range are Esri's own.
        return f"{'EPSG' if code < 2**15 else 'ESRI'}:{code}"
    return str(reference["wkt"]) if reference.get("wkt") else None


def _attributes(features: list[dict[str, Any]]) -> pd.DataFrame:
    rows = [({"id": f["id"]} if "id" in f else {}) | mapping(f.get("properties")) for f in features]
    columns = {}
    for name in dict.fromkeys(name for row in rows for name in row):
        values = [row.get(name) for row in rows]
        types = {type(value) for value in values} - {type(None)}
        if types == {bool}:
            columns[name] = pd.Series(values, dtype="boolean")
        elif types and types <= {int, float} and not any(type(v) is int and abs(v) > 2**53 for v in values):
            columns[name] = pd.Series(values, dtype="Int64" if types == {int} else "float64")
        else:
            # Parquet needs one type to a column.
            written = [v if v is None or isinstance(v, str) else json.dumps(v, ensure_ascii=False) for v in values]
            columns[name] = pd.Series(written, dtype="str")
    return pd.DataFrame(columns, index=range(len(rows)))
