"""The `unit` of parameters.

Years, per year and FIT become hours and per hour. Other tools ignore units, so a file may already convert by hand:
whatever could be read both ways is refused.
"""

import math
from collections.abc import Container, Mapping

from failsight.formats.open_psa.grammar import LAWS
from failsight.formats.open_psa.nodes import Node
from failsight.formats.open_psa.terms import UNSCALED_UNITS, Terms
from failsight.model.element import Parameter
from failsight.model.expression import Expression, call, number
from failsight.model.graph import LoopError, inputs_first
from failsight.model.problems import listing
from failsight.model.units import HOURS_PER_YEAR

_SCALES = {"years": ("mul", HOURS_PER_YEAR), "years-1": ("div", HOURS_PER_YEAR), "fit": ("div", 1e9)}
_BY_HAND = (HOURS_PER_YEAR, 365.0, 1e9)


def in_hours(value: Expression, unit: str, node: Node) -> Expression:
    if unit in UNSCALED_UNITS:
        return value
    if unit not in _SCALES:
        raise node.fault(f"{unit!r} is not a unit; use {listing([*UNSCALED_UNITS, *_SCALES], 9, last='or')}")
    return call(_SCALES[unit][0], value, number(_SCALES[unit][1]))


class Units:
    def __init__(self, terms: Terms, parameters: dict[str, Parameter], stated: Mapping[str, Node]) -> None:
        """Converts `parameters` in place. `stated` has the definitions of those in a unit that needs it."""
        self._terms, self._parameters = terms, parameters
        self.converted: set[str] = set()
        try:
            order = list(inputs_first(parameters, self._uses))
        except LoopError:
            return
        for name in order:
            value = parameters[name].value
            if self.is_converted(value):
                self.converted.add(name)
            elif name in stated:
                unit, node = stated[name].attributes["unit"], stated[name]
                parameters[name] = parameters[name].replace(value=in_hours(value, unit, node))
                self.converted.add(name)
                message = f"parameter {name!r} is converted from {unit} to hours; tools that ignore units will differ"
                terms.reading.warn(node.source, message)

    def _uses(self, name: str) -> list[str]:
        return [used for used in self._parameters[name].value.parameters() if used in self._parameters]

    def is_converted(self, expression: Expression) -> bool:
        if expression.operator == "parameter":
            return expression.name in self.converted
        return expression.operator not in LAWS and any(map(self.is_converted, expression.arguments))

    def check(self, probabilities: Container[int]) -> None:
        """`probabilities` has the identities of the expressions that basic events are defined by."""
        error = self._terms.reading.error
        in_years = set(self._terms.times_in_years)
        for expression, node in self._terms.written:
            if self.converted.intersection(expression.parameters()):
                in_years -= _below(node)
                timeless = all(part.operator != "time" for part in expression.walk())
                alone = id(expression) in probabilities and timeless and len(expression.parameters()) == 1
                if (alone and self.is_converted(expression)) or any(map(self._is_unclear, expression.walk())):
                    name = min(self.converted.intersection(expression.parameters()))
                    error(
                        node.source,
                        f"it is unclear whether {name!r} is meant in its own unit or in hours here; "
                        "give it in hours or hours-1, or remove its unit to take the number as it stands",
                    )
        for node in in_years:
            error(node.source, "a mission time in years needs a parameter in years or years-1 beside it")

    def _is_unclear(self, part: Expression) -> bool:
        if part.operator in LAWS or not any(map(self.is_converted, part.arguments)):
            return False
        others = [self._plain_number(each) for each in part.arguments if not self.is_converted(each)]
        if part.operator in ("mul", "div"):
            return any(
                math.isclose(each**sign, factor, rel_tol=5e-3)
                for each in filter(None, others)
                for factor in _BY_HAND
                for sign in (1, -1)
                if 1e-99 < each < 1e99
            )
        return part.operator not in ("lognormal", "pow") and any(others)

    def _plain_number(self, expression: Expression) -> float:
        """The value of a number, or of a parameter that is just one; otherwise 0."""
        if expression.operator == "parameter" and expression.name in self._parameters:
            expression = self._parameters[expression.name].value
        return expression.value


def _below(node: Node) -> set[Node]:
    return set(inputs_first([node], lambda each: each.children))
