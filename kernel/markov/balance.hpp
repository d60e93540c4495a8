// Long-run shares and expected stays. Nothing here subtracts probabilities, so tiny results keep their digits.
#pragma once

#include <optional>

#include "markov/graph.hpp"

namespace failsight::markov {

// The stationary distribution of an irreducible chain by state reduction (Grassmann, Taksar and Heyman), or nothing
// where the transitions that it adds would take too much time or memory.
std::optional<Vector> eliminate(const Graph& graph, const Effort& effort);

// The expected time in each state before `inside` is first left; infinite in the closed classes that are reached.
Vector sojourn(const Graph& graph, const Vector& start, const Mask& inside, const Effort& effort);

// The distribution after an exponentially distributed time. Gives up on a class that takes more than `sweeps`.
Vector after_random_time(const Graph& graph, const Vector& start, double mean, std::size_t sweeps,
                         const Effort& effort);

// The distribution that `start` tends to.
Vector limit(const Graph& graph, const Vector& start, const Effort& effort);

}  // namespace failsight::markov
