"""How a study describes a ship and its oil."""

from typing import Annotated, Literal, Self, get_args

from pydantic import model_validator

from searoom.errors import InputError
from searoom.readers.base import Column
from searoom.study.quantities import Fraction, Mass, PositiveLength, Quantity
from searoom.study.settings import Model, setting
from searoom.subjects.vessels.columns import optional

ShipType = Literal["tanker", "tug-barge", "oil-barge", "ship", "ferry", "small-craft"]
Design = Literal["SH40", "SH150", "DH40", "DH150"]
Hull = Literal["single", "double"]
Volume = Annotated[float, Quantity("m3", ge=0)]
CARRIERS = ("tanker", "tug-barge", "oil-barge")


class Particulars(Model):
    type: ShipType = setting(
        "The type of vessel. `ship` is any other deep-draught ship; `small-craft` takes in tugs.", "tanker"
    )
    layout: Design | None = setting("A published tanker. By default that of the same hull nearest in length.", None)
    hull: Hull | None = setting(
        "Its hull. By default that of the layout; else double for a tanker or a tug-barge unit.", None
    )
    length: PositiveLength | None = setting("Its length. By default the layout's own.", None)
    beam: PositiveLength | None = setting("Its beam. By default the layout's own, or estimated from the length.", None)
    draught: PositiveLength | None = setting(
        "Its draught. By default as for the beam, less an allowance for a part load.", None
    )
    displacement: Mass | None = setting("Its mass. By default from `lightship`, or a block coefficient of 0.78.", None)
    lightship: Mass | None = setting("Its empty mass, to which cargo, fuel and ballast are added.", None)
    bow_half_angle: Annotated[float, Quantity("deg", gt=0, le=90)] | None = setting(
        "Half its bow's entrance angle. By default 38° for a tank vessel, 17° for a ferry, and else 20°.", None
    )
    cargo: Literal["crude", "product", "none"] | None = setting(
        "Its cargo. By default crude, or product in a barge.", None
    )
    cargo_fill: Fraction | None = setting("How full each cargo tank is. By default full.", None)
    cargo_volume: Volume | None = setting("The cargo aboard, in place of `cargo_fill`.", None)
    heavy_fuel: Volume | None = setting("The bunkers aboard. By default estimated for a deep-draught ship.", None)
    diesel: Volume | None = setting("The diesel aboard. That of a small craft is not counted unless given.", None)

    @model_validator(mode="after")
    def _is_one_ship(self) -> Self:
        if self.length is None and self.layout is None:
            raise InputError("give the ship's `length`, or the `layout` of a published tanker")
        if self.cargo_fill is not None and self.cargo_volume is not None:
            raise InputError("give either `cargo_fill` or `cargo_volume`")
        return self


FUEL = (
    optional("heavy_fuel", "The bunkers aboard.", "m3", ge=0, aliases=("bunker", "bunkers")),
    optional("diesel", "The diesel aboard.", "m3", ge=0),
)
FUEL_LIST = (
    Column("type", "The type of vessel.", type="text", choices=get_args(ShipType)),
    Column("length", "Its length.", "m", gt=0, aliases=("loa",)),
    *FUEL,
)
PARTICULARS = (
    optional("type", "The type of vessel.", type="text", choices=get_args(ShipType)),
    optional("layout", "A published tanker's layout.", type="text", choices=(*get_args(Design), "none")),
    optional("hull", "Single or double.", type="text", choices=get_args(Hull)),
    optional("length", "Its length.", "m", gt=0, aliases=("loa",)),
    optional("beam", "Its beam.", "m", gt=0, aliases=("breadth",)),
    optional("draught", "Its draught.", "m", gt=0, aliases=("draft",)),
    optional("displacement", "Its displacement.", "kg", gt=0),
    optional("lightship", "Its empty mass.", "kg", gt=0),
    optional("bow_half_angle", "Half its bow's entrance angle.", "deg", gt=0, le=90),
    optional("cargo", "Its cargo.", type="text", choices=("crude", "product", "none")),
    optional("cargo_fill", "How full each cargo tank is.", "1", ge=0, le=1),
    optional("cargo_volume", "The cargo aboard.", "m3", ge=0),
    *FUEL,
)
