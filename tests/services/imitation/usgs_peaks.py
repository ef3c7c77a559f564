"""USGS's annual peaks, by the current service and the retiring one: the Wabash's and four of Bulletin 17C's records."""

import csv
import re
from datetime import datetime
from urllib.parse import urlencode

from tests.services.imitation.exchange import Reply, as_json, csv_rows, csv_text

GAUGES = {"11274500": "orestimba_creek", "09480000": "santa_cruz_river", "01134500": "moose_river"}
GAUGES |= {"05489490": "bear_creek"}
WORDS = {"1": "MAXDAILYMEAN", "2": "ESTIMATED", "4": "LESSTHAN", "5": "UNKNOWNREGULATION", "6": "REGULATED"}
WORDS |= {"7": "HISTORIC", "8": "GREATERTHAN", "9": "EVENT", "C": "URBAN", "R": "REVISED", "Bd": "DAYUNKNOWN"}
WORDS |= {"Bm": "MONTHUNKNOWN"}
FIELDS = ["monitoring_location_id", "parameter_code", "unit_of_measure", "value", "time", "water_year", "year"]
FIELDS += ["month", "day", "peak_since", "qualifier"]


class UsgsPeaks:
    def __init__(self, data):
        self.data = data
        self.page_size = 50_000
        self.requests_left = 50

    def rdb(self, site):
        if site == "03335500":
            return (self.data / "water" / "usgs_peaks_03335500.rdb").read_text("utf-8")
        if site not in GAUGES:
            return ""
        # These records have no dates, so the day is SYNTHETIC.
        rows = csv_rows(self.data / "regional" / f"{GAUGES[site]}_peaks.csv")
        lines = [f"USGS\t{site}\t{row['water_year']}-03-01\t{row['peak_flow_cfs']}\t\t\n" for row in rows]
        return "agency_cd\tsite_no\tpeak_dt\tpeak_va\tpeak_cd\tgage_ht\n5s\t15s\t10d\t8s\t33s\t8s\n" + "".join(lines)

    def records(self, location):
        lines = [line for line in self.rdb(location.removeprefix("USGS-")).splitlines() if not line.startswith("#")]
        for row in list(csv.DictReader(lines, delimiter="\t"))[1:] if location.startswith("USGS-") else []:
            year, month, day = map(int, row["peak_dt"].split("-"))
            time = f"{year}-{month or 1:02}-{day or 1:02}"
            words = [WORDS[code] for code in row["peak_cd"].split(",") if code in WORDS] or None
            for code, unit, value in (("00060", "ft^3/s", row["peak_va"]), ("00065", "ft", row["gage_ht"])):
                if value:
                    cells = [location, code, unit, value, time, year + (month > 9), year, month or None, day or None]
                    yield dict(zip(FIELDS, [*cells, None, words], strict=True))

    def items(self, request):
        self.requests_left -= 1
        if self.requests_left < 0:
            return Reply(429, '{"error": {"code": "OVER_RATE_LIMIT"}}', {"Retry-After": "3600"})
        query = request.query
        records = self.records(query.get("monitoring_location_id", ""))
        records = [row for row in records if query.get("parameter_code") in (None, row["parameter_code"])]
        start = int(query.get("offset", 0))
        end = start + min(int(query.get("limit", 10)), self.page_size)
        page = records[start:end]
        following = f"https://{request.address}?{urlencode(query | {'offset': end})}" if end < len(records) else None
        if query.get("f") == "csv":
            rows = [(row | {"qualifier": ",".join(row["qualifier"] or [])}).values() for row in page]
            return Reply(200, csv_text([FIELDS, *rows]), {"Link": f'<{following}>; rel="next"'} if following else {})
        features = [{"type": "Feature", "properties": row, "geometry": None} for row in page]
        links = [{"rel": "next", "href": following}] if following else []
        return as_json({"type": "FeatureCollection", "features": features, "numberReturned": len(page), "links": links})

    def answer(self, request):
        if re.fullmatch(r"api\.waterdata\.usgs\.gov/ogcapi/v[01]/collections/peaks/items", request.address):
            return self.items(request)
        if request.address == "nwis.waterdata.usgs.gov/nwis/peak":
            text = self.rdb(request.query.get("site_no"))
            nothing = "No sites/data found using the selection criteria specified \n"
            return Reply(200, f"# Retrieved: {datetime.now()}\n{text}" if text else nothing)
        return None
