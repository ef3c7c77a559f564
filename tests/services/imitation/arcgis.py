"""Any ArcGIS layer."""

import re

import shapely

from tests.services.imitation.exchange import as_json


def failure(message="Cannot perform query. Invalid query parameters."):
    return as_json({"error": {"code": 400, "message": message, "details": []}})


def feature(geometry, **properties):
    return {"type": "Feature", "geometry": shapely.geometry.mapping(geometry), "properties": properties}


def describe(name, page_size):
    return as_json({"name": name, "type": "Feature Layer", "maxRecordCount": page_size, "objectIdField": "OBJECTID"})


def query_layer(features, query, page_size):
    """`where` may be 1=1, or tests of equality joined by AND."""
    found = [
        row | {"id": number, "properties": {"OBJECTID": number} | row["properties"]}
        for number, row in enumerate(features, 1)
    ]
    for clause in re.split(r"(?i)\s+and\s+", query.get("where", "")):
        if not (test := re.fullmatch(r"(\w+)\s*=\s*'?(.*?)'?", clause.strip())):
            return failure()
        if test[1] != "1":
            found = [row for row in found if str(row["properties"].get(test[1])) == test[2]]
    if "geometry" in query:
        if query.get("inSR") != "4326" or query.get("geometryType") != "esriGeometryEnvelope":
            return failure()
        box = shapely.box(*map(float, query["geometry"].split(",")))
        found = [row for row in found if box.intersects(shapely.geometry.shape(row["geometry"]))]
    if query.get("returnCountOnly") == "true":
        count = {"count": len(found)}
        geojson = {"type": "FeatureCollection", "features": [], "properties": count}
        return as_json(geojson if query.get("f") == "geojson" else count)
    if query.get("f") != "geojson":
        return failure("Only GeoJSON is imitated.")
    start = int(query.get("resultOffset", 0))
    end = start + min(int(query.get("resultRecordCount", page_size)), page_size)
    more = {"properties": {"exceededTransferLimit": True}} if end < len(found) else {}
    return as_json({"type": "FeatureCollection", "features": found[start:end]} | more)
