"""A region's landings, and the index of lost gear that rests on them."""

from datetime import date

import pandas as pd

from searoom.resources import WORKFLOW_ROOT
from searoom.services import client, foss
from searoom.starting.draft import Draft, Entry, Noted
from searoom.starting.lookup import NotFound
from searoom.starting.states import State
from searoom.subjects.vessels.wording import listing

_EXAMPLE = WORKFLOW_ROOT / "data" / "raw" / "whale-entanglement"
_YEARS_TRIED = 5
# The region of Brown (2021) whose entanglements stand for each coast's.
_REGIONS = dict.fromkeys(("CA", "OR", "WA"), "Pacific")
_REGIONS |= dict.fromkeys(("ME", "NH", "MA", "RI", "CT", "NY", "NJ", "DE", "MD", "VA", "NC", "SC", "GA"), "New England")
# Brown (2021), table 5.2.
_LOSSES = {"pots and traps": 0.19, "gillnets": 0.058, "other": 0.1443}


def _newest_year(states: list[State]) -> int:
    service, today = foss.Settings(state=[state.name for state in states]), date.today()
    newest = service.newest(today).year
    for year in range(newest, newest - _YEARS_TRIED, -1):
        parts = service.parts((date(year, 1, 1), date(year, 12, 31)), today)
        if any(item.get("pounds") for part in parts for item in client.fetch_json(part.url)["items"]):
            return year
    raise NotFound(f"NOAA has none for {listing(service.state)} from {newest - _YEARS_TRIED + 1} to {newest}")


def add_landings(draft: Draft, states: list[State]) -> None:
    with draft.attempt("Landings"):
        if not states:
            raise NotFound("they are published by state, and no bridge shows which state this is")
        year, names = _newest_year(states), [state.name for state in states]
        rolling = year == foss.Settings().newest(date.today()).year
        draft.sources["landings"] = Entry(
            {"service": "foss", "state": names, "period": "last 1 year" if rolling else year},
            "NOAA has no finer unit than the state.",
        )
        draft.found.append(f"Commercial landings of all of {listing(names)} in {year}.")
        _add_index(draft, states)


def _add_index(draft: Draft, states: list[State]) -> None:
    region = next(filter(None, (_REGIONS.get(state.letters) for state in states)), None)
    published = pd.read_csv(_EXAMPLE / "gear.csv")
    cases = published[published["region"] == region].groupby("gear")["cases"].sum()
    gears = {gear: {"loss": loss, "cases": int(cases[gear]) if region else None} for gear, loss in _LOSSES.items()}
    draft.files["species_to_gear.csv"] = (_EXAMPLE / "species_to_gear.csv").read_text("utf-8")
    draft.sources["species"] = Entry(
        {"kind": "table", "path": "species_to_gear.csv", "origin": "searoom's example; assumed, and model-labelled"},
        "ASSUMED: the landings do not say the gear. Replace these shares with your region's.",
    )
    keys = {
        "kind": "whale-entanglement",
        "landings": "landings",
        "species_to_gear": "species",
        "presence": Noted(1, "ASSUMED: whales are present all year, which is the upper bound."),
        "gears": Noted(gears, "ASSUMED: the losses and the identified cases of Brown (2021), tables 5.2, 5.5 and 5.6."),
        "regions": {listing(state.name for state in states): {}},
    }
    draft.analyses["lost_gear"] = Entry(keys, active=region is not None)
    if region is None:
        draft.missing.append("Whale entanglements by gear for this coast, and so the index of lost gear.")
        return
    draft.assumed.append(
        "The index of lost gear is of whole states. It takes whales as present all year, the gear of each species from "
        f"an unreviewed table, and the losses and the cases ({region}) from Brown (2021)."
    )
