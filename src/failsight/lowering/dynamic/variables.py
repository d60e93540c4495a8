"""The variables of the circuit that stand for one dynamic module."""

import math
from collections.abc import Sequence
from functools import cached_property

from failsight.engines.boolean.circuit import FALSE, TRUE
from failsight.engines.dynamic.course import JointCourse, fewest_failures, markov_chain
from failsight.engines.dynamic.modules import Module
from failsight.engines.dynamic.tree import EVENT
from failsight.lowering.dynamic.laws import BoundLaw, ConditionalLaw
from failsight.lowering.laws.base import Law
from failsight.lowering.laws.chain import ChainLaw
from failsight.lowering.logic import BasicEvent, Logic, Signal


class Variables:
    """`outputs` describes each output as an event that has no law yet."""

    def __init__(self, module: Module, outputs: Sequence[BasicEvent], logic: Logic) -> None:
        self._module, self._chain, self._outputs, self._logic = module, module.chain, outputs, logic
        self._states = int((module.chain.graph.labels >= 0).sum())

    def signal(self, position: int) -> Signal:
        return Signal(self._literals[position])

    @cached_property
    def _literals(self) -> list[int]:
        if len(self._outputs) > 1:
            labels = sorted({label for label in self._chain.graph.labels.tolist() if label >= 0})
            return self._conditionals(JointCourse(self._chain, self._logic.lowered.budget), labels, 0, ())
        law, least = self._single
        if isinstance(law, ChainLaw):
            self._logic.lowered.features.add("chain")
        return [self._logic.event(self._outputs[0].replace(law=law, least_faults=least, chain_states=self._states))]

    @property
    def _single(self) -> tuple[Law, int | None]:
        """Like modules have the very same chain, and share the work on it."""
        lowered, chain = self._logic.lowered, self._chain
        if (key := (Variables, id(chain))) not in lowered.cache:
            law = (
                BoundLaw(chain, lowered.budget) if chain.has_choices else ChainLaw(markov_chain(chain, lowered.budget))
            )
            events = [node for node in self._module.tree.values() if node.kind == EVENT]
            # Only then is each step that takes time one fault, and each fault such a step.
            countable = all(event.number == 1 and event.probability == 0 for event in events)
            least = fewest_failures(chain) if countable else math.inf
            lowered.cache[key] = law, int(least) if math.isfinite(least) else None
        found: tuple[Law, int | None] = lowered.cache[key]
        return found

    def _conditionals(self, course: JointCourse, labels: list[int], position: int, given: tuple[str, ...]) -> list[int]:
        """The outputs from `position` on, where those before it are as `given`, which leaves the patterns `labels`."""
        if position == len(self._outputs):
            return []
        output, patterns = self._outputs[position], self._chain.patterns
        failed = [label for label in labels if position in patterns[label]]
        sound = [label for label in labels if position not in patterns[label]]
        if not (failed and sound):
            return [TRUE if failed else FALSE, *self._conditionals(course, labels, position + 1, given)]
        variable = self._logic.event(
            output.replace(
                name=f"{output.name} | {', '.join(given)}" if given else output.name,
                law=ConditionalLaw(course, failed, sound, monotone=self._logic.lowered.irreversible),
                # One fault can fail several outputs, so only the first of them is sure to take one.
                least_faults=0 if any(earlier < position for earlier in patterns[sound[0]]) else None,
                chain_states=None if given else self._states,
            )
        )
        if_failed = self._conditionals(course, failed, position + 1, (*given, output.name))
        if_sound = self._conditionals(course, sound, position + 1, (*given, f"not {output.name}"))
        choose = self._logic.circuit.choice
        return [variable, *(choose(variable, *pair) for pair in zip(if_failed, if_sound, strict=True))]
