"""The bridges of which a Hazus class says too little for more than a screening."""

import numpy as np
import pandas as pd

from searoom.evaluation.notes import Notes
from searoom.models.seismic import hazus


def flagged(frame: pd.DataFrame) -> pd.DataFrame:
    """With `screening_only`, the reasons in words, and `approach_not_assessed`. Own medians raise neither flag."""
    classes = frame["hazus_class"]
    known = frame.reindex(columns=["movable", "rebuilt", "approach_spans"]).astype(float).fillna(0) > 0
    causes = {"long span": classes.isin(hazus.LONG_SPAN), "movable": known["movable"], "rebuilt": known["rebuilt"]}
    applies = np.column_stack(list(causes.values())) & classes.notna().to_numpy()[:, None]
    reasons = [", ".join(cause for cause, holds in zip(causes, row, strict=True) if holds) or None for row in applies]
    return frame.assign(
        screening_only=pd.Series(reasons, frame.index, "str"),
        approach_not_assessed=classes.isin(hazus.SINGLE_SPAN) & known["approach_spans"],
    )


def note_flags(frame: pd.DataFrame, notes: Notes) -> None:
    def subject(names: pd.Series) -> str:
        return f"{names.iloc[0]}" if len(names) == 1 else f"{len(names):,} bridges, such as {names.iloc[0]}"

    if len(reasons := frame["screening_only"].dropna()):
        counts = reasons.str.split(", ").explode().value_counts()
        listed = reasons.iloc[0] if len(reasons) == 1 else "; ".join(f"{why}: {n:,}" for why, n in counts.items())
        notes.warnings.append(
            f"The earthquake results are for screening only at {subject(frame['name'][reasons.index])} ({listed}). "
            "Hazus has one curve for all spans over 150 m of one era, underrates the damage to movable bridges, and "
            "knows nothing of a rebuilding or a retrofit, so the risk may be far higher or lower. Give the owner's "
            "own fragility."
        )
    if len(names := frame["name"][frame["approach_not_assessed"]]):
        notes.warnings.append(
            f"The piers of the approach spans are not assessed at {subject(names)}. Hazus classes a bridge with one "
            "main span as a single span, so the risk there is understated."
        )
