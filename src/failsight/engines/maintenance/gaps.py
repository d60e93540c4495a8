"""What an unwatched device does in the gap between two inspections.

State 0 is up, and the others are its modes of failure. A gap ends after a fixed time, at an exponential one, or at
whichever comes first.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from failsight.engines.budget import Budget
from failsight.engines.markov.chain import Chain, unit
from failsight.engines.markov.semi_markov import SemiMarkovChain
from failsight.engines.markov.semi_markov_stay import Clock, Life
from failsight.engines.quadrature import Array, integrate

_MARKS = (1e-15, 1e-9, 1e-6, 1e-3, 0.1, 0.5, 0.9, 0.999, 1 - 1e-6, 1 - 1e-9, 1 - 1e-15)
_ALL_BUT_OVER = 750.0
"""An exponential clock has rung by this many times its mean, as far as a float can tell."""


class Device(NamedTuple):
    life: Life
    mean_life: float
    shares: Array
    """Of the modes."""
    discovery: Array
    """For each mode, the rate at which it is found and the device renewed without an inspection."""


class Gap(NamedTuple):
    """Each matrix has a row for the state in which the gap begins; up then means as new."""

    hours: Array
    """Expected in each state."""
    ends: Array
    """The chance of each state at the end."""
    error: float = 0.0
    """An estimate of the relative error, where that can be more than about 1e-10."""


class _Cause:
    """One of several competing clocks that together make a life, each winning its share at every age."""

    def __init__(self, life: Life, share: float) -> None:
        self.life, self.share = life, share

    def _exposure(self, times: Array) -> Array:
        failed = self.life.distribution(times)
        with np.errstate(divide="ignore"):
            return -self.share * np.where(failed < 0.5, np.log1p(-failed), np.log(self.life.survival(times)))

    def survival(self, times: Array) -> Array:
        return np.exp(-self._exposure(times))

    def distribution(self, times: Array) -> Array:
        return -np.expm1(-self._exposure(times))

    def density(self, times: Array) -> Array:
        alive = self.life.survival(times)
        hazard = np.divide(self.life.density(times), alive, out=np.zeros_like(alive), where=alive > 0)
        return self.share * hazard * self.survival(times)

    def quantile(self, probability: float) -> float:
        """Capped where the life as a whole is over, since nothing that the clock does later matters."""
        return self.life.quantile(min(-math.expm1(math.log1p(-probability) / self.share), _MARKS[-1]))


class Unwatched:
    def __init__(self, device: Device, exponential: Callable[[float], Life], budget: Budget) -> None:
        """`exponential` makes the life with a given rate."""
        self.device, self._exponential, self.budget = device, exponential, budget
        self.size = len(device.shares) + 1
        self._marks = np.array([device.life.quantile(chance) for chance in _MARKS], dtype=float)
        self._chains: dict[tuple[float, float | None], SemiMarkovChain] = {}

    def random(self, mean: float) -> Gap:
        """The expected hours depend only on the mean stays and the chances of the exits, so a Markov chain gives them."""
        up, failed = self._first_life(_ALL_BUT_OVER * mean, mean)
        modes, over = range(1, self.size), self.size
        chain = Chain(
            over + 1,
            [*(0 for _ in modes), *modes, *range(over)],
            [*modes, *(0 for _ in modes), *(over for _ in range(over))],
            [*(self.device.shares * failed / (mean * up)), *self.device.discovery, *(1 / mean for _ in range(over))],
            budget=self.budget,
        )
        hours = np.array([chain.sojourn(b"\1" * over + b"\0", unit(over + 1, start))[:over] for start in range(over)])
        return Gap(hours, hours / mean)

    def periodic(self, lengths: Sequence[float], mean: float = math.inf) -> list[Gap]:
        """Gaps of fixed lengths, which an exponential clock of that `mean` may cut short."""
        if self.device.discovery.any():
            return self._with_renewals(lengths, mean)
        return [self._without_renewals(length, mean) for length in lengths]

    def _first_life(self, length: float, mean: float) -> tuple[float, float]:
        """The hours before and after the first failure of a new device."""
        life, end = self.device.life, min(length, _ALL_BUT_OVER * mean)
        self.budget.tick()
        start = min(end, self.device.mean_life) * 1e-6
        ladder = np.geomspace(start, end, math.ceil(math.log(end / start, 4)) + 1)
        edges = np.unique(np.concatenate([[0.0], ladder, self._marks[self._marks < end]]))
        up, failed = integrate(
            lambda times: np.array([life.survival(times), life.distribution(times)]) * np.exp(-times / mean), edges
        ).totals
        return float(up), float(failed)

    def _without_renewals(self, length: float, mean: float) -> Gap:
        life, shares, at = self.device.life, self.device.shares, np.array([length])
        up, failed = self._first_life(length, mean)
        hours, last = np.eye(self.size) * (up + failed), np.eye(self.size)
        hours[0] = up, *(shares * failed)
        last[0] = life.survival(at)[0], *(shares * life.distribution(at)[0])
        return Gap(hours, hours / mean + last * math.exp(-length / mean))

    def _with_renewals(self, lengths: Sequence[float], mean: float) -> list[Gap]:
        """The device may fail and be renewed many times in one gap. Modes that are found equally fast count as one."""
        shares, discovery = self.device.shares, self.device.discovery
        rates, kind = np.unique(discovery, return_inverse=True)
        lumped = np.bincount(kind, shares).astype(float)
        within = np.divide(shares, lumped[kind], out=np.zeros_like(shares), where=shares > 0)
        both = np.zeros((2, len(lengths), self.size, self.size))
        errors = np.zeros(len(lengths))
        times = np.minimum(lengths, _ALL_BUT_OVER * mean)
        for found_at in (None, *rates.tolist()):
            chain = self._chain(rates, lumped, mean, found_at)
            starts = [0] if found_at is None else np.flatnonzero(discovery == found_at) + 1
            for table, integrated in zip(both, (True, False), strict=True):
                values, doubt = chain.course(times, integrate=integrated).states
                table[:, starts, 0] = values[:, :1]
                table[:, starts, 1:] = (values[:, 1 + kind] * within)[:, None]
                table[:, starts, starts] += values[:, -2:-1]
                if integrated:
                    errors = np.maximum(errors, (doubt / np.maximum(values, 1e-100))[:, :-1].max(axis=1))
        return [Gap(hours, hours / mean + last, float(error)) for hours, last, error in zip(*both, errors, strict=True)]

    def _chain(self, rates: Array, shares: Array, mean: float, found_at: float | None) -> SemiMarkovChain:
        """Its states: up, each kind of mode, still in the mode in which the gap began, and cut short."""
        if (mean, found_at) not in self._chains:
            inherited, over = len(rates) + 1, len(rates) + 2
            life = self.device.life
            moves: list[tuple[int, int, Clock]] = [
                (0, state, _Cause(life, share) if share < 1 - 1e-12 else life)
                for state, share in enumerate(shares, 1)
                if share
            ]
            moves += [(state, 0, self._exponential(rate)) for state, rate in enumerate([*rates, found_at], 1) if rate]
            moves += [(state, over, self._exponential(1 / mean)) for state in range(over) if mean < math.inf]
            start = 0 if found_at is None else inherited
            # The engine judges its accuracy by the up and the down states.
            down = [0 < state < over for state in range(over + 1)]
            self._chains[mean, found_at] = SemiMarkovChain(
                over + 1, moves, initial=start, down=down, budget=self.budget
            )
        return self._chains[mean, found_at]
