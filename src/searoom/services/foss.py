"""Landings from NOAA Fisheries' One Stop Shop, a year at a time."""

import json
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

from pydantic import Field

from searoom.services.addresses import with_query
from searoom.services.base import Part, Service, Several
from searoom.services.downloads import Facts
from searoom.services.pages import Page, all_pages, confirmed, get_page, write_joined
from searoom.services.periods import Days, PeriodSetting

BASE = "https://apps-st.fisheries.noaa.gov/ods/foss/landings"
_COASTS = {"FLORIDA": ("FLORIDA-EAST", "FLORIDA-WEST")}


class Settings(Service):
    KINDS, BASE, ORIGIN = ("landings",), BASE, "NOAA Fisheries One Stop Shop (FOSS)"
    OF_GAPS = "Nothing is known of the landings then, which need not have been zero."
    TRIAL: ClassVar[dict[str, Any]] = {"period": 2022, "state": "Maine", "species": "lobster"}

    period: PeriodSetting | None = Field(default=None, description="Every year that it touches. Else all years.")
    state: Several | None = Field(default=None, description="A state's name, or a list of them. Else all.")
    species: str | None = Field(default=None, description="Text that the species' name holds, such as LOBSTER.")
    collection: str = Field(default="Commercial", description="Or Recreational.")

    def newest(self, today: date) -> date:
        """A year is partial until late in the next."""
        return date(today.year - 2, 12, 31)

    def cautions(self, days: Days | None, today: date) -> list[str]:
        if days and days[1] <= self.newest(today):
            return []
        return [
            f"Landings after {self.newest(today).year} may be incomplete: a year is partial until late in the next."
        ]

    def _address(self, wanted: dict[str, Any], offset: int) -> str:
        asked = {"q": json.dumps(wanted, separators=(",", ":")), "limit": 10000, "offset": offset}
        return with_query(f"{self.base}/", asked)

    def _fetch(self, wanted: dict[str, Any], target: Path, known: Facts) -> Facts:
        def following(pages: list[Page]) -> str | None:
            more = pages[-1].document.get("hasMore") and pages[-1].records
            return self._address(wanted, sum(len(page.records) for page in pages)) if more else None

        pages = all_pages(get_page(self._address(wanted, 0), "items"), "items", following)
        return write_joined(confirmed(pages, "items"), "items", target)

    def parts(self, days: Days | None, today: date) -> list[Part]:
        named = (state.upper() for state in self.state or [""])
        states, parts = list(dict.fromkeys(each for state in named for each in _COASTS.get(state, [state]))), []
        species = self.species and {"$like": f"%{self.species.upper()}%"}
        for year in range(days[0].year, days[1].year + 1) if days else [0]:
            for state in states:
                keys = {"year": year, "state_name": state, "collection": self.collection, "ts_afs_name": species}
                wanted = {key: value for key, value in keys.items() if value}
                span = (date(year, 1, 1), date(year, 12, 31)) if year else None
                name, about = f"landings-{year or 'all'}.json", state.title() * (len(states) > 1)
                parts.append(Part(self._address(wanted, 0), name, partial(self._fetch, wanted), span, about=about))
        return parts
