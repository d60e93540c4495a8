"""Failure modes and their effects: a worksheet, or the request to draft one from the logic."""

from typing import TYPE_CHECKING, Literal

from failsight.model.element import Element, InputName, Spec
from failsight.model.expression import Duration, Probability, Rate
from failsight.model.tables import TableFile

if TYPE_CHECKING:
    from failsight.model.validation import Checker

SeverityClass = Literal["catastrophic", "critical", "marginal", "minor"]
SEVERITY_CLASSES: tuple[SeverityClass, ...] = ("catastrophic", "critical", "marginal", "minor")
"""Classes I to IV."""
HIGHEST_RATING = 10


class Mode(Spec):
    """One row of a worksheet."""

    item: str
    assembly: str | None = None
    """The item one level up. This row's effect is a mode of that."""
    mode: str
    cause: str | None = None
    effect: str | None = None
    next_effect: str | None = None
    """The effect on the assembly, where `effect` is the local one."""
    end_effect: str | None = None
    severity: int | SeverityClass | None = None
    occurrence: int | None = None
    detection: int | None = None
    mode_ratio: Probability | None = None
    effect_probability: Probability | None = None
    rate: Rate | None = None
    """Of the whole item."""
    operating_time: Duration | None = None
    detected_by: str | None = None
    action: str | None = None

    def check(self, checker: "Checker") -> None:
        for key in ("severity", "occurrence", "detection"):
            rating = getattr(self, key)
            if isinstance(rating, int) and not 1 <= rating <= HIGHEST_RATING:
                checker.error(self, key, f"{key} is {rating}, but must be from 1 to {HIGHEST_RATING}")


class Fmeca(Element):
    """A worksheet from a `table` or from listed `modes`, or a draft for the top events named by `of`."""

    table: TableFile | None = None
    of: InputName | tuple[InputName, ...] | None = None
    operating_time: Duration | None = None
    severe_from: int | None = None
    modes: tuple[Mode, ...] | None = None

    section = "fmeca"
    noun = "FMECA"
    shorthand = "table"

    def check(self, checker: "Checker") -> None:
        checker.one_of(self, "table", "modes", "of")
        for key in self.given("modes", "of"):
            if not getattr(self, key):
                checker.error(self, key, f"{key} is empty")
        if self.of is not None:
            for key in self.given("operating_time", "severe_from"):
                checker.error(self, key, f"{key} is for a worksheet, not for a draft")
        if self.severe_from is not None and not 1 <= self.severe_from <= HIGHEST_RATING:
            checker.error(self, "severe_from", f"severe_from must be from 1 to {HIGHEST_RATING}")
        rated = [mode for mode in self.modes or () if mode.severity is not None]
        for mode in rated:
            if type(mode.severity) is not type(rated[0].severity):
                checker.error(mode, "severity", "severities are given both as ratings and as classes; keep to one")
                break
        if self.severe_from is not None and rated and isinstance(rated[0].severity, str):
            checker.error(self, "severe_from", "severe_from is for ratings, and these severities are classes")
