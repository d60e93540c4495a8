"""A 10,000-point curve of edfpa15p with periodically tested components, beside `scram --time-step`."""

import re
import sys
from itertools import count
from xml.etree import ElementTree

from harness import analyzed, data, parser, scratch, timed, tool, verdict

POINTS, HOURS = 10_000, 9999
INTERVALS = (168, 730, 2190, 4380)


def with_tests(tree: str) -> str:
    """Each event gets one of four intervals and one of three offsets, and a rate that keeps its mean probability."""
    numbers = count()

    def law(found: re.Match[str]) -> str:
        number = next(numbers)
        interval = INTERVALS[number % 4]
        figures = (2 * float(found[1]) / interval, interval, interval * (1 + number % 3) / 3)
        arguments = "".join(f'<float value="{figure}"/>' for figure in figures)
        return f"<periodic-test>{arguments}<system-mission-time/></periodic-test>"

    return re.sub(r'<float value="([^"]+)"/>', law, tree)


def main() -> bool:
    parser(__doc__).parse_args()
    with scratch("tested.xml", with_tests((data("aralia") / "edfpa15p.xml").read_text())) as path:
        ours = analyzed(path, *f"--only curve --time {HOURS} --points {POINTS}".split(), repeats=3)
        flags = f"--bdd --probability true -l 1 --mission-time {HOURS} --time-step 1"
        theirs = timed([tool("scram"), *flags.split(), path], repeats=2)
    curve = ours.results["r1"]["curve"]
    # Of a time that stands twice, the first is the value before the jump, which is also what SCRAM gives.
    values = dict(reversed(list(zip((round(time, 6) for time in curve["time"]), curve["probability"], strict=True))))
    points = [(float(each.get("X")), float(each.get("Y"))) for each in ElementTree.XML(theirs.stdout).iter("point")]
    worst = max(abs(values[time] / value - 1) for time, value in points if value > 0)
    print(f"{len(points):,} points: failsight {ours.seconds:.2f} s, scram {theirs.seconds:.2f} s")
    agrees = verdict("largest relative difference", worst, at_most=1e-5)
    return verdict("times as fast", theirs.seconds / ours.seconds, at_least=5) and agrees


if __name__ == "__main__":
    sys.exit(not main())
