import collections
import itertools
import math
import random
from fractions import Fraction

import pytest

from failsight.engines.boolean import Circuit, solve
from failsight.engines.budget import Budget
from tests.engines.boolean import enumeration as exactly


def random_family(seed):
    rng = random.Random(seed)
    circuit, gates = exactly.random_circuit(rng, 14, rng.randint(8, 22), coherent=seed % 2 == 0)
    top = circuit.at_least(2, gates[-3:])
    family = solve(circuit, [top], budget=Budget()).cut_sets(prime_implicants=seed % 4 == 1)
    if seed % 3 == 0:
        return family, *exactly.random_odds(rng, 14)
    exact = [Fraction(rng.choice([0, 1, 1, 1, 2, 7, 15, 16]), 16) for _ in range(14)]
    return family, exact, [float(p) for p in exact], [float(1 - p) for p in exact]


def close(expected):
    return pytest.approx(float(expected), rel=1e-12, abs=1e-300)


@pytest.mark.parametrize("seed", range(120))
def test_figures_match_those_of_the_listed_sets(seed):
    family, exact, q, r = random_family(seed)
    chances = {members: exactly.chance(members, exact) for members in family}
    assert family.count == len(chances)
    assert family.by_order == collections.Counter(map(len, chances))
    assert family.variables == sorted({max(v, ~v) for members in chances for v in members})
    assert [len(members) for members in family.smallest(5)] == sorted(map(len, chances))[:5]
    for n in (0, 4, 10**30):
        leading = family.most_probable(n, q, r)
        assert [p for p, _ in leading] == pytest.approx(sorted(map(float, chances.values()))[::-1][:n], 1e-10, 0)
        assert len({members for _, members in leading}) == len(leading)
        assert all(p == close(chances[members]) for p, members in leading)
    assert family.rare_event(q, r) == close(sum(chances.values()))
    assert family.upper_bound(q, r) == close(1 - math.prod(1 - p for p in chances.values()))


@pytest.mark.parametrize("seed", range(120))
def test_limits_keep_exactly_the_sets_within_them(seed):
    family, exact, q, r = random_family(seed)
    chances = {members: float(exactly.chance(members, exact)) for members in family}
    cutoffs = [None, *sorted(chances.values())[:: len(chances) // 4 + 1]]
    for order, cutoff in itertools.product([None, 0, 2, 3, 5], cutoffs):
        least, most = (cutoff or 0) * (1 - 1e-10), math.inf if order is None else order
        kept = [members for members, p in chances.items() if p >= least and len(members) <= most]
        limited = family.limited(q, r, max_order=order, cutoff=cutoff)
        assert sorted(limited) == sorted(kept)
        assert limited.by_order == collections.Counter(map(len, kept))
        assert limited.variables == sorted({max(v, ~v) for members in kept for v in members})


@pytest.mark.parametrize("seed", range(30))
def test_inclusion_exclusion_matches_its_definition(seed):
    family, exact, q, r = random_family(seed)
    sets, expected = list(family), [0]
    for k in range(1, max(1, min(len(sets), 3 if len(sets) < 25 else 2)) + 1):
        term = sum(exactly.chance(set().union(*chosen), exact) for chosen in itertools.combinations(sets, k))
        expected.append(expected[-1] - (-1) ** k * term)
    assert family.inclusion_exclusion(q, r, len(expected) - 1) == pytest.approx(list(map(float, expected[1:])), 1e-9, 0)


def test_a_family_past_64_bits_is_counted_ranked_and_limited():
    circuit = Circuit()
    stages = [[circuit.variable() for _ in range(4)] for _ in range(60)]
    top = circuit.all_of(circuit.any_of([a, b, circuit.all_of([c, d])]) for a, b, c, d in stages)
    family = solve(circuit, [top], budget=Budget()).cut_sets()
    half = [0.5] * 240
    assert family.by_order == {60 + k: math.comb(60, k) * 2 ** (60 - k) for k in range(61)}
    assert [(p, len(members)) for p, members in family.most_probable(3, half, half)] == [(0.5**60, 60)] * 3
    assert [len(members) for _, members in family.most_probable(3, [0.0] * 240, [1.0] * 240)] == [60] * 3
    assert family.limited(half, half, cutoff=0.5**61).count == 2**60 + 60 * 2**59
    assert family.inclusion_exclusion(half, half) == [close(1.25**60)]
    assert len(set(itertools.islice(family, 5000))) == 5000
