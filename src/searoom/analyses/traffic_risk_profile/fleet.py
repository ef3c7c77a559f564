"""What each voyage carries: from the table of vessels, then the AIS, then the study's assumptions."""

import numpy as np
import pandas as pd

from searoom.analyses.traffic_risk_profile.settings import VESSELS, Settings
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.models.spills import coefficients
from searoom.models.vessels import sizes
from searoom.subjects.spills import ships

# Lengths (m) from which a passenger vessel has a ferry's published tanks, and any vessel those of a ship.
_FERRY, _CRUISE_SHIP, _CARGO_SHIP, _ANY_SHIP = 70.0, 150.0, 50.0, 100.0
# The share of its estimated laden draught at which a tanker is full.
_FULL_AT = 0.9
_STAND_IN_LENGTH = 30.0
NO_SIZE = "no oil counted, for want of a length (it strikes as a 30 m craft)"


def _types(classes: pd.Series, length: pd.Series) -> np.ndarray:
    passenger = classes == "passenger"
    ship = length >= np.select(
        [passenger, classes == "cargo", classes == "towing"], [_CRUISE_SHIP, _CARGO_SHIP, np.inf], _ANY_SHIP
    )
    return np.select(
        [classes == "tanker", ship, passenger & (length >= _FERRY)], ["tanker", "ship", "ferry"], "small-craft"
    )


def describe_fleet(settings: Settings, inputs: Inputs) -> tuple[ships.Completed, ships.FuelLines]:
    voyages, rules = inputs.fitted.working["voyages"], settings.vessels
    table = inputs.table(settings.ship_register, VESSELS) if settings.ship_register else None
    listed = table.frame if table else pd.DataFrame({"mmsi": []})
    known = ships.typed(listed.set_index("mmsi").reindex(voyages["mmsi"])).reset_index(drop=True)
    line = voyages["mmsi"].map(pd.Series(listed.index, listed["mmsi"]))
    if table and line.isna().all():
        raise table.error("no MMSI of this table is among the vessels of the AIS in the area", column="mmsi")
    known["layout"] = known["layout"].mask(known["layout"] == "none")
    early = ships.Completed(known)
    undesigned = known["layout"].isna()
    early.guess("length", voyages["length_m"], where=undesigned)
    peers = voyages["length_m"].groupby(voyages["class"]).transform("median").where(voyages["vessel_type"].notna())
    early.guess("length", peers, "the median length of its class", undesigned)
    sizeless = (known["length"].isna() & undesigned).to_numpy()
    if rules.unknown and sizeless.any():
        for column, value in ships.frame_of([rules.unknown]).iloc[0].dropna().items():
            early.guess(column, value, "the particulars of vessels.unknown", sizeless)
    elif sizeless.any():
        early.guess("length", _STAND_IN_LENGTH, NO_SIZE, sizeless)
        known.loc[sizeless, ["type", "cargo", "cargo_fill", "cargo_volume"]] = ["small-craft", "none", 0.0, np.nan]
    carries = (
        known["layout"].notna()
        | known["cargo"].isin(["crude", "product"])
        | (known[["cargo_fill", "cargo_volume"]] > 0).any(axis=1)
    )
    early.guess("type", "tanker", where=carries)
    early.guess("type", _types(voyages["class"], known["length"]))
    # A tug's own beam and draught say nothing of its barge.
    own_size = (known["length"] == voyages["length_m"]) | known["type"].isin(["tanker", "ship"])
    designed = known["layout"].map(coefficients.table("tankers").set_index("design")["length_m"])
    length = known["length"].fillna(designed)
    reported = sizes.estimate(
        "crude_tanker", length.to_numpy(), voyages["beam_m"].to_numpy(), voyages["draught_m"].to_numpy()
    )
    early.guess("beam", voyages["beam_m"].where(reported.beam == voyages["beam_m"]), where=own_size & undesigned)
    early.guess("draught", voyages["draught_m"].where(reported.draught_known), where=own_size)
    tanker = known["type"] == "tanker"
    early.guess("hull", rules.hull, f"a {rules.hull} hull", tanker & known["layout"].isna())
    early.guess("cargo", rules.cargo, f"a cargo of {rules.cargo}", tanker)
    if rules.loads == "by draught":
        share = known["draught"] / ships.laden_draught(known["type"], length)
        fill = ((share - ships.BALLAST_DRAUGHT) / (_FULL_AT - ships.BALLAST_DRAUGHT)).clip(0, 1).round(1)
        words = (
            f"a load from the draught: empty at {100 * ships.BALLAST_DRAUGHT:.0f} % of the usual laden draught, and "
            f"full at {100 * _FULL_AT:.0f} %"
        )
        early.guess("cargo_fill", fill, words, tanker & known["cargo_volume"].isna())

    def fault(row: int, column: str, message: str) -> InputError:
        if table and pd.notna(line[row]):
            return table.error(message, line[row], column)
        return InputError(message, setting=f"vessels.unknown.{column}")

    lines = ships.fuel_lines(known[line.notna() & ~voyages["mmsi"].duplicated()])
    complete = ships.complete(known, fault, fuel=settings.outflow.fuel, lines=lines)
    blank = early.guesses.get(NO_SIZE, np.zeros(len(known), bool))
    complete.frame.loc[blank & known["diesel"].isna(), "diesel"] = np.nan
    later = {words: made & ~blank for words, made in complete.guesses.items() if (made & ~blank).any()}
    complete.guesses = early.guesses | {words: made | early.guesses.get(words, False) for words, made in later.items()}
    return complete, lines
