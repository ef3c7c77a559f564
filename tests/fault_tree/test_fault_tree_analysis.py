import math

import pytest

from searoom.errors import InputError

EVENTS = '<define-basic-event name="a"><float value="0.1"/></define-basic-event>\n'
EVENTS += '<define-basic-event name="b"><label>Bee</label><float value="0.2"/></define-basic-event>'
A, B = '<basic-event name="a"/>', '<event name="b"/>'


@pytest.fixture
def solve(run_study):
    def run(formula=None, data=EVENTS, report=False, **settings):
        study, files = {"analyses": {"it": {"kind": "fault-tree"} | settings}}, {}
        if formula:
            study["sources"] = {"tree": {"kind": "open-psa", "path": "tree.xml"}}
            study["analyses"]["it"]["model"] = "tree"
            files["tree.xml"] = (
                f'<opsa-mef><define-fault-tree name="t">\n<define-gate name="top">{formula}</define-gate>\n'
                f"</define-fault-tree><model-data>\n{data}</model-data></opsa-mef>"
            )
        return run_study(study, files, report=report)

    return run


def test_the_shared_study(run_study, shared):
    built = run_study(shared / "studies/fault-tree.yaml")
    assert built.value("probability") == pytest.approx(1.01708e-4, rel=1e-5)
    assert built.value("cut_sets") == 46188


def test_the_example_has_the_mean_of_its_closed_form(example):
    def lognormal_mean(median, error_factor):
        return median * math.exp((math.log(error_factor) / 1.644854) ** 2 / 2)

    causes = [lognormal_mean(4e-5, 3), lognormal_mean(5e-5, 5), 3e-5, 3 * 0.004**2 - 2 * 0.004**3]
    result = example("fault-tree").analysis()["results"]["probability"]
    exact = (1 - math.prod(1 - cause for cause in causes)) * 0.4 * 0.4
    assert abs(result["value"] - exact) < 4 * result["standard_error"] < 0.03 * exact
    assert example("fault-tree").value("cut_sets") == 12


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (A, 0.1),
        (f"<nand>{A}{B}</nand>", 0.98),
        (f"<nor>{A}{B}</nor>", 0.72),
        (f"<iff>{A}{B}</iff>", 0.74),
        (f"<imply>{A}{B}</imply>", 0.92),
        (f"<and>{A}<not>{B}</not></and>", 0.08),
        (f'<and>{A}<constant value="false"/></and>', 0),
        (f'<or>{A}<constant value="true"/></or>', 1),
    ],
)
def test_open_psa_formulas(solve, formula, expected):
    assert solve(formula, report=expected in (0, 1, 0.08)).value("probability") == pytest.approx(expected)


def test_the_study_overrides_the_file_and_a_house_event(solve):
    data = EVENTS + '<define-house-event name="h"><constant value="false"/></define-house-event>'
    cases = {"open": {"events.h": 1}}
    built = solve(f'<or>{A}<and>{B}<house-event name="h"/></and></or>', data, events={"a": 0.5}, cases=cases)
    assert (built.value("probability"), built.value("cut_sets")) == (0.5, 1)
    assert built.analysis()["cases"]["open"]["results"]["probability"]["value"] == pytest.approx(0.6)


def test_events_that_share_a_parameter_share_its_draws(solve):
    data = '<define-parameter name="p"><uniform-deviate><int value="0"/><int value="1"/>'
    data += "</uniform-deviate></define-parameter>"
    data += "".join(f'<define-basic-event name="{name}"><parameter name="p"/></define-basic-event>' for name in "ab")
    assert solve(f"<and>{A}{B}</and>", data).value("probability") == pytest.approx(1 / 3, rel=1e-3)


def test_a_failure_rate_acts_over_the_mission(solve):
    data = '<define-basic-event name="a"><exponential><float value="1e-3"/><system-mission-time/>'
    data += "</exponential></define-basic-event>"
    assert solve(A, data, mission_time="10 d").value("probability") == pytest.approx(1 - math.exp(-0.24))
    with pytest.raises(InputError, match="mission_time"):
        solve(A, data)


@pytest.mark.parametrize(
    ("formula", "data", "message"),
    [
        ('<or><gate name="lost"/></or>', EVENTS, "tree.xml:2: .*'lost', which is not defined"),
        (f'<or>{A}<gate name="top"/></or>', EVENTS, "cycle: top → top"),
        (f'<cardinality min="1" max="1">{A}{B}</cardinality>', EVENTS, "tree.xml:2: the element <cardinality>"),
        (A, EVENTS + '<define-CCF-group name="c"/>', "tree.xml:5: the element <define-CCF-group>"),
        (A, EVENTS.replace("0.1", "1.5"), "tree.xml:4: .*probability of 1.5"),
        (A, EVENTS.replace("0.1", "nan"), "does not give a number"),
        (A, EVENTS + EVENTS, "already defined on line 4"),
        (A, '<define-basic-event name="a"/>', "'a' has no probability"),
        (f'<atleast min="3">{A}{B}</atleast>', EVENTS, "at least 3 of 2"),
    ],
)
def test_faults_in_a_file_are_named(solve, formula, data, message):
    with pytest.raises(InputError, match=message):
        solve(formula, data)


@pytest.mark.parametrize(
    ("gates", "message"),
    [
        ({"t": {"or": ["a", "g"]}, "g": {"and": ["b", "t"]}}, "cycle: t → g → t"),
        ({"t": {"or": ["a", "bb"]}}, "gates.t: .*'bb'.*Did you mean 'b'"),
        ({"t": {"or": ["a"], "and": ["b"]}}, "one of"),
        ({"t": {"or": ["a"]}, "u": {"or": ["b"]}}, "name the top event"),
        ({"t": {"exclusive": ["a", "b"]}}, "add up to 1.3"),
    ],
)
def test_faults_in_a_study_are_named(solve, gates, message):
    with pytest.raises(InputError, match=message):
        solve(gates=gates, events={"a": 0.6, "b": 0.7})
