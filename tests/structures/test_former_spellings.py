"""Each key of the first release gives the same settings as its spelling today."""

import pytest

from searoom.study.aliases import rewrite
from searoom.study.analysis import build, overridden
from searoom.study.kinds import find_kind
from searoom.validation.cases.lifecycle import STUDY
from searoom.validation.cases.structures import AGEING, SEQUENCE
from tests.structures.test_lifecycle import ONE_FLOOD, SITE

DAYS = ["1 d", "2 d", "3 d", "4 d"]
CURVES = {"fragility": {"curves": {"intensity": "PGA", "medians": ["0.2 g", "0.3 g", "0.4 g", "0.5 g"]}}}
SCOURED = STUDY | {"flood": SITE | ONE_FLOOD | {"pier": {"width": "1 m", "length": "5 m", "nose": "round"}}}
SPELLINGS = [
    *((base, {"bridge.name": "Mill"}, {"asset": "Mill"}) for base in (AGEING, SEQUENCE, STUDY)),
    *((base, {"bridge.position": [1, 2]}, {"position": [1, 2]}) for base in (AGEING, SEQUENCE, STUDY)),
    *((base, {"damage.closure": DAYS}, {"damage.downtime": DAYS}) for base in (AGEING, STUDY)),
    (
        AGEING | {"bridge": {"length": "6 m", "width": "5 m", "detour_length": "1 km"}},
        {"bridge.traffic": "5 /d"},
        {"bridge.daily_traffic": "5 /d"},
    ),
    (AGEING | CURVES, {"fragility.curves.dispersions": [0.5] * 4}, {"fragility.curves.dispersion": 0.5}),
    (AGEING, {"life": "90 yr"}, {"final_age": "90 yr"}),
    (AGEING, {"loss_limit": "5 USD"}, {"require": {"name": "loss", "at_most": "5 USD"}}),
    (SEQUENCE, {"least_resilience": 0.8}, {"require": {"name": "resilience_with_aftershock", "at_least": 0.8}}),
    (STUDY, {"limit": "1e-4 /yr"}, {"require": {"name": "collapse_frequency", "at_most": "1e-4 /yr"}}),
    (STUDY, {"continuous_discount_rate": 0.03}, {"discount_rate": 0.03, "compounding": "continuous"}),
    (SCOURED, {"flood.pier.angle": "10 deg"}, {"flood.pier.skew": "10 deg"}),
]


@pytest.mark.parametrize(("base", "old", "new"), SPELLINGS, ids=[next(iter(old)) for _, old, _ in SPELLINGS])
def test_a_former_key_means_the_same(base, old, new):
    model = find_kind(base["kind"]).settings
    rewritten, _ = rewrite(overridden(base, old), model.ALIASES)
    assert build(model, rewritten).settings == build(model, overridden(base, new)).settings
