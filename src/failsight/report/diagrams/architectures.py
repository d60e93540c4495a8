"""An architecture's hardware and functions, with the single points of failure marked, and its generated tree."""

from collections.abc import Collection, Iterator, Mapping
from itertools import islice

from failsight.analysis.gate_result import GateResult
from failsight.model.architectures import Architecture, Function, Rules
from failsight.report.diagrams import Subject
from failsight.report.diagrams.graphs import Edge, Node, boxed, distances, graph_sheet
from failsight.report.diagrams.lettering import card, snug
from failsight.report.diagrams.scene import Diagram
from failsight.report.diagrams.structures import structure

MOST_UNITS, MOST_FUNCTIONS, MOST_LINKS = 250, 120, 600
_SINGLE = "single point of failure"


def diagrams(subject: Subject) -> Iterator[Diagram]:
    architecture = subject.model.all(Architecture)[subject.name]
    tree = structure(subject, subject.model, [subject.name])
    generated = subject.result.generated if isinstance(subject.result, GateResult) else None
    single = None if generated is None else generated.single_points
    units: dict[str, int] = {}
    for name, mask in tree.members.items():
        if generated is not None and name in generated.traces and (unit := generated.traces[name].unit):
            units[unit] = units.get(unit, 0) | mask
    yield _hardware(architecture, architecture.rule_base(subject.model), single, units)
    yield _functions(architecture, single or ())
    yield tree


def _hardware(
    architecture: Architecture, rules: Mapping[str, Rules], single: Collection[str] | None, members: Mapping[str, int]
) -> Diagram:
    links = [(unit, other) for unit, others in architecture.neighbours().items() for other in others]
    away = distances([architecture.functions[architecture.output].runs_on], links)
    ranked = [*away, *(unit for unit in architecture.hardware if unit not in away)]
    # Single points of failure are the last to be left out.
    kept = set(sorted(ranked, key=lambda unit: unit not in (single or ()))[:MOST_UNITS])
    places = {unit: place for place, unit in enumerate(unit for unit in architecture.hardware if unit in kept)}
    nodes = []
    for name in places:
        unit, is_single = architecture.hardware[name], name in (single or ())
        words = snug(card(name, unit.label, [unit.type], width=118, warning=_SINGLE * is_single), 64)
        nodes.append(boxed(words, "alarm" if is_single else "box", 0, name, unit.label))
    order = {unit: -place for place, unit in enumerate(ranked)}
    pairs = [(start, end) for start, end in links if order[start] < order[end] and {start, end} <= kept]
    supports = {(name, support.type) for name, each in rules.items() for support in each.supports}
    edges = []
    for start, end in pairs[:MOST_LINKS]:
        types = architecture.hardware[start].type, architecture.hardware[end].type
        arrow, level = (types[::-1] in supports) - (types in supports), away.get(start, -1) == away.get(end)
        edges.append(Edge(places[start], places[end], arrow, "dashed" if arrow else "wire", level, 1 if arrow else 4))
    notes = [] if single is None else [_about_single_points(single)]
    notes += ["A dashed arrow leads to a unit from one that it depends on."] * any(edge.arrow for edge in edges)
    if len(places) < len(ranked) or len(edges) < len(pairs):
        notes.append(
            f"Only {len(places):,} of {len(ranked):,} units and {len(edges):,} of {len(links) // 2:,} links are drawn."
        )
    return Diagram("Hardware", "hardware", [graph_sheet("Hardware", nodes, edges)], notes, members)


def _about_single_points(single: Collection[str]) -> str:
    if not single:
        return "No unit is a single point of failure."
    return "A heavy outline marks a single point of failure: one fault of that unit can fail the output."


def _functions(architecture: Architecture, single: Collection[str]) -> Diagram:
    functions = architecture.functions
    reads = [(name, each) for name, function in functions.items() for each in function.inputs]
    used = distances([architecture.output], reads)
    kept = set(islice(used, MOST_FUNCTIONS))
    places = {name: place for place, name in enumerate(name for name in functions if name in kept)}
    nodes = [_function(name, functions[name], name == architecture.output, single) for name in places]
    pairs = [(each, name) for name, each in reads if name in kept and each in kept]
    edges = [Edge(places[start], places[end], 1) for start, end in pairs[:MOST_LINKS]]
    notes = ["k of n: the function acts when k of its n inputs do."]
    if len(places) < len(functions) or len(edges) < len(pairs):
        notes.append(
            f"Only the {len(places):,} of {len(functions):,} functions that lead most directly to the output are "
            f"drawn, with {len(edges):,} of all {len(reads):,} signals."
        )
    return Diagram("Functions", "functions", [graph_sheet("Functions", nodes, edges, 64)], notes)


def _function(name: str, function: Function, is_output: bool, single: Collection[str]) -> Node:
    vote = f"{function.votes_to_act} of {len(function.inputs)}" if len(function.inputs) > 1 else ""
    if vote and function.logic not in (None, "normal"):
        vote += f", {function.logic}"
    asides = (f"on {function.runs_on}", (function.degrade or "").replace("_", " "), "output" * is_output)
    is_single = function.runs_on in single
    words = snug(card(name, function.label, asides, vote, width=126, warning=f"on a {_SINGLE}" * is_single), 64)
    return boxed(words, "alarm" if is_single else "gate" if vote else "box", 8, name, function.label)
