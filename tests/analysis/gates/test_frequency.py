import itertools
import json
import math
import random

import pytest

from tests.support import close, results_of
from tests.three_states import DETECTED, SOUND, UNDETECTED, cases, network_output, random_network

TIME = 730.0


def never_repaired(rate, coverage):
    """The keys, the chance of each state, the signal in each, and the rates between them."""
    failed = -math.expm1(-rate * TIME)
    chances = {SOUND: 1 - failed, DETECTED: coverage * failed, UNDETECTED: (1 - coverage) * failed}
    moves = {(SOUND, DETECTED): coverage * rate, (SOUND, UNDETECTED): (1 - coverage) * rate}
    return {}, chances, {state: state for state in chances}, moves


def checked(rate, coverage):
    _, _, signals, _ = never_repaired(rate, coverage)
    seen, sound = -coverage * math.expm1(-rate * 700), math.exp(-rate * TIME)
    chances = {SOUND: sound, DETECTED: seen, UNDETECTED: 1 - sound - seen}
    return {"diagnostic_interval": 100}, chances, signals, {(SOUND, UNDETECTED): rate}


def repaired(rate, coverage):
    seen, hidden, repair = coverage * rate, (1 - coverage) * rate, 1 / 200
    d, u = -seen / (seen + repair) * math.expm1(-(seen + repair) * TIME), -math.expm1(-hidden * (TIME - 400))
    states = list(itertools.product((0, 1), repeat=2))
    chances = {(a, b): (d if a else 1 - d) * (u if b else 1 - u) for a, b in states}
    signals = {(a, b): DETECTED if a else UNDETECTED if b else SOUND for a, b in states}
    moves = {((a, b), (1 - a, b)): repair if a else seen for a, b in states} | {
        ((a, 0), (a, 1)): hidden for a in (0, 1)
    }
    return {"repair_time": 200, "test_interval": 400}, chances, signals, moves


@pytest.mark.parametrize("seed", range(45))
def test_frequency_is_the_rate_of_entering_the_failed_state(seed):
    rng = random.Random(seed)
    figures = {name: (2e-3 * rng.random(), rng.random()) for name in "ABCD"}
    laws = {name: rng.choice([never_repaired, checked, repaired])(*each) for name, each in figures.items()}
    network = random_network(rng, list(laws), rng.randint(2, 4))
    negated, last = seed % 3 == 0, list(network)[-1]
    components = {
        name: {"rate": rate, "diagnostic_coverage": k, **laws[name][0]} for name, (rate, k) in figures.items()
    }
    gates = network | {"top": {"not" if negated else "or": last}}
    result = results_of(json.dumps({"components": components, "gates": gates}), top="top", time=TIME, only="curve")

    def failed(case):
        return (
            network_output(network, {name: laws[name][2][state] for name, state in case.items()}) != SOUND
        ) != negated

    expected = sum(
        chance * rate
        for case, chance in cases({name: law[1] for name, law in laws.items()})
        if not failed(case)
        for name, law in laws.items()
        for (before, after), rate in law[3].items()
        if case[name] == before and failed(case | {name: after})
    )
    assert result["top"].frequency == pytest.approx(expected, rel=1e-8, abs=1e-18)


VOTER = """
    components:
      A: &signal {rate: 1e-4, diagnostic_coverage: 0.75}
      B: *signal
      C: *signal
    gates:
      top: {or: [A, B], logic: adaptive}
"""


def test_a_voter_that_never_recovers_has_a_life():
    result = results_of(VOTER)["top"]
    # After the first failure, it goes on with the other signal only if that failure was detected.
    assert result.mttf == close(0.5e4 + 0.75e4, 1e-7)
    assert result.reliability == close(1 - result.probability)


@pytest.mark.parametrize(
    ("old", "new"),
    [("0.75}", "0.75, diagnostic_interval: 1000}"), ("[A, B]", "[{or: [A, C], logic: active}, B]")],
    ids=["a check clears it", "a detected fault covers a hidden one"],
)
def test_a_voter_that_can_recover_has_no_reliability(old, new):
    result = results_of(VOTER.replace(old, new), only="curve")["top"]
    assert (result.reliability, result.unreliability) == (None, None)
    assert result.frequency > 0


def test_starts_at_fixed_instants_are_pointed_out():
    text = """
        components: {A: {rate: 1e-4, test_interval: 1000}, B: {rate: 1e-4}}
        gates: {hidden: {and: [B, {not: A}]}, plain: {and: [A, B]}}
    """
    results = results_of(text, only="curve")
    assert [any("fixed instants" in note for note in each.notes) for each in results.values()] == [True, False]


def test_too_many_tests_below_a_negation_cost_only_the_curve():
    model = """
        mission_time: 100 yr
        components: {a: {rate: 1e-5/h, test_interval: 1 min}, b: {probability: 0.25}}
        gates: {top: {and: [{not: a}, b]}}
    """
    result = results_of(model)["top"]
    assert result.probability == close(0.25 * math.exp(-1e-5 / 60))
    assert result.curve is None
    assert any("test instants" in note for note in result.notes)
