#include <algorithm>
#include <cmath>
#include <cstdio>
#include <future>
#include <numeric>

#include "markov/transient.hpp"

namespace failsight::markov {

namespace {

// A margin over the fastest state leaves every state a chance to stay, so that the ticks have no period.
constexpr double kMargin = 1.0625;
constexpr std::size_t kTransitionsPerThread = 250'000;
constexpr double kMaxSteps = 2e7;
constexpr double kMaxSweptTransitions = 1e12;

// Poisson probabilities from 0 until they vanish.
Vector poisson(double mean) {
  const auto mode = static_cast<std::size_t>(mean);
  Vector weights(mode + 1, 0.0);
  weights[mode] = 1;
  for (std::size_t k = mode; k > 0 && weights[k] > kSmallest; --k) weights[k - 1] = weights[k] * k / mean;
  while (weights.back() > kSmallest) weights.push_back(weights.back() * mean / weights.size());
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (double& weight : weights) weight /= total;
  return weights;
}

// For each entry, the sum of those after it.
Vector tails(const Vector& weights) {
  Vector after(weights.size(), 0.0);
  for (std::size_t k = weights.size() - 1; k > 0; --k) after[k - 1] = after[k] + weights[k];
  return after;
}

// (z - 1 + exp(-z)) / z^2
double second_order(double z) {
  if (z > 0.5) return (1 + std::expm1(-z) / z) / z;
  double sum = 0;
  for (int k = 20; k >= 2; --k) sum = (1 - z * sum) / k;
  return sum;
}

// (1 - exp(-z)) / z
double first_order(double z) { return z > 0 ? -std::expm1(-z) / z : 1; }

}  // namespace

double dot(const Vector& left, const Vector& right) {
  // Separate sums need not wait for each other.
  double sums[8] = {};
  std::size_t k = 0;
  for (; k + 8 <= left.size(); k += 8)
    for (std::size_t lane = 0; lane < 8; ++lane) sums[lane] += left[k + lane] * right[k + lane];
  return std::inner_product(left.begin() + k, left.end(), right.begin() + k, std::accumulate(sums, sums + 8, 0.0));
}

Ticks::Ticks(const Graph& chain) : graph(chain), rate(std::max(kMargin * chain.fastest, 1e-100)) {
  for (double exit : graph.exit) stay_.push_back((rate - exit) / rate);
}

void Ticks::step(const Vector& from, Vector& to, const Effort& effort) const {
  const Rows& in = graph.in();
  const double tick = 1 / rate;
  const auto sweep = [&](State first, State last) {
    for (State state = first; state < last; ++state) {
      const double value = from[state] * stay_[state] + in.dot(state, from.data()) * tick;
      to[state] = value < kSmallest ? 0 : value;
    }
  };
  const std::size_t parts = std::min<std::size_t>(effort.threads, graph.transitions() / kTransitionsPerThread);
  std::vector<std::future<void>> others;
  State first = 0;
  for (std::size_t part = 1; part < parts; ++part) {
    const auto end = std::lower_bound(in.first.begin(), in.first.end(), graph.transitions() / parts * part);
    const auto last = static_cast<State>(end - in.first.begin());
    others.push_back(std::async(std::launch::async | std::launch::deferred, sweep, first, last));
    first = last;
  }
  sweep(first, graph.size());
  for (auto& other : others) other.get();
}

double Ticks::most_steps() const {
  return std::min(kMaxSteps, kMaxSweptTransitions / static_cast<double>(graph.transitions() + graph.size()));
}

void Ticks::refuse(double time) const {
  char text[300];
  std::snprintf(text, sizeof text,
                "following %d states for %.6g h would take %.2g sweeps, as the fastest is left at %.3g per hour; "
                "ask for a shorter time, or for the steady state and the MTTF alone",
                graph.size(), time, rate * time, graph.fastest);
  throw Exhausted("steps", text);
}

Vector Ticks::advance(Vector now, double time, bool integrate, const Effort& effort) const {
  if (rate * time > most_steps()) refuse(time);
  Vector weights = poisson(rate * time);
  if (integrate) {
    weights = tails(weights);
    for (double& weight : weights) weight /= rate;
  }
  const Vector rest = tails(weights);
  const double mass = std::accumulate(now.begin(), now.end(), 0.0);
  Vector sum(now.size(), 0.0), next(now.size());
  for (std::size_t k = 0; k < weights.size(); ++k) {
    double least = HUGE_VAL;
    bool spreading = weights[k] == 0;
    for (std::size_t state = 0; state < now.size(); ++state) {
      spreading |= sum[state] == 0 && now[state] > 0;
      sum[state] += weights[k] * now[state];
      if (sum[state] > 0) least = std::min(least, sum[state]);
    }
    if (rest[k] == 0 || (!spreading && rest[k] * mass <= kTruncation * least)) break;
    step(now, next, effort);
    now.swap(next);
    if (now.size() > 1000 || k % 256 == 255) effort.poll("following the chain, step", k);
  }
  return sum;
}

Series::Series(const Ticks& ticks, Vector start, std::vector<Vector> weights)
    : ticks_(ticks),
      start_(std::move(start)),
      weights_(std::move(weights)),
      measures_(weights_.size()),
      now_(start_),
      before_(start_.size()),
      mass_(std::accumulate(start_.begin(), start_.end(), 0.0)) {
  for (std::size_t k = 0; k < weights_.size(); ++k) {
    measures_[k].bound = mass_ * *std::max_element(weights_[k].begin(), weights_[k].end());
    record(measures_[k], dot(weights_[k], now_));
  }
}

bool Series::serves(const Vector& start, const std::vector<Vector>& weights) const {
  return start == start_ && weights == weights_;
}

void Series::record(Measure& measure, double term) {
  measure.sums.push_back(measure.terms.empty() ? 0 : measure.sums.back() + measure.terms.back());
  measure.terms.push_back(term);
}

bool Series::prepare(double time, double steps, const Effort& effort) {
  const double needed = ticks_.rate * time;
  steps = std::min({steps, ticks_.most_steps(), effort.memory / (64.0 * static_cast<double>(measures_.size() + 1))});
  while (!settled_ && steps_ < std::min(needed, steps)) extend(effort);
  return settled_ || steps_ >= needed;
}

void Series::extend(const Effort& effort) {
  if (steps_ % 16 == 0 || now_.size() > 1000) effort.poll("following the chain, step", steps_);
  ++steps_;
  if (settled_) {
    const auto since = static_cast<double>(steps_ - *settled_);
    const double decay = -std::log1p(-leak_);
    const double lived = since * first_order(since * decay) / first_order(decay);
    for (Measure& measure : measures_)
      record(measure, measure.absorbed + measure.live * std::exp(-since * decay) + measure.gain * lived);
    return;
  }
  now_.swap(before_);
  ticks_.step(before_, now_, effort);
  if (steps_ % 16 == 0) {
    // Rounding would otherwise let the total drift in step with the count of ticks.
    const double total = std::accumulate(now_.begin(), now_.end(), 0.0);
    if (std::abs(total - mass_) > 1e-12 * mass_)
      for (double& value : now_) value *= mass_ / total;
  }
  for (std::size_t k = 0; k < weights_.size(); ++k) record(measures_[k], dot(weights_[k], now_));
  if (steps_ % 8 == 4 && has_settled()) settle();
}

// If one tick multiplies all live states by factors in [low, high], so does every later tick. Once the two differ
// only by rounding, further sweeps could be no more accurate than the geometric sequence that replaces them.
bool Series::has_settled() const {
  double low = HUGE_VAL, high = 0;
  for (std::size_t state = 0; state < now_.size(); ++state) {
    if (ticks_.graph.exit[state] == 0 || std::max(now_[state], before_[state]) < 1e-280) continue;
    const double ratio = now_[state] / before_[state];
    low = std::min(low, ratio);
    high = std::max(high, ratio);
    if (!(high - low <= 1e-14)) return false;
  }
  return true;
}

void Series::settle() {
  const Graph& graph = ticks_.graph;
  double live = 0, lost = 0;
  for (State state = 0; state < graph.size(); ++state) {
    const bool absorbing = graph.exit[state] == 0;
    const double gain = absorbing ? graph.in().dot(state, now_.data()) / ticks_.rate : 0;
    lost += gain;
    if (!absorbing) live += now_[state];
    for (std::size_t k = 0; k < weights_.size(); ++k) {
      (absorbing ? measures_[k].absorbed : measures_[k].live) += weights_[k][state] * now_[state];
      measures_[k].gain += weights_[k][state] * gain;
    }
  }
  leak_ = live > 0 ? lost / live : 0;
  // What is left at the edge of the number range has no shape to speak of, and must not stay for ever.
  if (live < 1e-270 * mass_)
    for (Measure& measure : measures_) measure.live = measure.gain = 0;
  settled_ = steps_;
}

// The Poisson mixture of the geometric sequence, for a time by which the earlier ticks have certainly passed.
double Series::beyond(const Measure& measure, double ticks, bool integrate) const {
  const auto settled = static_cast<double>(*settled_);
  const double decay = -std::log1p(-leak_), stretch = 1 / first_order(decay);
  const double span = ticks - settled * stretch, z = span * leak_;
  const double lived = span * first_order(z);
  if (!integrate) return measure.absorbed + measure.live * std::exp(-z) + measure.gain * lived;
  const double gained = measure.gain * settled * second_order(decay) * stretch * stretch +
                        measure.gain * span * (span * second_order(z));
  return (measure.sums[*settled_] + measure.absorbed * (ticks - settled) + measure.live * lived + gained) / ticks_.rate;
}

double Series::value(std::size_t weight, double time, bool integrate, const Effort& effort) {
  const Measure& measure = measures_[weight];
  const double mean = std::min(ticks_.rate * time, 1e308);
  if (settled_ && mean * (1 - leak_) > 2.0 * static_cast<double>(*settled_) + 3000)
    return beyond(measure, mean, integrate);
  const auto term = [&](std::size_t k) {
    while (steps_ < k) extend(effort);
    return integrate ? measure.sums[k] : measure.terms[k];
  };
  const auto mode = static_cast<std::size_t>(mean);
  double sum = term(mode), total = 1;
  // Away from the mode the weights fall faster than a geometric series with the latest ratio.
  const auto is_done = [&](double share, double ratio, std::size_t k) {
    const double rest = share * ratio / (1 - ratio);
    const double bound = integrate ? measure.bound * (static_cast<double>(k) + 1 / (1 - ratio)) : measure.bound;
    return share < kSmallest || (ratio < 1 && rest <= kTruncation && rest * bound <= kTruncation * sum);
  };
  double share = 1;
  for (std::size_t k = mode; k > 0 && !is_done(share, k / mean, k); --k) {
    share *= k / mean;
    total += share;
    sum += share * term(k - 1);
  }
  share = 1;
  for (std::size_t k = mode + 1; !is_done(share, mean / k, k); ++k) {
    share *= mean / k;
    total += share;
    sum += share * term(k);
  }
  return sum / total / (integrate ? ticks_.rate : 1);
}

}  // namespace failsight::markov
