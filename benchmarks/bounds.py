"""Bounds on nus9601 with default options, and forced bounds on the Aralia trees whose exact values are known."""

import sys
from pathlib import Path

from aralia import UNSOLVED
from harness import analyzed, data, parser, verdict

NODE_LIMITS = (300, 3000, 30_000)


def interval(path: Path, *flags: str) -> tuple[float, float, float, int]:
    """The lower and upper bound, which are equal for an exact answer, then the seconds and the peak bytes."""
    run = analyzed(path, *flags)
    (result,) = run.results.values()
    lower, upper = (
        result[key] if result["method"] == "bounds" else result["probability"] for key in ("lower", "upper")
    )
    return lower, upper, run.seconds, run.peak_bytes


def forced_bounds_hold() -> bool:
    print(f"{'upper/lower':12}", *(f"{limit:>10} nodes" for limit in NODE_LIMITS))
    misses = 0
    for path in sorted(path for path in data("aralia").glob("*.xml") if path.stem != UNSOLVED):
        exact = interval(path, "--only", "probability")[0]
        found = [interval(path, "--only", "probability", "--node-limit", str(limit))[:2] for limit in NODE_LIMITS]
        # Exact answers under other limits may come from other orders, and differ in their last digits.
        misses += sum(not lower <= exact <= upper and abs(lower / exact - 1) > 1e-13 for lower, upper in found)
        print(f"{path.stem:12}", *(f"{upper / lower if lower else float('inf'):16.6g}" for lower, upper in found))
    return verdict("forced bounds that miss the exact value", misses, at_most=0)


def unsolved_is_bounded() -> bool:
    lower, upper, seconds, peak = interval(data("aralia") / f"{UNSOLVED}.xml")
    print(f"{UNSOLVED}: {lower:.6g} to {upper:.6g}")
    verdicts = [
        verdict("gap between the bounds in %", 100 * (upper / lower - 1), at_most=10),
        verdict("minutes", seconds / 60, at_most=10),
        verdict("peak memory in GB", peak / 1e9, at_most=8),
    ]
    return all(verdicts)


def main() -> bool:
    parser(__doc__).parse_args()
    return all([forced_bounds_hold(), unsolved_is_bounded()])


if __name__ == "__main__":
    sys.exit(not main())
