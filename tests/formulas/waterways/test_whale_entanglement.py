"""The kind whale-entanglement: the index λ·ψ·Σγ·β·w, and the sources of its terms."""

import math

import numpy as np
import pandas as pd
import pytest

from searoom.analyses.whale_entanglement.details import JointDensity, Regions
from searoom.analyses.whale_entanglement.matching import first_match
from searoom.errors import InputError
from tests.formulas.kinds import values
from tests.formulas.waterways.cases import dataset, evaluated, frame_of, near, numbers, rows, says

NAN = math.nan
POTS, NETS = {"loss": 0.2, "usage": 0.4, "weight": 0.75}, {"loss": 0.1, "usage": 0.6, "weight": 0.25}
INDEX = 0.5 * (0.06 + 0.015)


def uniform(low, high):
    return {"distribution": "uniform", "min": low, "max": high}


def run(tables=None, datasets=None, detailed=False, **written):
    return evaluated(
        "whale-entanglement", {"presence": 0.5, "samples": 1000} | written, tables, datasets, detailed=detailed
    )


def without(gear, key, **more):
    return {name: value for name, value in gear.items() if name != key} | more


def test_one_year_of_two_gears_carried_forward():
    outcome = run(gears={"pots": POTS, "nets": NETS}, overlap=0.8, removal=0.25, horizon="2 yr", asset="Coast")
    added = 0.8 * INDEX
    wanted = {"index.All": 0.75 * added, "yearly_index.All": added, "highest_index": 0.75 * added}
    assert values(outcome) == near(wanted | {"projected_index.All": added * (0.75 + 0.75**2 + 0.75**3)})
    assert list(outcome.tables["index"]["relative_hazard"]) == near([0.75 / 0.4, 0.25 / 0.6])
    assert (outcome.unused, outcome.warnings, outcome.risks[0].asset) == (["sampling", "samples"], [], "Coast")
    assert outcome.results["projected_index.All"].interval is None


HEADER = "region,period,gear,count,cases,loss,removal,deployed\n"
YEARS = "A,2021,pots,1,1,0.2,0.5,300\nA,2021,nets,3,3,0.1,,\nA,2020,pots,2,9,0.2,0.1,100\nA,2020,nets,2,1,0.1,0.1,\n"


def test_years_and_regions_from_a_table():
    others = "".join(f"{name},then,pots,1,1,0.4,0,{{}}\n" for name in "BCD")
    outcome = run({"gear": HEADER + YEARS + others.format(*[200] * 3)}, table="gear", asset="Coast", horizon="1 yr")
    first, second = 0.5 * (0.09 + 0.005), 0.5 * (0.0125 + 0.05625)
    index = 0.5 * (0.9 * first + second)
    wanted = {
        "index.A": index,
        "yearly_index.A": second,
        "stock.A": 0.5 * (90 * first + 300 * second),
        "highest_index": 0.2,
    }
    wanted |= {"mean_index": (index / 2 + 0.6) / 4, "summed_index_as_published": index / 2 + 0.6, "case_rate.A": 7}
    wanted |= {"projected_index.A": 0.5 * (index + second)}
    assert {name: values(outcome)[name] for name in wanted} == near(wanted) and "case_rate.B" not in outcome.results
    assert [outcome.results[f"index.{name}"].headline for name in "ABCD"] == [True, True, True, False]
    assert says(outcome.warnings, "With removal") and [risk.asset for risk in outcome.risks] == list("ABCD")


def test_periods_that_begin_with_a_year_are_put_in_order():
    text = HEADER + "A,2021-Q1,pots,1,1,0.4,0.5,\nA,2020-Q4,pots,1,1,0.2,0.5,\n"
    assert values(run({"gear": text}, table="gear"))["index.A"] == near(0.5 * (0.5 * 0.1 + 0.2))


@pytest.mark.parametrize(("deployed", "mean"), [((100, 300), 0.175), ((0.5, 0), 0.1), ((0, 0), 0.15), ((9, ""), 0.15)])
def test_regions_are_averaged_by_the_gear_that_they_set(deployed, mean):
    text = HEADER + "A,2020,pots,1,3,0.2,0,{}\nB,2020,pots,1,1,0.4,0,{}\n".format(*deployed)
    outcome = run({"gear": text}, table="gear", horizon="1 yr")
    assert (values(outcome)["mean_index"], values(outcome)["case_rate.A"], outcome.warnings) == (near(mean), 3, [])


@pytest.mark.parametrize(
    ("text", "more", "cause", "line"),
    [
        (YEARS + "A,2020,nets,2,1,0.1,0.1,\n", {}, "given twice", 6),
        (YEARS + "A,2022,nets,2,1,0.1,0.1,\n", {}, "no row for 'pots'", 6),
        (YEARS.replace("0.1,,", "0.1,0.4,"), {}, "must be the same", 2),
        (YEARS.replace(",300", ","), {}, "only some periods", 2),
        (YEARS.replace("0.2,0.5", ",0.5"), {}, "has no `loss`", 2),
        (YEARS.replace("pots,1,1", "pots,0,1").replace("nets,3,3", "nets,0,3"), {}, "needs a `count`", 2),
        (YEARS.replace("pots,1,1", "pots,1,0").replace("nets,3,3", "nets,3,0"), {}, "no identified case in 2021", 2),
        (YEARS.replace("nets,3,3", "nets,3,"), {"smoothing": 0.5}, "needs the `cases`", None),
        (YEARS.replace("0.2,0.5", ",0.5"), {"gears": {"pots": {"loss": 0.3}}}, "keep one", None),
        (YEARS, {"gears": {"pots": {"usage": 0.3}}}, "not beside it", 4),
    ],
)
def test_a_fault_of_the_table_names_its_line(text, more, cause, line):
    with pytest.raises(InputError, match=cause) as raised:
        run({"gear": HEADER + text}, table="gear", **more)
    assert raised.value.line == line


def test_shares_sum_to_one_within_half_a_percent():
    assert run(gears={"pots": POTS | {"usage": 0.405}, "nets": NETS}).results
    with pytest.raises(InputError, match=r"`usage` of All sums to 0\.9948"):
        run(gears={"pots": POTS | {"usage": 0.3948}, "nets": NETS})
    with pytest.raises(InputError, match="no `weight` for 'nets'"):
        run(gears={"pots": POTS, "nets": without(NETS, "weight")})


def test_a_gear_without_cases_is_doubted_unless_it_is_rare_or_smoothed():
    def unseen(usage, **more):
        gears = {
            "pots": POTS | {"usage": 1 - usage, "weight": 1, "cases": 4},
            "nets": NETS | {"usage": usage, "weight": 0, "cases": 0},
        }
        return run(gears=gears, regions={"R": {"presence": 0.3, "deployed": 10}}, **more)

    assert [says(unseen(usage).warnings, "'nets' is 5 %") for usage in (0.05, 0.052)] == [False, True]
    assert values(unseen(0.5, smoothing=0.5))["stock.R"] == near(3 * (0.09 + 0.005))
    assert list(unseen(0).tables["index"]["relative_hazard"]) == near([1, NAN])


def test_a_uniform_loss_gives_a_uniform_index():
    outcome = run(gears={"pots": POTS | {"loss": uniform(0.1, 0.3)}, "nets": NETS}, horizon="1 yr", detailed=True)
    result, sd = outcome.results["sampled_index.All"], 0.03 / 12**0.5
    assert (result.value, *result.interval, result.standard_error) == near(
        (INDEX, INDEX - 0.01425, INDEX + 0.01425, sd / 1000**0.5), 3e-3
    )
    fan = INDEX + 0.03 * (np.array([0.025, 0.25, 0.5, 0.75, 0.975]) - 0.5)
    assert outcome.read(Regions).by_name["All"].fan == near(np.outer(fan, [1, 2]), 3e-3)
    assert outcome.unused == [] and values(outcome)["sampled_sd.All"] == near(sd, 3e-3)


@pytest.mark.parametrize(("sampling", "spread"), [("shared", 1.5), ("yearly", 1.25**0.5)])
def test_a_loss_is_drawn_once_or_anew_each_year(sampling, spread):
    text = "region,period,gear,usage,weight,overlap,removal\nA,2020,pots,1,1,1,0.5\nA,2021,pots,1,1,1,0\n"
    found = values(
        run({"gear": text}, table="gear", gears={"pots": {"loss": uniform(0.1, 0.3)}}, sampling={"loss": sampling})
    )
    assert (found["sampled_index.A"], found["sampled_sd.A"]) == near((0.15, 0.1 / 12**0.5 * spread), 0.04)


def test_usage_and_weights_are_dirichlet():
    gears = {"pots": {"loss": 0.2, "usage": 0.4, "cases": 3}, "nets": {"loss": 0, "usage": 0.6, "cases": 0}}
    found = values(run(gears=gears, sampling={"weights": True}, samples=4000))
    assert found["sampled_index.All"] == near(0.04 * 0.875, 0.01)
    gears["lines"] = {"loss": 0.3, "usage": 0, "cases": 0}
    found = values(run(gears=gears, sampling={"usage_concentration": 2}, samples=4000))
    assert (found["sampled_index.All"], found["sampled_sd.All"]) == near((0.04, 0.1 * 0.08**0.5), 0.04)


def test_only_the_removal_ahead_may_be_uncertain():
    outcome = run(gears={"pots": POTS, "nets": NETS}, projection={"removal": uniform(0.2, 0.4)}, horizon="1 yr")
    result = outcome.results["projected_index.All"]
    assert (result.value, *result.interval) == near(
        2 * INDEX * np.array([0.7, 0.605, 0.795]), 2e-3
    ) and outcome.unused == ["sampling"]


def test_the_density_of_a_product_of_two_uniforms():
    gears = {"pots": POTS | {"loss": uniform(0, 0.4)}, "nets": NETS}
    outcome = run(gears=gears, density={"gear": "pots", "usage": uniform(0, 0.8)}, detailed=True)
    sd = 0.12 * 7**0.5 / 12
    found = [values(outcome)[f"density_{name}"] for name in ("mean", "sd", "exceedance")]
    assert found == near([0.03, sd, 0.75 - math.log(4) / 4], 2e-3)
    assert list(outcome.tables["density"]["index"]) == near(np.arange(1, 91) / 90 * (0.03 + 4.5 * sd))
    joint = outcome.read(JointDensity)
    assert (joint.density.shape, joint.density[3, 4], *joint.loss[[0, -1]]) == (
        (50, 50),
        near(3.125),
        near(4e-5),
        near(0.3996),
    )
    found = values(run(gears=gears, density={"gear": "nets", "usage": uniform(0, 0.8), "threshold": 0.008}))
    assert found["density_exceedance"] == near(0.2, 2e-3)
    with pytest.raises(InputError, match="continuous"):
        run(gears=gears, density={"gear": "nets", "usage": 0.5})


def test_patterns_match_whole_names_in_any_case():
    names = pd.Series(["Crab  POT", "pots", "abab", "aba", "xayaz", "xaz", "yaaz", "a net", None])
    classes = {"exact": ["crab pot"], "ends": ["ab*ab", "*net"], "middle": ["x*a*a*z"], "start": ["*p*ts"]}
    found = first_match(names, classes).fillna("")
    assert list(found) == ["exact", "start", "ends", "", "middle", "", "", "ends", ""]


CASES = "year,gear,area,weight,species\n2018,pots,North,1,orca\n2019,crab pot,North,0.5,humpback\n"
CASES += "2019,nets,North,,humpback\n2020,nets,South,,humpback\n"
CASES += "2020,crab pot,North,1,humpback\n2020,unknown,North,,humpback\n2020,strike,North,,humpback\n"
RECORDS = {
    "source": "cases",
    "area": "area",
    "weight": "weight",
    "where": {"species": ["hump*"]},
    "unidentified": ["unknown"],
}


def test_weights_and_the_rate_of_cases_from_records():
    gears = {"pots": without(POTS, "weight", records=["*pot*"]), "nets": without(NETS, "weight")}
    outcome = run({"cases": CASES}, gears=gears, records=RECORDS, regions={"R": {"record_areas": ["North"]}})
    assert (list(outcome.tables["index"]["weight"]), values(outcome)["case_rate.R"]) == (near([0.6, 0.4]), near(4 / 3))
    assert says(outcome.warnings, "1 records have no 'weight'") and len(outcome.warnings) == 1
    assert rows(outcome.tables["records"], "counted_as", "records")[0] == ["pots", 2]
    assert set(outcome.tables["records"]["counted_as"]) >= {"outside the regions", "unidentified gear"}
    outcome = run({"cases": CASES}, gears=gears, records={"source": "cases", "first_year": 2020, "last_year": 2023})
    assert (list(outcome.tables["index"]["weight"]), values(outcome)["case_rate.All"]) == ([0.5, 0.5], 0.5)


def test_a_year_without_cases_takes_the_weights_of_all():
    text = "region,period,gear,usage,loss\n" + "".join(
        f"North,{year},{gear},0.5,0.1\n" for year in (2018, 2019) for gear in ("crab pot", "nets")
    )
    outcome = run({"cases": CASES, "gear": text}, table="gear", records=RECORDS | {"weights": "yearly"})
    assert list(outcome.tables["index"]["weight"]) == near([3 / 7, 4 / 7, 1 / 3, 2 / 3]) and says(
        outcome.warnings, "case in 2018;"
    )


def landed(tables=None, written=None, **given):
    usual = {"year": 2020, "state": "OREGON", "region": "Pacific", "area": None, "species": "CRAB", "gear": "pots"}
    frame = frame_of(usual | {"confidential": False, "pooled": False}, given).astype({"gear": "str", "area": "str"})
    gears = {"pots": without(POTS, "usage"), "nets": without(NETS, "usage", landings=["*net"])}
    return run(tables, {"landings": dataset("landings", frame)}, gears=gears, landings="landings", **written or {})


def test_usage_is_the_share_of_the_weight_that_has_a_gear():
    outcome = landed(
        written={"first_year": 2018, "regions": {"R": {"areas": ["oregon"]}}},
        year=[2020, 2020, 2020, 2020, 2020, 2018, 2017, 2020],
        gear=["pots", "gillnet", "hooks", "pots", "pots", "pots", "pots", "pots"],
        weight_kg=[71000, 23000, 500, 5500, NAN, 400, 9, 9],
        pooled=[False, False, False, True] + [False] * 4,
        confidential=[False, False, False, True, True] + [False] * 3,
        state=["OREGON"] * 7 + ["MAINE"],
    )
    assert list(outcome.tables["index"]["usage"]) == near([1, 0, 71 / 94, 23 / 94])
    account = [
        values(outcome)[name]
        for name in ("matched_weight", "unmatched_weight", "confidential_weight", "confidential_rows")
    ]
    assert account == near([94.4, 0.5, 5.5, 1]) and rows(outcome.tables["unmatched_landings"], "name", "weight_t") == [
        ["hooks", 0.5]
    ]
    assert says(outcome.warnings, "no landings in 2019.") and says(outcome.warnings, "Up to 6 %", "(R, 2020)")
    assert not says(outcome.assumptions, "do not say the gear")


def test_species_are_shared_among_gears():
    rules = {"species": "species,gear,share\ncrab*,pots,\nsalmon,pots,0.25\nsalmon,gillnet,0.754\n"}
    given = {"gear": None, "species": ["CRAB, BLUE", "SALMON", "EEL", "EEL"], "weight_kg": [1000, 1004, 102, NAN]}
    outcome = landed(rules, {"species_to_gear": "species"}, confidential=[False] * 3 + [True], **given)
    assert numbers(outcome.tables["index"], "usage").ravel() == near([1250 / 2004, 754 / 2004])
    assert values(outcome)["unmatched_weight"] == near(0.102) and "confidential_weight" in outcome.not_assessed
    assert not says(outcome.warnings, "Up to")
    with pytest.raises(InputError, match="sum to") as raised:
        landed({"species": rules["species"].replace("0.754", "0.7448")}, {"species_to_gear": "species"}, **given)
    assert raised.value.line == 3


def test_regions_of_the_landings_must_exist_and_not_overlap():
    given = {"state": ["OREGON", "MAINE"], "region": ["Pacific", "Atlantic"], "weight_kg": [5, 7.0]}
    assert list(landed(written={"regions": {"Maine": {}, "Pacific": {}}}, **given).tables["landings"]["matched_t"]) == [
        0.007,
        0.005,
    ]
    assert values(landed(written={"regions": {"Any": {}}}, **given))["matched_weight"] == near(0.012)
    for regions, cause in (
        ({"Oregon": {}, "Pacific": {}}, "overlaps the region 'Oregon'"),
        ({"Ohio": {}, "Maine": {}}, "no landings are in"),
    ):
        with pytest.raises(InputError, match=cause):
            landed(written={"regions": regions}, **given)
    with pytest.raises(InputError, match="no landed weight of All in 2020"):
        landed(gear="hooks", weight_kg=5.0)


def test_an_unweighted_record_is_one_case_beside_the_smoothing():
    gears = {"pots": without(POTS, "weight"), "nets": without(NETS, "weight")}
    outcome = run({"cases": "year,gear\n1800,pots\n2200,pots\n"}, gears=gears, records={"source": "cases"}, smoothing=1)
    assert list(outcome.tables["index"]["weight"]) == [0.75, 0.25]
