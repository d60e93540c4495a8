"""Shows a safety function."""

from collections.abc import Iterator

from failsight.analysis.safety_functions import SafetyFunctionResult
from failsight.report.content import Fact, Facts, Item, Table
from failsight.report.views import gates

_COLUMNS = ("Stage", "Voting", "Hardware fault tolerance", "PFDavg", "PFDavg, simplified", "PFH (/h)")


def view(result: SafetyFunctionResult) -> Iterator[Item]:
    general = gates.view(result)
    yield next(general)
    yield Facts(
        "Safety integrity",
        [
            Fact("SIL, low demand", result.sil, remark="the band of PFDavg", headline=True),
            Fact("SIL, high demand", result.sil_high_demand, remark="the band of PFH"),
            Fact("PFDavg, simplified", result.pfd_avg_iec, remark="approximation of IEC 61508-6, for comparison"),
            Fact("Risk reduction", result.risk_reduction),
            Fact("Hardware fault tolerance", result.hardware_fault_tolerance, remark="common causes aside"),
        ],
    )
    if result.stages:
        rows = [
            (name, each.voting, each.hardware_fault_tolerance, each.pfd_avg, each.pfd_avg_iec, each.pfh)
            for name, each in result.stages.items()
        ]
        yield Table("Stages", _COLUMNS, rows)
    yield from general
