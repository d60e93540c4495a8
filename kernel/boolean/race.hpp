// Builds a graph's diagram under several variable orders at once, and keeps the first to finish.
#pragma once

#include <memory>

#include "attempt.hpp"

namespace failsight::boolean {

// The race is run in rounds of counted work, so its winner is the same on any machine and with any number of threads.
// With `ordered`, the order of the variables' numbers goes first. Throws Exhausted if no order fits the limits.
std::unique_ptr<Attempt> race(const Graph& graph, bool ordered, size_t memory, Effort& effort);

}  // namespace failsight::boolean
