"""The Open-PSA Model Exchange Format."""

from failsight.formats.open_psa.reader import read
from failsight.model.definitions import Definitions
from failsight.model.problems import Warn

__all__ = ["read", "write"]


def write(model: Definitions, warn: Warn) -> bytes:
    """The file for a model that `lowering.flatten` has made plain. The same model always gives the same bytes."""
    from failsight.formats.open_psa.writer import Writer

    return Writer(model, warn).document()
