import math

import pytest

from failsight.analysis.railway.second_fault import rule_figure
from failsight.report.views import view
from tests.support import CASES, close, error_of, outcome_of, results_of


def run(order, keys, count=4, more=""):
    outcome = outcome_of(
        f"""
        components: {{A: {keys}}}
        gates: {{top: {{atleast: {order}, of: [A], copies: {count}}}}}
        second_fault: {{s: {{of: top{more}}}}}
        """,
        top=["s"],
    )
    assert view(outcome.results["s"])
    return outcome.results["s"], outcome


def test_order_two():
    result = results_of(CASES / "second-fault.yaml")["disclosure"]
    assert (result.order, result.count, result.time) == (2, 6, close(14.6))
    assert result.bound == close(8.32153707027e-07)
    assert result.hazard_rate == close(result.bound / 14.6)
    assert result.probability_at_limit == close(math.expm1(-0.0005) ** 2)
    assert (result.by_time.probability <= result.by_time.rule).all()


def test_the_models_own_figure_leaves_faults_for_the_whole_time():
    result, _ = run(2, "{rate: 1e-5/h, test_interval: 4 h}", count=2)
    assert result.probability_at_limit == close(math.expm1(-0.0005) ** 2)


def test_the_bound_stays_below_one_in_a_million():
    assert rule_figure(2, 2, 1e-3) == close(4.99376e-7, 1e-5)
    assert rule_figure(2, 1e9, 1e-3) == close(9.98501e-7, 1e-5)


def test_order_three_is_an_estimate_with_a_warning():
    result, outcome = run(3, "{rate: 1e-4/h}", count=10)
    p, s = 1 / 6, -math.expm1(-0.2)
    assert (result.time, result.bound) == (close(2000), None)
    assert result.estimate == close(10 * p * (1 - p) ** 9 * 36 * s**2 * (1 - s) ** 7)
    assert "proves no safety" in outcome.warnings[0]


def test_order_four_is_exempt_only_below_the_limit():
    result, outcome = run(4, "{rate: 4.9e-5/h}")
    assert (result.time, outcome.passed) == (math.inf, True)
    assert "0.622" in outcome.warnings[0]
    assert run(4, "{rate: 5e-5/h}")[0].time == close(1e4)


def test_a_single_fault_fails_the_check():
    result, outcome = run(1, "{rate: 1e-6/h}")
    assert (result.time, outcome.passed) == (0, False)


@pytest.mark.parametrize(
    ("keys", "more", "time"),
    [
        ("repair_time: 8 h", "", 8),
        ("repair_rate: 0.01/h", "", 100),
        ("test_interval: 20 h, repair_time: 5 h", "", 25),
        ("test_interval: 20 h, repair_time: 6 h", "", 26),
        ("test_interval: 20 h, first_test: 40 h", "", 40),
        ("test_interval: 20 h, test_coverage: 0.99", "", math.inf),
        ("diagnostic_coverage: 0.99, repair_time: 1 h", "", math.inf),
        ("diagnostic_coverage: 1, repair_time: 1 h", "", 1),
        ("diagnostic_coverage: 0.9, repair_time: 1 h, test_interval: 10 h", "", 11),
        ("label: silent", ", disclosure_time: 2 h", 2),
        ("test_interval: 1 yr", ", disclosure_time: 2 h", 8760),
        ("test_interval: 1 yr", ", disclosure_time: {A: 2 h}", 2),
    ],
)
def test_real_times_against_25_hours(keys, more, time):
    result, outcome = run(2, f"{{rate: 1e-5/h, {keys}}}", more=more)
    assert (result.time, result.components["A#1"].time) == (close(25), close(time))
    assert outcome.passed == (time <= 25)


def test_without_any_time_there_is_no_verdict_and_with_some_no_pass():
    result, outcome = run(2, "{rate: 1e-5/h}")
    assert not outcome.requirements
    assert "no verdict" in result.notes[0]
    assert run(2, "{rate: 1e-5/h}", more=", disclosure_time: {A#1: 1 h}")[1].requirements[0].status == "undecided"


def test_only_components_in_cut_sets_count():
    result = results_of("""
        components: {A: {rate: 1e-5}, B: {rate: 3e-5}, C: {rate: 1}}
        gates: {top: {or: [{and: [A, B]}, {and: [A, B, C]}]}}
        second_fault: {s: top}
    """)["s"]
    assert (list(result.components), result.time) == (["A", "B"], close(25))


def test_refusals():
    text = "components: {{A: {{rate: 1e-5}}, B: {}}}\ngates: {{top: {{and: [A, B]}}}}\nsecond_fault: {{s: {}}}"
    assert "'B' is not one" in error_of(text.format("{probability: 0.1}", "top"))
    assert "'Z' is in no cut set" in error_of(text.format("{rate: 1}", "{of: top, disclosure_time: {Z: 1 h}}"))


def test_a_time_stated_for_all_is_not_hidden_by_a_short_repair():
    result, outcome = run(2, "{rate: 1e-5/h, repair_time: 1 h}", count=2, more=", disclosure_time: 100 h")
    assert (result.time, result.components["A#1"].time, outcome.passed) == (close(50), 100, False)


def test_a_repair_that_may_wait_for_a_crew_needs_a_stated_time():
    outcome = outcome_of("""
        components: {A: &a {rate: 1e-5/h, repair_time: 1 h}, B: *a}
        crews: {shift: {size: 1, repairs: [A, B]}}
        gates: {top: {and: [A, B]}}
        second_fault: {open: top, stated: {of: top, disclosure_time: 4 h}}
        fault_sequences: {check: {hazard: top, max_faults: 1}}
        fmeca: {drafted: {of: top}}
    """)
    statuses = {verdict.of: verdict.status for verdict in outcome.requirements}
    assert statuses == {"open": "undecided", "stated": "met", "check": "met"}
    assert outcome.results["open"].time == close(50)
    assert outcome.results["open"].probability == close(2e-10 / (1 + 2e-5 + 2e-10))
    assert [(mode.item, mode.probability) for mode in outcome.results["drafted"].draft] == [("A", None), ("B", None)]
