// Builds a graph's diagram under several variable orders at once, and keeps the one that needs the least work.
#pragma once

#include <memory>

#include "bdd.hpp"
#include "ordering.hpp"
#include "plan.hpp"

namespace failsight::boolean {

// The building of one diagram, which can be paused.
class Attempt {
 public:
  Attempt(const Graph& graph, std::vector<uint32_t> variable_order, size_t memory, Effort& effort);

  // Goes on until done, or until the work so far has passed `limit`.
  void run(const std::atomic<uint64_t>& limit, size_t memory);
  bool done() const { return next_ == plan_.steps.size(); }
  // The share of the steps that are behind it.
  double progress() const { return static_cast<double>(next_ - plan_.levels) / (plan_.steps.size() - plan_.levels); }
  Edges roots() const;

  const std::vector<uint32_t> order;
  Bdd bdd;

 private:
  void collect();

  Effort& effort_;
  const Plan plan_;
  Edges results_;
  uint32_t next_ = 1;
  bool begun_ = false;
  size_t collect_at_;
};

// The winner depends on counted work alone, so it is the same on any machine and with any number of threads.
// With `ordered`, the order of the variables' numbers goes first.
std::unique_ptr<Attempt> race(const Graph& graph, bool ordered, size_t memory, Effort& effort);

}  // namespace failsight::boolean
