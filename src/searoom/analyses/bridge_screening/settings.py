"""What a study may say of a bridge-screening analysis."""

from typing import Annotated, Self

from pydantic import model_validator

from searoom.errors import InputError
from searoom.readers.base import Column
from searoom.study.analysis import AnalysisSettings
from searoom.study.settings import Model, setting, source
from searoom.subjects.vessels.columns import DOLPHINS, PIERS, by_bridge, optional
from searoom.subjects.vessels.settings import (
    TOWS,
    Conventions,
    Importance,
    Site,
    Tow,
    TrafficReading,
    unconfirmed_inputs,
)


def _choice(name: str, description: str, *choices: str) -> Column:
    return optional(name, description, type="text", choices=choices, tolerant=True)


BRIDGES = (
    Column("id", "The bridge's name, as the other tables give it.", type="text", aliases=("bridge",)),
    *(
        optional(
            f"{end}_{axis}",
            f"{word} of the gate's {end}, if it is typed here.",
            "deg",
            ge=-most,
            le=most,
            tolerant=True,
        )
        for end in ("start", "end")
        for axis, word, most in (("lon", "Longitude", 180), ("lat", "Latitude", 90))
    ),
    optional("structure_number", "Its number in the National Bridge Inventory.", type="text"),
    _choice("importance", "In place of the study's.", "critical", "typical"),
    _choice("region", "In place of the study's site, like the next four.", "straight", "transition", "bend"),
    optional("bend", "The angle of the bend.", "deg", ge=0, le=180, tolerant=True),
    optional("current", "The current along the path.", "m/s", ge=0, tolerant=True),
    optional("cross_current", "The current across it.", "m/s", ge=0, tolerant=True),
    _choice("density", "The density of traffic.", "low", "average", "high"),
    optional("least_speed", "The least impact speed.", "m/s", ge=0, tolerant=True),
    optional("crossing_angle", "Between the paths and the normal to the gate.", "deg", ge=-80, le=80, tolerant=True),
    optional("channel_start", "The channel's nearer edge, from the gate's start.", "m", tolerant=True),
    optional("channel_end", "Its farther edge.", "m", tolerant=True),
)
CHANNELS = (
    Column("bridge", "The bridge that it passes under.", type="text"),
    Column("start", "Its nearer edge, from the gate's start.", "m", tolerant=True),
    Column("end", "Its farther edge.", "m", tolerant=True),
)
BRIDGE_PIERS, BRIDGE_DOLPHINS = by_bridge(PIERS), by_bridge(DOLPHINS)


class Gates(Model):
    bridges: Annotated[str, source("table", columns=BRIDGES)] = setting("The table of bridges, with their gates.")
    traffic: Annotated[str, source("ais")] = setting("The AIS source. It is read once for all the bridges.")
    gates: Annotated[str, source("layer")] | None = setting(
        "Gates drawn as lines, each named as its bridge. A bridge with no gate gets one through its piers.", None
    )
    piers: Annotated[str, source("table", "layer", columns=BRIDGE_PIERS)] = setting(
        "Every bridge's piers, as a table or drawn in a layer."
    )


class GatesTraffic(TrafficReading, Gates):
    """The keys of the fit stage."""


class Settings(GatesTraffic, AnalysisSettings):
    """Which of these bridges is most at risk from vessel collision, and should be studied first?"""

    TITLE = "Screening of bridges for vessel collision"
    NEEDS = Gates
    FIT = GatesTraffic

    dolphins: Annotated[str, source("table", "layer", columns=BRIDGE_DOLPHINS)] | None = setting(
        "The dolphins, as a table or drawn in a layer.", None
    )
    channels: Annotated[str, source("table", columns=CHANNELS)] | None = setting(
        "A table of channels, for bridges that have several.", None
    )
    inventory: Annotated[str, source("bridges")] | None = setting(
        "The National Bridge Inventory, for each bridge's age, road traffic and pier protection.", None
    )
    importance: Importance = setting(
        "For a bridge whose row gives none. Critical allows 1e-4 collapses a year, typical 1e-3."
    )
    site: Site = setting("The waterway, wherever a bridge's row says nothing else.")
    unconfirmed: list[str] = unconfirmed_inputs()
    tows: list[Tow] | None = setting(TOWS, None)
    conventions: Conventions = setting("Choices on which readings of the method differ.", {})

    @model_validator(mode="after")
    def _has_no_common_channel(self) -> Self:
        if self.site.channel_edges:
            message = "each bridge has its own channel: give channel_start and channel_end in the table of bridges"
            raise InputError(message, setting="site.channel" if self.site.channel else "site.channels")
        return self
