"""Follows a large stiff chain to times that would take too many sweeps (shift-and-invert Krylov projection).

Once its fast changes have died down, a chain moves within a few directions. They are found from its distribution at
exponentially distributed times, whose cost does not grow with the time. Unlike the other methods this one subtracts,
so it is trusted only between two times at which an independent calculation agrees with it.
"""

from __future__ import annotations

import math
from array import array
from bisect import bisect_left
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from failsight.engines.budget import Budget, BudgetError, pass_on_timeout
from failsight.engines.markov._kernel import Rates

if TYPE_CHECKING:
    from failsight.engines.quadrature import Array

_AGREEMENT = 1e-10
_CONVERGED = 5e-12
_MAX_DIRECTIONS = 64
_BYTES_PER_TRANSITION = 64
_NEGLIGIBLE = 1e-270
# A window's end is at most this many times its start. Narrow windows keep more digits of what grows steeply.
_WIDTHS = (16, 4)
_STEPS_TO_MIDDLE = 16

# The upper half of a hyperbola around the negative axis, which inverts a Laplace transform for 4 to 64 steps.
_SPACING = 0.08
_ANGLES = 1j * _SPACING * (np.arange(84) + 0.5) - 0.6
_NODES = (1 + np.sin(_ANGLES)) / 16
_WEIGHTS = _SPACING / math.pi * np.cos(_ANGLES) / 16

Window = Callable[[Sequence[float]], "Array"]
"""Gives a row over the times for each measure."""


class _NoAgreementError(Exception):
    pass


class Projection:
    """Weighted sums of the distribution at times after `early`, at which they are `known`."""

    def __init__(
        self,
        rates: Rates,
        start: array[float],
        weights: Sequence[array[float]],
        early: float,
        known: Sequence[float],
        budget: Budget,
    ) -> None:
        self._rates, self._budget = rates, budget
        self._start, self._weights = np.asarray(start), np.array(weights)
        self._reached, self._known = early, np.array(known)
        self._ends: list[float] = []
        self._windows: list[Window] = []
        fits = _BYTES_PER_TRANSITION * rates.count + 8 * _MAX_DIRECTIONS * rates.size <= budget.memory
        self._widths = list(_WIDTHS) if fits else []

    def reaches(self, time: float) -> bool:
        """Whether `at` can be trusted up to `time`."""
        while time > self._reached and self._widths:
            try:
                # With a margin for the times just after this one.
                self._extend(1.01 * time, self._widths[0])
            except _NoAgreementError:
                del self._widths[0]
            except (BudgetError, np.linalg.LinAlgError) as error:
                pass_on_timeout(error)
                self._widths.clear()
        return time <= self._reached

    def at(self, times: Sequence[float]) -> list[array[float]]:
        places = np.array([bisect_left(self._ends, time) for time in times])
        rows = np.empty((len(self._weights), len(times)))
        for place, window in enumerate(self._windows):
            rows[:, places == place] = window(np.compress(places == place, times).tolist())
        return [array("d", row.tobytes()) for row in rows]

    def _extend(self, end: float, width: float) -> None:
        count = math.ceil(math.log(end / self._reached, width))
        edges = np.geomspace(self._reached, end, count + 1).tolist()
        # Sweeps beyond this many for each direction would cost more than following the chain step by step.
        sweeps = round(min(max(self._rates.fastest * end / 200, 100), 3000))
        windows, known = [], self._known
        for first, last in pairwise([*edges, end]):
            windows.append(self._window(first, last, sweeps))
            at_first, at_last = windows[-1]([first, last]).T
            if not _agree(at_first, known, _AGREEMENT):
                raise _NoAgreementError
            known = at_last
        # The last window served only to check the one before it.
        self._windows += windows[:-1]
        self._ends += edges[1:]
        self._reached, self._known = end, known

    def _window(self, first: float, last: float, sweeps: int) -> Window:
        """Arnoldi's process, with each state in units of its own probability so that rare ones keep their digits."""
        step = math.sqrt(first) * math.sqrt(last) / _STEPS_TO_MIDDLE

        def later(distribution: Array, wait: float = step) -> Array:
            return np.asarray(self._rates.after_random_time(distribution, wait, sweeps, self._budget))

        scale = self._start + later(self._start) + later(self._start, last / 2) + _NEGLIGIBLE
        scale_later, weights = later(scale), self._weights * scale
        basis = np.empty((_MAX_DIRECTIONS + 1, len(scale)))
        matrix = np.zeros((_MAX_DIRECTIONS + 1, _MAX_DIRECTIONS))
        length = np.linalg.norm(self._start / scale)
        basis[0] = self._start / scale / length
        measures, probes, before = [], np.geomspace(first, last, 5).tolist(), None
        for count in range(1, _MAX_DIRECTIONS + 1):
            direction = basis[count - 1]
            measures.append(length * (weights @ direction))
            # The solver takes no negative entries.
            lift = 2 * np.abs(direction).max()
            fresh = (later((direction + lift) * scale) - lift * scale_later) / scale
            for _ in range(2):
                shares = basis[:count] @ fresh
                fresh -= shares @ basis[:count]
                matrix[:count, count - 1] += shares
            matrix[count, count - 1] = np.linalg.norm(fresh)
            if not matrix[count, count - 1] > 0:
                return _solved(matrix[:count, :count], np.array(measures), step)
            basis[count] = fresh / matrix[count, count - 1]
            if count % 2 == 0:
                window = _solved(matrix[:count, :count], np.array(measures), step)
                if before is not None and _agree(window(probes), before, _CONVERGED):
                    return window
                before = window(probes)
        raise _NoAgreementError


def _solved(matrix: Array, measures: Array, step: float) -> Window:
    """The course of the small system, in which `matrix` stands for a wait of mean `step`."""
    shifted = (_NODES - 1)[:, None, None] * matrix + np.eye(len(matrix))
    transform = np.linalg.solve(shifted, matrix[None, :, :1])[:, :, 0] @ measures
    terms = transform.T * _WEIGHTS
    return lambda times: (terms @ np.exp(np.outer(_NODES, times) / step)).real


def _agree(values: Array, others: Array, tolerance: float) -> bool:
    return bool(np.all(np.abs(values - others) <= tolerance * others))
