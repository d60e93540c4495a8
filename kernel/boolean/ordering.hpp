// Rules for the order of a diagram's variables. None is best for all trees.
#pragma once

#include "graph.hpp"

namespace failsight::boolean {

enum class Rule { LightFirst, HeavyFirst, AsGiven, SharedFirst, Ascending, Descending };

// The graph's variable gates, from the top of the diagram down.
std::vector<uint32_t> order_variables(const Graph& graph, Rule rule);

}  // namespace failsight::boolean
