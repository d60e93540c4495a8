"""The small chain behind a basic event's law, with just the same probability at all times."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple, TypeVar

from failsight.engines.budget import Budget, BudgetError
from failsight.engines.markov.chain import Jump, columns, require_states
from failsight.engines.markov.product import OWN, WEAR, Move, Part
from failsight.lowering.laws.base import Constant, Law
from failsight.lowering.laws.chain import ChainLaw
from failsight.lowering.laws.components import InSeries, Monitored, Tested
from failsight.lowering.laws.lives import Exponential, Gamma

S = TypeVar("S", bound=Hashable)
Outcomes = Iterable[tuple[S, float]]

_BYTES_PER_MOVE = 250


class NoChainError(Exception):
    """An event's law is not that of a Markov chain. The argument is the event's name."""


class Local(NamedTuple):
    part: Part
    failed: Sequence[int]
    word_for: Callable[[int], str]
    """What a state adds to the name of a joint state; nothing if it is sound."""


def locals_of(law: Law | None, name: str, budget: Budget) -> list[Local]:
    """The event has occurred while any of these independent parts is failed."""
    if isinstance(law, Constant):
        return [_two_states(*law.pair)]
    if isinstance(law, Exponential):
        return [_two_states(0.0, 1.0, law.rate)]
    if isinstance(law, Monitored):
        return [_two_states(law.on_demand, 1 - law.on_demand, law.rate, law.repair_rate)]
    if isinstance(law, Tested):
        return [_tested(law)]
    if isinstance(law, Gamma) and law.shape == round(law.shape):
        return [_erlang(round(law.shape), 1 / law.scale, budget)]
    if isinstance(law, ChainLaw) and law.method == "exact" and law.optimistic is None:
        return [_whole(law, budget)]
    if not isinstance(law, InSeries):
        raise NoChainError(name)
    if isinstance(law.first, Exponential) and isinstance(law.second, Constant):
        return [_two_states(*law.second.pair, law.first.rate)]
    lasting = [each._replace(word_for=_for_good(each.word_for)) for each in locals_of(law.second, name, budget)]
    return [*locals_of(law.first, name, budget), *lasting]


def _for_good(word_for: Callable[[int], str]) -> Callable[[int], str]:
    return lambda state: word_for(state) and f"{word_for(state)}_for_good"


def _two_states(failed: float, sound: float, rate: float = 0.0, repair_rate: float = 0.0) -> Local:
    moves = [Move(0, 1, rate, WEAR), Move(1, 0, repair_rate, OWN)]
    return Local(Part([sound, failed], moves), [1], ("", "failed").__getitem__)


def _erlang(phases: int, rate: float, budget: Budget) -> Local:
    require_states(phases, budget)
    part = Part([1.0] + [0.0] * phases, [Move(phase, phase + 1, rate, WEAR) for phase in range(phases)])
    return Local(part, [phases], lambda phase: "failed" if phase == phases else f"phase_{phase + 1}" if phase else "")


def _whole(law: ChainLaw, budget: Budget) -> Local:
    chain = law.chain
    require_states(chain.size, budget)
    if _BYTES_PER_MOVE * chain.rates.count > budget.memory:
        raise BudgetError("memory", f"a part with {chain.size:,} states does not fit the memory limit")
    part = Part(list(chain.initial), list(map(Move, *chain.rates.transitions())), law.periodic)
    return Local(part, [state for state, down in enumerate(chain.down) if down], law.name_of or "state_{}".format)


def _tested(law: Tested) -> Local:
    """As in the law, the unit that is put in at a test ages while the repair and the test last."""
    hidden, repair, test = "hidden", "in_repair", "in_test"
    State = frozenset[str]

    def renewed(state: State) -> Outcomes[State]:
        return [(state, 1 - law.on_demand), (state | {hidden}, law.on_demand)]

    def after_test(state: State) -> Outcomes[State]:
        flags = {repair: hidden in state and law.repair_time > 0, test: law.duration > 0}
        return renewed(frozenset(flag for flag, is_set in flags.items() if is_set))

    def ending(flag: str) -> Callable[[State], Outcomes[State]]:
        return lambda state: [(state - {flag}, 1.0)]

    delays = {repair: law.repair_time, test: law.duration}
    jumps = [(law.interval, law.first_test + delay, ending(flag)) for flag, delay in delays.items() if delay > 0]
    jumps.append((law.interval, law.first_test, after_test))
    part, states = explored(dict(renewed(frozenset())), lambda state: [(state | {hidden}, law.rate)], jumps)
    failed = [number for number, state in enumerate(states) if state]
    return Local(part, failed, lambda number: "_and_".join(sorted(states[number])))


def explored(
    initial: Mapping[S, float],
    moves: Callable[[S], Outcomes[S]],
    jumps: Sequence[tuple[float, float, Callable[[S], Outcomes[S]]]],
) -> tuple[Part, list[S]]:
    """A part from the rates out of each state, and its jumps as (every, first, outcomes); and the states it reaches."""
    states = [state for state, chance in initial.items() if chance > 0]
    rules = [moves, *(outcomes for _, _, outcomes in jumps)]
    rows: list[list[Move]] = [[] for _ in rules]
    for source, state in enumerate(states):
        for rule, found in zip(rules, rows, strict=True):
            for target, weight in rule(state):
                if weight > 0 and target != state:
                    states += [] if target in states else [target]
                    found.append(Move(source, states.index(target), weight))
    periodic = [Jump(every, first, *columns(found)) for (every, first, _), found in zip(jumps, rows[1:], strict=True)]
    return Part([initial.get(state, 0.0) for state in states], rows[0], periodic), states
