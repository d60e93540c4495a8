"""Schedules the tests of 50 components, in a whole process, for each kind of request."""

import random
import sys

from harness import analyzed, parser, scratch, verdict

REQUESTS = {
    "least mean, free intervals": "{of: top}",
    "least mean, listed intervals": "{of: top, intervals: [1 wk, 1 mo, 3 mo, 6 mo, 1 yr]}",
    "least peak, free intervals": "{of: top, minimize: max_probability}",
    "least cost, free intervals": "{of: top, minimize: cost, mean_probability_below: 2e-3}",
    "least cost, listed intervals": (
        "{of: top, minimize: cost, mean_probability_below: 2e-3, intervals: [1 wk, 1 mo, 3 mo, 6 mo, 1 yr]}"
    ),
}


def plant() -> str:
    """Ten years of 8 voted sensor groups, 11 pairs of valves and 4 supplies that they share, all tested quarterly."""
    rates = random.Random(0)
    names = [f"supply{number}" for number in range(4)]
    gates = []
    for group in range(19):
        members = [f"unit{group}_{number}" for number in range(3 if group < 8 else 2)]
        names += members
        channels = ", ".join(f"{{or: [{name}, supply{(group + place) % 4}]}}" for place, name in enumerate(members))
        gates.append(f"  group{group}: {{atleast: 2, of: [{channels}]}}")
    lines = ["mission_time: 10 yr", "components:"]
    lines += [
        f"  {name}: {{rate: {10 ** rates.uniform(-6, -4.7):.3g}/h, test_interval: 3 mo, repair_time: 8 h}}"
        for name in names
    ]
    top = f"  top: {{or: [{', '.join(f'group{group}' for group in range(19))}]}}"
    return "\n".join([*lines, "gates:", *gates, top, ""])


def main() -> bool:
    parser(__doc__).parse_args()
    met = []
    for what, request in REQUESTS.items():
        with scratch("plant.yaml", f"{plant()}schedules:\n  plan: {request}\n") as path:
            timing = analyzed(path, "--top", "plan")
        result = timing.results["plan"]
        title = f"{len(result['tests'])} tests, {what}, gain {result['gain']:.3g}; seconds"
        met.append(verdict(title, timing.seconds, at_most=30))
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
