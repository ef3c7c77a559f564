"""What each state of damage means, and how a fragility weakens with age: for one bridge and for a network alike."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, PrivateAttr, model_validator

from searoom.errors import InputError
from searoom.study.quantities import Fraction, NonNegative, Number, Positive, Quantity, Years
from searoom.study.settings import Model, setting
from searoom.subjects.bridges.default_sets import AGEING, BRIDGE_DAMAGE, from_set

STATES = ("slight", "moderate", "major", "complete")


def _one_for_each_state(written: Any) -> Any:
    if not isinstance(written, list | tuple) or len(written) != len(STATES):
        raise InputError("give a list of four values: for slight, moderate, major and complete damage")
    return written


def _one_or_one_for_each_state(written: Any) -> Any:
    return _one_for_each_state(written) if isinstance(written, list | tuple) else [written] * len(STATES)


def _one_or_many(schema: Any) -> BeforeValidator:
    return BeforeValidator(_one_or_one_for_each_state, json_schema_input_type=schema | list[schema])


BY_STATE = BeforeValidator(_one_for_each_state)
Days = Annotated[float, Quantity("d", ge=0)]
SpeedShare = Annotated[float, Quantity("1", gt=0, le=1)]
# Written as one value, or one for each state. The analysis always sees four.
Dispersion = Annotated[list[Positive], _one_or_many(Positive)]
SpeedShares = Annotated[list[SpeedShare], _one_or_many(SpeedShare)]


# The settings for which a bridge with a Hazus class has defaults of its own.
HAZUS_KEYS = ("damage.repair_ratio", "damage.downtime", "damage.open_share", "damage.speed_share", "fragility.ageing")


class HazusKeys(Model):
    """`DefaultSetKeys` fills this in."""

    _left_to_hazus: tuple[str, ...] = PrivateAttr(())

    def hazus_gives(self, *paths: str) -> bool:
        """Whether the study states neither any of these HAZUS_KEYS nor its `defaults`."""
        return all(path in self._left_to_hazus for path in paths)


class Damage(Model):
    repair_ratio: Annotated[list[NonNegative], BY_STATE] = from_set(
        "Repair cost over rebuilding cost, from slight to complete damage.", BRIDGE_DAMAGE["repair_ratio"]
    )
    open_share: Annotated[list[Fraction], BY_STATE] = from_set(
        "The share of the traffic that can still cross: the functionality left.", BRIDGE_DAMAGE["open_share"]
    )
    downtime: Annotated[list[Days], BY_STATE] = from_set("How long traffic is restricted.", BRIDGE_DAMAGE["downtime"])
    speed_share: SpeedShares = from_set(
        "The speed of that traffic, over the intact speed: one value, or one for each state.",
        BRIDGE_DAMAGE["speed_share"],
    )


class DamageWithDeaths(Damage):
    death_share: Annotated[list[Fraction], BY_STATE] = setting(
        "The deaths in each state, as a share of `costs.deaths_per_collapse`.", [0, 0, 0, 1]
    )


class Ageing(Model):
    """A parameter at the age of t years is 1 − rate × t^exponent of the new bridge's."""

    rate: NonNegative = setting("The rate for the medians; 0 for no ageing.", AGEING["rate"])
    exponent: Positive = setting("The exponent for the medians.", AGEING["exponent"])
    oldest: Years | None = setting("An older bridge is held at this age.", None)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.oldest is not None and self.rate * self.oldest**self.exponent >= 1:
            raise InputError("this law leaves no strength at the age `oldest`")
        return self


class AgeingWithDispersion(Ageing):
    dispersion_rate: Number = setting("The rate for the dispersions.", 0)
    dispersion_exponent: Positive = setting("The exponent for the dispersions.", 1)
