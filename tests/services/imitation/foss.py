"""NOAA's FOSS landings: the real rows of every state for 2022."""

import csv
import json
from fnmatch import fnmatchcase
from functools import cache

from tests.services.imitation.exchange import Reply, as_json


def _number(text):
    return int(text.replace(",", "")) if text.strip() else None


@cache
def _real_rows(data):
    lines = (data / "landings" / "foss_all_states_2022.csv").read_text("utf-8-sig").splitlines()[1:]
    return [
        {
            "tsn": row["Tsn"],
            "ts_afs_name": row["NMFS Name"],
            "ts_scientific_name": row["Scientific Name"] or None,
            "region_name": None,
            "state_name": row["State"],
            "year": int(row["Year"]),
            "pounds": _number(row["Pounds"]),
            "dollars": _number(row["Dollars"]),
            "tot_count": None,
            "source": row["Source"],
            "collection": row["Collection"],
        }
        for row in csv.DictReader(lines)
    ]


def _meets(value, test):
    if not isinstance(test, dict):
        return value == test
    operators = {
        "$eq": lambda other: value == other,
        "$like": lambda other: fnmatchcase(value, other.replace("%", "*")),
        "$gte": lambda other: value >= other,
        "$lte": lambda other: value <= other,
        "$between": lambda other: other[0] <= value <= other[1],
    }
    return all(operators[name](other) for name, other in test.items())


class Foss:
    def __init__(self, data):
        self.data = data
        self.page_size = 10_000
        # Any year but 2022 is a SYNTHETIC copy of it.
        self.years = {2022}

    def answer(self, request):
        if request.address.startswith("www.fisheries.noaa.gov/foss"):
            return Reply(403, "Access Denied")
        if request.address.rstrip("/") != "apps-st.fisheries.noaa.gov/ods/foss/landings":
            return None
        query = request.query
        try:
            tests = json.loads(query.get("q", "{}"))
            rows = [row | {"year": year} for year in sorted(self.years) for row in _real_rows(self.data)]
            rows = [row for row in rows if all(_meets(row[name], test) for name, test in tests.items())]
        except (KeyError, ValueError):
            return as_json({"code": "BadRequest", "message": "The filter is not valid"}, 400)
        offset, limit = int(query.get("offset", 0)), min(int(query.get("limit", 1000)), self.page_size)
        items = rows[offset : offset + limit]
        more = offset + limit < len(rows)
        return as_json({"items": items, "hasMore": more, "limit": limit, "offset": offset, "count": len(items)})
