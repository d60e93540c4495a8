// From a graph to its diagram: simplify, split into modules, and build each under the best order found.
#include "diagram.hpp"
#include "modules.hpp"
#include "race.hpp"

namespace failsight::boolean {
namespace {

// Whether each root is built from variables with no net negation.
std::vector<bool> coherent_roots(const Graph& graph) {
  std::vector<bool> rising(2 * graph.size());
  rising[kFalse] = rising[kTrue] = true;
  for (uint32_t gate = 1; gate < graph.size(); ++gate) {
    const Kind kind = graph.kind(gate);
    if (kind == Kind::Xor || kind == Kind::Choice) continue;
    const Span inputs = graph.inputs(gate);
    rising[2 * gate] = std::all_of(inputs.begin(), inputs.end(), [&](Edge input) { return rising[input]; });
    rising[2 * gate + 1] = kind != Kind::Variable &&
                           std::all_of(inputs.begin(), inputs.end(), [&](Edge input) { return rising[input ^ 1]; });
  }
  std::vector<bool> coherent;
  for (const Edge root : graph.roots) coherent.push_back(rising[root]);
  return coherent;
}

class Assembly {
 public:
  Assembly(const Graph& graph, bool ordered, Effort& effort)
      : graph_(graph), ordered_(ordered), effort_(effort), solved_(graph.size(), kFalse), local_(graph.size(), kNone),
        least_variable_(graph.size(), kNone) {
    for (uint32_t gate = 1; gate < graph.size(); ++gate) {
      uint32_t& least = least_variable_[gate];
      if (graph.kind(gate) == Kind::Variable) least = graph.number(gate);
      for (const Edge input : graph.inputs(gate)) least = std::min(least, least_variable_[input >> 1]);
    }
  }

  void add(const Part& part) {
    const Graph graph = extract(part);
    const size_t held = diagram_.nodes.bytes();
    effort_.require(held);
    const auto winner = race(graph, ordered_, effort_.memory - held, effort_);
    Edges roots = winner->roots();
    const auto base = static_cast<uint32_t>(diagram_.levels.size());
    uint32_t current = 0;
    winner->bdd.drain(roots, [&](uint32_t level, Edge high, Edge low) {
      if (std::exchange(current, level) != level) {
        const uint32_t leaf = source_[winner->order[winner->order.size() - level]];
        const bool variable = graph_.kind(leaf) == Kind::Variable;
        diagram_.levels.push_back(
            {variable ? graph_.number(leaf) : kNone, variable ? kFalse : solved_[leaf] & ~1u, 0, base});
      }
      return diagram_.append(high, low);
    });
    if (diagram_.nodes.size() - 1 > effort_.nodes) throw Exhausted(Resource::Nodes);
    for (size_t at = 0; at < roots.size(); ++at) solved_[part.outputs[at]] = roots[at];
  }

  Diagram finish() {
    for (const Edge root : graph_.roots) diagram_.roots.push_back(follow(solved_, root));
    return std::move(diagram_);
  }

 private:
  // The part as a graph of its own, in which each module below it is a variable.
  Graph extract(const Part& part) {
    Graph graph;
    std::vector<uint32_t> leaves;
    const auto local = [&](Edge edge) {
      const uint32_t gate = edge >> 1;
      if (local_[gate] == kNone) {
        leaves.push_back(gate);
        const bool variable = graph_.kind(gate) == Kind::Variable;
        if (!variable && solved_[gate] <= kTrue) {
          local_[gate] = solved_[gate];
        } else {
          local_[gate] = graph.variable(least_variable_[gate]) ^ (variable ? 0 : solved_[gate] & 1);
          source_.resize(graph.size());
          source_.back() = gate;
        }
      }
      return follow(local_, edge);
    };
    Edges inputs;
    for (const uint32_t gate : part.gates) {
      inputs.clear();
      for (const Edge input : graph_.inputs(gate)) inputs.push_back(local(input));
      local_[gate] = graph.add(graph_.kind(gate), graph_.number(gate), inputs);
    }
    for (const uint32_t gate : part.outputs) graph.roots.push_back(local(2 * gate));
    for (const uint32_t gate : leaves) local_[gate] = kNone;
    for (const uint32_t gate : part.gates) local_[gate] = kNone;
    return graph;
  }

  const Graph& graph_;
  const bool ordered_;
  Effort& effort_;
  Diagram diagram_;
  Edges solved_;                  // For each output of a finished part, its edge in the diagram.
  Edges local_;                   // For each gate, its edge in the part being extracted.
  std::vector<uint32_t> source_;  // For each variable of that part, the gate that it stands for.
  std::vector<uint32_t> least_variable_;
};

}  // namespace

Diagram solve(Graph graph, bool ordered, const Simplifications& enabled, Effort& effort) {
  const auto coherent = coherent_roots(graph);
  graph = simplify(std::move(graph), enabled, effort);
  if (enabled.modules) graph = group_independent(graph);
  Assembly assembly(graph, ordered, effort);
  for (const Part& part : split(graph, enabled.modules ? find_modules(graph) : std::vector<bool>(graph.size()))) {
    effort.check("building the decision diagram");
    assembly.add(part);
  }
  Diagram diagram = assembly.finish();
  diagram.coherent = coherent;
  // A module can turn out not to matter, and the passes over one root count on every node being reached.
  const auto reached = [&] {
    std::vector<bool> used(diagram.nodes.size());
    for (const Edge root : diagram.roots) used[root >> 1] = true;
    for (const auto& level : diagram.levels) used[level.module >> 1] = true;
    for (size_t level = 1; level < diagram.levels.size(); ++level) {
      const bool top = level + 1 == diagram.levels.size() || diagram.levels[level + 1].base > level;
      if (top && !used[diagram.levels[level].end - 1]) return false;
    }
    return true;
  };
  if (diagram.roots.size() == 1 && !reached()) return diagram.only(0, effort);
  return diagram;
}

}  // namespace failsight::boolean
