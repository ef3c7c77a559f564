"""What a study may say of an earthquake that has happened, and of the bridges that it shook."""

from collections.abc import Mapping
from typing import Annotated, Any

from searoom.errors import SettingPath
from searoom.study.analysis import AnalysisSettings
from searoom.study.quantities import Quantity
from searoom.study.settings import setting, source
from searoom.subjects.seismic.bridge_settings import ASSETS, InventoryKeys, PricedBridge, bridges_taken
from searoom.subjects.seismic.columns import BRIDGES


class Settings(AnalysisSettings, InventoryKeys):
    """After this earthquake, which bridges should be inspected first?"""

    TITLE = "Bridge inspection after an earthquake"

    shakemap: Annotated[str, source("shakemap")] = setting("The ShakeMap's grid, and optionally its uncertainty.")
    bridges: Annotated[str, source("bridges", "table", columns=BRIDGES)] = setting(
        "A National Bridge Inventory file, or your own table."
    )
    assets: Mapping[str, PricedBridge] = setting(ASSETS, {})
    component_factor: Annotated[float, Quantity("1", gt=0, le=2)] = setting(
        "Multiplies the map's shaking, which is the larger horizontal component. About 0.85 gives the geometric mean.",
        1,
    )

    @classmethod
    def taken(
        cls, written: Mapping[str, Any], assets: Mapping[str, Mapping[str, Any]], costs: Mapping[str, Any]
    ) -> dict[SettingPath, SettingPath]:
        return super().taken(written, assets, costs) | bridges_taken(PricedBridge, written, assets)
