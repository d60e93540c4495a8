"""Times whole runs on the public reactor model's event trees, and checks their sequence probabilities."""

import math
import sys

from harness import analyzed, data, expected, parser, verdict


def main() -> bool:
    parser(__doc__).parse_args()
    folder = data("pwr")
    rows = expected(folder)
    quick, whole, wrong = [], [], 0
    print(f"{'file':26}{'sequences':>10}{'probability (s)':>17}{'everything (s)':>16}{'peak (MB)':>11}")
    for path in sorted(folder.glob("*.xml")):
        quick.append(analyzed(path, "--only", "probability", repeats=3))
        whole.append(analyzed(path))
        results = whole[-1].results
        own = [row for row in rows if row["arguments"].split()[0] == path.name]
        for row in own:
            tree, _, sequence, _ = row["path"].split("/")
            found = results[tree]["sequences"][sequence]["probability"]
            wrong += not math.isclose(found, float(row["value"]), rel_tol=float(row["tolerance"]))
        seconds = f"{quick[-1].seconds:17.2f}{whole[-1].seconds:16.2f}"
        print(f"{path.name:26}{len(own):10}{seconds}{whole[-1].peak_bytes >> 20:11}")
    met = [
        verdict("sequences off their reference value", wrong, at_most=0),
        verdict("slowest file, probabilities (s)", max(each.seconds for each in quick), at_most=3),
        verdict("slowest file, all results (s)", max(each.seconds for each in whole), at_most=15),
    ]
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
