"""From AIS to sized transits at gates. Nothing here depends on the piers."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import compress
from pathlib import Path

import numpy as np
import pandas as pd

from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.geo.boxes import METRES_PER_DEGREE, distance_to_boxes
from searoom.geo.gate import Gate
from searoom.models.traffic.coverage import Coverage
from searoom.models.traffic.tracks import Cleaning
from searoom.readers.ais import queries
from searoom.subjects.vessels.settings import TrafficReading
from searoom.subjects.vessels.sizing import read_register, size_transits

CROSSED, CARRIED, GAP = "crossed", "carried", "gap"
_WATCHED_WITHIN = 0.1 * METRES_PER_DEGREE


@dataclass(frozen=True)
class Survey:
    """The traffic at one gate."""

    # A row per transit: the columns of queries.Passages and of `size_transits`, with `found_as`, and `counted` for
    # those that are assessed and lie in the base years.
    transits: pd.DataFrame
    # The same for what may have been transits: gaps, and tracks that stop short unless they are carried.
    lost: pd.DataFrame
    passages: queries.Passages
    coverage: Coverage
    base_years: tuple[int, int] | None

    @property
    def days_by_year(self) -> dict[int, float]:
        months = self.coverage.monthly()
        days = months.groupby(months["month"].dt.year)["covered_days"].sum()
        return {int(year): float(covered) for year, covered in days.items() if covered > 0}


def _surveyed(
    passages: queries.Passages, coverage: Coverage, settings: TrafficReading, register: pd.DataFrame | None
) -> Survey:
    parts = {CROSSED: passages.transits, CARRIED: passages.short, GAP: passages.gaps}
    found = pd.concat([part.assign(found_as=name) for name, part in parts.items()], ignore_index=True)
    found = found.sort_values(["time", "mmsi"], kind="stable", ignore_index=True)
    seen = found["found_as"].isin([CROSSED, CARRIED] if settings.tracks.carry_to_gate else [CROSSED]).to_numpy()
    sized = size_transits(found, seen, settings.vessels, register)
    sized["counted"] = sized["assessed"] & sized["time"].dt.year.between(*settings.base_years or (0, np.inf))
    transits, lost = (sized[rows].reset_index(drop=True) for rows in (seen, ~seen))
    # The straight line across a long silence says nothing of where or how fast the vessel passed.
    usual = transits[transits["assessed"]].groupby("direction")
    for name in ("y_m", "angle_deg", "speed_m_s"):
        typical = lost["direction"].map(usual[name].median()).fillna(lost[name])
        lost[name] = lost[name].mask(lost["found_as"] == GAP, typical)
    return Survey(transits, lost, passages, coverage, settings.base_years)


def _cells(folder: Path) -> np.ndarray:
    try:
        extent = queries.extent([folder])
    except InputError:
        # The file has no fix at all.
        return np.empty(0, complex)
    return extent.lon + 1j * extent.lat


def _files_watching(folders: Sequence[Path], gates: Sequence[Gate]) -> list[tuple[Path, ...]]:
    """For each gate the files that watch it: one from another region says nothing of when its receivers worked.

    A file watches a gate if it has fixes near it, or lies mostly where such files do, as a quiet day's would.
    """
    if len(folders) == 1:
        return [tuple(folders)] * len(gates)
    by_file = [_cells(folder) for folder in folders]
    cell, cells = pd.factorize(np.concatenate(by_file))
    has = np.zeros((len(folders), len(cells)), dtype=bool)
    has[np.repeat(np.arange(len(folders)), list(map(len, by_file))), cell] = True
    watching = []
    for gate in gates:
        around = distance_to_boxes([gate.box()], cells.real, cells.imag) <= _WATCHED_WITHIN
        near = has[:, around].sum(axis=1) > 0
        near[~near] = 2 * (has[~near] & has[near].any(axis=0)).sum(axis=1) > has[~near].sum(axis=1)
        watching.append(tuple(compress(folders, near)) or tuple(folders))
    return watching


def survey(source: str, gates: Sequence[Gate], settings: TrafficReading, inputs: Inputs) -> list[Survey]:
    """The traffic at every gate, reading each file of the AIS once."""
    folders, register, tracks = inputs.folders(source), read_register(settings.ship_register, inputs), settings.tracks
    cleaning, watching = Cleaning(tracks.max_speed, tracks.max_gap, tracks.dead_band), _files_watching(folders, gates)
    # Regions with no file in common are read apart, so that each gives just what it would alone.
    apart = sum(map(len, set(watching))) == len(set().union(*watching))
    passes: dict[tuple[Path, ...], list[int]] = {}
    for position, files in enumerate(watching):
        passes.setdefault(files if apart else tuple(folders), []).append(position)
    found: dict[int, queries.Passages] = {}
    for files, positions in passes.items():
        found.update(zip(positions, queries.transits(files, [gates[n] for n in positions], cleaning), strict=True))
    coverage = cache(queries.coverage)
    return [_surveyed(found[position], coverage(files), settings, register) for position, files in enumerate(watching)]


def why_unusable(found: Survey, gate: Gate, source: str, inputs: Inputs) -> str | None:
    if found.transits.empty:
        extent = inputs.remember(("extent", source), lambda: queries.extent(inputs.folders(source)))
        if short := len(found.passages.short):
            return f"no vessel crosses the gate, but {short:,} tracks stop short of it: set tracks.carry_to_gate"
        if gaps := len(found.passages.gaps):
            return f"no vessel crosses the gate, but {gaps:,} gaps in tracks straddle it: raise tracks.max_gap"
        return f"no vessel crosses the gate. {extent.explain(gate)}"
    if not found.transits["assessed"].any():
        count = len(found.transits)
        if found.transits["loa_m"].isna().all():
            return f"the AIS gives no length for any of the {count:,} transits. Give the traffic as a `fleet` table"
        return f"none of the {count:,} transits is by a vessel of known length that reaches vessels.shortest"
    if not found.transits["counted"].any():
        years = found.days_by_year
        return f"no transit is assessed within `base_years`. The AIS covers {min(years)} to {max(years)}"
    return None
