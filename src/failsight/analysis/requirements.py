"""Judges the requirements, and gathers the verdicts that results carry themselves."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from typing import Any

from failsight.analysis.event_trees import TESTED_NOTE
from failsight.analysis.event_trees.results import EventTreeResult
from failsight.analysis.figures import dimension_of_figure, parts_for
from failsight.analysis.gates import top_of
from failsight.analysis.result import Figures, Result
from failsight.analysis.run import Run
from failsight.analysis.sil import HIGH_DEMAND_LIMITS, LOW_DEMAND_LIMITS
from failsight.analysis.solution import is_tested
from failsight.analysis.verdict import Span, Verdict, compare, decided, margin, spelt
from failsight.model.architectures import Architecture
from failsight.model.chains import Chain
from failsight.model.components import Component
from failsight.model.element import Element
from failsight.model.expression import Expression
from failsight.model.graph import inputs_first
from failsight.model.late import resolve
from failsight.model.problems import listing
from failsight.model.requirements import LIMITS, RELATIONS, Relation, Requirement
from failsight.model.safety_functions import SafetyFunction
from failsight.model.units import Dimension, describe, dimension_of

_WORDS = {"max_probability": "peak probability", "mttf": "MTTF", "mtbf": "MTBF"}
_OVER_THE_MISSION = (
    "mean_probability",
    "max_probability",
    "mean_frequency",
    "pfd_avg",
    "pfh",
    "sil",
    "sil_high_demand",
)
_FROM_THE_FREQUENCY = ("frequency", "mean_frequency", "mtbf", "pfh", "sil_high_demand")
_AT_ONE_INSTANT = ("probability", "frequency")
_OF_A_PATH = re.compile(r"^(outcomes|sequences)/.*/")
_OUTCOMES = "analysis.event_trees.outcomes:total"
_OWN_RULES = ("fault_sequences", "second_fault", "safety_functions", "schedules")


def judge(run: Run, results: Mapping[str, Result]) -> list[Verdict]:
    """The verdicts on the requirements in their order, then those that the results carry."""
    verdicts, skipped = [], list[Element]()
    for requirement in run.model.all(Requirement).values():
        trees = run.model.sections["event_trees"] if requirement.outcome else ()
        subjects = [requirement.of] if requirement.of else trees
        if run.options.top is not None and any(name not in results for name in subjects):
            skipped.append(requirement)
            continue
        if "alignments" in run.model.sections and requirement.given(*LIMITS):
            advice = "for a phase, give a figure such as phases/NAME/probability"
            run.warn(requirement.source, f"this is judged on the model as written, not in its phases; {advice}")
        given = {"of": requirement.of, "label": requirement.label, "evidence": requirement.evidence}
        verdicts += [verdict.replace(**given) for verdict in _verdicts(run, results, requirement)]
    for name, result in results.items():
        if result.carries_verdicts:
            verdicts += [verdict.replace(of=name) for verdict in result.figure("verdicts") or ()]
    for section in _OWN_RULES:
        elements = run.model.sections.get(section, {}).values()
        skipped += [each for each in elements if each.name not in results and getattr(each, "is_judged", True)]
    if skipped:
        names = [f"{each.noun} {each.name if each.section == 'requirements' else repr(each.name)}" for each in skipped]
        run.warn(skipped[0].source, f"not judged, because of --top: {listing(names, 20)}")
    return verdicts


def _verdicts(run: Run, results: Mapping[str, Result], requirement: Requirement) -> Iterator[Verdict]:
    if requirement.item is not None:
        if requirement.met and not (requirement.evidence or "").strip():
            yield decided(requirement.item, False, "no evidence is given").replace(status="undecided")
        else:
            yield decided(requirement.item, bool(requirement.met))
        return
    subject = _Subject(run, requirement, results.get(requirement.of or ""))
    for key in requirement.given(*LIMITS):
        yield subject.named_limit(key)
    for relation in RELATIONS:
        if requirement.figure is not None and requirement.given(relation):
            yield subject.any_figure(requirement.figure, relation)


def sil_verdict(run: Run, name: str, span: Span, level: int, *, high_demand: bool) -> Verdict:
    """A SIL is judged on the figure behind it, which gives it a margin."""
    edge = (HIGH_DEMAND_LIMITS if high_demand else LOW_DEMAND_LIMITS)[level - 1]
    figure = "mean_frequency" if high_demand else "mean_probability"
    words = f"SIL {level}, {'high' if high_demand else 'low'} demand: {figure.replace('_', ' ')}"
    verdict = compare(words, figure, span, "below", edge)
    if verdict.met and (doubt := _mission_too_short(run, [name])):
        if run.options.time is None and run.model.mission_time is None:
            return verdict.replace(met=False, status="undecided", reason=f"{doubt}; give a mission_time")
        return verdict.replace(reason=doubt)
    return verdict


def _mission_too_short(run: Run, names: Iterable[str]) -> str | None:
    """A mean or a peak over less than one test cycle flatters the design."""
    intervals = [each for element in run.model.below(names) for each in _test_intervals(run, element)]
    longest = max((run.values.number(each, 0.0) for each in intervals), default=0.0)
    if run.time < longest * (1 - 1e-9):
        return f"the mission of {run.time:g} h is shorter than a test interval of {longest:g} h"
    return None


def _test_intervals(run: Run, element: Element) -> list[Expression | None]:
    if isinstance(element, SafetyFunction):
        return [stage.test_interval for stage in element.full_stages().values()]
    if isinstance(element, Chain):
        return [each.interval for each in element.periodic or ()]
    if isinstance(element, Architecture):
        generated = resolve("lowering.architectures:generate")(element, run.model, run.warn).elements
        return [each.test_interval for each in generated if isinstance(each, Component)]
    return [element.test_interval] if isinstance(element, Component) else []


def span_of(result: Result, path: str, *, worst_serves: Relation | None = None) -> Span:
    """What `result` knows of a figure, from its bounds if it has any. KeyError says that there is no such figure.

    A result with bounds gives its other figures for the worst case, so they bound the side `worst_serves` asks about.
    """
    folder, _, key = path.rpartition("/")
    holder = result.figure(folder) if folder else result
    if folder.endswith("by_order") and isinstance(holder, Mapping) and key.isdecimal() and int(key) not in holder:
        return Span(0, 0, "exact")
    value = result.figure(path)
    if value is not None and not isinstance(value, int | float):
        raise KeyError(f"{path!r} is not a number")
    is_bare = key == "probability" and _field(holder, "upper") is not None
    lower, upper = (_field(holder, end if is_bare else f"{key}_{end}") for end in ("lower", "upper"))
    method = _field(holder, "method") or result.method
    if lower is not None or upper is not None:
        return Span(lower, upper, "simulation" if method == "simulation" else "bounds")
    if value is None:
        bound = _field(holder, f"{key}_bound")
        return Span(None, bound, None if bound is None else "bounds")
    if method == "bounds" and isinstance(value, float) and not key.endswith(("lower", "upper")):
        return Span(value if worst_serves == "above" else None, value if worst_serves == "below" else None, method)
    return Span(value, value, method)


def _field(holder: object, name: str) -> Any:
    return getattr(holder, name) if isinstance(holder, Figures) and name in holder.fields else None


class _Subject:
    """The result that one requirement is about."""

    def __init__(self, run: Run, requirement: Requirement, at_hand: Result | None) -> None:
        self.run, self.requirement, self.name, self.at_hand = run, requirement, requirement.of or "outcomes", at_hand
        self.folder = self.within = ""
        for key in requirement.given("outcome", "sequence"):
            self.folder, self.within = f"{key}s/{getattr(requirement, key)}/", f" of {key} {getattr(requirement, key)}"

    def named_limit(self, key: str) -> Verdict:
        if key == "single_fault_tolerant":
            return self._fault_tolerance(1).replace(requirement="single-fault tolerant")
        given: Expression = getattr(self.requirement, key)
        limit = self.run.values.number(given)
        if key == "fault_tolerance_at_least":
            return self._fault_tolerance(int(limit))
        if key == "availability_above":
            return self._availability(limit, given.text)
        if key.startswith("sil"):
            high = key != "sil_at_least"
            span = self._named_span("mean_frequency" if high else "mean_probability", "below")
            return self._explained(sil_verdict(self.run, self.name, span, int(limit), high_demand=high))
        name = key.rpartition("_")[0]
        relation: Relation = "below" if key.endswith("below") else "above"
        words = _WORDS.get(name, name.replace("_", " "))
        span = self._named_span(name, relation)
        return self._explained(compare(words + self.within, self.folder + name, span, relation, limit, given.text))

    def any_figure(self, figure: str, relation: Relation) -> Verdict:
        path = self.folder + figure
        limit: Expression = getattr(self.requirement, relation)
        wanted, given = dimension_of_figure(path), self._dimension(limit)
        if wanted is not None and given is not None and wanted not in given:
            message = f"{relation} is {describe(given)}, but {figure} is {describe(frozenset({wanted}))}"
            raise self.requirement.refusal(message, relation)
        span = self._span(path, None)
        return self._explained(compare(path, path, span, relation, self.run.values.number(limit), limit.text))

    def _dimension(self, limit: Expression) -> Dimension:
        model, known = self.run.model, dict[str, Dimension]()
        for name in inputs_first(limit.parameters(), lambda used: model.quantity(used).parameters()):
            known[name] = dimension_of(model.quantity(name), known.__getitem__)
        return dimension_of(limit, known.__getitem__)

    def _named_span(self, name: str, relation: Relation) -> Span:
        return self._span(self.folder + name, relation)

    def _span(self, path: str, worst_serves: Relation | None) -> Span:
        run, options = self.run, self.run.options
        if "cut_sets" in path and (options.max_order is not None or options.cutoff is not None):
            run, self.at_hand = run.variant(max_order=None, cutoff=None), None
        try:
            if self.at_hand is not None:
                span = span_of(self.at_hand, path, worst_serves=worst_serves)
                # A lone bound may only stand in for a figure that was too costly to give unasked.
                if span.lower is not None and span.upper is not None:
                    return span
            find = partial(run.result, self.name) if self.requirement.of else partial(resolve(_OUTCOMES), run)
            self.at_hand = result = find(parts_for(path))
            return span_of(result, path, worst_serves=worst_serves)
        except KeyError as error:
            key = next(iter(self.requirement.given("figure", "outcome", "sequence")), "of")
            why = "" if self.requirement.of or not self.at_hand else ". ".join(("", *self.at_hand.notes))
            raise self.requirement.refusal(f"in the result of {self.name!r}, {error.args[0]}{why}", key) from None

    def _explained(self, verdict: Verdict) -> Verdict:
        """With the result's notes on a figure that is missing, and with what a figure that passes leaves out."""
        notes = self.at_hand.notes if self.at_hand else ()
        if verdict.value is None and verdict.status == "undecided":
            if verdict.path == "mtbf":
                notes = ("An MTBF needs repairs; without them, use mttf_above.", *notes)
            return verdict.replace(reason=". ".join(filter(None, (verdict.reason, " ".join(notes)))))
        doubts, figure = [verdict.reason], _OF_A_PATH.sub("", verdict.path or "")
        if figure in _AT_ONE_INSTANT and self._is_saw_tooth():
            doubts.append(f"this is one instant of a test cycle; mean_{figure}_below judges the whole mission")
        if verdict.met and figure in _OVER_THE_MISSION and not verdict.reason:
            doubts.append(_mission_too_short(self.run, self._roots()))
        if verdict.met and verdict.path in _FROM_THE_FREQUENCY:
            doubts += [note for note in notes if "frequency" in note]
        return verdict.replace(reason="; ".join(filter(None, doubts)) or None)

    def _roots(self) -> list[str]:
        """The elements whose failures the figure is about."""
        if self.requirement.of and not isinstance(self.at_hand, EventTreeResult):
            return [self.name]
        trees = [self.name] if self.requirement.of else self.run.model.sections["event_trees"]
        return [name for tree in trees for name in self.run.result(tree, ("probability",)).figure("gates")]

    def _is_saw_tooth(self) -> bool:
        element = self.run.model.named[self.name] if self.requirement.of else None
        if element is None or not element.is_input:
            return self.at_hand is not None and TESTED_NOTE in self.at_hand.notes
        events = top_of(self.run, self.name).events.values()
        return any(is_tested(event, self.run.time) for event in events)

    def _availability(self, limit: float, written: str) -> Verdict:
        down = self._named_span("mean_probability", "below")
        # Judged on the down time, whose digits an availability near 1 has lost.
        verdict = self._explained(compare("", "mean_probability", down, "below", round(1 - limit, 15)))
        return verdict.replace(
            requirement=f"mean availability above {spelt(limit, '', written, 10)}",
            path="availability",
            value=None if verdict.value is None else 1 - verdict.value,
            relation="above",
            limit=limit,
        )

    def _fault_tolerance(self, faults: int) -> Verdict:
        from failsight.analysis.gates.fault_order import lowest_order, without_queues

        top = top_of(without_queues(self.run), self.name)
        order = lowest_order(top)
        span = Span(order.lower - 1, order.upper - 1, "exact" if order.lower == order.upper else "bounds")
        verdict = compare("fault tolerance", "fault_tolerance", span, "at_least", faults)
        verdict = verdict.replace(margin=margin(order.lower, faults + 1))
        if verdict.status != "not met":
            certain = [event.name for index, event in top.events.items() if top.solution.certain.get(index)]
            remark = f"events of probability 1 count as faults yet to occur: {listing(certain)}"
            return verdict.replace(reason=remark) if certain and verdict.met else verdict
        cause = f"it is failed by {listing(order.witness)}" if order.witness else "it is failed with no fault at all"
        function = self.run.model.named[self.name]
        if isinstance(function, SafetyFunction) and any(".common." in name for name in order.witness):
            cause += f"; to leave common causes aside, use figure: hardware_fault_tolerance, at_least: {faults}"
        return verdict.replace(reason=cause)
