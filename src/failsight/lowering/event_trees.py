"""Lowers each path of an event tree to one function of a shared circuit, since barriers share components."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from failsight.lowering.gates import lower_formula
from failsight.lowering.logic import Logic
from failsight.model.definitions import Definitions
from failsight.model.event_trees import Condition, EventTree, Walk
from failsight.model.late import resolve


class LoweredTree(NamedTuple):
    logic: Logic
    walks: Sequence[Walk]
    literals: Sequence[int]
    """For each walk, true when its barriers are in the states that it names."""


def lower(tree: EventTree, model: Definitions, new_logic: Callable[[Sequence[str]], Logic]) -> LoweredTree:
    """`new_logic` gives a fresh circuit for the named elements."""
    walks = tree.walks(model)
    logic = new_logic(list(dict.fromkeys(name for walk in walks for each in walk.conditions for name in each.names())))
    circuit = logic.circuit
    variants = {frozenset[tuple[str, bool]](): logic}

    def failed(condition: Condition) -> int:
        key = frozenset(condition.houses.items())
        if key not in variants:
            variants[key] = logic.with_houses(condition.houses)
        return lower_formula(condition.term, variants[key]).failed

    literals, substituted = [], dict[int, int]()
    for walk in walks:
        logic.lowered.budget.tick()
        failures = circuit.all_of(failed(each) for each in walk.conditions if each.failed)
        if walk.conditions and "substitutions" in model.sections:
            if failures not in substituted:
                substituted[failures] = resolve("lowering.substitutions:apply")(logic, failures)
            failures = substituted[failures]
        literals.append(circuit.all_of((*(-failed(each) for each in walk.conditions if not each.failed), failures)))
    return LoweredTree(logic, walks, literals)
