"""Sorts the states of a joint chain by which of some literals are true in them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from failsight.engines.circuits import evaluate_all
from failsight.engines.markov.product import Product, System


class Combinations(NamedTuple):
    true: list[list[int]]
    """For each combination that occurs, the places of the literals that are true."""
    of_state: NDArray[np.intp]


def combinations(product: Product, system: System, literals: Sequence[int], most: int) -> Combinations | None:
    """None if there are more than `most`."""
    size = product.chain.size
    length = (size + 7) // 8
    masks = {
        index: int.from_bytes(np.packbits(np.isin(product.states_of(part), list(states))).tobytes(), "big")
        for index, (part, states) in system.variables.items()
    }
    found = Combinations([[]], np.zeros(size, dtype=np.intp))
    for place, mask in enumerate(evaluate_all(system.circuit, literals, masks)):
        packed = (mask & ((1 << 8 * length) - 1)).to_bytes(length, "big")
        column = np.unpackbits(np.frombuffer(packed, np.uint8), count=size)
        codes, labels = np.unique(2 * found.of_state + column, return_inverse=True)
        if len(codes) > most:
            return None
        found = Combinations([found.true[code // 2] + [place] * (code % 2) for code in codes.tolist()], labels)
    return found
