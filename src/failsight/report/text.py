"""Figures and users' words as plain text."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from failsight.model.units import HOURS_PER_YEAR
from failsight.report.content import Cell

if TYPE_CHECKING:
    from failsight.analysis.result import Result

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def printable(text: str) -> str:
    """`text` with control characters spelt out, so that it cannot move the cursor or recolour a terminal."""
    if text.isprintable():
        return text
    spaced = (" " if letter in "\t\n\u00a0" else letter for letter in text)
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in spaced)


def shown(value: Cell, digits: int = 6) -> str:
    if value is None or value != value:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        if abs(value) < 10**21:
            return f"{value:,}"
        from decimal import Decimal

        return f"{Decimal(value):.{digits - 1}e}"
    if isinstance(value, str):
        return printable(value)
    if math.isinf(value) or value == 0 or 0.01 - 0.5 * 10.0 ** (-2 - digits) <= abs(value) < 999_999.5:
        text = f"{value:.0f}" if abs(value) >= 10**digits - 0.5 else f"{value:.{digits}g}"
        # A reliability of 0.9999999 must not read as certainty, though a rounding error may.
        while text == "1" and value < 1 - 1e-14:
            digits += 1
            text = f"{value:.{digits + 1}g}"
        return text
    mantissa, _, exponent = f"{value:.{digits - 1}e}".partition("e")
    return f"{mantissa.rstrip('0').rstrip('.')}e{exponent}"


def duration(hours: float) -> str:
    """In hours, and in years too where that is easier to grasp."""
    return f"{shown(hours)} h" + (f" ({shown(hours / HOURS_PER_YEAR, 4)} yr)" if hours >= HOURS_PER_YEAR else "")


def abridged(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[:most]}… ({len(text) - most:,} more characters)"


def counted(count: int, noun: str) -> str:
    return f"{shown(count)} {noun}{'s' * (count != 1)}"


def is_number(value: Cell) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def kind_of(result: "Result") -> str:
    return "FMECA" if result.kind == "fmeca" else result.kind.replace("_", " ")


def flowing(value: Any) -> str:
    """Text, lists and mappings on one line, much as a model file writes them."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key}: {flowing(item)}" for key, item in value.items()) + "}"
    return str(value) if isinstance(value, str) else f"[{', '.join(map(flowing, value))}]"


def inert(text: str) -> str:
    """For a CSV file: an apostrophe keeps a spreadsheet from running the text as a formula."""
    return f"'{text}" if text.startswith(_FORMULA_STARTS) else text
