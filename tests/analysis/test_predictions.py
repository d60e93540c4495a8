import math

import mpmath
import pytest

from tests.support import close, error_of, outcome_of, results_of


def board(keys, **options):
    return results_of(f"predictions:\n  b: {keys}", **options)["b"]


def test_all_factors_with_the_boards_as_defaults():
    result = board(
        "{environment_factor: 2, quality_factor: 3, temperature: 70, activation_energy: 0.5, stress: 30 %, parts: ["
        "{part: A, quantity: 4, rate: 10 FIT}, "
        "{part: B, mtbf: 1e6 h, quality_factor: 1, temperature_factor: 1.5, stress: 60 %, stress_coefficient: 0.1}]}"
    )
    first = 2 * 4 * 1e-8 * 3 * math.exp(-0.5 / 8.617e-5 * (1 / 343.15 - 1 / 313.15)) * math.exp(0.025 * -20)
    second = 2 * 1e-6 * 1.5 * math.e
    assert [(part.part, part.rate) for part in result.parts] == [("B", close(second)), ("A", close(first))]
    assert result.parts[0].share == close(second / (first + second))
    assert result.mtbf == close(1 / (first + second))


@pytest.mark.parametrize(("failures", "confidence"), [(0, 0.6), (3, 0.9), (50, 0.95)])
def test_the_confidence_bound_leaves_the_right_poisson_tail(failures, confidence):
    data = f"observed_failures: {failures}, observed_time: 1e6 h, confidence: {confidence}, catalogue_weight: 0.25"
    result = board(f"{{{data}, parts: [{{part: A, rate: 1e-6/h}}]}}")
    mean = mpmath.mpf(result.observed.rate) * 1e6
    tail = sum(mpmath.exp(-mean) * mean**count / mpmath.factorial(count) for count in range(failures + 1))
    assert float(tail) == close(1 - confidence)
    assert result.rate == close(0.25e-6 + 0.75 * result.observed.rate)
    assert board(f"{{parts: [{{part: A, quantity: 2, rate: 1e-6/h, {data}}}]}}").rate == close(2 * result.rate)


MODEL = """
    parameters: {hot: 40, lam: 100 FIT, share: 50 %}
    predictions:
      b:
        rate_covers: needed
        observed_rate: 2 FPMH
        catalogue_weight: share
        parts:
          - {part: A, rate: lam, temperature: hot, activation_energy: 0.7}
          - {part: B, rate: 1000 FIT, quality_factor: share}
          - {part: C, mtbf: 2.5e6 h, needed: false}
    components: {A: {rate: b}}
    gates: {top: {or: [A]}}
"""


@pytest.mark.parametrize("celsius", [40, 85])
def test_a_component_follows_the_predicted_rate(celsius):
    results = results_of(MODEL, set={"hot": str(celsius)})
    needed = 1e-7 * math.exp(-0.7 / 8.617e-5 * (1 / (celsius + 273.15) - 1 / 313.15)) + 5e-7
    rate = (needed + 4e-7 + 2e-6) / 2
    assert results["b"].rate == close(rate)
    assert results["b"].needed_rate == close(rate * needed / (needed + 4e-7))
    assert results["top"].probability == close(-math.expm1(-8760 * results["b"].needed_rate))


def test_a_temperature_that_has_no_effect_is_pointed_out():
    outcome = outcome_of("predictions: {b: {parts: [{part: A, rate: 1 FIT, temperature: 80}]}}")
    assert "no activation energy" in outcome.warnings[0]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("{parts: [{part: A}]}", "needs a rate"),
        ("{parts: [{part: A, rate: 1, mtbf: 1}]}", "both a rate and an mtbf"),
        ("{parts: [{part: A, rate: 1, stress: 80}]}", "outside"),
        ("{parts: [{part: A, rate: b}]}", "b -> b"),
        ("{environment: naval, parts: [{part: A, rate: 1}]}", "name a catalogue"),
        ("{catalogue: starter, parts: [{part: LED}]}", "give the environment"),
        ("{observed_failures: 1, parts: [{part: A, rate: 1}]}", "go together"),
        ("{catalogue_weight: 1, parts: [{part: A, rate: 1}]}", "no effect"),
        ("{stress_coefficient: 0.1, parts: [{part: A, rate: 1}]}", "no effect"),
        ("{activation_energy: 0.1, parts: [{part: A, rate: 1}]}", "no effect"),
        ("missing.csv", "cannot read"),
    ],
)
def test_refusals(keys, message):
    assert message in error_of(f"predictions:\n  b: {keys}")


def test_a_predicted_rate_is_no_probability():
    text = "predictions: {b: {parts: [{part: A, rate: 1e-6}]}}\ncomponents: {A: {probability: b}}"
    assert "is a rate" in error_of(text)
