"""The tide and the current at a place, from NOAA's nearest stations."""

import math
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache
from typing import Any

from searoom.geo.boxes import short_distance
from searoom.models.constants import FOOT, KNOT
from searoom.services import client, co_ops
from searoom.starting.draft import FAILURES, one_line, sentence
from searoom.starting.lookup import NotFound, read_reply

# Metres. A current changes within a few widths of the channel, and the range of the tide far more slowly.
_FARTHEST_CURRENT, _FARTHEST_TIDE = 3_000.0, 50_000.0
_STATIONS_TRIED = 3
# Stations of these types have only slacks and peaks, whose mean is not the mean current.
_PEAKS_ONLY = ("S", "W")
# Two cycles of spring and neap tides, and the least part of that which will do.
_DAYS, _LEAST_DAYS = 30, 14

Point = tuple[float, float]


@dataclass(frozen=True)
class Station:
    id: str
    name: str
    distance: float
    row: dict[str, Any]

    def __str__(self) -> str:
        return f"NOAA station {self.id}, {self.name}, {self.distance / 1000:.1f} km away"


@dataclass(frozen=True)
class Tide:
    station: Station
    # Metres from MLLW, the charts' datum, up to MHHW.
    rise: float


@dataclass(frozen=True)
class Current:
    station: Station
    # Mean speeds in knots, along the main axis of the flow and across it.
    along: float
    across: float
    product: str
    bin: int
    period: tuple[date, date]

    def __str__(self) -> str:
        basis = "observations" if self.product == "currents" else "tidal predictions, without river flow or wind,"
        return f"the mean of {basis} from {self.period[0]} to {self.period[1]} (bin {self.bin} of {self.station})"


class Gauges:
    """Asks for each list and each station once, also if that fails."""

    def __init__(self) -> None:
        last_day = date.today().replace(day=1) - timedelta(1)
        self._period = (last_day - timedelta(_DAYS - 1), last_day)
        self._reply = cache(self._fetch)

    @staticmethod
    def _fetch(url: str, as_json: bool) -> Any:
        try:
            return client.fetch_json(url) if as_json else client.fetch_bytes(url)
        except client.ServiceError as error:
            return error

    def _get(self, url: str, as_json: bool = True) -> Any:
        if isinstance(reply := self._reply(url, as_json), Exception):
            raise reply
        return reply

    def _stations(self, query: str, place: Point) -> list[Station]:
        """The nearest first. A station is listed once for each bin, and its first is kept."""
        found: dict[str, Station] = {}
        for row in self._get(f"{co_ops.STATIONS}.json{query}")["stations"]:
            lon, lat, key = row.get("lng", row.get("lon")), row.get("lat"), str(row["id"])
            if lon is not None and lat is not None and key.isalnum():
                distance = float(short_distance(*place, float(lon), float(lat)))
                found.setdefault(key, Station(key, one_line(row.get("name", "")), distance, row))
        return sorted(found.values(), key=lambda station: station.distance)

    def tide(self, place: Point) -> Tide:
        stations = self._stations("", place)
        cause = _too_far("tide gauge", stations, _FARTHEST_TIDE)
        for station in [each for each in stations if each.distance <= _FARTHEST_TIDE][:_STATIONS_TRIED]:
            try:
                reply = self._get(f"{co_ops.STATIONS}/{station.id}/datums.json?units=metric")
                datums = {row["name"]: row["value"] for row in reply.get("datums") or []}
                if datums.get("MHHW") is not None and datums.get("MLLW") is not None:
                    unit = FOOT if reply.get("units") == "feet" else 1
                    if 0 <= (rise := (float(datums["MHHW"]) - float(datums["MLLW"])) * unit) < 15:
                        return Tide(station, rise)
                cause = f"{station}, has no tidal datums"
            except FAILURES as error:
                cause = sentence(error)
        raise NotFound(cause)

    def current(self, place: Point) -> Current:
        offered, causes = [], []
        for product, kind in (("currents", "currents"), ("currents_predictions", "currentpredictions")):
            try:
                stations = [
                    each for each in self._stations(f"?type={kind}", place) if each.row.get("type") not in _PEAKS_ONLY
                ]
                offered += [(station, product) for station in stations]
            except FAILURES as error:
                causes.append(sentence(error))
        offered.sort(key=lambda offer: offer[0].distance)
        for station, product in [offer for offer in offered if offer[0].distance <= _FARTHEST_CURRENT][:4]:
            try:
                return self._mean(station, product)
            except FAILURES as error:
                causes.insert(0, f"{station}: {sentence(error)}")
        raise NotFound(causes[0] if causes else _too_far("station", [each for each, _ in offered], _FARTHEST_CURRENT))

    def _mean(self, station: Station, product: str) -> Current:
        (first, last), depth_bin = self._period, int(station.row.get("currbin") or 1)
        query = (
            f"station={station.id}&product={product}&begin_date={first:%Y%m%d}&end_date={last:%Y%m%d}&bin={depth_bin}"
            "&units=metric&time_zone=gmt&format=csv&application=searoom"
        )
        record = read_reply("currents", "currents.csv", self._get(f"{co_ops.BASE}?{query}", False), unit="cm/s")
        if len(record.tables["tidal_days"]) < _LEAST_DAYS or len(record.main) < 20 * _LEAST_DAYS:
            raise NotFound("its record does not cover a cycle of spring and neap tides")
        along, across = (float(record.main[f"{way}_m_s"].mean()) / KNOT for way in ("along", "across"))
        if math.isnan(along):
            raise NotFound("its record has no directions")
        return Current(station, round(along, 2), round(across, 2), product, depth_bin, self._period)


def _too_far(what: str, stations: list[Station], farthest: float) -> str:
    nearest = f". The nearest is {stations[0]}" if stations else ""
    return f"no {what} is within {farthest / 1000:g} km{nearest}"
