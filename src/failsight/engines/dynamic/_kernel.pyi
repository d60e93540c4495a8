from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

class Node:
    def __init__(
        self,
        kind: int,
        inputs: Sequence[int],
        number: int,
        rate: float,
        dormant_rate: float,
        wear_rate: float,
        probability: float,
        active: bool,
        commutes: bool,
        may_race: bool,
        twin: int | None,
        wakes: Sequence[int],
        guards: Sequence[int],
    ) -> None: ...

class Graph:
    @property
    def labels(self) -> NDArray[np.int32]: ...
    @property
    def starts(self) -> NDArray[np.int64]: ...
    @property
    def targets(self) -> NDArray[np.uint32]: ...
    @property
    def weights(self) -> NDArray[np.float64]: ...

class Extremes:
    @property
    def failed(self) -> NDArray[np.float64]: ...
    @property
    def sound(self) -> NDArray[np.float64]: ...
    @property
    def settled(self) -> bool: ...

def search(
    nodes: Sequence[Node],
    outputs: Sequence[int],
    symmetries: Sequence[Sequence[Sequence[int]]],
    states: int,
    memory: int,
    tick: Callable[[str], None],
    /,
) -> tuple[Graph | None, list[list[int]], int]: ...
def causes(nodes: Sequence[Node], output: int, largest: int, effort: int, /) -> tuple[list[list[int]], int | None]: ...
def extremes(
    graph: Graph, failed: int, largest: bool, rate: float, jumps: int, tick: Callable[[str], None], /
) -> Extremes: ...
