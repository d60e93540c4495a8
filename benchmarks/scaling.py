"""Cost against size: a chain of gates and one wide gate, at 10,000 and at 100,000, with all default results."""

import sys

from harness import analyzed, parser, scratch, timed, tool, verdict

SIZES = (10_000, 100_000)
LAWS = {
    "fixed probabilities": "{probability: 1e-6}",
    "rates": "{rate: 1e-10/h}",
    "proof tests": "{rate: 1e-9/h, test_interval: 1 mo}",
}


def deep(size: int) -> list[str]:
    gates = [f"g{level}: {{{('or', 'and')[level % 2]}: [c{level}, g{level + 1}]}}" for level in range(size - 1)]
    return [*gates, f"g{size - 1}: c{size - 1}"]


def wide(size: int) -> list[str]:
    return [f"g0: {{or: [{', '.join(f'c{index}' for index in range(size))}]}}"]


def measure(gates: list[str], law: str, size: int, extension: str) -> tuple[float, int]:
    components = [f"c{index}: {law}" for index in range(size)]
    text = "\n  ".join(["components:", *components]) + "\n" + "\n  ".join(["gates:", *gates])
    with scratch("large.yaml", text) as path:
        if extension != path.suffix:
            timed([tool("failsight"), "convert", path, path.with_suffix(extension)])
        timing = analyzed(path.with_suffix(extension))
    result = timing.results["g0"]
    assert result["method"] == "exact" and len(result["importance"]) == size and result["cut_sets"]["count"]
    return timing.seconds, timing.peak_bytes


def main() -> bool:
    parser(__doc__).parse_args()
    met = True
    for shape in (deep, wide):
        for name, extension in [*((name, ".yaml") for name in LAWS), ("fixed probabilities", ".xml")]:
            small, large = (measure(shape(size), LAWS[name], size, extension) for size in SIZES)
            print(f"{shape.__name__}, {name}, {extension}: {large[0]:.1f} s and {large[1] >> 20} MB at {SIZES[1]:,}")
            met &= verdict("  times the time", large[0] / small[0], at_most=15)
            met &= verdict("  times the memory", large[1] / small[1], at_most=15)
    return met


if __name__ == "__main__":
    sys.exit(not main())
