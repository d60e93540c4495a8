"""Names for generated elements."""

from collections.abc import Iterable


class FreeNames:
    """Hands out names that nothing else has."""

    def __init__(self, taken: Iterable[str], separator: str = "_") -> None:
        self._taken, self._separator = set(taken), separator
        self._counts: dict[str, int] = {}

    def new(self, wanted: str) -> str:
        """`wanted`, or else that with the next free number after it."""
        name = wanted
        while name in self._taken:
            self._counts[wanted] = self._counts.get(wanted, 1) + 1
            name = f"{wanted}{self._separator}{self._counts[wanted]}"
        self._taken.add(name)
        return name
