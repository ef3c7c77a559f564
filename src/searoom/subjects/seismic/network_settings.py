"""What a study may say of a road network, its earthquakes and its prices."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import model_validator

from searoom.errors import InputError, SettingPath
from searoom.study.aliases import Aliases
from searoom.study.quantities import Quantity, WholeYears
from searoom.study.settings import Model, analysis, setting, source
from searoom.subjects.bridges.damage_settings import Damage
from searoom.subjects.bridges.pricing import RoadPricing
from searoom.subjects.bridges.road_costs import RoadCosts
from searoom.subjects.seismic.bridge_settings import (
    ASSETS,
    BRIDGE_ALIASES,
    BridgeKeys,
    PricedBridge,
    TravelSpeed,
    bridges_taken,
)
from searoom.subjects.seismic.columns import BRIDGES, FIELDS, LINKS
from searoom.subjects.seismic.shaking_settings import Intensity


class GivenFields(Model):
    table: Annotated[str, source("table", columns=FIELDS)] = setting(
        "Rows of `scenario`, `rate`, `bridge`, `intensity`."
    )
    intensity: Intensity = setting("Their intensity measure.")


class EquilibriumSettings(Model):
    gap: Annotated[float, Quantity("1", ge=1e-8, le=0.01)] = setting(
        "The relative gap at which a solution stops.", 1e-4
    )
    hours_per_day: Annotated[float, Quantity("1", gt=0, le=24)] = setting(
        "A day's traffic, in hours of the trips given.", 10
    )
    stranded_delay: Annotated[float, Quantity("h", ge=0)] = setting(
        "The delay charged to a trip that has no path.", "2 h"
    )


class NetworkKeys(BridgeKeys):
    bridges: Annotated[str, source("bridges", "table", columns=BRIDGES)] = setting(
        "A National Bridge Inventory file, or your own table."
    )
    assets: Mapping[str, PricedBridge] = setting(ASSETS, {})
    hazard: Annotated[str, analysis("seismic-hazard")] | None = setting(
        "The analysis whose earthquakes are sampled, or whose official curves are used.", None
    )
    fields: GivenFields | None = setting("Or your own fields of shaking, each with a yearly rate.", None)
    roads: Annotated[str, source("table", "roads", columns=LINKS)] | None = setting(
        "The links that the bridges name, with their traffic and detours; or a road network.", None
    )
    routing: Literal["fixed-detours", "equilibrium"] = setting(
        "Equilibrium needs a `roads` source with trips.", "fixed-detours"
    )
    equilibrium: EquilibriumSettings = setting("For equilibrium traffic.", {})
    link_speed: TravelSpeed = setting("For links that have no speed of their own.", "80 km/h")
    damage: Damage = setting(
        "The repair ratio is by a bridge's state. The rest is by its link's: slight, moderate, major and closed.", {}
    )
    count_approach_spans: bool = setting(
        "Count an inventory's approach spans in Hazus's repair ratio for complete damage, 2 over the spans.", False
    )
    # Named here for its place: uncertain settings are sampled in the order of their fields.
    costs: RoadCosts = RoadPricing.model_fields["costs"]  # type: ignore[assignment]
    horizon: Annotated[int, WholeYears(ge=1, le=200)] = setting("How far ahead to look.", "30 yr")
    discount_rate: Annotated[float, Quantity("1", ge=0, le=0.5)] = setting("Per year.", 0.02)

    @model_validator(mode="after")
    def _check_network(self) -> Self:
        if (self.hazard is None) == (self.fields is None):
            raise InputError("give either `hazard` or `fields`")
        if self.routing == "equilibrium" and self.roads is None:
            raise InputError("equilibrium traffic needs `roads`: a `roads` source with its trips")
        return self

    def physical_key(self, *more: object) -> str:
        """All that the damage and the traffic depend on. Prices can then vary without their being worked out again."""
        keys = [key for key in NetworkKeys.model_fields if key not in ("costs", "discount_rate")]
        return repr([getattr(self, key) for key in keys] + [self._left_to_hazus, *more])


class NetworkSettings(RoadPricing, NetworkKeys):
    ALIASES: ClassVar[Aliases] = {
        **BRIDGE_ALIASES,
        "repair_ratios": "damage.repair_ratio",
        "links": "roads",
        "traffic": "routing",
    }

    @classmethod
    def taken(
        cls, written: Mapping[str, Any], assets: Mapping[str, Mapping[str, Any]], costs: Mapping[str, Any]
    ) -> dict[SettingPath, SettingPath]:
        return super().taken(written, assets, costs) | bridges_taken(PricedBridge, written, assets)
