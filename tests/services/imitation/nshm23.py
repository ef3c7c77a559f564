"""The real NSHM23 files, as the repository opensha/opensha serves them."""

import re

from tests.services.imitation.exchange import as_file

FOLDER = r"raw\.githubusercontent\.com/opensha/opensha/[^/]+/src/main/resources/data/erf/nshm23/(.*)"
RATES = "NSHM23_GeologicDeformationModel.geojson"
FILES = {
    "fault_models/v3/NSHM23_FSD_v3.geojson": "faults/NSHM23_FSD_v3.geojson",
    f"def_models/geologic/v1p0/{RATES}": f"faults/{RATES}",
    "def_models/creep/2022_08_17/GEOLOGIC.csv": "../faults/specs/nshm23_creep_geologic.csv",
}


class Nshm23:
    def __init__(self, data):
        self.data = data

    def answer(self, request):
        match = re.fullmatch(FOLDER, request.address)
        return as_file(request, (self.data / FILES[match[1]]).read_bytes()) if match and match[1] in FILES else None
