"""Samples per second on baobab1 with lognormal events, beside `scram --uncertainty true`. Whole processes."""

import re
import sys
from xml.etree import ElementTree

from harness import analyzed, data, parser, scratch, timed, tool, verdict

SAMPLES = 500_000
DEVIATE = r'<lognormal-deviate>\g<0><float value="3"/><float value="0.95"/></lognormal-deviate>'


def main() -> bool:
    parser(__doc__).parse_args()
    text = re.sub(r'<float value="[^"]+"/>', DEVIATE, (data("aralia") / "baobab1.xml").read_text())
    with scratch("lognormal.xml", text) as path:
        ours = analyzed(path, "--only", "uncertainty", "--samples", str(SAMPLES), repeats=3)
        theirs = timed([tool("scram"), *f"--bdd -l 1 --uncertainty true --num-trials {SAMPLES}".split(), path])
    spread = ours.results["r1"]["uncertainty"]
    their_mean = float(ElementTree.XML(theirs.stdout).find(".//measure/mean").get("value"))
    print(f"failsight: {SAMPLES / ours.seconds:,.0f} samples/s, mean {spread['mean']:.5g}")
    print(f"scram: {SAMPLES / theirs.seconds:,.0f} samples/s, mean {their_mean:.5g}")
    distance = abs(spread["mean"] - their_mean) / (spread["sd"] * (2 / SAMPLES) ** 0.5)
    agrees = verdict("difference of the means, in standard errors", distance, at_most=4)
    return verdict("times as many samples a second", theirs.seconds / ours.seconds, at_least=5) and agrees


if __name__ == "__main__":
    sys.exit(not main())
