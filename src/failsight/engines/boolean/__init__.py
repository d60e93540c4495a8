"""Exact probability, importance and minimal sets of Boolean functions, through decision diagrams."""

from failsight.engines.boolean.bounding import Bounds, bounds
from failsight.engines.boolean.circuit import FALSE, TRUE, Circuit
from failsight.engines.boolean.cut_sets import CutSets
from failsight.engines.boolean.diagram import Conditionals, Crossings, Diagram, solve

__all__ = ["FALSE", "TRUE", "Bounds", "Circuit", "Conditionals", "Crossings", "CutSets", "Diagram", "bounds", "solve"]
