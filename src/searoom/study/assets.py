"""Structures that a study describes once, for all the analyses that name them."""

from copy import deepcopy
from typing import Annotated, Any, Literal

from searoom.errors import SettingPath
from searoom.study.aliases import Origins, has, put, value_at
from searoom.study.quantities import Length, PositiveLength, Quantity, Years
from searoom.study.settings import LonLat, Model, setting, source


class Asset(Model):
    """A group of settings is checked by the kinds that take it."""

    position: LonLat | None = setting("Where it stands, as [longitude, latitude].", None)
    inventory: Annotated[str, source("bridges")] | None = setting(
        "The bridge inventory, which supplies what is not given here.", None
    )
    inventory_id: str | None = setting("Its structure number, or its id in a network's table of bridges.", None)
    length: PositiveLength | None = setting("The length of its deck.", None)
    width: PositiveLength | None = setting("The width of its deck.", None)
    daily_traffic: Annotated[float, Quantity("1/d", ge=0)] | None = setting("The vehicles that cross it.", None)
    detour_length: Length | None = setting("The extra distance that they travel when it is closed.", None)
    age: Years | None = setting("Its age today.", None)
    fragility: dict[str, Any] | None = setting("Its seismic fragility.", None)
    damage: dict[str, Any] | None = setting("What each state of damage means for it.", None)
    importance: Literal["critical", "typical"] | None = setting("Its AASHTO class for vessel collision.", None)
    piers: Annotated[str, source("table", "layer")] | None = setting(
        "Its piers: one table for vessel collision, debris and scour.", None
    )
    dolphins: Annotated[str, source("table", "layer")] | None = setting("Its dolphins.", None)
    gate: dict[str, Any] | None = setting("Its line from bank to bank, for counting vessels.", None)
    channel_width: PositiveLength | None = setting("The width of the river that it crosses.", None)


def _leaves(value: Any, place: SettingPath = ()) -> list[SettingPath]:
    """A distribution, a fit or a link is one value, though it is written as a mapping."""
    if not isinstance(value, dict) or not value or value.keys() & {"distribution", "fit", "result"}:
        return [place]
    return [leaf for key, item in value.items() for leaf in _leaves(item, (*place, key))]


def fill(written: dict[str, Any], taken: dict[SettingPath, SettingPath], study: dict[str, Any]) -> Origins:
    """Give an analysis's settings the values at those places of the study. Its own keys win."""
    origins: Origins = {}
    own = set(_leaves(written))
    for target, origin in taken.items():
        if not has(study, origin) or (value := value_at(study, origin)) is None:
            continue
        for leaf in _leaves(value):
            place = (*target, *leaf)
            overruled = has(written, place) or any(
                place[:end] in own and value_at(written, place[:end]) != {} for end in range(1, len(place))
            )
            if not overruled and put(written, place, deepcopy(value_at(value, leaf))):
                origins[place] = (*origin, *leaf)
    return origins
