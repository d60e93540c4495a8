"""Shows a gate's figures in each phase of the alignments."""

from collections.abc import Iterator

from failsight.analysis.gates.results import GateResult
from failsight.report.content import Fact, Facts, Item, Table
from failsight.report.views.gates import cut_set_items, importance_items
from failsight.report.views.uncertainty import uncertainty_items


def view(result: GateResult) -> Iterator[Item]:
    phases = result.phases or {}
    columns = ("Phase", "Alignment", "Fraction", "Solved at (h)", "Probability", "Lower", "Upper", "Cut sets", "Label")
    rows = [
        (
            name,
            each.alignment,
            each.fraction,
            each.time,
            each.probability,
            each.lower,
            each.upper,
            each.cut_sets.count if each.cut_sets else None,
            each.label,
        )
        for name, each in phases.items()
    ]
    yield Table("Phases", columns, rows)
    if result.phase_mean:
        yield Facts("Mean probability over the phases", [Fact(*entry) for entry in result.phase_mean.items()])
    for place, (name, phase) in enumerate(phases.items(), 1):
        yield from as_detail(cut_set_items("Minimal cut sets", phase.cut_sets), f"Phase {name}")
        yield from as_detail(importance_items("Importance", "", phase.importance), f"Phase {name}")
        if phase.uncertainty is not None:
            yield from uncertainty_items(
                f"Phase {name}: uncertainty", f"uncertainty-{place}", "Probability", phase.uncertainty
            )


def as_detail(items: Iterator[Item], subject: str) -> Iterator[Table]:
    """Just the tables among `items`, named for their subject and kept out of the terminal."""
    for item in items:
        if isinstance(item, Table):
            yield item._replace(title=f"{subject}: {item.title[0].lower()}{item.title[1:]}", brief=0)
