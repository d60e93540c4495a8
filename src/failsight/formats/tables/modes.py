"""FMECA worksheets."""

from typing import Any

from failsight.formats.tables.records import Records
from failsight.model.fmeca import HIGHEST_RATING, Mode

# Worksheets give these once, and leave them out of the rows that continue the item or the mode.
_OF_THE_ITEM = ("item", "assembly", "rate", "operating_time")
_OF_THE_MODE = ("mode", "mode_ratio")


def modes_of(records: Records) -> tuple[Mode, ...]:
    entries = records.entries()
    above: dict[str, Any] = {}
    for source, values in entries:
        continues = all(values.get(key, above.get(key)) == above.get(key) for key in ("item", "assembly"))
        if continues and "mode" not in values and "effect" in values:
            values.update({key: above[key] for key in _OF_THE_MODE if key in above and key not in values})
        elif continues and "mode" not in values and "cause" in values and "mode" in above:
            values.update({key: above[key] for key in ("mode", "effect", "severity") if key in above} | values)
        if continues:
            values.update({key: above[key] for key in _OF_THE_ITEM if key in above and key not in values})
        if "item" not in values:
            records.fault(source, "item", "the item is missing")
        elif "mode" not in values:
            records.fault(source, "mode", "the failure mode is missing; if the row is a remark, start it with #")
        for key in ("severity", "occurrence", "detection"):
            if isinstance(rating := values.get(key), int) and not 1 <= rating <= HIGHEST_RATING:
                records.fault(source, key, f"{rating} is outside 1..{HIGHEST_RATING}")
        above = values
    records.finish()
    return tuple(Mode(source=source, **values) for source, values in entries)
