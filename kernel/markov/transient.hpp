// Probabilities over time. Every sum has non-negative terms, and ends only when the rest is small beside the result.
#pragma once

#include <memory>
#include <optional>

#include "markov/graph.hpp"

namespace failsight::markov {

// Probabilities below this are taken as zero, which keeps the arithmetic out of the subnormal range.
constexpr double kSmallest = 1e-300;
constexpr double kTruncation = 1e-16;

double dot(const Vector& left, const Vector& right);

// The chain seen at the ticks of a Poisson clock that is faster than all of its states (uniformisation).
class Ticks {
 public:
  explicit Ticks(const Graph& graph);

  void step(const Vector& from, Vector& to, const Effort& effort) const;
  // The distribution after `time`, or with `integrate` the time spent in each state until then.
  Vector advance(Vector start, double time, bool integrate, const Effort& effort) const;
  // The most steps worth taking.
  double most_steps() const;
  [[noreturn]] void refuse(double time) const;

  const Graph& graph;
  const double rate;

 private:
  Vector stay_;
};

// Weighted sums of the distribution after each tick, kept so that further times cost no further sweeps.
class Series {
 public:
  Series(const Ticks& ticks, Vector start, std::vector<Vector> weights);

  bool serves(const Vector& start, const std::vector<Vector>& weights) const;
  // Takes at most `steps` in all, and says whether `time` is then within reach.
  bool prepare(double time, double steps, const Effort& effort);
  double value(std::size_t weight, double time, bool integrate, const Effort& effort);

 private:
  struct Measure {
    Vector terms, sums;  // sums[k] adds the terms before k
    double bound = 0;
    // Once the shape has settled: the part in absorbing states, the rest, and the first part's gain in one tick.
    double absorbed = 0, live = 0, gain = 0;
  };

  void extend(const Effort& effort);
  void record(Measure& measure, double term);
  bool has_settled() const;
  void settle();
  double beyond(const Measure& measure, double ticks, bool integrate) const;

  const Ticks& ticks_;
  const Vector start_;
  const std::vector<Vector> weights_;
  std::vector<Measure> measures_;
  Vector now_, before_;
  double mass_;
  std::size_t steps_ = 0;
  std::optional<std::size_t> settled_;
  double leak_ = 0;  // the share of the live mass that each tick absorbs
};

// Dense transition matrices over 1, 2, 4, ... short steps (scaling and squaring), for stiff chains.
class Powers {
 public:
  explicit Powers(const Ticks& ticks);

  // The multiplications still needed to reach `time`; infinite if the matrices would not fit.
  double cost(double time, const Effort& effort) const;
  // Calls visit(index, distribution) for each time.
  void each(const Vector& start, const Vector& times, const std::function<void(std::size_t, const Vector&)>& visit,
            const Effort& effort);
  Vector occupation(const Vector& start, double time, const Effort& effort);
  // The number of matrices that `time` needs.
  int levels(double time) const;

 private:
  const Vector& matrix(int level, const Effort& effort);
  Vector apply(const Vector& row, int level, const Effort& effort);
  std::vector<int> digits(double time, double& rest) const;

  const Ticks& ticks_;
  const std::size_t size_;
  const int exponent_;  // the shortest step lasts 2^exponent_ hours
  std::vector<Vector> matrices_;
  bool settled_ = false;
};

// Picks the cheaper method for each question, and keeps what can serve the next one.
class Transient {
 public:
  explicit Transient(const Graph& graph) : ticks_(graph), powers_(ticks_) {}

  // A row over `times` for each weight.
  std::vector<Vector> weighted(const Vector& start, const std::vector<Vector>& weights, const Vector& times,
                               bool integrate, const Effort& effort);
  // Whether `weighted` needs no more than `steps` sweeps to reach `time`. Those that it takes to find out are kept.
  bool reaches(const Vector& start, const std::vector<Vector>& weights, double time, double steps,
               const Effort& effort);
  std::vector<Vector> distributions(const Vector& start, const Vector& times, const Effort& effort);
  Vector occupation(const Vector& start, double time, const Effort& effort);

 private:
  double steps_worth_powers(const Vector& times, const Effort& effort) const;
  bool sweeps_are_cheaper(const Vector& times, const Effort& effort);

  Ticks ticks_;
  Powers powers_;
  std::unique_ptr<Series> series_;
  double swept_ = 0;  // steps already spent that the matrices would have saved
};

}  // namespace failsight::markov
