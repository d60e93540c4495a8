"""Figures and users' words as plain text."""

import math

from failsight.report.content import Cell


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
    if math.isinf(value) or value == 0 or 0.01 <= abs(value) < 10**digits:
        text = f"{value:.{digits}g}"
        # A reliability of 0.9999999 must not read as certainty.
        return f"{value:.15g}" if text == "1" and value < 1 and digits >= 6 else text
    mantissa, _, exponent = f"{value:.{digits - 1}e}".partition("e")
    return f"{mantissa.rstrip('0').rstrip('.')}e{exponent}"
