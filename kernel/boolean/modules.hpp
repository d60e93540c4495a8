// Splits a graph into parts that can be solved one by one.
#pragma once

#include "graph.hpp"

namespace failsight::boolean {

// Regroups the inputs of each AND, so that those which share nothing with the others form gates of their own.
Graph group_independent(const Graph& graph);

// Which gates are modules: all that lies below one is used only through it.
std::vector<bool> find_modules(const Graph& graph);

// Gates that share one diagram. Their other inputs are variables or earlier modules.
struct Part {
  std::vector<uint32_t> gates;    // Ascending.
  std::vector<uint32_t> outputs;  // One module, or some roots that are not modules.
};

// Each part comes after the modules that it uses.
std::vector<Part> split(const Graph& graph, const std::vector<bool>& is_module);

}  // namespace failsight::boolean
