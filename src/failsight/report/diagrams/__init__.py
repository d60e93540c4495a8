"""Diagrams of the model, with the results' figures in them."""

from collections.abc import Sequence
from typing import NamedTuple

from failsight.analysis.options import Options
from failsight.analysis.result import Result
from failsight.model.definitions import Definitions
from failsight.model.late import resolve
from failsight.report.diagrams.scene import Diagram

DIAGRAMS = {
    **dict.fromkeys(("gates", "blocks", "safety_functions"), "structures"),
    "standby": "standby",
    "chains": "chains",
    "architectures": "architectures",
    "event_trees": "event_trees",
}
"""The module whose diagrams(subject) yields those of each section's elements."""

MAX_SHEETS = 400


class Subject(NamedTuple):
    """What to draw. Without a result and its options, the model alone is drawn."""

    model: Definitions
    name: str
    result: Result | None = None
    options: Options | None = None
    sets: Sequence[Sequence[str]] = ()
    """The cut sets and path sets that can be lit up."""
    path_sets: int = 0
    """Bit i is set if set i is a path set."""
    most_sheets: int = MAX_SHEETS


def has_diagrams(model: Definitions, name: str) -> bool:
    return name in model.named and model.named[name].section in DIAGRAMS


def drawable(model: Definitions) -> list[str]:
    """The top events, and all else that has a diagram of its own."""
    others = [name for name in model.named if name not in model.gates]
    names = dict.fromkeys([*model.tops(), *reversed(others)])
    return [name for name in names if has_diagrams(model, name)]


def diagrams(subject: Subject) -> list[Diagram]:
    if not has_diagrams(subject.model, subject.name):
        return []
    module = DIAGRAMS[subject.model.named[subject.name].section]
    found = list(resolve(f"report.diagrams.{module}:diagrams")(subject))
    if module != "chains" and getattr(subject.result, "chain", None) is not None:
        found += resolve("report.diagrams.chains:behind")(subject)
    return found
