"""Generates fault trees from architectures, and puts them into the model."""

from collections.abc import Iterable, Mapping
from typing import Any

from failsight.lowering.architectures.functions import generate
from failsight.lowering.architectures.routes import Warn
from failsight.lowering.architectures.tree import Trace, Tree
from failsight.lowering.gates import lower_gate
from failsight.lowering.logic import Logic, Signal
from failsight.model.architectures import Architecture, UnitType
from failsight.model.components import Component
from failsight.model.definitions import Definitions
from failsight.model.element import Element, Parameter, Spec
from failsight.model.expression import Expression, parameter
from failsight.model.functions import FUNCTIONS
from failsight.model.record import FrozenMap

__all__ = ["Trace", "Tree", "expanded", "generate", "lower", "with_parts"]


def with_parts(model: Definitions, architecture: Architecture, tree: Tree) -> Definitions:
    """`model` with all that lies below the tree's top. Components that another architecture brought are shared."""
    for element in tree.below:
        known = model.named.get(element.name)
        if known is not None and known.replace(label=element.label) != element:
            place = f" at {known.source}" if known.source else ""
            raise architecture.refusal(f"its tree needs the name {element.name!r}, which a {known.noun} has{place}")
    return model.with_elements(*(element for element in tree.below if element.name not in model.named))


def lower(architecture: Architecture, logic: Logic) -> Signal:
    cache, key = logic.lowered.cache, ("tree", architecture.name)
    if key not in cache:
        cache[key] = generate(architecture, logic.model, logic.lowered.warn)
    logic.model = with_parts(logic.model, architecture, cache[key])
    return lower_gate(cache[key].top, logic)


def expanded(model: Definitions, warn: Warn) -> Definitions:
    """`model` with a gate in each architecture's place, and the same results."""
    architectures = model.all(Architecture)
    whole = model
    for architecture in architectures.values():
        tree = generate(architecture, model, warn)
        whole = with_parts(whole.with_elements(tree.top), architecture, tree)
    generated = [each for name, each in whole.all(Component).items() if name not in model.named]
    whole = whole.with_elements(*_SharedDeviates(model).rewritten(generated))
    whole = whole.replace(elements=tuple(each for each in whole.elements if not isinstance(each, UnitType)))
    tops = tuple(dict.fromkeys((*model.tops(), *architectures)))
    return whole if set(tops) == set(whole.tops()) else whole.replace(top=tops)


class _SharedDeviates:
    """An uncertain figure of a mode is drawn once for all units. Written out, only a parameter keeps it so."""

    def __init__(self, model: Definitions) -> None:
        self._taken = set(model.sections.get("parameters", ())) | set(model.named)
        self._parameters: dict[int, Parameter] = {}

    def rewritten(self, components: Iterable[Component]) -> list[Element]:
        changed = [self._rewrite(each, each.type or each.name) for each in components]
        return [*self._parameters.values(), *changed]

    def _rewrite(self, value: Any, name: str) -> Any:
        if isinstance(value, Expression):
            random = any(part.operator in FUNCTIONS and FUNCTIONS[part.operator].random for part in value.walk())
            return self._hoisted(value, name) if random else value
        if isinstance(value, Spec):
            return value.replace(**{key: self._rewrite(item, f"{name}_{key}") for key, item in value.entries()})
        if isinstance(value, Mapping):
            return FrozenMap({key: self._rewrite(item, f"{name}_{key}") for key, item in value.items()})
        return tuple(self._rewrite(item, name) for item in value) if isinstance(value, tuple) else value

    def _hoisted(self, expression: Expression, name: str) -> Expression:
        if id(expression) not in self._parameters:
            names = (name if count == 1 else f"{name}_{count}" for count in range(1, len(self._taken) + 2))
            free = next(each for each in names if each not in self._taken)
            self._taken.add(free)
            self._parameters[id(expression)] = Parameter(name=free, value=expression)
        return parameter(self._parameters[id(expression)].name)
