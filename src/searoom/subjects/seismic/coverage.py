"""Which places a hazard analysis's sources cover. Any other is refused, since its hazard would come out near zero."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from searoom.arrays import Array
from searoom.errors import InputError
from searoom.evaluation.notes import Notes
from searoom.geo import sphere
from searoom.models.seismic import regions
from searoom.models.seismic.background import Background
from searoom.models.seismic.cascadia import Interface, Slab
from searoom.models.seismic.ground_motion import EASTERN
from searoom.models.seismic.hazard import HazardModel, Source

# In km: the background covers a place that is this near one of its cells; and Cascadia matters to one this near.
_NEAR_CELL, _NEAR_CASCADIA = 50.0, 150.0


def refusal(names: Sequence[str], positions: Array, vs30: Any, refused: Any, cause: str, setting: str) -> InputError:
    """It names the first place of those `refused`, and says where its official curve is to be had."""
    row, count = int(np.argmax(refused)), int(np.sum(refused))
    lon, lat = positions[row]
    address = regions.curve_address(lon, lat, float(np.nan_to_num(np.broadcast_to(vs30, len(names))[row], nan=760)))
    remedy = "Give its hazard curve as a `hazard-curves` source under `curves`"
    remedy += f", from {address}" if address else ", from its country's model"
    others = f" The same holds for {count - 1:,} more." if count > 1 else ""
    return InputError(
        f"'{names[row]}', at [{lon:g}, {lat:g}], is not covered: {cause}.{others} {remedy} ; or give earthquake "
        "sources of your own for it, or leave it out with `within`",
        setting=setting,
    )


@dataclass(frozen=True)
class Coverage:
    # The positions, among the model's sources, of those that hold only in the western United States.
    western: list[int]
    # Whether the catalog of earthquakes would go through a western ground-motion model that the study did not choose.
    catalog_by_default: bool
    has_fault_catalog: bool
    # Of the area sources, the catalog's among them.
    borders: list[list[list[float]]]

    def covers(self, model: HazardModel, positions: Array) -> Any:
        places, west = sphere.vectors(*positions.T), regions.in_west(*positions.T)
        covered, western = np.zeros(len(places), bool), set(self.western)
        for number, source in enumerate(model.sources):
            rows = np.flatnonzero(~covered & (west | (number not in western)))
            if len(rows) and not isinstance(source, Interface | Slab):
                covered[rows] = model.reaches(source, places[rows])
        return covered

    def check(
        self, model: HazardModel, names: Sequence[str], positions: Array, vs30: Any, setting: str, notes: Notes
    ) -> None:
        """Refuse a place that is not covered, and warn of what the sources lack at the others."""
        east, uncovered = regions.in_east(*positions.T), ~self.covers(model, positions)
        if self.western and (outside := uncovered & ~regions.in_west(*positions.T)).any():
            cause = "the national model's western files hold only in the lower 48 states, west of the Rocky Mountains"
            raise refusal(names, positions, vs30, outside, cause, setting)
        if uncovered.any():
            cause = f"no usable earthquake source lies within {model.max_distance:g} km of it"
            raise refusal(names, positions, vs30, uncovered, cause, setting)
        if east.any():
            if self.catalog_by_default:
                cause = (
                    "it is in the central or eastern United States, where the default, western, model of shaking does "
                    f"not hold. To use the catalog there, set `ground_motion` to {' or '.join(EASTERN)}"
                )
                raise refusal(names, positions, vs30, east, cause, setting)
            model_holds = model.motion.name in EASTERN
            notes.warnings.append(
                f"The hazard may be greatly understated at {counted(names, east)}, in the central or eastern United "
                "States. A catalog of earthquakes misses the large earthquakes of New Madrid and Charleston"
                f"{'' if model_holds else ', and the ground-motion model is not an eastern one'}. Use official curves."
            )
        if self.has_fault_catalog and (bare := ~self._has_background(model.sources, positions)).any():
            notes.warnings.append(
                f"The hazard is understated at {counted(names, bare)}: only mapped faults are modelled there. Away "
                "from them the rate of shaking can be ten or more times too low. Add background rates or a catalog of "
                "earthquakes, or use official curves."
            )
        modelled = any(isinstance(source, Interface) for source in model.sources)
        if not modelled and (near := Slab().nearest(sphere.vectors(*positions.T)) <= _NEAR_CASCADIA).any():
            notes.warnings.append(
                f"The hazard is understated at {counted(names, near)}: the Cascadia subduction zone is within "
                "reach, and is not modelled."
            )

    def _has_background(self, sources: Sequence[Source], positions: Array) -> Any:
        found = np.zeros(len(positions), bool)
        for border in self.borders:
            found |= sphere.inside(border, *positions.T)
        for source in sources:
            if isinstance(source, Background):
                found |= source.nearest(sphere.vectors(*positions.T)) <= _NEAR_CELL
        return found


def counted(names: Sequence[str], chosen: Any) -> str:
    """Such as "Seattle and 3 other sites"."""
    others = int(np.sum(chosen)) - 1
    return names[int(np.argmax(chosen))] + (f" and {others:,} other site{'s' * (others > 1)}" if others else "")
