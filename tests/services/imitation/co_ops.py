"""NOAA CO-OPS. The levels of 8729108 (October 2018) and 8725520 (2004) are real; all else is SYNTHETIC."""

import math
import re
from datetime import date, datetime, timedelta

from tests.services.imitation.exchange import Reply, as_json, csv_rows

HOST = "api.tidesandcurrents.noaa.gov/"
LONGEST = dict.fromkeys(["water_level", "currents", "currents_predictions", "wind", "air_gap"], 31)
LONGEST |= dict.fromkeys(["hourly_height", "high_low", "predictions"], 365)
LONGEST |= {"one_minute_water_level": 4, "daily_mean": 3655, "monthly_mean": 73_000}
HEADERS = {
    "water_level": "Date Time, Water Level, Sigma, O or I (for verified), F, R, L, Quality ",
    "hourly_height": "Date Time, Water Level, Sigma, I, L ",
    "predictions": "Date Time, Prediction",
    "currents": "Date Time, Speed, Direction, Bin",
    "currents_predictions": "Time, Depth, Velocity_Major, meanFloodDir, meanEbbDir, Bin",
}
NO_DATA = "No data was found. This product may not be offered at this station at the requested time."


def _station(name, lon, lat, **more):
    return {"name": name, "lng": lon, "lat": lat} | more


class CoOps:
    def __init__(self, data):
        self.data = data
        self.longest = dict(LONGEST)
        # The days on which no station has data.
        self.silent_days = set()
        self.gauges = {
            "9414290": _station("San Francisco", -122.4659, 37.8063),
            "9414523": _station("Redwood City", -122.2119, 37.5068),
            "9414750": _station("Alameda", -122.3003, 37.7717),
            "9415102": _station("Martinez-Amorco Pier", -122.1252, 38.0346),
            "8729108": _station("Panama City", -85.6644, 30.1497),
            "8725520": _station("Fort Myers", -81.8712, 26.6477),
        }
        # Metres above the station's datum, at every gauge.
        self.datums = {"STND": 0.0, "MLLW": 1.0, "MLW": 1.4, "MSL": 2.3, "MTL": 2.3, "MHW": 3.3, "MHHW": 3.5}
        self.meters = {
            "s09010": _station("Synthetic meter at Oakland", -122.345, 37.806),
            "cb1401": _station("Synthetic meter at Newport News", -76.4436, 36.9836),
        }
        self.predicted = {
            "SFB1305": _station("Synthetic station at San Mateo Bridge", -122.2502, 37.5878, currbin=7, type="H"),
            "SFB1208": _station("Synthetic station at Bay Bridge", -122.3738, 37.7982, currbin=9, type="H"),
        }
        # The greatest current, in cm/s, and where the flood goes.
        self.peak_current = 80.0
        self.flood_direction = 140

    def real_levels(self, station):
        """Metres by time."""
        if station == "8729108":
            rows = csv_rows(self.data / "water" / "CO-OPS__8729108__wl.csv")
            return {row["Date Time"]: float(row[" Water Level"]) * 0.3048 for row in rows if row[" Water Level"]}
        rows = [row for row in csv_rows(self.data / "water" / "CO-OPS_8725520_2004.csv") if row["Verified (ft)"] != "-"]
        return {
            f"{row['Date'].replace('/', '-')} {row['Time (GMT)']}": float(row["Verified (ft)"]) * 0.3048 for row in rows
        }

    def lines(self, query, first, last):
        product, station, metric = query["product"], query.get("station"), query.get("units") == "metric"
        if station not in {"currents": self.meters, "currents_predictions": self.predicted}.get(product, self.gauges):
            return
        real = self.real_levels(station) if station in ("8729108", "8725520") else None
        step = timedelta(minutes=60 if product == "hourly_height" or query.get("interval") in ("h", "60") else 6)
        time = first
        if query.get("interval", "").lower() == "max_slack":
            step = timedelta(hours=12.42 / 4)
            time += (datetime(2000, 1, 1) - first) % step
        while time <= last:
            stamp, phase = f"{time:%Y-%m-%d %H:%M}", (time - datetime(2000, 1, 1)) / timedelta(hours=12.42)
            tide, present = math.sin(2 * math.pi * phase), time.date() not in self.silent_days
            time += step
            if not present or (real is not None and stamp not in real):
                continue
            speed = self.peak_current * tide / (1 if metric else 51.4444)
            ebb = (self.flood_direction + 180) % 360
            if product == "currents":
                yield f"{stamp},{abs(speed):.2f},{self.flood_direction if tide > 0 else ebb},{query['bin']}"
            elif product == "currents_predictions":
                yield f"{stamp},4.6,{speed:.2f},{self.flood_direction},{ebb},{query['bin']}"
            else:
                level = real[stamp] if real else self.datums["MSL"] + tide - self.datums[query["datum"]]
                flags = {"water_level": ",0.010,0,0,0,0,v", "hourly_height": ",0.010,0,0"}.get(product, "")
                yield f"{stamp},{level / (1 if metric else 0.3048):.3f}{flags}"

    def getter(self, query):
        def error(message, status, header=""):
            if query.get("format") == "json":
                return as_json({"error": {"message": message}}, status)
            return Reply(status, f"{header}Error: {message}\n")

        product = query.get("product")
        try:
            first, last = (datetime.strptime(query[key][:8], "%Y%m%d") for key in ("begin_date", "end_date"))
        except (KeyError, ValueError):
            return error("Wrong Date: The requested begin/end date or range are not valid.", 400)
        if product not in self.longest:
            return error("Wrong Product: Product cannot be null or empty", 400)
        if (last - first).days + 1 > self.longest[product]:
            limit = f"The size limit for data retrieval for this product is {self.longest[product]} days"
            return error(f"Range Limit Exceeded: {limit}", 400)
        if product.startswith("currents") and "bin" not in query:
            return error("Wrong Bin Number: a bin is required", 400)
        if not product.startswith("currents") and query.get("datum") not in self.datums:
            return error("The supported Datum values are: " + ", ".join(self.datums), 400)
        header = HEADERS.get(product, "Date Time") + "\n"
        lines = list(self.lines(query, first, last + timedelta(minutes=1439))) if product in HEADERS else []
        if not lines or (first.date() > date.today() and "predictions" not in product):
            return error(NO_DATA, 200, header)
        return Reply(200, header + "\n".join(lines) + "\n", {"Content-Type": "text/csv"})

    def answer(self, request):
        if request.address == HOST + "api/prod/datagetter":
            return self.getter(request.query)
        if request.address == HOST + "mdapi/prod/webapi/stations.json":
            kinds = {"currents": self.meters, "currentpredictions": self.predicted}
            stations = [{"id": key} | row for key, row in kinds.get(request.query.get("type"), self.gauges).items()]
            return as_json({"count": len(stations), "stations": stations})
        match = re.fullmatch(HOST + r"mdapi/prod/webapi/stations/(\w+)/datums\.json", request.address)
        if match and match[1] in self.gauges:
            unit, name = (1, "meters") if request.query.get("units") == "metric" else (0.3048, "feet")
            datums = [{"name": key, "value": round(value / unit, 3)} for key, value in self.datums.items()]
            return as_json({"epoch": "1983-2001", "units": name, "datums": datums})
        return None
