// The root's probability given each variable, from one pass up the diagram and one down.
#include <cmath>

#include "evaluate.hpp"

namespace failsight::boolean {
namespace {

constexpr const char* kActivity = "working out importance";
// A difference is worked out again when cancellation may have magnified its rounding errors by this much.
constexpr double kMaxLoss = 1e3;
// 256 bits leave a difference of this size all its digits.
constexpr double kResolved = 1e-56;

// The probability of the paths that pass over a level, by the level at which they land. It is only ever added to, so
// no digits are lost. Levels count from 1 within their part.
class Overpasses {
 public:
  void reset(size_t levels) {
    tree_.assign(levels + 2, 0);
    recent_.assign(levels + 1, 0);
    landings_.clear();
  }
  void add(uint32_t landing, double value) {
    if (recent_[landing] == 0 && value != 0) landings_.push_back(landing);
    recent_[landing] += value;
  }
  double over(uint32_t level) {
    for (const uint32_t landing : landings_) {
      const double value = std::exchange(recent_[landing], 0);
      for (size_t at = landing + 1; at < tree_.size(); at += at & (0 - at)) tree_[at] += value;
    }
    landings_.clear();
    double sum = 0;
    for (size_t at = level; at > 0; at &= at - 1) sum += tree_[at];
    return sum;
  }

 private:
  std::vector<double> tree_, recent_;  // A Fenwick tree, and what is yet to enter it.
  std::vector<uint32_t> landings_;
};

class Sweep {
 public:
  Sweep(const Diagram& diagram, const std::vector<Odds>& given, Effort& effort)
      : diagram_(diagram),
        effort_(effort),
        chance_(edge_probabilities(diagram, given)),
        odds_(given),
        results_(given.size()) {
    for (size_t level = 1; level < odds_.size(); ++level) {
      if (const Edge module = diagram.levels[level].module; module != kFalse) odds_[level] = odds(module);
    }
  }

  std::vector<Conditional> run() {
    sum_paths();
    double doubtful = differentiate(nullptr);
    if (doubtful < INFINITY) doubtful = differentiate(exact_differences(diagram_, odds_, false, effort_).data());
    if (doubtful < kResolved) differentiate(exact_differences(diagram_, odds_, true, effort_).data());
    return std::move(results_);
  }

 private:
  Odds odds(Edge edge) const { return {chance_[edge], chance_[edge ^ 1]}; }

  // The root's probability is linear in a module's two odds, so a module starts with the root's conditionals on it.
  void sum_paths() {
    weight_.zeros(2 * diagram_.nodes.size());
    weight_[diagram_.roots[0]] = 1;
    results_[0].failed = results_[0].sound = std::min(chance_[diagram_.roots[0]], 1.0);
    Overpasses overpasses;
    for (auto level = static_cast<uint32_t>(odds_.size()); level-- > 1;) {
      const uint32_t floor = diagram_.levels[level].base - 1;
      if (diagram_.is_top(level)) overpasses.reset(level - floor);
      const auto pass = [&](Edge edge, double weight) {
        weight_[edge] += weight;
        overpasses.add(edge <= kTrue ? 0 : diagram_.level(edge) - floor, weight * chance_[edge]);
      };
      double failed = overpasses.over(level - floor), sound = failed;
      for (Edge edge = 2 * diagram_.first_node(level); edge < 2 * diagram_.levels[level].end; ++edge) {
        effort_.check(edge, kActivity);
        const double weight = weight_[edge];
        if (weight == 0) continue;
        const auto [high, low] = diagram_.branches(edge);
        failed += weight * chance_[high];
        sound += weight * chance_[low];
        pass(high, weight * odds_[level].q);
        pass(low, weight * odds_[level].r);
      }
      results_[level] = {std::min(failed, 1.0), std::min(sound, 1.0), 0};
      if (const Edge module = diagram_.levels[level].module; module != kFalse) {
        weight_[module] = failed;
        weight_[module ^ 1] = sound;
      }
    }
  }

  // Sets Birnbaum's measure by the chain rule, with the nodes' `differences` if they are given. Returns the smallest
  // derivative within a part for which subtracting doubles will not do, or infinity.
  double differentiate(const double* differences) {
    weight_.zeros(diagram_.nodes.size());
    weight_[diagram_.roots[0] >> 1] = diagram_.roots[0] & 1 ? -1 : 1;
    double part = 1, doubtful = INFINITY;
    for (auto level = static_cast<uint32_t>(odds_.size()); level-- > 1;) {
      if (diagram_.is_top(level)) part = std::exchange(weight_[diagram_.first_node(level)], 1);
      double sum = 0, scale = 0;
      for (uint32_t node = diagram_.first_node(level); node < diagram_.levels[level].end; ++node) {
        effort_.check(node, kActivity);
        const Edge high = diagram_.nodes[node].high, low = diagram_.nodes[node].low;
        const double weight = weight_[node];
        const Difference found(odds(high), odds(low));
        sum += weight * (differences ? differences[node] : found.value);
        scale += std::abs(weight) * found.scale;
        weight_[high >> 1] += (high & 1 ? -weight : weight) * odds_[level].q;
        weight_[low >> 1] += weight * odds_[level].r;
      }
      if (part != 0 && scale > kMaxLoss * std::abs(sum)) doubtful = std::min(doubtful, std::abs(sum));
      // Adding zero turns a negative zero into a plain one.
      weight_[diagram_.levels[level].module >> 1] = results_[level].birnbaum = part * sum + 0.0;
    }
    return doubtful;
  }

  const Diagram& diagram_;
  Effort& effort_;
  const Buffer<double> chance_;  // For each edge.
  Buffer<double> weight_;        // The derivative of the root's probability by that of each edge, or each node.
  std::vector<Odds> odds_;
  std::vector<Conditional> results_;
};

}  // namespace

std::vector<Conditional> conditionals(const Diagram& diagram, const std::vector<Odds>& given, Effort& effort) {
  effort.require(4 * diagram.nodes.bytes());
  return Sweep(diagram, given, effort).run();
}

}  // namespace failsight::boolean
