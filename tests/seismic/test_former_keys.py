import pytest

from searoom.study.aliases import rewrite
from searoom.study.analysis import build
from searoom.study.kinds import built_in
from searoom.validation.cases.debris import CHANNEL

NETWORK = {"bridges": "bridges", "hazard": "hazard"}
HOSPITAL = {"shaking": {"mean": "0.5 g", "sd": "0.2 g"}, "patients": {"1": "90 /d"}}
CURVES = {"medians": ["0.1 g", "0.2 g", "0.3 g", "0.4 g"]}
DAYS = ["1 d", "2 d", "3 d", "4 d"]
OF_BRIDGES = [
    ({"closure": "never"}, {"closing_state": "never"}),
    ({"ageing": {"rate": 0}}, {"fragility": {"ageing": {"rate": 0}}}),
    (
        {"link_states": {"capacity": [0.9, 0.8, 0.7], "speed": [0.6, 0.5, 0.4]}},
        {"damage": {"open_share": [0.9, 0.8, 0.7, 0], "speed_share": [0.6, 0.5, 0.4, 1]}},
    ),
]
OF_NETWORKS = [
    *OF_BRIDGES,
    ({"links": "roads", "traffic": "equilibrium"}, {"roads": "roads", "routing": "equilibrium"}),
    (
        {"repair_ratios": [0.1, 0.2, 0.3, 1], "link_states": {"downtime": DAYS}},
        {"damage": {"repair_ratio": [0.1, 0.2, 0.3, 1], "downtime": DAYS}},
    ),
]
OF_HOSPITALS = [
    *OF_BRIDGES,
    ({"detour": "3 km"}, {"detour_length": "3 km"}),
    ({"hospital": {"position": [1, 2]}}, {"position": [1, 2]}),
    *(
        ({"hospital": {part: CURVES | {"beta": 0.5}}}, {"hospital": {part: CURVES | {"dispersion": 0.5}}})
        for part in ("structure", "contents")
    ),
]


def limit(result):
    return {"limit": "1e-4 /yr"}, {"require": {"name": result, "at_most": "1e-4 /yr"}}


@pytest.mark.parametrize(
    ("kind", "common", "former", "current"),
    [
        *((kind, NETWORK, *pair) for kind in ("seismic-network", "retrofit-planning") for pair in OF_NETWORKS),
        *(("hospital-network", HOSPITAL, *pair) for pair in OF_HOSPITALS),
        ("seismic-network", NETWORK, *limit("greatest_collapse_frequency")),
        ("debris-fragility", {"route": "published", "impact": "site"}, *limit("collapse_frequency")),
        (
            "debris-impact",
            {key: value for key, value in CHANNEL.items() if key != "lane"},
            {"path": {"mean": "2 m", "sd": "9 m"}},
            {"lane": {"offset": "2 m", "sd": "9 m"}},
        ),
    ],
)
def test_a_former_key_gives_the_same_settings(kind, common, former, current):
    model, written = built_in()[kind].settings, common | {"kind": kind}
    assert (
        build(model, rewrite(written | former, model.ALIASES)[0]).settings == build(model, written | current).settings
    )
