"""Hazard curves by OpenQuake's hazardlib, in its own environment: `python seismic_contenders.py PROBLEM.npz`.

Its ruptures are planes, its quickest kind. Neither building them nor compiling its code is timed.
"""

import json
import sys
import time
from types import SimpleNamespace

import numpy as np
from openquake.baselib.general import DictArray
from openquake.hazardlib.contexts import simple_cmaker
from openquake.hazardlib.geo import PlanarSurface, Point
from openquake.hazardlib.gsim.boore_2014 import BooreEtAl2014
from openquake.hazardlib.map_array import MapArray
from openquake.hazardlib.site import Site, SiteCollection
from openquake.hazardlib.source.rupture import ParametricProbabilisticRupture
from openquake.hazardlib.tom import PoissonTOM


def source(number, rows):
    ruptures = []
    for _, magnitude, rate, rake, *corners in rows:
        surface = PlanarSurface.from_corner_points(*(Point(*corner) for corner in np.reshape(corners, (4, 3))))
        centre = surface.get_middle_point()
        ruptures.append(ParametricProbabilisticRupture(magnitude, rake, "*", centre, surface, rate, PoissonTOM(1.0)))
    return SimpleNamespace(source_id=str(number), id=number, code=b"S", offset=0, iter_ruptures=lambda **_: ruptures)


def curves(sources, sites, maker):
    # Rates, as its engine sums them: its products of probabilities lose small terms in single precision.
    rates = MapArray(sites.sids, maker.imtls.size, 1, rates=True).fill(0)
    maker.tom = PoissonTOM(1.0)
    for each in sources:
        maker.update(rates, np.concatenate(list(maker.get_ctxs(each, sites))).view(np.recarray))
    return rates.array[:, :, 0]


if __name__ == "__main__":
    problem = np.load(sys.argv[1])
    rows = problem["ruptures"]
    sources = [source(int(number), rows[rows[:, 0] == number]) for number in np.unique(rows[:, 0])]
    sites = SiteCollection([Site(Point(lon, lat), vs30) for lon, lat, vs30 in problem["sites"]])
    maker = simple_cmaker(
        [BooreEtAl2014()],
        ["PGA"],
        imtls=DictArray({"PGA": problem["levels"]}),
        truncation_level=99.0,
        investigation_time=1.0,
    )
    curves([source(0, rows[:3])], sites, maker)
    start, start_cpu = time.perf_counter(), time.process_time()
    rates = curves(sources, sites, maker)
    print(
        json.dumps(
            {"seconds": time.perf_counter() - start, "cpu": time.process_time() - start_cpu, "rates": rates.tolist()}
        )
    )
