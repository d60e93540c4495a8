import pytest

from failsight.report.views import view
from tests.support import close, error_of, results_of


def target(keys):
    result = results_of(f"targets:\n  t: {keys}")["t"]
    assert view(result)
    return result


def test_apportionment():
    result = target("{tolerable_rate: 1e-4/h, factors: {a: 10, b: 1/10, c: 10 %, d: 1/1000, e: 0.1, f: 1/100}}")
    assert [step.rate for step in result.steps] == close([1e-3, 1e-4, 1e-5, 1e-8, 1e-9, 1e-11])
    assert (result.thr, result.sil_high_demand) == (close(1e-11), 4)


@pytest.mark.parametrize(("rate", "sil"), [(1e-9, 4), (9.9e-9, 4), (1e-8, 3), (1e-7, 2), (1e-6, 1), (1e-5, 0)])
def test_bands_include_their_lower_end(rate, sil):
    assert target(f"{{tolerable_rate: {rate * 1e3}, factors: {{a: 0.1, b: 0.01}}}}").sil_high_demand == sil


def test_hazards_are_ranked_by_class():
    result = target("{hazards: {a: S1 W2, b: s2 a2 g1 w3, c: S4 A1 G2 W1, d: S3 A1 W1, e: W3 S4}}")
    ranking = [(name, each.risk_class, each.rank) for name, each in result.hazards.items()]
    assert ranking == [("e", 8, 1), ("c", 6, 2), ("b", 4, 3), ("d", 4, 3), ("a", 0, 5)]
    assert "vendor's manual" in result.notes[0]


def test_own_calibration():
    result = target("{hazards: {a: C2 F1 W2}, calibration: {C1: {W1: 0, W2: 1}, C2 F1: {W1: 1, W2: 3}}}")
    assert (result.hazards["a"].risk_class, result.notes) == (3, ())


def test_availability_from_costs():
    result = target("{downtime_cost: 5000/h, tolerable_cost: 20000/yr}")
    assert (result.yearly_down_time, result.unavailability) == (close(4), close(4 / 8760))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("{hazards: {a: S2 A1 W3}}", "not a whole path"),
        ("{hazards: {a: S5 W3}}", "S5 is not in the risk graph"),
        ("{hazards: {a: S1 S4 W3}}", "twice"),
        ("{downtime_cost: 1/h}", "needs tolerable_cost"),
        ("{downtime_cost: 1/h, tolerable_cost: 2/h}", "down all the time"),
        ("{tolerable_rate: 1, factors: {a: 1e-200, b: 1e-200}}", "range of numbers"),
        ("{}", "give one of"),
    ],
)
def test_refusals(keys, message):
    assert message in error_of(f"targets:\n  t: {keys}")


def test_a_path_needs_no_spaces():
    hazards = results_of("targets: {t: {hazards: {a: S2A1G2W3, b: s3-a1-w1, c: S4/W2}}}")["t"].hazards
    assert {name: hazard.risk_class for name, hazard in hazards.items()} == {"a": 3, "b": 4, "c": 7}
