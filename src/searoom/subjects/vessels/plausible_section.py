"""The table of plausible alternatives in a report."""

import pandas as pd

from searoom.report.page import Page


def write_alternatives(table: pd.DataFrame, limit: float, page: Page) -> None:
    assessed = table["collapse_frequency_per_yr"].notna().any()
    page.text(
        "AIS does not show a ship's hull, its barges' loading or the transits that it missed, and a vessel that "
        "touches the bed may not stop. Each row repeats the whole calculation with one such assumption changed."
    )
    rows = []
    for row in table.itertuples():
        rows.append(
            [
                row.alternative + ("" if row.in_range else " (ruled out by the study)"),
                page.number(row.collision_frequency_per_yr),
            ]
        )
        if assessed:
            collapses = row.collapse_frequency_per_yr
            rows[-1] += [
                page.number(collapses),
                page.number(collapses / limit, 2),
                "exceeds" if collapses > limit else "meets",
            ]
    header = ["Alternative", "Collision frequency (per year)"]
    header += ["AF (per year)", "Ratio to the limit", "Criterion"] if assessed else []
    note = "AF leaves out any pier that vessels then reach and that has no stated resistance." if assessed else ""
    page.rows(header, rows, "The result under each plausible alternative.", note=note)
