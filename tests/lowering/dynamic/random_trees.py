"""Random dynamic trees, as plain dictionaries and as Galileo text."""

import random
from itertools import count
from typing import NamedTuple


class Event(NamedTuple):
    rate: float
    dormancy: float = 1
    phases: int = 1
    probability: float = 0


class Gate(NamedTuple):
    kind: str
    inputs: tuple
    number: float = 1
    """A vote's threshold, or a dependency's probability."""


def galileo(tree):
    lines = ['toplevel "T";']
    for name, node in tree.items():
        if isinstance(node, Gate):
            kind = {"vot": f"vot{node.number}", "pdep": f"pdep={node.number}"}.get(node.kind, node.kind)
            lines.append(f'"{name}" {kind} ' + " ".join(f'"{each}"' for each in node.inputs) + ";")
        elif node.probability:
            lines.append(f'"{name}" prob={node.probability} dorm=1;')
        else:
            lines.append(f'"{name}" lambda={node.rate} phases={node.phases} dorm={node.dormancy};')
    return "\n".join(lines) + "\n"


class _Builder:
    """With `plain`, it keeps to what Storm reads alike: no strict gates, Erlang lives or overlapping spares."""

    def __init__(self, seed, plain):
        self.rng, self.plain = random.Random(seed), plain
        self.tree, self.numbers = {}, count()
        self.open, self.spares = [], []

    def add(self, node):
        name = f"{'G' if isinstance(node, Gate) else 'E'}{next(self.numbers)}"
        self.tree[name] = node
        return name

    def events(self):
        return [name for name, node in self.tree.items() if isinstance(node, Event)]

    def event(self):
        rng = self.rng
        if rng.random() < 0.07:
            return self.add(Event(0, probability=rng.choice([0.3, 0.3, 1])))
        phases = 2 if not self.plain and rng.random() < 0.1 else 1
        return self.add(Event(rng.choice([0, 0.5, 1, 1, 1, 1, 1, 2]), rng.choice([0, 0.5, 0.5, 1]), phases))

    def unit(self):
        """An input for a spare gate."""
        rng, roll = self.rng, self.rng.random()
        if roll < 0.7:
            return self.event()
        if roll < 0.8:
            return self.spare_gate()
        overlap = not self.plain and self.tree and rng.random() < 0.5
        inputs = (rng.choice(self.events()) if overlap else self.event(), self.event())
        return self.add(Gate(rng.choice(["or", "or", "and", "pand"]), inputs))

    def spare_gate(self):
        rng = self.rng
        shared = rng.sample(self.spares, min(len(self.spares), rng.choice([0, 1, 1, 2])))
        own = [self.unit() for _ in range(rng.choice([0, 0, 1] if shared else [1, 1, 2]))]
        if own and isinstance(self.tree[own[-1]], Event) and rng.random() < 0.3:
            own.append(self.add(self.tree[own[-1]]))
        self.spares += own
        return self.add(Gate("wsp", (self.unit(), *shared, *own)))

    def gate(self, budget):
        rng = self.rng
        inputs = tuple(dict.fromkeys(self.input(budget) for _ in range(rng.choice([2, 2, 3]))))
        strict = [] if self.plain else ["pand-excl", "por-excl"]
        kind = rng.choice(["or", "or", "and", "and", "vot", "pand", "pand", "por", *strict])
        return self.add(Gate(kind, inputs, min(2, len(inputs)) if kind == "vot" else 1))

    def input(self, budget):
        rng, roll = self.rng, self.rng.random()
        if self.open and (roll < 0.2 or len(self.events()) >= budget):
            return rng.choice(self.open if roll > 0.02 else list(self.tree))
        name = self.event() if roll < 0.55 else self.spare_gate() if roll < 0.8 else self.gate(budget - 1)
        self.open.append(name)
        return name

    def constraints(self):
        rng, outputs, events = self.rng, list(self.tree), self.events()
        for _ in range(rng.choice([0, 0, 1, 1, 2, 3])):
            trigger = self.event() if rng.random() < 0.2 else rng.choice(outputs)
            dependents = [each for each in rng.sample(events, min(len(events), rng.choice([1, 2]))) if each != trigger]
            if dependents:
                self.add(Gate("pdep", (trigger, *dependents), rng.choice([1, 1, 0.4])))
        if len(events) > 2 and rng.random() < 0.3:
            members = rng.sample(events if self.plain or rng.random() < 0.6 else outputs, rng.choice([2, 2, 3]))
            self.add(Gate(rng.choice(["seq", "seq", "mutex"]), tuple(members)))


def random_tree(seed, events=5, *, plain=False):
    """Inputs come first. One tree in three is two or three copies of a smaller one, which share some events."""
    builder = _Builder(seed, plain)
    rng = builder.rng
    copies = rng.choice([1, 1, 1, 1, 2, 3])
    top = builder.gate(events // copies)
    builder.constraints()
    shared = {name for name in builder.events() if rng.random() < 0.4}
    tree = {}
    for copy in range(copies):
        for name, node in builder.tree.items():
            names = {each: each if each in shared else f"{each}_{copy}" for each in builder.tree}
            tree[names[name]] = node._replace(inputs=tuple(map(names.get, node.inputs))) if name[0] == "G" else node
    tree["T"] = Gate("vot", tuple(f"{top}_{copy}" for copy in range(copies)), rng.randint(1, copies))
    return tree
