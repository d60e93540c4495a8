"""How many faults it takes to fail something. Probabilities, --max-order and --cutoff have no say in it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from failsight.analysis.solution import Top, within_size
from failsight.engines.boolean import CutSets, solve
from failsight.engines.circuits import single_causes


class Order(NamedTuple):
    """Bounds on the fewest faults that fail it. They are infinite if nothing does."""

    lower: float
    upper: float
    witness: tuple[str, ...] = ()
    """A smallest cut set."""


def all_cut_sets(top: Top) -> CutSets:
    """With the events of probability 0 or 1 kept in. Raises BudgetError if they do not fit the limits."""
    solution = top.solution
    diagram = solution.unfolded or solve(
        solution.logic.circuit, solution.roots, budget=top.run.budget, ordered=solution.lowered.ordered
    )
    return diagram.cut_sets(top.root)


def lowest_order(top: Top, family: CutSets | None = None) -> Order:
    """A part that is solved as a chain counts for as many faults as it takes itself."""
    singles = [_order_of(top, members) for members in single_causes(top.solution.logic.circuit, top.literal)]
    best = min(singles, key=lambda order: order.upper, default=Order(math.inf, math.inf))
    if best.upper == 0 or (best.upper == 1 and all(event.least_faults != 0 for event in top.events.values())):
        return best
    family = family or within_size(lambda: all_cut_sets(top))
    faults = [1 if event.least_faults is None else event.least_faults for event in top.solution.events]
    if family is None:
        # Every other cut set has two events at least.
        return Order(min([sum(sorted(faults)[:2]), *(order.lower for order in singles)]), best.upper, best.witness)
    if all(count == 1 for count in faults):
        found = family.smallest(1)
    else:
        weights = [0.99**count for count in faults]
        found = [members for _, members in family.most_probable(1, weights, weights)]
    if not found:
        return best
    least = _order_of(top, found[0])
    return least if least.upper <= best.upper else best._replace(lower=least.lower)


def _order_of(top: Top, members: Sequence[int]) -> Order:
    events = [top.solution.events[member] for member in members]
    lower = sum(1 if event.least_faults is None else event.least_faults for event in events)
    known = all(event.least_faults is not None for event in events)
    return Order(lower, lower if known else math.inf, tuple(sorted(event.name for event in events)))
