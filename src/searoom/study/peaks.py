"""What a study may say of a record of annual peaks, beyond its file."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import model_validator

from searoom.errors import InputError
from searoom.study.quantities import Quantity, Whole
from searoom.study.random import FIXED
from searoom.study.settings import Model, setting

WaterYear = Annotated[int, Whole(ge=-10_000, le=2200)]
Flow = Annotated[float, Quantity("m3/s", gt=0), FIXED]


class Period(Model):
    first_year: WaterYear = setting("Its first water year.")
    last_year: WaterYear = setting("Its last.")
    threshold: Flow = setting("Any flood of these years that reached this flow is known. The others stayed under it.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.last_year < self.first_year:
            raise InputError("is before `first_year`", setting="last_year")
        return self


class HistoricFlood(Model):
    year: WaterYear = setting("Its water year. It replaces that year's row of the file.")
    low: Flow = setting("The least that its flow can have been.")
    high: Flow | None = setting("The most; the same as `low` for a known flow. By default there is no bound.", None)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.high is not None and self.high < self.low:
            raise InputError("is less than `low`", setting="high")
        return self


class PeakRecord(Model):
    regional_skew: Annotated[float, Quantity("1", ge=-3, le=3)] | None = setting(
        "The regional skew of the logarithms, to weight the station's with.", None
    )
    regional_skew_error: Annotated[float, Quantity("1", gt=0)] | None = setting(
        "Its mean square error, from the same regional study. Without it, that of Bulletin 17B's map is assumed.", None
    )
    periods: list[Period] = setting("Years without a gauge in which every large flood is known.", [])
    historic_floods: list[HistoricFlood] = setting("Floods that the file lacks, or that are known as a range.", [])
    low_threshold: Annotated[float, Quantity("m3/s", ge=0), FIXED] | None = setting(
        "Peaks under this are censored as low floods. By default the multiple Grubbs-Beck test sets it.", None
    )

    @model_validator(mode="after")
    def _check_record(self) -> Self:
        for earlier, later in pairwise(sorted(self.periods, key=lambda period: period.first_year)):
            if later.first_year <= earlier.last_year:
                raise InputError(f"two periods hold the year {later.first_year}", setting="periods")
        for earlier_year, year in pairwise(sorted(flood.year for flood in self.historic_floods)):
            if year == earlier_year:
                raise InputError(f"the year {year} is given twice", setting="historic_floods")
        return self
