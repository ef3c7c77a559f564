"""Reports of the studies that the examples do not show."""

import html
import re

import pytest

from searoom.validation.cases.hulls import DECK, PLANNING, ZONES
from tests.hulls.test_planning import BOX
from tests.hulls.test_routing import NORTH, ROUTING, SAILED, STORM, without
from tests.test_examples import LEAKS

ODD = "<b>$x$ #1"
FILES = NORTH | {
    "routes": f"route,repair_loss_usd,fatigue_damage,travel_time_s,co2_kg\n{ODD},0,0,0,0\nfar,1,0,900000,1\n",
    "storm": STORM.replace("7.62", "0"),
    "forecast": "lon,lat,time,Hs (m),Tp (s),waves_to_deg\n"
    + "".join(f"-40,{lat},2024-01-01 0{hour}:00,4,9,10\n" for lat in (40, 41) for hour in (0, 6)),
    "zones": ZONES,
    "box": BOX,
    "findings": f"detail,age_yr,method,found\n{ODD},4,mpi,yes\n",
    "details": f"detail,group\n{ODD},alone\n",
}
FATIGUE = {"kind": "fatigue-updating", "types": {"deck": DECK}}
ANALYSES = {
    "routes": without(ROUTING, "legs", "origin", "destination")
    | {"routes": "routes", "risk_attitude": 0, "sweep": {"risk_attitude": [-1, 1]}},
    "calm": SAILED | {"legs": "storm"},
    "timed": SAILED | {"waypoints": "waypoints", "forecast": "forecast", "departure": "2024-01-01T01:00Z"},
    "box": PLANNING | {"section": {"elements": "box", "method": "closed-form"}, "budget": "0 USD", "age": "9 yr"},
    "unseen": FATIGUE
    | {"threshold": 1e9, "asset": "The ship", "cases": {"thin": {"types.deck.critical_depth": "9 mm"}}},
    "cracked": FATIGUE | {"details": "details", "findings": "findings", "yearly_target": 1e-3, "built": "2020-01-01"},
}


@pytest.mark.slow
def test_unusual_studies_read_well(run_study):
    sources = {name: {"kind": "table", "path": f"{name}.csv"} for name in FILES}
    files = {f"{name}.csv": text for name, text in FILES.items()}
    built = run_study({"units": "us", "sources": sources, "analyses": ANALYSES}, files, report=True)
    text = html.unescape(re.sub(r"(?s)<(style|svg).*?</\1>|<[^>]*>", " ", built.html))
    assert [text[leak.start() - 60 : leak.end() + 30] for leak in LEAKS.finditer(text)] == []
    for sentence in (
        f"The best route is {ODD}",
        "is to inspect nothing",
        "No inspection falls due",
        "1 is already due",
    ):
        assert sentence in text
