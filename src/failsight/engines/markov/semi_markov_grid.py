"""The Markov renewal equations of a semi-Markov chain, solved on one grid of equal cells.

Entries into a state are of two sorts. Those that follow from the start by fixed delays alone come at known instants,
and are kept exact. The rest have a density, which is taken as constant within a cell. A stay then ends in one of two
neighbouring cells, with shares that keep its mean, so stays far shorter than a cell do no harm and the long-run
shares are exact on any grid. All sums have positive terms, so small probabilities keep their digits.
"""

import heapq
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from failsight.engines.budget import Budget, BudgetError
from failsight.engines.markov.semi_markov_stay import SAME_TIME, Array, Stay

STENCIL = 4
_MOST_INSTANTS = 1_000_000
_BLOCK_UNKNOWNS = 384
_CHUNK = 2048
_NEGLIGIBLE = 1e-140  # so that no product of two is subnormal, which is slow


class Instants(NamedTuple):
    """When a state is entered by fixed delays alone, in rising order, and with what probability."""

    times: Array
    chances: Array


def exact_entries(stays: Sequence[Stay], initial: Sequence[float], horizon: float) -> list[Instants]:
    found: list[list[tuple[float, float]]] = [[] for _ in stays]
    # Each time comes with its rounding error, so that a long run of delays does not drift off the instants meant.
    coming = [(0.0, 0.0, state, chance) for state, chance in enumerate(initial) if chance > 0]
    for _ in range(_MOST_INSTANTS):
        if not coming or coming[0][0] > horizon:
            return [Instants(*np.array(entries).reshape(-1, 2).T) for entries in found]
        time, lost, state, chance = heapq.heappop(coming)
        found[state].append((time, chance))
        stay = stays[state]
        if (onward := chance * stay.delay_chance) > _NEGLIGIBLE:
            later = math.fsum((time, lost, stay.delay))
            heapq.heappush(coming, (later, math.fsum((time, lost, stay.delay, -later)), stay.delay_target, onward))
    raise BudgetError("states", f"fixed delays follow each other more than {_MOST_INSTANTS:,} times in {horizon:g} h")


class _Lags(NamedTuple):
    """What follows from one entry into a state, by the number of cells since."""

    staying: Array
    """The share of the cell that is spent in the state, for an entry spread over its cell."""
    leaving: dict[int, Array]
    """The chance of going to each target, for such an entry."""
    leaving_instant: dict[int, Array]
    """The same for an entry at its cell's very start, without the fixed delay."""


def _shared_out(positions: Array, weights: Array, cells: int) -> Array:
    """Gives each weight to the two whole numbers around its position, so as to keep the mean."""
    inside = positions < cells
    positions, weights = positions[inside], weights[inside]
    lower = positions.astype(np.intp)
    part = positions - lower
    shared = np.bincount(lower, weights * (1 - part), cells + 1) + np.bincount(lower + 1, weights * part, cells + 1)
    return _trimmed(shared[:cells].astype(float))


def _trimmed(values: Array) -> Array:
    values = np.where(values > _NEGLIGIBLE, values, 0.0)
    return values[: max(1, len(np.trim_zeros(values, "b")))]


def _positions(times: Array, step: float) -> Array:
    """In cells; whole where they are so but for rounding."""
    positions = times / step
    nearest = np.rint(positions)
    return np.where(np.abs(positions - nearest) <= SAME_TIME * nearest, nearest, positions)


def _lags(stay: Stay, step: float, cells: int) -> _Lags:
    rule = stay.rule(np.arange(math.ceil(min(cells, stay.reach / step)) + 1, dtype=np.float64) * step)
    positions = rule.times.ravel() / step
    leaving, instant = {}, {}
    for target in dict.fromkeys([*stay.targets, stay.delay_target]):
        weights = rule.leaving[[other == target for other in stay.targets]].sum(axis=0).ravel()
        if target in stay.targets:
            instant[target] = _shared_out(np.floor(positions), weights, cells)
        at = positions
        if target == stay.delay_target and stay.delay_chance > 0:
            at = np.append(at, _positions(np.array([stay.delay]), step))
            weights = np.append(weights, stay.delay_chance)
        if weights.any():
            leaving[target] = _shared_out(at, weights, cells)
    return _Lags(_shared_out(positions, rule.staying.ravel() / step, cells), leaving, instant)


def work(stays: Sequence[Stay], step: float, cells: Array) -> Array:
    """About how many multiplications a grid of that many cells takes."""
    total = cells * (2000 + len(stays) * max(len(stays), _BLOCK_UNKNOWNS))
    for stay in stays:
        reach = np.minimum(cells, stay.reach / step)
        total = total + len({*stay.targets, stay.delay_target} if not stay.is_final else ()) * reach * (
            cells - reach / 2
        )
    return total


def _window(series: Array, lags: Array, first: int, end: int) -> Array:
    """Terms `first` to `end` of the convolution."""
    lags = lags[:end]
    start = first - len(lags) + 1
    return np.convolve(np.concatenate((np.zeros(max(0, -start)), series[max(0, start) : end])), lags, "valid")


class Grid:
    """The expected entries into each state in each cell, apart from the exact ones."""

    def __init__(
        self,
        stays: Sequence[Stay],
        down: Sequence[bool],
        exact: Sequence[Instants],
        step: float,
        cells: int,
        budget: Budget,
    ) -> None:
        self.step, self.cells = step, cells
        self._lags = [_lags(stay, step, cells) for stay in stays]
        self._kinks = _positions(np.unique(np.concatenate([each.times for each in exact])), step)
        self.entries = np.zeros((len(stays), cells))
        for lags, instants in zip(self._lags, exact, strict=True):
            starts = _shared_out(_positions(instants.times, step), instants.chances, cells)
            for target, leaving in lags.leaving_instant.items():
                for cell in np.flatnonzero(starts):
                    reached = self.entries[target, cell : cell + len(leaving)]
                    reached += starts[cell] * leaving[: len(reached)]
        self._solve(budget)
        self._entered = np.cumsum(self.entries, axis=1)
        self._means = self._cell_means(down)
        self._integrals = np.cumsum(self._means, axis=0) * step

    def visits(self, times: Array) -> Array:
        """The entries into each state by about each time."""
        return self._entered[:, (times / self.step).astype(np.intp)].T

    def measures(self, times: Array, period: float, *, integrate: bool) -> Array:
        """For each time, the probability of each state and then the flow from up to down; or their integrals from 0.

        Interpolates between cells, but not across the kinks that fixed delays leave, at multiples of `period`.
        """
        positions = _positions(times, self.step)
        first = self._first_cells(positions, round(period / self.step))
        weights = _interpolation(positions - first - (1.0 if integrate else 0.5))
        by_cell = self._integrals if integrate else self._means
        found: Array = np.einsum("kt,ktm->tm", weights, by_cell[first + np.arange(STENCIL)[:, None]])
        return found

    def _cell_means(self, down: Sequence[bool]) -> Array:
        means = np.zeros((self.cells, len(down) + 1))
        for first in range(0, self.cells, _CHUNK):
            end = min(first + _CHUNK, self.cells)
            for state, lags in enumerate(self._lags):
                means[first:end, state] = _window(self.entries[state], lags.staying, first, end)
                for target, leaving in lags.leaving.items():
                    if down[target] and not down[state]:
                        means[first:end, -1] += _window(self.entries[state], leaving, first, end) / self.step
        return means

    def _first_cells(self, positions: Array, piece: int) -> NDArray[np.intp]:
        """Where the cells to interpolate between begin, if there is a kink after each `piece` of them."""
        first = np.ceil(positions) - STENCIL // 2 - 1
        if piece >= STENCIL:
            earliest = (np.ceil(positions / float(piece)) - 1) * float(piece)
            latest = earliest + float(piece) - STENCIL
        else:
            # On a coarser grid, keep clear of the exact instants at least. Each is spread over the cells around it.
            after = np.searchsorted(self._kinks, positions)
            earliest = np.ceil(self._kinks[after - 1]) + 1
            latest = np.floor(np.append(self._kinks, math.inf)[after]) - 1 - STENCIL
        return np.asarray(np.where(earliest <= latest, np.clip(first, earliest, latest), first), dtype=np.intp)

    def _solve(self, budget: Budget) -> None:
        """Take a block of cells at a time: add what earlier blocks send to it, then what that causes within it."""
        size = len(self._lags)
        block = max(1, _BLOCK_UNKNOWNS // size)
        response = self._response(block)
        known = np.zeros_like(self.entries)
        for first in range(0, self.cells, block):
            budget.tick()
            end = min(first + block, self.cells)
            arriving = self.entries[:, first:end]
            for state, lags in enumerate(self._lags):
                for target, leaving in lags.leaving.items():
                    arriving[target] += _window(known[state], leaving, first, end)
            caused = arriving.T.ravel() @ response[: arriving.size, : arriving.size]
            known[:, first:end] = np.where(caused > _NEGLIGIBLE, caused, 0.0).reshape(-1, size).T
        self.entries = known

    def _response(self, block: int) -> Array:
        """The entries within a block that one entry causes, itself included. Indices run over cells, then states."""
        size = len(self._lags)
        moves = np.zeros((block, size, size))
        for state, lags in enumerate(self._lags):
            for target, leaving in lags.leaving.items():
                moves[: len(leaving), state, target] = leaving[:block]
        caused = np.zeros_like(moves)
        caused[0] = _geometric_sum(moves[0])
        for lag in range(1, block):
            caused[lag] = np.einsum("kij,kjl->il", caused[:lag], moves[lag:0:-1]) @ caused[0]
        caused[caused < _NEGLIGIBLE] = 0
        response = np.zeros((block, size, block, size))
        for cell in range(block):
            response[cell, :, cell:] = caused[: block - cell].transpose(1, 0, 2)
        return response.reshape(block * size, block * size)


def _geometric_sum(matrix: Array) -> Array:
    """(I − matrix)⁻¹ by repeated squaring, which subtracts nothing."""
    total = np.eye(len(matrix))
    for _ in range(48):
        if matrix.max() < _NEGLIGIBLE:
            return total
        total, matrix = total + total @ matrix, matrix @ matrix
    raise BudgetError("time", "the chain goes round too fast to be followed for so long a time")


def _interpolation(places: Array) -> Array:
    """Lagrange's weights for values at 0, 1, 2 and so on."""
    nodes = range(STENCIL)
    return np.array([np.prod([(places - j) / (i - j) for j in nodes if j != i], axis=0) for i in nodes])
