"""The National Bridge Inventory: real records of the Bay's 19 bridges, of Alaska, and of a part of Pennsylvania."""

import csv
import re
from functools import cached_property

from tests.services.imitation import arcgis
from tests.services.imitation.exchange import as_file, not_found

LAYER = "services.arcgis.com/xOi1kZaI0eWDREZv/arcgis/rest/services/NTAD_National_Bridge_Inventory/FeatureServer/0"
FILES = {"CA": "regional/bay_bridges_nbi.txt", "AK": "bridges/nbi/AK19.txt", "PA": "bridges/nbi/PA22_sample.txt"}
MEASURES = re.compile(r"_MT_|^ADT_|^YEAR_|SPANS|KILOS|LANES|SKEW|PERCENT|DECK_AREA")


def _degrees(text):
    number = int(float(text or 0))
    return number // 1_000_000 + number // 10_000 % 100 / 60 + number % 10_000 / 360_000


def _typed(name, cell):
    if not MEASURES.search(name):
        return cell.strip("'")
    return (float(cell) if "." in cell else int(cell)) if re.fullmatch(r"[\d.]+", cell) else None


class Nbi:
    def __init__(self, data):
        self.data = data
        self.years = {2023, 2024, 2025}
        self.page_size = 2000

    @cached_property
    def states(self):
        """The text of each state's file. Only California's is in the layer."""
        return {state: (self.data / name).read_text("latin-1") for state, name in FILES.items()}

    def features(self):
        for row in csv.DictReader(self.states["CA"].splitlines()):
            lon, lat = -_degrees(row["LONG_017"]), _degrees(row["LAT_016"])
            cells = {name: _typed(name, cell) for name, cell in row.items()} | {"LATDD": lat, "LONGDD": lon}
            yield {"type": "Feature", "geometry": {"type": "Point", "coordinates": [lon, lat]}, "properties": cells}

    def answer(self, request):
        if match := re.fullmatch(
            r"www\.fhwa\.dot\.gov/bridge/nbi/(\d{4})/delimited/(\w\w)(\d\d)\.txt", request.address
        ):
            known = int(match[1]) in self.years and match[1][2:] == match[3] and match[2] in self.states
            return as_file(request, self.states[match[2]].encode("latin-1")) if known else not_found()
        if request.address == LAYER:
            return arcgis.describe("National Bridge Inventory", self.page_size)
        if request.address == LAYER + "/query":
            return arcgis.query_layer(self.features(), request.query, self.page_size)
        return None
