import itertools
import json
import math
import random
import warnings

import pytest

import failsight
from tests.support import close, error_of, results_of


@pytest.mark.parametrize("seed", range(40))
def test_networks_match_enumeration(seed):
    generator = random.Random(seed)
    chances = {name: generator.uniform(0.05, 0.6) for name in "ABCDEFGH"}
    rows = [["s", "a", "A"], ["a", "t", "B"]]
    rows += [[*generator.sample("stabc", 2), *generator.choice([*chances, ""])] for _ in range(7)]
    both_ways, one_way = rows[::2], rows[1::2]
    nodes = {node: generator.choice(list(chances)) for node in generator.sample("sat", seed % 3)}
    model = failsight.Model()
    for name, chance in chances.items():
        model.component(name, probability=chance)
    model.block("net", {"network": both_ways, "one_way": one_way, "nodes": nodes, "between": ["s", "t"]})

    def works(sound):
        links = [row for row in rows + [[b, a, *rest] for a, b, *rest in both_ways] if sound.issuperset(row[2:])]
        alive = {node for node in "stabc" if node not in nodes or nodes[node] in sound}
        reached = {"s"} & alive
        for _ in range(5):
            reached |= {end for start, end, *_ in links if start in reached} & alive
        return "t" in reached

    subsets = [frozenset(each) for size in range(9) for each in itertools.combinations(chances, size)]
    paths = list(filter(works, subsets))
    cuts = [each for each in subsets if not works(frozenset(chances) - each)]
    with warnings.catch_warnings(action="ignore"):
        net = model.analyze(cut_sets=300)["net"]
    failing = sum(math.prod(chance if name in cut else 1 - chance for name, chance in chances.items()) for cut in cuts)
    assert net.probability == close(failing)
    for found, family in ((net.path_sets, paths), (net.cut_sets, cuts)):
        minimal = {each for each in family if not any(other < each for other in family)}
        assert {frozenset(each.events) for each in found.top} == minimal


def test_a_grid_has_the_known_number_of_paths():
    model, size = failsight.Model(), 5
    ends = [((r, c), (r + a, c + 1 - a)) for r in range(size) for c in range(size) for a in (0, 1)]
    rows = [[str(a), str(b), model.component(f"{a}{b}", probability=0.1)] for a, b in ends if max(b) < size]
    model.block("grid", {"network": rows, "between": [str((0, 0)), str((size - 1, size - 1))]})
    # The self-avoiding corner-to-corner walks on a 5 × 5 grid, sequence A007764 of the OEIS.
    assert model.analyze()["grid"].path_sets.count == 8512


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ("network: [[a, b, A]], between: [a, c]", "no link touches the node 'c'"),
        ("network: [], one_way: [[b, a, A]], between: [a, b]", "no path leads"),
        ("network: [[a, b, B]], between: [a, b]", "'B' is not defined"),
        ("network: [[a, b, A]]", "between must be given"),
    ],
)
def test_bad_networks(keys, cause):
    assert cause in error_of(f"components: {{A: {{rate: 1}}}}\nblocks: {{net: {{{keys}}}}}")


SPARING = """
parameters: {q: 1e-3, n: 50}
components: {part: {probability: q}}
blocks:
  chain: {series: [part], copies: n}
  spare_chain: {parallel: [chain], copies: 3}
  spare_parts: {series: [{parallel: [part], copies: 3}], copies: n}
  vote: {needs: 2, of: [part], copies: 3}
"""


def test_copies_are_independent():
    results = results_of(SPARING)
    assert results["spare_chain"].probability == close((1 - 0.999**50) ** 3)
    assert results["spare_parts"].probability == close(-math.expm1(50 * math.log1p(-1e-9)))
    assert results["spare_chain"].cut_sets.count == 50**3
    assert results["vote"].probability == close(3e-6 - 2e-9)
    assert set(results["vote"].importance) == {"part#1", "part#2", "part#3"}


def test_too_many_copies_are_refused_at_once():
    assert "limit of 2,000,000" in error_of(SPARING, set={"n": 1e9})


def test_blocks_and_gates_use_each_other():
    text = """
    components: {A: {rate: 1e-3}, B: {rate: 1e-3}, C: {rate: 1e-3}}
    blocks: {pair: {parallel: [A, B]}, whole: {parallel: [both, C]}}
    gates: {both: {and: [pair, A]}}
    """
    results = results_of(text)
    assert list(results) == ["whole"]
    assert results["whole"].mttf == close(1000 * (1 + 1 / 2 + 1 / 3))


def network_result(links, between):
    rows = [[str(start), str(end), f"link{place}"] for place, (start, end) in enumerate(links)]
    model = {
        "components": {row[2]: {"probability": 0.9} for row in rows},
        "blocks": {"top": {"network": rows, "between": between}},
    }
    return results_of(json.dumps(model), only="probability", node_limit=200_000)["top"]


def test_many_routes_side_by_side_between_two_hubs():
    links = [("in", "a"), ("b", "out"), *((hub, relay) for relay in range(400) for hub in "ab")]
    assert network_result(links, ["in", "out"]).probability == close(1 - 0.01 * (1 - 0.99**400))
