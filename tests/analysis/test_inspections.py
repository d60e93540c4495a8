import math
import random

import mpmath
import pytest
from scipy.optimize import brentq

from failsight.engines.maintenance import renewals
from failsight.report.content import Plot
from failsight.report.views import view
from tests.support import close, error_of, results_of

DEVICE = "life: {weibull: {shape: 2, scale: 1000}}, modes: {a: 0.3, b: 0.7}"
RENEWS = ((1, 0, 0), (1, 0, 0), (1, 0, 0))
NEVER = math.inf


def study(keys):
    return results_of(f"inspections:\n  x: {{{keys}}}")["x"]


def simulated(periodic, mean_gap, duration, matrix, unaided, *, continuous=False, events=60_000):
    """One device, event by event: the hours up, in each mode and in inspection, and the inspections."""
    chance = random.Random(3)

    def exponential(mean):
        return chance.expovariate(1 / mean) if mean < NEVER else NEVER

    hours, inspections, state, due = [0.0] * 4, 0, 0, min(periodic, exponential(mean_gap))
    for _ in range(events):
        change = exponential(unaided[state - 1]) if state else chance.weibullvariate(1000, 2)
        if continuous and state and matrix[state][state] < 1:
            due = 0.0
        hours[state] += min(change, due)
        if change < due:
            due -= change
            state = 0 if state else 1 + (chance.random() >= 0.3)
        else:
            hours[3] += duration
            inspections += 1
            state, due = chance.choices(range(3), matrix[state])[0], min(periodic, exponential(mean_gap))
    return [each / sum(hours) for each in (*hours, inspections)]


CARELESS = ((0.9, 0, 0.1), (0.7, 0.1, 0.2), (0.6, 0, 0.4))
KINDS = {
    "perfect and instant": ("", 0.0, RENEWS, (NEVER, NEVER)),
    "slow, and misses faults": (
        ", duration: 50, detection_probability: {a: 0.5, b: 0.8}, unaided_discovery_time: 900",
        50.0,
        ((1, 0, 0), (0.5, 0.5, 0), (0.8, 0, 0.2)),
        (900, 900),
    ),
    "partial": (
        ", duration: 50, covers: [b], unaided_discovery_time: {a: 400, b: 3000}",
        50.0,
        ((1, 0, 0), (0, 1, 0), (1, 0, 0)),
        (400, 3000),
    ),
    "causes faults": (
        ", duration: 50, unaided_discovery_time: {a: 200}, "
        "matrix: {up: {up: 0.9, b: 0.1}, a: {up: 0.7, a: 0.1, b: 0.2}, b: {up: 0.6, b: 0.4}}",
        50.0,
        CARELESS,
        (200, NEVER),
    ),
}


@pytest.mark.parametrize("kind", KINDS)
def test_each_policy_against_a_simulation(kind):
    keys, duration, matrix, unaided = KINDS[kind]
    result = study(f"{DEVICE}, policy: {{periodic: 1500, random: 1100}}{keys}")
    gaps = {"periodic": (1500, NEVER), "random": (NEVER, 1100), "combined": (1500, 1100), "continuous": (NEVER, NEVER)}
    if max(unaided) < NEVER:
        gaps["none"] = NEVER, NEVER
    for name, gap in gaps.items():
        policy = result.comparison[name]
        expected = simulated(*gap, duration, matrix, unaided, continuous=name == "continuous")
        assert [policy.up, *policy.modes.values(), policy.in_inspection, policy.inspection_rate] == close(
            expected, 0.04
        )
        assert policy.up + policy.down == close(1.0)
    assert (result.policy, result.down) == ("combined", result.comparison["combined"].down)


@pytest.mark.parametrize("policy", ["none", "continuous", "{periodic: 700}", "{random: 700}"])
def test_the_headline_is_that_of_the_policy_given(policy):
    result = study(f"{DEVICE}, policy: {policy}, duration: 5, unaided_discovery_time: 2000")
    assert result.policy in policy
    assert result.comparison[result.policy].to_dict().items() <= result.to_dict().items()


def test_the_combined_policy_can_be_given_by_its_name():
    named = study(f"{DEVICE}, policy: {{combined: {{periodic: 700, random: 900}}}}")
    assert named == study(f"{DEVICE}, policy: {{periodic: 700, random: 900}}")


@pytest.mark.parametrize("waits", [(3000.0, 40.0), (1e-3, 1e9), (1e7, NEVER)])
@pytest.mark.parametrize("mean_gap", [NEVER, 3000.0])
def test_missed_faults_and_unaided_renewals_against_many_digits(waits, mean_gap):
    clocks = "periodic: 5000" + ", random: 3000" * (mean_gap < NEVER)
    unaided = ", ".join(f"{mode}: {wait}" for mode, wait in zip("ab", waits, strict=True) if wait < NEVER)
    result = study(
        f"life: {{gamma: {{shape: 2, scale: 2500}}}}, modes: {{a: 0.3, b: 0.7}}, policy: {{{clocks}}}, duration: 20, "
        f"detection_probability: 0.6, unaided_discovery_time: {{{unaided}}}"
    )
    with mpmath.workdps(50):
        # Two phases of life, and the two modes.
        rates, phase, cut = mpmath.zeros(4), 1 / mpmath.mpf(2500), 1 / mpmath.mpf(mean_gap) + mpmath.mpf("1e-25")
        rates[0, 1], rates[1, 2], rates[1, 3] = phase, phase * 0.3, phase * 0.7
        rates[2, 0], rates[3, 0] = (1 / wait for wait in waits)
        rates -= mpmath.diag([sum(rates[state, :]) + cut for state in range(4)])
        last = mpmath.expm(rates * 5000)
        hours = rates**-1 * (last - mpmath.eye(4))
        inspection = mpmath.matrix([[1, 0, 0, 0], [1, 0, 0, 0], [0.6, 0, 0.4, 0], [0.6, 0, 0, 0.4]])
        cycle = (((last + hours * cut) * inspection) ** 200 * hours)[0, :]
        young, old, *modes = (float(each / (sum(cycle) + 20)) for each in cycle)
    assert [result.up, *result.modes.values()] == close([young + old, *modes], 1e-8)


def test_renewals_that_cannot_be_followed_are_owned_up_to(monkeypatch):
    monkeypatch.setattr(renewals, "MAX_TRIES", 150)
    keys = "life: {gamma: {shape: 1000, scale: 1}}, unaided_discovery_time: 1, policy:"
    assert "too many to follow" in error_of(f"inspections:\n  x: {{{keys} {{periodic: 20000}}}}")
    assert "periodic inspection at that period may be far off" in " ".join(study(f"{keys} {{random: 20000}}").notes)


def test_a_best_interval_far_below_the_life_is_found():
    result = study("life: {rate: 1e-15}, policy: none, duration: 1 min")
    assert result.least_downtime["random"].random == close(math.sqrt(1e15 / 60), 1e-4)


def test_an_inspection_that_pays_only_just_before_a_steep_wear_out_is_found():
    keys = "policy: none, unaided_discovery_time: 100, duration: 97"
    result = study(f"life: {{lognormal: {{median: 1e4, sigma: 0.003}}}}, {keys}")
    assert 9800 < result.least_downtime["periodic"].periodic < 1e4


def test_a_tiny_down_share_keeps_its_digits():
    result = study("life: {rate: 1e-15}, policy: {periodic: 100}")
    assert result.down == close(5e-14)
    assert result.comparison["random"].down == close(1e-13)


@pytest.mark.filterwarnings("error")
def test_a_life_that_is_all_but_fixed_is_inspected_just_before_its_end():
    result = study("life: {weibull: {shape: 1000, scale: 1e4}}, policy: {periodic: 5000}, duration: 1")
    assert 9900 < result.least_downtime["periodic"].periodic < 1e4


def test_time_in_inspection_is_down_unless_a_spare_stands_in():
    alone, helped = (
        study(f"{DEVICE}, policy: {{periodic: 200}}, duration: 50{more}") for more in ("", ", stand_in: true")
    )
    assert alone.in_inspection == helped.in_inspection == close(0.2)
    assert helped.down == close(sum(helped.modes.values())) == close(alone.down - 0.2)


def test_the_best_intervals_against_their_equations():
    rate, duration, cost = 1e-4, 4.0, 300.0
    result = study(
        f"life: {{rate: {rate}}}, policy: none, duration: {duration}, failure_cost: 2, inspection_cost: {cost}"
    )

    def best(fixed_hours):
        """Maximises (up hours − fixed_hours) / (interval + duration)."""
        return brentq(
            lambda t: math.exp(-rate * t) * (t + duration) + math.expm1(-rate * t) / rate + fixed_hours, 1, 1e5
        )

    assert result.least_downtime["periodic"].periodic == close(best(0.0), 1e-4)
    assert result.least_cost["periodic"].periodic == close(best(cost / 2), 1e-4)
    assert result.least_downtime["random"].random == close(math.sqrt(duration / rate), 1e-4)
    plot = next(item for item in view(result) if isinstance(item, Plot))
    assert [panel.y_title for panel in plot.panels] == ["Down share", "Cost (/h)"]


@pytest.mark.parametrize("factor", [0.99, 1.01])
def test_it_pays_when_the_downtime_saved_is_worth_more_than_it_costs(factor):
    keys = f"{DEVICE}, policy: {{random: 500}}, duration: 20, unaided_discovery_time: 3000"
    free = study(keys)
    assert free.hours_saved == close((free.comparison["none"].down - free.down) * 520)
    result = study(f"{keys}, failure_cost: 7/h, inspection_cost: {7 * free.hours_saved * factor}, monitoring_cost: 9/h")
    assert result.pays == (factor < 1)
    assert result.saving == close(result.comparison["none"].cost - result.cost, 1e-6)
    assert result.comparison["continuous"].pays is False


@pytest.mark.parametrize(
    ("keys", "note"),
    [
        ("policy: {periodic: 100}", "the shorter the better"),
        ("policy: {periodic: 100}, duration: 500, unaided_discovery_time: 1", "than leaving it out"),
        ("policy: {periodic: 100}, covers: [a]", "Nothing ever ends 'b'"),
        ("policy: none", "the device fails for good"),
    ],
)
def test_it_says_why_no_interval_is_best(keys, note):
    result = study(f"{DEVICE}, {keys}")
    assert not result.least_downtime
    assert note in " ".join(result.notes)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("life: {rate: 1e-4}, policy: none, modes: {a: 0.3, b: 0.6}", "add up to 0.9"),
        ("life: {rate: 1e-4}, policy: none, modes: {up: 1}", "cannot name a mode"),
        ("life: {rate: 0}, policy: none", "never fails"),
        (f"{DEVICE}, policy: {{}}", "give periodic, random or both"),
        (f"{DEVICE}, policy: {{periodic: 1e200}}", "outside the limits"),
        (f"{DEVICE}, policy: continous", "did you mean 'continuous'"),
        (f"{DEVICE}, policy: none, covers: [c]", "covers cannot name 'c'"),
        (f"{DEVICE}, policy: none, detection_probability: {{a: 0.5}}", "no entry for 'b'"),
        (f"{DEVICE}, policy: none, matrix: {{up: {{up: 1}}, a: {{up: 1}}}}", "no entry for 'b'"),
        (f"{DEVICE}, policy: none, matrix: {{up: {{up: 1}}, a: {{up: 1}}, b: {{up: 0.5}}}}", "row 'b' add up to 0.5"),
        (f"{DEVICE}, policy: {{combined: {{random: 5}}}}", "needs both periodic and random"),
        (f"{DEVICE}, policy: none, unaided_discovery_time: {{a: 1e-320}}", "outside the limits"),
        (f"{DEVICE}, policy: none, inspection_cost: 5", "needs failure_cost"),
    ],
)
def test_refusals(keys, message):
    error = error_of(f"inspections:\n  x: {{{keys}}}")
    assert message in error and "model.yaml:2" in error
