import math

import pytest

from tests.support import close, error_of, outcome_of, results_of

MODEL = """
components: {a: {probability: 0.1}, b: {probability: 0.2}, c: {probability: 0.3}, r: {probability: 0.5}}
gates: {top: {atleast: 2, of: [a, b, c]}}
substitutions:
"""
DELETE = "  never: {when: {and: [a, b]}, then: false}\n"
EXCHANGE = "  swap: {when: {and: [b, c]}, replaces: [c], then: r}\n"


@pytest.mark.parametrize(
    ("rules", "cut_sets", "probability"),
    [
        (DELETE, {"ac", "bc"}, 0.3 * (0.1 * 0.8 + 0.9 * 0.2)),
        ("  help: {when: {and: [a, b]}, then: r}", {"ac", "bc", "abr"}, 0.078 + 0.02 * 0.5),
        (EXCHANGE, {"ab", "ac", "br"}, 0.1 * (0.2 + 0.8 * 0.3) + 0.9 * 0.2 * 0.5),
        ("  drop: {when: {and: [b, c]}, replaces: [c], then: true}", {"b", "ac"}, 0.2 + 0.8 * 0.03),
        (DELETE + EXCHANGE, {"ac", "br"}, 0.1 * 0.8 * 0.3 + 0.9 * 0.2 * 0.5),
    ],
)
def test_cut_sets_and_probability(rules, cut_sets, probability):
    result = results_of(MODEL + rules)["top"]
    assert {"".join(each.events) for each in result.cut_sets.top} == cut_sets
    assert result.probability == close(probability)


def test_they_apply_to_sequences():
    trees = "event_trees: {leak: {sequences: {bad: {fails: [top]}, ok: {works: [top]}}}}"
    outcome = outcome_of(MODEL + DELETE + trees)
    assert (outcome.results["leak"].sequences["bad"].probability, outcome.warnings) == (close(0.078), ())


def test_a_result_that_shares_no_event_with_them_is_warned_of():
    assert "also lower" in outcome_of(MODEL.replace("gates: {", "gates: {other: r, ") + DELETE).warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MODEL + "  s: {when: top, then: false}", "only two-state components"),
        (MODEL + "  s: {when: a, then: true}", "would change nothing"),
        (MODEL + EXCHANGE + "  s: {when: r, replaces: [r], then: a}", "their order would matter"),
        (MODEL.replace("atleast: 2,", "atleast: 2, atmost: 2,") + EXCHANGE, "not monotone"),
    ],
)
def test_faults(text, message):
    assert message in error_of(text)


ORDERED = """
components: {a: {rate: 1e-4}, b: {rate: 1e-4}, c: {rate: 1e-4}}
gates: {top: {pand: [a, b]}}
event_trees: {leak: {sequences: {bad: {fails: [top]}}}}
substitutions:
"""


def test_a_constraint_sees_the_events_inside_a_dynamic_gate():
    failed = -math.expm1(-0.876)
    results = results_of(ORDERED + "  s: {when: {and: [a, c]}, then: false}", only="probability")
    assert results["top"].probability == close(failed**2 / 2 * (1 - failed))
    assert results["leak"].sequences["bad"].probability == close(failed**2 / 2 * (1 - failed))


def test_an_event_inside_a_dynamic_gate_cannot_be_exchanged():
    assert "not one event" in error_of(ORDERED + "  s: {when: a, replaces: [a], then: c}")
