"""NOAA's charts. The Bay's pylons have the places and widths that Johns Hopkins University measured.

Their outlines (squares), the decks (lines through them) and all depths are SYNTHETIC.
"""

import math
import re
from functools import cache, cached_property

import shapely
import shapely.affinity
from python_calamine import CalamineWorkbook

from tests.services.imitation import arcgis

SERVICE = r"(?:encdirect|gis\.charttools)\.noaa\.gov/arcgis/rest/services/encdirect/enc_(\w+)/MapServer(?:/(\w+))?"
NUMBERS = {
    "Pylon_Bridge_Support_point": 28,
    "Sounding_point": 76,
    "Coastline_line": 84,
    "Bridge_line": 87,
    "Depth_Contour_line": 104,
    "Shoreline_Construction_area": 138,
    "Bridge_area": 141,
    "Pylon_Bridge_Support_area": 149,
    "Depth_Area": 227,
    "Dredged_Area": 228,
    "Land_Area": 233,
}
# Each scale's prefix, and how far its numbers are from the harbour's.
SCALES = {
    "berthing": ("Berthing", -20),
    "harbour": ("Harbor", 0),
    "approach": ("Approach", 5),
    "coastal": ("Coastal", 9),
}
METRES_PER_DEGREE = 111_195


def outline(lon, lat, width, length, bearing):
    """A rectangle whose width lies along the bearing, in degrees from north."""
    flat = shapely.affinity.rotate(shapely.box(-length / 2, -width / 2, length / 2, width / 2), -bearing)
    scales = 1 / METRES_PER_DEGREE / math.cos(math.radians(lat)), 1 / METRES_PER_DEGREE
    return shapely.affinity.affine_transform(flat, [scales[0], 0, 0, scales[1], lon, lat])


def _bearing(start, end):
    return math.degrees(math.atan2((end[0] - start[0]) * math.cos(math.radians(start[1])), end[1] - start[1]))


@cache
def _bay(data):
    book = CalamineWorkbook.from_path(data / "bridges" / "jhu_2026" / "All_Piers_and_Protections.xlsx")
    bridges = {}
    for row in book.get_sheet_by_index(0).to_python():
        if str(row[0]).startswith("06 ") and isinstance(row[10], float) and isinstance(row[8], float) and row[8] > 37:
            bridges.setdefault(((row[3], row[2]), (row[5], row[4])), {})[row[9], row[8]] = row[10]
    pylons, decks = [], []
    for (start, end), piers in bridges.items():
        line = [start, *sorted(piers, key=lambda pier: math.dist(pier, start)), end]
        decks.append(arcgis.feature(shapely.LineString(line).buffer(0.00015, quad_segs=1), CATBRG="fixed bridge"))
        for before, pier, after in zip(line, line[1:], line[2:], strict=False):
            pylons.append(arcgis.feature(outline(*pier, piers[pier], piers[pier], _bearing(before, after))))
    channel = shapely.LineString([(-122.30, 37.62), (-122.20, 37.547)]).buffer(0.004, quad_segs=1)
    return {
        "Pylon_Bridge_Support_area": pylons,
        "Bridge_area": decks,
        "Depth_Area": [
            arcgis.feature(channel, DRVAL1=10.9, DRVAL2=18.2),
            arcgis.feature(shapely.box(-122.32, 37.53, -122.15, 37.66) - channel, DRVAL1=1.8, DRVAL2=3.6),
            arcgis.feature(shapely.box(-122.39, 37.78, -122.33, 37.83), DRVAL1=18.2, DRVAL2=36.5),
        ],
    }


class NoaaEnc:
    def __init__(self, data):
        self.data = data
        self.page_size = 1000

    @cached_property
    def layers(self):
        """The features of each layer, by scale and name."""
        return {scale: {} for scale in SCALES} | {"harbour": {name: [*rows] for name, rows in _bay(self.data).items()}}

    def answer(self, request):
        match = re.fullmatch(SERVICE + "(/query)?/?", request.address)
        if not match or match[1] not in SCALES:
            return None
        prefix, shift = SCALES[match[1]]
        names = {str(number + shift): name for name, number in NUMBERS.items()}
        if match[2] in (None, "layers"):
            layers = [{"id": int(number), "name": f"{prefix}.{name}"} for number, name in names.items()]
            return arcgis.as_json({"layers": layers, "maxRecordCount": self.page_size})
        if match[2] not in names:
            return arcgis.failure("Invalid or missing input parameters.")
        if not match[3]:
            return arcgis.describe(f"{prefix}.{names[match[2]]}", self.page_size)
        return arcgis.query_layer(self.layers[match[1]].get(names[match[2]], []), request.query, self.page_size)
