"""USGS's hazard service. A site gets the real curves of the nearest of five cities, whatever its Vs30."""

import json
import math
import re

from tests.services.imitation.exchange import Reply, as_json

CITIES = {
    "SAN_FRANCISCO_CA": (-122.40, 37.75),
    "SALT_LAKE_CITY_UT": (-111.90, 40.75),
    "SEATTLE_WA": (-122.30, 47.60),
    "NEW_MADRID_MO": (-89.55, 36.60),
    "NEW_YORK_NY": (-74.00, 40.75),
}
MEASURES = {
    "PGA": "Peak Ground Acceleration",
    "SA0P2": "0.20 Second Spectral Acceleration",
    "SA1P0": "1.00 Second Spectral Acceleration",
    "SA5P0": "5.00 Second Spectral Acceleration",
}
MODELS = ("conus-2023.R2", "conus-2018", "alaska-2023", "hawaii-2021", "prvi-2025")


class UsgsHazard:
    def __init__(self, data):
        self.data = data

    def answer(self, request):
        path = r"earthquake\.usgs\.gov/ws/nshmp/([^/]+)/dynamic/hazard/(-?[\d.]+)/(-?[\d.]+)/([^/]+)"
        if not (match := re.fullmatch(path, request.address)):
            return None
        if match[1] == "conus-2023":
            return Reply(302, b"", {"Location": request.path.replace("conus-2023", "conus-2023.R2")})
        if match[1] not in MODELS:
            return None
        site = float(match[2]), float(match[3])
        if not match[4].isdigit() or not 150 <= int(match[4]) <= 3000:
            return as_json({"status": "error", "response": f"Vs30 [{match[4]}] is not in the range [150..3000]"})
        city = min(CITIES, key=lambda name: math.dist(CITIES[name], site))
        real = json.loads((self.data / "hazard" / f"nshm-conus-2018-{city}.json").read_text("utf-8"))
        wanted = [value for key, value in request.pairs if key == "imt" and value in MEASURES] or list(MEASURES)
        curves = []
        for measure in wanted:
            curve = real[MEASURES[measure]]
            values = {"xs": [float(f"{math.exp(x):.3g}") for x in curve["xs"]], "ys": curve["ys"]}
            imt = {"display": MEASURES[measure], "value": measure}
            curves.append({"imt": imt, "data": [{"component": "Total", "values": values}]})
        asked = {"truncate": False, "maxdir": False, "imts": wanted, "longitude": site[0], "latitude": site[1]}
        labels = {"xlabel": "Ground Motion (g)", "ylabel": "Annual Frequency of Exceedance"}
        return as_json(
            {
                "name": "Hazard Curves",
                "status": "success",
                "request": asked | {"vs30": int(match[4])},
                "response": {"metadata": labels, "hazardCurves": curves},
            }
        )
