"""Late binding for the registries, so that a run imports only what its model needs."""

from functools import cache
from typing import Any


@cache
def resolve(target: str) -> Any:
    """The object that `target`, such as "lowering.gates:lower", names within the package."""
    module, _, name = target.partition(":")
    return getattr(__import__(f"failsight.{module}", fromlist=[name]), name)
