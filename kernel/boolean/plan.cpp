#include "plan.hpp"

namespace failsight::boolean {
namespace {

class Planner {
 public:
  Planner(Graph& steps, size_t memory, Effort& effort) : steps_(steps), memory_(memory), effort_(effort) {}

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
      effort_.check(step, "building the decision diagram");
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
  Effort& effort_;
  std::vector<uint32_t> top_;
};

}  // namespace

Plan::Plan(const Graph& graph, std::vector<uint32_t> variable_order, size_t memory, Effort& effort)
    : order(std::move(variable_order)) {
  Edges map(graph.size(), kFalse), inputs;
  for (uint32_t level = 1; level <= levels(); ++level) map[variable_at(level)] = steps.variable(level);
  Planner planner(steps, memory, effort);
  const auto uses = graph.uses();
  for (uint32_t gate = 1; gate < graph.size(); ++gate) {
    if (uses[gate] == 0 || graph.kind(gate) == Kind::Variable) continue;
    inputs.clear();
    for (const Edge input : graph.inputs(gate)) inputs.push_back(follow(map, input));
    map[gate] = planner.add(graph.kind(gate), graph.number(gate), inputs);
    gate_ends.push_back(steps.size());
  }
  for (const Edge root : graph.roots) steps.roots.push_back(follow(map, root));
  find_last_uses();
}

Plan::Plan(const Plan& exact, bool upper, std::vector<bool>& upwards) : order(exact.order) {
  // Here the last bit of an edge tells the bound: 0 for the lower, 1 for the upper. A negation swaps the two.
  const Graph& given = exact.steps;
  std::vector<bool> needed(2 * given.size());
  needed[given.roots[0] ^ upper] = true;
  for (Edge bound = 2 * given.size(); bound-- > 2;) {
    for (const Edge input : given.inputs(bound >> 1)) {
      if (needed[bound]) needed[input ^ (bound & 1)] = true;
    }
  }
  Edges image(needed.size(), kFalse), inputs;
  for (uint32_t level = 1; level <= levels(); ++level) image[2 * level] = image[2 * level + 1] = steps.variable(level);
  upwards.assign(steps.size(), false);
  for (Edge bound = 2 * steps.size(); bound < needed.size(); ++bound) {
    if (!needed[bound]) continue;
    inputs.clear();
    for (const Edge input : given.inputs(bound >> 1)) inputs.push_back(image[input ^ (bound & 1)] ^ (input & 1));
    image[bound] = 2 * steps.append(given.kind(bound >> 1), 0, inputs);
    upwards.push_back(bound & 1);
  }
  steps.roots = {image[given.roots[0] ^ upper] ^ (given.roots[0] & 1)};
  find_last_uses();
}

void Plan::find_last_uses() {
  last_use.resize(steps.size());
  for (const Edge root : steps.roots) last_use[root >> 1] = kNone;
  for (uint32_t step = steps.size(); step-- > 1;) {
    if (last_use[step] == 0) continue;
    for (const Edge input : steps.inputs(step)) last_use[input >> 1] = std::max(last_use[input >> 1], step);
  }
}

}  // namespace failsight::boolean
