"""Three-state logic by its definition, value by value, for tests to compare the circuits with."""

import itertools
import math

SOUND, DETECTED, UNDETECTED = "sound", "detected", "undetected"


def gate_output(count, inputs, logic="normal", threshold="kept"):
    size, d, u = len(inputs), inputs.count(DETECTED), inputs.count(UNDETECTED)
    if logic == "adaptive":
        needed = min(count, size - d) if threshold == "kept" else max(1, count - d)
        return DETECTED if d == size else UNDETECTED if u >= needed else SOUND
    if logic == "active" and d >= count:
        return DETECTED
    return UNDETECTED if d + u >= count else SOUND


def random_network(rng, names, gates):
    """Gates g0, g1, … as the model file holds them. Each reads earlier ones, so signals are shared."""
    network = {}
    for number in range(gates):
        pool = [*names, *network]
        inputs = rng.sample(pool, rng.randint(1, min(4, len(pool))))
        if network and (last := f"g{number - 1}") not in inputs:
            inputs[0] = last
        logic = rng.choice(["normal", "active", "active", "adaptive", "adaptive"])
        gate = {"atleast": rng.randint(1, len(inputs)), "of": inputs, "logic": logic}
        if logic == "adaptive":
            gate["threshold"] = rng.choice(["kept", "lowered"])
        network[f"g{number}"] = gate
    return network


def network_output(network, states):
    """The state of the last gate."""
    values = dict(states)
    for name, gate in network.items():
        inputs = [values[each] for each in gate["of"]]
        values[name] = gate_output(gate["atleast"], inputs, gate["logic"], gate.get("threshold", "kept"))
    return values[name]


def cases(chances):
    """Every combination of states with its probability, from {component: {state: chance}}."""
    for states in itertools.product(*chances.values()):
        case = dict(zip(chances, states, strict=True))
        yield case, math.prod(chances[name][state] for name, state in case.items())


def with_sound(chances):
    return {SOUND: 1 - sum(chances.values()), **chances}


def minimal_sets(failing_cases):
    """The least combinations of faults, named as cut sets name them."""
    sets = {frozenset(f"{name} {state}" for name, state in case.items() if state != SOUND) for case in failing_cases}
    return {each for each in sets if not any(other < each for other in sets)}
