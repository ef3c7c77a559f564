"""ComCat: the Bay's and Puget Sound's real catalogs, with SYNTHETIC ids, and the real events of February 2020."""

import csv
import gzip
from datetime import UTC, datetime, timedelta
from email.utils import formatdate
from functools import cache

from tests.services.imitation.exchange import Reply, as_json, csv_rows, csv_text

BASE = "earthquake.usgs.gov/fdsnws/event/1/"
RANGES = {"magnitude": "mag", "latitude": "latitude", "longitude": "longitude", "depth": "depth"}


@cache
def _real_events(data):
    with gzip.open(data / "earthquakes" / "comcat_all_month_2020-02.csv.gz", "rt", encoding="utf-8") as file:
        events = list(csv.DictReader(file))
    blank = dict.fromkeys(events[0], "") | {"magType": "mw", "type": "earthquake", "updated": "2014-01-01T00:00:00Z"}
    for place in ("bay_area", "puget_sound"):
        for number, row in enumerate(csv_rows(data / "regional" / f"{place}_earthquakes.csv")):
            row["mag"] = row.pop("magnitude")
            events.append(blank | row | {"id": f"{place[:3]}{number}"})
    return events


def _time(text):
    return datetime.fromisoformat(text).replace(tzinfo=UTC)


class ComCat:
    def __init__(self, data):
        self.data = data
        self.max_allowed = 20_000
        # More events, as dicts of the CSV's columns.
        self.extra = []

    def matches(self, query):
        events = _real_events(self.data) + self.extra
        for name, column in RANGES.items():
            low, high = float(query.get(f"min{name}") or "-inf"), float(query.get(f"max{name}") or "inf")
            if query.get(f"min{name}") or query.get(f"max{name}"):
                events = [event for event in events if event[column] != "" and low <= float(event[column]) <= high]
        now = datetime.now(UTC)
        start = _time(query["starttime"]) if query.get("starttime") else now - timedelta(30)
        end = _time(query["endtime"]) if query.get("endtime") else now
        events = [event for event in events if start <= _time(event["time"]) <= end]
        if "updatedafter" in query:
            events = [event for event in events if _time(event["updated"]) > _time(query["updatedafter"])]
        if "eventtype" in query:
            events = [event for event in events if event["type"] == query["eventtype"]]
        return sorted(events, key=lambda event: event["time"], reverse=query.get("orderby") != "time-asc")

    def answer(self, request):
        if request.address not in (BASE + "query", BASE + "count"):
            return None
        query = request.query
        try:
            events = self.matches(query)
        except ValueError as error:
            return Reply(400, f"Error 400: Bad Request\n\nBad value: {error}\n")
        if request.address.endswith("count"):
            counted = {"count": len(events), "maxAllowed": self.max_allowed}
            return as_json(counted) if query.get("format") == "geojson" else Reply(200, str(len(events)))
        if int(query.get("limit", len(events))) > self.max_allowed:
            return Reply(
                400,
                f"Error 400: Bad Request\n\n{len(events)} matching events exceeds search limit of {self.max_allowed}. "
                "Modify the search to match fewer events.\n",
            )
        events = events[int(query.get("offset", 1)) - 1 :][: int(query.get("limit", self.max_allowed))]
        if query.get("format") != "csv":
            return Reply(400, "Only CSV is imitated.") if events else Reply(int(query.get("nodata", 204)))
        names = list(_real_events(self.data)[0])
        text = csv_text([names, *([event.get(name, "") for name in names] for event in events)])
        return Reply(200, text, {"Content-Type": "text/csv", "Last-Modified": formatdate(usegmt=True)})
