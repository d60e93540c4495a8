"""What an unwatched device does in the gap between two inspections.

State 0 is up, and the others are its modes of failure. A gap ends after a fixed time, at an exponential one, or at
whichever comes first.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import betainc, ndtr

from failsight.engines.budget import Budget
from failsight.engines.markov.semi_markov_stay import Life
from failsight.engines.quadrature import Array, integrate

Complex = NDArray[np.complex128]

_MARKS = (1e-15, 1e-9, 1e-6, 1e-3, 0.1, 0.5, 0.9, 0.999, 1 - 1e-6, 1 - 1e-9, 1 - 1e-15)
_ALL_BUT_OVER = 750.0
"""An exponential clock has rung by this many times its mean, as far as a float can tell."""

# For the inverse Laplace transform. Later times leak in by e^−24, and rounding grows by e^12.
_DAMPING = 12.0
_TERMS = (128, 256, 512, 1024)
_TERMS_PER_LIFE = 16
_CONVERGED = 1e-7
_FADE_MIDDLE, _FADE_WIDTH, _FADE_END = 1.6, 0.075, 2.2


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


class Unwatched:
    def __init__(self, device: Device, budget: Budget) -> None:
        self.device, self.budget = device, budget
        self._marks = np.array([device.life.quantile(chance) for chance in _MARKS], dtype=float)
        self._scatter = (device.life.quantile(0.84) - device.life.quantile(0.16)) / (2 * device.mean_life)

    # Long after a steep wear-out, the life's exponent overflows to the right answer.
    @np.errstate(over="ignore")
    def random(self, mean: float) -> Gap:
        """The hours in each state are the Laplace transform of its probability, at 1/mean."""
        up, failed = self._first_life(math.inf, mean)
        at = np.array([1 / mean], dtype=complex)
        hours = self._after_renewal(at, np.array([up + 0j]), np.array([failed + 0j]))[0].real
        hours[1:, 1:] += np.diag(1 / (1 / mean + self.device.discovery))
        return Gap(hours, hours / mean)

    @np.errstate(over="ignore")
    def periodic(self, length: float, mean: float = math.inf) -> Gap:
        """A gap of fixed length, which an exponential clock of that `mean` may cut short."""
        if length > _ALL_BUT_OVER * mean:
            return self.random(mean)
        follow = self._with_renewals if self.device.discovery.any() else self._without_renewals
        hours, last, error = follow(length, mean)
        leaving = 1 / mean + self.device.discovery
        staying = np.divide(-np.expm1(-leaving * length), leaving, out=np.full_like(leaving, length), where=leaving > 0)
        hours[1:, 1:] += np.diag(staying)
        last[1:, 1:] += np.diag(np.exp(-leaving * length))
        return Gap(hours, hours / mean + last, error)

    def _edges(self, end: float, mean: float) -> Array:
        self.budget.tick()
        start = min(end, mean, self.device.mean_life) * 1e-6
        ladder = np.geomspace(start, end, math.ceil(math.log(end / start, 4)) + 1)
        return np.unique(np.concatenate([[0.0], ladder, self._marks[self._marks < end]]))

    def _first_life(self, length: float, mean: float) -> tuple[float, float]:
        """The hours before and after the first failure of a new device."""
        life, edges = self.device.life, self._edges(min(length, _ALL_BUT_OVER * mean), mean)
        up, failed = integrate(
            lambda times: np.array([life.survival(times), life.distribution(times)]) * np.exp(-times / mean), edges
        ).totals
        return float(up), float(failed)

    def _without_renewals(self, length: float, mean: float) -> tuple[Array, Array, float]:
        """The hours, and the chances at the full length, but for the fault with which a gap may begin."""
        life, shares, at = self.device.life, self.device.shares, np.array([length])
        up, failed = self._first_life(length, mean)
        hours, last = np.zeros((2, len(shares) + 1, len(shares) + 1))
        hours[0] = up, *(shares * failed)
        last[0] = life.survival(at)[0], *(shares * life.distribution(at)[0])
        return hours, last * math.exp(-length / mean), 0.0

    def _after_renewal(self, at: Complex, survival: Complex, distribution: Complex) -> Complex:
        """The transforms of the states' probabilities, from those of the life, but for a fault at the start."""
        waiting = 1 / (at[:, None] + self.device.discovery)
        first_cycle = np.column_stack([survival, (at * distribution)[:, None] * self.device.shares * waiting])
        # The probabilities add up to 1, so their transforms add up to 1/s, which sums all cycles without subtracting.
        from_new = first_cycle / (at * first_cycle.sum(axis=1))[:, None]
        renewed = np.column_stack([np.ones_like(at), self.device.discovery * waiting])
        return np.asarray(renewed[:, :, None] * from_new[:, None, :])

    def _with_renewals(self, length: float, mean: float) -> tuple[Array, Array, float]:
        """The same where the device can fail and be renewed many times in a gap.

        A grid in time would have to resolve discoveries within minutes over gaps of years. The transform is known
        in closed form at any stiffness, and is inverted as a Fourier series with Euler summation.
        """
        lives = length / self.device.mean_life
        for terms in [count for count in _TERMS if count >= _TERMS_PER_LIFE * lives] or _TERMS[-1:]:
            points = (_DAMPING + 1j * math.pi * np.arange(terms, dtype=complex)) / length
            transform = self._after_renewal(points + 1 / mean, *self._life_transforms(length, mean, terms))
            series = np.array([transform / points[:, None, None], transform]).real * math.exp(_DAMPING) / length
            both, rough = (np.moveaxis(series[:, :count], 1, -1) @ _euler(count) for count in (terms, terms // 2))
            hours, last = np.maximum(both, 0.0)
            scale = np.array([hours, np.maximum(last, hours / length)])
            error = float((np.abs(both - rough) / np.maximum(scale, 1e-250))[:, 0].max())
            if error < _CONVERGED:
                break
        if terms < _TERMS_PER_LIFE * lives:
            # The series is blind to a rhythm as fast as the renewals, which a very regular life keeps up for long.
            error = max(error, math.exp(-2 * math.pi**2 * lives * self._scatter**2) / lives)
        return hours, last, error

    def _life_transforms(self, length: float, mean: float, terms: int) -> tuple[Complex, Complex]:
        """Of the survival and the distribution, at the points of the series.

        What the life does after the gap does not matter, but would swamp a small chance of failing within it. So
        both are faded smoothly into their values at its end.
        """
        life, end, decay = self.device.life, _FADE_END * length, _DAMPING / length + 1 / mean
        final = np.array([life.survival(np.array([length])), life.distribution(np.array([length]))])

        def damped(times: Array) -> Array:
            late = (times / length - _FADE_MIDDLE) / _FADE_WIDTH
            both = np.array([life.survival(times), life.distribution(times)]) if final[1, 0] else final
            return np.asarray((both * ndtr(-late) + final * ndtr(late)) * np.exp(-decay * times))

        # No panel is longer than the shortest wave of the series.
        rule = integrate(damped, np.union1d(self._edges(end, mean), np.linspace(0.0, end, round(1.1 * terms))))
        weighted, turn = (rule.values * rule.weights).astype(complex), np.exp(-1j * math.pi * rule.nodes / length)
        sums = np.empty((2, terms), dtype=complex)
        for term in range(terms):
            sums[:, term] = weighted.sum(axis=1)
            weighted *= turn
        at = decay + 1j * math.pi * np.arange(terms) / length
        survival, distribution = sums + final * np.exp(-at * end) / at
        return survival, distribution


def _euler(terms: int) -> Array:
    """Signed weights that sum an alternating series: the binomial mean of the later half of its partial sums."""
    half = terms // 2
    fading = betainc(np.arange(1, half + 1), np.arange(half, 0, -1), 0.5)
    return np.asarray(np.concatenate([[0.5], np.ones(half - 1), fading]) * (-1.0) ** np.arange(terms))
