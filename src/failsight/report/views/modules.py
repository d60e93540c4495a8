"""Shows the minimal cut sets within the dynamic modules of a gate."""

from collections.abc import Iterator, Mapping

from failsight.analysis.gates.cut_sets import CutSets
from failsight.report.content import Item, Table


def items(modules: Mapping[str, CutSets]) -> Iterator[Item]:
    sets = [(name, each.events) for name, family in modules.items() for each in family.top]
    sets.sort(key=lambda pair: len(pair[1]))
    if sets:
        yield Table(
            "Minimal cut sets within the dynamic modules",
            ("Module", "Order", "Components"),
            [(name, len(events), ", ".join(events) or "(empty)") for name, events in sets],
            total=sum(family.count or 0 for family in modules.values()),
        )
    if partial := [(name, family.max_order) for name, family in modules.items() if family.max_order is not None]:
        yield Table("Modules whose larger cut sets were not sought", ("Module", "Largest order sought"), partial)
