"""Whether two replies hold the same data, although a service stamps each with the time of the request."""

import json
import re
from pathlib import Path

from searoom.readers.json_rows import mapping

_LARGEST = 1 << 25
_RETRIEVED = re.compile(rb"(?im)^#[^\n]*\bretrieved\b[^\n]*$")


def _unstamped(path: Path) -> object:
    reply = path.read_bytes()
    if not reply.lstrip().startswith(b"{"):
        # In the header of an RDB file.
        return _RETRIEVED.sub(b"", reply)
    try:
        document = json.loads(reply)
    except (ValueError, RecursionError):
        return reply
    if "hazardCurves" in (response := mapping(document.get("response"))):
        return document.get("status"), document.get("request"), document.get("metadata"), response["hazardCurves"]
    if "features" not in document:
        return reply
    # As an OGC service and ComCat stamp their GeoJSON.
    mapping(document.get("metadata")).pop("generated", None)
    return document | {"timeStamp": None}


def same_data(one: Path, other: Path) -> bool:
    return max(one.stat().st_size, other.stat().st_size) <= _LARGEST and _unstamped(one) == _unstamped(other)
