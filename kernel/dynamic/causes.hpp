// The minimal sets of faults that fail a module's one output, in some order.
#pragma once

#include <optional>
#include <vector>

#include "dynamic/tree.hpp"

namespace failsight::dynamic {

struct Causes {
  std::vector<Indices> sets;     // of events, the smallest first
  std::optional<Index> largest;  // the size up to which the list is whole, unless that is so for all sizes
};

// A fault is an event's own failure, in time or at the start. One that is certain at the start is a given, not a fault.
// The search ends after the sets of size `largest`, or when it has looked at about `effort` cells.
Causes minimal_causes(const Tree& tree, Index largest, std::size_t effort);

}  // namespace failsight::dynamic
