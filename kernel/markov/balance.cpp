#include "markov/balance.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

namespace failsight::markov {

namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kNegligible = 1e-280;
constexpr State kAlwaysEliminate = 300;
constexpr std::size_t kFirstSweeps = 300;
constexpr std::size_t kStint = 100;
constexpr std::size_t kUndampedSweeps = 40;
constexpr double kMaxSweptTransitions = 5e10;
constexpr double kMaxSweeps = 2e5;
constexpr double kMaxHubs = 64;

// A state that the chain passes through often, so that excursions from it are short.
State busiest(const Graph& graph) {
  const Rows& in = graph.in();
  Vector share(graph.size()), flow(graph.size());
  for (State state = 0; state < graph.size(); ++state) share[state] = 1 / graph.exit[state];
  // Sweeps run both ways, so that the flow gathers whichever way the states are numbered.
  for (int sweep = 0; sweep < 6; ++sweep) {
    for (State k = 0; k < graph.size(); ++k) {
      const State state = sweep % 2 ? k : graph.size() - 1 - k;
      flow[state] = in.dot(state, share.data());
      share[state] = flow[state] / graph.exit[state];
    }
  }
  return static_cast<State>(std::max_element(flow.begin(), flow.end()) - flow.begin());
}

// The expected time in each state, from leaving a hub at its rates until any hub is reached.
struct Excursion {
  Vector time;
  std::optional<State> trap;  // if the bounds did not close: the busiest state of what is still under way
};

// The times are x = d + dG + dG^2 + ..., where G >= 0 is one sweep. The terms are computed one from another, never as
// differences. If low * d <= dG <= high * d in every entry and high < 1, then what remains of the sum lies between
// d / (1 - low) and d / (1 - high): a bound, where a small step would prove nothing.
Excursion excursion(const Graph& graph, State hub, const Mask& is_hub, std::size_t sweeps, double tolerance,
                    const Effort& effort) {
  const Rows& in = graph.in();
  const State size = graph.size();
  Vector sum(size, 0.0), term(size, 0.0), next(size, 0.0);
  graph.out.each(hub, [&](State target, double rate) { next[target] += rate; });
  for (State state = 0; state < size; ++state)
    if (!is_hub[state]) term[state] = (next[state] + in.dot(state, term.data())) / graph.exit[state];
  sum[hub] = 1;
  double gap = kInfinity;
  for (std::size_t sweep = 0; sweep < sweeps; ++sweep) {
    effort.poll("balancing the chain, sweep", sweep);
    next = term;
    double low = 1, high = 0;
    for (State state = 0; state < size; ++state) {
      if (is_hub[state]) continue;
      next[state] = in.dot(state, next.data()) / graph.exit[state];
      if (!std::isfinite(next[state])) return {{}, state};
      if (std::max(next[state], term[state]) < kNegligible) continue;
      const double ratio = next[state] / term[state];
      low = std::min(low, ratio);
      high = std::max(high, ratio);
    }
    low = std::min(low, high);
    constexpr double kRounding = 1e-15;
    const double least = 1 / (1 - low + kRounding), most = 1 / (1 - high - kRounding);
    bool closed = high + kRounding < 1;
    for (State state = 0; closed && state < size; ++state)
      closed = term[state] < kNegligible ||
               term[state] * (most - least) <= tolerance * (sum[state] + term[state] * least);
    // Damping breaks the cycles that would keep the ratios apart for ever.
    const double step = closed ? (least + most) / 2 : sweep < kUndampedSweeps ? 1.0 : 0.875;
    for (State state = 0; state < size; ++state) sum[state] += step * term[state];
    if (closed) return {std::move(sum), std::nullopt};
    for (State state = 0; state < size; ++state) term[state] = (1 - step) * term[state] + step * next[state];
    if (sweep % kStint == kStint - 1) {
      // While the bounds close steadily, going on costs less than any other way.
      const double before = std::exchange(gap, (high - low) * std::accumulate(term.begin(), term.end(), 0.0));
      if (gap < 0.1 * before) sweeps = std::max(sweeps, sweep + 1 + kStint);
    }
  }
  for (State state = 0; state < size; ++state) term[state] *= graph.exit[state];
  return {{}, static_cast<State>(std::max_element(term.begin(), term.end()) - term.begin())};
}

// The stationary distribution by Gauss-Seidel sweeps, or nothing unless bounds on every entry close to `tolerance`.
// Where parts change at very different speeds, an excursion is caught for long among states far from its hub. The
// busiest of them then becomes a hub too, and the small chain among the hubs weighs their excursions.
std::optional<Vector> iterate(const Graph& graph, std::size_t sweeps, double tolerance, std::size_t most_hubs,
                              const Effort& effort) {
  most_hubs = std::min(most_hubs, 1 + static_cast<std::size_t>(effort.memory / (32.0 * graph.size())));
  States hubs{busiest(graph)};
  Mask is_hub(graph.size(), 0);
  std::vector<Vector> times;
  Rows among;
  while (times.size() < hubs.size()) {
    is_hub[hubs.back()] = 1;
    const auto from = static_cast<State>(times.size());
    Excursion found = excursion(graph, hubs[from], is_hub, sweeps, tolerance, effort);
    if (found.trap) {
      if (hubs.size() >= most_hubs || is_hub[*found.trap]) return std::nullopt;
      hubs.push_back(*found.trap);
      continue;
    }
    for (State to = 0; to < static_cast<State>(hubs.size()); ++to)
      if (const double rate = graph.in().dot(hubs[to], found.time.data()); to != from && rate > 0) among.add(to, rate);
    among.end_row();
    times.push_back(std::move(found.time));
  }
  const Vector weights = *eliminate(Graph(std::move(among)), effort);
  Vector shares(graph.size(), 0.0);
  for (std::size_t k = 0; k < hubs.size(); ++k)
    for (State state = 0; state < graph.size(); ++state) shares[state] += weights[k] * times[k][state];
  const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
  for (double& share : shares) share /= total;
  return shares;
}

// As many as cost less than elimination would, which is little for lines and grids of states.
std::size_t hubs_worth_trying(const Graph& graph) {
  if (graph.transitions() < 5 * static_cast<std::size_t>(graph.size())) return 1;
  const double each = 2.0 * kFirstSweeps * static_cast<double>(graph.transitions());
  const double work = std::min(std::pow(graph.size(), 3) / 30, kMaxSweptTransitions);
  return static_cast<std::size_t>(std::clamp(work / each, 1.0, kMaxHubs));
}

Vector stationary(const Graph& graph, const Effort& effort) {
  std::optional<Vector> shares;
  if (graph.size() > kAlwaysEliminate)
    shares = iterate(graph, kFirstSweeps, 1e-13, hubs_worth_trying(graph), effort);
  if (!shares) shares = eliminate(graph, effort);
  if (shares) return *std::move(shares);
  const auto sweeps = static_cast<std::size_t>(
      std::min(kMaxSweeps, kMaxSweptTransitions / static_cast<double>(graph.transitions())));
  shares = iterate(graph, sweeps, 1e-10, 1, effort);
  if (shares) return *std::move(shares);
  throw Exhausted("steps", "the solver did not converge in " + std::to_string(sweeps) + " sweeps over " +
                              std::to_string(graph.size()) + " states, which are too many to eliminate; " +
                              "model the parts that change far more slowly than the rest apart from it");
}

// How `drain` treats a chain.
struct Draining {
  double leak;  // a further rate at which every state is left
  std::function<Vector(const Graph&)> stationary;
};

Draining plainly(const Effort& effort) {
  return {0, [&effort](const Graph& graph) { return stationary(graph, effort); }};
}

// One class as a chain of its own. With `entering`, a last state takes all that leaves and feeds it back in.
Rows class_rows(const Graph& graph, const Classes& classes, State index, const Vector* entering, double leak,
                States& number) {
  const States members = classes.at(index);
  const auto outside = static_cast<State>(members.size());
  for (State k = 0; k < outside; ++k) number[members[k]] = k;
  Rows rows;
  for (State state : members) {
    graph.out.each(state, [&](State target, double rate) {
      rows.add(classes.of[target] == index ? number[target] : outside, rate);
    });
    if (leak > 0) rows.add(outside, leak);
    rows.end_row();
  }
  if (entering == nullptr) return rows;
  for (State k = 0; k < outside; ++k)
    if ((*entering)[k] > 0) rows.add(k, (*entering)[k]);
  rows.end_row();
  return rows;
}

// The expected time in each member of a class that is left in the end, given what enters each.
Vector stays(const Graph& graph, const Classes& classes, State index, const Vector& arrivals, States& number,
             const Draining& how) {
  Vector entering;
  for (std::size_t k = classes.first[index]; k < classes.first[index + 1]; ++k)
    entering.push_back(arrivals[classes.members[k]]);
  const double total = std::accumulate(entering.begin(), entering.end(), 0.0);
  if (total == 0 || std::isinf(total)) return Vector(entering.size(), total);
  for (double& value : entering) value /= total;
  Vector shares = how.stationary(Graph(class_rows(graph, classes, index, &entering, how.leak, number)));
  const double outside = shares.back();
  shares.pop_back();
  for (double& share : shares) share = share > 0 ? share / outside * total : 0;
  return shares;
}

// Follows `arrivals` through the classes in order, adding to it what each passes on. Returns the expected stays.
Vector drain(const Graph& graph, const Classes& classes, Vector& arrivals, const Draining& how) {
  Vector time(graph.size(), 0.0);
  States number(graph.size());
  const auto settle = [&](State state, double stay) {
    time[state] = stay;
    graph.out.each(state, [&](State target, double rate) {
      if (classes.of[target] != classes.of[state]) arrivals[target] += stay * rate;
    });
  };
  for (State index = 0; index < classes.size(); ++index) {
    const std::size_t first = classes.first[index], count = classes.first[index + 1] - first;
    const State* members = &classes.members[first];
    if (how.leak == 0 && is_closed(graph, classes, index)) {
      for (std::size_t k = 0; k < count; ++k) time[members[k]] = kInfinity;
    } else if (count == 1) {
      settle(members[0], arrivals[members[0]] / (graph.exit[members[0]] + how.leak));
    } else {
      const Vector found = stays(graph, classes, index, arrivals, number, how);
      for (std::size_t k = 0; k < count; ++k) settle(members[k], found[k]);
    }
  }
  return time;
}

}  // namespace

Vector sojourn(const Graph& graph, const Vector& start, const Mask& inside, const Effort& effort) {
  Vector arrivals = start;
  return drain(graph, classify(graph, start, inside), arrivals, plainly(effort));
}

Vector after_random_time(const Graph& graph, const Vector& start, double mean, std::size_t sweeps,
                         const Effort& effort) {
  const auto solve = [&](const Graph& part) {
    auto shares = part.size() > kAlwaysEliminate ? iterate(part, sweeps, 1e-13, 1, effort) : eliminate(part, effort);
    if (!shares) throw Exhausted("steps", "the solver did not converge in " + std::to_string(sweeps) + " sweeps");
    return *std::move(shares);
  };
  Vector arrivals = start;
  Vector shares = drain(graph, classify(graph, start, {}), arrivals, {1 / mean, solve});
  for (double& share : shares) share /= mean;
  return shares;
}

Vector limit(const Graph& graph, const Vector& start, const Effort& effort) {
  const Classes classes = classify(graph, start, {});
  if (classes.size() == 1 && classes.members.size() == start.size() && graph.size() > 1) {
    Vector shares = stationary(graph, effort);
    const double mass = std::accumulate(start.begin(), start.end(), 0.0);
    for (double& share : shares) share *= mass;
    return shares;
  }
  States closed, number(graph.size());
  for (State index = 0; index < classes.size(); ++index)
    if (is_closed(graph, classes, index)) closed.push_back(index);
  Vector arrivals = start, result(graph.size(), 0.0);
  if (closed.size() > 1) drain(graph, classes, arrivals, plainly(effort));
  for (State index : closed) {
    const States members = classes.at(index);
    double mass = 0;
    for (State state : members) mass += arrivals[state];
    if (closed.size() == 1) mass = std::accumulate(start.begin(), start.end(), 0.0);
    if (!std::isfinite(mass)) throw Exhausted("steps", "the chain takes more than 1e308 hours to reach its limit");
    Vector shares{1.0};
    if (members.size() > 1) shares = stationary(Graph(class_rows(graph, classes, index, nullptr, 0, number)), effort);
    for (std::size_t k = 0; k < members.size(); ++k) result[members[k]] = mass * shares[k];
  }
  return result;
}

}  // namespace failsight::markov
