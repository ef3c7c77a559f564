"""The fault sections and slip rates of the 2023 National Seismic Hazard Model, as OpenSHA publishes them.

The model's third file, of creep, is not fetched: searoom ships its means by fault, and applies them to these faults.
"""

from datetime import date
from functools import partial
from typing import Any, ClassVar

from searoom.services.base import Part, Service
from searoom.services.downloads import Request, download
from searoom.services.periods import Days

BASE = "https://raw.githubusercontent.com/opensha/opensha/dffa4961bf/src/main/resources/data/erf/nshm23"
FILES = {
    "fault_models/v3/NSHM23_FSD_v3.geojson": "400014d06b25ee2e45ed77cb539e083b6899ded183660d1d6effcfc9d0214c15",
    "def_models/geologic/v1p0/NSHM23_GeologicDeformationModel.geojson": (
        "7d3899ae79b8a32a88d0f6628de877adee41b9ba2e2cab1f55fc9f6a5ff744e9"
    ),
}


class Settings(Service):
    KINDS, BASE = ("faults",), BASE
    ORIGIN, LICENCE = "USGS 2023 National Seismic Hazard Model, from OpenSHA", "BSD-3-Clause"
    TRIAL: ClassVar[dict[str, Any]] = {}

    def parts(self, days: Days | None, today: date) -> list[Part]:
        urls = {f"{self.base}/{name}": digest for name, digest in FILES.items()}
        return [
            Part(url, url.rpartition("/")[2], partial(download, Request(url)), sha256=digest)
            for url, digest in urls.items()
        ]
