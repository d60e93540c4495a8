"""Components, and the keys that say how one behaves over time."""

from typing import TYPE_CHECKING

from failsight.model.element import Element
from failsight.model.expression import Duration, Period, Probability, Rate, TimedProbability
from failsight.model.lives import LIFE_KEYS, LifeKeys
from failsight.model.problems import listing

if TYPE_CHECKING:
    from failsight.model.validation import Checker

_LAW_KEYS = ("probability", *LIFE_KEYS)
# Each key, with the keys of which it needs one to mean anything.
_NEEDS = {
    "on_demand": LIFE_KEYS,
    "dormancy": LIFE_KEYS,
    "repair_time": ("rate",),
    "repair_rate": ("rate",),
    "test_interval": ("rate",),
    "first_test": ("test_interval",),
    "test_duration": ("test_interval",),
    "test_coverage": ("test_interval",),
}


class Behaviour(LifeKeys):
    """How something fails, and is tested and repaired. With no keys, only qualitative results can be had."""

    probability: TimedProbability | None = None
    on_demand: Probability | None = None
    repair_time: Duration | None = None
    repair_rate: Rate | None = None
    test_interval: Period | None = None
    first_test: Duration | None = None
    test_duration: Duration | None = None
    test_coverage: Probability | None = None
    dormancy: Probability | None = None
    """The share of its rate at which it ages while it waits as a warm spare."""

    @property
    def has_detection(self) -> bool:
        """Whether it has more states than sound and failed."""
        return False

    def check(self, checker: "Checker") -> None:
        super().check(checker)
        checker.one_of(self, *_LAW_KEYS, required=False)
        checker.one_of(self, "repair_time", "repair_rate", required=False)
        for key in self.given(*_NEEDS):
            if not self.given(*_NEEDS[key]):
                checker.error(self, key, f"{key} needs {listing(_NEEDS[key], last='or')} beside it")
        if self.test_interval is not None:
            self._check_tests(checker, checker.values.number(self.test_interval))
        elif checker.values.number(self.repair_time, 1.0) == 0:
            checker.error(self, "repair_time", "repair_time must be above 0 for a part that has no test_interval")

    def _check_tests(self, checker: "Checker", interval: float) -> None:
        if self.repair_rate is not None:
            checker.error(
                self, "repair_rate", "repair after a test is a fixed delay: give repair_time, not repair_rate"
            )
        for key in self.given("repair_time", "test_duration"):
            if checker.values.number(getattr(self, key)) >= interval:
                checker.error(self, key, f"{key} must be shorter than test_interval")


class Component(Element, Behaviour):
    """Something that fails: a basic event of a fault tree, or a member of a block."""

    type: str | None = None
    """Components of one type form a group, whose importance is reported too."""

    section = "components"
    noun = "component"
    is_input = True
