"""How much each event, and each group of components, matters to the top event."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from failsight.analysis.cut_sets import FOLDED_NOTE
from failsight.analysis.gate_result import GateResult
from failsight.analysis.result import Figures
from failsight.analysis.solution import Chances, Top
from failsight.engines.boolean import Diagram
from failsight.model.components import Component
from failsight.model.element import Group

_SCALE = 10.0


class Importance(Figures):
    """Q is the top's probability, Q1 and Q0 that with the event failed and sound, and p the event's own."""

    probability: float
    birnbaum: float
    """Q1 − Q0."""
    fussell_vesely: float | None
    """1 − Q0/Q."""
    diagnosis: float | None
    """p·Q1/Q."""
    raw: float | None
    """Q1/Q."""
    rrw: float | None
    """Q/Q0."""
    sensitivity: float | None
    """Q(min(1, 10p))/Q(p/10)."""
    label: str | None = None


class GroupImportance(Figures):
    """As for an event, with all of the group's members changed together."""

    raw: float | None
    rrw: float | None
    sensitivity: float | None


class Terms(NamedTuple):
    """What an event's measures are ratios of. Each can be averaged over time."""

    probability: float
    birnbaum: float
    failed: float
    sound: float
    caused: float
    joint: float
    raised: float
    lowered: float


class GroupTerms(NamedTuple):
    failed: float
    sound: float
    raised: float
    lowered: float


def ratio(top: float, bottom: float) -> float | None:
    """None for 0/0."""
    return top / bottom if bottom else (math.inf if top else None)


def add(top: Top, result: GateResult) -> GateResult:
    diagram = top.solution.unfolded or top.diagram
    variables = list(top.events)
    if diagram is not top.solution.unfolded:
        variables = [index for index in variables if index not in top.solution.certain]
        result = result.noting(FOLDED_NOTE.format("the importance tables"))
    measurer = Measurer(top, diagram, variables)
    events, groups = measurer.measures(*measurer.terms(top.solution.at_mission_time))
    result = result.replace(importance=events, group_importance=groups or None)
    if top.run.options.mean_importance:
        if top.varies:
            events, groups = measurer.measures(*_averaged(top, measurer))
        result = result.replace(mean_importance=events, mean_group_importance=groups or None)
    return result


class Measurer:
    def __init__(self, top: Top, diagram: Diagram, variables: Sequence[int]) -> None:
        self.top, self.diagram, self.variables = top, diagram, variables
        self.groups = _groups(top, variables)

    def terms(self, chances: Chances) -> tuple[float, list[Terms], list[GroupTerms]]:
        conditionals = self.diagram.conditionals(*chances, self.top.root)
        events = []
        for index in self.variables:
            chance, failed, sound = chances[0][index], conditionals.failed[index], conditionals.sound[index]
            birnbaum = conditionals.birnbaum[index]
            raised, lowered = (scaled * failed + (1 - scaled) * sound for scaled in _scaled(chance))
            # Q − Q0 is p × birnbaum, which needs no subtraction.
            events.append(Terms(chance, birnbaum, failed, sound, chance * birnbaum, chance * failed, raised, lowered))
        groups = [self._group_terms(members, chances) for members in self.groups.values()]
        return self.diagram.probability(*chances, self.top.root)[0], events, groups

    def _group_terms(self, members: Sequence[int], chances: Chances) -> GroupTerms:
        totals = []
        for case in range(len(GroupTerms._fields)):
            failed, sound = list(chances[0]), list(chances[1])
            for index in members:
                failed[index] = (1.0, 0.0, *_scaled(chances[0][index]))[case]
                sound[index] = 1 - failed[index]
            totals.append(self.diagram.probability(failed, sound, self.top.root)[0])
        return GroupTerms(*totals)

    def measures(
        self, total: float, events: Sequence[Terms], groups: Sequence[GroupTerms]
    ) -> tuple[dict[str, Importance], dict[str, GroupImportance]]:
        """Events come with the largest contributors first."""
        ranked = sorted(zip(self.variables, events, strict=True), key=lambda pair: (-pair[1].caused, -pair[1].birnbaum))
        by_event = {
            self.top.events[index].name: Importance(
                probability=terms.probability,
                birnbaum=terms.birnbaum,
                fussell_vesely=terms.caused / total if total else None,
                diagnosis=terms.joint / total if total else None,
                raw=ratio(terms.failed, total),
                rrw=ratio(total, terms.sound),
                sensitivity=ratio(terms.raised, terms.lowered),
                label=self.top.events[index].label,
            )
            for index, terms in ranked
        }
        by_group = {
            name: GroupImportance(
                raw=ratio(terms.failed, total),
                rrw=ratio(total, terms.sound),
                sensitivity=ratio(terms.raised, terms.lowered),
            )
            for name, terms in zip(self.groups, groups, strict=True)
        }
        return by_event, by_group


def _scaled(chance: float) -> tuple[float, float]:
    return min(1.0, chance * _SCALE), chance / _SCALE


def _groups(top: Top, variables: Sequence[int]) -> dict[str, list[int]]:
    """The variables of each group and each type of component. An event counts if all that it fails are members."""
    model = top.run.model
    members = {name: set(group.members) for name, group in model.all(Group).items()}
    for component in model.all(Component).values():
        if component.type is not None:
            members.setdefault(component.type, set()).add(component.name)
    by_component: dict[str, list[int]] = {}
    for index in variables if members else ():
        for name in top.events[index].components[:1]:
            by_component.setdefault(name, []).append(index)
    found = {
        group: [
            index
            for name in names
            for index in by_component.get(name, ())
            if names.issuperset(top.events[index].components)
        ]
        for group, names in members.items()
    }
    return {group: indices for group, indices in found.items() if indices}


def _averaged(top: Top, measurer: Measurer) -> tuple[float, list[Terms], list[GroupTerms]]:
    """Average the terms, not the ratios, so that each measure speaks of the mean probability."""
    import numpy as np

    from failsight.analysis.timeline import Timeline

    timeline = Timeline(top)
    total = 0.0
    events = np.zeros((len(measurer.variables), len(Terms._fields)))
    groups = np.zeros((len(measurer.groups), len(GroupTerms._fields)))
    for weight, chances in timeline.weighted_chances():
        top.run.budget.tick("Averaging importance over the mission")
        probability, event_terms, group_terms = measurer.terms(chances)
        total += weight * probability
        events += weight * np.reshape(event_terms, events.shape)
        groups += weight * np.reshape(group_terms, groups.shape)
    return total, [Terms(*row) for row in events.tolist()], [GroupTerms(*row) for row in groups.tolist()]
