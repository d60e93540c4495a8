"""Semi-Markov chains: every clock of a state restarts on entry, and the first to ring wins."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from failsight.engines.budget import Budget, BudgetError
from failsight.engines.markov.chain import Chain, columns, unit
from failsight.engines.markov.semi_markov_grid import STENCIL, Grid, Instants, exact_entries, work
from failsight.engines.markov.semi_markov_stay import SAME_TIME, Array, Clock, Stay

_FEWEST_CELLS = 64
_USUAL_WORK, _MOST_WORK = 1e9, 3e10
# Relative errors: what the usual work aims at, what the most work aims at, and what can still be reported.
_AIM, _ENOUGH, _ACCEPTED = 1e-7, 1e-4, 1e-2
# A value that has dropped below this share of its mean so far is held to the accuracy of that share.
_DIP = 1e-3


class Estimate(NamedTuple):
    """Values, and estimates of their absolute errors."""

    values: Array
    errors: Array


class Course(NamedTuple):
    """What a chain does, with one row for each time."""

    states: Estimate
    down: Estimate
    up: Estimate
    frequency: Estimate
    """Of going from up to down. Its integral also counts the steps that fixed delays make at exact instants."""


class SemiMarkovChain:
    """States numbered from 0, and transitions (source, target, clock).

    A transition from a state to itself restarts its clocks.
    """

    def __init__(
        self,
        size: int,
        transitions: Iterable[tuple[int, int, Clock]],
        *,
        initial: int | Iterable[float] = 0,
        down: Iterable[object] | None = None,
        budget: Budget | None = None,
    ) -> None:
        self._transitions = list(transitions)
        self.initial = list(initial if isinstance(initial, Iterable) else unit(size, initial))
        self.down = [False] * size if down is None else [bool(flag) for flag in down]
        self.budget = budget or Budget()
        exits: list[list[tuple[int, Clock]]] = [[] for _ in range(size)]
        for source, target, clock in self._transitions:
            exits[source].append((target, clock))
        self._stays = [Stay(state, each) for state, each in enumerate(exits)]
        self._grids: dict[float, Grid] = {}

    @cached_property
    def long_run(self) -> Chain:
        """The Markov chain with the same chances of each exit and the same mean stays.

        It has the same long-run shares and frequencies, mean stays, MTTF and classes, but not the same course.
        """
        moves = [
            (state, target, chance / stay.mean)
            for state, stay in enumerate(self._stays)
            for target, chance in stay.exits()
        ]
        sources, targets, rates = columns(moves)
        return Chain(len(self.down), sources, targets, rates, initial=self.initial, down=self.down, budget=self.budget)

    def first_passage(self) -> SemiMarkovChain:
        """The chain that stays down once it is down: its course is the unreliability, reliability and density."""
        kept = [transition for transition in self._transitions if not self.down[transition[0]]]
        return SemiMarkovChain(len(self.down), kept, initial=self.initial, down=self.down, budget=self.budget)

    def jump_times(self, horizon: float) -> Array:
        """The instants after 0 at which fixed delays make the state probabilities jump."""
        times = np.unique(np.concatenate([each.times for each in exact_entries(self._stays, self.initial, horizon)]))
        return times[times > 0]

    def course(self, times: Iterable[float], *, integrate: bool = False) -> Course:
        """The values at `times`, just before any jump there; or their integrals from 0.

        Grids are halved, and extrapolated to a step of 0, until each value has seven digits or the work passes a
        limit. If a probability then has less than two digits, there is no answer.
        """
        at = np.array(list(times), dtype=float)
        exact = exact_entries(self._stays, self.initial, 1.2 * at.max(initial=0))
        known = np.array([self._from_instants(exact, time, integrate) for time in at]).reshape(-1, len(self.down) + 1)
        values, errors = self._refined(exact, at, known, integrate)
        down = np.array([*self.down, False])
        up = np.array([*(not flag for flag in self.down), False])
        most = at if integrate else 1.0
        return Course(
            Estimate(np.minimum(values[:, :-1].T, most).T, errors[:, :-1]),
            Estimate(np.minimum(values[:, down].sum(axis=1), most), errors[:, down].sum(axis=1)),
            Estimate(np.minimum(values[:, up].sum(axis=1), most), errors[:, up].sum(axis=1)),
            Estimate(values[:, -1], errors[:, -1]),
        )

    def _from_instants(self, exact: Sequence[Instants], time: float, integrate: bool) -> Array:
        """What the stays that begin at exact instants add to each state, and to the flow."""
        result = np.zeros(len(self.down) + 1)
        for state, (stay, instants) in enumerate(zip(self._stays, exact, strict=True)):
            begun = np.searchsorted(instants.times, time * (1 - SAME_TIME)) if time else np.sum(instants.times == 0)
            ages, chances = time - instants.times[:begun], instants.chances[:begun]
            lasting = ages <= stay.delay + time * SAME_TIME
            fails = [self.down[target] and not self.down[state] for target in stay.targets]
            if not integrate:
                with np.errstate(divide="ignore"):
                    result[state] = chances[lasting] @ stay.survival(ages[lasting])
                    result[-1] += chances[lasting] @ stay.density(ages[lasting], fails)
            elif len(ages):
                rule = stay.rule(ages[::-1])
                # The stays that are old enough for a panel are the first few.
                reaching = np.append(0.0, np.cumsum(chances))[np.searchsorted(-ages, -rule.times[:, 0], side="right")]
                result[state] = reaching @ rule.staying.sum(axis=1)
                result[-1] += reaching @ rule.leaving[fails].sum(axis=(0, 2))
                if self.down[stay.delay_target] and not self.down[state]:
                    result[-1] += chances[~lasting].sum() * stay.delay_chance
        return result

    def _refined(self, exact: Sequence[Instants], times: Array, known: Array, integrate: bool) -> Estimate:
        """Each time has its own run of grids, so its result does not depend on which other times are asked for."""
        values, errors, scales = known.copy(), np.zeros_like(known), known.copy()
        raw = np.full_like(known, np.nan)
        open_ = (times > 0) & any(stay.lives for stay in self._stays)
        values[open_] = errors[open_] = np.nan
        step = math.inf
        while open_.any():
            step = min(step / 2, self._period * 2.0 ** math.floor(self._level(times[open_].max())))
            allowed = np.where(self._within(_ENOUGH, errors, scales), _USUAL_WORK, _MOST_WORK)
            open_ &= work(self._stays, step, np.minimum(times / step, 1e12)) <= allowed
            now = open_ & (times >= _FEWEST_CELLS * step * (1 - SAME_TIME))
            if not now.any():
                continue
            at, grid = times[now], self._grid(exact, step, times[now].max())
            new = grid.measures(at, self._period, integrate=integrate)
            extrapolated = known[now] + new + (new - raw[now]) / 3
            errors[now] = 2 * np.abs(extrapolated - values[now])
            errors[np.flatnonzero(now)[self._blurs_cycles(grid, at)]] = np.nan
            values[now], raw[now] = extrapolated, new
            mean = 0.0 if integrate else grid.measures(at, self._period, integrate=True) / at[:, None]
            scales[now] = np.maximum(np.abs(extrapolated), mean)
            wanted = _AIM * np.maximum(np.abs(extrapolated), _DIP * scales[now])
            open_[now] = ~(errors[now] <= wanted + 1e-100).all(axis=1)
        if (poor := ~self._within(_ACCEPTED, errors, scales)).any():
            raise BudgetError(
                "time",
                f"the semi-Markov chain's course has not converged at {times[poor][0]:g} h, which spans too many of "
                "its short or regular stays; ask for a shorter time, for the steady state, or for a simulation",
            )
        return Estimate(np.maximum(values, 0.0), errors)

    def _level(self, time: float) -> float:
        return math.log2(max(time / _FEWEST_CELLS / self._period, 1e-250))

    def _within(self, tolerance: float, errors: Array, scales: Array) -> NDArray[np.bool_]:
        """For each time, whether being down and being up are each known that well."""
        down = np.array(self.down)
        sides = np.array([down, ~down]).T
        within: NDArray[np.bool_] = np.all(
            errors[:, :-1] @ sides <= tolerance * scales[:, :-1] @ sides + 1e-100, axis=1
        )
        return within

    def _grid(self, exact: Sequence[Instants], step: float, horizon: float) -> Grid:
        cells = math.ceil(horizon / step) + 2 * STENCIL
        if step not in self._grids or self._grids[step].cells < cells:
            self._grids[step] = Grid(self._stays, self.down, exact, step, cells, self.budget)
        return self._grids[step]

    def _blurs_cycles(self, grid: Grid, times: Array) -> NDArray[np.bool_]:
        """Whether the grid may have smoothed a regular cycle away, in which case coarse grids agree and are wrong."""
        blurred = np.zeros(len(times), dtype=bool)
        for stay, visits in zip(self._stays, grid.visits(times).T, strict=True):
            if stay.deviation < stay.mean / 2 and not (stay.delay_chance > 0.5 and grid.step <= self._period):
                share = np.minimum(1.0, visits * stay.mean / times)
                coarse = (grid.step * np.sqrt(visits) > stay.mean / 2) & (grid.step > stay.deviation * share)
                blurred |= (share > 0.05) & coarse
        return blurred

    @cached_property
    def _period(self) -> float:
        """The longest time that divides every fixed delay. Steps are this times a power of 2."""
        delays = [stay.delay for stay in self._stays if stay.delay_chance > 0]
        if not delays:
            return 2.0**-60
        ratios = [Fraction(delay / min(delays)).limit_denominator(1000) for delay in delays]
        return min(delays) / math.lcm(*(ratio.denominator for ratio in ratios))
