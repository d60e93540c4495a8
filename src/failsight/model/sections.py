"""The sections of a model file, in the order in which they are saved and reported."""

from failsight.model.element import Element
from failsight.model.late import resolve

SECTIONS = {
    "parameters": "model.element:Parameter",
    "predictions": "model.predictions:Prediction",
    "components": "model.components:Component",
    "house_events": "model.element:HouseEvent",
    "groups": "model.element:Group",
    "common_cause": "model.common_cause:CommonCause",
    "crews": "model.crews:Crew",
    "dependencies": "model.dependencies:Dependency",
    "standby": "model.standby:Standby",
    "chains": "model.chains:Chain",
    "types": "model.architectures:UnitType",
    "architectures": "model.architectures:Architecture",
    "safety_functions": "model.safety_functions:SafetyFunction",
    "gates": "model.logic:Gate",
    "blocks": "model.logic:Block",
    "substitutions": "model.substitutions:Substitution",
    "alignments": "model.alignments:Alignment",
    "event_trees": "model.event_trees:EventTree",
    "hidden_faults": "model.hidden_faults:HiddenFaults",
    "inspections": "model.inspections:Inspection",
    "schedules": "model.schedules:Schedule",
    "fmeca": "model.fmeca:Fmeca",
    "fault_sequences": "model.railway:FaultSequences",
    "second_fault": "model.railway:SecondFault",
    "targets": "model.targets:Target",
    "sweeps": "model.design:Sweep",
    "searches": "model.design:Search",
    "comparisons": "model.design:Comparison",
    "requirements": "model.requirements:Requirement",
}

LISTED = frozenset({"requirements"})
"""Sections written as a list. Their elements are named by their place in it."""


def element_class(section: str) -> type[Element]:
    found: type[Element] = resolve(SECTIONS[section])
    return found
