"""The bases of the settings of every kind that rests on a named set of defaults, or prices a road.

    class Settings(RoadPricing, OtherKeys):     # RoadPricing is an AnalysisSettings, and has `defaults` and `costs`
        OWN_SET = "dong-2016-ch5"
        damage: Damage = setting("What each state of damage means.", {})

Before validation, the chosen set fills in each of its keys that the class has and that the study leaves out. So a
kind takes part of a set just by having fields of the same dotted paths (`damage.repair_ratio`, `fragility.ageing`),
and `model_fields_set` does not tell what the study stated of those. The report lists the set's values as assumed.
A kind that prices nothing takes `DefaultSetKeys` alone. `settings.default_set` is the set's own name, for a `Risk`.
"""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, get_args

from pydantic import AfterValidator, BaseModel, model_validator

from searoom.errors import InputError, SettingPath, suggest
from searoom.study.aliases import has, split
from searoom.study.analysis import AnalysisSettings
from searoom.study.settings import Model, setting
from searoom.subjects.bridges.damage_settings import HAZUS_KEYS, HazusKeys
from searoom.subjects.bridges.default_sets import DEFAULT_SETS, OWN_CHAPTER
from searoom.subjects.bridges.road_costs import RoadCosts

_NAMES = [OWN_CHAPTER, *DEFAULT_SETS]


def _check_name(name: str) -> str:
    if name not in _NAMES:
        raise InputError(f"'{name}' is not a set of defaults. {suggest(name, _NAMES)}")
    return name


def _known_to(model: type[BaseModel], values: Mapping[str, Any]) -> dict[str, Any]:
    known = {}
    for key in (key for key in values if key in model.model_fields):
        annotation = model.model_fields[key].annotation
        groups = [it for it in (annotation, *get_args(annotation)) if isinstance(it, type) and issubclass(it, Model)]
        known[key] = _known_to(groups[0], values[key]) if groups else values[key]
    return known


def _completed(written: Any, values: Any) -> Any:
    if not isinstance(written, dict) or not isinstance(values, dict):
        return written
    return values | {key: _completed(value, values.get(key)) for key, value in written.items()}


class DefaultSetKeys(HazusKeys):
    # The set of the kind's own source.
    OWN_SET: ClassVar[str]

    defaults: Annotated[str, AfterValidator(_check_name)] = setting(
        f"The set of default prices, repair ratios, downtimes and ageing: {', '.join(DEFAULT_SETS)}, or "
        f"{OWN_CHAPTER} for that of this kind's own chapter. Where it is not stated, a bridge with a Hazus class has "
        "Hazus's repair ratios and restoration in an earthquake, and does not age.",
        OWN_CHAPTER,
    )

    @property
    def default_set(self) -> str:
        return self.defaults if self.defaults in DEFAULT_SETS else self.OWN_SET

    @classmethod
    def assumed(cls, written: Mapping[str, Any]) -> dict[str, Any]:
        name = str(written.get("defaults"))
        name = name if name in DEFAULT_SETS else cls.OWN_SET
        return {"defaults": name} | _known_to(cls, DEFAULT_SETS[name])

    @model_validator(mode="wrap")
    @classmethod
    def _complete(cls, written: Any, handler: Any) -> Any:
        if not isinstance(written, dict):
            return handler(written)
        settings = handler(_completed(written, cls.assumed(written)))
        if written.get("defaults") is None:
            settings._left_to_hazus = tuple(path for path in HAZUS_KEYS if not has(written, split(path)))
        return settings


class RoadPricing(DefaultSetKeys, AnalysisSettings):
    costs: RoadCosts = setting("Unit costs. They win over the study's `costs`, which win over the `defaults`.", {})

    @classmethod
    def taken(
        cls, written: Mapping[str, Any], assets: Mapping[str, Mapping[str, Any]], costs: Mapping[str, Any]
    ) -> dict[SettingPath, SettingPath]:
        return super().taken(written, assets, costs) | {("costs", key): ("costs", key) for key in costs}
