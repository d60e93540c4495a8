"""What stands at the top of a report: the verdicts, the headline figures and the warnings."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from markupsafe import Markup

from failsight.analysis.whole import Outcome
from failsight.report.content import Fact, Facts, Item, Table
from failsight.report.markup import Typesetter, templates
from failsight.report.text import kind_of, shown
from failsight.report.views import requirements

MAX_LISTED = 2000
"""Of verdicts, of results, and of warnings."""


def summary(
    outcome: Outcome, views: Mapping[str, Sequence[Item]], anchors: Mapping[str, str], setter: Typesetter
) -> Markup:
    """`anchors` has the results that follow in full."""
    verdicts = outcome.requirements
    if len(verdicts) > MAX_LISTED:
        # What is left out must not be a failure.
        verdicts = tuple(sorted(verdicts, key=lambda verdict: verdict.met))
    tables = [item for item in requirements.view(verdicts) if isinstance(item, Table)] if verdicts else []
    macros: Any = templates().get_template("summary.html").module
    return Markup(
        macros.summary(
            outcome=outcome,
            unmet=sum(not verdict.met for verdict in verdicts),
            verdicts=Markup("").join(setter.table(table, most=MAX_LISTED, whole=True) for table in tables),
            headlines=[
                (name, outcome.results[name], kind_of(outcome.results[name]), anchors.get(name), _headlines(items))
                for name, items in views.items()
            ],
            in_full=len(anchors),
            warnings=outcome.warnings[:MAX_LISTED],
        )
    )


def _facts(items: Sequence[Item]) -> Iterator[Fact]:
    return (fact for item in items if isinstance(item, Facts) for fact in item.facts if shown(fact.value))


def _headlines(items: Sequence[Item]) -> list[Fact]:
    """A result that has none, such as a tree without failure data, is represented by its first fact."""
    chosen = [fact for fact in _facts(items) if fact.headline][:30]
    return chosen or [next(_facts(items), Fact("See its tables", None))]
