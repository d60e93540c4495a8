import pytest

from tests.support import outcome_of, results_of

PLANT = """
    types: {switch: {modes: {fails: {rate: 1e-7/h, test_interval: 4 yr}}}}
    components: {operator: {rate: 1e-8/h}}
    architectures:
      no_trip: &plant {hardware: {S: switch}, functions: {out: {runs_on: S}}, output: out, failure: masking}
      false_trip: {<<: *plant, failure: spurious}
    gates:
      outage: {or: [false_trip, operator]}
      any_failure: {or: [false_trip, no_trip]}
"""


@pytest.mark.parametrize(
    ("name", "bands"),
    [("no_trip", [3, 3]), ("any_failure", [3, 3]), ("false_trip", []), ("outage", [])],
)
def test_only_spurious_action_has_no_sil_band(name, bands):
    result = results_of(PLANT, top=name)[name].to_dict()
    assert result["mean_probability"] > 0
    assert result["mean_frequency"] > 0
    assert [result[key] for key in ("sil", "sil_high_demand") if key in result] == bands


def test_a_sil_is_undecided_if_the_default_mission_ends_before_the_first_test_of_a_unit():
    model = PLANT + "    requirements: [{of: no_trip, sil_at_least: 3}]"
    assert outcome_of(model).requirements[0].status == "undecided"
    # λT/2 is 1.75e-3 over a whole test cycle.
    assert outcome_of(model, time="4 yr").requirements[0].status == "not met"
