"""What a study may say of a network's earthquake losses."""

from typing import Annotated, ClassVar

from searoom.study.aliases import requirement
from searoom.study.quantities import Quantity, Whole
from searoom.study.random import FIXED
from searoom.study.settings import setting
from searoom.subjects.seismic.network_settings import NetworkSettings


class Settings(NetworkSettings):
    """What do earthquakes cost this road network each year, and which bridges, links and faults drive it?"""

    TITLE = "Earthquake loss of a road network"
    OWN_SET = "dong-2016-ch5"
    ALIASES: ClassVar = {**NetworkSettings.ALIASES, "limit": requirement("greatest_collapse_frequency")}
    RENAMED_RESULTS: ClassVar = {"present_value": "lifecycle_loss"}
    REQUIRABLE: ClassVar = {"greatest_collapse_frequency": Quantity("1/yr", ge=0)}

    samples: Annotated[int, Whole(ge=100, le=5_000_000)] | None = setting(
        "Earthquakes drawn: by default 20,000, or 500 with equilibrium traffic.", None
    )
    jobs: Annotated[int, Whole(ge=1, le=1000)] | None = setting(
        "The jobs that share them, which changes no result. By default one for each 25,000, or each 250.", None
    )
    return_periods: list[Annotated[float, Quantity("yr", gt=0), FIXED]] = setting(
        "For the loss in one earthquake.", ["475 yr"]
    )

    @property
    def draws(self) -> int:
        return self.samples or (500 if self.routing == "equilibrium" else 20_000)

    def parts(self) -> int:
        jobs = self.jobs or -(-self.draws // (250 if self.routing == "equilibrium" else 25_000))
        return jobs if jobs > 1 else 0
