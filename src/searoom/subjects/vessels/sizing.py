"""The class, hull, mass and draught of each transit, from what AIS and a register tell of it."""

import numpy as np
import pandas as pd

from searoom.arrays import Array, Flags
from searoom.evaluation.inputs import Inputs
from searoom.models.vessels import draughts, sizes, tows
from searoom.models.vessels.impact import HOPPER_BARGE, TONNE
from searoom.models.vessels.lanes import lane_borders
from searoom.subjects.vessels.columns import HEIGHT_NAMES, REGISTER
from searoom.subjects.vessels.settings import Vessels

VOYAGE, FIXED, MISSING = "voyage", "fixed", "missing"
_MERCHANT = ("cargo", "tanker", "passenger")


def read_register(source: str | None, inputs: Inputs) -> pd.DataFrame | None:
    """With `imo` and `mmsi` as numbers. A row that has an IMO number loses its MMSI, which may pass to another ship."""
    if source is None:
        return None
    table = inputs.table(source, REGISTER)
    frame = table.frame
    if (nameless := frame["imo"].isna() & frame["mmsi"].isna()).any():
        raise table.error("give the ship's IMO number in a column `imo`, or else its `mmsi`", nameless.idxmax())
    frame["mmsi"] = frame["mmsi"].where(frame["imo"].isna())
    for name, words in (("imo", "an IMO number"), ("mmsi", "an MMSI")):
        written = frame[name].astype("str")
        number = pd.to_numeric(written.str.replace(rf"(?i)^{name}\s*", "", regex=True), errors="coerce").astype(float)
        for faulty, problem in ((number.isna(), f"is not {words}"), (number.duplicated(), "is listed twice")):
            if (faulty := faulty & written.notna()).any():
                raise table.error(f"'{written[faulty.idxmax()]}' {problem}", faulty.idxmax(), name)
        frame[name] = number
    return frame


def _listed(found: pd.DataFrame, register: pd.DataFrame | None) -> pd.DataFrame:
    """Each transit's row of the register."""
    if register is None:
        return pd.DataFrame(np.nan, found.index, [column.name for column in REGISTER])
    by_imo, by_mmsi = (
        register.dropna(subset=key).set_index(key).reindex(found[key].astype(float)).set_axis(found.index)
        for key in ("imo", "mmsi")
    )
    return by_imo.combine_first(by_mmsi)


def _lengths(reported: Array, classes: np.ndarray) -> tuple[Array, Flags]:
    """A missing length is the median of its class at this gate, so that the vessel is not lost."""
    length = np.where(reported <= sizes.LONGEST_SHIP, reported, np.nan)
    missing = np.isnan(length)
    for name in np.unique(classes[missing]):
        if len(peers := length[(classes == name) & ~missing]):
            length[(classes == name) & missing] = np.median(peers)
    return length, missing


def _fixed(found: pd.DataFrame, draught: Array, classes: np.ndarray, ships: Flags) -> tuple[Flags, Flags, Flags]:
    """The draughts that must not ground a ship, those that can tell its hull, and those of years that were tested.

    A ferry has one draught on every voyage, so ferries may cast doubt on a year but never lighten a cargo ship.
    """
    keys = found["mmsi"].to_numpy(), found["time"].dt.year.to_numpy(), np.where(ships, draught, np.nan)
    carriers = np.isin(classes, ("cargo", "tanker"))
    by_carriers = draughts.fixed_draughts(*keys, carriers)
    by_all = by_carriers if carriers[ships].all() else draughts.fixed_draughts(*keys, ships)
    return by_carriers.draught | by_all.draught, by_carriers.draught, by_carriers.tested


def _ships(found: pd.DataFrame, classes: np.ndarray, vessels: Vessels, listed: pd.DataFrame) -> dict[str, np.ndarray]:
    """The columns as if every vessel were a ship."""
    reported, beam, draught = (found[f"{name}_m"].to_numpy() for name in ("length", "beam", "draught"))
    kinds = [classes == name for name in _MERCHANT]
    hull = np.select(kinds, [vessels.usual_hull, vessels.tanker_as, "passenger"], "general_cargo").astype(object)
    length, guessed = _lengths(sizes.believed_length(hull, reported, beam, np.any(kinds, axis=0)), classes)
    assessed = length >= vessels.shortest
    draught = np.where(sizes.estimate(hull, length, beam, draught).draught_known, draught, np.nan)
    fixed, of_design, tested = _fixed(found, draught, classes, assessed & (classes != "towing"))
    if vessels.cargo_as == "by size":
        design = pd.Series(np.where(of_design, draught, np.nan)).groupby(found["mmsi"].to_numpy()).transform("median")
        hull = np.where(classes == "cargo", sizes.cargo_hull(length, beam, design.to_numpy()), hull)
    named = listed["hull"].notna().to_numpy()
    hull = np.where(named, listed["hull"].to_numpy(object), hull).astype(str)
    size = sizes.estimate(hull, length, beam, draught)
    # A draught that suits the usual hull stands, even if it is deep for the one chosen.
    displacement = size.displacement * np.where(np.isnan(draught), 1, draught / size.draught)
    voyage, registered = ~np.isnan(draught) & ~fixed, listed["dwt"].notna().to_numpy()
    deadweight = np.where(registered, listed["dwt"].to_numpy(float) * TONNE, size.deadweight)
    if vessels.deadweight == "at draught":
        deadweight = np.where(voyage, sizes.deadweight_at_draught(hull, deadweight, displacement), deadweight)
    if vessels.passenger_as != "passenger":
        deadweight = np.where(hull == "passenger", sizes.equivalent_deadweight(displacement), deadweight)
    hull_open = (classes == "cargo") & ~registered & ~named
    as_container = np.where(hull_open, sizes.estimate("container", length, beam).deadweight, deadweight)
    low_bound = listed["least_draught"].fillna(pd.Series(draughts.SHIP_LOW_BOUND * length, found.index))
    laden = np.where(draught < sizes.BALLAST_BELOW * size.design_draught, "ballast", "loaded")
    return {
        "assessed": assessed,
        "hull": hull,
        "hull_assumed": hull_open,
        "loa_m": length,
        "beam_m": size.beam,
        "draught_m": np.where(np.isnan(draught), size.draught, draught),
        "draught_known": voyage,
        "draught_basis": np.select([voyage, fixed], [VOYAGE, FIXED], MISSING),
        "draught_tested": tested,
        "grounding_draught_m": np.where(voyage, draught, np.fmin(low_bound.to_numpy(float), draught)),
        "load": np.where(voyage & ((hull == "bulk_carrier") | np.char.endswith(hull, "tanker")), laden, "not known"),
        "dwt_t": deadweight / TONNE,
        "dwt_as_container_t": as_container / TONNE,
        "displacement_t": displacement / TONNE,
        "size_basis": np.select([registered, guessed], ["registered", "assumed"], "estimated"),
        "size_odd": (sizes.disagree(reported, beam) | (reported > sizes.LONGEST_SHIP))
        & ((reported >= vessels.shortest) | assessed),
    }


def _tows(found: pd.DataFrame) -> dict[str, object]:
    """The same columns as if every vessel towed. A boat's tow has no size until the study gives it a make-up."""
    length, beam, draught = (found[f"{name}_m"].to_numpy() for name in ("length", "beam", "draught"))
    kind = tows.tow_kind(length, beam, draught)
    river, unit = tows.river_tow(length, beam, loaded=True), tows.seagoing_unit(length, beam, draught)
    loa, width, deep, mass = (
        np.select([kind == tows.RIVER, kind == tows.SEAGOING], sized, np.nan) for sized in zip(river, unit, strict=True)
    )
    low_bound = np.where(kind == tows.SEAGOING, draughts.SEAGOING_TOW_LOW_BOUND * length, HOPPER_BARGE.light_draught)
    return dict.fromkeys(("hull_assumed", "draught_known", "draught_tested", "size_odd"), False) | {
        "assessed": True,
        "hull": kind,
        "loa_m": loa,
        "beam_m": width,
        "draught_m": deep,
        "draught_basis": "assumed",
        "grounding_draught_m": low_bound,
        "load": "not known",
        "dwt_t": np.nan,
        "dwt_as_container_t": np.nan,
        "displacement_t": mass / TONNE,
        "size_basis": "tow",
    }


def size_transits(
    found: pd.DataFrame, seen: Flags, vessels: Vessels, register: pd.DataFrame | None = None
) -> pd.DataFrame:
    """The lanes are those of the rows marked in `seen`."""
    code, status, cargo = (found[name].to_numpy() for name in ("vessel_type", "status", "cargo"))
    classes, listed = sizes.vessel_class(code, status, cargo, vessels.towing_types), _listed(found, register)
    as_tows, towing = _tows(found), classes == "towing"
    made = {"class": classes} | {
        name: np.where(towing, as_tows[name], values)  # type: ignore[call-overload]
        for name, values in _ships(found, classes, vessels, listed).items()
    }
    y, direction = found["y_m"].to_numpy(), found["direction"].to_numpy()
    made["lane"] = lane = np.zeros(len(found), dtype=int)
    for sign in (1, -1):
        going = made["assessed"] & (direction == sign)
        lane[going] = 1 + np.searchsorted(lane_borders(y[going & seen]), y[going])
    made |= {f"{name}_m": listed[name].to_numpy(float) for name in HEIGHT_NAMES}
    reported = found.rename(columns={name: f"reported_{name}" for name in ("length_m", "beam_m", "draught_m")})
    return pd.concat([reported, pd.DataFrame(made, index=found.index)], axis="columns")
