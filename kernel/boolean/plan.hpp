// The steps that build a graph's diagram under one variable order.
#pragma once

#include "graph.hpp"

namespace failsight::boolean {

struct Plan {
  // `order` has the graph's variable gates from the top down. Throws Exhausted past `memory` bytes.
  Plan(const Graph& graph, const std::vector<uint32_t>& order, size_t memory);

  // Holds only variables, ANDs of two inputs, and choices on a variable that lies above both branches.
  // Gates 1 to `levels` are the variables, from the bottom up.
  Graph steps;
  uint32_t levels;
  // The last step that needs each step's result: 0 if none does, and kNone for a root.
  std::vector<uint32_t> last_use;

  size_t bytes() const { return size_t{steps.size()} * kBytesPerStep; }
  static constexpr size_t kBytesPerStep = 96;
};

}  // namespace failsight::boolean
