"""A tree and its written chain go through different engines, and must give the same curve."""

import numpy as np
import pytest

from failsight.analysis.conversion import convert
from failsight.model.problems import ModelError
from tests.support import close, model_of, results_of

TESTED = "rate: 1e-3, test_interval: 100"
LAWS = [
    "rate: 1e-3",
    "probability: 0.1",
    "rate: 1e-9, repair_time: 1",
    "rate: 2e-3, repair_time: 30, on_demand: 0.05",
    "rate: 2e-3, on_demand: 0.05",
    "gamma: {shape: 3, scale: 100}, on_demand: 0.01",
    TESTED,
    f"{TESTED}, first_test: 30, repair_time: 8",
    f"{TESTED}, first_test: 0, on_demand: 0.02, test_duration: 2, repair_time: 8, test_coverage: 0.9",
    "detected: 0.1, undetected: 0.05",
    "probability: 0.2, diagnostic_coverage: 0.7",
    "rate: 1e-3, diagnostic_coverage: 0.9",
    "rate: 1e-3, diagnostic_coverage: 0.9, repair_time: 8",
    f"{TESTED}, diagnostic_coverage: 0.9, repair_time: 8",
    f"{TESTED}, diagnostic_coverage: 0.6, first_test: 40, diagnostic_interval: 20, on_demand: 0.01",
    "rate: 1e-3, diagnostic_coverage: 0.6, diagnostic_interval: 70, renewal_interval: 200",
    "states: {open: {rate: 1e-3, detected: true}, short: {rate: 4e-4}}, renewal_interval: 150",
]


def written_out(text, name, tmp_path):
    convert(model_of(text), str(tmp_path / "chain.yaml"), chain=name)
    return results_of(tmp_path / "chain.yaml", only="probability,curve,steady,mttf", points=12)[name]


@pytest.mark.parametrize("law", LAWS)
def test_a_tree_and_its_chain_have_the_same_course(law, tmp_path):
    text = f"""
    mission_time: 450
    components: {{a: {{{law}}}, b: {{{law}}}, c: {{rate: 3e-3, repair_time: 40}}}}
    gates: {{top: {{atleast: 2, of: [a, b, c], logic: adaptive}}}}
    """
    tree = results_of(text, only="probability,curve,steady,mttf", points=12)["top"]
    chain = written_out(text, "top", tmp_path)
    assert chain.kind == "chain"
    assert [chain.probability, chain.mean_probability] == close([tree.probability, tree.mean_probability])
    both = np.isin(tree.curve.time, chain.curve.time), np.isin(chain.curve.time, tree.curve.time)
    assert both[0].sum() >= 12
    assert chain.curve.probability[both[1]] == pytest.approx(tree.curve.probability[both[0]], rel=1e-8, abs=1e-20)
    assert chain.frequency == close(tree.frequency)
    assert [chain.mttf, chain.unreliability] == close([tree.mttf, tree.unreliability])
    assert chain.steady.unavailability == close(tree.steady.unavailability)
    assert chain.steady.frequency == close(tree.steady.frequency)


def test_crews_groups_and_common_causes_are_written_with_named_states(tmp_path):
    text = """
    parameters: {slow: 20 h}
    components:
      a: {rate: 1e-3, repair_time: slow}
      b: {rate: 1e-3, repair_time: slow}
      c: &valve {rate: 1e-4, repair_time: 5}
      d: *valve
    crews: {shift: {repairs: [a, b]}}
    common_cause: {valves: {members: [c, d], beta: 0.1}}
    standby: {power: {units: 2, rate: 1e-3, repair: one_by_one, repair_time: 10}}
    gates: {top: {or: [{and: [a, b]}, {and: [c, d]}, power]}}
    """
    results = results_of(text)
    for name, size in (("top", 4 * 8 * 3), ("power", 3)):
        chain = written_out(text, name, tmp_path)
        assert chain.chain.size == size
        assert [chain.probability, chain.mttf] == close([results[name].probability, results[name].mttf])
        assert chain.steady.frequency == close(results[name].steady.frequency)
    assert list(chain.chain.states) == ["0_failed", "1_failed", "2_failed"]


@pytest.mark.parametrize(
    ("law", "message"),
    [("weibull: {shape: 2, scale: 9}", "'a' has no constant rates"), ("probability: 0.1", "changes")],
)
def test_a_tree_without_a_chain_is_refused(law, message, tmp_path):
    with pytest.raises(ModelError, match=message):
        written_out(f"components: {{a: {{{law}}}}}\ngates: {{top: {{or: [a]}}}}", "top", tmp_path)
