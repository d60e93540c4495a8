"""Results as tables in a terminal."""

from typing import TextIO

from rich import box
from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

from failsight.analysis.whole import Outcome
from failsight.model.late import resolve
from failsight.report.content import Facts, Item, Listing, Table
from failsight.report.text import printable, shown
from failsight.report.views import view

_WIDTH_OF_FILES = 160


def show(outcome: Outcome, stream: TextIO) -> None:
    console = Console(file=stream, highlight=False, width=None if stream.isatty() else _WIDTH_OF_FILES)
    if outcome.model.title:
        console.print(Text(printable(outcome.model.title), "bold"))
    console.print(Text(f"Mission time: {shown(outcome.mission_time)} h"))
    for name, result in outcome.results.items():
        label = f": {printable(result.label)}" if result.label else ""
        about = f"  ({result.kind.replace('_', ' ')}, {result.method})"
        console.print(Text.assemble("\n", (printable(name), "bold cyan"), (label, "bold"), (about, "dim")))
        for item in view(result):
            _draw(console, item)
        for note in result.notes:
            console.print(Text(f"Note: {printable(note)}", "yellow"))
    if outcome.requirements:
        for item in resolve("report.views.requirements:view")(outcome.requirements):
            _draw(console, item)


def _draw(console: Console, item: Item) -> None:
    if isinstance(item, Facts) and (facts := [fact for fact in item.facts if fact.value is not None]):
        grid = Grid(box=None, show_header=False, padding=(0, 0, 0, 2))
        for fact in facts:
            value = Text(f"{shown(fact.value)} {fact.unit}".strip(), "bold" if fact.headline else "")
            grid.add_row(Text(printable(fact.name)), value, Text(printable(fact.remark), "dim"))
        _titled(console, item.title, grid)
    elif isinstance(item, Table) and item.brief and item.rows:
        total, rows = item.total or len(item.rows), min(item.brief, len(item.rows))
        _titled(console, item.title + (f" ({rows:,} of {shown(total)})" if rows < total else ""), _grid(item))
    elif isinstance(item, Listing):
        _titled(console, item.title, Text("\n".join(map(printable, item.text.splitlines()))))


def _titled(console: Console, title: str, body: Grid | Text) -> None:
    if title:
        console.print(Text(f"\n{printable(title)}", "bold"))
    console.print(body)


def _grid(table: Table) -> Grid:
    rows = table.rows[: table.brief]
    used = [place for place in range(len(table.columns)) if any(row[place] is not None for row in rows)]
    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 0, 0, 1))
    for place in used:
        is_text = any(isinstance(row[place], str) for row in rows)
        # Long words fold, since a number or a name with its end cut off would mislead.
        grid.add_column(Text(printable(table.columns[place])), justify="left" if is_text else "right", overflow="fold")
    for row in rows:
        grid.add_row(*(Text(shown(row[place], 4)) for place in used))
    return grid
