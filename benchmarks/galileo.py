"""The public Galileo trees: probability and MTTF, whole processes beside Storm.

Storm runs with its defaults, symmetry reduction among them, and answers both questions from one chain.
"""

import json
import math
import sys
from pathlib import Path

from harness import analyzed, data, expected, storm_arguments, timed, verdict

STORM = """
import json, sys, stormpy, stormpy.dft
path, time = sys.argv[1:]
tree = stormpy.dft.prepare_for_analysis(stormpy.dft.load_dft_galileo_file(path))
questions = stormpy.parse_properties(f'Pmin=? [F<={time} "failed"]; Tmin=? [F "failed"]')
print(json.dumps(stormpy.dft.analyze_dft(tree, questions)))
"""


def mission_times(folder: Path) -> dict[str, str]:
    rows = [row["arguments"].split() for row in expected(folder)]
    return {words[0]: words[words.index("--time") + 1] for words in rows}


def main() -> bool:
    arguments = storm_arguments(__doc__, repeats=3)
    folder = data("galileo")
    our_total = storm_total = 0.0
    agreed = True
    print(f"{'tree':26}{'Failsight s':>12}{'Storm s':>10}")
    for name, time in mission_times(folder).items():
        path = folder / name
        ours = analyzed(path, "--time", time, "--only", "probability,mttf", repeats=arguments.repeats)
        storm = timed([arguments.storm_python, "-c", STORM, path, time], arguments.repeats)
        (result,) = ours.results.values()
        theirs = json.loads(storm.stdout.splitlines()[-1])
        figures = zip((result["probability"], result["mttf"]), theirs, strict=True)
        same = all(math.isclose(*pair, rel_tol=1e-5) for pair in figures)
        print(f"{name:26}{ours.seconds:12.2f}{storm.seconds:10.2f}{'' if same else '  the answers differ'}")
        our_total, storm_total, agreed = our_total + ours.seconds, storm_total + storm.seconds, agreed and same
    print(f"{'total':26}{our_total:12.2f}{storm_total:10.2f}")
    return verdict("time as a share of Storm's", our_total / storm_total, at_most=1) and agreed


if __name__ == "__main__":
    sys.exit(not main())
