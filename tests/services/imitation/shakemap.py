"""An event's page in ComCat, and the real ShakeMap of the Loma Prieta earthquake."""

import gzip

from tests.services.imitation.exchange import Reply, as_file, as_json

GRID = "earthquake.usgs.gov/product/shakemap/19891018000415/atlas/1414243728000/download/grid.xml"


class ShakeMap:
    def __init__(self, data):
        self.data = data
        # Whether each event has a ShakeMap.
        self.events = {"nc216859": True, "19891018000415": True, "nc73346600": False}

    def answer(self, request):
        if request.address == GRID:
            packed = self.data / "hazard" / "shakemap_loma_prieta_grid.xml.gz"
            return as_file(request, gzip.decompress(packed.read_bytes()))
        if request.address != "earthquake.usgs.gov/fdsnws/event/1/query" or "eventid" not in request.query:
            return None
        event = request.query["eventid"]
        if event not in self.events:
            return Reply(404, f"Error 404: Not Found\n\nUnknown eventid={event}\n")
        product = {"preferredWeight": 1, "contents": {"download/grid.xml": {"url": f"https://{GRID}"}}}
        products = {"shakemap": [product]} if self.events[event] else {}
        return as_json({"type": "Feature", "id": event, "properties": {"mag": 6.9, "products": products}})
