"""The river's rating and the bridge's piers, from the study's tables."""

import pandas as pd

from searoom.analyses.multi_hazard_lifecycle.flood_details import ScourPier
from searoom.analyses.multi_hazard_lifecycle.flood_settings import RATING, Flood, Pier
from searoom.arrays import Array
from searoom.errors import InputError, suggest
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.models.floods.scour import NOSE_FACTORS
from searoom.subjects.vessels.columns import PIERS

_SHAPE = ("width", "nose", "length", "skew")


def load_rating(flood: Flood, inputs: Inputs) -> Array | None:
    """Flow, depth and velocity, a row for each."""
    if flood.rating is None:
        return None
    table = inputs.table(flood.rating, RATING)
    rows = table.frame.sort_values("flow")
    if len(rows) < 2:
        raise table.error("a rating needs two rows or more")
    if (falls := rows["depth"].diff() < 0).any():
        raise table.error("is less than the depth of a smaller flow", rows.index[falls][0], "depth")
    return rows[["flow", "depth", "velocity"]].to_numpy().T


def load_piers(flood: Flood, inputs: Inputs, notes: Notes) -> list[ScourPier]:
    """Those that may govern: the first of each shape."""
    stated = flood.pier or Pier.model_validate({})
    if flood.piers is None:
        assert stated.width is not None
        return [ScourPier(None, stated.width, stated.nose, stated.length, stated.skew)]
    table = inputs.table(flood.piers, PIERS)
    # A row with a clearance is a span.
    rows = table.frame[table.frame["clearance"].isna()]
    if stated.id is not None:
        if stated.id not in (names := rows["id"].tolist()):
            raise InputError(f"'{stated.id}' is not a pier. {suggest(stated.id, names)}", setting="flood.pier.id")
        rows = rows[rows["id"] == stated.id]
    if rows.empty:
        raise table.error("has no pier to scour")
    own = {
        key: value for key in _SHAPE if key in stated.model_fields_set and (value := getattr(stated, key)) is not None
    }
    piers, guessed = [], []
    for line, row in rows.assign(**own).drop_duplicates(list(_SHAPE)).iterrows():
        length = None if pd.isna(row["length"]) else float(row["length"])
        skew = 0.0 if pd.isna(row["skew"]) else abs(float(row["skew"]))
        nose = "circular" if length is None else "square"
        if pd.notna(row["nose"]):
            nose = row["nose"].casefold()
        elif length is not None:
            guessed.append(f"'{row['id']}'")
        if nose not in NOSE_FACTORS:
            raise table.error(f"'{row['nose']}' is not one of {', '.join(NOSE_FACTORS)}", line, "nose")
        if nose != "circular" and skew > 0 and length is None:
            raise table.error("a pier at an angle to the flow needs its `length`", line, "skew")
        piers.append(ScourPier(row["id"], float(row["width"]), nose, None if nose == "circular" else length, skew))
    if guessed:
        notes.assumptions.append(
            f"A pier with a length and no `nose`, such as {guessed[0]}, is taken as square-nosed, which scours most."
        )
    notes.unused.extend(["flood.pier.nose", "flood.pier.skew"])
    return piers
