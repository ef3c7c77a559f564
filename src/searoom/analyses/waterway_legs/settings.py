"""What a study may say of a network of legs, its traffic and its hazards."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from searoom.errors import InputError
from searoom.readers.base import Needs
from searoom.study.analysis import AnalysisSettings
from searoom.study.quantities import (
    Count,
    Duration,
    Fraction,
    Length,
    NonNegative,
    Offset,
    Positive,
    PositiveLength,
    PositiveSpeed,
    Quantity,
    YearlyRate,
)
from searoom.study.random import FIXED
from searoom.study.settings import LonLat, Model, setting, source
from searoom.subjects.vessels.settings import Tracks, towing_types

Compass = Literal["north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"]
FixedLength = Annotated[PositiveLength, FIXED]
_Degrees = Annotated[float, Field(strict=True)]
# The keys that say how AIS becomes legs, and so do not go with an IWRAP model.
AIS_KEYS = (
    "legs",
    "area",
    "gate_width",
    "join_within",
    "route_spacing",
    "needs_legs",
    "extension",
    "tracks",
    "towing_types",
)
AIS_KEYS_OF_SIZE = ("unknown_length", "air_draughts")
TOTALS = ("accident", "collision", "grounding", "allision")


class LegTracks(Tracks):
    max_gap: Annotated[Duration, FIXED] = setting("A longer silence is not bridged.", "10 min")


class Survey(Model):
    """The keys of the fit stage."""

    traffic: Annotated[str, source("ais")] | None = setting("The AIS source, in place of `model`.", None)
    legs: Annotated[str, source("layer")] | None = setting(
        "Lines along the routes, each with an optional `name` and `width_m`. By default they are proposed from the "
        "tracks.",
        None,
    )
    area: tuple[_Degrees, _Degrees, _Degrees, _Degrees] | None = setting(
        "The waterway, as [west, south, east, north]. By default 5 km around drawn legs, or else all of the AIS.", None
    )
    gate_width: FixedLength | None = setting(
        "The width within which a leg's ships are counted. By default 2 km, or for proposed legs three times "
        "`route_spacing`.",
        None,
    )
    join_within: FixedLength = setting("Vertices closer than this are one waypoint.", "50 m")
    route_spacing: Annotated[float, Quantity("m", ge=50), FIXED] | None = setting(
        "Routes closer than this are proposed as one. By default 1/250 of the traffic's extent, and at least 150 m.",
        None,
    )
    needs_legs: bool = setting(
        "Whether it is an error that the tracks suggest no legs. If false, the waterway is then not assessed.", True
    )
    extension: Annotated[Length, FIXED] = setting(
        "How far a ship that misses a turn is followed. It is zero where no other leg goes on.", "5 km"
    )
    tracks: LegTracks = setting("How fixes are joined into tracks.", {})
    towing_types: list[Count] = towing_types()
    unknown_length: FixedLength = setting("The length of a vessel where none of its type reports one.", "50 m")
    air_draughts: dict[str, FixedLength] = setting(
        "By ship type, since AIS has none. A ship without one strikes every span.", {}
    )

    @model_validator(mode="after")
    def _is_an_area(self) -> Self:
        if self.area:
            west, south, east, north = self.area
            if max(abs(west), abs(east)) > 180 or not (-85 <= south < north <= 85 and 0 < (east - west) % 360 <= 10):
                raise InputError("write [west, south, east, north] in degrees, at most 10° across", setting="area")
        if self.legs and (self.route_spacing or not self.needs_legs):
            key = "route_spacing" if self.route_spacing else "needs_legs"
            raise InputError("is for proposed legs, and does not go with `legs`", setting=key)
        return self

    def needs(self) -> dict[str, Needs]:
        return {self.traffic: Needs(areas=(self.area,))} if self.traffic and self.area else {}


class Causation(Model):
    head_on: Fraction = setting("Of ships that meet on a leg.", 0.5e-4)
    overtaking: Fraction = setting("Of ships that overtake on a leg.", 1.1e-4)
    crossing: Fraction = setting("Of routes that cross at a waypoint.", 1.3e-4)
    merging: Fraction = setting("Of routes that merge at a waypoint.", 1.3e-4)
    bend: Fraction = setting("Of ships that meet in a bend.", 1.3e-4)
    grounding_direct: Fraction = setting("Of a ship whose course along a leg leads aground.", 1.55e-4)
    grounding_missed_turn: Fraction = setting("Of a ship that would ground if it missed a turn.", 1.55e-4)
    grounding_drift: Fraction = setting("Of a ship that drifts aground.", 1)
    allision_direct: Fraction = setting("Of a ship whose course along a leg leads to a structure.", 1.55e-4)
    allision_missed_turn: Fraction = setting("Of a ship that would strike a structure if it missed a turn.", 1.55e-4)
    allision_drift: Fraction = setting("Of a ship that drifts onto a structure.", 1)


class Drift(Model):
    blackout_rate: YearlyRate = setting("Blackouts per year at sea.", "1.03 /yr")
    passenger_blackout_rate: YearlyRate = setting("The blackout rate of passenger and ro-ro ships.", "0.1 /yr")
    speed: PositiveSpeed = setting("The speed of drift.", "1 kn")
    repair_mean: Duration = setting("The mean of the lognormal time to repair.", "1 h")
    repair_sd: Duration = setting("The standard deviation of the time to repair.", "1 h")
    anchor_probability: Fraction = setting("The probability that anchoring succeeds where it is possible.", 0.7)
    anchor_depth: NonNegative = setting("The greatest depth for anchoring, in draughts.", 7)
    anchor_distance: NonNegative = setting("The least room for anchoring before a hazard, in ship lengths.", 3)


class Growth(Model):
    factor: NonNegative = setting("Multiplies the transits; 0 removes them.")
    ship_types: list[str] = setting("The ship types that it applies to. By default all.", [])
    legs: list[str] = setting("The legs that it applies to. By default all.", [])


class LaneChange(Model):
    legs: list[str] = setting("The legs that it applies to. By default all.", [])
    direction: Literal["both", "forward", "reverse"] = setting("Forward is the way in which a leg is drawn.", "both")
    shift: Offset | None = setting("Moves the lane to starboard of its ships' course, and keeps its shape.", None)
    offset: Offset | None = setting("The centre of a new, normal lane, to starboard of its ships' course.", None)
    sd: PositiveLength | None = setting("The standard deviation of the new lane.", None)

    @model_validator(mode="after")
    def _is_one_change(self) -> Self:
        if (self.offset is None) != (self.sd is None) or (self.shift is None) == (self.offset is None):
            raise InputError("give `shift`, or else `offset` and `sd`")
        return self


class Rerouting(Model):
    from_legs: list[str] = setting("The legs that the ships leave, in order along the route.", min_length=1)
    to_legs: list[str] = setting("The legs that they take, between the same two waypoints.", [])
    via: list[LonLat] = setting("In place of `to_legs`: the waypoints of new legs, in the order of `from_legs`.", [])
    share: Fraction = setting("The share of the through traffic that moves, in both directions.", 1)
    ship_types: list[str] = setting("The ship types that move. By default all.", [])

    @model_validator(mode="after")
    def _has_one_route(self) -> Self:
        if bool(self.to_legs) == bool(self.via):
            raise InputError("give either `to_legs` or `via`")
        if len(set(named := [*self.from_legs, *self.to_legs])) < len(named):
            raise InputError("a leg is named twice")
        return self


class Structure(Model):
    outline: list[LonLat] | None = setting("Its corners; with `spacing`, those of a wind farm.", None, min_length=3)
    points: list[LonLat] | None = setting("In place of `outline`: the places of round piles.", None, min_length=1)
    spacing: Annotated[float, Quantity("m", ge=50)] | None = setting(
        "Fills `outline` with piles on a square grid that runs north and east from its middle.", None
    )
    diameter: PositiveLength | None = setting("The diameter of each pile.", None)
    clearance: Length = setting("Ships of a lesser air draught pass under it.", "0 m")

    @model_validator(mode="after")
    def _has_a_shape(self) -> Self:
        if (self.outline is None) == (self.points is None) or (self.points and self.spacing is not None):
            raise InputError("give `outline`, `outline` with `spacing`, or `points`")
        if (self.diameter is None) == bool(self.points or self.spacing is not None):
            raise InputError("piles need a `diameter`, and a solid outline has none", setting="diameter")
        return self


class Record(Model):
    count: Count = setting("Accidents among the same ships in the same place.")
    period: Annotated[float, Quantity("yr", gt=0)] = setting("The length of the record.")


class Settings(Survey, AnalysisSettings):
    """How many collisions, groundings and allisions a year should be expected on these routes, and what would a wind
    farm, a separation scheme or more traffic change?"""

    TITLE = "Waterway accident frequencies"
    FIT = Survey
    REQUIRABLE: ClassVar = {f"{name}_frequency": Quantity("1/yr", ge=0) for name in TOTALS}

    model: Annotated[str, source("iwrap")] | None = setting(
        "An IWRAP model. Its factors replace the defaults below, and those that the study gives replace its own.", None
    )
    depths: Annotated[str, source("layer", "ascii-grid")] | None = setting(
        "Depth areas or soundings with `depth_m`, `depth_ft` or `DRVAL1`, or a grid of depths.", None
    )
    contour_interval: Annotated[float, Quantity("m", ge=0.1, le=5), FIXED] = setting(
        "The interval at which soundings and grids are contoured.", "1 m"
    )
    land: Annotated[str, source("layer")] | None = setting("Polygons of land.", None)
    shoreline: bool | None = setting(
        "Take land from the installed shoreline. By default it is taken unless `model` or `land` is given.", None
    )
    structures: Annotated[str, source("layer")] | None = setting(
        "Outlines, or points with `diameter_m`. Each may have a `name` and a `clearance_m`.", None
    )
    water_level: Offset = setting(
        "The height of the water, or of the datum of `water_levels`, above chart datum.", "0 m"
    )
    water_levels: Annotated[str, source("water-levels")] | None = setting(
        "A record of the tide. Groundings are averaged over it.", None
    )
    widen_hazards: bool = setting("Widen each hazard by half of the ship's beam. Otherwise ships are points.", False)
    causation: Causation = setting("The probabilities that a candidate becomes an accident.", {})
    passenger_reduction: Positive = setting("Divides the causation factors of passenger ships.", 20)
    fast_ferry_reduction: Positive = setting("Divides the causation factors of fast ferries.", 20)
    check_interval: Duration = setting("τ, the mean time between checks of the position.", "240 s")
    drift: Drift = setting("Blackouts, repair and anchoring.", {})
    drift_from: dict[Compass, NonNegative] = setting(
        "Weights of the directions that drift comes from, as in a wind rose. By default all are equal.", {}
    )
    growth: list[Growth] = setting("Factors on the traffic.", [])
    rerouting: list[Rerouting] = setting("Traffic that moves to other legs.", [])
    lanes: list[LaneChange] = setting("Lanes that move, as under a separation scheme.", [])
    leg_reductions: dict[str, Positive] = setting(
        "By leg: divides the causation factors of its collisions and powered accidents, as for pilotage.", {}
    )
    new_structures: dict[str, Structure] = setting("Structures to add, such as a wind farm, by name.", {})
    accidents: dict[Literal["collision", "grounding", "allision"], Record] = setting(
        "The local record, which is shown beside the result and does not change it.", {}
    )

    @model_validator(mode="after")
    def _has_one_origin(self) -> Self:
        if (self.model is None) == (self.traffic is None):
            raise InputError("give either `model`, an IWRAP source, or `traffic`, an AIS source")
        for key in (*AIS_KEYS, *AIS_KEYS_OF_SIZE):
            if self.model and key in self.model_fields_set:
                raise InputError("goes with `traffic`, and not with an IWRAP `model`", setting=key)
        if "contour_interval" in self.model_fields_set and not self.depths:
            raise InputError("goes with `depths`", setting="contour_interval")
        if self.drift_from and sum(self.drift_from.values()) <= 0:
            raise InputError("at least one weight must be more than zero", setting="drift_from")
        return self
