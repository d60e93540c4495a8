import math
from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest

from failsight.engines.boolean import Circuit
from failsight.engines.budget import Budget
from failsight.engines.maintenance import service
from tests.support import close


def enumerated(size, passes, load):
    """Over every placement of the faults and every pattern of busy elements."""
    means = []
    for count in range(size + 1):
        total = 0.0
        for failed in combinations(range(size), count):
            sound = [each for each in range(size) if each not in failed]
            for busy in product((False, True), repeat=len(sound)):
                free = {each for each, taken in zip(sound, busy, strict=True) if not taken}
                total += passes(free) * load ** sum(busy) * (1 - load) ** len(free)
        means.append(total / math.comb(size, count))
    return means


@pytest.mark.parametrize(("stages", "width"), [(1, 4), (3, 2), (2, 3), (7, 1)])
@pytest.mark.parametrize("load", [0.0, 0.3, 1.0])
def test_stages_against_enumeration(stages, width, load):
    expected = enumerated(stages * width, lambda free: len({each // width for each in free}) == stages, load)
    assert service.staged(stages, width, load) == close(expected, 1e-12)


def test_a_network_whose_placements_overflow_a_float():
    polynomial = [1]
    stage = [math.comb(30, failed) * (2**30 - 2**failed) for failed in range(31)]
    for _ in range(40):
        polynomial = np.convolve(np.array(polynomial, dtype=object), np.array(stage, dtype=object))
    efficiency = service.staged(40, 30, 0.5)
    for failed in (0, 600, 900, 1100):
        assert efficiency[failed] == close(
            float(Fraction(polynomial[failed], 2**1200 * math.comb(1200, failed))), 1e-10
        )


def test_trunks_against_erlangs_sum():
    terms = [Fraction(15) ** count / math.factorial(count) for count in range(31)]
    expected = [float(1 - terms[left] / sum(terms[: left + 1])) for left in range(30, -1, -1)]
    assert service.trunk_group(30, 15.0) == close(expected, 1e-13)


@pytest.mark.parametrize("load", [0.0, 0.25])
def test_a_bridge_against_enumeration(load):
    paths = [{0, 1}, {2, 3}, {0, 4, 3}, {2, 4, 1}]
    circuit = Circuit()
    failed = [circuit.variable() for _ in range(5)]
    works = circuit.any_of(circuit.all_of(-failed[each] for each in path) for path in paths)
    expected = enumerated(5, lambda free: any(path <= free for path in paths), load)
    assert service.loaded(service.idle(circuit, works, Budget())[0], load) == close(expected, 1e-12)


def test_tolerated_stops_at_the_first_shortfall():
    efficiency = np.array([0.99, 0.3 * 3, 0.8, 0.95, 0.0])
    assert [service.tolerated(efficiency, least) for least in (1.0, 0.99, 0.9, 0.0)] == [None, 0, 1, 4]
