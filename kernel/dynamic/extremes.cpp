#include <algorithm>

#include "dynamic/graph.hpp"

namespace failsight::dynamic {
namespace {

// Each chance is summed in its own right, as a small one cannot be had from its complement.
struct Outlook {
  double failed = 0, sound = 0;
  double moving = 0;  // the largest chance, over all choices, that the process has not come to its end
};

void add(Outlook& sum, double weight, const Outlook& term) {
  sum.failed += weight * term.failed;
  sum.sound += weight * term.sound;
  sum.moving += weight * term.moving;
}

Outlook resolve_instant(const Graph& graph, Index vertex, bool largest, const std::vector<Outlook>& now) {
  const bool is_choice = graph.labels[vertex] == kChoice;
  Outlook result = is_choice ? now[graph.targets[graph.starts[vertex]]] : Outlook{};
  for (auto i = graph.starts[vertex]; i < graph.starts[vertex + 1]; ++i) {
    const Outlook& next = now[graph.targets[i]];
    if (!is_choice) {
      add(result, graph.weights[i], next);
      continue;
    }
    result.failed = largest ? std::max(result.failed, next.failed) : std::min(result.failed, next.failed);
    result.sound = largest ? std::min(result.sound, next.sound) : std::max(result.sound, next.sound);
    result.moving = std::max(result.moving, next.moving);
  }
  return result;
}

Outlook jump(const Graph& graph, Index vertex, double rate, const std::vector<Outlook>& before) {
  Outlook result;
  double leaving = 0;
  for (auto i = graph.starts[vertex]; i < graph.starts[vertex + 1]; ++i) {
    leaving += graph.weights[i];
    add(result, graph.weights[i] / rate, before[graph.targets[i]]);
  }
  add(result, std::max(0.0, 1 - leaving / rate), before[vertex]);
  // Subnormal numbers are slow, and far below anything that is reported.
  for (double* chance : {&result.failed, &result.sound, &result.moving})
    if (*chance < 1e-300) *chance = 0;
  return result;
}

}  // namespace

Extremes extremes(const Graph& graph, std::int32_t failed, bool largest, double rate, std::size_t jumps, Poll& poll) {
  const auto size = static_cast<Index>(graph.labels.size());
  std::vector<Outlook> before(size), now(size);
  Extremes result;
  for (std::size_t done = 0; done <= jumps && !result.settled; ++done) {
    for (Index vertex = 0; vertex < size; ++vertex) {
      const std::int32_t label = graph.labels[vertex];
      if (label < 0) {
        now[vertex] = resolve_instant(graph, vertex, largest, now);
      } else if (done > 0) {
        now[vertex] = jump(graph, vertex, rate, before);
      } else {
        now[vertex] = {1.0 * (label == failed), 1.0 * (label != failed),
                       1.0 * (graph.starts[vertex] < graph.starts[vertex + 1])};
      }
    }
    const Outlook& start = now.back();
    result.failed.push_back(start.failed);
    result.sound.push_back(start.sound);
    result.settled = start.moving <= 1e-20 * (start.failed > 0 ? start.failed : 1e-100);
    // What is left of a certain failure would otherwise count as an endless life.
    if (result.settled && start.sound <= 2 * start.moving) result.sound.back() = 0;
    before.swap(now);
    if (size > 100 || done % 1024 == 0) poll([&] { return "bounding a dynamic module: step " + std::to_string(done); });
  }
  return result;
}

}  // namespace failsight::dynamic
