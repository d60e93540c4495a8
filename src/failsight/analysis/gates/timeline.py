"""A top event over the mission: its values at any times, its true mean and its peak."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from failsight.analysis.gates.frequency import Frequency
from failsight.analysis.solution import Chances, Top
from failsight.engines.quadrature import Array, Integral, graded, integrate
from failsight.lowering.laws.base import MAX_JUMPS, TooManyJumpsError
from failsight.lowering.laws.table import jumps_of
from failsight.model.maths import SAME_INSTANT
from failsight.model.problems import refusal

_ZOOMS, _POINTS_PER_ZOOM, _MAX_HUMPS = 5, 17, 1000
_COSTLY_STEPS = 3e10
POINTS_PER_PIECE = 12


def just_after(times: Array) -> Array:
    return np.maximum(times * (1 + 4 * SAME_INSTANT), 1e-300)


class Timeline:
    """Means integrate the system's own Q piece by piece between the jumps; component means would understate it."""

    def __init__(self, top: Top, frequency: Frequency | None = None) -> None:
        self.top = top
        self.end = top.run.time
        self.frequency = frequency
        try:
            self.jumps = jumps_of(top.laws, self.end)
        except TooManyJumpsError:
            raise refusal(
                top.run.model.named[top.name].source if top.name in top.run.model.named else None,
                f"{top.name!r} has more than the limit of {MAX_JUMPS:,} test instants or checks in the mission; "
                "shorten the mission, model very frequent tests as a repair_time, or drop diagnostic_interval, which "
                "makes checks continuous",
            ) from None

    def is_costly(self, pieces: int) -> bool:
        """Whether following so many pieces is more than is spent unless --only asks for the curve."""
        return POINTS_PER_PIECE * pieces * self.top.steps_per_point > _COSTLY_STEPS

    def at(self, times: Array) -> Array:
        """Rows of Q and 1 − Q, and of the frequency if the timeline was given one."""
        top, laws = self.top, self.top.solution.laws
        columns = []
        for batch in laws.batches(times):
            top.run.budget.tick(f"Following {top.name} over time")
            if self.frequency is None:
                failed, sound = top.diagram.probabilities(*laws.at(batch))
                columns.append(np.array([failed[top.root], sound[top.root]]))
            else:
                columns.append(np.array(self.frequency.at(batch, *laws.at(batch))))
        return np.concatenate(columns, axis=1)

    @cached_property
    def integral(self) -> Integral:
        """Of Q, and of the frequency if there is one, with weights that add up to 1."""

        def integrands(times: Array) -> Array:
            return self.at(times)[::2]

        if self.end == 0:
            return Integral(np.zeros(1), np.ones(1), integrands(np.zeros(1)), np.ones(2, dtype=bool))
        integral = integrate(integrands, self._edges(), self.top.noise, steep=True)
        return integral._replace(weights=integral.weights / self.end)

    def _edges(self) -> Array:
        pieces = np.unique(np.concatenate([[0.0], self.jumps, [self.end]]))
        # What starts at time 0 may settle long after the first jump.
        edges = [pieces, self.end * graded(0.0, 1.0, 1e-9)]
        settling = min((law.settling for law in self.top.laws), default=math.inf)
        if (longest := np.diff(pieces).max()) > settling:
            steps = pieces[:-1, None] + graded(0.0, longest, max(4 * settling, longest * 1e-9))
            edges.append(steps[steps < pieces[1:, None]])
        return np.unique(np.concatenate(edges))

    @property
    def mean(self) -> float:
        return float(self.integral.totals[0])

    @cached_property
    def samples(self) -> tuple[Array, Array]:
        """Times and values of Q that trace its every rise and fall, both sides of each jump included."""
        corners = np.concatenate([[0.0], self.jumps, just_after(self.jumps), [self.end]])
        times = np.concatenate([corners, self.integral.nodes])
        order = np.argsort(times, kind="stable")
        return times[order], np.concatenate([self.at(corners)[0], self.integral.values[0]])[order]

    @cached_property
    def peak(self) -> tuple[float, float]:
        """The highest Q, and when it is reached. A value just before a jump counts."""
        times, values = self.samples
        highest, when = float(values.max()), float(times[np.argmax(values >= values.max() * (1 - 1e-13))])
        if not len(self.jumps) and values[0] < highest * (1 - 1e-12) <= values[-1]:
            # On a plateau, rounding alone would choose the time.
            when = self.end
        places = np.append(self._humps(highest), values.argmax())
        low, high = times[np.maximum(places - 1, 0)], times[np.minimum(places + 1, len(times) - 1)]
        for _ in range(_ZOOMS):
            times = np.linspace(low, high, _POINTS_PER_ZOOM, axis=1)
            values = self.at(times.ravel())[0].reshape(times.shape)
            places = values.argmax(axis=1)
            if values.max() > highest * (1 + 1e-11):
                highest, when = float(values.max()), float(times.flat[values.argmax()])
            elif np.isin(places, (0, _POINTS_PER_ZOOM - 1)).all():
                break
            rows = np.arange(len(places))
            low, high = (times[rows, np.clip(places + step, 0, _POINTS_PER_ZOOM - 1)] for step in (-1, 1))
        return highest, float(f"{when:.11g}")

    def _humps(self, highest: float) -> NDArray[np.intp]:
        """The samples at smooth maxima, whose true tops may lie above `highest`."""
        times, values = self.samples
        before, here, after = values[:-2], values[1:-1], values[2:]
        reach = here + 2 * (here - np.minimum(before, after))
        places = np.flatnonzero((here >= np.maximum(before, after)) & (reach > highest * (1 + 1e-10))) + 1
        places = places[np.isin(times[places], self.integral.nodes)]
        return places[np.argsort(values[places], kind="stable")[-_MAX_HUMPS:]]

    def weighted_chances(self) -> Iterator[tuple[float, Chances]]:
        """The variables' chances at each node of the quadrature, with its weight in a mean over the mission."""
        weights = iter(self.integral.weights.tolist())
        for batch in self.top.solution.laws.batches(self.integral.nodes):
            failed, sound = self.top.solution.laws.at(batch)
            for column in range(len(batch)):
                yield next(weights), (failed[:, column].tolist(), sound[:, column].tolist())
