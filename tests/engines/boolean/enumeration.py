"""Random circuits, and their answers from truth tables in exact fractions."""

import itertools
import math
import random
from fractions import Fraction

from failsight.engines.boolean import FALSE, TRUE, Circuit
from failsight.engines.boolean.circuit import AND, AT_LEAST, VARIABLE, XOR


def random_circuit(rng: random.Random, variables: int, gates: int, *, coherent: bool) -> tuple[Circuit, list[int]]:
    """A circuit and the literals of its gates. Unused literals are preferred, so that there are modules."""
    circuit = Circuit()
    pool = [circuit.variable() for _ in range(variables)]
    unused = list(pool)
    sharing = rng.choice([0.1, 0.4, 0.8])

    def pick():
        if rng.random() < 0.01:
            return rng.choice([TRUE, FALSE])
        fresh = unused and rng.random() > sharing
        literal = unused.pop(rng.randrange(len(unused))) if fresh else rng.choice(pool)
        return -literal if not coherent and rng.random() < 0.25 else literal

    for _ in range(gates):
        kind = rng.choice("aaaooov" if coherent else "aaaooovxc")
        inputs = [pick() for _ in range({"x": 2, "c": 3, "v": rng.randint(3, 5)}.get(kind, rng.randint(2, 3)))]
        if kind in "ao":
            gate = circuit.all_of(inputs) if kind == "a" else circuit.any_of(inputs)
        elif kind == "v":
            gate = circuit.at_least(rng.randint(2, len(inputs) - 1), inputs)
        else:
            gate = circuit.xor(*inputs) if kind == "x" else circuit.choice(*inputs)
        pool.append(gate)
        unused.append(gate)
    return circuit, pool[variables:]


def random_odds(rng: random.Random, variables: int) -> tuple[list[Fraction], list[float], list[float]]:
    """Exact probabilities from 1e-30 to 1 − 1e-30, and the floats for them and their complements."""
    exact = []
    for _ in range(variables):
        small = Fraction(rng.choice([rng.random() / 2, 0.05, 10 ** -rng.uniform(1, 30), 1e-30] * 4 + [0.0]))
        exact.append(1 - small if rng.random() < 0.2 else small)
    return exact, [float(p) for p in exact], [float(1 - p) for p in exact]


def evaluate(circuit: Circuit, root: int, state: int) -> bool:
    """Bit v of `state` is the value of variable v."""
    values = [False, True]
    for kind, number, literals in circuit.nodes[2 : abs(root) + 1]:
        inputs = [values[abs(literal)] == (literal > 0) for literal in literals]
        if kind == VARIABLE:
            values.append(bool(state >> number & 1))
        elif kind in (AND, AT_LEAST):
            values.append(sum(inputs) >= (len(inputs) if kind == AND else number))
        else:
            values.append(inputs[0] != inputs[1] if kind == XOR else inputs[1 if inputs[0] else 2])
    return values[abs(root)] == (root > 0)


def truth_table(circuit: Circuit, root: int) -> list[bool]:
    return [evaluate(circuit, root, state) for state in range(1 << len(circuit.variables))]


def probability(table: list[bool], exact: list[Fraction]) -> Fraction:
    values = [int(value) for value in table]
    for p in exact:
        pairs = zip(values[::2], values[1::2], strict=True)
        values = [(p.denominator - p.numerator) * low + p.numerator * high for low, high in pairs]
    return Fraction(values[0], math.prod(p.denominator for p in exact))


def conditionals(table: list[bool], exact: list[Fraction], variable: int) -> tuple[Fraction, Fraction]:
    before, after = exact[:variable], exact[variable + 1 :]
    return probability(table, [*before, Fraction(1), *after]), probability(table, [*before, Fraction(0), *after])


def is_monotone(table: list[bool]) -> bool:
    bits = [1 << variable for variable in range(len(table).bit_length() - 1)]
    return all(table[state] <= table[state | bit] for state in range(len(table)) for bit in bits)


def minimal_sets(table: list[bool]) -> set[tuple[int, ...]]:
    found: list[int] = []
    for state, value in enumerate(table):
        if value and all(other & state != other for other in found):
            found.append(state)
    return {tuple(v for v in range(state.bit_length()) if state >> v & 1) for state in found}


def prime_implicants(table: list[bool]) -> set[tuple[int, ...]]:
    """By merging terms that differ in one variable, until none can be merged."""
    count = len(table).bit_length() - 1
    terms = {frozenset(v if state >> v & 1 else ~v for v in range(count)) for state, on in enumerate(table) if on}
    primes = set()
    while terms:
        merges = {term: [term - {v} for v in term if term - {v} | {~v} in terms] for term in terms}
        primes |= {term for term, merged in merges.items() if not merged}
        terms = set(itertools.chain.from_iterable(merges.values()))
    return {tuple(sorted(term, key=lambda v: max(v, ~v))) for term in primes}


def chance(members, exact: list[Fraction]) -> Fraction:
    """The probability that all members hold."""
    if any(~member in members for member in members):
        return Fraction(0)
    return math.prod((exact[v] if v >= 0 else 1 - exact[~v] for v in members), start=Fraction(1))
