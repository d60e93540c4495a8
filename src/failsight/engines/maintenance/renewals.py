"""The course of a new device that fails, is found unaided and is renewed, again and again.

With p(t) the chance of each state within the first cycle, and c the density of a cycle's length, the chances obey
the renewal equation P(t) = p(t) + ∫ P(t − x)·c(x) dx. It is solved forward in time, by one polynomial on each panel.
Panels shrink and grow as needed, so discoveries within minutes can stand beside lives of decades. All terms are
positive, so tiny chances keep their digits.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, legendre
from numpy.typing import NDArray
from scipy.special import exprel

from failsight.engines.budget import Budget
from failsight.engines.markov.semi_markov.stay import Life
from failsight.engines.quadrature import Array

MAX_TRIES, _MAX_PIECES = 2000, 4_000_000
"""Of panels, and in their integrals. The chances are then taken as settled; the error says how far they were not."""

_DEGREE = 16
_POINTS = chebyshev.chebpts2(_DEGREE + 1)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_POINTS, _DEGREE))
_TO_MEAN = np.array([0.0 if order % 2 else 1 / (1 - order**2) for order in range(_DEGREE + 1)]) @ _TO_SERIES
_GAUSS_NODES, _GAUSS_WEIGHTS = legendre.leggauss(12)
_DECAY_EDGES = np.array([0.0, 4.0, 10.0, 20.0, 40.0])

_TOLERANCE, _ROUNDING, _LEAST_CHANCE, _LEAST_MASS = 1e-9, 1e-15, 1e-60, 1e-18
_FIRST_PANEL, _NARROWEST = 1e-18, 1e-10
_KINKS_FORESEEN = 8


class Device(NamedTuple):
    life: Life
    mean_life: float
    shares: Array
    """Of the modes."""
    discovery: Array
    """For each mode, the rate at which it is found and the device renewed without an inspection."""
    kinks: Sequence[float] = ()
    """Ages at which a cause of failure sets in."""


class _Panel(NamedTuple):
    """Each array has a row for each of the panel's points."""

    first: Array
    """The chance of each mode within the first cycle."""
    chances: Array
    """Up, each mode, and last the failures expected so far, whose steps betray peaks that fall between points."""
    roughness: float
    """Of the polynomials, as a multiple of what is allowed."""


def gauss(low: Array, high: Array) -> tuple[Array, Array]:
    """Nodes and weights for pieces on which the integrand is known to be smooth, along a new last axis."""
    half = ((high - low) / 2)[..., None]
    return low[..., None] + half * (1 + _GAUSS_NODES), half * _GAUSS_WEIGHTS


def _panel_of(edges: Array, times: Array) -> NDArray[np.intp]:
    return np.asarray(np.clip(np.searchsorted(edges, times) - 1, 0, len(edges) - 2))


def _basis(offsets: Array, widths: Array) -> Array:
    return np.asarray(chebyshev.chebvander(np.clip(2 * offsets / widths - 1, -1, 1), _DEGREE))


class Renewals:
    """Worked out as far as it is asked for. The panels do not depend on what is asked."""

    def __init__(self, device: Device, budget: Budget) -> None:
        self.device, self.budget = device, budget
        size = len(device.shares) + 2
        self.edges = np.zeros(1)
        self._series = np.zeros((MAX_TRIES, _DEGREE + 1, size))
        self._cycle = np.zeros((MAX_TRIES, _DEGREE + 1))
        self._last = _Panel(np.zeros((1, size - 2)), np.eye(1, size), 0.0)
        self._areas = np.zeros(size)
        self._width = _FIRST_PANEL * min(1.0, device.mean_life)
        self._tries = self._pieces = 0
        self._stops = [kink * count for kink in device.kinks for count in range(1, _KINKS_FORESEEN + 1)]
        self._limit = _limit(device)
        self._defects: list[float] = []
        """For each panel, how far the chances are from adding up to 1."""
        self._swings: list[float] = []
        """For each panel, how far the chances are from their limit."""

    def reach(self, time: float) -> float:
        """Go on up to `time`. Returns an estimate of the relative error of the chances so far."""
        while self.edges[-1] < time and self._unsettled() > _TOLERANCE:
            if self._tries == MAX_TRIES or self._pieces > _MAX_PIECES:
                break
            self.budget.tick()
            self._advance()
        defect = max(self._defects[: int(np.searchsorted(self.edges, time))])
        return max(defect, self._unsettled() if time > self.edges[-1] else 0.0)

    def at(self, times: Array) -> Array:
        """A row for up and for each mode, at times that have been reached."""
        panels = _panel_of(self.edges, times)
        basis = _basis(times - self.edges[panels], np.diff(self.edges)[panels])
        chances = np.maximum(np.einsum("td,tds->st", basis, self._series[panels, :, :-1]), 0.0)
        return np.where(times > self.edges[-1], self._limit[:, None], chances / chances.sum(axis=0))

    def _unsettled(self) -> float:
        later_half = int(np.searchsorted(self.edges, self.edges[-1] / 2)) - 1
        return max(self._swings[later_half:], default=math.inf)

    def _advance(self) -> None:
        self._tries += 1
        start = float(self.edges[-1])
        end = min([start + self._width, *(stop for stop in self._stops if stop > start)])
        # Where a density is infinite no polynomial fits, but a panel this narrow holds too little to matter.
        narrowest = not start or end - start <= 2 * _NARROWEST * start
        panel = self._panel(np.append(self.edges, end), narrowest)
        if narrowest or panel.roughness <= 1:
            self._accept(panel, end)
            factor = min(2.5, max(1.5 if narrowest else 1.0, 0.85 * (panel.roughness + 1e-9) ** (-1 / _DEGREE)))
        else:
            factor = 0.5 if panel.roughness < 1e3 else 0.2
        self._width = min(max((end - start) * factor, _NARROWEST * end), 2 * end)

    def _accept(self, panel: _Panel, end: float) -> None:
        self._series[len(self.edges) - 1] = _TO_SERIES @ panel.chances
        self._areas += _TO_MEAN @ panel.chances * (end - self.edges[-1])
        self._last, self.edges = panel, np.append(self.edges, end)
        total = panel.chances[:, :-1].sum(axis=1, keepdims=True)
        self._defects.append(float(np.abs(total - 1).max()))
        scale = np.maximum(self._limit, self._areas[:-1] / end) + _LEAST_CHANCE
        self._swings.append(float((np.abs(panel.chances[:, :-1] / total - self._limit) / scale).max()))

    # At age 0 and long after a steep wear-out, a life's formulas pass through infinity to the right answer.
    @np.errstate(over="ignore", divide="ignore")
    def _panel(self, edges: Array, narrowest: bool) -> _Panel:
        """Tries the last panel of `edges`."""
        life, done = self.device.life, len(edges) - 2
        start, width = edges[-2], edges[-1] - edges[-2]
        times = np.append(start + width * (1 + _POINTS[:-1]) / 2, edges[-1])
        first = self._first_cycle(times, narrowest)
        self._cycle[done] = _TO_SERIES @ first @ self.device.discovery
        weights = self._convolution(edges, times)
        known = np.column_stack([life.survival(times), first, life.distribution(times)])
        known += np.tensordot(weights[:, :done], self._series[:done])
        system = np.eye(_DEGREE + 1) - weights[:, done] @ _TO_SERIES
        # The chances are continuous. A panel of many cycles could not otherwise tell at which level to go on.
        chances = self._last.chances[-1:]
        chances = np.vstack([chances, np.linalg.solve(system[1:, 1:], known[1:] - system[1:, :1] * chances)])
        # A chance that has fallen far below its mean so far no longer needs digits of its own.
        scale = np.maximum(chances.min(axis=0), self._areas / edges[-1]) + _LEAST_CHANCE
        checked = np.column_stack([chances, first @ self.device.discovery])
        allowed = _TOLERANCE * np.append(scale, 0.01 / width) + _ROUNDING * edges[-1] / width * np.ptp(checked, axis=0)
        return _Panel(first, chances, float((np.abs(_TO_SERIES[-2:] @ checked).sum(axis=0) / allowed).max()))

    def _first_cycle(self, times: Array, narrowest: bool) -> Array:
        """The chance of each mode before any renewal: the failures so far, each faded by its chance to be found."""
        life, rates = self.device.life, self.device.discovery
        ages = (times - times[0])[:, None]
        if narrowest:
            failed = np.asarray(life.distribution(times))
            added = (failed - failed[0])[:, None] * exprel(-rates * ages)
        else:
            edges = np.minimum(_DECAY_EDGES / np.maximum(rates, 1e-300)[:, None], ages[1:, :, None])
            lags, weights = gauss(edges[..., :-1], edges[..., 1:])
            faded = life.density(times[1:, None, None, None] - lags) * np.exp(-rates[:, None, None] * lags)
            added = np.vstack([np.zeros(len(rates)), (faded * weights).sum(axis=(2, 3))])
        return np.asarray(self._last.first[-1] * np.exp(-rates * ages) + self.device.shares * added)

    def _convolution(self, edges: Array, times: Array) -> Array:
        """What each term of each panel's polynomial adds to ∫ P(t − x)·c(x) dx, at each of `times`."""
        widths, count = np.diff(edges), len(edges) - 1
        cuts = np.hstack([np.tile(edges, (len(times), 1)), times[:, None] - edges])
        cuts = np.sort(np.clip(cuts, 0.0, times[:, None]), axis=1)
        middles = (cuts[:, :-1] + cuts[:, 1:]) / 2
        of_cycle = _panel_of(edges, middles)
        matters = np.abs(self._cycle[:count]).sum(axis=1) * widths > _LEAST_MASS
        point, piece = np.nonzero(matters[of_cycle] & (np.diff(cuts, axis=1) > 0))
        self._pieces += len(piece)
        of_cycle, of_chances = of_cycle[point, piece], _panel_of(edges, times[point] - middles[point, piece])
        lags, weights = gauss(cuts[point, piece], cuts[point, piece + 1])
        basis = _basis(lags - edges[of_cycle, None], widths[of_cycle, None])
        weights = weights * np.einsum("pnd,pd->pn", basis, self._cycle[of_cycle])
        basis = _basis((times[point] - edges[of_chances])[:, None] - lags, widths[of_chances, None])
        sums = np.zeros((len(times), count, _DEGREE + 1))
        np.add.at(sums, (point, of_chances), np.einsum("pn,pnd->pd", weights, basis))
        return sums


def _limit(device: Device) -> Array:
    """The chances in the long run. Modes that nothing ends take all of it."""
    endless = np.append(0.0, device.shares * (device.discovery == 0))
    stays = np.append(device.mean_life, device.shares / np.where(device.discovery > 0, device.discovery, 1.0))
    hours = endless if endless.any() else stays
    return np.asarray(hours / hours.sum())
