"""The legs of a study of AIS: drawn by the user, or proposed from the tracks."""

import json
from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from searoom.analyses.waterway_legs import layers
from searoom.analyses.waterway_legs.settings import Survey
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.geo.grid import Grid
from searoom.models.waterways import layout, proposal
from searoom.subjects.vessels.wording import length_words

_GATE_WIDTH = 2000.0
# The default spacing of proposed routes: this share of the traffic's extent, and at least so many metres.
_SPACING_SHARE, _LEAST_SPACING = 1 / 250, 150.0


@dataclass(frozen=True)
class Legs:
    places: np.ndarray
    # name, first, last and width_m.
    table: pd.DataFrame

    @property
    def corridors(self) -> layout.Corridors:
        first, last, width = (self.table[name].to_numpy() for name in ("first", "last", "width_m"))
        return layout.Corridors(self.places[first], self.places[last], width)

    def geojson(self, grid: Grid) -> str:
        lon, lat = grid.degrees(self.places)
        points = np.column_stack([(lon + 180) % 360 - 180, lat]).round(7)
        features = [
            {
                "type": "Feature",
                "properties": {"name": leg["name"], "width_m": leg["width_m"]},
                "geometry": {"type": "LineString", "coordinates": points[[leg["first"], leg["last"]]].tolist()},
            }
            for leg in self.table.to_dict("records")
        ]
        return '{"type": "FeatureCollection", "features": [\n' + ",\n".join(map(json.dumps, features)) + "\n]}\n"


def _joined(lines: list[np.ndarray], names: np.ndarray, widths: np.ndarray, settings: Survey) -> Legs:
    places, found = layout.joined(lines, settings.join_within)
    if not found:
        raise InputError("no leg is longer than this", setting="join_within")
    table = pd.DataFrame(found, columns=["first", "last", "line"])
    line = table.pop("line").to_numpy()
    counts, unique = Counter(names[line]), list[str]()
    for name in names[line]:
        numbered = (f"{name}.{number}" for number in range(1, 2 * len(line) + 1))
        unique.append(name if counts[name] == 1 else next(n for n in numbered if n not in unique and n not in counts))
    return Legs(places, table.assign(name=unique, width_m=widths[line]))


def drawn(settings: Survey, grid: Grid, inputs: Inputs) -> Legs:
    layer = inputs.dataset(str(settings.legs)).main
    shapes = np.asarray(layer.geometry.array)
    if (other := shapely.get_dimensions(shapes) != 1).any():
        raise InputError(f"feature {other.argmax() + 1} is not a line", setting="legs")
    widths = np.nan_to_num(layers.lengths(layer, "width", "legs"), nan=settings.gate_width or _GATE_WIDTH)
    if (widths <= 0).any():
        raise InputError(f"feature {widths.argmin() + 1}: the width must be more than zero", setting="legs")
    parts, feature = shapely.get_parts(shapes, return_index=True)
    lines = [grid.place(*shapely.get_coordinates(part).T) for part in parts]
    return _joined(lines, layers.names(layer, "Leg")[feature], widths[feature], settings)


class NoLegsError(InputError):
    """The tracks are too few or too short to suggest any."""


def proposed(passages: list[np.ndarray], settings: Survey, notes: Notes) -> Legs:
    places = np.concatenate(passages or [np.zeros(1)])
    extent = np.hypot(np.ptp(places.real), np.ptp(places.imag))
    spacing = settings.route_spacing or max(round(extent * _SPACING_SHARE, -1), _LEAST_SPACING)
    if not (lines := proposal.proposed(passages, spacing)):
        raise NoLegsError(
            f"no legs can be proposed, since no three tracks run within {spacing:,.0f} m of each other for long. Draw "
            "`legs`, or give more AIS or a wider `route_spacing`",
            setting="traffic",
        )
    notes.warnings.append(
        f"The legs were proposed from the tracks, with routes closer than {length_words(spacing)} taken as one. Bend "
        "collisions and missed turns depend strongly on how legs are drawn. Review legs.geojson, remove legs where "
        "ships manoeuvre to berth, and give it to the study as its legs."
    )
    names = np.array([f"R{number}" for number in range(1, len(lines) + 1)], dtype=object)
    widths = np.full(len(lines), settings.gate_width or 2 * proposal.HALF_WIDTH * spacing)
    return _joined(lines, names, widths, settings)
