"""Results as JSON text."""

import json
from typing import Any

_OPEN_LEVELS = 5
_CONTAINERS = frozenset({dict, list})
_one_line = json.JSONEncoder(allow_nan=False, check_circular=False).encode


def dumps(document: Any, level: int = 0) -> str:
    """Indented near the top, with each innermost entry, such as one event's importance or a curve, on one line."""
    items = document.values() if isinstance(document, dict) else document if isinstance(document, list) else ()
    is_flat = _CONTAINERS.isdisjoint(map(type, items))
    if not items or level >= _OPEN_LEVELS or (is_flat and (level > 2 or isinstance(document, list))):
        return _one_line(document)
    if isinstance(document, dict):
        lines, brackets = [f"{_one_line(key)}: {dumps(item, level + 1)}" for key, item in document.items()], "{}"
    else:
        lines, brackets = [dumps(item, level + 1) for item in document], "[]"
    margin = "\n" + "  " * level
    return f"{brackets[0]}{margin}  " + f",{margin}  ".join(lines) + margin + brackets[1]
