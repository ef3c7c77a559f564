"""What the National Bridge Inventory says of each bridge."""

import numpy as np
import pandas as pd

from searoom.analyses.bridge_screening.portfolio import Bridge
from searoom.evaluation.outcome import Outcome
from searoom.geo.boxes import distance_to_boxes
from searoom.subjects.vessels.wording import listing

# Item 111 of FHWA's Recording and Coding Guide (1995).
_PROTECTION = {
    "1": "not required",
    "2": "in place and working",
    "3": "in place but deteriorated",
    "4": "in place; review suggested",
    "5": "none; review suggested",
}
_FIELDS = ("year_built", "traffic_per_d", "navigation_width_m", "navigation_height_m")
# Metres from the gate. The inventory's point is often at an abutment, far from the water.
_NEAR, _TOO_FAR = 300.0, 5000.0


def add_inventory(inventory: pd.DataFrame, bridges: list[Bridge], outcome: Outcome) -> None:
    """A bridge is found by its structure number, or else as the one structure over navigable water at its gate."""
    numbers = inventory["id"].str.strip().str.lstrip("0")
    lon, lat = (inventory[name].to_numpy(float, na_value=np.nan) for name in ("lon_deg", "lat_deg"))
    navigable = (inventory["navigation_control"] == "1").to_numpy(bool, na_value=False)
    by_name, rows, unmatched, far = {bridge.name: bridge for bridge in bridges}, [], [], []
    for name in outcome.tables["bridges"]["bridge"]:
        if (gate := by_name[name].gate) is None:
            continue
        number = by_name[name].row["structure_number"]
        numbered = isinstance(number, str)
        among = np.flatnonzero(numbers == number.lstrip("0") if numbered else navigable)
        distance = distance_to_boxes([gate.box()], lon[among], lat[among])
        if not len(among) or (not numbered and np.sum(distance <= _NEAR) != 1):
            unmatched.append(name)
            continue
        # States may use the same number.
        nearest = np.nan_to_num(distance, nan=np.inf).argmin()
        if distance[nearest] > _TOO_FAR:
            far.append(name)
        record = inventory.iloc[among[nearest]]
        rows.append(
            {"bridge": name, "structure_number": record["id"], "matched_by": "number" if numbered else "location"}
            | {field: np.nan if pd.isna(record[field]) else float(record[field]) for field in _FIELDS}
            | {
                "detour_km": record["detour_m"] / 1000,
                "pier_protection": _PROTECTION.get(str(record["pier_protection"])),
            }
        )
    if rows:
        outcome.tables["inventory"] = pd.DataFrame(rows)
    if unmatched:
        outcome.warnings.append(f"Not found in the inventory: {listing(unmatched)}. Check the column structure_number.")
    if far:
        outcome.warnings.append(f"The inventory places these more than 5 km from their gates: {listing(far)}.")
