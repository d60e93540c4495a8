"""How often a top event occurs."""

from collections.abc import Mapping

import numpy as np

from failsight.analysis.solution import Top, cheap, within_size
from failsight.engines.boolean import Diagram, solve
from failsight.engines.circuits import cofactor, cone, negated_variables
from failsight.engines.quadrature import Array

_MAX_GATES_REBUILT = 3_000_000


class Frequency:
    """Σ birnbaum·w over the events, where w is each one's own failure frequency.

    That sum is the whole frequency only for monotone logic. Elsewhere it subtracts the failures that end the top
    event, and misses the repairs that start it. Both are put right with the chance that an event's change of state
    takes the top from false to true, which needs a diagram of its own.
    """

    def __init__(self, top: Top) -> None:
        self.top = top
        lowered = top.solution.lowered
        self._transitions = [each for each in lowered.transitions if not top.events.keys().isdisjoint(each.after)]
        self._spread = sorted({index for each in self._transitions for index in (*each.before, *each.after)})
        self._opposing: list[int] = []
        self._critical: Diagram | None = None
        self.unknown: str | None = self._prepare()
        """Why the frequency cannot be given, if it cannot."""

    def _prepare(self) -> str | None:
        top, circuit = self.top, self.top.solution.logic.circuit
        spread = set(self._spread)
        plain = {index: event for index, event in top.events.items() if index not in spread}
        for event in plain.values():
            if event.law is not None and not event.law.stackable and event.law.frequency(top.run.time) is None:
                return f"the law of {event.name!r} does not say how often it fails"
        if not (top.solution.lowered.irreversible or top.diagram.monotone(top.root)):
            varying = {index for index, event in plain.items() if event.law is not None and not event.law.constant}
            self._opposing = sorted(varying.intersection(negated_variables(circuit, top.literal)))
        changes: list[tuple[Mapping[int, bool], Mapping[int, bool]]]
        changes = [({index: True}, {index: False}) for index in self._opposing]
        changes += [(each.before, each.after) for each in self._transitions]
        if not changes:
            return None
        nodes = cone(circuit, [top.literal])
        if len(nodes) * len(changes) <= _MAX_GATES_REBUILT:
            roots = [
                circuit.all_of(
                    (-cofactor(circuit, top.literal, nodes, before), cofactor(circuit, top.literal, nodes, after))
                )
                for before, after in changes
            ]
            budget = cheap(top.run.budget)
            self._critical = within_size(lambda: solve(circuit, roots, budget=budget, fixed=top.solution.certain))
        return None if self._critical else "the logic is not monotone, and too large for the exact method"

    def at(self, times: Array, failed: Array, sound: Array) -> tuple[Array, Array, Array]:
        """The top's Q, 1 − Q and frequency, given the variables' chances at `times`."""
        laws = self.top.solution.laws
        failures = laws.frequency(times)
        failures[self._spread] = 0.0
        probability, availability, frequency = self.top.diagram.slopes(failed, sound, failures, self.top.root)
        if self._critical is not None:
            flows = list((failures + laws.repair_frequency(times))[self._opposing])
            flows += [np.broadcast_to(each.frequency(times), times.shape) for each in self._transitions]
            frequency = frequency + (self._critical.probabilities(failed, sound)[0] * flows).sum(axis=0)
        return probability, availability, np.maximum(frequency, 0.0)
