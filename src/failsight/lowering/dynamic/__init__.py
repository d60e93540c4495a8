"""Lowers dynamic gates and dependencies: only the dynamic modules become chains, each a variable of the circuit."""

from failsight.lowering.dynamic.planning import plan

__all__ = ["plan"]
