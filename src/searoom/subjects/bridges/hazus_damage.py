"""What earthquake damage means for one bridge with a Hazus class, where the study leaves that open."""

from typing import TypeVar

from searoom.evaluation.notes import Notes
from searoom.models.seismic import hazus
from searoom.subjects.bridges.one_bridge import OneBridge
from searoom.subjects.bridges.products import AssessedBridge

S = TypeVar("S", bound=OneBridge)
REPAIR = (
    "A bridge with a Hazus class has Hazus's repair ratios in an earthquake: 0.03, 0.08, 0.25 and, for complete "
    "damage, 2 over the number of spans but at most 1. They were not confirmed against the manual."
)
RESTORATION = (
    "The downtimes of a bridge with a Hazus class are the means of Hazus's restoration curves: 0.6, 2.5, 75 and 230 "
    "days. They were not confirmed against the manual."
)
CLOSURE = "Such a bridge counts as closed for that time, which loses about as much traffic as those curves do."


def with_hazus(settings: S, bridge: AssessedBridge, notes: Notes | None = None, *, restoration: bool = True) -> S:
    """`restoration` is false for a kind whose own recovery curves are Hazus's already."""
    if bridge.hazus is None:
        return settings
    notes, values = notes or Notes(), dict[str, list[float]]()
    if settings.hazus_gives("damage.repair_ratio"):
        values["repair_ratio"] = hazus.repair_ratios(bridge.hazus.spans).tolist()
        notes.assumptions.append(REPAIR)
    if restoration and settings.hazus_gives("damage.downtime"):
        values["downtime"] = list(hazus.RESTORATION_DAYS)
        if closed := settings.hazus_gives("damage.open_share", "damage.speed_share"):
            values["open_share"] = [0.0] * 4
        notes.assumptions.append(f"{RESTORATION} {CLOSURE}" if closed else RESTORATION)
    notes.unused.extend(f"damage.{key}" for key in values)
    return settings.model_copy(update={"damage": settings.damage.model_copy(update=values)})
