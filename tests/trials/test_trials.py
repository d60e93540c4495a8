"""Three systems that each mix many features, against figures from closed forms and small chains set up here."""

from functools import cache
from itertools import product
from pathlib import Path

import numpy as np

import failsight
from tests.support import close

YEAR, MONTH = 8760, 730


@cache
def analysed(name, **options):
    return failsight.load(Path(__file__).with_name(f"{name}.yaml")).analyze(**options)


def hours(years):
    """The middle of each hour. Tests and repairs end on the hour, so a mean over these is the midpoint rule."""
    return np.arange(years * YEAR) + 0.5


def either(*chances):
    return 1 - np.prod(np.broadcast_arrays(*(1 - each for each in chances)), axis=0)


def two_of_three(q):
    return 3 * q**2 - 2 * q**3


def repaired(t, rate, time):
    return rate / (rate + 1 / time) * -np.expm1(-(rate + 1 / time) * t)


def hidden(t, rate, interval, repair=0, on_demand=0, firsts=None):
    """A proof-tested part. With several `firsts`, each starts a series of tests."""
    series = [np.arange(first, t.max() + 1, interval) for first in firsts or [interval]]
    tests = np.unique(np.concatenate([[0], *series]))
    last = np.searchsorted(tests, t) - 1
    since, gap = t - tests[last], np.diff(tests, prepend=0)[last]
    found, grown = (either(on_demand, -np.expm1(-rate * age)) for age in (gap, since))
    return np.where((last > 0) & (since <= repair), either(found, grown), grown)


BOARD = 2 * (89 + 18 + 6 * 70 + 40 * 16 + 2 * 150) * 1e-9


def test_crossing_from_parts_list_to_verdicts():
    analysis = analysed("level-crossing")
    assert analysis.passed
    assert not analysis.warnings
    assert analysis["board"].needed_rate == close(BOARD)
    assert analysis["disclosure"].time == close(1 / (1000 * 2 * 0.1 * BOARD))
    assert analysis["thr"].thr == close(1e-7)
    # The common cause, and each pair's second fault while its first is hidden: 2λ · λT/2.
    rate = 5e-9 + (0.99 * 5e-7) ** 2 * 24 + (0.1 * BOARD) ** 2 * 8
    assert analysis.requirements[0].value == close(rate, 1e-5)


def test_crossing_accidents_follow_the_barriers_mean():
    t = hours(20)
    off = either(hidden(t, 0.1 * BOARD, 8) ** 2, hidden(t, 0.99 * 5e-7, 24) ** 2, hidden(t, 5e-9, 24))
    dark = either(repaired(t, 2e-5, 12) ** 2, repaired(t, 2 / YEAR, 2) * hidden(t, 5e-6, 6 * MONTH))
    stuck = hidden(t, 4e-6, MONTH)
    one = (1 - off) * (dark * (1 - stuck) + stuck * (1 - dark))
    collision = 1e-4 * one + 0.02 * either(off, dark * stuck)
    outcome = analysed("level-crossing")["train"].outcomes["collision"]
    assert outcome.mean_frequency == close(60 / 24 * collision.mean(), 1e-6)


def steady_state(generator):
    return np.linalg.solve(np.vstack([generator.T[:-1], np.ones(len(generator))]), np.eye(len(generator))[-1])


def distribution_down():
    """Two boards and two UPSs in the order of their one crew. With the tie, it takes both of a kind."""
    rates, times = (1e-6, 1e-6, 1e-5, 1e-5), (12, 12, 24, 24)
    states = list(product((0, 1), repeat=4))
    generator = np.zeros((16, 16))
    for (row, state), part in product(enumerate(states), range(4)):
        other = states.index((*state[:part], 1 - state[part], *state[part + 1 :]))
        generator[row, other] = (state.index(1) == part) / times[part] if state[part] else rates[part]
    chances = steady_state(generator - np.diag(generator.sum(axis=1)))
    return sum(chance for chance, state in zip(chances, states, strict=True) if all(state[:2]) or all(state[2:]))


def power_down(t, interval):
    own, pair, triple = (hidden(t, share * 2e-5, interval, 48, share * 0.01) for share in (0.95, 0.0175, 0.015))
    generators = either(two_of_three(own), pair, pair, pair, triple)
    return either(repaired(t, 1.5 / YEAR, 3) * generators, distribution_down())


def test_data_centre_sweep_of_the_generator_tests():
    analysis = analysed("data-centre")
    assert analysis.passed
    # The crew's chain is taken as settled, which it is after the first days.
    expected = [power_down(hours(10), interval).mean() for interval in (168, MONTH, 3 * MONTH)]
    assert list(analysis["testing"].figures["power"]["mean_probability"]) == close(expected, 1e-4)
    assert analysis["power"].probability == close(power_down(np.array([10.0 * YEAR]), MONTH)[0], 1e-6)


def test_data_centre_uncertainty_raises_the_mean():
    """The generators share their chance of not starting, p, and two of three fail with about 3p²."""
    points, weights = np.polynomial.hermite_e.hermegauss(30)
    sigma = np.log(3) / 1.6448536269514722
    start = np.minimum(1, 0.01 * np.exp(sigma * points - sigma**2 / 2))
    own, pair, triple = (either(share * start, -np.expm1(-share * 2e-5 * MONTH)) for share in (0.95, 0.0175, 0.015))
    generators = np.average(either(two_of_three(own), pair, pair, pair, triple), weights=weights)
    expected = either(repaired(np.inf, 1.5 / YEAR, 3) * generators, distribution_down())
    spread = analysed("data-centre", only="uncertainty", top="power", samples=2000)["power"].uncertainty
    assert spread.mean == close(expected, 0.02)
    assert spread.mean > 1.02 * analysed("data-centre")["power"].probability


def no_trip(t, interval, firsts=None, valve_interval=None):
    def stage(rate, coverage, beta, vote):
        own, shared = (
            either(repaired(t, seen * coverage * rate, 8), hidden(t, unseen * (1 - coverage) * rate, interval, 8))
            for seen, unseen in ((1 - beta / 2, 1 - beta), (beta / 2, beta))
        )
        return either(vote(own), shared)

    def valve(share, firsts):
        rate = share * 2.5e-6
        return either(hidden(t, 0.95 * rate, valve_interval or interval, 24, 0, firsts), -np.expm1(-0.05 * rate * t))

    firsts = firsts or [interval, interval / 2]
    valves = either(valve(0.95, firsts[:1]) * valve(0.95, firsts[1:]), valve(0.05, firsts))
    return either(stage(6e-7, 0.7, 0.05, two_of_three), stage(4e-7, 0.99, 0.02, np.square), valves)


def test_trip_with_staggered_valves():
    analysis = analysed("pressure-trip")
    assert analysis.passed
    assert analysis["no_trip"].mean_probability == close(no_trip(hours(12), YEAR).mean(), 1e-6)
    assert no_trip(hours(12), analysis["longest"].value).mean() == close(1e-3, 1e-4)


def test_trip_schedule_keeps_yearly_valve_tests():
    plan = analysed("pressure-trip")["plan"]
    assert [each.test_interval for each in plan.tests.values()] == [YEAR, YEAR]
    firsts = [each.first_test for each in plan.tests.values()]
    assert plan.after.mean_probability == close(no_trip(hours(12), YEAR, firsts).mean(), 1e-4)
    assert no_trip(hours(12), YEAR, [2 * YEAR, YEAR], 2 * YEAR).mean() > 1e-3
