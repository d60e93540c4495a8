"""Large stiff chains, at times that no number of sweeps within the limits would reach, against closed forms."""

import math
import random

import numpy as np
import pytest

from failsight.engines.budget import Budget
from failsight.engines.markov.chain import Chain
from failsight.engines.markov.projection import Projection


def voting(rates, needed):
    """Independent units, given as (failure rate, repair rate), which are down when `needed` have failed."""
    states = np.arange(2 ** len(rates))
    targets = np.concatenate([states ^ 1 << unit for unit in range(len(rates))])
    values = np.concatenate([np.where(states >> unit & 1, mend, fail) for unit, (fail, mend) in enumerate(rates)])
    down = [bin(state).count("1") >= needed for state in states]
    # Too little memory for dense matrices.
    return Chain(len(states), np.tile(states, len(rates)), targets, values, down=down, budget=Budget(memory=1e7))


def down_and_up(rates, needed, time):
    counts = np.ones(1)
    for fail, mend in rates:
        total = fail + mend
        counts = np.convolve(counts, [mend + fail * math.exp(-total * time), -fail * math.expm1(-total * time)]) / total
    return counts[needed:].sum(), counts[:needed].sum()


def repaired(count, fail, mend):
    return [(fail * (1 + 0.05 * unit), mend * (1 + 0.03 * unit)) for unit in range(count)]


def mixed(seed):
    rng = random.Random(seed)
    slow = [(10 ** rng.uniform(-9, -7), 0.0), (1e-3, 100.0)]
    return slow + [(10 ** rng.uniform(-9, -4), 10 ** rng.uniform(-3, 1)) for _ in range(7)], rng.randint(2, 6)


@pytest.mark.parametrize(
    ("rates", "needed"),
    [
        ([*repaired(8, 1e-9, 100), (1e-9, 0)], 6),
        ([*repaired(8, 30, 100), (1e-6, 0)], 5),
        (repaired(6, 1e-6, 100) + repaired(3, 1e-7, 0), 3),
        *map(mixed, range(4)),
    ],
)
def test_decades_of_a_stiff_chain_with_unrepaired_parts(rates, needed):
    times = [3e5, 0.0, *np.geomspace(1e-3, 3e5, 30)]
    curve = voting(rates, needed).curve(times)
    expected = np.array([down_and_up(rates, needed, time) for time in times]).T
    assert np.array([curve.down, curve.up]) == pytest.approx(expected, rel=2e-10, abs=0)


def test_a_course_that_misses_the_known_figures_is_not_trusted():
    chain = voting([*repaired(8, 1e-6, 1), (1e-6, 0)], 3)
    known = np.array(chain.at(200.0))
    for factor, is_trusted in ((1, True), (1 + 1e-9, False)):
        projection = Projection(chain.rates, chain.initial, chain.measures, 200.0, known * factor, chain.budget)
        assert projection.reaches(1e5) is is_trusted


def test_a_ring_that_keeps_oscillating_is_followed_exactly():
    from scipy.stats import poisson

    size, time = 2000, 40_100.0
    ring = [(state + 1) % size for state in range(size)]
    chain = Chain(size, range(size), ring, [1.0] * size, down=[state < 200 for state in range(size)])
    steps = np.arange(60_000)
    assert chain.at(time).down == pytest.approx(poisson.pmf(steps, time)[steps % size < 200].sum(), rel=1e-9)
