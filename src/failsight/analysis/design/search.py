"""Finds the value of a parameter at which a figure just meets a limit, or equals that of another element."""

import math
from itertools import pairwise

import numpy as np

from failsight.analysis.design.probe import Case, Probe, Reading, read_all
from failsight.analysis.design.sweeps import common_dimension
from failsight.analysis.figures import dimension_of_figure, unit_of
from failsight.analysis.result import Figures, Result, weakest
from failsight.analysis.run import Run
from failsight.engines.quadrature import Array
from failsight.model.design import Search, several
from failsight.model.expression import number
from failsight.model.units import describe, dimension_of

SCAN_POINTS = 17
_TOLERANCE = 1e-10


class Crossing(Figures):
    value: float
    """The last value that still meets the limit, to ten digits."""
    figure_value: float
    holds: str
    """On which side of `value` the limit is met: "below" or "above"."""


class Scan(Figures):
    value: Array
    figure_value: Array
    limit: Array


class SearchResult(Result):
    kind: str = "search"
    of: str
    vary: str
    unit: str
    path: str
    relation: str
    same_as: str | None = None
    limit: float | None = None
    value: float | None = None
    """The first crossing; left out if there is none."""
    holds: str
    """"below" or "above" `value`, or else "everywhere" or "nowhere" in the range."""
    crossings: tuple[Crossing, ...]
    scan: Scan


class _Searcher:
    def __init__(self, question: Search, run: Run) -> None:
        self.question, self.run = question, run
        self.dimension = common_dimension(question, question.vary, question.between, run)
        self.limit = self._limit()
        self.readings: dict[float, Reading] = {}

    def _limit(self) -> float | None:
        question = self.question
        for key in question.given("at_most", "at_least"):
            stated, path = dimension_of(getattr(question, key), lambda _: None), several(question.figure)[0]
            if stated and (wanted := dimension_of_figure(path)) is not None and wanted not in stated:
                raise question.refusal(
                    f"{key} is {describe(stated)}, but {path} is {describe(frozenset({wanted}))}", key
                )
            return self.run.values.number(getattr(question, key))
        return None

    def case(self, value: float) -> Case:
        return Case(
            (self.question.of, *several(self.question.same_as)), {self.question.vary: number(value, self.dimension)}
        )

    def sides(self, value: float) -> tuple[float, float]:
        """The figure and its limit."""
        if value not in self.readings:
            self.readings[value] = Probe(self.question, self.run)(self.case(value))
        figures = self.readings[value].figures
        return figures[0][0], figures[1][0] if self.limit is None else self.limit

    def meets(self, value: float) -> bool:
        figure, limit = self.sides(value)
        return figure >= limit if self.question.at_least is not None else figure <= limit

    def is_tie(self, value: float) -> bool:
        """Two designs that agree but for rounding, as at time 0, do not cross there."""
        return self.limit is None and math.isclose(*self.sides(value), rel_tol=1e-13)

    def scan(self) -> list[float]:
        low, high = map(self.run.values.number, self.question.between)
        spaced = (np.geomspace if low > 0 and high > 20 * low else np.linspace)(low, high, SCAN_POINTS)
        values: list[float] = np.unique(spaced.round() if self.question.whole else spaced).tolist()
        self.readings.update(zip(values, read_all(self.question, list(map(self.case, values)), self.run), strict=True))
        return values

    def crossing(self, low: float, high: float) -> Crossing:
        good, bad = (low, high) if self.meets(low) else (high, low)
        if not self.question.whole:
            good, bad = self._narrowed(good, bad)
        # Bisection keeps a value that is known to meet the limit, whatever jumps the figure makes.
        for _ in range(200):
            middle = (good + bad) // 2 if self.question.whole else (good + bad) / 2
            if middle in (good, bad) or (not self.question.whole and abs(good - bad) <= _TOLERANCE * abs(good)):
                break
            good, bad = (middle, bad) if self.meets(middle) else (good, middle)
        return Crossing(value=good, figure_value=self.sides(good)[0], holds="below" if good < bad else "above")

    def _narrowed(self, good: float, bad: float) -> tuple[float, float]:
        from scipy.optimize import brentq

        def excess(value: float) -> float:
            figure, limit = self.sides(value)
            return figure - limit

        if not (math.isfinite(excess(good)) and math.isfinite(excess(bad))) or excess(good) == 0:
            return good, bad
        root = brentq(excess, good, bad, xtol=1e-300, rtol=_TOLERANCE / 10, disp=False)
        step = math.copysign(abs(root) * _TOLERANCE / 4, bad - good)
        inside, outside = root - step, root + step
        within = min(good, bad) <= min(inside, outside) and max(inside, outside) <= max(good, bad)
        return (inside, outside) if within and self.meets(inside) and not self.meets(outside) else (good, bad)


def search(question: Search, run: Run) -> SearchResult:
    searcher = _Searcher(question, run)
    values = searcher.scan()
    telling = [value for value in values if not searcher.is_tie(value)] or values
    crossings = [
        searcher.crossing(low, high) for low, high in pairwise(telling) if searcher.meets(low) != searcher.meets(high)
    ]
    figures, limits = np.array(list(map(searcher.sides, values))).T
    result = SearchResult(
        method=weakest("numerical", *(reading.method for reading in searcher.readings.values())),
        of=question.of,
        vary=question.vary,
        unit=unit_of(searcher.dimension),
        path=several(question.figure)[0],
        relation="at_least" if question.at_least is not None else "at_most",
        same_as=question.same_as,
        limit=searcher.limit,
        value=crossings[0].value if crossings else None,
        holds=crossings[0].holds if crossings else "everywhere" if searcher.meets(telling[0]) else "nowhere",
        crossings=tuple(crossings),
        scan=Scan(value=np.array(values), figure_value=figures, limit=limits),
    )
    if len(crossings) == 1:
        return result
    note = _remark(result)
    run.warn(question.source, f"search {question.name!r}: {note}")
    return result.noting(note[0].upper() + note[1:] + ".")


def _remark(result: SearchResult) -> str:
    scan = result.scan
    if result.crossings:
        return f"the limit is crossed {len(result.crossings)} times in the range; value is the first crossing"
    if result.same_as is None and len(set(scan.figure_value)) == 1:
        verdict = "met" if result.holds == "everywhere" else "missed"
        return (
            f"the limit is {verdict} throughout: the {result.path} of {result.of!r} does not change with {result.vary}"
        )
    points = f"at all {len(scan.value)} values of {result.vary} that were tried"
    if result.same_as is not None:
        side = "at or below" if result.holds == "everywhere" else "above"
        return f"there is no crossing: the {result.path} of {result.of!r} is {side} that of {result.same_as!r} {points}"
    if result.holds == "everywhere":
        return f"the limit is met {points}; widen between to find its edge"
    best = np.argmax(scan.figure_value) if result.relation == "at_least" else np.argmin(scan.figure_value)
    nearest = f"{scan.figure_value[best]:.6g}, at {scan.value[best]:.6g} {result.unit}".rstrip()
    return f"the limit is missed {points}; the nearest {result.path} is {nearest}"
