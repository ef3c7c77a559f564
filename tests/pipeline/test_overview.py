"""The risk register of a study with several analyses."""

import pandas as pd
import pytest

from searoom.evaluation.outcome import Risk
from searoom.evaluation.register import governing_hazards, register
from searoom.study.document import read_document
from searoom.validation.cases.debris import CHANNEL
from tests.conftest import ROOT


def test_one_accident_is_counted_once_and_only_collapses_are_added():
    entries = register(
        {
            "aashto": [
                Risk("Bay", "vessel collision", "collapse", 2e-4, limit_per_yr=1e-4),
                Risk("Bay", "vessel collision", "collision", 0.05),
            ],
            "causes": [Risk("bay ", "vessel collision", "collapse", 9e-4)],
            "quake": [Risk("Bay", "earthquake", "collapse", 3e-4), Risk("Hill", "earthquake", "collapse", 1e-3)],
            "flood": [Risk("Bay", "flood", "collapse", None)],
        }
    )
    assert [entry.risk.frequency_per_yr for entry in entries] == [0.05, 1e-3, 3e-4, 2e-4, None]
    assert (entries[3].verdict, entries[3].others[0][0]) == ("fails", "causes")
    hill, bay = governing_hazards(entries)
    assert (hill.asset, bay.hazard, bay.not_assessed) == ("Hill", "earthquake", ["flood"])
    assert bay.total_per_yr == pytest.approx(5e-4)


@pytest.mark.slow
def test_the_register_shows_a_sampled_analysis_at_its_mean(run_study):
    study = read_document(ROOT / "config/bridge-collision.yaml").content
    for source in study["sources"].values():
        source["path"] = ROOT / "config" / source["path"]
    bridge = study["analyses"]["crossing"]
    bridge["site"]["least_speed"] = {"distribution": "uniform", "min": "0.8 m/s", "max": "6 m/s"}
    study["analyses"] = {"crossing": bridge | {"uncertainty": {"samples": 32, "sobol_samples": 0}}, "debris": CHANNEL}
    built = run_study(study, report=True)
    risks = pd.read_csv(built.folder / "overview" / "risk_register.csv").set_index("event")
    assert risks["frequency_per_yr"]["collapse"] == pytest.approx(built.value("collapse_frequency"), rel=1e-9)
