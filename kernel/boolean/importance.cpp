// The root's probability given each variable, from one pass up the diagram and one down.
#include <cmath>

#include "evaluate.hpp"

namespace failsight::boolean {
namespace {

constexpr const char* kActivity = "working out importance";
// A single point is worked out again when cancellation may have magnified its rounding errors by this much.
constexpr double kPointLoss = 1e3;
// 256 bits leave a difference of this size all its digits.
constexpr double kResolved = 1e-56;

// One number for each of several points.
template <size_t Width>
struct Row {
  double at[Width];

  static Row all(double value) {
    Row row;
    std::fill_n(row.at, Width, value);
    return row;
  }
  Row& operator+=(const Row& other) {
    for (size_t lane = 0; lane < Width; ++lane) at[lane] += other.at[lane];
    return *this;
  }
  friend Row operator+(Row left, const Row& right) { return left += right; }
  friend Row operator*(Row left, const Row& right) {
    for (size_t lane = 0; lane < Width; ++lane) left.at[lane] *= right.at[lane];
    return left;
  }
  Row magnitude() const {
    Row row;
    for (size_t lane = 0; lane < Width; ++lane) row.at[lane] = std::abs(at[lane]);
    return row;
  }
};

// The probability of the paths that pass over a level, by the level at which they land. It is only ever added to, so
// no digits are lost. Levels count from 1 within their part.
template <class Value>
class Overpasses {
 public:
  void reset(size_t levels) {
    tree_.assign(levels + 2, {});
    recent_.assign(levels + 1, {});
    is_recent_.assign(levels + 1, false);
  }
  void add(uint32_t landing, const Value& value) {
    if (!std::exchange(is_recent_[landing], true)) landings_.push_back(landing);
    recent_[landing] += value;
  }
  Value over(uint32_t level) {
    for (const uint32_t landing : landings_) {
      for (size_t at = landing + 1; at < tree_.size(); at += at & (0 - at)) tree_[at] += recent_[landing];
      recent_[landing] = {};
      is_recent_[landing] = false;
    }
    landings_.clear();
    Value sum{};
    for (size_t at = level; at > 0; at &= at - 1) sum += tree_[at];
    return sum;
  }

 private:
  std::vector<Value> tree_, recent_;  // A Fenwick tree, and what is yet to enter it.
  std::vector<uint8_t> is_recent_;
  std::vector<uint32_t> landings_;
};

template <size_t Width>
class Sweep {
 public:
  using Value = Row<Width>;
  struct Level {
    Value q, r, failed, sound, birnbaum;
    // Birnbaum's measure within the level's own part, and the size of the terms that cancelled in it and in the whole.
    Value local, local_doubt, doubt;
  };
  static constexpr size_t kBytesPerNode = 5 * sizeof(Value);

  Sweep(const Diagram& diagram, Effort& effort) : levels(diagram.levels.size()), diagram_(diagram), effort_(effort) {
    effort.require(diagram.nodes.bytes() + diagram.nodes.size() * kBytesPerNode);
  }

  // Set `q` and `r` of the variables' levels first.
  std::vector<Level> levels;

  void run() {
    ascend();
    descend();
    differentiate(nullptr);
  }

  void differentiate(const double* differences) {
    weight_.zeros(diagram_.nodes.size());
    const Edge root = diagram_.roots[0];
    Level part{};
    for (auto level = static_cast<uint32_t>(levels.size()); level-- > 1;) {
      if (is_top(level)) {
        part = {};
        part.birnbaum = Value::all(root & 1 ? -1 : 1);
        if (level + 1 < levels.size()) part = levels[user_[level]];
        weight_[diagram_.first_node(level)] = Value::all(1);
      }
      Level& own = levels[level];
      own.local = own.local_doubt = {};
      for (uint32_t node = diagram_.first_node(level); node < diagram_.levels[level].end; ++node) {
        effort_.check(node, kActivity);
        const Edge high = diagram_.nodes[node].high, low = diagram_.nodes[node].low;
        const Value weight = weight_[node];
        Value gap, lost;
        for (size_t lane = 0; lane < Width; ++lane) {
          const Difference found({value_[high].at[lane], value_[high ^ 1].at[lane]},
                                 {value_[low].at[lane], value_[low ^ 1].at[lane]});
          gap.at[lane] = found.value;
          lost.at[lane] = found.scale > 16 * std::abs(found.value) ? found.scale : 0;
        }
        own.local += weight * (differences ? Value::all(differences[node]) : gap);
        own.local_doubt += weight.magnitude() * lost;
        weight_[high >> 1] += weight * own.q * Value::all(high & 1 ? -1 : 1);
        weight_[low >> 1] += weight * own.r;
      }
      own.birnbaum = part.birnbaum * own.local;
      own.doubt = (part.birnbaum.magnitude() + part.doubt * Value::all(1e-16)) * own.local_doubt +
                  part.doubt * own.local.magnitude();
    }
  }

 private:
  bool is_top(uint32_t level) const { return level + 1 == levels.size() || diagram_.levels[level + 1].base > level; }

  void ascend() {
    value_.resize(2 * diagram_.nodes.size());
    value_[kFalse] = {};
    value_[kTrue] = Value::all(1);
    user_.resize(levels.size());
    for (uint32_t level = 1; level < levels.size(); ++level) {
      Level& own = levels[level];
      if (const Edge module = diagram_.levels[level].module; module != kFalse) {
        own.q = value_[module];
        own.r = value_[module ^ 1];
        user_[diagram_.level(module)] = level;
      }
      const Value q = own.q, r = own.r;
      for (uint32_t node = diagram_.first_node(level); node < diagram_.levels[level].end; ++node) {
        effort_.check(node, kActivity);
        const Edge high = diagram_.nodes[node].high, low = diagram_.nodes[node].low;
        value_[2 * node] = q * value_[high] + r * value_[low];
        value_[2 * node + 1] = q * value_[high ^ 1] + r * value_[low ^ 1];
      }
    }
    levels[0].failed = levels[0].sound = value_[diagram_.roots[0]];
  }

  // The root's probability is linear in a module's two odds, so a module starts with the root's conditionals on it.
  void descend() {
    weight_.zeros(2 * diagram_.nodes.size());
    weight_[diagram_.roots[0]] = Value::all(1);
    for (auto level = static_cast<uint32_t>(levels.size()); level-- > 1;) {
      const uint32_t floor = diagram_.levels[level].base - 1;
      if (is_top(level)) overpasses_.reset(level - floor);
      const auto pass = [&](Edge edge, const Value& weight, const Value& outcome) {
        weight_[edge] += weight;
        overpasses_.add(edge <= kTrue ? 0 : diagram_.level(edge) - floor, outcome);
      };
      Level& own = levels[level];
      Value failed = overpasses_.over(level - floor), sound = failed;
      for (Edge edge = 2 * diagram_.first_node(level); edge < 2 * diagram_.levels[level].end; ++edge) {
        effort_.check(edge, kActivity);
        const Value weight = weight_[edge];
        if (std::all_of(weight.at, weight.at + Width, [](double lane) { return lane == 0; })) continue;
        const auto [high, low] = diagram_.branches(edge);
        const Value if_high = weight * value_[high], if_low = weight * value_[low];
        failed += if_high;
        sound += if_low;
        pass(high, weight * own.q, if_high * own.q);
        pass(low, weight * own.r, if_low * own.r);
      }
      own.failed = failed;
      own.sound = sound;
      if (const Edge module = diagram_.levels[level].module; module != kFalse) {
        weight_[module] = failed;
        weight_[module ^ 1] = sound;
      }
    }
  }

  const Diagram& diagram_;
  Effort& effort_;
  Buffer<Value> value_;         // The probability of each edge.
  Buffer<Value> weight_;        // The derivative of the root's probability by that of each edge, or each node.
  std::vector<uint32_t> user_;  // For a module's top level, the level that tests the module.
  Overpasses<Value> overpasses_;
};

struct Sums {
  std::vector<Conditional> values;
  std::vector<double> doubts;

  explicit Sums(size_t levels) : values(levels), doubts(levels) {}

  void add(size_t level, double weight, const Conditional& value, double doubt) {
    values[level].failed += weight * value.failed;
    values[level].sound += weight * value.sound;
    values[level].birnbaum += weight * value.birnbaum;
    doubts[level] += std::abs(weight) * doubt;
  }
};

// Sums each half of the points on its own, so that the order of the additions is the same with one thread or two.
template <class SumRange>
Sums sum_halves(const Diagram& diagram, size_t points, size_t bytes_per_node, Effort& effort, SumRange&& sum_range) {
  Sums halves[] = {Sums(diagram.levels.size()), Sums(diagram.levels.size())};
  const size_t nodes = diagram.nodes.size(), bounds[] = {0, (points + 1) / 2, points};
  effort.share(2, nodes * points > 100'000 && 3 * nodes * bytes_per_node < effort.memory, kActivity,
               [&](size_t half, unsigned) { sum_range(bounds[half], bounds[half + 1], halves[half]); });
  for (size_t level = 0; level < diagram.levels.size(); ++level) {
    halves[0].add(level, 1, halves[1].values[level], halves[1].doubts[level]);
  }
  return std::move(halves[0]);
}

Sums sum_in_blocks(const Diagram& diagram, const Points& points, const double* weights, Effort& effort) {
  return sum_halves(diagram, points.count, Sweep<4>::kBytesPerNode, effort, [&](size_t first, size_t end, Sums& sums) {
    Sweep<4> sweep(diagram, effort);
    for (; first < end; first += 4) {
      effort.check(kActivity);
      const size_t lanes = std::min<size_t>(4, end - first);
      for (size_t level = 1; level < sweep.levels.size(); ++level) {
        const uint32_t variable = diagram.levels[level].variable;
        for (size_t lane = 0; lane < lanes && variable != kNone; ++lane) {
          sweep.levels[level].q.at[lane] = points.q(variable, first + lane);
          sweep.levels[level].r.at[lane] = points.r(variable, first + lane);
        }
      }
      sweep.run();
      for (size_t level = 0; level < sweep.levels.size(); ++level) {
        const auto& own = sweep.levels[level];
        for (size_t lane = 0; lane < lanes; ++lane) {
          sums.add(level, weights[first + lane], {own.failed.at[lane], own.sound.at[lane], own.birnbaum.at[lane]},
                   own.doubt.at[lane]);
        }
      }
    }
  });
}

}  // namespace

std::vector<Conditional> conditionals(const Diagram& diagram, const std::vector<Odds>& given, Effort& effort) {
  Sweep<1> sweep(diagram, effort);
  auto& levels = sweep.levels;
  for (size_t level = 1; level < levels.size(); ++level) {
    levels[level].q = {given[level].q};
    levels[level].r = {given[level].r};
  }
  sweep.run();
  std::vector<Odds> with_modules;
  for (const auto& level : levels) with_modules.push_back({level.q.at[0], level.r.at[0]});
  for (const bool widest : {false, true}) {
    const auto doubtful = [&](const auto& level) {
      const double size = std::abs(level.local.at[0]);
      return level.local_doubt.at[0] > kPointLoss * size && (!widest || size < kResolved);
    };
    if (std::none_of(levels.begin(), levels.end(), doubtful)) break;
    sweep.differentiate(exact_differences(diagram, with_modules, widest, effort).data());
  }
  std::vector<Conditional> result;
  for (const auto& level : levels) {
    // Adding zero turns a negative zero into a plain one.
    result.push_back({std::min(level.failed.at[0], 1.0), std::min(level.sound.at[0], 1.0), level.birnbaum.at[0] + 0.0});
  }
  return result;
}

std::vector<Conditional> weighted_conditionals(const Diagram& diagram, const Points& points, const double* weights,
                                               Effort& effort) {
  if (2 * diagram.nodes.size() * Sweep<4>::kBytesPerNode < effort.memory) {
    Sums sums = sum_in_blocks(diagram, points, weights, effort);
    size_t level = sums.values.size();
    while (--level > 0 && !(sums.doubts[level] > kBatchLoss * std::abs(sums.values[level].birnbaum))) {}
    if (level == 0) return std::move(sums.values);
  }
  const auto one_by_one = [&](size_t first, size_t end, Sums& sums) {
    for (size_t point = first; point < end; ++point) {
      effort.check(kActivity);
      const auto found = conditionals(diagram, odds_at(diagram, points, point), effort);
      for (size_t level = 0; level < found.size(); ++level) sums.add(level, weights[point], found[level], 0);
    }
  };
  return sum_halves(diagram, points.count, 3 * Sweep<1>::kBytesPerNode, effort, one_by_one).values;
}

}  // namespace failsight::boolean
