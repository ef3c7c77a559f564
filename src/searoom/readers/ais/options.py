"""The keys of an `ais` source. Imports nothing heavy."""

from pydantic import Field

from searoom.readers.options import GridOptions, Parts


class AisOptions(GridOptions):
    columns: dict[str, str | Parts] = Field(
        default_factory=dict,
        description="Wanted name to your header, where that is not recognised: {time: Received, length_ft: LOA}. "
        "The names are mmsi, time, date, lon, lat, sog, cog, heading, status, vessel_type, length, beam, draught, imo, "
        "name and message_type. Without a unit, speeds are in knots and sizes in metres. A length or beam may be a "
        "list of its two antenna offsets, and a time a list of its parts.",
    )
    time_format: str | None = Field(
        default=None, description="How times are written, such as %Y%m%d_%H%M%S, if that is not detected."
    )
