"""Streams cut sets to a CSV file, one to a row, in bounded memory."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from failsight.analysis.run import CutSetSink
from failsight.formats.output import writing
from failsight.report.text import inert


@contextmanager
def cut_set_file(path: str, inputs: Iterable[str]) -> Iterator[CutSetSink]:
    with writing(path, inputs) as stream:
        text = io.TextIOWrapper(stream, encoding="utf-8", newline="", write_through=True)
        rows = csv.writer(text, lineterminator="\n")
        rows.writerow(("top", "probability", "order", "events"))

        def sink(top: str, cut_sets: Iterable[tuple[float | None, Sequence[str]]]) -> None:
            name = inert(top)
            rows.writerows((name, chance, len(events), *map(inert, events)) for chance, events in cut_sets)

        yield sink
        text.detach()
