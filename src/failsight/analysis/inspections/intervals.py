"""Finds the interval with the least downtime or cost."""

import math
from collections.abc import Callable, Sequence
from typing import Literal

import numpy as np
from scipy.optimize import minimize_scalar

from failsight.analysis.inspections.results import IntervalCurve, Policy

SHORTEST, LONGEST = 1e-7, 30.0
"""The range that is searched, in mean lives."""
_POINTS_PER_DECADE = 8
_DECADES_SHOWN = 1.5
_NOISE = 1e-7

Aim = Literal["down", "cost"]
Edge = Literal["shorter", "longer"]


class Scan:
    """One policy over the whole range of its interval. A coarse look comes first, as there can be several dips."""

    def __init__(self, evaluate: Callable[[float], Policy], mean_life: float) -> None:
        self._evaluate = evaluate
        count = round(_POINTS_PER_DECADE * math.log10(LONGEST / SHORTEST))
        self._intervals = mean_life * np.geomspace(SHORTEST, LONGEST, count)
        self._policies = list(map(evaluate, self._intervals.tolist()))

    def best(self, aim: Aim, without: Policy) -> Policy | Edge:
        """The best interval's figures, or which way the figure goes on falling. `without` is an endless interval."""
        values = np.array([getattr(each, aim) for each in self._policies])
        place = int(values.argmin())
        if min(values[-1], getattr(without, aim)) <= values[place] * (1 + _NOISE):
            return "longer"
        if values[0] <= values[place] * (1 + _NOISE):
            return "shorter"
        found = minimize_scalar(
            lambda power: getattr(self._evaluate(math.exp(power)), aim),
            bounds=(math.log(self._intervals[place - 1]), math.log(self._intervals[place + 1])),
            method="bounded",
            options={"xatol": 1e-6},
        )
        # The bottom is flat, so further digits of the interval would be noise.
        refined = self._evaluate(float(f"{math.exp(found.x):.5g}"))
        return min(refined, self._policies[place], key=lambda each: getattr(each, aim))

    def curve(self, around: Sequence[float]) -> IntervalCurve:
        """The stretch that shows all of the intervals `around`."""
        reach = 10**_DECADES_SHOWN
        shown = (self._intervals >= min(around) / reach) & (self._intervals <= max(around) * reach)
        places = np.flatnonzero(shown if shown.sum() > _POINTS_PER_DECADE else self._intervals)
        policies = [self._policies[place] for place in places]
        return IntervalCurve(
            interval=self._intervals[places],
            down=np.array([each.down for each in policies]),
            cost=None if policies[0].cost is None else np.array([each.cost for each in policies]),
        )
