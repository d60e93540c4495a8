#include "plan.hpp"

#include "effort.hpp"

namespace failsight::boolean {
namespace {

class Planner {
 public:
  Planner(Graph& steps, size_t memory) : steps_(steps), memory_(memory) {}

  Edge add(Kind kind, uint32_t number, Edges& inputs) {
    if (kind == Kind::Xor) return choice(inputs[0], inputs[1] ^ 1, inputs[1]);
    if (kind == Kind::Choice) return choice(inputs[0], inputs[1], inputs[2]);
    // Putting a diagram on top of another costs only its own size, so work from the bottom up.
    std::sort(inputs.begin(), inputs.end(),
              [&](Edge a, Edge b) { return std::make_pair(top(a), a) < std::make_pair(top(b), b); });
    if (kind == Kind::AtLeast) return vote(number, inputs);
    Edge result = kTrue;
    for (const Edge input : inputs) result = steps_.both(input, result);
    return result;
  }

 private:
  // The highest level that a step can depend on.
  uint32_t top(Edge edge) {
    for (auto step = static_cast<uint32_t>(top_.size()); step <= edge >> 1; ++step) {
      uint32_t level = steps_.number(step);
      for (const Edge input : steps_.inputs(step)) level = std::max(level, top_[input >> 1]);
      top_.push_back(level);
    }
    return top_[edge >> 1];
  }

  bool above(Edge condition, Edge then, Edge otherwise) {
    return steps_.kind(condition >> 1) == Kind::Variable && top(condition) > std::max(top(then), top(otherwise));
  }

  Edge choice(Edge condition, Edge then, Edge otherwise) {
    if (above(condition, then, otherwise)) return steps_.choice(condition, then, otherwise);
    const Edge first = steps_.both(condition, then);
    return steps_.either(first, steps_.both(condition ^ 1, otherwise));
  }

  Edge vote(size_t count, const Edges& inputs) {
    const size_t total = inputs.size();
    if ((steps_.size() + 2 * count * (total - count + 1)) * Plan::kBytesPerStep > memory_) {
      throw Exhausted(Resource::Memory);
    }
    // reached[k] says that at least k of the inputs so far are true. Those that cannot get to `count` are left out.
    Edges reached(count + 1, kFalse);
    reached[0] = kTrue;
    for (size_t done = 1; done <= total; ++done) {
      const Edge input = inputs[done - 1];
      for (size_t k = std::min(done, count); k > 0 && k + total >= count + done; --k) {
        reached[k] = above(input, reached[k - 1], reached[k])
                         ? steps_.choice(input, reached[k - 1], reached[k])
                         : steps_.either(steps_.both(input, reached[k - 1]), reached[k]);
      }
    }
    return reached[count];
  }

  Graph& steps_;
  const size_t memory_;
  std::vector<uint32_t> top_;
};

}  // namespace

Plan::Plan(const Graph& graph, const std::vector<uint32_t>& order, size_t memory)
    : levels(static_cast<uint32_t>(order.size())) {
  Edges map(graph.size(), kFalse), inputs;
  for (uint32_t level = 1; level <= levels; ++level) map[order[levels - level]] = steps.variable(level);
  Planner planner(steps, memory);
  const auto uses = graph.uses();
  for (uint32_t gate = 1; gate < graph.size(); ++gate) {
    if (uses[gate] == 0 || graph.kind(gate) == Kind::Variable) continue;
    inputs.clear();
    for (const Edge input : graph.inputs(gate)) inputs.push_back(follow(map, input));
    map[gate] = planner.add(graph.kind(gate), graph.number(gate), inputs);
  }
  for (const Edge root : graph.roots) steps.roots.push_back(follow(map, root));

  last_use.resize(steps.size());
  for (const Edge root : steps.roots) last_use[root >> 1] = kNone;
  for (uint32_t step = steps.size(); step-- > 1;) {
    if (last_use[step] == 0) continue;
    for (const Edge input : steps.inputs(step)) last_use[input >> 1] = std::max(last_use[input >> 1], step);
  }
}

}  // namespace failsight::boolean
