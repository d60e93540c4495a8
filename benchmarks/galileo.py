"""The public Galileo trees: probability and MTTF, whole processes beside Storm.

    FAILSIGHT_DATA=... python benchmarks/galileo.py [--storm PYTHON]

PYTHON is an interpreter that has stormpy. Storm runs with its defaults, symmetry reduction among them, and answers
both questions from one chain.
"""

import argparse
import csv
import json
import math
import sys
from pathlib import Path

from harness import data, timed, tool, verdict

STORM = """
import json, sys, stormpy, stormpy.dft
path, time = sys.argv[1:]
tree = stormpy.dft.prepare_for_analysis(stormpy.dft.load_dft_galileo_file(path))
questions = stormpy.parse_properties(f'Pmin=? [F<={time} "failed"]; Tmin=? [F "failed"]')
print(json.dumps(stormpy.dft.analyze_dft(tree, questions)))
"""


def mission_times(folder: Path) -> dict[str, str]:
    with open(folder / "expected.tsv") as stream:
        rows = [row["arguments"].split() for row in csv.DictReader(stream, delimiter="\t")]
    return {words[0]: words[words.index("--time") + 1] for words in rows}


def main() -> int:
    parser = argparse.ArgumentParser(description="Time the public Galileo trees beside Storm.")
    parser.add_argument("--storm", default=sys.executable, metavar="PYTHON", help="an interpreter that has stormpy")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    folder = data("galileo")
    our_total = storm_total = 0.0
    agreed = True
    print(f"{'tree':26}{'Failsight s':>12}{'Storm s':>10}")
    for name, time in mission_times(folder).items():
        path = folder / name
        command = [tool("failsight"), "analyze", path, "--time", time, "--only", "probability,mttf", "--json"]
        ours = timed(command, options.repeats)
        storm = timed([options.storm, "-c", STORM, path, time], options.repeats)
        (result,) = json.loads(ours.stdout)["results"].values()
        theirs = json.loads(storm.stdout.splitlines()[-1])
        figures = zip((result["probability"], result["mttf"]), theirs, strict=True)
        same = all(math.isclose(*pair, rel_tol=1e-5) for pair in figures)
        print(f"{name:26}{ours.seconds:12.2f}{storm.seconds:10.2f}{'' if same else '  the answers differ'}")
        our_total, storm_total, agreed = our_total + ours.seconds, storm_total + storm.seconds, agreed and same
    print(f"{'total':26}{our_total:12.2f}{storm_total:10.2f}")
    return 0 if verdict("time as a share of Storm's", our_total / storm_total, at_most=1) and agreed else 1


if __name__ == "__main__":
    sys.exit(main())
