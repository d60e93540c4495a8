#include "assembly.hpp"

#include "race.hpp"

namespace failsight::boolean {

Assembly::Assembly(const Graph& graph)
    : graph_(graph), solved_(graph.size(), kFalse), local_(graph.size(), kNone), least_variable_(graph.size(), kNone) {
  for (uint32_t gate = 1; gate < graph.size(); ++gate) {
    uint32_t& least = least_variable_[gate];
    if (graph.kind(gate) == Kind::Variable) least = graph.number(gate);
    for (const Edge input : graph.inputs(gate)) least = std::min(least, least_variable_[input >> 1]);
  }
}

Assembly::Piece Assembly::extract(const Part& part) {
  Piece piece;
  Graph& graph = piece.graph;
  std::vector<uint32_t> leaves;
  const auto local = [&](Edge edge) {
    const uint32_t gate = edge >> 1;
    if (local_[gate] != kNone) return follow(local_, edge);
    leaves.push_back(gate);
    const bool is_module = graph_.kind(gate) != Kind::Variable;
    if (is_module && solved_[gate] <= kTrue) {
      local_[gate] = solved_[gate];
    } else {
      local_[gate] = graph.variable(least_variable_[gate]) ^ (is_module ? solved_[gate] & 1 : 0);
      piece.sources.resize(graph.size(), gate);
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
  return piece;
}

void Assembly::solve(const Part& part, bool ordered, Effort& effort) {
  effort.check("building the decision diagram");
  const Piece piece = extract(part);
  const size_t nodes = diagram.nodes.size(), levels = diagram.levels.size();
  effort.require(diagram.nodes.bytes());
  const Edges roots =
      append(piece, *race(piece.graph, ordered, effort.memory - diagram.nodes.bytes(), effort), diagram);
  if (diagram.nodes.size() - 1 > effort.nodes) {
    diagram.nodes.resize(nodes);
    diagram.levels.resize(levels);
    throw Exhausted(Resource::Nodes);
  }
  for (size_t at = 0; at < roots.size(); ++at) solved_[part.outputs[at]] = roots[at];
}

Diagram::Level Assembly::level_of(const Piece& piece, uint32_t variable_gate) const {
  const uint32_t gate = piece.sources[variable_gate];
  if (graph_.kind(gate) == Kind::Variable) return {graph_.number(gate), kFalse, 0, 0};
  return {kNone, solved_[gate] & ~1u, 0, 0};
}

Edges Assembly::append(const Piece& piece, Attempt& attempt, Diagram& target) const {
  Edges roots = attempt.roots();
  const auto base = static_cast<uint32_t>(target.levels.size());
  uint32_t current = 0;
  attempt.bdd.drain(roots, [&](uint32_t level, Edge high, Edge low) {
    if (std::exchange(current, level) != level) {
      target.levels.push_back(level_of(piece, attempt.plan.variable_at(level)));
      target.levels.back().base = base;
    }
    return target.append(high, low);
  });
  return roots;
}

}  // namespace failsight::boolean
