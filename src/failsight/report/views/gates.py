"""Shows the result of a gate, a block, or anything else that is either failed or not."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from failsight.analysis.gate_result import GateResult
from failsight.model.late import resolve
from failsight.report.content import Fact, Facts, Item, Mark, Panel, Plot, Series, Table
from failsight.report.text import shown

if TYPE_CHECKING:
    from failsight.analysis.cut_sets import CutSets
    from failsight.analysis.importance import GroupImportance, Importance
    from failsight.analysis.over_time import Curve

_FURTHER = {
    "states": ("by_state", "testability"),
    "chains": ("steady", "chain", "simulation"),
    "architectures": ("generated",),
    "phases": ("phases",),
    "uncertainty": ("uncertainty",),
}
"""Modules whose view(result) shows the listed fields."""

_BARS = 15


def view(result: GateResult) -> Iterator[Item]:
    yield Facts("", _facts(result))
    if result.curve is not None:
        yield from _curve(result, result.curve)
    for module, fields in _FURTHER.items():
        if any(getattr(result, field) is not None for field in fields):
            yield from resolve(f"report.views.{module}:view")(result)
    yield from cut_set_items("Minimal cut sets", result.cut_sets)
    yield from cut_set_items("Prime implicants", result.prime_implicants)
    yield from cut_set_items("Minimal path sets", result.path_sets, working=True)
    if (figures := result.approximations) is not None:
        facts = [Fact("Rare-event sum", figures.rare_event), Fact("Min-cut upper bound", figures.min_cut_upper_bound)]
        for count, value in enumerate(figures.inclusion_exclusion[1:], 2):
            facts.append(Fact(f"Inclusion-exclusion, {count} terms", value))
        yield Facts("Approximations from the cut sets, for comparison", facts)
    yield from importance_items("Importance", "importance", result.importance)
    yield from _group_items("Importance of groups", result.group_importance)
    yield from importance_items("Importance over the mission", "mean-importance", result.mean_importance)
    yield from _group_items("Importance of groups over the mission", result.mean_group_importance)
    if result.subsystems and result.chain is None:
        yield Table("Parts solved as Markov chains", ("Part", "States"), list(result.subsystems.items()))


def _is_rated(result: GateResult) -> bool:
    """SIL bands speak of dangerous failures, which a spurious action is not."""
    return result.generated is None or result.generated.failure != "spurious"


def _band(result: GateResult, demand: str) -> str:
    level = result.sil if demand == "low" else result.sil_high_demand
    if level is None or not _is_rated(result):
        return ""
    return f"SIL {level} band, {demand} demand" if level else f"below SIL 1, {demand} demand"


def _facts(result: GateResult) -> list[Fact]:
    facts = [
        Fact("Probability", result.probability, headline=True),
        Fact("Probability, lower bound", result.lower, headline=True),
        Fact("Probability, upper bound", result.upper, headline=True),
        Fact("Failed and detected", result.detected),
        Fact("Failed and undetected", result.undetected),
        Fact("Mean probability (PFDavg)", result.mean_probability, "", _band(result, "low"), bool(result.curve)),
        Fact("Peak probability", result.max_probability if result.curve else None, "", _when(result.max_time)),
        Fact("Frequency", result.frequency, "/h"),
        Fact("Mean frequency (PFH)", result.mean_frequency, "/h", _band(result, "high"), True),
        Fact("Reliability", result.reliability),
        Fact("Unreliability", result.unreliability, remark="failed at least once"),
        Fact("Unreliability, upper bound", result.unreliability_bound if result.unreliability is None else None),
        Fact("Density", result.density, "/h"),
        Fact("Hazard", result.hazard, "/h"),
        Fact("MTTF", result.mttf, "h", headline=True),
        Fact("MTTF, lower bound", result.mttf_lower, "h", headline=True),
        Fact("MTTF, upper bound", result.mttf_upper, "h", headline=True),
        Fact("Standard deviation of the life", result.life_sd, "h"),
        Fact("MTBF", result.mtbf, "h"),
        Fact("MTTR", result.mttr, "h"),
    ]
    if (survival := result.survival) is not None:
        remark = f"for one more mission, having survived {survival.age:g} h"
        facts.append(Fact("Conditional reliability", survival.reliability, remark=remark))
    for each in result.maintainability or ():
        facts.append(Fact(f"Repaired within {each.within:g} h", each.probability, method=each.method))
    return [*facts, Fact("Single-fault tolerant", result.single_fault_tolerant), Fact("Monotone", result.monotone)]


def _when(time: float | None) -> str:
    return "" if time is None else f"at {time:g} h"


def _curve(result: GateResult, curve: "Curve") -> Iterator[Item]:
    marks = [] if result.mean_probability is None else [Mark("y", result.mean_probability, "mean")]
    line = Series("Q", curve.time, curve.probability)
    # Peaks far above the mean, as during a test, would flatten all else on a linear axis.
    is_spiky = bool(result.mean_probability and (result.max_probability or 0) > 12 * result.mean_probability)
    panel = Panel("Time (h)", "Probability of being failed", [line], marks, y_log=is_spiky)
    panel = panel._replace(bands="sil_low_demand") if _is_rated(result) else panel
    yield Plot("Probability over time", [panel], "curve")
    columns = {
        "Time (h)": curve.time,
        "Probability": curve.probability,
        "Frequency (/h)": curve.frequency,
        "Reliability": curve.reliability,
        "Density (/h)": curve.density,
        "Hazard (/h)": curve.hazard,
    }
    given = {title: values for title, values in columns.items() if values is not None}
    rates = [
        Series(name.split()[0], curve.time, given[name]) for name in ("Frequency (/h)", "Hazard (/h)") if name in given
    ]
    if rates:
        yield Plot("Failure frequency over time", [Panel("Time (h)", "Failures per hour", rates)], "frequency")
    yield Table("Curve", list(given), list(zip(*(values.tolist() for values in given.values()), strict=True)), brief=0)


def cut_set_items(title: str, family: "CutSets | None", *, working: bool = False) -> Iterator[Item]:
    if family is None:
        return
    orders = list((family.by_order or {}).items())
    by_order = ", ".join(f"{shown(count)} of order {order}" for order, count in orders[:6])
    yield Facts(
        title,
        [
            Fact("Count", family.count, remark=by_order + (f", up to order {orders[-1][0]}" if orders[6:] else "")),
            Fact("Largest order kept", family.max_order),
            Fact("Cutoff", family.cutoff),
            Fact("Dropped", family.dropped_count),
            Fact("Dropped share", family.dropped_share, remark="of the sum of all sets' probabilities"),
        ],
    )
    if orders[6:]:
        yield Table(f"{title} by order", ("Order", "Count"), orders, brief=0)
    rows = [
        (each.probability, each.share, len(each.events), ", ".join(each.events) or "(empty)") for each in family.top
    ]
    if rows:
        ranking = "Smallest" if family.top[0].probability is None else "Most probable"
        columns = ("Probability", "Share", "Order", "Events")
        sets = [each.events for each in family.top]
        yield Table(f"{ranking} {title.lower()}", columns, rows, family.count, len(rows), sets, working)


def importance_items(title: str, key: str, events: "Mapping[str, Importance] | None") -> Iterator[Item]:
    if not events:
        return
    columns = ("Event", "Probability", "Birnbaum", "Fussell-Vesely", "Diagnosis", "RAW", "RRW", "Sensitivity", "Label")
    fields = ("probability", "birnbaum", "fussell_vesely", "diagnosis", "raw", "rrw", "sensitivity", "label")
    yield Table(title, columns, [(name, *(getattr(each, field) for field in fields)) for name, each in events.items()])
    leading = {
        name: each.fussell_vesely for name, each in list(events.items())[:_BARS] if (each.fussell_vesely or 0) > 0
    }
    if len(leading) > 1:
        bars = Series("Fussell-Vesely", list(leading), list(leading.values()), "bars")
        caption = (
            f"{title}: the {len(leading)} leading events of {len(events):,}" if len(leading) < len(events) else title
        )
        yield Plot(caption, [Panel("", "Fussell-Vesely importance", [bars])], key)


def _group_items(title: str, groups: "Mapping[str, GroupImportance] | None") -> Iterator[Item]:
    if groups:
        rows = [(name, each.raw, each.rrw, each.sensitivity) for name, each in groups.items()]
        yield Table(title, ("Group", "RAW", "RRW", "Sensitivity"), rows)
