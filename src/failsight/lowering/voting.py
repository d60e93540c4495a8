"""Votes on signals that are sound, failed and detected, or failed and undetected."""

from collections.abc import Sequence

from failsight.engines.boolean.circuit import Circuit
from failsight.lowering.logic import Logic, Signal
from failsight.model.logic import Formula


def lower_vote(formula: Formula, inputs: Sequence[Signal], logic: Logic) -> Signal:
    logic.lowered.features.add("states")
    count = {"or": 1, "and": len(inputs)}.get(formula.operator, formula.count)
    return vote(count, inputs, formula.logic, formula.threshold, logic.circuit)


def undetected(signal: Signal, circuit: Circuit) -> int:
    return circuit.all_of((signal.failed, -signal.detected))


def vote(count: int, inputs: Sequence[Signal], logic: str, threshold: str, circuit: Circuit) -> Signal:
    """A gate that fails when k = `count` of its n inputs fail, d of them detected and u undetected.

    Each rule is put as plain counts, so that the circuit grows with n and not with the splits into d and u.
    """
    failed, detected = [each.failed for each in inputs], [each.detected for each in inputs]
    if logic == "normal":
        return Signal(circuit.at_least(count, failed))
    if logic == "active":
        return Signal(circuit.at_least(count, failed), circuit.at_least(count, detected))
    hidden = [undetected(each, circuit) for each in inputs]
    none_left = circuit.all_of(detected)
    if threshold == "kept":
        # u ≥ min(k, n − d) is u ≥ k, or no input sound.
        return Signal(circuit.any_of((circuit.at_least(count, hidden), circuit.all_of(failed))), none_left)
    # u ≥ max(1, k − d) is u ≥ 1 and d + u ≥ k.
    outvoted = circuit.all_of((circuit.any_of(hidden), circuit.at_least(count, failed)))
    return Signal(circuit.any_of((outvoted, none_left)), none_left)
