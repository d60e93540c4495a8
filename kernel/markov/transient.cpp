#include "markov/transient.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace failsight::markov {

namespace {

constexpr State kAlwaysDense = 32;
// A dense multiplication takes about this share of the time of a sparse one.
constexpr double kDenseCost = 0.12;
// About as many steps as the shortest span takes.
constexpr double kLeastSteps = 30;

double latest(const Vector& times) { return times.empty() ? 0 : *std::max_element(times.begin(), times.end()); }

}  // namespace

double Transient::steps_worth_powers(const Vector& times, const Effort& effort) const {
  const Graph& graph = ticks_.graph;
  if (graph.size() <= kAlwaysDense) return 0;
  const auto n = static_cast<double>(graph.size()), count = static_cast<double>(times.size());
  const double products = count * n * n * std::min(powers_.levels(latest(times)), 53) / 2;
  const double sweep = static_cast<double>(graph.transitions()) + 4 * n;
  return kDenseCost * (powers_.cost(latest(times), effort) + products) / sweep + count * kLeastSteps;
}

// Counts the steps as spent, so that a long run of short questions comes to use the matrices after all.
bool Transient::sweeps_are_cheaper(const Vector& times, const Effort& effort) {
  const double steps = ticks_.rate * latest(times) + kLeastSteps * static_cast<double>(times.size());
  const double worth = steps_worth_powers(times, effort);
  if (std::isfinite(worth) && (swept_ + steps > worth || steps > ticks_.most_steps())) return false;
  swept_ += steps;
  return true;
}

std::vector<Vector> Transient::weighted(const Vector& start, const std::vector<Vector>& weights, const Vector& times,
                                        bool integrate, const Effort& effort) {
  std::vector<Vector> result(weights.size(), Vector(times.size()));
  const double worth = steps_worth_powers(times, effort);
  if (worth > swept_) {
    if (series_ && !series_->serves(start, weights)) {
      series_.reset();
      swept_ += ticks_.rate * latest(times);
    }
    if (!series_) series_ = std::make_unique<Series>(ticks_, start, weights);
    if (series_->prepare(latest(times), worth, effort)) {
      for (std::size_t index = 0; index < times.size(); ++index) {
        for (std::size_t k = 0; k < weights.size(); ++k)
          result[k][index] = series_->value(k, times[index], integrate, effort);
        effort.poll("following the chain, point", index);
      }
      return result;
    }
    if (std::isinf(worth)) ticks_.refuse(latest(times));
  }
  const auto weigh = [&](std::size_t index, const Vector& values) {
    for (std::size_t k = 0; k < weights.size(); ++k) result[k][index] = dot(weights[k], values);
  };
  if (!integrate) powers_.each(start, times, weigh, effort);
  for (std::size_t index = 0; integrate && index < times.size(); ++index) {
    weigh(index, powers_.occupation(start, times[index], effort));
    effort.poll("following the chain, point", index);
  }
  return result;
}

bool Transient::reaches(const Vector& start, const std::vector<Vector>& weights, double time, double steps,
                        const Effort& effort) {
  if (!series_ || !series_->serves(start, weights)) series_ = std::make_unique<Series>(ticks_, start, weights);
  return series_->prepare(time, steps, effort);
}

std::vector<Vector> Transient::distributions(const Vector& start, const Vector& times, const Effort& effort) {
  if (16.0 * static_cast<double>(times.size()) * static_cast<double>(start.size()) > effort.memory)
    throw Exhausted("memory", "the probabilities of " + std::to_string(start.size()) + " states at " +
                                  std::to_string(times.size()) + " times do not fit in memory");
  std::vector<Vector> result(times.size());
  if (!sweeps_are_cheaper(times, effort)) {
    powers_.each(start, times, [&](std::size_t index, const Vector& values) { result[index] = values; }, effort);
    return result;
  }
  if (ticks_.rate * latest(times) > ticks_.most_steps()) ticks_.refuse(latest(times));
  std::vector<std::size_t> order(times.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) { return times[a] < times[b]; });
  const Vector* from = &start;
  double reached = 0;
  for (std::size_t index : order) {
    result[index] = ticks_.advance(*from, times[index] - reached, false, effort);
    from = &result[index];
    reached = times[index];
  }
  return result;
}

Vector Transient::occupation(const Vector& start, double time, const Effort& effort) {
  if (sweeps_are_cheaper({time}, effort)) return ticks_.advance(start, time, true, effort);
  return powers_.occupation(start, time, effort);
}

}  // namespace failsight::markov
