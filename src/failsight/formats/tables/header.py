"""Finds a table's heading row, and which column holds what."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from failsight.formats.tables.cells import key_of, looks_like_number
from failsight.formats.tables.layouts import IGNORE, Layout, Measure, split_heading
from failsight.formats.tables.sheets import HEADER_WITHIN, Sheet
from failsight.formats.tables.values import in_unit
from failsight.model.problems import Source, listing, refusal, suggestion
from failsight.model.tables import TableFile

_REMARKS = frozenset({"", "no", "id", "note", "notes", "comment", "comments", "remark", "remarks", "manufacturer"})
_MISSPELT = 0.8


class Field(NamedTuple):
    """A column that is read."""

    place: int
    heading: str
    key: str
    measure: Measure
    unit: str


class Headings:
    """Knows the headings of one layout, and those that the model adds."""

    def __init__(self, layout: Layout, table: TableFile, further: Mapping[str, str] | None = None) -> None:
        self.layout, self.table = layout, table
        self.known = layout.keys | {key_of(heading): key for heading, key in (further or {}).items()}
        self.own = {key_of(heading): key for heading, key in (table.columns or {}).items()}
        for heading, key in (table.columns or {}).items():
            if key != IGNORE and key not in layout.columns:
                choices = [*layout.columns, IGNORE]
                hint = suggestion(key, choices) or f"; use {listing(choices, 30, last='or')}"
                raise refusal(table.where("columns", heading), f"a {layout.noun} has no column {key!r}{hint}")

    def meaning(self, cell: str) -> tuple[str | None, str]:
        """The key and the unit of a heading."""
        if not cell or cell[0].isdigit():
            return self.own.get(key_of(cell[:200])), ""
        whole = key_of(cell[:200])
        name, unit = split_heading(cell)
        if key := self.own.get(whole) or self.own.get(name):
            return key, unit
        if whole == "stress ratio":
            return self.known.get("stress"), "ratio"
        if whole in self.known and whole != name:
            return self.known[whole], ""
        key = self.known.get(name)
        # A bracket may hold the column's symbol in place of a unit, as in "Mode ratio (α)".
        is_symbol = key is not None and self.known.get(key_of(unit)) == key and key != "rate"
        return key, "" if is_symbol else unit

    def fit(self, cells: list[str]) -> int:
        """How many columns a row names, or 0 if it cannot be the heading row."""
        keys = {self.meaning(cell)[0] for cell in cells[:500]} - {None, IGNORE}
        return len(keys) if len(keys) > 1 and all(keys.intersection(some) for some in self.layout.needs) else 0

    def row_in(self, sheet: Sheet) -> int | None:
        """The place of the heading row: the one that names most columns before any figures follow."""
        best, top = 0, None
        for place, row in enumerate(sheet.rows[:HEADER_WITHIN]):
            if (fit := self.fit(row.cells)) > best:
                best, top = fit, place
            elif top is not None and any(map(looks_like_number, row.cells)):
                break
        return top

    def fields(self, sheet: Sheet, top: int, warn: Callable[[Source, str], None]) -> list[Field]:
        cells, source = sheet.rows[top].cells, sheet.source(sheet.rows[top].number)
        self._check_own_headings(cells)
        fields: dict[str, Field] = {}
        for place, cell in sorted(enumerate(cells), key=lambda pair: self._rank(pair[1])):
            key, unit = self.meaning(cell)
            if key is None or key == IGNORE:
                continue
            field = Field(place, " ".join(cell.split()), key, self.layout.columns[key].measure, unit)
            first = fields.setdefault(key, field)
            if first is not field and (field.measure != "text" or key_of(cell) == key_of(first.heading)):
                message = f"columns {first.heading!r} and {field.heading!r} both hold the {key.replace('_', ' ')}"
                raise refusal(source, sheet.say(f"{message}; rename or remove one"))
        used = {field.place for field in fields.values()}
        unused = [place for place, cell in enumerate(cells) if place not in used and self.meaning(cell)[0] != IGNORE]
        self._report_unused(sheet, top, unused, set(fields), warn)
        return sorted(fields.values())

    def _rank(self, cell: str) -> int:
        names = [*self.own, *self.known]
        return next((names.index(name) for name in (key_of(cell[:200]), split_heading(cell).name) if name in names), 0)

    def _check_own_headings(self, cells: list[str]) -> None:
        present = {name for cell in cells for name in (key_of(cell[:200]), split_heading(cell).name)}
        for heading in self.table.columns or ():
            if key_of(heading) not in present:
                message = f"{self.table.file} has no column {heading!r}{suggestion(heading, cells)}"
                raise refusal(self.table.where("columns", heading), message)

    def _report_unused(
        self, sheet: Sheet, top: int, unused: list[int], taken: set[str], warn: Callable[[Source, str], None]
    ) -> None:
        from difflib import get_close_matches

        header = sheet.rows[top]
        free = [name for name, key in self.known.items() if key not in taken and len(name) > 4]
        names = []
        for place in unused[:500]:
            heading, name = header.cells[place], split_heading(header.cells[place]).name
            filled = [row.cells[place] for row in sheet.rows[top + 1 :] if place < len(row.cells) and row.cells[place]]
            if not filled or (heading and name in _REMARKS):
                continue
            near = get_close_matches(name, free, 1, _MISSPELT)
            if near and self.layout.columns[self.known[near[0]]].measure != "text":
                # Leaving it out would change the figures, so a warning is not enough.
                message = f"column {heading!r} is not known; did you mean {near[0].capitalize()!r}? If not, rename it"
                raise refusal(sheet.source(header.number), sheet.say(message))
            names.append(repr(heading) if heading else f"column {place + 1}, which has no heading")
        if names:
            warn(sheet.source(header.number), sheet.say(f"columns that are not used: {listing(names, 20)}"))


def with_units(fields: list[Field], cells: list[str]) -> list[Field] | None:
    """The fields with the units that a second heading row gives them, if `cells` is such a row."""
    texts = {field: cells[field.place].strip("()[] ") for field in fields if field.place < len(cells)}
    units = {
        field: text for field, text in texts.items() if text not in ("", "-") and key_of(text) != key_of(field.heading)
    }
    for field, unit in units.items():
        is_figure = looks_like_number(unit) and "/" not in unit
        size = None if field.measure == "text" or is_figure else in_unit(1.0, unit, field.measure)
        if size is None or (field.unit and size != in_unit(1.0, field.unit, field.measure)):
            return None
    return [field._replace(unit=units.get(field, field.unit)) for field in fields] if units else None
