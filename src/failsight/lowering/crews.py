"""Gives the smallest part of the logic that holds a crew's components one event, whose law is their joint chain."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import NoReturn, TypeVar

from failsight.engines.boolean.circuit import AND, FALSE, TRUE, VARIABLE, Circuit
from failsight.engines.circuits import cone, single_causes
from failsight.lowering.chain_parts import NoChainError
from failsight.lowering.joint import CrewEvent, Function, Joint, JointLaw, Shift, gate_like
from failsight.lowering.logic import Logic, Signal
from failsight.model.crews import Crew
from failsight.model.definitions import Definitions
from failsight.model.element import HouseEvent
from failsight.model.problems import listing

T = TypeVar("T", bound=Hashable)
_LARGEST_COUNT = 2**63


class _Sets(dict[T, T]):
    """Disjoint sets."""

    def find(self, item: T) -> T:
        while (parent := self.setdefault(item, item)) != item:
            self[item] = self[parent]
            item = self[item]
        return item

    def join(self, items: Iterable[T]) -> None:
        first, *others = map(self.find, items)
        self.update(dict.fromkeys(others, first))


def plan(logic: Logic, roots: Sequence[str]) -> None:
    model = logic.model
    visible = {element.name for element in model.below(roots)}
    if not any(isinstance(binder, Crew) for name in visible for binder in model.couplings.get(name, ())):
        return
    ties = _ties(model)
    seen = {ties.find(name) for name in visible if name in ties}
    by_tie: dict[str, list[Crew]] = {}
    for crew in model.all(Crew).values():
        if (tie := ties.find(crew.repairs[0])) in seen:
            by_tie.setdefault(tie, []).append(crew)
    holders = _holders(model, roots, ties, by_tie)
    lowering = _Lowering(logic, holders)
    for name in holders:
        logic.claim(name, partial(lowering.signal, name))
    for crew in (crew for crews in by_tie.values() for crew in crews):
        for name in visible.intersection(crew.repairs).difference(holders):
            logic.claim(name, partial(_refuse_alone, crew, name))


def without_crews(model: Definitions) -> Definitions:
    return model.replace(elements=tuple(element for element in model.elements if not isinstance(element, Crew)))


def _refuse_alone(crew: Crew, name: str) -> NoReturn:
    raise crew.refusal(f"{name!r} is needed here by itself, apart from the components with which it shares the crew")


def _ties(model: Definitions) -> _Sets[str]:
    """The elements that depend on each other, through a crew, the gate that switches it off or anything else."""
    ties = _Sets[str]()
    for element in model.elements:
        bound = list(element.binds())
        if isinstance(element, Crew) and element.switch_off is not None:
            below = model.below([element.switch_off])
            bound += [each.name for each in below if each.name not in model.gates and not isinstance(each, HouseEvent)]
        if bound:
            ties.join(bound)
    return ties


def _holders(
    model: Definitions, roots: Sequence[str], ties: _Sets[str], crews: Mapping[str, list[Crew]]
) -> dict[str, list[Crew]]:
    """For each tie, the lowest element above it that shares nothing with the rest. Inner ones come first.

    An element shares nothing if all below it is met only between entering and leaving it (Dutuit and Rauzy).
    """

    def inputs(node: Hashable) -> Iterator[Hashable]:
        if isinstance(node, str):
            yield from (name for name in model.named[node].inputs() if not isinstance(model.named[name], HouseEvent))
            yield from [(ties.find(node),)] if node in ties else ()

    first: dict[Hashable, int] = {}
    last: dict[Hashable, int] = {}
    left: dict[Hashable, int] = {}
    path: list[tuple[Hashable, Iterator[Hashable]]] = [(None, iter(roots))]
    date = 0
    while path:
        date += 1
        if (node := next(path[-1][1], None)) is None:
            left[path.pop()[0]] = date
            continue
        last[node] = date
        if first.setdefault(node, date) == date:
            path.append((node, inputs(node)))
    del left[None]
    spans: dict[Hashable, tuple[int, int]] = {}
    holders: dict[str, list[Crew]] = {}
    # A tie is left while its holder is still open, so those that wait for one lie on top of this stack.
    waiting: list[tuple[int, list[Crew]]] = []
    for node, leaving in left.items():
        below = [spans[each] for each in inputs(node)]
        low, high = min((span[0] for span in below), default=leaving), max((span[1] for span in below), default=0)
        spans[node] = min(low, first[node]), max(high, last[node])
        if isinstance(node, tuple) and node[0] in crews:
            waiting.append((first[node], crews[node[0]]))
        elif isinstance(node, str) and first[node] < low and high < leaving:
            while waiting and waiting[-1][0] > first[node]:
                holders.setdefault(node, []).extend(waiting.pop()[1])
    if waiting:
        message = "the gates that depend on it are analysed together here, but no one gate holds all that they share"
        raise waiting[0][1][0].refusal(message)
    return holders


class _Lowering:
    """Each holder is lowered as if there were no crews, and the part that they touch is then replaced."""

    def __init__(self, logic: Logic, holders: Mapping[str, list[Crew]]) -> None:
        self._logic, self._holders = logic, holders
        self._free = without_crews(logic.model)
        self._signals: dict[str, Signal] = {}

    def signal(self, name: str) -> Signal:
        for holder in self._holders:
            if name in self._signals:
                break
            if holder not in self._signals:
                self._signals[holder] = self._lower(holder, self._holders[holder])
        return self._signals[name]

    def _lower(self, name: str, crews: list[Crew]) -> Signal:
        outer, circuit = self._logic, self._logic.circuit
        roots = [name, *(each for crew in crews for each in (*crew.repairs, crew.switch_off) if each is not None)]
        inner = Logic(self._free, outer.values, outer.lowered, roots)
        inner.signals.update(self._signals)
        signal = inner.signal(name)
        if signal.detected != FALSE or signal.states is not None:
            raise crews[0].refusal(f"{name!r} passes on more states than sound and failed, which a crew's chain cannot")
        shifts = [
            Shift(
                round(outer.values.number(crew.size, 1)),
                [circuit.nodes[inner.signal(member).failed][1] for member in crew.repairs],
                FALSE if crew.switch_off is None else inner.signal(crew.switch_off).failed,
            )
            for crew in crews
        ]
        tied = set(circuit.support(Function(TRUE, shifts).literals(circuit)))
        root, path = _narrowed(circuit, signal.failed, tied)
        if abs(root) == TRUE:
            return signal
        literal = self._event(name, crews, Function(root, shifts), whole=root == signal.failed)
        for sign, kind, number, inputs, place in reversed(path):
            literal = sign * gate_like(circuit, kind, number, [*inputs[:place], literal, *inputs[place:]])
        return Signal(literal)

    def _event(self, holder: str, crews: list[Crew], function: Function, *, whole: bool) -> int:
        lowered, element = self._logic.lowered, self._logic.model.named[holder]
        if (key := ("crews", holder, *(crew.name for crew in crews))) not in lowered.cache:
            try:
                joint = Joint(lowered, function, lowered.budget)
            except NoChainError as error:
                raise crews[0].refusal(
                    f"its chain must hold {error.args[0]!r} too, which has no constant rates; "
                    f"within {holder!r}, gather the crew's components under a gate that shares no input with the rest"
                ) from None
            lowered.cache[key] = JointLaw(f"{element.noun} {holder!r}", joint, lowered.budget)
        law = lowered.cache[key]
        lowered.features.add("chain")
        variables = lowered.circuit.support([function.root])
        causes = single_causes(lowered.circuit, function.root)
        alone = [lowered.events[cause[0]].least_faults if cause else 1 for cause in causes]
        event = CrewEvent(
            name=holder if whole else f"{holder} (crew {listing([crew.name for crew in crews])})",
            label=element.label if whole else None,
            source=element.source,
            law=law,
            function=function,
            components=tuple(dict.fromkeys(name for index in variables for name in lowered.events[index].components)),
            least_faults=1 if 1 in alone else None if None in alone else 2,
            chain_states=min(law.size, _LARGEST_COUNT),
        )
        return self._logic.event(event)


_Step = tuple[int, int, int, list[int], int]


def _narrowed(circuit: Circuit, root: int, tied: set[int]) -> tuple[int, list[_Step]]:
    """The smallest function within `root` that holds the tied variables and shares none with the rest.

    Each step of the way back up is a gate's sign, kind, number and other inputs, and the place of the one left out.
    """
    path: list[_Step] = []
    while (node := circuit.nodes[abs(root)])[0] != VARIABLE and abs(root) != TRUE:
        kind, number, _ = node
        inputs = _conjuncts(circuit, abs(root)) if kind == AND else list(node[2])
        touched = _touching(circuit, inputs, tied)
        if not touched:
            return TRUE, []
        if len(touched) == len(inputs) or (len(touched) > 1 and kind != AND):
            break
        others = [literal for place, literal in enumerate(inputs) if place not in touched]
        path.append((1 if root > 0 else -1, kind, number, others, min(touched)))
        root = circuit.all_of(inputs[place] for place in sorted(touched))
    return root, path


def _conjuncts(circuit: Circuit, node: int) -> list[int]:
    """The inputs of an AND, with those that are ANDs themselves taken apart."""
    seen, pending = {node: None}, [node]
    while pending:
        fresh = [each for each in circuit.nodes[pending.pop()][2] if each not in seen]
        seen.update(dict.fromkeys(fresh))
        pending += [each for each in fresh if each > 0 and circuit.nodes[each][0] == AND]
    return [each for each in seen if each < 0 or circuit.nodes[each][0] != AND]


def _touching(circuit: Circuit, inputs: list[int], tied: set[int]) -> set[int]:
    """The places of the inputs that shared variables connect with the tied ones."""
    sets = _Sets[int]()
    for node in cone(circuit, inputs):
        sets.join([node, *map(abs, circuit.nodes[node][2])])
    wanted = {sets.find(circuit.variables[index]) for index in tied}
    return {place for place, literal in enumerate(inputs) if sets.find(abs(literal)) in wanted}
