"""What a study may say of the many bridges of a network."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import model_validator

from searoom.errors import InputError, SettingPath
from searoom.study.aliases import Aliases, Renamed, split
from searoom.study.quantities import NonNegative, Positive, PositiveLength, Quantity, Whole, Years
from searoom.study.settings import LonLat, Model, setting, source
from searoom.subjects.bridges.damage_settings import Ageing, HazusKeys
from searoom.subjects.bridges.settings import Curves, Hazus
from searoom.subjects.seismic.columns import DETAILS
from searoom.subjects.seismic.shaking_settings import Intensity

TravelSpeed = Annotated[float, Quantity("km/h", gt=0)]
Gains = tuple[NonNegative, NonNegative, NonNegative, NonNegative]
# Of steel jacketing, from slight to complete damage (Shinozuka et al. 2008, as given by Dong 2016).
JACKETING_GAINS = [0.55, 0.75, 1.04, 1.45]


def _with_closed(key: str, value: float) -> Renamed:
    """For a list that stopped short of a link's closed state."""
    return Renamed(key, lambda shares: [*shares, value] if isinstance(shares, list) and len(shares) == 3 else shares)


BRIDGE_ALIASES: Aliases = {
    "closure": "closing_state",
    "ageing": "fragility.ageing",
    "link_states.capacity": _with_closed("link_states.open_share", 0),
    "link_states.speed": _with_closed("link_states.speed_share", 1),
    "link_states": "damage",
}


class HeldAgeing(Ageing):
    """An inventory has bridges older than the law allows for, so it always has an end."""

    oldest: Years = setting("An older bridge is held at this age.", "75 yr")


class NetworkFragility(Model):
    ageing: HeldAgeing = setting("The loss of strength with age.", {})


class OwnFragility(Model):
    hazus: Hazus | None = setting("A Hazus class.", None)
    curves: Curves | None = setting("Or its own curves, with one dispersion for all states.", None)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.hazus and self.curves:
            raise InputError("give `hazus` or `curves`, not both")
        if self.curves and len(set(self.curves.dispersion)) > 1:
            raise InputError(
                "a bridge of a network has one dispersion for all states. Give the analysis its own value, under "
                "`assets`",
                setting="curves.dispersion",
            )
        return self


class NamedBridge(Model):
    """What is given here replaces the values in the bridge's row."""

    inventory_id: str = setting("Its structure number, or its identifier in the table of bridges.")
    position: LonLat | None = setting("[lon, lat].", None)
    age: Years | None = setting("Its age today.", None)
    fragility: OwnFragility | None = setting("Its fragility when new.", None)


class PricedBridge(NamedBridge):
    length: PositiveLength | None = setting("The length of its deck.", None)
    width: PositiveLength | None = setting("The width of its deck.", None)
    daily_traffic: Annotated[float, Quantity("1/d", ge=0)] | None = setting("The vehicles that cross it.", None)
    detour_length: Annotated[float, Quantity("km", ge=0)] | None = setting("The extra length of its detour.", None)


ASSETS = "Bridges by name, with values that replace those of their rows. The study's `assets` supply them."


def bridges_taken(
    model: type[NamedBridge], written: Mapping[str, Any], assets: Mapping[str, Mapping[str, Any]]
) -> dict[SettingPath, SettingPath]:
    """The keys of `model`, of each asset that has a number and does not name another inventory."""
    if (bridges := written.get("bridges")) is None:
        return {}
    keys = [key for key in model.model_fields if key != "fragility"]
    keys += [f"fragility.{key}" for key in OwnFragility.model_fields]
    places = [
        ("assets", name, *split(key))
        for name, asset in assets.items()
        if asset.get("inventory_id") is not None and asset.get("inventory") in (None, bridges)
        for key in keys
    ]
    return {place: place for place in places}


class InventoryKeys(Model):
    bridge_details: Annotated[str, source("table", columns=DETAILS)] | None = setting(
        "A table that adds `name`, `link`, `vs30` and the like to the bridges, by identifier.", None
    )
    assets: Mapping[str, NamedBridge] = setting(ASSETS, {})
    names: dict[str, str] = setting("Names for bridges that are not assets, by identifier.", {})
    within: tuple[LonLat, LonLat] | None = setting(
        "Keep the bridges between a south-west and a north-east corner.", None
    )
    fragility_intensity: Intensity | None = setting("The intensity measure of medians in your own table.", None)
    hazus_dispersion: Positive = setting("β of the Hazus classes, and of bridges without their own.", 0.6)


class BridgeKeys(HazusKeys, InventoryKeys):
    spectral_ratio: Positive = setting(
        "Sa(1.0)/Sa(0.3), for the shape factor of Hazus. From 0.4 up it does nothing.", 0.4
    )
    year: Annotated[int, Whole(ge=1800, le=2300)] | None = setting(
        "The year of the assessment, for bridges' ages.", None
    )
    age: Years = setting("The age of bridges that have no year built.", "0 yr")
    fragility: NetworkFragility = setting("What holds for the fragility of every bridge.", {})
    link_rule: Literal["sampled-state", "expected-index"] = setting(
        "Each bridge takes a state; or, as published, its expected damage index is used.", "sampled-state"
    )
    closing_state: Literal["major", "complete", "never"] = setting(
        "The damage to one bridge that closes its link. As published, nothing does.", "major"
    )
