"""From AIS to sized transits at gates. Nothing here depends on the piers."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.geo.boxes import METRES_PER_DEGREE, distance_to_boxes
from searoom.geo.gate import Gate
from searoom.models.traffic.coverage import Coverage
from searoom.models.traffic.tracks import Cleaning
from searoom.models.vessels import sizes
from searoom.models.vessels.impact import TONNE
from searoom.models.vessels.lanes import lane_borders
from searoom.readers.ais import queries
from searoom.shared.vessels.columns import HEIGHT_NAMES, REGISTER
from searoom.shared.vessels.settings import TrafficReading, Vessels
from searoom.shared.vessels.wording import duration_words

# After a longer silence, in seconds, a vessel may as well have come round by another passage.
_LONGEST_LOST_TRANSIT = 86400
_WATCHED_WITHIN = 0.1 * METRES_PER_DEGREE


@dataclass(frozen=True)
class Survey:
    """The traffic at one gate."""

    # A row per transit: those of queries.Passages, with class, assessed, lane, dwt_t, displacement_t and size_basis.
    transits: pd.DataFrame
    passages: queries.Passages
    coverage: Coverage


def ship_types(classes: np.ndarray, vessels: Vessels) -> np.ndarray:
    kinds = [classes == name for name in ("cargo", "tanker", "passenger")]
    return np.select(kinds, [vessels.cargo_as, vessels.tanker_as, "passenger"], "general_cargo")


def _register(settings: TrafficReading, inputs: Inputs) -> pd.DataFrame | None:
    if settings.ship_register is None:
        return None
    table = inputs.table(settings.ship_register, REGISTER)
    imo = pd.to_numeric(table.frame["imo"].str.replace(r"(?i)^imo\s*", "", regex=True), errors="coerce").astype(float)
    for faulty, problem in ((imo.isna(), "is not an IMO number"), (imo.duplicated(), "is listed twice")):
        if faulty.any():
            raise table.error(f"'{table.frame['imo'][faulty.idxmax()]}' {problem}", faulty.idxmax(), "imo")
    return table.frame.set_index(imo)


def _lengths(reported: np.ndarray, classes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A missing length is the median of its class at this gate, so that the vessel is not lost."""
    length = np.where(reported <= sizes.LONGEST_SHIP, reported, np.nan)
    missing = np.isnan(length)
    for name in np.unique(classes[missing]):
        if len(peers := length[(classes == name) & ~missing]):
            length[(classes == name) & missing] = np.median(peers)
    return length, missing


def size_transits(found: pd.DataFrame, vessels: Vessels, register: pd.DataFrame | None = None) -> pd.DataFrame:
    classes = sizes.vessel_class(found["vessel_type"].to_numpy())
    length, guessed = _lengths(found["length_m"].to_numpy(), classes)
    beam, draught, types = found["beam_m"].to_numpy(), found["draught_m"].to_numpy(), ship_types(classes, vessels)
    size = sizes.estimate(types, length, beam, draught)
    as_container = sizes.estimate(np.where(classes == "cargo", "container", types), length, beam).deadweight
    listed = {
        name: np.full(len(found), np.nan) if register is None else register[name].reindex(found["imo"]).to_numpy(float)
        for name in ("dwt", *HEIGHT_NAMES)
    }
    towing, registered = classes == "towing", ~np.isnan(listed["dwt"])
    assessed = towing | (length >= vessels.shortest)
    laden = np.where(size.draught < sizes.BALLAST_BELOW * size.design_draught, "ballast", "loaded")
    carries_bulk = (classes == "tanker") | (types == "bulk_carrier")
    y, direction = found["y_m"].to_numpy(), found["direction"].to_numpy()
    lane = np.zeros(len(found), dtype=int)
    for sign in (1, -1):
        going = assessed & (direction == sign)
        lane[going] = 1 + np.searchsorted(lane_borders(y[going]), y[going])

    def of_ships(values: np.ndarray) -> np.ndarray:
        return np.where(towing, np.nan, values)

    made = {
        "class": classes,
        "assessed": assessed,
        "lane": lane,
        "loa_m": of_ships(length),
        "beam_m": of_ships(size.beam),
        "draught_m": of_ships(size.draught),
        "draught_known": size.draught_known & ~towing,
        "load": np.where(carries_bulk & size.draught_known, laden, "not known"),
        "dwt_t": of_ships(np.where(registered, listed["dwt"], size.deadweight / TONNE)),
        "dwt_as_container_t": of_ships(np.where(registered, listed["dwt"], as_container / TONNE)),
        "displacement_t": of_ships(size.displacement / TONNE),
        "size_basis": np.select([towing, registered, guessed], ["tow", "registered", "assumed"], "estimated"),
        **{f"{name}_m": listed[name] for name in HEIGHT_NAMES},
    }
    reported = found.rename(columns={name: f"reported_{name}" for name in ("length_m", "beam_m", "draught_m")})
    return pd.concat([reported, pd.DataFrame(made, index=found.index)], axis="columns")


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
    folders, register, tracks = inputs.folders(source), _register(settings, inputs), settings.tracks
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
    return [
        Survey(size_transits(found[position].transits, settings.vessels, register), found[position], coverage(files))
        for position, files in enumerate(watching)
    ]


def why_unusable(found: Survey, gate: Gate, source: str, inputs: Inputs) -> str | None:
    if found.transits.empty:
        extent = inputs.remember(("extent", source), lambda: queries.extent(inputs.folders(source)))
        if gaps := len(found.passages.gaps):
            return f"no vessel crosses the gate, but {gaps:,} gaps in tracks straddle it: raise tracks.max_gap"
        return f"no vessel crosses the gate. {extent.explain(gate)}"
    if not found.transits["assessed"].any():
        count = len(found.transits)
        if found.transits["loa_m"].isna().all():
            return f"the AIS gives no length for any of the {count:,} transits. Give the traffic as a `fleet` table"
        return f"none of the {count:,} transits is by a vessel of known length that reaches vessels.shortest"
    return None


def record(found: Survey) -> dict[str, Any]:
    """What is known of the record as a whole, as JSON can hold it."""
    transits, coverage = found.transits, found.coverage
    assessed = transits["assessed"].to_numpy()
    length, guessed = transits["loa_m"].to_numpy(), (transits["size_basis"] == "assumed").to_numpy()
    return {
        "start": coverage.start.isoformat(),
        "end": coverage.end.isoformat(),
        "covered_days": coverage.covered_days,
        "outage_days": sum((end - start).total_seconds() for start, end in coverage.outages) / 86400,
        "transits": len(transits),
        "assessed": int(assessed.sum()),
        "vessels": int(transits["mmsi"].nunique()),
        "gaps": int(np.sum(found.passages.gaps["duration_s"].to_numpy() <= _LONGEST_LOST_TRANSIT)),
        "no_length": int(np.sum(~assessed & guessed)),
        "guessed_length": int(np.sum(assessed & guessed)),
        "shortest_m": float(np.min(length[~np.isnan(length)], initial=sizes.LONGEST_SHIP)),
        "towing": int((transits["class"] == "towing").sum()),
        "angle_deg": float(np.median(np.abs(transits["angle_deg"].to_numpy()[assessed]))),
    }


def record_warnings(facts: dict[str, Any]) -> list[str]:
    days, found = facts["covered_days"], []
    if days < 28:
        found.append(
            f"The AIS covers only {duration_words(days)}, which cannot give a yearly rate worth using. Every frequency "
            "here shows the method only; use a year of data or more."
        )
    elif days < 360:
        found.append(f"The AIS covers {duration_words(days)}, less than a year, so seasons may bias the yearly rates.")
    if facts["gaps"] > 0.02 * facts["transits"]:
        found.append(
            f"{facts['gaps']:,} gaps of up to a day straddle the gate and are not among the {facts['transits']:,} "
            f"transits, so traffic may be up to {100 * facts['gaps'] / facts['transits']:.0f} % higher."
        )
    if facts["no_length"]:
        found.append(
            f"{facts['no_length']:,} transits report no length and are not assessed: others of their class are short, "
            "or report none."
        )
    if facts["guessed_length"] > 0.05 * facts["assessed"]:
        found.append(f"{facts['guessed_length']:,} transits report no length, and take the median of their class.")
    if facts["transits"] >= 100 and not facts["towing"] and 100 <= facts["shortest_m"] < sizes.LONGEST_SHIP:
        found.append(
            f"The AIS has no ship shorter than {facts['shortest_m']:.0f} m, so it looks like an extract of large "
            "ships. Any smaller ships and tows are missing from the result."
        )
    return found
