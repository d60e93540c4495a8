"""The law of a component whose probability is written as an expression in `time`."""

from collections.abc import Sequence

from failsight.lowering.laws.base import Law, Pair, periodic_instants
from failsight.model.element import Spec
from failsight.model.expression import Expression, QuantityError
from failsight.model.maths import Numbers, is_plain, maths
from failsight.model.problems import refusal
from failsight.model.values import Values

_COMPARISONS = frozenset({"eq", "ne", "lt", "le", "gt", "ge"})


class Written(Law):
    # An expression does not say whether its probability can fall or leap, so both are assumed.
    restored = True
    leaps = True

    def __init__(self, owner: Spec, expression: Expression, values: Values) -> None:
        self.owner, self.expression, self.values = owner, expression, values
        self._parts = values.parts(expression)
        self._tests = [part for part in self._parts if part.operator == "periodic_test" and self._follows_time(part)]
        repair_rates = [
            values.numbers(test.arguments[1 if len(test.arguments) == 5 else 2])
            for test in self._tests
            if len(test.arguments) > 4
        ]
        if repair_rates and all(map(is_plain, repair_rates)) and max(repair_rates) > 0:
            self.settling = 1 / max(repair_rates)

    def _follows_time(self, function: Expression) -> bool:
        """Whether only its last argument varies, and is the running time itself."""
        *figures, time = function.arguments
        return time.operator == "time" and not any(self.values.traits(each).timed for each in figures)

    def at(self, time: Numbers) -> Pair:
        try:
            failed = self.values.at(self.expression, time)
            if not maths(failed).all((failed >= 0) & (failed <= 1)):
                raise QuantityError("it leaves 0..1")
        except QuantityError as error:
            message = f"this probability has no valid value at some time in the mission: {error}"
            raise refusal(self.owner.where("probability"), message) from None
        return failed, 1 - failed

    def frequency(self, time: Numbers) -> Numbers | None:
        if self.expression not in self._tests:
            return None
        return self.values.numbers(self.expression.arguments[0]) * self.at(time)[1]

    def jumps(self, horizon: float) -> Sequence[float]:
        """Those that can be read off the expression. The quadrature closes in on any others."""
        jumps: list[float] = []
        for test in self._tests:
            figures = [self.values.number(each) for each in test.arguments[:-1]]
            interval, first = figures[3:5] if len(figures) == 10 else figures[-2:]
            for delay in {0.0, figures[7] if len(figures) == 10 else 0.0}:
                jumps += periodic_instants(first + delay, interval, horizon)
        for part in self._parts:
            if part.operator in _COMPARISONS or part.operator == "mod":
                fixed = [self.values.number(each) for each in part.arguments if not self.values.traits(each).timed]
                if len(fixed) == 1 and fixed[0] > 0 and any(each.operator == "time" for each in part.arguments):
                    jumps += periodic_instants(fixed[0], fixed[0], horizon) if part.operator == "mod" else fixed
        return jumps
