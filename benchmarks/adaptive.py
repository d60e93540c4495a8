"""Times whole processes on a 20-input adaptive vote, and on a generated tree of four trains."""

import json
import sys
from itertools import product

from harness import Timing, analyzed, parser, scratch, verdict

TRAINS = "ABCD"
PARAMETERS = 30
"""The process values that each train measures. Each is voted on in every train."""

RULES = """\
mission_time: 1 yr
types:
  sensor:
    modes:
      fails: {rate: 2e-6/h, diagnostic_coverage: 0.6, repair_time: 24 h, test_interval: 1 yr}
  input_card:
    depends_on: rack
    modes:
      fails: &card {rate: 1e-6/h, diagnostic_coverage: 0.9, repair_time: 8 h, test_interval: 2190 h}
  processor: {depends_on: rack, modes: {fails: *card}}
  coupler: {depends_on: rack, modes: {fails: *card}}
  output_card: {depends_on: rack, modes: {fails: *card}}
  rack: {routable: false, depends_on: {type: supply, needs: 1}, modes: {fails: *card}}
  supply: {routable: false, modes: {fails: {rate: 5e-6/h, diagnostic_coverage: 1, repair_time: 8 h}}}
  relay: {modes: {fails: {rate: 1e-7/h, test_interval: 2190 h}}}
"""


def wide_vote(size: int = 20) -> str:
    names = [f"S{number}" for number in range(size)]
    components = [
        f"  {name}: {{detected: {0.02 + place / 1000}, undetected: 0.01}}" for place, name in enumerate(names)
    ]
    gate = f"  vote: {{atleast: {size // 2}, of: [{', '.join(names)}], logic: adaptive}}"
    return "\n".join(["components:", *components, "gates:", gate, ""])


def _train(train: str) -> tuple[dict[str, str], list[list[str]], dict[str, dict[str, object]]]:
    """50 units and 249 functions. Every train reads the limit signals of all four."""
    hardware, links = dict[str, str](), list[list[str]]()
    functions: dict[str, dict[str, object]] = {}

    def unit(name: str, kind: str) -> str:
        hardware[train + name] = kind
        return train + name

    def chain(source: str, *steps: tuple[str, str]) -> None:
        for name, host in steps:
            functions[name], source = {"of": source, "runs_on": host}, name

    rack, sender, receiver = unit("rack", "rack"), unit("send", "coupler"), unit("receive", "coupler")
    main, output, relay = unit("main", "processor"), unit("out", "output_card"), unit("relay", "relay")
    for number in range(PARAMETERS):
        sensor, card = unit(f"sensor{number}", "sensor"), unit(f"card{number // 5}", "input_card")
        reader, voter = unit(f"reader{number // 10}", "processor"), unit(f"voter{number // 10}", "processor")
        links += [[sensor, card, reader, sender], [receiver, voter, main]]
        name = f"{train}{number}"
        functions[f"measure{name}"] = {"runs_on": sensor}
        steps = ((f"{step}{name}", reader) for step in ("scale", "filter", "limit"))
        chain(f"measure{name}", (f"convert{name}", card), *steps)
        limits = [f"limit{other}{number}" for other in TRAINS]
        functions[f"vote{name}"] = {"vote": 2, "of": limits, "runs_on": voter, "logic": "adaptive"}
        chain(f"vote{name}", (f"delay{name}", voter), (f"latch{name}", voter))
    for group in range(PARAMETERS // 5):
        members = [f"latch{train}{number}" for number in range(5 * group, 5 * group + 5)]
        functions[f"group{train}{group}"] = {"or": members, "runs_on": main}
    groups = [f"group{train}{group}" for group in range(PARAMETERS // 5)]
    functions[f"demand{train}"] = {"or": groups, "runs_on": main}
    chain(f"demand{train}", (f"drive{train}", output), (f"open{train}", relay))
    links += [[sender, f"{other}receive"] for other in TRAINS]
    links += [[rack, name] for name, kind in hardware.items() if kind not in ("rack", "sensor", "relay")]
    links += [[unit("supply1", "supply"), rack, unit("supply2", "supply")], [main, output, relay, "breaker"]]
    return hardware, links, functions


def four_trains(failure: str, last_vote: str) -> str:
    """201 units and 1,000 functions. `last_vote` is the logic of the vote over the trains."""
    hardware, links = {"breaker": "relay"}, list[list[str]]()
    functions: dict[str, dict[str, object]] = {}
    for train in TRAINS:
        own_hardware, own_links, own_functions = _train(train)
        hardware |= own_hardware
        links += own_links
        functions |= own_functions
    relays = [f"open{train}" for train in TRAINS]
    functions["vote"] = {"vote": 2, "of": relays, "runs_on": "breaker", "logic": last_vote}
    for name, source in (("hold", "vote"), ("release", "hold"), ("trip", "release")):
        functions[name] = {"of": source, "runs_on": "breaker"}
    plant = {"hardware": hardware, "links": links, "functions": functions, "output": "trip", "failure": failure}
    return f"{RULES}architectures:\n  plant: {json.dumps(plant)}\n"


def measure(text: str) -> Timing:
    with scratch("model.yaml", text) as path:
        return analyzed(path)


def main() -> bool:
    parser(__doc__).parse_args()
    met = [verdict("20-input adaptive vote, all default results (s)", measure(wide_vote()).seconds, at_most=1)]
    for last_vote, failure in product(("adaptive", "normal"), ("masking", "spurious")):
        case, timing = f"four trains, {last_vote} last vote, {failure}", measure(four_trains(failure, last_vote))
        result = timing.results["plant"]
        sizes = ", ".join(f"{result['generated'][key]:,} {key}" for key in ("units", "functions", "gates"))
        print(f"{case}: {sizes}; probability {result['probability']:.6g} ({result['method']})", *result["notes"])
        met.append(verdict(f"{case}, all default results (s)", timing.seconds, at_most=10))
        met.append(verdict(f"{case}, peak memory (GB)", timing.peak_bytes / 1e9, at_most=1))
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
