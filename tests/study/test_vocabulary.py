"""Assets, former spellings, requirements, and one name for one idea."""

import re

import pytest

from searoom.errors import InputError
from searoom.study.aliases import Renamed, in_years, is_text, requirement, rewrite
from searoom.study.document import read_document
from searoom.study.hints import elsewhere, setting_paths
from searoom.study.kinds import built_in
from searoom.study.loading import load_study
from tests.conftest import ROOT

ALIASES = {
    "bridge": Renamed("asset", when=is_text),
    "growth.years": Renamed("horizon", in_years),
    "ships.*.breadth": "ships.*.beam",
    "ageing": "fragility.ageing",
    "loss_limit": requirement("loss"),
    "least_resilience": requirement("resilience", "at_least"),
    "angle": Renamed("collision_angle", implies={"angle_zero": "head-on"}),
}
RETIRED = {
    *("waterway", "life", "continuous_discount_rate", "interest", "loss_limit", "least_resilience", "max_probability"),
    *("max_failure_probability", "target_beta", "repair_ratios", "dispersions", "loa", "breadth", "path_y", "limit"),
    *("rose", "links", "lane_sd", "wave_period"),
}


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ({"bridge": "Mill", "growth": {"years": 25}}, {"asset": "Mill", "growth": {}, "horizon": "25 yr"}),
        ({"bridge": {"length": "9 m"}}, {"bridge": {"length": "9 m"}}),
        ({"ships": [{"breadth": "9 m"}, {}]}, {"ships": [{"beam": "9 m"}, {}]}),
        ({"ageing": {"rate": 0}, "fragility": {"a": 1}}, {"fragility": {"a": 1, "ageing": {"rate": 0}}}),
        ({"loss_limit": "2 USD"}, {"require": {"at_most": "2 USD", "name": "loss"}}),
        (
            {"cases": {"a": {"ageing.rate": 0, "ships.0.breadth": 1}}},
            {"cases": {"a": {"fragility.ageing.rate": 0, "ships.0.beam": 1}}},
        ),
        (
            {"cases": {"a": {"growth": {"years": 9, "rate": 0}}}},
            {"cases": {"a": {"growth": {"rate": 0}, "horizon": "9 yr"}}},
        ),
        ({"cases": {"a": {"bridge.length": "9 m"}}}, {"cases": {"a": {"bridge.length": "9 m"}}}),
        ({"cases": {"a": {"loss_limit": None}}}, {"cases": {"a": {"require": None}}}),
        (
            {"cases": {"a": {"loss_limit": None, "least_resilience": 1}}},
            {"cases": {"a": {"require.at_most": None, "require.at_least": 1, "require.name": "resilience"}}},
        ),
        ({"sweep": {"growth.years": {"from": 5, "to": 9}}}, {"sweep": {"horizon": {"from": "5 yr", "to": "9 yr"}}}),
        ({"sweep": {"loss_limit": ["1 USD"]}}, {"sweep": {"require.at_most": ["1 USD"]}, "require": {"name": "loss"}}),
        (
            {"uncertainty": {"correlations": [["ageing.rate", "x", 0.5]]}},
            {"uncertainty": {"correlations": [["fragility.ageing.rate", "x", 0.5]]}},
        ),
    ],
)
def test_former_spellings_are_rewritten_everywhere(old, new):
    assert rewrite(old, ALIASES)[0] == new


@pytest.mark.parametrize(
    "written",
    [
        {"bridge": "A", "asset": "B"},
        {"collision_angle": 1, "sweep": {"angle": [1]}},
        {"angle": 1, "cases": {"a": {"collision_angle": 2}}},
        {"cases": {"a": {"growth.years": 1, "horizon": 2}}},
    ],
)
def test_both_spellings_together_are_refused(written):
    with pytest.raises(InputError, match="former name"):
        rewrite(written, ALIASES)


@pytest.mark.parametrize("kind", built_in())
def test_no_kind_uses_a_retired_spelling(kind):
    paths = setting_paths(built_in()[kind].settings)
    # Within a group these are the limit of a corrosion law, the cost of a life, and a side of a piece of debris.
    other_meanings = {
        path for path in paths if (len(path) > 1 and path[-1] in ("limit", "life")) or path[0] == "debris"
    }
    assert [path for path in paths if path[-1] in RETIRED and path not in other_meanings] == []


def test_no_example_uses_a_former_spelling():
    for path in sorted((ROOT / "config").glob("*.yaml")):
        for name, written in read_document(path).content.get("analyses", {}).items():
            assert rewrite(written, built_in()[written["kind"]].settings.ALIASES)[1] == {}, (path.name, name)


def test_no_built_in_code_uses_untyped_details():
    used = re.compile(r"""\.details(\[["']|\.get\(| \|=)|\bdetails=(\{|dict)""")
    assert [str(path) for path in (ROOT / "src").rglob("*.py") if used.search(path.read_text("utf-8"))] == []


@pytest.mark.parametrize(
    ("kind", "key", "words"),
    [
        ("bridge-sustainability", "ageing", "Did you mean 'fragility.ageing'?"),
        ("reliability", "costs", "It is a setting of"),
        ("bridge-collision", "loss_limit", "Did you mean 'require'?"),
        ("bridge-collision", "current", "Did you mean 'site.current'?"),
    ],
)
def test_a_key_that_is_right_elsewhere_gets_the_right_suggestion(kind, key, words):
    assert elsewhere(built_in()[kind].settings, (key,)).startswith(words)


STUDY = """format: 1
title: One bridge
sources:
  piers: {kind: table, path: piers.csv}
  fleet: {kind: table, path: fleet.csv}
assets:
  Mill Bridge:
    importance: typical
    piers: piers
    position: [10.0, 50.0]
analyses:
  ships:
    kind: bridge-collision
    asset: Mill Bridge
    fleet: fleet
    site: {region: straight, current: 0 kn, cross_current: 0 kn, density: low}
"""
FILES = {
    "piers.csv": "id,offset_m,width_m,resistance_MN\nP,0,10,500\n",
    "fleet.csv": "id,kind,n_per_yr,length_m,beam_m,dwt_t,speed_m_s\nA,ship,1000,200,30,40000,5\n",
}


def test_an_analysis_takes_what_it_lacks_from_its_asset_and_hashes_no_more(run_study):
    assert run_study(STUDY, FILES).analysis()["limit"]["value"] == 1e-3
    assert run_study(STUDY + "    importance: critical\n").analysis()["limit"]["value"] == 1e-4
    again = run_study(STUDY.replace("typical\n", "typical\n    length: 9 m\n") + "    importance: critical\n")
    assert ("evaluate", "ships") not in again.ran


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("importance: typical", "importance: usual", r"yaml:8: assets.Mill Bridge.importance"),
        ("position:", "positon:", r"yaml:10: .*Did you mean 'position'"),
        ("    fleet: fleet\n", "    fleet: fleet\n    growth: {years: 0}\n", r"yaml:16: analyses.ships.growth.years"),
        ("    fleet: fleet\n", "    fleet: fleet\n    require: {name: collapse_frequency, at_most: 3 m}\n", "at_most"),
        (
            "    fleet: fleet\n",
            "    fleet: fleet\n    require: {name: colision_frequency, at_most: 1}\n",
            "Did you mean",
        ),
    ],
)
def test_an_error_quotes_what_the_user_wrote(run_study, old, new, words):
    with pytest.raises(InputError, match=words):
        run_study(STUDY.replace(old, new), FILES)


def test_a_value_that_no_analysis_takes_is_pointed_out(tmp_path):
    for name, text in (FILES | {"study.yaml": STUDY + "costs: {rebuild_cost: 1 USD/m2}\n"}).items():
        (tmp_path / name).write_text(text)
    (warning,) = load_study(tmp_path / "study.yaml").document.warnings
    assert "costs.rebuild_cost: no analysis takes this value" in warning


@pytest.mark.parametrize(("bound", "verdict"), [("at_most: 0.004 /yr", "fails"), ("at_least: 0.004 /yr", "passes")])
def test_a_requirement_stands_beside_a_kinds_own_limit(run_study, bound, verdict):
    # 1,000 transits on the pier's own line strike it 0.06 × (2Φ(0.1) − 1) = 0.0048 times a year.
    analysis = run_study(STUDY + f"    require: {{name: collision_frequency, {bound}}}\n", FILES).analysis()
    assert (analysis["verdict"], analysis["checks"]["require"]["verdict"]) == ("passes", verdict)
