"""A 7 × 7 grid of failing links, corner to corner, with all default results."""

import json
import sys

from harness import analyzed, parser, scratch, verdict

SIZE = 7


def grid(*, failing_nodes: bool) -> dict:
    nodes = [(row, column) for row in range(SIZE) for column in range(SIZE)]
    ends = [(node, end) for node in nodes for end in ((node[0] + 1, node[1]), (node[0], node[1] + 1)) if end in nodes]
    links = [[str(start), str(end), f"link{number}"] for number, (start, end) in enumerate(ends)]
    boxes = {str(node): f"box{number}" for number, node in enumerate(nodes) if failing_nodes}
    names = [*(link[2] for link in links), *boxes.values()]
    return {
        "components": {name: {"rate": 1e-5} for name in names},
        "blocks": {"grid": {"network": links, "nodes": boxes, "between": [str(nodes[0]), str(nodes[-1])]}},
    }


def solved_in_time(what: str, model: dict) -> bool:
    with scratch("grid.yaml", json.dumps(model)) as path:
        timing = analyzed(path)
    result = timing.results["grid"]
    print(f"{what}: {result['method']}, {result['path_sets']['count']:,} paths, {result['cut_sets']['count']:,} cuts")
    return verdict("seconds", timing.seconds, at_most=10)


def main() -> bool:
    parser(__doc__).parse_args()
    links = solved_in_time("failing links", grid(failing_nodes=False))
    return solved_in_time("failing links and nodes", grid(failing_nodes=True)) and links


if __name__ == "__main__":
    sys.exit(not main())
