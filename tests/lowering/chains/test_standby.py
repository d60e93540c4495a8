import math

import pytest

from failsight.engines.budget import BudgetError
from tests.lowering.test_crews import figures
from tests.support import close, error_of, results_of


def group(keys, **options):
    return results_of(f"mission_time: 1000\nstandby:\n  g: {{{keys}}}", **options)["g"]


@pytest.mark.parametrize("dormancy", [0, 0.25, 1])
def test_k_of_n_lasts_the_sum_of_its_stages(dormancy):
    result = group(f"units: 6, needs: 2, rate: 1e-3, dormancy: {dormancy}")
    stages = [1000 / (2 + spares * dormancy) for spares in range(5)]
    assert [result.mttf, result.life_sd] == close([sum(stages), math.hypot(*stages)])
    assert result.single_fault_tolerant is True
    assert result.chain.absorbing == ("down",)


def test_unlike_units_take_over_in_order():
    first, second, waiting = 1e-3, 3e-3, 0.6e-3
    result = group("units: [1e-3/h, {rate: 3e-3/h, dormancy: 0.2}], switch_failure: 0.1")
    assert result.mttf == close(1 / first + 0.9 * first / (first + waiting) / second)
    taken_over = first * (math.exp(-1000 * (first + waiting)) - math.exp(-1000 * second)) / (second - first - waiting)
    assert result.reliability == close(math.exp(-1) + 0.9 * taken_over)


@pytest.mark.parametrize("repair", ["renew_when_down", "renew_on_any_fault", "one_by_one, crews: 2"])
def test_all_but_equal_units_behave_as_like_ones(repair):
    rest = f"needs: 2, dormancy: 0.4, switch_failure: 0.05, common_rate: 1e-4, repair_time: 50, repair: {repair}"
    listed = group(f"units: [1e-3, 1.000000000001e-3, 1e-3, 1.000000000002e-3], {rest}")
    like = group(f"units: 4, rate: 1e-3, {rest}")
    assert listed.chain.size > like.chain.size
    assert figures(listed) == close(figures(like))
    assert like.single_fault_tolerant is False


@pytest.mark.parametrize("switch_off", [False, True])
def test_hot_units_repaired_one_by_one_are_components_with_a_crew(switch_off):
    units = [
        f"{{rate: {rate}, repair_time: {hours}}}" for rate, hours in [(1e-3, 20), (2e-3, 50), (4e-3, 5), (1e-3, 9)]
    ]
    tree = f"""
    mission_time: 1000
    components: {{{", ".join(f"{name}: {unit}" for name, unit in zip("abcd", units, strict=True))}}}
    blocks: {{g: {{needs: 3, of: [a, b, c, d]}}}}
    crews: {{shift: {{repairs: [a, b, c, d]{", switch_off: g" * switch_off}}}}}
    """
    keys = (
        f"units: [{', '.join(units)}], needs: 3, dormancy: 1, repair: one_by_one, switch_off: {str(switch_off).lower()}"
    )
    assert figures(group(keys)) == close(figures(results_of(tree)["g"]))


def test_a_stuck_switch_is_repaired_before_the_unit():
    written = """
    mission_time: 1000
    chains:
      g:
        initial: both
        down: [stuck, none]
        transitions:
          - [both, one, 0.9e-3]
          - [both, stuck, 0.1e-3]
          - [stuck, one, 0.05]
          - [one, both, 0.05]
          - [one, none, 1e-3]
          - [none, one, 0.05]
    """
    result = group("units: 2, rate: 1e-3, switch_failure: 0.1, repair: one_by_one, repair_time: 20")
    assert figures(result) == close(figures(results_of(written)["g"]))
    assert set(result.chain.states) == {"0_failed", "1_failed", "1_failed+switch_stuck", "2_failed"}


def test_a_group_is_an_input_to_gates_and_blocks():
    results = results_of("""
    mission_time: 1000
    components: {bus: {rate: 5e-4}}
    standby: {pair: {units: 2, rate: 1e-3}}
    blocks: {line: {series: [pair, bus]}}
    gates: {twice: {and: [pair], copies: 2}}
    """)
    assert results["line"].reliability == close(2 * math.exp(-1.5))
    assert results["line"].mttf == close(1 / 1.5e-3 + 1e-3 / 1.5e-3**2)
    assert results["twice"].probability == close((1 - 2 * math.exp(-1)) ** 2)


def test_the_state_limit_holds():
    with pytest.raises(BudgetError, match=r"standby group 'g'.*limit of 100 states"):
        group("units: 1000, rate: 1e-3", state_limit=100)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("units: 2", "give a rate"),
        ("units: [1e-3, {dormancy: 1}]", "give a rate"),
        ("units: [], rate: 1", "units must be from 1"),
        ("units: 1e9, rate: 1", "units must be from 1"),
        ("units: 2, needs: 3, rate: 1", "only 2 units"),
        ("units: 2, rate: 1, repair_time: 1", "needs a policy"),
        ("units: 2, rate: 1, repair: one_by_one", "needs repair_time"),
        ("units: 2, rate: 1, repair: renew_when_down, repair_time: 1, crews: 2", "crews needs repair: one_by_one"),
        ("units: [{rate: 1, repair_time: 1}], repair: renew_when_down, repair_time: 1", "own repair time"),
        ("units: [{rate: 1, repair_time: 1}], repair: one_by_one, common_rate: 1", "the group's own repair_time"),
        ("units: 2, rate: 1, repair: one_by_one, repair_time: 1, repair_rate: 1", "exclude each other"),
    ],
)
def test_bad_groups_are_refused(keys, message):
    assert message in error_of(f"standby:\n  g: {{{keys}}}")
