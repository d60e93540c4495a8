"""The meaning of a dynamic tree, by listing every state. It has no modules, no symmetry and forgets nothing."""

from functools import cache
from itertools import permutations
from typing import NamedTuple

from scipy.stats import poisson

from tests.lowering.dynamic.random_trees import Event, Gate

_WATCHERS = ("pdep", "seq", "mutex")


class State(NamedTuple):
    failed: frozenset
    spoilt: frozenset
    """Priority gates whose inputs have failed out of order, and dependencies that have had no effect."""
    using: frozenset
    """(spare gate, input), for all that it has ever used."""
    awake: frozenset
    phases: frozenset
    """(event, phase), for each that it has passed."""


class Enumeration:
    def __init__(self, given):
        self.tree = tree = dict(given)
        for name, node in given.items():
            if isinstance(node, Event) and node.probability:
                tree[f"{name} at start"] = Gate("pdep", (None, name), node.probability)
            elif isinstance(node, Gate) and node.kind == "pdep":
                trigger, *dependents = tree.pop(name).inputs
                if node.number < 1 and len(dependents) > 1:
                    tree[f"{name} drawn"] = Event(0)
                    tree[name] = Gate("pdep", (trigger, f"{name} drawn"), node.number)
                    trigger, node = f"{name} drawn", node._replace(number=1)
                tree.update({f"{name} {each}": node._replace(inputs=(trigger, each)) for each in dependents})
        self.events = {name: node for name, node in tree.items() if isinstance(node, Event)}
        gates = {name: node for name, node in tree.items() if isinstance(node, Gate)}
        self.gates = {name: node for name, node in gates.items() if node.kind not in _WATCHERS}
        self.dependencies = {name: node for name, node in gates.items() if node.kind == "pdep"}
        self.restrictions = [node for node in gates.values() if node.kind in ("seq", "mutex")]
        self.spare_gates = [name for name, node in gates.items() if node.kind == "wsp"]
        self.wakes = self._modules()
        self.after, self.moves, self.firings = cache(self._after), cache(self._moves), cache(self._firings)

    def _modules(self):
        joins = {name: set(node.inputs) for name, node in self.gates.items() if node.kind != "wsp"}

        def spread(names, upwards):
            while more := {
                each
                for gate, inputs in joins.items()
                if gate in names or (upwards and inputs & names)
                for each in {gate, *inputs} - names
            }:
                names = names | more
            return names

        heads = {unit for gate in self.spare_gates for unit in self.tree[gate].inputs}
        modules = {head: spread({head}, upwards=True) for head in heads}
        return {
            head: set() if "T" in module else module if len(module & heads) == 1 else spread({head}, upwards=False)
            for head, module in modules.items()
        }

    def _in_use(self, gate, using):
        return [unit for unit in self.tree[gate].inputs if (gate, unit) in using][-1]

    def _woken(self, awake, using, failed):
        while more := {
            name
            for gate in self.spare_gates
            if gate in awake and gate not in failed
            for name in self.wakes[self._in_use(gate, using)] - awake
        }:
            awake = awake | more
        return frozenset(awake)

    def start(self):
        using = frozenset((gate, self.tree[gate].inputs[0]) for gate in self.spare_gates)
        awake = set(self.tree).difference(*self.wakes.values())
        return State(frozenset(), frozenset(), using, self._woken(awake, using, ()), frozenset())

    def _orders(self, racing):
        """Orders of all gates that put inputs first, one for each way to rank the spare gates that race."""
        for ranking in permutations(racing):
            order = []

            def place(name, order=order):
                if name in self.gates and name not in order:
                    for each in self.gates[name].inputs:
                        place(each)
                    order.append(name)

            for name in (*ranking, *self.gates):
                place(name)
            yield order

    def _after(self, state, event):
        first = self._step(state, event, list(self.gates))
        racing = [g for g in self.spare_gates if g not in state.failed and self._in_use(g, state.using) in first.failed]
        found = {self._step(state, event, order) for order in self._orders(racing)} if len(racing) > 1 else {first}
        return [each for each in found if all(self._allows(node, each.failed) for node in self.restrictions)]

    @staticmethod
    def _allows(restriction, failed):
        flags = [name in failed for name in restriction.inputs]
        return sum(flags) <= 1 if restriction.kind == "mutex" else flags == sorted(flags, reverse=True)

    def _step(self, state, event, order):
        failed, spoilt, using = {*state.failed, event}, set(state.spoilt), set(state.using)
        for name in order:
            kind, inputs, number = self.gates[name]
            if name in failed or name in spoilt:
                continue
            flags = [each in failed for each in inputs]
            tie = kind.endswith("excl") and len((failed - state.failed) & set(inputs)) > 1
            if kind == "wsp":
                used = self._in_use(name, using)
                taken = {unit for _, unit in using}
                free = [unit for unit in inputs[inputs.index(used) :] if unit not in failed and unit not in taken]
                fails = used in failed and not free
                if used in failed and free:
                    using.add((name, free[0]))
            elif kind.startswith(("pand", "por")):
                is_and = kind.startswith("pand")
                if tie or (flags != sorted(flags, reverse=True) if is_and else any(flags) and not flags[0]):
                    spoilt.add(name)
                fails = name not in spoilt and (all(flags) if is_and else flags[0])
            else:
                fails = sum(flags) >= {"or": 1, "and": len(inputs), "vot": number}[kind]
            if fails:
                failed.add(name)
        awake = self._woken(state.awake, using, failed)
        return State(frozenset(failed), frozenset(spoilt), frozenset(using), awake, state.phases)

    def _firings(self, state):
        return [
            (node.number, self.after(state, node.inputs[1]), state._replace(spoilt=state.spoilt | {name}))
            for name, node in self.dependencies.items()
            if node.inputs[0] in (None, *state.failed)
            and node.inputs[1] not in state.failed
            and name not in state.spoilt
            and self.after(state, node.inputs[1])
        ]

    def _moves(self, state):
        moves = []
        for name, event in self.events.items():
            phase = 1 + sum(each == name for each, _ in state.phases)
            rate = event.rate * (1 if name in state.awake or phase < event.phases else event.dormancy)
            if rate and name not in state.failed:
                aged = [state._replace(phases=state.phases | {(name, phase)})]
                moves.append((rate, aged if phase < event.phases else self.after(state, name) or [state]))
        return moves

    def cut_sets(self):
        """The minimal sets of events whose own failures, in time or at the start, can fail the top."""

        def steps(state):
            for name, node in self.dependencies.items():
                trigger, event = node.inputs
                if trigger in (None, *state.failed) and event not in state.failed and name not in state.spoilt:
                    for each in self.after(state, event):
                        yield {event} if trigger is None else set(), each
                        if trigger is None or node.number < 1:
                            yield set(), state._replace(spoilt=state.spoilt | {name})
            if not self.firings(state):
                for name, event in self.events.items():
                    if name not in state.failed and event.rate * (1 if name in state.awake else event.dormancy):
                        yield from (({name}, each) for each in self.after(state, name))

        @cache
        def minimal(state):
            if "T" in state.failed:
                return {frozenset()}
            sets = {rest | faults for faults, following in steps(state) for rest in minimal(following)}
            return {each for each in sets if not any(other < each for other in sets)}

        return minimal(self.start())

    def probability(self, time, pick):
        """Of the top having failed, when `pick` (min or max) settles each choice, knowing the number of jumps left."""
        fastest = sum(event.rate for event in self.events.values()) or 1

        @cache
        def chance(state, jumps):
            if "T" in state.failed:
                return 1.0
            if firings := self.firings(state):
                return pick(
                    p * pick(chance(each, jumps) for each in hit) + ((1 - p) * chance(missed, jumps) if p < 1 else 0)
                    for p, hit, missed in firings
                )
            if jumps == 0:
                return 0.0
            moves = self.moves(state)
            staying = (fastest - sum(rate for rate, _ in moves)) * chance(state, jumps - 1)
            return (staying + sum(rate * pick(chance(each, jumps - 1) for each in to) for rate, to in moves)) / fastest

        weights = poisson.pmf(range(int(poisson.isf(1e-14, fastest * time)) + 4), fastest * time)
        return sum(weight * chance(self.start(), jumps) for jumps, weight in enumerate(weights))
