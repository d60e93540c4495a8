"""Faulty and repeated definitions: errors, unless no result that was asked for can depend on them."""

import contextlib
from collections.abc import Iterable

from failsight.formats.open_psa.grammar import EVENTS
from failsight.formats.open_psa.names import Scope
from failsight.formats.open_psa.nodes import Node
from failsight.formats.open_psa.reader import Reader
from failsight.model.element import Element
from failsight.model.graph import LoopError, inputs_first
from failsight.model.logic import Gate
from failsight.model.problems import ModelError, listing


def settle(reader: Reader) -> None:
    reading = reader.reading
    spare = set[str]()
    # Without event trees, a gate that nothing uses is a top event, and so is the very thing that is asked for.
    if any(element.section == "event_trees" for element in reader.elements):
        _drop_repeats(reader)
        with contextlib.suppress(LoopError):
            spare = _leave_out_unneeded(reader) if reader.faulty else spare
    for name, problems in reader.faulty.items():
        if name in spare:
            for source, message in problems:
                reading.warn(source, f"{message} (it is left out, as no event tree uses it)")
        else:
            reading.errors += problems
            reading.unreadable.add(name)


def _drop_repeats(reader: Reader) -> None:
    """Exports repeat a definition for each tree that uses it. Two that differ are left for validation to refuse."""
    first: dict[tuple[str, str], Element] = {}
    kept = []
    for element in reader.elements:
        earlier = first.setdefault((element.namespace, element.name), element)
        if earlier is not element and earlier == element:
            reader.reading.warn(element.source, f"{element.name!r} is defined again, just as at {earlier.source}")
        else:
            kept.append(element)
    reader.elements = kept


def _leave_out_unneeded(reader: Reader) -> set[str]:
    """Remove the top events that rest on something faulty but unneeded, and return the names that went."""
    gates = {each.name: list(each.inputs()) for each in reader.elements if isinstance(each, Gate)}
    for name, node, scope in reader.definitions:
        if name in reader.faulty and node.tag != "define-parameter":
            gates[name] = list(_defined_inputs(reader, node, scope))

    def below(names: Iterable[str]) -> set[str]:
        return set(inputs_first(names, lambda name: gates.get(name, ())))

    others = [*reader.reading.elements, *(each for each in reader.elements if not isinstance(each, Gate))]
    needed = [name for each in others for name in (*each.inputs(), *each.binds(), *each.helper_gates())]
    needed += reader.tops
    tainted = set(reader.faulty)
    for name in inputs_first(gates, lambda name: gates.get(name, ())):
        if tainted.intersection(gates.get(name, ())):
            tainted.add(name)
    used = {name for inputs in gates.values() for name in inputs}
    tops = [name for name in gates if name not in used]
    gone = gates.keys() - below([*needed, *(name for name in tops if name not in tainted)])
    reader.elements = [each for each in reader.elements if not (isinstance(each, Gate) and each.name in gone)]
    if lost := [repr(name) for name in tops if name in gone and name not in reader.faulty]:
        reader.reading.warn(None, f"a faulty definition that no event tree uses leaves no result for {listing(lost)}")
    return gone


def _defined_inputs(reader: Reader, node: Node, scope: Scope) -> Iterable[str]:
    for part in inputs_first([node], lambda each: each.children):
        if part.tag in (*EVENTS, "event"):
            with contextlib.suppress(ModelError):
                yield reader.events.find(part, None, scope).name
