"""Adaptive quadrature that evaluates all of its points in a few large batches.

SciPy's routines call the integrand point by point, or for one interval at a time. Ours is a pass over a decision
diagram, which is quick only in batches, on a mission that tests cut into thousands of pieces.
"""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray

Array = NDArray[np.float64]

ORDER = 10
_NODES, _WEIGHTS = legendre.leggauss(ORDER)
# The last two Legendre coefficients show how well a panel is resolved. The rule is exact to twice their degree,
# so for a smooth function its error is about their square.
_TAIL = legendre.legvander(_NODES, ORDER - 1)[:, -2:] * _WEIGHTS[:, None] * (np.arange(ORDER - 2, ORDER) + 0.5)
_RESOLVED, _NEGLIGIBLE, _ACCEPTABLE = 1e-8, 1e-12, 1e-6
_MAX_ROUNDS = 400


class Integral(NamedTuple):
    nodes: Array
    """Ascending."""
    weights: Array
    values: Array
    """One row for each integrand."""
    converged: NDArray[np.bool_]

    @property
    def totals(self) -> Array:
        return np.asarray((self.values * self.weights).sum(axis=1))


def integrate(integrands: Callable[[Array], Array], edges: Array, noise: float = 0.0) -> Integral:
    """Integrate from the first of `edges` to the last. The functions may jump at edges, and are never asked there.

    `integrands` gives one row of values for each function. Each is integrated to about ten digits, or as far
    as the relative `noise` in those values allows.
    """
    resolved, negligible = max(_RESOLVED, noise), max(_NEGLIGIBLE, noise / 10)
    acceptable = max(_ACCEPTABLE, 100 * noise)
    low, high = edges[:-1], edges[1:]
    spare = 4 * len(low) + 2000
    finished: list[tuple[Array, Array, Array]] = []
    settled = doubt = np.zeros((1, 1))
    for rounds_left in range(_MAX_ROUNDS, -1, -1):
        half = (high - low) / 2
        nodes = (low + half)[:, None] + half[:, None] * _NODES
        values = np.atleast_2d(integrands(nodes.ravel())).reshape(-1, len(low), ORDER)
        sizes = np.abs(values) @ _WEIGHTS * half
        errors = np.abs(values @ _TAIL).sum(axis=2) * half
        totals = settled + sizes.sum(axis=1, keepdims=True)
        split = (errors > np.maximum(resolved * sizes, negligible * totals + 1e-300)).any(axis=0)
        split &= half > 1e-13 * np.abs(high)
        spare -= int(split.sum())
        if spare < 0 or not rounds_left:
            split[:] = False
        finished.append((nodes[~split].ravel(), np.outer(half[~split], _WEIGHTS).ravel(), values[:, ~split]))
        settled = settled + sizes[:, ~split].sum(axis=1, keepdims=True)
        doubt = doubt + errors[:, ~split].sum(axis=1, keepdims=True)
        if not split.any():
            break
        middle = low[split] + half[split]
        low, high = np.concatenate([low[split], middle]), np.concatenate([middle, high[split]])
    all_nodes, weights = (np.concatenate([part[place] for part in finished]) for place in (0, 1))
    all_values = np.concatenate([part[2] for part in finished], axis=1).reshape(len(settled), -1)
    order = np.argsort(all_nodes, kind="stable")
    return Integral(all_nodes[order], weights[order], all_values[:, order], (doubt <= acceptable * settled)[:, 0])


def graded(start: float, end: float, finest: float) -> Array:
    """Edges that close in on `start`, down to `finest`, so that a fast transient there cannot go unseen."""
    steps = max(0, math.ceil(math.log((end - start) / finest, 8)))
    return start + (end - start) * 8.0 ** np.arange(-steps, 0)


class DivergenceError(ArithmeticError):
    """An integral could not be brought to its tolerance."""


def life_moments(
    survival: Callable[[Array], Array], kinks: Iterable[float] = (), noise: float = 0.0
) -> tuple[float, float]:
    """The mean and the standard deviation of a life, from a survival function that falls to 0."""
    ladder = _ladder(survival)
    if not len(ladder):
        return 0.0, 0.0
    edges = np.unique(np.concatenate([[0.0], ladder, [kink for kink in kinks if kink < ladder[-1]]]))

    def both(times: Array) -> Array:
        alive = survival(times)
        return np.array([alive, 2 * times * alive])

    integral = integrate(both, edges, noise)
    if not integral.converged.all():
        raise DivergenceError
    mean = float(integral.totals[0])
    return mean, math.sqrt(max(0.0, integral.totals[1] - mean * mean))


def _ladder(survival: Callable[[Array], Array]) -> Array:
    """Times a factor of 2 apart, from where the survival has hardly moved to where nothing is left of it."""
    start = float(survival(np.zeros(1))[0])
    if start <= 0:
        return np.zeros(0)
    times, alive = np.zeros(0), np.zeros(0)
    for exponent in range(-4, 480, 4):
        # Small steps, since a chain's cost grows with the time that it is asked for.
        batch = np.exp2(np.arange(exponent if len(times) else -48, exponent + 4, dtype=np.float64))
        times, alive = np.concatenate([times, batch]), np.concatenate([alive, survival(batch)])
        moments = times * times * alive
        if alive[-1] <= 1e-30 * start and moments[-1] <= 1e-20 * moments.max():
            last = np.flatnonzero((alive > 1e-30 * start) | (moments > 1e-20 * moments.max()))
            first = np.flatnonzero(alive >= 0.5 * start)
            return times[max(0, first[-1] - 6) if len(first) else 0 : last[-1] + 2 if len(last) else 1]
    raise DivergenceError
