"""The base of the settings of the kinds that assess one bridge."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Self

from pydantic import model_validator

from searoom.errors import InputError, SettingPath
from searoom.study.aliases import Aliases
from searoom.study.quantities import Whole
from searoom.study.settings import LonLat, analysis, setting, source
from searoom.subjects.bridges.damage_settings import DamageWithDeaths
from searoom.subjects.bridges.pricing import RoadPricing
from searoom.subjects.bridges.settings import Age, Bridge, Fragility, Structure, given

# What every bridge needs, from the analysis, its asset or the inventory.
DECK_AND_TRAFFIC = ("length", "width", "daily_traffic", "detour_length")
_FITTED_ROUTES, _STATED_ROUTES = ("demands", "oscillator"), ("demand", "hazus", "curves")


def _routes(written: Mapping[str, Any]) -> set[str]:
    stated = written["fragility"] if isinstance(written.get("fragility"), dict) else {}
    fitted = {name for name in _FITTED_ROUTES if written.get(name) is not None}
    return fitted | {name for name in _STATED_ROUTES if stated.get(name) is not None}


class OneBridge(Structure, RoadPricing):
    ALIASES: ClassVar[Aliases] = {
        "bridge.name": "asset",
        "bridge.position": "position",
        "bridge.traffic": "bridge.daily_traffic",
        "fragility.curves.dispersions": "fragility.curves.dispersion",
    }
    FROM_ASSET: ClassVar[Mapping[str, str]] = {
        **{f"bridge.{key}": key for key in DECK_AND_TRAFFIC},
        **{key: key for key in ("position", "inventory", "inventory_id", "age", "fragility", "damage")},
    }

    bridge: Bridge = setting("The bridge and its traffic.", {})
    position: LonLat | None = setting("Its [longitude, latitude].", None)
    inventory: Annotated[str, source("bridges")] | None = setting(
        "The bridge inventory, which supplies what the study does not state of the bridge.", None
    )
    inventory_id: str | None = setting("The bridge's structure number.", None)
    year: Annotated[int, Whole(ge=1800, le=2300)] | None = setting(
        "The year of the assessment, for the age of a bridge of the inventory.", None
    )
    age: Age | None = setting("The age of the bridge today. By default the inventory's, or else 0.", None)
    hazard: Annotated[str, analysis("seismic-hazard")] | None = setting(
        "The analysis whose hazard curve gives the shaking.", None
    )
    site: str | None = setting(
        "The bridge's site in that analysis. By default that of its asset, its number or its position.", None
    )
    fragility: Fragility = setting("The seismic fragility, or the capacities that go with fitted demands.", {})
    damage: DamageWithDeaths = setting("What each state of damage means.", {})

    @classmethod
    def taken(
        cls, written: Mapping[str, Any], assets: Mapping[str, Mapping[str, Any]], costs: Mapping[str, Any]
    ) -> dict[SettingPath, SettingPath]:
        taken, own = super().taken(written, assets, costs), _routes(written)
        described = _routes(assets.get(str(written.get("asset")), {}))
        if own and described and own != described:
            del taken[("fragility",)]
        return taken

    @classmethod
    def assumed(cls, written: Mapping[str, Any]) -> dict[str, Any]:
        assumed = super().assumed(written)
        # Fitted demands have ages of their own.
        if _routes(written) & {*_FITTED_ROUTES}:
            assumed.pop("fragility", None)
        return assumed

    @property
    def is_shaken(self) -> bool:
        """Whether the analysis needs a seismic fragility."""
        return True

    @property
    def uses_age(self) -> bool:
        return True

    @property
    def fragility_routes(self) -> list[str]:
        return given(self, _FITTED_ROUTES) + [f"fragility.{name}" for name in given(self.fragility, _STATED_ROUTES)]

    @property
    def is_of_hazus(self) -> bool:
        return self.fragility.hazus is not None or not self.fragility_routes

    @property
    def intensity(self) -> str:
        """What the fragility curves are of."""
        if self.fragility.curves:
            return self.fragility.curves.intensity
        return "Sa(1.0)" if self.is_of_hazus else "PGA"

    @model_validator(mode="after")
    def _check_bridge(self) -> Self:
        if self.inventory and not self.inventory_id:
            raise InputError("needs the bridge's `inventory_id`", setting="inventory")
        if not self.inventory:
            if lacking := [f"`{key}`" for key in DECK_AND_TRAFFIC if getattr(self.bridge, key) is None]:
                message = f"needs {', '.join(lacking)}: give that here, in the asset, or by an `inventory`"
                raise InputError(message, setting="bridge")
            if self.fragility.hazus and self.fragility.hazus.name is None:
                raise InputError("needs its `class`, or an `inventory`", setting="fragility.hazus")
            if self.year is not None:
                raise InputError("is used only with an `inventory`", setting="year")
        if self.site is not None and self.hazard is None:
            raise InputError("is used only with `hazard`", setting="site")
        routes = self.fragility_routes
        if self.is_shaken and (len(routes) > 1 or not (routes or self.inventory)):
            together = f", not {' and '.join(f'`{name}`' for name in routes)} together" if routes else ""
            raise InputError(
                "give the bridge's fragility by one of `demands`, `oscillator`, `fragility.demand`, `fragility.hazus` "
                f"and `fragility.curves`{together or ', or take it from an `inventory`'}"
            )
        if "dispersion" in self.fragility.model_fields_set and not self.is_of_hazus:
            raise InputError("is for a Hazus class. Fitted demands have their own", setting="fragility.dispersion")
        return self
