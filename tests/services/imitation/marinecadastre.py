"""MarineCadastre's daily files: the real reports at the San Mateo Bridge, and SYNTHETIC boats moored far away.

The real reports are two for each ship of 150 m or more. The boats stand for the rest of a national file.
"""

import re
from datetime import date
from functools import cache

import zstandard

from tests.services.imitation.exchange import Reply, as_file, csv_rows, csv_text, days_between, not_found, zipped

CURRENT = r"noaaocm\.blob\.core\.windows\.net/ais/csv2/csv(\d{4})/"
OLDER = r"coast\.noaa\.gov/htdata/CMSP/AISDataHandler/(\d{4})/"
COLUMNS = {
    "mmsi": "MMSI",
    "base_date_time": "BaseDateTime",
    "longitude": "LON",
    "latitude": "LAT",
    "sog": "SOG",
    "cog": "COG",
    "heading": "Heading",
    "vessel_name": "VesselName",
    "imo": "IMO",
    "call_sign": "CallSign",
    "vessel_type": "VesselType",
    "status": "Status",
    "length": "Length",
    "width": "Width",
    "draft": "Draft",
    "cargo": "Cargo",
    "transceiver": "TransceiverClass",
}


@cache
def _real_reports(data):
    by_day = {}
    for row in csv_rows(data / "regional" / "san_mateo_bridge_2015-2024.csv"):
        by_day.setdefault(date.fromisoformat(row["BaseDateTime"][:10]), []).append(row)
    return by_day


class MarineCadastre:
    def __init__(self, data):
        self.data = data
        # The days that have a file. Any other is a 404.
        self.days = days_between(date(2015, 1, 1), date(2024, 12, 31))
        # More reports, by day, as dicts with the older layout's column names.
        self.extra = {}
        self.listed = True
        self.last_older_year = 2023

    def reports(self, day):
        moored = {"LAT": 29.3, "LON": -94.8, "SOG": 0, "COG": 0, "VesselName": "SYNTHETIC", "VesselType": 37}
        boats = [
            moored | {"MMSI": 367000001 + boat, "BaseDateTime": f"{day}T{time}", "Length": 10, "Width": 3}
            for boat, time in enumerate(["00:00:00", "12:00:00", "23:59:59"])
        ]
        return _real_reports(self.data).get(day, []) + self.extra.get(day, []) + boats

    def current_file(self, day):
        rows = [row | {"BaseDateTime": row["BaseDateTime"].replace("T", " ")} for row in self.reports(day)]
        text = csv_text([list(COLUMNS), *([row.get(name, "") for name in COLUMNS.values()] for row in rows)])
        return zstandard.compress(text.encode())

    def older_file(self, day):
        names = ["MMSI", "BaseDateTime", "LAT", "LON", *list(COLUMNS.values())[4:]]
        text = csv_text([names, *([row.get(name, "") for name in names] for row in self.reports(day))])
        return zipped({f"AIS_{day:%Y_%m_%d}.csv": text})

    def answer(self, request):
        for base, name, build in (
            (CURRENT, "ais-%Y-%m-%d.csv.zst", self.current_file),
            (OLDER, "AIS_%Y_%m_%d.zip", self.older_file),
        ):
            if not (match := re.fullmatch(base + "(.*)", request.address)):
                continue
            year = int(match[1])
            files = {day.strftime(name): day for day in self.days if day.year == year}
            if match[2] == "index.html" and files and self.listed:
                links = "\n".join(f'<a href="{file}">{file}</a><br>' for file in sorted(files))
                return Reply(200, f"<html><body>\n{links}\n</body></html>", {"Content-Type": "text/html"})
            if match[2] in files and (base == CURRENT or year <= self.last_older_year):
                return as_file(request, build(files[match[2]]))
            return not_found()
        return None
