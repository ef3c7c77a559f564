"""Official hazard curves, and the earthquake loss of bridges."""

from datetime import date
from typing import Any

import numpy as np

from searoom.geo import sphere
from searoom.services import client, usgs_hazard
from searoom.starting.draft import Draft, Entry, Noted
from searoom.starting.lookup import NotFound, read_reply
from searoom.subjects.vessels.wording import counted

_VS30, _INTENSITY = "260 m/s", "Sa(1.0)"
# Each model, and a box about what it covers.
_MODELS = {
    "conus-2023": (-125.0, 24.4, -65.0, 50.0),
    "alaska-2023": (-180.0, 50.0, -129.0, 72.0),
    "hawaii-2021": (-160.5, 18.6, -154.3, 22.5),
    "prvi-2025": (-68.0, 17.5, -64.2, 18.7),
}
# The service takes seconds for each site. A bridge over 5 km from its curve earns a warning.
_MOST_SITES, _NEAR_KM = 60, 4.9


def model_at(lon: float, lat: float) -> str | None:
    covering = (name for name, box in _MODELS.items() if box[0] < lon < box[2] and box[1] < lat < box[3])
    return next(covering, None)


def _sites(places: list[tuple[float, float]]) -> list[list[float]]:
    """The fewest of the spread-out places that leave none far from a curve."""
    points = sphere.vectors(*np.transpose(places))
    chosen = sphere.spread_out(points, _MOST_SITES)
    farthest = np.minimum.accumulate(sphere.distances(points[chosen], points)).max(axis=1)
    return [[round(value, 4) for value in places[at]] for at in chosen[: (farthest > _NEAR_KM).sum() + 1]]


def add_hazard(draft: Draft, places: list[tuple[float, float]], asset: str | None = None) -> bool:
    """Whether the service gave a curve for the first place."""
    sites = _sites(places)
    keys: dict[str, Any] = {"model": model_at(*places[0]), "position": sites, "vs30": _VS30}
    works = False
    with draft.attempt("Official hazard curves, and so the earthquake loss"):
        if keys["model"] is None:
            raise NotFound("no model of the USGS hazard service covers this place")
        reply = client.fetch_bytes(usgs_hazard.Settings(**keys).parts(None, date.today())[0].url)
        if _INTENSITY not in set(read_reply("hazard-curves", "curves.json", reply).main["intensity"]):
            raise NotFound(f"the service gave no curve of {_INTENSITY}")
        works = True
    keys["vs30"] = Noted(_VS30, "ASSUMED: stiff soil. Give the value from your borings.")
    draft.sources["curves"] = Entry({"service": "usgs-hazard"} | keys, active=works)
    hazard = {"kind": "seismic-hazard", "intensity": _INTENSITY, "curves": "curves"}
    draft.analyses["shaking"] = Entry(hazard | ({"asset": asset} if asset else {}), active=works)
    if works:
        draft.found.append(f"USGS hazard curves ({keys['model']}) for {counted(len(sites), 'site')}.")
        draft.assumed.append(
            f"The ground's Vs30 is taken as {_VS30}, a stiff soil. Soft mud may shake harder, and rock less."
        )
    return works


def add_loss(draft: Draft, active: bool, **more: Any) -> None:
    keys = {"kind": "seismic-network", "title": "Earthquake loss", "hazard": "shaking", "bridges": "inventory"}
    comment = "Hazus's classes and the default prices, which serve for screening. The report lists them."
    draft.analyses["earthquake"] = Entry(keys | more, comment, active)
