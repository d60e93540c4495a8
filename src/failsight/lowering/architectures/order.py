"""An order of a generated tree's variables that keeps its decision diagram small."""

from collections import Counter

from failsight.lowering.architectures.tree import Tree
from failsight.model.graph import inputs_first
from failsight.model.logic import Gate


def lowered_first(tree: Tree) -> tuple[str, ...]:
    """What fails the signals that several trains read, vote by vote. All that belongs to one train comes after.

    A plain walk would finish one train first, and the diagram would carry that train's state past every sensor.
    """
    votes = _shared_votes(tree)
    # A card comes before its sensors, so that only their joint effect is carried on.
    uses = Counter(cause for causes in votes for cause in causes)
    return tuple(dict.fromkeys(cause for causes in votes for cause in sorted(causes, key=lambda each: -uses[each])))


def _shared_votes(tree: Tree) -> list[list[str]]:
    """For each vote on a signal that another vote reads too, the causes that fail some of its inputs but not all."""
    inputs = {each.name: each.formula.names() if isinstance(each, Gate) else [] for each in tree.elements}
    walk = inputs_first([tree.top.name], inputs.__getitem__)
    votes = [inputs[name] for name in walk if tree.traces[name].rule == "vote"]
    readers = Counter(tree.traces[signal].function for signals in votes for signal in signals)
    found = []
    for signals in votes:
        if any(readers[tree.traces[signal].function] > 1 for signal in signals):
            common = set(inputs[signals[0]]).intersection(*(inputs[signal] for signal in signals[1:]))
            found.append([cause for signal in signals for cause in inputs[signal] if cause not in common])
    return found
