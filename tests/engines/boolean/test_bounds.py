import random

import pytest

from failsight.engines.boolean import FALSE, TRUE, Circuit, bounds, solve
from failsight.engines.budget import Budget
from tests.engines.boolean import enumeration as exactly


@pytest.mark.parametrize("seed", range(60))
def test_bounds_contain_the_exact_value_and_close_in_on_it(seed):
    rng = random.Random(seed)
    circuit, gates = exactly.random_circuit(rng, 9, rng.randint(10, 30), coherent=seed % 2 == 0)
    top = circuit.at_least(2, gates[-4:])
    exact, q, r = exactly.random_odds(rng, 9)
    table = exactly.truth_table(circuit, top)
    expected, cuts = exactly.probability(table, exact), exactly.minimal_sets(table)
    for nodes in (1, 6, 12, 25, None):
        found = bounds(circuit, top, q, r, budget=Budget(nodes=nodes))
        assert found.lower <= expected <= found.upper
        assert {members for _, members in found.cut_sets} <= cuts
    assert found.upper <= found.lower * (1 + 1e-5)


def test_a_tangled_tree_gets_useful_bounds_from_a_fraction_of_its_nodes():
    rng = random.Random(1)
    circuit = Circuit()
    events = [circuit.variable() for _ in range(60)]
    top = circuit.any_of(circuit.all_of(rng.sample(events, rng.randint(2, 5))) for _ in range(60))
    q = [10 ** -rng.uniform(1.5, 4) for _ in events]
    r = [1 - p for p in q]
    diagram = solve(circuit, [top], budget=Budget())
    loose, tight = (bounds(circuit, top, q, r, budget=Budget(nodes=diagram.nodes // part)) for part in (100, 10))
    assert loose.lower <= tight.lower <= diagram.probability(q, r)[0] <= tight.upper <= loose.upper
    assert tight.upper < 1.01 * tight.lower
    assert tight.cut_sets[:5] == diagram.cut_sets().most_probable(5, q, r)


def test_a_limit_below_the_number_of_variables_still_gives_bounds():
    rng = random.Random(2)
    circuit = Circuit()
    events = [circuit.variable() for _ in range(300)]
    top = circuit.any_of(circuit.all_of(rng.sample(events, 2)) for _ in range(600))
    found = bounds(circuit, top, [1e-4] * 300, [1 - 1e-4] * 300, budget=Budget(nodes=100))
    assert 0 < found.lower < 6e-6 < found.upper < 0.1


def test_constant_fixed_and_bare_roots():
    circuit = Circuit()
    a, b = circuit.variable(), circuit.variable()
    for root, expected in [(TRUE, 1), (FALSE, 0), (-a, 0.75), (circuit.all_of([a, b]), 0.25)]:
        found = bounds(circuit, root, [0.25, 0.5], [0.75, 0.5], budget=Budget(), fixed={1: True})
        assert found[:2] == pytest.approx((expected, expected), rel=1e-13, abs=0)
