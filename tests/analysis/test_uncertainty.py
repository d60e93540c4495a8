import math

import pytest
from scipy import stats

from tests.support import close, outcome_of, results_of

SIGMA = math.log(3) / stats.norm.ppf(0.95)
DEVIATES = {
    "uniform(0.1, 0.3)": stats.uniform(0.1, 0.2),
    "normal(0.5, 0.02)": stats.norm(0.5, 0.02),
    "lognormal(1e-3, 3)": stats.lognorm(SIGMA, scale=1e-3 * math.exp(-(SIGMA**2) / 2)),
    "lognormal_mu_sigma(-7, 0.5)": stats.lognorm(0.5, scale=math.exp(-7)),
    "gamma(2, 0.001)": stats.gamma(2, scale=0.001),
    "beta(2, 50)": stats.beta(2, 50),
    "histogram(0, 0.1, 3, 0.2, 0, 0.5, 2)": stats.rv_histogram(([3, 0, 2], [0, 0.1, 0.2, 0.5]), density=False),
}
PAIR = """
parameters:
  q: uniform(0, 0.2)
components:
  A: {probability: q}
  B: {probability: q}
  C: &own {probability: "uniform(0, 0.2)"}
  D: *own
gates:
  shared: {and: [A, B]}
  apart: {and: [C, D]}
"""


def spread_of(text, top="top", **options):
    return results_of(text, top=top, only="uncertainty", **options)[top].uncertainty


def alone(keys):
    return f"components:\n  A:\n    {keys}\ngates: {{top: A}}"


@pytest.mark.parametrize("sampling", ["latin", "sobol", "random"])
@pytest.mark.parametrize("deviate", DEVIATES)
def test_each_deviate_has_its_distribution(deviate, sampling):
    text, expected = alone(f"probability: {deviate}"), DEVIATES[deviate]
    spread = spread_of(text, samples=30_000, sampling=sampling)
    assert results_of(text)["top"].probability == close(expected.mean())
    assert spread.mean == pytest.approx(expected.mean(), abs=5 * spread.standard_error)
    assert spread.sd == close(expected.std(), 0.03)
    assert spread.quantiles["0.95"] == close(expected.ppf(0.95), 0.03)
    assert sum(spread.histogram.counts) == spread.samples == 30_000


def test_a_shared_parameter_is_drawn_once_and_separate_deviates_apart():
    assert spread_of(PAIR, "shared").mean == close(0.04 / 3, 0.005)
    apart = spread_of(PAIR, "apart")
    assert apart.mean == close(0.01, 0.02)
    assert {driver.name for driver in apart.drivers} == {"C.probability", "D.probability"}


@pytest.mark.parametrize("sampling", ["latin", "sobol", "random"])
def test_the_confidence_interval_covers_the_mean_as_often_as_it_claims(sampling):
    spreads = [spread_of(PAIR, "apart", samples=512, seed=seed, sampling=sampling) for seed in range(40)]
    assert sum(each.mean_lower <= 0.01 <= each.mean_upper for each in spreads) >= 35


def test_drivers_are_ranked():
    text = """
    parameters:
      strong: lognormal(1e-4/h, 5)
      interval: uniform(990 h, 1010 h)
      unused: uniform(0, 1)
    components: {A: {rate: strong, test_interval: interval}}
    gates: {top: A}
    """
    drivers = spread_of(text).drivers
    assert [driver.name for driver in drivers] == ["strong", "interval"]
    assert drivers[0].rank_correlation > 0.98 > 0 > drivers[1].rank_correlation


def test_samples_out_of_range_are_counted_in_a_warning():
    outcome = outcome_of(alone("probability: normal(0, 0.1)"), only="uncertainty", samples=1024)
    assert "A.probability (512)" in outcome.warnings[0]
    assert outcome.results["top"].uncertainty.mean == close(0.1 / math.sqrt(2 * math.pi), 0.02)


def test_a_chain_is_sampled_one_by_one():
    text = "mission_time: 1 h\nstandby:\n  top:\n    units: 2\n    dormancy: 0\n    rate: gamma(2, 0.5/h)"
    # E[(1 + λ)·exp(−λ)] for λ ~ gamma(2, 1/2) is 1.5⁻² + 1.5⁻³.
    assert spread_of(text, samples=256).mean == close(1 - 1.5**-2 - 1.5**-3, 0.01)


def test_the_numbers_follow_the_seed_and_not_the_workers():
    serial = spread_of(PAIR, "apart", seed=3)
    assert spread_of(PAIR, "apart", seed=3, jobs=2) == serial
    assert spread_of(PAIR, "apart", seed=4).mean != serial.mean


def valve(keys, **options):
    text = f"mission_time: 4000\ncomponents:\n  A: {{{keys}}}\ngates: {{top: A}}"
    return results_of(text, only="all", **options)["top"]


def test_the_spread_of_the_mean_over_the_mission():
    spread = valve("rate: 'uniform(0, 2e-9)', test_interval: 1000").mean_uncertainty
    assert (spread.mean, spread.sd) == (close(5e-7, 1e-3), close(1e-6 / 12**0.5, 1e-3))


def test_uncertain_test_instants_are_integrated_sample_by_sample():
    keys = "rate: 1e-12, test_interval: 1000, test_duration: 'uniform(0, 8)'"
    assert valve(keys, samples=64).mean_uncertainty.mean == close(3 * 4 / 4000, 1e-2)
    assert "--samples 1000" in " ".join(valve(keys).notes)


def test_a_sampled_repair_time_below_zero_counts_as_none():
    spread = valve("rate: 1e-9, repair_time: 'normal(1, 1)'").uncertainty
    assert spread.mean == close(1e-9 * (stats.norm.cdf(1) + stats.norm.pdf(1)), 1e-2)
