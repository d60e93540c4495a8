// Lays a graph out on a line so that few wires pass any one point.
//
// A level of the diagram must tell apart the values on the wires that pass it, so its width grows about exponentially
// with their number. The sum of those estimates is lowered on ever coarser copies of the graph, as in multilevel
// partitioning: clusters find their rough places first, and are then taken apart and sifted.
#pragma once

#include "effort.hpp"
#include "graph.hpp"

namespace failsight::boolean {

// Layouts leave out a wire with more ends than this, which is slow to follow and tends to pass almost everywhere.
constexpr size_t kMaxEnds = 256;

// The graph's variable gates in the best of `tries` layouts. A wire joins a gate to its users; with `gate_wires`,
// another joins it to its inputs. Each `seed` gives other layouts.
std::vector<uint32_t> arrange(const Graph& graph, bool gate_wires, unsigned tries, uint64_t seed, Effort& effort);

}  // namespace failsight::boolean
