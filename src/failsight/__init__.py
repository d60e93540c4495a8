"""Reliability and safety analysis of redundant systems.

Only the names in `__all__` are public. They are loaded when first used, so that the command starts quickly.
"""

from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

__all__ = [
    "Analysis",
    "BudgetError",
    "Event",
    "Model",
    "ModelError",
    "analyze_each",
    "atleast",
    "load",
    "needs",
    "parallel",
    "series",
]

_HOMES = {
    "Analysis": "api.analysis",
    "BudgetError": "engines.budget",
    "ModelError": "model.problems",
    **dict.fromkeys(("Model", "analyze_each", "load"), "api.model"),
    **dict.fromkeys(("Event", "atleast", "needs", "parallel", "series"), "api.events"),
}

if TYPE_CHECKING:
    from failsight.api.analysis import Analysis
    from failsight.api.events import Event, atleast, needs, parallel, series
    from failsight.api.model import Model, analyze_each, load
    from failsight.engines.budget import BudgetError
    from failsight.model.problems import ModelError
else:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'failsight' has no attribute {name!r}")
        from failsight.model.late import resolve

        return resolve(f"{_HOMES[name]}:{name}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
