"""Exact probability, importance and minimal sets of Boolean functions, through decision diagrams."""

from failsight.engines.boolean.circuit import FALSE, TRUE, Circuit
from failsight.engines.boolean.cut_sets import CutSets
from failsight.engines.boolean.diagram import Conditionals, Diagram, solve

__all__ = ["FALSE", "TRUE", "Circuit", "Conditionals", "CutSets", "Diagram", "solve"]
