"""The tables that a reviewer asks for: by direction, by year, the dolphins, and the ships to look up."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from searoom.models.constants import YEAR_DAYS
from searoom.models.vessels import geometry
from searoom.models.vessels.dolphins import seen_from_path, shielded_share
from searoom.models.vessels.method2 import strikes
from searoom.subjects.vessels.assessment import Assessment
from searoom.subjects.vessels.directions import direction_name
from searoom.subjects.vessels.fleet import Traffic
from searoom.subjects.vessels.piers import Structure
from searoom.subjects.vessels.record import Record
from searoom.subjects.vessels.tables import MEGA

LEADING_SHIPS = 20


def by_direction(assessment: Assessment, structure: Structure) -> pd.DataFrame:
    crossing, fleet, rows = assessment.crossing, assessment.crossing.fleet, []
    for sign in (1, -1):
        transits = fleet.transits * (1 + sign * fleet.direction) / 2
        going = replace(crossing, fleet=replace(fleet, transits=transits, direction=np.full(len(transits), sign)))
        for pier, total in zip(crossing.piers, assessment.collapses, strict=True):
            found = strikes(going, pier)
            collapses = math.nan if math.isnan(total) else found.collapses.sum()
            rows.append(
                (pier.name, direction_name(sign, structure.gate), transits.sum(), found.collisions.sum(), collapses)
            )
    columns = ["pier", "direction", "transits_per_yr", "collision_frequency_per_yr", "collapse_frequency_per_yr"]
    return pd.DataFrame(rows, columns=columns)


def by_year(assessment: Assessment, traffic: Traffic, transits: pd.DataFrame, record: Record) -> pd.DataFrame:
    """The bridge under the traffic of each base year alone, on the paths of them all."""
    observed, days = traffic.transit >= 0, pd.Series(record.base_days)
    year = transits["time"].dt.year.to_numpy()[traffic.transit[observed]]
    table = pd.DataFrame({"year": days.index, "covered_d": days.to_numpy()})
    counts = transits["time"].dt.year[transits["counted"]].value_counts().reindex(days.index, fill_value=0)
    table["transits_per_yr"] = (counts * YEAR_DAYS / days).to_numpy()
    for name, by_class in (("collision", assessment.collisions_by_class), ("collapse", assessment.collapses_by_class)):
        weights = by_class.sum(axis=0)
        sums = pd.Series(weights[observed]).groupby(year).sum().reindex(days.index, fill_value=0)
        table[f"{name}_frequency_per_yr"] = (sums * record.covered_days / days).to_numpy() + weights[~observed].sum()
    if assessment.collapse_frequency is None:
        table["collapse_frequency_per_yr"] = math.nan
    return table


def dolphins(assessment: Assessment, structure: Structure) -> pd.DataFrame:
    """Each with the share of the pier's aberrant vessels that it would stop alone, and PF with all of them."""
    crossing, fleet, rows = assessment.crossing, assessment.crossing.fleet, []
    across = geometry.mean_across(crossing.paths, fleet.transits)
    for pier in (pier for pier in crossing.piers if pier.dolphins):
        found = strikes(crossing, pier)
        weights = fleet.transits * found.aberrancy * found.geometric * found.reaches + 1e-300
        for dolphin in pier.dolphins:
            faces, angle = seen_from_path(dolphin, across)
            alone = shielded_share([dolphin], fleet.beam, fleet.direction, found.impact.energy, crossing.paths.across)
            met = direction_name(int(faces), structure.gate) if faces else f"{100 * dolphin.traffic_share:g} % of all"
            rows.append(
                {
                    "pier": pier.name,
                    "diameter_m": dolphin.diameter,
                    "distance_m": dolphin.distance,
                    "angle_deg": math.degrees(angle),
                    "traffic_met": met,
                    "capacity_MJ": dolphin.capacity / MEGA if math.isfinite(dolphin.capacity) else math.nan,
                    "shielded_share": np.average(alone, weights=weights),
                    "PF": np.average(found.protection, weights=weights),
                }
            )
    return pd.DataFrame(rows)


def leading_ships(assessment: Assessment, traffic: Traffic, transits: pd.DataFrame) -> pd.DataFrame:
    """The ships of estimated size that contribute most, as a `ship_register` whose particulars are left to fill in."""
    ships = (traffic.transit >= 0) & ~traffic.fleet.barge & (traffic.size_basis != "registered")
    contributions = assessment.leading[0]
    own = transits.iloc[traffic.transit[ships]].assign(
        share=contributions[:, ships].sum(axis=0) / (contributions.sum() or 1)
    )
    # A ship keeps its IMO number when it changes flag and MMSI.
    grouped = own.groupby(own["imo"].fillna(-own["mmsi"]).to_numpy())
    found = grouped[["imo", "mmsi", "name", "hull", "loa_m", "beam_m", "dwt_t"]].last()
    found = found.assign(share=grouped["share"].sum(), count=grouped.size())
    found = found[found["share"] > 0].sort_values("share", ascending=False, kind="stable").head(LEADING_SHIPS)
    return pd.DataFrame(
        {
            "imo": found["imo"].astype("Int64"),
            "mmsi": found["mmsi"],
            "vessel": found["name"],
            **dict.fromkeys(("dwt_t", "hull", "least_draught_m", "air_draught_m"), math.nan),
            "transits": found["count"],
            "share_of_risk": found["share"],
            "loa_m": found["loa_m"],
            "breadth_m": found["beam_m"],
            "taken_as": found["hull"],
            "taken_at_t": found["dwt_t"].round(-2),
        }
    ).reset_index(drop=True)
