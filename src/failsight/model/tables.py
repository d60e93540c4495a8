"""How a model names a table in a CSV or XLSX file."""

from collections.abc import Mapping
from typing import Literal

from failsight.model.element import Spec


class TableFile(Spec):
    """A file's name, and whatever the file itself leaves in doubt. Reading puts the rows in its place."""

    file: str
    sheet: str | None = None
    encoding: str | None = None
    decimal_mark: Literal["point", "comma"] | None = None
    rate_unit: str | None = None
    """For rates that have no unit in their heading or their cell."""
    columns: Mapping[str, str] | None = None
    """For a heading, the key that its column holds, or "ignore"."""

    shorthand = "file"
