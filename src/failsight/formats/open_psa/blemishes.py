"""Faulty and repeated definitions: errors, unless no result that was asked for can depend on them."""

import contextlib
from collections.abc import Iterable, Mapping

from failsight.formats.open_psa.grammar import EVENTS
from failsight.formats.open_psa.names import Scope
from failsight.formats.open_psa.nodes import Node
from failsight.formats.open_psa.reader import Reader
from failsight.model.definitions import Definitions
from failsight.model.element import Element
from failsight.model.graph import LoopError, inputs_first, reachable
from failsight.model.logic import Gate
from failsight.model.problems import ModelError, Problem, listing
from failsight.model.validation import Checker

Graph = Mapping[str, list[str]]
_LEFT_OUT = "(it is left out, as no event tree uses it)"


def settle(reader: Reader) -> None:
    reading = reader.reading
    # Without event trees, a gate that nothing uses is a top event, and so is the very thing that is asked for.
    lenient = any(element.section == "event_trees" for element in reader.elements)
    for problem in reader.repeated_containers:
        (reading.warnings if lenient else reading.errors).append(problem)
    gone = unused = set[str]()
    if lenient:
        _drop_repeats(reader)
        gone = _leave_out_unneeded(reader)
        unused = reader.faulty_parameters.keys() - {name for each, _ in reader.written for name in each.parameters()}
    for faulty, harmless in ((reader.faulty, gone), (reader.faulty_parameters, unused)):
        for name, problems in faulty.items():
            if name in harmless:
                reading.warnings += [Problem(source, f"{message} {_LEFT_OUT}") for source, message in problems]
            else:
                reading.errors += problems
                reading.unreadable.add(name)


def _drop_repeats(reader: Reader) -> None:
    """Exports repeat a definition for each tree that uses it, though not always with the same label."""
    first: dict[tuple[str, str], Element] = {}
    kept = []
    for element in reader.elements:
        earlier = first.setdefault((element.namespace, element.name), element)
        if earlier is not element and earlier == element.replace(label=earlier.label):
            reader.reading.warn(element.source, f"{element.name!r} is defined again, just as at {earlier.source}")
        else:
            kept.append(element)
    reader.elements = kept


def _leave_out_unneeded(reader: Reader) -> set[str]:
    """Remove what is faulty but unneeded, with the top events that rest on it, and return the names that went."""
    graph = _graph(reader)
    others = [*reader.reading.elements, *(each for each in reader.elements if not each.is_input)]
    named = [name for each in others for name in (*each.inputs(), *each.binds(), *each.helper_gates())]
    needed = reachable([*named, *reader.tops], graph)
    _inspect(reader, [each for each in reader.elements if each.is_input and each.name not in needed])
    spare = {name: [each for each in inputs if each not in needed] for name, inputs in graph.items()}
    spare = {name: inputs for name, inputs in spare.items() if name not in needed}
    users: dict[str, list[str]] = {}
    for name, inputs in spare.items():
        for each in inputs:
            users.setdefault(each, []).append(name)
    tainted = reachable([*(reader.faulty.keys() & spare.keys()), *_in_cycles(reader, spare, users)], users)
    if not tainted:
        return tainted
    gates = {each.name for each in reader.elements if isinstance(each, Gate)}
    tops = [name for name in spare if name not in users]
    # A sound gate that only a tainted one uses would otherwise become a top event.
    gone = tainted | (gates & spare.keys()) - reachable([name for name in tops if name not in tainted], spare)
    reader.elements = [each for each in reader.elements if not (each.is_input and each.name in gone)]
    if lost := [repr(name) for name in tops if name in gone and name not in reader.faulty]:
        reader.reading.warn(None, f"a faulty definition that no event tree uses leaves no result for {listing(lost)}")
    return gone


def _graph(reader: Reader) -> Graph:
    """The inputs of each event, over all of its definitions."""
    graph: dict[str, list[str]] = {}
    for element in reader.elements:
        if element.is_input:
            graph.setdefault(element.name, []).extend(element.inputs())
    for name, node, scope in reader.definitions:
        if name in reader.faulty and node.tag != "define-parameter":
            graph.setdefault(name, []).extend(_defined_inputs(reader, node, scope))
    return graph


def _defined_inputs(reader: Reader, node: Node, scope: Scope) -> Iterable[str]:
    for part in inputs_first([node], lambda each: each.children):
        if part.tag in (*EVENTS, "event"):
            with contextlib.suppress(ModelError):
                yield reader.events.find(part, None, scope).name


def _in_cycles(reader: Reader, graph: Graph, users: Graph) -> list[str]:
    """One event of each cycle, which is noted as faulty."""
    found, settled = [], set[str]()
    while True:
        try:
            settled.update(inputs_first(graph, lambda name: graph.get(name, ()), settled))
        except LoopError as error:
            name = error.loop[0]
            source = next(node.source for each, node, _ in reader.definitions if each == name)
            reader.faulty.setdefault(name, []).append(Problem(source, f"the logic has a cycle: {error}"))
            found.append(name)
            settled |= reachable([name], users)
        else:
            return found


def _inspect(reader: Reader, elements: Iterable[Element]) -> None:
    """Note as faulty those of `elements` that validation would refuse."""
    reading = reader.reading
    model = Definitions(elements=(*reading.elements, *reader.elements))
    checker = Checker(model, [], {*reading.unreadable, *reader.faulty, *reader.faulty_parameters})
    for element in elements:
        checker.errors.clear()
        if (first := model.named[element.name]) is element:
            checker.check_element(element)
        else:
            checker.errors.append(
                Problem(element.source, f"{element.name!r} is defined twice: first at {first.source}")
            )
        if checker.errors:
            reader.faulty.setdefault(element.name, []).extend(checker.errors)
