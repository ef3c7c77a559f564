"""What is known of the AIS at a gate as a whole, and the warnings that follow from it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from searoom.models.vessels import sizes
from searoom.readers.ais.passages import COPIES, NEAR_FIXES
from searoom.subjects.vessels.doubts import Doubt
from searoom.subjects.vessels.transits import CARRIED, GAP, Survey
from searoom.subjects.vessels.wording import counted, duration_words, length_words, listing, percent

_WORTH_A_WARNING = 0.02


@dataclass(frozen=True)
class Record:
    start: str
    end: str
    outage_days: float
    days_by_year: dict[int, float]
    base_years: tuple[int, int] | None
    transits: int
    vessels: int
    # Of the fixes near the gate.
    share_of_copies: float
    # The rest is of the base years alone.
    covered_days: float
    counted: int
    carried: int
    short: int
    gaps: int
    speed_as_reported: int
    no_length: int
    guessed_length: int
    shortest: float
    towing: int
    # Each vessel whose length and beam disagree, in words.
    odd_sizes: list[str]

    @property
    def base_days(self) -> dict[int, float]:
        first, last = self.base_years or (0, np.inf)
        return {year: days for year, days in self.days_by_year.items() if first <= year <= last}

    @property
    def no_pass(self) -> str | None:
        if self.short <= self.counted:
            return None
        return (
            f"No pass can be given: {self.short:,} tracks stop short of the gate while heading for it, and only "
            f"{self.counted:,} cross it. Traffic may be up to "
            f"{(self.counted + self.short + self.gaps) / self.counted:.1f} times that assessed. Set "
            "`tracks.carry_to_gate` to count them, or move the gate to where the AIS reaches."
        )


def vessel_name(name: object, mmsi: object) -> str:
    return f"{name} (MMSI {mmsi})" if isinstance(name, str) and name else f"MMSI {mmsi}"


def _odd_sizes(transits: pd.DataFrame) -> list[str]:
    if not transits["size_odd"].any():
        return []
    odd = transits[transits["size_odd"]].sort_values("reported_length_m", ascending=False, kind="stable")
    return [
        f"{vessel_name(row.name, row.mmsi)}, given as {length_words(row.reported_length_m)} long"
        + ("" if np.isnan(row.reported_beam_m) else f" and {length_words(row.reported_beam_m)} wide")
        for row in odd.drop_duplicates("mmsi").itertuples()
    ]


def record_of(found: Survey) -> Record:
    coverage, days = found.coverage, found.days_by_year
    first, last = found.base_years or (0, np.inf)
    transits = found.transits[found.transits["time"].dt.year.between(first, last)]
    assessed, lost = transits["counted"].to_numpy(), found.lost["found_as"][found.lost["counted"]]
    length, guessed = transits["loa_m"].to_numpy(), (transits["size_basis"] == "assumed").to_numpy()
    within = sum(covered for year, covered in days.items() if first <= year <= last)
    return Record(
        start=coverage.start.isoformat(),
        end=coverage.end.isoformat(),
        outage_days=sum((end - start).total_seconds() for start, end in coverage.outages) / 86400,
        days_by_year=days,
        base_years=found.base_years,
        transits=len(found.transits),
        vessels=int(found.transits["mmsi"].nunique()),
        share_of_copies=found.passages.counts[COPIES] / (found.passages.counts[NEAR_FIXES] or 1),
        covered_days=within if found.base_years else coverage.covered_days,
        counted=int(assessed.sum()),
        carried=int(np.sum(assessed & (transits["found_as"] == CARRIED))),
        short=int(np.sum(lost == CARRIED)),
        gaps=int(np.sum(lost == GAP)),
        speed_as_reported=int(np.sum(assessed & transits["speed_as_reported"])),
        no_length=int(np.sum(~assessed & guessed)),
        guessed_length=int(np.sum(assessed & guessed)),
        shortest=float(np.min(length[~np.isnan(length)], initial=sizes.LONGEST_SHIP)),
        towing=int((transits["class"] == "towing").sum()),
        odd_sizes=_odd_sizes(transits),
    )


def _period_doubts(record: Record) -> list[Doubt]:
    days, found = record.covered_days, []
    if days < 28:
        text = (
            f"The AIS covers only {duration_words(days)}, which cannot give a yearly rate worth using. Every frequency "
            "here shows the method only; use a year of data or more."
        )
        found.append(Doubt(text))
    elif days < 360:
        text = f"The AIS covers {duration_words(days)}, less than a year, so seasons may bias the yearly rates."
        found.append(Doubt(text))
    first, last = record.base_years or (0, -1)
    if missing := [year for year in range(first, last + 1) if year not in record.days_by_year]:
        found.append(Doubt(f"The AIS has nothing of {listing(missing)}, which the study names among its base years."))
    return found


def _lost_doubts(record: Record) -> list[Doubt]:
    found, lost = [], (record.short + record.gaps) / record.counted
    if record.no_pass:
        found.append(Doubt(record.no_pass.removeprefix("No pass can be given: ")))
    elif lost > _WORTH_A_WARNING:
        text = (
            f"Beside the {counted(record.counted, 'transit')} assessed, the AIS has {counted(record.short, 'track')} "
            f"stopping short of the gate and {counted(record.gaps, 'gap')} of up to a day straddling it, so traffic "
            f"may be up to {percent(lost)} higher."
        )
        found.append(Doubt(text, weight=lost))
    if record.carried > _WORTH_A_WARNING * record.counted:
        text = (
            f"{record.carried:,} of the {record.counted:,} transits assessed were not seen to cross the gate: they are "
            "tracks that stop short of it, carried straight on."
        )
        found.append(Doubt(text, weight=record.carried / record.counted))
    return found


def record_doubts(record: Record) -> list[Doubt]:
    found = [*_period_doubts(record), *_lost_doubts(record)]

    def add(count: int, text: str) -> None:
        found.append(Doubt(text, weight=count / record.counted))

    if record.speed_as_reported > 0.1 * record.counted:
        add(
            record.speed_as_reported,
            f"In {percent(record.speed_as_reported / record.counted)} of the transits the track's speed contradicts "
            "the reported one, which was taken. Check the unit of the speed column and the time stamps.",
        )
    if record.share_of_copies > 0.1:
        text = (
            f"Of the fixes near the gate, {percent(record.share_of_copies)} repeat an earlier report and were dropped "
            "as late copies, as a merged feed has them. If the positions were rounded, real transits may be among them."
        )
        found.append(Doubt(text, weight=record.share_of_copies))
    if record.no_length:
        add(
            record.no_length,
            f"No length is reported in {counted(record.no_length, 'transit')}, which the result leaves out: other "
            "vessels of their class are short, or report none.",
        )
    if record.guessed_length > 0.05 * record.counted:
        add(
            record.guessed_length,
            f"No length is reported in {counted(record.guessed_length, 'transit')}, so the class's median is taken.",
        )
    if record.odd_sizes:
        more = f"; and {len(record.odd_sizes) - 3} more" if len(record.odd_sizes) > 3 else ""
        add(
            len(record.odd_sizes),
            f"The AIS gives a size that no ship has for {'; '.join(record.odd_sizes[:3])}{more}. A merchant ship keeps "
            "its length if any ship is so long, and another vessel is sized by the smaller of the two readings.",
        )
    if record.counted >= 100 and not record.towing and 100 <= record.shortest < sizes.LONGEST_SHIP:
        text = (
            f"The AIS has no ship shorter than {length_words(record.shortest)}, so it looks like an extract of large "
            "ships. Any smaller ships and tows are missing from the result, which may be too low."
        )
        found.append(Doubt(text, weight=0.5))
    return found
