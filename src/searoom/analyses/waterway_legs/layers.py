"""The attributes and shapes of a user's layers."""

from typing import Any

import numpy as np
import pandas as pd

from searoom import units
from searoom.errors import InputError


def _headers(layer: Any) -> dict[str, Any]:
    return {str(header).strip().casefold(): header for header in layer.columns}


def lengths(layer: Any, name: str, setting: str, in_metres: tuple[str, ...] = ()) -> np.ndarray:
    """The attribute `name`_m or `name`_ft, in metres. NaN where it is blank or absent."""
    headers = _headers(layer)
    spellings = {f"{name}{form.format(unit)}": unit for unit in ("m", "ft") for form in ("_{}", " ({})")}
    for key, unit in (spellings | dict.fromkeys(in_metres, "m")).items():
        if key in headers:
            written = layer[headers[key]]
            values = pd.to_numeric(written, errors="coerce").to_numpy(float)
            if (faulty := ~np.isfinite(values) & (written.notna() & (written.astype("str") != "")).to_numpy()).any():
                raise InputError(f"feature {faulty.argmax() + 1}: {key} is not a number", setting=setting)
            return values * units.factor(unit, "m")
    if name in headers:
        raise InputError(f"the attribute '{name}' needs its unit: call it {name}_m or {name}_ft", setting=setting)
    return np.full(len(layer), np.nan)


def names(layer: Any, noun: str) -> np.ndarray:
    header = _headers(layer).get("name")
    written = [None] * len(layer) if header is None else layer[header].tolist()
    given = ["" if pd.isna(name) else str(name).strip() for name in written]
    return np.array([name or f"{noun} {number}" for number, name in enumerate(given, 1)], dtype=object)
